//! The documents that are served. A request names one by its id here, and never by a path.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use rayon::prelude::*;
use serde_json::{Value, json};
use xcde_core::{Collection, Dictionary, Document, XPath};

use super::config::{Config, Field};
use super::refusal::{Answer, Refusal};
use crate::hit_line::quote;
use crate::report::{self, Failure, Result};
use crate::targets::{Opened, Selection, Target};

/// An open index takes seven of the 65,530 mappings that Linux allows. The rest are opened when needed.
const KEPT_OPEN: usize = 1024;

pub(super) struct Catalog {
    pub config: Config,
    /// In the order of results. The members of a collection are together, in the order of their names.
    pub entries: Vec<Entry>,
    pub collections: Vec<Collection>,
    /// Every element name with its frequency, and the names of the root elements.
    pub tags: BTreeMap<String, u64>,
    pub roots: BTreeSet<String>,
    /// The paths as they were given, and their `--doc` globs.
    pub paths: Vec<PathBuf>,
    pub globs: Vec<String>,
    ids: HashMap<String, usize>,
}

pub(super) struct Entry {
    pub id: String,
    pub title: String,
    /// The values of each facet of the configuration.
    pub facets: Vec<Vec<String>>,
    pub words: u64,
    pub path: PathBuf,
    /// Which of the collections it is in.
    pub collection: Option<usize>,
    pub open: Option<Document>,
    root: Option<String>,
    size: u64,
}

impl Catalog {
    /// A document that cannot be opened is reported and left out.
    pub(super) fn open(selection: &Selection, config: Config) -> Result<Self> {
        let mut catalog = Self {
            config,
            entries: Vec::new(),
            collections: Vec::new(),
            tags: BTreeMap::new(),
            roots: BTreeSet::new(),
            paths: selection.paths.clone(),
            globs: selection.globs.iter().map(|glob| glob.glob().to_owned()).collect(),
            ids: HashMap::new(),
        };
        let targets = selection.targets()?;
        let mut seen = BTreeSet::new();
        let _bar = report::progress("reading titles", 0);
        for (number, target) in targets.iter().filter(|target| seen.insert(target.path())).enumerate() {
            report::carry_on(catalog.add(target, number < KEPT_OPEN))?;
        }
        if catalog.entries.is_empty() {
            return Err(Failure::Message("there is no document to serve".into()));
        }
        catalog.roots = catalog.entries.iter_mut().filter_map(|entry| entry.root.take()).collect();
        catalog.config.parts.retain(|(_, element)| catalog.tags.contains_key(element));
        Ok(catalog)
    }

    fn add(&mut self, target: &Target, keep_open: bool) -> Result<()> {
        let (documents, tags, collection) = match target.open()? {
            Opened::Document(document) => {
                (vec![document.clone()], document.frequencies(Dictionary::Tags)?, None)
            }
            Opened::Collection(collection) => {
                let documents = collection.documents()?.collect::<xcde_core::Result<_>>()?;
                let tags = collection.frequencies(Dictionary::Tags)?;
                self.collections.push(collection);
                (documents, tags, Some(self.collections.len() - 1))
            }
        };
        let entries: Vec<Entry> = documents.into_par_iter().map(|document| self.describe(document)).collect();
        for mut entry in entries {
            let stem = entry.id.clone();
            // Two folders may each have a document of this name.
            for copy in 2.. {
                if !self.ids.contains_key(&entry.id) {
                    break;
                }
                entry.id = format!("{stem} ({copy})");
            }
            self.ids.insert(entry.id.clone(), self.entries.len());
            let open = entry.open.filter(|_| keep_open || collection.is_some());
            self.entries.push(Entry { collection, open, ..entry });
        }
        tags.into_iter().for_each(|(name, count)| *self.tags.entry(name).or_default() += count);
        Ok(())
    }

    fn describe(&self, document: Document) -> Entry {
        let path = document.path().to_owned();
        let below = self
            .paths
            .iter()
            .find_map(|root| path.strip_prefix(root).ok().filter(|rest| *rest != Path::new("")));
        let name = below.or(path.file_name().map(Path::new)).unwrap_or(&path);
        let id = name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        let values = |what: &str, field: &Field| {
            field.values(&document).unwrap_or_else(|error| {
                report::note(format_args!("xcde: warning: {} gets no {what}: {error}", quote(&path)));
                Vec::new()
            })
        };
        Entry {
            title: values("title", &self.config.title).into_iter().next().unwrap_or_else(|| id.clone()),
            facets: self.config.facets.iter().map(|facet| values(&facet.name, &facet.field)).collect(),
            words: document.word_count(),
            size: document.info().source_size,
            root: root_name(&document),
            collection: None,
            open: Some(document),
            id,
            path,
        }
    }

    pub(super) fn find(&self, id: &str) -> Answer<usize> {
        self.ids.get(id).copied().ok_or_else(|| Refusal::not_found(format!("no document is called {id:?}")))
    }

    pub(super) fn document(&self, index: usize) -> Answer<Document> {
        let Entry { open, path, .. } = &self.entries[index];
        Ok(open.clone().map_or_else(|| Document::open(path), Ok)?)
    }

    /// The answer of `/api/corpus`, but for the limits.
    pub(super) fn to_json(&self) -> Value {
        let Config { name, facets, parts, .. } = &self.config;
        let folder = || {
            std::path::absolute(&self.paths[0]).ok()?.file_name().map(|name| name.to_string_lossy().into())
        };
        let document = |entry: &Entry| {
            let values =
                facets.iter().zip(&entry.facets).map(|(facet, values)| (facet.name.clone(), values.clone()));
            json!({ "id": entry.id, "title": entry.title, "words": entry.words, "bytes": entry.size, "facets": Value::from_iter(values) })
        };
        json!({
            "name": name.clone().or_else(|| folder().filter(|_| self.paths.len() == 1)).unwrap_or("XCDE".into()),
            "parts": Vec::from_iter(parts.iter().map(|(part, _)| part)),
            "facets": Vec::from_iter(facets.iter().map(|facet| {
                json!({ "name": facet.name, "label": facet.label, "chronological": facet.field.years.is_some() })
            })),
            "documents": Vec::from_iter(self.entries.iter().map(document)),
        })
    }
}

fn root_name(document: &Document) -> Option<String> {
    static ROOT: LazyLock<XPath> = LazyLock::new(|| "name(/*)".parse().expect("the expression is valid"));
    document.xpath(&ROOT).ok()?.string().ok()
}
