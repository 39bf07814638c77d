//! The indexes behind a corpus, and the names of their documents.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use xcde_core::{
    Catalog, CatalogConfig, CatalogSelection, Collection, Document, Error, FolderContents, Globs, Index,
    Remedy,
};

use crate::errors::{Report, Result, advised};
use crate::work::Status;

/// What a corpus shares with those that are made from it.
pub(crate) struct Setting {
    /// Names are paths below it.
    pub root: Option<PathBuf>,
    pub config_file: Option<PathBuf>,
    config: OnceLock<CatalogConfig>,
}

impl Setting {
    pub(crate) fn new(root: Option<PathBuf>, config_file: Option<PathBuf>) -> Result<Arc<Self>> {
        let root = root.map(std::path::absolute).transpose()?;
        let config_file = config_file.map(std::path::absolute).transpose()?;
        let given = config_file.as_ref().map(CatalogConfig::read).transpose()?;
        Ok(Arc::new(Self { root, config_file, config: given.map_or_else(OnceLock::new, OnceLock::from) }))
    }
}

#[derive(Clone)]
pub(crate) struct Part {
    /// As it was opened.
    pub whole: Index,
    /// What the corpus has of that.
    pub shown: Index,
}

pub(crate) struct Opened {
    pub setting: Arc<Setting>,
    pub parts: Vec<Part>,
    /// Some documents of the indexes have been left out.
    pub is_narrowed: bool,
    /// It is one task's part of a collection. The task has one core, and a name that it lacks may be elsewhere.
    pub is_share: bool,
}

impl Opened {
    pub(crate) fn new(setting: Arc<Setting>, indexes: impl IntoIterator<Item = Index>) -> Self {
        let parts = indexes.into_iter().map(|index| Part { whole: index.clone(), shown: index });
        Self { setting, parts: parts.collect(), is_narrowed: false, is_share: false }
    }

    /// Without a root, there is one path, and names are below that.
    pub(crate) fn open(
        paths: &[PathBuf],
        root: Option<PathBuf>,
        config: Option<PathBuf>,
        status: &Status,
    ) -> Result<Self> {
        let mut indexes = Vec::new();
        for path in paths {
            let path = std::path::absolute(path)?;
            if path.is_dir() && !Collection::exists(&path) {
                indexes.append(&mut open_folder(&path, status)?);
            } else {
                indexes.push(Index::open(path)?);
            }
        }
        for index in &indexes {
            if let Index::Document(document) = index
                && let Some(source) = document.changed_source()
            {
                let message = format!("{} has changed since its index was built", source.display());
                status.warn(Report::warning(message).about(source));
            }
        }
        let root = root.or_else(|| paths.first().filter(|path| path.is_dir()).cloned());
        Ok(Self::new(Setting::new(root, config)?, indexes))
    }

    pub(crate) fn config(&self) -> &CatalogConfig {
        self.setting.config.get_or_init(CatalogConfig::default)
    }

    pub(crate) fn indexes(&self) -> impl Iterator<Item = &Index> {
        self.parts.iter().map(|part| &part.shown)
    }

    pub(crate) fn each_document(&self, mut visit: impl FnMut(&Document) -> Result<()>) -> Result<()> {
        self.indexes().try_for_each(|index| index.each_document(&mut visit))
    }

    /// Something of each document. A collection may have too many segments for the documents themselves to be kept.
    pub(crate) fn map_documents<T, All: Default + Extend<T>>(
        &self,
        map: impl Fn(&Document) -> T,
    ) -> Result<All> {
        let mut all = All::default();
        self.each_document(|document| {
            all.extend([map(document)]);
            Ok(())
        })?;
        Ok(all)
    }

    /// Of each document: the place of its part, and its number there.
    pub(crate) fn places(&self) -> Result<Vec<(usize, u64)>> {
        let mut places = Vec::new();
        for (place, part) in self.parts.iter().enumerate() {
            for document in part.shown.documents()? {
                places.push((place, document?.number()));
            }
        }
        Ok(places)
    }

    /// A corpus of the document that is at one of those.
    pub(crate) fn at(&self, (place, number): (usize, u64)) -> Result<Self> {
        let missing = || Report::new("NoDocumentError", "the corpus has no such document");
        let part = self.parts.get(place).ok_or_else(missing)?;
        let document = match &part.shown {
            Index::Document(document) => document.clone(),
            Index::Collection(collection) => collection.document_by_number(number)?.ok_or_else(missing)?,
        };
        Ok(self.with_one(part, document))
    }

    /// For a corpus of one.
    pub(crate) fn document(&self) -> Result<&Document> {
        match &self.parts[..] {
            [Part { shown: Index::Document(document), .. }] => Ok(document),
            _ => Err(Report::new("XcdeError", "this needs one document").into()),
        }
    }

    pub(crate) fn name<'a>(&self, document: &'a Document) -> &'a Path {
        self.setting
            .root
            .as_ref()
            .and_then(|root| document.path().strip_prefix(root).ok())
            .unwrap_or(document.name())
    }

    /// As a column has it.
    pub(crate) fn label<'a>(&self, document: &'a Document) -> Cow<'a, str> {
        self.name(document).to_string_lossy()
    }

    fn with_one(&self, part: &Part, document: Document) -> Self {
        let part = Part { whole: part.whole.clone(), shown: Index::Document(document) };
        Self { setting: self.setting.clone(), parts: vec![part], is_narrowed: true, is_share: self.is_share }
    }

    /// A corpus of the document that has a name or a label.
    pub(crate) fn named(&self, name: &Path) -> Result<Self> {
        let path = self.setting.root.as_ref().map(|root| root.join(name));
        for part in &self.parts {
            let found = match (&part.shown, &path) {
                (Index::Document(document), _) => (self.name(document) == name).then(|| document.clone()),
                (Index::Collection(collection), Some(path)) => member(collection, path)?,
                (Index::Collection(_), None) => None,
            };
            if let Some(document) = found {
                return Ok(self.with_one(part, document));
            }
        }
        let label = name.to_string_lossy();
        for part in self.parts.iter().filter(|_| label.contains(char::REPLACEMENT_CHARACTER)) {
            for document in part.shown.documents()? {
                let document = document?;
                if self.label(&document) == label {
                    return Ok(self.with_one(part, document));
                }
            }
        }
        Err(Report::new("NoDocumentError", format_args!("the corpus has no document named {label:?}")).into())
    }

    /// With the documents that pass a test.
    pub(crate) fn only(&self, mut is_wanted: impl FnMut(&Document) -> bool) -> Result<Self> {
        let mut parts = Vec::new();
        for Part { whole, shown } in &self.parts {
            let mut names: HashSet<PathBuf> = HashSet::new();
            shown.each_document(|document| -> Result<()> {
                names.extend(is_wanted(document).then(|| document.name().to_owned()));
                Ok(())
            })?;
            let shown = match shown {
                _ if names.is_empty() => continue,
                Index::Document(_) => shown.clone(),
                Index::Collection(collection) => {
                    Index::Collection(collection.filter(move |name| names.contains(name)))
                }
            };
            parts.push(Part { whole: whole.clone(), shown });
        }
        Ok(Self { setting: self.setting.clone(), parts, is_narrowed: true, is_share: self.is_share })
    }

    pub(crate) fn only_named(&self, names: &[OsString]) -> Result<Self> {
        if let [name] = names {
            return self.named(name.as_ref());
        }
        let names: HashSet<&Path> = names.iter().map(Path::new).collect();
        self.only(|document| names.contains(self.name(document)))
    }

    pub(crate) fn catalog(&self, status: &Status) -> Result<Catalog> {
        let mut catalog = Catalog::new(self.config().clone(), Vec::<PathBuf>::new());
        for index in self.indexes() {
            status.warn_of_all(
                catalog.add(index)?.iter().map(|warning| Report::warning(warning).about(&warning.path)),
            );
        }
        Ok(catalog)
    }

    pub(crate) fn select(
        &self,
        patterns: &[String],
        facets: &[(String, Vec<String>)],
        status: &Status,
    ) -> Result<Self> {
        let globs = Globs::new(patterns)?;
        let named = self.only(|document| globs.is_empty() || globs.is_match(self.name(document)))?;
        if named.parts.is_empty() && !patterns.is_empty() && !self.is_share {
            status.warn(Report::warning(format_args!("no document has a name that matches {patterns:?}")));
        }
        if facets.is_empty() {
            return Ok(named);
        }
        let catalog = named.catalog(status)?;
        let mut chosen = CatalogSelection::all(&catalog);
        for (facet, values) in facets {
            chosen = chosen.with_facet(facet, values)?;
            status.warn_of_all(
                values.iter().filter_map(|value| catalog.doubt(facet, value)).map(Report::warning),
            );
        }
        let paths: HashSet<&Path> = chosen.entries().map(|entry| entry.path()).collect();
        named.only(|document| paths.contains(document.path()))
    }

    /// Whether some index passes a test.
    pub(crate) fn any(&self, test: impl Fn(&Index) -> xcde_core::Result<bool>) -> Result<bool> {
        for index in self.indexes() {
            if test(index)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A slip in such a name would otherwise pass for there being no value.
    pub(crate) fn check_annotations<'a>(
        &self,
        names: impl IntoIterator<Item = &'a str>,
        status: &Status,
    ) -> Result<()> {
        for name in names {
            if name != "word" && !self.is_share && !self.any(|index| index.knows_attribute(name))? {
                status.warn(Report::warning(format_args!(
                    "no document has an annotation or a facet named {name:?}"
                )));
            }
        }
        Ok(())
    }

    /// The same for elements.
    pub(crate) fn check_elements<'a>(
        &self,
        names: impl IntoIterator<Item = &'a str>,
        status: &Status,
    ) -> Result<()> {
        for name in names {
            if !self.is_share && !self.any(|index| index.knows_element(name))? {
                status.warn(Report::warning(format_args!("no document has an element named {name:?}")));
            }
        }
        Ok(())
    }
}

fn member(collection: &Collection, path: &Path) -> Result<Option<Document>> {
    let Ok(name) = path.strip_prefix(collection.path()) else { return Ok(None) };
    match collection.document(name) {
        Err(Error::NoDocument { .. }) => Ok(None),
        found => Ok(Some(found?)),
    }
}

fn open_folder(folder: &Path, status: &Status) -> Result<Vec<Index>> {
    let contents = FolderContents::read(folder)?;
    if contents.indexed.is_empty() && contents.collections.is_empty() {
        let message = format!("{}: no index found in this folder", folder.display());
        let message = advised(message, Some(Remedy::BuildIndex));
        return Err(Report::new("NoIndexError", message).about(folder).into());
    }
    status.warn_of_all(&contents.notices);
    status.warn_of_all(contents.unreadable.iter().map(|error| Report::from(error).into_warning()));
    // Sources beside a collection may well be in it.
    let mut missing = contents
        .sources()
        .filter(|source| contents.collections.is_empty() && contents.index_of(source).is_none());
    if let Some(first) = missing.next() {
        let message =
            format!("left out for having no index: {} and {} more", first.display(), missing.count());
        status.warn(Report::warning(message).about(first));
    }
    contents.indexed.iter().chain(&contents.collections).map(|path| Ok(Index::open(path)?)).collect()
}
