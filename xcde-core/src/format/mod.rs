//! The stored form of an index: one module for each structure, its writer beside its reader.
//! `docs/format.md` gives the bytes.
//!
//! Every file is a [`part::Part`]: checksummed pages and a stamp. The [`header::Header`] says where
//! everything is, [`layout::Layout`] numbers the tokens, and [`store`] opens and replaces the files
//! as a set. Readers trust nothing they read, even after its checksum has passed.

pub(crate) mod body;
mod cursors;
pub(crate) mod dictionary;
pub(crate) mod documents;
pub(crate) mod header;
#[cfg(test)]
mod large;
pub(crate) mod layout;
pub(crate) mod lists;
pub(crate) mod manifest;
pub(crate) mod part;
pub(crate) mod points;
pub(crate) mod spool;
pub(crate) mod store;
pub(crate) mod table;
pub(crate) mod tagstruct;
pub(crate) mod times;
pub(crate) mod word_map;
