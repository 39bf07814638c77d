//! What one evaluation remembers, so that a predicate does not work it out again for every node.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use super::ast::{PartId, StepId};
use super::names::ResolvedName;
use super::node::Key;
use super::probe::Probe;
use super::regexes::XPathRegex;
use super::seeds::{Anchors, StepSeeds};
use super::shared::SharedStep;
use super::signatures::FullText;
use super::text_hits::TextHits;
use super::value::Value;

#[derive(Default)]
pub(super) struct Memo {
    /// The values of the parts that do not depend on the context.
    pub constants: HashMap<PartId, Value>,
    /// The same, as one side of a comparison.
    pub probes: HashMap<PartId, Rc<Probe>>,
    pub names: HashMap<StepId, Rc<ResolvedName>>,
    /// For the last step of a path in a predicate, the ranks of the attribute tokens that satisfy it, if the
    /// tokens alone can tell.
    pub final_attributes: HashMap<StepId, Option<Arc<Vec<u32>>>>,
    pub seeds: HashMap<StepId, StepSeeds>,
    /// By the address of their seed's source.
    pub anchors: HashMap<usize, Anchors>,
    pub text_hits: HashMap<TextSearch, Rc<TextHits>>,
    /// While some nodes are being tested one by one, what a path reaches from all of them.
    pub shared_paths: HashMap<PartId, Vec<SharedStep>>,
    /// The text of the one that is being tested.
    pub own_text: Option<(Key, Rc<str>)>,
    pub verdicts: HashMap<Trial, bool>,
    pub values: HashMap<Trial, Value>,
    /// By their patterns and flags.
    pub regexes: HashMap<(Rc<str>, Rc<str>), Rc<XPathRegex>>,
}

/// A full-text function, with the values of its arguments after the first.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct TextSearch {
    pub test: FullText,
    pub text: Rc<str>,
    /// A float cannot be a key, but its bits can.
    pub distance_bits: Option<u64>,
}

/// A part in one context.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Trial {
    part: PartId,
    node: Key,
    position: usize,
    size: usize,
}

impl Trial {
    pub(super) fn new(part: PartId, node: Key, position: usize, size: usize) -> Self {
        Self { part, node, position, size }
    }
}
