//! One side of a comparison, made ready to be tried against the string-values of many nodes.

use foldhash::HashSet;

use super::operator::Comparison;
use super::value::parse_number;

/// The operator and the right side of a comparison. Against several strings, it holds if it does for any one.
#[derive(Clone, Debug)]
pub(super) enum Probe {
    EqualToAny(HashSet<String>),
    UnequalToAny(HashSet<String>),
    Number(Comparison, f64),
}

impl Probe {
    pub(super) fn of_strings(how: Comparison, strings: HashSet<String>) -> Self {
        // An order compares numbers, and of several the extreme one decides. `min` and `max` pass over NaN.
        let extreme = match how {
            Comparison::Equal => return Self::EqualToAny(strings),
            Comparison::Unequal => return Self::UnequalToAny(strings),
            Comparison::Less | Comparison::AtMost => f64::max,
            Comparison::Greater | Comparison::AtLeast => f64::min,
        };
        let numbers = strings.iter().map(|text| parse_number(text));
        Self::Number(how, numbers.fold(f64::NAN, extreme))
    }

    pub(super) fn of_string(how: Comparison, text: &str) -> Self {
        Self::of_strings(how, HashSet::from_iter([text.to_owned()]))
    }

    pub(super) fn accepts(&self, value: &str) -> bool {
        match self {
            Self::EqualToAny(strings) => strings.contains(value),
            Self::UnequalToAny(strings) => {
                let equal = usize::from(strings.contains(value));
                strings.len() > equal
            }
            Self::Number(how, number) => how.holds(parse_number(value), *number),
        }
    }

    /// A value of more bytes than this need not be read: [`Probe::accepts_longer`] is its verdict.
    pub(super) fn longest(&self) -> usize {
        match self {
            Self::EqualToAny(strings) | Self::UnequalToAny(strings) => {
                strings.iter().map(String::len).max().unwrap_or(0)
            }
            Self::Number(..) => usize::MAX,
        }
    }

    pub(super) fn accepts_longer(&self) -> bool {
        match self {
            Self::UnequalToAny(strings) => !strings.is_empty(),
            Self::EqualToAny(_) | Self::Number(..) => false,
        }
    }

    /// Whether it has several strings, which it would list in no fixed order.
    pub(super) fn has_several(&self) -> bool {
        matches!(self, Self::EqualToAny(strings) | Self::UnequalToAny(strings) if strings.len() > 1)
    }

    /// The one string that it accepts, if there is just one.
    pub(super) fn only_value(&self) -> Option<&str> {
        match self {
            Self::EqualToAny(strings) if strings.len() == 1 => strings.iter().next().map(String::as_str),
            _ => None,
        }
    }
}
