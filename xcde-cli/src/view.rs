//! `xcde view`.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use xcde_core::{Collection, Document, Position, Span};

use crate::hit_format::Form;
use crate::hit_output::Printer;
use crate::report::{Failure, Outcome, Result, Status};
use crate::snippet_args::SnippetArgs;
use crate::{hit_line, targets};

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
    let numbers: Vec<u64> = args.ranges.iter().map(|text| parse_number(text)).collect::<Result<_>>()?;
    if args.document == Path::new("-") {
        if !numbers.is_empty() {
            let message = "`view -` takes its positions from standard input; set the words with --context";
            return Err(Failure::Message(message.into()));
        }
        return with_printer(args, |printer| view_lines(printer, args.context));
    }
    let (ranges, left_over) = numbers.as_chunks();
    if ranges.is_empty() || !left_over.is_empty() {
        let message = "view needs START END WORDS after the document, in groups of three";
        return Err(Failure::Message(message.into()));
    }
    let document = targets::open_document(&args.document)?;
    with_printer(args, |printer| {
        for &[start, end, words] in ranges {
            printer.print(&document, Span::new(Position(start), Position(end)).into(), words)?;
        }
        Ok(Status::Success)
    })
}

fn parse_number(text: &str) -> Result<u64> {
    let refuse =
        |_| Failure::Message(format!("bad position or word count {text:?}: it must be a whole number"));
    text.parse().map_err(refuse)
}

/// The printer is finished even after a failure, so that the root of `--wrap` is closed.
fn with_printer(args: &Args, print: impl FnOnce(&mut Printer) -> Outcome) -> Outcome {
    let mut printer = Printer::new(Form::Snippets(args.snippet))?;
    let outcome = print(&mut printer);
    printer.finish()?;
    outcome
}

fn view_lines(printer: &mut Printer, context: u64) -> Outcome {
    let mut recent = Recent::default();
    let mut has_hits = false;
    for (line, number) in std::io::stdin().lock().lines().zip(1u64..) {
        let refuse = |cause: &str| Failure::Message(format!("standard input, line {number}: {cause}"));
        let line = line.map_err(|error| refuse(&error.to_string()))?;
        let line = line.trim_start_matches('\u{feff}');
        if line.trim().is_empty() {
            continue;
        }
        let (path, span) = hit_line::parse(line).ok_or_else(|| refuse("expected DOC START END"))?;
        printer.print(recent.document(&path)?, span.into(), context)?;
        has_hits = true;
    }
    Ok(Status::success_if(has_hits))
}

/// What the last line opened, since the next is likely to name the same.
#[derive(Default)]
struct Recent {
    document: Option<Document>,
    /// It stays open so that its documents share their caches and one snapshot.
    collection: Option<Collection>,
}

impl Recent {
    fn document(&mut self, path: &Path) -> Result<&Document> {
        let same = self.document.take().filter(|document| document.path() == path);
        let document = match same {
            Some(document) => document,
            None => self.open(path)?,
        };
        Ok(self.document.insert(document))
    }

    fn open(&mut self, path: &Path) -> Result<Document> {
        if let Some(collection) = &self.collection
            && let Ok(name) = path.strip_prefix(collection.path())
        {
            // The collection's folder may hold other indexes too.
            return Ok(collection.document(name).or_else(|_| Document::open(path))?);
        }
        let document = targets::open_document(path)?;
        self.collection = document.collection_path().map(Collection::open).transpose()?;
        Ok(document)
    }
}
