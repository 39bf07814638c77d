//! Element declarations, their substitution groups, and the models that wait for those.

use std::rc::Rc;

use super::file::Node;
use super::{Compiler, block, preset};
use crate::error::Result;
use crate::grammar::{ANY_TYPE, Content, Element, SUBSTITUTION};
use crate::model::{Model, Particle, Term};
use crate::names::Name;
use crate::simple::builtin;
use crate::types::Operator;

impl Compiler<'_> {
    /// Its type and its value are filled in later.
    pub(super) fn element(&mut self, node: &Rc<Node>) -> Result<usize> {
        if let Some(&known) = self.elements.get(&Rc::as_ptr(node)) {
            return Ok(known);
        }
        let [is_nillable, is_abstract] =
            [node.flag("nillable")?, node.flag("abstract")?].map(|flag| flag.unwrap_or(false));
        let element = Element {
            is_nillable,
            is_abstract,
            block: block(node)?,
            ..Element::new(self.declared_name(node)?)
        };
        self.grammar.elements.push(element);
        self.declarations.push(node.clone());
        self.elements.insert(Rc::as_ptr(node), self.declarations.len() - 1);
        Ok(self.declarations.len() - 1)
    }

    fn head(&self, node: &Rc<Node>) -> Result<Option<Rc<Node>>> {
        node.get("substitutionGroup").map(|written| self.library.find(node, "element", written)).transpose()
    }

    /// Without a type of its own, it has that of its head. Every chain of heads is followed, to find cycles.
    fn element_definition(&mut self, node: &Rc<Node>) -> Result<usize> {
        if let Some(&known) = self.definitions.get(&Rc::as_ptr(node)) {
            return Ok(known);
        }
        let inherited = self
            .head(node)?
            .map(|head| self.make(node, |this| this.element_definition(&head)))
            .transpose()?;
        let definition = self.given_definition(node, "type")?.or(inherited).unwrap_or(ANY_TYPE);
        Ok(*self.definitions.entry(Rc::as_ptr(node)).or_insert(definition))
    }

    pub(super) fn finish_elements(&mut self) -> Result<()> {
        let mut index = 0;
        let mut members = vec![Vec::new(); self.declarations.len()];
        // A type brings more declarations.
        while let Some(node) = self.declarations.get(index).cloned() {
            let definition = self.element_definition(&node)?;
            let simple = match &self.grammar.definitions[definition].content {
                Content::Text(simple) => simple.clone(),
                _ => builtin("string"),
            };
            (self.grammar.elements[index].definition, self.grammar.elements[index].preset) =
                (definition, preset(&node, &simple)?);
            let takes_text = matches!(
                self.grammar.definitions[definition].content,
                Content::Text(_) | Content::Elements { is_mixed: true, .. }
            );
            if self.grammar.elements[index].preset.is_some() && !takes_text {
                return Err(node.error(
                    "only an element with simple or mixed content can have a default or fixed value"
                        .to_owned(),
                ));
            } else if let Some(head) = self.head(&node)?.filter(|_| node.is_global) {
                members[self.element(&head)?].push(index);
            }
            index += 1;
        }
        for (particle, node) in std::mem::take(&mut self.particles) {
            let Some(node) = node else { continue };
            let mut work = 0;
            let model = Model::new(&particle, &self.grammar.names, |head| {
                Some(self.stand_ins(head, &members, &mut work)).filter(|_| work <= super::MAX_SIZE).ok_or(())
            });
            self.charge(&node, work)?;
            let model = model.expect("it fails only for a size that has just been refused");
            if model.particle.as_ref().is_some_and(|particle| !has_all_in_its_place(particle)) {
                return Err(node.error("xs:all must be a whole content model, occur at most once, and hold no sequence or choice".to_owned()));
            }
            self.grammar.models.push(model);
        }
        Ok(())
    }

    /// An element and the members of its substitution group that it lets stand in for it. Abstract ones are
    /// among them, so that the validator can say what is wrong.
    fn stand_ins(&self, head: usize, members: &[Vec<usize>], work: &mut usize) -> Vec<(Name, usize)> {
        let grammar = &self.grammar;
        let mut found = vec![(self.grammar.elements[head].name, head)];
        let Element { definition: wanted, block, .. } = grammar.elements[head];
        let mut waiting =
            members.get(head).filter(|_| block & SUBSTITUTION == 0).cloned().unwrap_or_default();
        while let Some(member) = waiting.pop().filter(|_| *work <= super::MAX_SIZE) {
            let Element { name, definition, .. } = grammar.elements[member];
            let between = Vec::from_iter(
                grammar
                    .ancestry(definition)
                    .take_while(|&(ancestor, _)| ancestor != wanted)
                    .skip(1)
                    .map(|(ancestor, _)| ancestor),
            );
            let block = between
                .iter()
                .chain([&wanted])
                .fold(block, |block, &ancestor| block | grammar.definitions[ancestor].block);
            found.extend(grammar.derives(definition, wanted, block).then_some((name, member)));
            waiting.extend(&members[member]);
            *work += 1 + between.len();
        }
        found
    }
}

fn has_all_in_its_place(model: &Particle<usize>) -> bool {
    fn has_none(particle: &Particle<usize>) -> bool {
        !matches!(particle.term, Term::Group(Operator::Interleave, _))
            && particle.children().iter().all(has_none)
    }
    match &model.term {
        Term::Group(Operator::Interleave, members) => {
            model.max == 1 && members.iter().all(|member| matches!(member.term, Term::Leaf(_)))
        }
        _ => has_none(model),
    }
}
