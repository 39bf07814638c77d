//! Answers that are files: hits as CSV, and a document's source.

use std::io::Write;
use std::num::NonZeroUsize;

use hyper::StatusCode;
use hyper::header::HeaderValue;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use xcde_core::Document;

use super::catalog::Catalog;
use super::params::Params;
use super::question::Question;
use super::refusal::{Answer, Refusal};
use super::results::{self, Row};
use super::selection::Chosen;
use crate::hit_output::{FIELDS, as_spreadsheet_text, csv_row};

/// It also fits a spreadsheet's 1,048,576 rows.
pub(super) const MAX_EXPORT: u64 = 1_000_000;

/// Finds out, while an error can still be told, whether an export will work.
pub(super) fn check_export(catalog: &Catalog, params: &Params) -> Answer<()> {
    let chosen = Chosen::new(catalog, params)?;
    let question = Question::new(catalog, params)?;
    let counts = results::scan(&chosen, &question, 0..0, results::context(params)?, |_, _| Ok(()))?;
    match counts.into_iter().sum() {
        0..=MAX_EXPORT => Ok(()),
        total => Err(Refusal::new(
            StatusCode::UNPROCESSABLE_ENTITY,
            "too_many_hits",
            format!("there are {total} hits, and an export holds {MAX_EXPORT}; choose fewer documents"),
        )),
    }
}

pub(super) fn export(catalog: &Catalog, params: &Params, out: &mut dyn Write) -> Answer<()> {
    let chosen = Chosen::new(catalog, params)?;
    let question = Question::new(catalog, params)?;
    // Without the mark, Excel takes the file for a legacy code page.
    out.write_all("\u{feff}".as_bytes())?;
    let facets = catalog.config.facets.iter().map(|facet| facet.name.as_str());
    out.write_all(&csv_row(FIELDS.into_iter().chain(["title"]).chain(facets).map(as_spreadsheet_text))?)?;
    let write = |document: &Document, Row { entry, span, left, text, right }: Row| {
        let entry = &catalog.entries[entry];
        let place = match span {
            Some(span) => [
                span.start.position.to_string(),
                span.end.position.to_string(),
                document.line(span.start.position)?.to_string(),
                if document.has_tagstruct() { document.element_path(span.start)? } else { String::new() },
            ],
            None => Default::default(),
        };
        let cells =
            [entry.id.clone()].into_iter().chain(place).chain([left, text, right, entry.title.clone()]);
        let cells = cells.chain(entry.facets.iter().map(|values| values.join(" | ")));
        Ok(out.write_all(&csv_row(cells.map(|cell| as_spreadsheet_text(&cell)))?)?)
    };
    results::scan(&chosen, &question, 0..MAX_EXPORT, results::context(params)?, write).map(drop)
}

pub(super) fn original(document: Document, out: &mut dyn Write) -> Answer<()> {
    Ok(document.with_threads(NonZeroUsize::MIN).extract(out).map(drop)?)
}

/// A `Content-Disposition` that holds nothing but letters, digits and escapes of the name.
pub(super) fn attachment(name: &str) -> HeaderValue {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '.' | '-'), "_");
    let value =
        format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{}", utf8_percent_encode(name, ESCAPED));
    value.try_into().expect("it is printable ASCII")
}
