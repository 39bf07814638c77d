//! A span as plain text in its context.

use super::hit::Hit;
use super::line::{Concordance, Line, side_of};
use super::signs::Signs;
use super::stretch::Stretch;
use super::{reading, spacing};
use crate::console::Document;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Span;

pub(crate) fn concordance(document: &Document, hit: &Hit, context: u64) -> Result<Concordance> {
    let rules = document.word_rules();
    if !rules.has_readings() {
        return all_the_text(document, hit.span, context);
    }
    let mut signs = Signs::new(document);
    let reading = reading::read(document, hit, context, &mut signs)?;
    Ok(spacing::line(&reading, &signs, rules, context, hit.is_exact))
}

/// Under rules without roles, no text is left out.
fn all_the_text(document: &Document, span: Span, context: u64) -> Result<Concordance> {
    let mut stretch = Stretch::new(document, span, context)?;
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
