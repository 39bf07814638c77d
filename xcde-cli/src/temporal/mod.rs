//! `xcde temporal`. `query`, `slice` and `index` share the flags of `time_args`, and `hits` prints what a
//! query finds.

mod hits;
mod index;
mod query;
mod slice;
mod time_args;

use crate::report::Outcome;

/// Query and slice documents that hold their own history
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde temporal query acts/ '//comma[ft:contains(., \"fee\")]' --valid 2006-06-01 --transaction today
  xcde temporal slice act.xml --valid 2006-06-01 --transaction 2005-01-01
  xcde temporal query people.xml '//person[occupation]' --profile tei --valid 1880..1889")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Query(query::Args),
    Slice(slice::Args),
    Index(index::Args),
}

pub(crate) fn run(args: &Args) -> Outcome {
    match &args.command {
        Command::Query(args) => query::run(args),
        Command::Slice(args) => slice::run(args),
        Command::Index(args) => index::run(args),
    }
}
