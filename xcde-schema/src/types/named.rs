//! The public face of conflict-free types. A [`Type`] refuses a word with a [`Mismatch`], and another type
//! with a [`Counterexample`].

use std::fmt;
use std::str::FromStr;

use super::flaw::Flaw;
use super::matcher::Matcher;
use super::parser::{Symbols, parse};
use super::tree::Tree;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::wording::{alternatives, excerpt};

/// A longer run is shown with its count, since it may be too long to write out.
const MAX_WRITTEN_RUN: u64 = 100;

/// A conflict-free type: a regular expression with interleaving and counting in which no name occurs twice,
/// and only names are counted. Membership takes linear time, and inclusion at worst quadratic.
///
/// `,` is sequence, `&` interleaving and `|` choice, from the tightest to the loosest. `a[2..5]` and
/// `a[2..*]` count a name, as do `a*` and `a+`. `?` adds the empty word, `!` removes it, and `()` is that
/// word alone.
///
/// ```
/// use xcde_schema::Type;
///
/// let old: Type = "a & b".parse()?;
/// let new: Type = "a, b".parse()?;
/// assert!(old.check(["b", "a"]).is_ok());
/// assert!(new.counterexample(&old).is_none());
/// assert_eq!(old.counterexample(&new).unwrap().to_string(), "b a");
/// # Ok::<(), xcde_schema::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Type {
    symbols: Symbols,
    tree: Tree,
}

/// Why a word is not in a [`Type`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Mismatch {
    /// The index of the first name after which no word of the type could go on, or else the word's length.
    pub index: usize,
    /// What was found, and what was expected.
    pub message: String,
}

/// A word that one [`Type`] has and another has not. It displays as names with spaces between them, a long
/// run as `a[1000]`, and the empty word as `()`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// Each name, and how many times it comes in a row.
    pub runs: Vec<(String, u64)>,
    /// What the word does that the other type forbids.
    pub reason: String,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.runs.is_empty() {
            return f.write_str("()");
        }
        let show_run = |(name, count): &(String, u64)| {
            if *count <= MAX_WRITTEN_RUN {
                vec![name.as_str(); *count as usize].join(" ")
            } else {
                format!("{name}[{count}]")
            }
        };
        f.write_str(&Vec::from_iter(self.runs.iter().map(show_run)).join(" "))
    }
}

impl FromStr for Type {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (tree, symbols) = parse(text)?;
        Ok(Self { symbols, tree })
    }
}

impl Type {
    /// Checks that a word is in the type.
    pub fn check<S: AsRef<str>>(&self, word: impl IntoIterator<Item = S>) -> Result<(), Mismatch> {
        self.check_runs(word.into_iter().map(|name| (name, 1)))
    }

    /// The same for a word given as runs: each name, and how many times it comes in a row.
    pub fn check_runs<S: AsRef<str>>(
        &self,
        runs: impl IntoIterator<Item = (S, u64)>,
    ) -> Result<(), Mismatch> {
        let mut matcher = Matcher::new(&self.tree);
        let mut index = 0;
        for (name, count) in runs {
            let name = name.as_ref();
            if count > 0 && !self.feed(&mut matcher, name, count) {
                let times = if count > 1 { format!(" {count} times") } else { String::new() };
                let found = format!("`{}`{times} at place {}", excerpt(name), index + 1);
                return Err(self.mismatch(&mut matcher, index, &found));
            }
            index += 1;
        }
        if matcher.accepts(&self.tree) { Ok(()) } else { Err(self.mismatch(&mut matcher, index, "the end")) }
    }

    /// A word of this type that is not in the other. `None` means that this type is included in it.
    pub fn counterexample(&self, other: &Self) -> Option<Counterexample> {
        self.refute(other, |ours, theirs| {
            ours.flaw(theirs, &mut Budget::new(u64::MAX)).expect("no type is that large")
        })
    }

    /// The same verdict by the quadratic algorithm alone, to test and time the other against.
    #[doc(hidden)]
    pub fn counterexample_by_constraints(&self, other: &Self) -> Option<Counterexample> {
        self.refute(other, Tree::flaw_by_constraints)
    }

    #[inline]
    fn feed(&self, matcher: &mut Matcher, name: &str, count: u64) -> bool {
        let Some(&symbol) = self.symbols.by_name.get(name) else { return false };
        matcher.feed(&self.tree, symbol, count)
    }

    fn show(&self, symbol: usize) -> String {
        format!("`{}`", self.symbols.names[symbol])
    }

    fn mismatch(&self, matcher: &mut Matcher, index: usize, found: &str) -> Mismatch {
        let mut expected =
            Vec::from_iter(matcher.expected(&self.tree).into_iter().map(|symbol| self.show(symbol)));
        if matcher.accepts(&self.tree) {
            expected.push("the end".into());
        }
        Mismatch { index, message: format!("expected {}, found {found}", alternatives(expected)) }
    }

    fn node_of(&self, name: &str) -> Option<usize> {
        self.tree.node_of(*self.symbols.by_name.get(name)?)
    }

    fn refute(
        &self,
        other: &Self,
        find_flaw: impl FnOnce(&Tree, &Tree) -> Option<Flaw>,
    ) -> Option<Counterexample> {
        // The comparison finds the other type's atoms by this type's symbols.
        let nodes_by_symbol = self.symbols.names.iter().map(|name| other.node_of(name)).collect();
        let theirs = Tree { nodes: other.tree.nodes.clone(), nodes_by_symbol };
        let flaw = find_flaw(&self.tree, &theirs)?;
        let word = self.tree.witness(&theirs, flaw, |_| 1);
        let runs = word.iter().map(|run| (self.symbols.names[run.symbol].clone(), run.count)).collect();
        Some(Counterexample { runs, reason: self.explain(flaw, other) })
    }

    fn explain(&self, flaw: Flaw, other: &Self) -> String {
        match flaw {
            Flaw::Empty => "it may be empty".into(),
            Flaw::Count { symbol, .. } if other.node_of(&self.symbols.names[symbol]).is_none() => {
                format!("it may have {}", self.show(symbol))
            }
            Flaw::Count { symbol, count: 1 } => format!("it may have {} just once", self.show(symbol)),
            Flaw::Count { symbol, count } => format!("it may have {} {count} times", self.show(symbol)),
            Flaw::Order { first, second } => {
                format!("it may have {} and then {}", self.show(first), self.show(second))
            }
            Flaw::Lacks { symbol, required } => {
                let lacking = other.tree.symbols_under(required).map(|theirs| other.show(theirs));
                format!("it may have {} without {}", self.show(symbol), alternatives(lacking))
            }
        }
    }
}
