//! Patterns as automata: to match a text, and to find a text that some match and another does not.
//!
//! Characters that no class tells apart become one letter, and the automata run on letters. So `\p{L}{1,255}`
//! is as small as `a{1,255}`, and a search has few letters to try.

use std::collections::VecDeque;
use std::fmt;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};

use foldhash::{HashMap, HashSet};
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{Compiler, WhichCaptures};
use regex_automata::util::pool::Pool;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, ClassUnicode, Hir, Repetition};

use super::regex::{self, Expression, class_of};
use crate::error::{Problem, excerpt};

/// States of one pattern's automaton, with its counts written out.
const MAX_SIZE: u64 = 300_000;
/// Steps in working out the letters.
const MAX_ALPHABET_WORK: usize = 20_000_000;
/// One match may fill the cache of states this many times, and a search may not fill it once.
const CACHE: usize = 8 << 20;
const MAX_REFILLS: usize = 8;
const MAX_SEARCH_STATES: usize = 200_000;

/// The work was given up for its cost.
#[derive(Debug)]
pub(crate) struct GaveUp;

/// A letter is itself a character, so that there can be any number of them.
struct Alphabet {
    /// From each character on, its letter.
    steps: Vec<(char, char)>,
    ascii: [char; 128],
}

impl Alphabet {
    fn new<'a>(classes: impl Iterator<Item = &'a ClassUnicode> + Clone) -> Result<Self, GaveUp> {
        let after = |c: char| (c..=char::MAX).nth(1);
        let ends = classes
            .clone()
            .flat_map(ClassUnicode::iter)
            .flat_map(|range| [Some(range.start()), after(range.end())]);
        let mut starts = Vec::from_iter(ends.flatten().chain(['\0']));
        starts.sort_unstable();
        starts.dedup();
        // Each class splits the sets of characters that it cuts through.
        let mut sets = vec![0; starts.len()];
        let mut count = 0;
        let mut work = 0;
        for class in classes {
            let mut split: HashMap<usize, usize> = HashMap::default();
            for index in
                class.iter().flat_map(|range| within(&starts, |start| *start, range.start(), range.end()))
            {
                sets[index] = *split.entry(sets[index]).or_insert_with(|| {
                    count += 1;
                    count
                });
                work += 1;
            }
            if work > MAX_ALPHABET_WORK {
                return Err(GaveUp);
            }
        }
        let mut letters = HashMap::default();
        let mut unused = '\0'..=char::MAX;
        let letter = |(start, set): (char, usize)| {
            (start, *letters.entry(set).or_insert_with(|| unused.next().unwrap_or_default()))
        };
        let mut alphabet =
            Self { steps: starts.into_iter().zip(sets).map(letter).collect(), ascii: ['\0'; 128] };
        alphabet.ascii = std::array::from_fn(|byte| alphabet.look_up(char::from(byte as u8)));
        Ok(alphabet)
    }

    fn look_up(&self, c: char) -> char {
        self.steps[self.steps.partition_point(|&(start, _)| start <= c) - 1].1
    }

    #[inline]
    fn letter(&self, c: char) -> char {
        self.ascii.get(c as usize).copied().unwrap_or_else(|| self.look_up(c))
    }

    fn letters(&self, class: &ClassUnicode) -> Hir {
        let indexes = class
            .iter()
            .flat_map(|range| within(&self.steps, |(start, _)| *start, range.start(), range.end()));
        Hir::class(Class::Unicode(class_of(indexes.map(|index| (self.steps[index].1, self.steps[index].1)))))
    }
}

fn within<T>(sorted: &[T], start: impl Fn(&T) -> char, first: char, last: char) -> std::ops::Range<usize> {
    sorted.partition_point(|item| start(item) < first)..sorted.partition_point(|item| start(item) <= last)
}

fn to_hir(expression: &Expression, classes: &[Hir]) -> Hir {
    let all = |parts: &[Expression]| parts.iter().map(|part| to_hir(part, classes)).collect();
    match expression {
        Expression::Class(index) => classes[*index].clone(),
        Expression::Sequence(parts) => Hir::concat(all(parts)),
        Expression::Choice(parts) => Hir::alternation(all(parts)),
        Expression::Repeat(part, min, max) => Hir::repetition(Repetition {
            min: *min,
            max: *max,
            greedy: true,
            sub: Box::new(to_hir(part, classes)),
        }),
    }
}

/// A deterministic automaton whose states are made as they are reached.
struct Automaton(DFA);

impl Automaton {
    fn new(expression: &Expression, classes: &[ClassUnicode], alphabet: &Alphabet) -> Result<Self, GaveUp> {
        let hir = to_hir(expression, &Vec::from_iter(classes.iter().map(|class| alphabet.letters(class))));
        let config = regex_automata::nfa::thompson::Config::new()
            .which_captures(WhichCaptures::None)
            .nfa_size_limit(Some(64 << 20));
        let nfa = Compiler::new().configure(config).build_from_hir(&hir).map_err(|_| GaveUp)?;
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .cache_capacity(CACHE + 32 * nfa.states().len())
            .skip_cache_capacity_check(true);
        DFA::builder().configure(config).build_from_nfa(nfa).map(Self).map_err(|_| GaveUp)
    }

    fn start(&self, cache: &mut Cache) -> Result<LazyStateID, GaveUp> {
        self.0.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).map_err(|_| GaveUp)
    }

    #[inline]
    fn step(&self, cache: &mut Cache, state: LazyStateID, letter: char) -> Result<LazyStateID, GaveUp> {
        letter
            .encode_utf8(&mut [0; 4])
            .bytes()
            .try_fold(state, |state, byte| self.0.next_state(cache, state, byte))
            .map_err(|_| GaveUp)
    }

    fn accepts(&self, cache: &mut Cache, state: LazyStateID) -> Result<bool, GaveUp> {
        self.0.next_eoi_state(cache, state).map(|end| end.is_match()).map_err(|_| GaveUp)
    }
}

/// The patterns of one restriction, of which a text must match one.
pub(crate) struct Pattern {
    pub source: String,
    expression: Expression,
    classes: Vec<ClassUnicode>,
    alphabet: Alphabet,
    automaton: Automaton,
    /// One for each thread that has needed one at the same time.
    caches: Pool<Cache, Box<dyn Fn() -> Cache + Send + Sync + UnwindSafe + RefUnwindSafe>>,
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.source.fmt(f)
    }
}

impl Pattern {
    pub(crate) fn new(patterns: &[&str]) -> Result<Self, Problem> {
        let (expression, classes) = regex::parse(patterns)?;
        let source = patterns.join("|");
        let alphabet =
            if expression.size() <= MAX_SIZE { Alphabet::new(classes.iter()) } else { Err(GaveUp) };
        match alphabet.and_then(|alphabet| Ok((Automaton::new(&expression, &classes, &alphabet)?, alphabet)))
        {
            Ok((automaton, alphabet)) => {
                let dfa = automaton.0.clone();
                Ok(Self {
                    source,
                    expression,
                    classes,
                    alphabet,
                    automaton,
                    caches: Pool::new(Box::new(move || dfa.create_cache())),
                })
            }
            Err(GaveUp) => Err(Problem::Unsupported(format!(
                "the pattern `{}` is too large: the limit is {MAX_SIZE} states",
                excerpt(&source)
            ))),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.expression.size() as usize + self.alphabet.steps.len()
    }

    pub(crate) fn matches(&self, text: &str) -> Result<bool, GaveUp> {
        let mut cache = self.caches.get();
        let limit = cache.clear_count() + MAX_REFILLS;
        let mut state = self.automaton.start(&mut cache)?;
        for c in text.chars() {
            state = self.automaton.step(&mut cache, state, self.alphabet.letter(c))?;
            if state.is_dead() {
                break;
            } else if cache.clear_count() > limit {
                return Err(GaveUp);
            }
        }
        self.automaton.accepts(&mut cache, state)
    }
}

/// A shortest text of XML's characters that all of `wanted` match and `unwanted` does not, with a length in a range.
pub(crate) fn find(
    wanted: &[&Pattern],
    unwanted: Option<&Pattern>,
    lengths: RangeInclusive<u64>,
) -> Result<Option<String>, GaveUp> {
    let patterns = Vec::from_iter(wanted.iter().copied().chain(unwanted));
    let allowed = class_of([('\t', '\n'), ('\r', '\r'), (' ', '\u{fffd}'), ('\u{10000}', char::MAX)]);
    let alphabet = Alphabet::new(patterns.iter().flat_map(|pattern| &pattern.classes).chain([&allowed]))?;
    // One character for each letter, the plainest first.
    let mut seen = HashSet::default();
    let plain = ('a'..='z').chain('A'..='Z').chain('1'..='9').chain('!'..='~').chain([' ', 'é', '\n']);
    let is_allowed = |c: &char| allowed.iter().any(|range| (range.start()..=range.end()).contains(c));
    let choices = Vec::from_iter(
        plain
            .chain(alphabet.steps.iter().map(|&(start, _)| start))
            .filter(|c| is_allowed(c) && seen.insert(alphabet.letter(*c))),
    );
    let automata = patterns
        .iter()
        .map(|pattern| Automaton::new(&pattern.expression, &pattern.classes, &alphabet))
        .collect::<Result<Vec<_>, _>>()?;
    let mut caches = Vec::from_iter(automata.iter().map(|automaton| automaton.0.create_cache()));
    let start = automata
        .iter()
        .zip(&mut caches)
        .map(|(automaton, cache)| automaton.start(cache))
        .collect::<Result<Vec<_>, _>>()?;
    // Once a text is long enough, a longer way to the same states is of no use.
    let mut reached = HashSet::from_iter([(start.clone(), 0)]);
    let mut queue = VecDeque::from([(start, 0, None)]);
    let mut trail: Vec<(char, Option<usize>)> = Vec::new();
    while let Some((states, length, last)) =
        queue.pop_front().filter(|(_, length, _)| length <= lengths.end())
    {
        let mut is_found = lengths.contains(&length);
        for (index, (automaton, cache)) in automata.iter().zip(&mut caches).enumerate() {
            is_found &= automaton.accepts(cache, states[index])? == (index < wanted.len());
        }
        if is_found {
            let backwards =
                Vec::from_iter(std::iter::successors(last, |&at: &usize| trail[at].1).map(|at| trail[at].0));
            return Ok(Some(backwards.into_iter().rev().collect()));
        }
        for &c in &choices {
            // Clearing a cache makes its old states meaningless.
            if caches.iter().any(|cache| cache.clear_count() > 0) || trail.len() > MAX_SEARCH_STATES {
                return Err(GaveUp);
            }
            let next = automata
                .iter()
                .zip(&mut caches)
                .zip(&states)
                .map(|((automaton, cache), &state)| automaton.step(cache, state, alphabet.letter(c)));
            let next = next.collect::<Result<Vec<_>, _>>()?;
            if !next[..wanted.len()].iter().any(LazyStateID::is_dead)
                && reached.insert((next.clone(), (length + 1).min(*lengths.start())))
            {
                trail.push((c, last));
                queue.push_back((next, length + 1, Some(trail.len() - 1)));
            }
        }
        if caches.iter().any(|cache| cache.clear_count() > 0) {
            return Err(GaveUp);
        }
    }
    Ok(None)
}
