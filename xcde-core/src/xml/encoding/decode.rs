//! Source bytes to UTF-8, strictly, noting what is needed to get the bytes back.

use encoding_rs::DecoderResult;
use foldhash::HashMap;

use super::{Encoding, Order, Recipe};
use crate::codec::cb;

pub(in crate::xml) struct Decoder {
    encoding: Encoding,
    legacy: Option<Legacy>,
    /// Still looking for the first sign that the declared encoding is the wrong one.
    suspicious: bool,
    /// That sign: an offset in the whole text, and a message.
    pub doubt: Option<(u64, String)>,
}

struct Legacy {
    decoder: encoding_rs::Decoder,
    /// Bytes fed since the last character came out.
    held: Vec<u8>,
    /// The bytes last seen for each character.
    spellings: HashMap<char, Vec<u8>>,
    edits: Vec<u8>,
    text_len: u64,
    last_edit: u64,
}

impl Decoder {
    /// With `declared`, the encoding is the file's own claim and may be doubted.
    pub(in crate::xml) fn new(encoding: Encoding, declared: bool) -> Self {
        let base = match encoding {
            Encoding::Iso(_, base) | Encoding::Other(base) => Some(base),
            _ => None,
        };
        let legacy = base.map(|base| Legacy {
            decoder: base.new_decoder_without_bom_handling(),
            held: Vec::new(),
            spellings: HashMap::default(),
            edits: Vec::new(),
            text_len: 0,
            last_edit: 0,
        });
        Self { encoding, legacy, suspicious: declared, doubt: None }
    }

    /// Appends the text of `bytes` and returns how many it used; the rest start a character. On an
    /// error, `out` holds the text before the bad bytes.
    pub(in crate::xml) fn decode(
        &mut self,
        bytes: &[u8],
        last: bool,
        out: &mut String,
    ) -> Result<usize, String> {
        let outcome = match self.encoding {
            Encoding::Utf8 => utf8(bytes, out),
            Encoding::Utf16(order) => wide(bytes, 2, order, out),
            Encoding::Utf32(order) => wide(bytes, 4, order, out),
            Encoding::Ascii => {
                let len = encoding_rs::Encoding::ascii_valid_up_to(bytes);
                utf8(&bytes[..len], out).and(if len == bytes.len() { Ok(len) } else { Err(len) })
            }
            Encoding::Iso(..) | Encoding::Other(_) => self.legacy(bytes, last, out),
        };
        let name = self.encoding.name();
        let advice = "if the file is in another encoding, correct its declaration or name the encoding with --encoding";
        match outcome {
            Ok(used) if used == bytes.len() || !last => Ok(used),
            Err(at) if at < bytes.len() => {
                Err(format!("byte 0x{:02X} is not valid {name}; {advice}", bytes[at]))
            }
            _ => Err(format!("the file ends in the middle of a {name} character; {advice}")),
        }
    }

    /// Feeds one byte at a time, which is the only way to learn which bytes made which character.
    fn legacy(&mut self, bytes: &[u8], last: bool, out: &mut String) -> Result<usize, usize> {
        let Some(legacy) = &mut self.legacy else { return Err(0) };
        let base = legacy.decoder.encoding();
        let mut buffer = [0; 16];
        let mut at = 0;
        while at < bytes.len() {
            let byte = bytes[at];
            if byte.is_ascii() && legacy.held.is_empty() && base.is_ascii_compatible() {
                let len = encoding_rs::Encoding::ascii_valid_up_to(&bytes[at..]);
                utf8(&bytes[at..at + len], out)?;
                legacy.text_len += len as u64;
                at += len;
                continue;
            }
            let is_control = matches!(self.encoding, Encoding::Iso(..)) && (0x80..0xa0).contains(&byte);
            if self.suspicious && self.doubt.is_none() && !byte.is_ascii() {
                let first = legacy.spellings.is_empty() && legacy.held.is_empty();
                self.doubt = doubt(&bytes[at..], first, is_control, self.encoding, base)
                    .map(|text| (legacy.text_len, text));
                self.suspicious = self.doubt.is_none();
            }
            legacy.held.push(byte);
            let text = match legacy.decoder.decode_to_utf8_without_replacement(&[byte], &mut buffer, false) {
                _ if is_control => &*char::from(byte).encode_utf8(&mut buffer),
                (DecoderResult::InputEmpty, _, len) => std::str::from_utf8(&buffer[..len]).map_err(|_| at)?,
                _ => return Err(at),
            };
            for c in text.chars() {
                legacy.record(c).ok_or(at)?;
                out.push(c);
            }
            at += 1;
        }
        if last {
            let (result, ..) = legacy.decoder.decode_to_utf8_without_replacement(&[], &mut buffer, true);
            if result != DecoderResult::InputEmpty {
                return Err(at);
            }
            legacy.insert(legacy.held.len());
        }
        Ok(at)
    }

    pub(in crate::xml) fn into_recipe(self) -> Recipe {
        Recipe {
            name: self.encoding.name().to_owned(),
            edits: self.legacy.map(|legacy| legacy.edits).unwrap_or_default(),
        }
    }
}

/// A file in the wrong one-byte encoding still decodes, into the wrong letters. These are the two
/// common cases; `bytes` start with a byte beyond ASCII, the `first` of the file or not.
fn doubt(
    bytes: &[u8],
    first: bool,
    is_control: bool,
    declared: Encoding,
    base: &'static encoding_rs::Encoding,
) -> Option<String> {
    let name = declared.name();
    let is_utf8 = || {
        std::str::from_utf8(bytes).map_or_else(|e| e.error_len().is_none() && e.valid_up_to() > 0, |_| true)
    };
    if first && is_utf8() {
        Some(format!(
            "the file declares {name} but looks like UTF-8; if it is, rebuild with --encoding UTF-8"
        ))
    } else {
        let byte = bytes[0];
        let windows = base.name();
        is_control.then(|| {
            format!("byte 0x{byte:02X} is a control character in {name}; if the file is {windows}, rebuild with --encoding {windows}")
        })
    }
}

impl Legacy {
    /// Notes that the held bytes spell `c`.
    fn record(&mut self, c: char) -> Option<()> {
        // In ISO-2022-JP a three-byte escape may come first. It is no part of the character.
        if self.held.len() > 3 && self.held[0] == 0x1b {
            self.insert(3);
        }
        if c.is_ascii() {
            (self.held == [c as u8]).then_some(())?;
        } else if self.spellings.get(&c) != Some(&self.held) {
            self.spellings.insert(c, self.held.clone());
            self.edit(u32::from(c), self.held.len());
        }
        self.held.clear();
        self.text_len += c.len_utf8() as u64;
        Some(())
    }

    /// Notes that the first `len` held bytes spell nothing.
    fn insert(&mut self, len: usize) {
        if len > 0 {
            self.edit(0, len);
            self.held.drain(..len);
        }
    }

    fn edit(&mut self, code: u32, len: usize) {
        cb::put(&mut self.edits, self.text_len - self.last_edit);
        cb::put(&mut self.edits, u64::from(code));
        cb::put_bytes(&mut self.edits, &self.held[..len]);
        self.last_edit = self.text_len;
    }
}

/// Like the other decoders: `Ok` with the bytes used, or `Err` with the offset of a bad one.
fn utf8(bytes: &[u8], out: &mut String) -> Result<usize, usize> {
    match simdutf8::compat::from_utf8(bytes) {
        Ok(text) => {
            out.push_str(text);
            Ok(bytes.len())
        }
        Err(error) => {
            let valid = utf8(&bytes[..error.valid_up_to()], out)?;
            if error.error_len().is_some() { Err(valid) } else { Ok(valid) }
        }
    }
}

/// UTF-16 or UTF-32, by the `width` of a code unit.
fn wide(bytes: &[u8], width: usize, order: Option<Order>, out: &mut String) -> Result<usize, usize> {
    let unit = |at: usize| {
        let (bytes, push) =
            (bytes.get(at..at + width)?.iter(), |unit: u32, &byte: &u8| unit << 8 | u32::from(byte));
        Some(if order == Some(Order::Little) { bytes.rfold(0, push) } else { bytes.fold(0, push) })
    };
    let mut at = 0;
    while let Some(first) = unit(at) {
        let (code, len) = match first {
            0xd800..0xdc00 if width == 2 => match unit(at + 2) {
                Some(low @ 0xdc00..0xe000) => (0x10000 + ((first - 0xd800) << 10) + (low - 0xdc00), 4),
                Some(_) => return Err(at),
                None => break,
            },
            _ => (first, width),
        };
        out.push(char::from_u32(code).ok_or(at)?);
        at += len;
    }
    Ok(at)
}
