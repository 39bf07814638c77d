//! One of the two schemas, seen as what an element of some name may be, and which of that can really occur.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use crate::grammar::{ANY_TYPE, Attribute, Content, Definition, Element, Grammar, NO_CHILDREN, UNCHECKED};
use crate::model::{Leaf, Match, Model, Particle, Term};
use crate::names::{Name, Process, Wildcard};
use crate::types::Operator;

/// A namespace and a local name, which mean the same in both schemas.
pub(super) type Label<'a> = (&'a str, &'a str);

/// What governs an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Declared(usize),
    /// It matched a wildcard, which has no declaration for it or does not look.
    Undeclared(Process),
}

/// A definition that an element can have, and the `xsi:type` that gives it.
pub(super) type Variant<'a> = (Option<Label<'a>>, usize);

/// All that the variants of a role depend on: any declared definition and block, and whether it can do without
/// `xsi:type`.
type VariantsKey = (Option<(usize, u8)>, bool);

/// The work would take more steps than the comparison is allowed.
pub(super) struct OverBudget;

pub(super) struct Side<'a> {
    pub grammar: &'a Grammar,
    /// Whether `xsi:type` is used even where no type is abstract.
    pub uses_types: bool,
    /// By definition, the elements in its smallest content. It is infinite if no finite content is valid.
    costs: Vec<f64>,
    /// The global elements and the named definitions, in a fixed order.
    pub globals: Vec<(Label<'a>, usize)>,
    named: Vec<(Label<'a>, usize)>,
    /// By model and leaf, the names that an element leaf matches, with their declarations.
    pub members: Vec<Vec<Vec<(Label<'a>, usize)>>>,
    variants: RefCell<HashMap<VariantsKey, Rc<[Variant<'a>]>>>,
}

pub(super) fn label(grammar: &Grammar, name: Name) -> Label<'_> {
    (grammar.names.namespace(name), grammar.names.local(name))
}

impl<'a> Side<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        let sorted = |named: &HashMap<Name, usize>| {
            let mut all = Vec::from_iter(named.iter().map(|(&name, &index)| (label(grammar, name), index)));
            all.sort_by_key(|&(_, index)| index);
            all
        };
        let members = |model: &Model| {
            let mut members = vec![Vec::new(); model.leaves.len()];
            for (&name, leaves) in &model.named {
                leaves
                    .iter()
                    .for_each(|&(leaf, element)| members[leaf].push((label(grammar, name), element)));
            }
            members.iter_mut().for_each(|names| names.sort_by_key(|&(_, element)| element));
            members
        };
        Self {
            grammar,
            uses_types: false,
            costs: vec![f64::INFINITY; grammar.definitions.len()],
            globals: sorted(&grammar.global_elements),
            named: sorted(&grammar.global_definitions),
            members: grammar.models.iter().map(members).collect(),
            variants: RefCell::default(),
        }
    }

    /// Works out the costs, as a least fixed point. Simple types are all taken to have a value, which can only
    /// make this schema seem to allow more; a witness is validated anyway.
    pub(super) fn find_costs(&mut self, steps: &mut u64) -> Result<(), OverBudget> {
        let mut order = Vec::from_iter(0..self.costs.len());
        loop {
            let mut has_changed = false;
            for &definition in &order {
                let model = self.model(None, definition);
                let Model { particle, named, .. } = &self.grammar.models[model];
                let work =
                    1 + named.len() + self.grammar.models[model].wildcards().count() * self.globals.len();
                *steps = steps.checked_sub(work as u64).ok_or(OverBudget)?;
                let cost =
                    particle.as_ref().map_or(f64::INFINITY, |particle| self.particle_cost(model, particle));
                has_changed |= cost < self.costs[definition];
                self.costs[definition] = cost;
            }
            if !has_changed {
                return Ok(());
            }
            // A chain of types then settles at once, whichever way it runs.
            order.reverse();
        }
    }

    pub(super) fn name(&self, (namespace, local): Label<'_>) -> Option<Name> {
        self.grammar.names.get(namespace, local)
    }

    pub(super) fn element(&self, role: Role) -> Option<&'a Element> {
        if let Role::Declared(element) = role { Some(&self.grammar.elements[element]) } else { None }
    }

    pub(super) fn definition(&self, index: usize) -> &'a Definition {
        &self.grammar.definitions[index]
    }

    /// The model of an element's children. A fixed value allows none.
    pub(super) fn model(&self, element: Option<&Element>, definition: usize) -> usize {
        match self.definition(definition).content {
            Content::Elements { model, .. } if element.and_then(Element::fixed).is_none() => model,
            _ => NO_CHILDREN,
        }
    }

    pub(super) fn under_wildcard(&self, process: Process, label: Label<'_>) -> Role {
        let declared = self
            .name(label)
            .and_then(|name| self.grammar.global_elements.get(&name))
            .filter(|_| process != Process::Skip);
        declared.map_or(Role::Undeclared(process), |&element| Role::Declared(element))
    }

    /// The leaves of a model that a name matches, each with the role that it gives.
    pub(super) fn matches(&self, model: usize, label: Label<'a>) -> impl Iterator<Item = (usize, Role)> {
        self.grammar.models[model].matches(self.name(label), label.0).map(move |(leaf, found)| match found {
            Match::Element(element) => (leaf, Role::Declared(element)),
            Match::Wildcard(wildcard) => (leaf, self.under_wildcard(wildcard.process, label)),
        })
    }

    /// The declaration of an attribute if it is allowed, or `Some(None)` if it is allowed with any value.
    pub(super) fn attribute(
        &self,
        definition: &'a Definition,
        label: Label<'_>,
    ) -> Option<Option<&'a Attribute>> {
        let name = self.name(label);
        let global = name.and_then(|name| self.grammar.global_attributes.get(&name));
        definition.attribute(name).map(|index| Some(&definition.attributes[index])).or_else(|| {
            match definition
                .wildcard
                .as_ref()
                .filter(|wildcard| wildcard.namespaces.contains(label.0))?
                .process
            {
                Process::Strict => global.map(Some),
                Process::Lax => Some(global),
                Process::Skip => Some(None),
            }
        })
    }

    /// The definition that a role has with some `xsi:type` or none, if that is allowed.
    pub(super) fn resolve(&self, role: Role, xsi_type: Option<Label<'_>>) -> Option<usize> {
        let element = self.element(role);
        let definition = match (role, xsi_type) {
            (Role::Undeclared(Process::Skip), _) => UNCHECKED,
            (Role::Undeclared(Process::Strict), None) => return None,
            (_, None) => element.map_or(ANY_TYPE, |element| element.definition),
            (_, Some(name)) => *self
                .grammar
                .global_definitions
                .get(&self.name(name)?)
                .filter(|&&named| self.grammar.allows_type(element, named))?,
        };
        (!self.definition(definition).is_abstract && !element.is_some_and(|element| element.is_abstract))
            .then_some(definition)
    }

    pub(super) fn variants(&self, role: Role) -> Rc<[Variant<'a>]> {
        let element = self.element(role);
        let plain = self.resolve(role, None).map(|definition| (None, definition));
        let needs_type = element.is_some_and(|element| self.definition(element.definition).is_abstract);
        if !(self.uses_types || needs_type)
            || role == Role::Undeclared(Process::Skip)
            || element.is_some_and(|element| element.is_abstract)
        {
            return plain.into_iter().collect();
        }
        let typed =
            self.named.iter().filter_map(|&(name, _)| Some((Some(name), self.resolve(role, Some(name))?)));
        let key = (element.map(|element| (element.definition, element.block)), plain.is_some());
        self.variants
            .borrow_mut()
            .entry(key)
            .or_insert_with(|| plain.into_iter().chain(typed).collect())
            .clone()
    }

    pub(super) fn may_be_nil(&self, role: Role) -> bool {
        self.element(role).is_some_and(|element| element.is_nillable && element.fixed().is_none())
    }

    pub(super) fn has_content(&self, definition: usize) -> bool {
        self.costs[definition].is_finite()
    }

    /// The elements in the smallest valid element of a variant.
    pub(super) fn variant_cost(&self, role: Role, definition: usize) -> f64 {
        1.0 + if self.may_be_nil(role) { 0.0 } else { self.costs[definition] }
    }

    /// Whether being nil makes an element smaller. In a recursive type it may be the only way to end.
    pub(super) fn is_smaller_nil(&self, role: Role, definition: usize) -> bool {
        self.may_be_nil(role) && self.costs[definition] > 0.0
    }

    pub(super) fn cost(&self, role: Role) -> f64 {
        match self.resolve(role, None) {
            Some(definition) => self.variant_cost(role, definition),
            None => self
                .variants(role)
                .iter()
                .map(|&(_, definition)| self.variant_cost(role, definition))
                .fold(f64::INFINITY, f64::min),
        }
    }

    fn wildcard_cost(&self, Wildcard { namespaces, process }: &Wildcard) -> f64 {
        match self.cost(Role::Undeclared(*process)) {
            cost if cost.is_finite() && namespaces.meets(namespaces) => cost,
            _ => self
                .globals
                .iter()
                .filter(|(label, _)| namespaces.contains(label.0))
                .map(|&(_, element)| self.cost(Role::Declared(element)))
                .fold(f64::INFINITY, f64::min),
        }
    }

    pub(super) fn leaf_cost(&self, model: usize, leaf: usize) -> f64 {
        match &self.grammar.models[model].leaves[leaf] {
            Leaf::Element(_) => self.members[model][leaf]
                .iter()
                .map(|&(_, element)| self.cost(Role::Declared(element)))
                .fold(f64::INFINITY, f64::min),
            Leaf::Wildcard(wildcard) => self.wildcard_cost(wildcard),
        }
    }

    /// A finite cost stays finite, however large.
    pub(super) fn particle_cost(&self, model: usize, particle: &Particle<usize>) -> f64 {
        if particle.min == 0 {
            return 0.0;
        }
        let round = self.round_cost(model, particle);
        if round.is_finite() { (round * particle.min as f64).min(1e200) } else { round }
    }

    pub(super) fn round_cost(&self, model: usize, particle: &Particle<usize>) -> f64 {
        let costs = particle.children().iter().map(|child| self.particle_cost(model, child));
        match particle.term {
            Term::Leaf(leaf) => self.leaf_cost(model, leaf),
            Term::Group(Operator::Choice, _) => costs.fold(f64::INFINITY, f64::min),
            Term::Group(..) => costs.sum(),
        }
    }
}
