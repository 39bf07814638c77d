//! An [`Identity`] constraint selects elements and their fields by [`IdentityPath`]s, whose steps are each a
//! [`NameTest`].

use crate::ids::IdentityId;
use crate::names::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IdentityKind {
    Unique,
    Key,
    Reference(IdentityId),
}

#[derive(Debug)]
pub(crate) struct Identity {
    pub name: Name,
    pub kind: IdentityKind,
    /// Its paths are alternatives, and so are those of a field.
    pub selector: Vec<IdentityPath>,
    pub fields: Vec<Vec<IdentityPath>>,
}

#[derive(Debug)]
pub(crate) struct IdentityPath {
    /// It starts with `.//`.
    pub is_deep: bool,
    pub steps: Vec<NameTest>,
    pub attribute: Option<NameTest>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum NameTest {
    /// `*`.
    Any,
    /// `p:*`, as the name that [`NameTest::STAR`] has in that namespace.
    AnyIn(Name),
    Named(Name),
}

impl NameTest {
    /// A local name that no element or attribute can have.
    pub(crate) const STAR: &str = "*";
}
