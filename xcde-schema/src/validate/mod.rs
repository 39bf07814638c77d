//! Validation of a stream of events.
//!
//! The [`Validator`] has a `frame` for each open element, and its methods are in `elements`, `children`,
//! `instance` and `text`. It calls on `attributes`, on `values` for simple types and IDs, and on `identities`
//! for keys. All of them `report` each [`Violation`].

mod attributes;
mod children;
mod elements;
mod frame;
mod identities;
mod instance;
mod report;
mod text;
mod validator;
mod values;

use std::cell::OnceCell;
use std::ops::ControlFlow;

use xcde_core::{Dtd, Remedy, TextPosition, XmlEvent, XmlOptions, XmlSource};

pub use report::Violation;

use crate::dtd;
use crate::error::{Error, Result};
use crate::grammar::Grammar;
use crate::wording::excerpt;
use report::Reporter;
use text::Markup;
use validator::Validator;

/// With no grammar, the document's own DTD is used. Gives the number of violations.
pub(crate) fn validate(
    given: Option<&Grammar>,
    source: XmlSource<'_>,
    options: &XmlOptions,
    visit: &mut dyn FnMut(Violation) -> ControlFlow<()>,
) -> Result<u64> {
    let path = source.path().to_owned();
    let uses_doctype = given.is_none();
    // The validator borrows its grammar, so one that comes with the DOCTYPE needs a place that outlives it.
    let own = OnceCell::new();
    let until_doctype = Grammar::default();
    let mut validator = Validator::new(given.unwrap_or(&until_doctype), Reporter::new(&path, visit));
    source.read(options, |event, position| {
        match event {
            XmlEvent::Doctype(dtd) => {
                validator.values.add_unparsed_entities(dtd);
                if uses_doctype {
                    validator.adopt(dtd, &own);
                }
            }
            XmlEvent::Start(_) if uses_doctype && own.get().is_none() && validator.skipped_depth == 0 => {
                validator.lacks_doctype(position);
            }
            XmlEvent::UnreadEntity { name, is_declared: false, .. } if uses_doctype => {
                validator
                    .reporter
                    .violation(position, format!("the entity `&{};` is not declared", excerpt(name)));
            }
            XmlEvent::UnreadEntity { name, is_guessed: false, .. } => validator.lacks_entity(name, position),
            event => validator.take(event, position),
        }
        validator.reporter.flow()
    })?;
    validator.values.finish(&mut validator.reporter);
    validator.reporter.finish()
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
