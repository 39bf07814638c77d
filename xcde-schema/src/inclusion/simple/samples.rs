//! Texts to try: some that a simple type accepts, and some at the edges of what another does.
//!
//! The limits here only keep the lists short. A text that is missed leaves a comparison open, and never makes
//! it wrong.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use foldhash::HashSet;

use super::languages::search;
use crate::simple::{Bound, Decimal, Digits, Lengths, Primitive, Simple, Value, Variety};

/// The longest text that is made for the sake of its length.
const MAX_LENGTH: u64 = 4 << 20;
/// The members of an old union that give texts, and the parts of a new type whose edges are tried.
const MAX_OLD_MEMBERS: usize = 32;
const MAX_NEW_PARTS: usize = 8;
/// The lists that are made for the sake of their length.
const MAX_LONG_LISTS: usize = 8;
/// The items of a list that is made for the sake of its item.
const MAX_REPEATS: u64 = 1000;
/// A limit on digits is tried only if it is below this.
const MAX_DIGITS: u64 = 1000;
/// The numbers that are tried on each side of a bound, for each number of places.
const STEPS_AROUND_BOUND: i128 = 2;
/// From this size on, a float is written with an exponent, not with hundreds of digits.
const MIN_WITH_EXPONENT: f64 = 1e15;
/// A shortest match of a type's patterns is tried from each of these lengths on. An empty one is not the
/// plainest.
const MIN_MATCH_LENGTHS: [u64; 5] = [1, 0, 2, 4, 8];

/// Each kind of value, and each way to write one, with `|` between them. The plainest come first.
const ASSORTED: &str = "a|1|0|true|2000-01-01|2000-01-01T00:00:00|00:00:00|2000|2000-01|--01-01|---01|--01|\
    P1D|00|AAAA|b|2|-1|1.5|false|a b|1 2|A|a-b|a:b|_|1a|a/b|?|é|1e3|INF|-INF|NaN|+1|01|1.0|-0|1e39|\
    2000-01-01Z|2000-01-01T00:00:00Z|00:00:00Z|9999-12-31|0001-01-01|9999-12-31T00:00:00|\
    0001-01-01T00:00:00|23:59:59|PT1S|P999Y|-P999Y|%|a#b#c|| ";

/// Texts that a type accepts, the plainest first. There may be none, if none was found.
pub(in crate::inclusion) fn samples(simple: &Simple) -> Vec<String> {
    let mut texts = candidates(simple, simple);
    let mut seen = HashSet::default();
    texts.retain(|text| simple.accepts(text) && seen.insert(text.clone()));
    texts
}

/// Texts that `old` may accept, and that lie at the edges of `old` or of `new`.
pub(super) fn candidates(old: &Simple, new: &Simple) -> Vec<String> {
    let mut texts = old.enumeration.as_ref().map(|enumeration| enumeration.texts.clone()).unwrap_or_default();
    texts.extend(ASSORTED.split('|').map(str::to_owned));
    add_edges(old, new, &mut texts);
    for part in new.parts().iter().take(MAX_NEW_PARTS) {
        add_edges(old, part, &mut texts);
    }
    if !old.patterns.is_empty() {
        for min in MIN_MATCH_LENGTHS {
            if let Ok(Some(text)) = search(old, None, Lengths::at_least(min)) {
                texts.push(text);
            }
        }
    }
    texts
}

fn add_edges(old: &Simple, new: &Simple, texts: &mut Vec<String>) {
    let lengths = edge_lengths(old.lengths, new.lengths);
    match &old.variety {
        Variety::Union(members) => {
            for member in members.iter().take(MAX_OLD_MEMBERS) {
                texts.extend(candidates(member, new));
            }
        }
        Variety::List(item) => {
            let mut items = candidates(item, new);
            items.retain(|text| !text.is_empty() && item.accepts(text));
            add_lists(&items, &lengths, old.lengths.min, texts);
        }
        Variety::Atomic(primitive) => {
            for length in lengths {
                // A string, bytes in hex, and a string of digits.
                texts.extend(["a".repeat(length), "00".repeat(length), "1".repeat(length)]);
                if *primitive == Primitive::Base64 {
                    texts.push(BASE64_STANDARD.encode(vec![0; length]));
                }
            }
            for bound in old.bounds.iter().chain(new.bounds.iter()) {
                add_near_bound(bound, old.digits, new.digits, texts);
            }
            add_near_digits(old.digits, new.digits, texts);
        }
    }
    // One more than are listed cannot all be listed. The numbers below 2 are among the assorted texts.
    let listed = new.enumeration.as_ref().map_or(0, |enumeration| enumeration.texts.len());
    if listed > 0 {
        for number in (2..).take(listed + 1) {
            texts.extend([format!("{number}"), format!("a{number}")]);
        }
    }
}

/// The least that is allowed by the old type, and those that are just refused by the new.
fn edge_lengths(old: Lengths, new: Lengths) -> Vec<usize> {
    let edges = [old.min, new.min.saturating_sub(1), new.max.saturating_add(1)];
    edges
        .into_iter()
        .filter(|length| (1..=MAX_LENGTH).contains(length))
        .map(|length| length as usize)
        .collect()
}

/// A few lists of the edge lengths, and a shortest list of each item.
fn add_lists(items: &[String], edge_lengths: &[usize], min_length: u64, texts: &mut Vec<String>) {
    let list_of = |item: &str, length: usize| vec![item; length].join(" ");
    let long_lists =
        items.iter().flat_map(|item| edge_lengths.iter().map(move |&length| list_of(item, length)));
    texts.extend(long_lists.take(MAX_LONG_LISTS));
    let shortest = min_length.clamp(1, MAX_REPEATS) as usize;
    texts.extend(items.iter().map(|item| list_of(item, shortest)));
}

fn add_near_bound(bound: &Bound, old: Digits, new: Digits, texts: &mut Vec<String>) {
    texts.push(bound.text.clone());
    match &bound.value {
        Value::Decimal(number) => {
            // Round numbers first, then as many places as either type or the bound could tell apart.
            let finer_than_new = new.fraction.saturating_add(1);
            let finer_than_bound = number.fraction_digits() + 1;
            for places in [0, 1, 2, old.fraction, finer_than_new, new.total, finer_than_bound] {
                add_near_decimal(number, places, texts);
            }
        }
        Value::Float(_, number) => add_near_float(*number, texts),
        _ => add_near_fields(&bound.text, texts),
    }
}

fn add_near_decimal(number: &Decimal<'_>, places: u64, texts: &mut Vec<String>) {
    let Some(scaled) = number.scaled(places) else { return };
    for step in -STEPS_AROUND_BOUND..=STEPS_AROUND_BOUND {
        texts.push(Decimal::unscaled(scaled.floor + step, places).to_string());
    }
}

/// Plain neighbours first, and then the nearest that a float and a double can hold.
fn add_near_float(number: f64, texts: &mut Vec<String>) {
    let plain = [number + 1.0, number - 1.0, number * 2.0, number / 2.0];
    let as_float = [(number as f32).next_up(), (number as f32).next_down()].map(f64::from);
    let as_double = [number.next_up(), number.next_down()];
    for near in plain.into_iter().chain(as_float).chain(as_double) {
        texts.push(if near.abs() < MIN_WITH_EXPONENT { near.to_string() } else { format!("{near:e}") });
    }
}

/// One more and one less in each field of a date, a time or a duration.
fn add_near_fields(text: &str, texts: &mut Vec<String>) {
    let mut end = 0;
    for chunk in text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let start = end;
        let width = chunk.len();
        end += width;
        let Ok(field) = text[start..end].parse::<u64>() else { continue };
        for near in [field.checked_add(1), field.checked_sub(1)].into_iter().flatten() {
            texts.push(format!("{}{near:0width$}{}", &text[..start], &text[end..]));
        }
    }
}

/// Numbers with one digit more than the new type allows, and the largest that the old one does.
fn add_near_digits(old: Digits, new: Digits, texts: &mut Vec<String>) {
    for limit in [new.total, new.fraction] {
        if limit < MAX_DIGITS {
            let zeros = "0".repeat(limit as usize);
            texts.extend([
                format!("1{zeros}"),
                format!("-1{zeros}"),
                format!("0.{zeros}1"),
                format!("1.{zeros}1"),
            ]);
        }
    }
    if old.total < MAX_DIGITS {
        let nines = "9".repeat(old.total as usize);
        texts.extend([nines.clone(), format!("-{nines}")]);
    }
}
