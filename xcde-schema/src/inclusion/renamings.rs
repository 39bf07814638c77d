//! Guessing which namespaces a new version has renamed.

use std::collections::BTreeSet;

use crate::grammar::Grammar;

/// Pairs of an old namespace and a new one. Each schema lacks the other's, and the new has most of the old one's elements.
pub(crate) fn likely_renamings(old: &Grammar, new: &Grammar) -> Vec<(String, String)> {
    let only_in =
        |one: &Grammar, other: &Grammar| Vec::from_iter(one.targets.difference(&other.targets).cloned());
    let mut gained = only_in(new, old);
    // A schema cannot be read as if its lack of a namespace were one.
    gained.retain(|namespace| !namespace.is_empty());
    let mut pairs = Vec::new();
    for lost in only_in(old, new) {
        let ours = local_names(old, &lost);
        let shared = |namespace: &String| local_names(new, namespace).intersection(&ours).count();
        let best = gained.iter().enumerate().max_by_key(|(_, namespace)| shared(namespace));
        if let Some((place, _)) = best.filter(|(_, namespace)| 2 * shared(namespace) > ours.len()) {
            pairs.push((lost, gained.remove(place)));
        }
    }
    pairs
}

fn local_names<'a>(grammar: &'a Grammar, namespace: &str) -> BTreeSet<&'a str> {
    let labels = grammar.elements.iter().map(|element| grammar.names.label(element.name));
    labels.filter(|label| label.namespace == namespace).map(|label| label.local).collect()
}
