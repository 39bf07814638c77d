//! The texts of elements that hold one another, for a predicate that reads each. They are decoded only once.

use std::ops::Range;
use std::rc::Rc;

use super::ast::{Form, PartId};
use super::evaluator::Evaluator;
use super::node::{Node, count_up_to};
use super::operator::Operator;
use super::signatures::Function;
use super::tree::Tree;
use crate::error::Result;

#[derive(Default)]
pub(super) struct NestedTexts {
    /// Of an outermost element.
    text: String,
    /// For the nodes of the set inside it that are still to come, last first.
    ranges: Vec<Option<Range<usize>>>,
}

impl NestedTexts {
    /// It must be called for each node of a set in turn, with the rest of the set. It gives `None` for a node that is
    /// as quickly read alone.
    pub(super) fn of_first(&mut self, tree: &mut Tree<'_>, rest: &[Node]) -> Result<Option<Rc<str>>> {
        if self.ranges.is_empty() && rest.get(1).is_some_and(|next| rest[0].holds(next)) {
            let nest = &rest[..count_up_to(rest, rest[0].last_key()).max(1)];
            self.ranges.resize(nest.len(), None);
            self.text.clear();
            tree.each_container_text(nest, usize::MAX, |index, text, start| {
                self.ranges[nest.len() - 1 - index] = Some(start..start + text.len());
                if index == 0 {
                    self.text += text;
                }
            })?;
        }
        Ok(self.ranges.pop().flatten().and_then(|range| self.text.get(range)).map(Rc::from))
    }
}

impl Evaluator<'_> {
    /// Whether an expression is sure to take the string-value of its context node.
    pub(super) fn reads_own_text(&self, expression: PartId) -> bool {
        let mut waiting = vec![expression];
        while let Some(id) = waiting.pop() {
            let part = self.part(id);
            match &part.form {
                Form::Path(..) if part.is_context_node() => return true,
                Form::Call(function, arguments) if takes_text(*function) => waiting.extend(arguments),
                Form::Binary(Operator::Compare(_) | Operator::Calculate(_), left, right) => {
                    waiting.extend([left, right])
                }
                _ => {}
            }
        }
        false
    }
}

fn takes_text(function: Function) -> bool {
    use Function::*;
    matches!(
        function,
        String
            | Concat
            | StartsWith
            | EndsWith
            | Contains
            | SubstringBefore
            | SubstringAfter
            | Substring
            | StringLength
            | NormalizeSpace
            | Translate
            | Number
            | Matches
            | Replace
            | Tokenize
            | LowerCase
            | UpperCase
            | NormalizeUnicode
    )
}
