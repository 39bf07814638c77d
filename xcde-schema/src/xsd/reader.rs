//! A [`Reader`] makes [`Node`]s of one schema document. Whatever is not XSD 1.0 is refused here, so nothing
//! later can overlook it.

use std::ops::ControlFlow;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use xcde_core::{TextPosition, XmlEvent, XmlOptions, XmlSource, XmlTag};

use super::node::{AttributeList, Context, Node};
use super::renaming::Renaming;
use super::tag::Tag;
use crate::error::{Problem, Result};
use crate::names::{Bindings, Prefixes, XS, declared_prefix, split};
use crate::simple::is_space;
use crate::wording::{excerpt, quoted};

/// Dropping a tree of nodes recurses, and looking up a prefix can take a step for each level.
const MAX_DEPTH: usize = 1000;

/// The elements and attributes that XSD 1.1 adds. They are not supported, where any other stranger is wrong.
const NAMES_OF_1_1: [&str; 13] = [
    "assert",
    "assertion",
    "alternative",
    "openContent",
    "defaultOpenContent",
    "override",
    "explicitTimezone",
    "defaultAttributes",
    "defaultAttributesApply",
    "xpathDefaultNamespace",
    "inheritable",
    "notNamespace",
    "notQName",
];

/// `including` is the namespace of the schema that includes it, if one does.
pub(super) fn read(source: XmlSource<'_>, including: Option<&str>, renaming: &Renaming) -> Result<Rc<Node>> {
    let path = source.path().to_owned();
    let mut reader =
        Reader { path: &path, including, renaming, open: Vec::new(), annotation_depth: 0, root: None };
    let mut failure = None;
    source.read(&XmlOptions::default(), |event, position| match reader.take(event, position) {
        Ok(()) => ControlFlow::Continue(()),
        Err(problem) => {
            failure = Some(problem.at(&path, position));
            ControlFlow::Break(())
        }
    })?;
    match failure {
        Some(error) => Err(error),
        None => Ok(reader.root.expect("a document has a root")),
    }
}

struct Reader<'a> {
    path: &'a Path,
    including: Option<&'a str>,
    renaming: &'a Renaming,
    open: Vec<Node>,
    /// The depth inside an annotation, or 0.
    annotation_depth: usize,
    root: Option<Rc<Node>>,
}

impl Reader<'_> {
    fn take(&mut self, event: XmlEvent<'_>, position: TextPosition) -> Result<(), Problem> {
        if self.annotation_depth > 0 {
            match event {
                XmlEvent::Start(_) => self.annotation_depth += 1,
                XmlEvent::End => self.annotation_depth -= 1,
                _ => {}
            }
            return Ok(());
        }
        match event {
            XmlEvent::Start(start_tag) => self.start(start_tag, position)?,
            XmlEvent::End => self.end(),
            XmlEvent::Text(text) if !text.chars().all(is_space) => {
                let text = quoted(text.trim());
                return Err(format!("a schema has no text outside annotations, but here is {text}").into());
            }
            XmlEvent::UnreadEntity { name, .. } => {
                let message =
                    format!("the entity `&{};` is not declared in the schema's own file", excerpt(name));
                return Err(Problem::Unsupported(message));
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, start_tag: XmlTag<'_>, position: TextPosition) -> Result<(), Problem> {
        let parent = self.open.last();
        let prefixes = bindings(start_tag, parent, self.renaming);
        let (prefix, local) = split(start_tag.name());
        let is_in_xs = prefixes.resolve(prefix) == Some(XS);
        if is_in_xs && local == "annotation" && parent.is_some() {
            self.annotation_depth = 1;
            return Ok(());
        }
        let tag = if is_in_xs { Tag::named(local) } else { None };
        let tag = check_place(tag, start_tag.name(), parent)?;
        if self.open.len() == MAX_DEPTH {
            return Err(Problem::Unsupported(format!("the schema is nested more than {MAX_DEPTH} deep")));
        }
        let attributes = attributes(start_tag, tag, self.renaming)?;
        let context = match parent {
            Some(parent) => parent.context.clone(),
            None => Rc::new(self.context(&attributes)),
        };
        let is_global = parent.is_some_and(|parent| matches!(parent.tag, Tag::Schema | Tag::Redefine));
        self.open.push(Node {
            tag,
            attributes,
            children: Vec::new(),
            prefixes,
            context,
            is_global,
            position,
        });
        Ok(())
    }

    fn end(&mut self) {
        let Some(node) = self.open.pop() else { return };
        match self.open.last_mut() {
            Some(parent) => parent.children.push(Rc::new(node)),
            None => self.root = Some(Rc::new(node)),
        }
    }

    fn context(&self, attributes: &AttributeList) -> Context {
        let own_namespace = attributes.get("targetNamespace");
        Context {
            path: self.path.into(),
            namespace: own_namespace.or(self.including).unwrap_or_default().into(),
            is_chameleon: own_namespace.is_none(),
            attributes: attributes.clone(),
        }
    }
}

/// An element that declares no prefix shares those of its parent.
fn bindings(start_tag: XmlTag<'_>, parent: Option<&Node>, renaming: &Renaming) -> Arc<Bindings> {
    let mut bindings =
        Bindings { outer: parent.map(|parent| parent.prefixes.clone()), ..Bindings::default() };
    for attribute in start_tag.attributes() {
        if let Some(prefix) = declared_prefix(attribute.name) {
            bindings.own.insert(prefix.into(), renaming.apply(attribute.value).into());
        }
    }
    match bindings.outer {
        Some(outer) if bindings.own.is_empty() => outer,
        _ => Arc::new(bindings),
    }
}

/// The tag of an element, if it has one and may be where it is.
fn check_place(tag: Option<Tag>, written: &str, parent: Option<&Node>) -> Result<Tag, Problem> {
    let Some(parent) = parent else {
        return tag.filter(|&tag| tag == Tag::Schema).ok_or_else(|| {
            format!("this is no XML Schema: its root is `{}`, not `schema` in {XS}", excerpt(written)).into()
        });
    };
    tag.filter(|&tag| parent.tag.allows_child(tag)).ok_or_else(|| {
        let (_, local) = split(written);
        refusal(local, &format!("`{}`", excerpt(written)), &format!("in {}", parent.tag))
    })
}

fn attributes(start_tag: XmlTag<'_>, tag: Tag, renaming: &Renaming) -> Result<AttributeList, Problem> {
    let mut list = AttributeList::default();
    for attribute in start_tag.attributes() {
        let name = attribute.name;
        let is_allowed_anywhere = name.contains(':') || matches!(name, "xmlns" | "id");
        if is_allowed_anywhere {
            continue;
        }
        if !tag.allows_attribute(name) {
            return Err(refusal(name, &format!("the attribute `{}`", excerpt(name)), &format!("on {tag}")));
        }
        list.push(name, &renaming.in_attribute(tag, name, attribute.value));
    }
    Ok(list)
}

fn refusal(local: &str, subject: &str, place: &str) -> Problem {
    if NAMES_OF_1_1.contains(&local) {
        Problem::Unsupported(format!("{subject} is XSD 1.1, and is not supported"))
    } else {
        Problem::Wrong(format!("{subject} is not allowed {place} in XSD 1.0"))
    }
}
