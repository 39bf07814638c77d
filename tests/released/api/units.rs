//! The numbers and places that the other areas share.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use xcde_core::{Codeword, DictRank, Dictionary, Displacement, Location, Position, Rank, Span, WordNumber};

use super::pins::{AutoTraits, items, traits};

items! {
    Position: fn(u64) -> Position;

    Displacement: fn(u64) -> Displacement;

    WordNumber: fn(u64) -> WordNumber;

    Rank: fn(u32) -> Rank;

    DictRank: fn(u32) -> DictRank;

    [T: Into<Location>, U: Into<Location>] Span::new: fn(T, U) -> Span;

    Dictionary::Tags: Dictionary;
    Dictionary::Attributes: Dictionary;
    Dictionary::Words: Dictionary;
    Dictionary::ALL: [Dictionary; 3];
}

traits! {
    Position: Clone, Copy, Debug, Display, Default, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
    Displacement: Clone, Copy, Debug, Display, Default, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
    WordNumber: Clone, Copy, Debug, Display, Default, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
    Rank: Clone, Copy, Debug, Display, Default, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
    DictRank: Clone, Copy, Debug, Display, Default, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
    Location: Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, From<Position>, AutoTraits;
    Span: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
    Codeword: Clone, Copy, Debug, PartialEq, Eq, Hash, AutoTraits;
    Dictionary: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
}

fn location_literal(position: Position, displacement: Displacement) -> Location {
    Location { position, displacement }
}

fn span_literal(start: Location, end: Location) -> Span {
    Span { start, end }
}

fn codeword_literal(value: u32, length: u8) -> Codeword {
    Codeword { value, length }
}

fn dictionary_is_exhaustive(value: Dictionary) {
    match value {
        Dictionary::Tags => {}
        Dictionary::Attributes => {}
        Dictionary::Words => {}
    }
}

#[test]
fn numbers_print_bare() {
    assert_eq!(Position(1).to_string(), "1");
    assert_eq!(Displacement(2).to_string(), "2");
    assert_eq!(WordNumber(3).to_string(), "3");
    assert_eq!(Rank(4).to_string(), "4");
    assert_eq!(DictRank(5).to_string(), "5");
}

#[test]
fn places_are_ordered_by_their_start() {
    let in_entity = location_literal(Position(1), Displacement(9));
    assert!(Location::from(Position(1)) < in_entity);
    assert!(in_entity < Location::from(Position(2)));
    assert!(Span::new(Position(1), Position(9)) < Span::new(Position(2), Position(3)));
}

#[test]
fn dictionaries_keep_their_numbers() {
    assert_eq!(Dictionary::ALL, [Dictionary::Tags, Dictionary::Attributes, Dictionary::Words]);
    assert_eq!(Dictionary::ALL.map(|dictionary| dictionary as u8), [0, 1, 2]);
}
