//! The text of a DTD as its grammar sees it.
//!
//! A [`Stream`] is a stack with a [`Frame`] for the document's own declaration, and one more for the
//! external subset and for each parameter entity being read. A token never spans two frames, and a
//! frame's edges count as white space. A fault is at an offset in the top frame, until
//! [`Stream::blame`] moves it.

use std::path::Path;
use std::rc::Rc;

use foldhash::HashMap;

use super::declared::{Dtd, DtdOrigin};
use crate::error::{Diagnostic, Remedy, excerpt};
use crate::lines::normalize_line_ends;
use crate::xml::chars::is_name_start;
use crate::xml::entities::{Definition, Entities, ExternalId, LineEnds, Replacement};
use crate::xml::fault::{Cause, Fault, Step, fault};
use crate::xml::line_counter::LineCounter;
use crate::xml::markup::Reference;
use crate::xml::scanner::Scanner;

/// What messages call the reference to the external subset, which has no name.
const SUBSET_NAME: &str = "DOCTYPE";

/// Tells a frame from every other, even one for the same entity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FrameId(usize);

const DOCUMENT_FRAME: FrameId = FrameId(0);

/// Where the reference that opened a frame stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inclusion {
    /// The frame must hold whole declarations. The document and the external subset count as this.
    BetweenDeclarations,
    InsideDeclaration,
}

/// The text between a pair of quotes.
pub(super) struct Literal {
    pub text: String,
    /// Its offset in the top frame.
    pub start: usize,
}

struct Frame {
    id: FrameId,
    source: Replacement,
    /// The offset being read.
    at: usize,
    /// The reference that opened it, and that reference's offset in the frame below.
    reference: String,
    reference_at: usize,
    inclusion: Inclusion,
    /// It is, or comes from, an external entity, where references may stand inside declarations.
    is_external: bool,
    /// The file that system identifiers in it are relative to.
    base: Rc<Path>,
    /// The line and column at the offset `counted`. They catch up only when they are asked for.
    counter: LineCounter,
    counted: usize,
}

impl Frame {
    /// Whether its text stands in a file, and so has lines and columns.
    fn is_in_file(&self) -> bool {
        self.id == DOCUMENT_FRAME || self.source.file.is_some()
    }
}

pub(super) struct Stream<'a> {
    /// The first is the document's own declaration, and is never popped.
    frames: Vec<Frame>,
    /// The frames opened so far, apart from the first.
    frames_opened: usize,
    pub entities: &'a mut Entities,
    pub parameter_entities: HashMap<Box<str>, Definition>,
    /// A parameter entity was not read. It might override the entity and attribute declarations that
    /// follow, which XML therefore says to ignore.
    pub ignores_declarations: bool,
    /// An external part was not read.
    lacks_module: bool,
    /// What has been declared, if that is collected.
    pub declared: Option<Dtd>,
}

/// Making a stream, and asking where it is.
impl<'a> Stream<'a> {
    /// Given where the `doctype` starts in the file `path`, the declarations are collected.
    pub(super) fn new(
        doctype: &str,
        path: Rc<Path>,
        start: Option<LineCounter>,
        entities: &'a mut Entities,
    ) -> Self {
        let document = Frame {
            id: DOCUMENT_FRAME,
            source: Replacement::internal(doctype.into()),
            at: 0,
            reference: String::new(),
            reference_at: 0,
            inclusion: Inclusion::BetweenDeclarations,
            is_external: false,
            base: path,
            counter: start.unwrap_or_default(),
            counted: 0,
        };
        let declared =
            start.is_some().then(|| Dtd { is_standalone: entities.is_standalone, ..Dtd::default() });
        Self {
            frames: vec![document],
            frames_opened: 0,
            entities,
            parameter_entities: HashMap::default(),
            ignores_declarations: false,
            lacks_module: false,
            declared,
        }
    }

    fn top(&self) -> &Frame {
        &self.frames[self.depth()]
    }

    /// The number of entities being read, counting the external subset.
    pub(super) fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    pub(super) fn is_in_document(&self) -> bool {
        self.depth() == 0
    }

    pub(super) fn line_ends(&self) -> LineEnds {
        if self.is_in_document() { LineEnds::AsWritten } else { LineEnds::Normalized }
    }

    pub(super) fn inclusion(&self) -> Inclusion {
        self.top().inclusion
    }

    /// The file that a system identifier here is relative to.
    pub(super) fn base(&self) -> Rc<Path> {
        self.top().base.clone()
    }

    pub(super) fn frame_id(&self) -> FrameId {
        self.top().id
    }

    /// The place being read, in the innermost file, if declarations are collected.
    pub(super) fn origin(&mut self) -> Option<DtdOrigin> {
        self.declared.as_ref()?;
        let is_external = !self.is_in_document();
        let frame = self.frames.iter_mut().rfind(|frame| frame.is_in_file())?;
        frame.counter.advance(&frame.source.text[frame.counted..frame.at]);
        frame.counted = frame.at;
        Some(DtdOrigin { path: (*frame.base).into(), position: frame.counter.position(), is_external })
    }
}

/// Reading.
impl Stream<'_> {
    /// A copy of the place being read, to look ahead.
    pub(super) fn here(&self) -> Scanner<'_> {
        let top = self.top();
        Scanner::new(&top.source.text, top.at)
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.here().peek()
    }

    /// Reads within the top frame.
    pub(super) fn scan<T>(&mut self, read: impl FnOnce(&mut Scanner<'_>) -> T) -> T {
        let depth = self.depth();
        let top = &mut self.frames[depth];
        let mut scanner = Scanner::new(&top.source.text, top.at);
        let value = read(&mut scanner);
        top.at = scanner.at;
        value
    }

    pub(super) fn eat(&mut self, literal: &str) -> bool {
        self.scan(|scanner| scanner.eat(literal))
    }

    pub(super) fn expect(&mut self, literal: &str) -> Step<()> {
        self.scan(|scanner| scanner.expect(literal))
    }

    pub(super) fn expected<T>(&self, what: &str) -> Step<T> {
        self.here().expected(what)
    }

    pub(super) fn literal(&mut self, what: &str) -> Step<Literal> {
        self.scan(|scanner| {
            let start = scanner.at + "'".len();
            let text = scanner.quoted(what)?.to_owned();
            Ok(Literal { text, start })
        })
    }

    /// Skips white space inside a declaration, going into and out of parameter entities, and tells
    /// whether there was any.
    pub(super) fn space(&mut self) -> Step<bool> {
        let mut found = false;
        loop {
            found |= self.scan(|scanner| scanner.space());
            let rest = self.here().rest();
            let is_reference = rest.strip_prefix('%').is_some_and(|name| name.starts_with(is_name_start));
            if is_reference {
                self.allow_reference_in_declaration(self.top().at)?;
                self.include(Inclusion::InsideDeclaration)?;
            } else if rest.is_empty() && self.inclusion() == Inclusion::InsideDeclaration {
                self.leave();
            } else {
                return Ok(found);
            }
            // The edge of an entity is white space.
            found = true;
        }
    }

    pub(super) fn expect_space(&mut self) -> Step<()> {
        if self.space()? { Ok(()) } else { self.expected("white space") }
    }

    /// Reads a quoted entity value and gives its replacement text.
    pub(super) fn entity_value(&mut self) -> Step<String> {
        let literal = self.literal("an entity value")?;
        let mut value = String::new();
        self.expand_value(Scanner::new(&literal.text, 0), self.line_ends(), &mut value)
            .map_err(|fault| fault.shifted(literal.start))?;
        Ok(value)
    }

    /// Expands character references and parameter entities. A general reference waits until the entity
    /// is used. Recursion here is bounded by the limit on nested entities.
    fn expand_value(&mut self, mut scanner: Scanner<'_>, line_ends: LineEnds, out: &mut String) -> Step<()> {
        loop {
            let rest = scanner.rest();
            let plain = &rest[..rest.find(['%', '&']).unwrap_or(rest.len())];
            match line_ends {
                LineEnds::AsWritten => out.push_str(&normalize_line_ends(plain)),
                LineEnds::Normalized => out.push_str(plain),
            }
            scanner.at += plain.len();
            let start = scanner.at;
            match scanner.peek() {
                None => return Ok(()),
                Some(b'&') => match self.entities.reference(&mut scanner)? {
                    Reference::Character(c) => out.push(c),
                    Reference::Entity(_) => out.push_str(scanner.since(start)),
                },
                Some(_) => self.expand_parameter(&mut scanner, out)?,
            }
        }
    }

    /// Appends the expansion of the `%name;` at the scanner, which is in an entity value.
    fn expand_parameter(&mut self, scanner: &mut Scanner<'_>, out: &mut String) -> Step<()> {
        let start = scanner.at;
        let name = parameter_reference(scanner)?;
        self.allow_reference_in_declaration(start)?;
        if let Some(replacement) = self.enter_parameter(name).map_err(|cause| cause.at(start))? {
            self.expand_value(replacement.scanner(), LineEnds::Normalized, out)
                .map_err(|inner| replacement.blame(inner, scanner.since(start), start))?;
            self.entities.expansion.leave();
        }
        Ok(())
    }

    fn allow_reference_in_declaration(&self, at: usize) -> Step<()> {
        if self.top().is_external {
            return Ok(());
        }
        fault(at, "in the internal subset, a parameter entity cannot be used inside a declaration")
    }
}

/// Going into entities, and out again.
impl Stream<'_> {
    /// Reads the `%name;` at hand and goes into its text, if there is any to read.
    pub(super) fn include(&mut self, inclusion: Inclusion) -> Step<()> {
        let start = self.top().at;
        let name = self.scan(|scanner| parameter_reference(scanner).map(str::to_owned))?;
        if let Some(replacement) = self.enter_parameter(&name).map_err(|cause| cause.at(start))? {
            self.push(replacement, format!("%{name};"), start, inclusion);
        }
        Ok(())
    }

    /// Goes into the external subset, if it is to be read. Trouble with it is put at the start of the
    /// document type declaration.
    pub(super) fn load_subset(&mut self, id: ExternalId) -> Step<()> {
        let definition = Definition::External { id: id.into(), base: self.base() };
        if let Some(subset) = self.read(&definition).map_err(|cause| cause.at(0))? {
            self.enter_subset(subset)?;
        }
        Ok(())
    }

    pub(super) fn enter_subset(&mut self, subset: Replacement) -> Step<()> {
        self.entities.expansion.enter(SUBSET_NAME, &subset.text).map_err(|cause| cause.at(0))?;
        self.push(subset, SUBSET_NAME.into(), 0, Inclusion::BetweenDeclarations);
        Ok(())
    }

    /// Starts the expansion of a parameter entity and gives its text, unless there is none to read.
    fn enter_parameter(&mut self, name: &str) -> Result<Option<Replacement>, Cause> {
        self.entities.may_be_incomplete = true;
        let replacement = match self.parameter_entities.get(name).cloned() {
            Some(definition) => self.read(&definition)?,
            None => {
                let message = format!("the parameter entity `%{};` is not declared", excerpt(name));
                if self.entities.is_standalone && self.is_in_document() {
                    return Err(message.into());
                }
                self.note_invalid(message);
                None
            }
        };
        match &replacement {
            Some(replacement) => self.entities.expansion.enter(name, &replacement.text)?,
            None => self.ignores_declarations |= !self.entities.is_standalone,
        }
        Ok(replacement)
    }

    /// The text of a part of the DTD. If it is not to be read, that is noted.
    fn read(&mut self, definition: &Definition) -> Result<Option<Replacement>, Cause> {
        let replacement = self.entities.replacement_of(definition)?;
        if replacement.is_none()
            && let Definition::External { id, .. } = definition
        {
            self.lacks_module = true;
            self.note_unread(&id.system);
        }
        Ok(replacement)
    }

    fn push(&mut self, source: Replacement, reference: String, reference_at: usize, inclusion: Inclusion) {
        self.frames_opened += 1;
        let frame = Frame {
            id: FrameId(self.frames_opened),
            at: source.start,
            reference,
            reference_at,
            inclusion,
            is_external: self.top().is_external || source.file.is_some(),
            base: source.file.clone().unwrap_or_else(|| self.base()),
            counter: LineCounter::default(),
            counted: 0,
            source,
        };
        self.frames.push(frame);
    }

    /// After a module that was not read, other files may well make no sense, since the entities that they use are missing.
    /// If so, it goes back to the document, and tells that.
    pub(super) fn abandon_files(&mut self) -> bool {
        let is_excused = self.lacks_module && self.ignores_declarations && self.top().is_external;
        if is_excused {
            self.frames.truncate(1);
            self.entities.rewind(self.entities.expansion.expanded());
        }
        is_excused
    }

    /// Goes back from the top frame to the one below.
    pub(super) fn leave(&mut self) {
        self.frames.pop();
        self.entities.expansion.leave();
    }
}

/// Reporting. What is only noted matters to a validator alone, and is dropped unless declarations are
/// collected.
impl Stream<'_> {
    /// Moves a fault in the top frame to the reference that led to it in the frame at `depth`.
    pub(super) fn blame(&self, mut fault: Fault, depth: usize) -> Fault {
        for frame in self.frames.iter().skip(depth + 1).rev() {
            fault = frame.source.blame(fault, &frame.reference, frame.reference_at);
        }
        fault
    }

    /// Notes a breach of validity here.
    pub(super) fn note_invalid(&mut self, message: String) {
        if let Some(diagnostic) = self.diagnostic(message.into())
            && let Some(dtd) = &mut self.declared
        {
            dtd.faults.push(diagnostic);
        }
    }

    /// Notes a breach of validity unless `what`, which ends here, was opened in this same frame.
    pub(super) fn check_nesting(&mut self, opened_in: FrameId, what: &str) {
        if self.frame_id() != opened_in {
            self.note_invalid(format!("{what} must begin and end in the same entity"));
        }
    }

    fn note_unread(&mut self, system_id: &str) {
        let message = format!("`{}` was not read, so the DTD is incomplete", excerpt(system_id));
        let cause = if self.entities.options.load_dtd {
            Cause::new(message + " (only local files are read)", Remedy::GiveSchema)
        } else {
            Cause::new(message, Remedy::LoadDtd)
        };
        if let Some(diagnostic) = self.diagnostic(cause)
            && let Some(dtd) = &mut self.declared
        {
            dtd.unread.get_or_insert(diagnostic);
        }
    }

    fn diagnostic(&mut self, cause: Cause) -> Option<Diagnostic> {
        let origin = self.origin()?;
        Some(cause.into_diagnostic(&origin.path, origin.position))
    }
}

/// Reads `%name;` and gives the name.
fn parameter_reference<'a>(scanner: &mut Scanner<'a>) -> Step<&'a str> {
    scanner.at += "%".len();
    let name = scanner.colonless_name("the name of a parameter entity after `%`")?;
    scanner.expect(";")?;
    Ok(name)
}
