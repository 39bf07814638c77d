//! From a source to the files of its index.
//!
//! The source is read once. `tokenizer` turns it into a `stream` of token ids, `ranking` derives the
//! code from their frequencies, and `encoder` replays the stream into the body, lists and tagstruct.
//! `batch` runs these steps, on one document or on
//! the many of a segment. Only the distinct tokens must fit in memory.

mod batch;
mod encoder;
mod interner;
mod postings;
mod ranking;
mod stream;
mod tokenizer;

use std::fmt;
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use batch::{Batch, Tokenized};
pub(crate) use stream::{MAX_PENDING, Role, TokenStream, pack};

use crate::error::{Diagnostic, Error, Result};
use crate::format::store::{Staging, folder_of};
use crate::source;
use crate::text::words::WordRules;

/// How to build an index. Start from `BuildOptions::default()` and set the fields you need.
#[derive(Clone)]
#[non_exhaustive]
pub struct BuildOptions {
    /// What counts as a word.
    pub rules: WordRules,
    /// Store word numbers, which proximity and phrase queries need. On by default.
    pub proximity: bool,
    /// Store the tagstruct, which snippets and element paths need. On by default.
    pub tagstruct: bool,
    /// Read the external DTD and external entities from local files. Off by default, so that a
    /// document cannot make the build read any other file.
    pub load_dtd: bool,
    /// The source's encoding, whatever it declares.
    pub encoding: Option<String>,
    /// The folder for the index, created if need be. By default, the source's.
    pub output_folder: Option<PathBuf>,
    /// Bytes of working buffers, beyond which the build spills to disk. The distinct tokens take
    /// memory on top of this. It never changes what is written.
    pub memory: usize,
    /// How many threads share each step. By default, one for each core. It never changes what is written.
    pub threads: Option<NonZeroUsize>,
    /// Called with the number of source bytes read since the last call.
    pub progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            rules: WordRules::default(),
            proximity: true,
            tagstruct: true,
            load_dtd: false,
            encoding: None,
            output_folder: None,
            memory: 256 << 20,
            threads: None,
            progress: None,
        }
    }
}

impl fmt::Debug for BuildOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BuildOptions")
            .field("rules", &self.rules.to_string())
            .field("proximity", &self.proximity)
            .field("tagstruct", &self.tagstruct)
            .field("load_dtd", &self.load_dtd)
            .field("encoding", &self.encoding)
            .field("output_folder", &self.output_folder)
            .field("memory", &self.memory)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl BuildOptions {
    /// The path by which the index of `source` will be opened.
    pub fn document_path(&self, source: impl AsRef<Path>) -> PathBuf {
        let document = source::document_path(source.as_ref());
        match (&self.output_folder, document.file_name()) {
            (Some(folder), Some(name)) => folder.join(name),
            _ => document,
        }
    }
}

/// What a build did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildReport {
    /// The path to give to [`Document::open`](crate::Document::open).
    pub document: PathBuf,
    /// What the source does that is legal and probably not meant, such as an undeclared entity.
    pub warnings: Vec<Diagnostic>,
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
    options.xml()?;
    let document = options.document_path(path);
    if let Some(folder) = &options.output_folder {
        std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
    }
    let scratch = options.scratch(folder_of(&document));
    let staging = Staging::begin(&document, &scratch)?;
    let mut stages = Vec::new();
    let mut clock = Instant::now();
    let mut lap =
        |stage: &'static str| stages.push((stage, std::mem::replace(&mut clock, Instant::now()).elapsed()));

    let name = document.file_name().unwrap_or_default().as_encoded_bytes().to_vec();
    let mut tokenized = Tokenized::read(reader, path, name, options, &scratch)?;
    let warnings = std::mem::take(&mut tokenized.warnings);
    let mut batch = Batch::new(&scratch);
    batch.push(tokenized)?;
    lap("parse and tokenize");
    batch.write(staging, options.settings(), &mut lap)?;
    Ok(BuildReport { document, warnings, stages })
}
