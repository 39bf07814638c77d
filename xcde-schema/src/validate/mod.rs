//! Validation of a stream of events.
//!
//! The [`Validator`] has a `frame` for each open element, and its methods are in `elements`, `children`,
//! `instance` and `text`. It calls on `attributes`, on `values` for simple types and IDs, and on `identities`
//! for keys. All of them `report` each [`Violation`], with the help of `naming`. A document may bring its own grammar, by its
//! DOCTYPE or by `hints`.

mod attributes;
mod children;
mod elements;
mod frame;
mod hints;
mod identities;
mod instance;
mod naming;
mod report;
mod text;
mod validator;
mod values;

use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::sync::Arc;

use foldhash::HashSet;
use xcde_core::{Dtd, Remedy, TextPosition, XmlEvent, XmlOptions, XmlSource, XmlTag};

pub(crate) use hints::HintedSchemas;
pub(crate) use report::About;
pub use report::Violation;

use crate::dtd;
use crate::error::{Error, Result};
use crate::grammar::Grammar;
use crate::wording::excerpt;
use hints::Origin;
use identities::Identities;
use report::Reporter;
use text::Markup;
use validator::Validator;

/// Where the grammar comes from.
#[derive(Clone, Copy)]
pub(crate) enum Basis<'a> {
    Given(&'a Grammar),
    Doctype,
    DoctypeOrHints(&'a HintedSchemas),
}

/// Gives the number of violations.
pub(crate) fn validate(
    basis: Basis<'_>,
    source: XmlSource<'_>,
    options: &XmlOptions,
    visit: &mut dyn FnMut(Violation) -> ControlFlow<()>,
) -> Result<u64> {
    let path = source.path().to_owned();
    let catalogs = source.catalogs().clone();
    // The validator borrows its grammar, so those that come with the document need places that outlive it.
    let of_doctype = OnceCell::new();
    let hinted = OnceCell::new();
    let none = Grammar::default();
    let given = if let Basis::Given(grammar) = basis { Some(grammar) } else { None };
    let mut validator = Validator::new(given.unwrap_or(&none), Reporter::new(&path, visit));
    let mut awaits_root = given.is_none();
    source.read(options, |event, position| {
        match event {
            XmlEvent::Doctype(dtd) => {
                validator.values.add_unparsed_entities(dtd);
                match given {
                    None => validator.adopt(dtd, &of_doctype),
                    Some(grammar) if is_amendment(dtd, grammar) => {
                        let mut amended = dtd.clone();
                        // Neither is checked against a DTD that is given.
                        amended.root = None;
                        amended.is_standalone = false;
                        validator.adopt(&amended, &of_doctype);
                    }
                    Some(_) => {}
                }
            }
            XmlEvent::Start(tag) if awaits_root => {
                awaits_root = false;
                // A DOCTYPE beside hints is often there only for its entities.
                if let Basis::DoctypeOrHints(schemas) = basis
                    && validator.grammar.global_elements.is_empty()
                {
                    validator.follow_hints(
                        tag,
                        schemas,
                        &Origin { path: &path, position, catalogs: &catalogs },
                        &hinted,
                    );
                }
                if of_doctype.get().is_none() && hinted.get().is_none() {
                    validator.lacks_doctype(position);
                } else {
                    validator.take(event, position);
                }
            }
            XmlEvent::Start(tag) if hinted.get().is_some() => {
                validator.refuse_late_hints(tag, position);
                validator.take(event, position);
            }
            XmlEvent::UnreadEntity { name, is_declared: false, .. } if given.is_none() => {
                let message = format!("the entity `&{};` is not declared", excerpt(name));
                validator.reporter.violation(About::Text, position, message);
            }
            XmlEvent::UnreadEntity { name, is_guessed: false, .. } => validator.lacks_entity(name, position),
            event => validator.take(event, position),
        }
        validator.reporter.flow()
    })?;
    validator.values.finish(&mut validator.reporter);
    validator.reporter.finish()
}

/// Whether an internal subset adapts the given DTD. One that declares the same elements again, or a root of its own, is a
/// rival, and must not have the last word.
fn is_amendment(dtd: &Dtd, given: &Grammar) -> bool {
    let mut names = HashSet::default();
    let is_declared = |root: &String| {
        given.names.get("", root).is_some_and(|name| given.global_elements.contains_key(&name))
    };
    let has_given_root = dtd.unread.is_some() || dtd.root.as_ref().is_some_and(is_declared);
    dtd.amends_given && has_given_root && dtd.elements.iter().all(|element| names.insert(&element.name))
}

impl<'a> Validator<'a, '_> {
    #[inline(always)]
    fn take(&mut self, event: XmlEvent<'_>, position: TextPosition) {
        if self.skipped_depth > 0 {
            match event {
                XmlEvent::Start(_) => self.skipped_depth += 1,
                XmlEvent::End => self.skipped_depth -= 1,
                _ => {}
            }
            return;
        }
        match event {
            XmlEvent::Start(tag) => self.start(tag, position),
            XmlEvent::End => self.end(position),
            XmlEvent::Text(text) => self.characters(text, position),
            XmlEvent::Character(c) => {
                self.characters(c.encode_utf8(&mut [0; 4]), position);
                self.markup(Markup::CharacterReference, position);
            }
            XmlEvent::Cdata => self.markup(Markup::Cdata, position),
            _ => self.markup(Markup::Other, position),
        }
    }

    /// Goes on with the document's own DTD as the grammar, which it keeps in `place`.
    fn adopt(&mut self, dtd: &Dtd, place: &'a OnceCell<Grammar>) {
        match dtd::compile(dtd) {
            Ok(dtd::Compiled { grammar, faults }) => {
                for fault in faults {
                    self.reporter.outside_root(fault);
                }
                self.grammar = place.get_or_init(|| grammar);
            }
            Err(error) => self.reporter.fail(error),
        }
    }

    /// Goes on with the schemas that the root names, if any, and keeps their grammar in `place`.
    #[cold]
    fn follow_hints(
        &mut self,
        root: XmlTag<'_>,
        schemas: &HintedSchemas,
        origin: &Origin<'_>,
        place: &'a OnceCell<Arc<Grammar>>,
    ) {
        let hints = hints::of_tag(root, &self.scope);
        if hints.is_empty() {
            return;
        }
        match schemas.grammar(root, hints, origin) {
            Ok((grammar, unread)) => {
                self.grammar = place.get_or_init(|| grammar);
                self.identities = Identities::new(self.grammar);
                self.reporter.unread_hints = unread;
            }
            Err(error) => self.reporter.fail(error),
        }
    }

    /// They matter only if an element of their namespace is then to be checked.
    fn refuse_late_hints(&mut self, tag: XmlTag<'_>, position: TextPosition) {
        if self.skipped_depth > 0 || !tag.may_use_namespaces() {
            return;
        }
        for hint in hints::of_tag(tag, &self.scope) {
            if !self.grammar.targets.contains(hint.namespace) {
                let diagnostic = self.reporter.diagnostic(position, hints::late_hint(&hint));
                self.reporter.unread_hints.add(hint.namespace, diagnostic.with_remedy(Remedy::GiveSchema));
            }
        }
    }

    #[cold]
    fn lacks_doctype(&mut self, root: TextPosition) {
        let diagnostic = self.reporter.diagnostic(root, "expected a DOCTYPE to validate against".into());
        self.reporter.outside_root(diagnostic.with_remedy(Remedy::GiveSchema));
        self.skipped_depth = 1;
    }

    #[cold]
    fn lacks_entity(&mut self, name: &str, position: TextPosition) {
        let name = excerpt(name);
        let message =
            format!("the text of the entity `&{name};` was not read, and the network is never used");
        let diagnostic = self.reporter.diagnostic(position, message);
        self.reporter.fail(Error::unsupported(diagnostic.with_remedy(Remedy::LoadDtd)));
    }
}
