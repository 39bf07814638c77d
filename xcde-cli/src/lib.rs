//! The code shared by `xcde` and the classic commands. It is no API: programs use `xcde-core`.

mod advice;
mod build;
mod collection;
mod debug_files;
mod extract;
mod hit_line;
mod hit_output;
mod info;
mod report;
mod schema;
mod search;
mod serve;
mod settings;
mod targets;
mod temporal;
mod view;
mod xpath;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use xcde_core::QueryBuilder;

use report::{Failure, Outcome, Status};

/// Stores XML in less space, gives it back byte for byte, and searches it without unpacking
#[derive(Parser)]
#[command(name = "xcde", version, propagate_version = true, max_term_width = 100)]
#[command(after_help = "\
Examples:
  xcde build novels/
  xcde search novels/ --tag p --proximity 5 --word eyes --word tears -i --kwic
  xcde serve novels/
  xcde extract novels/emma.xml -o emma.xml

Exit status: 0 success, 1 no hit or a negative verdict, 2 error, 3 undecided.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Args),
    Search(search::Args),
    Xpath(xpath::Args),
    View(view::Args),
    Extract(extract::Args),
    Info(info::Args),
    Verify(info::VerifyArgs),
    Collection(collection::Args),
    Serve(serve::Args),
    Temporal(temporal::Args),
    Schema(schema::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  xcde completions bash > ~/.local/share/bash-completion/completions/xcde"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs `xcde` on the process's arguments.
#[doc(hidden)]
pub fn run() -> ExitCode {
    report::finish(dispatch(None))
}

/// Runs one subcommand as a program of its own.
#[doc(hidden)]
pub fn run_classic(program: &'static str, subcommand: &'static str) -> ExitCode {
    report::finish(dispatch(Some((program, subcommand))))
}

fn dispatch(classic: Option<(&'static str, &'static str)>) -> Outcome {
    let mut arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let mut cli = Cli::command();
    if let Some((program, subcommand)) = classic {
        arguments.insert(0, subcommand.into());
        cli = cli.mut_subcommand(subcommand, |command| command.bin_name(program).display_name(program));
    }
    // The query's arguments depend on their order, which clap does not keep. They are taken out first.
    let wants_help =
        arguments.iter().skip(1).take(1).any(|argument| argument == "--help" || argument == "-h");
    let (query, others) = match arguments.first() {
        Some(first) if first == "search" && !wants_help => QueryBuilder::parse_known(&arguments)?,
        _ => (QueryBuilder::default(), arguments.iter().collect()),
    };
    let program = OsString::from("xcde");
    let matches = cli.try_get_matches_from(std::iter::once(&program).chain(others));
    match matches.and_then(|matches| Cli::from_arg_matches(&matches)).map(|cli| cli.command) {
        Ok(Command::Build(args)) => build::run(&args),
        Ok(Command::Search(args)) => search::run(&args, &query.build()?),
        Ok(Command::Xpath(args)) => xpath::run(&args),
        Ok(Command::View(args)) => view::run(&args),
        Ok(Command::Extract(args)) => extract::run(&args),
        Ok(Command::Info(args)) => info::run(&args),
        Ok(Command::Verify(args)) => info::verify(&args),
        Ok(Command::Collection(args)) => collection::run(&args),
        Ok(Command::Serve(args)) => serve::run(&args),
        Ok(Command::Temporal(args)) => temporal::run(&args),
        Ok(Command::Schema(args)) => schema::run(&args),
        Ok(Command::Completions { shell }) => {
            // The generator panics if it cannot write, so it is given memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "xcde", &mut script);
            std::io::stdout().write_all(&script)?;
            Ok(Status::Success)
        }
        Err(error) => usage(&error),
    }
}

/// Prints help in full, and turns any other complaint of clap's into one line.
fn usage(error: &clap::Error) -> Outcome {
    if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        error.print()?;
        return Ok(if error.use_stderr() { Status::Error } else { Status::Success });
    }
    let text = error.to_string();
    let paragraphs = text
        .trim_start_matches("error: ")
        .split("\n\n")
        .take_while(|text| !text.starts_with("Usage:") && !text.starts_with("For more"));
    let sentences: Vec<String> =
        paragraphs.map(|text| Vec::from_iter(text.split_whitespace()).join(" ")).collect();
    Err(Failure::Message(format!("{}; see --help", sentences.join("; "))))
}
