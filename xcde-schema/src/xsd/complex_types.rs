//! `xs:complexType`, and the particles in it.

use std::rc::Rc;
use std::sync::Arc;

use super::file::{ATTRIBUTES, MODEL, Node};
use super::{Compiler, attributes, block};
use crate::error::{Problem, Result, excerpt};
use crate::grammar::{ANY_TYPE, Content, Definition, EXTENSION, RESTRICTION};
use crate::model::{Leaf, MAX_DEPTH, Particle, Term};
use crate::simple::FACETS;
use crate::types::{Operator, UNBOUNDED};

fn occurs(node: &Node, name: &str) -> Result<u64> {
    let text = node.get(name).unwrap_or("1");
    match text.strip_prefix('+').unwrap_or(text) {
        "unbounded" if name == "maxOccurs" => Ok(UNBOUNDED),
        // No document has that many elements, so the exact number cannot matter.
        digits if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Ok(digits.parse().unwrap_or(UNBOUNDED).min(UNBOUNDED - 1))
        }
        _ => Err(node.error(format!("`{name}` must be a whole number, not \"{}\"", excerpt(text)))),
    }
}

impl Compiler<'_> {
    pub(super) fn complex_type(&mut self, node: &Rc<Node>) -> Result<Definition> {
        let mut body = node;
        let mut base = ANY_TYPE;
        let wrapper = node
            .only("simpleContent complexContent group all choice sequence")?
            .filter(|child| child.tag.ends_with("Content"));
        if let Some(wrapper) = wrapper {
            node.forbid(ATTRIBUTES)?;
            body = wrapper.only("restriction extension")?.ok_or_else(|| {
                wrapper.error(format!("xs:{} needs a restriction or an extension", wrapper.tag))
            })?;
            base = self.named_definition(body, body.required("base")?)?;
        }
        let way = if body.tag == "extension" { EXTENSION } else { RESTRICTION };
        let content = if wrapper.is_some_and(|wrapper| wrapper.tag == "simpleContent") {
            self.simple_content(body, base)?
        } else {
            let is_mixed = wrapper.map_or(Ok(None), |wrapper| wrapper.flag("mixed"))?.or(node.flag("mixed")?);
            self.complex_content(body, base, is_mixed.unwrap_or(false))?
        };
        let is_abstract = node.flag("abstract")?.unwrap_or(false);
        let block = block(node)?;
        let mut definition =
            Definition { base: Some((base, way)), is_abstract, block, content, ..Definition::default() };
        let own = self.attributes(body)?;
        own.inherit(&self.grammar.definitions[base], way, &mut definition);
        self.charge(node, definition.attributes.len()).map(|()| definition)
    }

    fn simple_content(&mut self, body: &Rc<Node>, base: usize) -> Result<Content> {
        body.forbid(MODEL)?;
        let inner = body
            .only("simpleType")?
            .map(|inner| self.definition(inner).and_then(|inner| self.simple_of(body, Some(inner))))
            .transpose()?;
        let simple = match (inner, &self.grammar.definitions[base].content) {
            (Some(simple), Content::Text(_) | Content::Elements { is_mixed: true, .. }) => simple,
            (None, Content::Text(simple)) => simple.clone(),
            _ => return Err(body.error("the base of simple content must have simple content".to_owned())),
        };
        Ok(Content::Text(if body.tag == "extension" {
            simple
        } else {
            Arc::new(self.restrict(body, &simple)?)
        }))
    }

    fn complex_content(&mut self, body: &Rc<Node>, base: usize, is_mixed: bool) -> Result<Content> {
        body.forbid("simpleType").and(body.forbid(FACETS))?;
        let mut own = None;
        if let Some(node) = body.only(MODEL)? {
            let particle = self.particle(node)?;
            let says_nothing = node.tag != "group"
                && node.children.is_empty()
                && (node.tag != "choice" || particle.min == 0);
            own = Some(particle).filter(|particle| !says_nothing && particle.max > 0);
        }
        let Definition { is_simple, content: inherited, .. } = &self.grammar.definitions[base];
        let particle = match (own, if body.tag == "extension" { inherited.clone() } else { Content::Empty }) {
            _ if *is_simple => {
                return Err(body.error("complex content cannot be derived from a simple type".to_owned()));
            }
            (None, Content::Empty) if is_mixed => Particle::empty(),
            (None, inherited) => return Ok(inherited),
            (Some(own), Content::Empty) => own,
            (Some(_), Content::Text(_)) => {
                return Err(body.error("simple content cannot be extended with elements".to_owned()));
            }
            (Some(own), Content::Elements { model, .. }) => match (self.particles[model].0.clone(), own) {
                (
                    Particle { term: Term::Group(Operator::Interleave, first), .. },
                    Particle { min, max, term: Term::Group(Operator::Interleave, second) },
                ) => Particle { min, max, term: Term::Group(Operator::Interleave, [first, second].concat()) },
                (Particle { min: 1, max: 1, term: Term::Group(Operator::Sequence, first) }, own) => {
                    Particle::once(Term::Group(Operator::Sequence, [first, vec![own]].concat()))
                }
                (first, own) => Particle::once(Term::Group(Operator::Sequence, vec![first, own])),
            },
        };
        self.measure(body, &particle)?;
        self.particles.push((particle, Some(body.clone())));
        Ok(Content::Elements { model: self.particles.len() - 1, is_mixed })
    }

    fn measure(&mut self, node: &Node, particle: &Particle<Leaf>) -> Result<()> {
        if particle.depth() > MAX_DEPTH {
            return Err(node.error(Problem::Unsupported(format!(
                "a content model is nested more than {MAX_DEPTH} deep"
            ))));
        }
        self.charge(node, particle.size())
    }

    fn particle(&mut self, node: &Rc<Node>) -> Result<Particle<Leaf>> {
        let min = occurs(node, "minOccurs")?;
        let max = occurs(node, "maxOccurs")?;
        if min > max {
            return Err(node.error(format!("minOccurs, {min}, is greater than maxOccurs, {max}")));
        }
        let term = match (node.tag.as_str(), node.get("ref")) {
            ("element", None) => Term::Leaf(Leaf::Element(self.element(node)?)),
            ("element", Some(written)) => {
                node.forbid("simpleType complexType unique key keyref")?;
                Term::Leaf(Leaf::Element(
                    self.library.find(node, "element", written).and_then(|found| self.element(&found))?,
                ))
            }
            ("any", _) => Term::Leaf(Leaf::Wildcard(Arc::new(attributes::wildcard(node)?))),
            ("group", _) => {
                node.forbid(MODEL)?;
                self.library
                    .find(node, "group", node.required("ref")?)
                    .and_then(|found| self.group(&found))?
                    .term
            }
            (tag, _) => {
                let children = node
                    .children
                    .iter()
                    .map(|child| crate::deep(|| self.particle(child)))
                    .collect::<Result<_>>()?;
                Term::Group(
                    if tag == "all" {
                        Operator::Interleave
                    } else if tag == "choice" {
                        Operator::Choice
                    } else {
                        Operator::Sequence
                    },
                    children,
                )
            }
        };
        Ok(Particle { min, max, term })
    }

    pub(super) fn group(&mut self, node: &Rc<Node>) -> Result<Particle<Leaf>> {
        let particle = match self.groups.get(&Rc::as_ptr(node)) {
            Some(known) => known.clone(),
            None => {
                let inner = node.only(MODEL)?.ok_or_else(|| {
                    node.error("xs:group needs xs:sequence, xs:choice or xs:all".to_owned())
                })?;
                let particle = self.make(node, |this| this.particle(inner))?;
                self.groups.entry(Rc::as_ptr(node)).or_insert(particle).clone()
            }
        };
        self.measure(node, &particle).map(|()| particle)
    }
}
