//! XPath 1.0's grammar and a little of 2.0's, by recursive descent. It also checks functions, variables and types, so that the
//! evaluator need not.

use super::ast::{Form, NameTest, Part, PartId, Prefix, Start, Step, StepId, Syntax, Test};
use super::axis::Axis;
use super::later_syntax;
use super::operator::{Arithmetic, Comparison, Operator};
use super::options::{Constant, XPathOptions};
use super::regexes::XPathRegex;
use super::scanner::{QUOTES, Scanner, plain_name, qualified_name};
use super::signatures::{ContextUse, FirstArgument, Function};
use super::value::Type;
use crate::error::{Error, Remedy, Result, excerpt};
use crate::stack::deep;
use crate::xml::is_name_start;

/// Brackets, parentheses and calls within each other. Each level takes stack, which is allocated as it is
/// needed, so this bounds that memory.
const MAX_NESTING: usize = 1000;

/// Each may take 10 MiB. Any more are compiled when they are used.
const MAX_COMPILED_REGEXES: usize = 8;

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
    &[("+", Operator::Calculate(Arithmetic::Add)), ("-", Operator::Calculate(Arithmetic::Subtract))],
    &[
        ("*", Operator::Calculate(Arithmetic::Multiply)),
        ("div", Operator::Calculate(Arithmetic::Divide)),
        ("mod", Operator::Calculate(Arithmetic::Modulo)),
    ],
];

/// Each column is a name and an expression.
pub(super) fn parse(text: &str, columns: &[(&str, &str)], options: &XPathOptions) -> Result<Syntax> {
    let scanner = Scanner::new(text);
    let mut parser = Parser {
        scanner,
        options,
        parts: Vec::new(),
        last_step: 0,
        nesting: 0,
        regexes: 0,
        is_in_sequence: false,
    };
    let whole = parser.whole()?;
    if !columns.is_empty() {
        parser.expect_nodes(whole, 0, "a table")?;
    }
    let mut ids = Vec::new();
    for (name, text) in columns {
        parser.scanner = Scanner::new(text);
        ids.push(parser.whole().map_err(|mut error| {
            if let Error::XPath { message, .. } = &mut error {
                *message = format!("in the expression for `{}`, {message}", excerpt(name));
            }
            error
        })?);
    }
    Ok(Syntax { parts: parser.parts, whole, columns: ids })
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    options: &'a XPathOptions,
    parts: Vec<Part>,
    last_step: StepId,
    nesting: usize,
    /// Those compiled so far.
    regexes: usize,
    /// The context is an item of a sequence, and no node.
    is_in_sequence: bool,
}

/// Expressions.
impl Parser<'_> {
    /// Adds a part, and works out from its operands what it depends on.
    fn push(&mut self, form: Form) -> PartId {
        let mut part = Part {
            gives: form.gives(&self.parts),
            uses_node: matches!(form, Form::Path(Start::Context, _) | Form::Item),
            uses_size: matches!(form, Form::Call(Function::Last, _)),
            uses_position: matches!(form, Form::Call(function, _) if function.uses_position()),
            has_predicates: form.has_predicates(),
            form,
        };
        for id in part.form.operands() {
            let operand = &self.parts[id];
            part.uses_node |= operand.uses_node;
            part.uses_position |= operand.uses_position;
            part.uses_size |= operand.uses_size;
            part.has_predicates |= operand.has_predicates;
        }
        self.parts.push(part);
        self.parts.len() - 1
    }

    /// Checks that a part gives nodes. Otherwise `user`, which needs them, is blamed at an offset.
    fn expect_nodes(&self, id: PartId, offset: usize, user: &str) -> Result<()> {
        if self.parts[id].gives != Type::Nodes {
            return Err(self.scanner.error(offset, format!("{user} needs a node-set")));
        }
        Ok(())
    }

    fn whole(&mut self) -> Result<PartId> {
        let whole = self.expression()?;
        if !self.scanner.rest().is_empty() {
            return Err(self.scanner.expected("an operator or the end"));
        }
        Ok(whole)
    }

    fn expression(&mut self) -> Result<PartId> {
        if called_name(self.scanner.rest()) != Some("if") {
            return self.binary(0);
        }
        self.scanner.pass("if");
        self.scanner.expect("(")?;
        let condition = self.nested()?;
        self.scanner.expect(")")?;
        self.scanner.expect("then")?;
        let yes = self.nested()?;
        self.scanner.expect("else")?;
        let no = self.nested()?;
        Ok(self.push(Form::If(condition, yes, no)))
    }

    /// Parses with an item of a sequence as the context, or with a node.
    fn in_context<T>(
        &mut self,
        is_in_sequence: bool,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.is_in_sequence, is_in_sequence);
        let parsed = parse(self);
        self.is_in_sequence = outer;
        parsed
    }

    /// An expression inside another. All of the parser's unbounded recursion goes through here.
    fn nested(&mut self) -> Result<PartId> {
        if self.nesting == MAX_NESTING {
            let message = format!("the expression is nested more than {MAX_NESTING} deep");
            return Err(self.scanner.error(self.scanner.offset(), message));
        }
        self.nesting += 1;
        let id = deep(|| self.expression())?;
        self.nesting -= 1;
        Ok(id)
    }

    /// A chain of the operators at one level of [`OPERATORS`], which group to the left.
    fn binary(&mut self, level: usize) -> Result<PartId> {
        let Some(operators) = OPERATORS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = self.operator(operators) {
            let right = self.binary(level + 1)?;
            left = self.push(Form::Binary(operator, left, right));
        }
        Ok(left)
    }

    fn operator(&mut self, choices: &[(&str, Operator)]) -> Option<Operator> {
        // These start as operators of XPath 1.0 do, and are refused by name when nothing has taken them.
        if ["<<", ">>", "=>"].iter().any(|later| self.scanner.rest().starts_with(later)) {
            return None;
        }
        for &(token, operator) in choices {
            if self.scanner.eat(token) {
                return Some(operator);
            }
        }
        None
    }

    fn unary(&mut self) -> Result<PartId> {
        // The signs are counted, and not recursed on, so there may be any number of them.
        let mut signs = 0usize;
        while self.scanner.eat("-") {
            signs += 1;
        }
        let mut id = self.union()?;
        for _ in 0..signs {
            id = self.push(Form::Negate(id));
        }
        Ok(id)
    }

    fn union(&mut self) -> Result<PartId> {
        let left_offset = self.scanner.token_start();
        let mut left = self.path()?;
        while !self.scanner.rest().starts_with("||") && self.scanner.eat("|") {
            let right_offset = self.scanner.token_start();
            let right = self.path()?;
            self.expect_nodes(left, left_offset, "`|`")?;
            self.expect_nodes(right, right_offset, "`|`")?;
            left = self.push(Form::Binary(Operator::Union, left, right));
        }
        Ok(left)
    }

    /// A call, a literal, a variable or an expression in parentheses, if one comes next.
    fn primary(&mut self) -> Result<Option<PartId>> {
        let offset = self.scanner.token_start();
        let rest = self.scanner.rest();
        if let Some(name) = later_syntax::operand(plain_name(rest), rest) {
            return Err(self.scanner.unsupported(name));
        }
        let id = if let Some(name) = called_name(rest) {
            self.call(name)?
        } else if self.scanner.eat("(") {
            let inner =
                if self.scanner.rest().starts_with(')') { self.push(Form::Nothing) } else { self.nested()? };
            self.scanner.expect(")")?;
            inner
        } else if self.scanner.eat("$") {
            self.variable(offset)?
        } else if rest.starts_with(QUOTES) {
            let text = self.scanner.literal()?;
            self.push(Form::Text(text))
        } else if starts_number(rest) {
            let number = self.scanner.number();
            self.push(Form::Number(number))
        } else if self.is_in_sequence && !rest.starts_with("..") && self.scanner.eat(".") {
            self.push(Form::Item)
        } else {
            return Ok(None);
        };
        Ok(Some(id))
    }

    /// The name after a `$`, which is at `offset`.
    fn variable(&mut self, offset: usize) -> Result<PartId> {
        let name = qualified_name(self.scanner.rest());
        self.scanner.pass(name);
        if let Some(&constant) = self.options.values.get(name) {
            return Ok(self.push(match constant {
                Constant::Number(bits) => Form::Number(f64::from_bits(bits)),
                Constant::Boolean(flag) => {
                    Form::Call(if flag { Function::True } else { Function::False }, Vec::new())
                }
            }));
        }
        let Some(value) = self.options.variables.get(name) else {
            let message = format!("the variable ${} has no value", excerpt(name));
            return Err(self.scanner.error_with_remedy(offset, message, Some(Remedy::BindVariable)));
        };
        Ok(self.push(Form::Text(value.clone())))
    }

    /// A call of the function whose name comes next.
    fn call(&mut self, name: &str) -> Result<PartId> {
        let offset = self.scanner.token_start();
        let Some(function) = Function::named(name.strip_prefix("fn:").unwrap_or(name)) else {
            let message = match name {
                "if" => "`if` needs parentheses around it here".into(),
                _ => format!(
                    "XPath 1.0 has no function {}(), and it is not among the later ones that are offered",
                    excerpt(name)
                ),
            };
            return Err(self.scanner.error(offset, message));
        };
        self.scanner.pass(name);
        let mut arguments = self.arguments()?;

        let signature = function.signature();
        if !signature.arity.contains(&arguments.len()) {
            let message = format!("{name}() cannot take {} arguments", arguments.len());
            return Err(self.scanner.error(offset, message));
        }
        if let Some(&first) = arguments.first() {
            let takes_it = match signature.first {
                FirstArgument::Any => true,
                FirstArgument::Items => self.parts[first].gives == Type::Mixed,
                FirstArgument::Nodes => false,
            };
            if !takes_it {
                self.expect_nodes(first, offset, &format!("{name}()"))?;
            }
        }
        self.compile_regex(function, &arguments, offset)?;
        match signature.context {
            ContextUse::DefaultNode if arguments.is_empty() && self.is_in_sequence => {
                arguments.push(self.push(Form::Item))
            }
            ContextUse::DefaultNode if arguments.is_empty() => {
                arguments.push(self.push(Form::Path(Start::Context, Vec::new())));
            }
            ContextUse::Language => arguments.push(self.language_attributes()),
            ContextUse::DefaultNode | ContextUse::Position | ContextUse::Nothing => {}
        }
        Ok(self.push(Form::Call(function, arguments)))
    }

    /// If a call, which is at `offset`, has its regular expression written out.
    fn compile_regex(&mut self, function: Function, arguments: &[PartId], offset: usize) -> Result<()> {
        let Some((pattern, flags)) = function.regex_arguments() else { return Ok(()) };
        let literal = |id: &PartId| {
            if let Form::Text(text) = &self.parts[*id].form { Some(text.as_str()) } else { None }
        };
        let flags = arguments.get(flags).map_or(Some(""), literal);
        if let (Some(text), Some(flags)) = (arguments.get(pattern).and_then(literal), flags)
            && self.regexes < MAX_COMPILED_REGEXES
        {
            let regex = XPathRegex::new(text, flags).map_err(|fault| self.scanner.error(offset, fault))?;
            self.parts[arguments[pattern]].form = Form::Regex(Box::new(regex));
            self.regexes += 1;
        }
        Ok(())
    }

    fn arguments(&mut self) -> Result<Vec<PartId>> {
        self.scanner.expect("(")?;
        let mut arguments = Vec::new();
        while !self.scanner.eat(")") {
            if !arguments.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` or `)`"));
            }
            arguments.push(self.nested()?);
        }
        Ok(arguments)
    }

    /// The path `ancestor-or-self::node()/@xml:lang`.
    fn language_attributes(&mut self) -> PartId {
        let name = NameTest { prefix: Prefix::Named("xml".into()), local: Some("lang".into()) };
        let owners = self.new_step(Axis::AncestorOrSelf, Test::Node, Vec::new());
        let attributes = self.new_step(Axis::Attribute, Test::Name(name), Vec::new());
        self.push(Form::Path(Start::Context, vec![owners, attributes]))
    }
}

/// Paths.
impl Parser<'_> {
    /// A location path, or a primary expression with any predicates and steps after it.
    fn path(&mut self) -> Result<PartId> {
        let offset = self.scanner.token_start();
        let mut steps = Vec::new();
        let mut start = if let Some(primary) = self.primary()? {
            let filtered = self.filter(primary, offset)?;
            if !self.scanner.rest().starts_with('/') {
                return Ok(filtered);
            }
            self.expect_nodes(filtered, offset, "`/`")?;
            Start::Nodes(filtered)
        } else if let Some(after_slash) = self.scanner.rest().strip_prefix('/') {
            // A slash alone is the root. One that leads on is left to be read with its step.
            if !after_slash.starts_with('/') && !starts_step(after_slash.trim_start()) {
                self.scanner.pass("/");
            }
            Start::Root
        } else if self.is_in_sequence {
            return Err(self
                .scanner
                .error(offset, "the items of a sequence are values, from which no path can start".into()));
        } else {
            steps.push(self.step()?);
            Start::Context
        };
        while self.scanner.eat("/") {
            let is_at_any_depth = self.scanner.eat_adjacent("/");
            let offset = self.scanner.token_start();
            let Some(body) = self.in_context(false, Self::expression_step)? else {
                if is_at_any_depth {
                    self.step_at_any_depth(&mut steps)?
                } else {
                    steps.push(self.step()?)
                }
                continue;
            };
            if is_at_any_depth {
                steps.push(self.new_step(Axis::DescendantOrSelf, Test::Node, Vec::new()));
            }
            let nodes = self.push_path(start, std::mem::take(&mut steps));
            let mapped = self.push(Form::Map(nodes, body));
            if !self.scanner.rest().starts_with('/') {
                return Ok(mapped);
            }
            self.expect_nodes(mapped, offset, "`/`")?;
            start = Start::Nodes(mapped);
        }
        Ok(self.push_path(start, steps))
    }

    fn push_path(&mut self, start: Start, mut steps: Vec<Step>) -> PartId {
        steps.retain(|step| !step.is_identity());
        self.push(Form::Path(start, steps))
    }

    /// A step that is a call or another primary expression, if one comes next.
    fn expression_step(&mut self) -> Result<Option<PartId>> {
        let offset = self.scanner.token_start();
        self.primary()?.map(|primary| self.filter(primary, offset)).transpose()
    }

    /// A primary expression, which is at `offset`, with any predicates that follow it.
    fn filter(&mut self, primary: PartId, offset: usize) -> Result<PartId> {
        let is_sequence = self.parts[primary].gives == Type::Mixed;
        let predicates = self.in_context(is_sequence, Self::predicates)?;
        if predicates.is_empty() {
            return Ok(primary);
        }
        if !is_sequence {
            self.expect_nodes(primary, offset, "a predicate")?;
        }
        Ok(self.push(Form::Filter(primary, predicates)))
    }

    /// The step after `//`. That stands for `/descendant-or-self::node()/`, which would read all the text, so
    /// the two common cases are put in other terms.
    fn step_at_any_depth(&mut self, steps: &mut Vec<Step>) -> Result<()> {
        let mut step = self.step()?;
        if step.axis == Axis::Child {
            step.axis = Axis::Descendant;
            step.among_siblings = true;
        } else {
            // Only elements have attributes, and they can be listed without reading the text.
            let test = if step.axis == Axis::Attribute { Test::Name(NameTest::ANY) } else { Test::Node };
            steps.push(self.new_step(Axis::DescendantOrSelf, test, Vec::new()));
        }
        steps.push(step);
        Ok(())
    }

    fn new_step(&mut self, axis: Axis, test: Test, predicates: Vec<PartId>) -> Step {
        self.last_step += 1;
        Step { id: self.last_step, axis, test, predicates, among_siblings: false }
    }

    fn step(&mut self) -> Result<Step> {
        if self.scanner.eat("..") {
            return Ok(self.new_step(Axis::Parent, Test::Node, Vec::new()));
        }
        if self.scanner.eat(".") {
            return Ok(self.new_step(Axis::Itself, Test::Node, Vec::new()));
        }
        let axis = self.axis()?;
        let rest = self.scanner.rest();
        if let Some(name) = later_syntax::operand(plain_name(rest), rest) {
            return Err(self.scanner.unsupported(name));
        }
        let test = self.test()?;
        let predicates = self.in_context(false, Self::predicates)?;
        Ok(self.new_step(axis, test, predicates))
    }

    fn axis(&mut self) -> Result<Axis> {
        if self.scanner.eat("@") {
            return Ok(Axis::Attribute);
        }
        let rest = self.scanner.rest();
        let name = plain_name(rest);
        if !is_name_before(name, "::", rest) {
            return Ok(Axis::Child);
        }
        let Some(axis) = Axis::named(name) else {
            let message = format!("`{}` is not an axis", excerpt(name));
            return Err(self.scanner.error(self.scanner.offset(), message));
        };
        self.scanner.pass(name);
        self.scanner.expect("::")?;
        Ok(axis)
    }

    fn test(&mut self) -> Result<Test> {
        let rest = self.scanner.rest();
        let first = name_or_star(rest);
        if first.is_empty() {
            return Err(self.scanner.expected_operand("a name, `*` or an expression"));
        }
        self.scanner.pass(first);

        let second = rest[first.len()..].strip_prefix(':').map_or("", name_or_star);
        if !second.is_empty() {
            self.scanner.pass(":");
            self.scanner.pass(second);
            let prefix = unless_star(first).map_or(Prefix::Any, Prefix::Named);
            return Ok(Test::Name(NameTest { prefix, local: unless_star(second) }));
        }
        if let Some(mut test) = node_type(first)
            && self.scanner.eat("(")
        {
            if let Test::Instruction(target) = &mut test
                && self.scanner.rest().starts_with(QUOTES)
            {
                *target = Some(self.scanner.literal()?);
            }
            self.scanner.expect(")")?;
            return Ok(test);
        }
        Ok(Test::Name(NameTest { prefix: Prefix::Absent, local: unless_star(first) }))
    }

    fn predicates(&mut self) -> Result<Vec<PartId>> {
        let mut predicates = Vec::new();
        while self.scanner.eat("[") {
            predicates.push(self.nested()?);
            self.scanner.expect("]")?;
        }
        Ok(predicates)
    }
}

/// The test that a name stands for when parentheses follow it.
fn node_type(name: &str) -> Option<Test> {
    match name {
        "node" => Some(Test::Node),
        "text" => Some(Test::Text),
        "comment" => Some(Test::Comment),
        "processing-instruction" => Some(Test::Instruction(None)),
        _ => None,
    }
}

/// Whether the name that starts a text is not empty, and has a token after it.
fn is_name_before(name: &str, token: &str, text: &str) -> bool {
    !name.is_empty() && text[name.len()..].trim_start().starts_with(token)
}

/// The name of the function, if a text starts with a call.
fn called_name(text: &str) -> Option<&str> {
    let name = qualified_name(text);
    let is_call = is_name_before(name, "(", text) && node_type(name).is_none();
    is_call.then_some(name)
}

fn starts_number(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

fn starts_step(text: &str) -> bool {
    text.starts_with(is_name_start) || text.starts_with(['*', '@', '.', '('])
}

fn name_or_star(text: &str) -> &str {
    if text.starts_with('*') { "*" } else { plain_name(text) }
}

fn unless_star(name: &str) -> Option<String> {
    (name != "*").then(|| name.to_owned())
}
