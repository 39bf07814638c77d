//! The core function library, and the full-text functions.

use std::rc::Rc;

use super::ast::Id;
use super::evaluator::{Context, Evaluator};
use super::node::{Node, NodeKind, to_set};
use super::value::{Value, is_space, parse_number};
use crate::error::Result;
use crate::search::{Query, Sweep};
use crate::text::pattern::Pattern;
use crate::units::Point;

/// The ends of each minimal window of a full-text test, in order.
pub(super) type Windows = Rc<Vec<(Point, Point)>>;

impl Evaluator<'_> {
    pub(super) fn call(&mut self, name: &'static str, arguments: &[Id], context: Context) -> Result<Value> {
        let Some(&first) = arguments.first() else {
            return Ok(match name {
                "last" => Value::Number(context.size as f64),
                "position" => Value::Number(context.position as f64),
                _ => Value::Boolean(name == "true"),
            });
        };
        Ok(match name {
            "boolean" | "not" => Value::Boolean(self.evaluate(first, context)?.boolean() != (name == "not")),
            "number" => Value::Number(self.number_of(first, context)?),
            "floor" => Value::Number(self.number_of(first, context)?.floor()),
            "ceiling" => Value::Number(self.number_of(first, context)?.ceil()),
            "round" => Value::Number(round(self.number_of(first, context)?)),
            "id" => Value::Nodes(Rc::new(self.id(first, context)?)),
            "count" | "sum" | "name" | "local-name" | "namespace-uri" | "ft:contains" | "ft:phrase"
            | "ft:near" => {
                let Value::Nodes(set) = self.evaluate(first, context)? else {
                    return Ok(Value::Boolean(false));
                };
                self.call_on_nodes(name, &set, arguments, context)?
            }
            "lang" => {
                let wanted = self.text_of(first, context)?.to_lowercase();
                let attributes = self.nodes_of(arguments[1], context)?;
                let language = attributes
                    .last()
                    .map(|node| self.value(node))
                    .transpose()?
                    .map(|language| language.to_lowercase());
                Value::Boolean(language.is_some_and(|language| {
                    language
                        .strip_prefix(&wanted)
                        .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
                }))
            }
            "substring" => {
                let text = self.text_of(first, context)?;
                let start = round(self.number_of(arguments[1], context)?);
                let end = arguments
                    .get(2)
                    .map(|&length| self.number_of(length, context))
                    .transpose()?
                    .map_or(f64::INFINITY, |length| start + round(length));
                Value::Text(
                    String::from_iter(
                        (1..)
                            .zip(text.chars())
                            .filter(|&(at, _): &(u64, char)| (start..end).contains(&(at as f64)))
                            .map(|(_, c)| c),
                    )
                    .into(),
                )
            }
            _ => call_on_strings(
                name,
                &arguments.iter().map(|&id| self.text_of(id, context)).collect::<Result<Vec<_>>>()?,
            ),
        })
    }

    fn call_on_nodes(
        &mut self,
        name: &'static str,
        set: &[Node],
        arguments: &[Id],
        context: Context,
    ) -> Result<Value> {
        Ok(match (name, set.first()) {
            ("count", _) => Value::Number(set.len() as f64),
            ("sum", _) => {
                // Values come as their nodes end, and a sum depends on its order.
                let mut terms = vec![0.0; set.len()];
                self.each_value(set, usize::MAX, |index, text| terms[index] = parse_number(text))?;
                Value::Number(terms.into_iter().fold(0.0, |sum, term| sum + term))
            }
            ("name", Some(node)) => Value::Text(self.name(node)?.into()),
            ("local-name", Some(node)) => Value::Text(self.local_name(node)?.into()),
            ("namespace-uri", Some(node)) => Value::Text(self.namespace_uri(node)?.into()),
            _ if name.starts_with("ft:") => {
                let windows = self.windows(name, arguments, context)?;
                Value::Boolean(set.iter().any(|node| holds_window(node, &windows)))
            }
            _ => Value::Text("".into()),
        })
    }

    fn id(&mut self, argument: Id, context: Context) -> Result<Vec<Node>> {
        let set = match self.evaluate(argument, context)? {
            Value::Nodes(set) => set,
            value => return self.text(value).and_then(|text| self.identified(&text, false)).map(to_set),
        };
        let mut found = Vec::new();
        for node in set.iter() {
            let is_pointer = node.kind == NodeKind::Attribute
                && self.options.reference_attributes.contains(&self.name(node)?);
            found.extend(self.value(node).and_then(|text| self.identified(&text, is_pointer))?);
        }
        Ok(to_set(found))
    }

    /// The minimal windows of a full-text test in the document, in order.
    pub(super) fn windows(
        &mut self,
        name: &'static str,
        arguments: &[Id],
        context: Context,
    ) -> Result<Windows> {
        let document = self.tree.document;
        let text = self.text_of(arguments[1], context)?;
        let proximity = arguments.get(2).map(|&words| self.number_of(words, context)).transpose()?;
        let key = (name, text.clone(), proximity.map_or(0, f64::to_bits));
        if let Some(known) = self.windows.get(&key) {
            return Ok(known.clone());
        }
        let words = document.word_rules().words(&text);
        let mut windows = Vec::new();
        if !words.is_empty() && proximity.is_none_or(|words| words >= 0.0) {
            let query = match name {
                "ft:phrase" => Query::builder().phrase(Pattern::loose(&*text)),
                _ => words.iter().fold(Query::builder(), |query, word| query.word(Pattern::loose(word))),
            };
            let mut sweep = Sweep::new(
                document,
                &proximity.into_iter().fold(query, |query, words| query.proximity(words as u64)).build()?,
            )?;
            sweep.skip_to(*document.edges().0);
            while let Some(window) = sweep.next()?.filter(|&(_, end)| end < self.tree.root.end) {
                self.kept += size_of_val(&window);
                self.charge(0, 0).map(|()| windows.push(window))?;
            }
        }
        Ok(self.windows.entry(key).or_insert(Rc::new(windows)).clone())
    }
}

/// Only text is indexed, so attributes, comments and instructions hold no window.
pub(super) fn holds_window(node: &Node, windows: &[(Point, Point)]) -> bool {
    // Text that starts inside an entity may share its point with the tag before it, and never with a word.
    let first = windows.get(windows.partition_point(|&(start, _)| start < node.start));
    (node.is_container() || node.kind == NodeKind::Text) && first.is_some_and(|&(_, end)| end <= node.end)
}

fn call_on_strings(name: &str, texts: &[Rc<str>]) -> Value {
    let text = &*texts[0];
    let other = texts.get(1).map_or("", |other| other);
    Value::Text(match name {
        "starts-with" => return Value::Boolean(text.starts_with(other)),
        "contains" => return Value::Boolean(text.contains(other)),
        "string-length" => return Value::Number(text.chars().count() as f64),
        "substring-before" => text.split_once(other).map_or("", |(before, _)| before).into(),
        "substring-after" => text.split_once(other).map_or("", |(_, after)| after).into(),
        "normalize-space" => {
            Vec::from_iter(text.split(is_space).filter(|word| !word.is_empty())).join(" ").into()
        }
        "translate" => translate(text, other, &texts[2]).into(),
        _ => String::from_iter(texts.iter().map(|text| &**text)).into(),
    })
}

fn translate(text: &str, from: &str, to: &str) -> String {
    // Sorted, so that long arguments are not quadratic. The sort is stable, and the first mention counts.
    let mut table = Vec::from_iter(from.chars().zip(to.chars().map(Some).chain(std::iter::repeat(None))));
    table.sort_by_key(|&(from, _)| from);
    let translated = |c: char| match table.get(table.partition_point(|&(from, _)| from < c)) {
        Some(&(from, to)) if from == c => to,
        _ => Some(c),
    };
    text.chars().filter_map(translated).collect()
}

/// Halves go up, and what rounds to zero keeps its sign.
fn round(number: f64) -> f64 {
    let floor = number.floor();
    (if number - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(number)
}
