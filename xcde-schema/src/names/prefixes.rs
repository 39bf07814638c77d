//! Qualified names. [`Prefixes`] resolves them: a [`Scope`] does so for a document as it streams by, and
//! [`Bindings`] for one place in a schema, for as long as the schema lives.

use std::sync::Arc;

use foldhash::HashMap;

use super::label::XML;

/// Each name in a message looks through the declarations in force, and a document may have any number.
const MAX_SEARCHED: usize = 100;

/// Whether it is a name without a prefix.
pub(crate) fn is_ncname(text: &str) -> bool {
    xcde_core::is_xml_name(text) && !text.contains(':')
}

/// The prefix, or an empty one, and the local name.
#[inline]
pub(crate) fn split(name: &str) -> (&str, &str) {
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) => (&name[..colon], &name[colon + 1..]),
        None => ("", name),
    }
}

/// The prefix that an attribute declares, if it is a namespace declaration.
#[inline]
pub(crate) fn declared_prefix(attribute: &str) -> Option<&str> {
    let rest = attribute.strip_prefix("xmlns")?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') }
}

/// Where the prefixes of a qualified name's value come from.
pub(crate) trait Prefixes {
    /// The empty prefix is always bound, to the empty namespace if to no other.
    fn resolve(&self, prefix: &str) -> Option<&str>;
}

struct Declaration {
    /// That of the element that has it.
    depth: usize,
    prefix: String,
}

/// The prefixes in scope while a document streams by. Each has a stack of namespaces, the innermost last.
#[derive(Default)]
pub(crate) struct Scope {
    /// That of the empty prefix, kept apart so that a name without a prefix needs no hashing.
    default: Vec<String>,
    others: HashMap<String, Vec<String>>,
    in_force: Vec<Declaration>,
}

impl Scope {
    pub(crate) fn declare(&mut self, depth: usize, prefix: &str, namespace: &str) {
        self.stack(prefix).push(namespace.into());
        self.in_force.push(Declaration { depth, prefix: prefix.into() });
    }

    /// Ends the declarations of the element at this depth.
    #[inline]
    pub(crate) fn leave(&mut self, depth: usize) {
        while let Some(Declaration { prefix, .. }) = self.in_force.pop_if(|last| last.depth == depth) {
            let stack = self.stack(&prefix);
            stack.pop();
            if stack.is_empty() {
                self.others.remove(&prefix);
            }
        }
    }

    /// The namespace of a prefix, or the empty one if it is not bound.
    #[inline(always)]
    pub(crate) fn namespace(&self, prefix: &str) -> &str {
        self.resolve(prefix).unwrap_or_default()
    }

    /// The innermost prefix that stands for a namespace, apart from the empty one.
    pub(crate) fn prefix_for(&self, namespace: &str) -> Option<&str> {
        let mut prefixes =
            self.in_force.iter().rev().take(MAX_SEARCHED).map(|declaration| declaration.prefix.as_str());
        prefixes.find(|prefix| !prefix.is_empty() && self.resolve(prefix) == Some(namespace))
    }

    fn stack(&mut self, prefix: &str) -> &mut Vec<String> {
        if prefix.is_empty() { &mut self.default } else { self.others.entry(prefix.into()).or_default() }
    }

    fn resolve_non_empty(&self, prefix: &str) -> Option<&str> {
        if prefix == "xml" { Some(XML) } else { self.others.get(prefix)?.last().map(String::as_str) }
    }
}

impl Prefixes for Scope {
    #[inline(always)]
    fn resolve(&self, prefix: &str) -> Option<&str> {
        if prefix.is_empty() {
            Some(self.default.last().map_or("", String::as_str))
        } else {
            self.resolve_non_empty(prefix)
        }
    }
}

/// The prefixes in scope at one place in a schema.
#[derive(Debug, Default)]
pub(crate) struct Bindings {
    pub own: HashMap<String, String>,
    pub outer: Option<Arc<Bindings>>,
}

impl Prefixes for Bindings {
    fn resolve(&self, prefix: &str) -> Option<&str> {
        let mut level = Some(self);
        while let Some(bindings) = level {
            if let Some(namespace) = bindings.own.get(prefix) {
                return Some(namespace);
            }
            level = bindings.outer.as_deref();
        }
        match prefix {
            "" => Some(""),
            "xml" => Some(XML),
            _ => None,
        }
    }
}
