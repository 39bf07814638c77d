//! A span as plain text in its context.

use super::hit::Hit;
use super::line::{Concordance, Line, side_of};
use super::signs::Signs;
use super::stretch::{Stretch, View};
use super::{prose, reading, spacing};
use crate::console::Document;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Span;

/// After this many choices of readings, the letters that clash with the hit are simply left out.
const MAX_TRIES: usize = 8;

pub(crate) fn concordance(document: &Document, hit: &Hit, context: u64) -> Result<Concordance> {
    if !document.word_rules().has_readings() {
        return all_the_text(document, hit.span, context);
    }
    match prose::line(document, hit, context)? {
        Some(line) => Ok(line),
        None => best_reading(document, hit, context),
    }
}

fn best_reading(document: &Document, hit: &Hit, context: u64) -> Result<Concordance> {
    let rules = document.word_rules();
    // A hit can depend on a reading in which it has no letters, and only a try at another shows that.
    let mut avoided = Vec::new();
    let mut tries = 1;
    loop {
        let mut signs = Signs::new(document);
        let reading = reading::read(document, hit, context, &avoided, &mut signs)?;
        let (line, clashing) = spacing::line(&reading, &signs, rules, context, hit.is_exact);
        if clashing.is_empty() || tries == MAX_TRIES {
            return Ok(line);
        }
        tries += 1;
        avoided.extend(clashing);
        avoided.sort_unstable();
    }
}

/// Under rules without roles, no text is left out.
fn all_the_text(document: &Document, span: Span, context: u64) -> Result<Concordance> {
    let mut stretch = Stretch::new(document, span, context, View::Reading)?;
    let mut line = Line::default();
    let mut is_after_markup = false;
    while let Some(item) = stretch.next()? {
        if item.kind == Kind::CdataMarker {
            continue;
        }
        if !item.kind.is_text() {
            is_after_markup = true;
            continue;
        }
        if is_after_markup && item.kind.starts_word() {
            line.owe_space();
        }
        is_after_markup = false;
        line.push_all(side_of(item.place, &stretch.hit), &stretch.walker.text(item)?);
    }
    Ok(line.finish())
}
