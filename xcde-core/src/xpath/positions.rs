//! Predicates that depend on position, which have to see each context node's own list of nodes.

use foldhash::HashMap;

use super::ast::{Axis, Form, Id, Step};
use super::evaluator::{Context, Evaluator};
use super::join::each_below;
use super::node::{Key, Node, NodeKind, place_in};
use super::steps::Pairs;
use crate::error::Result;

/// Indexes in the step's nodes, in the order of the axis.
type Group<'a> = &'a mut dyn DoubleEndedIterator<Item = usize>;

/// Some predicates, applied to one group after another.
struct Chooser<'a> {
    nodes: &'a [Node],
    /// Each with its verdict on every node, if position does not matter to it.
    predicates: Vec<(Id, Option<Vec<bool>>)>,
    chosen: Pairs,
}

impl Evaluator<'_> {
    fn chooser<'n>(&mut self, nodes: &'n [Node], predicates: &[Id]) -> Result<Chooser<'n>> {
        let mut with_mask = |&id: &Id| {
            Ok((id, (!self.parts[id].is_positional()).then(|| self.verdicts(id, nodes)).transpose()?))
        };
        Ok(Chooser {
            nodes,
            predicates: predicates.iter().map(&mut with_mask).collect::<Result<_>>()?,
            chosen: Vec::new(),
        })
    }

    fn choose(&mut self, chooser: &mut Chooser<'_>, owner: usize, group: Group<'_>) -> Result<()> {
        // A number or last() picks one node without a look at the rest.
        let (mut members, done): (Vec<usize>, usize) = match self.parts[chooser.predicates[0].0].form {
            Form::Number(place) => (
                (place >= 1.0 && place.fract() == 0.0)
                    .then(|| group.nth(place as usize - 1))
                    .flatten()
                    .into_iter()
                    .collect(),
                1,
            ),
            Form::Call("last", _) => (group.next_back().into_iter().collect(), 1),
            _ => (group.collect(), 0),
        };
        self.charge(16 + members.len(), size_of_val(&chooser.chosen[..]))?;
        for (id, mask) in &chooser.predicates[done..] {
            let size = members.len();
            let mut kept = Vec::new();
            for (position, index) in (1..).zip(members) {
                let holds = match mask {
                    Some(mask) => mask[index],
                    None => self.holds(*id, Context { node: chooser.nodes[index], position, size })?,
                };
                kept.extend(holds.then_some(index));
            }
            members = kept;
        }
        chooser.chosen.extend(members.into_iter().map(|index| (owner, chooser.nodes[index])));
        Ok(())
    }

    /// Applies predicates to a set as one list in document order.
    pub(super) fn filter_in_order(&mut self, mut set: Vec<Node>, predicates: &[Id]) -> Result<Vec<Node>> {
        for &id in predicates {
            set = if self.parts[id].is_positional() {
                let mut chooser = self.chooser(&set, &[id])?;
                self.choose(&mut chooser, 0, &mut (0..set.len()))?;
                chooser.chosen.into_iter().map(|(_, node)| node).collect()
            } else {
                self.filter(set, &[id])?
            };
        }
        Ok(set)
    }

    /// `nodes` is what the step reaches from all of `from`, by its axis or by `pairs`.
    pub(super) fn by_position(
        &mut self,
        from: &[Node],
        step: &Step,
        nodes: &[Node],
        pairs: Option<Pairs>,
        predicates: &[Id],
    ) -> Result<Pairs> {
        let mut chooser = self.chooser(nodes, predicates)?;
        let after = |key: Key| nodes.partition_point(|node| node.key() <= key);
        let mut listed: Vec<(usize, usize)> = Vec::new();
        match (step.axis, pairs) {
            (_, Some(pairs)) => {
                listed.extend(pairs.iter().filter_map(|(owner, node)| Some((*owner, place_in(nodes, node)?))))
            }
            _ if step.among_siblings => {
                let families = self.families(nodes)?.into_iter().enumerate();
                // Only the grouping matters here, and no two parents but the root and its element share a start.
                listed.extend(families.map(|(index, (_, parent))| {
                    (parent.map_or(0, |(start, order)| 2 * start as usize + order as usize), index)
                }));
            }
            (Axis::Child | Axis::Attribute | Axis::Namespace, _) => {
                each_below(from, nodes, |index, above| {
                    listed.extend(above.last().map(|&owner| (owner, index)))
                })
            }
            (Axis::Itself | Axis::SelfAttribute, _) => listed.extend(
                from.iter().enumerate().filter_map(|(owner, node)| Some((owner, place_in(nodes, node)?))),
            ),
            (Axis::Parent | Axis::ParentAttribute, _) => each_below(nodes, from, |owner, above| {
                let is_parent = |&&index: &&usize| {
                    nodes[index].depth + 1 == from[owner].depth
                        && (step.axis == Axis::Parent || from[owner].kind == NodeKind::Attribute)
                };
                listed.extend(above.last().filter(is_parent).map(|&index| (owner, index)));
            }),
            (Axis::Ancestor | Axis::AncestorOrSelf, _) => {
                let mut outcome = Ok(());
                each_below(nodes, from, |owner, above| {
                    let itself = place_in(nodes, &from[owner]).filter(|_| step.axis == Axis::AncestorOrSelf);
                    if outcome.is_ok() {
                        outcome = self.choose(
                            &mut chooser,
                            owner,
                            &mut itself.into_iter().chain(above.iter().rev().copied()),
                        );
                    }
                });
                outcome?;
            }
            (Axis::FollowingSibling | Axis::PrecedingSibling, _) => {
                let mut children: HashMap<Option<Key>, Vec<usize>> = HashMap::default();
                self.families(nodes)?
                    .into_iter()
                    .enumerate()
                    .for_each(|(index, (_, parent))| children.entry(parent).or_default().push(index));
                for (owner, (key, parent)) in self.families(from)?.into_iter().enumerate() {
                    let Some(siblings) = children.get(&parent) else { continue };
                    match step.axis {
                        Axis::FollowingSibling => self.choose(
                            &mut chooser,
                            owner,
                            &mut siblings[siblings.partition_point(|&index| nodes[index].key() <= key)..]
                                .iter()
                                .copied(),
                        ),
                        _ => self.choose(
                            &mut chooser,
                            owner,
                            &mut siblings[..siblings.partition_point(|&index| nodes[index].key() < key)]
                                .iter()
                                .rev()
                                .copied(),
                        ),
                    }?;
                }
            }
            (axis, _) => {
                for (owner, node) in from.iter().enumerate() {
                    let itself = place_in(nodes, node).filter(|_| axis == Axis::DescendantOrSelf);
                    let below = (after(node.key())..after(node.last_key()))
                        .filter(|&index| !nodes[index].is_attached());
                    match axis {
                        Axis::Following => {
                            self.choose(&mut chooser, owner, &mut (after(node.last_key())..nodes.len()))
                        }
                        Axis::Preceding => self.choose(
                            &mut chooser,
                            owner,
                            &mut (0..after(node.key()))
                                .rev()
                                .filter(|&index| nodes[index].last_key() < node.key()),
                        ),
                        _ => self.choose(&mut chooser, owner, &mut itself.into_iter().chain(below)),
                    }?;
                }
            }
        }
        listed.sort_unstable();
        listed.dedup();
        for group in listed.chunk_by(|a, b| a.0 == b.0) {
            self.choose(&mut chooser, group[0].0, &mut group.iter().map(|&(_, index)| index))?;
        }
        Ok(chooser.chosen)
    }
}
