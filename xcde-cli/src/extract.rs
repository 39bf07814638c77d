//! `xcde extract`.

use std::fs::File;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use xcde_core::Document;

use crate::report::{self, Failure, Outcome, Result, Status};
use crate::targets;

/// Restore a source, byte for byte
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  xcde extract play.xml | xmllint --noout -
  xcde extract play.xml -o play.xml")]
pub(crate) struct Args {
    /// An indexed document, by its source's path
    #[arg(value_name = "DOC")]
    document: PathBuf,
    /// Write this file, which appears only once it is complete and verified
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Outcome {
    // The text can be saved even when the lists or the tagstruct are lost.
    let document = targets::warn_if_stale(Document::open_partial(&args.document)?);
    match &args.output {
        Some(path) => to_file(&document, path).map_err(|failure| match failure {
            Failure::Output(error) => Failure::at(path, error),
            other => other,
        })?,
        None if std::io::stdout().is_terminal() => _ = document.extract(std::io::stdout().lock())?,
        None => with_progress(&document, std::io::stdout().lock())?,
    }
    Ok(Status::Success)
}

fn with_progress(document: &Document, out: impl Write) -> Result<()> {
    document.extract(report::progress("extracting", document.info().source_size).wrap_write(out))?;
    Ok(())
}

fn to_file(document: &Document, path: &Path) -> Result<()> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A device or a pipe cannot be replaced by renaming.
        return with_progress(document, File::create(path)?);
    }
    let path = &path.canonicalize().or_else(|_| std::path::absolute(path))?;
    if document.info().files.iter().any(|file| file.path.canonicalize().is_ok_and(|own| own == *path)) {
        return Err(Failure::at(path, "this is a file of the index, and was not overwritten"));
    }
    // Unlike a usual temporary file, it gets the permissions of any new file.
    let folder = path.parent().unwrap_or(path);
    let mut staged =
        tempfile::Builder::new().prefix(".xcde-").make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        staged.as_file().set_permissions(existing.permissions())?;
    }
    with_progress(document, staged.as_file_mut())?;
    staged.as_file().sync_all()?;
    staged.persist(path).map_err(|error| error.error)?;
    Ok(())
}
