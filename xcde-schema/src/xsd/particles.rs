//! The particles of a content model, and `xs:group`.

use std::sync::Arc;

use super::compiler::Compiler;
use super::library::Sort;
use super::node::Node;
use super::properties::wildcard;
use super::tag::{IDENTITIES, MODELS, TYPES, Tag};
use crate::error::Result;
use crate::ids::ElementId;
use crate::model::{Leaf, MAX_DEPTH, Particle, Term, too_deep};
use crate::stack::deep;
use crate::types::{Operator, UNBOUNDED};
use crate::wording::quoted;

/// It stands for any greater bound too. No document has that many elements, so the exact number cannot
/// matter.
const MAX_OCCURS: u64 = UNBOUNDED - 1;

fn occurs(node: &Node, name: &str) -> Result<u64> {
    let text = node.get(name).unwrap_or("1");
    let unsigned = text.strip_prefix('+').unwrap_or(text);
    if unsigned == "unbounded" && name == "maxOccurs" {
        return Ok(UNBOUNDED);
    }
    if unsigned.is_empty() || !unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(node.error(format!("`{name}` must be a whole number, not {}", quoted(text))));
    }
    Ok(unsigned.parse().unwrap_or(MAX_OCCURS).min(MAX_OCCURS))
}

impl<'a> Compiler<'a> {
    pub(super) fn particle(&mut self, node: &'a Node) -> Result<Particle<Leaf>> {
        let min = occurs(node, "minOccurs")?;
        let max = occurs(node, "maxOccurs")?;
        if min > max {
            return Err(node.error(format!("minOccurs, {min}, is greater than maxOccurs, {max}")));
        }
        let term = match node.tag {
            Tag::Element => Term::Leaf(Leaf::Element(self.element_in_model(node)?)),
            Tag::Any => Term::Leaf(Leaf::Wildcard(Arc::new(wildcard(node)?))),
            Tag::Group => {
                node.forbid(MODELS)?;
                let group = self.library.find(node, Sort::Group, node.required("ref")?)?;
                self.group(group)?.term
            }
            Tag::All => Term::Group(Operator::Interleave, self.members(node)?),
            Tag::Choice => Term::Group(Operator::Choice, self.members(node)?),
            Tag::Sequence => Term::Group(Operator::Sequence, self.members(node)?),
            _ => return Err(node.misplaced()),
        };
        Ok(Particle { min, max, term })
    }

    fn members(&mut self, group: &'a Node) -> Result<Vec<Particle<Leaf>>> {
        group.children.iter().map(|child| deep(|| self.particle(child))).collect()
    }

    /// A local declaration, or a reference to a global one.
    fn element_in_model(&mut self, node: &'a Node) -> Result<ElementId> {
        let Some(written) = node.get("ref") else { return self.element(node) };
        node.forbid(&[TYPES, IDENTITIES].concat())?;
        self.element(self.library.find(node, Sort::Element, written)?)
    }

    /// Each use of a group is a copy, and is charged for.
    pub(super) fn group(&mut self, node: &'a Node) -> Result<Particle<Leaf>> {
        if !self.groups.contains_key(&node.id()) {
            let inner = node.only(MODELS)?;
            let inner = inner.ok_or_else(|| node.error("xs:group needs xs:sequence, xs:choice or xs:all"))?;
            let particle = self.make(node, |this| this.particle(inner))?;
            self.groups.insert(node.id(), particle);
        }
        let particle = self.groups[&node.id()].clone();
        self.charge_particle(node, &particle)?;
        Ok(particle)
    }

    /// It also refuses one that is too deep.
    pub(super) fn charge_particle(&mut self, node: &Node, particle: &Particle<Leaf>) -> Result<()> {
        if particle.depth() > MAX_DEPTH {
            return Err(node.error(too_deep()));
        }
        self.charge(node, particle.size())
    }
}
