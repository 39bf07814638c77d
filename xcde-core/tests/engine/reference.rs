//! A plain tree of a generated document, and where the engine put its words and elements.
//! It shares no code with the engine, and knows only the characters that the generator uses.
//!
//! A [`Tree`] numbers its words and its [`Element`]s in document order, and [`Located`] has the engine's
//! location under each of those numbers.

use std::ops::{Range, RangeInclusive};

use xcde_core::{Dictionary, Document, Location, Rank, Span};

use crate::generate::Event;

/// It is left out of a word, and does not end it.
const SOFT_HYPHEN: char = '\u{ad}';
/// The generator puts it only after an `a`.
const COMBINING_GRAVE: char = '\u{300}';
/// Each of these is a word by itself.
const HAN: RangeInclusive<char> = '\u{4e00}'..='\u{9fff}';

#[derive(Debug)]
pub(crate) struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub parent: Option<usize>,
    /// The words that start inside it.
    pub words: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Tree {
    pub words: Vec<String>,
    /// The innermost element of each word.
    pub owners: Vec<usize>,
    pub elements: Vec<Element>,
}

/// A tree as it grows.
#[derive(Default)]
struct Builder {
    tree: Tree,
    open: Vec<usize>,
    /// Whether a letter would go on with the last word.
    in_word: bool,
}

impl Builder {
    fn start(&mut self, name: &str, attributes: &[(String, String)]) {
        let next_word = self.tree.words.len();
        let element = Element {
            name: name.into(),
            attributes: attributes.to_vec(),
            parent: self.open.last().copied(),
            words: next_word..next_word,
        };
        self.open.push(self.tree.elements.len());
        self.tree.elements.push(element);
        self.in_word = false;
    }

    fn end(&mut self) {
        let element = self.open.pop().unwrap();
        self.tree.elements[element].words.end = self.tree.words.len();
        self.in_word = false;
    }

    fn text(&mut self, text: &str) {
        for c in text.chars() {
            match c {
                SOFT_HYPHEN => {}
                COMBINING_GRAVE => {
                    let word = self.tree.words.last_mut().unwrap();
                    assert_eq!(word.pop(), Some('a'));
                    word.push('à');
                }
                _ if c.is_alphanumeric() => self.letter(c),
                _ => self.in_word = false,
            }
        }
    }

    fn letter(&mut self, letter: char) {
        let stands_alone = HAN.contains(&letter);
        if self.in_word && !stands_alone {
            self.tree.words.last_mut().unwrap().push(letter);
        } else {
            self.tree.words.push(letter.into());
            self.tree.owners.push(*self.open.last().unwrap());
        }
        self.in_word = !stands_alone;
    }
}

impl Tree {
    pub(crate) fn new(events: &[Event]) -> Self {
        let mut builder = Builder::default();
        for event in events {
            match event {
                Event::Start(name, attributes) => builder.start(name, attributes),
                Event::End => builder.end(),
                Event::Text(text) => builder.text(text),
                Event::Break => builder.in_word = false,
            }
        }
        builder.tree
    }

    /// An element and those above it, innermost first.
    pub(crate) fn lineage(&self, element: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(element), |&i| self.elements[i].parent)
    }
}

/// The engine's location for each word and element of a tree.
pub(crate) struct Located {
    pub words: Vec<Location>,
    pub elements: Vec<Span>,
}

impl Located {
    /// Reads all the lists, and checks that they hold the tree: no more, no less, and in order.
    pub(crate) fn new(document: &Document, tree: &Tree) -> Self {
        let lists = read_lists(document);
        let tags = &lists[Dictionary::Tags as usize];
        let words = &lists[Dictionary::Words as usize];
        assert!(words.iter().map(|(_, word)| word).eq(&tree.words), "the words differ");
        assert!(tags.iter().map(|(_, name)| name).eq(tree.elements.iter().map(|element| &element.name)));
        let located = Self {
            words: words.iter().map(|(span, _)| span.start).collect(),
            elements: tags.iter().map(|(span, _)| *span).collect(),
        };

        let mut attributes = Vec::new();
        for (element, span) in tree.elements.iter().zip(&located.elements) {
            let words_before = |location| located.words.partition_point(|&word| word < location);
            assert_eq!(words_before(span.start)..words_before(span.end), element.words);
            // An attribute is listed at the start of its element.
            let owner = Span::new(span.start, span.start);
            for (name, value) in &element.attributes {
                attributes.push((owner, format!("{name}=\"{value}\"")));
            }
        }
        attributes.sort();
        assert_eq!(lists[Dictionary::Attributes as usize], attributes);
        located
    }
}

/// For each dictionary, every occurrence of its tokens with the token's text, in document order.
fn read_lists(document: &Document) -> [Vec<(Span, String)>; 3] {
    let mut lists: [Vec<(Span, String)>; 3] = Default::default();
    let mut reader = document.reader();
    for rank in (0..document.token_count()).map(Rank) {
        let (dictionary, _) = document.to_dictionary(rank).unwrap();
        let list = &mut lists[dictionary as usize];
        let before = list.len();
        let token = reader.token(rank).unwrap();
        for entry in document.occurrences(rank).unwrap() {
            list.push((entry.unwrap().span, token.to_owned()));
        }
        assert!(list[before..].is_sorted());
        assert_eq!(document.frequency(rank).unwrap(), (list.len() - before) as u64);
    }
    for list in &mut lists {
        list.sort();
    }
    lists
}
