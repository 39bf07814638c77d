//! Adding sources to a collection.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use super::snapshot::Snapshot;
use super::writer::CollectionWriter;
use crate::access::Access;
use crate::build::{Batch, BuildOptions, Tokenized};
use crate::error::{Diagnostic, Error, Notice, Result, Shown};
use crate::format::documents;
use crate::format::part::Extent;
use crate::format::spool::Workspace;
use crate::source;
use crate::sources::{Source, Sources};
use crate::xml;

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
    /// Files of folders and archives that were passed over, the `tolerated` among them.
    pub skipped: u64,
    /// The bytes of XML in the documents that were added or replaced.
    pub source_size: u64,
    /// How many of those are in each [vocabulary](crate::Document::vocabulary).
    pub vocabularies: BTreeMap<String, u64>,
    /// The warnings about the sources that were read.
    pub warnings: Vec<Diagnostic>,
    /// Those about whole files: names that were replaced from another folder, and files that may have been wanted.
    pub notices: Vec<Notice>,
    /// Why each [optional](Source::is_optional) source that is bad was left out.
    pub tolerated: Vec<Error>,
    /// Why each of the other sources was left out. A document it would have replaced stays.
    pub failures: Vec<Error>,
}

impl AddReport {
    fn leave_out(&mut self, source: &Source, error: Error) {
        if source.is_optional() {
            self.skipped += 1;
            self.tolerated.push(error);
        } else {
            self.failures.push(error);
        }
    }

    fn count(&mut self, document: &mut Tokenized, is_known: bool) {
        if is_known {
            self.replaced += 1;
        } else {
            self.added += 1;
        }
        self.source_size += document.source().size;
        if let Some(vocabulary) = document.vocabulary() {
            *self.vocabularies.entry(vocabulary.to_owned()).or_default() += 1;
        }
        self.warnings.append(&mut document.warnings);
    }
}

/// The path of the source that has each stored name, of those that one call has met.
pub(super) type Taken = BTreeMap<Vec<u8>, PathBuf>;

impl CollectionWriter {
    /// Adds XML files, each given as its name in the collection and its path. A name is a relative
    /// path without `..`. For a folder or an archive it is what the names of its documents start with, and
    /// may be empty.
    ///
    /// A known name is replaced, unless the source is unchanged. With `load_dtd` or `xinclude` it is always
    /// replaced, since the other files may have changed. A source that cannot be read is reported and does not
    /// stop the rest. The options' word rules, proximity and tagstruct must be the collection's, as
    /// from [`CollectionWriter::build_options`], unless it is empty; their output folder is ignored.
    pub fn add<N: AsRef<Path>, P: AsRef<Path>>(
        &mut self,
        sources: impl IntoIterator<Item = (N, P)>,
        options: &BuildOptions,
    ) -> Result<AddReport> {
        let mut found = Sources::default();
        for (name, path) in sources {
            found.add_path_as(path, name);
        }
        self.add_sources(found, options)
    }

    /// The same, for documents that are found and named by [`Sources`].
    pub fn add_sources(&mut self, sources: Sources, options: &BuildOptions) -> Result<AddReport> {
        self.add_beside(None, sources, &mut Taken::new(), options)
    }

    /// If `base` is given, the documents that are known already are its own, and not this writer's.
    pub(super) fn add_beside(
        &mut self,
        base: Option<&Snapshot>,
        sources: Sources,
        taken: &mut Taken,
        options: &BuildOptions,
    ) -> Result<AddReport> {
        let folder = self.snapshot.path.clone();
        options.xml()?;
        self.adopt(&options.settings(), &options.rules, &folder)?;
        self.workspace = options.workspace(&folder);
        self.needs_balance = true;

        let mut report = AddReport::default();

        let mut found = sources.each_batch(options.memory, |batch| {
            let named = name_sources(batch, taken, &mut report);
            self.add_named(base, named, options, &mut report)
        })?;
        report.skipped += found.skipped;
        report.failures.append(&mut found.failures);
        report.notices.append(&mut found.notices);
        report.notices.append(&mut self.take_notices());
        Ok(report)
    }

    fn add_named(
        &mut self,
        base: Option<&Snapshot>,
        named: BTreeMap<Vec<u8>, &Source>,
        options: &BuildOptions,
        report: &mut AddReport,
    ) -> Result<()> {
        let folder = self.snapshot.path.clone();
        let reading = options.xml()?;
        let known_to = base.unwrap_or(&self.snapshot);
        let addresses = known_to.find_all(&Vec::from_iter(named.keys().map(Vec::as_slice)))?;
        let mut additions = Vec::new();
        for ((name, source), address) in named.into_iter().zip(addresses) {
            let known = address.map(|address| known_to.member(address)).transpose()?;
            additions.push(Addition { name, source, known: known.map(|known| known.source().clone()) });
        }

        let each = self.workspace_for_each(additions.len());
        let read = |index: usize| (&additions[index], additions[index].read(options, &reading, &each));
        let mut batch = Batch::new(&self.workspace);
        self.workspace.threads.ordered(additions.len(), read, |(addition, outcome)| {
            let Addition { name, source, known } = addition;
            match outcome {
                Ok(Some((mut document, access))) => {
                    let checksum = document.source().checksum;
                    let loses_text = known.as_ref().is_some_and(|old| old.checksum != checksum);
                    self.note_origin(base, name, &source.origin, loses_text);
                    self.restrict(access, source.path());
                    report.count(&mut document, known.is_some());
                    batch.push(document)?;
                }
                Ok(None) => {
                    self.note_origin(base, name, &source.origin, false);
                    report.unchanged += 1;
                }
                // This one is about the collection's own disk, and would befall every source.
                Err(Error::Io { path, source }) if path == folder => return Err(Error::Io { path, source }),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => report.leave_out(source, error),
            }
            self.write_if_full(&mut batch, options)
        })?;
        self.write(batch)
    }
}

/// The source of each stored name. One whose name cannot be used is left out.
fn name_sources<'a>(
    sources: &'a [Source],
    taken: &mut Taken,
    report: &mut AddReport,
) -> BTreeMap<Vec<u8>, &'a Source> {
    let mut named: BTreeMap<Vec<u8>, &Source> = BTreeMap::new();
    for source in sources {
        let reason = match source::name_bytes(source.name()).map(|stored| taken.entry(stored)) {
            None => source::bad_name(source.name()),
            Some(Entry::Vacant(slot)) => {
                named.insert(slot.key().clone(), source);
                slot.insert(source.path().to_owned());
                continue;
            }
            Some(Entry::Occupied(first))
                if named.get(first.key()).is_some_and(|first| first.is_same_file(source)) =>
            {
                continue;
            }
            Some(Entry::Occupied(first)) => name_clash(source.name(), first.get()),
        };
        report.leave_out(source, Error::collection(source.path(), reason, None));
    }
    named
}

pub(super) fn name_clash(name: &Path, first: &Path) -> String {
    format!("its name, {}, is also that of {}", Shown(name), Shown(first))
}

/// A source to add.
struct Addition<'a> {
    name: Vec<u8>,
    source: &'a Source,
    /// Of the document that has its name now.
    known: Option<documents::Source<Extent>>,
}

impl Addition<'_> {
    /// `None` if the collection has it already. `reading` is what the options say of XML.
    fn read(
        &self,
        options: &BuildOptions,
        reading: &xml::Options,
        workspace: &Workspace,
    ) -> Result<Option<(Tokenized, Access)>> {
        let path = self.source.path();
        let comparable = self.known.as_ref().filter(|old| {
            // The checksum does not cover the other files that a DTD or an inclusion brings in.
            let reads_other_files = options.load_dtd || options.xinclude || old.loaded_dtd || old.xincluded;
            !reads_other_files && reading.encoding.is_none_or(|encoding| encoding.name() == old.encoding)
        });
        if let Some(old) = comparable
            && self.source.can_be_read_twice()
            && source::checksum(self.source.open()?.0, path)? == old.checksum
        {
            options.report_progress(old.size);
            return Ok(None);
        }
        let (mut reader, mut access) = self.source.open()?;
        let document =
            Tokenized::read(&mut reader, &mut access, path, self.name.clone(), options, workspace)?;
        let is_unchanged = comparable.is_some_and(|old| old.checksum == document.source().checksum);
        Ok((!is_unchanged).then_some((document, access)))
    }
}
