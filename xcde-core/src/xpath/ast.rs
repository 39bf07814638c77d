//! A parsed expression. Its parts are in one vector and refer to each other by index, so each has a
//! number for the evaluator's caches, and dropping a deep one does not recurse.

pub(super) type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Parent,
    Ancestor,
    AncestorOrSelf,
    Following,
    Preceding,
    FollowingSibling,
    PrecedingSibling,
    Attribute,
    Namespace,
    Itself,
    Id,
    IdInverse,
    Next,
    Previous,
    NextSibling,
    PreviousSibling,
    SelfAttribute,
    ParentAttribute,
}

pub(super) const AXES: [(&str, Axis); 21] = [
    ("child", Axis::Child),
    ("descendant", Axis::Descendant),
    ("descendant-or-self", Axis::DescendantOrSelf),
    ("parent", Axis::Parent),
    ("ancestor", Axis::Ancestor),
    ("ancestor-or-self", Axis::AncestorOrSelf),
    ("following", Axis::Following),
    ("preceding", Axis::Preceding),
    ("following-sibling", Axis::FollowingSibling),
    ("preceding-sibling", Axis::PrecedingSibling),
    ("attribute", Axis::Attribute),
    ("namespace", Axis::Namespace),
    ("self", Axis::Itself),
    ("id", Axis::Id),
    ("id-inverse", Axis::IdInverse),
    ("next", Axis::Next),
    ("previous", Axis::Previous),
    ("next-sibling", Axis::NextSibling),
    ("previous-sibling", Axis::PreviousSibling),
    ("self-attribute", Axis::SelfAttribute),
    ("parent-attribute", Axis::ParentAttribute),
];

impl Axis {
    /// It never leaves the context node's own stretch of the document.
    pub(super) fn goes_down(self) -> bool {
        matches!(
            self,
            Self::Child | Self::Descendant | Self::DescendantOrSelf | Self::Itself | Self::Attribute
        )
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Test {
    /// A prefix that is absent, `*` or a name; and a local name, or `None` for `*`.
    Name(Option<String>, Option<String>),
    Node,
    Text,
    Comment,
    Instruction(Option<String>),
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    /// Among all the steps of the expression.
    pub number: usize,
    pub axis: Axis,
    pub test: Test,
    pub predicates: Vec<Id>,
    /// It stands for `//child`, so positions count among the children of one parent.
    pub among_siblings: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    Context,
    Root,
    Nodes(Id),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Union,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Number(f64),
    Text(String),
    Path(Start, Vec<Step>),
    Filter(Id, Vec<Id>),
    Binary(Operator, Id, Id),
    Negate(Id),
    /// By its name in [`FUNCTIONS`]. An argument that defaults to the context node is there.
    Call(&'static str, Vec<Id>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Nodes,
    Number,
    Text,
    Boolean,
}

#[derive(Clone, Debug)]
pub(super) struct Expression {
    pub form: Form,
    pub gives: Type,
    /// It depends on the context node, or on the context position or size.
    pub uses_node: bool,
    pub uses_position: bool,
    /// There is a predicate somewhere in it.
    pub has_predicates: bool,
}

impl Expression {
    /// As a predicate, it can tell the same node apart by where it stands.
    pub(super) fn is_positional(&self) -> bool {
        self.uses_position || self.gives == Type::Number
    }

    pub(super) fn is_constant(&self) -> bool {
        !self.uses_node && !self.uses_position
    }
}

/// Each function's name, its least and greatest number of arguments, whether the first must be nodes,
/// and its result.
pub(super) const FUNCTIONS: [(&str, usize, usize, bool, Type); 30] = [
    ("last", 0, 0, false, Type::Number),
    ("position", 0, 0, false, Type::Number),
    ("count", 1, 1, true, Type::Number),
    ("id", 1, 1, false, Type::Nodes),
    ("local-name", 0, 1, true, Type::Text),
    ("namespace-uri", 0, 1, true, Type::Text),
    ("name", 0, 1, true, Type::Text),
    ("string", 0, 1, false, Type::Text),
    ("concat", 2, usize::MAX, false, Type::Text),
    ("starts-with", 2, 2, false, Type::Boolean),
    ("contains", 2, 2, false, Type::Boolean),
    ("substring-before", 2, 2, false, Type::Text),
    ("substring-after", 2, 2, false, Type::Text),
    ("substring", 2, 3, false, Type::Text),
    ("string-length", 0, 1, false, Type::Number),
    ("normalize-space", 0, 1, false, Type::Text),
    ("translate", 3, 3, false, Type::Text),
    ("boolean", 1, 1, false, Type::Boolean),
    ("not", 1, 1, false, Type::Boolean),
    ("true", 0, 0, false, Type::Boolean),
    ("false", 0, 0, false, Type::Boolean),
    ("lang", 1, 1, false, Type::Boolean),
    ("number", 0, 1, false, Type::Number),
    ("sum", 1, 1, true, Type::Number),
    ("floor", 1, 1, false, Type::Number),
    ("ceiling", 1, 1, false, Type::Number),
    ("round", 1, 1, false, Type::Number),
    ("ft:contains", 2, 2, true, Type::Boolean),
    ("ft:phrase", 2, 2, true, Type::Boolean),
    ("ft:near", 3, 3, true, Type::Boolean),
];
