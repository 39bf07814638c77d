//! Letters that a query declares the same, such as `u` and `v`.

use std::collections::BTreeSet;

use icu_casemap::CaseMapper;

use super::fold::{self, Folding};
use crate::error::{Error, Result, excerpt};

/// The most letters that a pattern can declare, which bounds what each letter of a token costs.
const MAX_LETTERS: usize = 200;

/// Groups of letters, no two of which share one. The least letter of a group stands for it.
#[derive(Clone, Debug, Default)]
pub(super) struct SameLetters {
    groups: Vec<BTreeSet<char>>,
}

impl SameLetters {
    /// The groups as they appear in text that has been folded.
    pub(super) fn new(declared: &[String], folding: Folding) -> Result<Self> {
        let count: usize = declared.iter().map(|group| group.chars().count()).sum();
        if count > MAX_LETTERS {
            return Err(Error::Query(format!(
                "{count} letters are declared the same, and the limit is {MAX_LETTERS}"
            )));
        }
        let mut same = Self::default();
        for group in declared {
            let letters = folded_letters(group, folding)?;
            if !folding.case {
                let cases = CaseMapper::new();
                same.unite(in_other_case(&letters, |c| cases.simple_uppercase(c)));
                same.unite(in_other_case(&letters, |c| cases.simple_lowercase(c)));
            }
            same.unite(letters);
        }
        Ok(same)
    }

    /// Adds a group, as one with all those that share a letter with it.
    pub(super) fn unite(&mut self, mut letters: BTreeSet<char>) {
        let sharing: Vec<_> = self.groups.extract_if(.., |group| !group.is_disjoint(&letters)).collect();
        letters.extend(sharing.into_iter().flatten());
        if letters.len() > 1 {
            self.groups.push(letters);
        }
    }

    /// Drops the groups of which a text has no letter.
    pub(super) fn keep_those_in(&mut self, text: &str) {
        self.groups.retain(|group| text.chars().any(|c| group.contains(&c)));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub(super) fn groups(&self) -> &[BTreeSet<char>] {
        &self.groups
    }

    pub(super) fn group_of(&self, letter: char) -> Option<&BTreeSet<char>> {
        self.groups.iter().find(|group| group.contains(&letter))
    }

    /// The letter that stands for this one.
    pub(super) fn leader(&self, letter: char) -> char {
        self.group_of(letter).and_then(BTreeSet::first).copied().unwrap_or(letter)
    }

    /// A text with the leader of each letter in its place.
    pub(super) fn apply<'a>(&self, text: &'a str, buffer: &'a mut String) -> &'a str {
        if self.is_empty() {
            return text;
        }
        buffer.clear();
        buffer.extend(text.chars().map(|c| self.leader(c)));
        buffer
    }
}

fn folded_letters(group: &str, folding: Folding) -> Result<BTreeSet<char>> {
    let refuse = |cause: String| {
        Err(Error::Query(format!("the letters `{}` cannot be declared the same: {cause}", excerpt(group))))
    };
    let composed = fold::nfc(group);
    if composed.chars().count() < 2 {
        return refuse("a group needs at least two, side by side as in `uv`".into());
    }
    let mut letters = BTreeSet::new();
    for letter in composed.chars() {
        let folded = folding.to_string(&letter.to_string());
        let Ok(single) = folded.parse() else {
            return refuse(format!(
                "`{letter}` counts as `{folded}` in this search, which is not one letter"
            ));
        };
        letters.insert(single);
    }
    Ok(letters)
}

/// What a change of case makes of the letters that it changes.
fn in_other_case(letters: &BTreeSet<char>, change: impl Fn(char) -> char) -> BTreeSet<char> {
    letters.iter().filter(|&&c| change(c) != c).map(|&c| change(c)).collect()
}
