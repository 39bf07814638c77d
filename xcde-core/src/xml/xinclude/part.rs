//! From an `include` element to a [`Request`], and from that to the text of a [`Part`] of a file.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use foldhash::HashMap;

use super::pointer::{self, Pointer};
use crate::error::{Diagnostic, Error, Remedy, Shown, excerpt};
use crate::xml::catalogs::XmlCatalogs;
use crate::xml::chars::BYTE_ORDER_MARK;
use crate::xml::encoding::Encoding;
use crate::xml::entities::Entities;
use crate::xml::fault::{Cause, OtherFile};
use crate::xml::input::Input;
use crate::xml::location::{open_named, rebased};
use crate::xml::options::{Options, encoding_named};
use crate::xml::parse::parse;
use crate::xml::sink::Sink;
use crate::xml::tree::{Element, Tree, Written};
use crate::xml::xml_declaration::FileKind;

/// Why there is no part. A reason starts with what was asked for.
pub(super) enum Miss {
    /// There is no such file or element. That is an error unless there is a fallback.
    Absent(String),
    /// It is a URL, or takes a kind of pointer that is not read. That is never an error.
    Beyond(String),
    Fatal(Cause),
}

impl From<Error> for Miss {
    fn from(error: Error) -> Self {
        Self::Fatal(Cause::failed_in(OtherFile::Included, &error))
    }
}

pub(super) struct Request {
    pub path: PathBuf,
    /// The same without links, if it exists.
    canonical: PathBuf,
    form: Form,
}

#[derive(PartialEq, Eq)]
enum Form {
    Xml { pointer: Option<String> },
    Text(Encoding),
}

impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        self.canonical == other.canonical && self.form == other.form
    }
}

impl Request {
    /// `own` is the file that holds the element.
    pub(super) fn new(
        element: &Element,
        own: &Path,
        base: Option<&Path>,
        catalogs: &XmlCatalogs,
    ) -> Result<Self, Miss> {
        let fatal = |message: String| Err(Miss::Fatal(message.into()));
        let href = element.get("href").unwrap_or_default();
        let pointer = element.get("xpointer").map(str::to_owned);
        let form = match element.get("parse").unwrap_or("xml") {
            "xml" if href.is_empty() && pointer.is_none() => {
                return fatal("an XInclude needs `href` or `xpointer`".into());
            }
            "xml" => Form::Xml { pointer },
            "text" => Form::Text(encoding_named(element.get("encoding"))?.unwrap_or(Encoding::Utf8)),
            other => return fatal(format!("`parse` must be xml or text, not `{}`", excerpt(other))),
        };
        if href.contains('#') {
            return fatal(format!(
                "`{}` has a fragment, which XInclude takes only in `xpointer`",
                excerpt(href)
            ));
        }
        let path = match base {
            _ if href.is_empty() => Some(own.to_owned()),
            Some(base) => catalogs.locate(None, href, base),
            None => catalogs.resolve(None, href),
        };
        let path =
            path.ok_or_else(|| Miss::Beyond(format!("`{}`, which is not a local file", excerpt(href))))?;
        Ok(Self { canonical: path.canonicalize().unwrap_or_else(|_| path.clone()), path, form })
    }

    pub(super) fn shown(&self) -> Shown<'_> {
        Shown(&self.path)
    }
}

pub(super) struct Part {
    pub written: Written,
    /// What its addresses are relative to. `None` is a URL.
    pub base: Option<PathBuf>,
}

struct Parsed {
    tree: Tree,
    /// The first element that has each ID.
    ids: HashMap<String, usize>,
}

/// The files that have been included, by their canonical paths. One is kept if it is asked for a second time.
#[derive(Default)]
pub(super) struct Files(HashMap<PathBuf, Option<Rc<Parsed>>>);

impl Files {
    /// `has_default_namespace` tells whether one is in force where the part will stand.
    pub(super) fn read(
        &mut self,
        request: &Request,
        has_default_namespace: bool,
        entities: &mut Entities,
    ) -> Result<Part, Miss> {
        let mut base = Some(request.path.clone());
        let pointer = match &request.form {
            Form::Xml { pointer } => pointer,
            Form::Text(encoding) => {
                return Ok(Part { written: self.text(request, *encoding, entities)?, base });
            }
        };
        let parsed = self.parsed(request, entities)?;
        let nodes = match pointer {
            Some(pointer) => parsed.select(pointer, request)?,
            None => parsed.tree.all(),
        };
        if let Some(element) = parsed.tree.element(nodes.start) {
            let values: Vec<&str> =
                parsed.tree.ancestors(element).filter_map(|outer| outer.get("xml:base")).collect();
            base = values.into_iter().rfold(base, |base, value| rebased(value, &base?));
        }
        Ok(Part { written: parsed.tree.write(nodes, has_default_namespace.then_some(("xmlns", "")))?, base })
    }

    /// Also tells whether this is the first time. Only then does the file raise the limit on expansion.
    fn open(&mut self, request: &Request, entities: &mut Entities) -> Result<(File, bool), Miss> {
        let file = open_named(&request.path, &mut entities.access)
            .map_err(|error| Miss::Absent(error.to_string()))?;
        let is_first = !self.0.contains_key(&request.canonical);
        if is_first {
            self.0.insert(request.canonical.clone(), None);
            entities.expansion.files_read += file.metadata().map_or(0, |file| file.len());
        }
        Ok((file, is_first))
    }

    fn text(
        &mut self,
        request: &Request,
        encoding: Encoding,
        entities: &mut Entities,
    ) -> Result<Written, Miss> {
        let (mut file, is_first) = self.open(request, entities)?;
        let input = Input::open(
            &mut file,
            &request.path,
            Some(encoding),
            entities.options.lenient,
            FileKind::ExternalEntity,
        )?;
        let (text, warnings) = input.read_all()?;
        if is_first {
            pass_on(&warnings, entities);
        }
        let mut tree = Tree::default();
        tree.text(text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&text));
        Ok(tree.write(tree.all(), None)?)
    }

    fn parsed(&mut self, request: &Request, entities: &mut Entities) -> Result<Rc<Parsed>, Miss> {
        if let Some(Some(parsed)) = self.0.get(&request.canonical) {
            return Ok(parsed.clone());
        }
        let (mut file, is_first) = self.open(request, entities)?;
        let options =
            Options { xinclude: false, encoding: None, given_dtd: None, ..entities.options.clone() };
        let mut tree = Tree::default();
        let mut source = parse(&mut file, &request.path, &options, &mut tree)?;
        entities.access = entities.access.and(source.access);

        let mut ids = HashMap::default();
        for (index, element) in tree.elements() {
            let declared = source
                .typed_attributes
                .iter()
                .filter(|typed| typed.keyword == "ID" && typed.element == element.name);
            // A plain `id` is one in nearly every DTD, read or not.
            let names = declared.map(|typed| typed.name.as_str()).chain(["xml:id", "id"]);
            for id in names.filter_map(|name| element.get(name)) {
                ids.entry(id.trim().to_owned()).or_insert(index);
            }
        }
        let parsed = Rc::new(Parsed { tree, ids });
        if is_first {
            // Its own inclusions are followed when its text is read.
            source.warnings.retain(|warning| warning.remedy != Some(Remedy::Xinclude));
            pass_on(&source.warnings, entities);
        } else {
            self.0.insert(request.canonical.clone(), Some(parsed.clone()));
        }
        Ok(parsed)
    }
}

fn pass_on(warnings: &[Diagnostic], entities: &mut Entities) {
    entities.warnings.extend(warnings.iter().map(|warning| Cause::located_in(OtherFile::Included, warning)));
}

impl Parsed {
    /// The element that a pointer names, with all that it holds.
    fn select(&self, text: &str, request: &Request) -> Result<Range<usize>, Miss> {
        let pointers = pointer::parse(text);
        let asked = || format!("`{}` of {}", excerpt(text), request.shown());
        if pointers.is_empty() {
            return Err(Miss::Beyond(format!(
                "{}, which is neither an ID nor an element() pointer",
                asked()
            )));
        }
        let found = pointers.iter().find_map(|pointer| self.find(pointer));
        found.ok_or_else(|| Miss::Absent(format!("{}: there is no such element", asked())))
    }

    fn find(&self, pointer: &Pointer<'_>) -> Option<Range<usize>> {
        let mut found = None;
        let mut content = self.tree.all();
        if let Some(id) = pointer.id {
            let index = *self.ids.get(id)?;
            content = self.tree.element(index)?.content.clone();
            found = Some(index);
        }
        for step in &pointer.steps {
            let (index, child) = self.tree.children(content).nth(step.checked_sub(1)?)?;
            content = child.content.clone();
            found = Some(index);
        }
        Some(found?..content.end)
    }
}
