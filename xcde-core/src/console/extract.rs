//! The source's own bytes, back from the body and the dictionaries.

use std::io::Write;
use std::ops::Range;

use xxhash_rust::xxh3::Xxh3Default;

use super::handle::Document;
use super::vocabulary::{PIECE, Vocabulary};
use crate::budget;
use crate::codec::huffman::LAST;
use crate::error::{Error, Result};
use crate::format::body::BLOCK;
use crate::format::documents::Edges;
use crate::format::header;
use crate::format::store::Store;
use crate::units::Rank;
use crate::xml::Originals;
use crate::xml::encoding::{Recipe, Restorer};

/// A guess at the bytes of text in a byte of codewords. It only sizes the first buffer.
const USUAL_RATIO: usize = 3;

pub(crate) fn extract(document: &Document, out: &mut dyn Write) -> Result<u64> {
    let Store { head, body, .. } = document.store();
    let source = document.source();
    let recipe =
        Recipe { name: source.encoding.clone(), edits: header::read_blob(head, source.encoding_edits)? };
    let mut restorer = Restorer::new(&recipe);
    let substitutions = header::read_blob(head, source.substitutions)?;
    let mut originals = Originals::new(&substitutions);
    let mut hasher = Xxh3Default::new();
    let mut size = 0;
    let mismatch = || Error::damaged(body.path(), "the extracted text does not match the source's checksum");
    decode(document, |text| {
        let text = originals.put_back(text).ok_or_else(|| head.malformed("substitutions"))?;
        let bytes = restorer.restore(text).ok_or_else(|| head.malformed("encoding"))?;
        hasher.update(bytes);
        size += bytes.len() as u64;
        // A forged index could otherwise fill the disk before the checksum is reached.
        if size > source.size {
            return Err(mismatch());
        }
        out.write_all(bytes).map_err(Error::Output)
    })?;
    if hasher.digest128() != source.checksum {
        return Err(mismatch());
    }
    out.flush().map_err(Error::Output)?;
    Ok(size)
}

/// Hands over the physical view as UTF-8, in pieces of whole tokens.
fn decode(document: &Document, take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    // A small document in a large segment needs too few of the tokens for a table of all to pay.
    let is_small = !document.fills_index() && document.edges().body_len() < document.token_count().into();
    if is_small { decode_by_token(document, take) } else { decode_by_block(document, take) }
}

fn decode_by_token(document: &Document, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut reader = document.reader();
    let mut position = 0;
    let mut text = String::new();
    while position < document.end().0 {
        let (rank, length) = reader.rank_at(position)?;
        text += reader.token(Rank(rank))?;
        if text.len() >= PIECE {
            take(text.as_bytes())?;
            text.clear();
        }
        position += length;
    }
    take(text.as_bytes())
}

/// A block of the body, decoded as far as it can be without its neighbours.
struct Decoded {
    block: Vec<u8>,
    /// The bytes of the block that the text stands for.
    done: Range<usize>,
    text: Vec<u8>,
}

/// Decodes the blocks side by side, and then what lies between their decoded parts.
fn decode_by_block(document: &Document, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let vocabulary = Vocabulary::read(document)?;
    let Edges { first, end } = *document.edges();
    let first_block = first.position / BLOCK as u64;
    let block_count = end.position.div_ceil(BLOCK as u64) - first_block;
    // The bytes between the decoded parts of two blocks: nearly always one codeword.
    let mut seam = Vec::new();
    let mut seam_text = Vec::new();
    let mut take_seam = |mut seam: &[u8], following: &[u8]| {
        while !seam.is_empty() {
            seam_text.clear();
            vocabulary.decode(&mut seam, &mut seam_text).ok_or_else(|| malformed(document))?;
            take(&seam_text)?;
        }
        take(following)
    };
    document.threads().ordered(
        block_count as usize,
        |index| decode_block(document, &vocabulary, first_block + index as u64),
        |decoded| -> Result<()> {
            budget::heed_cancellation()?;
            let Decoded { block, done, text } = decoded?;
            seam.extend_from_slice(&block[..done.start]);
            take_seam(&seam, &text)?;
            seam.clear();
            seam.extend_from_slice(&block[done.end..]);
            Ok(())
        },
    )?;
    take_seam(&seam, &[])
}

fn decode_block(document: &Document, vocabulary: &Vocabulary, index: u64) -> Result<Decoded> {
    let Store { head, header, body, .. } = document.store();
    let Edges { first, end } = *document.edges();
    let offset = index * BLOCK as u64;
    let mut block = Vec::with_capacity(BLOCK);
    let slab_len = header.body.slab_len();
    for slab in offset / slab_len..end.position.min(offset + BLOCK as u64).div_ceil(slab_len) {
        block.append(&mut header.body.slab(header.version, head, body, slab)?);
    }
    // In a segment, the first and last blocks are shared with other documents.
    block.truncate((end.position - offset).min(BLOCK as u64) as usize);
    block.drain(..block.len().min(first.position.saturating_sub(offset) as usize));

    // The first codeword may have begun in the block before, and the last may end in the next.
    let ends_codeword = |byte: &u8| byte & LAST != 0;
    let whole_start = block.iter().position(ends_codeword).map_or(0, |at| at + 1);
    let whole_end = block.iter().rposition(ends_codeword).map_or(0, |at| at + 1);
    let mut rest = &block[whole_start..whole_end];
    let mut text = Vec::with_capacity(USUAL_RATIO * block.len());
    vocabulary.decode(&mut rest, &mut text).ok_or_else(|| malformed(document))?;
    Ok(Decoded { done: whole_start..whole_end - rest.len(), block, text })
}

fn malformed(document: &Document) -> Error {
    document.store().body.malformed("codeword")
}
