//! The commands, end to end, as a user runs them.

mod advice;
mod collections;
mod commands;
mod conformance;
mod corpora;
#[cfg(target_os = "linux")]
mod crashes;
mod files;
#[cfg(target_os = "linux")]
mod limits;
mod reading;
mod reindex;
mod rules;
mod schema;
mod serve;
mod support;
mod temporal;
