//! `xcde extract`.
//!
//! Indexes are opened in part, so that the text can be saved even when the lists or the tagstruct are lost.

use std::collections::HashMap;
use std::io::{IsTerminal, Write};
use std::path::{Component, Path, PathBuf};

use indicatif::ProgressBar;
use xcde_core::{Collection, Document};

use crate::hit_line::quote;
use crate::output_file;
use crate::report::{Failure, Outcome, Result, Status};
use crate::{targets, terminal};

/// Restore a source, byte for byte
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde extract play.xml | xmllint --noout -
  xcde extract play.xml -o play.xml
  xcde extract library austen/emma.xml
  xcde extract library --all -o restored/")]
pub(crate) struct Args {
    /// An indexed document by its source's path, or a collection
    #[arg(value_name = "DOC")]
    document: PathBuf,
    /// A document's name in the collection
    name: Option<PathBuf>,
    /// Every document of the collection, under the folder given with -o
    #[arg(long, requires = "output", conflicts_with = "name")]
    all: bool,
    /// Write this file, which appears only once it is complete and verified
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Outcome {
    if let Some(folder) = &args.output
        && args.all
    {
        return extract_all(&Collection::open_partial(&args.document)?, folder);
    }
    let document = match &args.name {
        Some(name) => Collection::open_partial(&args.document)?.document(name)?,
        None => {
            let document = Document::open_partial(&args.document)?;
            targets::warn_if_stale(&document);
            document
        }
    };
    match &args.output {
        Some(path) => to_file(&document, path).map_err(|failure| failure.writing(path))?,
        None => to_stdout(&document)?,
    }
    Ok(Status::Success)
}

fn to_stdout(document: &Document) -> Result<()> {
    let out = std::io::stdout().lock();
    if out.is_terminal() {
        // A bar would be drawn into the text.
        document.extract(out)?;
        return Ok(());
    }
    with_progress(document, out)
}

fn with_progress(document: &Document, out: impl Write) -> Result<()> {
    let bar = terminal::progress_bar("extracting", document.info().source_size);
    document.extract(bar.wrap_write(out))?;
    Ok(())
}

fn to_file(document: &Document, path: &Path) -> Result<()> {
    if let Some(stream) = output_file::stream(path)? {
        return with_progress(document, stream);
    }
    // Only a file that exists has a canonical path.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    if document.is_index_file(&path) {
        return Err(Failure::at(&path, "this is a file of the index, and was not overwritten"));
    }
    document.access().write_file(&path, |file| -> Result<()> {
        with_progress(document, file)?;
        Ok(xcde_core::sync_file(file)?)
    })
}

fn extract_all(collection: &Collection, folder: &Path) -> Outcome {
    std::fs::create_dir_all(folder).map_err(|error| Failure::at(folder, error))?;
    let bar = terminal::progress_bar("extracting", collection.info()?.source_size);
    let mut status = Status::Success;
    let mut written = Written::default();
    for document in collection.documents()? {
        let document = document?;
        let outcome = extract_member(&document, folder, &mut written, &bar);
        let outcome = outcome.map_err(|failure| failure.writing(&folder.join(document.name())));
        bar.suspend(|| status.carry_on(outcome))?;
    }
    Ok(status)
}

fn extract_member(
    document: &Document,
    folder: &Path,
    written: &mut Written,
    bar: &ProgressBar,
) -> Result<()> {
    let path = path_below(folder, document.name())?;
    if document.is_index_file(&path) {
        return Err(Failure::at(&path, "this is a file of a collection, and was not overwritten"));
    }
    written.refuse_again(&path)?;
    document.access().write_file(&path, |file| -> Result<()> {
        document.extract(bar.wrap_write(file))?;
        Ok(())
    })?;
    written.add(&path, document.name());
    Ok(())
}

/// Makes the folders for a name, which comes from the index and may be anything. Neither `..` nor a
/// link that is already there may lead out of `root`.
fn path_below(root: &Path, name: &Path) -> Result<PathBuf> {
    let parts: Vec<Component<'_>> = name.components().collect();
    let only_descends = parts.iter().all(|part| matches!(part, Component::Normal(_)));
    let Some((file, folders)) = parts.split_last().filter(|_| only_descends) else {
        return Err(Failure::at(name, "not extracted, because this name leads out of the folder"));
    };
    let mut path = root.to_owned();
    for folder in folders {
        path.push(folder);
        match path.symlink_metadata() {
            Ok(existing) if existing.is_dir() => {}
            Ok(_) => {
                let cause = format!("not a real folder, so {} was not extracted", quote(name));
                return Err(Failure::at(&path, cause));
            }
            Err(_) => std::fs::create_dir(&path)?,
        }
    }
    path.push(file);

    Ok(path)
}

/// The names of the files written so far, by what their file system knows them as. It may take two names for one,
/// such as those that differ only in case.
#[derive(Default)]
struct Written(HashMap<Identity, PathBuf>);

impl Written {
    fn add(&mut self, path: &Path, name: &Path) {
        self.0.extend(identity(path).map(|identity| (identity, name.to_owned())));
    }

    fn refuse_again(&self, path: &Path) -> Result<()> {
        let Some(earlier) = identity(path).and_then(|identity| self.0.get(&identity)) else { return Ok(()) };
        let cause = format!("not extracted, because this file system takes it for {}", quote(earlier));
        Err(Failure::at(path, cause))
    }
}

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;

    path.symlink_metadata().ok().map(|file| (file.dev(), file.ino()))
}

/// Windows gives a name as it is stored.
#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A second link stands in for a file system that ignores case.
    #[test]
    #[cfg(unix)]
    fn a_file_is_not_written_again_under_another_name() {
        let root = tempfile::tempdir().unwrap();
        let [upper, lower, other] = ["A.xml", "a.xml", "b.xml"].map(|name| root.path().join(name));
        std::fs::write(&upper, "").unwrap();
        std::fs::write(&other, "").unwrap();
        std::fs::hard_link(&upper, &lower).unwrap();
        let mut written = Written::default();
        written.add(&upper, Path::new("A.xml"));
        assert!(written.refuse_again(&lower).unwrap_err().to_string().ends_with("takes it for A.xml"));
        assert!(written.refuse_again(&other).is_ok());
    }

    #[test]
    fn a_forged_name_is_not_followed() {
        let root = tempfile::tempdir().unwrap();
        for name in ["../a.xml", "/a.xml", "a/../../b.xml", "", "."] {
            assert!(path_below(root.path(), Path::new(name)).is_err(), "{name}");
        }
        assert_eq!(path_below(root.path(), Path::new("a/b.xml")).unwrap(), root.path().join("a/b.xml"));
    }
}
