//! The document type declaration: checked in full, and kept as far as it changes what the document
//! means. That is its general entities, and the types and defaults of attributes.
//!
//! `stream` reads through parameter entities; `declarations` and `models` are the grammar on top of it. For a validator
//! it also collects all that is `declared`.

mod declarations;
pub(super) mod declared;
mod models;
mod stream;

use foldhash::HashMap;

pub(super) use declarations::parse;
pub(crate) use declarations::parse_subset;

use super::markup;

/// An attribute that the DTD declares with a type other than CDATA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TypedAttribute {
    pub element: String,
    pub name: String,
    /// The keyword, such as `ID` or `IDREFS`. An enumeration counts as `NMTOKEN`.
    pub keyword: String,
}

#[derive(Default)]
pub(super) struct AttributeLists {
    by_element: HashMap<Box<str>, AttributeList>,
    pub typed: Vec<TypedAttribute>,
    /// Some declaration has a type or a default. If none has, tags need no look-up.
    matters: bool,
}

#[derive(Default)]
pub(super) struct AttributeList {
    /// For each declared attribute, whether spaces in its value collapse.
    tokenized: HashMap<Box<str>, bool>,
    pub defaults: Vec<(String, String)>,
}

impl AttributeLists {
    #[inline]
    pub(super) fn get(&self, element: &str) -> Option<&AttributeList> {
        if self.matters { self.by_element.get(element) } else { None }
    }

    /// The first declaration of an attribute binds, and this tells whether it is the first.
    fn declare(&mut self, element: &str, name: String, keyword: String, default: Option<String>) -> bool {
        let list = self.by_element.entry(element.into()).or_default();
        if list.tokenized.contains_key(&*name) {
            return false;
        }
        let tokenized = keyword != "CDATA";
        list.tokenized.insert(name.as_str().into(), tokenized);
        self.matters |= tokenized || default.is_some();
        if tokenized {
            self.typed.push(TypedAttribute { element: element.into(), name: name.clone(), keyword });
        }
        list.defaults.extend(default.map(|value| (name, value)));
        true
    }
}

impl AttributeList {
    pub(super) fn is_tokenized(&self, name: &str) -> bool {
        self.tokenized.get(name) == Some(&true)
    }
}

/// Trims and collapses the spaces in `text[from..]`.
pub(super) fn collapse_spaces(text: &mut String, from: usize) {
    let value = text.split_off(from);
    for token in value.split(' ').filter(|token| !token.is_empty()) {
        text.extend([if text.len() > from { " " } else { "" }, token]);
    }
}

/// The length of the document type declaration at the start of `text`, if it ends there.
pub(super) fn doctype_len(text: &str) -> Option<usize> {
    let mut at = 1;
    let mut in_subset = false;
    loop {
        at += text[at..].find(['"', '\'', '[', ']', '<', '>'])?;
        let rest = &text[at..];
        at += match rest.as_bytes()[0] {
            quote @ (b'"' | b'\'') => memchr::memchr(quote, &rest.as_bytes()[1..])? + 2,
            b'<' if rest.starts_with("<!--") => markup::comment_len(rest)?,
            b'<' if rest.starts_with("<?") => markup::instruction_len(rest)?,
            b'>' if !in_subset => return Some(at + 1),
            bracket @ (b'[' | b']') => {
                in_subset = bracket == b'[';
                1
            }
            _ => 1,
        };
    }
}
