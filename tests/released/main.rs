//! What the releases promised, checked against today's code. `docs/development.md` says what is pinned
//! and what to add at a release. The C library's promises are checked in `tests/c`.
#![cfg(target_os = "linux")]

mod api;
mod formats;
mod ledger;
mod support;
mod transcripts;
mod writer;
