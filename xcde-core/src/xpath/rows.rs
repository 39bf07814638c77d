//! A table: a row for each node, and a cell for each column.

use std::fmt;
use std::iter::FusedIterator;
use std::num::NonZeroU64;

use super::ast::{Form, Part, PartId};
use super::evaluator::Context;
use super::signatures::Function;
use super::stream::{XPathAtom, XPathBatch, XPathResults};
use super::value::{Type, normalize_space};
use crate::error::Result;
use crate::units::Span;

/// One row of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// That of its node, if it is for one.
    pub span: Option<Span>,
    /// For each column, its values: none, one or several.
    pub cells: Vec<Vec<XPathAtom>>,
}

impl Row {
    /// What stands between the values of a cell, unless the user chooses.
    pub const JOINER: &'static str = " | ";

    /// Each cell as one text.
    pub fn texts(&self, joiner: &str) -> Vec<String> {
        self.cells.iter().map(|cell| XPathAtom::join(cell, joiner)).collect()
    }
}

/// What the cells of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum XPathType {
    /// One string.
    String,
    /// One number, which counts something.
    Count,
    /// At most one number.
    Number,
    /// One Boolean.
    Boolean,
    /// Any number of values.
    Several,
}

impl XPathType {
    pub(super) fn of_cell(parts: &[Part], id: PartId) -> Self {
        let is_numeric = |id: PartId| matches!(parts[id].gives, Type::Nodes | Type::Number);
        match (&parts[id].form, parts[id].gives) {
            (
                Form::Call(Function::Count | Function::Position | Function::Last | Function::StringLength, _),
                _,
            ) => Self::Count,
            (Form::Call(Function::Avg | Function::Abs, _), _) | (_, Type::Number) => Self::Number,
            (Form::Call(Function::Min | Function::Max, arguments), _) if is_numeric(arguments[0]) => {
                Self::Number
            }
            (_, Type::Text) => Self::String,
            (_, Type::Boolean) => Self::Boolean,
            (_, Type::Nodes | Type::Mixed) => Self::Several,
        }
    }

    /// Of a table with no columns, which has a row for each value.
    pub(super) fn of_results(parts: &[Part], id: PartId) -> Self {
        let each = if let Form::Map(_, last) = parts[id].form { last } else { id };
        match Self::of_cell(parts, each) {
            Self::Several => Self::String,
            single => single,
        }
    }
}

/// The rows of an [`XPath::table`](crate::XPath::table), made as they are asked for. It stops after an error.
pub struct Rows<'a> {
    results: XPathResults<'a>,
    /// With none, a row has the result itself.
    columns: &'a [PartId],
    /// The batch, if it is of values. Otherwise the results have its nodes.
    atoms: Vec<XPathAtom>,
    len: usize,
    /// The place in the batch of the next row.
    next: usize,
    /// The paths that have been followed from the whole batch, once a row has needed them.
    shared: Option<Vec<PartId>>,
    has_ended: bool,
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").finish_non_exhaustive()
    }
}

impl<'a> Rows<'a> {
    pub(super) fn new(results: XPathResults<'a>, columns: &'a [PartId]) -> Self {
        Self { results, columns, atoms: Vec::new(), len: 0, next: 0, shared: None, has_ended: false }
    }

    /// Passes over at most so many rows without making them, and tells how many there were.
    pub fn pass(&mut self, rows: u64) -> Result<u64> {
        let mut passed = 0;
        while passed < rows && self.has_next()? {
            let here = (rows - passed).min((self.len - self.next) as u64);
            self.next += here as usize;
            passed += here;
        }
        Ok(passed)
    }

    /// As [`XPathResults::has_portions`].
    pub fn has_portions(&self) -> bool {
        self.results.has_portions()
    }

    /// As [`XPathResults::take_turns`].
    pub fn take_turns(&mut self, turn: u64, turns: NonZeroU64) {
        self.results.take_turns(turn, turns);
    }

    /// The portion that the latest row was in.
    pub fn portion(&self) -> u64 {
        self.results.portion()
    }

    /// As [`XPathResults::doubts`].
    pub fn doubts(&mut self) -> Result<Vec<String>> {
        self.results.doubts()
    }

    fn has_next(&mut self) -> Result<bool> {
        if self.next == self.len {
            self.results.set.evaluator.unshare_paths(self.shared.take().unwrap_or_default());
            self.next = 0;
            self.atoms.clear();
            self.len = match self.results.next_batch()? {
                Some(XPathBatch::Nodes(nodes)) => nodes.len(),
                Some(XPathBatch::Atoms(atoms)) => {
                    self.atoms = atoms;
                    self.atoms.len()
                }
                None => 0,
            };
        }
        Ok(self.len > 0)
    }

    fn next_row(&mut self) -> Result<Option<Row>> {
        if !self.has_next()? {
            return Ok(None);
        }
        let index = self.next;
        self.next += 1;
        let mut row = match self.atoms.get(index) {
            Some(atom) => Row { span: None, cells: vec![vec![atom.clone()]] },
            None => Row { span: Some(self.results.set.span(index)?), cells: self.cells(index)? },
        };
        if !self.results.set.evaluator.options.keep_space {
            for atom in row.cells.iter_mut().flatten() {
                if let XPathAtom::String(text) = atom {
                    *text = normalize_space(text);
                }
            }
        }
        Ok(Some(row))
    }

    fn cells(&mut self, index: usize) -> Result<Vec<Vec<XPathAtom>>> {
        let XPathResults { set, batches, .. } = &mut self.results;
        if self.columns.is_empty() {
            return Ok(vec![vec![XPathAtom::String(set.text(index)?)]]);
        }
        let evaluator = &mut set.evaluator;
        if self.shared.is_none() {
            let shared = self.shared.insert(Vec::new());
            for &column in self.columns {
                shared.append(&mut evaluator.share_paths(column, &set.nodes)?);
            }
        }
        let position = batches.passed - set.nodes.len() + index + 1;
        let context = Context { node: set.nodes[index], position, size: batches.size };
        let mut cells = Vec::with_capacity(self.columns.len());
        for &column in self.columns {
            let value = evaluator.value_at(column, context)?;
            cells.push(evaluator.atoms(value)?.iter().map(XPathAtom::of).collect());
        }
        evaluator.live_bytes = 0;
        Ok(cells)
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        if self.has_ended {
            return None;
        }
        let row = self.next_row().transpose();
        self.has_ended = !matches!(row, Some(Ok(_)));
        row
    }
}

impl FusedIterator for Rows<'_> {}
