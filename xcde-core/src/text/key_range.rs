//! Where in a dictionary's order a pattern's matches can be.
//!
//! A [`KeyRange`] holds for an index of any format. For one sort order it gives a [`Probe`], which names the
//! [`Stretch`]es of keys to read. There is one stretch unless letters that count as the same are sorted apart:
//! `ł` and `l` in format 1, or those that a query declares. The spellings of a word may then be
//! exponentially many, so they are never listed. The probe is shown the key at which a stretch ended, and
//! leaps to the next spelling from there.

use std::collections::{BTreeMap, BTreeSet};

use super::fold::Folding;
use super::same_letters::SameLetters;
use super::sort_key::SortOrder;
use super::variants::VARIANTS;

/// The most characters that a probe adds to a key to leap with it. Any start of a spelling is a safe place to
/// land, and this many tell nearly all tokens apart.
const MAX_LEAP: usize = 32;

/// Keys that are next to each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stretch {
    key: String,
    /// It also has the keys that start with `key`.
    is_prefix: bool,
}

impl Stretch {
    pub(crate) const ALL: Self = Self { key: String::new(), is_prefix: true };

    /// No key in the stretch is below this.
    pub(crate) fn least(&self) -> &[u8] {
        self.key.as_bytes()
    }

    pub(crate) fn contains(&self, key: &[u8]) -> bool {
        if self.is_prefix { key.starts_with(self.least()) } else { key == self.least() }
    }
}

/// The keys outside which nothing matches.
#[derive(Clone, Debug)]
pub(crate) struct KeyRange {
    /// One spelling, as a key of format 1. That of format 2 follows from it.
    stretch: Stretch,
    /// The [`VARIANTS`] count as their plain letters.
    folds_variants: bool,
    /// Groups of letters that count as the same.
    same: Vec<BTreeSet<char>>,
}

impl KeyRange {
    pub(crate) const ALL: Self = Self { stretch: Stretch::ALL, folds_variants: false, same: Vec::new() };

    /// For the tokens that are a text.
    pub(crate) fn equal(text: &str) -> Self {
        Self { stretch: Stretch { key: SortOrder::Format1.key_text(text), is_prefix: false }, ..Self::ALL }
    }

    /// For the tokens that start with a text.
    pub(crate) fn prefix(text: &str) -> Self {
        Self { stretch: Stretch { key: SortOrder::Format1.key_text(text), is_prefix: true }, ..Self::ALL }
    }

    /// For the attribute tokens of a name as written, with one value or with any.
    pub(crate) fn of_attribute(name: &str, value: Option<&str>) -> Self {
        match value {
            Some(value) => Self::equal(&format!("{name}=\"{value}\"")),
            None => Self::prefix(&format!("{name}=\"")),
        }
    }

    /// The range for tokens that are folded before they are compared.
    pub(super) fn under(self, folding: Folding, same: &SameLetters) -> Self {
        Self { folds_variants: folding.accents, same: same.groups().to_vec(), ..self }
    }

    /// For a token of this range followed by one of another. Nothing narrows what follows a prefix.
    pub(crate) fn then(mut self, next: &Self) -> Self {
        if !self.stretch.is_prefix {
            self.stretch.key += &next.stretch.key;
            self.stretch.is_prefix = next.stretch.is_prefix;
            self.folds_variants |= next.folds_variants;
            self.same.extend_from_slice(&next.same);
        }
        self
    }

    pub(crate) fn is_all(&self) -> bool {
        self.stretch == Stretch::ALL
    }

    pub(crate) fn probe(&self, order: SortOrder) -> Probe {
        let lists_variants = self.folds_variants && order == SortOrder::Format1;
        let folded_order = if lists_variants { SortOrder::Format2 } else { order };
        let mut stand_ins = stand_ins(&self.same, folded_order);
        let target = replace(&folded_order.key_text(&self.stretch.key), &stand_ins);
        if lists_variants {
            for (variant, plain) in VARIANTS {
                stand_ins.insert(variant, replace(plain, &stand_ins));
            }
        }
        // The rest can be in no spelling of the target.
        stand_ins.retain(|_, meaning| meaning.chars().next().is_none_or(|first| target.contains(first)));
        Probe { target: Stretch { key: target, is_prefix: self.stretch.is_prefix }, stand_ins }
    }
}

/// The characters of keys that count as something else, with what each counts as.
type StandIns = BTreeMap<char, String>;

/// Stand-ins under which the letters of each group have the same key.
fn stand_ins(groups: &[BTreeSet<char>], order: SortOrder) -> StandIns {
    let mut same = SameLetters::default();
    let mut ignored = BTreeSet::new();
    for group in groups {
        let keys: Vec<String> = group.iter().map(|letter| order.key_text(&letter.to_string())).collect();
        let characters: BTreeSet<char> = keys.iter().flat_map(|key| key.chars()).collect();
        // Keys of other lengths, such as the empty one of `ι`, are made the same by ignoring them whole.
        if keys.iter().any(|key| key.chars().count() != 1) {
            ignored.extend(&characters);
        }
        same.unite(characters);
    }
    let mut stand_ins: StandIns = ignored.iter().map(|&c| (c, String::new())).collect();
    for group in same.groups() {
        let is_ignored = !group.is_disjoint(&ignored);
        for &c in group {
            if is_ignored {
                stand_ins.insert(c, String::new());
            } else if same.leader(c) != c {
                stand_ins.insert(c, same.leader(c).to_string());
            }
        }
    }
    stand_ins
}

fn replace(key: &str, stand_ins: &StandIns) -> String {
    let mut replaced = String::with_capacity(key.len());
    for c in key.chars() {
        match stand_ins.get(&c) {
            Some(meaning) => replaced += meaning,
            None => replaced.push(c),
        }
    }
    replaced
}

/// Seeks the keys that are in the target once their stand-ins are replaced. Those are its spellings.
pub(crate) struct Probe {
    /// It has no stand-in.
    target: Stretch,
    stand_ins: StandIns,
}

impl Probe {
    /// The one stretch to read, if the target has no other spelling.
    pub(crate) fn only_stretch(&self) -> Option<&Stretch> {
        (self.stand_ins.is_empty() || self.target == Stretch::ALL).then_some(&self.target)
    }

    /// The stretch to read next: that of a key which is a spelling, or else one above the key with no spelling
    /// between. `None` if no spelling is left.
    pub(crate) fn stretch_from(&self, key: &str) -> Option<Stretch> {
        // Before each character of the key that has been tried, the bytes of the target that were spelled.
        let mut trail = Vec::new();
        let mut spelled = 0;
        for (offset, c) in key.char_indices() {
            if self.target.is_prefix && spelled == self.target.key.len() {
                return Some(self.complete(key[..offset].to_owned(), spelled));
            }
            trail.push(spelled);
            let Some(further) = self.step(spelled, c) else {
                return self.turn_back(&key[..offset + c.len_utf8()], &trail);
            };
            spelled = further;
        }
        Some(self.complete(key.to_owned(), spelled))
    }

    /// Finds the last character of a dead end that a greater one can replace.
    fn turn_back(&self, dead_end: &str, trail: &[usize]) -> Option<Stretch> {
        for ((offset, c), &spelled) in dead_end.char_indices().rev().zip(trail.iter().rev()) {
            if let Some((greater, further)) = self.least_step(spelled, Some(c)) {
                return Some(self.complete(format!("{}{greater}", &dead_end[..offset]), further));
            }
        }
        None
    }

    /// Extends the start of a spelling by the least characters that go on with it.
    fn complete(&self, mut key: String, mut spelled: usize) -> Stretch {
        for _ in 0..MAX_LEAP {
            if spelled == self.target.key.len() {
                break;
            }
            let Some((least, further)) = self.least_step(spelled, None) else { break };
            key.push(least);
            spelled = further;
        }
        Stretch { key, is_prefix: self.target.is_prefix && spelled == self.target.key.len() }
    }

    /// The least character above `floor` that can come next, and its [`step`](Self::step).
    fn least_step(&self, spelled: usize, floor: Option<char>) -> Option<(char, usize)> {
        let own = self.target.key[spelled..].chars().next();
        let candidates = self.stand_ins.keys().copied().chain(own).filter(|&c| Some(c) > floor);
        candidates.filter_map(|c| Some((c, self.step(spelled, c)?))).min()
    }

    /// The bytes of the target that are spelled after one more character, if it can come next.
    fn step(&self, spelled: usize, c: char) -> Option<usize> {
        let mut utf8 = [0; 4];
        let meaning = self.stand_ins.get(&c).map_or(&*c.encode_utf8(&mut utf8), String::as_str);
        let rest = &self.target.key[spelled..];
        if rest.starts_with(meaning) {
            return Some(spelled + meaning.len());
        }
        // A prefix may end inside a ligature.
        (self.target.is_prefix && meaning.starts_with(rest)).then_some(self.target.key.len())
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, seq::IndexedRandom};

    use super::*;

    /// The keys that a probe reads among some sorted ones, and how many stretches that takes.
    fn follow<'a>(probe: &Probe, mut keys: &'a [String]) -> (Vec<&'a String>, usize) {
        let mut read = Vec::new();
        let mut stretches = 0;
        while let Some(stretch) = keys.first().and_then(|key| probe.stretch_from(key)) {
            stretches += 1;
            keys = &keys[keys.partition_point(|key| key.as_bytes() < stretch.least())..];
            let inside = keys.partition_point(|key| stretch.contains(key.as_bytes()));
            read.extend(&keys[..inside]);
            keys = &keys[inside..];
        }
        (read, stretches)
    }

    #[test]
    fn a_probe_leaps_over_no_spelling() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(5);
        let mut word = |longest: usize| -> String {
            let len = rng.random_range(0..=longest);
            (0..len)
                .map(|_| *['a', 'e', 'o', 'z', 'æ', 'ø', 'œ', 'ʿ', '東'].choose(&mut rng).unwrap())
                .collect()
        };
        let same = SameLetters::new(&["oz".into()], Folding::ALL).unwrap();
        let plain = |text: &str| SortOrder::Format2.key_text(text).replace('z', "o");
        let mut keys: Vec<String> = (0..3000).map(|_| word(5)).collect();
        keys.sort();
        for round in 0..400 {
            let text = word(4);
            let is_prefix = round % 2 == 0;
            let range = if is_prefix { KeyRange::prefix(&text) } else { KeyRange::equal(&text) };
            let wanted = Stretch { key: plain(&text), is_prefix };
            let is_spelling = |key: &&String| wanted.contains(plain(key).as_bytes());
            let (mut read, _) = follow(&range.under(Folding::ALL, &same).probe(SortOrder::Format1), &keys);
            read.retain(is_spelling);
            assert_eq!(read, Vec::from_iter(keys.iter().filter(is_spelling)), "{text} {is_prefix}");
        }
    }

    #[test]
    fn a_word_with_countless_spellings_takes_few_leaps() {
        let mut keys: Vec<String> = (0..10_000).map(|number| format!("m{number}")).collect();
        keys.extend(["lo".repeat(500), "łø".repeat(500), "lø".repeat(499)]);
        keys.sort();
        let range = KeyRange::equal(&"lo".repeat(500)).under(Folding::ALL, &SameLetters::default());
        let (read, stretches) = follow(&range.probe(SortOrder::Format1), &keys);
        assert_eq!(read, [&"lo".repeat(500), &"łø".repeat(500)]);
        assert!(stretches < 10, "{stretches}");
        assert!(range.probe(SortOrder::Format2).only_stretch().is_some());
    }
}
