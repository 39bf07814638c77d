//! A [`Break`] is one way in which the new schema refuses old documents. It has a [`BreakClass`] and a site, by which a
//! [`Waiver`] can set it aside. [`Differences`] are all that a comparison found.

use std::fmt;
use std::str::FromStr;

use super::answer::Inclusion;
use crate::error::Error;
use crate::place::Place;
use crate::wording::excerpt;

/// What sort of change a break is. It displays as its name in a [`Waiver`], such as `fixed-value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BreakClass {
    /// The new schema has no such element anywhere.
    ElementRemoved,
    /// An element can no longer be the root.
    RootRemoved,
    /// An element is no longer allowed in some parent.
    ChildRemoved,
    /// The order or the number of children is narrower, or another is required.
    Content,
    /// An attribute is no longer allowed.
    AttributeRemoved,
    /// An attribute is now required.
    AttributeRequired,
    /// A fixed value is new or has changed, as a version number does.
    FixedValue,
    /// Some other value or text is no longer allowed.
    Value,
    /// What a wildcard let pass unchecked now has a declaration.
    NewlyChecked,
    /// `xsi:nil` is treated otherwise.
    Nil,
    /// Only a document that uses `xsi:type` is refused.
    XsiType,
    /// IDs, references or identity constraints have changed.
    Keys,
    /// A DTD's general entity is removed or changed.
    Entity,
    /// Some part could not be compared. It is never more than a doubt.
    Unchecked,
}

const NAMES: [(BreakClass, &str); 14] = [
    (BreakClass::ElementRemoved, "element-removed"),
    (BreakClass::RootRemoved, "root-removed"),
    (BreakClass::ChildRemoved, "child-removed"),
    (BreakClass::Content, "content"),
    (BreakClass::AttributeRemoved, "attribute-removed"),
    (BreakClass::AttributeRequired, "attribute-required"),
    (BreakClass::FixedValue, "fixed-value"),
    (BreakClass::Value, "value"),
    (BreakClass::NewlyChecked, "newly-checked"),
    (BreakClass::Nil, "nil"),
    (BreakClass::XsiType, "xsi-type"),
    (BreakClass::Keys, "keys"),
    (BreakClass::Entity, "entity"),
    (BreakClass::Unchecked, "unchecked"),
];

impl fmt::Display for BreakClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES.iter().find(|(class, _)| class == self).map_or("", |(_, name)| name))
    }
}

/// One change that refuses old documents, or that may.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Break {
    /// What sort of change it is.
    pub class: BreakClass,
    /// Where it is, as a [`Waiver`] writes that: `element`, `element/@attribute` or `parent/child`, by local names. A change
    /// to one attribute or child that many elements share has a site for each, and the rest is about the first.
    pub sites: Vec<String>,
    /// The element at which the new schema refuses the witness, or what was left open.
    pub path: String,
    /// What the new schema expects there, or why it was left open.
    pub reason: String,
    /// The declaration in the old schema, if it has one.
    pub old: Option<Place>,
    /// The one in the new schema. For what is removed, that is the one which lacks it, if any.
    pub new: Option<Place>,
    /// A document that is valid under the old schema, and that the new one refuses for this. Both have been checked. A doubt
    /// has none.
    pub witness: Option<String>,
}

/// What a comparison of two schemas found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Differences {
    /// Each with its witness. There is one at most, unless the options ask for all.
    pub breaks: Vec<Break>,
    /// What was neither proved nor refuted.
    pub doubts: Vec<Break>,
    /// The breaks and doubts that a waiver has set aside. A yes assumes that no document has any.
    pub waived: Vec<Break>,
}

impl Differences {
    /// The first break, or else the first doubt, or else yes.
    pub fn answer(&self) -> Inclusion {
        match self.breaks.first().or(self.doubts.first()).cloned() {
            Some(Break { path, reason, witness: Some(witness), .. }) => {
                Inclusion::No { path, reason, witness }
            }
            Some(Break { path, reason, .. }) => Inclusion::Undecided { path, reason },
            None => Inclusion::Yes,
        }
    }
}

/// Some breaks that are accepted. It is written `CLASS`, `CLASS:SITE` or `any:SITE`.
///
/// A site is `element`, which takes in its attributes and its lost children, or `element/@attribute` or `parent/child`. The
/// first name may be `*`, and `@attribute` stands for `*/@attribute`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Waiver {
    class: Option<BreakClass>,
    element: Option<String>,
    part: Option<String>,
}

impl Waiver {
    /// Whether it sets aside a break of a class at a [site](Break::sites).
    pub fn covers(&self, class: BreakClass, site: &str) -> bool {
        let (element, part) = site.split_once('/').unwrap_or((site, ""));
        self.class.is_none_or(|own| own == class)
            && self.element.as_ref().is_none_or(|own| own == element)
            && self.part.as_ref().is_none_or(|own| own == part)
    }

    pub(super) fn names_element(&self) -> bool {
        self.element.is_some()
    }
}

impl FromStr for Waiver {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refusal = |reason: &str| Error::Setting(format!("the waiver `{}` {reason}", excerpt(text)));
        let (name, site) = text.split_once(':').unwrap_or((text, "*"));
        let class = NAMES.iter().find(|&&(_, known)| known == name).map(|&(class, _)| class);
        if class.is_none() && (name != "any" || site == "*") {
            let classes = NAMES.map(|(_, name)| name).join(", ");
            return Err(refusal(&format!("is not CLASS, CLASS:SITE or any:SITE; the classes are {classes}")));
        }
        let (element, part) = match site.split_once('/') {
            Some((element, part)) => (element, Some(part)),
            None if site.starts_with('@') => ("*", Some(site)),
            None => (site, None),
        };
        if element.is_empty() || part.is_some_and(|part| part.is_empty() || part.contains('/')) {
            return Err(refusal("needs a site such as p, p/@rend or div/p"));
        }
        Ok(Self { class, element: (element != "*").then(|| element.into()), part: part.map(str::to_owned) })
    }
}

impl fmt::Display for Waiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.class {
            Some(class) => class.fmt(f)?,
            None => f.write_str("any")?,
        }
        match (&self.element, &self.part) {
            (None, None) => Ok(()),
            (Some(element), None) => write!(f, ":{element}"),
            (element, Some(part)) => write!(f, ":{}/{part}", element.as_deref().unwrap_or("*")),
        }
    }
}
