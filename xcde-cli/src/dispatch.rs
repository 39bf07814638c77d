//! From the process's arguments to the command that they name.

use std::ffi::OsString;
use std::io::Write;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use xcde_core::QueryBuilder;

use crate::build::UsualRules;
use crate::classic::Classic;
use crate::report::{Failure, Outcome, Status};
use crate::{
    build, collection, counting, extract, info, reindex, rules, schema, search, serve, temporal, verify,
    view, xpath,
};

/// Stores XML in less space, gives it back byte for byte, and searches it without unpacking
#[derive(Parser)]
#[command(name = "xcde", version, propagate_version = true, max_term_width = 100)]
#[command(after_help = "\
Examples:
  xcde build novels/
  xcde search novels/ 'eyes NEAR/5 tear*'
  xcde search novels/ --tag p --proximity 5 --word eyes --word tears -i --kwic
  xcde serve novels/
  xcde extract novels/emma.xml -o emma.xml

Exit status: 0 success, 1 no hit or a negative verdict, 2 error, 3 undecided.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

// Setting up the flags of every command would be a tenth of a quick search.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    Build(build::Args),
    Search(Box<search::Args>),
    Xpath(Box<xpath::Args>),
    Keywords(counting::keywords::Args),
    View(view::Args),
    Extract(extract::Args),
    Info(info::Args),
    Verify(verify::Args),
    Reindex(reindex::Args),
    Collection(collection::Args),
    Rules(rules::Args),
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

pub(crate) fn run(mut arguments: Vec<OsString>, classic: Option<Classic>) -> Outcome {
    let mut cli = Cli::command();
    if let Some(classic) = classic {
        arguments.insert(0, classic.subcommand().into());
        let name = classic.program();
        cli = cli.mut_subcommand(classic.subcommand(), |command| command.bin_name(name).display_name(name));
    }
    if arguments.first().is_none_or(|first| cli.find_subcommand(first).is_none()) {
        // The list of commands needs their descriptions.
        cli.build();
    }
    // The query's arguments depend on their order, which clap does not keep. They are taken out first.
    let (query, others) = if has_query(&arguments) {
        QueryBuilder::parse_known(&arguments)?
    } else {
        (QueryBuilder::default(), arguments.iter().collect())
    };
    match parse(cli, others) {
        Ok(command) => execute(command, query, classic),
        Err(error) => usage(&error),
    }
}

/// Whether the arguments are those of a search, and do not start by asking for its help.
fn has_query(arguments: &[OsString]) -> bool {
    let is_search = arguments.first().is_some_and(|first| first == "search");
    let wants_help = arguments.get(1).is_some_and(|second| second == "--help" || second == "-h");
    is_search && !wants_help
}

fn parse(cli: clap::Command, arguments: Vec<&OsString>) -> Result<Command, clap::Error> {
    let program = OsString::from("xcde");
    let matches = cli.try_get_matches_from(std::iter::once(&program).chain(arguments))?;
    Ok(Cli::from_arg_matches(&matches)?.command)
}

fn execute(command: Command, query: QueryBuilder, classic: Option<Classic>) -> Outcome {
    match command {
        Command::Build(args) if classic.is_some() => build::run(&args, UsualRules::Plain),
        Command::Build(args) => build::run(&args, UsualRules::KeptOrAuto),
        Command::Search(args) => search::run(&args, query),
        Command::Xpath(args) => xpath::run(&args),
        Command::Keywords(args) => counting::keywords::run(&args),
        Command::View(args) => view::run(&args),
        Command::Extract(args) => extract::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Reindex(args) => reindex::run(&args),
        Command::Collection(args) => collection::run(&args),
        Command::Rules(args) => rules::run(&args),
        Command::Serve(args) => serve::run(&args),
        Command::Temporal(args) => temporal::run(&args),
        Command::Schema(args) => schema::run(&args),
        Command::Completions { shell } => print_completions(shell),
    }
}

fn print_completions(shell: clap_complete::Shell) -> Outcome {
    // The generator panics if it cannot write, so it is given memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "xcde", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(Status::Success)
}

/// Prints help in full, and turns any other complaint of clap's into one line.
fn usage(error: &clap::Error) -> Outcome {
    let was_asked_for = !error.use_stderr();
    if was_asked_for || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        error.print()?;
        return Ok(if was_asked_for { Status::Success } else { Status::Error });
    }
    let text = error.to_string();
    let mut sentences = Vec::new();
    for paragraph in text.trim_start_matches("error: ").split("\n\n") {
        if paragraph.starts_with("Usage:") || paragraph.starts_with("For more") {
            break;
        }
        let words: Vec<&str> = paragraph.split_whitespace().collect();
        sentences.push(words.join(" "));
    }
    Err(Failure::Message(format!("{}; see --help", sentences.join("; "))))
}
