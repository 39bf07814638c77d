//! Building many sources side by side. A [`Schedule`] shares the threads and the memory among [`Job`]s.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use indicatif::ProgressBar;
use xcde_core::{BuildOptions, Document, Error, WordRules};

use super::debug_files;
use super::summary::Summary;
use crate::hit_line::quote;
use crate::report::{self, Failure, Result, Status};
use crate::terminal;

/// Builds wait for the disk when they sync, so this many more run at once than there are threads.
const EXTRA_BUILDS: usize = 2;

pub(super) struct Job {
    source: PathBuf,
    size: u64,
    options: BuildOptions,
}

impl Job {
    pub(super) fn new(source: PathBuf, options: BuildOptions) -> Self {
        Self { size: size_of_file(&source), source, options }
    }
}

#[derive(Default)]
pub(super) struct Schedule {
    /// `None` means one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Whether to print figures and write the debug files.
    pub verbose: bool,
    /// Whether a job takes the word rules of the index that it replaces, if that can be opened.
    pub keeps_rules: bool,
}

impl Schedule {
    /// Every failure is reported, and the other jobs go on.
    pub(super) fn run(&self, jobs: Vec<Job>) -> Status {
        let mut status = Status::Success;
        let mut jobs = without_clashes(jobs, &mut status);
        if jobs.is_empty() {
            return status;
        }
        // The largest first, so that no thread is left with a long one at the end.
        jobs.sort_by_key(|job| Reverse(job.size));
        let total_size: u64 = jobs.iter().map(|job| job.size).sum();
        let threads = self.threads.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
        let at_once = if threads == 1 { 1 } else { jobs.len().min(threads + EXTRA_BUILDS) };
        for job in &mut jobs {
            job.options.memory /= at_once;
            // Each document gets the threads that its share of the work deserves.
            let share = job.size as f64 / total_size.max(1) as f64;
            let deserved = (share * threads as f64).ceil() as usize;
            job.options.threads = NonZeroUsize::new(deserved.max(1));
        }
        let bar = terminal::progress_bar("building", total_size);
        let summary = Mutex::default();
        status.worsen(self.build_all(&jobs, at_once, &bar, &summary));
        bar.finish_and_clear();
        let is_on_terminal = !bar.is_hidden();
        if is_on_terminal
            && let Some(line) = summary.into_inner().unwrap_or_else(PoisonError::into_inner).line()
        {
            report::note(line);
        }
        status
    }

    fn build_all(&self, jobs: &[Job], at_once: usize, bar: &ProgressBar, summary: &Mutex<Summary>) -> Status {
        let next = AtomicUsize::new(0);
        let has_failed = AtomicBool::new(false);
        let work = || {
            while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                let Err(failure) = self.build(job, bar, summary) else { continue };
                bar.suspend(|| report::error(&failure));
                has_failed.store(true, Ordering::Relaxed);
                if matches!(failure, Failure::Engine(Error::UnknownEncoding(_))) {
                    // The rest would fail in the same way.
                    next.store(jobs.len(), Ordering::Relaxed);
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..at_once {
                // Fewer threads only take longer.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        if has_failed.into_inner() { Status::Error } else { Status::Success }
    }

    fn build(&self, job: &Job, bar: &ProgressBar, summary: &Mutex<Summary>) -> Result<()> {
        let mut options = job.options.clone();
        let mut kept_plain = false;
        if self.keeps_rules
            && let Ok(replaced) = Document::open(options.document_path(&job.source))
        {
            options.rules = replaced.word_rules().clone();
            kept_plain = options.rules == WordRules::default();
        }
        show_progress(&mut options, bar);
        let built = xcde_core::build(&job.source, &options)?;
        for warning in &built.warnings {
            bar.suspend(|| report::diagnostic(warning));
        }
        if self.verbose {
            let figures = debug_files::write(&built)?;
            bar.suspend(|| report::note(figures.trim_end()));
        }
        summary.lock().unwrap_or_else(PoisonError::into_inner).count(built.vocabulary, kept_plain);
        Ok(())
    }
}

/// Drops a source that is named twice, and refuses one whose index would replace another's.
fn without_clashes(jobs: Vec<Job>, status: &mut Status) -> Vec<Job> {
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut source_by_document = HashMap::new();
    let mut kept = Vec::with_capacity(jobs.len());
    for job in jobs {
        let document = absolute(&job.options.document_path(&job.source));
        match source_by_document.entry(document) {
            Entry::Vacant(slot) => {
                slot.insert(job.source.clone());
                kept.push(job);
            }
            Entry::Occupied(first) if absolute(first.get()) == absolute(&job.source) => {}
            Entry::Occupied(first) => {
                let first = quote(first.get());
                let cause = format!("not built, because its index would replace that of {first}");
                status.report(&Failure::at(&job.source, cause));
            }
        }
    }
    kept
}

/// A file that cannot be read counts as empty here, and is reported when it is built.
pub(crate) fn size_of_file(path: &Path) -> u64 {
    path.metadata().map_or(0, |file| file.len())
}

/// Lets a build move a bar.
pub(crate) fn show_progress(options: &mut BuildOptions, bar: &ProgressBar) {
    let bar = bar.clone();
    options.progress = Some(Arc::new(move |bytes| {
        bar.inc(bytes);
        // A gzipped source is longer than its file.
        bar.set_length(bar.length().unwrap_or(0).max(bar.position()));
    }));
}
