//! A [`Library`] is the documents of a schema, found through include, import and redefine. It has their
//! top-level parts by [`PartName`], which is a [`Sort`] and an expanded name.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use xcde_core::{Remedy, XmlCatalogs, XmlSource};

use super::node::{Node, NodeId};
use super::reader;
use super::renaming::Renaming;
use super::tag::{LINKS, Tag};
use crate::error::{Problem, Result};
use crate::grammar::Missing;
use crate::names::{Label, XML, XS, XSI};
use crate::stack::deep;
use crate::wording::{address, excerpt};

/// A file counts once for each namespace that it is included into.
const MAX_DOCUMENTS: usize = 20_000;
/// A relative location is added to the path of the file that has it, so a chain of files makes ever longer
/// paths. Beyond this length, the canonical path is used.
const MAX_PATH_AS_WRITTEN: usize = 1024;

/// Parts of two sorts can have the same name. They are compiled in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Attribute,
    AttributeGroup,
    Element,
    Group,
    Notation,
    Type,
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Attribute => "attribute",
            Self::AttributeGroup => "attributeGroup",
            Self::Element => "element",
            Self::Group => "group",
            Self::Notation => "notation",
            Self::Type => "type",
        })
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PartName {
    pub sort: Sort,
    pub namespace: String,
    pub local: String,
}

impl PartName {
    /// That of a top-level node, if it is a part.
    fn of(node: &Node) -> Result<Option<Self>> {
        let sort = match node.tag {
            Tag::Attribute => Sort::Attribute,
            Tag::AttributeGroup => Sort::AttributeGroup,
            Tag::Element => Sort::Element,
            Tag::Group => Sort::Group,
            Tag::Notation => Sort::Notation,
            Tag::SimpleType | Tag::ComplexType => Sort::Type,
            _ => return Ok(None),
        };
        Ok(Some(Self {
            sort,
            namespace: node.context.namespace.clone(),
            local: node.required("name")?.into(),
        }))
    }

    fn label(&self) -> Label<'_> {
        Label { namespace: &self.namespace, local: &self.local }
    }
}

/// An import that gave no document. It does no harm if the namespace comes from elsewhere.
struct UnreadImport {
    node: Rc<Node>,
    /// `None` if it names no location.
    cause: Option<String>,
}

#[derive(Default)]
pub(super) struct Library {
    pub parts: BTreeMap<PartName, Rc<Node>>,
    pub missing: Missing,
    /// For each reference by which a redefinition names what it replaces, that part.
    originals: HashMap<NodeId, Rc<Node>>,
    /// Every part that has been replaced, so that no other node gets the address of one in it.
    replaced: Vec<Rc<Node>>,
    /// The files that links have led to, each with the namespace that included it, if it was not imported.
    followed: HashSet<(PathBuf, Option<String>)>,
    /// The files whose parts have been added, each with the namespace that they got.
    loaded: HashSet<(PathBuf, String)>,
    pub namespaces: HashSet<String>,
    unread_imports: Vec<UnreadImport>,
    catalogs: XmlCatalogs,
    renaming: Renaming,
}

impl Library {
    pub(super) fn read(sources: Vec<XmlSource<'_>>, renaming: Renaming) -> Result<Self> {
        let catalogs = sources.first().map(|first| first.catalogs().clone()).unwrap_or_default();
        let mut library = Self { catalogs, renaming, ..Self::default() };
        for source in sources {
            library.add_source(source)?;
        }
        library.finish()
    }

    /// Each file is said to have a namespace, and is passed over if an earlier one has brought that in.
    pub(super) fn read_hinted(files: &[(String, PathBuf)], catalogs: XmlCatalogs) -> Result<Self> {
        let mut library = Self { catalogs, ..Self::default() };
        for (namespace, path) in files {
            if !library.namespaces.contains(namespace) {
                library.add_source(XmlSource::file(path))?;
            }
        }
        library.finish()
    }

    fn finish(mut self) -> Result<Self> {
        self.import_through_catalogs()?;
        self.supply_xml_namespace()?;
        self.find_missing();
        Ok(self)
    }

    fn add_source(&mut self, source: XmlSource<'_>) -> Result<()> {
        self.add(&*reader::read(source, None, &self.renaming)?)
    }

    /// The part that a name in one of a node's attributes refers to.
    pub(super) fn find(&self, node: &Node, sort: Sort, written: &str) -> Result<&Node> {
        let label = node.resolve(written)?;
        if let Some(original) = self.originals.get(&node.id()) {
            return Ok(original);
        }
        let name = PartName { sort, namespace: label.namespace.into(), local: label.local.into() };
        if let Some(part) = self.parts.get(&name) {
            return Ok(part);
        }
        self.missing.check(label.namespace)?;
        let mut message = format!("the {sort} {} is not defined", label.show_within(&node.context.namespace));
        if label.namespace != XS && !self.namespaces.contains(label.namespace) {
            message += "; no schema was read for its namespace";
        }
        Err(node.error(message))
    }

    /// This comes last, so that a namespace which the caller supplies is not read from a second copy.
    fn import_through_catalogs(&mut self) -> Result<()> {
        let mut supplied = self.namespaces.clone();
        supplied.extend([XML, XS, XSI].map(str::to_owned));
        // The list grows as it is read.
        let mut next = 0;
        while let Some(link) = self.unread_imports.get(next).map(|import| import.node.clone()) {
            let namespace = link.get("namespace").unwrap_or_default();
            if !supplied.contains(namespace) {
                match self.in_catalogs(&link, namespace).map(LocalFile::at) {
                    Some(Ok(file)) => self.load(&link, file, None)?,
                    Some(Err(cause)) => self.unread_imports[next].cause = Some(cause),
                    None => {}
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn in_catalogs(&self, import: &Node, namespace: &str) -> Option<PathBuf> {
        let by_location =
            import.get("schemaLocation").and_then(|location| self.catalogs.resolve(None, location));
        // A namespace is often also the address of something that is no schema.
        let is_schema =
            |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xsd"));
        let is_lacking = !self.namespaces.contains(namespace);
        by_location.or_else(|| {
            self.catalogs
                .resolve(None, self.renaming.as_written(namespace))
                .filter(|path| is_lacking && is_schema(path))
        })
    }

    /// Adds the built-in schema of `xml:lang` and its kin, if it was imported and not found.
    fn supply_xml_namespace(&mut self) -> Result<()> {
        let is_wanted = self.unread_imports.iter().any(|import| import.node.get("namespace") == Some(XML));
        if is_wanted && !self.namespaces.contains(XML) {
            let source = XmlSource::reader(include_bytes!("xml.xsd").as_slice(), "xml.xsd");
            self.add_source(source)?;
        }
        Ok(())
    }

    fn find_missing(&mut self) {
        for UnreadImport { node, cause } in &self.unread_imports {
            let Some(cause) = cause else { continue };
            let namespace = node.get("namespace").unwrap_or_default();
            if !self.namespaces.contains(namespace) && ![XS, XSI].contains(&namespace) {
                let message = format!("{cause}; no schema was read for \"{}\"", address(namespace));
                self.missing.add(namespace, node.diagnostic(message).with_remedy(Remedy::GiveSchema));
            }
        }
    }

    fn add(&mut self, schema: &Node) -> Result<()> {
        let context = &schema.context;
        let canonical = context.path.canonicalize().unwrap_or_else(|_| context.path.to_path_buf());
        if !self.loaded.insert((canonical, context.namespace.clone())) {
            return Ok(());
        }
        if self.loaded.len() > MAX_DOCUMENTS {
            let message = format!("the schema has more than {MAX_DOCUMENTS} documents");
            return Err(schema.error(Problem::Unsupported(message)));
        }
        self.namespaces.insert(context.namespace.clone());
        for child in &schema.children {
            self.add_part(child)?;
        }
        for link in schema.children.iter().filter(|child| LINKS.contains(&child.tag)) {
            deep(|| self.follow(link))?;
            for part in &link.children {
                self.redefine(part)?;
            }
        }
        Ok(())
    }

    fn add_part(&mut self, part: &Rc<Node>) -> Result<()> {
        let Some(name) = PartName::of(part)? else { return Ok(()) };
        if let Some(first) = self.parts.get(&name) {
            let file = excerpt(&first.context.path.to_string_lossy());
            return Err(part.error(format!(
                "the {} `{}` is also defined in {file}",
                name.sort,
                excerpt(&name.local)
            )));
        }
        self.parts.insert(name, part.clone());
        Ok(())
    }

    fn follow(&mut self, link: &Rc<Node>) -> Result<()> {
        let base = &link.context.path;
        if link.tag != Tag::Import {
            let location = link.required("schemaLocation")?;
            let file = LocalFile::named(location, self.catalogs.locate(None, location, base));
            let file = file.map_err(|cause| link.error(Problem::Unsupported(cause)))?;
            return self.load(link, file, Some(&link.context.namespace));
        }
        let locate = |location: &str| LocalFile::named(location, xcde_core::local_path(location, base));
        let cause = match link.get("schemaLocation").map(locate) {
            Some(Ok(file)) => return self.load(link, file, None),
            Some(Err(cause)) => Some(cause),
            None => None,
        };
        self.unread_imports.push(UnreadImport { node: link.clone(), cause });
        Ok(())
    }

    /// `including` is the namespace of the link's own schema, unless the link is an import.
    fn load(&mut self, link: &Node, file: LocalFile, including: Option<&str>) -> Result<()> {
        if !self.followed.insert((file.canonical, including.map(str::to_owned))) {
            return Ok(());
        }
        let schema = reader::read(XmlSource::file(file.path), including, &self.renaming)?;
        let wanted = including.or(link.get("namespace")).unwrap_or_default();
        let found = &schema.context.namespace;
        if found != wanted {
            return Err(link.error(format!(
                "that schema's target namespace is \"{}\", not \"{}\"",
                address(found),
                address(wanted)
            )));
        }
        self.add(&schema)
    }

    fn redefine(&mut self, part: &Rc<Node>) -> Result<()> {
        let Some(name) = PartName::of(part)? else { return Ok(()) };
        let Some(original) = self.parts.insert(name.clone(), part.clone()) else {
            return Err(part.error(format!(
                "there is no {} `{}` to redefine",
                name.sort,
                excerpt(&name.local)
            )));
        };
        // Its name means the original only as its own base, or in a group of its own sort. In an element or
        // an attribute inside it, the name means the new part.
        let mut waiting = Vec::from_iter(&part.children);
        while let Some(node) = waiting.pop() {
            let reference = match name.sort {
                Sort::Type => node.get("base"),
                _ if node.tag == part.tag => node.get("ref"),
                _ => None,
            };
            if let Some(written) = reference
                && node.resolve(written)? == name.label()
            {
                self.originals.insert(node.id(), original.clone());
            }
            waiting.extend(
                node.children.iter().filter(|child| !matches!(child.tag, Tag::Element | Tag::Attribute)),
            );
        }
        self.replaced.push(original);
        Ok(())
    }
}

pub(crate) struct LocalFile {
    /// What messages call it, and what its own links are relative to.
    pub path: PathBuf,
    pub canonical: PathBuf,
}

impl LocalFile {
    /// The file that a location has led to, or why there is none.
    pub(crate) fn named(location: &str, path: Option<PathBuf>) -> Result<Self, String> {
        let remote = || format!("`{}` is not a local file, and the network is never used", address(location));
        Self::at(path.ok_or_else(remote)?)
    }

    fn at(path: PathBuf) -> Result<Self, String> {
        let shown = address(&path.to_string_lossy());
        let canonical = path.canonicalize().map_err(|error| format!("{shown}: {error}"))?;
        // A device or a pipe could block, or never end.
        if !canonical.is_file() {
            return Err(format!("{shown} is not a regular file"));
        }
        let path = if path.as_os_str().len() > MAX_PATH_AS_WRITTEN { canonical.clone() } else { path };
        Ok(Self { path, canonical })
    }
}
