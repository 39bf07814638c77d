//! What the caller says about names, variables and IDs.

use std::collections::HashMap;

/// What an expression may refer to. Start from `XPathOptions::default()` and set the fields you need.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct XPathOptions {
    /// Namespace URIs by prefix. They override the prefixes that a document declares, which are bound too.
    pub namespaces: HashMap<String, String>,
    /// The string values of variables, by name without the `$`.
    pub variables: HashMap<String, String>,
    /// Let an element name without a prefix mean no namespace, as the standard has it. By default it
    /// means the root element's default namespace.
    pub strict_namespaces: bool,
    /// Attributes that are IDs on any element, besides `xml:id` and those that the DTD declares.
    pub id_attributes: Vec<String>,
    /// Attributes that refer to IDs, besides those that the DTD declares. A leading `#` is dropped.
    pub reference_attributes: Vec<String>,
    /// Leave the white space in the cells of a table as it is. By default it is normalised.
    pub keep_space: bool,
    /// The variables that are no strings.
    pub(crate) values: HashMap<String, Constant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constant {
    /// By its bits, so that options can be compared.
    Number(u64),
    Boolean(bool),
}

impl XPathOptions {
    /// Gives a variable a number for its value. Unlike a string, that selects by position in a predicate.
    pub fn set_number(&mut self, variable: impl Into<String>, value: f64) {
        self.values.insert(variable.into(), Constant::Number(value.to_bits()));
    }

    /// Gives a variable a Boolean.
    pub fn set_boolean(&mut self, variable: impl Into<String>, value: bool) {
        self.values.insert(variable.into(), Constant::Boolean(value));
    }
}
