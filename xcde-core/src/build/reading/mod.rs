//! The first pass under rules that give roles to markup.
//!
//! Which words some letters belong to can depend on much that follows them. So the `tokenizer` holds
//! its tokens back in a `queue` until no word is open, while `elements` tracks the asides and readings
//! that tags open and close. What is held is then drawn as an `outline`, in which `words` finds the
//! words of every reading, and `release` writes it to the stream with the silent tokens that record them.
//! Ordinary prose bypasses all this.

mod elements;
mod outline;
mod queue;
mod release;
mod tokenizer;
mod words;

pub(super) use tokenizer::ReadingTokenizer;
