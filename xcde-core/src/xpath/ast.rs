//! A parsed expression.
//!
//! A [`Syntax`] holds every [`Part`] of it in one vector, and they refer to each other by [`PartId`]. So each
//! has a number for the evaluator's caches, and dropping a deep expression does not recurse. A part's
//! [`Form`] says what it is; a path has [`Step`]s, each with an axis, a [`Test`] and predicates, which are
//! parts again.

use std::fmt;

use super::axis::Axis;
use super::operator::Operator;
use super::regexes::XPathRegex;
use super::signatures::Function;
use super::value::Type;

/// An index in [`Syntax::parts`].
pub(super) type PartId = usize;

/// Tells a step from all the others of its expression.
pub(super) type StepId = usize;

#[derive(Clone, Debug)]
pub(super) struct Syntax {
    pub parts: Vec<Part>,
    pub whole: PartId,
    /// Those of a table, whose context is each node of the whole.
    pub columns: Vec<PartId>,
}

/// An expression or a subexpression.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub form: Form,
    pub gives: Type,
    /// It depends on the context node.
    pub uses_node: bool,
    /// It depends on the context position or size.
    pub uses_position: bool,
    pub uses_size: bool,
    /// There is a predicate somewhere in it, or a step that is an expression.
    pub has_predicates: bool,
}

impl Part {
    /// As a predicate, it can tell the same node apart by where it stands.
    pub(super) fn is_positional(&self) -> bool {
        self.uses_position || matches!(self.gives, Type::Number | Type::Mixed)
    }

    /// It has one value in every context of a document.
    pub(super) fn is_constant(&self) -> bool {
        !self.uses_node && !self.uses_position
    }

    /// It is `.`, or stands for a missing argument.
    pub(super) fn is_context_node(&self) -> bool {
        self.relative_steps().is_some_and(|steps| steps.iter().all(Step::is_identity))
    }

    /// Its steps, if it is a path from the context node.
    pub(super) fn relative_steps(&self) -> Option<&[Step]> {
        match &self.form {
            Form::Path(Start::Context, steps) => Some(steps),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Number(f64),
    /// A literal, or the value of a variable.
    Text(String),
    Path(Start, Vec<Step>),
    /// Some nodes or a sequence, and the predicates on them.
    Filter(PartId, Vec<PartId>),
    Binary(Operator, PartId, PartId),
    Negate(PartId),
    /// The arguments include any that the function takes from the context.
    Call(Function, Vec<PartId>),
    /// `()`.
    Nothing,
    /// A condition, and the values if it holds and if not.
    If(PartId, PartId, PartId),
    /// Some nodes, and what is evaluated for each, as in `book/string()`.
    Map(PartId, PartId),
    /// `.` in a predicate of a sequence.
    Item,
    /// A regular expression that was written out with its flags, and so is compiled once.
    Regex(Box<XPathRegex>),
}

impl Form {
    pub(super) fn gives(&self, parts: &[Part]) -> Type {
        match self {
            Self::Number(_) | Self::Negate(_) => Type::Number,
            Self::Text(_) | Self::Regex(_) => Type::Text,
            Self::Path(..) | Self::Nothing => Type::Nodes,
            Self::Filter(items, _) | Self::Map(_, items) if parts[*items].gives == Type::Nodes => Type::Nodes,
            Self::If(_, yes, no) if parts[*yes].gives == parts[*no].gives => parts[*yes].gives,
            Self::Filter(..) | Self::Map(..) | Self::If(..) | Self::Item => Type::Mixed,
            Self::Binary(operator, ..) => operator.gives(),
            Self::Call(function, _) => function.signature().gives,
        }
    }

    /// The parts that are evaluated in the same context as it is. Predicates have contexts of their own.
    pub(super) fn operands(&self) -> Vec<PartId> {
        match self {
            Self::Number(_) | Self::Text(_) | Self::Nothing | Self::Item | Self::Regex(_) => Vec::new(),
            Self::Path(Start::Context | Start::Root, _) => Vec::new(),
            Self::If(condition, yes, no) => vec![*condition, *yes, *no],
            Self::Path(Start::Nodes(only), _)
            | Self::Filter(only, _)
            | Self::Map(only, _)
            | Self::Negate(only) => vec![*only],
            Self::Binary(_, left, right) => vec![*left, *right],
            Self::Call(_, arguments) => arguments.clone(),
        }
    }

    /// Whether it has predicates itself, and not only in its operands.
    pub(super) fn has_predicates(&self) -> bool {
        match self {
            Self::Path(_, steps) => steps.iter().any(|step| !step.predicates.is_empty()),
            Self::Filter(..) | Self::Map(..) => true,
            Self::Nothing | Self::If(..) | Self::Item | Self::Regex(_) => false,
            Self::Number(_) | Self::Text(_) | Self::Binary(..) | Self::Negate(_) | Self::Call(..) => false,
        }
    }
}

/// Where a path starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    Context,
    Root,
    Nodes(PartId),
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub id: StepId,
    pub axis: Axis,
    pub test: Test,
    pub predicates: Vec<PartId>,
    /// It is a descendant step that stands for `//child`, so positions count among the children of one
    /// parent.
    pub among_siblings: bool,
}

impl Step {
    /// It is `.`, which changes nothing.
    pub(super) fn is_identity(&self) -> bool {
        self.axis == Axis::Itself && self.test == Test::Node && self.predicates.is_empty()
    }

    /// The text of what it selects from an element is part of that element's.
    pub(super) fn stays_in_text(&self) -> bool {
        let goes_inside = matches!(self.axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf);
        self.is_identity() || goes_inside && matches!(self.test, Test::Name(_) | Test::Text)
    }

    /// It selects attributes by its test alone.
    pub(super) fn is_plain_attribute(&self) -> bool {
        self.axis == Axis::Attribute && self.predicates.is_empty()
    }
}

/// A node test.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Name(NameTest),
    Node,
    Text,
    Comment,
    /// With the target, if one is asked for.
    Instruction(Option<String>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct NameTest {
    pub prefix: Prefix,
    /// `None` for `*`.
    pub local: Option<String>,
}

impl NameTest {
    /// `*`.
    pub(super) const ANY: Self = Self { prefix: Prefix::Absent, local: None };
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Prefix {
    Absent,
    /// `*:`.
    Any,
    Named(String),
}

/// As it is written.
impl fmt::Display for NameTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let local = self.local.as_deref().unwrap_or("*");
        match &self.prefix {
            Prefix::Absent => f.write_str(local),
            Prefix::Any => write!(f, "*:{local}"),
            Prefix::Named(prefix) => write!(f, "{prefix}:{local}"),
        }
    }
}
