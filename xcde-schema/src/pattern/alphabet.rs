//! Characters that no class tells apart become one *letter* of an [`Alphabet`], and the automata run on
//! letters. So `\p{L}{1,255}` is as small as `a{1,255}`, and a search has few letters to try.

use std::ops::Range;

use foldhash::HashMap;
use regex_syntax::hir::ClassUnicode;

use super::classes::class_of;
use crate::budget::{Budget, OverBudget};

/// Every class may cover nearly every interval, so the work can be quadratic in a pattern's length.
const MAX_STEPS: u64 = 20_000_000;

const ASCII_CHARACTERS: usize = 128;

/// The characters, cut into intervals wherever some class starts or ends.
pub(super) struct Alphabet {
    /// The first character of each interval, in order from `\0`.
    pub starts: Vec<char>,
    /// That of each interval. A letter is itself a character, so that there can be any number of them.
    letters: Vec<char>,
    /// The same by character, to spare most texts the search.
    ascii_letters: [char; ASCII_CHARACTERS],
}

impl Alphabet {
    pub(super) fn new(classes: &[&ClassUnicode]) -> Result<Self, OverBudget> {
        let starts = interval_starts(classes);
        let letters = letters_for(&partition(&starts, classes)?);
        let mut alphabet = Self { starts, letters, ascii_letters: ['\0'; ASCII_CHARACTERS] };
        alphabet.ascii_letters = std::array::from_fn(|byte| alphabet.look_up(char::from(byte as u8)));
        Ok(alphabet)
    }

    #[inline]
    pub(super) fn letter(&self, c: char) -> char {
        match self.ascii_letters.get(c as usize) {
            Some(&letter) => letter,
            None => self.look_up(c),
        }
    }

    /// The letters of one of the classes that it was made from.
    pub(super) fn letters_of(&self, class: &ClassUnicode) -> ClassUnicode {
        let letters = intervals_of(class, &self.starts).map(|interval| self.letters[interval]);
        class_of(letters.map(|letter| (letter, letter)))
    }

    fn look_up(&self, c: char) -> char {
        self.letters[self.starts.partition_point(|&start| start <= c) - 1]
    }
}

fn interval_starts(classes: &[&ClassUnicode]) -> Vec<char> {
    let mut starts = vec!['\0'];
    for range in classes.iter().flat_map(|class| class.iter()) {
        starts.push(range.start());
        // A range of characters steps over the surrogates, as adding 1 would not.
        if let Some(after) = (range.end()..=char::MAX).nth(1) {
            starts.push(after);
        }
    }
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// The indexes of the intervals that make up a class.
fn intervals_of(class: &ClassUnicode, starts: &[char]) -> impl Iterator<Item = usize> {
    class.iter().flat_map(|range| Range {
        start: starts.partition_point(|&start| start < range.start()),
        end: starts.partition_point(|&start| start <= range.end()),
    })
}

/// A number for each interval, which is the same for two just if they are in the same classes.
fn partition(starts: &[char], classes: &[&ClassUnicode]) -> Result<Vec<usize>, OverBudget> {
    let mut budget = Budget::new(MAX_STEPS);
    let mut sets = vec![0; starts.len()];
    let mut last_set = 0;
    for class in classes {
        // The part of each set that is in this class becomes a new set.
        let mut split_off = HashMap::default();
        for interval in intervals_of(class, starts) {
            budget.afford(1)?;
            sets[interval] = *split_off.entry(sets[interval]).or_insert_with(|| {
                last_set += 1;
                last_set
            });
        }
    }
    Ok(sets)
}

/// Gives the sets the first characters as letters, in the order that they come.
fn letters_for(sets: &[usize]) -> Vec<char> {
    let mut by_set = HashMap::default();
    let mut unused = '\0'..=char::MAX;
    sets.iter().map(|set| *by_set.entry(set).or_insert_with(|| unused.next().unwrap_or_default())).collect()
}
