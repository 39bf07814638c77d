//! The schemas that a document names for itself, by `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use xcde_core::{Diagnostic, Remedy, TextPosition, XmlCatalogs, XmlTag};

use crate::error::{Error, Result};
use crate::grammar::{Grammar, Missing};
use crate::names::{Prefixes, Scope, XML, XS, XSI, declared_prefix, split};
use crate::wording::address;
use crate::xsd::{self, LocalFile};

/// A corpus has few schemas. One whose documents each have their own must not fill the memory.
const MAX_KEPT: usize = 16;

pub(super) struct Hint<'t> {
    pub namespace: &'t str,
    pub location: &'t str,
}

/// Those of a start tag whose own declarations are not in `scope` yet.
pub(super) fn of_tag<'t>(tag: XmlTag<'t>, scope: &Scope) -> Vec<Hint<'t>> {
    let mut hints = Vec::new();
    for attribute in tag.attributes() {
        let (prefix, local) = split(attribute.name);
        let is_hint = matches!(local, "schemaLocation" | "noNamespaceSchemaLocation") && !prefix.is_empty();
        if !is_hint || declared_in(tag, prefix).or_else(|| scope.resolve(prefix)) != Some(XSI) {
            continue;
        }
        if local == "noNamespaceSchemaLocation" {
            hints.push(Hint { namespace: "", location: attribute.value.trim_ascii() });
            continue;
        }
        let mut words = attribute.value.split_ascii_whitespace();
        while let Some(first) = words.next() {
            hints.push(match words.next() {
                Some(location) => Hint { namespace: first, location },
                // A location alone is a common slip, for the element's own namespace.
                None => Hint { namespace: own_namespace(tag), location: first },
            });
        }
    }
    hints.retain(|hint| ![XML, XS, XSI].contains(&hint.namespace) || hint.namespace == own_namespace(tag));
    hints
}

fn declared_in<'t>(tag: XmlTag<'t>, prefix: &str) -> Option<&'t str> {
    tag.attributes()
        .find(|attribute| declared_prefix(attribute.name) == Some(prefix))
        .map(|attribute| attribute.value)
}

/// That of a root element.
fn own_namespace(tag: XmlTag<'_>) -> &str {
    declared_in(tag, split(tag.name()).0).unwrap_or_default()
}

/// The schemas that have been compiled, by their namespaces and canonical files.
#[derive(Default)]
pub(crate) struct HintedSchemas(Mutex<HashMap<Files, Arc<Grammar>>>);

type Files = Vec<(String, PathBuf)>;

/// Where a root element is.
pub(super) struct Origin<'a> {
    pub path: &'a Path,
    pub position: TextPosition,
    pub catalogs: &'a XmlCatalogs,
}

impl HintedSchemas {
    /// The grammar for a root's hints. A schema that cannot be had is an error if it is the root's own, and otherwise once
    /// its namespace is needed.
    pub(super) fn grammar(
        &self,
        root: XmlTag<'_>,
        mut hints: Vec<Hint<'_>>,
        origin: &Origin<'_>,
    ) -> Result<(Arc<Grammar>, Missing)> {
        hints.sort_by_key(|hint| hint.namespace != own_namespace(root));
        let mut files = Files::new();
        let mut key = Files::new();
        let mut unread = Vec::new();
        for Hint { namespace, location } in hints {
            match LocalFile::named(location, origin.catalogs.locate(None, location, origin.path)) {
                Ok(file) => {
                    files.push((namespace.into(), file.path));
                    key.push((namespace.into(), file.canonical));
                }
                Err(cause) => {
                    let message = format!("the schema that it names cannot be read: {cause}");
                    let diagnostic = Diagnostic::new(origin.path, origin.position, message);
                    unread.push((namespace, diagnostic.with_remedy(Remedy::GiveSchema)));
                }
            }
        }
        if files.is_empty()
            && let Some((_, first)) = unread.first()
        {
            return Err(Error::unsupported(first.clone()));
        }
        let grammar = self.compiled(key, &files, origin.catalogs)?;
        let mut missing = Missing::default();
        for (namespace, cause) in
            unread.into_iter().filter(|(namespace, _)| !grammar.targets.contains(*namespace))
        {
            missing.add(namespace, cause);
        }
        Ok((grammar, missing))
    }

    fn compiled(&self, key: Files, files: &Files, catalogs: &XmlCatalogs) -> Result<Arc<Grammar>> {
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = kept().get(&key) {
            return Ok(known.clone());
        }
        let grammar = Arc::new(xsd::compile_hinted(files, catalogs.clone())?);
        let mut kept = kept();
        if kept.len() >= MAX_KEPT {
            kept.clear();
        }
        kept.insert(key, grammar.clone());
        Ok(grammar)
    }
}

/// A grammar cannot change in mid-document, and a verdict without that schema might be wrong.
pub(super) fn late_hint(hint: &Hint<'_>) -> String {
    format!(
        "the schema `{}` is named below the root element, and only the root's are read",
        address(hint.location)
    )
}
