//! Which nodes of one set reach which of another along an axis, in one pass over both.

use foldhash::HashMap;

use super::node::{Key, Node};

/// For each of `from` whether it reaches some node of `to`, and for each of `to` whether it is reached.
pub(super) type Marks = (Vec<bool>, Vec<bool>);

pub(super) fn swapped((from, to): Marks) -> Marks {
    (to, from)
}

/// Visits each of `lower` with the indexes in `upper` of its ancestors, outermost first.
#[inline]
pub(super) fn each_below(upper: &[Node], lower: &[Node], mut visit: impl FnMut(usize, &[usize])) {
    let mut stack: Vec<usize> = Vec::new();
    let mut next: usize = 0;
    for (i, node) in lower.iter().enumerate() {
        while upper.get(next).is_some_and(|above| above.key() < node.key()) {
            // One that does not hold this node holds no later one either.
            if upper[next].holds(node) {
                while stack.pop_if(|top| upper[*top].end <= node.start).is_some() {}
                stack.push(next);
            }
            next += 1;
        }
        while stack.pop_if(|top| upper[*top].end <= node.start).is_some() {}
        visit(i, &stack);
    }
}

pub(super) fn children(upper: &[Node], lower: &[Node]) -> Marks {
    let mut marks = (vec![false; upper.len()], vec![false; lower.len()]);
    each_below(upper, lower, |i, above| {
        if let Some(&parent) = above.last().filter(|&&parent| upper[parent].depth + 1 == lower[i].depth) {
            (marks.0[parent], marks.1[i]) = (true, true);
        }
    });
    marks
}

/// With `attached`, attributes and namespaces count as below their element's ancestors.
pub(super) fn descendants(upper: &[Node], lower: &[Node], attached: bool) -> Marks {
    let mut marks = (vec![false; upper.len()], vec![false; lower.len()]);
    each_below(upper, lower, |i, above| {
        if attached || !lower[i].is_attached() {
            marks.1[i] = !above.is_empty();
            // Those above a marked one are marked already.
            above.iter().rev().all(|&ancestor| !std::mem::replace(&mut marks.0[ancestor], true));
        }
    });
    marks
}

/// Adds the nodes that are in both sets.
pub(super) fn or_same(mut marks: Marks, from: &[Node], to: &[Node]) -> Marks {
    let mut next = 0;
    for (i, node) in from.iter().enumerate() {
        next += to[next..].iter().take_while(|other| other.key() < node.key()).count();
        if to.get(next).is_some_and(|other| other.key() == node.key()) {
            (marks.0[i], marks.1[next]) = (true, true);
        }
    }
    marks
}

pub(super) fn same(from: &[Node], to: &[Node]) -> Marks {
    or_same((vec![false; from.len()], vec![false; to.len()]), from, to)
}

pub(super) fn following(earlier: &[Node], later: &[Node]) -> Marks {
    let first_end = earlier.iter().map(Node::last_key).min();
    let last_start = later.last().map(Node::key);
    (
        earlier.iter().map(|node| Some(node.last_key()) < last_start).collect(),
        later.iter().map(|node| first_end.is_some_and(|end| end < node.key())).collect(),
    )
}

/// Each node comes with its parent's key, unless it has no siblings.
pub(super) fn siblings(earlier: &[(Key, Option<Key>)], later: &[(Key, Option<Key>)]) -> Marks {
    let by_parent = |&(key, parent): &(Key, Option<Key>)| Some((parent?, key));
    let first: HashMap<Key, Key> = earlier.iter().rev().filter_map(by_parent).collect();
    let last: HashMap<Key, Key> = later.iter().filter_map(by_parent).collect();
    (
        earlier
            .iter()
            .map(|(key, parent)| parent.and_then(|parent| last.get(&parent)).is_some_and(|last| key < last))
            .collect(),
        later
            .iter()
            .map(|(key, parent)| {
                parent.and_then(|parent| first.get(&parent)).is_some_and(|first| first < key)
            })
            .collect(),
    )
}
