//! `xcde search`.

use std::io::Write;
use std::sync::LazyLock;

use rayon::prelude::*;
use xcde_core::{Document, Query, Span};

use crate::build;
use crate::hit_output::{Form, Printer};
use crate::report::{self, Outcome, Result, Status};
use crate::targets::{Opened, Selection, Target};
use crate::view::SnippetArgs;

/// Documents that are opened and searched side by side before their hits are printed.
const AT_ONCE: usize = 128;
const FEW_HITS: u64 = 2048;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// One JSON object a line
    Jsonl,
    /// A table with a header row
    Csv,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Grouping {
    /// Document
    Doc,
}

/// Find words and elements
///
/// Each hit is printed as DOC START END, which `xcde view -` reads.
#[derive(clap::Args)]
#[command(override_usage = "xcde search [OPTIONS] <DOC>... <QUERY>")]
#[command(group = clap::ArgGroup::new("form").multiple(false))]
#[command(after_help = "\
Query: tags, outermost first, and then words in any order.
  --tag PATTERN            An element, inside the one before
    --xml_dist N             exactly N levels below it (1 is a child)
    --withattr ATTRIBUTE     that has this attribute
    --withoutattr ATTRIBUTE  that has no such attribute
  --word PATTERN           A word. A hit is a smallest window that holds all the words
  --phrase TEXT            Consecutive words, in order
  --proximity N            The first and last word of a hit are at most N words apart
  -i                       Ignore case and accents in all the words

  PATTERN    [MODE] TEXT [--xml_nocase] [--xml_noaccent]
  MODE       --xml_exact (the default), --xml_prefix, --xml_suffix, --xml_contained,
             --xml_regexp, --xml_error K (up to K wrong characters); for a value also
             --xml_token_exact, --xml_token_prefix, --xml_token_suffix
  ATTRIBUTE  PATTERN [--value PATTERN], or --xml_anyvalue PATTERN for a value under any name

Examples:
  xcde search play.xml --word bell --kwic
  xcde search novels/ --tag p --proximity 5 --word eyes --word --xml_prefix tear -i --count
  xcde search play.xml --tag sp --withattr who --value --xml_token_exact '#keeper' --tag l --snippets
  xcde search --build corpus/ --phrase 'rings the bell' --format csv > hits.csv")]
pub(crate) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Print only the total number of hits
    #[arg(long, group = "form")]
    count: bool,
    /// Print the number of hits in each document that has some
    #[arg(long, group = "form", value_enum, value_name = "WHAT")]
    count_by: Option<Grouping>,
    /// Print each hit as an aligned concordance line
    #[arg(long, group = "form")]
    kwic: bool,
    /// Print each hit as a well-formed snippet
    #[arg(long, group = "form")]
    snippets: bool,
    /// Print each hit with its positions, source line, element path and context
    #[arg(long, group = "form", value_enum)]
    format: Option<Format>,
    /// Stop after this many hits
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Words to show on each side of a hit [default: 10, and 5 for --kwic]
    #[arg(long, value_name = "N")]
    context: Option<u64>,
    #[command(flatten)]
    snippet: SnippetArgs,
    /// First build the indexes that are missing or older than their source
    #[arg(long)]
    build: bool,
}

pub(crate) fn run(args: &Args, query: &Query) -> Outcome {
    let mut status = if args.build { build::refresh(&args.selection.paths)? } else { Status::Success };
    let mut documents = args.selection.targets()?;
    if status == Status::Error {
        // The failed builds have been reported once already.
        documents.retain(|target| !matches!(target, Target::Document(path) if Document::open(path).is_err()));
    }
    let (hits, searched) =
        if args.count { count(&documents, query, args.limit)? } else { list(&documents, query, args)? };
    status = status.max(searched);
    if args.count && status == Status::Success {
        writeln!(std::io::stdout(), "{hits}")?;
    }
    Ok(status.max(if hits == 0 { Status::NoHit } else { Status::Success }))
}

fn count(documents: &[Target], query: &Query, limit: Option<u64>) -> Result<(u64, Status)> {
    let count_in = |target: &Target| -> Result<u64> {
        let opened = target.open()?;
        let mut count = 0;
        let Some(limit) = limit else { return opened.count(query) };
        let tally = |_: &_, _| {
            count += 1;
            Ok(())
        };
        opened.each_hit(query, limit, tally).map(|()| count)
    };
    let counts = side_by_side(documents, count_in);
    let mut total = 0;
    let mut status = Status::Success;
    for count in counts {
        status = status.max(report::carry_on(count.map(|count| total += count))?);
    }
    Ok((total.min(limit.unwrap_or(u64::MAX)), status))
}

fn list(documents: &[Target], query: &Query, args: &Args) -> Result<(u64, Status)> {
    let context = args.context.unwrap_or(if args.kwic { 5 } else { 10 });
    let form = match args.format {
        Some(Format::Jsonl) => Form::Jsonl,
        Some(Format::Csv) => Form::Csv,
        None if args.count_by.is_some() => Form::Counts(None),
        None if args.kwic => Form::kwic(documents),
        None if args.snippets => Form::Snippets(args.snippet),
        None => Form::Positions,
    };
    args.snippet.expect_snippets(args.snippets)?;
    let mut printer = Printer::new(form)?;
    let limit = args.limit.unwrap_or(u64::MAX);
    let mut hits = 0;
    let mut status = Status::Success;
    for some in documents.chunks(AT_ONCE) {
        let remaining = limit - hits;
        for (target, ahead) in
            some.iter().zip(side_by_side(some, |target| search_ahead(target, query, remaining)))
        {
            if hits == limit {
                break;
            }
            let remaining = limit - hits;
            let mut print =
                |document: &Document, hit: Span| printer.print(document, hit, context).map(|()| hits += 1);
            let outcome = ahead.and_then(|(opened, found)| match (&opened, found) {
                (Opened::Document(document), Some(found)) => {
                    (0..remaining).zip(found).try_for_each(|(_, hit)| print(document, hit))
                }
                _ => opened.each_hit(query, remaining, print),
            });
            if outcome.is_err() {
                printer.abandon_document(target);
            }
            status = status.max(report::carry_on(outcome)?);
        }
        if hits == limit {
            break;
        }
    }
    printer.finish()?;
    Ok((hits, status))
}

/// Opens a target and, if it is a document with few hits, finds them all. Any others are streamed.
fn search_ahead(target: &Target, query: &Query, limit: u64) -> Result<(Opened, Option<Vec<Span>>)> {
    let opened = target.open()?;
    let Opened::Document(document) = &opened else { return Ok((opened, None)) };
    let found = document
        .search(query)?
        .take(limit.min(FEW_HITS) as usize)
        .collect::<xcde_core::Result<Vec<Span>>>()?;
    let is_all = (found.len() as u64) < FEW_HITS;
    Ok((opened, is_all.then_some(found)))
}

fn side_by_side<T: Send>(targets: &[Target], work: impl Fn(&Target) -> T + Sync + Send) -> Vec<T> {
    // This thread joins in, since waking one to wait for it would be much of a short search.
    static HAS_POOL: LazyLock<bool> =
        LazyLock::new(|| rayon::ThreadPoolBuilder::new().use_current_thread().build_global().is_ok());
    if targets.len() > 1 && *HAS_POOL {
        targets.par_iter().map(work).collect()
    } else {
        targets.iter().map(work).collect()
    }
}
