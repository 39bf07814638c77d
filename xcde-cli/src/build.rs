//! `xcde build`, and the building that `search --build` does.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use indicatif::ProgressBar;
use xcde_core::{BuildOptions, Diagnostic, Document, Error, WordRules};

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
    /// Print figures for each stage, and write DOC.debug.index, .physic and .stats
    #[arg(short, long)]
    verbose: bool,
}

struct Job {
    source: PathBuf,
    options: BuildOptions,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut options = default_options(args.config.as_deref())?;
    options.proximity = !args.no_proximity;
    options.tagstruct = !args.no_tagstruct;
    options.load_dtd = args.load_dtd;
    options.encoding.clone_from(&args.encoding);
    options.output_folder.clone_from(&args.output);
    let (mut jobs, mut status) = (Vec::new(), Status::Success);
    for path in &args.sources {
        status = status.max(report::carry_on(add_jobs(path, &options, &mut jobs))?);
    }
    Ok(status.max(run_jobs(jobs, args.jobs, args.verbose)))
}

fn default_options(configuration: Option<&Path>) -> Result<BuildOptions> {
    let mut options = BuildOptions::default();
    let local = Path::new(LOCAL_CONFIGURATION);
    if let Some(path) = configuration.or(local.exists().then_some(local)) {
        options.rules = WordRules::read(path)?;
    }
    Ok(options)
}

fn add_jobs(path: &Path, options: &BuildOptions, jobs: &mut Vec<Job>) -> Result<()> {
    if !path.is_dir() {
        jobs.push(Job { source: path.to_owned(), options: options.clone() });
        return Ok(());
    }
    let sources = Contents::of(path)?.sources;
    if sources.is_empty() {
        return Err(Failure::at(path, "no *.xml file found in this folder"));
    }
    for source in sources {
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
    let (mut candidates, defaults) = (Vec::new(), default_options(None)?);
    for path in paths.iter().filter(|path| path.extension().is_none_or(|end| end != "head")) {
        candidates.extend(if path.is_dir() { Contents::of(path)?.sources } else { vec![path.clone()] });
    }
    let (mut jobs, mut status) = (Vec::new(), Status::Success);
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
    let (mut taken, mut status) = (HashMap::new(), Status::Success);
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    jobs.retain(|job| match taken.entry(absolute(&job.options.document_path(&job.source))) {
        std::collections::hash_map::Entry::Vacant(slot) => {
            slot.insert(job.source.clone());
            true
        }
        std::collections::hash_map::Entry::Occupied(first) => {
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
    for (size, job) in &mut jobs {
        // Each document gets the threads that its share of the work deserves.
        let share = (*size as f64 / total.max(1) as f64 * threads as f64).ceil();
        job.options.threads = NonZeroUsize::new((share as usize).max(1));
    }
    let bar = report::progress("building", total);
    let (next, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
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
    // Builds wait for the disk when they sync, so a few more run at once than there are cores.
    std::thread::scope(|scope| {
        for _ in 1..jobs.len().min(if threads == 1 { 1 } else { threads + 2 }) {
            // Fewer threads only take longer.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    if failed.into_inner() { Status::Error } else { status }
}

fn build(job: &Job, bar: &ProgressBar, verbose: bool) -> Result<()> {
    let (mut options, shown) = (job.options.clone(), bar.clone());
    options.progress = Some(Arc::new(move |bytes| {
        shown.inc(bytes);
        // A gzipped source is longer than its file.
        shown.set_length(shown.length().unwrap_or(0).max(shown.position()));
    }));
    let built = xcde_core::build(&job.source, &options)?;
    for warning in &built.warnings {
        let mut warning: Diagnostic = warning.clone();
        warning.message.insert_str(0, "warning: ");
        bar.suspend(|| report::note(warning));
    }
    if verbose {
        let figures = crate::debug_files::write(&built)?;
        bar.suspend(|| report::note(figures.trim_end()));
    }
    Ok(())
}
