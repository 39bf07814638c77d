//! What the [`Compiler`] has made so far, and its guards against cycles and against size. A [`PendingModel`]
//! waits there until the substitution groups are known.

use foldhash::{HashMap, HashSet};

use super::attribute_set::AttributeSet;
use super::library::Library;
use super::node::{Node, NodeId};
use crate::error::{Problem, Result};
use crate::grammar::{ANY_TYPE, Definition, Grammar, first_particles};
use crate::ids::{DefinitionId, ElementId};
use crate::model::{Leaf, Particle};
use crate::names::XS;
use crate::simple::BUILTINS;
use crate::stack::deep;
use crate::wording::excerpt;

/// Particles, attributes and states of patterns, with every group and base type written out. Groups that each
/// refer twice to the next would otherwise take exponential room.
pub(super) const MAX_SIZE: usize = 8_000_000;

pub(super) struct PendingModel<'a> {
    pub particle: Particle<Leaf>,
    /// Where it is written. `None` for those that every grammar has already.
    pub node: Option<&'a Node>,
}

pub(super) struct Compiler<'a> {
    pub library: &'a Library,
    pub grammar: Grammar,
    size: usize,
    /// The parts being made. Meeting one again is a cycle.
    in_the_making: HashSet<NodeId>,
    /// By the node of a type, or of an element that has it.
    pub definitions: HashMap<NodeId, DefinitionId>,
    pub elements: HashMap<NodeId, ElementId>,
    pub groups: HashMap<NodeId, Particle<Leaf>>,
    pub attribute_groups: HashMap<NodeId, AttributeSet>,
    /// By element, where it is declared.
    pub declarations: Vec<&'a Node>,
    /// By the id that each will have.
    pub pending_models: Vec<PendingModel<'a>>,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(library: &'a Library) -> Self {
        Self {
            library,
            grammar: grammar_with_builtins(),
            size: 0,
            in_the_making: HashSet::default(),
            definitions: HashMap::default(),
            elements: HashMap::default(),
            groups: HashMap::default(),
            attribute_groups: HashMap::default(),
            declarations: Vec::new(),
            pending_models: first_particles().map(|particle| PendingModel { particle, node: None }).into(),
        }
    }

    /// Adds to the size of the schema, and blames a node if that is then too large.
    pub(super) fn charge(&mut self, node: &Node, size: usize) -> Result<()> {
        self.size += size;
        if self.size <= MAX_SIZE {
            return Ok(());
        }
        let message = format!(
            "the schema is too large: with its groups and base types written out, it has more than \
             {MAX_SIZE} parts"
        );
        Err(node.error(Problem::Unsupported(message)))
    }

    /// Makes a part that others may need, and that must not need itself.
    pub(super) fn make<T>(&mut self, node: &Node, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !self.in_the_making.insert(node.id()) {
            let name = excerpt(node.get("name").unwrap_or_default());
            return Err(node.error(format!("{} `{name}` is defined in terms of itself", node.tag)));
        }
        let part = deep(|| work(self))?;
        self.in_the_making.remove(&node.id());
        Ok(part)
    }
}

fn grammar_with_builtins() -> Grammar {
    let mut grammar = Grammar::new();
    grammar.global_definitions.insert(grammar.names.intern(XS, "anyType"), ANY_TYPE);
    for builtin in BUILTINS.iter() {
        let base = grammar.named_definition(XS, builtin.base).expect("a base comes first");
        let definition = grammar.add_definition(Definition::simple(builtin.simple.clone(), base));
        grammar.global_definitions.insert(grammar.names.intern(XS, builtin.simple.name), definition);
    }
    grammar
}
