//! Comparing the attributes of two definitions, a name at a time. A [`Treatment`] is what one of them makes
//! of the name.

use foldhash::HashSet;

use super::breaks::BreakClass;
use super::comparison::{Comparison, Outcome};
use super::side::{AttributeRule, Side};
use super::simple::samples;
use super::suspicion::Part;
use super::texts::{Owner, Texts};
use super::witness::{FIRST_ID, Feature, id_value};
use crate::grammar::{Attribute, Definition};
use crate::names::{Label, XSI};
use crate::simple::Link;

struct Treatment<'a> {
    is_allowed: bool,
    declared: Option<&'a Attribute>,
    /// By the definition itself, and not through its wildcard.
    is_listed: bool,
    /// It is an ID that comes through the wildcard, which an element with another ID must not have.
    is_id_by_wildcard: bool,
    texts: Texts<'a>,
}

impl<'a> Treatment<'a> {
    fn new(side: &Side<'a>, definition: &'a Definition, label: Label<'_>) -> Self {
        let rule = side.attribute_rule(definition, label);
        let declared = match rule {
            AttributeRule::Declared(attribute) => Some(attribute),
            AttributeRule::Forbidden | AttributeRule::Unchecked => None,
        };
        let is_listed = definition.attribute_index(side.name(label)).is_some();
        Self {
            is_allowed: !matches!(rule, AttributeRule::Forbidden),
            declared,
            is_listed,
            is_id_by_wildcard: !is_listed && declared.is_some_and(Attribute::is_id),
            texts: Texts::of_attribute(declared),
        }
    }

    fn is_required(&self) -> bool {
        self.declared.is_some_and(|attribute| attribute.is_required)
    }

    /// A valid value, if one can be found.
    fn sample(&self) -> Option<String> {
        if self.texts.simple.has_link(Link::IdRef) {
            return Some(id_value(FIRST_ID));
        }
        samples(&self.texts.narrowed()).into_iter().next()
    }
}

impl<'a> Comparison<'_, 'a, '_> {
    pub(super) fn compare_attributes(&mut self, old: &'a Definition, new: &'a Definition) -> Outcome {
        let labels = self.attribute_labels(old, new);
        self.spend(labels.len())?;
        let gains_own_id = new.has_id() && !old.has_id();
        for label in labels {
            let before = Treatment::new(self.old, old, label);
            let after = Treatment::new(self.new, new, label);
            let shown = label.show();
            if after.is_required() && !before.is_required() {
                let suspicion = format!("the attribute {shown} is now required");
                self.suspect(
                    BreakClass::AttributeRequired,
                    Part::Attribute(label),
                    Feature::Attribute { label, value: None },
                    &suspicion,
                )?;
            }
            if before.is_allowed && after.is_id_by_wildcard && (!before.is_id_by_wildcard || gains_own_id) {
                // The writer never gives an element this ID.
                let value = Some(id_value(FIRST_ID - 1));
                let suspicion = format!("the attribute {shown} may now be a second ID");
                self.suspect(
                    BreakClass::Keys,
                    Part::Attribute(label),
                    Feature::Attribute { label, value },
                    &suspicion,
                )?;
            }
            self.compare_attribute_values(label, &before, &after)?;
        }
        Ok(())
    }

    /// One name for each way in which the two definitions may treat an attribute.
    fn attribute_labels(&self, old: &Definition, new: &Definition) -> Vec<Label<'a>> {
        let mut labels =
            Vec::from_iter(old.attributes.iter().map(|attribute| self.old.label(attribute.name)));
        labels.extend(new.attributes.iter().map(|attribute| self.new.label(attribute.name)));
        if old.wildcard.is_some() {
            let mut globals = Vec::new();
            for side in [self.old, self.new] {
                globals.extend(side.grammar.global_attributes.keys().map(|&name| side.label(name)));
            }
            globals.sort_unstable();
            labels.extend(self.strangers.labels());
            labels.extend(globals);
        }
        // The validator deals with the attributes of XML Schema's own, whatever a schema declares.
        labels.retain(|label| label.namespace != XSI || label.local == self.strangers.local);
        let mut seen = HashSet::default();
        labels.retain(|&label| seen.insert(label));
        labels
    }

    fn compare_attribute_values(
        &mut self,
        label: Label<'a>,
        before: &Treatment<'a>,
        after: &Treatment<'a>,
    ) -> Outcome {
        let shown = label.show();
        let may_be_field = self.keys.attribute_fields.may_have(label);
        if !before.is_allowed {
            // No old document has it, so each gets any default.
            if after.texts.preset.is_some() && (after.texts.simple.has_link(Link::IdRef) || may_be_field) {
                self.suspect(
                    BreakClass::Keys,
                    Part::Attribute(label),
                    Feature::Values,
                    &format!("the default of {shown} is a new reference or key"),
                )?;
            }
            return Ok(());
        }
        if !after.is_allowed {
            let suspicion = format!("the attribute {shown} is no longer allowed");
            return self.suspect(
                BreakClass::AttributeRemoved,
                Part::Attribute(label),
                Feature::Attribute { label, value: before.sample() },
                &suspicion,
            );
        }
        let is_newly_checked = before.declared.is_none() && after.declared.is_some() && !after.is_listed;
        let owner = if is_newly_checked { Owner::NewlyChecked(label) } else { Owner::Attribute(label) };
        self.compare_texts(&before.texts, &after.texts, owner)?;
        if may_be_field && before.declared.is_some() != after.declared.is_some() {
            let suspicion =
                format!("the attribute {shown} may be a field of a key, and is checked by only one schema");
            self.suspect(BreakClass::Keys, Part::Attribute(label), Feature::Values, &suspicion)?;
        }
        Ok(())
    }
}
