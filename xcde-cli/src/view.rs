//! `xcde view`.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use xcde_core::{Collection, Document, Position, Span};

use crate::hit_output::{Form, Printer};
use crate::report::{Failure, Outcome, Result, Status};
use crate::{hit_line, targets};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::Args)]
pub(crate) struct SnippetArgs {
    /// Wrap the hit's text in <xml_hit> in each snippet
    #[arg(long)]
    pub mark: bool,
    /// Put all the snippets under one <xml_snippets> root
    #[arg(long)]
    pub wrap: bool,
}

impl SnippetArgs {
    pub(crate) fn expect_snippets(self, has_snippets: bool) -> Result<()> {
        match has_snippets || self == Self::default() {
            true => Ok(()),
            false => Err(Failure::Message("--mark and --wrap go with --snippets".into())),
        }
    }
}

/// Show parts of a document as well-formed snippets
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde view play.xml 410 415 10
  xcde search play.xml --word bell | xcde view - --mark --wrap")]
pub(crate) struct Args {
    /// An indexed document, COLLECTION/NAME, or - to read the lines of a search from standard input
    #[arg(value_name = "DOC")]
    document: PathBuf,
    /// The text from position START to END, with WORDS more words on each side. Any number of these
    #[arg(value_name = "START END WORDS", allow_negative_numbers = true)]
    ranges: Vec<String>,
    /// Words to show on each side of the hits from standard input
    #[arg(long, value_name = "N", default_value_t = 10, conflicts_with = "ranges")]
    context: u64,
    #[command(flatten)]
    snippet: SnippetArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let number = |text: &String| {
        text.parse().map_err(|_| {
            Failure::Message(format!("bad position or word count {text:?}: it must be a whole number"))
        })
    };
    let numbers = args.ranges.iter().map(number).collect::<Result<Vec<u64>>>()?;
    let document = match (args.document == Path::new("-"), numbers.as_chunks::<3>()) {
        (true, ([], [])) => None,
        (true, _) => {
            return Err(Failure::Message(
                "`view -` takes its positions from standard input; set the words with --context".into(),
            ));
        }
        (false, ([_, ..], [])) => Some(targets::open(&args.document)?),
        (false, _) => {
            return Err(Failure::Message(
                "view needs START END WORDS after the document, in groups of three".into(),
            ));
        }
    };
    let mut printer = Printer::new(Form::Snippets(args.snippet))?;
    let outcome = match document {
        Some(document) => {
            let mut ranges = numbers.as_chunks().0.iter();
            ranges
                .try_for_each(|&[start, end, words]| {
                    printer.print(&document, Span::new(Position(start), Position(end)), words)
                })
                .map(|()| Status::Success)
        }
        None => view_lines(&mut printer, args.context),
    };
    printer.finish().and(outcome)
}

fn view_lines(printer: &mut Printer, context: u64) -> Outcome {
    let mut latest: Option<Document> = None;
    let mut collection: Option<Collection> = None;
    for (line, number) in std::io::stdin().lock().lines().zip(1u64..) {
        let bad = |cause: String| Failure::Message(format!("standard input, line {number}: {cause}"));
        let line = line.map_err(|error| bad(error.to_string()))?;
        let line = line.trim_start_matches('\u{feff}');
        if line.trim().is_empty() {
            continue;
        }
        let (path, span) = hit_line::parse(line).ok_or_else(|| bad("expected DOC START END".into()))?;
        // A collection stays open, so that its documents share their caches and one snapshot.
        let member = collection.as_ref().and_then(|open| Some((open, path.strip_prefix(open.path()).ok()?)));
        let document = match (latest.take().filter(|document| document.path() == path), member) {
            (Some(document), _) => document,
            (None, Some((open, name))) => open.document(name).or_else(|_| Document::open(&path))?,
            (None, None) => {
                let document = targets::open(&path)?;
                collection = document.collection_path().map(Collection::open).transpose()?;
                document
            }
        };
        printer.print(latest.insert(document), span, context)?;
    }
    Ok(if latest.is_some() { Status::Success } else { Status::NoHit })
}
