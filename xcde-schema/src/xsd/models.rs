//! Compiling the content models, once it is known which elements may stand in for which. [`StandIns`] finds
//! those.

use super::compiler::{Compiler, MAX_SIZE, PendingModel};
use super::elements::Substitutions;
use crate::error::Result;
use crate::grammar::{Element, Grammar, Ways};
use crate::ids::ElementId;
use crate::model::{Model, Particle, Term};
use crate::names::Name;
use crate::types::Operator;

impl Compiler<'_> {
    pub(super) fn add_models(&mut self, substitutions: &Substitutions) -> Result<()> {
        for PendingModel { particle, node } in std::mem::take(&mut self.pending_models) {
            let Some(node) = node else { continue };
            let mut stand_ins = StandIns { grammar: &self.grammar, substitutions, work: 0 };
            let model = Model::new(&particle, &self.grammar.names, |head| stand_ins.of(head));
            self.charge(node, stand_ins.work)?;
            if model.particle.as_ref().is_some_and(has_misplaced_all) {
                let message = "xs:all must be a whole content model, occur at most once, and hold no \
                               sequence or choice";
                return Err(node.error(message));
            }
            self.grammar.models.push(model);
        }
        Ok(())
    }
}

struct StandIns<'a> {
    grammar: &'a Grammar,
    substitutions: &'a Substitutions,
    /// Once it passes the size that a schema may have, the answers are cut short and the model must be
    /// refused.
    work: usize,
}

impl StandIns<'_> {
    /// An element and the members of its substitution group that it lets stand in for it. Abstract ones are
    /// among them, so that the validator can say what is wrong.
    fn of(&mut self, head: ElementId) -> Vec<(Name, ElementId)> {
        let grammar = self.grammar;
        let mut found = vec![(grammar[head].name, head)];
        if grammar[head].blocked.meets(Ways::SUBSTITUTION) || self.work > MAX_SIZE {
            return found;
        }
        let mut waiting = self.direct_members(head).to_vec();
        while let Some(member) = waiting.pop()
            && self.work <= MAX_SIZE
        {
            if self.may_stand_in(&grammar[member], &grammar[head]) {
                found.push((grammar[member].name, member));
            }
            waiting.extend(self.direct_members(member));
        }
        found
    }

    fn direct_members(&self, head: ElementId) -> &[ElementId] {
        self.substitutions.get(&head).map_or(&[], Vec::as_slice)
    }

    /// Its type must be derived from the head's, in no way that the head, its type or a type in between
    /// blocks.
    fn may_stand_in(&mut self, member: &Element, head: &Element) -> bool {
        let grammar = self.grammar;
        let mut blocked = head.blocked | grammar[head.definition].blocked;
        let ancestors = grammar.ancestry(member.definition).map(|derivation| derivation.base);
        self.work += 1;
        for between in ancestors.take_while(|&ancestor| ancestor != head.definition).skip(1) {
            blocked |= grammar[between].blocked;
            self.work += 1;
        }
        grammar.derives(member.definition, head.definition, blocked)
    }
}

fn has_misplaced_all(model: &Particle<usize>) -> bool {
    match &model.term {
        Term::Group(Operator::Interleave, members) => {
            model.max != 1 || members.iter().any(|member| matches!(member.term, Term::Group(..)))
        }
        _ => has_all(model),
    }
}

fn has_all(particle: &Particle<usize>) -> bool {
    matches!(particle.term, Term::Group(Operator::Interleave, _)) || particle.children().iter().any(has_all)
}
