//! A twig on one document after another of an index.
//!
//! A [`Join`] has a [`JoinStep`] for each step of the twig, and cursors for each of its tests. Times go down
//! a path as a running intersection, and a node whose time runs out is dropped there. A branch then passes
//! the times of its leaves back up.

use std::sync::Arc;

use super::attributes::AttributeOwners;
use super::nodes::{Node, ascend, descend, retimed};
use super::region::Region;
use super::rules::Rules;
use super::sources::{Source, Wanted};
use super::timeline::Scene;
use super::words::{Words, patterns};
use crate::console::{self, Document};
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::layout::Kind;
use crate::format::times::Times;
use crate::stack::deep;
use crate::text::matcher::{KeyRange, Matcher};
use crate::units::Point;
use crate::xpath::twig::{Condition, Order, Twig, TwigAxis, TwigStep};

/// Each cursor is used once for each document, and only ever moves on.
pub(super) struct Join<'a> {
    twig: &'a Twig,
    /// These three match the twig's own vectors.
    steps: Vec<JoinStep<'a>>,
    attributes: Vec<AttributeOwners<'a>>,
    words: Vec<Words<'a>>,
    /// The steps that must match for the twig to, those with keywords first.
    needed_steps: Vec<usize>,
}

struct JoinStep<'a> {
    source: Source<'a>,
    /// Its nodes must pass some keyword test themselves.
    has_keywords: bool,
    unchecked: Unchecked,
}

/// What is left of a step's condition for the nodes that its source gives.
#[derive(Clone, Copy)]
enum Unchecked {
    Nothing,
    /// It only asks for words, anywhere. The source has seen that they are there at some time, and in a node
    /// that holds nothing dated they are there all the time.
    TimesOfWords,
    Everything,
}

impl<'a> JoinStep<'a> {
    /// `hidden` is the ranks of the names of versions and timestamps, which no step selects.
    fn new(
        index: &'a Document,
        times: Option<&Arc<Times>>,
        twig: &Twig,
        step: &TwigStep,
        hidden: &[u32],
    ) -> Result<Self> {
        let mut name_ranks = console::matching(index, Kind::Tag, &Matcher::new(&step.name)?)?;
        name_ranks.retain(|rank| !hidden.contains(rank));
        let mut wanted =
            Wanted { name: &step.name, name_ranks, keyword_tests: Vec::new(), words: Vec::new() };

        let conjuncts = step.condition.conjuncts();
        let mut only_asks_for_words = true;
        for &conjunct in &conjuncts {
            let &Condition::Keywords(test) = conjunct else {
                only_asks_for_words = false;
                continue;
            };
            let keywords = &twig.keywords[test];
            let words = patterns(index, keywords)?;
            // A test without words never holds, which the source does not see.
            only_asks_for_words &= keywords.order == Order::Anywhere && !words.is_empty();
            wanted.keyword_tests.push(test);
            wanted.words.extend(words);
        }
        let unchecked = if conjuncts.is_empty() {
            Unchecked::Nothing
        } else if only_asks_for_words {
            Unchecked::TimesOfWords
        } else {
            Unchecked::Everything
        };
        let has_keywords = !wanted.keyword_tests.is_empty();
        Ok(Self { source: Source::new(index, times, wanted)?, has_keywords, unchecked })
    }
}

/// The steps of the main path, and of every branch that a needed step cannot do without.
fn needed_steps(twig: &Twig) -> Vec<usize> {
    let mut needed = twig.path.clone();
    // The vector is its own queue.
    let mut next = 0;
    while let Some(&step) = needed.get(next) {
        for conjunct in twig.steps[step].condition.conjuncts() {
            if let Condition::Branch(path) = conjunct {
                needed.extend(path);
            }
        }
        next += 1;
    }
    needed
}

impl<'a> Join<'a> {
    pub(super) fn new(
        index: &'a Document,
        twig: &'a Twig,
        rules: &Rules,
        times: Option<&Arc<Times>>,
    ) -> Result<Self> {
        let hidden = console::find(index, Kind::Tag, &KeyRange::ALL, |name| rules.is_marker(name))?;
        let mut steps = Vec::new();
        for step in &twig.steps {
            steps.push(JoinStep::new(index, times, twig, step, &hidden)?);
        }
        let attributes =
            twig.attributes.iter().map(|test| AttributeOwners::new(index, test)).collect::<Result<_>>()?;
        let words =
            twig.keywords.iter().map(|keywords| Words::new(index, keywords)).collect::<Result<_>>()?;
        let mut needed_steps = needed_steps(twig);
        needed_steps.sort_by_key(|&step| !steps[step].has_keywords);
        Ok(Self { twig, steps, attributes, words, needed_steps })
    }

    /// A point from the start of a document on, before which the twig cannot match. It is the document's end
    /// or later as soon as one step shows that much.
    pub(super) fn peek(&mut self, first: Edge, end: Edge) -> Result<Point> {
        for &step in &self.needed_steps {
            let point = self.steps[step].source.peek(first)?;
            if point >= end.point {
                return Ok(point);
            }
        }
        Ok(first.point)
    }

    /// The nodes that the twig selects in a document, each with the times at which all of it holds.
    pub(super) fn run(&mut self, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let Some((&first, later)) = self.twig.path.split_first() else { return Ok(Vec::new()) };
        let mut nodes = self.step_from_root(first, scene)?;
        for &step in later {
            nodes = self.step_from(&nodes, step, scene)?;
        }
        Ok(nodes)
    }

    fn step_from_root(&mut self, step: usize, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let mut nodes = self.steps[step].source.fetch(scene.points(), scene, &mut self.words)?;
        if self.twig.steps[step].axis == TwigAxis::Child {
            nodes.retain(|node| node.depth == 1);
        }
        self.satisfying(step, nodes, scene)
    }

    fn step_from(&mut self, upper: &[Node], step: usize, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let Some(end) = upper.iter().map(|node| node.end).max() else { return Ok(Vec::new()) };
        let candidates = self.steps[step].source.fetch(upper[0].start..end, scene, &mut self.words)?;
        let nodes = descend(upper, candidates, self.twig.steps[step].axis)?;
        self.satisfying(step, nodes, scene)
    }

    /// Cuts the times of a step's nodes to when its condition holds.
    fn satisfying(&mut self, step: usize, nodes: Vec<Node>, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let is_settled = match self.steps[step].unchecked {
            Unchecked::Nothing => true,
            Unchecked::TimesOfWords => nodes.iter().all(|node| node.is_flat),
            Unchecked::Everything => false,
        };
        if is_settled {
            return Ok(nodes);
        }
        let twig = self.twig;
        let times = self.times(&twig.steps[step].condition, &nodes, scene)?;
        Ok(retimed(&nodes, times))
    }

    /// The part of each node's time in which a condition holds for it.
    fn times(&mut self, condition: &Condition, nodes: &[Node], scene: &Scene<'_>) -> Result<Vec<Region>> {
        if nodes.is_empty() {
            return Ok(Vec::new());
        }
        match condition {
            Condition::All(all) => self.times_of_all(all, nodes, scene),
            Condition::Any(any) => self.times_of_any(any, nodes, scene),
            Condition::Not(inner) => {
                let times = deep(|| self.times(inner, nodes, scene))?;
                nodes.iter().zip(times).map(|(node, time)| node.time.minus(&time)).collect()
            }
            Condition::Branch(path) => deep(|| self.times_of_branch(path, nodes, scene)),
            Condition::Attribute(test) => self.attributes[*test].times(nodes, scene),
            Condition::Keywords(test) => {
                let words = &mut self.words[*test];
                words.load(scene)?;
                words.times(nodes, scene.timeline()?)
            }
        }
    }

    /// Each condition is tried only on the nodes, and within the times, that the earlier ones leave.
    fn times_of_all(&mut self, all: &[Condition], nodes: &[Node], scene: &Scene<'_>) -> Result<Vec<Region>> {
        if let [only] = all {
            return self.times(only, nodes, scene);
        }
        let mut times: Vec<Region> = nodes.iter().map(|node| node.time.clone()).collect();
        for condition in all {
            let survivors = retimed(nodes, times.clone());
            let narrowed = deep(|| self.times(condition, &survivors, scene))?;
            let times_of_survivors = times.iter_mut().filter(|time| !time.is_empty());
            for (time, narrower) in times_of_survivors.zip(narrowed) {
                *time = narrower;
            }
        }
        Ok(times)
    }

    fn times_of_any(&mut self, any: &[Condition], nodes: &[Node], scene: &Scene<'_>) -> Result<Vec<Region>> {
        let mut times = vec![Region::default(); nodes.len()];
        for condition in any {
            let further = deep(|| self.times(condition, nodes, scene))?;
            for (time, more) in times.iter_mut().zip(further) {
                *time = std::mem::take(time).or(&more)?;
            }
        }
        Ok(times)
    }

    fn times_of_branch(&mut self, path: &[usize], nodes: &[Node], scene: &Scene<'_>) -> Result<Vec<Region>> {
        // Down, keeping what each step selects.
        let mut stages: Vec<Vec<Node>> = Vec::new();
        for &step in path {
            let upper = stages.last().map_or(nodes, Vec::as_slice);
            stages.push(self.step_from(upper, step, scene)?);
        }
        // Up, cutting each stage to when it leads to the one below.
        while let Some(lower) = stages.pop() {
            let axis = self.twig.steps[path[stages.len()]].axis;
            let Some(upper) = stages.last_mut() else { return ascend(nodes, lower, axis) };
            let times = ascend(upper, lower, axis)?;
            *upper = retimed(upper, times);
        }
        Ok(Vec::new())
    }
}
