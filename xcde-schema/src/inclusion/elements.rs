//! Comparing what one element may be under the old schema with what it may be under the new: first the two
//! declarations, and then the two [`Typing`]s of each variant.

use foldhash::HashSet;

use super::breaks::BreakClass;
use super::children::{self, Pairing};
use super::comparison::{Comparison, Outcome, Position, Topic};
use super::side::{Role, Side, Variant};
use super::suspicion::Part;
use super::texts::{Owner, Texts};
use super::witness::{Feature, Step};
use super::words::{Child, Letter, Speaker, Wishes};
use crate::grammar::{Element, UNCHECKED};
use crate::ids::{DefinitionId, ModelId};
use crate::names::{Label, Process};

const TOO_LARGE: &str = "its two content models are not conflict-free, and too large to compare as automata";

/// What one schema checks an element against.
#[derive(Clone, Copy)]
struct Typing<'a> {
    element: Option<&'a Element>,
    definition: DefinitionId,
}

impl<'a> Typing<'a> {
    fn texts(self, side: &Side<'a>) -> Texts<'a> {
        Texts::of_element(self.element, &side.grammar[self.definition].content)
    }

    fn has_simple_content(self, side: &Side<'a>) -> bool {
        side.grammar[self.definition].content.simple().is_some()
    }
}

impl<'a> Comparison<'_, 'a, '_> {
    /// `wanted` are local names. If there are none, any global element can be the root.
    pub(super) fn compare_roots(&mut self, wanted: &[String]) -> Outcome {
        let mut roots = self.old.globals.clone();
        roots.retain(|root| wanted.is_empty() || wanted.iter().any(|local| local == root.label.local));
        // A root that no model mentions is likely a real one, so it goes first and makes the more natural
        // witness.
        let inner = HashSet::from_iter(self.old.inner_elements());
        roots.sort_by_key(|root| inner.contains(&root.element));
        let mut next_pair = 0;
        for root in roots {
            let child =
                Child { leaf: 0, letter: Letter { label: root.label, role: Role::Declared(root.element) } };
            let theirs = self.new.role_under_wildcard(Process::Strict, root.label);
            self.add_pair(Pairing { child, theirs }, None);
            // Comparing a pair adds those of its children.
            while next_pair < self.pairs.len() {
                self.compare_pair(next_pair)?;
                next_pair += 1;
            }
        }
        Ok(())
    }

    fn compare_pair(&mut self, pair: usize) -> Outcome {
        let Pairing { child, theirs } = self.pairs[pair].pairing;
        let ours = child.letter.role;
        let variants = self.possible_variants(ours);
        self.is_explained = false;
        self.spend(variants.len())?;
        for (index, variant) in variants.into_iter().enumerate() {
            self.here = Position { pair, step: Step { child, variant } };
            let Some(their_variant) = self.new.variant(theirs, variant.xsi_type) else {
                let class = self.class_of_loss(child.letter, self.pairs[pair].parent.is_none());
                self.suspect(class, Part::Declaration, Feature::Nothing, "the new schema may not allow it")?;
                continue;
            };
            // For what is newly checked, wrong content makes a more telling witness than `xsi:nil` does.
            let is_newly_checked = self.is_newly_checked(self.pairs[pair].pairing);
            if index == 0 && !is_newly_checked {
                self.compare_declarations(ours, theirs)?;
            }
            if theirs != Role::SKIPPED && !self.is_explained {
                self.compare_typings(
                    Typing { element: self.old.element(ours), definition: variant.definition },
                    Typing { element: self.new.element(theirs), definition: their_variant.definition },
                )?;
            }
            if index == 0 && is_newly_checked {
                self.compare_declarations(ours, theirs)?;
            }
            if self.is_explained {
                break;
            }
        }
        Ok(())
    }

    /// For an element that the new schema does not allow where the old one did.
    fn class_of_loss(&self, letter: Letter<'a>, is_root: bool) -> BreakClass {
        if self.old.element(letter.role).is_some() && !self.new.declares(letter.label) {
            BreakClass::ElementRemoved
        } else if is_root {
            BreakClass::RootRemoved
        } else {
            BreakClass::ChildRemoved
        }
    }

    fn possible_variants(&self, role: Role) -> Vec<Variant<'a>> {
        let mut variants = self.old.variants(role).to_vec();
        // An element that is not checked may name a type that no schema has.
        if role == Role::SKIPPED && self.old.uses_xsi_type {
            let stranger = Label { namespace: "", local: &self.strangers.local };
            variants.push(Variant { xsi_type: Some(stranger), definition: UNCHECKED });
        }
        variants.retain(|&variant| self.old.variant_cost(role, variant).is_finite());
        variants
    }

    fn compare_declarations(&mut self, ours: Role, theirs: Role) -> Outcome {
        self.compare_nil(ours, theirs)?;
        let old = self.old.element(ours);
        let new = self.new.element(theirs);
        if let Some(name) = self.keys.changed_constraint(self.old.grammar, old, new) {
            let suspicion = format!(
                "the identity constraint `{name}` is new, changed or moved, and such constraints are not \
                 compared"
            );
            self.suspect(BreakClass::Keys, Part::Declaration, Feature::Values, &suspicion)?;
        }
        let is_checked_by_only_one = (ours == Role::SKIPPED) != (theirs == Role::SKIPPED);
        let is_newly_nillable =
            new.is_some_and(|new| new.is_nillable) && !old.is_some_and(|old| old.is_nillable);
        if (is_checked_by_only_one && self.keys.depend_on_elements())
            || (is_newly_nillable && self.may_be_field_here())
        {
            self.suspect(
                BreakClass::Keys,
                Part::Declaration,
                Feature::Values,
                "the change may alter the document's IDs or keys",
            )?;
        }
        Ok(())
    }

    /// Without a declaration, an element may have `xsi:nil`, which then means nothing.
    fn compare_nil(&mut self, ours: Role, theirs: Role) -> Outcome {
        let old = self.old.element(ours);
        if old.is_some_and(|element| !element.is_nillable) {
            return Ok(());
        }
        let may_be_nil = self.old.may_be_nil(ours);
        let (value, text, suspicion) = match self.new.element(theirs) {
            Some(new) if !new.is_nillable => {
                (if may_be_nil { "true" } else { "false" }, "", "it may no longer have xsi:nil")
            }
            Some(_) if old.is_none() => ("true", "a", "xsi:nil now has a meaning on it"),
            Some(_) if may_be_nil && !self.new.may_be_nil(theirs) => ("true", "", "it may no longer be nil"),
            Some(_) => return Ok(()),
            None if theirs == Role::SKIPPED => return Ok(()),
            None if may_be_nil && self.old.uses_xsi_type => {
                ("true", "", "xsi:nil no longer excuses it from its type")
            }
            None if ours == Role::SKIPPED => ("maybe", "", "its xsi:nil is now checked"),
            None => return Ok(()),
        };
        self.suspect(BreakClass::Nil, Part::Declaration, Feature::Nil { value, text }, suspicion)
    }

    fn compare_typings(&mut self, ours: Typing<'a>, theirs: Typing<'a>) -> Outcome {
        self.once(Topic::Attributes { ours: ours.definition, theirs: theirs.definition }, |this| {
            this.compare_attributes(&this.old.grammar[ours.definition], &this.new.grammar[theirs.definition])
        })?;
        // Such an element can only be nil.
        if !self.old.has_content(ours.definition) {
            return Ok(());
        }
        let our_model = self.old.model(ours.element, ours.definition);
        let their_model = self.new.model(theirs.element, theirs.definition);
        self.once(Topic::Children { ours: our_model, theirs: their_model }, |this| {
            this.compare_children(our_model, their_model)
        })?;

        // A preset belongs to the element, so with one the two definitions do not say it all.
        if ours.texts(self.old).preset.is_some() || theirs.texts(self.new).preset.is_some() {
            return self.compare_element_texts(ours, theirs);
        }
        let may_be_field = self.may_be_field_here();
        self.once(Topic::Texts { ours: ours.definition, theirs: theirs.definition, may_be_field }, |this| {
            this.compare_element_texts(ours, theirs)
        })
    }

    fn compare_children(&mut self, ours: ModelId, theirs: ModelId) -> Outcome {
        let mut speaker = Speaker::new(self.old, ours, self.strangers, self.new.known_labels(theirs));
        let mut pairings = Vec::new();
        let mut has_loss = false;
        for child in speaker.children() {
            let known = pairings.len();
            pairings.extend(
                self.new.matches(theirs, child.letter.label).map(|(_, theirs)| Pairing { child, theirs }),
            );
            if pairings.len() == known {
                has_loss = true;
                self.suspect_loss(&speaker, child)?;
            }
        }
        // What else has changed shows only in the words that have none of those.
        if has_loss {
            speaker.retain(|letter| self.new.matches(theirs, letter.label).next().is_some());
        }
        match children::compare(&speaker, self.new, theirs, self.budget) {
            children::Verdict::Included(exact) if !has_loss => pairings = exact,
            children::Verdict::Included(_) => {}
            children::Verdict::Refused(word) => {
                let suspicion = "some sequence of its children is no longer allowed";
                self.suspect(BreakClass::Content, Part::Children, Feature::Children(word), suspicion)?;
            }
            children::Verdict::Unknown => self.doubt(BreakClass::Content, Part::Children, TOO_LARGE),
        }
        if !self.is_explained {
            for pairing in pairings {
                self.add_pair(pairing, Some(self.here));
            }
        }
        // Comparing the models may have used the last of the steps.
        self.spend(1)
    }

    fn suspect_loss(&mut self, speaker: &Speaker<'_, 'a>, child: Child<'a>) -> Outcome {
        let class = self.class_of_loss(child.letter, false);
        let Some(word) = speaker.word(Wishes { child: Some(child), ..Wishes::default() }) else {
            self.doubt(class, Part::Child(child), TOO_LARGE);
            return Ok(());
        };
        self.suspect(
            class,
            Part::Child(child),
            Feature::Children(word),
            "some sequence of its children is no longer allowed",
        )
    }

    fn compare_element_texts(&mut self, ours: Typing<'a>, theirs: Typing<'a>) -> Outcome {
        let before = ours.texts(self.old);
        let after = theirs.texts(self.new);
        if !after.allows_empty() && before.allows_empty() {
            self.suspect(
                BreakClass::Value,
                Part::Text,
                Feature::Text(String::new()),
                "it may no longer be empty",
            )?;
        } else {
            self.compare_texts(&before, &after, Owner::Element)?;
        }
        if self.may_be_field_here()
            && ours.has_simple_content(self.old)
            && !theirs.has_simple_content(self.new)
        {
            let suspicion = "it may be a field of a key, and no longer has simple content";
            self.suspect(BreakClass::Keys, Part::Text, Feature::Values, suspicion)?;
        }
        Ok(())
    }
}
