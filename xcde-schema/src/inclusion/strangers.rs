//! A wildcard matches endlessly many names, but treats alike all in one namespace that no schema mentions.
//! The [`Strangers`] are one such name for each namespace, and stand for them all.

use std::collections::BTreeSet;

use crate::grammar::Grammar;
use crate::names::{Label, XML, XS, XSI};

pub(super) struct Strangers {
    /// Neither schema has it in any namespace.
    pub local: String,
    /// Every namespace that either schema mentions, and one more.
    namespaces: Vec<String>,
}

impl Strangers {
    pub(super) fn new(old: &Grammar, new: &Grammar) -> Self {
        let mut mentioned = BTreeSet::from([""]);
        for grammar in [old, new] {
            if !grammar.is_dtd() {
                add_namespaces(grammar, &mut mentioned);
            }
        }
        let other = unused("urn:example:other", |namespace| mentioned.contains(namespace));
        let local = unused("other", |local| has_local_name(old, local) || has_local_name(new, local));
        Self { local, namespaces: mentioned.into_iter().map(str::to_owned).chain([other]).collect() }
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = Label<'_>> {
        self.namespaces.iter().map(|namespace| Label { namespace, local: &self.local })
    }
}

/// Those of a schema's own names, and those that its wildcards list.
fn add_namespaces<'a>(grammar: &'a Grammar, namespaces: &mut BTreeSet<&'a str>) {
    namespaces.extend(grammar.names.namespaces().filter(|namespace| ![XS, XML, XSI].contains(namespace)));
    let for_elements =
        grammar.models.iter().flat_map(|model| model.wildcards()).map(|(_, wildcard)| wildcard);
    let for_attributes = grammar.definitions.iter().filter_map(|definition| definition.wildcard.as_ref());
    for wildcard in for_elements.chain(for_attributes) {
        namespaces.extend(wildcard.namespaces.listed.iter().map(String::as_str));
    }
}

fn has_local_name(grammar: &Grammar, local: &str) -> bool {
    grammar.names.namespaces().any(|namespace| grammar.names.get(namespace, local).is_some())
}

fn unused(stem: &str, is_used: impl Fn(&str) -> bool) -> String {
    let mut name = stem.to_owned();
    while is_used(&name) {
        name.push('_');
    }
    name
}
