//! Plain text: what a word is, how spellings are folded together, and how patterns match tokens.

mod config;
mod entities;
pub(crate) mod fold;
pub(crate) mod matcher;
pub(crate) mod pattern;
mod regex;
pub(crate) mod sort_key;
pub(crate) mod words;

pub(crate) use entities::standard_entity;
