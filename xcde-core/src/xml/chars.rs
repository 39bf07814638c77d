//! XML's character classes, and the names that are made of them.

use super::fault::Cause;
use crate::error::excerpt;

/// A byte-order mark, once decoded.
pub(super) const BYTE_ORDER_MARK: &str = "\u{feff}";

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// Whether XML 1.0 allows the character at all.
#[inline]
pub(super) fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// The offset of the first character that fails [`is_char`].
pub(super) fn find_forbidden(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    [find_control(bytes), find_noncharacter(bytes)].into_iter().flatten().min()
}

/// The first control character other than white space.
fn find_control(bytes: &[u8]) -> Option<usize> {
    /// The bytes tested together. There is no early exit among them, so that the compiler can
    /// vectorise the test.
    const STRIDE: usize = 128;
    let is_control = |byte: u8| byte < b' ' && !is_space(byte);
    let has_control = |chunk: &[u8]| chunk.iter().fold(false, |found, &byte| found | is_control(byte));
    let chunk = bytes.chunks(STRIDE).position(has_control)?;
    (chunk * STRIDE..bytes.len()).find(|&at| is_control(bytes[at]))
}

/// The first U+FFFE or U+FFFF, which in UTF-8 are EF BF BE and EF BF BF.
fn find_noncharacter(utf8: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(utf8, b"\xef\xbf").find(|&at| utf8[at + 2] >= 0xbe)
}

pub(crate) fn is_name_start(c: char) -> bool {
    matches!(c,
        'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
        | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}'
        | '\u{200c}' | '\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
        | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

/// Whether a text is a name in XML 1.0, fifth edition. It may have colons.
#[inline]
pub fn is_xml_name(text: &str) -> bool {
    text.starts_with(is_name_start) && is_xml_name_token(text)
}

/// Whether a text is one or more of the characters that a name can have.
#[inline]
pub fn is_xml_name_token(text: &str) -> bool {
    !text.is_empty() && name_len(text) == text.len()
}

/// For each byte, whether it is simple: a name character in ASCII, other than the colon. Most names
/// have no others, and are measured without decoding.
const IS_SIMPLE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

/// The length of the simple name characters at the start of `bytes`.
#[inline]
fn simple_len(bytes: &[u8]) -> usize {
    bytes.iter().position(|&byte| !IS_SIMPLE[usize::from(byte)]).unwrap_or(bytes.len())
}

/// Whether a name may go on with this byte, which is not simple.
#[inline]
fn may_continue_name(byte: Option<&u8>) -> bool {
    matches!(byte, Some(b':' | 0x80..))
}

/// The length of the name at the start of `bytes`, if there is one and it is all simple characters.
#[inline(always)]
pub(super) fn simple_name_len(bytes: &[u8]) -> Option<usize> {
    let len = simple_len(bytes);
    // The simple characters that cannot start a name are `-`, `.` and the digits, and they are the lowest.
    let starts_well = len > 0 && bytes[0] > b'9';
    if starts_well && !may_continue_name(bytes.get(len)) { Some(len) } else { None }
}

/// The length of the name characters at the start of `text`.
#[inline]
pub(crate) fn name_len(text: &str) -> usize {
    let simple = simple_len(text.as_bytes());
    if !may_continue_name(text.as_bytes().get(simple)) {
        return simple;
    }
    match text[simple..].find(|c| !is_name_char(c)) {
        Some(more) => simple + more,
        None => text.len(),
    }
}

/// The prefix and local part of a name that has a colon, which Namespaces allows only between the two.
#[inline]
pub(super) fn split_qualified_name(name: &str) -> Result<Option<(&str, &str)>, Cause> {
    let Some(colon) = name.bytes().position(|byte| byte == b':') else { return Ok(None) };
    let prefix = &name[..colon];
    let local = &name[colon + 1..];
    if prefix.is_empty() || !local.starts_with(is_name_start) || local.contains(':') {
        let name = excerpt(name);
        let message =
            format!("`{name}` is not a qualified name: a colon must stand between a prefix and a local name");
        return Err(message.into());
    }
    Ok(Some((prefix, local)))
}
