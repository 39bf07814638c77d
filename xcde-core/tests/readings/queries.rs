//! Random queries, drawn mostly from what a document holds.

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};

use crate::generate::Random;
use crate::reference::Reference;
use crate::roles::HAN;

/// Less than the words between two scenes.
const MOST_PROXIMITY: usize = 4;

#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// Of one word or more.
    Phrase(Vec<String>),
    Prefix(String),
    Suffix(String),
    Contained(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Question {
    pub tag: Option<&'static str>,
    pub terms: Vec<Term>,
    pub proximity: Option<usize>,
    /// Whether case and accents are ignored.
    pub is_folded: bool,
}

impl Term {
    /// The number of words in a match.
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Phrase(words) => words.len(),
            _ => 1,
        }
    }
}

impl Question {
    pub(crate) fn of_word(word: &str) -> Self {
        Self { terms: vec![Term::Phrase(vec![word.into()])], ..Self::default() }
    }

    pub(crate) fn new(random: &mut Random, reference: &Reference, has_proximity: bool) -> Self {
        let longest_phrase = if has_proximity { 4 } else { 1 };
        let mut question = Self { is_folded: random.random_ratio(1, 4), ..Self::default() };
        let terms = *[1, 1, 1, 2, 2, 3].choose(random).unwrap();
        for _ in 0..terms {
            let longest = if terms == 1 || random.random_ratio(1, 5) { longest_phrase } else { 1 };
            question.terms.push(term(random, reference, longest));
        }
        if has_proximity && terms > 1 && random.random_ratio(2, 3) {
            question.proximity = Some(random.random_range(0..=MOST_PROXIMITY));
        }
        if random.random_ratio(1, 3) {
            question.tag = reference.layout.elements.choose(random).map(|element| element.name);
        }
        question
    }

    /// Whether a word may stand at this index in a match of a term.
    pub(crate) fn accepts(&self, term: &Term, index: usize, word: &str) -> bool {
        let fold =
            |text: &str| if self.is_folded { text.to_lowercase().replace('é', "e") } else { text.into() };
        match term {
            Term::Phrase(words) => fold(word) == fold(&words[index]),
            Term::Prefix(text) => fold(word).starts_with(&fold(text)),
            Term::Suffix(text) => fold(word).ends_with(&fold(text)),
            Term::Contained(text) => fold(word).contains(&fold(text)),
        }
    }

    /// In the language of the commands.
    pub(crate) fn query(&self) -> String {
        let mut parts = Vec::new();
        if let Some(tag) = self.tag {
            parts.push(format!("--tag {tag}"));
        }
        for term in &self.terms {
            parts.push(match term {
                Term::Phrase(words) if words.len() == 1 => format!("--word {}", words[0]),
                Term::Phrase(words) => format!("--phrase '{}'", words.join(" ")),
                Term::Prefix(text) => format!("--word --xml_prefix {text}"),
                Term::Suffix(text) => format!("--word --xml_suffix {text}"),
                Term::Contained(text) => format!("--word --xml_contained {text}"),
            });
        }
        if let Some(proximity) = self.proximity {
            parts.push(format!("--proximity {proximity}"));
        }
        if self.is_folded {
            parts.push("-i".into());
        }
        parts.join(" ")
    }

    /// The call of XPath's that asks for the same words, folded, if there is one.
    pub(crate) fn full_text_call(&self) -> Option<String> {
        let mut words = Vec::new();
        for term in &self.terms {
            let Term::Phrase(phrase) = term else { return None };
            words.extend(phrase.iter().cloned());
        }
        let text = words.join(" ");
        if words.len() > self.terms.len() {
            return (self.terms.len() == 1).then(|| format!("ft:phrase(., '{text}')"));
        }
        Some(match self.proximity {
            Some(proximity) => format!("ft:near(., '{text}', {proximity})"),
            None => format!("ft:contains(., '{text}')"),
        })
    }
}

fn term(random: &mut Random, reference: &Reference, longest: usize) -> Term {
    let length = random.random_range(1..=longest);
    let mut words = match random.random_range(0..4) {
        0 => words_in_document_order(random, reference, length),
        _ => words_of_a_reading(random, reference, length),
    };
    // A Han character is a word by itself, so joined to other letters it would make a phrase.
    words.retain(|word| !word.contains('z') && (word.chars().count() == 1 || !word.contains(HAN)));
    if words.is_empty() {
        words.push("a".into());
    }
    if words.len() > 1 || random.random_ratio(3, 4) {
        return Term::Phrase(words);
    }
    let letters: Vec<char> = words[0].chars().collect();
    let cut = random.random_range(0..letters.len());
    match random.random_range(0..3) {
        0 => Term::Prefix(letters[..=cut].iter().collect()),
        1 => Term::Suffix(letters[cut..].iter().collect()),
        _ => Term::Contained(letters[cut].into()),
    }
}

/// Words that follow one another in some text of some reading.
fn words_of_a_reading(random: &mut Random, reference: &Reference, length: usize) -> Vec<String> {
    let reading = reference.scenes.choose(random).unwrap().choose(random).unwrap();
    let mut words = Vec::new();
    let mut next = reading.words.iter().copied().choose(random);
    while let Some(number) = next
        && words.len() < length
    {
        let word = &reference.words[number];
        words.push(word.letters.clone());
        let text = &reading.texts[&reference.context(number).text()];
        let following = text.iter().copied().find(|&piece| piece > word.last());
        let followers =
            reading.words.iter().filter(|&&other| Some(reference.words[other].first()) == following);
        next = followers.copied().choose(random);
    }
    words
}

/// What a search that knew no roles might take for words. Often nobody wrote them.
fn words_in_document_order(random: &mut Random, reference: &Reference, length: usize) -> Vec<String> {
    let pieces = &reference.layout.pieces;
    let mut rest = pieces.iter().skip(random.random_range(0..=pieces.len()));
    let mut words = Vec::new();
    for _ in 0..length {
        let joined = rest.by_ref().take(*[1, 1, 2, 3].choose(random).unwrap());
        words.push(joined.map(|piece| piece.letters.as_str()).collect::<String>());
    }
    words.retain(|word| !word.is_empty());
    words
}
