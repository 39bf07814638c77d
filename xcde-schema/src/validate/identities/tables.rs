//! The values of identity constraints.
//!
//! A [`Table`] has those of one constraint under one open element. A reference sees the keys of its element's
//! descendants too, so when a table closes, its [`Keys`] become [`Risen`] to the parent if one may need them.

use foldhash::HashMap;
use xcde_core::TextPosition;

use crate::grammar::{Grammar, IdentityKind};
use crate::ids::IdentityId;
use crate::simple::push_key;
use crate::validate::report::{About, Reporter, Site};
use crate::wording::quoted;

#[derive(Clone)]
pub(super) struct FieldValue {
    pub key: String,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occurrence {
    OnLine(u64),
    /// Two descendants have it, and so it identifies neither.
    Ambiguous,
}

/// By the joined keys of a target's fields.
type Keys = HashMap<String, Occurrence>;

/// A reference whose value had not come when it ended.
struct Unresolved {
    key: String,
    shown: String,
    site: Site,
}

pub(super) struct Table {
    pub identity: IdentityId,
    /// That of the element that declares it.
    pub depth: usize,
    keys: Keys,
    unresolved: Vec<Unresolved>,
}

/// The keys that one constraint has in the descendants of an open element.
struct Risen {
    identity: IdentityId,
    /// That of the open element.
    depth: usize,
    keys: Keys,
}

/// Both lists are in order of depth.
pub(super) struct Tables<'a> {
    grammar: &'a Grammar,
    pub open: Vec<Table>,
    risen: Vec<Risen>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, open: Vec::new(), risen: Vec::new() }
    }

    pub(super) fn add(&mut self, identity: IdentityId, depth: usize) {
        self.open.push(Table { identity, depth, keys: Keys::default(), unresolved: Vec::new() });
    }

    /// Puts the values of one target in the open table of this index.
    pub(super) fn insert<'v>(
        &mut self,
        index: usize,
        values: impl Iterator<Item = &'v FieldValue> + Clone,
        position: TextPosition,
        reporter: &mut Reporter<'_>,
    ) {
        let mut key = String::new();
        for value in values.clone() {
            push_key(&value.key, &mut key);
        }
        let show = || Vec::from_iter(values.map(|value| quoted(&value.text))).join(", ");
        let Table { identity, depth, .. } = self.open[index];
        if let IdentityKind::Reference(referred) = self.grammar[identity].kind {
            // A value that the same element's table already has need not be kept until the end.
            let has_key = |table: &Table| {
                table.identity == referred && table.depth == depth && table.keys.contains_key(&key)
            };
            if !self.open.iter().any(has_key) {
                self.open[index].unresolved.push(Unresolved {
                    key,
                    shown: show(),
                    site: reporter.site(position),
                });
            }
            return;
        }
        let earlier = self.open[index].keys.insert(key, Occurrence::OnLine(position.line));
        if let Some(Occurrence::OnLine(line)) = earlier {
            let name = self.name(identity);
            let message =
                format!("expected a new value for `{name}`, but {} is already on line {line}", show());
            reporter.violation(About::Keys, position, message);
        }
    }

    /// Closes the tables of the element at this depth, which is ending.
    pub(super) fn close(&mut self, depth: usize, reporter: &mut Reporter<'_>) {
        let has_tables = self.open.last().is_some_and(|table| table.depth == depth);
        let has_risen_keys = self.risen.last().is_some_and(|risen| risen.depth == depth);
        if !has_tables && !has_risen_keys {
            return;
        }
        let from_below = self.risen.drain(self.risen.partition_point(|risen| risen.depth < depth)..);
        let mut visible = HashMap::from_iter(from_below.map(|risen| (risen.identity, risen.keys)));
        let mut references = Vec::new();
        for table in self.open.drain(self.open.partition_point(|table| table.depth < depth)..) {
            if let IdentityKind::Reference(referred) = self.grammar[table.identity].kind {
                references.push((table, referred));
            } else if let Some(keys) = visible.get_mut(&table.identity) {
                // The element's own keys win over those of its descendants.
                keys.extend(table.keys);
            } else {
                visible.insert(table.identity, table.keys);
            }
        }
        for (table, referred) in references {
            self.resolve(&table, referred, visible.get(&referred), reporter);
        }
        for (identity, keys) in visible {
            self.raise(Risen { identity, depth: depth - 1, keys });
        }
    }

    /// Reports the references of a table that are not among the keys of the constraint that it refers to.
    fn resolve(&self, table: &Table, referred: IdentityId, keys: Option<&Keys>, reporter: &mut Reporter<'_>) {
        let ours = self.name(table.identity);
        let theirs = self.name(referred);
        for Unresolved { key, shown, site } in &table.unresolved {
            let occurrence = keys.and_then(|keys| keys.get(key));
            if !matches!(occurrence, Some(Occurrence::OnLine(_))) {
                reporter.violation_at(
                    site,
                    format!("expected a value of `{theirs}` for `{ours}`, found {shown}"),
                );
            }
        }
    }

    /// Joins some keys to those that earlier siblings left, if an open reference needs them.
    fn raise(&mut self, new: Risen) {
        let mut at_depth = self.risen.iter_mut().rev().take_while(|risen| risen.depth == new.depth);
        if let Some(siblings) = at_depth.find(|risen| risen.identity == new.identity) {
            for (key, occurrence) in new.keys {
                if occurrence != Occurrence::Ambiguous {
                    siblings
                        .keys
                        .entry(key)
                        .and_modify(|earlier| *earlier = Occurrence::Ambiguous)
                        .or_insert(occurrence);
                }
            }
            return;
        }
        let needs_them =
            |table: &Table| self.grammar[table.identity].kind == IdentityKind::Reference(new.identity);
        if self.open.iter().any(needs_them) {
            self.risen.push(new);
        }
    }

    fn name(&self, identity: IdentityId) -> &'a str {
        self.grammar.names.local(self.grammar[identity].name)
    }
}
