//! Adding source files to a collection.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::CollectionWriter;
use crate::build::{Batch, BuildOptions, Tokenized};
use crate::console::Document;
use crate::error::{Diagnostic, Error, Result, Shown};
use crate::format::spool::Scratch;
use crate::parallel::Threads;
use crate::source;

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
        let (mut report, mut named) = (AddReport::default(), BTreeMap::<Vec<u8>, PathBuf>::new());
        for (name, path) in sources {
            let name = name.as_ref();
            let path = path.as_ref();
            let reason = match source::name_bytes(name)
                .map(|name| named.entry(name).or_insert_with(|| path.to_owned()))
            {
                Some(first) if first == path => continue,
                Some(first) => format!("its name, {}, is also that of {}", Shown(name), Shown(first)),
                None => format!(
                    "{} cannot be a document's name, which is a relative path without `..`",
                    Shown(name)
                ),
            };
            report.failures.push(Error::collection(path, reason, None));
        }
        self.add_sorted(Vec::from_iter(named), options, report)
    }

    fn add_sorted(
        &mut self,
        sources: Vec<(Vec<u8>, PathBuf)>,
        options: &BuildOptions,
        mut report: AddReport,
    ) -> Result<AddReport> {
        let folder = self.state.path.clone();
        let encoding = options.xml()?.encoding;
        self.adopt(&options.settings(), &options.rules, &folder)?;
        (self.scratch, self.needs_balance) = (options.scratch(&folder), true);
        let known = |(name, _): &(Vec<u8>, PathBuf)| {
            self.state.find(name)?.map(|address| self.state.member(address)).transpose()
        };
        let known: Vec<Option<Document>> = sources.iter().map(known).collect::<Result<_>>()?;

        let scratch = self.scratch.clone();
        // Several sources are held at once, each read by one thread.
        let each = Scratch {
            limit: scratch.limit / 4,
            threads: if sources.len() > 1 { Threads::ONE } else { scratch.threads },
            ..scratch.clone()
        };
        let read = |index: usize| {
            let (name, path) = &sources[index];
            if let Some(old) = known[index].as_ref().map(Document::source)
                && !(options.load_dtd || old.loaded_dtd)
                && encoding.is_none_or(|encoding| encoding.name() == old.encoding)
                && source::checksum(path)? == old.checksum
            {
                options.progress.iter().for_each(|report| report(old.size));
                return Ok(None);
            }
            let document = Tokenized::read(&mut source::open(path)?, path, name.clone(), options, &each)?;
            Ok(Some((document, known[index].is_some())))
        };
        let mut batch = Batch::new(&scratch);
        scratch.threads.ordered(sources.len(), read, |outcome: Result<Option<(Tokenized, bool)>>| {
            match outcome {
                Ok(Some((mut document, replaces))) => {
                    *(if replaces { &mut report.replaced } else { &mut report.added }) += 1;
                    report.warnings.append(&mut document.warnings);
                    batch.push(document)?;
                }
                Ok(None) => report.unchanged += 1,
                // This one is about the collection's own disk, and would befall every source.
                Err(Error::Io { path, source }) if path == folder => return Err(Error::Io { path, source }),
                Err(error) => report.failures.push(error),
            }
            if batch.weight() > options.memory / 2 {
                self.write(std::mem::replace(&mut batch, Batch::new(&scratch)))
            } else {
                Ok(())
            }
        })?;
        self.write(batch).map(|()| report)
    }
}
