//! What `xcde schema includes` prints of each break, as text or as JSON.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};
use xcde_core::TextPosition;
use xcde_schema::{Break, Place};

use crate::hit_line::quote;

/// A change to a common attribute has a site for every element.
const LISTED_SITES: usize = 6;

/// Its class and where it is.
pub(super) fn title(found: &Break) -> String {
    let listed = found.sites[..found.sites.len().min(LISTED_SITES)].join(", ");
    let more = found.sites.len().saturating_sub(LISTED_SITES);
    let rest = if more > 0 { format!(" and {more} more") } else { String::new() };
    format!("{} at {listed}{rest}", found.class)
}

/// `file` has its witness, if that is not to be printed.
pub(super) fn write(
    heading: &str,
    found: &Break,
    file: Option<&Path>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "\n{heading}: {}\n  {}: {}", title(found), found.path, found.reason)?;
    for (side, place) in [("old", &found.old), ("new", &found.new)] {
        if let Some(place) = place {
            writeln!(out, "  {side}: {place}")?;
        }
    }
    match (file, &found.witness) {
        (Some(file), _) => writeln!(out, "  witness: {}", quote(file)),
        (None, Some(witness)) => write!(out, "{witness}"),
        (None, None) => Ok(()),
    }
}

pub(super) fn record(kind: &str, found: &Break) -> Value {
    let place = |place: &Place| {
        let TextPosition { line, column, .. } = place.position;
        json!({ "file": place.path.to_string_lossy(), "line": line, "column": column })
    };
    json!({
        "type": kind,
        "class": found.class.to_string(),
        "sites": found.sites,
        "element": found.path,
        "reason": found.reason,
        "old": found.old.as_ref().map(place),
        "new": found.new.as_ref().map(place),
        "witness": found.witness,
    })
}
