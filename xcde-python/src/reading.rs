//! What documents are and what they say: their descriptions, their text and their sources.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use xcde_core::{Displacement, Location, Position, SnippetOptions, Span};

use crate::columns::{Cell, Kind, Layout};
use crate::errors::{Failure, Report, Result};
use crate::hits::{place_columns, push_citation, push_place};
use crate::opened::Opened;
use crate::plan::Plan;
use crate::{files, work};

pub(crate) fn units(opened: Arc<Opened>, elements: Vec<String>) -> Result<Plan> {
    Plan::new(place_columns().with(Kind::Text, ["citation", "text"]), move |output| {
        opened.check_elements(elements.iter().map(String::as_str), output.status)?;
        opened.each_document(|document| {
            for unit in document.units(&elements)? {
                let unit = unit?;
                output.row(|row| {
                    let whole = Span::new(unit.element.unwrap_or(unit.span.start), unit.span.end);
                    push_place(&opened, document, whole, row)?;
                    push_citation(&opened, document, unit.span, row)?;
                    row.push(Cell::Text(&unit.text));
                    Ok(())
                })?;
            }
            Ok(())
        })
    })
}

pub(crate) fn catalog(opened: Arc<Opened>, join: Option<String>) -> Result<Plan> {
    let facets = Vec::from_iter(opened.config().facets().iter().map(|facet| facet.name().to_owned()));
    let layout = Layout::default()
        .with(Kind::Text, ["document", "title"])
        .with(if join.is_some() { Kind::Text } else { Kind::Texts }, &facets)
        .with(Kind::Integer, ["words", "size"]);
    Plan::new(layout, move |output| {
        let status = output.status;
        output.has_one_core = opened.is_share;
        output.rows(
            |take| opened.each_document(|document| take(document.clone())),
            |document, row| {
                let (description, warnings) = opened.config().describe(document);
                status.warn_of_all(warnings.iter().map(Report::warning));
                row.extend([Cell::Text(&opened.label(document)), description.title().into()]);
                for facet in &facets {
                    match (description.values(facet), &join) {
                        (values, None) => row.push(Cell::Texts(values)),
                        ([], Some(_)) => row.push(Cell::Null),
                        (values, Some(joiner)) => row.push(Cell::Text(&values.join(joiner))),
                    }
                }
                row.extend(
                    [document.preferred_word_count()?, document.info().source_size].map(Cell::Integer),
                );
                Ok(())
            },
        )
    })
}

pub(crate) fn facts<'py>(py: Python<'py>, opened: &Opened) -> Result<Bound<'py, PyDict>> {
    let document = opened.document()?;
    let facts = PyDict::new(py);
    facts.set_item("name", opened.name(document).as_os_str())?;
    facts.set_item("size", document.info().source_size)?;
    facts.set_item("vocabulary", document.vocabulary())?;
    Ok(facts)
}

/// A title, and the values of each facet.
pub(crate) type Description = (Option<String>, BTreeMap<String, Vec<String>>);

pub(crate) fn describe(py: Python<'_>, opened: Arc<Opened>) -> Result<Description> {
    work::run(py, "describing", move |status| {
        let (description, warnings) = opened.config().describe(opened.document()?);
        status.warn_of_all(warnings.iter().map(Report::warning));
        let names = opened.config().facets().iter().map(|facet| facet.name());
        let facets = names.map(|name| (name.to_owned(), description.values(name).to_vec())).collect();
        Ok((description.title().map(str::to_owned), facets))
    })
}

pub(crate) fn contents(opened: Arc<Opened>) -> Result<Plan> {
    let layout = Layout::default()
        .with(Kind::Integer, ["level"])
        .with(Kind::Text, ["title"])
        .with(Kind::Integer, ["start", "line"]);
    Plan::new(layout, move |output| {
        let document = opened.document()?;
        for division in document.contents()? {
            output.row(|row| {
                let start = division.span.start.position;
                row.extend([Cell::Integer(division.level as u64), Cell::Text(&division.title)]);
                row.extend([start.0, document.line(start)?].map(Cell::Integer));
                Ok(())
            })?;
        }
        Ok(())
    })
}

/// `span` has the position and the displacement of each end.
pub(crate) fn snippet(
    py: Python<'_>,
    opened: Opened,
    span: [u64; 4],
    context: u64,
    mark: bool,
) -> Result<String> {
    let location = |position: u64, displacement: u64| Location {
        position: Position(position),
        displacement: Displacement(displacement),
    };
    let span = Span::new(location(span[0], span[1]), location(span[2], span[3]));
    let mut options = SnippetOptions::default();
    options.context = context;
    options.mark = mark;
    work::run(py, "reading", move |_| Ok(opened.document()?.snippet(span, &options)?))
}

pub(crate) fn extract(py: Python<'_>, opened: Arc<Opened>, file: Py<PyAny>) -> Result<()> {
    work::run(py, "extracting", move |status| {
        let document = opened.document()?;
        status.expect(document.info().source_size);
        let mut out = files::writer(file, status);
        document.extract(&mut out)?;
        Ok(out.flush()?)
    })
}

pub(crate) fn extract_to(py: Python<'_>, opened: Arc<Opened>, path: PathBuf) -> Result<()> {
    work::run(py, "extracting", move |_| {
        let document = opened.document()?;
        // Only a file that exists has a canonical path.
        let path = path.canonicalize().unwrap_or(path);
        if document.is_index_file(&path) {
            let cause = io::Error::other("this is a file of an index, and was not overwritten");
            return Err(Failure::from(cause).about(&path));
        }
        let written = document.access().write_file(&path, |file| -> Result<()> {
            document.extract(file)?;
            Ok(xcde_core::sync_file(file)?)
        });
        written.map_err(|failure| failure.about(&path))
    })
}
