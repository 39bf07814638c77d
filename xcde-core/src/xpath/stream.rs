//! The results of an expression as they are found.

use std::fmt;
use std::num::NonZeroU64;

use super::ast::{Form, PartId};
use super::batches::Batches;
use super::evaluator::Evaluator;
use super::results::NodeSet;
use super::value::{Type, Value, format_number};
use crate::error::Result;

/// A value that is no node. It is displayed as XPath's `string()` gives it.
#[derive(Clone, Debug, PartialEq)]
pub enum XPathAtom {
    /// A string, or the text of a node.
    String(String),
    /// A number.
    Number(f64),
    /// A Boolean.
    Boolean(bool),
}

impl XPathAtom {
    /// Some of them as one text.
    pub fn join(atoms: &[Self], joiner: &str) -> String {
        match atoms {
            [Self::String(only)] => only.clone(),
            _ => Vec::from_iter(atoms.iter().map(Self::to_string)).join(joiner),
        }
    }

    pub(super) fn of(atom: &Value) -> Self {
        match atom {
            Value::Text(text) => Self::String(text.to_string()),
            Value::Number(number) => Self::Number(*number),
            other => Self::Boolean(other.boolean()),
        }
    }
}

impl fmt::Display for XPathAtom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::String(text) => f.write_str(text),
            Self::Number(number) => f.write_str(&format_number(*number)),
            Self::Boolean(flag) => flag.fmt(f),
        }
    }
}

/// The next results of an expression. It is never empty.
#[derive(Debug)]
pub enum XPathBatch<'r, 'a> {
    /// Some nodes.
    Nodes(&'r mut NodeSet<'a>),
    /// One value, or part of a sequence.
    Atoms(Vec<XPathAtom>),
}

/// The results of an expression, a batch at a time. For a path that only goes down, its memory does not grow with the
/// document.
///
/// ```no_run
/// use xcde_core::{Document, XPath, XPathBatch};
///
/// let document = Document::open("library.xml")?;
/// let xpath: XPath = "//book/concat(title, ', ', year)".parse()?;
/// let mut results = document.xpath_results(&xpath)?;
/// while let Some(XPathBatch::Atoms(atoms)) = results.next_batch()? {
///     atoms.iter().for_each(|atom| println!("{atom}"));
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub struct XPathResults<'a> {
    /// The latest batch.
    pub(super) set: NodeSet<'a>,
    pub(super) batches: Batches<'a>,
    /// A last step that makes values of the nodes.
    body: Option<PartId>,
    /// Those of an expression that gives them all at once.
    atoms: Vec<XPathAtom>,
    /// A result depends on how many came before it.
    counts_results: bool,
    /// The set is a batch that has not been given yet.
    has_nodes_ahead: bool,
}

impl fmt::Debug for XPathResults<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("XPathResults").finish_non_exhaustive()
    }
}

impl<'a> XPathResults<'a> {
    pub(super) fn new(mut evaluator: Box<Evaluator<'a>>, whole: PartId, columns: &[PartId]) -> Result<Self> {
        let needs_size = columns.iter().any(|&column| evaluator.part(column).uses_size);
        let part = evaluator.part(whole);
        let mut body = None;
        let mut atoms = Vec::new();
        let batches = match part.form {
            _ if part.gives == Type::Nodes => evaluator.batches(whole, needs_size)?,
            Form::Map(nodes, last) => {
                body = Some(last);
                evaluator.batches(nodes, evaluator.part(last).uses_size)?
            }
            _ => match evaluator.evaluate(whole, evaluator.root_context())? {
                Value::Nodes(set) => Batches::of(set.to_vec()),
                value => {
                    atoms = evaluator.atoms(value)?.iter().map(XPathAtom::of).collect();
                    Batches::of(Vec::new())
                }
            },
        };
        let counts_results = columns.iter().chain(&body).any(|&id| evaluator.part(id).uses_position);
        Ok(Self {
            set: NodeSet { evaluator, nodes: Vec::new() },
            batches,
            body,
            atoms,
            counts_results,
            has_nodes_ahead: false,
        })
    }

    /// Whether the results are found in portions, which several threads can share by [`take_turns`](Self::take_turns).
    /// Otherwise they are all in portion 0.
    pub fn has_portions(&self) -> bool {
        self.batches.has_windows() && !self.counts_results
    }

    /// Keeps only the portions `turn`, `turn + turns` and so on. It must come before the first batch.
    pub fn take_turns(&mut self, turn: u64, turns: NonZeroU64) {
        if self.has_portions() {
            self.batches.turn = (turn, turns.get());
        } else if turn > 0 {
            self.batches = Batches::of(Vec::new());
            self.atoms.clear();
        }
    }

    /// The portion that the next batch is in, or `None` at the end. Portions are numbered in document order, and some
    /// may have no results.
    pub fn next_portion(&mut self) -> Result<Option<u64>> {
        while self.atoms.is_empty() && !self.has_nodes_ahead {
            let NodeSet { evaluator, nodes } = &mut self.set;
            let passed = self.batches.passed;
            *nodes = evaluator.next_batch(&mut self.batches)?;
            if nodes.is_empty() {
                return Ok(None);
            }
            if let Some(body) = self.body {
                let value = evaluator.map_batch(nodes, body, passed, self.batches.size)?;
                self.atoms = evaluator.atoms(value)?.iter().map(XPathAtom::of).collect();
            }
            self.has_nodes_ahead = self.body.is_none();
        }
        Ok(Some(self.portion()))
    }

    pub(super) fn portion(&self) -> u64 {
        if self.has_portions() { self.batches.windows_seen.saturating_sub(1) } else { 0 }
    }

    /// `None` at the end.
    pub fn next_batch(&mut self) -> Result<Option<XPathBatch<'_, 'a>>> {
        if self.next_portion()?.is_none() {
            return Ok(None);
        }
        Ok(Some(if std::mem::take(&mut self.has_nodes_ahead) {
            XPathBatch::Nodes(&mut self.set)
        } else {
            XPathBatch::Atoms(std::mem::take(&mut self.atoms))
        }))
    }

    /// A sentence for each name so far that finds nothing only because its elements are in another namespace.
    pub fn doubts(&mut self) -> Result<Vec<String>> {
        self.set.evaluator.doubts()
    }
}
