//! The axes that follow a link from each node: references by ID, and the neighbouring element.

use std::rc::Rc;

use foldhash::HashMap;

use super::ast::Axis;
use super::evaluator::Evaluator;
use super::node::{Key, Node, NodeKind, place_in};
use super::steps::Pairs;
use super::value::is_space;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::search::KeyUnion;
use crate::text::matcher::KeyRange;
use crate::units::Rank;

/// Whether an attribute is an ID or refers to some.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Id,
    Reference,
}

/// For each attribute name of a role, the elements on which it has it: `None` for all.
type Declared = HashMap<String, Option<Vec<String>>>;

#[derive(Default)]
pub(super) struct Links {
    declared: HashMap<Role, Rc<Declared>>,
    /// By ID, the elements that have it or that mention it, in order.
    owners: HashMap<Role, Rc<HashMap<String, Vec<Node>>>>,
    /// Every element.
    elements: Option<Rc<Vec<Node>>>,
}

impl Evaluator<'_> {
    fn declared(&mut self, role: Role) -> Result<Rc<Declared>> {
        if !self.links.declared.contains_key(&role) {
            let (given, keywords) = match role {
                Role::Id => (&self.options.id_attributes, &["ID"][..]),
                Role::Reference => (&self.options.reference_attributes, &["IDREF", "IDREFS"][..]),
            };
            let everywhere = given.iter().cloned().chain((role == Role::Id).then(|| "xml:id".into()));
            let mut declared: Declared = everywhere.map(|name| (name, None)).collect();
            for typed in self
                .tree
                .document
                .attribute_types()?
                .into_iter()
                .filter(|typed| keywords.contains(&&*typed.keyword))
            {
                declared
                    .entry(typed.attribute)
                    .or_insert(Some(Vec::new()))
                    .iter_mut()
                    .for_each(|elements| elements.push(typed.element.clone()));
            }
            self.links.declared.insert(role, Rc::new(declared));
        }
        Ok(self.links.declared[&role].clone())
    }

    /// The IDs in an attribute, if it has this role on its element.
    fn ids_in(&mut self, role: Role, attribute: u32, element: u32) -> Result<Vec<String>> {
        let declared = self.declared(role)?;
        let options = self.options;
        let element = self.tree.walker.reader.token(Rank(element))?.to_owned();
        let (name, value) = self.tree.attribute(attribute)?;
        if !declared
            .get(name)
            .is_some_and(|elements| elements.as_ref().is_none_or(|elements| elements.contains(&element)))
        {
            return Ok(Vec::new());
        }
        let is_pointer =
            role == Role::Reference && options.reference_attributes.iter().any(|given| given == name);
        let tokens = value.split(is_space).filter(|token| !token.is_empty());
        Ok(tokens
            .map(|token| token.strip_prefix('#').filter(|_| is_pointer).unwrap_or(token).to_owned())
            .collect())
    }

    fn owners(&mut self, role: Role) -> Result<Rc<HashMap<String, Vec<Node>>>> {
        if !self.links.owners.contains_key(&role) {
            let document = self.tree.document;
            let root = self.tree.root;
            let mut uses = Vec::new();
            for name in self.declared(role)?.keys() {
                for rank in document.find(Kind::Attribute, &KeyRange::of_attribute(name, None), |_| true)? {
                    uses.extend(
                        KeyUnion::new(document, &[rank])?
                            .keys_in(root.start..root.end)?
                            .into_iter()
                            .map(|start| (start, rank)),
                    );
                }
            }
            uses.sort_unstable();
            let (elements, mut owners) = (
                self.tree.elements_at(uses.iter().map(|&(start, _)| start))?,
                HashMap::<String, Vec<Node>>::default(),
            );
            for (start, rank) in uses {
                let Some(&element) = elements.get(elements.partition_point(|element| element.start < start))
                else {
                    continue;
                };
                for id in self.ids_in(role, rank, element.rank)? {
                    // Of two elements with one ID, only the first has it.
                    let known = owners.entry(id).or_default();
                    known.extend((role == Role::Reference || known.is_empty()).then_some(element));
                }
            }
            self.links.owners.insert(role, Rc::new(owners));
        }
        Ok(self.links.owners[&role].clone())
    }

    /// The elements with the IDs in a text. With `is_pointer`, a leading `#` is dropped.
    pub(super) fn identified(&mut self, text: &str, is_pointer: bool) -> Result<Vec<Node>> {
        let owners = self.owners(Role::Id)?;
        let ids =
            text.split(is_space).map(|token| token.strip_prefix('#').filter(|_| is_pointer).unwrap_or(token));
        Ok(ids.filter_map(|id| owners.get(id)).flatten().copied().collect())
    }

    /// What each node of a set leads to, if the axis is one of ours.
    pub(super) fn follow(&mut self, from: &[Node], axis: Axis) -> Result<Option<Pairs>> {
        let (held, sought) = match axis {
            Axis::Id => (Role::Reference, Role::Id),
            Axis::IdInverse => (Role::Id, Role::Reference),
            Axis::Next | Axis::Previous | Axis::NextSibling | Axis::PreviousSibling => {
                return self.neighbours(from, axis).map(Some);
            }
            _ => return Ok(None),
        };
        let owners = self.owners(sought)?;
        let mut pairs = Vec::new();
        for (index, (node, parent)) in from.iter().zip(self.tree.parents(from)?).enumerate() {
            if let (NodeKind::Attribute, Some(element)) = (node.kind, parent) {
                let ids = self.ids_in(held, node.rank, element.rank)?;
                pairs.extend(
                    ids.iter().filter_map(|id| owners.get(id)).flatten().map(|&target| (index, target)),
                );
            }
        }
        Ok(Some(pairs))
    }

    fn neighbours(&mut self, from: &[Node], axis: Axis) -> Result<Pairs> {
        let root = self.tree.root;
        if self.links.elements.is_none() {
            let names = self.tree.document.find(Kind::Tag, &KeyRange::ALL, |_| true)?;
            self.links.elements = Some(Rc::new(self.tree.elements(
                &names,
                std::slice::from_ref(&(root.start..root.end)),
                None,
            )?));
        }
        let elements = self.links.elements.clone().unwrap_or_default();
        let after = |key: Key| elements.partition_point(|element| element.key() <= key);
        let mut pairs: Pairs = Vec::new();
        if matches!(axis, Axis::Next | Axis::NextSibling) {
            pairs.extend(
                from.iter()
                    .enumerate()
                    .filter_map(|(index, node)| Some((index, *elements.get(after(node.last_key()))?))),
            );
        } else {
            // Of the elements that have ended: the one that started last, and the one that ended last.
            let (mut open, mut next, mut latest, mut closed): (Vec<Node>, usize, Option<Node>, Option<Node>) =
                Default::default();
            for (index, node) in from.iter().enumerate() {
                let end = after(node.key()).max(next);
                for passing in elements[next..end].iter().map(Some).chain([None]) {
                    while let Some(ended) = open.pop_if(|top| top.last_key() < passing.unwrap_or(node).key())
                    {
                        (closed, latest) =
                            (Some(ended), latest.filter(|latest| latest.start > ended.start).or(Some(ended)));
                    }
                    open.extend(passing);
                }
                next = end;
                pairs.extend(
                    if axis == Axis::Previous { latest } else { closed }.map(|target| (index, target)),
                );
            }
        }
        if matches!(axis, Axis::NextSibling | Axis::PreviousSibling) {
            let targets = super::node::to_set(pairs.iter().map(|&(_, target)| target).collect());
            let ours = self.families(from)?;
            let theirs = self.families(&targets)?;
            pairs.retain(|(index, target)| {
                place_in(&targets, target).is_some_and(|at| theirs[at].1 == ours[*index].1)
            });
        }
        Ok(pairs)
    }
}
