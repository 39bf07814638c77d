//! A [`Relay`] is the parser's [`Sink`] for a caller that wants [`XmlEvent`]s. It leaves out what only
//! the physical view has.

use std::ops::ControlFlow;

use super::event::{XmlEvent, XmlTag};
use crate::error::{Error, Result, TextPosition};
use crate::lines::normalize_line_ends;
use crate::xml::{Dtd, LineCounter, Sink, StartTag, UnreadEntity};

pub(super) struct Relay<F> {
    visit: F,
    /// Where the construct being parsed starts.
    counter: LineCounter,
    entity_depth: usize,
    /// `visit` broke off. It is called no more, and the next checkpoint stops the parser.
    is_stopped: bool,
}

impl<F: FnMut(XmlEvent<'_>, TextPosition) -> ControlFlow<()>> Relay<F> {
    pub(super) fn new(visit: F) -> Self {
        Self { visit, counter: LineCounter::default(), entity_depth: 0, is_stopped: false }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    #[inline(always)]
    fn send(&mut self, event: XmlEvent<'_>) {
        if !self.is_stopped {
            self.is_stopped = (self.visit)(event, self.counter.position()).is_break();
        }
    }
}

impl<F: FnMut(XmlEvent<'_>, TextPosition) -> ControlFlow<()>> Sink for Relay<F> {
    fn prolog(&mut self, _raw: &str) {}

    #[inline]
    fn start_tag(&mut self, tag: &StartTag<'_>) {
        self.send(XmlEvent::Start(XmlTag { parsed: tag }));
        if tag.is_empty {
            self.send(XmlEvent::End);
        }
    }

    #[inline]
    fn end_tag(&mut self, _raw: &str, _name: &str) {
        self.send(XmlEvent::End);
    }

    #[inline]
    fn text(&mut self, text: &str) {
        // In an entity, line ends are normalised already, and a carriage return stands for itself.
        if self.entity_depth == 0 && has_carriage_return(text) {
            self.send(XmlEvent::Text(&normalize_line_ends(text)));
        } else if !text.is_empty() {
            self.send(XmlEvent::Text(text));
        }
    }

    fn character(&mut self, _raw: &str, c: char) {
        self.send(XmlEvent::Character(c));
    }

    fn entity_start(&mut self) {
        self.entity_depth += 1;
        self.send(XmlEvent::Entity);
    }

    fn entity_end(&mut self, _raw: &str) -> Result<()> {
        self.entity_depth -= 1;
        Ok(())
    }

    fn cdata_marker(&mut self, raw: &str) {
        let is_start = raw.starts_with('<');
        if is_start {
            self.send(XmlEvent::Cdata);
        }
    }

    fn comment(&mut self, raw: &str) {
        self.send(XmlEvent::Comment(raw));
    }

    fn instruction(&mut self, raw: &str) {
        self.send(XmlEvent::Instruction(raw));
    }

    fn checkpoint(&mut self, _bytes_read: u64) -> Result<()> {
        if self.is_stopped { Err(Error::Cancelled) } else { Ok(()) }
    }

    #[inline]
    fn line_counter(&mut self) -> Option<&mut LineCounter> {
        Some(&mut self.counter)
    }

    fn doctype(&mut self, dtd: &Dtd) {
        self.send(XmlEvent::Doctype(dtd));
    }

    fn unread_entity(&mut self, entity: &UnreadEntity) {
        self.send(XmlEvent::UnreadEntity {
            name: &entity.name,
            is_declared: entity.is_declared,
            is_guessed: entity.is_guessed,
        });
    }
}

/// There is no early exit, so that the compiler can vectorise it.
#[inline]
fn has_carriage_return(text: &str) -> bool {
    text.bytes().fold(false, |found, byte| found | (byte == b'\r'))
}
