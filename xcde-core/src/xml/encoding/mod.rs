//! Character encodings: naming and detecting them here, `decode` on the way in and `restore` on
//! the way out.
//!
//! A legacy encoding is never restored with an encoder, because several byte sequences can mean one
//! character and encoders change between releases. The decoder writes down the bytes it saw for each
//! character, and that [`Recipe`] is stored in the index.

mod decode;
mod restore;

pub(super) use decode::Decoder;
pub(crate) use restore::Restorer;

use super::chars::Scanner;
use super::markup::{self, Declaration};
use super::{Step, fault};
use crate::error::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    /// The byte order is `None` until the file shows it.
    Utf16(Option<Order>),
    Utf32(Option<Order>),
    Ascii,
    /// An ISO set that the web's standard replaces by a Windows superset: its name, and that superset.
    Iso(&'static str, &'static encoding_rs::Encoding),
    Other(&'static encoding_rs::Encoding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Little,
    Big,
}

/// How to turn the UTF-8 text of a document back into its source bytes.
#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    /// The encoding's name. Those of Unicode tell the whole recipe.
    pub name: String,
    /// For any other: the edits that [`Restorer`] describes.
    pub edits: Vec<u8>,
}

impl Encoding {
    pub(crate) fn for_label(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        let bare = label.replace(['-', '_'], "");
        let known = match bare.as_str() {
            "utf16" | "ucs2" | "iso10646ucs2" | "unicode" => return Some(Self::Utf16(None)),
            "utf32" | "ucs4" | "iso10646ucs4" => return Some(Self::Utf32(None)),
            "utf16le" => return Some(Self::Utf16(Some(Order::Little))),
            "utf16be" => return Some(Self::Utf16(Some(Order::Big))),
            "utf32le" => return Some(Self::Utf32(Some(Order::Little))),
            "utf32be" => return Some(Self::Utf32(Some(Order::Big))),
            "ascii" | "usascii" | "ansix3.41968" => return Some(Self::Ascii),
            "cp932" => encoding_rs::SHIFT_JIS,
            "cp936" => encoding_rs::GBK,
            "cp949" => encoding_rs::EUC_KR,
            "cp950" => encoding_rs::BIG5,
            "cp874" => encoding_rs::WINDOWS_874,
            "eucjp" => encoding_rs::EUC_JP,
            "euckr" => encoding_rs::EUC_KR,
            "iso2022jp" => encoding_rs::ISO_2022_JP,
            "shiftjis" => encoding_rs::SHIFT_JIS,
            "macroman" => encoding_rs::MACINTOSH,
            "latin9" => encoding_rs::ISO_8859_15,
            _ => [label.replace('_', "-"), label, bare.clone()]
                .iter()
                .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))?,
        };
        Some(match known.name() {
            "UTF-8" => Self::Utf8,
            "UTF-16LE" | "UTF-16BE" => Self::Utf16(None),
            "windows-1252" if !bare.ends_with("1252") => Self::Iso("ISO-8859-1", known),
            "windows-1254" if !bare.ends_with("1254") => Self::Iso("ISO-8859-9", known),
            "windows-874" if !bare.ends_with("874") => Self::Iso("ISO-8859-11", known),
            _ => Self::Other(known),
        })
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16(Some(Order::Little)) => "UTF-16LE",
            Self::Utf16(_) => "UTF-16BE",
            Self::Utf32(Some(Order::Little)) => "UTF-32LE",
            Self::Utf32(_) => "UTF-32BE",
            Self::Ascii => "US-ASCII",
            Self::Iso(name, _) => name,
            Self::Other(encoding) => encoding.name(),
        }
    }

    fn is_wide(self) -> bool {
        matches!(self, Self::Utf16(_) | Self::Utf32(_))
    }

    /// Whether a file that looks like `seen` can be what this name says.
    fn admits(self, seen: Self) -> bool {
        self == seen
            || matches!(
                (self, seen),
                (Self::Utf16(None), Self::Utf16(_)) | (Self::Utf32(None), Self::Utf32(_))
            )
    }
}

/// What the first bytes of a file prove: a byte-order mark, or a `<` in a wide encoding.
fn signature(start: &[u8]) -> Option<Encoding> {
    Some(match start {
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, b'<', ..] => Encoding::Utf32(Some(Order::Big)),
        [0xff, 0xfe, 0, 0, ..] | [b'<', 0, 0, 0, ..] => Encoding::Utf32(Some(Order::Little)),
        [0xfe, 0xff, ..] | [0, b'<', ..] => Encoding::Utf16(Some(Order::Big)),
        [0xff, 0xfe, ..] | [b'<', 0, ..] => Encoding::Utf16(Some(Order::Little)),
        [0xef, 0xbb, 0xbf, ..] => Encoding::Utf8,
        _ => return None,
    })
}

/// Enough of the start of a file, decoded, to read its declaration.
pub(super) fn preview(start: &[u8]) -> String {
    let mut text = String::new();
    // What does not decode is past the declaration, and is reported when it is reached.
    let _ = Decoder::new(signature(start).unwrap_or(Encoding::Utf8), false).decode(start, false, &mut text);
    text
}

/// The encoding of a file that opens with `start`. A fault is an offset in its [`preview`].
pub(super) fn detect(start: &[u8], forced: Option<Encoding>, kind: Declaration) -> Step<Encoding> {
    let seen = signature(start);
    if let Some(forced) = forced {
        return Ok(seen.filter(|&seen| forced.admits(seen)).unwrap_or(forced));
    }
    // A declaration is ASCII, so it ends at the first byte that is `>` in any encoding.
    let end = memchr::memchr(b'>', start).map_or(start.len(), |at| start.len().min(at + 4));
    let text = preview(&start[..end]);
    let mut scanner = Scanner::new(&text, 0);
    scanner.eat("\u{feff}");
    let declared = match markup::starts_declaration(scanner.rest()) {
        true => markup::declaration(&mut scanner, kind)?.encoding,
        false => None,
    };
    let Some((label, at)) = declared else {
        return Ok(seen.unwrap_or(Encoding::Utf8));
    };
    let shown = excerpt(label);
    match (Encoding::for_label(label), seen) {
        (None, _) => fault(
            at,
            format!(
                "the encoding `{shown}` is not supported; if it has another name, give that with --encoding"
            ),
        ),
        (Some(named), Some(seen)) if named.admits(seen) => Ok(seen),
        (Some(_), Some(seen)) => {
            let seen = seen.name();
            fault(
                at,
                format!(
                    "the file declares the encoding {shown} but starts as {seen}; correct the declaration or use --encoding {seen}"
                ),
            )
        }
        (Some(named), None) if named.is_wide() => fault(
            at,
            format!(
                "the file declares the encoding {shown} but is not written in it; correct the declaration or use --encoding, as in --encoding UTF-8"
            ),
        ),
        (Some(named), None) => Ok(named),
    }
}
