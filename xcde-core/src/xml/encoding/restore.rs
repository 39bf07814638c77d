//! UTF-8 text back to the source's own bytes.

use foldhash::HashMap;

use super::Recipe;
use crate::codec::cb;

/// Follows a [`Recipe`] through a text given piece by piece.
///
/// Each edit is a gap in bytes of text since the previous edit, a code point and a byte string. It
/// says that from there on this character is written as those bytes or, for code point 0, that those
/// bytes are inserted there. ASCII is written as itself.
pub(crate) struct Restorer<'a> {
    name: &'a str,
    edits: cb::Reader<'a>,
    /// Bytes of text until the next edit, if there is one.
    until_edit: Option<u64>,
    spellings: HashMap<char, &'a [u8]>,
    out: Vec<u8>,
}

impl<'a> Restorer<'a> {
    pub(crate) fn new(recipe: &'a Recipe) -> Self {
        let mut edits = cb::Reader(&recipe.edits);
        let until_edit = edits.u64();
        Self { name: &recipe.name, edits, until_edit, spellings: HashMap::default(), out: Vec::new() }
    }

    /// The source bytes of the next piece, which holds whole characters. `None` if the recipe does
    /// not fit the text.
    pub(crate) fn restore<'s>(&'s mut self, utf8: &'s [u8]) -> Option<&'s [u8]> {
        if self.name == "UTF-8" {
            return Some(utf8);
        }
        let text = simdutf8::basic::from_utf8(utf8).ok()?;
        self.out.clear();
        match self.name {
            "UTF-16LE" => self.out.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            "UTF-16BE" => self.out.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            "UTF-32LE" => self.out.extend(text.chars().flat_map(|c| u32::from(c).to_le_bytes())),
            "UTF-32BE" => self.out.extend(text.chars().flat_map(|c| u32::from(c).to_be_bytes())),
            _ => self.edit(text)?,
        }
        Some(&self.out)
    }

    fn edit(&mut self, mut text: &str) -> Option<()> {
        while let Some(gap) = self.until_edit.filter(|&gap| gap <= text.len() as u64) {
            let (before, after) = text.split_at_checked(gap as usize)?;
            self.spell(before)?;
            match (char::from_u32(self.edits.int()?)?, self.edits.bytes()?) {
                ('\0', bytes) => self.out.extend_from_slice(bytes),
                (c, bytes) => _ = self.spellings.insert(c, bytes),
            }
            (self.until_edit, text) = (self.edits.u64(), after);
        }
        self.until_edit = self.until_edit.map(|gap| gap - text.len() as u64);
        self.spell(text)
    }

    fn spell(&mut self, text: &str) -> Option<()> {
        for c in text.chars() {
            match c.is_ascii() {
                true => self.out.push(c as u8),
                false => self.out.extend_from_slice(self.spellings.get(&c)?),
            }
        }
        Some(())
    }
}
