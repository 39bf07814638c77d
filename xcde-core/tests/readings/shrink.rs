//! Making a document that fails as small as it will go.

use crate::generate::{Node, Scene, Spelling};

/// Takes one small step after another, for as long as the result still `fails`.
pub(crate) fn shrink(mut document: Vec<Scene>, fails: impl Fn(&[Scene]) -> bool) -> Vec<Scene> {
    loop {
        let Some(smaller) = smaller_documents(&document).find(|smaller| fails(smaller)) else {
            return document;
        };
        document = smaller;
    }
}

fn replaced<T: Clone>(items: &[T], index: usize, new: &[T]) -> Vec<T> {
    [&items[..index], new, &items[index + 1..]].concat()
}

fn smaller_documents(document: &[Scene]) -> impl Iterator<Item = Vec<Scene>> {
    let without_a_scene = (0..document.len()).map(|i| replaced(document, i, &[]));
    let with_a_smaller_scene = (0..document.len()).flat_map(move |i| {
        smaller_lists(&document[i]).into_iter().map(move |scene| replaced(document, i, &[scene]))
    });
    without_a_scene.chain(with_a_smaller_scene)
}

fn smaller_lists(nodes: &[Node]) -> Vec<Vec<Node>> {
    let mut lists: Vec<Vec<Node>> = (0..nodes.len()).map(|i| replaced(nodes, i, &[])).collect();
    for (i, node) in nodes.iter().enumerate() {
        for replacement in replacements(node) {
            lists.push(replaced(nodes, i, &replacement));
        }
    }
    lists
}

/// What could stand for a node, and is simpler.
fn replacements(node: &Node) -> Vec<Vec<Node>> {
    let mut all = Vec::new();
    match node {
        Node::Comment | Node::Instruction => {}
        Node::Text(text, Spelling::Literal) => {
            let characters: Vec<char> = text.chars().collect();
            let step = characters.len().div_ceil(8);
            for start in (0..characters.len()).step_by(step) {
                let kept = characters[..start].iter().chain(characters.iter().skip(start + step));
                let shorter: String = kept.collect();
                if !shorter.is_empty() {
                    all.push(vec![Node::Text(shorter, Spelling::Literal)]);
                }
            }
        }
        Node::Text(text, _) => all.push(vec![Node::Text(text.clone(), Spelling::Literal)]),
        Node::Entity(children) => {
            all.push(children.clone());
            all.extend(smaller_lists(children).into_iter().map(|smaller| vec![Node::Entity(smaller)]));
        }
        Node::Element(tag, children) => {
            all.push(children.clone());
            for smaller in smaller_lists(children) {
                all.push(vec![Node::Element(tag.clone(), smaller)]);
            }
        }
    }
    all
}
