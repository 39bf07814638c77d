//! Re-indexing a collection: its documents are added, from their stored tokens, to an empty snapshot that
//! takes the place of the old.

use super::by_name::Listing;
use super::snapshot::{Address, Snapshot};
use super::writer::CollectionWriter;
use crate::build::{Batch, BuildOptions, Tokenized};
use crate::console::{self, Document};
use crate::error::Result;
use crate::format::manifest::Manifest;
use crate::reindex::{Stored, blame_new};
use crate::temporal::{self, TimeProfile};

impl CollectionWriter {
    /// Indexes every document again, in the newest format and with the options' word rules, proximity and
    /// tagstruct. Start from [`CollectionWriter::build_options`] to keep what the collection has.
    ///
    /// It is as [`Document::reindex`], but takes effect at the commit. Removed documents are dropped. If any
    /// segment has a time index, all get one. After an error the writer is as it was.
    pub fn reindex(&mut self, options: &BuildOptions) -> Result<()> {
        let mut time_profile = None;
        for segment in 0..self.snapshot.len() {
            let segment = &self.snapshot.segment(segment)?;
            verify(segment, options)?;
            // Should they differ, the newest is taken to be the one in use.
            time_profile = temporal::stored_profile(segment)?.or(time_profile);
        }
        let manifest = Manifest {
            settings: options.settings(),
            next_number: self.snapshot.manifest.next_number,
            origins: self.snapshot.manifest.origins.clone(),
            segments: Vec::new(),
        };
        let empty = Snapshot::unopened(&self.snapshot.path, manifest)?;
        let mut old = std::mem::replace(&mut self.snapshot, empty);
        let outcome = self.fill_from(&old, options, time_profile.as_ref());
        if outcome.is_err() {
            // The files of the new segments stay until the writer is dropped, so their numbers are taken.
            old.manifest.next_number = self.snapshot.manifest.next_number;
            self.snapshot = old;
        }
        outcome
    }

    fn fill_from(
        &mut self,
        old: &Snapshot,
        options: &BuildOptions,
        time_profile: Option<&TimeProfile>,
    ) -> Result<()> {
        let listing = Listing::of_segments(old, 0..old.len())?;
        let addresses: Vec<Address> = listing.map(|listed| Ok(listed?.address)).collect::<Result<_>>()?;
        self.workspace = options.workspace(&old.path);
        let each = self.workspace_for_each(addresses.len());
        let replay = |index: usize| {
            let document = old.member(addresses[index])?;
            Tokenized::new(Stored(&document), document.path(), options, &each)
        };
        let mut batch = Batch::new(&self.workspace);
        self.workspace.threads.ordered(addresses.len(), replay, |document| {
            batch.push(document?)?;
            self.write_if_full(&mut batch, options).map_err(blame_new)
        })?;
        self.write(batch).map_err(blame_new)?;
        // It is done here, so that the commit has nothing to merge and takes the very files that are checked.
        self.balance().map_err(blame_new)?;
        for segment in 0..self.snapshot.len() {
            let segment = &self.snapshot.segment(segment)?;
            if let Some(profile) = time_profile {
                temporal::index_times(&with_threads(segment, options), profile).map_err(blame_new)?;
            }
            verify(segment, options).map_err(blame_new)?;
        }
        Ok(())
    }
}

fn verify(segment: &Document, options: &BuildOptions) -> Result<()> {
    console::verify(&with_threads(segment, options))
}

fn with_threads(segment: &Document, options: &BuildOptions) -> Document {
    let mut segment = segment.clone();
    segment.threads = options.threads;
    segment
}
