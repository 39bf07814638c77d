//! `xsi:type` and `xsi:nil`, the [`InstanceAttributes`] by which an element changes how it is checked.

use xcde_core::{TextPosition, XmlTag};

use super::report::About;
use super::validator::Validator;
use crate::grammar::{ANY_TYPE, Definition, Element};
use crate::ids::DefinitionId;
use crate::names::{Prefixes, Scope, XSI, is_ncname, split};
use crate::simple::parse_boolean;
use crate::wording::quoted;

/// Their values, trimmed.
#[derive(Default)]
pub(super) struct InstanceAttributes<'t> {
    pub xsi_type: Option<&'t str>,
    pub xsi_nil: Option<&'t str>,
}

impl<'t> InstanceAttributes<'t> {
    pub(super) fn find(tag: XmlTag<'t>, scope: &Scope) -> Self {
        let mut found = Self::default();
        for attribute in tag.attributes() {
            let (prefix, local) = split(attribute.name);
            let slot = match local {
                "type" => &mut found.xsi_type,
                "nil" => &mut found.xsi_nil,
                _ => continue,
            };
            // The default namespace does not apply to attributes.
            if !prefix.is_empty() && scope.resolve(prefix) == Some(XSI) {
                slot.get_or_insert(attribute.value.trim_ascii());
            }
        }
        found
    }
}

impl<'a> Validator<'a, '_> {
    /// The definition that an element has, by its declaration and any `xsi:type`. It is `None` if that is
    /// wrong.
    #[inline]
    pub(super) fn definition(
        &mut self,
        element: Option<&Element>,
        xsi_type: Option<&str>,
        position: TextPosition,
    ) -> Option<&'a Definition> {
        let id = match xsi_type {
            Some(written) => self.check_type(element, written, position)?,
            None => element.map_or(ANY_TYPE, |element| element.definition),
        };
        let definition = &self.grammar[id];
        if definition.is_abstract {
            let message = "its type is abstract; expected `xsi:type` to name one that is not";
            self.reporter.violation(About::Element, position, message.into());
        }
        Some(definition)
    }

    fn check_type(
        &mut self,
        element: Option<&Element>,
        written: &str,
        position: TextPosition,
    ) -> Option<DefinitionId> {
        let (prefix, local) = split(written);
        let has_sound_prefix = local == written || is_ncname(prefix);
        let namespace = self.scope.resolve(prefix).filter(|_| has_sound_prefix);
        let expected = match namespace.and_then(|namespace| self.grammar.named_definition(namespace, local)) {
            Some(named) if self.grammar.allows_type(element, named) => return Some(named),
            Some(_) => "a type that may stand in for the element's own",
            None => {
                self.reporter.need(self.grammar, self.scope.namespace(prefix));
                "a type of the schema"
            }
        };
        let message = format!("attribute `xsi:type`: expected {expected}, found {}", quoted(written));
        self.reporter.violation(About::Element, position, message);
        None
    }

    /// Tells whether an element with this `xsi:nil` is nil. One without a declaration never is.
    pub(super) fn check_nil(
        &mut self,
        element: Option<&Element>,
        written: &str,
        position: TextPosition,
    ) -> bool {
        let fault = if let Some(is_nil) = parse_boolean(written) {
            let Some(element) = element else { return false };
            if !element.is_nillable {
                "the element is not nillable"
            } else if is_nil && element.fixed().is_some() {
                "the element has a fixed value"
            } else {
                return is_nil;
            }
        } else {
            "expected true or false"
        };
        self.reporter.violation(About::Element, position, format!("attribute `xsi:nil`: {fault}"));
        false
    }
}
