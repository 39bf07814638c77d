//! A compiled [`Pattern`]: the one place where tokens are tested.

use std::convert::Infallible;

use memchr::memmem::Finder;
use regex::{Regex, RegexBuilder};
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::literal::Extractor;

use super::fold::{self, Folding};
use super::pattern::{Mode, Pattern};
use crate::error::{Error, Result, excerpt};

/// The most memory that one compiled regular expression may take.
const MAX_REGEX_SIZE: usize = 10 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Matcher {
    folding: Folding,
    /// The pattern's text, folded.
    text: String,
    test: Test,
    range: KeyRange,
    /// Every match holds one of these, once folded. There are none if that would not help.
    needles: Vec<Finder<'static>>,
}

#[derive(Clone, Debug)]
enum Test {
    Equal,
    Prefix,
    Suffix,
    Contained,
    Regex(Regex),
    Near { target: Vec<char>, errors: usize },
}

/// The stretch of a dictionary's sort order outside which nothing matches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum KeyRange {
    Equal(Vec<u8>),
    /// An empty prefix is the whole dictionary.
    Prefix(Vec<u8>),
}

impl KeyRange {
    /// For the attribute tokens of a name as written, with one value or with any.
    pub(crate) fn of_attribute(name: &str, value: Option<&str>) -> Self {
        match value {
            Some(value) => Self::Equal(fold::sort_key(&format!("{name}=\"{value}\""))),
            None => Self::Prefix(fold::sort_key(&format!("{name}=\""))),
        }
    }

    pub(crate) const ALL: Self = Self::Prefix(Vec::new());

    pub(crate) fn contains(&self, key: &[u8]) -> bool {
        match self {
            Self::Equal(wanted) => key == wanted,
            Self::Prefix(prefix) => key.starts_with(prefix),
        }
    }
}

/// Buffers that [`Matcher::matches`] reuses from token to token.
#[derive(Default)]
pub(crate) struct Scratch {
    folded: String,
    row: Vec<usize>,
}

impl Matcher {
    pub(crate) fn new(pattern: &Pattern) -> Result<Self> {
        let mut folding = pattern.folding;
        folding.case |= matches!(pattern.mode, Mode::Errors(_));
        let text = folding.to_string(&pattern.text);
        let test = match pattern.mode {
            Mode::Exact | Mode::Errors(0) => Test::Equal,
            Mode::Prefix => Test::Prefix,
            Mode::Suffix => Test::Suffix,
            Mode::Contained => Test::Contained,
            Mode::Regex => Test::Regex(compile_regex(&fold::nfc(&pattern.text), folding)?),
            Mode::Errors(errors) => Test::Near { target: text.chars().collect(), errors: errors as usize },
        };
        let range = match &test {
            Test::Equal => KeyRange::Equal(fold::sort_key(&text)),
            Test::Prefix => KeyRange::Prefix(fold::sort_key(&text)),
            Test::Regex(regex) => KeyRange::Prefix(common_key(regex).unwrap_or_default()),
            _ => KeyRange::ALL,
        };
        let needles = match &test {
            Test::Suffix if !text.is_empty() => vec![format!("{text}\0")],
            Test::Contained if !text.is_empty() => vec![text.clone()],
            // An error spoils one piece at most, so one of these survives.
            Test::Near { target, errors } if target.len() / 2 > *errors => {
                let edge = |piece: usize| piece * target.len() / (errors + 1);
                (0..=*errors).map(|piece| target[edge(piece)..edge(piece + 1)].iter().collect()).collect()
            }
            _ => Vec::new(),
        };
        let needles = needles.iter().map(|needle| Finder::new(needle).into_owned()).collect();
        Ok(Self { folding, text, test, range, needles })
    }

    pub(crate) fn key_range(&self) -> &KeyRange {
        &self.range
    }

    /// A folding, and texts of which every match so folded and followed by a NUL holds one.
    pub(crate) fn needles(&self) -> Option<(Folding, &[Finder<'static>])> {
        (!self.needles.is_empty()).then_some((self.folding, &self.needles))
    }

    pub(crate) fn matches(&self, token: &str, scratch: &mut Scratch) -> bool {
        let Scratch { folded, row } = scratch;
        // Full folding can change the length (ß, ss), so `.` gets a try on the unfolded case too.
        let tries_both = matches!(self.test, Test::Regex(_)) && self.folding.case && !token.is_ascii();
        self.passes(self.folding.apply(token, folded), row)
            || tries_both && self.passes(Folding { case: false, ..self.folding }.apply(token, folded), row)
    }

    /// For a matcher that has [`needles`](Self::needles), and a token in their folding.
    pub(crate) fn matches_folded(&self, folded: &str, scratch: &mut Scratch) -> bool {
        self.passes(folded, &mut scratch.row)
    }

    fn passes(&self, folded: &str, row: &mut Vec<usize>) -> bool {
        match &self.test {
            Test::Equal => folded == self.text,
            Test::Prefix => folded.starts_with(&self.text),
            Test::Suffix => folded.ends_with(&self.text),
            Test::Contained => folded.contains(&self.text),
            Test::Near { target, errors } => is_near(folded, target, *errors, row),
            Test::Regex(regex) => regex.is_match(folded),
        }
    }
}

/// The start that the sort keys of all of a regular expression's matches share.
fn common_key(regex: &Regex) -> Option<Vec<u8>> {
    // Keys have no case, so the variants that ignoring it would add change nothing.
    let syntax = regex_syntax::parse(regex.as_str()).ok()?;
    let prefixes = Extractor::new().extract(&syntax);
    let keys = prefixes.literals()?.iter().map(|prefix| {
        fold::sort_key(prefix.as_bytes().utf8_chunks().next().map_or("", |chunk| chunk.valid()))
    });
    keys.reduce(|mut common, key| {
        common.truncate(common.iter().zip(&key).take_while(|(a, b)| a == b).count());
        common
    })
}

/// Whether the edit distance is at most `errors`. Only the diagonal band that can stay within it
/// is computed.
fn is_near(token: &str, target: &[char], errors: usize, row: &mut Vec<usize>) -> bool {
    if token.chars().count().abs_diff(target.len()) > errors {
        return false;
    }
    row.clear();
    row.extend(0..=target.len());
    for (i, c) in token.chars().enumerate() {
        let first = i.saturating_sub(errors);
        let mut diagonal = std::mem::replace(&mut row[first], i + 1);
        let mut best = i + 1;
        for j in first..target.len().min(i.saturating_add(errors) + 1) {
            let cost = (diagonal + usize::from(c != target[j])).min(row[j].min(row[j + 1]) + 1);
            diagonal = std::mem::replace(&mut row[j + 1], cost);
            best = best.min(cost);
        }
        if best > errors {
            return false;
        }
    }
    row[target.len()] <= errors
}

fn compile_regex(source: &str, folding: Folding) -> Result<Regex> {
    let refuse = |cause: String| Error::Query(format!("regular expression `{}`: {cause}", excerpt(source)));
    crate::budget::check()?;
    // Parsed alone first, so that `a)(b` cannot escape the anchors below.
    let tree = ast::parse::Parser::new()
        .parse(source)
        .map_err(|error| refuse(format!("{} at character {}", error.kind(), error.span().start.column)))?;
    let Ok(folded) = ast::visit(&tree, LiteralFolder { source, folding, done: 0, out: String::new() });
    // The line feed ends a trailing comment under `(?x)`, and is no part of the pattern either way.
    RegexBuilder::new(&format!("^(?:{folded}(?x)\n)$"))
        .case_insensitive(folding.case)
        .size_limit(MAX_REGEX_SIZE)
        .build()
        .map_err(|error| match error {
            regex::Error::CompiledTooBig(_) => {
                refuse(format!("it compiles to more than {} MiB", MAX_REGEX_SIZE >> 20))
            }
            other => {
                let report = other.to_string();
                refuse(report.lines().last().unwrap_or_default().trim_start_matches("error: ").into())
            }
        })
}

/// Rewrites a regular expression with its literal characters folded like the tokens it will meet.
struct LiteralFolder<'a> {
    source: &'a str,
    folding: Folding,
    done: usize,
    out: String,
}

impl LiteralFolder<'_> {
    fn rewrite(&mut self, literal: &ast::Literal, in_class: bool) {
        let folded = self.folding.to_string(literal.c.encode_utf8(&mut [0; 4]));
        if literal.c.is_ascii() || in_class && folded.chars().count() != 1 {
            return;
        }
        self.out += &self.source[self.done..literal.span.start.offset];
        self.done = literal.span.end.offset;
        let escaped: String = folded.chars().map(|c| format!("\\x{{{:x}}}", u32::from(c))).collect();
        self.out += &if in_class { escaped } else { format!("(?:{escaped})") };
    }
}

impl ast::Visitor for LiteralFolder<'_> {
    type Output = String;
    type Err = Infallible;

    fn finish(self) -> Result<String, Infallible> {
        Ok(self.out + &self.source[self.done..])
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        if let Ast::Literal(literal) = node {
            self.rewrite(literal, false);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        if let ClassSetItem::Literal(literal) = item {
            self.rewrite(literal, true);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, seq::IndexedRandom};

    fn matches(pattern: Pattern, token: &str) -> bool {
        Matcher::new(&pattern).unwrap().matches(token, &mut Scratch::default())
    }

    #[test]
    fn errors_are_the_levenshtein_distance() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        let mut word = || -> String {
            let len = rng.random_range(0..8);
            (0..len).map(|_| *['a', 'b', 'è', '東'].choose(&mut rng).unwrap()).collect()
        };
        for round in 0..20_000 {
            let a = word();
            let b = word();
            let errors = round % 5;
            let expected = strsim::levenshtein(&a, &b) <= errors as usize;
            assert_eq!(matches(Pattern::new(Mode::Errors(errors), &a), &b), expected, "{a} {b} {errors}");
        }
    }

    #[test]
    fn a_regular_expression_must_cover_the_token() {
        let regex = |source: &str| Pattern::new(Mode::Regex, source);
        assert!(matches(regex("a|ab"), "ab"));
        assert!(!matches(regex("a|b"), "ab"));
        assert!(matches(regex("(?x) a b # remark"), "ab"));
        assert!(matches(regex("citt[àè]+").ignore_accents(true), "cittá"));
        assert!(matches(regex("perché?").ignore_accents(true), "perche"));
        assert!(matches(regex("straße").ignore_case(true), "STRASSE"));
        assert!(matches(regex("STRA.E").ignore_case(true), "straße"));
        assert!(!matches(regex("città").ignore_case(true), "CITTA"));
    }

    #[test]
    fn a_bad_regular_expression_gives_one_line() {
        for (source, cause) in
            [("a)(b", "at character 2"), (r"\p{Nope}", "not found"), (r"\w{999}{999}", "10 MiB")]
        {
            let message = Matcher::new(&Pattern::new(Mode::Regex, source)).unwrap_err().to_string();
            assert!(message.contains(cause) && !message.contains('\n'), "{message}");
        }
    }
}
