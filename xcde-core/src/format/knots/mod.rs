//! The table of **knots**: the places where the next word is not simply the next number.
//!
//! A knot is an aside, a place with several readings, or letters that make words in more than one way,
//! with whatever overlaps it. The body records all that in silent tokens. This table repeats their
//! order, by word, so that a search need not read the body. Text between knots has no entry.
//!
//! An [`Encoder`] turns tokens into the bytes of `ops`, which [`KnotsWriter`] stores in zlib blocks.
//! A block is read back as [`Knot`]s. A [`Mark`] is the text of the token that stands for a word.

mod knot;
mod mark;
mod ops;
mod table;

pub(crate) use knot::{Knot, KnotWord, Step};
pub(crate) use mark::Mark;
pub(crate) use ops::{Block, Encoder};
pub(crate) use table::{KnotDirectory, KnotsWriter};
