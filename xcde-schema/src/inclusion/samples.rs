//! Texts to try: some that a simple type accepts, and some at the edges of what another does.

use std::sync::{Arc, LazyLock};

use base64::Engine;

use crate::names::Scope;
use crate::simple::decimal::Decimal;
use crate::simple::pattern::{self, Pattern};
use crate::simple::value::{Primitive, Value};
use crate::simple::{Simple, Syntax, Variety, WhiteSpace};

/// The longest text that is made for the sake of its length.
const MAX_LENGTH: u64 = 4 << 20;

pub(super) const DECIMAL: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";

/// Each kind of value, and each way to write one. The plainest come first.
const ASSORTED: &str = "a|1|0|true|2000-01-01|2000-01-01T00:00:00|00:00:00|2000|2000-01|--01-01|---01|--01|P1D|00|AAAA|b|2|-1|1.5|false|a b|1 2|\
    A|a-b|a:b|_|1a|a/b|?|é|1e3|INF|-INF|NaN|+1|01|1.0|-0|1e39|2000-01-01Z|2000-01-01T00:00:00Z|00:00:00Z|9999-12-31|0001-01-01|\
    9999-12-31T00:00:00|0001-01-01T00:00:00|23:59:59|PT1S|P999Y|-P999Y|%|a#b#c|| ";

pub(super) fn accepts(simple: &Simple, text: &str) -> bool {
    simple.check(text, &Scope::default(), &mut Vec::new(), &mut |_| {}).is_ok()
}

/// Patterns that all of a type's texts match, once their white space is normalised.
pub(super) fn language(simple: &Simple) -> Vec<Arc<Pattern>> {
    let lexical = match simple.variety {
        Variety::Atomic(Primitive::Boolean) => Some("true|false|1|0"),
        Variety::Atomic(Primitive::Decimal) => Some(DECIMAL),
        Variety::Atomic(Primitive::Float | Primitive::Double) => {
            Some(r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+\-]?[0-9]+)?|-?INF|NaN")
        }
        Variety::Atomic(Primitive::Duration) => {
            Some(r"-?P([0-9]+Y)?([0-9]+M)?([0-9]+D)?(T([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?")
        }
        Variety::Atomic(Primitive::Moment([true, true, true, false])) => Some(
            r"-?[1-9]?[0-9]*[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])(Z|[+\-][01][0-9]:[0-5][0-9])?",
        ),
        Variety::Atomic(Primitive::Moment(_)) => Some(r"[0-9TZ:.+\-]+"),
        Variety::Atomic(Primitive::Hex) => Some("([0-9a-fA-F]{2})*"),
        Variety::Atomic(Primitive::QName | Primitive::Notation) => Some(r"\i\c*"),
        _ => None,
    };
    let own = lexical.into_iter().chain(simple.syntax.map(syntax)).chain(normal_form(simple.white_space));
    own.map(compiled).chain(simple.patterns.iter().cloned()).collect()
}

pub(super) fn syntax(syntax: Syntax) -> &'static str {
    match syntax {
        Syntax::Integer => r"[+\-]?[0-9]+",
        Syntax::Language => "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
        Syntax::NameToken => r"\c+",
        Syntax::Name => r"\i\c*",
        Syntax::NcName => r"[\i-[:]][\c-[:]]*",
    }
}

/// The texts that a treatment of white space leaves as they are.
pub(super) fn normal_form(white_space: WhiteSpace) -> Option<&'static str> {
    [None, Some(r"[^\t\n\r]*"), Some(r"(\S+( \S+)*)?")][white_space as usize]
}

/// One of the patterns that are written in this module.
pub(super) fn compiled(source: &'static str) -> Arc<Pattern> {
    static KNOWN: LazyLock<std::sync::Mutex<foldhash::HashMap<&str, Arc<Pattern>>>> =
        LazyLock::new(Default::default);
    let mut known = KNOWN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    known
        .entry(source)
        .or_insert_with(|| Arc::new(Pattern::new(&[source]).expect("the pattern is sound")))
        .clone()
}

/// The lengths that a type's texts can have, as far as its facets say.
pub(super) fn text_lengths(simple: &Simple) -> [u64; 2] {
    if matches!(simple.primitive(), Some(Primitive::String | Primitive::Uri)) {
        simple.lengths
    } else {
        [0, u64::MAX]
    }
}

/// A text of a type's language that some pattern does not match, with a length in a range.
pub(super) fn search(
    simple: &Simple,
    unwanted: Option<&Pattern>,
    [min, max]: [u64; 2],
) -> Result<Option<String>, pattern::GaveUp> {
    let language = language(simple);
    let [least, most] = text_lengths(simple);
    let lengths = min.max(least)..=max.min(most);
    if lengths.is_empty() {
        Ok(None)
    } else {
        pattern::find(&Vec::from_iter(language.iter().map(|pattern| &**pattern)), unwanted, lengths)
    }
}

/// Texts that a type accepts, the plainest first. There may be none, if none was found.
pub(super) fn samples(simple: &Simple) -> Vec<String> {
    let mut texts = candidates(simple, simple);
    let mut seen = foldhash::HashSet::default();
    texts.retain(|text| accepts(simple, text) && seen.insert(text.clone()));
    texts
}

/// Texts that `old` may accept, and that lie at the edges of `old` or of `new`.
pub(super) fn candidates(old: &Simple, new: &Simple) -> Vec<String> {
    let mut texts =
        old.enumeration.iter().flat_map(|enumeration| enumeration.texts.clone()).collect::<Vec<_>>();
    texts.extend(ASSORTED.split('|').map(str::to_owned));
    for theirs in [new].into_iter().chain(new.parts().iter().map(|part| &**part).take(8)) {
        let lengths =
            [old.lengths[0], theirs.lengths[0].saturating_sub(1), theirs.lengths[1].saturating_add(1)];
        let lengths = lengths
            .into_iter()
            .filter(|length| (1..=MAX_LENGTH).contains(length))
            .map(|length| length as usize);
        match &old.variety {
            Variety::Union(members) => {
                texts.extend(members.iter().take(32).flat_map(|member| candidates(member, theirs)))
            }
            Variety::List(item) => {
                let items = Vec::from_iter(
                    candidates(item, theirs)
                        .into_iter()
                        .filter(|text| !text.is_empty() && accepts(item, text)),
                );
                texts.extend(
                    items
                        .iter()
                        .flat_map(|text| lengths.clone().map(move |length| vec![&**text; length].join(" ")))
                        .take(8),
                );
                texts.extend(
                    items.iter().map(|text| vec![&**text; old.lengths[0].clamp(1, 1000) as usize].join(" ")),
                );
            }
            Variety::Atomic(primitive) => {
                for length in lengths {
                    texts.extend(["a".repeat(length), "00".repeat(length), "1".repeat(length)]);
                    texts.extend(
                        (*primitive == Primitive::Base64)
                            .then(|| base64::prelude::BASE64_STANDARD.encode(vec![0; length])),
                    );
                }
                texts.extend(near_bounds(old, theirs));
            }
        }
        // One more than are listed cannot all be listed.
        let listed = theirs.enumeration.as_ref().map_or(0, |enumeration| enumeration.texts.len());
        texts.extend(
            (2..listed + 3)
                .filter(|_| listed > 0)
                .flat_map(|number| [number.to_string(), format!("a{number}")]),
        );
    }
    if !old.patterns.is_empty() {
        texts.extend(
            [1, 0, 2, 4, 8].into_iter().filter_map(|least| search(old, None, [least, u64::MAX]).ok()?),
        );
    }
    texts
}

fn near_bounds(old: &Simple, new: &Simple) -> Vec<String> {
    let mut texts = Vec::new();
    let places = [0, 1, 2, old.digits[1], new.digits[1].saturating_add(1), new.digits[0]];
    for bound in old.bounds.iter().chain(&new.bounds).flatten() {
        texts.push(bound.text.clone());
        match &bound.value {
            Value::Decimal(number) => {
                for places in places.into_iter().chain([number.fraction_digits() + 1]) {
                    let around = number
                        .scaled(places)
                        .into_iter()
                        .flat_map(|(floor, _)| (-2..3).map(move |step| floor + step));
                    texts.extend(around.map(|multiple| Decimal::unscaled(multiple, places).to_string()));
                }
            }
            Value::Float(_, number) => {
                let narrow = *number as f32;
                let around = [
                    number + 1.0,
                    number - 1.0,
                    number * 2.0,
                    number / 2.0,
                    narrow.next_up().into(),
                    narrow.next_down().into(),
                    number.next_up(),
                    number.next_down(),
                ];
                texts.extend(around.map(|number| {
                    if number.abs() < 1e15 { number.to_string() } else { format!("{number:e}") }
                }));
            }
            // One more and one less in each field of a date, a time or a duration.
            _ => {
                let mut start = 0;
                for run in bound
                    .text
                    .as_bytes()
                    .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
                    .map(<[u8]>::len)
                {
                    let before = &bound.text[..start];
                    let field = bound.text[start..start + run].parse::<u64>();
                    let after = &bound.text[start + run..];
                    let others = field
                        .into_iter()
                        .flat_map(|field| [field.checked_add(1), field.checked_sub(1)])
                        .flatten();
                    texts.extend(others.map(|other| format!("{before}{other:0run$}{after}")));
                    start += run;
                }
            }
        }
    }
    for digits in
        new.digits.into_iter().filter(|&digits| digits < 1000).map(|digits| "0".repeat(digits as usize))
    {
        texts.extend([
            format!("1{digits}"),
            format!("-1{digits}"),
            format!("0.{digits}1"),
            format!("1.{digits}1"),
        ]);
    }
    if old.digits[0] < 1000 {
        texts.extend(["", "-"].map(|sign| format!("{sign}{}", "9".repeat(old.digits[0] as usize))));
    }
    texts
}
