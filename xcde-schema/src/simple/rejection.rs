//! A [`Rejection`] is why a text is not of a type. It is put in words only if it is to be shown.

use super::facets::{Bound, End, Enumeration, Lengths};
use super::simple_type::{Simple, Variety};
use crate::pattern::Pattern;
use crate::wording::{alternatives, excerpt, quoted};

#[derive(Debug)]
pub(crate) enum Rejection<'a> {
    Syntax(&'a Simple),
    Pattern(&'a Pattern),
    Enumeration(&'a Enumeration),
    Length {
        allowed: &'a Lengths,
        found: u64,
    },
    Bound(&'a Bound),
    TotalDigits {
        most: u64,
    },
    FractionDigits {
        most: u64,
    },
    /// There is no verdict.
    GaveUp(&'a Pattern),
}

impl Rejection<'_> {
    /// A sentence about the text that was rejected.
    pub(crate) fn describe(&self, text: &str) -> String {
        let text = quoted(text);
        let expected = match *self {
            Self::Syntax(simple) => describe_type(simple),
            Self::Pattern(pattern) => format!("a match for `{}`", excerpt(&pattern.source)),
            Self::Enumeration(enumeration) => {
                alternatives(enumeration.texts.iter().map(|listed| quoted(listed)))
            }
            Self::Length { allowed, found } => describe_length(*allowed, found),
            Self::Bound(bound) => describe_bound(bound),
            Self::TotalDigits { most } => format!("at most {most} digits"),
            Self::FractionDigits { most } => format!("at most {most} digits after the point"),
            Self::GaveUp(pattern) => {
                return format!(
                    "the pattern `{}` is too costly to match against {text}",
                    excerpt(&pattern.source)
                );
            }
        };
        format!("expected {expected}, found {text}")
    }
}

fn describe_type(simple: &Simple) -> String {
    let Variety::Union(members) = &simple.variety else { return format!("a valid {}", simple.name) };
    let kinds = alternatives(members.iter().map(|member| format!("a kind of {}", member.name)));
    format!("a value of a member of the union ({kinds})")
}

fn describe_length(Lengths { min, max }: Lengths, found: u64) -> String {
    if min == max {
        format!("a length of {min}, not {found}")
    } else if found < min {
        format!("a length of at least {min}, not {found}")
    } else {
        format!("a length of at most {max}, not {found}")
    }
}

fn describe_bound(bound: &Bound) -> String {
    let relation = match bound.end {
        End::Lower if bound.is_inclusive => "at least",
        End::Lower => "more than",
        End::Upper if bound.is_inclusive => "at most",
        End::Upper => "less than",
    };
    format!("{relation} {}", excerpt(&bound.text))
}
