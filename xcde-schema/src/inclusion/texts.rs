//! Comparing the [`Texts`] that an [`Owner`] may have under each schema: whether all are still allowed, and
//! whether they still mean the same to IDs and keys.

use std::sync::Arc;

use super::breaks::BreakClass;
use super::comparison::{Comparison, Outcome};
use super::simple::{self, keeps_values};
use super::suspicion::Part;
use super::witness::Feature;
use crate::grammar::{Attribute, Content, Element, Preset};
use crate::names::Label;
use crate::simple::{Enumeration, Link, Simple, builtin};

/// A flat price, since comparing two simple types has limits of its own and counts no steps.
const STEPS_PER_TYPE_PAIR: usize = 200;
/// A pair that stays open may have been searched up to those limits.
const STEPS_PER_OPEN_TYPE_PAIR: usize = 1_000_000;

/// The element at hand, or one of its attributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner<'a> {
    Element,
    Attribute(Label<'a>),
    /// An attribute that a wildcard admits, and that only the new schema declares.
    NewlyChecked(Label<'a>),
}

impl<'a> Owner<'a> {
    fn show(self) -> String {
        match self {
            Self::Element => "its text".into(),
            Self::Attribute(label) | Self::NewlyChecked(label) => format!("the attribute {}", label.show()),
        }
    }

    fn part(self) -> Part<'a> {
        match self {
            Self::Element => Part::Text,
            Self::Attribute(label) | Self::NewlyChecked(label) => Part::Attribute(label),
        }
    }

    fn with_text(self, text: String) -> Feature<'a> {
        match self {
            Self::Element => Feature::Text(text),
            Self::Attribute(label) | Self::NewlyChecked(label) => {
                Feature::Attribute { label, value: Some(text) }
            }
        }
    }
}

/// The texts of an attribute, or of an element without children.
pub(super) struct Texts<'a> {
    pub simple: Arc<Simple>,
    pub preset: Option<&'a Preset>,
}

impl<'a> Texts<'a> {
    pub(super) fn of_element(element: Option<&'a Element>, content: &Content) -> Self {
        let only_empty = |base: &str| {
            let enumeration = Some(Arc::new(Enumeration::single("", "")));
            Arc::new(Simple { enumeration, ..Simple::clone(&builtin(base)) })
        };
        let simple = match content {
            Content::Text(simple) => simple.clone(),
            Content::Elements { is_mixed: true, .. } => builtin("string"),
            // Any white space is an empty token.
            Content::Elements { is_mixed: false, .. } => only_empty("token"),
            Content::Empty => only_empty("string"),
        };
        Self { simple, preset: element.and_then(|element| element.preset.as_ref()) }
    }

    /// Without a declaration, it can have any text.
    pub(super) fn of_attribute(declared: Option<&'a Attribute>) -> Self {
        match declared {
            Some(attribute) => Self { simple: attribute.simple.clone(), preset: attribute.preset.as_ref() },
            None => Self { simple: builtin("anySimpleType"), preset: None },
        }
    }

    /// The type, narrowed to any fixed value.
    pub(super) fn narrowed(&self) -> Simple {
        let mut simple = Simple::clone(&self.simple);
        if let Some(fixed) = self.fixed() {
            let is_allowed =
                simple.enumeration.as_ref().is_none_or(|listed| listed.keys.contains(&fixed.key));
            let narrowed = if is_allowed {
                Enumeration::single(&fixed.key, &fixed.text)
            } else {
                Enumeration::default()
            };
            simple.enumeration = Some(Arc::new(narrowed));
        }
        simple
    }

    /// Whether an element may be empty, which gives it any preset value.
    pub(super) fn allows_empty(&self) -> bool {
        match self.preset {
            Some(preset) => self.simple.key(&preset.text, &*preset.prefixes).is_ok(),
            None => self.simple.accepts(""),
        }
    }

    fn fixed(&self) -> Option<&'a Preset> {
        self.preset.filter(|preset| preset.is_fixed)
    }

    fn preset_key(&self) -> Option<&str> {
        self.preset.map(|preset| preset.key.as_str())
    }
}

impl<'a> Comparison<'_, 'a, '_> {
    pub(super) fn compare_texts(
        &mut self,
        before: &Texts<'a>,
        after: &Texts<'a>,
        owner: Owner<'a>,
    ) -> Outcome {
        let mut old = before.narrowed();
        let new = after.narrowed();
        if owner == Owner::Element && old.is_any_text() && after.preset.is_some() {
            // An empty element gets the preset value, which has been seen to.
            old.lengths.min = 1;
        }
        let is_unchanged = Arc::ptr_eq(&before.simple, &after.simple) && after.fixed().is_none();
        self.spend(if is_unchanged { 1 } else { STEPS_PER_TYPE_PAIR })?;
        let verdict = if is_unchanged { simple::Verdict::Included } else { simple::compare(&old, &new) };
        let subject = owner.show();
        let class = match owner {
            Owner::NewlyChecked(_) => BreakClass::NewlyChecked,
            _ if after.fixed().is_some() => BreakClass::FixedValue,
            _ => BreakClass::Value,
        };
        match verdict {
            simple::Verdict::Included => {}
            simple::Verdict::Refused(text) => {
                self.suspect(
                    class,
                    owner.part(),
                    owner.with_text(text),
                    &format!("{subject} has values that are no longer allowed"),
                )?;
            }
            simple::Verdict::Unknown => {
                self.spend(STEPS_PER_OPEN_TYPE_PAIR)?;
                let doubt = format!(
                    "the two types of {subject} could not be compared, and no value was found that tells them apart"
                );
                self.doubt(class, owner.part(), &doubt);
            }
        }

        let may_be_field = match owner {
            Owner::Element => self.may_be_field_here(),
            Owner::Attribute(label) | Owner::NewlyChecked(label) => {
                self.keys.attribute_fields.may_have(label)
            }
        };
        if !may_be_field && !self.has_links_that_matter(&old, &new) {
            return Ok(());
        }
        // IDs and references do not mind a list of one, or a default that is gone. A key would.
        let keeps_meaning =
            keeps_values(&old, &new) || (!may_be_field && is_list_of_same_references(&old, &new));
        let keeps_preset =
            before.preset_key() == after.preset_key() || (!may_be_field && after.preset.is_none());
        if keeps_meaning && keeps_preset {
            return Ok(());
        }
        let suspicion =
            format!("{subject} is an ID, a reference or a key, and its type or default has changed");
        self.suspect(BreakClass::Keys, owner.part(), Feature::Values, &suspicion)
    }

    /// The new type's links put demands on the document, and an old ID may be what a reference needs.
    fn has_links_that_matter(&self, old: &Simple, new: &Simple) -> bool {
        [Link::Id, Link::IdRef, Link::Entity].into_iter().any(|link| new.has_link(link))
            || (old.has_link(Link::Id) && self.keys.has_references)
    }
}

/// Whether the old type is one reference, to an ID or an entity, and the new one a list of the same.
fn is_list_of_same_references(old: &Simple, new: &Simple) -> bool {
    let [item] = new.parts() else { return false };
    matches!(old.link, Some(Link::IdRef | Link::Entity)) && item.link == old.link
}
