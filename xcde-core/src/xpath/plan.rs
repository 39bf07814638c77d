//! What each step of an evaluation did, for people to read.

use std::collections::BTreeMap;
use std::fmt;

use super::ast::{Step, StepId, Test};
use super::axis::Axis;
use super::seeds::Anchors;

/// The numbers of nodes that one step dealt with.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub context: usize,
    /// By its axis and its test.
    pub reached: usize,
    /// By its predicates.
    pub kept: usize,
}

/// A step in a predicate may run many times, and its counts are the totals.
struct Line {
    description: String,
    runs: usize,
    counts: Counts,
}

/// It displays as a line for each step that ran.
#[derive(Default)]
pub(super) struct Plan {
    lines: BTreeMap<StepId, Line>,
}

impl Plan {
    pub(super) fn record(&mut self, step: &Step, anchors: Option<&Anchors>, counts: Counts) {
        let line = self.lines.entry(step.id).or_insert_with(|| Line {
            description: describe(step, anchors),
            runs: 0,
            counts: Counts::default(),
        });
        line.runs += 1;
        line.counts.context += counts.context;
        line.counts.reached += counts.reached;
        line.counts.kept += counts.kept;
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Line { description, runs, counts } in self.lines.values() {
            let Counts { context, reached, kept } = counts;
            write!(f, "{description}: {context} in, {reached} reached, {kept} kept")?;
            if *runs > 1 {
                write!(f, ", in {runs} runs")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

fn describe(step: &Step, anchors: Option<&Anchors>) -> String {
    let axis = step.axis.name();
    let test = match &step.test {
        Test::Name(name) => &name.to_string(),
        Test::Node => "node()",
        Test::Text => "text()",
        Test::Comment => "comment()",
        Test::Instruction(_) => "processing-instruction()",
    };
    let predicates = "[…]".repeat(step.predicates.len());
    format!("{axis}::{test}{predicates} from {}", source(step, anchors))
}

/// Where a step gets its nodes.
fn source(step: &Step, anchors: Option<&Anchors>) -> String {
    match step.axis {
        Axis::Itself | Axis::SelfAttribute => "the context".into(),
        Axis::Attribute | Axis::Namespace => "the start tags".into(),
        Axis::Parent | Axis::ParentAttribute | Axis::Ancestor | Axis::AncestorOrSelf => {
            "the tagstruct".into()
        }
        Axis::Id | Axis::IdInverse => "the references".into(),
        Axis::Child
        | Axis::Descendant
        | Axis::DescendantOrSelf
        | Axis::Following
        | Axis::Preceding
        | Axis::FollowingSibling
        | Axis::PrecedingSibling
        | Axis::Next
        | Axis::Previous
        | Axis::NextSibling
        | Axis::PreviousSibling => {
            let searched = match step.test {
                Test::Name(_) => "its list",
                Test::Node => "the lists and the body",
                Test::Text | Test::Comment | Test::Instruction(_) => "the body",
            };
            match anchors {
                Some(Anchors { points, label }) => {
                    format!("{searched}, skipping to {} {label}", points.len())
                }
                None => searched.into(),
            }
        }
    }
}
