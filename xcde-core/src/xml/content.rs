//! The document level: prolog, elements, text, references and what may follow what.
//!
//! The parser works on a window of text and stops before any construct that the window does not
//! hold whole, to be called again with more. Replacement text goes through the same code.

use std::path::Path;
use std::rc::Rc;

use quick_xml::parser::{ElementParser, Parser as _};

use super::chars::{Scanner, is_space, name_len};
use super::dtd::{self, AttributeLists, TypedAttribute};
use super::entities::{Entities, Meaning};
use super::markup::{self, Declaration};
use super::namespaces::Namespaces;
use super::tag::TagBuffer;
use super::{Fault, MAX_MARKUP, Sink, Step, fault};
use crate::error::excerpt;

pub(crate) const MAX_DEPTH: usize = 1_000_000;
/// Text shorter than this waits for its end, so that words are seldom cut by the window's edge.
const LONG_TEXT: usize = 64 << 10;
const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Start,
    AfterMark,
    Prolog,
    AfterDoctype,
    InRoot,
    Epilog,
}

pub(super) struct Parser<'a, S> {
    sink: &'a mut S,
    path: Rc<Path>,
    stage: Stage,
    in_cdata: bool,
    /// The names of the open elements, end to end, and where each starts.
    names: String,
    name_starts: Vec<usize>,
    /// The depth at which the innermost entity began. It cannot close elements from outside.
    floor: usize,
    entities: Entities,
    lists: AttributeLists,
    namespaces: Namespaces,
    tags: TagBuffer,
    warnings: Vec<Fault>,
    /// The real cause of the last fault, if that was the sink's and not the document's.
    pub sink_error: Option<crate::Error>,
}

impl<'a, S: Sink> Parser<'a, S> {
    pub(super) fn new(sink: &'a mut S, path: &Path, load_dtd: bool) -> Self {
        let mut entities = Entities::default();
        (entities.load, entities.unread) = (load_dtd, sink.place().map(|_| Vec::new()));
        Self {
            sink,
            path: path.into(),
            stage: Stage::Start,
            in_cdata: false,
            names: String::new(),
            name_starts: Vec::new(),
            floor: 0,
            entities,
            lists: AttributeLists::default(),
            namespaces: Namespaces::default(),
            tags: TagBuffer::default(),
            warnings: Vec::new(),
            sink_error: None,
        }
    }

    pub(super) fn sink(&mut self) -> &mut S {
        self.sink
    }

    pub(super) fn take_warnings(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.warnings)
    }

    pub(super) fn typed_attributes(self) -> Vec<TypedAttribute> {
        self.lists.typed
    }

    /// Parses what it can of a window that starts `offset` bytes into the document, and returns how
    /// much that was. With `last`, the document ends where the window does.
    pub(super) fn feed(&mut self, text: &str, offset: u64, last: bool) -> Step<usize> {
        let mut scanner = Scanner::new(text, 0);
        while scanner.at < text.len() {
            let at = scanner.at;
            self.entities.source_read = offset + at as u64;
            if !self.step(&mut scanner, last)? {
                return if text.len() - at > MAX_MARKUP { too_long(at) } else { Ok(at) };
            }
            if let Some(place) = self.sink.place() {
                place.advance(&text[at..scanner.at]);
            }
            if !self.entities.warnings.is_empty() {
                let placed = self.entities.warnings.drain(..).map(|message| Fault { at, message });
                self.warnings.extend(placed);
            }
        }
        if last {
            self.expect_closed(text.len(), "file")?;
            if self.stage != Stage::Epilog {
                return fault(text.len(), "the file has no root element");
            }
        }
        Ok(text.len())
    }

    fn expect_closed(&self, at: usize, what: &str) -> Step<()> {
        if self.in_cdata {
            fault(at, format!("the {what} ends inside a CDATA section"))
        } else if self.name_starts.len() > self.floor {
            fault(at, format!("the {what} ends before `<{}>` is closed", excerpt(self.innermost())))
        } else {
            Ok(())
        }
    }

    #[inline]
    fn innermost(&self) -> &str {
        &self.names[self.name_starts.last().copied().unwrap_or(0)..]
    }

    /// Parses one construct. `false` asks for more text, and never comes with `last`.
    #[inline]
    fn step(&mut self, scanner: &mut Scanner<'_>, last: bool) -> Step<bool> {
        let inside = self.stage == Stage::InRoot;
        match scanner.rest().as_bytes() {
            _ if self.in_cdata => Ok(self.cdata(scanner, last)),
            [b'<', ..] => self.markup(scanner, last),
            [b'&', ..] if inside => self.reference(scanner, last),
            _ if inside => self.text(scanner, last),
            _ => self.outside(scanner, last),
        }
    }

    fn outside(&mut self, scanner: &mut Scanner<'_>, last: bool) -> Step<bool> {
        let start = scanner.at;
        if self.stage == Stage::Start && scanner.eat("\u{feff}") {
            self.stage = Stage::AfterMark;
        } else if !last && scanner.rest() == "\r" {
            return Ok(false);
        } else if scanner.space() {
            // A carriage return at the window's edge waits for its line feed.
            scanner.at -= usize::from(!last && scanner.peek().is_none() && scanner.text.ends_with('\r'));
            self.stage = self.stage.max(Stage::Prolog);
        } else if self.stage == Stage::Epilog {
            return scanner.expected("nothing but comments after the root element");
        } else {
            return scanner.expected("`<` to start the document");
        }
        self.sink.prolog(&scanner.text[start..scanner.at]);
        Ok(true)
    }

    #[inline]
    fn text(&mut self, scanner: &mut Scanner<'_>, last: bool) -> Step<bool> {
        let rest = scanner.rest();
        let bytes = rest.as_bytes();
        // Most texts are too short to repay a vectorised search.
        let near = bytes.iter().take(8).position(|byte| matches!(byte, b'<' | b'&' | b']'));
        let mut end = near.filter(|&end| bytes[end] != b']');
        if end.is_some() {
            return Ok(self.emit_text(scanner, end, last));
        }
        for at in memchr::memchr3_iter(b'<', b'&', b']', bytes) {
            if bytes[at] != b']' {
                end = Some(at);
                break;
            } else if rest[at..].starts_with(CDATA_END) {
                return fault(scanner.at + at, "`]]>` is not allowed in text; write `]]&gt;`");
            }
        }
        Ok(self.emit_text(scanner, end, last))
    }

    fn cdata(&mut self, scanner: &mut Scanner<'_>, last: bool) -> bool {
        if scanner.eat(CDATA_END) {
            self.in_cdata = false;
            self.sink.cdata_marker(CDATA_END);
            return true;
        }
        let end = memchr::memmem::find(scanner.rest().as_bytes(), CDATA_END.as_bytes());
        self.emit_text(scanner, end, last)
    }

    /// Emits text up to `end` or, if that is not in sight, as much as is safe.
    #[inline]
    fn emit_text(&mut self, scanner: &mut Scanner<'_>, end: Option<usize>, last: bool) -> bool {
        let rest = scanner.rest();
        let end = match end {
            Some(end) => end,
            None if last => rest.len(),
            None if rest.len() < LONG_TEXT => return false,
            None => {
                // What is held back may be the start of `]]>` or of CR LF.
                let end = rest.floor_char_boundary(rest.len() - 2);
                end - usize::from(rest[..end].ends_with('\r'))
            }
        };
        self.sink.text(&rest[..end]);
        scanner.at += end;
        true
    }

    fn reference(&mut self, scanner: &mut Scanner<'_>, last: bool) -> Step<bool> {
        let at = scanner.at;
        let name = scanner.rest()[1..].trim_start_matches('#');
        if !last && name_len(name) == name.len() {
            return Ok(false);
        }
        let reference = markup::reference(scanner)?;
        let raw = &scanner.text[at..scanner.at];
        if raw.len() > MAX_MARKUP {
            return too_long(at);
        }
        let meaning = self.entities.resolve(reference, false).or_else(|message| fault(at, message))?;
        tell_unread(&mut self.entities, self.sink);
        if let Meaning::Character(c) = meaning {
            self.sink.character(raw, c);
            return Ok(true);
        }
        self.sink.entity_start();
        match meaning {
            Meaning::Replacement(text) => {
                self.replacement(Scanner::new(&text.text, text.start))
                    .map_err(|inner| text.blame(inner, raw, at))?;
                self.entities.leave();
            }
            Meaning::Literal(text) => self.sink.text(text),
            _ => self.sink.text(raw),
        }
        self.sink.entity_end(raw).map(|()| true).or_else(|error| {
            self.sink_error = Some(error);
            fault(at, "")
        })
    }

    /// Recursion here is bounded by the limit on nested entities.
    fn replacement(&mut self, mut scanner: Scanner<'_>) -> Step<()> {
        let outer = std::mem::replace(&mut self.floor, self.name_starts.len());
        while scanner.peek().is_some() {
            self.step(&mut scanner, true)?;
        }
        self.expect_closed(scanner.at, "entity")?;
        self.floor = outer;
        Ok(())
    }

    #[inline]
    fn markup(&mut self, scanner: &mut Scanner<'_>, last: bool) -> Step<bool> {
        let start = scanner.at;
        let rest = scanner.rest();
        let kind = rest.as_bytes().get(1).copied();
        let len = match kind {
            Some(b'?') => markup::instruction_len(rest),
            Some(b'!') if rest.starts_with("<!--") => markup::comment_len(rest),
            Some(b'!') if rest.starts_with("<!DOCTYPE") => dtd::doctype_len(rest),
            Some(b'!') => (rest.len() >= CDATA_START.len()).then_some(0),
            // A tag is nearly always whole and sound, so its end is only sought when it fails.
            _ => return self.tag(scanner, kind == Some(b'/'), last),
        };
        match len {
            None if !last => return Ok(false),
            Some(len) if len > MAX_MARKUP => return too_long(start),
            _ => {}
        }
        let at_start = self.stage < Stage::Prolog;
        self.stage = self.stage.max(Stage::Prolog);
        let emit = if at_start && markup::starts_declaration(rest) {
            let declared = markup::declaration(scanner, Declaration::Document)?;
            self.entities.standalone = declared.standalone;
            self.entities.is_version_1_1 = declared.version == Some("1.1");
            S::prolog
        } else if kind == Some(b'?') {
            markup::instruction(scanner)?;
            S::instruction
        } else if rest.starts_with("<!--") {
            markup::comment(scanner)?;
            S::comment
        } else if self.stage == Stage::InRoot && scanner.eat(CDATA_START) {
            self.in_cdata = true;
            S::cdata_marker
        } else if self.stage == Stage::Prolog && rest.starts_with("<!DOCTYPE") {
            let raw = &rest[..len.unwrap_or(rest.len())];
            self.entities.source_read += raw.len() as u64;
            let parsed = dtd::parse(
                raw,
                (&self.path, self.sink.place().copied()),
                &mut self.entities,
                &mut self.lists,
            );
            let (len, declared) = parsed.map_err(|fault| fault.shifted(start))?;
            declared.iter().for_each(|declared| self.sink.doctype(declared));
            scanner.at += len;
            self.stage = Stage::AfterDoctype;
            S::prolog
        } else {
            return fault(
                start,
                match self.stage {
                    Stage::Prolog => "expected `<!--` or `<!DOCTYPE`",
                    Stage::InRoot => "expected `<!--` or `<![CDATA[`",
                    _ => "expected `<!--`; there can be one DOCTYPE, before the root element",
                },
            );
        };
        emit(self.sink, &scanner.text[start..scanner.at]);
        Ok(true)
    }

    #[inline]
    fn tag(&mut self, scanner: &mut Scanner<'_>, is_end: bool, last: bool) -> Step<bool> {
        let rest = scanner.rest();
        let expanded = self.entities.expanded;
        match if is_end { self.end_tag(scanner) } else { self.start_tag(scanner) } {
            Err(_)
                if !last && ElementParser::Outside.feed(rest.as_bytes()).is_none() && !is_runaway(rest) =>
            {
                // The tag will be read again, and must not be charged twice.
                self.entities.rewind(expanded);
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }

    #[inline]
    fn start_tag(&mut self, scanner: &mut Scanner<'_>) -> Step<()> {
        let at = scanner.at;
        let tag = self.tags.parse(scanner, &self.lists, &mut self.entities)?;
        let depth = self.name_starts.len() + 1;
        if scanner.at - at > MAX_MARKUP {
            return too_long(at);
        } else if self.stage == Stage::Epilog {
            return fault(at, format!("`<{}>` is a second root element", excerpt(tag.name)));
        } else if depth > MAX_DEPTH {
            return fault(at, format!("elements are nested more than {MAX_DEPTH} deep"));
        }
        if tag.may_use_namespaces {
            self.namespaces.open(&tag, depth).or_else(|message| fault(at, message))?;
        }
        tell_unread(&mut self.entities, self.sink);
        self.sink.start_tag(&tag);
        self.stage = Stage::InRoot;
        self.name_starts.push(self.names.len());
        self.names.push_str(tag.name);
        if tag.is_empty {
            self.close();
        }
        Ok(())
    }

    #[inline]
    fn end_tag(&mut self, scanner: &mut Scanner<'_>) -> Step<()> {
        let at = scanner.at;
        let open = self.innermost();
        scanner.at += 2;
        // It is nearly always the right name and then `>`.
        if self.name_starts.len() > self.floor
            && scanner.text.as_bytes().get(scanner.at + open.len()) == Some(&b'>')
            && scanner.eat(open)
        {
            scanner.at += 1;
            self.sink.end_tag(&scanner.text[at..scanner.at], &scanner.text[at + 2..scanner.at - 1]);
            self.close();
            return Ok(());
        }
        let name = scanner.name("an element name after `</`")?;
        scanner.space();
        scanner.expect(">")?;
        if self.name_starts.len() == self.floor {
            return fault(at, format!("`</{}>` has no start tag", excerpt(name)));
        } else if name != self.innermost() {
            return fault(
                at,
                format!("expected `</{}>`, found `</{}>`", excerpt(self.innermost()), excerpt(name)),
            );
        } else if scanner.at - at > MAX_MARKUP {
            return too_long(at);
        }
        self.sink.end_tag(&scanner.text[at..scanner.at], name);
        self.close();
        Ok(())
    }

    #[inline]
    fn close(&mut self) {
        self.namespaces.close(self.name_starts.len());
        self.names.truncate(self.name_starts.pop().unwrap_or(0));
        if self.name_starts.is_empty() {
            self.stage = Stage::Epilog;
        }
    }
}

#[inline]
fn tell_unread(entities: &mut Entities, sink: &mut impl Sink) {
    while let Some(unread) = entities.unread.as_mut().and_then(Vec::pop) {
        sink.unread(&unread);
    }
}

/// Whether an unfinished tag can never be sound: no tag holds a second `<`, or starts with space.
fn is_runaway(tag: &str) -> bool {
    let inside = &tag.as_bytes()[1..];
    inside.first().is_some_and(|&byte| is_space(byte)) || memchr::memchr(b'<', inside).is_some()
}

fn too_long<T>(at: usize) -> Step<T> {
    fault(at, format!("this markup is never closed, or is longer than the limit of {} MiB", MAX_MARKUP >> 20))
}
