//! Inclusion by structure. Where two types are cut alike, their parts are compared pairwise, so similar types
//! take linear time. Only the parts that are cut differently go to `quadratic`.
//!
//! A [`Task`] pairs some parts of the smaller type, "ours", with a stretch of the larger, "theirs". The
//! *home* of a part is the [`Span`] of the stretch's children that its symbols are in. Parts whose homes
//! overlap make a [`Cluster`], which is the next task once the clusters have been checked against each other.
//!
//! Every rule is an equivalence about the non-empty words, so there is no backtracking.

use super::flaw::Flaw;
use super::quadratic::{Forest, Stretch};
use super::tree::{Kind, Operator, ROOT, Tree};
use crate::budget::{Budget, OverBudget};

/// Their nodes from one to another, both included.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Span {
    first: usize,
    last: usize,
}

impl Span {
    /// Joined to any span, it gives that span.
    const NOTHING: Self = Self { first: usize::MAX, last: 0 };

    fn join(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    fn is_single(self) -> bool {
        self.first == self.last
    }

    fn contains(self, node: usize) -> bool {
        (self.first..=self.last).contains(&node)
    }
}

struct Task {
    /// Some children of one product, or one node.
    parts: Vec<usize>,
    /// It has all their symbols.
    stretch: Stretch,
}

struct Cluster {
    home: Span,
    /// In order.
    parts: Vec<usize>,
}

impl Tree {
    /// Why some word of this type is not in the other, if one is not. Only quadratic work is paid for.
    pub(crate) fn flaw(&self, other: &Self, budget: &mut Budget) -> Result<Option<Flaw>, OverBudget> {
        if let Some(flaw) = self.flat_flaw(other) {
            return Ok(Some(flaw));
        }
        if self.nodes.is_empty() {
            return Ok(None);
        }
        let descent = Descent { ours: self, theirs: other, reach: self.reach_in(other) };
        let mut tasks = vec![Task { parts: vec![ROOT], stretch: Stretch::whole(other, ROOT) }];
        while let Some(task) = tasks.pop() {
            if let Some(flaw) = descent.check(task, &mut tasks, budget)? {
                return Ok(Some(flaw));
            }
        }
        Ok(None)
    }

    /// For each node, the first and last atom of the other type that its symbols have.
    fn reach_in(&self, other: &Self) -> Vec<Span> {
        let mut reach = vec![Span::NOTHING; self.nodes.len()];
        // Backwards, so that children come before their parent.
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Kind::Atom(atom) = node.kind {
                let counterpart = other.node_of(atom.symbol).unwrap_or(ROOT);
                reach[index] = Span { first: counterpart, last: counterpart };
            }
            reach[node.parent] = reach[node.parent].join(reach[index]);
        }
        reach
    }

    /// The child of a node that holds a descendant.
    fn child_towards(&self, node: usize, descendant: usize) -> usize {
        let children = &self.nodes[node].children;
        children[children.partition_point(|&child| child <= descendant) - 1]
    }

    fn first_symbol(&self, node: usize) -> usize {
        self.symbols_under(node).next().unwrap_or(0)
    }

    /// How many of some children of a product are not nullable.
    fn required_among(&self, children: Span) -> u64 {
        let last = &self.nodes[children.last];
        last.required_before + u64::from(!last.is_nullable) - self.nodes[children.first].required_before
    }
}

struct Descent<'a> {
    ours: &'a Tree,
    theirs: &'a Tree,
    reach: Vec<Span>,
}

impl Descent<'_> {
    /// Checks what can be seen at the top of a task, and adds tasks for what lies below.
    fn check(
        &self,
        task: Task,
        tasks: &mut Vec<Task>,
        budget: &mut Budget,
    ) -> Result<Option<Flaw>, OverBudget> {
        let Task { mut parts, stretch } = task;
        // An atom has only its bounds, which have been checked.
        if self.theirs.nodes[stretch.parent].children.is_empty() {
            return Ok(None);
        }
        // A lone part that lies across several of their children is taken apart.
        if let [only] = parts[..]
            && !self.home(only, stretch).is_single()
        {
            let node = &self.ours.nodes[only];
            if !node.is_product() {
                tasks.extend(
                    node.children.iter().map(|&alternative| Task { parts: vec![alternative], stretch }),
                );
                return Ok(None);
            }
            parts.clone_from(&node.children);
        }
        let clusters = self.clusters(&parts, stretch);
        // No cut of their children agrees with a cut of our parts.
        if let [only] = &clusters[..]
            && !only.home.is_single()
        {
            let size: usize = parts.iter().map(|&part| self.ours.subtree(part).len()).sum();
            budget.afford(size as u64 * stretch.len() as u64)?;
            return Ok(Forest { tree: self.ours, roots: &parts }.flaw(self.theirs, stretch));
        }
        let flaw = self.misordered(&clusters, stretch).or_else(|| self.lacking(&clusters, stretch));
        for Cluster { home, parts } in clusters {
            let stretch = if home.is_single() {
                Stretch::whole(self.theirs, home.first)
            } else {
                Stretch { parent: stretch.parent, start: home.first, end: self.theirs.nodes[home.last].end }
            };
            tasks.push(Task { parts, stretch });
        }
        Ok(flaw)
    }

    fn home(&self, part: usize, stretch: Stretch) -> Span {
        Span {
            first: self.theirs.child_towards(stretch.parent, self.reach[part].first),
            last: self.theirs.child_towards(stretch.parent, self.reach[part].last),
        }
    }

    /// In the order of their homes. Every operator is associative, so a home can stand for one child.
    fn clusters(&self, parts: &[usize], stretch: Stretch) -> Vec<Cluster> {
        let mut homes = Vec::from_iter(parts.iter().map(|&part| (self.home(part, stretch), part)));
        homes.sort_unstable();
        let mut clusters = Vec::<Cluster>::new();
        for (home, part) in homes {
            match clusters.last_mut() {
                Some(cluster) if home.first <= cluster.home.last => {
                    cluster.home = cluster.home.join(home);
                    cluster.parts.push(part);
                }
                _ => clusters.push(Cluster { home, parts: vec![part] }),
            }
        }
        for cluster in &mut clusters {
            cluster.parts.sort_unstable();
        }
        clusters
    }

    /// Two parts of our product that can be in a word in a way that their homes cannot.
    fn misordered(&self, clusters: &[Cluster], stretch: Stretch) -> Option<Flaw> {
        let mut homes = Vec::new();
        for cluster in clusters {
            homes.extend(cluster.parts.iter().map(|&part| (part, cluster.home)));
        }
        homes.sort_unstable_by_key(|&(part, _)| part);
        let order = |first: usize, second: usize| Flaw::Order {
            first: self.ours.first_symbol(first),
            second: self.ours.first_symbol(second),
        };
        let their_group = &self.theirs.nodes[stretch.parent];
        for &[(left, left_home), (right, right_home)] in homes.array_windows() {
            if left_home == right_home {
                continue;
            }
            if their_group.is(Operator::Choice) {
                return Some(order(left, right));
            }
            if their_group.is(Operator::Sequence) {
                if left_home > right_home {
                    return Some(order(left, right));
                }
                let our_group = &self.ours.nodes[self.ours.nodes[left].parent];
                if !our_group.is(Operator::Sequence) {
                    return Some(order(right, left));
                }
            }
        }
        None
    }

    /// A required child of their product that a word of ours can do without.
    fn lacking(&self, clusters: &[Cluster], stretch: Stretch) -> Option<Flaw> {
        let theirs = self.theirs;
        let product = &theirs.nodes[stretch.parent];
        if !product.is_product() {
            return None;
        }
        // A cluster is sure to be there if some part in it is required, or if there is no other.
        let is_sure = |cluster: &&Cluster| {
            clusters.len() == 1 || cluster.parts.iter().any(|&part| !self.ours.nodes[part].is_nullable)
        };
        let sure_homes = Vec::from_iter(clusters.iter().filter(is_sure).map(|cluster| cluster.home));
        let children =
            Span { first: stretch.start, last: theirs.child_towards(stretch.parent, stretch.end - 1) };
        // Counting comes first, so that a task without a flaw never walks over their children.
        let met: u64 = sure_homes.iter().map(|&home| theirs.required_among(home)).sum();
        if met == theirs.required_among(children) {
            return None;
        }
        let is_met = |child: usize| {
            let nearest = sure_homes.partition_point(|home| home.last < child);
            sure_homes.get(nearest).is_some_and(|home| home.contains(child))
        };
        let is_lacking =
            |child: usize| children.contains(child) && !theirs.nodes[child].is_nullable && !is_met(child);
        let required = product.children.iter().copied().find(|&child| is_lacking(child))?;
        let elsewhere = clusters.iter().find(|cluster| !cluster.home.contains(required))?;
        Some(Flaw::Lacks { symbol: self.ours.first_symbol(elsewhere.parts[0]), required })
    }
}
