//! Declared entities, the limits on expanding them, and reading external ones from local files.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::chars::Scanner;
use super::input::{Input, locate_in};
use super::markup::{self, Declaration, Reference};
use super::{Fault, Step, fault};
use crate::error::{Error, excerpt};
use crate::lines::normalize_line_ends;
use crate::text::standard_entity;

/// Expansion up to this many bytes is always allowed.
const FREE_EXPANSION: u64 = 8 << 20;
/// Beyond that, it may be this many times the source read so far.
const MAX_AMPLIFICATION: u64 = 100;
/// The deepest nesting of references. It also bounds the parser's recursion.
pub(super) const MAX_NESTING: usize = 40;

/// Replacement text, with its line ends normalised.
#[derive(Clone)]
pub(super) struct Text {
    pub text: Rc<str>,
    /// Where the content starts, after any text declaration.
    pub start: usize,
    /// The file it was read from.
    pub file: Option<Rc<Path>>,
}

#[derive(Clone)]
pub(super) enum Value {
    Internal(Rc<str>),
    /// A system identifier, and the file that it is relative to.
    External(Rc<str>, Rc<Path>),
    Unparsed,
}

#[derive(Clone)]
pub(super) struct Entity {
    pub value: Value,
    /// Declared in the external subset or in a parameter entity.
    pub declared_outside: bool,
}

/// What a general reference stands for.
pub(super) enum Meaning {
    Character(char),
    /// To be parsed. The caller must call [`Entities::leave`] afterwards.
    Replacement(Text),
    /// A standard entity of several characters.
    Literal(&'static str),
    /// Nothing was read for it, so the reference stands as its own text.
    Unknown,
}

/// A reference to an entity whose text was not read.
pub(crate) struct Unread {
    pub name: String,
    pub is_declared: bool,
    /// It stands for the character of that name in HTML.
    pub is_guessed: bool,
}

#[derive(Default)]
pub(super) struct Entities {
    pub general: HashMap<Box<str>, Entity>,
    pub load: bool,
    pub standalone: bool,
    pub is_version_1_1: bool,
    /// There is an external subset or a parameter entity, so a missing declaration is no error.
    pub may_be_incomplete: bool,
    /// Bytes of the document before the construct being parsed.
    pub source_read: u64,
    /// Messages for the caller to place.
    pub warnings: Vec<String>,
    /// For the caller to take, if it wants them.
    pub unread: Option<Vec<Unread>>,
    warned: HashSet<Box<str>>,
    files: HashMap<PathBuf, Text>,
    files_read: u64,
    /// Bytes of replacement text and defaults so far.
    pub expanded: u64,
    active: Vec<Rc<str>>,
}

impl Entities {
    pub(super) fn depth(&self) -> usize {
        self.active.len()
    }

    pub(super) fn warn_once(&mut self, subject: &str, message: impl FnOnce() -> String) {
        if !self.warned.contains(subject) {
            self.warned.insert(subject.into());
            self.warnings.push(message());
        }
    }

    /// Counts text that the document produces without containing it.
    pub(super) fn charge(&mut self, len: usize) -> Result<(), String> {
        self.expanded += len as u64;
        if self.expanded > FREE_EXPANSION.max((self.source_read + self.files_read) * MAX_AMPLIFICATION) {
            return Err(format!(
                "entities and attribute defaults expand to more than {} MiB and more than {MAX_AMPLIFICATION} times the source read so far",
                FREE_EXPANSION >> 20
            ));
        }
        Ok(())
    }

    /// Starts expanding `text`, which is known by its address.
    pub(super) fn enter(&mut self, name: &str, text: &Rc<str>) -> Result<(), String> {
        if self.active.iter().any(|active| Rc::ptr_eq(active, text)) {
            return Err(format!("the entity `{}` refers to itself", excerpt(name)));
        } else if self.active.len() == MAX_NESTING {
            return Err(format!("entities are nested more than {MAX_NESTING} deep"));
        }
        self.active.push(text.clone());
        self.charge(text.len())
    }

    /// Forgets an attempt, begun outside any entity when `expanded` had this value.
    pub(super) fn rewind(&mut self, expanded: u64) {
        self.expanded = expanded;
        self.active.clear();
        self.unread.iter_mut().for_each(Vec::clear);
    }

    fn note_unread(&mut self, name: &str, is_declared: bool, is_guessed: bool) {
        self.unread
            .iter_mut()
            .for_each(|unread| unread.push(Unread { name: name.into(), is_declared, is_guessed }));
    }

    pub(super) fn leave(&mut self) {
        self.active.pop();
    }

    /// The text of an entity, or `None` for an external one that is not to be read.
    pub(super) fn text_of(&mut self, value: &Value) -> Result<Option<Text>, String> {
        match value {
            Value::Internal(text) => Ok(Some(Text { text: text.clone(), start: 0, file: None })),
            Value::External(system, base) if self.load => match local_path(system, base) {
                Some(path) => self.read(path).map(Some),
                None => {
                    self.warn_once(system, || {
                        format!("`{}` is not a local file and was not read", excerpt(system))
                    });
                    Ok(None)
                }
            },
            _ => Ok(None),
        }
    }

    fn read(&mut self, path: PathBuf) -> Result<Text, String> {
        if let Some(text) = self.files.get(&path) {
            return Ok(text.clone());
        }
        let text = read_external(&path, self.is_version_1_1)
            .map_err(|error| format!("in an external entity: {error}"))?;
        self.files_read += text.text.len() as u64;
        self.files.insert(path, text.clone());
        Ok(text)
    }

    pub(super) fn resolve(
        &mut self,
        reference: Reference<'_>,
        in_attribute: bool,
    ) -> Result<Meaning, String> {
        let name = match reference {
            Reference::Character(c) => return Ok(Meaning::Character(c)),
            Reference::Entity(name) => name,
        };
        let literal = |text: &'static str| text.parse().map_or(Meaning::Literal(text), Meaning::Character);
        if let Some(text) = quick_xml::escape::resolve_xml_entity(name) {
            return Ok(literal(text));
        }
        let problem = |what: &str| format!("the entity `&{};` {what}", excerpt(name));
        let Some(entity) = self.general.get(name).cloned() else {
            if self.standalone || !self.may_be_incomplete || name.contains(':') {
                return Err(problem("is not declared"));
            }
            self.note_unread(name, false, standard_entity(name).is_some());
            return Ok(standard_entity(name).map(literal).unwrap_or_else(|| {
                self.warn_once(name, || problem("has no declaration that was read, and stays as written"));
                Meaning::Unknown
            }));
        };
        match entity.value {
            _ if self.standalone && entity.declared_outside => {
                Err(problem("is declared outside the document, which says standalone=\"yes\""))
            }
            Value::Unparsed => Err(problem("is unparsed (NDATA) and cannot be referred to")),
            Value::External(..) if in_attribute => {
                Err(problem("is external and cannot be used in an attribute"))
            }
            value => match self.text_of(&value)? {
                Some(text) => self.enter(name, &text.text).map(|()| Meaning::Replacement(text)),
                None => {
                    self.note_unread(name, true, false);
                    self.warn_once(name, || {
                        problem("is external and stays as written; --load-dtd reads local files")
                    });
                    Ok(Meaning::Unknown)
                }
            },
        }
    }

    /// Appends the normalised form of an attribute value. With `from_source`, line ends are raw.
    pub(super) fn normalize_value(&mut self, raw: &str, from_source: bool, out: &mut String) -> Step<()> {
        let mut scanner = Scanner::new(raw, 0);
        while let Some(len) = scanner.rest().find(['&', '<', '\t', '\n', '\r']) {
            out.push_str(&scanner.rest()[..len]);
            scanner.at += len;
            let at = scanner.at;
            match raw.as_bytes()[at] {
                b'<' => {
                    return fault(
                        at,
                        "`<` is not allowed in an attribute value; write `&lt;`, or close the quote",
                    );
                }
                b'&' => {
                    let reference = markup::reference(&mut scanner)?;
                    let written = &raw[at..scanner.at];
                    match self.resolve(reference, true).or_else(|message| fault(at, message))? {
                        Meaning::Character(c) => out.push(c),
                        Meaning::Literal(text) => out.push_str(text),
                        Meaning::Unknown => out.push_str(written),
                        Meaning::Replacement(text) => {
                            let outcome = self.normalize_value(&text.text, false, out);
                            outcome.map_err(|inner| text.blame(inner, written, at))?;
                            self.leave();
                        }
                    }
                }
                _ => {
                    out.push(' ');
                    scanner.at += if from_source && raw[at..].starts_with("\r\n") { 2 } else { 1 };
                }
            }
        }
        out.push_str(scanner.rest());
        Ok(())
    }
}

impl Text {
    /// Moves a fault in this text to the `reference` at `at` that brought it in. The message names
    /// the innermost entity only.
    pub(super) fn blame(&self, inner: Fault, reference: &str, at: usize) -> Fault {
        let message = match &self.file {
            _ if inner.message.starts_with("in an external entity: ") => inner.message,
            Some(file) => format!("in an external entity: {}", locate_in(&self.text, file, inner)),
            None if inner.message.starts_with("in `") => inner.message,
            None => format!("in `{}`: {}", excerpt(reference), inner.message),
        };
        Fault { at, message }
    }
}

/// The file that a system identifier or a schema location names, relative to the file `base`. It is `None` for
/// a URL or a host, which this library never contacts.
pub fn local_path(system: &str, base: &Path) -> Option<PathBuf> {
    let is_scheme =
        |text: &str| text.len() > 1 && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"+-.".contains(&b));
    let path = match system.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            let rest = rest.strip_prefix("//localhost").unwrap_or(rest);
            rest.strip_prefix("//").filter(|path| path.starts_with('/')).unwrap_or(rest)
        }
        Some((scheme, _)) if is_scheme(scheme) => return None,
        _ => system,
    };
    let path = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
    // Two leading slashes name a host, and Windows would go and ask it.
    let names_host = path.bytes().take(2).filter(|byte| b"/\\".contains(byte)).count() == 2;
    (!names_host).then(|| base.parent().unwrap_or(base).join(&*path))
}

fn read_external(path: &Path, allow_1_1: bool) -> crate::Result<Text> {
    // A device or a pipe could block, or never end.
    if !path.metadata().map_err(Error::io(path))?.is_file() {
        return Err(Error::io(path)(std::io::Error::other("not a regular file")));
    }
    read_entity(&mut File::open(path).map_err(Error::io(path))?, path, allow_1_1)
}

pub(super) fn read_entity(source: &mut dyn Read, path: &Path, allow_1_1: bool) -> crate::Result<Text> {
    let mut input = Input::open(source, path, None, Declaration::Text)?;
    while !input.is_finished() {
        input.refill()?;
    }
    let text: Rc<str> = normalize_line_ends(input.text()).into();
    let mut scanner = Scanner::new(&text, 0);
    scanner.eat("\u{feff}");
    if markup::starts_declaration(scanner.rest()) {
        markup::declaration(&mut scanner, Declaration::Text)
            .and_then(|declared| match declared.version {
                Some("1.1") if !allow_1_1 => fault(0, "an XML 1.0 document cannot use an XML 1.1 entity"),
                _ => Ok(()),
            })
            .map_err(|fault| Error::Xml(Box::new(locate_in(&text, path, fault))))?;
    }
    Ok(Text { start: scanner.at, text, file: Some(path.into()) })
}
