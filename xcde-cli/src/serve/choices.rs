//! What the guided form can offer: the elements and attributes that the chosen documents really have.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

use serde_json::{Value, json};

use super::catalog::Catalog;
use super::params::Params;
use super::question::{self, Clause};
use super::refusal::{Answer, Refusal};
use super::selection::Chosen;

/// Of element names, of attribute names, and of the values of one attribute.
const MAX_CHOICES: usize = 500;
/// Attributes are counted on this many elements, and this many bytes of them are kept.
const MAX_ELEMENTS: u64 = 250_000;
const MAX_BYTES: usize = 16 << 20;
/// Nobody picks a longer value from a list.
const MAX_VALUE: usize = 200;

fn commonest<T>(mut choices: Vec<T>, count: impl Fn(&T) -> u64) -> Vec<T> {
    choices.sort_by_key(|choice| Reverse(count(choice)));
    choices.truncate(MAX_CHOICES);
    choices
}

/// The elements that occur inside those that the parameters describe.
pub(super) fn tags(catalog: &Catalog, params: &Params) -> Answer<Value> {
    let chosen = Chosen::new(catalog, params)?;
    let outer = question::clauses(catalog, params)?;
    let mut found = Vec::new();
    for (name, &everywhere) in commonest(catalog.tags.iter().collect(), |&(_, &count)| count) {
        let count = match outer.is_empty() && chosen.is_all() {
            true => everywhere,
            false => {
                let inner = question::compile(&[&outer[..], &[Clause::new("--tag", name)]].concat())?;
                chosen.counts(&inner)?.into_iter().sum()
            }
        };
        found.extend((count > 0).then_some((name, count)));
    }
    let found = commonest(found, |&(_, count)| count).into_iter();
    Ok(json!({
        "tags": Vec::from_iter(found.map(|(name, count)| json!({ "name": name, "count": count }))),
        "complete": catalog.tags.len() <= MAX_CHOICES,
    }))
}

/// The attributes of the elements that the parameters describe.
pub(super) fn attributes(catalog: &Catalog, params: &Params) -> Answer<Value> {
    let chosen = Chosen::new(catalog, params)?;
    let clauses = question::clauses(catalog, params)?;
    if !clauses.iter().any(Clause::is_tag) {
        return Err(Refusal::bad_request("`tag` is missing"));
    }
    let mut found: BTreeMap<String, (u64, BTreeMap<String, u64>)> = BTreeMap::new();
    let mut elements = 0;
    let mut bytes = 0;
    let mut is_complete = true;
    chosen.each_hit(&question::compile(&clauses)?, |_, document, element| {
        if elements == MAX_ELEMENTS || bytes > MAX_BYTES {
            is_complete = false;
            return Ok(ControlFlow::Break(()));
        }
        elements += 1;
        for (name, value) in document.attributes_at(element.start)? {
            let weight = 128 + name.len() + value.len();
            let (count, values) = found.entry(name).or_default();
            *count += 1;
            if value.len() <= MAX_VALUE {
                *values.entry(value).or_insert_with(|| {
                    bytes += weight;
                    0
                }) += 1;
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    let attribute = |(name, (count, values)): (String, (u64, BTreeMap<String, u64>))| {
        let values = commonest(values.into_iter().collect(), |&(_, count)| count).into_iter();
        let values = Vec::from_iter(values.map(|(value, count)| json!({ "value": value, "count": count })));
        json!({ "name": name, "count": count, "values": values })
    };
    let found = commonest(found.into_iter().collect(), |(_, (count, _))| *count);
    Ok(json!({ "attributes": Vec::from_iter(found.into_iter().map(attribute)), "complete": is_complete }))
}
