//! A twig on one document after another of an index.
//!
//! Each step reads its elements from the lists and becomes logical nodes. Times go down a path as a running
//! intersection, and a node whose time runs out is dropped there. A branch then passes the times of its
//! leaves back up.

use super::nodes::{Found, Node, descend, gather, retimed};
use super::profile::{Keys, is_called};
use super::region::Region;
use super::timeline::Timeline;
use super::words::Words;
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::layout::Kind;
use crate::format::lists::Element;
use crate::search::{ElementUnion, KeyUnion};
use crate::text::fold::sort_key;
use crate::text::matcher::{KeyRange, Matcher};
use crate::units::Point;
use crate::xml::split_attribute;
use crate::xpath::deep;
use crate::xpath::twig::{AttributeTest, Condition, Twig, TwigStep};

/// Each cursor is used once for each document, and only ever moves on.
pub(super) struct Join<'a> {
    index: &'a Document,
    twig: &'a Twig,
    steps: Vec<StepCursor<'a>>,
    attributes: Vec<Owners<'a>>,
    words: Vec<Words<'a>>,
}

struct StepCursor<'a> {
    elements: ElementUnion<'a>,
    /// One that was read too far.
    ahead: Option<Element>,
    /// The keyword tests that its nodes must pass themselves.
    needs: Vec<usize>,
}

/// The elements whose attribute passes a test, and, once it is needed, those that have the attribute at all.
struct Owners<'a> {
    passing: KeyUnion<'a>,
    named: Option<KeyUnion<'a>>,
}

/// The document at hand.
struct Scene<'s> {
    timeline: &'s Timeline<'s>,
    first: Edge,
    end: Edge,
}

/// Visits the conditions that must hold for one to hold, leaving out `and` itself.
pub(super) fn each_needed<'c>(condition: &'c Condition, mut visit: impl FnMut(&'c Condition)) {
    let mut waiting = vec![condition];
    while let Some(condition) = waiting.pop() {
        match condition {
            Condition::All(all) => waiting.extend(all),
            other => visit(other),
        }
    }
}

fn owners<'a>(index: &'a Document, test: &AttributeTest, any_value: bool) -> Result<KeyUnion<'a>> {
    let range = match test.only_value().filter(|_| !any_value) {
        Some(value) => KeyRange::Equal(sort_key(&format!("{}=\"{value}\"", test.name))),
        None => KeyRange::Prefix(sort_key(&format!("{}=\"", test.name))),
    };
    let passes = |(name, value): (&str, &str)| name == test.name && (any_value || test.accepts(value));
    KeyUnion::new(
        index,
        &index.find(Kind::Attribute, &range, |token| split_attribute(token).is_some_and(passes))?,
    )
}

fn keys_between(cursor: &mut KeyUnion<'_>, scene: &Scene<'_>) -> Result<Vec<Point>> {
    let mut keys = Vec::new();
    cursor.seek(scene.first.point)?;
    while cursor.current < scene.end.point {
        keys.push(cursor.current);
        cursor.seek(cursor.current + 1)?;
    }
    Ok(keys)
}

impl<'a> Join<'a> {
    pub(super) fn new(index: &'a Document, twig: &'a Twig, profile: &Keys) -> Result<Self> {
        let is_hidden = |written: &str| {
            [&profile.version, &profile.timestamp].into_iter().flatten().any(|name| is_called(written, name))
        };
        let hidden = index.find(Kind::Tag, &KeyRange::ALL, is_hidden)?;
        let step = |step: &TwigStep| {
            let (mut names, mut needs) = (index.matching(Kind::Tag, &Matcher::new(&step.name)?)?, Vec::new());
            names.retain(|name| !hidden.contains(name));
            each_needed(&step.condition, |needed| {
                needs.extend(if let Condition::Keywords(test) = needed { Some(*test) } else { None })
            });
            Ok(StepCursor { elements: ElementUnion::new(index, &names)?, ahead: None, needs })
        };
        let attribute =
            |test: &AttributeTest| Ok(Owners { passing: owners(index, test, false)?, named: None });
        Ok(Self {
            index,
            twig,
            steps: twig.steps.iter().map(step).collect::<Result<_>>()?,
            attributes: twig.attributes.iter().map(attribute).collect::<Result<_>>()?,
            words: twig.keywords.iter().map(|keywords| Words::new(index, keywords)).collect::<Result<_>>()?,
        })
    }

    /// The nodes that the twig selects between two edges, each with the times at which all of it holds.
    pub(super) fn run(&mut self, timeline: &Timeline<'_>, (first, end): (Edge, Edge)) -> Result<Vec<Node>> {
        let (scene, mut nodes) = (Scene { timeline, first, end }, None);
        for &step in &self.twig.path {
            nodes = Some(self.step(step, nodes.as_deref(), &scene)?);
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
        match &step.condition {
            Condition::All(none) if none.is_empty() => Ok(nodes),
            condition => Ok(retimed(&nodes, self.times(condition, &nodes, scene)?)),
        }
    }

    /// A step's nodes between two points that are ever there in the window.
    fn fetch(&mut self, step: usize, start: Point, end: Point, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let (StepCursor { elements, ahead, needs }, mut nodes) = (&mut self.steps[step], Vec::new());
        let keys = self.index.word_key(scene.first)..self.index.word_key(scene.end);
        needs.iter().try_for_each(|&test| self.words[test].load(keys.clone()))?;
        let has_words =
            |start: Point, end: Point| needs.iter().all(|&test| self.words[test].are_between(start, end));
        while let Some(element) = ahead
            .take()
            .filter(|element| element.start >= start)
            .map_or_else(|| elements.next(start, 0), |kept| Ok(Some(kept)))?
        {
            if element.start >= end {
                *ahead = Some(element);
                break;
            } else if !has_words(element.start, element.end) {
                continue;
            }
            let mut add = |start: Point, end: Point, time: &Region| {
                if !time.is_empty() && has_words(start, end) {
                    nodes.push(Node {
                        element: (element.start, element.end),
                        depth: element.depth,
                        start,
                        end,
                        time: time.clone(),
                    });
                }
            };
            let mut versions = scene.timeline.versions(element.start).peekable();
            if versions.peek().is_none() {
                add(element.start, element.end, scene.timeline.lifetime_at(element.start)?);
            }
            for version in versions {
                add(version.start, version.end, scene.timeline.lifetime(version.lifetime)?);
            }
        }
        // What is inside an element's first version comes before its second.
        nodes.sort_by_key(|node| node.start);
        Ok(nodes)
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
                self.words[*test].load(self.index.word_key(scene.first)..self.index.word_key(scene.end))?;
                self.words[*test].times(nodes, scene.timeline)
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
        let (passing, mut having) = (keys_between(passing, scene)?, Vec::new());
        let passes = |point: Point| passing.binary_search(&point).is_ok();
        if nodes.iter().any(|node| passes(node.start) && !passes(node.element.0)) {
            let cursor = match named {
                Some(cursor) => cursor,
                None => named.insert(owners(self.index, &self.twig.attributes[test], true)?),
            };
            having = keys_between(cursor, scene)?;
        }
        let holds = |node: &Node| {
            passes(node.element.0) || passes(node.start) && having.binary_search(&node.element.0).is_err()
        };
        Ok(nodes.iter().map(|node| if holds(node) { node.time.clone() } else { Region::default() }).collect())
    }
}
