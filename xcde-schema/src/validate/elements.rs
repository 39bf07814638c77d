//! The start and the end of an element, and the [`Declaration`] that it is checked against.

use xcde_core::{TextPosition, XmlTag};

use super::attributes::AttributeCheck;
use super::frame::{Arrival, Frame};
use super::instance::InstanceAttributes;
use super::naming::{put_likeliest_first, show, wrong_namespace};
use super::report::About;
use super::validator::Validator;
use crate::grammar::Element;
use crate::model::Match;
use crate::names::{Name, Process, declared_prefix, split};
use crate::wording::{alternatives, excerpt};

enum Declaration<'a> {
    Found(&'a Element),
    /// The element is checked without one.
    NotNeeded,
    /// The element is not checked, as a wildcard says or because it has been reported.
    Skip,
}

impl<'a> Validator<'a, '_> {
    #[inline(never)]
    pub(super) fn start(&mut self, tag: XmlTag<'_>, position: TextPosition) {
        let grammar = self.grammar;
        let uses_namespaces = tag.may_use_namespaces() && !grammar.is_dtd();
        let instance = if uses_namespaces { self.enter_scope(tag) } else { InstanceAttributes::default() };
        let (prefix, local) = if uses_namespaces { split(tag.name()) } else { ("", tag.name()) };
        let name = grammar.names.get(self.scope.namespace(prefix), local);
        let arrival = Arrival { prefix, local, name, position };
        let outer_path_len = self.reporter.enter(tag.name());

        let element = match self.declaration(&arrival, instance.xsi_type.is_some()) {
            Declaration::Found(element) => Some(element),
            Declaration::NotNeeded => None,
            Declaration::Skip => return self.skip(outer_path_len),
        };
        let Some(definition) = self.definition(element, instance.xsi_type, position) else {
            return self.skip(outer_path_len);
        };
        let is_nil = match instance.xsi_nil {
            Some(written) => self.check_nil(element, written, position),
            None => false,
        };
        let mut is_field = false;
        if !grammar.identities.is_empty() {
            let namespace = self.scope.namespace(prefix);
            is_field = self.identities.start(name, namespace, element, position, &mut self.reporter);
        }
        if tag.attributes().len() > 0 || !definition.expected.is_empty() {
            let check = AttributeCheck {
                grammar,
                definition,
                position,
                scope: &self.scope,
                reporter: &mut self.reporter,
                values: &mut self.values,
                identities: &mut self.identities,
                seen: &mut self.seen_attributes,
            };
            check.run(tag, uses_namespaces);
        }

        let keeps_text = is_field
            || element.is_some_and(|element| element.fixed().is_some())
            || definition.content.simple().is_some_and(|simple| !simple.is_any_text());
        self.text.clear();
        self.frames.push(Frame {
            element,
            definition,
            progress: None,
            position,
            outer_path_len,
            is_nil,
            is_field,
            keeps_text,
            has_text: false,
            has_children: false,
            has_wrong_child: false,
            has_wrong_text: false,
        });
    }

    #[inline(never)]
    pub(super) fn end(&mut self, position: TextPosition) {
        let Some(mut frame) = self.frames.pop() else { return };
        self.end_children(&mut frame, position);
        if frame.keeps_text || frame.is_field {
            self.end_text(&frame);
        }
        if !self.grammar.identities.is_empty() {
            self.identities.end(&mut self.reporter);
        }
        self.leave(frame.outer_path_len);
    }

    /// Declares the prefixes of a start tag, and then finds the attributes of XML Schema's own in it.
    #[inline]
    fn enter_scope<'t>(&mut self, tag: XmlTag<'t>) -> InstanceAttributes<'t> {
        let mut has_prefixed_attribute = false;
        for attribute in tag.attributes() {
            match declared_prefix(attribute.name) {
                Some(prefix) => self.scope.declare(self.frames.len(), prefix, attribute.value),
                None => has_prefixed_attribute |= attribute.name.contains(':'),
            }
        }
        if has_prefixed_attribute {
            InstanceAttributes::find(tag, &self.scope)
        } else {
            InstanceAttributes::default()
        }
    }

    /// Leaves the element that has just started unchecked, with all that is in it.
    fn skip(&mut self, outer_path_len: usize) {
        self.skipped_depth = 1;
        self.leave(outer_path_len);
    }

    /// Takes an element that has no frame out of the scope and the path.
    #[inline]
    fn leave(&mut self, outer_path_len: usize) {
        self.scope.leave(self.frames.len());
        self.reporter.leave(outer_path_len);
    }

    /// It also steps the parent's model.
    #[inline]
    fn declaration(&mut self, arrival: &Arrival<'_>, has_xsi_type: bool) -> Declaration<'a> {
        let mut process = Process::Strict;
        let element = if self.frames.is_empty() {
            self.check_doctype_name(arrival);
            self.global_element(arrival.name)
        } else {
            match self.match_child(arrival) {
                Some(Match::Element(element)) => Some(&self.grammar[element]),
                Some(Match::Wildcard(wildcard)) if wildcard.process != Process::Skip => {
                    process = wildcard.process;
                    self.global_element(arrival.name)
                }
                Some(Match::Wildcard(_)) | None => return Declaration::Skip,
            }
        };
        match element {
            Some(element) if !element.is_abstract => return Declaration::Found(element),
            Some(_) => {}
            None => {
                self.reporter.need(self.grammar, self.scope.namespace(arrival.prefix));
                if has_xsi_type || process == Process::Lax {
                    return Declaration::NotNeeded;
                }
            }
        }
        self.report_undeclared(arrival, element);
        Declaration::Skip
    }

    fn global_element(&self, name: Option<Name>) -> Option<&'a Element> {
        let &element = self.grammar.global_elements.get(&name?)?;
        Some(&self.grammar[element])
    }

    fn check_doctype_name(&mut self, root: &Arrival<'_>) {
        if let Some(dtd) = &self.grammar.dtd
            && let Some(wanted) = &dtd.root
            && wanted != root.local
        {
            let message = format!("expected the root `{}`, which the DOCTYPE names", excerpt(wanted));
            self.reporter.violation(About::Element, root.position, message);
        }
    }

    /// For an element that has no declaration, or only an abstract one.
    #[cold]
    fn report_undeclared(&mut self, arrival: &Arrival<'_>, abstract_element: Option<&Element>) {
        let grammar = self.grammar;
        let found = arrival.show();
        let mut globals =
            Vec::from_iter(grammar.global_elements.keys().map(|&name| grammar.names.label(name)));
        let message = if !grammar.is_dtd() && abstract_element.is_some() {
            format!("{found} is abstract; expected a member of its substitution group")
        } else if let Some(message) =
            wrong_namespace(arrival.label(&self.scope), &found, globals.iter().copied())
        {
            message
        } else if !grammar.is_dtd() && self.frames.is_empty() {
            globals.sort();
            put_likeliest_first(&mut globals, arrival.local, |label| label.local);
            format!(
                "expected {}, found {found}",
                alternatives(globals.into_iter().map(|label| show(label, &self.scope)))
            )
        } else {
            format!("expected a declared element, found {found}")
        };
        self.reporter.violation(About::Element, arrival.position, message);
    }
}
