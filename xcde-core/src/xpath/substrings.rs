//! Ruling out the elements whose text cannot hold a string, without reading it.

use std::rc::Rc;

use super::ast::{Form, PartId};
use super::evaluator::Evaluator;
use super::node::{Node, NodeKind, outermost};
use super::signatures::Function;
use super::value::{Type, is_space};
use crate::console::Needle;
use crate::error::Result;

impl Evaluator<'_> {
    /// For each node of a set, whether its text may hold a string. Only elements are ever ruled out.
    pub(super) fn may_hold(&self, set: &[Node], string: &str) -> Result<Option<Vec<bool>>> {
        let Some(needle) = Needle::new(string) else { return Ok(None) };
        // In a damaged index an element can seem to have any length.
        let positions = outermost(set)
            .iter()
            .map(|node| node.end.saturating_sub(node.start))
            .fold(0, u64::saturating_add);
        let Some(points) = needle.points(self.tree.document, positions)? else { return Ok(None) };
        let mut ahead = &points[..];
        let mut mask = Vec::with_capacity(set.len());
        for node in set {
            if ahead.first().is_some_and(|&first| first < node.start) {
                ahead = &ahead[ahead.partition_point(|&point| point < node.start)..];
            }
            mask.push(
                node.kind != NodeKind::Element || ahead.first().is_some_and(|&first| first <= node.end),
            );
        }
        Ok(Some(mask))
    }

    /// A string that the text of the context node must hold for a predicate to be true.
    pub(super) fn needed_string(&mut self, predicate: PartId) -> Result<Option<Rc<str>>> {
        let Form::Call(Function::Contains | Function::StartsWith | Function::EndsWith, arguments) =
            &self.part(predicate).form
        else {
            return Ok(None);
        };
        let Some(is_normalised) = self.is_from_own_text(arguments[0]) else { return Ok(None) };
        if !self.part(arguments[1]).is_constant() || self.part(arguments[1]).gives != Type::Text {
            return Ok(None);
        }
        let string = self.text_of(arguments[1], self.root_context())?;
        Ok(if is_normalised {
            string.split(is_space).max_by_key(|piece| piece.len()).map(Rc::from)
        } else {
            Some(string)
        })
    }

    /// `None` unless a part is some of the context node's text. Otherwise it tells whether its spaces are normalised.
    fn is_from_own_text(&self, mut id: PartId) -> Option<bool> {
        let mut is_normalised = false;
        while let Form::Call(function @ (Function::String | Function::NormalizeSpace), arguments) =
            &self.part(id).form
        {
            is_normalised |= *function == Function::NormalizeSpace;
            id = arguments[0];
        }
        let steps = self.part(id).relative_steps()?;
        steps.iter().all(|step| step.stays_in_text()).then_some(is_normalised)
    }
}
