//! What a reader of XML is given: an [`XmlEvent`], which for a start tag holds an [`XmlTag`] with its
//! [`XmlAttribute`]s. They all borrow from the parser.

use std::fmt;

use crate::xml::{Dtd, StartTag};

/// One step through the logical view of a document.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum XmlEvent<'a> {
    /// The document type declaration, with what was read of its DTD.
    Doctype(&'a Dtd),
    /// A start tag, or an empty-element tag, which an `End` then follows.
    Start(XmlTag<'a>),
    /// The innermost element ends.
    End,
    /// Some character data, with its line ends normalised. One text may come in any number of pieces.
    Text(&'a str),
    /// Character data that is written as a reference to one character.
    Character(char),
    /// A CDATA section starts. Its content follows as `Text`.
    Cdata,
    /// A reference to an entity, in content. Its replacement follows.
    Entity,
    /// A reference, in content or in an attribute of the next tag, to an entity whose text was not read.
    #[non_exhaustive]
    UnreadEntity {
        /// Its name.
        name: &'a str,
        /// It has a declaration that was read, so it is an external entity.
        is_declared: bool,
        /// It has a standard HTML name, and stands for that character. Any other stays as it is written.
        is_guessed: bool,
    },
    /// A comment, as written.
    Comment(&'a str),
    /// A processing instruction, as written.
    Instruction(&'a str),
}

/// A start tag. Names are as written, and their prefixes have been checked.
#[derive(Clone, Copy)]
pub struct XmlTag<'a> {
    pub(super) parsed: &'a StartTag<'a>,
}

/// An attribute, or a namespace declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct XmlAttribute<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its value, normalised.
    pub value: &'a str,
    /// It is not written, and comes from the DTD.
    pub is_default: bool,
    /// Its declared type took spaces out of the value.
    pub was_collapsed: bool,
}

impl<'a> XmlTag<'a> {
    /// The element's name.
    #[inline]
    pub fn name(self) -> &'a str {
        self.parsed.name
    }

    /// A quick test. If it is false, no name in the tag has a prefix and no attribute declares a namespace.
    #[inline]
    pub fn may_use_namespaces(self) -> bool {
        self.parsed.may_use_namespaces
    }

    /// Those that are written, in order, and then the defaults.
    #[inline]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = XmlAttribute<'a>> {
        self.parsed.attributes().map(|attribute| XmlAttribute {
            name: attribute.name(),
            value: attribute.value(),
            is_default: attribute.is_default(),
            was_collapsed: attribute.was_collapsed,
        })
    }
}

impl fmt::Debug for XmlTag<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let attributes = Vec::from_iter(self.attributes());
        f.debug_tuple("XmlTag").field(&self.name()).field(&attributes).finish()
    }
}
