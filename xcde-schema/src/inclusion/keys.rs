//! What depends on the document as a whole: IDs, references, entities and identity constraints. These are only
//! shown to be kept, never compared in general.

use super::side::{Label, label};
use crate::grammar::{
    Content, Element, Grammar, Identity, IdentityKind, IdentityPath, NO_CHILDREN, NameTest,
};
use crate::model::Model;
use crate::names::{Process, XS};
use crate::simple::Link;

/// What in the new schema makes values matter.
pub(super) struct Keys<'a> {
    grammar: &'a Grammar,
    /// The names that a field can end in: those of elements, and those of attributes. `None` is any.
    fields: [Vec<Option<Label<'a>>>; 2],
    pub has_references: bool,
}

/// A constraint's paths, in a form that is equal in two schemas if they mean the same.
fn signature(grammar: &Grammar, identity: &Identity) -> String {
    let test = |test: &NameTest| test.map(|name| label(grammar, name));
    let paths = |paths: &Vec<IdentityPath>| {
        Vec::from_iter(paths.iter().map(|path| {
            (path.is_deep, Vec::from_iter(path.steps.iter().map(test)), path.attribute.as_ref().map(test))
        }))
    };
    format!("{:?}", (paths(&identity.selector), Vec::from_iter(identity.fields.iter().map(paths))))
}

impl<'a> Keys<'a> {
    pub(super) fn new(grammar: &'a Grammar, uses_types: bool) -> Self {
        let mut fields = [Vec::new(), Vec::new()];
        for identity in &grammar.identities {
            for path in identity.fields.iter().flatten() {
                // A field of `.` is what the selector ends in.
                let last = path.attribute.or(path.steps.last().copied());
                let tests = last.map_or_else(
                    || identity.selector.iter().map(|path| path.steps.last().copied().flatten()).collect(),
                    |test| vec![test],
                );
                fields[usize::from(path.attribute.is_some())].extend(
                    tests
                        .into_iter()
                        .map(|test| test.map(|name| label(grammar, name)).filter(|label| label.1 != "*")),
                );
            }
        }
        let reference = grammar
            .names
            .get(XS, "IDREF")
            .and_then(|name| grammar.global_definitions.get(&name))
            .filter(|_| uses_types);
        let refers = |element: &Element| {
            matches!(&grammar.definitions[element.definition].content, Content::Text(simple) if simple.has_link(Link::IdRef))
                || reference.is_some_and(|&reference| grammar.allows_type(Some(element), reference))
        };
        let in_complex_types =
            grammar.definitions.iter().filter(|definition| !definition.is_simple).any(|definition| {
                matches!(&definition.content, Content::Text(simple) if simple.has_link(Link::IdRef))
                    || definition.attributes.iter().any(|attribute| attribute.simple.has_link(Link::IdRef))
            });
        let in_wildcards =
            grammar.global_attributes.values().any(|attribute| attribute.simple.has_link(Link::IdRef))
                || reference.is_some()
                    && grammar.models[NO_CHILDREN..]
                        .iter()
                        .flat_map(Model::wildcards)
                        .any(|(_, wildcard)| wildcard.process != Process::Skip);
        Self {
            grammar,
            fields,
            has_references: in_complex_types || in_wildcards || grammar.elements.iter().any(refers),
        }
    }

    pub(super) fn may_be_field(&self, name: Label<'_>, is_attribute: bool) -> bool {
        self.fields[usize::from(is_attribute)].iter().any(|field| field.is_none_or(|field| field == name))
    }

    /// Whether it matters that an element is checked, or not checked, where it was the other.
    pub(super) fn depend_on_elements(&self) -> bool {
        self.has_references || !self.grammar.identities.is_empty()
    }

    /// The name of a constraint that the new declaration adds, or that it drops although a reference needs it.
    pub(super) fn changed(
        &self,
        (old, ours): (&'a Grammar, Option<&Element>),
        theirs: Option<&Element>,
    ) -> Option<&'a str> {
        let declared = |grammar: &'a Grammar, element: Option<&Element>| {
            Vec::from_iter(
                element
                    .iter()
                    .flat_map(|element| &element.identities)
                    .map(|&index| &grammar.identities[index]),
            )
        };
        let new = self.grammar;
        let ours = declared(old, ours);
        let theirs = declared(self.grammar, theirs);
        let is_same = |ours: &Identity, theirs: &Identity| signature(old, ours) == signature(new, theirs);
        let is_same_key = |ours: &Identity, theirs: &Identity| {
            label(old, ours.name) == label(new, theirs.name) && is_same(ours, theirs)
        };
        let implies = |ours: &Identity, theirs: &Identity| {
            is_same(ours, theirs)
                && match (ours.kind, theirs.kind) {
                    (IdentityKind::Reference(ours), IdentityKind::Reference(theirs)) => {
                        is_same_key(&old.identities[ours], &new.identities[theirs])
                    }
                    kinds => matches!(
                        kinds,
                        (IdentityKind::Key, IdentityKind::Key | IdentityKind::Unique)
                            | (IdentityKind::Unique, IdentityKind::Unique)
                    ),
                }
        };
        let added = theirs
            .iter()
            .find(|theirs| !ours.iter().any(|ours| implies(ours, theirs)))
            .map(|added| new.names.local(added.name));
        let referred =
            Vec::from_iter(new.identities.iter().filter(|_| !ours.is_empty()).filter_map(|identity| {
                match identity.kind {
                    IdentityKind::Reference(key) => Some(&new.identities[key]),
                    _ => None,
                }
            }));
        let is_lost = |ours: &Identity| {
            referred.iter().any(|key| {
                label(old, ours.name) == label(new, key.name)
                    && !theirs.iter().any(|theirs| std::ptr::eq(*theirs, *key))
            })
        };
        added.or_else(|| ours.into_iter().find(|ours| is_lost(ours)).map(|lost| old.names.local(lost.name)))
    }
}
