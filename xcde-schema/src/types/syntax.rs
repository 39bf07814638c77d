//! Types as people write them.

use std::fmt;
use std::str::FromStr;

use foldhash::HashMap;

use super::{Builder, Flaw, Matcher, Operator, Part, Tree, UNBOUNDED};
use crate::error::{Error, Result, alternatives, excerpt};

/// By precedence, the tightest first.
const OPERATORS: [(char, Operator); 3] =
    [(',', Operator::Sequence), ('&', Operator::Interleave), ('|', Operator::Choice)];

/// A conflict-free type: a regular expression with interleaving and counting in which no name occurs twice, and
/// only names are counted. Membership takes linear time, and inclusion at worst quadratic.
///
/// `,` is sequence, `&` interleaving and `|` choice, from the tightest to the loosest. `a[2..5]` and `a[2..*]`
/// count a name, as do `a*` and `a+`. `?` adds the empty word, `!` removes it, and `()` is that word alone.
///
/// ```
/// use xcde_schema::Type;
///
/// let (old, new): (Type, Type) = ("a & b".parse()?, "a, b".parse()?);
/// assert!(old.check(["b", "a"]).is_ok());
/// assert!(new.counterexample(&old).is_none());
/// assert_eq!(old.counterexample(&new).unwrap().to_string(), "b a");
/// # Ok::<(), xcde_schema::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Type {
    names: Vec<String>,
    symbols: HashMap<String, usize>,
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

/// A word that one [`Type`] has and another has not. It displays as names with spaces between them, a long run
/// as `a[1000]`, and the empty word as `()`.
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
        let run = |(name, count): &(String, u64)| match count {
            ..=100 => vec![name.as_str(); *count as usize].join(" "),
            _ => format!("{name}[{count}]"),
        };
        f.write_str(&if self.runs.is_empty() {
            "()".into()
        } else {
            Vec::from_iter(self.runs.iter().map(run)).join(" ")
        })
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
        let mut found = None;
        for (name, count) in runs {
            if count > 0
                && !self
                    .symbols
                    .get(name.as_ref())
                    .is_some_and(|&symbol| matcher.feed(&self.tree, symbol, count))
            {
                let times = if count > 1 { format!(" {count} times") } else { String::new() };
                found = Some(format!("`{}`{times} at place {}", excerpt(name.as_ref()), index + 1));
                break;
            }
            index += 1;
        }
        let may_end = matcher.accepts(&self.tree);
        if found.is_none() && may_end {
            return Ok(());
        }
        let expected =
            matcher.expected(&self.tree).into_iter().map(|symbol| format!("`{}`", self.names[symbol]));
        let expected = alternatives(expected.chain(may_end.then(|| "the end".into())));
        Err(Mismatch {
            index,
            message: format!("expected {expected}, found {}", found.as_deref().unwrap_or("the end")),
        })
    }

    /// A word of this type that is not in the other. `None` means that this type is included in it.
    pub fn counterexample(&self, other: &Self) -> Option<Counterexample> {
        self.refute(other, |ours, theirs| {
            ours.flaw(theirs, &mut { u64::MAX }).expect("no type is that large")
        })
    }

    /// The same verdict by the quadratic algorithm alone, to test and time the other against.
    #[doc(hidden)]
    pub fn counterexample_by_constraints(&self, other: &Self) -> Option<Counterexample> {
        self.refute(other, Tree::flaw_by_constraints)
    }

    fn refute(
        &self,
        other: &Self,
        decide: impl FnOnce(&Tree, &Tree) -> Option<Flaw>,
    ) -> Option<Counterexample> {
        // The comparison finds the other type's atoms by this type's symbols.
        let atoms =
            self.names.iter().map(|name| other.symbols.get(name).and_then(|&symbol| other.tree.atom(symbol)));
        let theirs = Tree { nodes: other.tree.nodes.clone(), atoms: atoms.collect() };
        let flaw = decide(&self.tree, &theirs)?;
        let name = |symbol: usize| &self.names[symbol];
        let reason = match flaw {
            Flaw::Empty => "it may be empty".into(),
            Flaw::Count(symbol, _) if theirs.atom(symbol).is_none() => {
                format!("it may have `{}`", name(symbol))
            }
            Flaw::Count(symbol, 1) => format!("it may have `{}` just once", name(symbol)),
            Flaw::Count(symbol, count) => format!("it may have `{}` {count} times", name(symbol)),
            Flaw::Order(first, second) => {
                format!("it may have `{}` and then `{}`", name(first), name(second))
            }
            Flaw::Lacks(symbol, node) => {
                let lacking =
                    theirs.atoms_under(node).map(|(_, symbol, ..)| format!("`{}`", other.names[symbol]));
                format!("it may have `{}` without {}", name(symbol), alternatives(lacking))
            }
        };
        let runs = self
            .tree
            .witness(&theirs, &flaw, |_| 1)
            .into_iter()
            .map(|(symbol, count)| (name(symbol).clone(), count));
        Some(Counterexample { runs: runs.collect(), reason })
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    builder: Builder,
    names: Vec<String>,
    symbols: HashMap<String, usize>,
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() as u64 + 1;
        Err(Error::Syntax { column, message: message.into() })
    }

    fn number(&mut self) -> Result<u64> {
        self.rest = self.rest.trim_start();
        let (digits, rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        let Some(number) = digits.parse().ok().filter(|&number| number < UNBOUNDED) else {
            return self.fail("expected a whole number below 2^64 - 1");
        };
        self.rest = rest;
        Ok(number)
    }

    fn bounds(&mut self) -> Result<(u64, u64)> {
        if !self.eat("[") {
            return Ok(if self.eat("*") {
                (0, UNBOUNDED)
            } else {
                (1, if self.eat("+") { UNBOUNDED } else { 1 })
            });
        }
        let min = self.number()?;
        let max = if !self.eat("..") {
            min
        } else if self.eat("*") {
            UNBOUNDED
        } else {
            self.number()?
        };
        match () {
            _ if max < min.max(1) => self.fail("the upper bound must be at least 1, and at least the lower"),
            _ if !self.eat("]") => self.fail("expected `]`"),
            _ => Ok((min, max)),
        }
    }

    fn atom(&mut self) -> Result<Part> {
        let (name, rest) = self.rest.split_at(
            self.rest
                .find(|c: char| c.is_whitespace() || ",|&?!*+()[]".contains(c))
                .unwrap_or(self.rest.len()),
        );
        if name.is_empty() {
            return self.fail("expected a name or `(`");
        } else if self.symbols.insert(name.into(), self.names.len()).is_some() {
            return self.fail(format!("`{}` occurs twice, so the type is not conflict-free", excerpt(name)));
        }
        self.names.push(name.into());
        self.rest = rest;
        self.bounds().map(|(min, max)| self.builder.atom(self.names.len() - 1, min, max))
    }

    fn whole(&mut self) -> Result<Part> {
        // For each open parenthesis, the operands so far of each operator.
        let mut open: Vec<[Vec<Part>; 3]> = vec![Default::default()];
        loop {
            let mut part = match self.eat("(") {
                true if self.eat(")") => Part::EMPTY,
                true => {
                    open.push(Default::default());
                    continue;
                }
                false => self.atom()?,
            };
            loop {
                if self.eat("?") {
                    part = part.optional();
                    continue;
                } else if self.eat("!") {
                    part =
                        part.non_empty().map_or_else(|| self.fail("`!` would leave no word at all"), Ok)?;
                    continue;
                } else if self.rest.starts_with(['[', '*', '+']) {
                    return self.fail("only a name can be counted; `(a | b)*` is written `a* & b*`");
                }
                let level = OPERATORS.iter().position(|&(sign, _)| self.rest.starts_with(sign));
                let mut operands = open.pop().unwrap_or_default();
                for (parts, (_, operator)) in operands.iter_mut().zip(OPERATORS).take(level.unwrap_or(3)) {
                    parts.push(part);
                    part = self.builder.group(operator, std::mem::take(parts));
                }
                match level {
                    Some(level) => {
                        operands[level].push(part);
                        open.push(operands);
                        self.rest = &self.rest[1..];
                        break;
                    }
                    None if open.is_empty() && self.rest.is_empty() => return Ok(part),
                    None if !open.is_empty() && self.eat(")") => {}
                    None => {
                        return self.fail(format!(
                            "expected `,`, `&`, `|` or {}",
                            if open.is_empty() { "the end" } else { "`)`" }
                        ));
                    }
                }
            }
        }
    }
}

impl FromStr for Type {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parser = Parser {
            text,
            rest: text,
            builder: Builder::default(),
            names: Vec::new(),
            symbols: HashMap::default(),
        };
        let root = parser.whole()?;
        Ok(Self { tree: parser.builder.finish(root), names: parser.names, symbols: parser.symbols })
    }
}
