//! The source's own bytes, back from the body and the dictionaries.

use std::io::Write;

use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3Default;

use super::Document;
use crate::codec::huffman::{self, LAST, LEVELS};
use crate::error::{Error, Result};
use crate::format::dictionary::Member;
use crate::format::header;
use crate::format::store::Store;
use crate::units::Dictionary;
use crate::xml::encoding::{Recipe, Restorer};

/// Blocks or members inflated at a time, in parallel.
const BATCH: u64 = 32;
/// Text is written out in pieces of about this size.
const PIECE: usize = 128 << 10;
/// A token up to this long is copied with one fixed-size move.
const SHORT: usize = 16;

/// The text of every token, end to end in rank order.
struct Vocabulary {
    text: Vec<u8>,
    starts: Vec<usize>,
}

impl Document {
    /// Writes the source, byte for byte, and returns its size.
    ///
    /// Each part of the index is checked before it is used, and the whole against the source's
    /// checksum at the end. After an error, what was written is incomplete. Memory is in proportion
    /// to the distinct tokens.
    pub fn extract(&self, mut out: impl Write) -> Result<u64> {
        self.extract_to(&mut out)
    }

    fn extract_to(&self, out: &mut dyn Write) -> Result<u64> {
        let Store { head, header, body, .. } = self.store();
        let source = &header.source;
        let recipe =
            Recipe { name: source.encoding.clone(), edits: header::read_blob(head, source.encoding_edits)? };
        let (mut restorer, mut hasher, mut size) = (Restorer::new(&recipe), Xxh3Default::new(), 0);
        let mismatch =
            || Error::damaged(body.path(), "the extracted text does not match the source's checksum");
        self.decode(|text| {
            let bytes = restorer.restore(text).ok_or_else(|| head.malformed("encoding"))?;
            hasher.update(bytes);
            size += bytes.len() as u64;
            if size > source.size { Err(mismatch()) } else { out.write_all(bytes).map_err(Error::Output) }
        })?;
        if hasher.digest128() != source.checksum {
            return Err(mismatch());
        }
        out.flush().map_err(Error::Output).map(|()| size)
    }

    /// Hands over the physical view as UTF-8, in pieces of whole tokens.
    fn decode(&self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let Store { head, header, body, .. } = self.store();
        let (vocabulary, code) = (self.vocabulary()?, &self.layout().code);
        let (mut stream, mut text) = (Vec::new(), Vec::with_capacity(PIECE + SHORT));
        let blocks = header.body.block_count();
        for first in (0..blocks).step_by(BATCH as usize) {
            let batch = (first..blocks.min(first + BATCH))
                .into_par_iter()
                .map(|index| header.body.block(head, body, index));
            batch.collect::<Result<Vec<_>>>()?.iter().for_each(|block| stream.extend_from_slice(block));
            let mut rest = &stream[..];
            while let Some(codeword) = huffman::from_bytes(rest) {
                rest = &rest[usize::from(codeword.length)..];
                let rank = code.rank(codeword).ok_or_else(|| body.malformed("codeword"))? as usize;
                let (start, end) = (vocabulary.starts[rank], vocabulary.starts[rank + 1]);
                if end - start <= SHORT {
                    let len = text.len() + end - start;
                    text.extend_from_slice(&vocabulary.text[start..start + SHORT]);
                    text.truncate(len);
                } else {
                    text.extend_from_slice(&vocabulary.text[start..end]);
                }
                if text.len() >= PIECE {
                    take(&text)?;
                    text.clear();
                }
            }
            // What is left starts a codeword that ends in the next batch.
            if rest.len() >= LEVELS || rest.iter().any(|byte| byte & LAST != 0) {
                return Err(body.malformed("codeword"));
            }
            stream.drain(..stream.len() - rest.len());
        }
        take(&text)
    }

    fn vocabulary(&self) -> Result<Vocabulary> {
        let mut vocabulary = Vocabulary { text: Vec::new(), starts: vec![0] };
        let mut sources = Dictionary::ALL.map(|dictionary| (self.members(dictionary), None::<Member>));
        for section in &self.layout().sections {
            let (members, current) = &mut sources[section.kind.dictionary() as usize];
            for entry in section.entries() {
                if current.as_ref().is_none_or(|member| member.entries.end <= entry) {
                    *current = members.next().transpose()?;
                }
                let member = current.as_ref().filter(|member| member.entries.contains(&entry));
                let member = member.ok_or_else(|| self.store().head.malformed("dictionary directory"))?;
                vocabulary.text.extend_from_slice(member.token(entry).as_bytes());
                vocabulary.starts.push(vocabulary.text.len());
            }
        }
        vocabulary.text.extend([0; SHORT]);
        Ok(vocabulary)
    }

    /// All the members of a dictionary, past the cache.
    fn members(&self, dictionary: Dictionary) -> impl Iterator<Item = Result<Member>> {
        let Store { head, header, dictionaries, .. } = self.store();
        let (directory, part) =
            (&header.dictionaries[dictionary as usize], &dictionaries[dictionary as usize]);
        let count = directory.member_count();
        (0..count).step_by(BATCH as usize).flat_map(move |first| {
            let batch = (first..count.min(first + BATCH)).into_par_iter();
            batch.map(|index| directory.member(head, part, index)).collect::<Vec<_>>()
        })
    }
}
