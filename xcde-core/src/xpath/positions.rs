//! Predicates that depend on position, which have to see each context node's own list of nodes.
//!
//! A step has fetched one set for all its context nodes. Each one's list, its [`Group`], is picked out of
//! that set, and a [`Chooser`] applies the predicates to one group after another.

use foldhash::HashMap;

use super::ast::{Form, PartId, Step};
use super::axis::Axis;
use super::evaluator::{Context, Evaluator};
use super::join::Ancestry;
use super::node::{Key, Link, Node, NodeKind, count_up_to, index_in};
use super::signatures::Function;
use crate::error::Result;

/// The budget's units of work for a group, besides one for each member, so that many small groups count too.
const UNITS_PER_GROUP: usize = 16;

/// Indexes in the step's nodes, in the order of the axis. It is lazy, so that `[1]` and `[last()]` cost
/// little however long it is.
type Group<'a> = &'a mut dyn DoubleEndedIterator<Item = usize>;

/// One of the step's nodes, in one group. Members sort by group, and then in document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    /// The index of the context node whose group it is.
    source: usize,
    index: usize,
}

struct Predicate {
    id: PartId,
    /// Its verdict on each of the step's nodes, if position does not matter to it.
    verdicts: Option<Vec<bool>>,
}

struct Chooser<'a> {
    nodes: &'a [Node],
    /// There is at least one.
    predicates: Vec<Predicate>,
    chosen: Vec<Link>,
}

impl Evaluator<'_> {
    /// Applies predicates to a set as one list in document order.
    pub(super) fn filter_in_order(&mut self, mut set: Vec<Node>, predicates: &[PartId]) -> Result<Vec<Node>> {
        for &id in predicates {
            set = if self.parts[id].is_positional() {
                let mut chooser = self.chooser(&set, &[id])?;
                self.choose(&mut chooser, 0, &mut (0..set.len()))?;
                chooser.chosen.into_iter().map(|link| link.target).collect()
            } else {
                self.filter(set, &[id])?
            };
        }
        Ok(set)
    }

    /// Links each of `from` to the nodes of its own list that pass some predicates. `nodes` is what the step
    /// reaches from all of them, and `links` says how, on an axis that follows links.
    pub(super) fn by_position(
        &mut self,
        from: &[Node],
        step: &Step,
        nodes: &[Node],
        links: Vec<Link>,
        predicates: &[PartId],
    ) -> Result<Vec<Link>> {
        let mut chooser = self.chooser(nodes, predicates)?;
        let mut shared = Vec::new();
        for predicate in chooser.predicates.iter().filter(|predicate| predicate.verdicts.is_none()) {
            shared.append(&mut self.share_paths(predicate.id, nodes)?);
        }
        let axis = step.axis;
        match axis {
            // On these axes the groups are small enough to be listed in full.
            Axis::Itself | Axis::SelfAttribute => self.choose_listed(&mut chooser, selves(from, nodes))?,
            Axis::Child | Axis::Attribute | Axis::Namespace => {
                self.choose_listed(&mut chooser, children(from, nodes))?;
            }
            Axis::Parent => self.choose_listed(&mut chooser, parents(from, nodes))?,
            Axis::ParentAttribute => {
                let mut members = parents(from, nodes);
                members.retain(|member| from[member.source].kind == NodeKind::Attribute);
                self.choose_listed(&mut chooser, members)?;
            }
            Axis::Id
            | Axis::IdInverse
            | Axis::Next
            | Axis::Previous
            | Axis::NextSibling
            | Axis::PreviousSibling => {
                self.choose_listed(&mut chooser, linked(&links, nodes))?;
            }
            Axis::Descendant if step.among_siblings => {
                let members = self.grouped_by_parent(nodes)?;
                self.choose_listed(&mut chooser, members)?;
            }
            // On these they overlap, and listing them would be quadratic.
            Axis::Descendant | Axis::DescendantOrSelf => self.choose_descendants(&mut chooser, from, axis)?,
            Axis::Ancestor | Axis::AncestorOrSelf => self.choose_ancestors(&mut chooser, from, axis)?,
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                self.choose_siblings(&mut chooser, from, axis)?
            }
            Axis::Following => self.choose_following(&mut chooser, from)?,
            Axis::Preceding => self.choose_preceding(&mut chooser, from)?,
        }
        self.unshare_paths(shared);
        Ok(chooser.chosen)
    }

    fn chooser<'n>(&mut self, nodes: &'n [Node], ids: &[PartId]) -> Result<Chooser<'n>> {
        let mut predicates = Vec::new();
        for &id in ids {
            let verdicts =
                if self.parts[id].is_positional() { None } else { Some(self.verdicts(id, nodes)?) };
            predicates.push(Predicate { id, verdicts });
        }
        Ok(Chooser { nodes, predicates, chosen: Vec::new() })
    }

    /// Applies the predicates to the group of the context node with the index `source`.
    fn choose(&mut self, chooser: &mut Chooser<'_>, source: usize, group: Group<'_>) -> Result<()> {
        // A number or last() picks one node without a look at the rest.
        let all = &chooser.predicates[..];
        let (mut members, remaining) = match self.parts[all[0].id].form {
            Form::Number(position) => (Vec::from_iter(at_position(group, position)), &all[1..]),
            Form::Call(Function::Last, _) => (Vec::from_iter(group.next_back()), &all[1..]),
            _ => (group.collect(), all),
        };
        self.charge(UNITS_PER_GROUP + members.len(), size_of_val(&chooser.chosen[..]))?;

        for predicate in remaining {
            let size = members.len();
            let mut kept = Vec::new();
            for (position, index) in (1..).zip(members) {
                let holds = match &predicate.verdicts {
                    Some(verdicts) => verdicts[index],
                    None => {
                        self.holds(predicate.id, Context { node: chooser.nodes[index], position, size })?
                    }
                };
                if holds {
                    kept.push(index);
                }
            }
            members = kept;
        }
        chooser.chosen.extend(members.into_iter().map(|index| Link { source, target: chooser.nodes[index] }));
        Ok(())
    }

    /// The members may come in any order, and more than once.
    fn choose_listed(&mut self, chooser: &mut Chooser<'_>, mut members: Vec<Member>) -> Result<()> {
        members.sort_unstable();
        members.dedup();
        for group in members.chunk_by(|a, b| a.source == b.source) {
            self.choose(chooser, group[0].source, &mut group.iter().map(|member| member.index))?;
        }
        Ok(())
    }

    /// For `//child`. The parents are not among the context nodes, so each group's `source` is only a number
    /// that tells it from the others.
    fn grouped_by_parent(&self, nodes: &[Node]) -> Result<Vec<Member>> {
        let mut members = Vec::with_capacity(nodes.len());
        for (index, family) in self.tree.families(nodes)?.into_iter().enumerate() {
            // A parent's order is 0 for the root and 1 for an element, so it fits in the lowest bit.
            let source = family.parent.map_or(0, |(start, order)| 2 * start as usize + order as usize);
            members.push(Member { source, index });
        }
        Ok(members)
    }

    fn choose_descendants(&mut self, chooser: &mut Chooser<'_>, from: &[Node], axis: Axis) -> Result<()> {
        let nodes = chooser.nodes;
        for (source, node) in from.iter().enumerate() {
            let itself = if axis == Axis::DescendantOrSelf { index_in(nodes, node) } else { None };
            let inside = count_up_to(nodes, node.key())..count_up_to(nodes, node.last_key());
            // An attribute can be among the nodes as the self of another context node.
            let below = inside.filter(|&index| !nodes[index].is_attached());
            self.choose(chooser, source, &mut itself.into_iter().chain(below))?;
        }
        Ok(())
    }

    fn choose_ancestors(&mut self, chooser: &mut Chooser<'_>, from: &[Node], axis: Axis) -> Result<()> {
        let nodes = chooser.nodes;
        let mut ancestry = Ancestry::new(nodes);
        for (source, node) in from.iter().enumerate() {
            let itself = if axis == Axis::AncestorOrSelf { index_in(nodes, node) } else { None };
            let nearest_first = ancestry.ancestors_of(node).iter().rev().copied();
            self.choose(chooser, source, &mut itself.into_iter().chain(nearest_first))?;
        }
        Ok(())
    }

    fn choose_siblings(&mut self, chooser: &mut Chooser<'_>, from: &[Node], axis: Axis) -> Result<()> {
        let nodes = chooser.nodes;
        let mut by_parent: HashMap<Option<Key>, Vec<usize>> = HashMap::default();
        for (index, family) in self.tree.families(nodes)?.into_iter().enumerate() {
            by_parent.entry(family.parent).or_default().push(index);
        }
        for (source, family) in self.tree.families(from)?.into_iter().enumerate() {
            let Some(siblings) = by_parent.get(&family.parent) else { continue };
            if axis == Axis::FollowingSibling {
                let start = siblings.partition_point(|&index| nodes[index].key() <= family.key);
                self.choose(chooser, source, &mut siblings[start..].iter().copied())?;
            } else {
                let end = siblings.partition_point(|&index| nodes[index].key() < family.key);
                self.choose(chooser, source, &mut siblings[..end].iter().rev().copied())?;
            }
        }
        Ok(())
    }

    fn choose_following(&mut self, chooser: &mut Chooser<'_>, from: &[Node]) -> Result<()> {
        let nodes = chooser.nodes;
        for (source, node) in from.iter().enumerate() {
            let mut later = count_up_to(nodes, node.last_key())..nodes.len();
            self.choose(chooser, source, &mut later)?;
        }
        Ok(())
    }

    fn choose_preceding(&mut self, chooser: &mut Chooser<'_>, from: &[Node]) -> Result<()> {
        let nodes = chooser.nodes;
        for (source, node) in from.iter().enumerate() {
            let started = 0..count_up_to(nodes, node.key());
            // Those that have not ended are the node itself and its ancestors.
            let mut ended = started.rev().filter(|&index| nodes[index].last_key() < node.key());
            self.choose(chooser, source, &mut ended)?;
        }
        Ok(())
    }
}

/// Positions count from 1, and only a whole number is one.
fn at_position(group: Group<'_>, position: f64) -> Option<usize> {
    if position >= 1.0 && position.fract() == 0.0 { group.nth(position as usize - 1) } else { None }
}

fn selves(from: &[Node], nodes: &[Node]) -> Vec<Member> {
    let mut members = Vec::new();
    for (source, node) in from.iter().enumerate() {
        if let Some(index) = index_in(nodes, node) {
            members.push(Member { source, index });
        }
    }
    members
}

fn children(from: &[Node], nodes: &[Node]) -> Vec<Member> {
    let mut ancestry = Ancestry::new(from);
    let mut members = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        if let Some(source) = ancestry.parent_of(node) {
            members.push(Member { source, index });
        }
    }
    members
}

fn parents(from: &[Node], nodes: &[Node]) -> Vec<Member> {
    let mut members = children(nodes, from);
    for member in &mut members {
        std::mem::swap(&mut member.source, &mut member.index);
    }
    members
}

fn linked(links: &[Link], nodes: &[Node]) -> Vec<Member> {
    let mut members = Vec::new();
    for link in links {
        if let Some(index) = index_in(nodes, &link.target) {
            members.push(Member { source: link.source, index });
        }
    }
    members
}
