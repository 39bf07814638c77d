//! The [`Prover`] shows from their facets that a new simple type accepts every text of an old one. Each of
//! its rules is enough and none is necessary, so a false proves nothing.

use std::cmp::Ordering;
use std::sync::Arc;

use super::languages::{DECIMAL, compiled, normal_form, of_syntax, search, text_lengths};
use super::ranges::Range;
use crate::pattern::{Pattern, escape};
use crate::simple::{Digits, Enumeration, Lengths, Primitive, Simple, Syntax, Variety, WhiteSpace};

/// A range of up to this many whole numbers is tried one by one against an enumeration.
const MAX_TRIED_INTEGERS: i128 = 100_000;
/// Of automata, in one proof. Large unions could otherwise ask for millions.
const MAX_SEARCHES: u32 = 64;

/// Texts that are one item of a list.
const ONE_WORD: &str = r"\S+";
/// Texts that are URIs, since they have no escape, fragment or scheme to get wrong.
const PLAIN_URI: &str = r"[^%#:]*";

/// Whether two texts that are equal, or an ID, or a reference under the old type are just so under the new.
pub(in crate::inclusion) fn keeps_values(old: &Simple, new: &Simple) -> bool {
    match (&old.variety, &new.variety) {
        (Variety::Atomic(ours), Variety::Atomic(theirs)) => {
            ours == theirs && old.white_space == new.white_space && old.link == new.link
        }
        (Variety::List(ours), Variety::List(theirs)) => keeps_values(ours, theirs),
        // The first member that accepts a text gives its value, so members can only be added at the end.
        (Variety::Union(ours), Variety::Union(theirs)) => {
            ours.len() <= theirs.len()
                && ours.iter().zip(theirs).all(|(ours, theirs)| is_equivalent(ours, theirs))
        }
        _ => false,
    }
}

fn is_equivalent(old: &Simple, new: &Simple) -> bool {
    keeps_values(old, new) && Prover::default().implies(old, new) && Prover::default().implies(new, old)
}

#[derive(Default)]
pub(super) struct Prover {
    /// Texts that stood in the way of a proof, and so may show that there is none.
    pub leads: Vec<String>,
    searches: u32,
}

impl Prover {
    pub(super) fn implies(&mut self, old: &Simple, new: &Simple) -> bool {
        if new.is_any_text() || std::ptr::eq(old, new) {
            return true;
        }
        if let Some(texts) = all_texts(old)
            && ignores(new, old.white_space)
        {
            return texts.into_iter().all(|text| !old.accepts(text) || new.accepts(text));
        }
        match (&old.variety, &new.variety) {
            (Variety::Union(_), Variety::Union(_)) if has_pattern_or_enumeration(new) => {
                keeps_values(old, new)
                    && new.patterns.iter().all(|pattern| states_pattern(old, pattern))
                    && is_within_enumeration(old, new)
            }
            (Variety::Union(members), _) => members.iter().all(|member| self.implies(member, new)),
            (_, Variety::Union(members)) => {
                !has_pattern_or_enumeration(new) && members.iter().any(|member| self.implies(old, member))
            }
            (Variety::List(ours), Variety::List(theirs)) => {
                self.implies(ours, theirs)
                    && old.lengths.is_within(new.lengths)
                    && self.is_within_language(old, new)
                    && (new.enumeration.is_none()
                        || (keeps_values(old, new) && is_within_enumeration(old, new)))
            }
            (Variety::Atomic(_), Variety::List(item)) => {
                new.lengths.contains(1)
                    && !has_pattern_or_enumeration(new)
                    && self.always_matches(old, &compiled(ONE_WORD))
                    && self.implies(old, item)
            }
            (_, Variety::Atomic(Primitive::String)) => self.implies_string(old, new),
            (Variety::Atomic(ours), Variety::Atomic(theirs)) => {
                self.implies_value(old, new, *ours, *theirs) && self.is_within_language(old, new)
            }
            (Variety::List(_), Variety::Atomic(_)) => false,
        }
    }

    /// For a new type that is a kind of string, whose facets are all about the text.
    fn implies_string(&mut self, old: &Simple, new: &Simple) -> bool {
        self.survives_white_space(old, new)
            && self.is_within_lengths(old, new.lengths)
            && self.is_within_language(old, new)
            && new.enumeration.as_ref().is_none_or(|enumeration| self.is_always_listed(old, enumeration))
    }

    /// Whether what is proved of the old type's normalised texts holds for what the new string type makes of
    /// them.
    fn survives_white_space(&mut self, old: &Simple, new: &Simple) -> bool {
        let only_counts = new.syntax.is_none() && !has_pattern_or_enumeration(new);
        // Replacing white space keeps the length, and collapsing it may shorten the text.
        match new.white_space.cmp(&old.white_space) {
            Ordering::Equal => true,
            Ordering::Less => {
                only_counts && (new.lengths.max == u64::MAX || old.white_space == WhiteSpace::Replace)
            }
            Ordering::Greater
                if only_counts && (new.lengths.min == 0 || new.white_space == WhiteSpace::Replace) =>
            {
                true
            }
            Ordering::Greater => {
                normal_form(new.white_space).is_some_and(|form| self.always_matches(old, &compiled(form)))
            }
        }
    }

    /// By the old type's own lengths, or else by its patterns.
    fn is_within_lengths(&mut self, old: &Simple, Lengths { min, max }: Lengths) -> bool {
        let own = text_lengths(old);
        let is_long_enough = min <= own.min || self.has_no_text(old, None, Lengths { min: 0, max: min - 1 });
        is_long_enough && (own.max <= max || self.has_no_text(old, None, Lengths::at_least(max + 1)))
    }

    /// The enumeration is of strings, whose keys are their texts.
    fn is_always_listed(&mut self, old: &Simple, enumeration: &Enumeration) -> bool {
        let sources = Vec::from_iter(enumeration.keys.iter().map(|key| escape(key)));
        let listed = Pattern::new(&Vec::from_iter(sources.iter().map(String::as_str)));
        listed.is_ok_and(|listed| self.always_matches(old, &listed))
    }

    /// For two atomic types with these primitives: all of the new type but its patterns and syntax.
    fn implies_value(&mut self, old: &Simple, new: &Simple, ours: Primitive, theirs: Primitive) -> bool {
        let is_rounded = ours == Primitive::Decimal && theirs.is_float();
        if ours != theirs && !is_rounded {
            return !limits_values(new) && self.is_read_as(old, ours, theirs);
        }
        // Their texts mean nothing without the prefixes of their schema, so only keys can be compared.
        if matches!(ours, Primitive::QName | Primitive::Notation) {
            return is_within_enumeration(old, new);
        }
        // A value has many spellings, and a pattern may refuse the one that is tried.
        let new_by_value = Simple { patterns: Vec::new(), syntax: None, ..new.clone() };
        if let Some(enumeration) = &old.enumeration {
            let old_by_value = Simple { patterns: Vec::new(), ..old.clone() };
            return enumeration
                .texts
                .iter()
                .all(|text| !old_by_value.accepts(text) || new_by_value.accepts(text));
        }
        let range = Range::of(old);
        if new.enumeration.is_some() {
            return self.accepts_each_integer(&new_by_value, &range);
        }
        range.is_within_bounds(new, theirs, is_rounded)
            && range.is_within_digits(new.digits)
            && old.lengths.is_within(new.lengths)
    }

    /// Whether every text of the old type, whose primitive is `ours`, is one of another primitive.
    fn is_read_as(&mut self, old: &Simple, ours: Primitive, theirs: Primitive) -> bool {
        let sufficient = match (ours, theirs) {
            (Primitive::Float | Primitive::Double, Primitive::Float | Primitive::Double) => return true,
            (_, Primitive::Uri) => PLAIN_URI,
            (Primitive::String, Primitive::QName) => of_syntax(Syntax::NcName),
            (Primitive::String, Primitive::Decimal | Primitive::Float | Primitive::Double) => DECIMAL,
            _ => return false,
        };
        self.always_matches(old, &compiled(sufficient))
    }

    fn accepts_each_integer(&mut self, new: &Simple, range: &Range) -> bool {
        let Some(integers) = range.integers() else { return false };
        if integers.end() - integers.start() >= MAX_TRIED_INTEGERS {
            return false;
        }
        for integer in integers {
            let text = integer.to_string();
            if !new.accepts(&text) {
                self.leads.push(text);
                return false;
            }
        }
        true
    }

    /// The new type's patterns and syntax, for texts that both normalise alike.
    fn is_within_language(&mut self, old: &Simple, new: &Simple) -> bool {
        let new_syntax = new.syntax.filter(|&syntax| old.syntax != Some(syntax));
        let syntax_pattern: Option<Arc<Pattern>> = new_syntax.map(|syntax| compiled(of_syntax(syntax)));
        syntax_pattern.iter().chain(&new.patterns).all(|pattern| self.always_matches(old, pattern))
    }

    fn always_matches(&mut self, old: &Simple, pattern: &Pattern) -> bool {
        states_pattern(old, pattern) || self.has_no_text(old, Some(pattern), Lengths::ANY)
    }

    /// Whether the old type is known to have no text of some lengths that a pattern does not match.
    fn has_no_text(&mut self, old: &Simple, unwanted: Option<&Pattern>, lengths: Lengths) -> bool {
        if self.searches == MAX_SEARCHES {
            return false;
        }
        self.searches += 1;
        match search(old, unwanted, lengths) {
            Ok(None) => true,
            Ok(Some(found)) => {
                self.leads.push(found);
                false
            }
            Err(_) => false,
        }
    }
}

/// A list that has every normalised text of a type, if it has so few.
fn all_texts(simple: &Simple) -> Option<Vec<&str>> {
    match simple.primitive()? {
        Primitive::String => Some(simple.enumeration.as_ref()?.keys.iter().map(String::as_str).collect()),
        Primitive::Boolean => Some(vec!["true", "false", "1", "0"]),
        _ => None,
    }
}

/// Whether it sees no difference between a text and the same with its white space so treated.
fn ignores(simple: &Simple, white_space: WhiteSpace) -> bool {
    match &simple.variety {
        Variety::Union(members) => members.iter().all(|member| ignores(member, white_space)),
        Variety::Atomic(_) | Variety::List(_) => simple.white_space >= white_space,
    }
}

fn has_pattern_or_enumeration(simple: &Simple) -> bool {
    !simple.patterns.is_empty() || simple.enumeration.is_some()
}

fn limits_values(simple: &Simple) -> bool {
    !simple.bounds.is_empty()
        || simple.enumeration.is_some()
        || simple.lengths != Lengths::ANY
        || simple.digits != Digits::ANY
}

/// Whether a type has a pattern that is written just so.
fn states_pattern(simple: &Simple, pattern: &Pattern) -> bool {
    simple.patterns.iter().any(|own| own.source == pattern.source)
}

fn is_within_enumeration(old: &Simple, new: &Simple) -> bool {
    let Some(theirs) = &new.enumeration else { return true };
    old.enumeration.as_ref().is_some_and(|ours| ours.keys.is_subset(&theirs.keys))
}
