//! Expanded names, the prefixes in scope, and wildcards over namespaces.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::error::{alternatives, excerpt};

pub(crate) const XS: &str = "http://www.w3.org/2001/XMLSchema";
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub(crate) const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// A namespace and a local name that one schema mentions. In a DTD, a name as written is in no namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(pub u32);

/// The empty namespace is none.
#[derive(Debug, Default)]
pub(crate) struct Names {
    texts: Vec<(Arc<str>, Arc<str>)>,
    /// By local name, which few namespaces share.
    by_local: HashMap<Arc<str>, SmallVec<[Name; 2]>>,
    namespaces: BTreeSet<Arc<str>>,
}

impl Names {
    pub(crate) fn intern(&mut self, namespace: &str, local: &str) -> Name {
        self.get(namespace, local).unwrap_or_else(|| {
            let name = Name(self.texts.len() as u32);
            let local = Arc::<str>::from(local);
            let namespace = self.namespaces.get(namespace).cloned().unwrap_or_else(|| namespace.into());
            self.namespaces.insert(namespace.clone());
            self.by_local.entry(local.clone()).or_default().push(name);
            self.texts.push((namespace, local));
            name
        })
    }

    #[inline]
    pub(crate) fn get(&self, namespace: &str, local: &str) -> Option<Name> {
        // An empty string points nowhere, on which a vectorised `memcmp` is very slow.
        let is_wanted =
            |known: &str| if namespace.is_empty() { known.is_empty() } else { known == namespace };
        self.by_local.get(local)?.iter().copied().find(|&name| is_wanted(self.namespace(name)))
    }

    #[inline]
    pub(crate) fn namespace(&self, name: Name) -> &str {
        &self.texts[name.0 as usize].0
    }

    pub(crate) fn local(&self, name: Name) -> &str {
        &self.texts[name.0 as usize].1
    }

    pub(crate) fn namespaces(&self) -> impl Iterator<Item = &str> {
        self.namespaces.iter().map(|namespace| &**namespace)
    }

    /// For a message. The namespace is left out if it is the `usual` one.
    pub(crate) fn show(&self, name: Name, usual: &str) -> String {
        show(self.namespace(name), self.local(name), usual)
    }
}

pub(crate) fn show(namespace: &str, local: &str, usual: &str) -> String {
    match namespace {
        _ if namespace == usual => format!("`{}`", excerpt(local)),
        "" => format!("`{}` (in no namespace)", excerpt(local)),
        XS => format!("`xs:{}`", excerpt(local)),
        XML => format!("`xml:{}`", excerpt(local)),
        _ => format!("`{{{}}}{}`", excerpt(namespace), excerpt(local)),
    }
}

/// The prefix, or an empty one, and the local name.
#[inline]
pub(crate) fn split(name: &str) -> (&str, &str) {
    name.bytes()
        .position(|byte| byte == b':')
        .map_or(("", name), |colon| (&name[..colon], &name[colon + 1..]))
}

/// The prefix that an attribute declares, if it is a namespace declaration.
#[inline]
pub(crate) fn declared_prefix(attribute: &str) -> Option<&str> {
    attribute
        .strip_prefix("xmlns")
        .and_then(|rest| if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') })
}

/// Where the prefixes of a qualified name's value come from.
pub(crate) trait Prefixes {
    /// The empty prefix is always bound, to the empty namespace if to no other.
    fn resolve(&self, prefix: &str) -> Option<&str>;
}

/// The prefixes in scope while a document streams by.
#[derive(Default)]
pub(crate) struct Scope {
    default: Vec<String>,
    others: HashMap<String, Vec<String>>,
    /// The depth and prefix of each declaration in force.
    declared: Vec<(usize, String)>,
}

impl Scope {
    fn stack(&mut self, prefix: &str) -> &mut Vec<String> {
        if prefix.is_empty() { &mut self.default } else { self.others.entry(prefix.into()).or_default() }
    }

    fn bound(&self, prefix: &str) -> Option<&str> {
        if prefix == "xml" { Some(XML) } else { self.others.get(prefix)?.last().map(String::as_str) }
    }

    pub(crate) fn declare(&mut self, depth: usize, prefix: &str, namespace: &str) {
        self.stack(prefix).push(namespace.into());
        self.declared.push((depth, prefix.into()));
    }

    #[inline]
    pub(crate) fn leave(&mut self, depth: usize) {
        while let Some((_, prefix)) = self.declared.pop_if(|(at, _)| *at == depth) {
            self.stack(&prefix).pop();
            if self.stack(&prefix).is_empty() {
                self.others.remove(&prefix);
            }
        }
    }
}

impl Prefixes for Scope {
    #[inline(always)]
    fn resolve(&self, prefix: &str) -> Option<&str> {
        if prefix.is_empty() {
            Some(self.default.last().map_or("", String::as_str))
        } else {
            self.bound(prefix)
        }
    }
}

/// Some namespaces, or all but some.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Namespaces {
    pub listed: BTreeSet<String>,
    pub is_negated: bool,
}

impl Namespaces {
    pub(crate) const ALL: Self = Self { listed: BTreeSet::new(), is_negated: true };

    pub(crate) fn contains(&self, namespace: &str) -> bool {
        self.listed.contains(namespace) != self.is_negated
    }

    /// The union or the intersection, by how it joins the two memberships.
    pub(crate) fn combine(&self, other: &Self, join: fn(bool, bool) -> bool) -> Self {
        let is_negated = join(self.is_negated, other.is_negated);
        let listed = self
            .listed
            .union(&other.listed)
            .filter(|name| join(self.contains(name), other.contains(name)) != is_negated);
        Self { listed: listed.cloned().collect(), is_negated }
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        let both = self.combine(other, |a, b| a && b);
        both.is_negated || !both.listed.is_empty()
    }

    /// For a message, to follow "an element".
    pub(crate) fn show(&self) -> String {
        let listed = self.listed.iter().filter(|name| !self.is_negated || !name.is_empty());
        let names = alternatives(listed.map(|name| {
            if name.is_empty() { "no namespace".into() } else { format!("`{}`", excerpt(name)) }
        }));
        match (self.is_negated, self.listed.len()) {
            (false, _) => format!("in {names}"),
            (true, 0) => "of any name".into(),
            (true, 1) if self.listed.contains("") => "in some namespace".into(),
            (true, _) => format!("in a namespace other than {names}"),
        }
    }
}

/// What is done with whatever a wildcard matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Process {
    /// It must have a declaration.
    Strict,
    /// It is checked if it has one.
    Lax,
    Skip,
}

#[derive(Clone, Debug)]
pub(crate) struct Wildcard {
    pub namespaces: Namespaces,
    pub process: Process,
}

/// The prefixes in scope at one place in a schema.
#[derive(Debug, Default)]
pub(crate) struct Bindings {
    pub own: HashMap<String, String>,
    pub outer: Option<Arc<Bindings>>,
}

impl Prefixes for Bindings {
    fn resolve(&self, prefix: &str) -> Option<&str> {
        let declared = std::iter::successors(Some(self), |inner| inner.outer.as_deref())
            .find_map(|level| level.own.get(prefix));
        declared.map(String::as_str).or([("", ""), ("xml", XML)]
            .into_iter()
            .find(|(known, _)| *known == prefix)
            .map(|(_, name)| name))
    }
}
