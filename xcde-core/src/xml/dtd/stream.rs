//! The text of a DTD as its grammar sees it: a stack of frames, one for each parameter entity being
//! read. A token never spans two frames, and a frame's edges count as white space.

use std::path::Path;
use std::rc::Rc;

use foldhash::HashMap;

use crate::error::excerpt;
use crate::text::normalize_line_ends;
use crate::xml::chars::{Scanner, is_name_start};
use crate::xml::entities::{Entities, Text, Value};
use crate::xml::markup::{self, Reference};
use crate::xml::{Fault, Step, fault};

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
}

pub(super) struct Stream<'a> {
    /// The first is the document's own declaration, and is never popped.
    frames: Vec<Frame>,
    pub entities: &'a mut Entities,
    pub parameters: HashMap<Box<str>, Value>,
    /// A parameter entity was not read. It might override what follows, which is then ignored.
    pub skipping: bool,
}

impl<'a> Stream<'a> {
    pub(super) fn new(doctype: &str, path: &Rc<Path>, entities: &'a mut Entities) -> Self {
        let document = Frame {
            source: Text { text: doctype.into(), start: 0, file: None },
            at: 0,
            reference: Default::default(),
            whole: true,
            external: false,
            base: path.clone(),
        };
        Self { frames: vec![document], entities, parameters: HashMap::default(), skipping: false }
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

    /// A copy of the place being read, to look ahead or to report a fault.
    pub(super) fn here(&self) -> Scanner<'_> {
        Scanner::new(&self.top().source.text, self.top().at)
    }

    /// Reads within the top frame.
    pub(super) fn scan<T>(&mut self, read: impl FnOnce(&mut Scanner<'_>) -> T) -> T {
        let mut scanner = self.here();
        let value = read(&mut scanner);
        let (at, top) = (scanner.at, self.depth());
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
        let opened = self.entities.text_of(subset).and_then(|text| self.enter("DOCTYPE", text));
        if let Some(text) = opened.or_else(|message| fault(0, message))? {
            self.push(text, ("DOCTYPE".into(), 0), true);
        }
        Ok(())
    }

    fn enter(&mut self, name: &str, text: Option<Text>) -> Result<Option<Text>, String> {
        text.map(|text| self.entities.enter(name, &text.text).map(|()| text)).transpose()
    }

    /// The text of a parameter entity, entered, unless there is none to read.
    fn parameter(&mut self, name: &str) -> Result<Option<Text>, String> {
        self.entities.may_be_incomplete = true;
        let text = match self.parameters.get(name) {
            Some(value) => self.entities.text_of(value)?,
            None if self.entities.standalone && self.depth() == 0 => {
                return Err(format!("the parameter entity `%{};` is not declared", excerpt(name)));
            }
            None => None,
        };
        self.skipping |= text.is_none() && !self.entities.standalone;
        self.enter(name, text)
    }

    fn push(&mut self, source: Text, reference: (String, usize), whole: bool) {
        let external = self.is_external() || source.file.is_some();
        let base = source.file.clone().unwrap_or_else(|| self.base());
        self.frames.push(Frame { at: source.start, source, reference, whole, external, base });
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

    /// Moves a fault in the top frame to the place in the document that led to it.
    pub(super) fn blame(&self, inner: Fault) -> Fault {
        let frames = self.frames[1..].iter().rev();
        frames.fold(inner, |inner, frame| frame.source.blame(inner, &frame.reference.0, frame.reference.1))
    }
}

fn parameter_name<'a>(scanner: &mut Scanner<'a>) -> Step<&'a str> {
    scanner.at += 1;
    let name = scanner.plain_name("the name of a parameter entity after `%`")?;
    scanner.expect(";")?;
    Ok(name)
}
