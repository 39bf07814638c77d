//! What a step can skip to.
//!
//! A [`Seed`] is something that a node must enclose to matter, with its frequency. If it is rare enough, it
//! is looked up, and its points become the step's [`Anchors`]. `skipping` makes those choices.

use std::rc::Rc;
use std::sync::Arc;

use super::names::ResolvedName;
use super::text_hits::TextHits;
use crate::units::Point;

#[derive(Clone)]
pub(super) struct Seed {
    /// How often it occurs.
    pub count: u64,
    pub source: SeedSource,
}

impl Seed {
    pub(super) fn of_words(hits: &Rc<TextHits>) -> Self {
        Self { count: hits.len() as u64, source: SeedSource::Words(hits.clone()) }
    }
}

/// The rarer of two seeds, or the first if they are as rare.
pub(super) fn rarer(first: Option<Seed>, second: Option<Seed>) -> Option<Seed> {
    first.into_iter().chain(second).min_by_key(|seed| seed.count)
}

#[derive(Clone)]
pub(super) enum SeedSource {
    Elements(Rc<ResolvedName>),
    /// The ranks of some attribute tokens.
    Attributes(Arc<Vec<u32>>),
    Words(Rc<TextHits>),
}

impl SeedSource {
    /// Tells it from every other source, since the evaluator's memo keeps them all alive.
    pub(super) fn address(&self) -> usize {
        match self {
            Self::Elements(name) => Rc::as_ptr(name).addr(),
            Self::Attributes(ranks) => Arc::as_ptr(ranks).addr(),
            Self::Words(hits) => Rc::as_ptr(hits).addr(),
        }
    }

    /// What the plan calls its occurrences.
    pub(super) fn label(&self) -> &'static str {
        match self {
            Self::Elements(_) => "rarer elements",
            Self::Attributes(_) => "attributes",
            Self::Words(_) => "full-text hits",
        }
    }
}

/// The seeds that one step has by itself.
#[derive(Clone, Default)]
pub(super) struct StepSeeds {
    /// The elements that its test names.
    pub elements: Option<Seed>,
    /// The rarest thing that its predicates need.
    pub needed: Option<Seed>,
}

/// The points that a step skips to, in order.
#[derive(Clone)]
pub(super) struct Anchors {
    pub points: Rc<Vec<Point>>,
    pub label: &'static str,
}
