//! What a caller can ask of a build, and the settings that follow from it.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::format::header::Settings;
use crate::format::spool::Workspace;
use crate::parallel::Threads;
use crate::source;
use crate::sources::Source;
use crate::text::words::WordRules;
use crate::xml::{self, XmlCatalogs};

/// Enough that most documents never spill, and little enough for any machine that builds them.
const DEFAULT_MEMORY: usize = 256 << 20;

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
    /// Search what XInclude names in its place, if that is a local file. Off by default, for the same reason.
    pub xinclude: bool,
    /// Where to find those files when their identifiers name none. By default, the system's catalogs.
    pub catalogs: XmlCatalogs,
    /// Accept white space before the declaration, control characters, a bare `&`, undeclared entities and
    /// undeclared prefixes, with one warning for each kind. The source still comes back exactly.
    pub lenient: bool,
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
            xinclude: false,
            catalogs: XmlCatalogs::default(),
            lenient: false,
            encoding: None,
            output_folder: None,
            memory: DEFAULT_MEMORY,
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
            .field("xinclude", &self.xinclude)
            .field("catalogs", &self.catalogs)
            .field("lenient", &self.lenient)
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

    /// The same for a source that has been found. Under an output folder its name keeps its folders.
    pub fn document_path_of(&self, source: &Source) -> PathBuf {
        match &self.output_folder {
            Some(folder) => folder.join(source.name()),
            None => source.home.clone(),
        }
    }

    /// Spools overflow into `folder`.
    pub(crate) fn workspace(&self, folder: &Path) -> Workspace {
        Workspace {
            folder: folder.into(),
            // Several spools fill at once, and sorting takes the larger share.
            limit: self.memory / 8,
            sorting: self.memory / 2,
            threads: Threads::new(self.threads),
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        let (rules, vocabularies) = self.rules.to_stored();
        Settings { has_proximity: self.proximity, has_tagstruct: self.tagstruct, rules, vocabularies }
    }

    pub(crate) fn xml(&self) -> Result<xml::Options> {
        Ok(xml::Options {
            given_dtd: None,
            load_dtd: self.load_dtd,
            xinclude: self.xinclude,
            catalogs: self.catalogs.clone(),
            lenient: self.lenient,
            encoding: xml::encoding_named(self.encoding.as_deref())?,
        })
    }

    pub(crate) fn report_progress(&self, bytes: u64) {
        if let Some(progress) = &self.progress {
            progress(bytes);
        }
    }
}
