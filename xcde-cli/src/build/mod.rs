//! `xcde build`, and the building that other commands do.
//!
//! `index_args` turns flags into options. This command and `refresh` each make a list of `jobs`, which are
//! run side by side and end in a `summary`.

mod debug_files;
mod index_args;
mod jobs;
mod refresh;
mod summary;

use std::path::{Path, PathBuf};

use xcde_core::{BuildOptions, WordRules};

pub(crate) use index_args::IndexArgs;
pub(crate) use jobs::{show_progress, size_of_file};
pub(crate) use refresh::refresh;
pub(crate) use summary::vocabularies_met;

use crate::folder;
use crate::report::{Outcome, Result, Status};
use jobs::{Job, Schedule};

/// Compress and index XML files
///
/// The index of doc.xml is written beside it, as doc.xml.head, doc.xml.body and five more files.
/// The source is never changed, and is not needed afterwards.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde build play.xml
  xcde build -c tei -o index/ corpus/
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

/// The word rules of a build for which the user chose none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum UsualRules {
    /// Those of the index that it replaces, or else `auto`.
    KeptOrAuto,
    /// What the scripts that call `xcde_build` expect.
    Plain,
}

pub(crate) fn run(args: &Args, usual: UsualRules) -> Outcome {
    let mut options = args.index.options(match usual {
        UsualRules::KeptOrAuto => WordRules::auto(),
        UsualRules::Plain => WordRules::default(),
    })?;
    options.output_folder.clone_from(&args.output);
    let mut jobs = Vec::new();
    let mut status = Status::Success;
    for path in &args.sources {
        if let Some(mut more) = status.carry_on(jobs_for(path, &options))? {
            jobs.append(&mut more);
        }
    }
    let keeps_rules = usual == UsualRules::KeptOrAuto && !args.index.chooses_rules();
    let schedule = Schedule { threads: options.threads, verbose: args.verbose, keeps_rules };
    Ok(status.max(schedule.run(jobs)))
}

/// The job for a file, or one for each source in a folder.
fn jobs_for(path: &Path, options: &BuildOptions) -> Result<Vec<Job>> {
    if !path.is_dir() {
        return Ok(vec![Job::new(path.to_owned(), options.clone())]);
    }
    let mut jobs = Vec::new();
    for source in folder::sources_in(path)? {
        let mut options = options.clone();
        // Under -o the folders are kept, so that equal names do not collide.
        if let Some(output) = &mut options.output_folder {
            let below = source.parent().and_then(|folder| folder.strip_prefix(path).ok());
            output.push(below.unwrap_or(Path::new("")));
        }
        jobs.push(Job::new(source, options));
    }
    Ok(jobs)
}
