//! Building many sources side by side. A [`Schedule`] shares the threads and the memory among [`Job`]s.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;

use indicatif::ProgressBar;
use xcde_core::{BuildOptions, Document, Error, Source, WordRules};

use super::debug_files;
use super::summary::Summary;
use crate::hit_line::quote;
use crate::report::{self, Failure, Result};
use crate::terminal;

/// Builds wait for the disk when they sync, so this many more run at once than there are threads.
const EXTRA_BUILDS: usize = 2;

pub(super) struct Job<'a> {
    source: &'a Source,
    size: u64,
    options: BuildOptions,
}

impl<'a> Job<'a> {
    pub(super) fn new(source: &'a Source, options: BuildOptions) -> Self {
        Self { size: source.size(), source, options }
    }
}

pub(super) struct Schedule {
    /// Whether to print figures and write the debug files.
    pub verbose: bool,
    /// Whether a job takes the word rules of the index that it replaces, if that can be opened.
    pub keeps_rules: bool,
    threads: usize,
    bar: ProgressBar,
    /// The source of each index so far, by the document's absolute path.
    sources: HashMap<PathBuf, PathBuf>,
    summary: Mutex<Summary>,
}

impl Schedule {
    /// With no number of `threads`, there is one for each core. `size` is that of all the sources.
    pub(super) fn new(threads: Option<NonZeroUsize>, size: u64) -> Self {
        Self {
            verbose: false,
            keeps_rules: false,
            threads: threads.map_or_else(crate::in_order::cores, usize::from),
            bar: terminal::progress_bar("building", size),
            sources: HashMap::new(),
            summary: Mutex::default(),
        }
    }

    /// The failure of a source is reported, and the other jobs go on. It gives one that would befall them all.
    pub(super) fn run(&mut self, jobs: Vec<Job<'_>>) -> Result<()> {
        let mut jobs = self.without_clashes(jobs);
        // The largest first, so that no thread is left with a long one at the end.
        jobs.sort_by_key(|job| Reverse(job.size));
        let total_size: u64 = jobs.iter().map(|job| job.size).sum();
        let at_once = if self.threads == 1 { 1 } else { jobs.len().min(self.threads + EXTRA_BUILDS) };
        for job in &mut jobs {
            job.options.memory /= at_once;
            // Each document gets the threads that its share of the work deserves. A stream comes alone.
            let share = if total_size == 0 { 1.0 } else { job.size as f64 / total_size as f64 };
            let deserved = (share * self.threads as f64).ceil() as usize;
            job.options.threads = NonZeroUsize::new(deserved.max(1));
        }
        self.build_all(&jobs, at_once)
    }

    pub(super) fn finish(self) -> Summary {
        self.bar.finish_and_clear();
        self.summary.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the summary, which may print.
    fn tell(&self, change: impl FnOnce(&mut Summary)) {
        self.bar.suspend(|| change(&mut self.summary.lock().unwrap_or_else(PoisonError::into_inner)));
    }

    fn build_all(&self, jobs: &[Job<'_>], at_once: usize) -> Result<()> {
        let next = AtomicUsize::new(0);
        let fatal = OnceLock::new();
        let work = || {
            while fatal.get().is_none()
                && let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed))
            {
                match self.build(job) {
                    Ok(()) => {}
                    Err(failure @ Failure::Engine(Error::UnknownEncoding(_))) => drop(fatal.set(failure)),
                    Err(failure) => {
                        self.tell(|summary| summary.leave_out(&failure, job.source.is_optional()))
                    }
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
        fatal.into_inner().map_or(Ok(()), Err)
    }

    fn build(&self, job: &Job<'_>) -> Result<()> {
        let mut options = job.options.clone();
        let mut kept_plain = false;
        if self.keeps_rules
            && let Ok(replaced) = Document::open(options.document_path_of(job.source))
        {
            options.rules = replaced.word_rules().clone();
            kept_plain = options.rules == WordRules::default();
        }
        show_progress(&mut options, &self.bar);
        let built = xcde_core::build_source(job.source, &options).map_err(Failure::of_source)?;
        self.tell(|summary| summary.take_build(&built, kept_plain));
        if self.verbose {
            let figures = debug_files::write(&built)?;
            self.bar.suspend(|| report::note(figures.trim_end()));
        }
        Ok(())
    }

    /// Drops a file that is named twice, and refuses a source whose index would replace another's.
    fn without_clashes<'a>(&mut self, jobs: Vec<Job<'a>>) -> Vec<Job<'a>> {
        let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let mut kept = Vec::with_capacity(jobs.len());
        for job in jobs {
            let path = job.source.path();
            match self.sources.entry(absolute(&job.options.document_path_of(job.source))) {
                Entry::Vacant(slot) => {
                    slot.insert(path.to_owned());
                    kept.push(job);
                }
                Entry::Occupied(first) if path.exists() && absolute(first.get()) == absolute(path) => {}
                Entry::Occupied(first) => {
                    let cause =
                        format!("not built, because its index would replace that of {}", quote(first.get()));
                    self.tell(|summary| {
                        summary.leave_out(&Failure::at(path, cause), job.source.is_optional())
                    });
                }
            }
        }
        kept
    }
}

/// Lets a build move a bar.
pub(crate) fn show_progress(options: &mut BuildOptions, bar: &ProgressBar) {
    let bar = bar.clone();
    options.progress = Some(Arc::new(move |bytes| {
        bar.inc(bytes);
        // A compressed source is longer than its file.
        bar.set_length(bar.length().unwrap_or(0).max(bar.position()));
    }));
}
