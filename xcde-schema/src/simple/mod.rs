//! Simple types, and the checking of a text against one.
//!
//! A [`Simple`] has all the facets of its ancestors, so a check never walks a chain of restrictions. `value`
//! reads the primitives (with `decimal` and `time`), `pattern` runs what `regex` parses, `facets` derives one
//! type from another, and `builtin` has the standard's own.

mod builtin;
pub(crate) mod decimal;
mod facets;
pub(crate) mod pattern;
mod regex;
mod time;
pub(crate) mod value;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use foldhash::HashSet;

pub(crate) use builtin::{BUILTINS, builtin};
pub(crate) use facets::{FACETS, Facet};

use crate::error::{alternatives, excerpt};
use crate::names::Prefixes;
use pattern::Pattern;
use value::{Primitive, Value, is_ncname};

/// Each does all that the one before does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

/// The patterns of the built-in types, which are common enough to have tests of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Integer,
    Language,
    NameToken,
    Name,
    NcName,
}

/// What a value means to the rest of its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    Id,
    IdRef,
    Entity,
}

#[derive(Clone, Debug)]
pub(crate) enum Variety {
    Atomic(Primitive),
    List(Arc<Simple>),
    Union(Vec<Arc<Simple>>),
}

#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub value: Value<'static>,
    pub text: String,
    pub is_inclusive: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Enumeration {
    pub keys: HashSet<String>,
    pub texts: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Simple {
    pub variety: Variety,
    /// That of the nearest built-in type, for messages.
    pub name: &'static str,
    pub white_space: WhiteSpace,
    pub syntax: Option<Syntax>,
    pub link: Option<Link>,
    /// A text must match them all.
    pub patterns: Vec<Arc<Pattern>>,
    pub enumeration: Option<Arc<Enumeration>>,
    /// The least and the greatest.
    pub lengths: [u64; 2],
    pub bounds: [Option<Bound>; 2],
    /// The most in all, and after the point.
    pub digits: [u64; 2],
}

/// Why a text is not of a type.
#[derive(Debug)]
pub(crate) enum Rejection<'a> {
    Syntax(&'a Simple),
    Pattern(&'a Pattern),
    Enumeration(&'a Enumeration),
    Length(&'a Simple, u64),
    Bound(&'a Bound, usize),
    Digits(u64, usize),
    /// There is no verdict.
    GaveUp(&'a Pattern),
}

/// The IDs, references and entity names in a value.
pub(crate) type Links = Vec<(Link, String)>;

pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

impl WhiteSpace {
    #[inline]
    pub(crate) fn apply(self, text: &str) -> Cow<'_, str> {
        let has_control = |text: &str| text.bytes().any(|byte| byte < b' ');
        match self {
            Self::Replace if has_control(text) => text.replace(is_space, " ").into(),
            Self::Collapse => match text.trim_ascii() {
                // XML has no form feed, the only other character that this trims.
                trimmed
                    if trimmed.bytes().all(|byte| byte > b' ')
                        || !has_control(trimmed) && !trimmed.contains("  ") =>
                {
                    trimmed.into()
                }
                trimmed => Vec::from_iter(trimmed.split_ascii_whitespace()).join(" ").into(),
            },
            _ => text.into(),
        }
    }
}

impl Syntax {
    fn matches(self, text: &str) -> bool {
        let is_part = |(index, part): (usize, &str)| {
            (1..=8).contains(&part.len())
                && part.bytes().all(|byte| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit())
        };
        match self {
            Self::Integer => !text.contains('.'),
            Self::Language => text.split('-').enumerate().all(is_part),
            Self::NameToken => xcde_core::is_xml_name_token(text),
            Self::Name => xcde_core::is_xml_name(text),
            Self::NcName => is_ncname(text),
        }
    }
}

impl Simple {
    pub(crate) fn new(variety: Variety, name: &'static str) -> Self {
        let keeps_space = matches!(variety, Variety::Atomic(Primitive::String) | Variety::Union(_));
        Self {
            variety,
            name,
            white_space: if keeps_space { WhiteSpace::Preserve } else { WhiteSpace::Collapse },
            syntax: None,
            link: None,
            patterns: Vec::new(),
            enumeration: None,
            lengths: [0, u64::MAX],
            bounds: [None, None],
            digits: [u64::MAX; 2],
        }
    }

    pub(crate) fn primitive(&self) -> Option<Primitive> {
        if let Variety::Atomic(primitive) = self.variety { Some(primitive) } else { None }
    }

    /// The item type of a list, or the members of a union.
    pub(crate) fn parts(&self) -> &[Arc<Self>] {
        match &self.variety {
            Variety::Atomic(_) => &[],
            Variety::List(item) => std::slice::from_ref(item),
            Variety::Union(members) => members,
        }
    }

    /// Whether its values can have a link of this sort.
    pub(crate) fn has_link(&self, link: Link) -> bool {
        self.link == Some(link) || self.parts().iter().any(|part| part.has_link(link))
    }

    /// Whether any text will do, so that none has to be kept.
    #[inline]
    pub(crate) fn is_any_text(&self) -> bool {
        matches!(self.variety, Variety::Atomic(Primitive::String))
            && self.syntax.is_none()
            && self.patterns.is_empty()
            && self.enumeration.is_none()
            && self.lengths == [0, u64::MAX]
    }

    /// Checks a text, and gives `take` its value. Its links are added only if it is valid.
    #[inline]
    pub(crate) fn check<'s>(
        &'s self,
        raw: &str,
        prefixes: &dyn Prefixes,
        links: &mut Links,
        take: &mut dyn FnMut(&Value<'_>),
    ) -> Result<(), Rejection<'s>> {
        let before = links.len();
        self.check_within(raw, prefixes, links, &mut |_, value| take(value))
            .inspect_err(|_| links.truncate(before))
    }

    /// `take` also gets the text with its white space normalised, which in a union is up to the member.
    fn check_within<'s>(
        &'s self,
        raw: &str,
        prefixes: &dyn Prefixes,
        links: &mut Links,
        take: &mut dyn FnMut(&str, &Value<'_>),
    ) -> Result<(), Rejection<'s>> {
        let text = self.white_space.apply(raw);
        let value = match &self.variety {
            Variety::Atomic(primitive) => {
                let value = primitive
                    .parse(&text, prefixes)
                    .filter(|_| self.syntax.is_none_or(|syntax| syntax.matches(&text)));
                links.extend(self.link.map(|link| (link, text.to_string())));
                value.ok_or(Rejection::Syntax(self))?
            }
            Variety::List(item) => {
                let mut length = 0;
                let mut keys = String::new();
                for piece in text.split_ascii_whitespace() {
                    item.check_within(piece, prefixes, links, &mut |_, value| {
                        Value::push_key(&value.key(), &mut keys)
                    })?;
                    length += 1;
                }
                Value::List(length, keys)
            }
            Variety::Union(members) => {
                let before = links.len();
                let mut outcome = Err(Rejection::Syntax(self));
                for member in members {
                    let mut finish = |text: &str, value: &Value<'_>| {
                        outcome = self.check_facets(text, value).map(|()| take(text, value))
                    };
                    match member.check_within(&text, prefixes, links, &mut finish) {
                        Ok(()) => break,
                        Err(gave_up @ Rejection::GaveUp(_)) => return Err(gave_up),
                        Err(_) => links.truncate(before),
                    }
                }
                return outcome;
            }
        };
        self.check_facets(&text, &value).map(|()| take(&text, &value))
    }

    #[inline]
    fn check_facets(&self, text: &str, value: &Value<'_>) -> Result<(), Rejection<'_>> {
        for pattern in &self.patterns {
            if !pattern.matches(text).map_err(|_| Rejection::GaveUp(pattern))? {
                return Err(Rejection::Pattern(pattern));
            }
        }
        if let Some(enumeration) =
            self.enumeration.as_ref().filter(|enumeration| !enumeration.keys.contains(&*value.key()))
        {
            return Err(Rejection::Enumeration(enumeration));
        }
        if self.lengths != [0, u64::MAX]
            && let Some(length) =
                value.length().filter(|length| !(self.lengths[0]..=self.lengths[1]).contains(length))
        {
            return Err(Rejection::Length(self, length));
        }
        for (side, bound) in self.bounds.iter().enumerate() {
            if let Some(bound) = bound.as_ref().filter(|bound| !bound.admits(value, side)) {
                return Err(Rejection::Bound(bound, side));
            }
        }
        match value {
            Value::Decimal(number) if number.total_digits() > self.digits[0] => {
                Err(Rejection::Digits(self.digits[0], 0))
            }
            Value::Decimal(number) if number.fraction_digits() > self.digits[1] => {
                Err(Rejection::Digits(self.digits[1], 1))
            }
            _ => Ok(()),
        }
    }

    /// The key of a text's value.
    pub(crate) fn key(&self, text: &str, prefixes: &dyn Prefixes) -> Result<String, Rejection<'_>> {
        let mut key = String::new();
        self.check(text, prefixes, &mut Vec::new(), &mut |value| key = value.key().into_owned()).map(|()| key)
    }
}

impl Bound {
    /// As the lower bound for side 0, and the upper for 1.
    #[inline]
    pub(crate) fn admits(&self, value: &Value<'_>, side: usize) -> bool {
        match value.compare(&self.value) {
            Some(Ordering::Equal) => self.is_inclusive,
            order => order == Some([Ordering::Greater, Ordering::Less][side]),
        }
    }
}

impl Rejection<'_> {
    /// A sentence about the text that was rejected.
    pub(crate) fn describe(&self, text: &str) -> String {
        let expected = match *self {
            Self::Syntax(Simple { variety: Variety::Union(members), .. }) => {
                format!(
                    "a value of a member of the union ({})",
                    alternatives(members.iter().map(|member| format!("a kind of {}", member.name)))
                )
            }
            Self::Syntax(simple) => format!("a valid {}", simple.name),
            Self::Pattern(pattern) => format!("a match for `{}`", excerpt(&pattern.source)),
            Self::Enumeration(enumeration) => {
                alternatives(enumeration.texts.iter().map(|text| format!("\"{}\"", excerpt(text))))
            }
            Self::Length(&Simple { lengths: [min, max], .. }, length) => {
                let (words, limit) = if min == max {
                    ("", min)
                } else if length < min {
                    ("at least ", min)
                } else {
                    ("at most ", max)
                };
                format!("a length of {words}{limit}, not {length}")
            }
            Self::Bound(bound, side) => format!(
                "{} {}",
                [["more than", "at least"], ["less than", "at most"]][side][usize::from(bound.is_inclusive)],
                excerpt(&bound.text)
            ),
            Self::Digits(most, which) => format!("at most {most} digits{}", ["", " after the point"][which]),
            Self::GaveUp(pattern) => {
                return format!(
                    "the pattern `{}` is too costly to match against \"{}\"",
                    excerpt(&pattern.source),
                    excerpt(text)
                );
            }
        };
        format!("expected {expected}, found \"{}\"", excerpt(text))
    }
}
