//! Comparing what one element may be under the old schema with what it may be under the new: first the two
//! declarations, and then the two [`Typing`]s of each variant.

use foldhash::HashSet;

use super::answer::Inclusion;
use super::children::{self, Pairing};
use super::comparison::{Comparison, Outcome, Position, Topic};
use super::side::{Role, Side, Variant};
use super::texts::{Owner, Texts};
use super::witness::{Feature, Step};
use super::words::{Child, Letter, Speaker};
use crate::grammar::{Element, UNCHECKED};
use crate::ids::{DefinitionId, ModelId};
use crate::names::{Label, Process};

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

impl<'a> Comparison<'_, 'a> {
    /// `roots` are local names. If there are none, any global element can be the root.
    pub(super) fn run(mut self, roots: &[String]) -> Inclusion {
        match self.compare_roots(roots) {
            Ok(()) => self.undecided.unwrap_or(Inclusion::Yes),
            Err(answer) => answer,
        }
    }

    fn compare_roots(&mut self, wanted: &[String]) -> Outcome {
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
        self.spend(variants.len())?;
        for (index, variant) in variants.into_iter().enumerate() {
            self.here = Position { pair, step: Step { child, variant } };
            let Some(their_variant) = self.new.variant(theirs, variant.xsi_type) else {
                self.suspect(Feature::Nothing, "the new schema may not allow it")?;
                continue;
            };
            if index == 0 {
                self.compare_declarations(ours, theirs)?;
            }
            if theirs != Role::SKIPPED {
                self.compare_typings(
                    Typing { element: self.old.element(ours), definition: variant.definition },
                    Typing { element: self.new.element(theirs), definition: their_variant.definition },
                )?;
            }
        }
        Ok(())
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
            self.suspect(Feature::Values, &suspicion)?;
        }
        let is_checked_by_only_one = (ours == Role::SKIPPED) != (theirs == Role::SKIPPED);
        let is_newly_nillable =
            new.is_some_and(|new| new.is_nillable) && !old.is_some_and(|old| old.is_nillable);
        if (is_checked_by_only_one && self.keys.depend_on_elements())
            || (is_newly_nillable && self.may_be_field_here())
        {
            self.suspect(Feature::Values, "the change may alter the document's IDs or keys")?;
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
        let nil = |value: &'static str| Feature::Nil { value, text: "" };
        match self.new.element(theirs) {
            Some(new) if !new.is_nillable => {
                self.suspect(nil(if may_be_nil { "true" } else { "false" }), "it may no longer have xsi:nil")
            }
            Some(_) if old.is_none() => {
                self.suspect(Feature::Nil { value: "true", text: "a" }, "xsi:nil now has a meaning on it")
            }
            Some(_) if may_be_nil && !self.new.may_be_nil(theirs) => {
                self.suspect(nil("true"), "it may no longer be nil")
            }
            Some(_) => Ok(()),
            None if theirs == Role::SKIPPED => Ok(()),
            None if may_be_nil && self.old.uses_xsi_type => {
                self.suspect(nil("true"), "xsi:nil no longer excuses it from its type")
            }
            None if ours == Role::SKIPPED => self.suspect(nil("maybe"), "its xsi:nil is now checked"),
            None => Ok(()),
        }
    }

    fn compare_typings(&mut self, ours: Typing<'a>, theirs: Typing<'a>) -> Outcome {
        if self.is_first(Topic::Attributes { ours: ours.definition, theirs: theirs.definition }) {
            self.compare_attributes(
                &self.old.grammar[ours.definition],
                &self.new.grammar[theirs.definition],
            )?;
        }
        // Such an element can only be nil.
        if !self.old.has_content(ours.definition) {
            return Ok(());
        }
        let our_model = self.old.model(ours.element, ours.definition);
        let their_model = self.new.model(theirs.element, theirs.definition);
        if self.is_first(Topic::Children { ours: our_model, theirs: their_model }) {
            self.compare_children(our_model, their_model)?;
        }
        self.compare_element_texts(ours, theirs)
    }

    fn compare_children(&mut self, ours: ModelId, theirs: ModelId) -> Outcome {
        let speaker = Speaker::new(self.old, ours, self.strangers, self.new.known_labels(theirs));
        match children::compare(&speaker, self.new, theirs, self.budget) {
            children::Verdict::Included(pairings) => {
                for pairing in pairings {
                    self.add_pair(pairing, Some(self.here));
                }
            }
            children::Verdict::Refused(word) => {
                self.suspect(Feature::Children(word), "some sequence of its children is no longer allowed")?;
            }
            children::Verdict::Unknown => {
                let reason =
                    "its two content models are not conflict-free, and too large to compare as automata";
                self.doubt(reason.into());
            }
        }
        // Comparing the models may have used the last of the steps.
        self.spend(1)
    }

    fn compare_element_texts(&mut self, ours: Typing<'a>, theirs: Typing<'a>) -> Outcome {
        let before = ours.texts(self.old);
        let after = theirs.texts(self.new);
        let may_be_field = self.may_be_field_here();
        // A preset belongs to the element, so with one the two definitions do not say it all.
        let has_preset = before.preset.is_some() || after.preset.is_some();
        let topic = Topic::Texts { ours: ours.definition, theirs: theirs.definition, may_be_field };
        if !has_preset && !self.is_first(topic) {
            return Ok(());
        }
        if !after.allows_empty() && before.allows_empty() {
            self.suspect(Feature::Text(String::new()), "it may no longer be empty")?;
        } else {
            self.compare_texts(&before, &after, Owner::Element)?;
        }
        if may_be_field && ours.has_simple_content(self.old) && !theirs.has_simple_content(self.new) {
            self.suspect(Feature::Values, "it may be a field of a key, and no longer has simple content")?;
        }
        Ok(())
    }
}
