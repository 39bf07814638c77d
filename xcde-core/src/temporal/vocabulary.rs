//! What the tokens of an index mean under a profile: the [`Role`] of an element name, and the [`Meaning`] of
//! an attribute. A [`Vocabulary`] works each out once.

use foldhash::HashMap;

use super::days::{Interval, parse_days};
use super::rules::{Rules, is_called};
use crate::console::Reader;
use crate::error::Result;
use crate::units::Rank;
use crate::xml::split_attribute;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Version,
    Timestamp,
    /// Its box goes to the outermost versions in it that have none.
    Default,
    /// It may have times of its own.
    Datable,
    Plain,
}

/// One end of an interval.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Start,
    End,
}

/// What an attribute token says. The days are `None` if its value is no date.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Bound {
        dimension: usize,
        side: Side,
        /// The place of its name among the profile's names for that end. The lowest counts.
        preference: usize,
        days: Option<Interval>,
    },
    Published {
        days: Option<Interval>,
    },
    /// Without a start, its element has never been in force.
    Pending,
    Nothing,
}

/// It knows tokens by their ranks, so it is for the documents of one index.
pub(super) struct Vocabulary<'a> {
    pub rules: &'a Rules,
    roles: HashMap<u32, Role>,
    meanings: HashMap<u32, Meaning>,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn new(rules: &'a Rules) -> Self {
        Self { rules, roles: HashMap::default(), meanings: HashMap::default() }
    }

    pub(super) fn role(&mut self, reader: &mut Reader, rank: u32) -> Result<Role> {
        if let Some(&known) = self.roles.get(&rank) {
            return Ok(known);
        }
        let role = role_of(self.rules, reader.token(Rank(rank))?);
        self.roles.insert(rank, role);
        Ok(role)
    }

    pub(super) fn meaning(&mut self, reader: &mut Reader, rank: u32) -> Result<Meaning> {
        if let Some(&known) = self.meanings.get(&rank) {
            return Ok(known);
        }
        let (name, value) = split_attribute(reader.token(Rank(rank))?).unwrap_or_default();
        let meaning = meaning_of(self.rules, name, value);
        self.meanings.insert(rank, meaning);
        Ok(meaning)
    }

    /// Whether the attributes of an element in some role are read as its times.
    pub(super) fn takes_times(&self, role: Role) -> bool {
        match role {
            Role::Timestamp | Role::Default | Role::Datable => true,
            Role::Version => self.rules.timestamp.is_none(),
            Role::Plain => false,
        }
    }
}

fn role_of(rules: &Rules, written: &str) -> Role {
    let is_among = |names: &[String]| names.iter().any(|name| is_called(written, name));
    if is_among(rules.version.as_slice()) {
        Role::Version
    } else if is_among(rules.timestamp.as_slice()) {
        Role::Timestamp
    } else if is_among(rules.default.as_slice()) {
        Role::Default
    } else if rules.timestamp.is_some() || is_among(&rules.ignore) {
        Role::Plain
    } else {
        Role::Datable
    }
}

/// A profile gives no name two meanings, so the first that is found is the only one.
fn meaning_of(rules: &Rules, name: &str, value: &str) -> Meaning {
    let days = || parse_days(value, rules.precision);
    for (dimension, attributes) in rules.dimensions().into_iter().enumerate() {
        let Some(attributes) = attributes else { continue };
        for (side, names) in [(Side::Start, &attributes.start), (Side::End, &attributes.end)] {
            if let Some(preference) = names.iter().position(|known| known == name) {
                return Meaning::Bound { dimension, side, preference, days: days() };
            }
        }
    }
    if rules.published.iter().any(|known| known == name) {
        return Meaning::Published { days: days() };
    }
    let is_pending = rules.pending.get(name).is_some_and(|values| values.iter().any(|known| known == value));
    if is_pending { Meaning::Pending } else { Meaning::Nothing }
}
