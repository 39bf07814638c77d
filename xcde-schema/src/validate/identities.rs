//! Identity constraints while a document streams by.
//!
//! An element that declares one opens a table. A selector that matches opens a target, whose fields fill in as
//! they pass, and which goes into the table when it ends.

use foldhash::HashMap;
use xcde_core::TextPosition;

use super::report::{Reporter, Site};
use crate::error::excerpt;
use crate::grammar::{Element, Grammar, IdentityKind, IdentityPath, NameTest};
use crate::names::Name;
use crate::simple::value::Value;

/// Each element is tried against every open table and target, which in a deep document would be quadratic.
const MAX_OPEN: usize = 10_000;

/// A node's name, and the name that `p:*` has for its namespace.
type Label = [Option<Name>; 2];

/// The line of each value, or `None` for one that two descendants have, and that so identifies neither.
type Keys = HashMap<String, Option<u64>>;

struct Table {
    identity: usize,
    depth: usize,
    keys: Keys,
    /// For a reference: the values not yet found, with their texts.
    unresolved: Vec<(String, String, Site)>,
}

struct Target {
    table: usize,
    depth: usize,
    position: TextPosition,
    fields: Vec<Field>,
}

#[derive(Clone, Default)]
struct Field {
    matches: u32,
    /// The depth of the element whose text it is waiting for.
    waiting: Option<usize>,
    /// The key and the text.
    value: Option<(String, String)>,
    is_faulty: bool,
}

pub(super) struct Identities<'a> {
    grammar: &'a Grammar,
    labels: Vec<Label>,
    tables: Vec<Table>,
    targets: Vec<Target>,
    /// The keys of an open element's descendants, where a reference further up needs them: depth, constraint, keys.
    risen: Vec<(usize, usize, Keys)>,
}

fn passes(test: NameTest, label: &Label) -> bool {
    test.is_none() || label.contains(&test)
}

impl IdentityPath {
    /// Whether its steps lead down through these elements.
    fn reaches(&self, below: &[Label]) -> bool {
        (self.steps.len() == below.len() || self.is_deep && self.steps.len() < below.len())
            && self.steps.iter().rev().zip(below.iter().rev()).all(|(&test, label)| passes(test, label))
    }
}

impl<'a> Identities<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, labels: Vec::new(), tables: Vec::new(), targets: Vec::new(), risen: Vec::new() }
    }

    fn label(&self, name: Option<Name>, namespace: &str) -> Label {
        [name, self.grammar.names.get(namespace, "*")]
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
        self.labels.push(self.label(name, namespace));
        let depth = self.labels.len();
        let identities = &self.grammar.identities;
        let declared = element.iter().flat_map(|element| &element.identities);
        self.tables.extend(declared.map(|&identity| Table {
            identity,
            depth,
            keys: Keys::default(),
            unresolved: Vec::new(),
        }));
        for (index, table) in self.tables.iter().enumerate() {
            let identity = &identities[table.identity];
            if identity.selector.iter().any(|path| path.reaches(&self.labels[table.depth..])) {
                self.targets.push(Target {
                    table: index,
                    depth,
                    position,
                    fields: vec![Field::default(); identity.fields.len()],
                });
            }
        }
        if self.tables.len() + self.targets.len() > MAX_OPEN {
            reporter.give_up(
                position,
                format!("more than {MAX_OPEN} identity constraints and selected elements are open at once"),
            );
        }
        let mut is_field = false;
        self.each_field(
            |path| path.attribute.is_none(),
            |field| {
                (field.matches, field.waiting, is_field) = (field.matches + 1, Some(depth), true);
            },
        );
        is_field
    }

    /// Visits the fields that have a path of some sort to the innermost element.
    fn each_field(&mut self, fits: impl Fn(&IdentityPath) -> bool, mut visit: impl FnMut(&mut Field)) {
        for target in &mut self.targets {
            for (paths, field) in self.grammar.identities[self.tables[target.table].identity]
                .fields
                .iter()
                .zip(&mut target.fields)
            {
                if paths.iter().any(|path| fits(path) && path.reaches(&self.labels[target.depth..])) {
                    visit(field);
                }
            }
        }
    }

    #[inline]
    pub(super) fn has_targets(&self) -> bool {
        !self.targets.is_empty()
    }

    /// An attribute of the innermost element. It has no key if it is invalid, which has been reported.
    pub(super) fn attribute(&mut self, name: Option<Name>, namespace: &str, key: Option<&str>, text: &str) {
        let label = self.label(name, namespace);
        self.each_field(
            |path| path.attribute.is_some_and(|test| passes(test, &label)),
            |field| {
                (field.matches, field.value, field.is_faulty) =
                    (field.matches + 1, key.map(|key| (key.into(), text.into())), key.is_none());
            },
        );
    }

    /// The value of the innermost element, for the fields that are it. `Err` is why it cannot be a field, or is
    /// empty if that has been reported. A nil element has no value.
    pub(super) fn text(
        &mut self,
        value: Result<Option<(&str, &str)>, &str>,
        is_nillable: bool,
        reporter: &mut Reporter<'_>,
    ) {
        for target in &mut self.targets {
            let identity = &self.grammar.identities[self.tables[target.table].identity];
            for field in target.fields.iter_mut().filter(|field| field.waiting == Some(self.labels.len())) {
                let value = if is_nillable && identity.kind == IdentityKind::Key {
                    Err("is nillable")
                } else {
                    value
                };
                (field.waiting, field.is_faulty) = (None, value.is_err());
                match value {
                    Ok(value) => field.value = value.map(|(key, text)| (key.into(), text.into())),
                    Err("") => {}
                    Err(why) => reporter.violation(
                        target.position,
                        format!("it is a field of `{}`, but {why}", self.grammar.names.local(identity.name)),
                    ),
                }
            }
        }
    }

    pub(super) fn end(&mut self, reporter: &mut Reporter<'_>) {
        let depth = self.labels.len();
        while let Some(target) = self.targets.pop_if(|target| target.depth == depth) {
            self.record(target, reporter);
        }
        if self.tables.last().is_some_and(|table| table.depth == depth)
            || self.risen.last().is_some_and(|risen| risen.0 == depth)
        {
            self.close_tables(depth, reporter);
        }
        self.labels.pop();
    }

    fn record(&mut self, Target { table, position, fields, .. }: Target, reporter: &mut Reporter<'_>) {
        let identity = &self.grammar.identities[self.tables[table].identity];
        let name = self.grammar.names.local(identity.name);
        if let Some(number) = fields.iter().position(|field| field.matches > 1) {
            return reporter.violation(
                position,
                format!(
                    "expected one node for field {} of `{name}`, found {}",
                    number + 1,
                    fields[number].matches
                ),
            );
        } else if let Some(number) = fields.iter().position(|field| field.value.is_none()) {
            if identity.kind == IdentityKind::Key && !fields[number].is_faulty {
                reporter.violation(
                    position,
                    format!("expected a value for field {} of the key `{name}`", number + 1),
                );
            }
            return;
        }
        let values = fields.iter().filter_map(|field| field.value.as_ref());
        let mut key = String::new();
        values.clone().for_each(|(part, _)| Value::push_key(part, &mut key));
        let shown =
            || Vec::from_iter(values.clone().map(|(_, text)| format!("\"{}\"", excerpt(text)))).join(", ");
        if let IdentityKind::Reference(referred) = identity.kind {
            let depth = self.tables[table].depth;
            if !self.tables.iter().any(|other| {
                (other.identity, other.depth) == (referred, depth) && other.keys.contains_key(&key)
            }) {
                self.tables[table].unresolved.push((key, shown(), reporter.site(position)));
            }
        } else if let Some(Some(line)) = self.tables[table].keys.insert(key, Some(position.line)) {
            reporter.violation(
                position,
                format!("expected a new value for `{name}`, but {} is already on line {line}", shown()),
            );
        }
    }

    fn close_tables(&mut self, depth: usize, reporter: &mut Reporter<'_>) {
        let grammar = self.grammar;
        let mut references = Vec::new();
        let below = self.risen.drain(self.risen.partition_point(|risen| risen.0 < depth)..);
        let mut all: HashMap<usize, Keys> = below.map(|(_, identity, keys)| (identity, keys)).collect();
        for table in self.tables.drain(self.tables.partition_point(|table| table.depth < depth)..) {
            match (grammar.identities[table.identity].kind, all.get_mut(&table.identity)) {
                (IdentityKind::Reference(referred), _) => references.push((referred, table)),
                (_, Some(keys)) => keys.extend(table.keys),
                (_, None) => _ = all.insert(table.identity, table.keys),
            }
        }
        for (referred, table) in references {
            let [ours, theirs] = [table.identity, referred]
                .map(|identity| grammar.names.local(grammar.identities[identity].name));
            for (_, shown, site) in table
                .unresolved
                .iter()
                .filter(|(key, ..)| all.get(&referred).and_then(|keys| *keys.get(key)?).is_none())
            {
                reporter.violation_at(
                    site,
                    format!("expected a value of `{theirs}` for `{ours}`, found {shown}"),
                );
            }
        }
        for (identity, keys) in all {
            let is_needed = self
                .tables
                .iter()
                .any(|table| grammar.identities[table.identity].kind == IdentityKind::Reference(identity));
            match self
                .risen
                .iter_mut()
                .rev()
                .take_while(|risen| risen.0 == depth - 1)
                .find(|risen| risen.1 == identity)
            {
                Some((.., siblings)) => {
                    for (key, line) in keys.into_iter().filter(|(_, line)| line.is_some()) {
                        siblings.entry(key).and_modify(|line| *line = None).or_insert(line);
                    }
                }
                None => self.risen.extend(is_needed.then_some((depth - 1, identity, keys))),
            }
        }
    }
}
