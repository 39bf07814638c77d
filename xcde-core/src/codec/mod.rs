//! Byte-level codes. Nothing here knows about XML or about the files of an index.

pub(crate) mod bits;
pub(crate) mod cb;
mod cb_vectors;
pub(crate) mod elias_fano;
pub(crate) mod huffman;
pub(crate) mod planes;
pub(crate) mod zlib;
