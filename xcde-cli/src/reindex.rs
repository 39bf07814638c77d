//! `xcde reindex`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use rayon::prelude::*;
use xcde_core::{BuildOptions, CollectionWriter, Document, WordRules};

use crate::document_args::DocumentArgs;
use crate::report::{self, Outcome, Result, Status};
use crate::targets::{self, Target};
use crate::{build, collection, rules, size, terminal};

/// Index documents again, under other rules or in the newest format, without their sources
///
/// Each index keeps the word rules and options that no flag changes. It is replaced only once the new
/// one has been verified.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde reindex play.xml
  xcde reindex -c edition.conf library
  xcde reindex --proximity novels/")]
pub(crate) struct Args {
    /// Indexed documents by their source's path, folders of them, and collections
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Word rules: a file, or a set that `xcde rules` lists [default: those that each index has]
    #[arg(short, long, value_name = "CONF")]
    config: Option<PathBuf>,
    /// Leave out word numbers
    #[arg(short = 'p', long, overrides_with = "proximity")]
    no_proximity: bool,
    /// Add word numbers, for --proximity and --phrase
    #[arg(long)]
    proximity: bool,
    /// Leave out the tagstruct
    #[arg(long, overrides_with = "tagstruct")]
    no_tagstruct: bool,
    /// Add the tagstruct, for snippets and element paths
    #[arg(short, long)]
    tagstruct: bool,
    /// Use this many threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Spill to disk beyond this much, such as 64M or 2G. The distinct tokens come on top [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    memory: Option<usize>,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let rules = args.config.as_deref().map(rules::load).transpose()?;
    let targets = DocumentArgs { paths: args.paths.clone(), globs: Vec::new() }.targets()?;
    let mut documents = Vec::new();
    let mut collections = Vec::new();
    for target in targets {
        match target {
            Target::Document(path) => documents.push(path),
            Target::Unindexed(_) => {}
            Target::Collection { folder, .. } => collections.push(folder),
        }
    }
    let reindexer = Reindexer { args, rules, spinner: terminal::spinner("re-indexing") };
    let mut status = reindexer.documents(&documents);
    // A collection can keep all the threads busy by itself.
    for folder in &collections {
        status.worsen(reindexer.report(reindexer.collection(folder)));
    }
    Ok(status)
}

struct Reindexer<'a> {
    args: &'a Args,
    rules: Option<WordRules>,
    spinner: ProgressBar,
}

impl Reindexer<'_> {
    /// They run side by side, and share the threads and the memory.
    fn documents(&self, paths: &[PathBuf]) -> Status {
        let threads = self.args.jobs.map_or_else(crate::in_order::cores, usize::from);
        let at_once = threads.min(paths.len());
        let reindex = |path: &PathBuf| {
            self.report(self.document(path, |options| {
                self.change(options);
                options.memory /= at_once;
                options.threads = NonZeroUsize::new(threads / at_once);
            }))
        };
        let worst = if at_once > 1
            && let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(at_once).build()
        {
            pool.install(|| paths.par_iter().with_max_len(1).map(reindex).max())
        } else {
            paths.iter().map(reindex).max()
        };
        worst.unwrap_or(Status::Success)
    }

    fn document(&self, path: &Path, change: impl FnOnce(&mut BuildOptions)) -> Result<()> {
        let document = Document::open(path)?.reindex(change)?;
        self.spinner.suspend(|| targets::warn_if_stale(&document));
        Ok(())
    }

    fn collection(&self, folder: &Path) -> Result<()> {
        let mut writer = CollectionWriter::open(folder)?;
        let mut options = writer.build_options();
        self.change(&mut options);
        writer.reindex(&options)?;
        collection::commit(writer, &self.spinner).map(drop)
    }

    fn report(&self, outcome: Result<()>) -> Status {
        let Err(failure) = outcome else { return Status::Success };
        self.spinner.suspend(|| report::error(&failure));
        Status::Error
    }

    /// Applies the flags to the options that an index has.
    fn change(&self, options: &mut BuildOptions) {
        let args = self.args;
        if let Some(rules) = &self.rules {
            options.rules = rules.clone();
        }
        options.proximity = args.proximity || (options.proximity && !args.no_proximity);
        options.tagstruct = args.tagstruct || (options.tagstruct && !args.no_tagstruct);
        options.memory = args.memory.unwrap_or(options.memory);
        options.threads = args.jobs;
        build::show_progress(options, &self.spinner);
    }
}
