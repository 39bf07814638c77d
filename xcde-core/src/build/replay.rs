//! The second pass: the stream of token ids is read again, now that every token has its rank.
//!
//! It is replayed twice, side by side: here to write the body, and in `indexer` to index it.

use super::interner::Tokens;
use super::ranking::Ranking;
use super::stream::{Entry, Origin, StoredEntry};
use crate::budget;
use crate::error::Result;
use crate::format::body::{BodyToken, BodyWriter};
use crate::format::destination::Destination;
use crate::format::dictionary::DictionaryWriter;
use crate::format::files::IndexFile;
use crate::format::layout::Section;
use crate::format::spool::{Spool, Workspace};
use crate::lines::count_line_ends;
use crate::units::Dictionary;

/// Entries whose tokens are fetched together, so that their cache misses overlap.
pub(super) const FETCH: usize = 512;

/// What the first pass and the ranking leave for this one.
pub(super) struct Replay<'a> {
    pub stream: &'a Spool,
    /// The offsets in the stream at which the documents end.
    pub ends: &'a [u64],
    pub tokens: &'a Tokens,
    pub ranking: &'a Ranking,
    pub destination: &'a dyn Destination,
    pub workspace: &'a Workspace,
}

/// Up to [`FETCH`] entries of one document.
pub(super) struct Slice<'a> {
    pub entries: &'a [StoredEntry],
    pub ends_document: bool,
}

impl Replay<'_> {
    /// A value for each token, by id, made from its section and its rank.
    pub(super) fn by_id<T: Copy>(&self, blank: T, make: impl Fn(&Section, u32) -> T) -> Vec<T> {
        let mut table = vec![blank; self.tokens.len()];
        for section in &self.ranking.layout.sections {
            for rank in section.ranks.clone() {
                table[self.id_of(rank) as usize] = make(section, rank);
            }
        }
        table
    }

    pub(super) fn id_of(&self, rank: u32) -> u32 {
        self.ranking.ids[rank as usize]
    }

    /// Hands over the whole stream, in order.
    #[inline]
    pub(super) fn run(&self, mut take: impl FnMut(Slice<'_>) -> Result<()>) -> Result<()> {
        let mut document = 0;
        let mut done = 0;
        self.stream.read(size_of::<StoredEntry>(), |mut bytes| {
            while !bytes.is_empty() {
                budget::heed_cancellation()?;
                let left_in_document = self.ends[document] - done;
                let at_hand = bytes.len().min(FETCH * size_of::<StoredEntry>());
                let len = left_in_document.min(at_hand as u64);
                let (some, rest) = bytes.split_at(len as usize);
                let ends_document = len == left_in_document;
                take(Slice { entries: some.as_chunks().0, ends_document })?;
                bytes = rest;
                done += len;
                if ends_document {
                    document += 1;
                }
            }
            Ok(())
        })
    }

    /// Also gives the number of line ends up to the end of each document.
    pub(super) fn write_body(&self) -> Result<(BodyWriter, Vec<u64>)> {
        let table = self.by_id(BodyToken::default(), |_, rank| self.body_token(rank));
        let mut body = BodyWriter::new(
            self.destination.create(IndexFile::Body)?,
            self.ranking.packing.clone(),
            self.workspace,
        );
        let mut line_ends = Vec::new();
        self.run(|slice| {
            let entries = slice.entries.iter().map(Entry::load);
            let physical = entries.filter(|entry| entry.origin() == Origin::Physical);
            body.extend(physical.map(|entry| table[entry.id() as usize]))?;
            if slice.ends_document {
                line_ends.push(body.line_ends());
            }
            Ok(())
        })?;
        body.flush()?;
        Ok((body, line_ends))
    }

    fn body_token(&self, rank: u32) -> BodyToken {
        let codeword = self.ranking.layout.code.codeword(rank).expect("every rank has a codeword");
        let text = self.tokens.text(self.id_of(rank));
        // Most tokens are too short for a search to pay, and have no control character.
        let has_controls = text.iter().any(|&byte| byte < b' ');
        let line_ends = if has_controls { count_line_ends(text) as u32 } else { 0 };
        BodyToken::new(codeword, line_ends)
    }

    pub(super) fn write_dictionary(&self, dictionary: Dictionary) -> Result<DictionaryWriter> {
        let ids = self.ranking.layout.ranks_of(dictionary).map(|rank| self.id_of(rank));
        let texts = ids.map(|id| (self.tokens.kinds[id as usize], self.tokens.text(id)));
        let part = self.destination.create(IndexFile::Dictionary(dictionary))?;
        DictionaryWriter::write(part, texts, self.ranking.packing.effort(), self.workspace)
    }
}
