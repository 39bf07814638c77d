//! The text of a DTD as its grammar sees it: a stack of frames, one for each parameter entity being
//! read. A token never spans two frames, and a frame's edges count as white space.

use std::path::Path;
use std::rc::Rc;

use foldhash::HashMap;

use super::declared::{Dtd, DtdOrigin};
use crate::error::{Diagnostic, excerpt};
use crate::lines::normalize_line_ends;
use crate::xml::chars::{Scanner, is_name_start};
use crate::xml::entities::{Entities, Text, Value};
use crate::xml::markup::{self, Reference};
use crate::xml::{Fault, Place, Step, fault};

struct Frame {
    source: Text,
    at: usize,
    /// The reference that opened it, and that reference's offset in the frame below.
    reference: (String, usize),
    /// It stands between declarations, so it must hold whole ones.
    whole: bool,
    /// It is, or comes from, an external entity, where references may stand inside declarations.
    external: bool,
    /// The file that system identifiers in it are relative to.
    base: Rc<Path>,
    /// Tells it from every other frame.
    serial: usize,
    /// An offset in it that has been passed, and the place there, if it is a file.
    passed: (usize, Place),
}

pub(super) struct Stream<'a> {
    /// The first is the document's own declaration, and is never popped.
    frames: Vec<Frame>,
    pub entities: &'a mut Entities,
    pub parameters: HashMap<Box<str>, Value>,
    /// A parameter entity was not read. It might override what follows, which is then ignored.
    pub skipping: bool,
    /// What has been declared, if that is wanted.
    pub declared: Option<Dtd>,
    opened: usize,
}

impl<'a> Stream<'a> {
    /// With the place of the document type declaration, the declarations are collected.
    pub(super) fn new(
        doctype: &str,
        (path, place): (&Rc<Path>, Option<Place>),
        entities: &'a mut Entities,
    ) -> Self {
        let document = Frame {
            source: Text { text: doctype.into(), start: 0, file: None },
            at: 0,
            reference: Default::default(),
            whole: true,
            external: false,
            base: path.clone(),
            serial: 0,
            passed: (0, place.unwrap_or_default()),
        };
        let declared = place.map(|_| Dtd { is_standalone: entities.standalone, ..Dtd::default() });
        Self {
            frames: vec![document],
            entities,
            parameters: HashMap::default(),
            skipping: false,
            declared,
            opened: 0,
        }
    }

    fn top(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    /// The number of parameter entities being read.
    pub(super) fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    pub(super) fn is_external(&self) -> bool {
        self.top().external
    }

    /// Whether the frame on top was opened between declarations.
    pub(super) fn is_whole(&self) -> bool {
        self.top().whole
    }

    pub(super) fn base(&self) -> Rc<Path> {
        self.top().base.clone()
    }

    /// Which entity is being read. Some pairs of delimiters must be in the same one.
    pub(super) fn serial(&self) -> usize {
        self.top().serial
    }

    /// The place being read, in the innermost file, if declarations are collected.
    pub(super) fn origin(&mut self) -> Option<DtdOrigin> {
        let is_external = self.depth() > 0;
        let _ = self.declared.as_ref()?;
        let frame =
            self.frames.iter_mut().rev().find(|frame| frame.serial == 0 || frame.source.file.is_some())?;
        frame
            .passed
            .1
            .advance(&frame.source.text[std::mem::replace(&mut frame.passed.0, frame.at)..frame.at]);
        Some(DtdOrigin { path: (*frame.base).into(), position: frame.passed.1.position(), is_external })
    }

    fn diagnostic(&mut self, message: String) -> Option<(Diagnostic, &mut Dtd)> {
        let origin = self.origin()?;
        Some((Diagnostic::new(&origin.path, origin.position, message), self.declared.as_mut()?))
    }

    /// Notes a breach of validity here.
    pub(super) fn invalid(&mut self, message: String) {
        if let Some((fault, declared)) = self.diagnostic(message) {
            declared.faults.push(fault);
        }
    }

    /// Notes a breach of validity unless the entity being read is the one where something began.
    pub(super) fn expect_nested(&mut self, serial: usize, what: &str) {
        if self.serial() != serial {
            self.invalid(format!("{what} must begin and end in the same entity"));
        }
    }

    fn note_unread(&mut self, value: &Value) {
        if let Value::External(system, _) = value
            && let Some((unread, declared)) = self.diagnostic(format!("`{}` was not read, so the DTD is incomplete; only local files are, and --schema can name a copy", excerpt(system)))
        {
            declared.unread.get_or_insert(unread);
        }
    }

    /// A copy of the place being read, to look ahead or to report a fault.
    pub(super) fn here(&self) -> Scanner<'_> {
        Scanner::new(&self.top().source.text, self.top().at)
    }

    /// Reads within the top frame.
    pub(super) fn scan<T>(&mut self, read: impl FnOnce(&mut Scanner<'_>) -> T) -> T {
        let mut scanner = self.here();
        let value = read(&mut scanner);
        let at = scanner.at;
        let top = self.depth();
        self.frames[top].at = at;
        value
    }

    pub(super) fn eat(&mut self, literal: &str) -> bool {
        self.scan(|scanner| scanner.eat(literal))
    }

    /// Skips white space inside a declaration, and tells whether there was any.
    pub(super) fn space(&mut self) -> Step<bool> {
        let mut found = false;
        loop {
            found |= self.scan(|scanner| scanner.space());
            let rest = self.here().rest();
            if rest.is_empty() && !self.is_whole() {
                self.pop();
            } else if rest.strip_prefix('%').is_some_and(|name| name.starts_with(is_name_start)) {
                self.expect_external(self.here().at)?;
                self.include(false)?;
            } else {
                return Ok(found);
            }
            found = true;
        }
    }

    pub(super) fn expect_space(&mut self) -> Step<()> {
        if self.space()? { Ok(()) } else { self.here().expected("white space") }
    }

    fn expect_external(&self, at: usize) -> Step<()> {
        match self.is_external() {
            true => Ok(()),
            false => {
                fault(at, "in the internal subset, a parameter entity cannot be used inside a declaration")
            }
        }
    }

    /// Reads the `%name;` at hand and goes into its text.
    pub(super) fn include(&mut self, whole: bool) -> Step<()> {
        let at = self.here().at;
        let name = self.scan(|scanner| parameter_name(scanner).map(str::to_owned))?;
        if let Some(text) = self.parameter(&name).or_else(|message| fault(at, message))? {
            self.push(text, (format!("%{name};"), at), whole);
        }
        Ok(())
    }

    /// Goes into the external subset, if it is to be read.
    pub(super) fn include_subset(&mut self, subset: &Value) -> Step<()> {
        match self.entities.text_of(subset).or_else(|message| fault(0, message))? {
            Some(text) => return self.open_subset(text),
            None => self.note_unread(subset),
        }
        Ok(())
    }

    pub(super) fn open_subset(&mut self, text: Text) -> Step<()> {
        self.entities.enter("DOCTYPE", &text.text).or_else(|message| fault(0, message))?;
        self.push(text, ("DOCTYPE".into(), 0), true);
        Ok(())
    }

    fn enter(&mut self, name: &str, text: Option<Text>) -> Result<Option<Text>, String> {
        text.map(|text| self.entities.enter(name, &text.text).map(|()| text)).transpose()
    }

    /// The text of a parameter entity, entered, unless there is none to read.
    fn parameter(&mut self, name: &str) -> Result<Option<Text>, String> {
        self.entities.may_be_incomplete = true;
        let text = match self.parameters.get(name).cloned() {
            Some(value) => self.entities.text_of(&value)?.or_else(|| {
                self.note_unread(&value);
                None
            }),
            None if self.entities.standalone && self.depth() == 0 => {
                return Err(format!("the parameter entity `%{};` is not declared", excerpt(name)));
            }
            None => {
                self.invalid(format!("the parameter entity `%{};` is not declared", excerpt(name)));
                None
            }
        };
        self.skipping |= text.is_none() && !self.entities.standalone;
        self.enter(name, text)
    }

    fn push(&mut self, source: Text, reference: (String, usize), whole: bool) {
        let external = self.is_external() || source.file.is_some();
        let base = source.file.clone().unwrap_or_else(|| self.base());
        self.opened += 1;
        self.frames.push(Frame {
            at: source.start,
            source,
            reference,
            whole,
            external,
            base,
            serial: self.opened,
            passed: Default::default(),
        });
    }

    pub(super) fn pop(&mut self) {
        self.frames.pop();
        self.entities.leave();
    }

    /// Reads a quoted entity value and gives its replacement text.
    pub(super) fn entity_value(&mut self) -> Step<String> {
        let start = self.here().at + 1;
        let literal = self.scan(|scanner| scanner.quoted("an entity value").map(str::to_owned))?;
        let mut value = String::new();
        self.expand(Scanner::new(&literal, 0), self.depth() == 0, &mut value)
            .map_err(|f| f.shifted(start))?;
        Ok(value)
    }

    /// Recursion here is bounded by the limit on nested entities.
    fn expand(&mut self, mut scanner: Scanner<'_>, from_source: bool, out: &mut String) -> Step<()> {
        loop {
            let plain = scanner.rest().split(['%', '&']).next().unwrap_or_default();
            out.push_str(&if from_source { normalize_line_ends(plain) } else { plain.into() });
            scanner.at += plain.len();
            let at = scanner.at;
            match scanner.peek() {
                None => return Ok(()),
                Some(b'&') => match markup::reference(&mut scanner)? {
                    Reference::Character(c) => out.push(c),
                    Reference::Entity(_) => out.push_str(&scanner.text[at..scanner.at]),
                },
                Some(_) => {
                    let name = parameter_name(&mut scanner)?;
                    self.expect_external(at)?;
                    if let Some(text) = self.parameter(name).or_else(|message| fault(at, message))? {
                        let outcome = self.expand(Scanner::new(&text.text, text.start), false, out);
                        outcome.map_err(|inner| text.blame(inner, &scanner.text[at..scanner.at], at))?;
                        self.entities.leave();
                    }
                }
            }
        }
    }

    /// Moves a fault in the top frame to the place that led to it in the frame at a depth.
    pub(super) fn blame(&self, inner: Fault, depth: usize) -> Fault {
        let frames = self.frames.iter().skip(depth + 1).rev();
        frames.fold(inner, |inner, frame| frame.source.blame(inner, &frame.reference.0, frame.reference.1))
    }
}

fn parameter_name<'a>(scanner: &mut Scanner<'a>) -> Step<&'a str> {
    scanner.at += 1;
    let name = scanner.plain_name("the name of a parameter entity after `%`")?;
    scanner.expect(";")?;
    Ok(name)
}
