//! What depends on the document as a whole: IDs, references, entities and identity constraints. These are
//! only shown to be kept, never compared in general.
//!
//! [`Keys`] knows where values matter to the new schema, by its [`FieldNames`] and its references. A
//! [`Constraint`] can be compared with one of the other schema.

use crate::grammar::{
    Definition, Element, Grammar, Identity, IdentityKind, IdentityPath, NO_CHILDREN, NameTest,
};
use crate::ids::IdentityId;
use crate::model::Model;
use crate::names::{Label, Process, XS};
use crate::simple::Link;

/// The names that the paths of fields can end in.
#[derive(Default)]
pub(super) struct FieldNames<'a> {
    labels: Vec<Label<'a>>,
    /// Some path ends in a test that many names pass, which is taken as all.
    has_all: bool,
}

impl<'a> FieldNames<'a> {
    fn add(&mut self, grammar: &'a Grammar, test: NameTest) {
        match test {
            NameTest::Named(name) => self.labels.push(grammar.names.label(name)),
            NameTest::Any | NameTest::AnyIn(_) => self.has_all = true,
        }
    }

    pub(super) fn may_have(&self, label: Label<'_>) -> bool {
        self.has_all || self.labels.contains(&label)
    }
}

/// What in the new schema makes values matter.
pub(super) struct Keys<'a> {
    grammar: &'a Grammar,
    pub element_fields: FieldNames<'a>,
    pub attribute_fields: FieldNames<'a>,
    /// Some value in a document may refer to an ID.
    pub has_references: bool,
}

impl<'a> Keys<'a> {
    pub(super) fn new(grammar: &'a Grammar, uses_xsi_type: bool) -> Self {
        let mut element_fields = FieldNames::default();
        let mut attribute_fields = FieldNames::default();
        for identity in &grammar.identities {
            for path in identity.fields.iter().flatten() {
                if let Some(test) = path.attribute {
                    attribute_fields.add(grammar, test);
                } else if let Some(&test) = path.steps.last() {
                    element_fields.add(grammar, test);
                } else {
                    // A field of `.` is what the selector ends in.
                    for selector in &identity.selector {
                        element_fields.add(grammar, selector.steps.last().copied().unwrap_or(NameTest::Any));
                    }
                }
            }
        }
        let has_references = declares_references(grammar) || (uses_xsi_type && allows_idref_as_type(grammar));
        Self { grammar, element_fields, attribute_fields, has_references }
    }

    /// Whether it matters that an element is checked, or not checked, where it was the other.
    pub(super) fn depend_on_elements(&self) -> bool {
        self.has_references || !self.grammar.identities.is_empty()
    }

    /// The name of a constraint that the new declaration adds, or that it drops although a reference needs
    /// it.
    pub(super) fn changed_constraint(
        &self,
        old: &'a Grammar,
        ours: Option<&Element>,
        theirs: Option<&Element>,
    ) -> Option<&'a str> {
        let our_ids = ours.map_or(&[][..], |element| &element.identities);
        let their_ids = theirs.map_or(&[][..], |element| &element.identities);
        let ours = || our_ids.iter().map(|&id| Constraint::new(old, id));
        for &id in their_ids {
            let theirs = Constraint::new(self.grammar, id);
            if !ours().any(|ours| ours.implies(theirs)) {
                return Some(theirs.label().local);
            }
        }
        let lost = ours().find(|ours| self.is_referred_to_elsewhere(ours.label(), their_ids))?;
        Some(lost.label().local)
    }

    /// Whether the new schema has a reference to a key of this name that is not among those `here`.
    fn is_referred_to_elsewhere(&self, label: Label<'_>, here: &[IdentityId]) -> bool {
        self.grammar.identities.iter().any(|identity| match identity.kind {
            IdentityKind::Reference(key) => {
                Constraint::new(self.grammar, key).label() == label && !here.contains(&key)
            }
            IdentityKind::Key | IdentityKind::Unique => false,
        })
    }
}

/// The built-in types are in every grammar, so a simple type counts only where something has it.
fn declares_references(grammar: &Grammar) -> bool {
    let in_text = |definition: &Definition| {
        definition.content.simple().is_some_and(|simple| simple.has_link(Link::IdRef))
    };
    let listed_attributes = grammar.definitions.iter().flat_map(|definition| &definition.attributes);
    let mut attributes = listed_attributes.chain(grammar.global_attributes.values());
    attributes.any(|attribute| attribute.simple.has_link(Link::IdRef))
        || grammar.definitions.iter().any(|definition| !definition.is_simple && in_text(definition))
        || grammar.elements.iter().any(|element| in_text(&grammar[element.definition]))
}

/// Whether some element may say `xsi:type="xs:IDREF"`.
fn allows_idref_as_type(grammar: &Grammar) -> bool {
    let Some(idref) = grammar.named_definition(XS, "IDREF") else { return false };
    // The models before this one are in every grammar too.
    let mut wildcards = grammar.models[NO_CHILDREN.0..].iter().flat_map(Model::wildcards);
    wildcards.any(|(_, wildcard)| wildcard.process != Process::Skip)
        || grammar.elements.iter().any(|element| grammar.allows_type(Some(element), idref))
}

/// An identity constraint, with the grammar that gives its names their text.
#[derive(Clone, Copy)]
struct Constraint<'a> {
    grammar: &'a Grammar,
    identity: &'a Identity,
}

impl<'a> Constraint<'a> {
    fn new(grammar: &'a Grammar, id: IdentityId) -> Self {
        Self { grammar, identity: &grammar[id] }
    }

    fn label(self) -> Label<'a> {
        self.grammar.names.label(self.identity.name)
    }

    /// Whether an element that meets this constraint is sure to meet the other.
    fn implies(self, other: Self) -> bool {
        let is_as_strict = match (self.identity.kind, other.identity.kind) {
            (IdentityKind::Reference(ours), IdentityKind::Reference(theirs)) => {
                let our_key = Self::new(self.grammar, ours);
                let their_key = Self::new(other.grammar, theirs);
                our_key.label() == their_key.label() && our_key.has_same_paths(their_key)
            }
            (IdentityKind::Key, IdentityKind::Key | IdentityKind::Unique) => true,
            (IdentityKind::Unique, IdentityKind::Unique) => true,
            _ => false,
        };
        is_as_strict && self.has_same_paths(other)
    }

    fn has_same_paths(self, other: Self) -> bool {
        let is_same_test =
            |ours: &NameTest, theirs: &NameTest| self.test_label(*ours) == other.test_label(*theirs);
        let is_same_path = |ours: &IdentityPath, theirs: &IdentityPath| {
            ours.is_deep == theirs.is_deep
                && are_alike(&ours.steps, &theirs.steps, is_same_test)
                && are_alike(ours.attribute.as_slice(), theirs.attribute.as_slice(), is_same_test)
        };
        are_alike(&self.identity.selector, &other.identity.selector, is_same_path)
            && are_alike(&self.identity.fields, &other.identity.fields, |ours, theirs| {
                are_alike(ours, theirs, is_same_path)
            })
    }

    /// A test in a form that is equal in two schemas if it means the same.
    fn test_label(self, test: NameTest) -> Option<Label<'a>> {
        match test {
            NameTest::Any => None,
            NameTest::AnyIn(name) | NameTest::Named(name) => Some(self.grammar.names.label(name)),
        }
    }
}

fn are_alike<T>(ours: &[T], theirs: &[T], is_same: impl Fn(&T, &T) -> bool) -> bool {
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| is_same(ours, theirs))
}
