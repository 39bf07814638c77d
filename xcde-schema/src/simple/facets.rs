//! Deriving a simple type by restriction.

use std::cmp::Ordering;
use std::sync::Arc;

use super::decimal::Decimal;
use super::pattern::Pattern;
use super::value::Primitive;
use super::{Bound, Enumeration, Simple, Variety, WhiteSpace};
use crate::error::{Problem, excerpt};
use crate::names::Prefixes;

pub(crate) const FACETS: &str = "length minLength maxLength pattern enumeration whiteSpace minInclusive minExclusive maxInclusive maxExclusive totalDigits fractionDigits";

/// Each step of a derivation copies them.
const MAX_PATTERNS: usize = 100;

pub(crate) struct Facet<'a> {
    pub name: &'a str,
    pub value: &'a str,
    pub prefixes: &'a dyn Prefixes,
}

impl Facet<'_> {
    fn count(&self) -> Result<u64, String> {
        let number = Decimal::parse(self.value.trim_ascii())
            .filter(|_| !self.value.contains('.'))
            .map(|number| number.to_string());
        let count = number
            .filter(|number| !number.starts_with('-'))
            .map(|number| number.parse().unwrap_or(u64::MAX - 1));
        count.ok_or_else(|| format!("{} must be a whole number, not \"{}\"", self.name, excerpt(self.value)))
    }
}

impl Simple {
    /// A fault comes with the index of its facet.
    pub(crate) fn restrict(&self, facets: &[Facet<'_>]) -> Result<Self, (usize, Problem)> {
        let mut derived = self.clone();
        let mut enumeration = Enumeration::default();
        for (index, facet) in facets.iter().enumerate() {
            derived.apply(self, facet, &mut enumeration).map_err(|message| (index, message.into()))?;
        }
        if let Some(first) = facets.iter().position(|facet| facet.name == "pattern") {
            let sources = Vec::from_iter(
                facets.iter().filter(|facet| facet.name == "pattern").map(|facet| facet.value),
            );
            derived.patterns.push(Arc::new(Pattern::new(&sources).map_err(|problem| (first, problem))?));
            if derived.patterns.len() > MAX_PATTERNS {
                return Err((
                    first,
                    Problem::Unsupported(format!("a type inherits more than {MAX_PATTERNS} patterns")),
                ));
            }
        }
        if facets.iter().any(|facet| facet.name == "enumeration") {
            derived.enumeration = Some(Arc::new(enumeration));
        }
        Ok(derived)
    }

    fn apply(&mut self, base: &Self, facet: &Facet<'_>, enumeration: &mut Enumeration) -> Result<(), String> {
        let primitive = self.primitive();
        let has_length = primitive.map_or(matches!(self.variety, Variety::List(_)), |primitive| {
            !primitive.is_ordered() && primitive != Primitive::Boolean
        });
        match facet.name {
            "pattern" => {}
            "enumeration" => {
                let key = base.key(facet.value, facet.prefixes).map_err(|why| {
                    format!("an enumeration must be of its base type: {}", why.describe(facet.value))
                })?;
                enumeration.keys.insert(key);
                enumeration.texts.push(facet.value.into());
            }
            "whiteSpace" if !matches!(self.variety, Variety::Union(_)) => {
                let modes = [
                    ("preserve", WhiteSpace::Preserve),
                    ("replace", WhiteSpace::Replace),
                    ("collapse", WhiteSpace::Collapse),
                ];
                let mode = modes
                    .into_iter()
                    .find(|&(name, mode)| name == facet.value.trim_ascii() && mode >= base.white_space);
                self.white_space = mode.ok_or("whiteSpace must be preserve, replace or collapse, and do no less than in the base type")?.1;
            }
            "length" | "minLength" | "maxLength" if has_length => {
                let [min, max] = &mut self.lengths;
                *min = if facet.name == "maxLength" { *min } else { facet.count()?.max(*min) };
                *max = if facet.name == "minLength" { *max } else { facet.count()?.min(*max) };
            }
            "totalDigits" | "fractionDigits" if primitive == Some(Primitive::Decimal) => {
                let digits = &mut self.digits[usize::from(facet.name == "fractionDigits")];
                *digits = facet.count()?.min(*digits);
            }
            "minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive"
                if primitive.is_some_and(Primitive::is_ordered) =>
            {
                let text = facet.value.trim_ascii();
                let side = usize::from(facet.name.starts_with("max"));
                let value = primitive
                    .and_then(|primitive| primitive.parse(text, facet.prefixes))
                    .filter(|_| self.syntax.is_none_or(|syntax| syntax.matches(text)));
                let value = value.ok_or_else(|| {
                    format!("{} must be a valid {}, not \"{}\"", facet.name, self.name, excerpt(text))
                })?;
                let is_inclusive = facet.name.ends_with("Inclusive");
                if let Some(outer) = &self.bounds[side]
                    && !outer.admits(&value, side)
                    && (is_inclusive || value.compare(&outer.value) != Some(Ordering::Equal))
                {
                    return Err(format!(
                        "{} {} is beyond the base type's bound, {}",
                        facet.name,
                        excerpt(text),
                        excerpt(&outer.text)
                    ));
                }
                self.bounds[side] =
                    Some(Bound { value: value.into_owned(), text: text.into(), is_inclusive });
            }
            name => return Err(format!("the facet {name} does not apply to a kind of {}", self.name)),
        }
        Ok(())
    }
}
