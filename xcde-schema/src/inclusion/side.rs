//! A [`Side`] is one of the two schemas, seen as what an element of some name may be.
//!
//! Where an element stands, its name gives it a [`Role`]. The role has a [`Variant`] for each definition that
//! `xsi:type` or its absence can give it, and the definition has an [`AttributeRule`] for each name.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use crate::grammar::{
    ANY_TYPE, Attribute, Content, Definition, Element, Grammar, NO_CHILDREN, UNCHECKED, Ways,
};
use crate::ids::{DefinitionId, ElementId, ModelId};
use crate::model::{Match, Model};
use crate::names::{Label, Name, Process};

/// What governs an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Declared(ElementId),
    /// It matched a wildcard, which has no declaration for it or does not look.
    Undeclared(Process),
}

impl Role {
    pub(super) const SKIPPED: Self = Self::Undeclared(Process::Skip);
}

/// A definition that an element can have, and the `xsi:type` that gives it.
#[derive(Clone, Copy)]
pub(super) struct Variant<'a> {
    pub xsi_type: Option<Label<'a>>,
    pub definition: DefinitionId,
}

/// What a definition makes of an attribute's name.
#[derive(Clone, Copy)]
pub(super) enum AttributeRule<'a> {
    Forbidden,
    /// It is allowed with any value.
    Unchecked,
    Declared(&'a Attribute),
}

/// A declaration, with its name as text.
#[derive(Clone, Copy)]
pub(super) struct NamedElement<'a> {
    pub label: Label<'a>,
    pub element: ElementId,
}

/// All that the variants of a role depend on.
#[derive(PartialEq, Eq, Hash)]
struct VariantsKey {
    /// The definition and the blocked ways of its declaration, if it has one.
    declared: Option<(DefinitionId, Ways)>,
    has_plain_variant: bool,
}

/// Its lists are in the order of the grammar's ids, so that a witness does not depend on hashing.
pub(super) struct Side<'a> {
    pub grammar: &'a Grammar,
    /// Whether `xsi:type` is used even where no type is abstract.
    pub uses_xsi_type: bool,
    /// By definition, the elements in its smallest content. See `costs`.
    pub content_costs: Vec<f64>,
    pub globals: Vec<NamedElement<'a>>,
    named_types: Vec<Label<'a>>,
    /// The names of the elements that can occur, global or local.
    declared: HashSet<Name>,
    /// By model and leaf, what an element leaf matches. A wildcard has nothing here.
    members: Vec<Vec<Vec<NamedElement<'a>>>>,
    variants: RefCell<HashMap<VariantsKey, Rc<[Variant<'a>]>>>,
}

impl<'a> Side<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        let mut globals = Vec::new();
        for (&name, &element) in &grammar.global_elements {
            globals.push(NamedElement { label: grammar.names.label(name), element });
        }
        globals.sort_by_key(|global| global.element);
        let mut named_types = Vec::from_iter(&grammar.global_definitions);
        named_types.sort_by_key(|&(_, definition)| definition);
        Self {
            grammar,
            uses_xsi_type: false,
            content_costs: vec![f64::INFINITY; grammar.definitions.len()],
            globals,
            named_types: named_types.into_iter().map(|(&name, _)| grammar.names.label(name)).collect(),
            members: grammar.models.iter().map(|model| members_by_leaf(grammar, model)).collect(),
            declared: grammar
                .elements
                .iter()
                .filter(|element| !element.is_abstract)
                .map(|element| element.name)
                .collect(),
            variants: RefCell::default(),
        }
    }

    pub(super) fn name(&self, label: Label<'_>) -> Option<Name> {
        self.grammar.names.get(label.namespace, label.local)
    }

    pub(super) fn declares(&self, label: Label<'_>) -> bool {
        self.name(label).is_some_and(|name| self.declared.contains(&name))
    }

    pub(super) fn label(&self, name: Name) -> Label<'a> {
        self.grammar.names.label(name)
    }

    pub(super) fn element(&self, role: Role) -> Option<&'a Element> {
        match role {
            Role::Declared(element) => Some(&self.grammar[element]),
            Role::Undeclared(_) => None,
        }
    }

    pub(super) fn may_be_nil(&self, role: Role) -> bool {
        self.element(role).is_some_and(|element| element.is_nillable && element.fixed().is_none())
    }

    /// The model of an element's children. A fixed value allows none.
    pub(super) fn model(&self, element: Option<&Element>, definition: DefinitionId) -> ModelId {
        match self.grammar[definition].content {
            Content::Elements { model, .. } if element.and_then(Element::fixed).is_none() => model,
            _ => NO_CHILDREN,
        }
    }

    pub(super) fn members(&self, model: ModelId, leaf: usize) -> &[NamedElement<'a>] {
        &self.members[model.0][leaf]
    }

    /// The members of all the leaves of all the models.
    pub(super) fn inner_elements(&self) -> impl Iterator<Item = ElementId> {
        self.members.iter().flatten().flatten().map(|member| member.element)
    }

    /// The names that a model may treat apart from the rest of their namespace.
    pub(super) fn known_labels(&self, model: ModelId) -> impl Iterator<Item = Label<'a>> + Clone {
        self.globals.iter().chain(self.members[model.0].iter().flatten()).map(|named| named.label)
    }

    pub(super) fn role_under_wildcard(&self, process: Process, label: Label<'_>) -> Role {
        match self.name(label).and_then(|name| self.grammar.global_elements.get(&name)) {
            Some(&element) if process != Process::Skip => Role::Declared(element),
            _ => Role::Undeclared(process),
        }
    }

    /// The leaves of a model that a name matches, each with the role that it gives.
    pub(super) fn matches(&self, model: ModelId, label: Label<'a>) -> impl Iterator<Item = (usize, Role)> {
        let matches = self.grammar[model].matches(self.name(label), label.namespace);
        matches.map(move |(leaf, found)| match found {
            Match::Element(element) => (leaf, Role::Declared(element)),
            Match::Wildcard(wildcard) => (leaf, self.role_under_wildcard(wildcard.process, label)),
        })
    }

    pub(super) fn attribute_rule(&self, definition: &'a Definition, label: Label<'_>) -> AttributeRule<'a> {
        let name = self.name(label);
        if let Some(index) = definition.attribute_index(name) {
            return AttributeRule::Declared(&definition.attributes[index]);
        }
        let Some(wildcard) = definition.wildcard_for(label.namespace) else {
            return AttributeRule::Forbidden;
        };
        let global = name.and_then(|name| self.grammar.global_attributes.get(&name));
        match wildcard.process {
            Process::Strict => global.map_or(AttributeRule::Forbidden, AttributeRule::Declared),
            Process::Lax => global.map_or(AttributeRule::Unchecked, AttributeRule::Declared),
            Process::Skip => AttributeRule::Unchecked,
        }
    }

    /// The variant that a role has with some `xsi:type` or none, if that is allowed.
    pub(super) fn variant(&self, role: Role, xsi_type: Option<Label<'a>>) -> Option<Variant<'a>> {
        let element = self.element(role);
        let definition = if role == Role::SKIPPED {
            UNCHECKED
        } else if let Some(label) = xsi_type {
            let named = self.grammar.named_definition(label.namespace, label.local);
            named.filter(|&named| self.grammar.allows_type(element, named))?
        } else if role == Role::Undeclared(Process::Strict) {
            return None;
        } else {
            element.map_or(ANY_TYPE, |element| element.definition)
        };
        let is_abstract =
            self.grammar[definition].is_abstract || element.is_some_and(|element| element.is_abstract);
        (!is_abstract).then_some(Variant { xsi_type, definition })
    }

    /// The one without `xsi:type` is first.
    pub(super) fn variants(&self, role: Role) -> Rc<[Variant<'a>]> {
        let plain = self.variant(role, None);
        if !self.may_have_xsi_type(role) {
            return plain.into_iter().collect();
        }
        // Every named type has to be tried, so the answer is kept for all the roles that are alike.
        let declared = self.element(role).map(|element| (element.definition, element.blocked));
        let key = VariantsKey { declared, has_plain_variant: plain.is_some() };
        let typed = self.named_types.iter().filter_map(|&label| self.variant(role, Some(label)));
        let mut known = self.variants.borrow_mut();
        known.entry(key).or_insert_with(|| plain.into_iter().chain(typed).collect()).clone()
    }

    fn may_have_xsi_type(&self, role: Role) -> bool {
        match self.element(role) {
            Some(element) => {
                !element.is_abstract && (self.uses_xsi_type || self.grammar[element.definition].is_abstract)
            }
            None => self.uses_xsi_type && role != Role::SKIPPED,
        }
    }
}

fn members_by_leaf<'a>(grammar: &'a Grammar, model: &Model) -> Vec<Vec<NamedElement<'a>>> {
    let mut by_leaf = vec![Vec::new(); model.leaves.len()];
    for (&name, leaves) in &model.by_name {
        for named in leaves {
            by_leaf[named.leaf]
                .push(NamedElement { label: grammar.names.label(name), element: named.element });
        }
    }
    for members in &mut by_leaf {
        members.sort_by_key(|member| member.element);
    }
    by_leaf
}
