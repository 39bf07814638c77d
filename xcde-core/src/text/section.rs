//! A [`Section`] is the rules for one vocabulary, with the signs by which its documents are known.

use std::fmt;

use super::element_rules::{ElementRule, ElementRules};
use super::fields::{fields, misuse};
use super::selector::{Selector, local_name};

/// What starts a section, in the canonical text.
pub(super) const HEADING: &str = "%vocabulary ";

#[derive(Debug, Default)]
pub(super) struct Section {
    pub name: String,
    namespaces: Vec<String>,
    doctypes: Vec<String>,
    roots: Vec<Selector>,
    pub elements: ElementRules,
}

/// How well a section fits a document, from the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    AnyRoot,
    RootName,
    RootAttribute,
    Doctype,
    Namespace,
}

impl Section {
    /// Starts a section, given the fields of its `%vocabulary`.
    pub(super) fn new(fields: &[&str]) -> Result<Self, String> {
        let is_allowed = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        match *fields {
            [_, name] if name.chars().all(is_allowed) => {
                Ok(Self { name: name.to_owned(), ..Self::default() })
            }
            _ => Err(misuse(fields, "NAME") + ", with a name of letters, digits, `-`, `_` and `.`"),
        }
    }

    /// Reads one section as `Display` writes it.
    pub(super) fn from_canonical(text: &str) -> Option<Self> {
        let mut lines = text.lines();
        let mut section = Self::new(&fields(lines.next()?)).ok()?;
        for line in lines {
            let is_understood = section.take(&fields(line.strip_prefix('%')?)).ok()?;
            if !is_understood {
                return None;
            }
        }
        Some(section)
    }

    /// Takes a directive, and tells whether it is one that a section can have.
    pub(super) fn take(&mut self, fields: &[&str]) -> Result<bool, String> {
        match *fields {
            ["namespace" | "doctype"] => return Err(misuse(fields, "TEXT")),
            ["namespace", ref starts @ ..] => {
                self.namespaces.extend(starts.iter().map(|&text| text.to_owned()))
            }
            ["doctype", ref words @ ..] => self.doctypes.push(words.join(" ")),
            ["root"] => return Err(misuse(fields, "SELECTOR...")),
            ["root", ref selectors @ ..] => {
                for text in selectors {
                    let selector = Selector::parse(text)?;
                    if selector.parent.is_some() {
                        return Err(format!(
                            "a root has no parent, so `{selector}` cannot choose a vocabulary"
                        ));
                    }
                    self.roots.push(selector);
                }
            }
            _ => {
                let Some(rule) = ElementRule::parse(fields)? else { return Ok(false) };
                self.elements.push(rule);
            }
        }
        Ok(true)
    }

    pub(super) fn can_be_chosen(&self) -> bool {
        !(self.namespaces.is_empty() && self.doctypes.is_empty() && self.roots.is_empty())
    }

    /// `identity` is what [`doctype_identity`] gives.
    pub(super) fn fit<'v>(
        &self,
        root: &str,
        namespace: Option<&str>,
        identity: &str,
        attribute: impl Fn(&str) -> Option<&'v str>,
    ) -> Option<Fit> {
        if namespace.is_some_and(|namespace| self.namespaces.iter().any(|start| namespace.starts_with(start)))
        {
            return Some(Fit::Namespace);
        }
        if self.doctypes.iter().any(|text| identity.contains(text)) {
            return Some(Fit::Doctype);
        }
        let matches = |selector: &&Selector| {
            selector.name.as_ref().is_none_or(|name| name == local_name(root))
                && selector.fits(None, &attribute)
        };
        let best = self.roots.iter().filter(matches).map(Selector::specificity).max()?;
        Some(if best.has_attribute {
            Fit::RootAttribute
        } else if best.has_name {
            Fit::RootName
        } else {
            Fit::AnyRoot
        })
    }
}

/// The name and identifiers of a document type declaration, with single spaces between its words.
pub(super) fn doctype_identity(declaration: &str) -> String {
    let declaration = declaration.trim_start();
    let declaration = declaration.strip_prefix("<!DOCTYPE").unwrap_or(declaration);
    let mut open_quote = None;
    let starts_subset = |c: char| {
        if open_quote == Some(c) {
            open_quote = None;
        } else if open_quote.is_none() && matches!(c, '"' | '\'') {
            open_quote = Some(c);
        }
        c == '[' && open_quote.is_none()
    };
    let end = declaration.find(starts_subset).unwrap_or(declaration.len());
    declaration[..end].split_whitespace().collect::<Vec<_>>().join(" ")
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEADING}{}", self.name)?;
        if !self.namespaces.is_empty() {
            writeln!(f, "%namespace {}", self.namespaces.join(" "))?;
        }
        for text in &self.doctypes {
            writeln!(f, "%doctype {text}")?;
        }
        if !self.roots.is_empty() {
            let roots: Vec<String> = self.roots.iter().map(Selector::to_string).collect();
            writeln!(f, "%root {}", roots.join(" "))?;
        }
        write!(f, "{}", self.elements)
    }
}
