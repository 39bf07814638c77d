//! Searching through markup, against a slow reference that lists every reading of a document.
//!
//! `generate` makes a tree and `write` its source. `roles` says what the rules make of each element, `gaps`
//! what lies between two pieces of text, `reference` which words each reading has, and `answers` what a
//! query must and may find. `check` holds the engine to that, and `shrink` makes a failure small.

mod agreement;
mod answers;
mod cases;
mod check;
mod damage;
mod gaps;
mod generate;
mod queries;
mod reference;
mod roles;
mod scale;
mod shrink;
#[expect(dead_code, reason = "the engine's tests use the rest")]
#[path = "../engine/support.rs"]
mod support;
mod write;
