//! A [`Builder`] takes a type from the leaves up, as [`Part`]s, and lays it out as a [`Tree`].

use super::tree::{Atom, Kind, Node, Operator, ROOT, Tree};

/// A part of a type in a [`Builder`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// An index in the builder's drafts, or `None` for ε.
    draft: Option<usize>,
    is_nullable: bool,
}

impl Part {
    pub(crate) const EMPTY: Self = Self { draft: None, is_nullable: true };

    pub(crate) fn optional(self) -> Self {
        Self { is_nullable: true, ..self }
    }

    /// Without the empty word, unless there is no other.
    pub(crate) fn non_empty(self) -> Option<Self> {
        self.draft.is_some().then_some(Self { is_nullable: false, ..self })
    }
}

/// A node that has no place yet.
struct Draft {
    kind: Kind,
    /// None of them is ε.
    parts: Vec<Part>,
}

impl Draft {
    /// A group melts into a parent of its own sort, unless `?` or `!` has set it apart.
    fn melts_into(&self, parent: &Node, is_nullable: bool) -> bool {
        let Kind::Group(operator) = self.kind else { return false };
        parent.is(operator)
            && (operator == Operator::Choice || is_nullable == accepts_empty(operator, &self.parts))
    }
}

/// The caller sees to it that no symbol is used twice.
#[derive(Default)]
pub(crate) struct Builder {
    drafts: Vec<Draft>,
}

impl Builder {
    pub(crate) fn atom(&mut self, symbol: usize, min: u64, max: u64) -> Part {
        let is_nullable = min == 0;
        if max == 0 {
            return Part { draft: None, is_nullable };
        }
        let kind = Kind::Atom(Atom { symbol, min: min.max(1), max });
        self.add(Draft { kind, parts: Vec::new() }, is_nullable)
    }

    pub(crate) fn group(&mut self, operator: Operator, mut parts: Vec<Part>) -> Part {
        let is_nullable = accepts_empty(operator, &parts);
        parts.retain(|part| part.draft.is_some());
        match parts[..] {
            [] => Part::EMPTY,
            [only] => Part { is_nullable, ..only },
            _ => self.add(Draft { kind: Kind::Group(operator), parts }, is_nullable),
        }
    }

    fn add(&mut self, draft: Draft, is_nullable: bool) -> Part {
        self.drafts.push(draft);
        Part { draft: Some(self.drafts.len() - 1), is_nullable }
    }

    pub(crate) fn finish(self, root: Part) -> Tree {
        let mut tree = Tree::default();
        // Each part with the node of its parent. Siblings are pushed last first, to come out in order.
        let mut waiting = vec![(root, ROOT)];
        while let Some((part, parent)) = waiting.pop() {
            let Some(draft) = part.draft else { continue };
            let draft = &self.drafts[draft];
            let melts =
                tree.nodes.get(parent).is_some_and(|parent| draft.melts_into(parent, part.is_nullable));
            let node = if melts { parent } else { tree.push(draft.kind, part.is_nullable, parent) };
            waiting.extend(draft.parts.iter().rev().map(|&child| (child, node)));
        }
        tree.find_ends();
        tree
    }
}

impl Tree {
    /// Adds a node as the last child of another, or as the root if it is the first.
    fn push(&mut self, kind: Kind, is_nullable: bool, parent: usize) -> usize {
        let index = self.nodes.len();
        let mut required_before = 0;
        if let Some(parent) = self.nodes.get_mut(parent) {
            required_before = parent.required;
            parent.children.push(index);
            if parent.is_product() && !is_nullable {
                parent.required += 1;
            }
        }
        if let Kind::Atom(Atom { symbol, .. }) = kind {
            if self.nodes_by_symbol.len() <= symbol {
                self.nodes_by_symbol.resize(symbol + 1, None);
            }
            self.nodes_by_symbol[symbol] = Some(index);
        }
        let children = Vec::new();
        self.nodes.push(Node {
            kind,
            is_nullable,
            parent,
            children,
            required: 0,
            required_before,
            end: index + 1,
        });
        index
    }

    fn find_ends(&mut self) {
        // Backwards, so that a node's end is final before its parent takes it.
        for index in (1..self.nodes.len()).rev() {
            let Node { parent, end, .. } = self.nodes[index];
            self.nodes[parent].end = self.nodes[parent].end.max(end);
        }
    }
}

fn accepts_empty(operator: Operator, parts: &[Part]) -> bool {
    match operator {
        Operator::Choice => parts.iter().any(|part| part.is_nullable),
        Operator::Sequence | Operator::Interleave => parts.iter().all(|part| part.is_nullable),
    }
}
