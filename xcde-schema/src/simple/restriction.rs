//! Deriving a simple type by restriction. A [`Facet`] is one as a schema writes it: a [`FacetKind`] and a
//! text.

use std::sync::Arc;

use super::decimal::Decimal;
use super::facets::{Bound, End, Enumeration};
use super::lexical::WhiteSpace;
use super::simple_type::{Simple, Variety};
use super::value::Primitive;
use crate::error::Problem;
use crate::names::Prefixes;
use crate::pattern::Pattern;
use crate::wording::{excerpt, quoted};

/// Each step of a derivation copies them.
const MAX_PATTERNS: usize = 100;
/// It stands for any greater count too. `u64::MAX` itself means that there is no limit.
const MAX_COUNT: u64 = u64::MAX - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FacetKind {
    Length,
    MinLength,
    MaxLength,
    Pattern,
    Enumeration,
    WhiteSpace,
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
    TotalDigits,
    FractionDigits,
}

impl FacetKind {
    pub(crate) const ALL: [Self; 12] = [
        Self::Length,
        Self::MinLength,
        Self::MaxLength,
        Self::Pattern,
        Self::Enumeration,
        Self::WhiteSpace,
        Self::MinInclusive,
        Self::MinExclusive,
        Self::MaxInclusive,
        Self::MaxExclusive,
        Self::TotalDigits,
        Self::FractionDigits,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Length => "length",
            Self::MinLength => "minLength",
            Self::MaxLength => "maxLength",
            Self::Pattern => "pattern",
            Self::Enumeration => "enumeration",
            Self::WhiteSpace => "whiteSpace",
            Self::MinInclusive => "minInclusive",
            Self::MinExclusive => "minExclusive",
            Self::MaxInclusive => "maxInclusive",
            Self::MaxExclusive => "maxExclusive",
            Self::TotalDigits => "totalDigits",
            Self::FractionDigits => "fractionDigits",
        }
    }

    fn applies_to(self, variety: &Variety) -> bool {
        match self {
            Self::Pattern | Self::Enumeration => true,
            Self::WhiteSpace => !matches!(variety, Variety::Union(_)),
            Self::Length | Self::MinLength | Self::MaxLength => match variety {
                Variety::Atomic(primitive) => !primitive.is_ordered() && *primitive != Primitive::Boolean,
                Variety::List(_) => true,
                Variety::Union(_) => false,
            },
            Self::MinInclusive | Self::MinExclusive | Self::MaxInclusive | Self::MaxExclusive => {
                matches!(variety, Variety::Atomic(primitive) if primitive.is_ordered())
            }
            Self::TotalDigits | Self::FractionDigits => {
                matches!(variety, Variety::Atomic(Primitive::Decimal))
            }
        }
    }
}

pub(crate) struct Facet<'a> {
    pub kind: FacetKind,
    pub value: &'a str,
    pub prefixes: &'a dyn Prefixes,
}

impl Facet<'_> {
    fn count(&self) -> Result<u64, String> {
        match Decimal::parse(self.value.trim_ascii()) {
            Some(number) if !number.is_negative() && !self.value.contains('.') => {
                Ok(number.to_string().parse().unwrap_or(MAX_COUNT))
            }
            _ => Err(format!("{} must be a whole number, not {}", self.kind.name(), quoted(self.value))),
        }
    }

    fn white_space(&self, inherited: WhiteSpace) -> Result<WhiteSpace, String> {
        let named = match self.value.trim_ascii() {
            "preserve" => Some(WhiteSpace::Preserve),
            "replace" => Some(WhiteSpace::Replace),
            "collapse" => Some(WhiteSpace::Collapse),
            _ => None,
        };
        named.filter(|&named| named >= inherited).ok_or_else(|| {
            "whiteSpace must be preserve, replace or collapse, and do no less than in the base type".into()
        })
    }
}

/// What is wrong with a restriction.
#[derive(Debug)]
pub(crate) struct BadFacet {
    pub index: usize,
    pub problem: Problem,
}

impl Simple {
    pub(crate) fn restrict(&self, facets: &[Facet<'_>]) -> Result<Self, BadFacet> {
        let mut derived = self.clone();
        let mut enumeration = Enumeration::default();
        for (index, facet) in facets.iter().enumerate() {
            if let Err(message) = derived.apply(self, facet, &mut enumeration) {
                return Err(BadFacet { index, problem: message.into() });
            }
        }
        if let Some(index) = facets.iter().position(|facet| facet.kind == FacetKind::Pattern) {
            derived.add_pattern(facets).map_err(|problem| BadFacet { index, problem })?;
        }
        if !enumeration.texts.is_empty() {
            derived.enumeration = Some(Arc::new(enumeration));
        }
        Ok(derived)
    }

    /// The values of an enumeration are gathered in `enumeration`, and patterns are left for later.
    fn apply(&mut self, base: &Self, facet: &Facet<'_>, enumeration: &mut Enumeration) -> Result<(), String> {
        if !facet.kind.applies_to(&self.variety) {
            return Err(format!("the facet {} does not apply to a kind of {}", facet.kind.name(), self.name));
        }
        match facet.kind {
            FacetKind::Pattern => {}
            FacetKind::Enumeration => {
                let key = base.key(facet.value, facet.prefixes).map_err(|why| {
                    format!("an enumeration must be of its base type: {}", why.describe(facet.value))
                })?;
                enumeration.keys.insert(key);
                enumeration.texts.push(facet.value.into());
            }
            FacetKind::WhiteSpace => self.white_space = facet.white_space(base.white_space)?,
            FacetKind::Length => {
                let length = facet.count()?;
                self.lengths.min = self.lengths.min.max(length);
                self.lengths.max = self.lengths.max.min(length);
            }
            FacetKind::MinLength => self.lengths.min = self.lengths.min.max(facet.count()?),
            FacetKind::MaxLength => self.lengths.max = self.lengths.max.min(facet.count()?),
            FacetKind::TotalDigits => self.digits.total = self.digits.total.min(facet.count()?),
            FacetKind::FractionDigits => self.digits.fraction = self.digits.fraction.min(facet.count()?),
            FacetKind::MinInclusive | FacetKind::MinExclusive => self.set_bound(facet, End::Lower)?,
            FacetKind::MaxInclusive | FacetKind::MaxExclusive => self.set_bound(facet, End::Upper)?,
        }
        Ok(())
    }

    fn set_bound(&mut self, facet: &Facet<'_>, end: End) -> Result<(), String> {
        let name = facet.kind.name();
        let text = facet.value.trim_ascii();
        let Some(value) = self.primitive().and_then(|primitive| self.parse(primitive, text, facet.prefixes))
        else {
            return Err(format!("{name} must be a valid {}, not {}", self.name, quoted(text)));
        };
        let is_inclusive = matches!(facet.kind, FacetKind::MinInclusive | FacetKind::MaxInclusive);
        if let Some(outer) = self.bounds.at(end)
            && !outer.admits_all_within(&value, is_inclusive)
        {
            return Err(format!(
                "{name} {} is beyond the base type's bound, {}",
                excerpt(text),
                excerpt(&outer.text)
            ));
        }
        self.bounds.set(Bound { end, value: value.into_owned(), text: text.into(), is_inclusive });
        Ok(())
    }

    /// The patterns among the facets of one restriction are alternatives, and so make one.
    fn add_pattern(&mut self, facets: &[Facet<'_>]) -> Result<(), Problem> {
        let patterns = facets.iter().filter(|facet| facet.kind == FacetKind::Pattern);
        let sources = Vec::from_iter(patterns.map(|facet| facet.value));
        self.patterns.push(Arc::new(Pattern::new(&sources)?));
        if self.patterns.len() > MAX_PATTERNS {
            return Err(Problem::Unsupported(format!("a type inherits more than {MAX_PATTERNS} patterns")));
        }
        Ok(())
    }
}
