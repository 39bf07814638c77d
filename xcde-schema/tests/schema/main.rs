//! The crate through its public API, against enumeration, the `regex` crate and xmllint.

mod breaks;
mod changes;
mod errors;
mod generate;
mod limits;
mod models;
mod support;
mod types;
mod validation;
mod xmllint;
