//! `lang()`. Its second argument, which the parser adds, is `ancestor-or-self::*/@xml:lang`.

use super::ast::{Form, PartId, Step};
use super::evaluator::{Context, Evaluator};
use super::join::Ancestry;
use super::node::{Node, index_in};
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
        let elements = self.path(set.to_vec(), to_elements)?;
        let (owners, verdicts): (Vec<Node>, Vec<bool>) =
            self.with_languages(elements, &to_attribute[0], &wanted)?.into_iter().unzip();
        let mut ancestry = Ancestry::new(&owners);
        let mut nearest =
            |node: &Node| index_in(&owners, node).or_else(|| ancestry.ancestors_of(node).last().copied());
        Ok(set.iter().map(|node| nearest(node).is_some_and(|owner| verdicts[owner])).collect())
    }

    /// The elements of a set that have the attribute which a step names, each with whether its language is the wanted one.
    fn with_languages(
        &mut self,
        elements: Vec<Node>,
        step: &Step,
        wanted: &str,
    ) -> Result<Vec<(Node, bool)>> {
        let mut owners = Vec::new();
        let listed = self.attribute_ranks(step, None)?.filter(|ranks| ranks.len() <= elements.len());
        let Some(ranks) = listed else {
            for attribute in self.path(elements.clone(), std::slice::from_ref(step))? {
                let owner = elements[elements.partition_point(|element| element.start < attribute.start)];
                owners.push((owner, is_language(self.tree.attribute(attribute.rank)?.1, wanted)));
            }
            return Ok(owners);
        };
        let mut by_verdict = [Vec::new(), Vec::new()];
        for &rank in ranks.iter() {
            by_verdict[usize::from(is_language(self.tree.attribute(rank)?.1, wanted))].push(rank);
        }
        let has_other = self.have_attribute(&elements, &by_verdict[0])?;
        let has_wanted = self.have_attribute(&elements, &by_verdict[1])?;
        for (index, element) in
            elements.into_iter().enumerate().filter(|&(index, _)| has_other[index] || has_wanted[index])
        {
            owners.push((element, has_wanted[index]));
        }
        Ok(owners)
    }
}

/// Whether a language tag is the wanted one or a variety of it, in any case: `en-GB` is `EN`.
fn is_language(tag: &str, wanted: &str) -> bool {
    let tag = tag.to_lowercase();
    tag.strip_prefix(&wanted.to_lowercase()).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}
