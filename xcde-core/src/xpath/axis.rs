//! The axes: XPath's thirteen, and eight that follow references and find neighbours.

use super::node::NodeKind;

/// Makes [`Axis`] and its names from one table, so that no axis can lack a name.
macro_rules! axes {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Axis {
            $($variant,)*
        }

        impl Axis {
            pub(super) fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub(super) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

axes! {
    Child             "child",
    Descendant        "descendant",
    DescendantOrSelf  "descendant-or-self",
    Parent            "parent",
    Ancestor          "ancestor",
    AncestorOrSelf    "ancestor-or-self",
    Following         "following",
    Preceding         "preceding",
    FollowingSibling  "following-sibling",
    PrecedingSibling  "preceding-sibling",
    Attribute         "attribute",
    Namespace         "namespace",
    Itself            "self",
    Id                "id",
    IdInverse         "id-inverse",
    Next              "next",
    Previous          "previous",
    NextSibling       "next-sibling",
    PreviousSibling   "previous-sibling",
    SelfAttribute     "self-attribute",
    ParentAttribute   "parent-attribute",
}

impl Axis {
    /// It never leaves the context node's own stretch of the document. Leaving an axis out here costs
    /// only the chance to skip.
    pub(super) fn goes_down(self) -> bool {
        matches!(
            self,
            Self::Child | Self::Descendant | Self::DescendantOrSelf | Self::Itself | Self::Attribute
        )
    }

    /// The kind of node that a name test selects on it.
    pub(super) fn principal_kind(self) -> NodeKind {
        match self {
            Self::Attribute | Self::SelfAttribute => NodeKind::Attribute,
            Self::Namespace => NodeKind::Namespace,
            Self::Child
            | Self::Descendant
            | Self::DescendantOrSelf
            | Self::Parent
            | Self::Ancestor
            | Self::AncestorOrSelf
            | Self::Following
            | Self::Preceding
            | Self::FollowingSibling
            | Self::PrecedingSibling
            | Self::Itself
            | Self::Id
            | Self::IdInverse
            | Self::Next
            | Self::Previous
            | Self::NextSibling
            | Self::PreviousSibling
            | Self::ParentAttribute => NodeKind::Element,
        }
    }
}
