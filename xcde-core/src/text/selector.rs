//! A [`Selector`] picks elements by their name, their parent's name and one attribute.

use std::fmt;

use crate::error::excerpt;

const ANY_NAME: &str = "*";

/// `name` or `parent/name`, perhaps with `[attribute]` or `[attribute=value]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Selector {
    /// A local name, or none for `*`.
    pub name: Option<String>,
    /// A local name, or none for any parent.
    pub parent: Option<String>,
    condition: Option<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Condition {
    attribute: String,
    value: Option<String>,
}

/// Of two selectors that match, the greater wins. The fields are in order of weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Specificity {
    has_value: bool,
    pub has_attribute: bool,
    has_parent: bool,
    pub has_name: bool,
}

impl Selector {
    pub(super) fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..Self::default() }
    }

    pub(super) fn parse(text: &str) -> Result<Self, String> {
        Self::try_parse(text).ok_or_else(|| {
            format!(
                "cannot read the selector `{}`; write NAME or PARENT/NAME, and then perhaps \
                 [ATTRIBUTE] or [ATTRIBUTE=VALUE], with no spaces",
                excerpt(text)
            )
        })
    }

    fn try_parse(text: &str) -> Option<Self> {
        let mut selector = Self::default();
        let mut names = text;
        if let Some((before, after)) = text.split_once('[') {
            selector.condition = Some(Condition::parse(after.strip_suffix(']')?)?);
            names = before;
        }
        let (parent, name) = names.split_once('/').unwrap_or((ANY_NAME, names));
        if parent != ANY_NAME {
            selector.parent = Some(element_name(parent)?);
        }
        if name != ANY_NAME {
            selector.name = Some(element_name(name)?);
        }
        Some(selector)
    }

    pub(super) fn specificity(&self) -> Specificity {
        Specificity {
            has_value: self.condition.as_ref().is_some_and(|condition| condition.value.is_some()),
            has_attribute: self.condition.is_some(),
            has_parent: self.parent.is_some(),
            has_name: self.name.is_some(),
        }
    }

    /// Whether an element that has the right name also has the right parent and attribute.
    #[inline]
    pub(super) fn fits<'v>(&self, parent: Option<&str>, attribute: impl Fn(&str) -> Option<&'v str>) -> bool {
        if self.parent.is_some() && self.parent.as_deref() != parent.map(local_name) {
            return false;
        }
        let Some(condition) = &self.condition else { return true };
        let Some(found) = attribute(&condition.attribute) else { return false };
        let Some(wanted) = &condition.value else { return true };
        found == wanted || found.split_ascii_whitespace().any(|token| token == wanted)
    }
}

impl Condition {
    /// Reads what stands between the brackets.
    fn parse(text: &str) -> Option<Self> {
        let (attribute, value) = match text.split_once('=') {
            Some((attribute, value)) => (attribute, Some(value.trim_matches(['"', '\'']))),
            None => (text, None),
        };
        // A second condition would otherwise pass for part of the first one's value.
        let is_single = !text.contains("][");
        let condition = Self { attribute: attribute.to_owned(), value: value.map(str::to_owned) };
        (is_name(attribute) && is_single).then_some(condition)
    }
}

fn element_name(written: &str) -> Option<String> {
    let name = local_name(written);
    (is_name(written) && is_name(name)).then(|| name.to_owned())
}

/// Whether the text could be an XML name. Only ASCII is judged, which is where the slips are.
pub(super) fn is_name(text: &str) -> bool {
    let is_allowed = |c: char| !c.is_ascii() || c.is_ascii_alphanumeric() || "_-.:".contains(c);
    !text.is_empty() && text.chars().all(is_allowed)
}

/// A name without its prefix.
#[inline]
pub(super) fn local_name(name: &str) -> &str {
    match name.bytes().rposition(|byte| byte == b':') {
        Some(colon) => &name[colon + 1..],
        None => name,
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(parent) = &self.parent {
            write!(f, "{parent}/")?;
        }
        f.write_str(self.name.as_deref().unwrap_or(ANY_NAME))?;
        match &self.condition {
            Some(Condition { attribute, value: Some(value) }) => write!(f, "[{attribute}={value}]"),
            Some(Condition { attribute, value: None }) => write!(f, "[{attribute}]"),
            None => Ok(()),
        }
    }
}
