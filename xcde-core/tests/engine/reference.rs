//! A plain tree of a generated document, and where the engine put its words and elements.
//! It shares no code with the engine, and knows only the characters that the generator uses.

use std::ops::Range;

use xcde_core::{Dictionary, Document, Location, Rank, Span};

use crate::generate::Event;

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

impl Tree {
    pub(crate) fn new(events: &[Event]) -> Self {
        let mut tree = Self::default();
        let mut open = Vec::new();
        let mut in_word = false;
        for event in events {
            let words = tree.words.len();
            match event {
                Event::Start(name, attributes) => {
                    let name = name.clone();
                    let attributes = attributes.clone();
                    let parent = open.last().copied();
                    open.push(tree.elements.len());
                    tree.elements.push(Element { name, attributes, parent, words: words..words });
                }
                Event::End => tree.elements[open.pop().unwrap()].words.end = words,
                Event::Break => {}
                Event::Text(text) => {
                    for c in text.chars().filter(|&c| c != '\u{ad}') {
                        let is_han = ('\u{4e00}'..='\u{9fff}').contains(&c);
                        if c == '\u{300}' {
                            let word = tree.words.last_mut().unwrap();
                            assert_eq!(word.pop(), Some('a'));
                            word.push('à');
                            continue;
                        } else if c.is_alphanumeric() && in_word && !is_han {
                            tree.words.last_mut().unwrap().push(c);
                        } else if c.is_alphanumeric() {
                            tree.words.push(c.into());
                            tree.owners.push(*open.last().unwrap());
                        }
                        in_word = c.is_alphanumeric() && !is_han;
                    }
                    continue;
                }
            }
            in_word = false;
        }
        tree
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
        let mut lists: [Vec<(Span, String)>; 3] = Default::default();
        let mut reader = document.reader();
        for rank in (0..document.token_count()).map(Rank) {
            let list = &mut lists[document.to_dictionary(rank).unwrap().0 as usize];
            let before = list.len();
            let token = reader.token(rank).unwrap();
            list.extend(
                document.occurrences(rank).unwrap().map(|entry| (entry.unwrap().span, token.to_owned())),
            );
            assert!(list[before..].is_sorted());
            assert_eq!(document.frequency(rank).unwrap(), (list.len() - before) as u64);
        }
        lists.iter_mut().for_each(|list| list.sort());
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
            let owner = Span::new(span.start, span.start);
            attributes.extend(
                element.attributes.iter().map(|(name, value)| (owner, format!("{name}=\"{value}\""))),
            );
        }
        attributes.sort();
        assert_eq!(lists[Dictionary::Attributes as usize], attributes);
        located
    }
}
