//! The C API, over the public Rust APIs of `xcde-core` and `xcde-schema`. `include/xcde_lib.h` is generated from the
//! doc comments and signatures here.
//!
//! The header has, in this order, the `types`, the 42 functions of the 2002 library in `classic`, and the
//! newer ones in `additions`, `plain`, `collections`, `xpath`, `temporal` and `schemas`.
//! The rest is behind them. `boundary` is the only
//! place that reads or writes through a C pointer, and `registry` finds the state behind a console's
//! address. `hits` and `options` serve the newer functions, and `advice` puts remedies in C's terms.
//!
//! Every function has the same safety contract, which is C's usual one: a pointer is null or valid for
//! what the header says it points to. The wrappers of `boundary` stand for such pointers in the
//! signatures, so that the functions themselves are safe code.

// Exporting a symbol counts as unsafe, and the names are C's.
#![allow(unsafe_code, non_snake_case, non_camel_case_types, unreachable_pub)]

mod additions;
mod advice;
mod boundary;
mod classic;
mod collections;
mod hits;
mod options;
mod plain;
mod registry;
mod schemas;
mod temporal;
mod types;
mod xpath;
