//! The `pattern` facet: to match a text, and to [`find`] a text that some patterns match and another does
//! not.
//!
//! `parser` reads an expression over `classes` of characters. An `alphabet` makes one letter of the
//! characters that no class tells apart, and an `automaton` runs on letters. A [`Pattern`] holds all three.

mod alphabet;
mod automaton;
mod classes;
mod compiled;
mod parser;
mod search;

pub(crate) use compiled::Pattern;
pub(crate) use parser::escape;
pub(crate) use search::find;
