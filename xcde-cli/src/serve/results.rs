//! The hits of a question: their counts, and any run of them as concordance lines.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use serde_json::{Value, json};
use xcde_core::{Document, NodeKind, Span, XPathValue};

use super::catalog::Catalog;
use super::params::{Params, format_location};
use super::question::{Compiled, Question};
use super::refusal::Answer;
use super::selection::Chosen;

pub(super) const MAX_PAGE: u64 = 200;
const PAGE: u64 = 50;
const MAX_CONTEXT: u64 = 50;
const CONTEXT: u64 = 10;
/// A hit that spans more positions than this, about 40 words, shows only its two ends.
const LONG_HIT: u64 = 120;
const MAX_CHARACTERS: usize = 2000;

/// One line of a concordance.
pub(super) struct Row {
    pub entry: usize,
    /// `None` for an XPath value that is no node.
    pub span: Option<Span>,
    pub left: String,
    pub text: String,
    pub right: String,
}

pub(super) fn shorten(mut text: String, characters: usize) -> String {
    if let Some((cut, _)) = text.char_indices().nth(characters) {
        text.replace_range(cut.., "…");
    }
    text
}

impl Row {
    fn of_value(entry: usize, span: Option<Span>, text: String) -> Self {
        Self { entry, span, left: String::new(), text: shorten(text, MAX_CHARACTERS), right: String::new() }
    }

    fn of_span(entry: usize, document: &Document, span: Span, context: u64) -> Answer<Self> {
        let (left, text, right) = if span.end.position.0 - span.start.position.0 <= LONG_HIT {
            let line = document.concordance(span, context)?;
            (line.left, line.text, line.right)
        } else {
            let [first, last] = [span.start, span.end].map(|end| Span::new(end, end));
            let opening = document.concordance(first, 6)?;
            let closing = document.concordance(last, 6)?;
            let text = format!("{}{} … {}{}", opening.text, opening.right, closing.left, closing.text);
            (
                document.concordance(first, context)?.left,
                text.trim().into(),
                document.concordance(last, context)?.right,
            )
        };
        // Even one word can be of any length.
        let left = shorten(left.chars().rev().collect(), MAX_CHARACTERS).chars().rev().collect();
        Ok(Self { left, right: shorten(right, MAX_CHARACTERS), ..Self::of_value(entry, Some(span), text) })
    }
}

pub(super) fn context(params: &Params) -> Answer<u64> {
    Ok(params.number("context", MAX_CONTEXT)?.unwrap_or(CONTEXT))
}

/// Visits the rows whose numbers are `wanted`, and gives the count of each chosen entry.
pub(super) fn scan(
    chosen: &Chosen<'_>,
    question: &Question,
    wanted: Range<u64>,
    context: u64,
    mut visit: impl FnMut(&Document, Row) -> Answer<()>,
) -> Answer<Vec<u64>> {
    let mut counts = Vec::new();
    let mut before = 0;
    // Which of the next `count` rows are wanted.
    let mut share = |count: u64| {
        let own = |number: u64| number.saturating_sub(before).min(count);
        let share = own(wanted.start)..own(wanted.end);
        before += count;
        share
    };
    match &question.compiled {
        Compiled::Search(query) => {
            counts = chosen.counts(query)?;
            let shares = chosen.entries.iter().zip(&counts).map(|(&entry, &count)| (entry, share(count)));
            let (entries, shares): (Vec<usize>, Vec<_>) =
                shares.filter(|(_, share)| !share.is_empty()).unzip();
            let mut skipped = 0..shares.first().map_or(0, |share| share.start);
            let mut remaining = wanted.end - wanted.start;
            Chosen { catalog: chosen.catalog, entries }.each_hit(query, |entry, document, span| {
                if skipped.next().is_none() {
                    visit(document, Row::of_span(entry, document, span, context)?)?;
                    remaining -= 1;
                }
                Ok(if remaining == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
        }
        Compiled::XPath(xpath) => {
            for &entry in &chosen.entries {
                let document = chosen.catalog.document(entry)?;
                let mut value = document.xpath(xpath)?;
                let count = if let XPathValue::Nodes(nodes) = &value { nodes.len() as u64 } else { 1 };
                for index in share(count).map(|index| index as usize) {
                    let row = match &mut value {
                        XPathValue::Nodes(nodes) => match (nodes.kind(index), nodes.span(index)?) {
                            (NodeKind::Root | NodeKind::Element | NodeKind::Text, span) => {
                                Row::of_span(entry, &document, span, context)?
                            }
                            (_, span) => Row::of_value(entry, Some(span), nodes.text(index)?),
                        },
                        other => Row::of_value(entry, None, other.string()?),
                    };
                    visit(&document, row)?;
                }
                counts.push(count);
            }
        }
    }
    Ok(counts)
}

pub(super) fn search(catalog: &Catalog, params: &Params) -> Answer<Value> {
    let chosen = Chosen::new(catalog, params)?;
    let question = Question::new(catalog, params)?;
    let offset = params.number("offset", u64::MAX)?.unwrap_or(0);
    let wanted = offset..offset.saturating_add(params.number("limit", MAX_PAGE)?.unwrap_or(PAGE));
    let mut hits = Vec::new();
    let counts = scan(&chosen, &question, wanted, context(params)?, |_, row| {
        hits.push(json!({
            "document": catalog.entries[row.entry].id,
            "start": row.span.map(|span| format_location(span.start)),
            "end": row.span.map(|span| format_location(span.end)),
            "left": row.left,
            "match": row.text,
            "right": row.right,
        }));
        Ok(())
    })?;
    let counted = || chosen.entries.iter().map(|&index| &catalog.entries[index]).zip(counts.iter().copied());
    let facets = catalog.config.facets.iter().enumerate().map(|(number, facet)| {
        let mut totals: BTreeMap<&str, (u64, u64)> = BTreeMap::new();
        for (entry, count) in counted() {
            for value in &entry.facets[number] {
                let (hits, words) = totals.entry(value).or_default();
                (*hits, *words) = (*hits + count, *words + entry.words);
            }
        }
        let bar = |(value, (hits, words)): (&str, (u64, u64))| json!({ "value": value, "hits": hits, "words": words });
        (facet.name.clone(), Vec::from_iter(totals.into_iter().map(bar)))
    });
    let documents = counted().filter(|&(_, count)| count > 0);
    Ok(Value::from_iter([
        ("total", counts.iter().sum::<u64>().into()),
        ("offset", offset.into()),
        ("hits", hits.into()),
        ("documents", documents.map(|(entry, count)| json!({ "id": entry.id, "hits": count })).collect()),
        ("facets", Value::from_iter(facets)),
        ("searched", chosen.entries.len().into()),
        ("near", question.near.into()),
        ("command", question.command(&chosen).into()),
    ]))
}
