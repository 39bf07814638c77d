//! Answering a question with no index, by reading and parsing every act.

use std::fs;

use roxmltree::Node;

use super::questions::{AXES, FOREVER, Period, Question, Window, words};
use crate::error::Result;

/// The number of versions of paragraphs. Words are only looked for in what is in the window.
pub fn parse_and_filter(question: &Question, folder: &str) -> Result<usize> {
    let in_text = words(question.in_text);
    let in_title = words(question.in_title);
    let mut total = 0;
    for entry in fs::read_dir(folder)? {
        let text = fs::read_to_string(entry?.path())?;
        let tree = roxmltree::Document::parse(&text)?;
        let act = tree.root_element();
        if act.first_element_child().is_some_and(|title| has_words(title, &in_title)) {
            total += count_versions(act, &[question.window], &in_text);
        }
    }
    Ok(total)
}

fn has_words(node: Node<'_, '_>, wanted: &[String]) -> bool {
    let text = node.text().unwrap_or_default();
    // The search for a substring rules out most texts before they are split.
    wanted.iter().all(|word| text.contains(word) && text.split(' ').any(|other| other == word))
}

/// `inherited` is what is left of the question's window within the lifetime of the node's parent.
fn count_versions<'a>(node: Node<'a, '_>, inherited: &[Window<'a>], wanted: &[String]) -> usize {
    let narrowed = narrow(node, inherited);
    let windows = narrowed.as_deref().unwrap_or(inherited);
    if windows.is_empty() {
        return 0;
    }
    let is_version_of_paragraph = node.parent().is_some_and(|parent| parent.has_tag_name("comma"));
    if is_version_of_paragraph {
        return usize::from(has_words(node, wanted));
    }
    node.children().filter(Node::is_element).map(|child| count_versions(child, windows, wanted)).sum()
}

/// The parts of some windows that are within a node's stamps, or `None` if it has no stamp.
fn narrow<'a>(node: Node<'a, '_>, windows: &[Window<'a>]) -> Option<Vec<Window<'a>>> {
    // `articolato` is its own stamp.
    let own_stamp = node.has_tag_name("articolato").then_some(node);
    let stamps = node.children().filter(|child| child.has_tag_name("ta")).chain(own_stamp);
    let mut narrowed: Option<Vec<Window<'a>>> = None;
    for stamp in stamps {
        let parts = narrowed.get_or_insert_default();
        for window in windows {
            let part = intersect(window, stamp);
            if part.iter().all(|period| period.first <= period.last) {
                parts.push(part);
            }
        }
    }
    narrowed
}

fn intersect<'a>(window: &Window<'a>, stamp: Node<'a, '_>) -> Window<'a> {
    // Only an end is ever missing.
    let date = |attribute: &str| stamp.attribute(attribute).unwrap_or(FOREVER);
    std::array::from_fn(|axis| Period {
        first: window[axis].first.max(date(AXES[axis].start)),
        last: window[axis].last.min(date(AXES[axis].end)),
    })
}
