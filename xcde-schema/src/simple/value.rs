//! The [`Primitive`] types, and the [`Value`]s that their texts stand for.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::decimal::Decimal;
use super::time::{Calendar, Duration, Moment};
use crate::names::{Prefixes, is_ncname, split};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Primitive {
    /// `xs:anySimpleType` too.
    String,
    Boolean,
    Decimal,
    Float,
    Double,
    Duration,
    Moment(Calendar),
    Hex,
    Base64,
    Uri,
    QName,
    Notation,
}

/// Values of two primitives are never equal, so a variant that several share says whose it is.
#[derive(Clone, Debug)]
pub(crate) enum Value<'a> {
    /// A string or a URI, or a qualified name as `{namespace}local`.
    Text(Primitive, Cow<'a, str>),
    Boolean(bool),
    Decimal(Decimal<'a>),
    Float(Primitive, f64),
    Duration(Duration),
    Moment(Calendar, Moment),
    Bytes(Primitive, Vec<u8>),
    /// Its items are only their keys, joined by [`push_key`].
    List {
        length: u64,
        keys: String,
    },
}

impl Primitive {
    /// The text has had its white space normalised.
    #[inline]
    pub(crate) fn parse<'a>(self, text: &'a str, prefixes: &dyn Prefixes) -> Option<Value<'a>> {
        Some(match self {
            Self::String => Value::Text(self, text.into()),
            Self::Uri if is_uri(text) => Value::Text(self, text.into()),
            Self::Uri => return None,
            Self::Boolean => Value::Boolean(parse_boolean(text)?),
            Self::Decimal => Value::Decimal(Decimal::parse(text)?),
            Self::Float | Self::Double => Value::Float(self, self.parse_float(text)?),
            Self::Duration => Value::Duration(Duration::parse(text)?),
            Self::Moment(calendar) => Value::Moment(calendar, Moment::parse(text, calendar)?),
            Self::Hex => Value::Bytes(self, parse_hex(text)?),
            Self::Base64 => Value::Bytes(self, BASE64_STANDARD.decode(text.replace(' ', "")).ok()?),
            Self::QName | Self::Notation => Value::Text(self, expand(text, prefixes)?.into()),
        })
    }

    fn parse_float(self, text: &str) -> Option<f64> {
        // Rust also reads `inf` and `infinity`, in any case.
        let is_numeral =
            text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'));
        if !is_numeral && !matches!(text, "INF" | "-INF" | "NaN") {
            return None;
        }
        let number =
            if self == Self::Float { f64::from(text.parse::<f32>().ok()?) } else { text.parse().ok()? };
        // This turns -0 into 0, so that the two have one key.
        Some(number + 0.0)
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    pub(crate) fn is_ordered(self) -> bool {
        matches!(self, Self::Decimal | Self::Float | Self::Double | Self::Duration | Self::Moment(_))
    }
}

#[inline]
pub(crate) fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

fn parse_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let (pairs, []) = text.as_bytes().as_chunks::<2>() else { return None };
    pairs.iter().map(|&[high, low]| Some((16 * digit(high)? + digit(low)?) as u8)).collect()
}

/// A qualified name as `{namespace}local`.
fn expand(text: &str, prefixes: &dyn Prefixes) -> Option<String> {
    let (prefix, local) = split(text);
    let has_colon = local.len() < text.len();
    if !is_ncname(local) || (has_colon && !is_ncname(prefix)) {
        return None;
    }
    Some(format!("{{{}}}{local}", prefixes.resolve(prefix)?))
}

/// Whether it is a URI reference once the characters that XLink escapes have been escaped.
fn is_uri(text: &str) -> bool {
    let starts_with_hex_pair =
        |rest: &str| rest.as_bytes().get(..2).is_some_and(|pair| pair.iter().all(u8::is_ascii_hexdigit));
    let has_sound_escapes = text.split('%').skip(1).all(starts_with_hex_pair);
    // A colon in the first segment can only end a scheme.
    let first_segment = text.split(['/', '?', '#']).next().unwrap_or_default();
    let has_sound_scheme = first_segment.split_once(':').is_none_or(|(scheme, _)| is_scheme(scheme));
    let has_second_fragment = text.matches('#').nth(1).is_some();
    has_sound_escapes && has_sound_scheme && !has_second_fragment
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

/// Adds an item's key to those of a list, or a field's to those of an identity. Its length goes first, so
/// that no two sequences of keys give the same text.
pub(crate) fn push_key(key: &str, keys: &mut String) {
    write!(keys, "{}:{key}", key.len()).expect("a string takes any text");
}

impl Value<'_> {
    pub(crate) fn into_owned(self) -> Value<'static> {
        match self {
            Self::Text(primitive, text) => Value::Text(primitive, text.into_owned().into()),
            Self::Boolean(flag) => Value::Boolean(flag),
            Self::Decimal(number) => Value::Decimal(number.into_owned()),
            Self::Float(primitive, number) => Value::Float(primitive, number),
            Self::Duration(duration) => Value::Duration(duration),
            Self::Moment(calendar, moment) => Value::Moment(calendar, moment),
            Self::Bytes(primitive, bytes) => Value::Bytes(primitive, bytes),
            Self::List { length, keys } => Value::List { length, keys },
        }
    }

    /// A text that is the same for two values just if they are equal. That of a string is the string; any
    /// other starts with a character that XML does not have.
    pub(crate) fn key(&self) -> Cow<'_, str> {
        match self {
            Self::Text(Primitive::String, text) => Cow::Borrowed(&**text),
            Self::Decimal(number) => format!("\u{1}{number}").into(),
            Self::List { keys, .. } => format!("\u{2}{keys}").into(),
            Self::Text(primitive, text) => format!("\u{3}{primitive:?} {text}").into(),
            other => format!("\u{4}{other:?}").into(),
        }
    }

    /// What the facets of length count. Qualified names have no length, and pass them all.
    pub(crate) fn length(&self) -> Option<u64> {
        match self {
            Self::Text(Primitive::String | Primitive::Uri, text) => Some(text.chars().count() as u64),
            Self::Bytes(_, bytes) => Some(bytes.len() as u64),
            Self::List { length, .. } => Some(*length),
            _ => None,
        }
    }

    pub(crate) fn as_decimal(&self) -> Option<&Decimal<'_>> {
        match self {
            Self::Decimal(number) => Some(number),
            _ => None,
        }
    }

    /// `None` if they have no order.
    #[inline]
    pub(crate) fn compare(&self, other: &Value<'_>) -> Option<Ordering> {
        match (self, other) {
            (Self::Decimal(ours), Value::Decimal(theirs)) => Some(ours.compare(theirs)),
            // In XML Schema, NaN is equal to itself.
            (Self::Float(_, ours), Value::Float(_, theirs)) if ours.is_nan() && theirs.is_nan() => {
                Some(Ordering::Equal)
            }
            (Self::Float(_, ours), Value::Float(_, theirs)) => ours.partial_cmp(theirs),
            (Self::Duration(ours), Value::Duration(theirs)) => ours.compare(theirs),
            (Self::Moment(_, ours), Value::Moment(_, theirs)) => ours.compare(theirs),
            _ => None,
        }
    }
}
