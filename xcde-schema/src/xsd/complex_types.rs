//! `xs:complexType`. Its *body* is the node that has its model and its attributes: an `xs:restriction` or an
//! `xs:extension`, or else the type itself, which then restricts `xs:anyType`.

use std::sync::Arc;

use super::compiler::{Compiler, PendingModel};
use super::node::Node;
use super::properties::blocked;
use super::tag::{ATTRIBUTES, MODELS, Tag};
use crate::error::Result;
use crate::grammar::{ANY_TYPE, Content, Definition, Derivation, Ways};
use crate::ids::{DefinitionId, ModelId};
use crate::model::{Leaf, Particle, Term};
use crate::types::Operator;

/// A type has at most one of these.
const CONTENTS: &[Tag] =
    &[Tag::SimpleContent, Tag::ComplexContent, Tag::Group, Tag::All, Tag::Choice, Tag::Sequence];

impl<'a> Compiler<'a> {
    pub(super) fn complex_type(&mut self, node: &'a Node) -> Result<Definition> {
        let wrapper = node.only(CONTENTS)?.filter(|content| !MODELS.contains(&content.tag));
        let mut body = node;
        let mut base = ANY_TYPE;
        if let Some(wrapper) = wrapper {
            node.forbid(ATTRIBUTES)?;
            let derivation = wrapper.only(&[Tag::Restriction, Tag::Extension])?;
            body = derivation.ok_or_else(|| {
                wrapper.error(format!("{} needs a restriction or an extension", wrapper.tag))
            })?;
            base = self.named_definition(body, body.required("base")?)?;
        }
        let content = if wrapper.is_some_and(|wrapper| wrapper.tag == Tag::SimpleContent) {
            self.simple_content(body, base)?
        } else {
            self.complex_content(body, base, is_mixed(node, wrapper)?)?
        };
        let way = if body.tag == Tag::Extension { Ways::EXTENSION } else { Ways::RESTRICTION };
        let mut definition = Definition {
            derivation: Some(Derivation { base, ways: way }),
            is_abstract: node.flag("abstract")?.unwrap_or(false),
            blocked: blocked(node)?,
            content,
            ..Definition::default()
        };
        self.attributes(body)?.apply(&mut definition, &self.grammar[base], way);
        self.charge(node, definition.attributes.len())?;
        Ok(definition)
    }

    fn simple_content(&mut self, body: &'a Node, base: DefinitionId) -> Result<Content> {
        body.forbid(MODELS)?;
        let simple = if let Some(inner) = body.only(&[Tag::SimpleType])? {
            let inner = self.definition(inner)?;
            let own = self.simple_of(body, inner)?;
            // With a type of its own, it can also restrict mixed content.
            self.grammar[base].content.has_text().then_some(own)
        } else {
            self.grammar[base].content.simple().cloned()
        };
        let simple =
            simple.ok_or_else(|| body.error("the base of simple content must have simple content"))?;
        if body.tag == Tag::Extension {
            return Ok(Content::Text(simple));
        }
        Ok(Content::Text(Arc::new(self.restrict(body, &simple)?)))
    }

    fn complex_content(&mut self, body: &'a Node, base: DefinitionId, is_mixed: bool) -> Result<Content> {
        body.forbid(&[Tag::SimpleType])?;
        if let Some((facet, _)) = body.facets().next() {
            return Err(facet.misplaced());
        }
        let own = self.own_particle(body)?;
        let base = &self.grammar[base];
        if base.is_simple {
            return Err(body.error("complex content cannot be derived from a simple type"));
        }
        // A restriction states its whole content, and inherits none.
        let inherited = if body.tag == Tag::Extension { base.content.clone() } else { Content::Empty };
        let particle = match (inherited, own) {
            (Content::Empty, None) if is_mixed => Particle::empty(),
            (inherited, None) => return Ok(inherited),
            (Content::Empty, Some(own)) => own,
            (Content::Text(_), Some(_)) => {
                return Err(body.error("simple content cannot be extended with elements"));
            }
            (Content::Elements { model, .. }, Some(own)) => {
                extended(self.pending_models[model.0].particle.clone(), own)
            }
        };
        self.charge_particle(body, &particle)?;
        let model = ModelId(self.pending_models.len());
        self.pending_models.push(PendingModel { particle, node: Some(body) });
        Ok(Content::Elements { model, is_mixed })
    }

    /// `None` if the body has none, or one that the standard counts as empty content.
    fn own_particle(&mut self, body: &'a Node) -> Result<Option<Particle<Leaf>>> {
        let Some(node) = body.only(MODELS)? else { return Ok(None) };
        let particle = self.particle(node)?;
        let says_nothing = match node.tag {
            Tag::All | Tag::Sequence => node.children.is_empty(),
            // A required choice of nothing does say something: that no content is valid.
            Tag::Choice => node.children.is_empty() && particle.min == 0,
            _ => false,
        };
        Ok(if says_nothing || particle.max == 0 { None } else { Some(particle) })
    }
}

/// What `xs:complexContent` says wins over what the type does.
fn is_mixed(node: &Node, wrapper: Option<&Node>) -> Result<bool> {
    let by_wrapper = match wrapper {
        Some(wrapper) => wrapper.flag("mixed")?,
        None => None,
    };
    let by_type = node.flag("mixed")?;
    Ok(by_wrapper.or(by_type).unwrap_or(false))
}

/// The model of an extension: one after the other, or one `xs:all` if both are.
fn extended(inherited: Particle<Leaf>, own: Particle<Leaf>) -> Particle<Leaf> {
    match (inherited, own) {
        (
            Particle { term: Term::Group(Operator::Interleave, mut members), .. },
            Particle { min, max, term: Term::Group(Operator::Interleave, added) },
        ) => {
            members.extend(added);
            Particle { min, max, term: Term::Group(Operator::Interleave, members) }
        }
        // A sequence grows longer, so that a long chain of extensions does not grow deep.
        (Particle { min: 1, max: 1, term: Term::Group(Operator::Sequence, mut members) }, own) => {
            members.push(own);
            Particle::once(Term::Group(Operator::Sequence, members))
        }
        (inherited, own) => Particle::once(Term::Group(Operator::Sequence, vec![inherited, own])),
    }
}
