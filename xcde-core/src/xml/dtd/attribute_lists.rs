//! What a DTD says of attributes, as far as it changes their values.
//!
//! [`AttributeLists`] has an [`AttributeList`] for each element, which start tags consult, and the
//! [`TypedAttribute`]s, which the index stores.

use foldhash::HashMap;

/// The one type that is not tokenized: the spaces in its values do not collapse.
pub(super) const UNTOKENIZED_TYPE: &str = "CDATA";

/// An attribute that the DTD declares with a type other than CDATA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TypedAttribute {
    pub element: String,
    pub name: String,
    /// The keyword, such as `ID` or `IDREFS`. An enumeration counts as `NMTOKEN`.
    pub keyword: String,
}

#[derive(Default)]
pub(in crate::xml) struct AttributeLists {
    by_element: HashMap<Box<str>, AttributeList>,
    pub typed: Vec<TypedAttribute>,
    /// Some declaration has a type or a default. If none has, tags need no look-up.
    changes_values: bool,
}

#[derive(Default)]
pub(in crate::xml) struct AttributeList {
    /// For each declared attribute, whether spaces in its value collapse.
    is_tokenized: HashMap<Box<str>, bool>,
    pub defaults: Vec<DefaultAttribute>,
}

pub(in crate::xml) struct DefaultAttribute {
    pub name: String,
    /// It is normalised.
    pub value: String,
}

impl AttributeLists {
    #[inline]
    pub(in crate::xml) fn get(&self, element: &str) -> Option<&AttributeList> {
        if self.changes_values { self.by_element.get(element) } else { None }
    }

    /// The first declaration of an attribute binds, and this tells whether it is the first.
    pub(super) fn declare(
        &mut self,
        element: &str,
        name: &str,
        keyword: &str,
        default: Option<&str>,
    ) -> bool {
        let list = self.by_element.entry(element.into()).or_default();
        if list.is_tokenized.contains_key(name) {
            return false;
        }
        let is_tokenized = keyword != UNTOKENIZED_TYPE;
        list.is_tokenized.insert(name.into(), is_tokenized);
        if is_tokenized {
            let typed =
                TypedAttribute { element: element.into(), name: name.into(), keyword: keyword.into() };
            self.typed.push(typed);
            self.changes_values = true;
        }
        if let Some(value) = default {
            list.defaults.push(DefaultAttribute { name: name.into(), value: value.into() });
            self.changes_values = true;
        }
        true
    }
}

impl AttributeList {
    pub(in crate::xml) fn is_tokenized(&self, name: &str) -> bool {
        self.is_tokenized.get(name) == Some(&true)
    }
}

/// Trims the spaces from the ends of `text[from..]`, and leaves one of each run inside it.
pub(in crate::xml) fn collapse_spaces(text: &mut String, from: usize) {
    let value = text.split_off(from);
    for token in value.split(' ').filter(|token| !token.is_empty()) {
        if text.len() > from {
            text.push(' ');
        }
        text.push_str(token);
    }
}
