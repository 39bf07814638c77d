//! An expanded name as text, and the namespaces that the standards define.

use crate::wording::{address, excerpt};

pub(crate) const XS: &str = "http://www.w3.org/2001/XMLSchema";
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub(crate) const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// A namespace and a local name, which mean the same in every schema. The empty namespace is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label<'a> {
    pub namespace: &'a str,
    pub local: &'a str,
}

impl Label<'_> {
    /// For a message, with its namespace if it has one.
    pub(crate) fn show(self) -> String {
        self.show_within("")
    }

    /// For a message. The namespace is left out if it is the `usual` one.
    pub(crate) fn show_within(self, usual: &str) -> String {
        let local = excerpt(self.local);
        if self.namespace == usual {
            return format!("`{local}`");
        }
        match self.namespace {
            "" => format!("`{local}` (in no namespace)"),
            XS => format!("`xs:{local}`"),
            XML => format!("`xml:{local}`"),
            other => format!("`{{{}}}{local}`", address(other)),
        }
    }
}
