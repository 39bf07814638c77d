//! The axes that lead from each node to one neighbouring element.

use super::node::{Key, Link, Node, count_up_to, index_in, targets};
use super::tree::Tree;

use crate::error::Result;

use crate::units::Dictionary;

#[derive(Default)]
pub(super) struct Neighbours {
    /// Every element of the document, read when first needed.
    elements: Option<Vec<Node>>,
}

impl Neighbours {
    /// To the first element that starts after each node ends.
    pub(super) fn next(&mut self, tree: &Tree<'_>, from: &[Node]) -> Result<Vec<Link>> {
        let elements = self.elements(tree)?;
        let mut links = Vec::new();
        for (source, node) in from.iter().enumerate() {
            if let Some(&target) = elements.get(count_up_to(elements, node.last_key())) {
                links.push(Link { source, target });
            }
        }
        Ok(links)
    }

    /// If a node has a later sibling element, nothing comes between them but leaves, so it is the next
    /// element.
    pub(super) fn next_sibling(&mut self, tree: &Tree<'_>, from: &[Node]) -> Result<Vec<Link>> {
        let links = self.next(tree, from)?;
        between_siblings(tree, from, links)
    }

    /// Of the elements that end before each node, to the one that started last.
    pub(super) fn previous(&mut self, tree: &Tree<'_>, from: &[Node]) -> Result<Vec<Link>> {
        Ok(look_back(self.elements(tree)?, from, |passed| passed.last_to_start))
    }

    /// If a node has an earlier sibling element, that is the last element to end before it.
    pub(super) fn previous_sibling(&mut self, tree: &Tree<'_>, from: &[Node]) -> Result<Vec<Link>> {
        let links = look_back(self.elements(tree)?, from, |passed| passed.last_to_end);
        between_siblings(tree, from, links)
    }

    fn elements(&mut self, tree: &Tree<'_>) -> Result<&[Node]> {
        match &mut self.elements {
            Some(elements) => Ok(elements),
            unread => {
                let names = Vec::from_iter(tree.document.layout().ranks_of(Dictionary::Tags));
                Ok(unread.insert(tree.all_elements(&names)?))
            }
        }
    }
}

/// The elements that a sweep through the document has met.
#[derive(Default)]
struct Passed {
    /// Those that have not ended, outermost first.
    open: Vec<Node>,
    /// Two of those that have ended.
    last_to_start: Option<Node>,
    last_to_end: Option<Node>,
}

impl Passed {
    fn close_before(&mut self, key: Key) {
        while let Some(ended) = self.open.pop_if(|innermost| innermost.last_key() < key) {
            self.last_to_end = Some(ended);
            if self.last_to_start.is_none_or(|latest| latest.start <= ended.start) {
                self.last_to_start = Some(ended);
            }
        }
    }
}

/// Sweeps the elements once, and links each node of `from` to the one that `choose` picks when it gets there.
fn look_back(elements: &[Node], from: &[Node], choose: impl Fn(&Passed) -> Option<Node>) -> Vec<Link> {
    let mut passed = Passed::default();
    let mut ahead = elements.iter().peekable();
    let mut links = Vec::new();
    for (source, node) in from.iter().enumerate() {
        while let Some(element) = ahead.next_if(|element| element.key() <= node.key()) {
            passed.close_before(element.key());
            passed.open.push(*element);
        }
        passed.close_before(node.key());
        if let Some(target) = choose(&passed) {
            links.push(Link { source, target });
        }
    }
    links
}

/// The links whose two ends are children of one parent.
fn between_siblings(tree: &Tree<'_>, from: &[Node], mut links: Vec<Link>) -> Result<Vec<Link>> {
    let to = targets(&links);
    let from_families = tree.families(from)?;
    let to_families = tree.families(&to)?;
    links.retain(|link| {
        let parent = from_families[link.source].parent;
        index_in(&to, &link.target).is_some_and(|index| to_families[index].parent == parent)
    });
    Ok(links)
}
