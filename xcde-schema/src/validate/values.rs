//! Checking the text of an element or an attribute, and the IDs that texts define and refer to.

use std::collections::BTreeSet;

use foldhash::HashMap;
use xcde_core::TextPosition;

use super::report::{Reporter, Site};
use crate::error::excerpt;
use crate::grammar::Preset;
use crate::names::Prefixes;
use crate::simple::{Link, Links, Rejection, Simple};

#[derive(Default)]
pub(super) struct Values {
    links: Links,
    /// The line of each ID.
    ids: HashMap<String, u64>,
    /// The references to each ID that has not come yet.
    unresolved: HashMap<String, Vec<Site>>,
    pub unparsed_entities: BTreeSet<String>,
}

/// A text to check, and what to say if it fails.
pub(super) struct Subject<'a> {
    pub text: &'a str,
    pub prefixes: &'a dyn Prefixes,
    pub position: TextPosition,
    /// Its name, if it is an attribute.
    pub attribute: Option<&'a str>,
}

impl Subject<'_> {
    #[cold]
    pub(super) fn report(&self, reporter: &mut Reporter<'_>, message: String) {
        let prefix =
            self.attribute.map(|name| format!("attribute `{}`: ", excerpt(name))).unwrap_or_default();
        reporter.violation(self.position, prefix + &message);
    }
}

impl Values {
    /// Gives the key of the value, if that is wanted and the text is valid.
    #[inline]
    pub(super) fn check(
        &mut self,
        subject: &Subject<'_>,
        simple: &Simple,
        fixed: Option<&Preset>,
        wants_key: bool,
        reporter: &mut Reporter<'_>,
    ) -> Option<String> {
        let needs_key = wants_key || fixed.is_some();
        let mut key = None;
        if !needs_key && simple.is_any_text() {
            return None;
        }
        match simple.check(subject.text, subject.prefixes, &mut self.links, &mut |value| {
            key = needs_key.then(|| value.key().into_owned())
        }) {
            Err(why @ Rejection::GaveUp(_)) => reporter.give_up(subject.position, why.describe(subject.text)),
            Err(why) => subject.report(reporter, why.describe(subject.text)),
            // With `xsi:type`, the fixed text may have another value than it has in the declared type.
            Ok(()) => match fixed.filter(|fixed| {
                key.as_ref() != Some(&fixed.key) && simple.key(&fixed.text, &*fixed.prefixes).ok() != key
            }) {
                Some(fixed) => subject.report(
                    reporter,
                    format!(
                        "expected the fixed value \"{}\", found \"{}\"",
                        excerpt(&fixed.text),
                        excerpt(subject.text)
                    ),
                ),
                None if self.links.is_empty() => {}
                None => self.take_links(subject, reporter),
            },
        }
        self.links.clear();
        key
    }

    fn take_links(&mut self, subject: &Subject<'_>, reporter: &mut Reporter<'_>) {
        for (link, name) in self.links.drain(..) {
            match (link, self.ids.get(&name)) {
                (Link::Id, Some(line)) => subject.report(
                    reporter,
                    format!("expected a new ID, but \"{}\" is already on line {line}", excerpt(&name)),
                ),
                (Link::Id, None) => {
                    self.unresolved.remove(&name);
                    self.ids.insert(name, subject.position.line);
                }
                (Link::IdRef, None) => {
                    self.unresolved.entry(name).or_default().push(reporter.site(subject.position))
                }
                (Link::Entity, _) if !self.unparsed_entities.contains(&name) => subject.report(
                    reporter,
                    format!("expected the name of an unparsed entity, found \"{}\"", excerpt(&name)),
                ),
                _ => {}
            }
        }
    }

    pub(super) fn finish(&mut self, reporter: &mut Reporter<'_>) {
        let mut dangling = Vec::from_iter(
            self.unresolved.iter().flat_map(|(name, sites)| sites.iter().map(move |site| (site, name))),
        );
        dangling.sort_by_key(|(site, name)| (site.position(), *name));
        for (site, name) in dangling {
            reporter.violation_at(
                site,
                format!("expected a reference to an ID, but no element has \"{}\"", excerpt(name)),
            );
        }
    }
}
