//! Identity constraints while a document streams by.
//!
//! An element that declares one opens one of the `tables`. A selector that matches opens a [`Target`], whose
//! [`Field`]s fill in as they pass, and which goes into the table when it ends. `paths` does the matching.

mod paths;
mod tables;

use xcde_core::TextPosition;

use super::report::{About, Reporter};
use crate::grammar::{Element, Grammar, Identity, IdentityKind, IdentityPath};
use crate::names::Name;
use paths::NodeName;
use tables::{FieldValue, Tables};

/// Each element is tried against every open table and target, which in a deep document would be quadratic.
const MAX_OPEN: usize = 10_000;

/// What an element that is a field turns out to hold.
pub(super) enum FieldContent<'t> {
    Valid {
        key: String,
        text: &'t str,
    },
    Nil,
    /// It has been reported.
    Invalid,
    NotSimple,
}

/// An open element that a selector has matched.
struct Target<'a> {
    identity: &'a Identity,
    /// An index in the open tables.
    table: usize,
    depth: usize,
    position: TextPosition,
    fields: Vec<Field>,
}

#[derive(Clone, Default)]
struct Field {
    /// The nodes that it has matched. More than one is a violation.
    matches: u32,
    /// The depth of the element whose text it is waiting for.
    awaited_depth: Option<usize>,
    value: Option<FieldValue>,
    /// It has no value for a cause that has been reported.
    is_reported: bool,
}

pub(super) struct Identities<'a> {
    grammar: &'a Grammar,
    /// The open elements. Their number is the depth of the innermost.
    open: Vec<NodeName>,
    tables: Tables<'a>,
    targets: Vec<Target<'a>>,
}

impl<'a> Identities<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, open: Vec::new(), tables: Tables::new(grammar), targets: Vec::new() }
    }

    #[inline]
    pub(super) fn has_targets(&self) -> bool {
        !self.targets.is_empty()
    }

    /// Tells whether some field is this element.
    pub(super) fn start(
        &mut self,
        name: Option<Name>,
        namespace: &str,
        element: Option<&Element>,
        position: TextPosition,
        reporter: &mut Reporter<'_>,
    ) -> bool {
        self.open.push(NodeName::new(&self.grammar.names, name, namespace));
        let depth = self.open.len();
        if let Some(element) = element {
            for &identity in &element.identities {
                self.tables.add(identity, depth);
            }
        }
        self.select(position);
        if self.tables.open.len() + self.targets.len() > MAX_OPEN {
            let message =
                format!("more than {MAX_OPEN} identity constraints and selected elements are open at once");
            reporter.give_up(position, message);
        }
        let mut is_field = false;
        let ends_in_element = |path: &IdentityPath| path.attribute.is_none();
        self.match_fields(ends_in_element, |field| {
            field.awaited_depth = Some(depth);
            is_field = true;
        });
        is_field
    }

    /// Opens a target for each table whose selector reaches the innermost element.
    fn select(&mut self, position: TextPosition) {
        for (index, table) in self.tables.open.iter().enumerate() {
            let identity = &self.grammar[table.identity];
            if identity.selector.iter().any(|path| paths::reaches(path, &self.open[table.depth..])) {
                let fields = vec![Field::default(); identity.fields.len()];
                self.targets.push(Target {
                    identity,
                    table: index,
                    depth: self.open.len(),
                    position,
                    fields,
                });
            }
        }
    }

    /// Counts a match for each field that has a path with a fitting end to the innermost element, and fills
    /// it.
    fn match_fields(
        &mut self,
        has_fitting_end: impl Fn(&IdentityPath) -> bool,
        mut fill: impl FnMut(&mut Field),
    ) {
        for target in &mut self.targets {
            let below = &self.open[target.depth..];
            for (alternatives, field) in target.identity.fields.iter().zip(&mut target.fields) {
                if alternatives.iter().any(|path| has_fitting_end(path) && paths::reaches(path, below)) {
                    field.matches += 1;
                    fill(field);
                }
            }
        }
    }

    /// An attribute of the innermost element. It has no key if it is invalid, which has been reported.
    pub(super) fn attribute(&mut self, name: Option<Name>, namespace: &str, key: Option<&str>, text: &str) {
        let attribute = NodeName::new(&self.grammar.names, name, namespace);
        let ends_in_attribute =
            |path: &IdentityPath| path.attribute.is_some_and(|test| attribute.passes(test));
        self.match_fields(ends_in_attribute, |field| {
            field.value = key.map(|key| FieldValue { key: key.into(), text: text.into() });
            field.is_reported = key.is_none();
        });
    }

    /// The content of the innermost element, for the fields that are it.
    pub(super) fn text(
        &mut self,
        content: &FieldContent<'_>,
        is_nillable: bool,
        reporter: &mut Reporter<'_>,
    ) {
        let depth = self.open.len();
        for target in &mut self.targets {
            let fault = if is_nillable && target.identity.kind == IdentityKind::Key {
                Some("is nillable")
            } else if let FieldContent::NotSimple = content {
                Some("has no simple content")
            } else {
                None
            };
            for field in target.fields.iter_mut().filter(|field| field.awaited_depth == Some(depth)) {
                field.awaited_depth = None;
                field.is_reported = fault.is_some() || matches!(content, FieldContent::Invalid);
                if let Some(fault) = fault {
                    let name = self.grammar.names.local(target.identity.name);
                    reporter.violation(
                        About::Keys,
                        target.position,
                        format!("it is a field of `{name}`, but {fault}"),
                    );
                } else if let FieldContent::Valid { key, text } = content {
                    field.value = Some(FieldValue { key: key.clone(), text: (*text).into() });
                }
            }
        }
    }

    pub(super) fn end(&mut self, reporter: &mut Reporter<'_>) {
        let depth = self.open.len();
        while let Some(target) = self.targets.pop_if(|target| target.depth == depth) {
            self.end_target(&target, reporter);
        }
        self.tables.close(depth, reporter);
        self.open.pop();
    }

    /// Puts a target in its table, if each of its fields has just one value.
    fn end_target(&mut self, target: &Target<'_>, reporter: &mut Reporter<'_>) {
        let Target { identity, table, position, ref fields, .. } = *target;
        let name = self.grammar.names.local(identity.name);
        let numbered = || fields.iter().zip(1..);
        if let Some((Field { matches, .. }, number)) = numbered().find(|(field, _)| field.matches > 1) {
            reporter.violation(
                About::Keys,
                position,
                format!("expected one node for field {number} of `{name}`, found {matches}"),
            );
        } else if let Some((field, number)) = numbered().find(|(field, _)| field.value.is_none()) {
            // Only a key needs all its fields. The other kinds leave such a target out.
            if identity.kind == IdentityKind::Key && !field.is_reported {
                reporter.violation(
                    About::Keys,
                    position,
                    format!("expected a value for field {number} of the key `{name}`"),
                );
            }
        } else {
            let values = fields.iter().filter_map(|field| field.value.as_ref());
            self.tables.insert(table, values, position, reporter);
        }
    }
}
