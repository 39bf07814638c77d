//! A compiled [`Pattern`]: the one place where tokens are tested.

use std::sync::Arc;

use ::regex::Regex;
use icu_properties::CodePointMapData;
use icu_properties::props::LineBreak;
use memchr::memmem::Finder;

use super::fold::{self, Folding, Replacing};
pub(crate) use super::key_range::KeyRange;
use super::near_keys::NearKeys;
use super::pattern::{Mode, Pattern, Side};
use super::regex;
use super::same_letters::SameLetters;
use super::sort_key::{SortOrder, latin_base};
use super::stem::Stem;
use super::words::WordRules;
use crate::error::Result;
use crate::stack::roomy;

/// The vowel AM of Thai and of Lao. Unicode classes it as a letter, but it is written on the one before it.
const SARA_AM: [char; 2] = ['\u{e33}', '\u{eb3}'];

#[derive(Clone, Debug)]
pub(crate) struct Matcher {
    folding: Folding,
    /// Applied to a token after the folding. A regular expression has them built in instead.
    same: SameLetters,
    /// The pattern's text, folded, and with one letter for all that are the same.
    text: String,
    test: Test,
    range: KeyRange,
    /// Every match holds one of these, once folded. There are none if that would not help.
    needles: Vec<Finder<'static>>,
    near_keys: Option<NearKeys>,
    /// What it was made from.
    pattern: Pattern,
    open_ends: [bool; 2],
}

#[derive(Clone, Debug)]
enum Test {
    Equal,
    Prefix,
    Suffix,
    Contained,
    /// A prefix that does not part a letter from its marks.
    PrefixOfRun,
    /// Contained, without parting a letter from its marks.
    InRun,
    /// Clones share it, and so the automaton that it builds as it goes.
    Regex(Arc<Regex>),
    /// Equal, or another form of the word.
    Form(Box<Stem>),
    Near {
        target: Vec<char>,
        errors: usize,
    },
}

/// Buffers that [`Matcher::matches`] reuses from token to token.
#[derive(Default)]
pub(crate) struct Buffers {
    folded: String,
    /// With one letter for all that are the same.
    merged: String,
    /// Of the table of edit distances.
    row: Vec<usize>,
}

impl Matcher {
    /// For a whole token, whatever its script.
    pub(crate) fn new(pattern: &Pattern) -> Result<Self> {
        Self::with_open_run(pattern, false, false)
    }

    /// For one word of an index. Where its rules leave a run of Thai or a like script as one word, a word of
    /// that script is sought inside the runs.
    pub(crate) fn for_word(pattern: &Pattern, rules: &WordRules) -> Result<Self> {
        if rules.splits_unspaced() {
            return Self::new(pattern);
        }
        let starts_with_letter = pattern.text.starts_with(|c| is_unspaced(c) && !clings(c));
        let starts_in_run = pattern.start == Side::Outer && starts_with_letter;
        let ends_in_run = pattern.end == Side::Outer && pattern.text.ends_with(is_unspaced);
        Self::with_open_run(pattern, starts_in_run, ends_in_run)
    }

    fn with_open_run(pattern: &Pattern, starts_in_run: bool, ends_in_run: bool) -> Result<Self> {
        let mut folding = pattern.folding;
        if let Mode::Errors(_) = pattern.mode {
            folding.case = true;
        }
        let mut same = SameLetters::new(&pattern.same_letters, folding)?;
        let folded = folding.to_string(&pattern.text);
        if pattern.mode != Mode::Regex {
            same.keep_those_in(&folded);
        }
        let text = same.apply(&folded, &mut String::new()).to_owned();

        let test = match pattern.mode {
            Mode::Exact if starts_in_run && ends_in_run => Test::InRun,
            Mode::Exact if starts_in_run => Test::Suffix,
            Mode::Exact if ends_in_run => Test::PrefixOfRun,
            Mode::Exact if let Some(language) = pattern.stem => {
                Test::Form(Box::new(Stem::new(&pattern.text, language, folding)))
            }
            Mode::Exact | Mode::Errors(0) => Test::Equal,
            Mode::Prefix if starts_in_run => Test::Contained,
            Mode::Prefix => Test::Prefix,
            Mode::Suffix if ends_in_run => Test::InRun,
            Mode::Suffix => Test::Suffix,
            Mode::Contained => Test::Contained,
            Mode::Regex => {
                Test::Regex(Arc::new(roomy(|| regex::compile(&fold::nfc(&pattern.text), folding, &same))?))
            }
            Mode::Errors(errors) => Test::Near { target: text.chars().collect(), errors: errors as usize },
        };
        let range = match &test {
            _ if !keeps_key(&pattern.text, &folded) => KeyRange::ALL,
            Test::Equal => KeyRange::equal(&text),
            // A stem need not start its forms, as `die` does not start `dying`. Its first letter does.
            Test::Form(_) if pattern.stem.is_some_and(|language| !language.has_prefixes()) => {
                KeyRange::prefix(&text[..text.ceil_char_boundary(1)])
            }
            Test::Prefix | Test::PrefixOfRun => KeyRange::prefix(&text),
            Test::Regex(compiled) => {
                KeyRange::prefix(&roomy(|| regex::common_start(compiled, folding, &same)).unwrap_or_default())
            }
            _ => KeyRange::ALL,
        };
        let range = range.under(folding, &same);
        if let Test::Regex(_) = test {
            same = SameLetters::default();
        }
        // Needles are sought in text whose letters have not been merged.
        let needles = if same.is_empty() { needles(&test, &text) } else { Vec::new() };
        let needles = needles.iter().map(|needle| Finder::new(needle).into_owned()).collect();
        let near_keys = match test {
            Test::Near { errors, .. } if same.is_empty() && keeps_key(&pattern.text, &folded) => {
                NearKeys::new(&text, errors)
            }
            _ => None,
        };
        Ok(Self {
            folding,
            same,
            text,
            test,
            range,
            needles,
            near_keys,
            pattern: pattern.clone(),
            open_ends: [starts_in_run, ends_in_run],
        })
    }

    /// Matchers with the same id match the same tokens.
    pub(crate) fn id(&self) -> String {
        format!("{:?} {:?}", self.pattern, self.open_ends)
    }

    pub(crate) fn key_range(&self) -> &KeyRange {
        &self.range
    }

    /// For a word with errors, in an index of format 2.
    pub(crate) fn near_keys(&self) -> Option<&NearKeys> {
        self.near_keys.as_ref()
    }

    /// A folding, and texts of which every match so folded and followed by a NUL holds one.
    pub(crate) fn needles(&self) -> Option<(Folding, &[Finder<'static>])> {
        (!self.needles.is_empty()).then_some((self.folding, &self.needles))
    }

    pub(crate) fn matches(&self, token: &str, buffers: &mut Buffers) -> bool {
        let Buffers { folded, merged, row } = buffers;
        if self.passes(self.same.apply(self.folding.apply(token, folded), merged), row) {
            return true;
        }
        if let Test::Form(stem) = &self.test {
            return stem.is_of(token);
        }
        let Test::Regex(compiled) = &self.test else { return false };
        if token.is_ascii() {
            return false;
        }
        // Folding can change the length (ß and ss, æ and ae), so `.` and classes get a try without that.
        let with_case = Folding { case: false, ..self.folding };
        if self.folding.case && compiled.is_match(with_case.apply(token, folded)) {
            return true;
        }
        let is_latin = || token.chars().all(|c| latin_base(c).is_some());
        self.folding.accents
            && !is_latin()
            && compiled.is_match(&with_case.by_tables(token, Replacing::OneForOne))
    }

    /// For a matcher that has [`needles`](Self::needles), and a token in their folding.
    pub(crate) fn matches_folded(&self, folded: &str, buffers: &mut Buffers) -> bool {
        self.passes(folded, &mut buffers.row)
    }

    fn passes(&self, folded: &str, row: &mut Vec<usize>) -> bool {
        match &self.test {
            Test::Equal | Test::Form(_) => folded == self.text,
            Test::Prefix => folded.starts_with(&self.text),
            Test::Suffix => folded.ends_with(&self.text),
            Test::Contained => folded.contains(&self.text),
            Test::PrefixOfRun => starts_with_letters(folded, &self.text),
            Test::InRun => {
                folded.char_indices().any(|(at, _)| starts_with_letters(&folded[at..], &self.text))
            }
            Test::Near { target, errors } => is_near(folded, target, *errors, row),
            Test::Regex(compiled) => compiled.is_match(folded),
        }
    }
}

/// Whether folding left a text's sort key alone. It may not for a letter that Unicode gained after the keys
/// were fixed, and then the key says nothing of where the matches are.
fn keeps_key(text: &str, folded: &str) -> bool {
    text.is_ascii() || SortOrder::Format2.key(text) == SortOrder::Format2.key(folded)
}

fn needles(test: &Test, text: &str) -> Vec<String> {
    match test {
        Test::Suffix if !text.is_empty() => vec![format!("{text}\0")],
        Test::Contained | Test::InRun if !text.is_empty() => vec![text.to_owned()],
        // An error spoils one piece at most, so one of these survives. Pieces of a single
        // character would be found almost everywhere.
        Test::Near { target, errors } if target.len() / 2 > *errors => {
            let edge = |piece: usize| piece * target.len() / (errors + 1);
            (0..=*errors).map(|piece| target[edge(piece)..edge(piece + 1)].iter().collect()).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether a letter or mark is of a script that has no spaces between its words, other than Han and kana.
fn is_unspaced(c: char) -> bool {
    CodePointMapData::<LineBreak>::new().get(c) == LineBreak::ComplexContext
}

/// Whether a character belongs to the letter before it.
fn clings(c: char) -> bool {
    fold::is_mark(c) || SARA_AM.contains(&c)
}

/// Whether a run starts with some letters, the last of which has no further mark there.
fn starts_with_letters(run: &str, letters: &str) -> bool {
    run.strip_prefix(letters).is_some_and(|rest| !rest.starts_with(clings))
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
    fn a_regular_expression_folds_strokes_and_ligatures() {
        let regex = |source: &str| Pattern::new(Mode::Regex, source).ignore_case(true).ignore_accents(true);
        for source in ["caesar", "cæsar", "c.sar", "c..sar", "c[æœ]sar", "CÆ?SAR"] {
            assert!(matches(regex(source), "Cæsar"), "{source}");
        }
        assert!(matches(regex("cæsar"), "Caesar"));
        assert!(matches(regex("[łk]od."), "Lodz") && matches(regex("[k-m]od."), "Łódź"));
        assert!(!matches(regex("[^ł]+"), "Łódź"));
        assert!(matches(regex("qal[ʿʾ]at"), "Qalʿat") && matches(regex("qalʿat"), "Qalat"));
        assert!(!matches(regex("कम"), "काम"));
    }

    #[test]
    fn a_regular_expression_takes_any_letter_of_a_group() {
        let regex = |source: &str| Pattern::new(Mode::Regex, source).same_letters("uv");
        for source in ["vp+on", "[av]pon", "[v-z]pon", r"\x76pon"] {
            assert!(matches(regex(source), "upon") && matches(regex(source), "vpon"), "{source}");
        }
        assert!(!matches(regex("[^u]pon"), "vpon"));
        assert!(matches(regex("Upon"), "Vpon") && !matches(regex("upon"), "Vpon"));
        assert!(matches(regex("[V-Z]pon").ignore_case(true), "upon"));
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
