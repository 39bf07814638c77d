//! Strict decoders for ASCII and the UTFs, which keep no state.
//!
//! Each appends the text of `bytes` to `out`, and gives the number that it used: the rest are the start of
//! a character. After a [`BadByte`], `out` holds the text before it.

use std::ops::Range;

use super::names::ByteOrder;

/// The offset at which bytes stop making sense in their encoding.
pub(super) struct BadByte {
    pub at: usize,
}

/// In UTF-16, a character past U+FFFF is one unit from each of these ranges, with ten bits in each.
const HIGH_SURROGATES: Range<u32> = 0xd800..0xdc00;
const LOW_SURROGATES: Range<u32> = 0xdc00..0xe000;

/// Appends the ASCII that `bytes` start with, and gives its length.
pub(super) fn ascii_prefix(bytes: &[u8], out: &mut String) -> Result<usize, BadByte> {
    let len = encoding_rs::Encoding::ascii_valid_up_to(bytes);
    utf8(&bytes[..len], out)
}

pub(super) fn ascii(bytes: &[u8], out: &mut String) -> Result<usize, BadByte> {
    let len = ascii_prefix(bytes, out)?;
    if len == bytes.len() { Ok(len) } else { Err(BadByte { at: len }) }
}

pub(super) fn utf8(bytes: &[u8], out: &mut String) -> Result<usize, BadByte> {
    match simdutf8::compat::from_utf8(bytes) {
        Ok(text) => {
            out.push_str(text);
            Ok(bytes.len())
        }
        Err(error) => {
            let valid_len = utf8(&bytes[..error.valid_up_to()], out)?;
            let is_only_cut_short = error.error_len().is_none();
            if is_only_cut_short { Ok(valid_len) } else { Err(BadByte { at: valid_len }) }
        }
    }
}

pub(super) fn utf16(bytes: &[u8], order: Option<ByteOrder>, out: &mut String) -> Result<usize, BadByte> {
    const UNIT: usize = size_of::<u16>();
    let unit_at = |at: usize| {
        let unit = *bytes.get(at..)?.first_chunk()?;
        let is_little = order == Some(ByteOrder::Little);
        Some(u32::from(if is_little { u16::from_le_bytes(unit) } else { u16::from_be_bytes(unit) }))
    };
    let mut at = 0;
    while let Some(first) = unit_at(at) {
        let mut code = first;
        let mut len = UNIT;
        if HIGH_SURROGATES.contains(&first) {
            let Some(second) = unit_at(at + UNIT) else { break };
            if !LOW_SURROGATES.contains(&second) {
                return Err(BadByte { at });
            }
            code = 0x10000 + ((first - HIGH_SURROGATES.start) << 10) + (second - LOW_SURROGATES.start);
            len += UNIT;
        }
        out.push(char::from_u32(code).ok_or(BadByte { at })?);
        at += len;
    }
    Ok(at)
}

pub(super) fn utf32(bytes: &[u8], order: Option<ByteOrder>, out: &mut String) -> Result<usize, BadByte> {
    let is_little = order == Some(ByteOrder::Little);
    let (units, _) = bytes.as_chunks();
    let mut at = 0;
    for &unit in units {
        let code = if is_little { u32::from_le_bytes(unit) } else { u32::from_be_bytes(unit) };
        out.push(char::from_u32(code).ok_or(BadByte { at })?);
        at += unit.len();
    }
    Ok(at)
}
