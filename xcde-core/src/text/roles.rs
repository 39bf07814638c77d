//! [`Roles`] is the element rules that hold for one document, arranged for look-up. It gives each
//! element its [`Role`].

use foldhash::HashMap;

pub(crate) use super::element_rules::{Edge, Structure};
use super::element_rules::{Effect, ElementRule};
use super::selector::{Selector, Specificity, local_name};

/// The two sides of a `%revision`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Revision {
    Old,
    New,
}

/// All that the rules say of one element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Role<'a> {
    pub edge: Option<Edge>,
    pub structure: Option<Structure>,
    pub is_edited: bool,
    pub is_source: bool,
    pub revision: Option<Revision>,
    /// It says again all else that its parent holds.
    pub restates: bool,
    pub is_second_part: bool,
    /// The attributes whose values are read as its text.
    pub text: &'a [String],
    /// The attribute that has the preferred reading of that text.
    pub edited_text: Option<&'a str>,
    /// It is named in a `%loose-character`.
    pub has_loose_characters: bool,
}

/// One field of a [`Role`], for the elements that one selector picks.
#[derive(Debug)]
struct Grant {
    selector: Selector,
    field: Field,
    /// The specificity, and then the place among all grants. The greater wins.
    strength: (Specificity, usize),
}

#[derive(Debug)]
enum Field {
    Edge(Edge),
    Structure(Structure),
    Edited,
    Source,
    Revision(Revision),
    Restates,
    SecondPart,
    Text(Vec<String>),
    EditedText(String),
    LooseCharacters,
}

/// The general part of some rules, with the sections chosen for a document.
#[derive(Debug, Default)]
pub(crate) struct Roles {
    /// By local name, weakest first.
    named: HashMap<String, Vec<Grant>>,
    /// Those for `*`, weakest first.
    unnamed: Vec<Grant>,
    grant_count: usize,
    loose_everywhere: Vec<char>,
    loose_in_elements: Vec<char>,
}

impl Roles {
    pub(super) fn new<'a>(rules: impl Iterator<Item = &'a ElementRule>) -> Self {
        let mut roles = Self::default();
        for rule in rules {
            roles.add(rule);
        }
        for grants in roles.named.values_mut().chain([&mut roles.unnamed]) {
            grants.sort_by_key(|grant| grant.strength);
        }
        for characters in [&mut roles.loose_everywhere, &mut roles.loose_in_elements] {
            characters.sort_unstable();
        }
        roles
    }

    fn add(&mut self, rule: &ElementRule) {
        if let Effect::LooseCharacter(c) = rule.effect {
            if rule.selectors.is_empty() {
                self.loose_everywhere.push(c);
            } else {
                self.loose_in_elements.push(c);
            }
        }
        for (place, selector) in rule.selectors.iter().enumerate() {
            let field = match &rule.effect {
                Effect::Edge(edge) => Field::Edge(*edge),
                Effect::Aside => Field::Structure(Structure::Aside),
                Effect::Alternatives => Field::Structure(Structure::Alternatives),
                Effect::Optional => Field::Structure(Structure::Optional),
                Effect::Restates => Field::Restates,
                Effect::Edited => Field::Edited,
                Effect::Source => Field::Source,
                Effect::Revision if place == 0 => Field::Revision(Revision::Old),
                Effect::Revision => Field::Revision(Revision::New),
                Effect::Text(names) => Field::Text(names.clone()),
                Effect::EditedText(name) => Field::EditedText(name.clone()),
                Effect::SecondPart => Field::SecondPart,
                Effect::LooseCharacter(_) => Field::LooseCharacters,
            };
            if let (Field::Restates, Some(parent)) = (&field, &selector.parent) {
                self.grant(Selector::named(parent), Field::Structure(Structure::Restated));
            }
            self.grant(selector.clone(), field);
        }
    }

    fn grant(&mut self, selector: Selector, field: Field) {
        let strength = (selector.specificity(), self.grant_count);
        self.grant_count += 1;
        let grants = match &selector.name {
            Some(name) => self.named.entry(name.clone()).or_default(),
            None => &mut self.unnamed,
        };
        grants.push(Grant { selector, field, strength });
    }

    /// The role of an element. Names are given as they are written, prefix and all.
    #[inline]
    pub(crate) fn of<'v>(
        &self,
        name: &str,
        parent: Option<&str>,
        attribute: impl Fn(&str) -> Option<&'v str>,
    ) -> Role<'_> {
        if self.grant_count == 0 {
            return Role::default();
        }
        let mut named = self.named.get(local_name(name)).map_or(&[][..], Vec::as_slice);
        let mut unnamed = &self.unnamed[..];
        let mut draft = Draft::default();
        while let Some(grant) = take_weakest(&mut named, &mut unnamed) {
            if grant.selector.fits(parent, &attribute) {
                draft.apply(grant);
            }
        }
        draft.finish()
    }

    /// `in_element` tells whether some element around the character has `has_loose_characters`.
    #[inline]
    pub(crate) fn is_loose_character(&self, c: char, in_element: bool) -> bool {
        self.loose_everywhere.binary_search(&c).is_ok()
            || (in_element && self.loose_in_elements.binary_search(&c).is_ok())
    }
}

/// One step of merging two lists that each have their weakest first.
#[inline]
fn take_weakest<'a>(one: &mut &'a [Grant], other: &mut &'a [Grant]) -> Option<&'a Grant> {
    match (one.first(), other.first()) {
        (Some(a), Some(b)) if b.strength < a.strength => other.split_off_first(),
        (Some(_), _) => one.split_off_first(),
        (None, _) => other.split_off_first(),
    }
}

/// A role to which grants are being applied, each overruling those before it.
#[derive(Default)]
struct Draft<'a> {
    role: Role<'a>,
    edge_specificity: Specificity,
    structure_specificity: Specificity,
}

impl<'a> Draft<'a> {
    fn apply(&mut self, grant: &'a Grant) {
        let role = &mut self.role;
        let (specificity, _) = grant.strength;
        match &grant.field {
            Field::Edge(edge) => {
                role.edge = Some(*edge);
                self.edge_specificity = specificity;
            }
            Field::Structure(structure) => {
                role.structure = Some(*structure);
                self.structure_specificity = specificity;
            }
            Field::Edited => role.is_edited = true,
            Field::Source => role.is_source = true,
            Field::Revision(side) => role.revision = Some(*side),
            Field::Restates => role.restates = true,
            Field::SecondPart => role.is_second_part = true,
            Field::Text(names) => role.text = names,
            Field::EditedText(name) => role.edited_text = Some(name),
            Field::LooseCharacters => role.has_loose_characters = true,
        }
    }

    /// A more specific boundary cancels a structure, and a more specific structure cancels any edge.
    fn finish(mut self) -> Role<'a> {
        if self.role.edge == Some(Edge::Boundary) && self.edge_specificity > self.structure_specificity {
            self.role.structure = None;
        } else if self.structure_specificity > self.edge_specificity {
            self.role.edge = None;
        }
        self.role
    }
}
