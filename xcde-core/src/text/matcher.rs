//! A compiled [`Pattern`]: the one place where tokens are tested.

use ::regex::Regex;
use memchr::memmem::Finder;

use super::fold::{self, Folding};
use super::pattern::{Mode, Pattern};
use super::regex;
use crate::error::Result;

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

    /// No key in the range is below this.
    pub(crate) fn least(&self) -> &[u8] {
        let (Self::Equal(key) | Self::Prefix(key)) = self;
        key
    }

    pub(crate) fn contains(&self, key: &[u8]) -> bool {
        match self {
            Self::Equal(wanted) => key == wanted,
            Self::Prefix(prefix) => key.starts_with(prefix),
        }
    }
}

/// Buffers that [`Matcher::matches`] reuses from token to token.
#[derive(Default)]
pub(crate) struct Buffers {
    folded: String,
    /// Of the table of edit distances.
    row: Vec<usize>,
}

impl Matcher {
    pub(crate) fn new(pattern: &Pattern) -> Result<Self> {
        let mut folding = pattern.folding;
        if let Mode::Errors(_) = pattern.mode {
            folding.case = true;
        }
        let text = folding.to_string(&pattern.text);
        let test = match pattern.mode {
            Mode::Exact | Mode::Errors(0) => Test::Equal,
            Mode::Prefix => Test::Prefix,
            Mode::Suffix => Test::Suffix,
            Mode::Contained => Test::Contained,
            Mode::Regex => Test::Regex(regex::compile(&fold::nfc(&pattern.text), folding)?),
            Mode::Errors(errors) => Test::Near { target: text.chars().collect(), errors: errors as usize },
        };
        let range = match &test {
            Test::Equal => KeyRange::Equal(fold::sort_key(&text)),
            Test::Prefix => KeyRange::Prefix(fold::sort_key(&text)),
            Test::Regex(compiled) => KeyRange::Prefix(regex::common_key(compiled).unwrap_or_default()),
            _ => KeyRange::ALL,
        };
        let needles = match &test {
            Test::Suffix if !text.is_empty() => vec![format!("{text}\0")],
            Test::Contained if !text.is_empty() => vec![text.clone()],
            // An error spoils one piece at most, so one of these survives. Pieces of a single
            // character would be found almost everywhere.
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

    pub(crate) fn matches(&self, token: &str, buffers: &mut Buffers) -> bool {
        let Buffers { folded, row } = buffers;
        if self.passes(self.folding.apply(token, folded), row) {
            return true;
        }
        // Full folding can change the length (ß, ss), so `.` gets a try on the unfolded case too.
        let tries_both = matches!(self.test, Test::Regex(_)) && self.folding.case && !token.is_ascii();
        let with_case = Folding { case: false, ..self.folding };
        tries_both && self.passes(with_case.apply(token, folded), row)
    }

    /// For a matcher that has [`needles`](Self::needles), and a token in their folding.
    pub(crate) fn matches_folded(&self, folded: &str, buffers: &mut Buffers) -> bool {
        self.passes(folded, &mut buffers.row)
    }

    fn passes(&self, folded: &str, row: &mut Vec<usize>) -> bool {
        match &self.test {
            Test::Equal => folded == self.text,
            Test::Prefix => folded.starts_with(&self.text),
            Test::Suffix => folded.ends_with(&self.text),
            Test::Contained => folded.contains(&self.text),
            Test::Near { target, errors } => is_near(folded, target, *errors, row),
            Test::Regex(compiled) => compiled.is_match(folded),
        }
    }
}

/// Whether the edit distance is at most `errors`. Only the diagonal band that can stay within it
/// is computed.
fn is_near(token: &str, target: &[char], errors: usize, row: &mut Vec<usize>) -> bool {
    if token.chars().count().abs_diff(target.len()) > errors {
        return false;
    }
    row.clear();
    // `row[j]` is the distance between the token so far and the first `j` characters of the target.
    row.extend(0..=target.len());
    for (i, c) in token.chars().enumerate() {
        let first = i.saturating_sub(errors);
        let mut diagonal = std::mem::replace(&mut row[first], i + 1);
        let mut best = i + 1;
        for j in first..target.len().min(i.saturating_add(errors) + 1) {
            let replacing = diagonal + usize::from(c != target[j]);
            let inserting_or_deleting = row[j].min(row[j + 1]) + 1;
            let cost = replacing.min(inserting_or_deleting);
            diagonal = std::mem::replace(&mut row[j + 1], cost);
            best = best.min(cost);
        }
        // No later row can do better than the best of this one.
        if best > errors {
            return false;
        }
    }
    row[target.len()] <= errors
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, seq::IndexedRandom};

    fn matches(pattern: Pattern, token: &str) -> bool {
        Matcher::new(&pattern).unwrap().matches(token, &mut Buffers::default())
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
