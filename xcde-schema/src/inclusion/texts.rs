//! Whether one simple type accepts every text that another does. A yes is proved from the facets, with automata
//! for patterns. A no is a text that was found and checked. Anything else is left open.

use std::cmp::Ordering;
use std::sync::Arc;

use super::samples::{DECIMAL, accepts, candidates, compiled, normal_form, search, syntax, text_lengths};
use crate::names::Scope;
use crate::simple::decimal::Decimal;
use crate::simple::pattern::Pattern;
use crate::simple::value::{Primitive, Value};
use crate::simple::{Bound, Simple, Syntax, Variety, WhiteSpace};

/// Up to this many whole numbers are tried one by one.
const MAX_TRIED: i128 = 100_000;
const ANY_LENGTH: [u64; 2] = [0, u64::MAX];

pub(super) enum Verdict {
    Included,
    Refused(String),
    Unknown,
}

pub(super) fn compare(old: &Simple, new: &Simple) -> Verdict {
    let mut prover = Prover::default();
    if prover.implies(old, new) {
        return Verdict::Included;
    }
    let mut texts = candidates(old, new);
    texts.append(&mut prover.leads);
    texts.retain(|text| accepts(old, text));
    // The same values, written otherwise.
    let variants = texts.iter().take(8).flat_map(|text| {
        ["+{}", "0{}", "{}.0", " {}", "{}  "]
            .map(|form| form.replace("{}", text))
            .into_iter()
            .chain([text.replace(' ', "\t")])
    });
    let variants = Vec::from_iter(variants.filter(|text| accepts(old, text)));
    texts
        .into_iter()
        .chain(variants)
        .find(|text| !accepts(new, text))
        .map_or(Verdict::Unknown, Verdict::Refused)
}

/// Whether two texts that are equal, or an ID, or a reference under the old type are just so under the new.
pub(super) fn keeps_values(old: &Simple, new: &Simple) -> bool {
    let is_same = |(old, new): (&Arc<Simple>, &Arc<Simple>)| {
        keeps_values(old, new) && Prover::default().implies(old, new) && Prover::default().implies(new, old)
    };
    match (&old.variety, &new.variety) {
        (Variety::Atomic(ours), Variety::Atomic(theirs)) => {
            ours == theirs && old.white_space == new.white_space && old.link == new.link
        }
        (Variety::List(ours), Variety::List(theirs)) => keeps_values(ours, theirs),
        (Variety::Union(ours), Variety::Union(theirs)) => {
            ours.len() <= theirs.len() && ours.iter().zip(theirs).all(is_same)
        }
        _ => false,
    }
}

#[derive(Default)]
struct Prover {
    /// Texts that stood in the way of a proof.
    leads: Vec<String>,
    /// Searches of automata so far. Large unions could otherwise ask for millions.
    searches: u32,
}

fn has_own_facets(simple: &Simple) -> bool {
    !simple.patterns.is_empty() || simple.enumeration.is_some()
}

/// Whether it sees no difference between a text and the same with its white space so treated.
fn ignores(simple: &Simple, white_space: WhiteSpace) -> bool {
    match &simple.variety {
        Variety::Union(members) => members.iter().all(|member| ignores(member, white_space)),
        _ => simple.white_space >= white_space,
    }
}

impl Prover {
    fn implies(&mut self, old: &Simple, new: &Simple) -> bool {
        if new.is_any_text() || std::ptr::eq(old, new) {
            return true;
        }
        let listed = match old.primitive() {
            Some(Primitive::String) => old
                .enumeration
                .as_ref()
                .map(|enumeration| Vec::from_iter(enumeration.keys.iter().map(String::as_str))),
            Some(Primitive::Boolean) => Some(vec!["true", "false", "1", "0"]),
            _ => None,
        };
        if let Some(texts) = listed.filter(|_| ignores(new, old.white_space)) {
            return texts.into_iter().all(|text| !accepts(old, text) || accepts(new, text));
        }
        match (&old.variety, &new.variety) {
            (Variety::Union(_), Variety::Union(_)) if has_own_facets(new) => {
                keeps_values(old, new) && has_patterns(old, new) && has_enumeration(old, new)
            }
            (Variety::Union(members), _) => members.iter().all(|member| self.implies(member, new)),
            (_, Variety::Union(members)) => {
                !has_own_facets(new) && members.iter().any(|member| self.implies(old, member))
            }
            (Variety::List(ours), Variety::List(theirs)) => {
                self.implies(ours, theirs)
                    && has_lengths(old.lengths, new.lengths)
                    && self.has_language(old, new)
                    && (new.enumeration.is_none() || keeps_values(old, new) && has_enumeration(old, new))
            }
            (Variety::Atomic(_), Variety::List(item)) => {
                has_lengths([1, 1], new.lengths)
                    && !has_own_facets(new)
                    && self.always_matches(old, &compiled(r"\S+"))
                    && self.implies(old, item)
            }
            (_, Variety::Atomic(Primitive::String)) => self.implies_string(old, new),
            (Variety::Atomic(ours), Variety::Atomic(theirs)) => {
                self.implies_value(old, new, (*ours, *theirs)) && self.has_language(old, new)
            }
            (Variety::List(_), Variety::Atomic(_)) => false,
        }
    }

    /// Whether the old type has no text of some lengths that a pattern does not match.
    fn has_none(&mut self, old: &Simple, unwanted: Option<&Pattern>, lengths: [u64; 2]) -> bool {
        self.searches += 1;
        match (self.searches <= 64).then(|| search(old, unwanted, lengths)) {
            Some(Ok(None)) => return true,
            Some(Ok(found)) => self.leads.extend(found),
            _ => {}
        }
        false
    }

    fn always_matches(&mut self, old: &Simple, pattern: &Pattern) -> bool {
        old.patterns.iter().any(|own| own.source == pattern.source)
            || self.has_none(old, Some(pattern), ANY_LENGTH)
    }

    /// The new type's patterns and syntax, for texts that both normalise alike.
    fn has_language(&mut self, old: &Simple, new: &Simple) -> bool {
        let syntax = new.syntax.filter(|_| old.syntax != new.syntax).map(|wanted| compiled(syntax(wanted)));
        syntax.iter().chain(&new.patterns).all(|pattern| self.always_matches(old, pattern))
    }

    fn implies_string(&mut self, old: &Simple, new: &Simple) -> bool {
        let [least, most] = text_lengths(old);
        let [min, max] = new.lengths;
        let only_counts = new.syntax.is_none() && !has_own_facets(new);
        let sees_the_same = match new.white_space.cmp(&old.white_space) {
            Ordering::Equal => true,
            // The text may be longer for white space that the old type ignored, and never shorter.
            Ordering::Less => only_counts && (max == u64::MAX || old.white_space == WhiteSpace::Replace),
            Ordering::Greater if only_counts && (min == 0 || new.white_space == WhiteSpace::Replace) => true,
            Ordering::Greater => {
                normal_form(new.white_space).is_some_and(|form| self.always_matches(old, &compiled(form)))
            }
        };
        let listed = new.enumeration.as_ref().map(|enumeration| {
            let escape = |c: char| if r"\|.-^?*+{}()[]".contains(c) { format!(r"\{c}") } else { c.into() };
            let sources =
                Vec::from_iter(enumeration.keys.iter().map(|key| String::from_iter(key.chars().map(escape))));
            Pattern::new(&Vec::from_iter(sources.iter().map(String::as_str)))
        });
        sees_the_same
            && (min <= least || self.has_none(old, None, [0, min - 1]))
            && (most <= max || self.has_none(old, None, [max + 1, u64::MAX]))
            && self.has_language(old, new)
            && listed.is_none_or(|listed| listed.is_ok_and(|listed| self.always_matches(old, &listed)))
    }

    /// All of the new type but its patterns and syntax.
    fn implies_value(&mut self, old: &Simple, new: &Simple, primitives: (Primitive, Primitive)) -> bool {
        let by_value = Simple { patterns: Vec::new(), syntax: None, ..new.clone() };
        let is_widened = matches!(primitives, (Primitive::Decimal, Primitive::Float | Primitive::Double));
        if primitives.0 != primitives.1 && !is_widened {
            let is_free = new.bounds.iter().all(Option::is_none)
                && new.enumeration.is_none()
                && new.lengths == ANY_LENGTH
                && new.digits == [u64::MAX; 2];
            return is_free
                && match primitives {
                    (Primitive::Float | Primitive::Double, Primitive::Float | Primitive::Double) => true,
                    (_, Primitive::Uri) => self.always_matches(old, &compiled(r"[^%#:]*")),
                    (Primitive::String, Primitive::QName) => {
                        self.always_matches(old, &compiled(syntax(Syntax::NcName)))
                    }
                    (Primitive::String, Primitive::Decimal | Primitive::Float | Primitive::Double) => {
                        self.always_matches(old, &compiled(DECIMAL))
                    }
                    _ => false,
                };
        } else if matches!(primitives.0, Primitive::QName | Primitive::Notation) {
            return has_enumeration(old, new);
        } else if let Some(enumeration) = &old.enumeration {
            let old_by_value = Simple { patterns: Vec::new(), ..old.clone() };
            return enumeration
                .texts
                .iter()
                .all(|text| !accepts(&old_by_value, text) || accepts(&by_value, text));
        }
        let bounds = [0, 1].map(|side| tightest(old, side));
        let whole = |side: usize| {
            if let Value::Decimal(number) = &bounds[side].as_ref()?.value {
                Some(number.scaled(0)?.0)
            } else {
                None
            }
        };
        if new.enumeration.is_some() {
            let range =
                whole(0).zip(whole(1)).filter(|(min, max)| old.digits[1] == 0 && max - min < MAX_TRIED);
            let stray = range.map(|(min, max)| {
                (min..=max).map(|number| number.to_string()).find(|text| !accepts(&by_value, text))
            });
            self.leads.extend(stray.clone().flatten());
            return stray == Some(None);
        }
        let has_bound = |side: usize| match (&bounds[side], &new.bounds[side]) {
            (_, None) => true,
            (None, _) => false,
            // Rounding keeps the order, so the old bound as the new type reads it bounds all the rest.
            (Some(ours), Some(theirs)) => {
                primitives.1.parse(&ours.text, &Scope::default()).is_some_and(|value| {
                    theirs.admits(&value, side)
                        || !ours.is_inclusive
                            && !is_widened
                            && value.compare(&theirs.value) == Some(Ordering::Equal)
                })
            }
        };
        let places = old.digits[0].min(old.digits[1]);
        let before_point = |bound: &Option<Bound>| {
            if let Value::Decimal(number) = &bound.as_ref()?.value {
                Some(number.total_digits() - number.fraction_digits())
            } else {
                None
            }
        };
        let total = before_point(&bounds[0])
            .zip(before_point(&bounds[1]))
            .map_or(u64::MAX, |(a, b)| a.max(b).saturating_add(places))
            .min(old.digits[0]);
        has_bound(0)
            && has_bound(1)
            && has_lengths(old.lengths, new.lengths)
            && total <= new.digits[0]
            && places <= new.digits[1]
    }
}

/// A type's bound on one side, with what its digits add: a limit on size, and a step between values.
fn tightest(simple: &Simple, side: usize) -> Option<Bound> {
    let places = simple.digits[0].min(simple.digits[1]);
    let inwards = [1, -1][side];
    let of = |number: Decimal<'static>| Bound {
        text: number.to_string(),
        value: Value::Decimal(number),
        is_inclusive: true,
    };
    let own = simple.bounds[side].clone().map(|bound| match &bound.value {
        Value::Decimal(number) if let Some((floor, is_exact)) = number.scaled(places) => {
            let step =
                if is_exact { inwards * i128::from(!bound.is_inclusive) } else { i128::from(side == 0) };
            of(Decimal::unscaled(floor + step, places))
        }
        _ => bound,
    });
    let by_digits = (simple.digits[0] < 38)
        .then(|| of(Decimal::unscaled(-inwards * (10i128.pow(simple.digits[0] as u32) - 1), 0)));
    match (own, by_digits) {
        (Some(own), Some(by_digits)) if by_digits.admits(&own.value, side) => Some(own),
        (own, by_digits) => by_digits.or(own),
    }
}

fn has_lengths(old: [u64; 2], new: [u64; 2]) -> bool {
    new[0] <= old[0] && old[1] <= new[1]
}

fn has_patterns(old: &Simple, new: &Simple) -> bool {
    new.patterns.iter().all(|pattern| old.patterns.iter().any(|own| own.source == pattern.source))
}

fn has_enumeration(old: &Simple, new: &Simple) -> bool {
    new.enumeration
        .as_ref()
        .is_none_or(|theirs| old.enumeration.as_ref().is_some_and(|ours| ours.keys.is_subset(&theirs.keys)))
}
