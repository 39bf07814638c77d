//! The code shared by `xcde` and the classic commands. It is no API: programs use `xcde-core`.
//!
//! `dispatch` reads the arguments and runs a command, each of which has a module with its `Args` and its
//! `run`. They find their input through `source_args`, `document_args` and `targets`, print hits through
//! `hit_output`, and end with an outcome of `report`.

mod any_file;
mod batch;
mod build;
mod classic;
mod collection;
mod counting;
mod dispatch;
mod document_args;
mod extract;
mod facets;
mod hit_fields;
mod hit_format;
mod hit_line;
mod hit_output;
mod in_order;
mod info;
mod kwic;
mod output_file;
mod progress;
mod reading_args;
mod reindex;
mod report;
mod rules;
mod schema;
mod search;
mod serve;
mod size;
mod snippet_args;
mod source_args;
mod targets;
mod temporal;
mod terminal;
mod unindexed;
mod verify;
mod view;
mod xpath;

use std::ffi::OsString;
use std::process::ExitCode;

#[doc(hidden)]
pub use classic::Classic;

/// Runs `xcde` on the process's arguments.
#[doc(hidden)]
pub fn run() -> ExitCode {
    ExitCode::from(run_with(std::env::args_os().skip(1).collect()))
}

/// The same on any arguments, after the program's name. It gives the exit status.
#[doc(hidden)]
pub fn run_with(arguments: Vec<OsString>) -> u8 {
    report::finish(dispatch::run(arguments, None))
}

/// Runs one subcommand as a program of its own.
#[doc(hidden)]
pub fn run_classic(classic: Classic) -> ExitCode {
    ExitCode::from(report::finish(dispatch::run(std::env::args_os().skip(1).collect(), Some(classic))))
}
