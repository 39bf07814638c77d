//! The primitive types, and the values that their texts stand for.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::Write;

use base64::Engine;

use super::decimal::Decimal;
use super::time::{Duration, Fields, Moment};
use crate::names::{Prefixes, split};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Primitive {
    /// `xs:anySimpleType` too.
    String,
    Boolean,
    Decimal,
    Float,
    Double,
    Duration,
    Moment(Fields),
    Hex,
    Base64,
    Uri,
    QName,
    Notation,
}

#[derive(Clone, Debug)]
pub(crate) enum Value<'a> {
    /// A string or a URI, or a qualified name as `{namespace}local`.
    Text(Primitive, Cow<'a, str>),
    Boolean(bool),
    Decimal(Decimal<'a>),
    Float(Primitive, f64),
    Duration(Duration),
    Moment(Fields, Moment),
    Bytes(Primitive, Vec<u8>),
    /// Its length, and the keys of its items.
    List(u64, String),
}

pub(crate) fn is_ncname(text: &str) -> bool {
    xcde_core::is_xml_name(text) && !text.contains(':')
}

impl Primitive {
    /// The text has had its white space normalised.
    #[inline]
    pub(crate) fn parse<'a>(self, text: &'a str, prefixes: &dyn Prefixes) -> Option<Value<'a>> {
        Some(match self {
            Self::String => Value::Text(self, text.into()),
            Self::Uri => is_uri(text).then(|| Value::Text(self, text.into()))?,
            Self::Boolean => {
                Value::Boolean(["false", "true", "0", "1"].iter().position(|known| *known == text)? % 2 == 1)
            }
            Self::Decimal => Value::Decimal(Decimal::parse(text)?),
            Self::Float | Self::Double => {
                // Rust also reads `inf` and `infinity`, in any case.
                let is_sound = matches!(text, "INF" | "-INF" | "NaN")
                    || text
                        .bytes()
                        .all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'));
                let number =
                    if self == Self::Float { text.parse::<f32>().map(f64::from) } else { text.parse() };
                Value::Float(self, number.ok().filter(|_| is_sound)? + 0.0)
            }
            Self::Duration => Value::Duration(Duration::parse(text)?),
            Self::Moment(fields) => Value::Moment(fields, Moment::parse(text, fields)?),
            Self::Hex => {
                let digit = |byte: u8| char::from(byte).to_digit(16);
                let (pairs, []) = text.as_bytes().as_chunks::<2>() else { return None };
                Value::Bytes(
                    self,
                    pairs
                        .iter()
                        .map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8))
                        .collect::<Option<_>>()?,
                )
            }
            Self::Base64 => {
                Value::Bytes(self, base64::prelude::BASE64_STANDARD.decode(text.replace(' ', "")).ok()?)
            }
            Self::QName | Self::Notation => {
                let (prefix, local) = split(text);
                let is_sound = is_ncname(local) && (local.len() == text.len() || is_ncname(prefix));
                Value::Text(
                    self,
                    format!("{{{}}}{local}", prefixes.resolve(prefix).filter(|_| is_sound)?).into(),
                )
            }
        })
    }

    pub(crate) fn is_ordered(self) -> bool {
        matches!(self, Self::Decimal | Self::Float | Self::Double | Self::Duration | Self::Moment(_))
    }
}

/// Whether it is a URI reference once the characters that XLink escapes have been escaped.
fn is_uri(text: &str) -> bool {
    let has_sound_escapes = text
        .split('%')
        .skip(1)
        .all(|rest| rest.as_bytes().get(..2).is_some_and(|pair| pair.iter().all(u8::is_ascii_hexdigit)));
    let scheme = text
        .split(['/', '?', '#'])
        .next()
        .and_then(|segment| segment.split_once(':'))
        .map(|(scheme, _)| scheme);
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    };
    has_sound_escapes && scheme.is_none_or(is_scheme) && text.matches('#').nth(1).is_none()
}

impl Value<'_> {
    pub(crate) fn into_owned(self) -> Value<'static> {
        match self {
            Self::Text(primitive, text) => Value::Text(primitive, text.into_owned().into()),
            Self::Boolean(flag) => Value::Boolean(flag),
            Self::Decimal(number) => Value::Decimal(number.into_owned()),
            Self::Float(primitive, number) => Value::Float(primitive, number),
            Self::Duration(duration) => Value::Duration(duration),
            Self::Moment(fields, moment) => Value::Moment(fields, moment),
            Self::Bytes(primitive, bytes) => Value::Bytes(primitive, bytes),
            Self::List(length, keys) => Value::List(length, keys),
        }
    }

    /// A text that is the same for two values just if they are equal. That of a string is the string; any other
    /// starts with a character that XML does not have.
    pub(crate) fn key(&self) -> Cow<'_, str> {
        match self {
            Self::Text(Primitive::String, text) => Cow::Borrowed(&**text),
            Self::Decimal(number) => format!("\u{1}{number}").into(),
            Self::List(_, keys) => format!("\u{2}{keys}").into(),
            Self::Text(primitive, text) => format!("\u{3}{primitive:?} {text}").into(),
            other => format!("\u{4}{other:?}").into(),
        }
    }

    /// Adds an item's key to those of a list, or a field's to those of an identity.
    pub(crate) fn push_key(key: &str, keys: &mut String) {
        _ = write!(keys, "{}:{key}", key.len());
    }

    /// What the facets of length count. Qualified names have no length, and pass them all.
    pub(crate) fn length(&self) -> Option<u64> {
        match self {
            Self::Text(Primitive::String | Primitive::Uri, text) => Some(text.chars().count() as u64),
            Self::Bytes(_, bytes) => Some(bytes.len() as u64),
            Self::List(length, _) => Some(*length),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn compare(&self, other: &Value<'_>) -> Option<Ordering> {
        match (self, other) {
            (Self::Decimal(a), Value::Decimal(b)) => Some(a.compare(b)),
            (Self::Float(_, a), Value::Float(_, b)) => {
                a.partial_cmp(b).or((a.is_nan() && b.is_nan()).then_some(Ordering::Equal))
            }
            (Self::Duration(a), Value::Duration(b)) => a.compare(b),
            (Self::Moment(_, a), Value::Moment(_, b)) => a.compare(b),
            _ => None,
        }
    }
}
