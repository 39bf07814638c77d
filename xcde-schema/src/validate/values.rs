//! Checking the text of an element or an attribute, a [`Subject`]. [`Values`] remembers the IDs that texts
//! define and refer to.

use std::collections::BTreeSet;

use foldhash::HashMap;
use xcde_core::{Dtd, TextPosition};

use super::report::{About, Reporter, Site};
use crate::grammar::{Grammar, Preset};
use crate::names::{Prefixes, split};
use crate::simple::{Link, Links, Rejection, Simple};
use crate::wording::{excerpt, quoted};

/// A text to check, and what to say if it fails.
pub(super) struct Subject<'a> {
    pub text: &'a str,
    pub prefixes: &'a dyn Prefixes,
    pub position: TextPosition,
    /// Its name, if it is an attribute.
    pub attribute: Option<&'a str>,
}

impl<'a> Subject<'a> {
    /// A value that the schema supplies, with the schema's prefixes.
    pub(super) fn of_preset(preset: &'a Preset, position: TextPosition, attribute: Option<&'a str>) -> Self {
        Self { text: &preset.text, prefixes: &*preset.prefixes, position, attribute }
    }

    #[cold]
    pub(super) fn report(&self, reporter: &mut Reporter<'_>, message: &str) {
        let about = self.attribute.map_or(About::Text, |name| About::Attribute(split(name).1.into()));
        self.report_about(about, reporter, message);
    }

    #[cold]
    pub(super) fn report_about(&self, about: About, reporter: &mut Reporter<'_>, message: &str) {
        let message = match self.attribute {
            Some(name) => format!("attribute `{}`: {message}", excerpt(name)),
            None => message.into(),
        };
        reporter.violation(about, self.position, message);
    }

    #[cold]
    fn report_rejection(&self, reporter: &mut Reporter<'_>, why: &Rejection<'_>) {
        let message = why.describe(self.text);
        if let Rejection::GaveUp(_) = why {
            reporter.give_up(self.position, message);
        } else {
            self.report(reporter, &message);
        }
    }
}

#[derive(Default)]
pub(super) struct Values {
    /// Those of the value at hand, kept for its memory.
    links: Links,
    /// The line of each ID.
    ids: HashMap<String, u64>,
    /// The references to each ID that has not come yet.
    unresolved: HashMap<String, Vec<Site>>,
    unparsed_entities: BTreeSet<String>,
}

impl Values {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let unparsed_entities =
            grammar.dtd.as_ref().map(|dtd| dtd.unparsed_entities.clone()).unwrap_or_default();
        Self { unparsed_entities, ..Self::default() }
    }

    /// Those of the document's own DTD count whatever the schema is.
    pub(super) fn add_unparsed_entities(&mut self, dtd: &Dtd) {
        let unparsed = dtd.entities.iter().filter(|entity| entity.notation.is_some());
        self.unparsed_entities.extend(unparsed.map(|entity| entity.name.clone()));
    }

    /// If `wants_key`, it gives the key of the value, unless the text is not of the type.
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
        if !needs_key && simple.is_any_text() {
            return None;
        }
        let mut key = None;
        let outcome = simple.check(subject.text, subject.prefixes, &mut self.links, &mut |value| {
            if needs_key {
                key = Some(value.key().into_owned());
            }
        });
        if let Err(why) = outcome {
            subject.report_rejection(reporter, &why);
        } else if let Some(fixed) = fixed
            && let Some(key) = &key
            && !is_value_of(fixed, key, simple)
        {
            let message =
                format!("expected the fixed value {}, found {}", quoted(&fixed.text), quoted(subject.text));
            subject.report(reporter, &message);
            self.links.clear();
        } else if !self.links.is_empty() {
            self.take_links(subject, reporter);
        }
        key
    }

    fn take_links(&mut self, subject: &Subject<'_>, reporter: &mut Reporter<'_>) {
        for (link, name) in self.links.drain(..) {
            match link {
                Link::Id => {
                    if let Some(line) = self.ids.get(&name) {
                        let message =
                            format!("expected a new ID, but {} is already on line {line}", quoted(&name));
                        subject.report_about(About::Keys, reporter, &message);
                    } else {
                        self.unresolved.remove(&name);
                        self.ids.insert(name, subject.position.line);
                    }
                }
                Link::IdRef => {
                    if !self.ids.contains_key(&name) {
                        self.unresolved.entry(name).or_default().push(reporter.site(subject.position));
                    }
                }
                Link::Entity => {
                    if !self.unparsed_entities.contains(&name) {
                        let message =
                            format!("expected the name of an unparsed entity, found {}", quoted(&name));
                        subject.report_about(About::Keys, reporter, &message);
                    }
                }
            }
        }
    }

    /// Reports the references whose ID never came, in the order of the document.
    pub(super) fn finish(&self, reporter: &mut Reporter<'_>) {
        let mut dangling = Vec::new();
        for (name, sites) in &self.unresolved {
            dangling.extend(sites.iter().map(|site| (site, name)));
        }
        dangling.sort_by_key(|&(site, name)| (site.position, name));
        for (site, name) in dangling {
            reporter.violation_at(
                site,
                format!("expected a reference to an ID, but no element has {}", quoted(name)),
            );
        }
    }
}

fn is_value_of(fixed: &Preset, key: &str, simple: &Simple) -> bool {
    // With `xsi:type`, the fixed text may have another value than it has in the declared type.
    key == fixed.key || simple.key(&fixed.text, &*fixed.prefixes).is_ok_and(|fixed_key| key == fixed_key)
}
