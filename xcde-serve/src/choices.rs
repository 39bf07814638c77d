//! What the guided form can offer: the elements and attributes that the chosen documents really have.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

use serde_json::{Value, json};

use crate::clauses::{self, Clause};
use crate::corpus::Corpus;
use crate::params::Params;
use crate::refusal::{Answer, Refusal};

/// Of element names, of attribute names, and of the values of one attribute.
const MAX_CHOICES: usize = 500;
/// Attributes are counted on this many elements at most, which bounds the time.
const MAX_ELEMENTS: u64 = 250_000;
/// Counting also stops when the distinct values take about this many bytes.
const MAX_BYTES: usize = 16 << 20;
/// An allowance for the bookkeeping of each distinct value.
const BYTES_PER_VALUE: usize = 128;
/// Nobody picks a longer value from a list.
const MAX_VALUE_LEN: usize = 200;

/// The choices with the highest counts, highest first. Equal ones keep their order.
fn commonest<T>(choices: impl IntoIterator<Item = T>, count: impl Fn(&T) -> u64) -> Vec<T> {
    let mut choices = Vec::from_iter(choices);
    choices.sort_by_key(|choice| Reverse(count(choice)));
    choices.truncate(MAX_CHOICES);
    choices
}

/// The elements that occur inside those that the parameters describe.
pub(crate) fn tags(corpus: &Corpus, params: &Params) -> Answer<Value> {
    let chosen = corpus.choose(params)?;
    let outer = clauses::of_form(corpus, params)?;
    let is_unrestricted = outer.is_empty() && chosen.is_all();
    let mut found = Vec::new();
    for (name, everywhere) in commonest(corpus.catalog.tags(), |&(_, count)| count) {
        let count = if is_unrestricted {
            everywhere
        } else {
            let mut nested = outer.clone();
            nested.push(Clause::tag(name));
            chosen.counts(&clauses::compile(&nested)?)?.into_iter().sum()
        };
        if count > 0 {
            found.push((name, count));
        }
    }
    let mut tags = Vec::new();
    for (name, count) in commonest(found, |&(_, count)| count) {
        tags.push(json!({ "name": name, "count": count }));
    }
    Ok(json!({ "tags": tags, "complete": corpus.catalog.tags().len() <= MAX_CHOICES }))
}

/// The attributes of the elements that the parameters describe.
pub(crate) fn attributes(corpus: &Corpus, params: &Params) -> Answer<Value> {
    let chosen = corpus.choose(params)?;
    let clauses = clauses::of_form(corpus, params)?;
    if !clauses.iter().any(Clause::is_tag) {
        return Err(Refusal::bad_request("`tag` is missing"));
    }
    let mut census = Census::default();
    let mut is_complete = true;
    chosen.each_hit(&clauses::compile(&clauses)?, |_, document, element| -> Answer<_> {
        if census.is_full() {
            is_complete = false;
            return Ok(ControlFlow::Break(()));
        }
        census.add_element(document.attributes_at(element.span.start)?);
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(json!({ "attributes": census.into_json(), "complete": is_complete }))
}

/// The attributes of the elements seen so far.
#[derive(Default)]
struct Census {
    by_name: BTreeMap<String, AttributeCounts>,
    elements: u64,
    /// An estimate of what the distinct values take.
    bytes: usize,
}

#[derive(Default)]
struct AttributeCounts {
    total: u64,
    by_value: BTreeMap<String, u64>,
}

impl Census {
    fn is_full(&self) -> bool {
        self.elements == MAX_ELEMENTS || self.bytes > MAX_BYTES
    }

    fn add_element(&mut self, attributes: Vec<(String, String)>) {
        self.elements += 1;
        for (name, value) in attributes {
            let bytes = BYTES_PER_VALUE + name.len() + value.len();
            let counts = self.by_name.entry(name).or_default();
            counts.total += 1;
            if value.len() > MAX_VALUE_LEN {
                continue;
            }
            let count = counts.by_value.entry(value).or_default();
            if *count == 0 {
                self.bytes += bytes;
            }
            *count += 1;
        }
    }

    fn into_json(self) -> Value {
        let mut attributes = Vec::new();
        for (name, counts) in commonest(self.by_name, |(_, counts)| counts.total) {
            let mut values = Vec::new();
            for (value, count) in commonest(counts.by_value, |&(_, count)| count) {
                values.push(json!({ "value": value, "count": count }));
            }
            attributes.push(json!({ "name": name, "count": counts.total, "values": values }));
        }
        attributes.into()
    }
}
