//! The parameters in a request's query string.

use xcde_core::{Displacement, Location, Position, Span};

use super::refusal::{Answer, Refusal};
use super::selection::FACET_PREFIX;

/// In the order written, which matters to the guided form.
pub(super) struct Params(Vec<(String, String)>);

impl Params {
    /// A key that the route does not have is an error, so that a slip does not widen a search unnoticed.
    pub(super) fn parse(query: &str, known: &[&[&str]]) -> Answer<Self> {
        let pairs: Vec<(String, String)> = form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        let is_known = |key: &str| {
            let key = if key.starts_with(FACET_PREFIX) { FACET_PREFIX } else { key };
            known.iter().any(|keys| keys.contains(&key))
        };
        match pairs.iter().find(|(key, _)| !is_known(key)) {
            Some((key, _)) => Err(Refusal::bad_request(format!("this route has no parameter {key:?}"))),
            None => Ok(Self(pairs)),
        }
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    pub(super) fn all(&self, key: &'static str) -> impl Iterator<Item = &str> {
        self.pairs().filter(move |pair| pair.0 == key).map(|(_, value)| value)
    }

    pub(super) fn get(&self, key: &'static str) -> Answer<Option<&str>> {
        let mut values = self.all(key);
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(Refusal::bad_request(format!("`{key}` is given twice"))),
        }
    }

    pub(super) fn required(&self, key: &'static str) -> Answer<&str> {
        self.get(key)?.ok_or_else(|| Refusal::bad_request(format!("`{key}` is missing")))
    }

    pub(super) fn number(&self, key: &'static str, most: u64) -> Answer<Option<u64>> {
        self.get(key)?.map(|text| number(key, text, most)).transpose()
    }

    pub(super) fn flag(&self, key: &'static str) -> Answer<bool> {
        Ok(self.number(key, 1)? == Some(1))
    }

    /// From `start` and `end`, if they are there.
    pub(super) fn span(&self) -> Answer<Option<Span>> {
        let location = |key: &'static str| -> Answer<Location> {
            let text = self.required(key)?;
            let (position, displacement) = text.split_once('.').unwrap_or((text, "0"));
            Ok(Location {
                position: Position(number(key, position, u64::MAX)?),
                displacement: Displacement(number(key, displacement, u64::MAX)?),
            })
        };
        let is_given = self.get("start")?.or(self.get("end")?).is_some();
        is_given.then(|| Ok(Span::new(location("start")?, location("end")?))).transpose()
    }
}

pub(super) fn number(key: &str, text: &str, most: u64) -> Answer<u64> {
    text.trim().parse().ok().filter(|&number| number <= most).ok_or_else(|| {
        let bound = if most == u64::MAX { String::new() } else { format!(" from 0 to {most}") };
        Refusal::bad_request(format!("`{key}` must be a whole number{bound}, not {text:?}"))
    })
}

/// The inverse of what [`Params::span`] reads.
pub(super) fn format_location(location: Location) -> String {
    match location.displacement.0 {
        0 => location.position.to_string(),
        displacement => format!("{}.{displacement}", location.position),
    }
}
