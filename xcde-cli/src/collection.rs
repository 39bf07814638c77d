//! `xcde collection`.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use xcde_core::{BuildOptions, Collection, CollectionWriter, WordRules};

use crate::build::{self, IndexArgs};
use crate::hit_line::quote;
use crate::report::{self, Outcome, Result, Status};
use crate::{folder, terminal};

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
    #[command(after_help = "Examples:\n  xcde collection add library novels/ extra.xml")]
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
        Action::Add { collection, sources, index } => add(collection, sources, index),
        Action::Remove { collection, names } => remove(collection, names),
        Action::List { collection } => list(collection),
        Action::Compact { collection } => compact(collection),
        Action::Merge { collection, others } => merge(collection, others),
    }
}

fn add(collection: &Path, paths: &[PathBuf], index: &IndexArgs) -> Outcome {
    let mut sources = Vec::new();
    let mut status = Status::Success;
    for path in paths {
        if let Some(mut more) = status.carry_on(named_sources(path))? {
            sources.append(&mut more);
        }
    }
    let mut writer = CollectionWriter::open_or_create(collection)?;
    let mut options = if writer.is_new() {
        index.options(WordRules::auto())?
    } else {
        index.applied_to(writer.build_options())?
    };
    let total_size = sources.iter().map(|(_, source)| build::size_of_file(source)).sum();
    let bar = terminal::progress_bar("adding", total_size);
    build::show_progress(&mut options, &bar);
    let done = writer.add(sources, &options)?;
    // If every source failed, an empty collection is not worth making.
    if done.added > 0 || !writer.is_new() {
        writer.commit()?;
    }
    bar.finish_and_clear();

    for warning in &done.warnings {
        report::diagnostic(warning);
    }
    for error in done.failures {
        status.report(&error.into());
    }
    let is_on_terminal = !bar.is_hidden();
    if is_on_terminal {
        let counts =
            format!("{} added, {} replaced, {} unchanged", done.added, done.replaced, done.unchanged);
        report::note(counts + &build::vocabularies_met(&done.vocabularies));
    }
    Ok(status)
}

/// A file, or each source in a folder, as its name in the collection and its path.
fn named_sources(path: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    let sources = if path.is_dir() { folder::sources_in(path)? } else { vec![path.to_owned()] };
    let base = if path.is_dir() { path } else { path.parent().unwrap_or(path) };
    // With no output folder, a document's path is its source's without `.gz`.
    let in_place = BuildOptions::default();
    let mut named = Vec::with_capacity(sources.len());
    for source in sources {
        let name = in_place.document_path(source.strip_prefix(base).unwrap_or(&source));
        named.push((name, source));
    }
    Ok(named)
}

fn remove(collection: &Path, names: &[PathBuf]) -> Outcome {
    let mut writer = CollectionWriter::open(collection)?;
    // A name that is given twice would be unknown the second time.
    let distinct = BTreeSet::from_iter(names);
    for name in distinct {
        writer.remove(name)?;
    }
    writer.commit()?;
    Ok(Status::Success)
}

fn list(collection: &Path) -> Outcome {
    let mut out = terminal::stdout();
    for document in Collection::open(collection)?.documents()? {
        writeln!(out, "{}", quote(document?.name()))?;
    }
    out.flush()?;
    Ok(Status::Success)
}

fn compact(collection: &Path) -> Outcome {
    let _spinner = terminal::spinner("compacting");
    let mut writer = CollectionWriter::open(collection)?;
    writer.compact()?;
    writer.commit()?;
    Ok(Status::Success)
}

fn merge(collection: &Path, others: &[PathBuf]) -> Outcome {
    let _spinner = terminal::spinner("merging");
    let mut writer = CollectionWriter::open_or_create(collection)?;
    for other in others {
        writer.merge(other)?;
    }
    writer.commit()?;
    Ok(Status::Success)
}
