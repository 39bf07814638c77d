//! Copies documents from a segment into a new batch, token by token. Nothing is parsed again, so no
//! source, DTD or external entity is needed.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::by_name::Listing;
use super::snapshot::{Address, Snapshot};
use crate::build::{Batch, MAX_PENDING, Origin, TokenStream};
use crate::console::{self, Document, Reader, Spelling};
use crate::error::Result;
use crate::format::documents::Edges;
use crate::format::header::read_blob;
use crate::format::layout::Kind;
use crate::format::spool::Workspace;

/// A batch of the documents of some segments that are not removed. All those segments may be open at once.
pub(super) fn gather(snapshot: &Snapshot, segments: &[usize], workspace: &Workspace) -> Result<Batch> {
    let mut batch = Batch::new(workspace);
    let mut transfers = BTreeMap::new();
    for listed in Listing::of_segments(snapshot, segments.iter().copied())? {
        let listed = listed?;
        let Address { segment, index } = listed.address;
        let transfer = match transfers.entry(segment) {
            Entry::Vacant(slot) => slot.insert(Transfer::new(&listed.whole)?),
            Entry::Occupied(slot) => slot.into_mut(),
        };
        transfer.copy(index, &mut batch)?;
        if index + 1 == snapshot.outline(segment).documents {
            transfers.remove(&segment);
        }
    }
    Ok(batch)
}

struct Transfer {
    segment: Document,
    reader: Reader,
    /// By rank, the token's id in the batch, once it has been met.
    ids: Vec<Option<u32>>,
    /// Of the words written in pieces, in order, and the place of the one that comes next.
    spellings: Vec<Spelling>,
    next_spelling: usize,
}

impl Transfer {
    fn new(segment: &Document) -> Result<Self> {
        Ok(Self {
            segment: segment.clone(),
            reader: segment.reader(),
            ids: vec![None; segment.token_count() as usize],
            spellings: console::spellings(segment)?,
            next_spelling: 0,
        })
    }

    fn copy(&mut self, index: u64, batch: &mut Batch) -> Result<()> {
        let segment = &self.segment.clone();
        let Edges { first, end } = segment.documents().edges(index)?;
        let first_key = segment.word_key(first);
        self.next_spelling = self.spellings.partition_point(|spelling| spelling.key < first_key);
        let mut position = first.position;
        while position < end.position {
            let (rank, length) = self.reader.rank_at(position)?;
            let kind = segment.section(rank)?.kind;
            if kind.expands() {
                let origin = if kind == Kind::Entity { Origin::Expanded } else { Origin::Aliased };
                for &part in &segment.expansion(rank)?.ranks {
                    self.push(origin, part, &mut batch.stream)?;
                }
            }
            self.push(Origin::Physical, rank, &mut batch.stream)?;
            if batch.stream.pending_len() > MAX_PENDING {
                batch.stream.flush(segment.path())?;
            }
            position += length;
        }
        let source = segment.documents().source(index)?;
        batch.end_document(source.map_blobs(|extent| read_blob(&segment.store().head, extent))?)
    }

    #[inline]
    fn push(&mut self, origin: Origin, rank: u32, stream: &mut TokenStream) -> Result<()> {
        let id = self.id(rank, stream)?;
        stream.push(origin, id);
        if !self.spellings.is_empty() && self.segment.section(rank)?.kind.needs_spelling() {
            let spelling = self.spellings.get(self.next_spelling);
            let word = spelling.ok_or_else(|| self.segment.store().lists.malformed("list"))?.rank;
            self.next_spelling += 1;
            let id = self.id(word, stream)?;
            stream.push(Origin::Spelling, id);
        }
        Ok(())
    }

    /// Recurses once at most, since nothing in an expansion expands.
    #[inline]
    fn id(&mut self, rank: u32, stream: &mut TokenStream) -> Result<u32> {
        if let Some(id) = self.ids[rank as usize] {
            return Ok(id);
        }
        let kind = self.segment.section(rank)?.kind;
        let expansion = if kind.expands() { self.segment.expansion(rank)? } else { Default::default() };
        let parts = &expansion.ranks;
        let parts = parts.iter().map(|&part| self.id(part, stream)).collect::<Result<Vec<_>>>()?;
        let id = stream.intern(kind, self.reader.stored_text(rank)?.as_bytes(), parts);
        self.ids[rank as usize] = Some(id);
        Ok(id)
    }
}
