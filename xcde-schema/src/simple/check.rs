//! Checking a text against a [`Simple`] type.
//!
//! A value borrows from its text with the white space normalised, which lives only during the check. So the
//! value is lent to a callback, and not returned.

use std::sync::Arc;

use super::facets::{End, Lengths};
use super::rejection::Rejection;
use super::simple_type::{Link, Simple, Variety};
use super::value::{Primitive, Value, push_key};
use crate::names::{Prefixes, Scope};

/// The IDs, references and entity names in a value.
pub(crate) type Links = Vec<(Link, String)>;

/// It gets a valid text, with its white space normalised, and its value.
type Take<'t> = &'t mut dyn FnMut(&str, &Value<'_>);

impl Simple {
    /// Checks a text, and gives `take` its value. Its links are added only if it is valid.
    #[inline]
    pub(crate) fn check(
        &self,
        text: &str,
        prefixes: &dyn Prefixes,
        links: &mut Links,
        take: &mut dyn FnMut(&Value<'_>),
    ) -> Result<(), Rejection<'_>> {
        let links_before = links.len();
        let outcome = self.check_variety(text, prefixes, links, &mut |_, value| take(value));
        if outcome.is_err() {
            links.truncate(links_before);
        }
        outcome
    }

    /// The key of a text's value.
    pub(crate) fn key(&self, text: &str, prefixes: &dyn Prefixes) -> Result<String, Rejection<'_>> {
        let mut key = String::new();
        self.check(text, prefixes, &mut Vec::new(), &mut |value| key = value.key().into_owned())?;
        Ok(key)
    }

    /// Whether a text is valid where no prefix is declared.
    pub(crate) fn accepts(&self, text: &str) -> bool {
        self.check(text, &Scope::default(), &mut Vec::new(), &mut |_| {}).is_ok()
    }

    /// The value of a normalised text of an atomic type, before any facet is tried.
    #[inline]
    pub(super) fn parse<'t>(
        &self,
        primitive: Primitive,
        text: &'t str,
        prefixes: &dyn Prefixes,
    ) -> Option<Value<'t>> {
        let value = primitive.parse(text, prefixes)?;
        self.syntax.is_none_or(|syntax| syntax.matches(text)).then_some(value)
    }

    fn check_variety(
        &self,
        raw: &str,
        prefixes: &dyn Prefixes,
        links: &mut Links,
        take: Take<'_>,
    ) -> Result<(), Rejection<'_>> {
        let text = self.white_space.apply(raw);
        let value = match &self.variety {
            Variety::Atomic(primitive) => {
                if let Some(link) = self.link {
                    links.push((link, text.to_string()));
                }
                self.parse(*primitive, &text, prefixes).ok_or(Rejection::Syntax(self))?
            }
            Variety::List(item) => item.check_items(&text, prefixes, links)?,
            Variety::Union(members) => return self.check_union(members, &text, prefixes, links, take),
        };
        self.check_facets(&text, &value)?;
        take(&text, &value);
        Ok(())
    }

    /// The value of a list of this type.
    fn check_items(
        &self,
        text: &str,
        prefixes: &dyn Prefixes,
        links: &mut Links,
    ) -> Result<Value<'static>, Rejection<'_>> {
        let mut length = 0;
        let mut keys = String::new();
        for item in text.split_ascii_whitespace() {
            self.check_variety(item, prefixes, links, &mut |_, value| push_key(&value.key(), &mut keys))?;
            length += 1;
        }
        Ok(Value::List { length, keys })
    }

    /// The first member that accepts the text decides its value and its white space, and the union's own
    /// facets then apply to those.
    fn check_union<'s>(
        &'s self,
        members: &'s [Arc<Self>],
        text: &str,
        prefixes: &dyn Prefixes,
        links: &mut Links,
        take: Take<'_>,
    ) -> Result<(), Rejection<'s>> {
        let links_before = links.len();
        for member in members {
            let mut by_own_facets = Ok(());
            let by_member = member.check_variety(text, prefixes, links, &mut |text, value| {
                by_own_facets = self.check_facets(text, value);
                if by_own_facets.is_ok() {
                    take(text, value);
                }
            });
            match by_member {
                Ok(()) => return by_own_facets,
                Err(gave_up @ Rejection::GaveUp(_)) => return Err(gave_up),
                Err(_) => links.truncate(links_before),
            }
        }
        Err(Rejection::Syntax(self))
    }

    #[inline]
    fn check_facets(&self, text: &str, value: &Value<'_>) -> Result<(), Rejection<'_>> {
        for pattern in &self.patterns {
            let matches = pattern.matches(text).map_err(|_| Rejection::GaveUp(pattern))?;
            if !matches {
                return Err(Rejection::Pattern(pattern));
            }
        }
        if let Some(enumeration) = &self.enumeration
            && !enumeration.keys.contains(&*value.key())
        {
            return Err(Rejection::Enumeration(enumeration));
        }
        // The length of a text has to be counted, so it is asked for only if it matters.
        if self.lengths != Lengths::ANY
            && let Some(found) = value.length()
            && !self.lengths.contains(found)
        {
            return Err(Rejection::Length { allowed: &self.lengths, found });
        }
        for end in [End::Lower, End::Upper] {
            if let Some(bound) = self.bounds.at(end)
                && !bound.admits(value)
            {
                return Err(Rejection::Bound(bound));
            }
        }
        if let Value::Decimal(number) = value {
            if number.total_digits() > self.digits.total {
                return Err(Rejection::TotalDigits { most: self.digits.total });
            }
            if number.fraction_digits() > self.digits.fraction {
                return Err(Rejection::FractionDigits { most: self.digits.fraction });
            }
        }
        Ok(())
    }
}
