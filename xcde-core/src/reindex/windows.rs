//! The parser's pace, for a feed that reads no source.
//!
//! The parser reads a window of the source at a time, and calls a checkpoint after each. Where that falls
//! shows in the index: a long text is cut there, and a word that is still open is stored in pieces.
//! [`Windows`] puts the checkpoints at the same places, so the index has the bytes of a fresh build.
//!
//! It counts the bytes of UTF-8. For a source in another encoding the places differ, and no answer does.

use crate::error::Result;
use crate::xml::{CDATA_END, CHUNK, Sink, partial_len};

pub(super) struct Windows<'a, S> {
    sink: &'a mut S,
    /// Text whose end has not been seen. Between calls it is shorter than the window.
    text: String,
    /// The bytes of the window that the sink has not been told of. That text is the first of them.
    room: usize,
    /// The bytes of the source that no checkpoint has reported as read.
    unreported: u64,
}

impl<'a, S: Sink> Windows<'a, S> {
    pub(super) fn new(sink: &'a mut S, source_size: u64) -> Self {
        Self { sink, text: String::new(), room: CHUNK, unreported: source_size }
    }

    /// The sink, for replacement text, which takes no room in the source.
    pub(super) fn sink(&mut self) -> &mut S {
        self.sink
    }

    #[inline]
    pub(super) fn push_text(&mut self, text: &str) -> Result<()> {
        self.text.push_str(text);
        while self.text.len() >= self.room {
            let in_sight = &self.text[..self.text.floor_char_boundary(self.room)];
            if let Some(len) = partial_len(in_sight) {
                self.sink.text(&self.text[..len]);
                self.text.drain(..len);
                self.room -= len;
            }
            self.next_window()?;
        }
        Ok(())
    }

    /// Ends the text, and gives the sink, which is to be told of `len` bytes of markup.
    pub(super) fn admit(&mut self, len: usize) -> Result<&mut S> {
        if !self.text.is_empty() {
            self.sink.text(&self.text);
            self.room -= self.text.len();
            self.text.clear();
        }
        while len > self.room {
            self.next_window()?;
        }
        self.room -= len;
        Ok(self.sink)
    }

    /// To be called before the end of a CDATA section, whose text the parser takes to go on until all of
    /// that is in sight.
    pub(super) fn await_cdata_end(&mut self) -> Result<()> {
        let brackets = CDATA_END.trim_end_matches('>');
        // No cut reaches into these, since it holds back as many bytes.
        self.push_text(brackets)?;
        self.text.truncate(self.text.len() - brackets.len());
        Ok(())
    }

    pub(super) fn finish(self) -> Result<()> {
        self.sink.checkpoint(self.unreported)
    }

    /// Like the parser's, the window grows by whole chunks, and by more than half of what was left.
    fn next_window(&mut self) -> Result<()> {
        let read = self.unreported.min(CHUNK as u64);
        self.unreported -= read;
        self.room += (self.room / 2 + 1).next_multiple_of(CHUNK);
        self.sink.checkpoint(read)
    }
}
