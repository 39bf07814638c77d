//! A twig on one document after another of an index.
//!
//! Each step reads its elements from the lists and becomes logical nodes. Times go down a path as a running
//! intersection, and a node whose time runs out is dropped there. A branch then passes the times of its
//! leaves back up.

use super::nodes::{Found, Node, descend, gather, retimed};
use super::profile::Keys;
use super::region::Region;
use super::sources::Source;
use super::timeline::Scene;
use super::words::{Words, patterns};
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::layout::Kind;
use crate::format::times::Times;
use crate::search::KeyUnion;
use crate::text::matcher::{KeyRange, Matcher};
use crate::units::Point;
use crate::xml::split_attribute;
use crate::xpath::deep;
use crate::xpath::twig::{AttributeTest, Condition, Order, Twig, TwigStep};

/// Each cursor is used once for each document, and only ever moves on.
pub(super) struct Join<'a> {
    index: &'a Document,
    twig: &'a Twig,
    /// For each step, its nodes, and the keyword tests that they must pass themselves.
    steps: Vec<(Source<'a>, Vec<usize>)>,
    /// The steps that must match for the twig to, those with keywords first.
    needed: Vec<usize>,
    attributes: Vec<Owners<'a>>,
    words: Vec<Words<'a>>,
}

/// The elements whose attribute passes a test, and, once it is needed, those that have the attribute at all.
struct Owners<'a> {
    passing: KeyUnion<'a>,
    named: Option<KeyUnion<'a>>,
}

/// Visits the conditions that must hold for one to hold, leaving out `and` itself.
fn each_needed<'c>(condition: &'c Condition, visit: &mut impl FnMut(&'c Condition)) {
    match condition {
        Condition::All(all) => all.iter().for_each(|condition| deep(|| each_needed(condition, visit))),
        other => visit(other),
    }
}

fn owners<'a>(index: &'a Document, test: &AttributeTest, any_value: bool) -> Result<KeyUnion<'a>> {
    let range = KeyRange::of_attribute(&test.name, test.only_value().filter(|_| !any_value));
    let passes = |(name, value): (&str, &str)| name == test.name && (any_value || test.accepts(value));
    KeyUnion::new(
        index,
        &index.find(Kind::Attribute, &range, |token| split_attribute(token).is_some_and(passes))?,
    )
}

impl<'a> Join<'a> {
    pub(super) fn new(
        index: &'a Document,
        twig: &'a Twig,
        profile: &Keys,
        times: Option<&Times>,
    ) -> Result<Self> {
        let hidden = index.find(Kind::Tag, &KeyRange::ALL, |name| profile.is_marker(name))?;
        let step = |step: &TwigStep| {
            let mut names = index.matching(Kind::Tag, &Matcher::new(&step.name)?)?;
            let mut needs = Vec::new();
            names.retain(|name| !hidden.contains(name));
            each_needed(&step.condition, &mut |needed| {
                needs.extend(if let Condition::Keywords(test) = needed { Some(*test) } else { None })
            });
            let words = Vec::from_iter(needs.iter().flat_map(|&test| patterns(index, &twig.keywords[test])));
            Ok((Source::new(index, times, (&step.name, &names), &words)?, needs))
        };
        let steps: Vec<(Source<'_>, Vec<usize>)> = twig.steps.iter().map(step).collect::<Result<_>>()?;
        let mut needed = twig.path.clone();
        let mut done = 0;
        while let Some(&step) = needed.get(done) {
            each_needed(&twig.steps[step].condition, &mut |condition| {
                needed.extend(if let Condition::Branch(path) = condition { &path[..] } else { &[] })
            });
            done += 1;
        }
        needed.sort_by_key(|&step| steps[step].1.is_empty());
        let attribute =
            |test: &AttributeTest| Ok(Owners { passing: owners(index, test, false)?, named: None });
        Ok(Self {
            index,
            twig,
            steps,
            needed,
            attributes: twig.attributes.iter().map(attribute).collect::<Result<_>>()?,
            words: twig.keywords.iter().map(|keywords| Words::new(index, keywords)).collect::<Result<_>>()?,
        })
    }

    /// A point from the start of a document on, before which the twig cannot match. It is the document's end or
    /// later as soon as one step shows that much.
    pub(super) fn peek(&mut self, times: Option<&Times>, first: Edge, end: Edge) -> Result<Point> {
        for &step in &self.needed {
            match self.steps[step].0.peek(times, first)? {
                point if point >= end.point => return Ok(point),
                _ => {}
            }
        }
        Ok(first.point)
    }

    /// The nodes that the twig selects in a document, each with the times at which all of it holds.
    pub(super) fn run(&mut self, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let mut nodes = None;
        for &step in &self.twig.path {
            nodes = Some(self.step(step, nodes.as_deref(), scene)?);
        }
        Ok(nodes.unwrap_or_default())
    }

    /// Without `upper`, the step is from the document's root.
    fn step(&mut self, number: usize, upper: Option<&[Node]>, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let step: &'a TwigStep = &self.twig.steps[number];
        let nodes = match upper {
            None => {
                let mut nodes = self.fetch(number, scene.first.point, scene.end.point, scene)?;
                nodes.retain(|node| !step.is_child || node.depth == 1);
                nodes
            }
            Some([]) => return Ok(Vec::new()),
            Some(upper) => {
                let end = upper.iter().map(|node| node.end).max().unwrap_or(0);
                descend(upper, self.fetch(number, upper[0].start, end, scene)?, step.is_child)?
            }
        };
        // The source has seen to the words of a node that holds nothing dated.
        let is_flat = nodes.iter().all(|node| node.is_flat);
        let mut is_settled = true;
        each_needed(&step.condition, &mut |condition| {
            is_settled &= is_flat
                && matches!(condition, &Condition::Keywords(test) if self.words[test].has_any() && self.twig.keywords[test].order == Order::Anywhere)
        });
        if is_settled { Ok(nodes) } else { Ok(retimed(&nodes, self.times(&step.condition, &nodes, scene)?)) }
    }

    fn fetch(&mut self, step: usize, start: Point, end: Point, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let (source, needs) = &mut self.steps[step];
        source.fetch((start, end), scene, (needs, &mut self.words))
    }

    /// The part of each node's time in which a condition holds for it.
    fn times(&mut self, condition: &Condition, nodes: &[Node], scene: &Scene<'_>) -> Result<Vec<Region>> {
        let own = || Vec::from_iter(nodes.iter().map(|node| node.time.clone()));
        match condition {
            _ if nodes.is_empty() => Ok(Vec::new()),
            Condition::All(all) if all.len() == 1 => self.times(&all[0], nodes, scene),
            Condition::All(all) => all.iter().try_fold(own(), |mut times, condition| {
                let rest = retimed(nodes, times.clone());
                let narrowed = deep(|| self.times(condition, &rest, scene))?;
                times
                    .iter_mut()
                    .filter(|time| !time.is_empty())
                    .zip(narrowed)
                    .for_each(|(time, narrowed)| *time = narrowed);
                Ok(times)
            }),
            Condition::Any(any) => {
                any.iter().try_fold(vec![Region::default(); nodes.len()], |times, condition| {
                    times
                        .into_iter()
                        .zip(deep(|| self.times(condition, nodes, scene))?)
                        .map(|(time, more)| time.or(&more))
                        .collect()
                })
            }
            Condition::Not(inner) => nodes
                .iter()
                .zip(deep(|| self.times(inner, nodes, scene))?)
                .map(|(node, time)| node.time.minus(&time))
                .collect(),
            Condition::Branch(path) => deep(|| self.branch(path, nodes, scene)),
            Condition::Attribute(test) => self.attribute(*test, nodes, scene),
            Condition::Keywords(test) => {
                self.words[*test].load(scene)?;
                self.words[*test].times(nodes, scene.timeline()?)
            }
        }
    }

    fn branch(&mut self, path: &[usize], nodes: &[Node], scene: &Scene<'_>) -> Result<Vec<Region>> {
        let mut stages: Vec<Vec<Node>> = Vec::new();
        for &step in path {
            stages.push(self.step(step, Some(stages.last().map_or(nodes, Vec::as_slice)), scene)?);
        }
        let mut times: Option<Vec<Region>> = None;
        while let Some(mut lower) = stages.pop() {
            if let Some(times) = times {
                lower = retimed(&lower, times);
            }
            let is_child = self.twig.steps[path[stages.len()]].is_child;
            let found = |Node { start, end, depth, time, .. }: Node| {
                Ok(Found { start, end, depth: is_child.then_some(depth), time })
            };
            times = Some(gather(stages.last().map_or(nodes, Vec::as_slice), lower.into_iter().map(found))?);
        }
        Ok(times.unwrap_or_default())
    }

    /// A node has its element's attributes, and those of its version that the element lacks.
    fn attribute(&mut self, test: usize, nodes: &[Node], scene: &Scene<'_>) -> Result<Vec<Region>> {
        let Owners { passing, named } = &mut self.attributes[test];
        let points = scene.first.point..scene.end.point;
        let passing = passing.keys_in(points.clone())?;
        let mut having = Vec::new();
        let passes = |point: Point| passing.binary_search(&point).is_ok();
        if nodes.iter().any(|node| passes(node.start) && !passes(node.element.0)) {
            let cursor = match named {
                Some(cursor) => cursor,
                None => named.insert(owners(self.index, &self.twig.attributes[test], true)?),
            };
            having = cursor.keys_in(points)?;
        }
        let holds = |node: &Node| {
            passes(node.element.0) || passes(node.start) && having.binary_search(&node.element.0).is_err()
        };
        Ok(nodes.iter().map(|node| if holds(node) { node.time.clone() } else { Region::default() }).collect())
    }
}
