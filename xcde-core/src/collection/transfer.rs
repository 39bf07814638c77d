//! Copies documents from a segment into a new batch, token by token. Nothing is parsed again, so no
//! source, DTD or external entity is needed.

use bitvec::vec::BitVec;

use crate::build::{Batch, MAX_PENDING, Role, TokenStream, pack};
use crate::console::{Document, Reader, Walker};
use crate::error::Result;
use crate::format::header::read_blob;
use crate::format::layout::Kind;
use crate::format::lists::END;
use crate::units::Rank;

pub(super) struct Transfer<'a> {
    segment: &'a Document,
    reader: Reader,
    /// By rank, the token's id in the batch, once it has been met.
    ids: Vec<Option<u32>>,
    /// For each word written in pieces, its key and the rank of its spelling, in order.
    spellings: Vec<(u64, u32)>,
}

impl<'a> Transfer<'a> {
    pub(super) fn new(segment: &'a Document) -> Result<Self> {
        Ok(Self {
            segment,
            reader: segment.reader(),
            ids: vec![None; segment.token_count() as usize],
            spellings: spellings(segment)?,
        })
    }

    pub(super) fn copy(&mut self, index: u64, batch: &mut Batch) -> Result<()> {
        let segment = self.segment;
        let (first, end) = segment.documents().edges(index, index + 1)?;
        let key = segment.word_key(first);
        let mut spelling = self.spellings.partition_point(|&(head, _)| head < key);
        let mut position = first.position;
        while position < end.position {
            let (rank, length) = self.reader.rank_at(position)?;
            let kind = segment.section(rank)?.kind;
            if kind.expands() {
                let role = if kind == Kind::Entity { Role::Expanded } else { Role::Aliased };
                segment
                    .expansion(rank)?
                    .iter()
                    .try_for_each(|&part| self.push(role, part, &mut spelling, &mut batch.stream))?;
            }
            self.push(Role::Physical, rank, &mut spelling, &mut batch.stream)?;
            if batch.stream.pending.len() > MAX_PENDING {
                batch.stream.flush(segment.path())?;
            }
            position += length;
        }
        batch.end_document(
            segment
                .documents()
                .source(index)?
                .map_blobs(|extent| read_blob(&segment.store().head, extent))?,
        )
    }

    #[inline]
    fn push(&mut self, role: Role, rank: u32, spelling: &mut usize, stream: &mut TokenStream) -> Result<()> {
        let id = self.id(rank, stream)?;
        stream.pending.push(pack(role, id));
        if !self.spellings.is_empty() && self.segment.section(rank)?.kind == Kind::WordHead {
            let &(_, word) =
                self.spellings.get(*spelling).ok_or_else(|| self.segment.store().lists.malformed("list"))?;
            let id = self.id(word, stream)?;
            stream.pending.push(pack(Role::Spelling, id));
            *spelling += 1;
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
        let parts = if kind.expands() { self.segment.expansion(rank)? } else { Default::default() };
        let parts = parts.iter().map(|&part| self.id(part, stream)).collect::<Result<Vec<_>>>()?;
        let id = stream.intern(kind, self.reader.token(Rank(rank))?.as_bytes(), parts);
        Ok(*self.ids[rank as usize].insert(id))
    }
}

/// The body shows where such a word starts, and only the lists say which word it is.
fn spellings(segment: &Document) -> Result<Vec<(u64, u32)>> {
    let mut spellings = Vec::new();
    if segment.layout().of_kind(Kind::WordHead).next().is_none() {
        return Ok(spellings);
    }
    let mut walker = Walker::new(segment);
    let mut heads = BitVec::<usize>::new();
    let mut words = 0;
    while let Some(item) = walker.next()? {
        if item.kind == Kind::WordHead {
            heads.resize(
                if segment.has_proximity() { words } else { segment.point(item.location)? as usize },
                false,
            );
            heads.push(true);
        }
        words += usize::from(item.kind.starts_word());
    }
    for rank in segment.layout().of_kind(Kind::Word).flat_map(|section| section.ranks.clone()) {
        let mut keys = segment.list(rank)?.keys()?;
        while keys.current != END {
            spellings.extend(
                heads.get(keys.current as usize).is_some_and(|bit| *bit).then_some((keys.current, rank)),
            );
            keys.advance()?;
        }
    }
    spellings.sort_unstable();
    if spellings.len() == heads.count_ones() {
        Ok(spellings)
    } else {
        Err(segment.store().lists.malformed("list"))
    }
}
