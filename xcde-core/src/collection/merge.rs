//! Copying in the segments of other collections, and indexed documents.

use std::collections::BTreeSet;
use std::path::Path;

use super::open::open_document;
use super::pool::outline_of;
use super::snapshot::{Address, Snapshot};
use super::writer::{Arrival, CollectionWriter};
use crate::console::Document;
use crate::error::Result;
use crate::format::files::folder_of;
use crate::format::manifest::{self, SegmentRecord};
use crate::format::store::Tolerance;
use crate::source::Origin;

impl CollectionWriter {
    /// Brings in another collection, or one indexed document, by copying its files as they are.
    /// Its documents replace those of the same name. Returns their number.
    pub fn merge(&mut self, other: impl AsRef<Path>) -> Result<u64> {
        let other = other.as_ref();
        let mut records = Vec::new();
        if other.is_dir() {
            let snapshot = Snapshot::open(other, Tolerance::Strict)?;
            for segment in 0..snapshot.len() {
                records.push(self.copy(
                    &snapshot.segment(segment)?,
                    snapshot.removed(segment).clone(),
                    other,
                )?);
            }
        } else {
            // For a member of a collection, the rest of its segment comes along as removed.
            let document = open_document(other, Tolerance::Strict)?;
            let own = Address::from_number(document.number()).index;
            let others = (0..document.documents().len()).filter(|&index| index != own).collect();
            records.push(self.copy(&document.whole(), others, other)?);
        }
        let origin = Origin::at(if other.is_dir() { other } else { folder_of(other) });
        let arrivals = self.list(records)?;
        for arrival in &arrivals {
            self.note_origin(None, &arrival.name, &origin, self.loses_text(arrival)?);
        }
        Ok(arrivals.len() as u64)
    }

    fn copy(&mut self, whole: &Document, removed: BTreeSet<u64>, source: &Path) -> Result<SegmentRecord> {
        let store = whole.store();
        self.adopt(&store.header.settings, whole.word_rules(), source)?;
        self.restrict(store.access, source);
        let number = self.take_number();
        let durability = store.copy_to(&manifest::segment_path(&self.snapshot.path, number), self.access)?;
        self.warn(durability.shortfall(&self.snapshot.path));
        Ok(SegmentRecord { number, id: store.id, removed, outline: outline_of(whole)? })
    }

    fn loses_text(&self, arrival: &Arrival) -> Result<bool> {
        let Some(replaced) = arrival.replaced else { return Ok(false) };
        Ok(self.snapshot.member(replaced)?.source().checksum
            != self.snapshot.member(arrival.address)?.source().checksum)
    }
}
