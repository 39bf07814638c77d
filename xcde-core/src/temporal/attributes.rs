//! Attribute tests on logical nodes. A node has its element's attributes, and those of its version that the
//! element lacks.

use super::nodes::Node;
use super::region::Region;
use super::timeline::Scene;
use crate::console::{self, Document};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::search::KeyUnion;
use crate::text::matcher::KeyRange;
use crate::units::Point;
use crate::xml::split_attribute;
use crate::xpath::twig::AttributeTest;

/// Serves one attribute test on one document after another. Its cursors give the starts of elements.
pub(super) struct AttributeOwners<'a> {
    index: &'a Document,
    test: &'a AttributeTest,
    /// Those whose attribute passes the test.
    passing: KeyUnion<'a>,
    /// Those that have the attribute with any value. It takes the list of every value, so it is opened only
    /// if it is needed.
    having: Option<KeyUnion<'a>>,
}

impl<'a> AttributeOwners<'a> {
    pub(super) fn new(index: &'a Document, test: &'a AttributeTest) -> Result<Self> {
        let passing = owners(index, &test.name, test.only_value(), |value| test.accepts(value))?;
        Ok(Self { index, test, passing, having: None })
    }

    /// Each node's time if it passes the test, and otherwise none.
    pub(super) fn times(&mut self, nodes: &[Node], scene: &Scene<'_>) -> Result<Vec<Region>> {
        let passing = self.passing.keys_in(scene.points())?;
        let passes = |start: Point| passing.binary_search(&start).is_ok();

        // Where only the version passes, its element may still overrule it with another value.
        let may_be_overruled = |node: &Node| passes(node.start) && !passes(node.element_start);
        let having = if nodes.iter().any(may_be_overruled) { self.having(scene)? } else { Vec::new() };
        let has_attribute = |start: Point| having.binary_search(&start).is_ok();

        let holds = |node: &Node| {
            passes(node.element_start) || passes(node.start) && !has_attribute(node.element_start)
        };
        Ok(nodes.iter().map(|node| if holds(node) { node.time.clone() } else { Region::default() }).collect())
    }

    fn having(&mut self, scene: &Scene<'_>) -> Result<Vec<Point>> {
        let cursor = match &mut self.having {
            Some(cursor) => cursor,
            unopened => unopened.insert(owners(self.index, &self.test.name, None, |_| true)?),
        };
        cursor.keys_in(scene.points())
    }
}

/// The elements that have an attribute with an accepted value. `only_value` narrows the search of the
/// dictionary.
fn owners<'a>(
    index: &'a Document,
    name: &str,
    only_value: Option<&str>,
    accepts: impl Fn(&str) -> bool,
) -> Result<KeyUnion<'a>> {
    let passes =
        |token: &str| split_attribute(token).is_some_and(|(found, value)| found == name && accepts(value));
    let ranks = console::find(index, Kind::Attribute, &KeyRange::of_attribute(name, only_value), passes)?;
    KeyUnion::new(index, &ranks)
}
