//! The commands, end to end, as a user runs them.

mod commands;
mod corpora;
mod support;
