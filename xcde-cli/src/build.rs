//! `xcde build`, and the building that `search --build` does.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use indicatif::ProgressBar;
use xcde_core::{BuildOptions, Document, Error, WordRules};

use crate::hit_line::quote;
use crate::report::{self, Failure, Outcome, Result, Status};
use crate::targets::Contents;

const LOCAL_CONFIGURATION: &str = "xcde_build.conf";

/// Compress and index XML files
///
/// The index of doc.xml is written beside it, as doc.xml.head, doc.xml.body and five more files.
/// The source is never changed, and is not needed afterwards.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde build play.xml
  xcde build -c conf/tei.conf -o index/ corpus/
  xcde build --encoding windows-1252 --load-dtd old.xml.gz")]
pub(crate) struct Args {
    /// XML files, gzipped or not, and folders to search for *.xml and *.xml.gz
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// Write the index under this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    index: IndexArgs,
    /// Print figures for each stage, and write DOC.debug.index, .physic and .stats
    #[arg(short, long)]
    verbose: bool,
}

/// The flags that `build` and `collection add` share.
#[derive(Default, clap::Args)]
pub(crate) struct IndexArgs {
    /// Word rules [default: xcde_build.conf in the current folder, else the built-in ones]
    #[arg(short, long, value_name = "CONF")]
    config: Option<PathBuf>,
    /// Leave out word numbers: a smaller index with no --proximity or --phrase
    #[arg(short = 'p', long)]
    no_proximity: bool,
    /// Leave out the tagstruct: a smaller index with no snippets or element paths
    #[arg(long, overrides_with = "tagstruct")]
    no_tagstruct: bool,
    /// Build the tagstruct (the default)
    #[arg(short = 't')]
    tagstruct: bool,
    /// Accept elements nested in others of the same name (always on)
    #[arg(short = 'f')]
    self_nesting: bool,
    /// Read the external DTD and external entities from local files
    #[arg(long)]
    load_dtd: bool,
    /// Read the sources in this encoding, whatever they declare
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Use this many threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Spill to disk beyond this much, such as 64M or 2G. The distinct tokens come on top [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
}

pub(crate) fn parse_size(text: &str) -> std::result::Result<usize, &'static str> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_uppercase().trim_end_matches(['I', 'B']) {
        "" if unit.is_empty() => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    let bytes = shift.and_then(|shift| digits.parse::<usize>().ok()?.checked_mul(1 << shift));
    bytes.filter(|&bytes| bytes >= 1 << 20).ok_or("give a size of at least 1M, such as 64M or 2G")
}

impl IndexArgs {
    /// Applies the flags to a collection's options, or else to the defaults.
    pub(crate) fn options(&self, established: Option<BuildOptions>) -> Result<BuildOptions> {
        let local =
            Some(Path::new(LOCAL_CONFIGURATION)).filter(|local| established.is_none() && local.exists());
        let mut options = established.unwrap_or_default();
        if let Some(path) = self.config.as_deref().or(local) {
            options.rules = WordRules::read(path)?;
        }
        options.proximity &= !self.no_proximity;
        options.tagstruct &= !self.no_tagstruct;
        options.load_dtd = self.load_dtd;
        options.encoding.clone_from(&self.encoding);
        options.threads = self.jobs;
        options.memory = self.memory.unwrap_or(options.memory);
        Ok(options)
    }
}

pub(crate) fn show_progress(options: &mut BuildOptions, bar: &ProgressBar) {
    let bar = bar.clone();
    options.progress = Some(Arc::new(move |bytes| {
        bar.inc(bytes);
        // A gzipped source is longer than its file.
        bar.set_length(bar.length().unwrap_or(0).max(bar.position()));
    }));
}

struct Job {
    source: PathBuf,
    options: BuildOptions,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut options = args.index.options(None)?;
    options.output_folder.clone_from(&args.output);
    let mut jobs = Vec::new();
    let mut status = Status::Success;
    for path in &args.sources {
        status = status.max(report::carry_on(add_jobs(path, &options, &mut jobs))?);
    }
    Ok(status.max(run_jobs(jobs, args.index.jobs, args.verbose)))
}

fn add_jobs(path: &Path, options: &BuildOptions, jobs: &mut Vec<Job>) -> Result<()> {
    if !path.is_dir() {
        jobs.push(Job { source: path.to_owned(), options: options.clone() });
        return Ok(());
    }
    for source in Contents::sources_of(path)? {
        // Under -o the folders are kept, so that equal names do not collide.
        let below =
            source.parent().and_then(|folder| folder.strip_prefix(path).ok()).unwrap_or(Path::new(""));
        let mut options = options.clone();
        options.output_folder = options.output_folder.map(|output| output.join(below));
        jobs.push(Job { source, options });
    }
    Ok(())
}

/// Builds the indexes that are missing or stale. A stale one keeps the options it was built with.
pub(crate) fn refresh(paths: &[PathBuf]) -> Result<Status> {
    let mut candidates = Vec::new();
    let defaults = IndexArgs::default().options(None)?;
    for path in paths.iter().filter(|path| path.extension().is_none_or(|end| end != "head")) {
        candidates.extend(if path.is_dir() { Contents::of(path)?.sources } else { vec![path.clone()] });
    }
    let mut jobs = Vec::new();
    let mut status = Status::Success;
    for source in candidates.into_iter().filter(|source| source.exists()) {
        let mut options = defaults.clone();
        match Document::open(options.document_path(&source)) {
            Ok(document) if document.changed_source().is_some() => {
                let info = document.info();
                if info.loaded_dtd {
                    // Reading other files takes the user's say-so each time.
                    status = report::error(&Failure::at(
                        &source,
                        "it has changed; rebuild it with `xcde build --load-dtd`",
                    ));
                    continue;
                }
                options.rules = document.word_rules().clone();
                options.proximity = document.has_proximity();
                options.tagstruct = document.has_tagstruct();
                options.encoding = info.encoding_was_given.then_some(info.encoding);
            }
            Err(Error::NoIndex { .. }) => {}
            _ => continue,
        }
        jobs.push(Job { source, options });
    }
    Ok(status.max(run_jobs(jobs, None, false)))
}

/// Drops a source that is named twice, and refuses one whose index would replace another's.
fn without_clashes(mut jobs: Vec<Job>) -> (Vec<Job>, Status) {
    let mut taken = HashMap::new();
    let mut status = Status::Success;
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    jobs.retain(|job| match taken.entry(absolute(&job.options.document_path(&job.source))) {
        Entry::Vacant(slot) => {
            slot.insert(job.source.clone());
            true
        }
        Entry::Occupied(first) => {
            if absolute(first.get()) != absolute(&job.source) {
                let cause =
                    format!("not built, because its index would replace that of {}", quote(first.get()));
                status = report::error(&Failure::at(&job.source, cause));
            }
            false
        }
    });
    (jobs, status)
}

fn run_jobs(jobs: Vec<Job>, threads: Option<NonZeroUsize>, verbose: bool) -> Status {
    let (jobs, status) = without_clashes(jobs);
    if jobs.is_empty() {
        return status;
    }
    let mut jobs: Vec<(u64, Job)> =
        jobs.into_iter().map(|job| (job.source.metadata().map_or(0, |file| file.len()), job)).collect();
    // The largest first, so that no thread is left with a long one at the end.
    jobs.sort_by_key(|(size, _)| std::cmp::Reverse(*size));
    let total: u64 = jobs.iter().map(|(size, _)| size).sum();
    let threads = threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
    // Builds wait for the disk when they sync, so a few more run at once than there are cores.
    let at_once = jobs.len().min(if threads == 1 { 1 } else { threads + 2 });
    for (size, job) in &mut jobs {
        job.options.memory /= at_once;
        // Each document gets the threads that its share of the work deserves.
        let share = (*size as f64 / total.max(1) as f64 * threads as f64).ceil();
        job.options.threads = NonZeroUsize::new((share as usize).max(1));
    }
    let bar = report::progress("building", total);
    let next = AtomicUsize::new(0);
    let failed = AtomicBool::new(false);
    let work = || {
        while let Some((_, job)) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            if let Err(failure) = build(job, &bar, verbose) {
                bar.suspend(|| report::error(&failure));
                failed.store(true, Ordering::Relaxed);
                if matches!(failure, Failure::Engine(Error::UnknownEncoding(_))) {
                    next.store(jobs.len(), Ordering::Relaxed);
                }
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..at_once {
            // Fewer threads only take longer.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    if failed.into_inner() { Status::Error } else { status }
}

fn build(job: &Job, bar: &ProgressBar, verbose: bool) -> Result<()> {
    let mut options = job.options.clone();
    show_progress(&mut options, bar);
    let built = xcde_core::build(&job.source, &options)?;
    built.warnings.iter().for_each(|warning| bar.suspend(|| report::warning(warning)));
    if verbose {
        let figures = crate::debug_files::write(&built)?;
        bar.suspend(|| report::note(figures.trim_end()));
    }
    Ok(())
}
