//! The documents of a schema, found through include, import and redefine, and their top-level parts by name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use xcde_core::{Remedy, XmlSource};

use super::file::{self, Node};
use crate::error::{Problem, Result, excerpt};
use crate::grammar::Missing;
use crate::names::{XML, XS, XSI, show};

/// A file counts once for each namespace that it is included into.
const MAX_DOCUMENTS: usize = 20_000;

/// A node is known by its address.
pub(super) type Id = *const Node;

#[derive(Default)]
pub(super) struct Library {
    /// By sort, namespace and local name.
    pub parts: BTreeMap<(String, String, String), Rc<Node>>,
    /// For each reference by which a redefinition names what it replaces, that part.
    replaced: HashMap<Id, Rc<Node>>,
    seen: HashSet<(PathBuf, Option<String>)>,
    loaded: HashSet<(PathBuf, String)>,
    namespaces: HashSet<String>,
    /// Imports that could not be read. They do no harm if the namespace comes from elsewhere.
    unread: Vec<(Rc<Node>, String)>,
    pub missing: Missing,
}

fn sort(tag: &str) -> &str {
    if tag.ends_with("Type") { "type" } else { tag }
}

impl Library {
    pub(super) fn read(sources: Vec<XmlSource<'_>>) -> Result<Self> {
        let mut library = Self::default();
        for source in sources {
            library.add(file::read(source, None)?)?;
        }
        if !library.namespaces.contains(XML)
            && library.unread.iter().any(|(import, _)| import.get("namespace") == Some(XML))
        {
            library
                .add(file::read(XmlSource::reader(include_bytes!("xml.xsd").as_slice(), "xml.xsd"), None)?)?;
        }
        for (import, cause) in library.unread.iter().filter(|(_, cause)| !cause.is_empty()) {
            let namespace = import.get("namespace").unwrap_or_default();
            if !library.namespaces.contains(namespace) && ![XS, XSI].contains(&namespace) {
                let message = format!("{cause}; no schema was read for \"{}\"", excerpt(namespace));
                let diagnostic = import.diagnostic(message).with_remedy(Remedy::GiveSchema);
                library.missing.0.entry(namespace.into()).or_insert(diagnostic);
            }
        }
        Ok(library)
    }

    fn add(&mut self, schema: Rc<Node>) -> Result<()> {
        let path = &schema.context.path;
        if !self
            .loaded
            .insert((path.canonicalize().unwrap_or_else(|_| path.clone()), schema.context.namespace.clone()))
        {
            return Ok(());
        } else if self.loaded.len() > MAX_DOCUMENTS {
            return Err(schema
                .error(Problem::Unsupported(format!("the schema has more than {MAX_DOCUMENTS} documents"))));
        }
        self.namespaces.insert(schema.context.namespace.clone());
        for part in schema.all("element attribute notation simpleType complexType group attributeGroup") {
            if let Some(first) = self.parts.insert(key(part)?, part.clone()) {
                let name = excerpt(part.required("name")?);
                return Err(part.error(format!(
                    "the {} `{name}` is also defined in {}",
                    sort(&part.tag),
                    excerpt(&first.context.path.to_string_lossy())
                )));
            }
        }
        for link in schema.all("include import redefine") {
            crate::deep(|| self.follow(link))?;
            link.children.iter().try_for_each(|part| self.redefine(part))?;
        }
        Ok(())
    }

    fn follow(&mut self, link: &Rc<Node>) -> Result<()> {
        let is_import = link.tag == "import";
        let location =
            if is_import { link.get("schemaLocation") } else { Some(link.required("schemaLocation")?) };
        let found = location.ok_or(String::new()).and_then(|location| locate(location, &link.context.path));
        let (path, canonical) = match found {
            Ok(found) => found,
            Err(cause) if is_import => {
                self.unread.push((link.clone(), cause));
                return Ok(());
            }
            Err(cause) => return Err(link.error(Problem::Unsupported(cause))),
        };
        let including = (!is_import).then_some(&*link.context.namespace);
        let wanted = including.unwrap_or(link.get("namespace").unwrap_or_default());
        if !self.seen.insert((canonical, including.map(str::to_owned))) {
            return Ok(());
        }
        let schema = file::read(XmlSource::file(path), including)?;
        match &schema.context.namespace {
            namespace if namespace == wanted => self.add(schema),
            other => Err(link.error(format!(
                "that schema's target namespace is \"{}\", not \"{}\"",
                excerpt(other),
                excerpt(wanted)
            ))),
        }
    }

    fn redefine(&mut self, part: &Rc<Node>) -> Result<()> {
        let key = key(part)?;
        let Some(old) = self.parts.insert(key.clone(), part.clone()) else {
            return Err(part.error(format!("there is no {} `{}` to redefine", key.0, excerpt(&key.2))));
        };
        // It means the old part only as its own base, or in a group of its own sort. An element in it means the new.
        let mut waiting = Vec::from_iter(&part.children);
        while let Some(node) = waiting.pop() {
            let written = if key.0 == "type" {
                node.get("base")
            } else {
                node.get("ref").filter(|_| node.tag == part.tag)
            };
            if written.map(|written| node.resolve(written)).transpose()? == Some((&key.1, &key.2)) {
                self.replaced.insert(Rc::as_ptr(node), old.clone());
            }
            waiting
                .extend(node.children.iter().filter(|child| !matches!(&*child.tag, "element" | "attribute")));
        }
        // Its address must not be used again.
        self.replaced.insert(Rc::as_ptr(&old), old);
        Ok(())
    }

    /// The part that a name in one of a node's attributes refers to.
    pub(super) fn find(&self, node: &Rc<Node>, sort: &str, written: &str) -> Result<Rc<Node>> {
        let (namespace, local) = node.resolve(written)?;
        let replaced = self.replaced.get(&Rc::as_ptr(node)).filter(|_| !node.is_global);
        let found = replaced.or_else(|| self.parts.get(&(sort.into(), namespace.into(), local.into())));
        found.cloned().ok_or_else(|| {
            if let Err(unread) = self.missing.check(namespace) {
                return unread;
            }
            let advice = if namespace == XS || self.namespaces.contains(namespace) {
                ""
            } else {
                "; no schema was read for its namespace"
            };
            node.error(format!(
                "the {sort} {} is not defined{advice}",
                show(namespace, local, &node.context.namespace)
            ))
        })
    }
}

fn key(part: &Node) -> Result<(String, String, String)> {
    Ok((sort(&part.tag).into(), part.context.namespace.clone(), part.required("name")?.into()))
}

/// The file's path, and the same without links; or why there is none.
fn locate(location: &str, base: &Path) -> Result<(PathBuf, PathBuf), String> {
    let path = xcde_core::local_path(location, base).ok_or_else(|| {
        format!("`{}` is not a local file, and the network is never used", excerpt(location))
    })?;
    let shown = excerpt(&path.to_string_lossy());
    match path.canonicalize() {
        // A device or a pipe could block, or never end.
        Ok(canonical) if canonical.is_file() => {
            Ok((if path.as_os_str().len() > 1024 { canonical.clone() } else { path }, canonical))
        }
        Ok(_) => Err(format!("{shown} is not a regular file")),
        Err(error) => Err(format!("{shown}: {error}")),
    }
}
