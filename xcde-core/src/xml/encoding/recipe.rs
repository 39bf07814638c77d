//! How UTF-8 text goes back to the source's own bytes. An [`EditWriter`] makes the edits of a [`Recipe`],
//! and a [`Restorer`] follows them.
//!
//! Each edit is a gap in bytes of text since the previous edit, a code point and a byte string. It
//! says that from there on this character is written as those bytes or, for [`INSERTION`], that those
//! bytes are inserted there. ASCII is written as itself.

use foldhash::HashMap;

use crate::codec::cb;

/// The character of an edit that inserts bytes. Being ASCII, it never needs a spelling of its own.
const INSERTION: char = '\0';

#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    /// The encoding's name. Those of Unicode tell the whole recipe.
    pub name: String,
    /// For any other: the edits.
    pub edits: Vec<u8>,
}

/// Offsets are in the whole text, and must not go backwards.
#[derive(Default)]
pub(super) struct EditWriter {
    bytes: Vec<u8>,
    last_offset: u64,
}

impl EditWriter {
    /// From `offset` on, `c` is written as `spelling`.
    pub(super) fn respell(&mut self, offset: u64, c: char, spelling: &[u8]) {
        cb::put(&mut self.bytes, offset - self.last_offset);
        cb::put(&mut self.bytes, u64::from(c));
        cb::put_bytes(&mut self.bytes, spelling);
        self.last_offset = offset;
    }

    /// At `offset`, the source has bytes that stand for no text.
    pub(super) fn insert(&mut self, offset: u64, bytes: &[u8]) {
        self.respell(offset, INSERTION, bytes);
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

/// Follows a [`Recipe`] through a text given piece by piece.
pub(crate) struct Restorer<'a> {
    name: &'a str,
    /// It stands just after the gap of the next edit.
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
        // The name is as the index stores it. Any other needs no table, and so need not be a known one.
        match self.name {
            "UTF-16LE" => self.out.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            "UTF-16BE" => self.out.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            "UTF-32LE" => self.out.extend(text.chars().flat_map(|c| u32::from(c).to_le_bytes())),
            "UTF-32BE" => self.out.extend(text.chars().flat_map(|c| u32::from(c).to_be_bytes())),
            _ => self.spell_with_edits(text)?,
        }
        Some(&self.out)
    }

    fn spell_with_edits(&mut self, mut text: &str) -> Option<()> {
        // An edit at the very end of the piece is applied now, since no other piece may follow.
        while let Some(gap) = self.until_edit
            && gap <= text.len() as u64
        {
            let (before, after) = text.split_at_checked(gap as usize)?;
            self.spell(before)?;
            self.apply_edit()?;
            text = after;
        }
        if let Some(gap) = &mut self.until_edit {
            *gap -= text.len() as u64;
        }
        self.spell(text)
    }

    fn apply_edit(&mut self) -> Option<()> {
        let c = char::from_u32(self.edits.int()?)?;
        let bytes = self.edits.bytes()?;
        if c == INSERTION {
            self.out.extend_from_slice(bytes);
        } else {
            self.spellings.insert(c, bytes);
        }
        self.until_edit = self.edits.u64();
        Some(())
    }

    /// Writes a text that has no edit inside it.
    fn spell(&mut self, text: &str) -> Option<()> {
        for c in text.chars() {
            if c.is_ascii() {
                self.out.push(c as u8);
            } else {
                self.out.extend_from_slice(self.spellings.get(&c)?);
            }
        }
        Some(())
    }
}
