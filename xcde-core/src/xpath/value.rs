//! XPath's four types, its conversions between numbers and strings, and its comparisons.

use std::rc::Rc;

use foldhash::HashSet;

use super::ast::Comparison;
use super::node::Node;

#[derive(Clone)]
pub(super) enum Value {
    Nodes(Rc<Vec<Node>>),
    Number(f64),
    Text(Rc<str>),
    Boolean(bool),
}

impl Value {
    /// The bytes that it holds.
    pub(super) fn weight(&self) -> usize {
        match self {
            Self::Nodes(set) => size_of_val(&set[..]),
            Self::Text(text) => text.len(),
            Self::Number(_) | Self::Boolean(_) => 0,
        }
    }

    pub(super) fn boolean(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
            Self::Boolean(flag) => *flag,
        }
    }
}

pub(super) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// XPath 1.0 has no plus sign, exponent or infinity.
pub(super) fn parse_number(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let is_plain =
        text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    is_plain.then(|| text.parse().ok()).flatten().unwrap_or(f64::NAN)
}

pub(super) fn format_number(number: f64) -> String {
    match number {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        // Also for negative zero.
        0.0 => "0".into(),
        _ => number.to_string(),
    }
}

impl Comparison {
    /// The same test with its operands exchanged.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            same => same,
        }
    }

    pub(super) fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal)
    }

    pub(super) fn of(self, left: f64, right: f64) -> bool {
        match self {
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
        }
    }
}

/// The right side of a comparison, ready to be tried against many string-values.
#[derive(Clone, Debug)]
pub(super) enum Probe {
    /// Whether equality is wanted, and the strings of which one must compare true.
    Strings(bool, HashSet<String>),
    Number(Comparison, f64),
}

impl Probe {
    pub(super) fn of_strings(how: Comparison, strings: HashSet<String>) -> Self {
        // `min` and `max` pass over NaN, and of several numbers the extreme one decides.
        let extreme = if matches!(how, Comparison::Less | Comparison::AtMost) { f64::max } else { f64::min };
        match how.is_equality() {
            true => Self::Strings(how == Comparison::Equal, strings),
            false => Self::Number(how, strings.iter().map(|text| parse_number(text)).fold(f64::NAN, extreme)),
        }
    }

    pub(super) fn accepts(&self, value: &str) -> bool {
        match self {
            Self::Strings(true, strings) => strings.contains(value),
            Self::Strings(false, strings) => strings.len() > usize::from(strings.contains(value)),
            Self::Number(how, number) => how.of(parse_number(value), *number),
        }
    }

    /// A length beyond which a value need not be read, and the verdict on such a value.
    pub(super) fn limit(&self) -> (usize, bool) {
        match self {
            Self::Strings(equal, strings) => {
                (strings.iter().map(String::len).max().unwrap_or(0), !equal && !strings.is_empty())
            }
            Self::Number(..) => (usize::MAX, false),
        }
    }

    /// The one string that it accepts, if there is just one.
    pub(super) fn only_value(&self) -> Option<&str> {
        match self {
            Self::Strings(true, strings) if strings.len() == 1 => strings.iter().next().map(String::as_str),
            _ => None,
        }
    }
}
