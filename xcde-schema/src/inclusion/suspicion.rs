//! A [`Suspicion`] about the element at hand becomes a break once a witness shows it, and is otherwise a doubt.

use std::ops::ControlFlow;

use xcde_core::{XmlOptions, XmlSource};

use super::breaks::{Break, BreakClass};
use super::comparison::{Comparison, Outcome, Stop};
use super::findings::Change;
use super::side::Side;
use super::witness::{self, Feature, Step};
use super::words::Child;
use crate::error::{Error, Result};
use crate::grammar::{Definition, Grammar};
use crate::ids::DefinitionId;
use crate::names::{Label, split};
use crate::place::Place;
use crate::validate::{About, Basis, Violation, validate};

/// Documents that are tried for one suspicion.
const ATTEMPTS: u64 = 100;
/// A document that could not be written may have grown to its limit first.
const STEPS_PER_UNWRITTEN_WITNESS: usize = 1_000_000;
/// One that was written is charged a flat price and its length, for being read under both schemas.
const STEPS_PER_WITNESS: usize = 10_000;
const STEPS_PER_WITNESS_BYTE: usize = 4;

/// The part of the element at hand that a suspicion is about.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Declaration,
    Attribute(Label<'a>),
    Child(Child<'a>),
    Children,
    Text,
}

#[derive(Clone, Copy)]
pub(super) struct Suspicion<'t, 'a> {
    pub class: BreakClass,
    pub part: Part<'a>,
    /// What may be so, for a doubt.
    pub text: &'t str,
}

impl<'a> Comparison<'_, 'a, '_> {
    /// Tries to turn a suspicion into a witness, which gives the element at hand a feature. If it cannot, that is a doubt.
    pub(super) fn suspect(
        &mut self,
        class: BreakClass,
        part: Part<'a>,
        feature: Feature<'a>,
        text: &str,
    ) -> Outcome {
        let suspicion = Suspicion { class, part, text };
        let way = self.way();
        let (mut found, changes) = self.describe(suspicion, &way);
        let is_newly_checked = self.is_newly_checked(self.pairs[self.here.pair].pairing);
        if self.is_explained || changes.iter().any(|change| self.findings.is_settled(change)) {
            self.is_explained |= is_newly_checked;
            return Ok(());
        }
        self.seek_witness(suspicion, &way, &feature, &mut found)?;
        let is_reported = found.witness.is_some() || self.findings.is_waived(found.class, &found.sites[0]);
        self.is_explained |= is_reported && is_newly_checked;
        self.findings.add(found, changes.last().cloned());
        if self.findings.is_complete() { Err(Stop) } else { Ok(()) }
    }

    /// Rules out a yes. The comparison goes on, since it may still find a no.
    pub(super) fn doubt(&mut self, class: BreakClass, part: Part<'a>, text: &str) {
        let (found, changes) = self.describe(Suspicion { class, part, text }, &self.way());
        if !changes.iter().any(|change| self.findings.is_settled(change)) {
            self.findings.add(found, changes.last().cloned());
        }
    }

    /// As a doubt, with the changes that it would be an instance of. The last is the one to report it as.
    fn describe(&self, suspicion: Suspicion<'_, 'a>, way: &[Step<'a>]) -> (Break, Vec<Change>) {
        let Suspicion { mut class, part, text } = suspicion;
        let (own, part_name) = match part {
            Part::Child(child) if class == BreakClass::ElementRemoved => (child, None),
            _ => (self.here.step.child, self.part_name(part)),
        };
        let own = self.site_name(own.letter.label.local);
        let mut site = part_name.as_ref().map_or(own.into(), |part| format!("{own}/{part}"));
        let is_of_type = !matches!(part, Part::Declaration)
            && !matches!(class, BreakClass::ElementRemoved | BreakClass::FixedValue);
        let types = self
            .their_definition()
            .filter(|_| is_of_type)
            .map(|theirs| (self.here.step.variant.definition, theirs));
        let shared = if types.is_some() { part_name.unwrap_or_default() } else { site.clone() };
        let mut changes = vec![Change { class, types, site: shared }];

        let (old, new) = self.places(class, part);
        // What a wildcard admits has no declaration, so it is placed by the type that has the wildcard.
        let old = old.or_else(|| {
            way.iter().rev().find_map(|step| self.old.grammar[step.variant.definition].place.clone())
        });
        // A change that only such a way leads to is the doing of the element that allows it.
        if let Some((step, cause)) = self.detour(way) {
            class = cause;
            site = self.site_name(step.child.letter.label.local).into();
            changes.push(Change { class, types: None, site: site.clone() });
        }
        let path = self.path();
        (Break { class, sites: vec![site], path, reason: text.into(), old, new, witness: None }, changes)
    }

    /// What follows the element in a site.
    fn part_name(&self, part: Part<'a>) -> Option<String> {
        match part {
            Part::Child(child) if self.old.element(child.letter.role).is_none() => Some("*".into()),
            Part::Child(child) => Some(child.letter.label.local.into()),
            Part::Attribute(label) => Some(format!("@{}", self.site_name(label.local))),
            Part::Declaration | Part::Children | Part::Text => None,
        }
    }

    /// A stranger stands for any name.
    fn site_name<'n>(&self, local: &'n str) -> &'n str {
        if local == self.strangers.local { "*" } else { local }
    }

    /// The first step that only an unusual document takes: through a wildcard to what is newly checked, or by `xsi:type`.
    fn detour(&self, way: &[Step<'a>]) -> Option<(Step<'a>, BreakClass)> {
        let mut upwards = self.positions().map(|position| self.pairs[position.pair].pairing);
        let newly_checked = upwards.position(|pairing| self.is_newly_checked(pairing));
        if let Some(levels) = newly_checked {
            return Some((way[way.len() - 1 - levels], BreakClass::NewlyChecked));
        }
        let names_type = |step: &&Step<'a>| step.variant.xsi_type.is_some() && self.old.uses_xsi_type;
        way.iter().find(names_type).map(|&step| (step, BreakClass::XsiType))
    }

    fn their_definition(&self) -> Option<DefinitionId> {
        let theirs = self.pairs.get(self.here.pair)?.pairing.theirs;
        self.new.variant(theirs, self.here.step.variant.xsi_type).map(|variant| variant.definition)
    }

    /// In the old schema and in the new.
    fn places(&self, class: BreakClass, part: Part<'a>) -> (Option<Place>, Option<Place>) {
        let Step { child, variant } = self.here.step;
        let ours = self.old.element(child.letter.role).and_then(|element| element.place.clone());
        let their_role = self.pairs.get(self.here.pair).map(|pair| pair.pairing.theirs);
        let theirs =
            their_role.and_then(|role| self.new.element(role)).and_then(|element| element.place.clone());
        let new = place_of(self.new, self.their_definition(), part).or(theirs);
        match part {
            Part::Child(lost) if class == BreakClass::ElementRemoved => {
                (self.old.element(lost.letter.role).and_then(|element| element.place.clone()), new)
            }
            _ => (place_of(self.old, Some(variant.definition), part).or(ours), new),
        }
    }

    /// It fills in the path, the reason and any witness.
    fn seek_witness(
        &mut self,
        suspicion: Suspicion<'_, 'a>,
        way: &[Step<'a>],
        feature: &Feature<'a>,
        found: &mut Break,
    ) -> Outcome {
        let shown_by = |violation: Violation, witness: &str| Break {
            path: violation.element_path,
            reason: violation.diagnostic.message,
            witness: Some(witness.into()),
            ..found.clone()
        };
        // A DTD can use a prefix that it gives no way to declare, so that no witness is well-formed.
        let mut parser_message = None;
        for attempt in 0..ATTEMPTS {
            let Some(witness) = self.writer.write(way, feature, attempt) else {
                self.spend(STEPS_PER_UNWRITTEN_WITNESS)?;
                // The first attempt is the smallest, so if that fails they all will.
                if attempt == 0 {
                    break;
                }
                continue;
            };
            match find_violation(self.old.grammar, &witness, |_| true) {
                Ok(None) => {
                    let is_meant = |violation: &Violation| {
                        if self.findings.is_thorough() && !shows(violation, suspicion, way.len()) {
                            self.findings.stray.get_or_insert_with(|| shown_by(violation.clone(), &witness));
                            return false;
                        }
                        true
                    };
                    if let Ok(Some(violation)) = find_violation(self.new.grammar, &witness, is_meant) {
                        self.budget.spend((STEPS_PER_WITNESS_BYTE * witness.len()) as u64);
                        *found = shown_by(violation, &witness);
                        return Ok(());
                    }
                }
                Err(Error::Read(xcde_core::Error::Xml(fault))) => {
                    parser_message.get_or_insert(fault.message);
                }
                Ok(Some(_)) | Err(_) => {}
            }
            self.spend(STEPS_PER_WITNESS + STEPS_PER_WITNESS_BYTE * witness.len())?;
        }
        found.reason = format!("{}; but {}", suspicion.text, why_no_witness(parser_message.as_deref()));
        Ok(())
    }
}

/// That of an attribute or of a type, where a schema has one apart from the element's.
fn place_of(side: &Side<'_>, definition: Option<DefinitionId>, part: Part<'_>) -> Option<Place> {
    let definition: &Definition = &side.grammar[definition?];
    let attribute = match part {
        Part::Declaration => return None,
        Part::Attribute(label) => definition.attribute_index(side.name(label)),
        Part::Child(_) | Part::Children | Part::Text => None,
    };
    attribute.map(|index| definition.attributes[index].place.clone()).or_else(|| definition.place.clone())
}

/// Whether a violation is the one that was suspected of the element at a depth. A witness may have other breaks too.
fn shows(violation: &Violation, suspicion: Suspicion<'_, '_>, depth: usize) -> bool {
    let is_here = violation.depth == depth;
    let is_of_child = violation.depth == depth + 1 && violation.about == About::Position;
    match (suspicion.part, &violation.about) {
        (_, about) if suspicion.class == BreakClass::Keys => *about == About::Keys,
        (Part::Declaration, About::Element) => is_here,
        (Part::Declaration, About::Text | About::End) => is_here && suspicion.class == BreakClass::Nil,
        (Part::Attribute(label), About::Attribute(name)) => is_here && name == split(label.local).1,
        (Part::Child(child), _) => {
            let name = violation.element_path.rsplit('/').next().unwrap_or_default();
            is_of_child && split(name).1 == split(child.letter.label.local).1
        }
        (Part::Children, about) => is_of_child || (is_here && *about == About::End),
        (Part::Text, About::Text) => is_here,
        _ => false,
    }
}

fn why_no_witness(parser_message: Option<&str>) -> String {
    let Some(message) = parser_message else {
        return format!(
            "no document of up to {} MiB was found that shows a difference",
            witness::MAX_SIZE >> 20
        );
    };
    // What the parser says after the cause is meant for the author of a document.
    let cause = message.split(';').next().unwrap_or(message);
    format!("in the documents that would show it, {cause}")
}

fn find_violation(
    grammar: &Grammar,
    document: &str,
    mut is_wanted: impl FnMut(&Violation) -> bool,
) -> Result<Option<Violation>> {
    let mut found = None;
    let source = XmlSource::reader(document.as_bytes(), "witness");
    validate(Basis::Given(grammar), source, &XmlOptions::default(), &mut |violation| {
        found = Some(violation).filter(&mut is_wanted);
        if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(found)
}
