//! The catalog itself: its entries, and the element names that they have.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use super::config::CatalogConfig;
use super::description::Description;
use super::entry::{Access, CatalogEntry};
use super::error::{CatalogError, CatalogWarning};
use crate::collection::{Collection, Index};
use crate::console::{Document, Kept};
use crate::error::Result;
use crate::parallel::Threads;
use crate::units::Dictionary;
use crate::xpath::XPath;

/// An open index takes seven of the 65,530 mappings that Linux allows. A document that is added after
/// this many indexes is opened each time it is needed.
const KEPT_OPEN: usize = 1024;
const OFFERED_VALUES: usize = 8;

/// Documents and collections, listed by id with their titles and facets. A
/// [`CatalogSelection`](crate::CatalogSelection) searches them.
///
/// ```no_run
/// use xcde_core::{Catalog, CatalogConfig, Collection};
///
/// let mut catalog = Catalog::new(CatalogConfig::default(), ["library"]);
/// for warning in catalog.add_collection(Collection::open("library")?)? {
///     eprintln!("{warning}");
/// }
/// for entry in catalog.entries() {
///     println!("{}: {:?}", entry.id(), entry.description().values("author"));
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Catalog {
    config: CatalogConfig,
    folders: Vec<PathBuf>,
    entries: Vec<CatalogEntry>,
    /// The index of the entry that has each id.
    ids: HashMap<String, usize>,
    collections: Vec<Collection>,
    /// The documents and collections that were added.
    index_count: usize,
    /// Every element name, with its frequency.
    tags: BTreeMap<String, u64>,
    /// The names of the root elements.
    roots: BTreeSet<String>,
    /// Gives the name of a document's root element.
    root_name: XPath,
}

/// What is read from a document before it is listed.
struct Findings {
    description: Description,
    warnings: Vec<CatalogWarning>,
    root: Option<String>,
    path: PathBuf,
    word_count: u64,
    source_size: u64,
}

impl Catalog {
    /// An empty catalog.
    ///
    /// The id of a document is its path below the first of `folders` that holds it, or else its file
    /// name, with `/` between the parts. If that is taken, ` (2)` follows, and so on.
    pub fn new(config: CatalogConfig, folders: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            config,
            folders: folders.into_iter().map(Into::into).collect(),
            entries: Vec::new(),
            ids: HashMap::new(),
            collections: Vec::new(),
            index_count: 0,
            tags: BTreeMap::new(),
            roots: BTreeSet::new(),
            root_name: "name(/*)".parse().expect("the expression is valid"),
        }
    }

    /// Lists a document, or those of a collection.
    pub fn add(&mut self, index: &Index) -> Result<Vec<CatalogWarning>> {
        match index {
            Index::Document(document) => self.add_document(document.clone()),
            Index::Collection(collection) => self.add_collection(collection.clone()),
        }
    }

    /// Lists a document, and gives the warnings from describing it. After an error the catalog is as
    /// it was.
    ///
    /// Only the first 1,024 indexes stay open. For more, a collection is far quicker.
    pub fn add_document(&mut self, document: Document) -> Result<Vec<CatalogWarning>> {
        let tags = document.frequencies(Dictionary::Tags)?;
        let findings = self.examine(&document)?;
        let stays_open = self.index_count < KEPT_OPEN;
        let access = if stays_open { Access::Open(document.clone()) } else { Access::Closed };
        self.count_index(tags);
        Ok(self.list(findings, access))
    }

    /// Lists the documents of a collection in the order of their names, and gives the warnings from
    /// describing them, which uses all cores. After an error the catalog is as it was.
    pub fn add_collection(&mut self, collection: Collection) -> Result<Vec<CatalogWarning>> {
        let documents: Vec<Kept> =
            collection.documents()?.map(|document| Ok(Kept::of(&document?))).collect::<Result<_>>()?;
        let tags = collection.frequencies(Dictionary::Tags)?;
        let all_findings = self.examine_each(&documents)?;
        let mut warnings = Vec::new();
        for (document, findings) in documents.into_iter().zip(all_findings) {
            let access = Access::Member { collection: self.collections.len(), document };
            warnings.append(&mut self.list(findings, access));
        }
        self.collections.push(collection);
        self.count_index(tags);
        Ok(warnings)
    }

    /// The configuration that it was made with.
    pub fn config(&self) -> &CatalogConfig {
        &self.config
    }

    /// The entries, in the order in which they were added. That is the order of hits too.
    pub fn entries(&self) -> &[CatalogEntry] {
        &self.entries
    }

    /// The entry that has an id.
    pub fn entry(&self, id: &str) -> Result<&CatalogEntry, CatalogError> {
        match self.ids.get(id) {
            Some(&index) => Ok(&self.entries[index]),
            None => Err(CatalogError::NoDocument(id.to_owned())),
        }
    }

    /// If no document has a value of a facet, a sentence that says so and offers some that they have.
    pub fn doubt(&self, facet: &str, value: &str) -> Option<String> {
        let known: BTreeSet<&str> = self
            .entries
            .iter()
            .flat_map(|entry| entry.description().values(facet))
            .map(String::as_str)
            .collect();
        if known.contains(value) {
            return None;
        }
        let mut offered = Vec::from_iter(known);
        offered.sort_by_key(|known| !known.to_lowercase().contains(&value.to_lowercase()));
        offered.truncate(OFFERED_VALUES);
        Some(format!("no document has the {facet} {value:?}; some that they have are {offered:?}"))
    }

    /// Every element name of the documents with its frequency, in byte order.
    pub fn tags(&self) -> impl ExactSizeIterator<Item = (&str, u64)> {
        self.tags.iter().map(|(name, &count)| (name.as_str(), count))
    }

    /// Whether some document has an element of this name.
    pub fn has_tag(&self, name: &str) -> bool {
        self.tags.contains_key(name)
    }

    /// Whether the root element of some document has this name.
    pub fn has_root(&self, name: &str) -> bool {
        self.roots.contains(name)
    }

    pub(super) fn collection(&self, index: usize) -> &Collection {
        &self.collections[index]
    }

    fn examine(&self, document: &Document) -> Result<Findings> {
        let (description, warnings) = self.config.describe(document);
        let root = document.xpath(&self.root_name).and_then(|mut name| name.string()).ok();
        Ok(Findings {
            description,
            warnings,
            root,
            path: document.path().to_owned(),
            word_count: document.preferred_word_count()?,
            source_size: document.source().size,
        })
    }

    fn examine_each(&self, documents: &[Kept]) -> Result<Vec<Findings>> {
        let mut all = Vec::with_capacity(documents.len());
        let examine = |index: usize| self.examine(&documents[index].open()?);
        let keep = |findings: Result<Findings>| -> Result<()> {
            all.push(findings?);
            Ok(())
        };
        Threads::new(None).ordered(documents.len(), examine, keep)?;
        Ok(all)
    }

    fn count_index(&mut self, tags: HashMap<String, u64>) {
        self.index_count += 1;
        for (name, count) in tags {
            *self.tags.entry(name).or_default() += count;
        }
    }

    fn list(&mut self, findings: Findings, access: Access) -> Vec<CatalogWarning> {
        let name = self.short_name(&findings.path).to_string_lossy().replace(MAIN_SEPARATOR, "/");
        let id = self.free_id(&name);
        self.ids.insert(id.clone(), self.entries.len());
        self.entries.push(CatalogEntry {
            id,
            title: findings.description.title().map_or(name, str::to_owned),
            path: findings.path,
            description: findings.description,
            word_count: findings.word_count,
            source_size: findings.source_size,
            access,
        });
        if let Some(root) = findings.root {
            self.roots.insert(root);
        }
        findings.warnings
    }

    fn free_id(&self, name: &str) -> String {
        let mut id = name.to_owned();
        // Two folders may each have a document of this name.
        let mut copy = 1;
        while self.ids.contains_key(&id) {
            copy += 1;
            id = format!("{name} ({copy})");
        }
        id
    }

    fn short_name<'a>(&self, path: &'a Path) -> &'a Path {
        for folder in &self.folders {
            if let Ok(below) = path.strip_prefix(folder)
                && below != Path::new("")
            {
                return below;
            }
        }
        path.file_name().map_or(path, Path::new)
    }
}
