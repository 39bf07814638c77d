//! Comparing what one element may be under the old schema with what it may be under the new.

use std::sync::Arc;

use super::children::{self, Models};
use super::samples::{accepts, samples};
use super::side::{Label, Role, Side, label};
use super::texts::{self, keeps_values};
use super::witness::{Feature, Step};
use super::words::Speaker;
use super::{Comparison, Outcome, Pair};
use crate::grammar::{Content, Element, Preset, UNCHECKED};
use crate::names::{Process, XSI, show};
use crate::simple::{Enumeration, Link, Simple, builtin};

/// The texts of an attribute, or of an element without children.
struct Texts<'a> {
    simple: Arc<Simple>,
    preset: Option<&'a Preset>,
}

impl Texts<'_> {
    fn only(name: &str, text: &str) -> Arc<Simple> {
        let enumeration =
            Enumeration { keys: [text.to_owned()].into_iter().collect(), texts: vec![text.into()] };
        Arc::new(Simple { enumeration: Some(Arc::new(enumeration)), ..Simple::clone(&builtin(name)) })
    }

    /// The type, narrowed to any fixed value.
    fn narrowed(&self) -> Simple {
        let fixed = self.preset.filter(|preset| preset.is_fixed).map(|fixed| Enumeration {
            keys: [fixed.key.clone()].into_iter().collect(),
            texts: vec![fixed.text.clone()],
        });
        let is_listed = |fixed: &Enumeration| {
            self.simple.enumeration.as_ref().is_none_or(|listed| fixed.keys.is_subset(&listed.keys))
        };
        let enumeration =
            fixed.map(|fixed| Arc::new(if is_listed(&fixed) { fixed } else { Enumeration::default() }));
        Simple { enumeration: enumeration.or(self.simple.enumeration.clone()), ..Simple::clone(&self.simple) }
    }

    /// Whether an element may be empty, which gives it any default.
    fn allows_empty(&self) -> bool {
        self.preset.map_or_else(
            || accepts(&self.simple, ""),
            |preset| self.simple.key(&preset.text, &*preset.prefixes).is_ok(),
        )
    }
}

fn texts_of<'a>(side: &Side<'a>, element: Option<&'a Element>, definition: usize) -> Texts<'a> {
    let simple = match &side.definition(definition).content {
        Content::Text(simple) => simple.clone(),
        Content::Elements { is_mixed: true, .. } => builtin("string"),
        Content::Elements { .. } => Texts::only("token", ""),
        Content::Empty => Texts::only("string", ""),
    };
    Texts { simple, preset: element.and_then(|element| element.preset.as_ref()) }
}

impl<'a> Comparison<'_, 'a> {
    pub(super) fn compare(&mut self, index: usize) -> Outcome {
        let Pair { letter, leaf, theirs, .. } = self.pairs[index];
        let ours = letter.1;
        let mut variants = self.old.variants(letter.1).to_vec();
        if ours == Role::Undeclared(Process::Skip) && self.old.uses_types {
            variants.push((Some(("", &self.strangers.local)), UNCHECKED));
        }
        variants.retain(|&(_, definition)| self.old.variant_cost(ours, definition).is_finite());
        self.spend(variants.len())?;
        for (number, variant) in variants.into_iter().enumerate() {
            self.here = (index, Step { letter, leaf, variant });
            let Some(definition) = self.new.resolve(theirs, variant.0) else {
                self.suspect(Feature::Nothing, "the new schema may not allow it")?;
                continue;
            };
            if number == 0 {
                self.compare_declarations(ours, theirs)?;
            }
            if theirs != Role::Undeclared(Process::Skip) {
                self.compare_definitions((ours, variant.1), (theirs, definition))?;
            }
        }
        Ok(())
    }

    fn compare_declarations(&mut self, ours: Role, theirs: Role) -> Outcome {
        let old = self.old.element(ours);
        let new = self.new.element(theirs);
        let skip = Role::Undeclared(Process::Skip);
        match (old.is_none_or(|element| element.is_nillable), new) {
            (true, Some(new)) if !new.is_nillable => self.suspect(
                Feature::Nil(if self.old.may_be_nil(ours) { "true" } else { "false" }, ""),
                "it may no longer have xsi:nil",
            )?,
            (true, Some(_)) if old.is_none() => {
                self.suspect(Feature::Nil("true", "a"), "xsi:nil now has a meaning on it")?
            }
            (true, Some(_)) if self.old.may_be_nil(ours) && !self.new.may_be_nil(theirs) => {
                self.suspect(Feature::Nil("true", ""), "it may no longer be nil")?
            }
            (true, None) if self.old.may_be_nil(ours) && theirs != skip && self.old.uses_types => {
                self.suspect(Feature::Nil("true", ""), "xsi:nil no longer excuses it from its type")?
            }
            (true, None) if ours == skip && theirs != skip => {
                self.suspect(Feature::Nil("maybe", ""), "its xsi:nil is now checked")?
            }
            _ => {}
        }
        if let Some(name) = self.keys.changed((self.old.grammar, old), new) {
            self.suspect(Feature::Values, &format!("the identity constraint `{name}` is new, changed or moved, and such constraints are not compared"))?;
        }
        let is_newly_nillable =
            new.is_some_and(|new| new.is_nillable) && !old.is_some_and(|old| old.is_nillable);
        if (ours == skip) != (theirs == skip) && self.keys.depend_on_elements()
            || is_newly_nillable && self.keys.may_be_field(self.here.1.letter.0, false)
        {
            self.suspect(Feature::Values, "the change may alter the document's IDs or keys")?;
        }
        Ok(())
    }

    fn compare_definitions(&mut self, ours: (Role, usize), theirs: (Role, usize)) -> Outcome {
        let old = self.old.element(ours.0);
        let new = self.new.element(theirs.0);
        let models = (self.old.model(old, ours.1), self.new.model(new, theirs.1));
        if self.seen_definitions.insert((ours.1, theirs.1)) {
            self.compare_attributes(ours.1, theirs.1)?;
        }
        if !self.old.has_content(ours.1) {
            return Ok(());
        }
        if self.seen_models.insert(models) {
            self.compare_children(models)?;
        }
        let before = texts_of(self.old, old, ours.1);
        let after = texts_of(self.new, new, theirs.1);
        let is_field = self.keys.may_be_field(self.here.1.letter.0, false);
        if before.preset.is_none()
            && after.preset.is_none()
            && !self.seen_texts.insert((ours.1, theirs.1, is_field))
        {
            return Ok(());
        }
        if after.allows_empty() || !before.allows_empty() {
            self.compare_texts(&before, &after, None)?;
        } else {
            self.suspect(Feature::Text(String::new()), "it may no longer be empty")?;
        }
        let is_simple = |side: &Side<'a>, definition: usize| {
            matches!(side.definition(definition).content, Content::Text(_))
        };
        if is_field && is_simple(self.old, ours.1) && !is_simple(self.new, theirs.1) {
            self.suspect(Feature::Values, "it may be a field of a key, and no longer has simple content")?;
        }
        Ok(())
    }

    fn compare_children(&mut self, (ours, theirs): (usize, usize)) -> Outcome {
        let known =
            self.new.globals.iter().chain(self.new.members[theirs].iter().flatten()).map(|&(label, _)| label);
        let speaker = Speaker::new(self.old, ours, self.strangers, known);
        match (Models { old: &speaker, new: self.new, model: theirs }).compare(&mut self.steps) {
            children::Verdict::Included(children) => {
                children.into_iter().for_each(|(leaf, letter, theirs)| {
                    self.add(Pair { letter, leaf, theirs, parent: Some(self.here) })
                })
            }
            children::Verdict::Refused(word) => {
                self.suspect(Feature::Children(word), "some sequence of its children is no longer allowed")?
            }
            children::Verdict::Unknown => self.doubt(
                "its two content models are not conflict-free, and too large to compare as automata".into(),
            ),
        }
        self.spend(1)
    }

    fn compare_attributes(&mut self, ours: usize, theirs: usize) -> Outcome {
        let old = self.old.definition(ours);
        let new = self.new.definition(theirs);
        let mut names =
            Vec::from_iter(old.attributes.iter().map(|attribute| label(self.old.grammar, attribute.name)));
        names.extend(new.attributes.iter().map(|attribute| label(self.new.grammar, attribute.name)));
        if old.wildcard.is_some() {
            let mut globals = Vec::from_iter([self.old, self.new].iter().flat_map(|side| {
                side.grammar.global_attributes.keys().map(|&name| label(side.grammar, name))
            }));
            globals.sort_unstable();
            names.extend(
                self.strangers
                    .namespaces
                    .iter()
                    .map(|namespace| (namespace.as_str(), self.strangers.local.as_str()))
                    .chain(globals),
            );
        }
        let mut seen = foldhash::HashSet::default();
        names.retain(|name| seen.insert(*name) && !(name.0 == XSI && name.1 != self.strangers.local));
        self.spend(names.len())?;
        for name in names {
            let before = self.old.attribute(old, name);
            let after = self.new.attribute(new, name);
            let [was_required, is_required] =
                [before, after].map(|found| found.flatten().is_some_and(|attribute| attribute.is_required));
            let [before_texts, after_texts] = [before, after].map(|found| match found.flatten() {
                Some(attribute) => {
                    Texts { simple: attribute.simple.clone(), preset: attribute.preset.as_ref() }
                }
                None => Texts { simple: builtin("anySimpleType"), preset: None },
            });
            let shown = show(name.0, name.1, "");
            if is_required && !was_required {
                self.suspect(
                    Feature::Attribute(name, None),
                    &format!("the attribute {shown} is now required"),
                )?;
            }
            let [was_wild_id, is_wild_id] =
                [(self.old, old, before), (self.new, new, after)].map(|(side, definition, found)| {
                    found.flatten().is_some_and(|attribute| {
                        attribute.simple.link == Some(Link::Id)
                            && definition.attribute(side.name(name)).is_none()
                    })
                });
            if before.is_some() && is_wild_id && !(was_wild_id && (old.has_id() || !new.has_id())) {
                self.suspect(
                    Feature::Attribute(name, Some("id0".into())),
                    &format!("the attribute {shown} may now be a second ID"),
                )?;
            }
            match (before, after) {
                (Some(ours), Some(theirs))
                    if ours.is_some() != theirs.is_some() && self.keys.may_be_field(name, true) =>
                {
                    self.compare_texts(&before_texts, &after_texts, Some(name))?;
                    self.suspect(
                        Feature::Values,
                        &format!(
                            "the attribute {shown} may be a field of a key, and is checked by only one schema"
                        ),
                    )?
                }
                (Some(_), None) => {
                    let value = if before_texts.simple.has_link(Link::IdRef) {
                        Some("id1".into())
                    } else {
                        samples(&before_texts.narrowed()).into_iter().next()
                    };
                    self.suspect(
                        Feature::Attribute(name, value),
                        &format!("the attribute {shown} is no longer allowed"),
                    )?
                }
                (Some(_), Some(_)) => self.compare_texts(&before_texts, &after_texts, Some(name))?,
                (None, _)
                    if after_texts.preset.is_some()
                        && (after_texts.simple.has_link(Link::IdRef)
                            || self.keys.may_be_field(name, true)) =>
                {
                    self.suspect(
                        Feature::Values,
                        &format!("the default of {shown} is a new reference or key"),
                    )?
                }
                (None, _) => {}
            }
        }
        Ok(())
    }

    fn compare_texts(
        &mut self,
        before: &Texts<'a>,
        after: &Texts<'a>,
        attribute: Option<Label<'a>>,
    ) -> Outcome {
        let subject = attribute.map_or("its text".into(), |(namespace, local)| {
            format!("the attribute {}", show(namespace, local, ""))
        });
        let mut old = before.narrowed();
        let new = after.narrowed();
        if attribute.is_none() && old.is_any_text() && after.preset.is_some() {
            // The empty text has been seen to.
            old.lengths[0] = 1;
        }
        let is_unchanged =
            Arc::ptr_eq(&before.simple, &after.simple) && after.preset.is_none_or(|preset| !preset.is_fixed);
        self.spend(if is_unchanged { 1 } else { 200 })?;
        match if is_unchanged { texts::Verdict::Included } else { texts::compare(&old, &new) } {
            texts::Verdict::Included => {}
            texts::Verdict::Refused(text) => {
                let feature = attribute.map_or_else(
                    || Feature::Text(text.clone()),
                    |name| Feature::Attribute(name, Some(text.clone())),
                );
                return self.suspect(feature, &format!("{subject} has values that are no longer allowed"));
            }
            texts::Verdict::Unknown => {
                self.spend(1_000_000)?;
                self.doubt(format!("the two types of {subject} could not be compared, and no value was found that tells them apart"));
            }
        }
        let has_same_default =
            after.preset.map(|preset| &preset.key) == before.preset.map(|preset| &preset.key);
        let has_link = [Link::Id, Link::IdRef, Link::Entity].into_iter().any(|link| new.has_link(link))
            || old.has_link(Link::Id) && self.keys.has_references;
        let is_field = self.keys.may_be_field(attribute.unwrap_or(self.here.1.letter.0), attribute.is_some());
        // One reference is as good as a list of one.
        let is_now_a_list = matches!(new.parts(), [item] if item.link == old.link && old.link.is_some_and(|link| link != Link::Id))
            && !is_field;
        if (has_link || is_field)
            && !((keeps_values(&old, &new) || is_now_a_list)
                && (has_same_default || after.preset.is_none() && !is_field))
        {
            self.suspect(
                Feature::Values,
                &format!("{subject} is an ID, a reference or a key, and its type or default has changed"),
            )?;
        }
        Ok(())
    }
}
