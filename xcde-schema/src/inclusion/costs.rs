//! The *cost* of something in a schema is the number of elements in its smallest valid instance. Costs keep a
//! witness small, and an infinite one marks what can never occur, such as a type that recurses without end.

use super::side::{Role, Side, Variant};
use crate::budget::{Budget, OverBudget};
use crate::ids::{DefinitionId, ModelId};
use crate::model::{Leaf, Particle, Term};
use crate::names::Wildcard;
use crate::types::Operator;

/// Finite costs stop here, far enough below the greatest `f64` that sums of them stay finite.
const MAX_FINITE_COST: f64 = 1e200;

fn least(costs: impl Iterator<Item = f64>) -> f64 {
    costs.fold(f64::INFINITY, f64::min)
}

impl<'a> Side<'a> {
    /// Works out the costs of contents, by lowering them until none changes. Simple types are all taken to
    /// have a value, which can only make this schema seem to allow more; a witness is validated anyway.
    pub(super) fn find_costs(&mut self, budget: &mut Budget) -> Result<(), OverBudget> {
        let mut order = Vec::from_iter((0..self.content_costs.len()).map(DefinitionId));
        loop {
            let mut has_changed = false;
            for &definition in &order {
                let cost = self.model_cost(self.model(None, definition), budget)?;
                has_changed |= cost < self.content_costs[definition.0];
                self.content_costs[definition.0] = cost;
            }
            if !has_changed {
                return Ok(());
            }
            // A chain of types then settles at once, whichever way it runs.
            order.reverse();
        }
    }

    fn model_cost(&self, id: ModelId, budget: &mut Budget) -> Result<f64, OverBudget> {
        let model = &self.grammar[id];
        // Each wildcard may have to try every global element.
        let steps = 1 + model.by_name.len() + model.wildcards().count() * self.globals.len();
        budget.afford(steps as u64)?;
        Ok(model.particle.as_ref().map_or(f64::INFINITY, |particle| self.particle_cost(id, particle)))
    }

    /// Whether some finite content is valid.
    pub(super) fn has_content(&self, definition: DefinitionId) -> bool {
        self.content_costs[definition.0].is_finite()
    }

    /// Whether being nil makes an element smaller. In a recursive type it may be the only way to end.
    pub(super) fn is_smaller_nil(&self, role: Role, definition: DefinitionId) -> bool {
        self.may_be_nil(role) && self.content_costs[definition.0] > 0.0
    }

    pub(super) fn variant_cost(&self, role: Role, variant: Variant<'_>) -> f64 {
        let content = if self.may_be_nil(role) { 0.0 } else { self.content_costs[variant.definition.0] };
        1.0 + content
    }

    /// The one without `xsi:type` if there is one, and else the cheapest.
    pub(super) fn preferred_variant(&self, role: Role) -> Option<Variant<'a>> {
        if let Some(plain) = self.variant(role, None) {
            return Some(plain);
        }
        let cost = |variant: &Variant<'_>| self.variant_cost(role, *variant);
        self.variants(role).iter().copied().min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    pub(super) fn role_cost(&self, role: Role) -> f64 {
        self.preferred_variant(role).map_or(f64::INFINITY, |variant| self.variant_cost(role, variant))
    }

    fn wildcard_cost(&self, wildcard: &Wildcard) -> f64 {
        let of_stranger = self.role_cost(Role::Undeclared(wildcard.process));
        if of_stranger.is_finite() && !wildcard.namespaces.is_empty() {
            return of_stranger;
        }
        let matched =
            self.globals.iter().filter(|global| wildcard.namespaces.contains(global.label.namespace));
        least(matched.map(|global| self.role_cost(Role::Declared(global.element))))
    }

    pub(super) fn leaf_cost(&self, model: ModelId, leaf: usize) -> f64 {
        match &self.grammar[model].leaves[leaf] {
            Leaf::Element(_) => least(
                self.members(model, leaf).iter().map(|member| self.role_cost(Role::Declared(member.element))),
            ),
            Leaf::Wildcard(wildcard) => self.wildcard_cost(wildcard),
        }
    }

    pub(super) fn particle_cost(&self, model: ModelId, particle: &Particle<usize>) -> f64 {
        if particle.min == 0 {
            return 0.0;
        }
        let of_children = particle.children().iter().map(|child| self.particle_cost(model, child));
        let of_round = match particle.term {
            Term::Leaf(leaf) => self.leaf_cost(model, leaf),
            Term::Group(Operator::Choice, _) => least(of_children),
            Term::Group(..) => of_children.sum(),
        };
        if of_round.is_finite() { (of_round * particle.min as f64).min(MAX_FINITE_COST) } else { of_round }
    }
}
