//! One schema document as a tree. Whatever is not XSD 1.0 is refused here, so nothing later can overlook it.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use xcde_core::{Diagnostic, TextPosition, XmlEvent, XmlOptions, XmlSource, XmlTag};

use crate::error::{Error, Problem, Result, excerpt};
use crate::names::{Bindings, Prefixes, XS, declared_prefix, split};
use crate::simple::{FACETS, is_space};

const MAX_DEPTH: usize = 1000;
pub(super) const ATTRIBUTES: &str = "attribute attributeGroup anyAttribute";
pub(super) const MODEL: &str = "group all choice sequence";
const XSD_1_1: &str = "assert assertion alternative openContent defaultOpenContent override explicitTimezone \
    defaultAttributes defaultAttributesApply xpathDefaultNamespace inheritable notNamespace notQName";

/// The attributes and the children that an element may have, besides `id`, foreign attributes and annotations.
fn allowed(tag: &str) -> Option<(&'static str, &'static [&'static str])> {
    const DEFINITIONS: &str = "simpleType complexType group attributeGroup";
    Some(match tag {
        "schema" => (
            "targetNamespace version elementFormDefault attributeFormDefault blockDefault finalDefault",
            &["include import redefine element attribute notation", DEFINITIONS],
        ),
        "include" => ("schemaLocation", &[]),
        "import" => ("schemaLocation namespace", &[]),
        "redefine" => ("schemaLocation", &[DEFINITIONS]),
        "notation" => ("name public system", &[]),
        "element" => (
            "name ref type minOccurs maxOccurs default fixed nillable abstract substitutionGroup block final form",
            &["simpleType complexType unique key keyref"],
        ),
        "attribute" => ("name ref type use default fixed form", &["simpleType"]),
        "complexType" => {
            ("name mixed abstract block final", &["simpleContent complexContent", MODEL, ATTRIBUTES])
        }
        "simpleContent" => ("", &["restriction extension"]),
        "complexContent" => ("mixed", &["restriction extension"]),
        "extension" => ("base", &[MODEL, ATTRIBUTES]),
        "restriction" => ("base", &["simpleType", FACETS, MODEL, ATTRIBUTES]),
        "simpleType" => ("name final", &["restriction list union"]),
        "list" => ("itemType", &["simpleType"]),
        "union" => ("memberTypes", &["simpleType"]),
        "group" => ("name ref minOccurs maxOccurs", &["all choice sequence"]),
        "all" => ("minOccurs maxOccurs", &["element any group"]),
        "choice" | "sequence" => ("minOccurs maxOccurs", &["element any group choice sequence"]),
        "any" => ("namespace processContents minOccurs maxOccurs", &[]),
        "anyAttribute" => ("namespace processContents", &[]),
        "attributeGroup" => ("name ref", &[ATTRIBUTES]),
        "unique" | "key" => ("name", &["selector field"]),
        "keyref" => ("name refer", &["selector field"]),
        "selector" | "field" => ("xpath", &[]),
        _ if is_among(tag, FACETS) => ("value fixed", &[]),
        _ => return None,
    })
}

pub(super) fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// What the `schema` element says for all that is in it.
#[derive(Debug, Default)]
pub(super) struct Context {
    pub path: PathBuf,
    pub namespace: String,
    /// It has no namespace of its own, and takes that of the schema that includes it.
    pub is_chameleon: bool,
    pub defaults: Vec<(String, String)>,
}

#[derive(Debug)]
pub(super) struct Node {
    pub tag: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Rc<Node>>,
    pub prefixes: Arc<Bindings>,
    pub context: Rc<Context>,
    pub is_global: bool,
    position: TextPosition,
}

struct Reader<'a> {
    path: &'a Path,
    including: Option<&'a str>,
    open: Vec<Node>,
    /// The depth inside an annotation.
    skipped: usize,
    root: Option<Rc<Node>>,
}

/// `including` is the namespace of the schema that includes it, if one does.
pub(super) fn read(source: XmlSource<'_>, including: Option<&str>) -> Result<Rc<Node>> {
    let path = source.path().to_owned();
    let mut failure = None;
    let mut reader = Reader { path: &path, including, open: Vec::new(), skipped: 0, root: None };
    source.read(&XmlOptions::default(), |event, position| match reader.take(event, position) {
        Ok(()) => ControlFlow::Continue(()),
        Err(problem) => {
            failure = Some(problem.at(&path, position));
            ControlFlow::Break(())
        }
    })?;
    reader.root.filter(|_| failure.is_none()).ok_or_else(|| failure.expect("a document has a root"))
}

fn refuse<T>(name: &str, what: String, place: &str) -> Result<T, Problem> {
    Err(match is_among(name, XSD_1_1) {
        true => Problem::Unsupported(format!("{what} is XSD 1.1, and is not supported")),
        false => Problem::Wrong(format!("{what} is not allowed {place} in XSD 1.0")),
    })
}

impl Reader<'_> {
    fn take(&mut self, event: XmlEvent<'_>, position: TextPosition) -> Result<(), Problem> {
        match event {
            XmlEvent::Start(_) if self.skipped > 0 => self.skipped += 1,
            XmlEvent::End if self.skipped > 0 => self.skipped -= 1,
            _ if self.skipped > 0 => {}
            XmlEvent::Start(tag) => return self.start(tag, position),
            XmlEvent::End => match (self.open.pop().map(Rc::new), self.open.last_mut()) {
                (node, Some(parent)) => parent.children.extend(node),
                (node, None) => self.root = node,
            },
            XmlEvent::Text(text) if !text.chars().all(is_space) => {
                return Err(format!(
                    "a schema has no text outside annotations, but here is \"{}\"",
                    excerpt(text.trim())
                )
                .into());
            }
            XmlEvent::UnreadEntity { name, .. } => {
                return Err(Problem::Unsupported(format!(
                    "the entity `&{};` is not declared in the schema's own file",
                    excerpt(name)
                )));
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, tag: XmlTag<'_>, position: TextPosition) -> Result<(), Problem> {
        let parent = self.open.last();
        let (prefix, local) = split(tag.name());
        let declared = tag.attributes().filter_map(|attribute| {
            Some((declared_prefix(attribute.name)?.to_owned(), attribute.value.to_owned()))
        });
        let prefixes =
            match (Bindings { own: declared.collect(), outer: parent.map(|parent| parent.prefixes.clone()) })
            {
                Bindings { own, outer: Some(outer) } if own.is_empty() => outer,
                bindings => Arc::new(bindings),
            };
        let is_ours = prefixes.resolve(prefix) == Some(XS);
        let fits = |parent: &Node| {
            allowed(&parent.tag)
                .is_some_and(|(_, children)| children.iter().any(|names| is_among(local, names)))
        };
        match parent {
            None if !is_ours || local != "schema" => {
                return Err(format!(
                    "this is no XML Schema: its root is `{}`, not `schema` in {XS}",
                    excerpt(tag.name())
                )
                .into());
            }
            Some(_) if is_ours && local == "annotation" => {
                self.skipped = 1;
                return Ok(());
            }
            Some(parent) if !is_ours || !fits(parent) => {
                return refuse(local, format!("`{}`", excerpt(tag.name())), &format!("in xs:{}", parent.tag));
            }
            _ if self.open.len() == MAX_DEPTH => {
                return Err(Problem::Unsupported(format!("the schema is nested more than {MAX_DEPTH} deep")));
            }
            _ => {}
        }
        let mut attributes = Vec::new();
        for attribute in tag
            .attributes()
            .filter(|attribute| !attribute.name.contains(':') && !matches!(attribute.name, "xmlns" | "id"))
        {
            if !allowed(local).is_some_and(|(names, _)| is_among(attribute.name, names)) {
                return refuse(
                    attribute.name,
                    format!("the attribute `{}`", excerpt(attribute.name)),
                    &format!("on xs:{local}"),
                );
            }
            attributes.push((attribute.name.to_owned(), attribute.value.to_owned()));
        }
        let context =
            parent.map_or_else(|| Rc::new(self.context(&attributes)), |parent| parent.context.clone());
        let is_global = parent.is_some_and(|parent| matches!(&*parent.tag, "schema" | "redefine"));
        self.open.push(Node {
            tag: local.into(),
            attributes,
            children: Vec::new(),
            prefixes,
            context,
            is_global,
            position,
        });
        Ok(())
    }

    fn context(&self, attributes: &[(String, String)]) -> Context {
        let own = attributes
            .iter()
            .find(|(name, _)| name == "targetNamespace")
            .map(|(_, value)| value.trim_ascii());
        let namespace = own.or(self.including).unwrap_or_default().into();
        Context {
            path: self.path.into(),
            namespace,
            is_chameleon: own.is_none(),
            defaults: attributes.to_vec(),
        }
    }
}

impl Node {
    pub(super) fn error(&self, problem: impl Into<Problem>) -> Error {
        problem.into().at(&self.context.path, self.position)
    }

    pub(super) fn diagnostic(&self, message: String) -> Diagnostic {
        Diagnostic::new(&self.context.path, self.position, message)
    }

    /// With its white space, which matters in a value.
    pub(super) fn raw(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.raw(name).map(str::trim_ascii)
    }

    /// An attribute, or else the one on `schema` that is its default.
    pub(super) fn get_or_default(&self, name: &str, default: &str) -> Option<&str> {
        self.get(name).or_else(|| {
            self.context
                .defaults
                .iter()
                .find(|(known, _)| known == default)
                .map(|(_, value)| value.trim_ascii())
        })
    }

    pub(super) fn required(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| self.error(format!("xs:{} needs the attribute `{name}` here", self.tag)))
    }

    /// The index of a value among some choices.
    pub(super) fn choose(&self, name: &str, value: Option<&str>, choices: &[&str]) -> Result<Option<usize>> {
        let expected = || crate::error::alternatives(choices.iter().map(|choice| (*choice).to_owned()));
        let find = |value: &str| {
            choices.iter().position(|choice| *choice == value).ok_or_else(|| {
                self.error(format!("`{name}` must be {}, not \"{}\"", expected(), excerpt(value)))
            })
        };
        value.map(find).transpose()
    }

    pub(super) fn flag(&self, name: &str) -> Result<Option<bool>> {
        Ok(self.choose(name, self.get(name), &["false", "true", "0", "1"])?.map(|index| index % 2 == 1))
    }

    pub(super) fn all(&self, tags: &str) -> impl Iterator<Item = &Rc<Self>> {
        self.children.iter().filter(move |child| is_among(&child.tag, tags))
    }

    /// The one child of some sorts, if there is one.
    pub(super) fn only(&self, tags: &str) -> Result<Option<&Rc<Self>>> {
        let mut found = self.children.iter().filter(|child| is_among(&child.tag, tags));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                Err(second
                    .error(format!("xs:{} cannot follow xs:{} in xs:{}", second.tag, first.tag, self.tag)))
            }
            (first, _) => Ok(first),
        }
    }

    /// For children that the element may have elsewhere, but not here.
    pub(super) fn forbid(&self, tags: &str) -> Result<()> {
        self.all(tags)
            .next()
            .map_or(Ok(()), |child| Err(child.error(format!("xs:{} is not allowed here", child.tag))))
    }

    /// The namespace and local name that a qualified name stands for.
    pub(super) fn resolve<'a>(&'a self, written: &'a str) -> Result<(&'a str, &'a str)> {
        let (prefix, local) = split(written);
        let namespace = self
            .prefixes
            .resolve(prefix)
            .ok_or_else(|| self.error(format!("the prefix of `{}` is not declared", excerpt(written))))?;
        Ok((
            if namespace.is_empty() && self.context.is_chameleon {
                &self.context.namespace
            } else {
                namespace
            },
            local,
        ))
    }
}
