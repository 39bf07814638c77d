//! The text of an element: whether it may have any, as it comes, and its value, at the element's end.

use xcde_core::TextPosition;

use super::frame::Frame;
use super::identities::FieldContent;
use super::report::About;
use super::validator::Validator;
use super::values::Subject;
use crate::grammar::{Content, Grammar};
use crate::simple::builtin;
use crate::wording::quoted;

/// What a DTD counts as content although XML Schema does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Markup {
    CharacterReference,
    Cdata,
    /// A comment, an instruction or a reference to an entity. Unlike the others, it may stand between
    /// elements.
    Other,
}

impl Validator<'_, '_> {
    #[inline]
    pub(super) fn characters(&mut self, text: &str, position: TextPosition) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.has_text = true;
        let Some(expected) = expected_instead(self.grammar, frame, text) else {
            if frame.keeps_text {
                self.text.push_str(text);
            }
            return;
        };
        if !frame.has_wrong_text {
            frame.has_wrong_text = true;
            let trimmed = text.trim_ascii();
            let found = if trimmed.is_empty() { "white space".into() } else { quoted(trimmed) };
            self.reporter.violation(About::Text, position, format!("expected {expected}, found {found}"));
        }
    }

    pub(super) fn markup(&mut self, markup: Markup, position: TextPosition) {
        let Some(frame) = self.frames.last_mut() else { return };
        if !self.grammar.is_dtd() || frame.has_wrong_text {
            return;
        }
        let expected = match frame.definition.content {
            Content::Empty => "no content",
            Content::Elements { is_mixed: false, .. } if markup != Markup::Other => "only elements",
            _ => return,
        };
        let found = match markup {
            Markup::CharacterReference => "a character reference",
            Markup::Cdata => "a CDATA section",
            Markup::Other => "markup",
        };
        frame.has_wrong_text = true;
        self.reporter.violation(About::Text, position, format!("expected {expected}, found {found}"));
    }

    /// Checks the text that an element has kept, and gives it to the fields that are this element.
    pub(super) fn end_text(&mut self, frame: &Frame<'_>) {
        let position = frame.position;
        let subject = match frame.element.and_then(|element| element.preset.as_ref()) {
            Some(preset) if !frame.has_text => Subject::of_preset(preset, position, None),
            _ => Subject { text: &self.text, prefixes: &self.scope, position, attribute: None },
        };
        let fixed = frame.fixed();
        let content = match frame.definition.content.simple() {
            Some(_) if frame.is_nil => FieldContent::Nil,
            Some(_) if frame.has_children => FieldContent::Invalid,
            Some(simple) => {
                match self.values.check(&subject, simple, fixed, frame.is_field, &mut self.reporter) {
                    Some(key) => FieldContent::Valid { key, text: subject.text },
                    None => FieldContent::Invalid,
                }
            }
            None => {
                // Mixed content can have a fixed value, which is then a string.
                if fixed.is_some() && !frame.has_children {
                    self.values.check(&subject, &builtin("string"), fixed, false, &mut self.reporter);
                }
                FieldContent::NotSimple
            }
        };
        if frame.is_field {
            let is_nillable = frame.element.is_some_and(|element| element.is_nillable);
            self.identities.text(&content, is_nillable, &mut self.reporter);
        }
    }
}

/// What an element should have, if it may not have this text.
#[inline]
fn expected_instead(grammar: &Grammar, frame: &Frame<'_>, text: &str) -> Option<&'static str> {
    if frame.is_nil {
        return Some("no content, since it is nil");
    }
    if matches!(frame.definition.content, Content::Empty) {
        return Some("no content");
    }
    if !frame.definition.content.is_element_only() {
        return None;
    }
    if text.bytes().any(|byte| byte > b' ') {
        return Some("only elements");
    }
    let is_standalone = grammar.dtd.as_ref().is_some_and(|dtd| dtd.is_standalone);
    if is_standalone && frame.element.is_some_and(|element| element.is_external) {
        return Some("no white space, since it is declared externally and the document is standalone");
    }
    None
}
