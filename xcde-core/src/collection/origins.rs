//! The folder that each document of a collection came from, as the label of an [`Origin`].

use std::collections::BTreeMap;
use std::path::Path;

use super::by_name::Listing;
use super::snapshot::Snapshot;
use crate::error::{Notice, Result};
use crate::format::manifest::OriginRun;
use crate::source::{Origin, name_path};

/// What a writer has learnt since the manifest was written.
pub(super) struct Origins {
    /// The collection's own folder.
    base: Origin,
    /// The labels that differ from the manifest's, by the document's name.
    changed: BTreeMap<Vec<u8>, String>,
}

impl Origins {
    pub(super) fn new(folder: &Path) -> Self {
        Self { base: Origin::at(folder), changed: BTreeMap::new() }
    }

    /// It is empty if it is not known.
    pub(super) fn label<'a>(&'a self, name: &[u8], runs: &'a [OriginRun]) -> &'a str {
        self.changed.get(name).map_or_else(|| listed_label(name, runs), String::as_str)
    }

    /// Notes where a document is from. Gives the warning that is due if it has replaced a different one.
    pub(super) fn note(&mut self, name: &[u8], origin: &Origin, snapshot: &Snapshot) -> Option<Notice> {
        let path = name_path(name);
        let new = origin.root_for(&path).label(&self.base);
        let old = self.label(name, &snapshot.manifest.origins);
        let clash = origin.clash(&snapshot.path.join(path), Some(old).filter(|old| !old.is_empty()), &new);
        self.set(name, &new, snapshot);
        clash
    }

    pub(super) fn set(&mut self, name: &[u8], label: &str, snapshot: &Snapshot) {
        if self.label(name, &snapshot.manifest.origins) != label {
            self.changed.insert(name.to_owned(), label.to_owned());
        }
    }

    /// Brings the manifest up to date. It lists only the documents from the first change to the last.
    pub(super) fn record(&self, snapshot: &mut Snapshot) -> Result<()> {
        let (Some(first), Some(last)) = (self.changed.keys().next(), self.changed.keys().next_back()) else {
            return Ok(());
        };
        let old = &snapshot.manifest.origins;
        let segments = || 0..snapshot.len();
        let mut runs = Runs::default();
        if segments().any(|segment| snapshot.outline(segment).first_name < *first) {
            runs.push(&[], listed_label(&[], old));
            for run in old.iter().filter(|run| run.first_name < *first) {
                runs.push(&run.first_name, &run.label);
            }
        }
        for listed in Listing::of_segments(
            snapshot,
            segments().filter(|&segment| snapshot.outline(segment).meets(first, last)),
        )? {
            let listed = listed?;
            let name = listed.name()?;
            if (first.as_slice()..=last.as_slice()).contains(&name) {
                runs.push(name, self.label(name, old));
            }
        }
        if segments().any(|segment| snapshot.outline(segment).last_name > *last) {
            let next_name = [last.as_slice(), &[0]].concat();
            runs.push(&next_name, listed_label(&next_name, old));
            for run in old.iter().filter(|run| run.first_name > next_name) {
                runs.push(&run.first_name, &run.label);
            }
        }
        snapshot.manifest.origins = runs.0;
        Ok(())
    }
}

fn listed_label<'a>(name: &[u8], runs: &'a [OriginRun]) -> &'a str {
    let begun = runs.partition_point(|run| run.first_name.as_slice() <= name);
    runs[..begun].last().map_or("", |run| &run.label)
}

#[derive(Default)]
struct Runs(Vec<OriginRun>);

impl Runs {
    fn push(&mut self, name: &[u8], label: &str) {
        match self.0.last() {
            Some(run) if run.label == label => {}
            Some(_) => self.0.push(OriginRun { first_name: name.to_owned(), label: label.to_owned() }),
            None => self.0.push(OriginRun { first_name: Vec::new(), label: label.to_owned() }),
        }
    }
}
