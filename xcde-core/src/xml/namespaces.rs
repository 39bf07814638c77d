//! The constraints of Namespaces in XML 1.0. Names stay as written; this only checks them.

use foldhash::{HashMap, HashSet};

use super::chars::is_name_start;
use super::tag::StartTag;
use crate::error::excerpt;

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

#[derive(Default)]
pub(super) struct Namespaces {
    /// The names each prefix is bound to, innermost last.
    bindings: HashMap<Box<str>, Vec<Box<str>>>,
    /// The depth of each binding in force, and its prefix.
    declared: Vec<(usize, Box<str>)>,
}

/// The prefix and local part of a name that has both.
#[inline]
pub(super) fn split(name: &str) -> Result<Option<(&str, &str)>, String> {
    let Some(colon) = name.bytes().position(|byte| byte == b':') else { return Ok(None) };
    let prefix = &name[..colon];
    let local = &name[colon + 1..];
    if prefix.is_empty() || !local.starts_with(is_name_start) || local.contains(':') {
        return Err(format!(
            "`{}` is not a qualified name: a colon must stand between a prefix and a local name",
            excerpt(name)
        ));
    }
    Ok(Some((prefix, local)))
}

impl Namespaces {
    /// Takes in the declarations of a tag at `depth` and checks its names.
    #[inline]
    pub(super) fn open(&mut self, tag: &StartTag<'_>, depth: usize) -> Result<(), String> {
        let mut prefixed = 0;
        for attribute in tag.attributes() {
            match split(attribute.name())? {
                Some(("xmlns", prefix)) => self.declare(prefix, attribute.value(), depth)?,
                Some(_) => prefixed += 1,
                None if attribute.name() == "xmlns" && matches!(attribute.value(), XML | XMLNS) => {
                    return Err(format!("`{}` cannot be the default namespace", attribute.value()));
                }
                None => {}
            }
        }
        if let Some((prefix, _)) = split(tag.name)? {
            self.resolve(prefix)?;
        }
        if prefixed == 0 {
            return Ok(());
        }
        let mut seen = HashSet::default();
        for attribute in tag.attributes().filter(|attribute| !attribute.is_namespace()) {
            if let Some((prefix, local)) = split(attribute.name())? {
                let namespace = self.resolve(prefix)?;
                if prefixed > 1 && !seen.insert((namespace, local)) {
                    let name = excerpt(attribute.name());
                    return Err(format!(
                        "the attribute `{name}` has the same namespace and local name as another"
                    ));
                }
            }
        }
        Ok(())
    }

    /// Drops the declarations of the element at `depth`.
    #[inline]
    pub(super) fn close(&mut self, depth: usize) {
        while let Some((_, prefix)) = self.declared.pop_if(|(at, _)| *at == depth) {
            self.bindings.get_mut(&prefix).and_then(Vec::pop);
        }
    }

    fn declare(&mut self, prefix: &str, name: &str, depth: usize) -> Result<(), String> {
        if name.is_empty() || prefix == "xmlns" || name == XMLNS || (prefix == "xml") != (name == XML) {
            return Err(format!("the prefix `{}` cannot be bound to \"{}\"", excerpt(prefix), excerpt(name)));
        }
        self.bindings.entry(prefix.into()).or_default().push(name.into());
        self.declared.push((depth, prefix.into()));
        Ok(())
    }

    fn resolve(&self, prefix: &str) -> Result<&str, String> {
        match self.bindings.get(prefix).and_then(|names| names.last()) {
            Some(name) => Ok(name),
            None if prefix == "xml" => Ok(XML),
            None => Err(format!(
                "the namespace prefix `{}` is not declared; if an external DTD declares it, use --load-dtd",
                excerpt(prefix)
            )),
        }
    }
}
