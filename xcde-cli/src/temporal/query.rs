//! `xcde temporal query`.

use std::io::Write;
use std::path::{Path, PathBuf};

use xcde_core::{Collection, Document, Index, TemporalHit, TemporalQuery, TimeProfile};

use super::hits::{TimedForm, TimedPrinter};
use super::index;
use super::time_args::{ProfileArg, WindowArgs};
use crate::build;
use crate::document_args::DocumentArgs;
use crate::hit_line::quote;
use crate::report::{self, Outcome, Result, Status};
use crate::snippet_args::SnippetArgs;
use crate::targets::Target;

/// Beyond this many bytes of source, a query without a time index is slow enough to say so.
const WORTH_INDEXING: u64 = 16 << 20;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// One JSON object a line
    Jsonl,
}

/// Find the versions that match a pattern, and when they did
///
/// Each is printed as DOC START END, which `xcde view -` reads, and after tabs the times within the
/// window at which the whole pattern held.
#[derive(clap::Args)]
#[command(override_usage = "xcde temporal query [OPTIONS] <DOC>... <PATTERN>")]
#[command(group = clap::ArgGroup::new("form").multiple(false))]
#[command(after_help = "\
Examples:
  xcde temporal query act.xml '//articolo[.//comma[ft:contains(., \"fee\")]]' --valid 2006-06-01
  xcde temporal query acts '//comma[@an_ref]' --transaction today --format jsonl")]
pub(super) struct Args {
    /// Indexed documents, folders of them and collections, and last the pattern: a path of child and
    /// descendant steps, with branches, attribute tests and the ft: functions in its predicates
    #[arg(required = true, value_name = "DOC")]
    arguments: Vec<PathBuf>,
    /// Only the documents whose name, below their folder or collection, matches. It can be repeated
    #[arg(long = "doc", value_name = "GLOB", value_parser = crate::source_args::glob)]
    globs: Vec<String>,
    #[command(flatten)]
    profile: ProfileArg,
    /// Print only the total number of hits
    #[arg(long, group = "form")]
    count: bool,
    /// Print each hit as a well-formed snippet, after a comment with its times
    #[arg(long, group = "form")]
    snippets: bool,
    /// Print each hit with its positions, source line, text, attributes and times
    #[arg(long, group = "form", value_enum)]
    format: Option<Format>,
    /// Stop after this many hits
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Words to show on each side of a hit. They may be of other versions
    #[arg(long, value_name = "N", default_value_t = 0)]
    context: u64,
    #[command(flatten)]
    snippet: SnippetArgs,
    /// First build the indexes and the time indexes that are missing or stale
    #[arg(long)]
    build: bool,
    #[command(flatten)]
    window: WindowArgs,
}

impl Args {
    fn form(&self) -> TimedForm {
        match self.format {
            Some(Format::Jsonl) => TimedForm::Jsonl,
            None if self.snippets => TimedForm::Snippets(self.snippet),
            None => TimedForm::Positions,
        }
    }
}

/// One run of the command, over all its targets.
struct Search<'a> {
    args: &'a Args,
    profile: &'a TimeProfile,
    query: &'a TemporalQuery,
    output: TimedPrinter<'a>,
    /// The hits so far, which never pass the limit.
    hits: u64,
    /// Whether anything so far is dated under the profile.
    has_times: bool,
    status: Status,
}

pub(super) fn run(args: &Args) -> Outcome {
    let (documents, pattern) = DocumentArgs::with_expression("temporal query", &args.arguments, &args.globs)?;
    let profile = args.profile.load()?;
    let query = TemporalQuery::new(pattern, &profile, &args.window.to_window())?;
    args.snippet.expect_snippets(args.snippets)?;
    let status =
        if args.build { build::refresh(&documents.paths, &Default::default())? } else { Status::Success };
    let targets = documents.targets()?;

    let output = TimedPrinter::new(args.form(), &profile, args.context)?;
    let mut search =
        Search { args, profile: &profile, query: &query, output, hits: 0, has_times: false, status };
    for target in &targets {
        if search.room() == 0 {
            break;
        }
        let outcome = search.in_target(target);
        search.status.carry_on(outcome)?;
    }

    let Search { output, hits, has_times, status, .. } = search;
    let mut printer = output.printer;
    // After a failure, neither the total nor the lack of times is certain.
    if status == Status::Success {
        if args.count {
            writeln!(printer.out, "{hits}")?;
        }
        let has_looked = !targets.is_empty() && args.limit != Some(0);
        if has_looked && !has_times {
            args.profile.warn_of_no_times();
        }
    }
    printer.finish()?;
    Ok(status.max(Status::success_if(hits > 0)))
}

impl Search<'_> {
    /// How many more hits are wanted.
    fn room(&self) -> u64 {
        self.args.limit.unwrap_or(u64::MAX) - self.hits
    }

    fn in_target(&mut self, target: &Target) -> Result<()> {
        let opened = target.open()?;
        if self.args.build {
            index::write_missing(&opened, self.profile)?;
        }
        match &opened {
            Index::Document(document) => self.in_document(document, target.path()),
            Index::Collection(collection) => self.in_collection(collection, target.path()),
        }
    }

    fn in_document(&mut self, document: &Document, path: &Path) -> Result<()> {
        self.has_times = self.has_times || document.has_times(self.profile)?;
        if !document.has_time_index(self.profile)? {
            suggest_index(path, document.info().source_size);
        }
        self.take_hits(document, &document.temporal_search(self.query)?)
    }

    fn in_collection(&mut self, collection: &Collection, path: &Path) -> Result<()> {
        self.has_times = self.has_times || collection.has_times(self.profile)?;
        if !collection.has_time_index(self.profile)? {
            suggest_index(path, collection.info()?.source_size);
        }
        for found in collection.temporal_search(self.query)? {
            let outcome = match found {
                Ok((document, hits)) => self.take_hits(&document, &hits),
                Err(error) => Err(error.into()),
            };
            self.status.carry_on(outcome)?;
            if self.room() == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Counts as many of a document's hits as there is room for, and prints them if that is asked for.
    fn take_hits(&mut self, document: &Document, hits: &[TemporalHit]) -> Result<()> {
        let taken = self.room().min(hits.len() as u64);
        self.hits += taken;
        if !self.args.count {
            for hit in &hits[..taken as usize] {
                self.output.print(document, hit)?;
            }
        }
        Ok(())
    }
}

fn suggest_index(path: &Path, source_size: u64) {
    if source_size > WORTH_INDEXING {
        report::note(format_args!(
            "xcde: note: {} has no time index for this profile; --build makes one, for quicker queries",
            quote(path)
        ));
    }
}
