//! `xcde collection`.

use std::io::Write;
use std::path::{Path, PathBuf};

use xcde_core::{BuildOptions, Collection, CollectionWriter};

use crate::build::{self, IndexArgs};
use crate::hit_line::quote;
use crate::report::{self, Outcome, Status};
use crate::targets::Contents;

/// Keep many documents in one index
///
/// A collection is a folder. search, view, extract, info and verify take it, or one of its documents
/// as COLLECTION/NAME.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde collection add library novels/
  xcde search library --doc 'austen/*' --word marriage --count-by doc
  xcde extract library --all -o restored/")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add documents, replacing those of the same name. It creates the collection
    #[command(after_help = "Examples:\n  xcde collection add library novels/ extra.xml -c conf/tei.conf")]
    Add {
        collection: PathBuf,
        /// XML files, named by their file name, and folders, whose files are named by their path below it
        #[arg(required = true, value_name = "SOURCE")]
        sources: Vec<PathBuf>,
        #[command(flatten)]
        index: IndexArgs,
    },
    /// Remove documents: all of them, or none if a name is unknown
    #[command(after_help = "Examples:\n  xcde collection remove library austen/emma.xml")]
    Remove {
        collection: PathBuf,
        #[arg(required = true, value_name = "NAME")]
        names: Vec<PathBuf>,
    },
    /// Print the names of the documents
    #[command(after_help = "Examples:\n  xcde collection list library")]
    List { collection: PathBuf },
    /// Rewrite the collection as one segment, freeing the space of removed documents
    #[command(after_help = "Examples:\n  xcde collection compact library")]
    Compact { collection: PathBuf },
    /// Copy in collections or indexed documents that were built elsewhere. It creates the collection
    #[command(after_help = "Examples:\n  xcde collection merge library part-1 part-2")]
    Merge {
        collection: PathBuf,
        #[arg(required = true, value_name = "OTHER")]
        others: Vec<PathBuf>,
    },
}

pub(crate) fn run(args: &Args) -> Outcome {
    match &args.action {
        Action::Add { collection, sources, index } => return add(collection, sources, index),
        Action::Remove { collection, names } => {
            let mut writer = CollectionWriter::open(collection)?;
            std::collections::BTreeSet::from_iter(names)
                .into_iter()
                .try_for_each(|name| writer.remove(name))?;
            writer.commit()?;
        }
        Action::List { collection } => {
            let mut out = report::stdout();
            for document in Collection::open(collection)?.documents()? {
                writeln!(out, "{}", quote(document?.name()))?;
            }
            out.flush()?;
        }
        Action::Compact { collection } => {
            let _spinner = report::progress("compacting", 0);
            let mut writer = CollectionWriter::open(collection)?;
            writer.compact().and_then(|()| writer.commit())?;
        }
        Action::Merge { collection, others } => {
            let _spinner = report::progress("merging", 0);
            let mut writer = CollectionWriter::open_or_create(collection)?;
            others.iter().try_for_each(|other| writer.merge(other).map(drop))?;
            writer.commit()?;
        }
    }
    Ok(Status::Success)
}

fn add(collection: &Path, paths: &[PathBuf], index: &IndexArgs) -> Outcome {
    let mut sources = Vec::new();
    let mut status = Status::Success;
    let plain = BuildOptions::default();
    for path in paths {
        let found = if path.is_dir() { Contents::sources_of(path) } else { Ok(vec![path.clone()]) };
        let base = if path.is_dir() { path } else { path.parent().unwrap_or(path) };
        let named =
            |source: PathBuf| (plain.document_path(source.strip_prefix(base).unwrap_or(&source)), source);
        status =
            status.max(report::carry_on(found.map(|found| sources.extend(found.into_iter().map(named))))?);
    }
    let mut writer = CollectionWriter::open_or_create(collection)?;
    // A configuration file in the current folder counts only for a new collection.
    let mut options = index.options((!writer.is_new()).then(|| writer.build_options()))?;
    let bar = report::progress(
        "adding",
        sources.iter().map(|(_, path)| path.metadata().map_or(0, |file| file.len())).sum(),
    );
    build::show_progress(&mut options, &bar);
    let added = writer.add(sources, &options)?;
    // If every source failed, an empty collection is not worth making.
    if added.added > 0 || !writer.is_new() {
        writer.commit()?;
    }
    bar.finish_and_clear();
    added.warnings.iter().for_each(report::warning);
    status = added.failures.into_iter().map(|error| report::error(&error.into())).fold(status, Status::max);
    if !bar.is_hidden() {
        report::note(format_args!(
            "{} added, {} replaced, {} unchanged",
            added.added, added.replaced, added.unchanged
        ));
    }
    Ok(status)
}
