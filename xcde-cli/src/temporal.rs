//! `xcde temporal`.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use xcde_core::{
    Document, Period, TemporalHit, TemporalQuery, TimeBox, TimeIndexReport, TimeProfile, TimeWindow,
};

use crate::build;
use crate::hit_line::quote;
use crate::hit_output::{self, FIELDS, Form, Printer};
use crate::report::{self, Failure, Outcome, Result, Status};
use crate::targets::{self, Opened, Selection, Target};
use crate::view::SnippetArgs;

/// Beyond this many bytes of source, a query without a time index is slow enough to say so.
const WORTH_INDEXING: u64 = 16 << 20;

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
    Query(QueryArgs),
    /// Print a document as it stood in a window
    #[command(after_help = "Examples:\n  xcde temporal slice act.xml --valid 2006-06-01 --transaction today")]
    Slice {
        /// An indexed document, or COLLECTION/NAME
        #[arg(value_name = "DOC")]
        document: PathBuf,
        #[command(flatten)]
        window: WindowArgs,
        #[command(flatten)]
        profile: ProfileArg,
        /// First build the index, if it is missing or older than its source
        #[arg(long)]
        build: bool,
    },
    /// Check all the dates, and write a time index, which makes queries quick
    #[command(after_help = "Examples:\n  xcde temporal index acts")]
    Index {
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        profile: ProfileArg,
    },
}

#[derive(clap::Args)]
struct ProfileArg {
    /// Where the documents write their times: legislative, tei, or the file of a profile
    #[arg(long, default_value = "legislative")]
    profile: PathBuf,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Windows (a date, a month, a year, today, or FROM..TO with either end open)")]
struct WindowArgs {
    /// When it was in force
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = period)]
    valid: Option<Period>,
    /// When it could be applied
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = period)]
    efficacy: Option<Period>,
    /// When the archive held that belief
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = period)]
    transaction: Option<Period>,
    /// When the document was published
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = period)]
    published: Option<Period>,
}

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
struct QueryArgs {
    /// Indexed documents, folders of them and collections, and last the pattern: a path of child and
    /// descendant steps, with branches, attribute tests and the ft: functions in its predicates
    #[arg(required = true, value_name = "DOC")]
    arguments: Vec<PathBuf>,
    /// Only the documents whose name, below their folder or collection, matches. It can be repeated
    #[arg(long = "doc", value_name = "GLOB")]
    globs: Vec<globset::Glob>,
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

fn period(text: &str) -> std::result::Result<Period, String> {
    text.parse().map_err(|error: xcde_core::Error| error.to_string().replace("bad query: ", ""))
}

impl ProfileArg {
    fn load(&self) -> Result<TimeProfile> {
        match self.profile.to_str() {
            Some("legislative") => Ok(TimeProfile::legislative()),
            Some("tei") => Ok(TimeProfile::tei()),
            _ if self.profile.exists() => Ok(TimeProfile::read(&self.profile)?),
            _ => Err(Failure::at(&self.profile, "no such profile; give legislative, tei or a file")),
        }
    }

    fn warn_of_no_times(&self) {
        report::note(format_args!(
            "xcde: warning: nothing here is dated under the profile {}, so everything always holds; see --profile",
            quote(&self.profile)
        ));
    }
}

impl WindowArgs {
    fn window(&self) -> TimeWindow {
        let mut window = TimeWindow::default();
        [window.valid, window.efficacy, window.transaction, window.published] =
            [self.valid, self.efficacy, self.transaction, self.published].map(Option::unwrap_or_default);
        window
    }
}

pub(crate) fn run(args: &Args) -> Outcome {
    match &args.command {
        Command::Query(args) => query(args),
        Command::Slice { document, window, profile, build } => {
            let vocabulary = profile.load()?;
            let mut out = report::stdout();
            if *build && build::refresh(std::slice::from_ref(document))? == Status::Error {
                return Ok(Status::Error);
            }
            let document = targets::open(document)?;
            let existed = document.slice(&vocabulary, &window.window(), &mut out)?;
            if !document.has_times(&vocabulary)? {
                profile.warn_of_no_times();
            }
            out.flush()?;
            Ok(if existed { Status::Success } else { Status::NoHit })
        }
        Command::Index { selection, profile } => index(selection, &profile.load()?),
    }
}

fn index(selection: &Selection, profile: &TimeProfile) -> Outcome {
    let mut status = Status::Success;
    for target in selection.targets()? {
        let bar = report::progress("reading times", 0);
        let outcome = target.open().and_then(|opened| write_index(&opened, profile, false));
        drop(bar);
        for failure in outcome.map_or_else(
            |failure| vec![failure],
            |report| report.failures.into_iter().map(Failure::from).collect(),
        ) {
            status = report::error(&failure);
        }
    }
    Ok(status)
}

fn write_index(opened: &Opened, profile: &TimeProfile, only_missing: bool) -> Result<TimeIndexReport> {
    Ok(match opened {
        Opened::Document(document) if only_missing && document.has_time_index(profile)? => {
            TimeIndexReport::default()
        }
        Opened::Document(document) => document.index_times(profile)?,
        Opened::Collection(collection) => collection.index_times(profile, only_missing)?,
    })
}

/// Prints hits, and counts them.
struct Output<'a> {
    args: &'a QueryArgs,
    profile: &'a TimeProfile,
    printer: Printer,
    hits: u64,
    has_times: bool,
    status: Status,
}

fn query(args: &QueryArgs) -> Outcome {
    let (paths, pattern) = targets::split_expression(&args.arguments, "temporal query")?;
    let profile = args.profile.load()?;
    let query = TemporalQuery::new(pattern, &profile, &args.window.window())?;
    args.snippet.expect_snippets(args.snippets)?;
    let status = if args.build { build::refresh(paths)? } else { Status::Success };
    let targets = Selection { paths: paths.to_vec(), globs: args.globs.clone() }.targets()?;
    let printer = Printer::new(if args.snippets { Form::Snippets(args.snippet) } else { Form::Positions })?;
    let mut output = Output { args, profile: &profile, printer, hits: 0, has_times: false, status };
    for target in &targets {
        let searched = report::carry_on(output.search(target, &query))?;
        output.status = output.status.max(searched);
    }
    let Output { mut printer, hits, has_times, status, .. } = output;
    if args.count && status == Status::Success {
        writeln!(printer.out, "{hits}")?;
    }
    if !has_times && !targets.is_empty() && status == Status::Success && args.limit != Some(0) {
        args.profile.warn_of_no_times();
    }
    printer.finish()?;
    Ok(status.max(if hits == 0 { Status::NoHit } else { Status::Success }))
}

impl Output<'_> {
    fn is_full(&self) -> bool {
        self.args.limit.is_some_and(|limit| self.hits >= limit)
    }

    fn search(&mut self, target: &Target, query: &TemporalQuery) -> Result<()> {
        if self.is_full() {
            return Ok(());
        }
        let opened = target.open()?;
        let profile = self.profile;
        if self.args.build {
            write_index(&opened, profile, true)?;
        }
        match &opened {
            Opened::Document(document) => {
                self.has_times = self.has_times || document.has_times(profile)?;
                if !document.has_time_index(profile)? {
                    suggest_index(target.path(), document.info().source_size);
                }
                self.print(document, &document.temporal_search(query)?)
            }
            Opened::Collection(collection) => {
                self.has_times = self.has_times || collection.has_times(profile)?;
                if !collection.has_time_index(profile)? {
                    suggest_index(target.path(), collection.info()?.source_size);
                }
                let mut found = collection.temporal_search(query)?;
                while let Some(next) = (!self.is_full()).then(|| found.next()).flatten() {
                    let printed =
                        next.map_err(Failure::from).and_then(|(document, hits)| self.print(&document, &hits));
                    self.status = self.status.max(report::carry_on(printed)?);
                }
                Ok(())
            }
        }
    }

    fn print(&mut self, document: &Document, hits: &[TemporalHit]) -> Result<()> {
        let room =
            self.args.limit.map_or(hits.len(), |limit| (limit - self.hits).min(hits.len() as u64) as usize);
        self.hits += room as u64;
        for hit in hits[..room].iter().filter(|_| !self.args.count) {
            let boxes = || {
                Vec::from_iter(hit.times.iter().map(|time| {
                    Vec::from_iter(
                        periods(self.profile, time).map(|(name, period)| format!("{name} {period}")),
                    )
                    .join(" ")
                }))
            };
            let out = &mut self.printer.out;
            let start = hit.span.start.position;
            let end = hit.span.end.position;
            if self.args.format.is_some() {
                writeln!(out, "{}", record(document, hit, self.profile, self.args.context)?)?;
            } else if self.args.snippets {
                writeln!(out, "<!-- {} -->", boxes().join("\n     "))?;
                self.printer.print(document, hit.span, self.args.context)?;
            } else {
                writeln!(out, "{} {start} {end}\t{}", quote(document.path()), boxes().join("\t"))?;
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

/// The periods of a box in the dimensions that the profile has.
fn periods(profile: &TimeProfile, time: &TimeBox) -> impl Iterator<Item = (&'static str, Period)> {
    let all = [("valid", time.valid), ("efficacy", time.efficacy), ("transaction", time.transaction)];
    all.into_iter().filter(|(name, _)| profile.has(name))
}

fn record(document: &Document, hit: &TemporalHit, profile: &TimeProfile, context: u64) -> Result<Value> {
    let mut record =
        Value::from_iter(FIELDS.into_iter().zip(hit_output::fields(document, hit.span, context)?));
    let mut attributes = serde_json::Map::new();
    for (name, value) in
        document.attributes_at(hit.element.start)?.into_iter().chain(document.attributes_at(hit.span.start)?)
    {
        attributes.entry(name).or_insert(value.into());
    }
    let ends = |(name, period): (&'static str, Period)| {
        let [from, to] = [period.from(), period.to()].map(|date| date.map(|date| date.to_string()));
        (name, json!({ "from": from, "to": to }))
    };
    record["name"] = document.element_path(hit.element.start)?.rsplit('/').next().into();
    record["attributes"] = attributes.into();
    record["times"] =
        hit.times.iter().map(|time| Value::from_iter(periods(profile, time).map(ends))).collect();
    Ok(record)
}
