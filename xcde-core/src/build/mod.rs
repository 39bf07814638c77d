//! From a source to the files of its index.
//!
//! The source is read once. `tokenizer`, or `reading` under rules with roles, turns it into a `stream` of token ids, and `ranking` derives the
//! code from their frequencies. The stream is then replayed (`replay`) into the body, and through the
//! `indexer` into the lists and the tagstruct. `batch` runs these steps, on one document or on the many
//! of a segment. Only the distinct tokens must fit in memory.

mod batch;
mod feed;
mod indexer;
mod interner;
mod options;
mod postings;
mod prose;
mod ranking;
mod reading;
mod replay;
mod stream;
mod tags;
mod tokenizer;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub(crate) use batch::{Batch, Tokenized};
pub(crate) use feed::Feed;
pub use options::BuildOptions;
pub(crate) use stream::{MAX_PENDING, Origin, TokenStream};

use crate::error::{Diagnostic, Error, Result};
use crate::format::files::folder_of;
use crate::format::staging::Staging;
use crate::source;

/// What a build did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildReport {
    /// The path to give to [`Document::open`](crate::Document::open).
    pub document: PathBuf,
    /// What the source does that is legal and probably not meant, such as an undeclared entity.
    pub warnings: Vec<Diagnostic>,
    /// As [`Document::vocabulary`](crate::Document::vocabulary).
    pub vocabulary: Option<String>,
    /// A description of each stage, and the time it took.
    pub stages: Vec<(&'static str, Duration)>,
}

/// Builds the index of an XML file, or of a gzipped one whose name ends in `.gz`.
///
/// An earlier index is replaced atomically: whenever the build fails or is killed, that one or the
/// new one is whole. A second build of the same document waits for the first. The source is only read.
///
/// ```no_run
/// let report = xcde_core::build("novel.xml", &xcde_core::BuildOptions::default())?;
/// let document = xcde_core::Document::open(report.document)?;
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub fn build(source: impl AsRef<Path>, options: &BuildOptions) -> Result<BuildReport> {
    let path = source.as_ref();
    build_from(source::open(path)?, path, options)
}

/// Like [`build`], for XML that comes from a reader. `name` stands for the source's path: it names
/// the index, appears in messages and anchors external entities, and need not exist.
pub fn build_from(
    mut reader: impl Read,
    name: impl AsRef<Path>,
    options: &BuildOptions,
) -> Result<BuildReport> {
    run(&mut reader, name.as_ref(), options)
}

fn run(reader: &mut dyn Read, path: &Path, options: &BuildOptions) -> Result<BuildReport> {
    // An unknown encoding is refused before anything is made on disk.
    options.xml()?;
    let document = options.document_path(path);
    if let Some(folder) = &options.output_folder {
        std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
    }
    let workspace = options.workspace(folder_of(&document));
    let staging = Staging::begin(&document, &workspace)?;
    let mut stages = Vec::new();
    let mut clock = Instant::now();
    let mut lap = |stage: &'static str| {
        stages.push((stage, clock.elapsed()));
        clock = Instant::now();
    };

    let name = document.file_name().unwrap_or_default().as_encoded_bytes().to_vec();
    let mut tokenized = Tokenized::read(reader, path, name, options, &workspace)?;
    let warnings = std::mem::take(&mut tokenized.warnings);
    let vocabulary = tokenized.vocabulary().map(str::to_owned);
    let mut batch = Batch::new(&workspace);
    batch.push(tokenized)?;
    lap("parse and tokenize");
    batch.write(staging, options.settings(), &mut lap)?;
    Ok(BuildReport { document, warnings, vocabulary, stages })
}
