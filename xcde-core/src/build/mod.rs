//! From a source to the files of its index.
//!
//! The source is read once. `tokenizer`, or `reading` under rules with roles, turns it into a `stream` of token ids, and `ranking` derives the
//! code from their frequencies. The stream is then replayed (`replay`) into the body, and through the
//! `indexer` into the lists and the tagstruct. `batch` runs these steps, on one document or on the many
//! of a segment. Only the distinct tokens must fit in memory.

mod batch;
mod earlier;
mod feed;
mod indexer;
mod interner;
mod options;
mod packing;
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
pub use earlier::Change;
pub(crate) use feed::Feed;
pub use options::BuildOptions;
pub(crate) use stream::{MAX_PENDING, Origin, TokenStream};

use crate::access::Access;
use crate::error::{Diagnostic, Error, Notice, Result};
use crate::format::destination::Nameless;
use crate::format::files::folder_of;
use crate::format::staging::Staging;
use crate::format::store::Store;
use crate::source::{self, HERE, Origin as SourceOrigin};
use crate::sources::Source;
use earlier::Earlier;

/// What a build did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildReport {
    /// The path to give to [`Document::open`](crate::Document::open).
    pub document: PathBuf,
    /// What the source does that is legal and probably not meant, such as an undeclared entity.
    pub warnings: Vec<Diagnostic>,
    /// The warnings about the whole, such as that it has replaced a document from another folder.
    pub notices: Vec<Notice>,
    /// How it stands to the index that was there before.
    pub change: Change,
    /// The bytes of XML that were read.
    pub source_size: u64,
    /// As [`Document::vocabulary`](crate::Document::vocabulary).
    pub vocabulary: Option<String>,
    /// A description of each stage, and the time it took.
    pub stages: Vec<(&'static str, Duration)>,
}

/// Builds the index of an XML file, which may be compressed with gzip, bzip2, xz or zstd. The index is no
/// more open to other users than the source, or than the index that it replaces.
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
    let (mut reader, access) = source::open(path)?;
    let origin = SourceOrigin::at(folder_of(path));
    run(
        Input { reader: &mut reader, path, access, origin: Some(&origin) },
        options.document_path(path),
        options,
    )
}

/// Like [`build`], for a document that [`Sources`](crate::Sources) has found. The folders of its index are made
/// if need be.
pub fn build_source(source: &Source, options: &BuildOptions) -> Result<BuildReport> {
    let (mut reader, access) = source.open()?;
    if options.output_folder.is_some() && source::name_bytes(source.name()).is_none() {
        return Err(Error::collection(source.path(), source::bad_name(source.name()), None));
    }
    let document = options.document_path_of(source);
    options.xml()?;
    let folder = folder_of(&document);
    std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
    run(
        Input { reader: &mut reader, path: source.path(), access, origin: Some(&source.origin) },
        document,
        options,
    )
}

/// Like [`build`], for XML that comes from a reader. `name` stands for the source's path: it names
/// the index, appears in messages and anchors external entities, and need not exist.
pub fn build_from(
    mut reader: impl Read,
    name: impl AsRef<Path>,
    options: &BuildOptions,
) -> Result<BuildReport> {
    let path = name.as_ref();
    let input = Input { reader: &mut reader, path, access: Access::default(), origin: None };
    run(input, options.document_path(path), options)
}

/// An index in nameless files, and the warnings about its source.
pub(crate) fn temporary(source: &Source, options: &BuildOptions) -> Result<(Store, Vec<Diagnostic>)> {
    let (mut reader, mut access) = source.open()?;
    let workspace = options.workspace(&std::env::temp_dir());
    let name = source.name().as_os_str().as_encoded_bytes().to_vec();
    let mut tokenized = Tokenized::read(&mut reader, &mut access, source.path(), name, options, &workspace)?;
    let warnings = std::mem::take(&mut tokenized.warnings);
    let mut batch = Batch::new(&workspace);
    batch.push(tokenized)?;
    let index = batch.encode(&Nameless(&workspace), options.settings(), &mut |_| {})?;
    Ok((Store::of_files(index.seal()?, access)?, warnings))
}

struct Input<'a> {
    reader: &'a mut dyn Read,
    path: &'a Path,
    access: Access,
    origin: Option<&'a SourceOrigin>,
}

fn run(mut input: Input<'_>, document: PathBuf, options: &BuildOptions) -> Result<BuildReport> {
    // An unknown encoding is refused before anything is made on disk.
    options.xml()?;
    if let Some(folder) = &options.output_folder {
        std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
    }
    let workspace = options.workspace(folder_of(&document));
    let mut staging = Staging::begin(&document, &workspace)?;
    let earlier = Earlier::at(&document);
    let mut stages = Vec::new();
    let mut clock = Instant::now();
    let mut lap = |stage: &'static str| {
        stages.push((stage, clock.elapsed()));
        clock = Instant::now();
    };

    let name = document.file_name().unwrap_or_default().as_encoded_bytes().to_vec();
    let mut tokenized =
        Tokenized::read(input.reader, &mut input.access, input.path, name, options, &workspace)?;
    staging.restrict(input.access);
    let label = input.origin.map(|origin| origin.label(&SourceOrigin::at(folder_of(&document))));
    let clash = input
        .origin
        .zip(label.as_deref())
        .and_then(|(origin, new)| origin.clash(&document, staging.origin.as_deref(), new));
    // A source that is beside its index cannot be replaced unnoticed.
    staging.origin = label.filter(|label| label != HERE);
    let warnings = std::mem::take(&mut tokenized.warnings);
    let vocabulary = tokenized.vocabulary().map(str::to_owned);
    let change = earlier.change(tokenized.source().checksum);
    let source_size = tokenized.source().size;
    let mut batch = Batch::new(&workspace);
    batch.push(tokenized)?;
    lap("parse and tokenize");
    let mut notices = batch.write(staging, options.settings(), &mut lap)?;
    if change == Change::Replaced {
        notices.extend(clash.or_else(|| earlier.case_clash(&document)));
    }
    Ok(BuildReport { document, warnings, notices, change, source_size, vocabulary, stages })
}
