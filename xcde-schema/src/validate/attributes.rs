//! The attributes of a start tag. An [`AttributeCheck`] takes those that are there, and then those that
//! [`SeenAttributes`] shows to be absent.

use xcde_core::{TextPosition, XmlAttribute, XmlTag};

use super::identities::Identities;
use super::naming::{put_likeliest_first, show_attribute, wrong_namespace};
use super::report::{About, Reporter};
use super::values::{Subject, Values};
use crate::grammar::{Attribute, Definition, Grammar, Preset};
use crate::names::{Label, Name, Process, Scope, XSI, declared_prefix, split};
use crate::wording::alternatives;

/// Which attributes of its definition the current tag has. Tags are numbered, so that nothing has to be
/// cleared.
#[derive(Default)]
pub(super) struct SeenAttributes {
    current_tag: u64,
    /// By an attribute's index in its definition, the last tag that had it.
    last_tags: Vec<u64>,
}

impl SeenAttributes {
    #[inline]
    fn next_tag(&mut self, definition: &Definition) {
        self.current_tag += 1;
        if self.last_tags.len() < definition.attributes.len() {
            self.last_tags.resize(definition.attributes.len(), 0);
        }
    }

    #[inline]
    fn insert(&mut self, index: usize) {
        self.last_tags[index] = self.current_tag;
    }

    #[inline]
    fn contains(&self, index: usize) -> bool {
        self.last_tags[index] == self.current_tag
    }
}

/// One start tag's definition and place, with the parts of the validator that its attributes need.
pub(super) struct AttributeCheck<'v, 'a, 'r> {
    pub grammar: &'a Grammar,
    pub definition: &'a Definition,
    pub position: TextPosition,
    pub scope: &'v Scope,
    pub reporter: &'v mut Reporter<'r>,
    pub values: &'v mut Values,
    pub identities: &'v mut Identities<'a>,
    pub seen: &'v mut SeenAttributes,
}

impl<'a> AttributeCheck<'_, 'a, '_> {
    pub(super) fn run(mut self, tag: XmlTag<'_>, uses_namespaces: bool) {
        self.seen.next_tag(self.definition);
        let mut has_id_by_wildcard = false;
        for attribute in tag.attributes() {
            if uses_namespaces && declared_prefix(attribute.name).is_some() {
                continue;
            }
            let (prefix, local) = if uses_namespaces { split(attribute.name) } else { ("", attribute.name) };
            // The default namespace does not apply to attributes.
            let namespace = if prefix.is_empty() { "" } else { self.scope.namespace(prefix) };
            self.present(&attribute, namespace, local, &mut has_id_by_wildcard);
        }
        for &index in &self.definition.expected {
            if !self.seen.contains(index) {
                self.absent(&self.definition.attributes[index]);
            }
        }
    }

    #[inline]
    fn present(
        &mut self,
        attribute: &XmlAttribute<'_>,
        namespace: &str,
        local: &str,
        has_id_by_wildcard: &mut bool,
    ) {
        let name = self.grammar.names.get(namespace, local);
        let text = attribute.value;
        let wants_key = self.identities.has_targets();
        // XML Schema gives these to every element.
        if namespace == XSI
            && matches!(local, "type" | "nil" | "schemaLocation" | "noNamespaceSchemaLocation")
        {
            if wants_key {
                self.identities.attribute(name, namespace, Some(text), text);
            }
            return;
        }
        let subject =
            Subject { text, prefixes: self.scope, position: self.position, attribute: Some(attribute.name) };
        let declared = if let Some(index) = self.definition.attribute_index(name) {
            self.seen.insert(index);
            &self.definition.attributes[index]
        } else {
            // What has no declaration has no value, and so is no field.
            let Some(declared) = self.by_wildcard(name, Label { namespace, local }, &subject) else { return };
            if declared.is_id() {
                if *has_id_by_wildcard || self.definition.has_id() {
                    subject.report_about(
                        About::Keys,
                        self.reporter,
                        "a wildcard cannot give an element a second ID attribute",
                    );
                }
                *has_id_by_wildcard = true;
            }
            declared
        };
        if let Some(dtd) = &self.grammar.dtd
            && let Some(fault) = dtd_fault(attribute, declared, dtd.is_standalone)
        {
            subject.report(self.reporter, fault);
        }
        let key = self.values.check(&subject, &declared.simple, declared.fixed(), wants_key, self.reporter);
        if wants_key {
            self.identities.attribute(name, namespace, key.as_deref(), text);
        }
    }

    /// The global declaration of an attribute that the definition does not list, if its wildcard leads to
    /// one.
    fn by_wildcard(
        &mut self,
        name: Option<Name>,
        label: Label<'_>,
        subject: &Subject<'_>,
    ) -> Option<&'a Attribute> {
        let namespace = label.namespace;
        let Some(wildcard) = self.definition.wildcard_for(namespace) else {
            subject.report(self.reporter, &self.refusal(label));
            return None;
        };
        if wildcard.process == Process::Skip {
            return None;
        }
        self.reporter.need(self.grammar, namespace);
        let declared = name.and_then(|name| self.grammar.global_attributes.get(&name));
        if declared.is_none() && wildcard.process == Process::Strict {
            subject.report(self.reporter, "expected it to be declared, since its wildcard is strict");
        }
        declared
    }

    /// For an attribute that the element may not have.
    #[cold]
    fn refusal(&self, found: Label<'_>) -> String {
        let mut labels = Vec::from_iter(
            self.definition.attributes.iter().map(|attribute| self.grammar.names.label(attribute.name)),
        );
        if let Some(message) = wrong_namespace(found, "it", labels.iter().copied()) {
            return message;
        }
        put_likeliest_first(&mut labels, found.local, |label| label.local);
        let mut allowed = Vec::from_iter(labels.into_iter().map(|label| show_attribute(label, self.scope)));
        if let Some(wildcard) = &self.definition.wildcard {
            allowed.push(format!("one {}", wildcard.namespaces.show()));
        }
        let expected = if allowed.is_empty() { "no attribute".into() } else { alternatives(allowed) };
        format!("not allowed here; expected {expected}")
    }

    #[inline]
    fn absent(&mut self, attribute: &Attribute) {
        match &attribute.preset {
            Some(preset) if !attribute.is_required => self.apply_preset(attribute, preset),
            _ => {
                let label = self.grammar.names.label(attribute.name);
                let message = format!("expected the attribute {}", show_attribute(label, self.scope));
                self.reporter.violation(
                    About::Attribute(split(label.local).1.into()),
                    self.position,
                    message,
                );
            }
        }
    }

    /// A default is known to be valid, but it can refer to an ID, and can be a field.
    #[inline]
    fn apply_preset(&mut self, attribute: &Attribute, preset: &Preset) {
        let names = &self.grammar.names;
        let may_have_links = attribute.simple.link.is_some() || !attribute.simple.parts().is_empty();
        if may_have_links {
            let subject = Subject::of_preset(preset, self.position, Some(names.local(attribute.name)));
            self.values.check(&subject, &attribute.simple, None, false, self.reporter);
        }
        if self.identities.has_targets() {
            let namespace = names.namespace(attribute.name);
            self.identities.attribute(Some(attribute.name), namespace, Some(&preset.key), &preset.text);
        }
    }
}

/// What a DTD forbids although XML Schema does not.
fn dtd_fault(
    attribute: &XmlAttribute<'_>,
    declared: &Attribute,
    is_standalone: bool,
) -> Option<&'static str> {
    let depends_on_declaration = attribute.is_default || attribute.was_collapsed;
    if is_standalone && declared.is_external && depends_on_declaration {
        return Some(
            "its value depends on an external declaration, but the document says standalone=\"yes\"",
        );
    }
    // A DTD takes only the space itself as a separator.
    if !declared.simple.is_any_text() && attribute.value.bytes().any(|byte| byte < b' ') {
        return Some("expected names and spaces, found a tab or a line end");
    }
    None
}
