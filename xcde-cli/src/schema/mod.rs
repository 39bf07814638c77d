//! `xcde schema`. `validate` and `includes` work on schema `files`, and `types` on expressions. `verdicts` and `breaks` print
//! what the first two find.

mod breaks;
mod files;
mod includes;
mod types;
mod validate;
mod verdicts;

use std::io::Write;

use crate::report::Outcome;
use crate::terminal;

/// Validate documents, and check that a schema change is safe
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde schema validate --schema log.xsd logs/
  xcde schema includes log-1.xsd log-2.xsd --witness breaks.xml
  xcde schema member 'h, (p[1..3] & q?)' 'h q p'
  xcde schema subtype 'a, b[2..3]' 'a? & b[1..*]'

Exit status: 0 valid or yes, 1 invalid or no, 2 error, 3 undecided.")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// For reading
    Text,
    /// One JSON object a line
    Jsonl,
}

#[derive(clap::Subcommand)]
enum Command {
    Validate(validate::Args),
    Includes(includes::Args),
    /// Tell whether a word is in a conflict-free type
    #[command(
        after_help = "Examples:\n  xcde schema member 'h, (p[1..3] & q?), (x | y[2..*])?' 'h p q p y y'"
    )]
    Member {
        /// Names with , (sequence), & (interleaving), | (choice), ?, !, a[2..*] and (). - reads it from
        /// standard input
        #[arg(value_name = "TYPE")]
        expression: String,
        /// Names with spaces between them; a[1000] is a run. - reads it from standard input
        word: String,
    },
    /// Tell whether every word of one conflict-free type is in another
    #[command(after_help = "Examples:\n  xcde schema subtype 'a | b' 'b?, a?'")]
    Subtype {
        /// The smaller type, or - for standard input
        #[arg(value_name = "TYPE")]
        smaller: String,
        /// The larger type, or - for standard input
        #[arg(value_name = "TYPE")]
        larger: String,
    },
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut out = terminal::stdout_for_verdict();
    let outcome = match &args.command {
        Command::Validate(args) => validate::run(args, &mut out),
        Command::Includes(args) => includes::run(args, &mut out),
        Command::Member { expression, word } => types::member(expression, word, &mut out),
        Command::Subtype { smaller, larger } => types::subtype(smaller, larger, &mut out),
    };
    out.flush()?;
    outcome
}
