//! XPath 1.0's grammar, by recursive descent straight over the text. Where a token stands tells
//! whether `*` or `div` is an operator, so there is no separate lexer.

use std::collections::HashMap;

use super::ast::{
    AXES, Axis, Comparison, Expression, FUNCTIONS, Form, Id, Operator, Start, Step, Test, Type,
};
use super::deep;
use crate::error::{Error, Result, excerpt};
use crate::xml::{is_name_start, name_len};

const MAX_NESTING: usize = 1000;

/// By precedence, the loosest first. A longer token comes before one that starts it.
const OPERATORS: [&[(&str, Operator)]; 6] = [
    &[("or", Operator::Or)],
    &[("and", Operator::And)],
    &[("=", Operator::Compare(Comparison::Equal)), ("!=", Operator::Compare(Comparison::Unequal))],
    &[
        ("<=", Operator::Compare(Comparison::AtMost)),
        ("<", Operator::Compare(Comparison::Less)),
        (">=", Operator::Compare(Comparison::AtLeast)),
        (">", Operator::Compare(Comparison::Greater)),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("div", Operator::Divide), ("mod", Operator::Modulo)],
];
const NODE_TYPES: [&str; 4] = ["node", "text", "comment", "processing-instruction"];

/// Gives the parts of the expression, and which is the whole.
pub(super) fn parse(text: &str, variables: &HashMap<String, String>) -> Result<(Vec<Expression>, Id)> {
    let mut parser = Parser { text, at: 0, variables, parts: Vec::new(), steps: 0, nesting: 0 };
    let whole = parser.binary(0)?;
    if parser.rest().is_empty() {
        Ok((parser.parts, whole))
    } else {
        parser.expected("an operator or the end")
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    variables: &'a HashMap<String, String>,
    parts: Vec<Expression>,
    steps: usize,
    nesting: usize,
}

/// The name without a colon at the start of a text, or an empty one.
fn plain_name(text: &str) -> &str {
    let len = if text.starts_with(is_name_start) { name_len(text) } else { 0 };
    text[..len].split(':').next().unwrap_or_default()
}

impl<'a> Parser<'a> {
    /// What is left, after any white space.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start_matches([' ', '\t', '\n', '\r']);
        self.at = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, token: &str) -> bool {
        let rest = self.rest();
        let found = if token.starts_with(char::is_alphabetic) {
            plain_name(rest) == token
        } else {
            rest.starts_with(token)
        };
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn fail<T>(&self, at: usize, message: String) -> Result<T> {
        Err(Error::XPath { column: self.text[..at].chars().count() as u64 + 1, message, remedy: None })
    }

    fn expected<T>(&mut self, what: &str) -> Result<T> {
        let found =
            self.rest().chars().next().map_or("the end".into(), |c| format!("`{}`", excerpt(&c.to_string())));
        self.fail(self.at, format!("expected {what}, found {found}"))
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    fn expect_nodes(&self, id: Id, at: usize, user: &str) -> Result<Id> {
        if self.parts[id].gives == Type::Nodes {
            Ok(id)
        } else {
            self.fail(at, format!("{user} needs a node-set"))
        }
    }

    fn push(&mut self, form: Form, gives: Type) -> Id {
        let (operands, predicates) = match &form {
            Form::Path(start, steps) => (
                if let Start::Nodes(id) = start { vec![*id] } else { Vec::new() },
                steps.iter().any(|step| !step.predicates.is_empty()),
            ),
            Form::Filter(id, _) => (vec![*id], true),
            Form::Negate(id) => (vec![*id], false),
            Form::Binary(_, left, right) => (vec![*left, *right], false),
            Form::Call(_, arguments) => (arguments.clone(), false),
            Form::Number(_) | Form::Text(_) => (Vec::new(), false),
        };
        let any = |flag: fn(&Expression) -> bool| operands.iter().any(|&id| flag(&self.parts[id]));
        let uses_node = matches!(form, Form::Path(Start::Context, _)) || any(|part| part.uses_node);
        let uses_position =
            matches!(form, Form::Call("position" | "last", _)) || any(|part| part.uses_position);
        let has_predicates = predicates || any(|part| part.has_predicates);
        self.parts.push(Expression { form, gives, uses_node, uses_position, has_predicates });
        self.parts.len() - 1
    }

    fn nested(&mut self) -> Result<Id> {
        if self.nesting == MAX_NESTING {
            return self.fail(self.at, format!("the expression is nested more than {MAX_NESTING} deep"));
        }
        self.nesting += 1;
        deep(|| self.binary(0)).inspect(|_| self.nesting -= 1)
    }

    fn binary(&mut self, level: usize) -> Result<Id> {
        let Some(operators) = OPERATORS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.eat(token)) {
            let right = self.binary(level + 1)?;
            let is_logical = matches!(operator, Operator::Or | Operator::And | Operator::Compare(_));
            left = self.push(
                Form::Binary(operator, left, right),
                if is_logical { Type::Boolean } else { Type::Number },
            );
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Id> {
        let signs = (0..).take_while(|_| self.eat("-")).count();
        let at = self.at;
        let mut id = self.path()?;
        while self.eat("|") {
            self.rest();
            let right_at = self.at;
            let right = self.path()?;
            let form = Form::Binary(
                Operator::Union,
                self.expect_nodes(id, at, "`|`")?,
                self.expect_nodes(right, right_at, "`|`")?,
            );
            id = self.push(form, Type::Nodes);
        }
        Ok((0..signs).fold(id, |id, _| self.push(Form::Negate(id), Type::Number)))
    }

    /// The length of the name, with any prefix, that comes next.
    fn qualified_len(&mut self) -> usize {
        let rest = self.rest();
        let first = plain_name(rest).len();
        let second =
            rest[first..].strip_prefix(':').filter(|_| first > 0).map_or(0, |rest| plain_name(rest).len());
        first + if second > 0 { second + 1 } else { 0 }
    }

    fn path(&mut self) -> Result<Id> {
        let rest = self.rest();
        let at = self.at;
        let len = self.qualified_len();
        let is_call =
            len > 0 && rest[len..].trim_start().starts_with('(') && !NODE_TYPES.contains(&&rest[..len]);
        let is_number = rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit());
        let mut steps = Vec::new();
        let start = if is_call || is_number || rest.starts_with(['(', '$', '"', '\'']) {
            let primary = if is_call { self.call(len)? } else { self.primary()? };
            let id = match self.predicates()? {
                predicates if predicates.is_empty() => primary,
                predicates => self
                    .expect_nodes(primary, at, "a predicate")
                    .map(|id| self.push(Form::Filter(id, predicates), Type::Nodes))?,
            };
            if !self.rest().starts_with('/') {
                return Ok(id);
            }
            Start::Nodes(self.expect_nodes(id, at, "`/`")?)
        } else if let Some(after) = rest.strip_prefix('/') {
            if !after.starts_with('/')
                && !after.trim_start().starts_with(|c: char| is_name_start(c) || "*@.".contains(c))
            {
                self.at += 1;
            }
            Start::Root
        } else {
            steps.push(self.step()?);
            Start::Context
        };
        while self.eat("/") {
            let is_deep = self.text[self.at..].starts_with('/') && self.eat("/");
            let mut step = self.step()?;
            if is_deep && step.axis == Axis::Child {
                (step.axis, step.among_siblings) = (Axis::Descendant, true);
            } else if is_deep {
                // Only elements have attributes, and they can be listed without reading the text.
                let test = if step.axis == Axis::Attribute { Test::Name(None, None) } else { Test::Node };
                steps.push(self.new_step(Axis::DescendantOrSelf, test, Vec::new()));
            }
            steps.push(step);
        }
        steps.retain(|step| {
            step.axis != Axis::Itself || step.test != Test::Node || !step.predicates.is_empty()
        });
        Ok(self.push(Form::Path(start, steps), Type::Nodes))
    }

    fn new_step(&mut self, axis: Axis, test: Test, predicates: Vec<Id>) -> Step {
        self.steps += 1;
        Step { number: self.steps, axis, test, predicates, among_siblings: false }
    }

    fn step(&mut self) -> Result<Step> {
        if let Some((_, axis)) =
            [("..", Axis::Parent), (".", Axis::Itself)].into_iter().find(|(token, _)| self.eat(token))
        {
            return Ok(self.new_step(axis, Test::Node, Vec::new()));
        }
        let rest = self.rest();
        let mut axis = Axis::Child;
        let name = plain_name(rest);
        if self.eat("@") {
            axis = Axis::Attribute;
        } else if !name.is_empty() && rest[name.len()..].trim_start().starts_with("::") {
            let Some(&(_, named)) = AXES.iter().find(|(known, _)| *known == name) else {
                return self.fail(self.at, format!("`{}` is not an axis", excerpt(name)));
            };
            (axis, self.at) = (named, self.at + name.len());
            self.expect("::")?;
        }
        let test = self.test()?;
        let predicates = self.predicates()?;
        Ok(self.new_step(axis, test, predicates))
    }

    fn test(&mut self) -> Result<Test> {
        let part = |text: &'a str| if text.starts_with('*') { "*" } else { plain_name(text) };
        let rest = self.rest();
        let named = |name: &str| (name != "*").then(|| name.to_owned());
        let first = part(rest);
        if first.is_empty() {
            return self.expected("a name, `*` or an expression");
        }
        self.at += first.len();
        if let Some(local) = rest[first.len()..].strip_prefix(':').map(part).filter(|local| !local.is_empty())
        {
            self.at += 1 + local.len();
            return Ok(Test::Name(Some(first.into()), named(local)));
        } else if !NODE_TYPES.contains(&first) || !self.eat("(") {
            return Ok(Test::Name(None, named(first)));
        }
        let test = match first {
            "node" => Test::Node,
            "text" => Test::Text,
            "comment" => Test::Comment,
            _ => Test::Instruction(self.rest().starts_with(['"', '\'']).then(|| self.literal()).transpose()?),
        };
        self.expect(")").map(|()| test)
    }

    fn predicates(&mut self) -> Result<Vec<Id>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.nested()?);
            self.expect("]")?;
        }
        Ok(predicates)
    }

    fn literal(&mut self) -> Result<String> {
        let (quote, rest) = self.rest().split_at(1);
        let Some((text, _)) = rest.split_once(quote) else {
            return self.fail(self.at, "this string has no closing quote".into());
        };
        self.at += text.len() + 2;
        Ok(text.to_owned())
    }

    fn primary(&mut self) -> Result<Id> {
        let rest = self.rest();
        let at = self.at;
        if self.eat("(") {
            return self.nested().and_then(|id| self.expect(")").map(|()| id));
        } else if self.eat("$") {
            let name = &self.rest()[..self.qualified_len()];
            self.at += name.len();
            let Some(value) = self.variables.get(name) else {
                return self.fail(
                    at,
                    format!("the variable ${} has no value; give it one with --var", excerpt(name)),
                );
            };
            return Ok(self.push(Form::Text(value.clone()), Type::Text));
        } else if rest.starts_with(['"', '\'']) {
            return self.literal().map(|text| self.push(Form::Text(text), Type::Text));
        }
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let whole = digits(rest);
        let len = whole + rest[whole..].strip_prefix('.').map_or(0, |fraction| 1 + digits(fraction));
        self.at += len;
        Ok(self.push(Form::Number(rest[..len].parse().unwrap_or(f64::NAN)), Type::Number))
    }

    fn call(&mut self, len: usize) -> Result<Id> {
        let written = &self.rest()[..len];
        let at = self.at;
        let Some(&(name, least, most, takes_nodes, gives)) =
            FUNCTIONS.iter().find(|function| function.0 == written)
        else {
            return self.fail(at, format!("XPath 1.0 has no function {}()", excerpt(written)));
        };
        self.at += len;
        self.expect("(")?;
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return self.expected("`,` or `)`");
            }
            arguments.push(self.nested()?);
        }
        if !(least..=most).contains(&arguments.len()) {
            return self.fail(at, format!("{name}() cannot take {} arguments", arguments.len()));
        } else if name == "lang" {
            // The language is a second, hidden argument: the last of these attributes.
            let attribute = Test::Name(Some("xml".into()), Some("lang".into()));
            let steps = vec![
                self.new_step(Axis::AncestorOrSelf, Test::Node, Vec::new()),
                self.new_step(Axis::Attribute, attribute, Vec::new()),
            ];
            arguments.push(self.push(Form::Path(Start::Context, steps), Type::Nodes));
        } else if arguments.is_empty() && most == 1 {
            arguments.push(self.push(Form::Path(Start::Context, Vec::new()), Type::Nodes));
        } else if takes_nodes {
            self.expect_nodes(arguments[0], at, &format!("{name}()"))?;
        }
        Ok(self.push(Form::Call(name, arguments), gives))
    }
}
