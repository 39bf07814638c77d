//! The elements that match a chain of tags: a stack-based containment join, one step for each tag.

use super::terms::TagTest;
use super::union::{ElementUnion, KeyUnion};
use crate::console::Document;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::lists::Element;
use crate::units::Point;

pub(super) struct Scope<'a> {
    steps: Vec<Step<'a>>,
}

struct Step<'a> {
    named: ElementUnion<'a>,
    /// The starts of the elements that have each attribute, and whether to keep or drop those.
    attributes: Vec<(KeyUnion<'a>, bool)>,
    distance: Option<u64>,
    /// The previous step's elements that enclose the candidate, and its first that starts later.
    above: Vec<Element>,
    upcoming: Option<Element>,
    /// Nothing that starts before this can match.
    min_start: Point,
}

impl<'a> Scope<'a> {
    pub(super) fn new(document: &'a Document, tags: &[TagTest]) -> Result<Self> {
        let step = |tag: &TagTest| {
            let attributes = tag
                .attributes
                .iter()
                .map(|(test, wanted)| Ok((KeyUnion::new(document, &test.ranks(document)?)?, *wanted)));
            Ok(Step {
                named: ElementUnion::new(document, &document.matching(Kind::Tag, &tag.name)?)?,
                attributes: attributes.collect::<Result<_>>()?,
                distance: tag.distance,
                above: Vec::new(),
                upcoming: None,
                min_start: 0,
            })
        };
        Ok(Self { steps: tags.iter().map(step).collect::<Result<_>>()? })
    }

    /// Passes over all that starts before a point, which no element may enclose.
    pub(super) fn skip_to(&mut self, point: Point) {
        self.steps.iter_mut().for_each(|step| step.min_start = step.min_start.max(point));
    }

    /// The next element of the last step that ends at `min_end` or later, which must not decrease.
    pub(super) fn next(&mut self, min_end: Point) -> Result<Option<Element>> {
        next(&mut self.steps, min_end)
    }
}

/// Recurses once for each tag of the query, whose size is limited.
fn next(steps: &mut [Step<'_>], min_end: Point) -> Result<Option<Element>> {
    let Some((step, outer)) = steps.split_last_mut() else { return Ok(None) };
    while let Some(element) = step.named.next(step.min_start, min_end)? {
        if !step.has_attributes(element)? {
            continue;
        } else if outer.is_empty() {
            return Ok(Some(element));
        }
        loop {
            if step.upcoming.is_none() {
                step.upcoming = next(outer, element.start)?;
            }
            let Some(parent) = step.upcoming.take_if(|parent| parent.start < element.start) else { break };
            step.leave(parent.start);
            step.above.push(parent);
        }
        step.leave(element.start);
        let is_at = |levels: u64| {
            step.above
                .binary_search_by_key(&element.depth.checked_sub(levels), |above| Some(above.depth))
                .is_ok()
        };
        match step.upcoming {
            Some(parent) if step.above.is_empty() => step.min_start = step.min_start.max(parent.start),
            None if step.above.is_empty() => break,
            _ if step.distance.is_none_or(is_at) => return Ok(Some(element)),
            _ => {}
        }
    }
    Ok(None)
}

impl Step<'_> {
    #[inline]
    fn has_attributes(&mut self, element: Element) -> Result<bool> {
        for (owners, wanted) in &mut self.attributes {
            owners.seek(element.start)?;
            if *wanted {
                self.min_start = self.min_start.max(owners.current);
            }
            if (owners.current == element.start) != *wanted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Forgets the enclosing elements that end before a point.
    #[inline]
    fn leave(&mut self, point: Point) {
        while self.above.pop_if(|above| above.end < point).is_some() {}
    }
}
