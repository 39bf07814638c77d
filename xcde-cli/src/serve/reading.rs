//! A hit in its context, and a document piece by piece.

use serde_json::{Value, json};
use xcde_core::{Passage, PassageEvent, Position, SnippetOptions};

use super::catalog::Catalog;
use super::params::Params;
use super::refusal::{Answer, Refusal};

pub(super) const MAX_CONTEXT: u64 = 2000;
const CONTEXT: u64 = 50;
/// Positions in a piece, and in the longest hit that a snippet shows whole. In prose, about 2,000 words.
const PIECE: u64 = 6000;

fn passage_json(passage: Passage) -> Value {
    let events = passage.events.into_iter().filter_map(|event| match event {
        PassageEvent::Start(name, attributes) => {
            Some(json!({ "start": name, "attributes": Value::from_iter(attributes) }))
        }
        PassageEvent::End => Some(json!({ "end": true })),
        PassageEvent::Text(text) => Some(json!({ "text": text })),
        PassageEvent::Marked(text) => Some(json!({ "text": text, "marked": true })),
        _ => None,
    });
    Value::from_iter([
        ("events", events.collect::<Value>()),
        ("reopened", passage.reopened.into()),
        ("unfinished", passage.unfinished.into()),
    ])
}

pub(super) fn snippet(catalog: &Catalog, params: &Params) -> Answer<Value> {
    let document = catalog.document(catalog.find(params.required("doc")?)?)?;
    let mut span = params.span()?.ok_or_else(|| Refusal::bad_request("`start` and `end` are missing"))?;
    let mut reader = document.reader();
    let mut options = SnippetOptions::default();
    (options.context, options.mark) = (params.number("context", MAX_CONTEXT)?.unwrap_or(CONTEXT), true);
    let limit = span.start.position.0.saturating_add(PIECE);
    let starts_token = |position: &Position| reader.codeword_at(*position).is_ok();
    let cut = (limit..span.end.position.0).take(4).map(Position).find(starts_token);
    span.end = cut.map_or(span.end, Into::into);
    Ok(Value::from_iter([
        ("passage", passage_json(document.passage_around(span, options.context)?)),
        ("xml", document.snippet(span, &options)?.into()),
        ("line", document.line(span.start.position)?.into()),
        ("path", document.element_path(span.start)?.into()),
        ("cut", cut.is_some().into()),
    ]))
}

pub(super) fn piece(catalog: &Catalog, params: &Params) -> Answer<Value> {
    let document = catalog.document(catalog.find(params.required("doc")?)?)?;
    let mark = params.span()?;
    let pieces = document.end().0.div_ceil(PIECE);
    let number =
        params.number("piece", pieces - 1)?.or(mark.map(|span| span.start.position.0 / PIECE)).unwrap_or(0);
    let range = Position(number * PIECE)..Position((number * PIECE).saturating_add(PIECE));
    Ok(Value::from_iter([
        ("passage", passage_json(document.passage(range, mark)?)),
        ("piece", number.into()),
        ("pieces", pieces.into()),
    ]))
}
