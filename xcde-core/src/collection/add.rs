//! Adding source files to a collection.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::writer::CollectionWriter;
use crate::build::{Batch, BuildOptions, Tokenized};
use crate::console::Document;
use crate::error::{Diagnostic, Error, Result, Shown};
use crate::format::spool::Workspace;
use crate::source;
use crate::xml::encoding::Encoding;

/// What [`CollectionWriter::add`] did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct AddReport {
    /// Documents under a new name.
    pub added: u64,
    /// Documents that took the place of another.
    pub replaced: u64,
    /// Sources that were there already, byte for byte.
    pub unchanged: u64,
    /// How many of those added or replaced are in each [vocabulary](Document::vocabulary).
    pub vocabularies: BTreeMap<String, u64>,
    /// The warnings about the sources that were read.
    pub warnings: Vec<Diagnostic>,
    /// Why each of the other sources was left out. A document it would have replaced stays.
    pub failures: Vec<Error>,
}

impl CollectionWriter {
    /// Adds XML files, each given as its name in the collection and its path. A name is a relative
    /// path without `..`.
    ///
    /// A known name is replaced, unless the source is unchanged. With `load_dtd` it is always replaced,
    /// since the other files may have changed. A source that cannot be read is reported and does not
    /// stop the rest. The options' word rules, proximity and tagstruct must be the collection's, as
    /// from [`CollectionWriter::build_options`], unless it is empty; their output folder is ignored.
    pub fn add<N: AsRef<Path>, P: AsRef<Path>>(
        &mut self,
        sources: impl IntoIterator<Item = (N, P)>,
        options: &BuildOptions,
    ) -> Result<AddReport> {
        let mut report = AddReport::default();
        let named = name_sources(sources, &mut report.failures);
        self.add_named(named, options, &mut report)?;
        Ok(report)
    }

    fn add_named(
        &mut self,
        named: BTreeMap<Vec<u8>, PathBuf>,
        options: &BuildOptions,
        report: &mut AddReport,
    ) -> Result<()> {
        let folder = self.snapshot.path.clone();
        let encoding = options.xml()?.encoding;
        self.adopt(&options.settings(), &options.rules, &folder)?;
        self.workspace = options.workspace(&folder);
        self.needs_balance = true;
        let mut additions = Vec::new();
        for (name, path) in named {
            let address = self.snapshot.find(&name)?;
            let known = address.map(|address| self.snapshot.member(address)).transpose()?;
            additions.push(Addition { name, path, known });
        }

        let each = self.workspace_for_each(additions.len());
        let read = |index: usize| (&additions[index], additions[index].read(options, encoding, &each));
        let mut batch = Batch::new(&self.workspace);
        self.workspace.threads.ordered(additions.len(), read, |(addition, outcome)| {
            match outcome {
                Ok(Some(mut document)) => {
                    if addition.known.is_some() {
                        report.replaced += 1;
                    } else {
                        report.added += 1;
                    }
                    if let Some(vocabulary) = document.vocabulary() {
                        *report.vocabularies.entry(vocabulary.to_owned()).or_default() += 1;
                    }
                    report.warnings.append(&mut document.warnings);
                    batch.push(document)?;
                }
                Ok(None) => report.unchanged += 1,
                // This one is about the collection's own disk, and would befall every source.
                Err(Error::Io { path, source }) if path == folder => return Err(Error::Io { path, source }),
                Err(error) => report.failures.push(error),
            }
            self.write_if_full(&mut batch, options)
        })?;
        self.write(batch)
    }
}

/// The path of each stored name. A source whose name cannot be used is a failure.
fn name_sources<N: AsRef<Path>, P: AsRef<Path>>(
    sources: impl IntoIterator<Item = (N, P)>,
    failures: &mut Vec<Error>,
) -> BTreeMap<Vec<u8>, PathBuf> {
    let mut named = BTreeMap::new();
    for (name, path) in sources {
        let name = name.as_ref();
        let path = path.as_ref();
        let Some(stored) = source::name_bytes(name) else {
            let reason =
                format!("{} cannot be a document's name, which is a relative path without `..`", Shown(name));
            failures.push(Error::collection(path, reason, None));
            continue;
        };
        let first = named.entry(stored).or_insert_with(|| path.to_owned());
        if first != path {
            let reason = format!("its name, {}, is also that of {}", Shown(name), Shown(first));
            failures.push(Error::collection(path, reason, None));
        }
    }
    named
}

/// A source to add.
struct Addition {
    name: Vec<u8>,
    path: PathBuf,
    /// The document that has its name now.
    known: Option<Document>,
}

impl Addition {
    /// `None` if the collection has it already. `encoding` is the one that the options name.
    fn read(
        &self,
        options: &BuildOptions,
        encoding: Option<Encoding>,
        workspace: &Workspace,
    ) -> Result<Option<Tokenized>> {
        if let Some(old) = self.known.as_ref().map(Document::source) {
            // The checksum does not cover the other files that a DTD brings in.
            let reads_other_files = options.load_dtd || old.loaded_dtd;
            let is_read_alike =
                !reads_other_files && encoding.is_none_or(|encoding| encoding.name() == old.encoding);
            if is_read_alike && source::checksum(&self.path)? == old.checksum {
                options.report_progress(old.size);
                return Ok(None);
            }
        }
        let mut reader = source::open(&self.path)?;
        Tokenized::read(&mut reader, &self.path, self.name.clone(), options, workspace).map(Some)
    }
}
