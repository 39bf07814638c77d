//! Frequency lists, collocates and keywords.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use xcde_core::{Collocations, CountOptions, Frequencies, HitKey, Index, TokenCounts, TokenSpan};
use xcde_serve::figures::{Figures, Score};

use crate::columns::{Cell, Kind, Layout};
use crate::errors::{Failure, Result};
use crate::hits::{Compiled, DOCUMENT_KEY};
use crate::opened::Opened;
use crate::plan::Plan;
use crate::work::Status;

/// The columns of [`Figures`] that have whole numbers.
const COUNTS: [&str; 4] = ["hits", "count", "total", "other_count"];

/// The `Counting` of `_hits.py`.
#[derive(FromPyObject)]
pub(crate) struct Counting {
    of: String,
    min_count: u64,
    tokens: Vec<String>,
    fold_case: bool,
    fold_accents: bool,
}

impl Counting {
    fn options(&self) -> CountOptions {
        let mut options = CountOptions::default();
        options.tokens.clone_from(&self.tokens);
        options.fold_case = self.fold_case;
        options.fold_accents = self.fold_accents;
        options
    }

    fn count(&self, opened: &Opened, status: &Status) -> Result<TokenCounts> {
        opened.check_annotations([self.of.as_str()], status)?;
        opened.check_elements(self.tokens.iter().map(String::as_str), status)?;
        let mut counts = TokenCounts::new(&self.of, &self.options())?;
        opened.indexes().try_for_each(|index| counts.add(index))?;
        Ok(counts)
    }
}

/// `empty` has the columns, of which the first `keys` are of text. Even the first row needs all the work, so the rows are kept.
fn plan(
    empty: Figures,
    keys: usize,
    count: impl Fn(&Status) -> Result<Figures> + Send + Sync + 'static,
) -> Result<Plan> {
    let kind = |(place, name): (usize, &String)| match place {
        _ if place < keys => Kind::Text,
        _ if COUNTS.contains(&name.as_str()) => Kind::Integer,
        _ => Kind::Number,
    };
    let kinds = Vec::from_iter(empty.columns.iter().enumerate().map(kind));
    let layout = kinds
        .iter()
        .zip(empty.columns)
        .fold(Layout::default(), |layout, (&kind, name)| layout.with(kind, [name]));
    let counted = OnceLock::new();
    Plan::new(layout, move |output| {
        let figures: &Figures = match counted.get() {
            Some(figures) => figures,
            None => {
                let figures = count(output.status)?;
                counted.get_or_init(|| figures)
            }
        };
        for values in &figures.rows {
            output.row(|row| {
                row.extend(kinds.iter().zip(values).map(cell));
                Ok(())
            })?;
        }
        Ok(())
    })
}

fn cell<'a>((kind, value): (&Kind, &'a serde_json::Value)) -> Cell<'a> {
    match kind {
        Kind::Integer => value.as_u64().map_or(Cell::Null, Cell::Integer),
        Kind::Number => value.as_f64().map_or(Cell::Null, Cell::Number),
        Kind::Text | Kind::Texts | Kind::Boolean => value.as_str().into(),
    }
}

/// What `count` gives for each part of the corpus. A sample is of the whole, so then that is the only part.
fn count_parts<T: Send>(
    opened: &Opened,
    search: &Compiled,
    count: impl Fn(&[&Index]) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    if search.needs_all() {
        return Ok(vec![count(&Vec::from_iter(opened.indexes()))?]);
    }
    let mut parts = Vec::new();
    for index in opened.indexes() {
        parts.append(&mut index.map_parts(|part| count(&[part]))?);
    }
    Ok(parts)
}

pub(crate) fn keys(opened: &Opened, names: &[String]) -> Result<Vec<HitKey>> {
    names.iter().map(|name| Ok(HitKey::parse(name, opened.config())?)).collect()
}

pub(crate) fn check_names(
    opened: &Opened,
    search: &Compiled,
    keys: &[HitKey],
    status: &Status,
) -> Result<()> {
    search.check_names(opened, status)?;
    opened.check_annotations(keys.iter().filter_map(HitKey::annotation), status)
}

pub(crate) fn groups(
    opened: Arc<Opened>,
    search: Compiled,
    names: &[String],
    counting: &Counting,
) -> Result<Plan> {
    let keys = keys(&opened, names)?;
    let options = counting.options();
    plan(Figures::of_frequencies(keys.iter().map(HitKey::name), Vec::new()), keys.len(), move |status| {
        check_names(&opened, &search, &keys, status)?;
        let empty = || Frequencies::new(keys.clone(), opened.config(), &options);
        let mut frequencies = empty();
        let count = |indexes: &[&Index]| {
            let mut part = empty();
            for index in indexes {
                index.each_document(|document| part.add_document(document))?;
            }
            search.each_hit(&opened, indexes.iter().copied(), |document, hit| {
                Ok(part.add_hit(document, &hit)?)
            })?;
            Ok(part)
        };
        for part in count_parts(&opened, &search, count)? {
            frequencies.merge(part);
        }
        let mut rows = frequencies.finish();
        if let Some(place) = keys.iter().position(|key| key.name() == DOCUMENT_KEY) {
            let labels = labels_by_path(&opened)?;
            for row in &mut rows {
                row.values[place] = labels[&row.values[place]].clone();
            }
        }
        Ok(Figures::of_frequencies(keys.iter().map(HitKey::name), rows))
    })
}

/// The words that the frequencies of [`groups`] are out of, by those of the keys that are of documents.
pub(crate) fn group_sizes(opened: Arc<Opened>, names: &[String]) -> Result<Plan> {
    let mut keys = keys(&opened, names)?;
    keys.retain(HitKey::is_of_document);
    let layout = Layout::default().with(Kind::Text, keys.iter().map(HitKey::name)).with(Kind::Integer, [""]);
    Plan::new(layout, move |output| {
        let mut frequencies = Frequencies::new(keys.clone(), opened.config(), &CountOptions::default());
        opened.each_document(|document| Ok(frequencies.add_document(document)?))?;
        let has_labels = keys.iter().any(|key| key.name() == DOCUMENT_KEY);
        let labels = if has_labels { labels_by_path(&opened)? } else { HashMap::new() };
        let mut sizes = Vec::from_iter(frequencies.words());
        sizes.sort();
        for (values, words) in sizes {
            output.row(|row| {
                for (key, value) in keys.iter().zip(values) {
                    row.push(Cell::Text(if key.name() == DOCUMENT_KEY { &labels[value] } else { value }));
                }
                row.push(Cell::Integer(words));
                Ok(())
            })?;
        }
        Ok(())
    })
}

fn labels_by_path(opened: &Opened) -> Result<HashMap<String, String>> {
    opened.map_documents(|document| (document.path().to_string_lossy().into(), opened.label(document).into()))
}

pub(crate) fn collocates(
    opened: Arc<Opened>,
    search: Compiled,
    span: &str,
    score: &str,
    counting: Counting,
) -> Result<Plan> {
    let span: TokenSpan = span.parse()?;
    let score: Score = score.parse().map_err(Failure::bad_value)?;
    plan(Figures::of_collocates(&counting.of, Vec::new(), score), 1, move |status| {
        search.check_names(&opened, status)?;
        opened.check_annotations([counting.of.as_str()], status)?;
        let empty = || Collocations::new(&counting.of, span, &counting.options());
        let mut near = empty()?;
        let count = |indexes: &[&Index]| {
            let mut part = empty()?;
            search.each_hit(&opened, indexes.iter().copied(), |document, hit| {
                Ok(part.add_hit(document, &hit)?)
            })?;
            Ok(part)
        };
        for part in count_parts(&opened, &search, count)? {
            near.merge(part);
        }
        let mut background = near.background(counting.min_count);
        opened.indexes().try_for_each(|index| background.add(index))?;
        Ok(Figures::of_collocates(&counting.of, near.finish(&background), score))
    })
}

pub(crate) fn words(opened: Arc<Opened>, counting: Counting) -> Result<Plan> {
    plan(Figures::of_frequencies([counting.of.as_str()], Vec::new()), 1, move |status| {
        Ok(Figures::of_frequencies([counting.of.as_str()], counting.count(&opened, status)?.list()))
    })
}

pub(crate) fn keywords(opened: Arc<Opened>, against: Arc<Opened>, counting: Counting) -> Result<Plan> {
    plan(Figures::of_keywords(&counting.of, Vec::new()), 1, move |status| {
        let studied: HashSet<PathBuf> = opened.map_documents(|document| document.path().to_owned())?;
        let own = counting.count(&opened, status)?;
        let others = counting.count(&against.only(|document| !studied.contains(document.path()))?, status)?;
        if own.tokens() == 0 || others.tokens() == 0 {
            return Err(Failure::bad_value(
                "keywords needs words on both sides, and no document counts on both",
            ));
        }
        Ok(Figures::of_keywords(&counting.of, own.keywords(&others, counting.min_count)))
    })
}
