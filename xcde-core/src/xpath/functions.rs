//! What each function of the table in `signatures` does.

use std::cmp::Ordering;

use super::ast::PartId;
use super::evaluator::{Context, Evaluator};
use super::node::{Node, NodeKind, to_set};
use super::references::IdSyntax;
use super::signatures::{FullText, Function};
use super::value::{Value, normalize_space, parse_number};
use crate::budget;
use crate::error::Result;

/// What counting costs in a query's budget.
const NODES_PER_UNIT: usize = 16;

impl Evaluator<'_> {
    /// The parser has checked the arguments against the function's signature, and added any that it takes
    /// from the context. The match has no catch-all arm, so that a function cannot be forgotten.
    pub(super) fn call(
        &mut self,
        function: Function,
        arguments: &[PartId],
        context: Context,
    ) -> Result<Value> {
        Ok(match function {
            // Nodes.
            Function::Last => Value::Number(context.size as f64),
            Function::Position => Value::Number(context.position as f64),
            Function::Count => {
                // A shared path can be counted without being copied.
                let shared = self.share_of_path(arguments[0], &context.node).map(|set| set.len());
                let count = if let Some(count) = shared {
                    count
                } else {
                    self.evaluate(arguments[0], context)?.len()
                };
                budget::spend(count / NODES_PER_UNIT)?;
                Value::Number(count as f64)
            }
            Function::Id => Value::nodes(self.elements_by_id(arguments[0], context)?),
            Function::LocalName => self.of_first_node(arguments[0], context, Self::local_name)?,
            Function::NamespaceUri => self.of_first_node(arguments[0], context, |this, node| {
                Ok(this.namespace_uri(node)?.to_owned())
            })?,
            Function::Name => self.of_first_node(arguments[0], context, Self::name)?,

            // Strings.
            Function::String => Value::Text(self.text_of(arguments[0], context)?),
            Function::Concat => Value::text(self.concat(arguments, context)?),
            Function::StartsWith => {
                let text = self.text_of(arguments[0], context)?;
                let start = self.text_of(arguments[1], context)?;
                Value::Boolean(text.starts_with(&*start))
            }
            Function::Contains => {
                let text = self.text_of(arguments[0], context)?;
                let piece = self.text_of(arguments[1], context)?;
                Value::Boolean(text.contains(&*piece))
            }
            Function::SubstringBefore => {
                let text = self.text_of(arguments[0], context)?;
                let separator = self.text_of(arguments[1], context)?;
                Value::text(text.split_once(&*separator).map_or("", |(before, _)| before))
            }
            Function::SubstringAfter => {
                let text = self.text_of(arguments[0], context)?;
                let separator = self.text_of(arguments[1], context)?;
                Value::text(text.split_once(&*separator).map_or("", |(_, after)| after))
            }
            Function::Substring => {
                let text = self.text_of(arguments[0], context)?;
                let start = self.number_of(arguments[1], context)?;
                let length = match arguments.get(2) {
                    Some(&length) => Some(self.number_of(length, context)?),
                    None => None,
                };
                Value::text(substring(&text, start, length))
            }
            Function::StringLength => {
                Value::Number(self.text_of(arguments[0], context)?.chars().count() as f64)
            }
            Function::NormalizeSpace => Value::text(normalize_space(&self.text_of(arguments[0], context)?)),
            Function::Translate => {
                let text = self.text_of(arguments[0], context)?;
                let from = self.text_of(arguments[1], context)?;
                let to = self.text_of(arguments[2], context)?;
                Value::text(translate(&text, &from, &to))
            }

            // Booleans.
            Function::Boolean => Value::Boolean(self.boolean_of(arguments[0], context)?),
            Function::Not => Value::Boolean(!self.boolean_of(arguments[0], context)?),
            Function::True => Value::Boolean(true),
            Function::False => Value::Boolean(false),
            Function::Lang => Value::Boolean(self.has_language(arguments, context)?),

            // Numbers.
            Function::Number => Value::Number(self.number_of(arguments[0], context)?),
            Function::Sum => Value::Number(self.sum(arguments[0], context)?),
            Function::Floor => Value::Number(self.number_of(arguments[0], context)?.floor()),
            Function::Ceiling => Value::Number(self.number_of(arguments[0], context)?.ceil()),
            Function::Round => Value::Number(round(self.number_of(arguments[0], context)?)),

            // From XPath 2.0.
            Function::Matches => Value::Boolean(self.matches(arguments, context)?),
            Function::Replace => Value::text(self.replace(arguments, context)?),
            Function::Tokenize => self.tokenize(arguments, context)?,
            Function::LowerCase => Value::text(self.text_of(arguments[0], context)?.to_lowercase()),
            Function::UpperCase => Value::text(self.text_of(arguments[0], context)?.to_uppercase()),
            Function::EndsWith => {
                let text = self.text_of(arguments[0], context)?;
                let end = self.text_of(arguments[1], context)?;
                Value::Boolean(text.ends_with(&*end))
            }
            Function::NormalizeUnicode => Value::text(self.normalize_unicode(arguments, context)?),
            Function::StringJoin => Value::text(self.string_join(arguments, context)?),
            Function::DistinctValues => self.distinct_atoms(arguments[0], context)?,
            Function::Exists => Value::Boolean(self.evaluate(arguments[0], context)?.len() > 0),
            Function::Empty => Value::Boolean(self.evaluate(arguments[0], context)?.len() == 0),
            Function::Min => self.extreme("min", Ordering::Less, arguments[0], context)?,
            Function::Max => self.extreme("max", Ordering::Greater, arguments[0], context)?,
            Function::Avg => self.average(arguments[0], context)?,
            Function::Abs => match self.evaluate(arguments[0], context)? {
                nothing if nothing.len() == 0 => nothing,
                value => Value::Number(self.number(value)?.abs()),
            },

            // Full text.
            Function::FtQuery => Value::Boolean(self.has_text_hit(FullText::Query, arguments, context)?),
            Function::FtContains => {
                Value::Boolean(self.has_text_hit(FullText::Contains, arguments, context)?)
            }
            Function::FtPhrase => Value::Boolean(self.has_text_hit(FullText::Phrase, arguments, context)?),
            Function::FtNear => Value::Boolean(self.has_text_hit(FullText::Near, arguments, context)?),
        })
    }

    /// Some property of an argument's first node, or the empty string if it has no nodes.
    fn of_first_node(
        &mut self,
        argument: PartId,
        context: Context,
        property: impl FnOnce(&mut Self, &Node) -> Result<String>,
    ) -> Result<Value> {
        Ok(match self.shared_nodes_of(argument, context)?.first() {
            Some(first) => Value::text(property(self, first)?),
            None => Value::text(""),
        })
    }

    /// The elements whose IDs are in a string, or in the string-value of any node of a set.
    fn elements_by_id(&mut self, argument: PartId, context: Context) -> Result<Vec<Node>> {
        let value = self.evaluate(argument, context)?;
        let Value::Nodes(set) = &value else {
            let text = self.joined(value, " ")?;
            return Ok(to_set(self.references.identified(&mut self.tree, &text, IdSyntax::Plain)?));
        };
        let mut found = Vec::new();
        for node in set.iter() {
            let syntax = if node.kind == NodeKind::Attribute {
                let name = self.name(node)?;
                self.references.syntax_of(&name)
            } else {
                IdSyntax::Plain
            };
            let text = self.string_value(node)?;
            found.extend(self.references.identified(&mut self.tree, &text, syntax)?);
        }
        Ok(to_set(found))
    }

    fn concat(&mut self, arguments: &[PartId], context: Context) -> Result<String> {
        let mut whole = String::new();
        for &argument in arguments {
            whole += &self.text_of(argument, context)?;
        }
        Ok(whole)
    }

    fn sum(&mut self, argument: PartId, context: Context) -> Result<f64> {
        let value = self.evaluate(argument, context)?;
        let Value::Nodes(set) = value else {
            return self.atoms(value)?.into_iter().try_fold(0.0, |sum, atom| Ok(sum + self.number(atom)?));
        };
        // Values come as their nodes end, and a sum of floats depends on its order, so they are put in place
        // first.
        let mut terms = vec![0.0; set.len()];
        self.each_value(&set, usize::MAX, |index, text| terms[index] = parse_number(text))?;
        // `Iterator::sum` would start from negative zero.
        Ok(terms.into_iter().fold(0.0, |sum, term| sum + term))
    }
}

/// The characters whose places, from 1, are in the rounded range. The places are compared as floats, which
/// gives the standard's answers for NaN and the infinities.
fn substring(text: &str, start: f64, length: Option<f64>) -> String {
    let start = round(start);
    let end = length.map_or(f64::INFINITY, |length| start + round(length));
    let mut piece = String::new();
    for (place, character) in (1u64..).zip(text.chars()) {
        if (start..end).contains(&(place as f64)) {
            piece.push(character);
        }
    }
    piece
}

/// Replaces each character of `from` by the one at its place in `to`, or drops it if `to` is shorter.
fn translate(text: &str, from: &str, to: &str) -> String {
    let mut replacements = to.chars();
    let mut table: Vec<(char, Option<char>)> = from.chars().map(|old| (old, replacements.next())).collect();
    // Sorted, so that long arguments are not quadratic. The sort is stable, and the first mention counts.
    table.sort_by_key(|&(old, _)| old);
    let translated = |character: char| {
        let first = table.partition_point(|&(old, _)| old < character);
        match table.get(first) {
            Some(&(old, new)) if old == character => new,
            _ => Some(character),
        }
    };
    text.chars().filter_map(translated).collect()
}

/// Halves go up, and what rounds to zero keeps its sign.
fn round(number: f64) -> f64 {
    let floor = number.floor();
    let rounded = if number - floor >= 0.5 { floor + 1.0 } else { floor };
    rounded.copysign(number)
}
