//! The attributes of a start tag, `xsi:type` and `xsi:nil` among them.

use xcde_core::{TextPosition, XmlAttribute, XmlTag};

use super::Validator;
use super::values::Subject;
use crate::error::{alternatives, excerpt};
use crate::grammar::{ANY_TYPE, Attribute, Definition, Element};
use crate::names::{Prefixes, Process, XSI, declared_prefix, split};
use crate::simple::Link;
use crate::simple::value::is_ncname;

impl<'a> Validator<'a, '_> {
    /// The value of one of the attributes that XML Schema gives every element.
    pub(super) fn instance_attribute<'t>(&self, tag: XmlTag<'t>, wanted: &str) -> Option<&'t str> {
        let is_wanted = |attribute: &XmlAttribute<'_>| matches!(split(attribute.name), (prefix, local) if local == wanted && !prefix.is_empty() && self.scope.resolve(prefix) == Some(XSI));
        tag.attributes().find(is_wanted).map(|attribute| attribute.value.trim_ascii())
    }

    /// The definition that an element has, by its declaration and any `xsi:type`.
    pub(super) fn definition(
        &mut self,
        element: Option<&Element>,
        written: Option<&str>,
        position: TextPosition,
    ) -> Option<&'a Definition> {
        let grammar = self.grammar;
        let mut definition = element.map_or(ANY_TYPE, |element| element.definition);
        if let Some(written) = written {
            let (prefix, local) = split(written);
            let name = self
                .scope
                .resolve(prefix)
                .filter(|_| local == written || is_ncname(prefix))
                .and_then(|namespace| grammar.names.get(namespace, local));
            let expected = match name.and_then(|name| grammar.global_definitions.get(&name)) {
                Some(&named) if grammar.allows_type(element, named) => {
                    definition = named;
                    None
                }
                Some(_) => Some("a type that may stand in for the element's own"),
                None => {
                    self.reporter.need(grammar, self.scope.resolve(prefix).unwrap_or_default());
                    Some("a type of the schema")
                }
            };
            if let Some(expected) = expected {
                self.reporter.violation(
                    position,
                    format!("attribute `xsi:type`: expected {expected}, found \"{}\"", excerpt(written)),
                );
                return None;
            }
        }
        if grammar.definitions[definition].is_abstract {
            self.reporter.violation(
                position,
                "its type is abstract; expected `xsi:type` to name one that is not".into(),
            );
        }
        Some(&grammar.definitions[definition])
    }

    pub(super) fn is_nil(
        &mut self,
        element: Option<&Element>,
        written: &str,
        position: TextPosition,
    ) -> bool {
        let is_nil = matches!(written, "true" | "1");
        let fault = match element {
            _ if !is_nil && !matches!(written, "false" | "0") => "expected true or false",
            Some(element) if !element.is_nillable => "the element is not nillable",
            Some(element) if is_nil && element.fixed().is_some() => "the element has a fixed value",
            _ => return is_nil && element.is_some(),
        };
        self.reporter.violation(position, format!("attribute `xsi:nil`: {fault}"));
        false
    }

    pub(super) fn attributes(&mut self, tag: XmlTag<'_>, definition: &'a Definition, position: TextPosition) {
        let grammar = self.grammar;
        let wants_keys = self.identities.has_targets();
        let uses_namespaces = tag.may_use_namespaces() && grammar.dtd.is_none();
        let mut has_wild_id = false;
        self.tags += 1;
        self.seen.resize(self.seen.len().max(definition.attributes.len()), 0);
        for attribute in tag.attributes() {
            let (namespace, local) = match uses_namespaces.then(|| split(attribute.name)) {
                Some(_) if declared_prefix(attribute.name).is_some() => continue,
                None | Some(("", _)) => ("", attribute.name),
                Some((prefix, local)) => (self.scope.resolve(prefix).unwrap_or_default(), local),
            };
            let name = grammar.names.get(namespace, local);
            if namespace == XSI
                && matches!(local, "type" | "nil" | "schemaLocation" | "noNamespaceSchemaLocation")
            {
                if wants_keys {
                    self.identities.attribute(name, namespace, Some(attribute.value), attribute.value);
                }
                continue;
            }
            let subject = Subject {
                text: attribute.value,
                prefixes: &self.scope,
                position,
                attribute: Some(attribute.name),
            };
            let process = definition
                .wildcard
                .as_ref()
                .filter(|wildcard| wildcard.namespaces.contains(namespace))
                .map(|wildcard| wildcard.process);
            let global = || name.and_then(|name| grammar.global_attributes.get(&name));
            let declared = match (definition.attribute(name), process) {
                (Some(index), _) => {
                    self.seen[index] = self.tags;
                    Some(&definition.attributes[index])
                }
                (None, Some(Process::Skip)) => None,
                (None, Some(_)) if grammar.missing.0.contains_key(namespace) => {
                    return self.reporter.need(grammar, namespace);
                }
                (None, Some(Process::Lax)) => global(),
                (None, Some(Process::Strict)) => global().or_else(|| {
                    subject.report(
                        &mut self.reporter,
                        "expected it to be declared, since its wildcard is strict".into(),
                    );
                    None
                }),
                (None, None) => {
                    let known = definition.attributes.iter().map(|known| grammar.names.show(known.name, ""));
                    let wildcard = definition
                        .wildcard
                        .iter()
                        .map(|wildcard| format!("one {}", wildcard.namespaces.show()));
                    let expected = if definition.attributes.is_empty() && definition.wildcard.is_none() {
                        "no attribute".into()
                    } else {
                        alternatives(known.chain(wildcard))
                    };
                    subject.report(&mut self.reporter, format!("not allowed here; expected {expected}"));
                    continue;
                }
            };
            // What has no declaration has no value, and so is no field.
            let Some(declared) = declared else { continue };
            if declared.simple.link == Some(Link::Id)
                && definition.attribute(name).is_none()
                && (std::mem::replace(&mut has_wild_id, true) || definition.has_id())
            {
                subject.report(
                    &mut self.reporter,
                    "a wildcard cannot give an element a second ID attribute".into(),
                );
            }
            if let Some(fault) =
                grammar.dtd.as_ref().and_then(|dtd| dtd_fault(&attribute, declared, dtd.is_standalone))
            {
                subject.report(&mut self.reporter, fault.into());
            }
            let fixed = declared.preset.as_ref().filter(|preset| preset.is_fixed);
            let key = self.values.check(&subject, &declared.simple, fixed, wants_keys, &mut self.reporter);
            if wants_keys {
                self.identities.attribute(name, namespace, key.as_deref(), attribute.value);
            }
        }
        for absent in definition
            .expected
            .iter()
            .filter(|&&index| self.seen[index] != self.tags)
            .map(|&index| &definition.attributes[index])
        {
            match &absent.preset {
                Some(preset) if !absent.is_required => {
                    // A default can refer to an ID, and can be a field.
                    if absent.simple.link.is_some() || !absent.simple.parts().is_empty() {
                        let subject = Subject {
                            text: &preset.text,
                            prefixes: &*preset.prefixes,
                            position,
                            attribute: Some(grammar.names.local(absent.name)),
                        };
                        self.values.check(&subject, &absent.simple, None, false, &mut self.reporter);
                    }
                    if wants_keys {
                        self.identities.attribute(
                            Some(absent.name),
                            grammar.names.namespace(absent.name),
                            Some(&preset.key),
                            &preset.text,
                        );
                    }
                }
                _ => self.reporter.violation(
                    position,
                    format!("expected the attribute {}", grammar.names.show(absent.name, "")),
                ),
            }
        }
    }
}

fn dtd_fault(
    attribute: &XmlAttribute<'_>,
    declared: &Attribute,
    is_standalone: bool,
) -> Option<&'static str> {
    if is_standalone && declared.is_external && (attribute.is_default || attribute.was_collapsed) {
        Some("its value depends on an external declaration, but the document says standalone=\"yes\"")
    } else {
        // Unlike XML Schema, a DTD takes only the space itself as a separator.
        (!declared.simple.is_any_text() && attribute.value.bytes().any(|byte| byte < b' '))
            .then_some("expected names and spaces, found a tab or a line end")
    }
}
