//! `lang()`. Its second argument, which the parser adds, is `ancestor-or-self::*/@xml:lang`.

use super::ast::{Form, PartId};
use super::evaluator::{Context, Evaluator};
use super::join::Ancestry;
use super::node::{Node, NodeKind, index_in};
use crate::error::Result;

impl Evaluator<'_> {
    pub(super) fn has_language(&mut self, arguments: &[PartId], context: Context) -> Result<bool> {
        let wanted = self.text_of(arguments[0], context)?;
        let attributes = self.shared_nodes_of(arguments[1], context)?;
        // The last in document order is the nearest.
        Ok(match attributes.last() {
            Some(nearest) => is_language(&self.string_value(nearest)?, &wanted),
            None => false,
        })
    }

    /// The same for a whole set, and a language that is the same for all.
    pub(super) fn language_verdicts(&mut self, arguments: &[PartId], set: &[Node]) -> Result<Vec<bool>> {
        let wanted = self.text_of(arguments[0], self.root_context())?;
        let Form::Path(_, steps) = &self.part(arguments[1]).form else { return Ok(vec![false; set.len()]) };
        let (to_elements, to_attribute) = steps.split_at(steps.len() - 1);
        let mut elements = self.path(set.to_vec(), to_elements)?.into_iter();
        let mut owners = Vec::new();
        let mut verdicts = Vec::new();
        for attribute in self.path(elements.as_slice().to_vec(), to_attribute)? {
            if let Some(owner) =
                elements.find(|element| element.start == attribute.start && element.kind == NodeKind::Element)
            {
                owners.push(owner);
                verdicts.push(is_language(self.tree.attribute(attribute.rank)?.1, &wanted));
            }
        }
        let mut ancestry = Ancestry::new(&owners);
        let mut nearest =
            |node: &Node| index_in(&owners, node).or_else(|| ancestry.ancestors_of(node).last().copied());
        Ok(set.iter().map(|node| nearest(node).is_some_and(|owner| verdicts[owner])).collect())
    }
}

/// Whether a language tag is the wanted one or a variety of it, in any case: `en-GB` is `EN`.
fn is_language(tag: &str, wanted: &str) -> bool {
    let tag = tag.to_lowercase();
    tag.strip_prefix(&wanted.to_lowercase()).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}
