//! From a DTD to a grammar, and the validity constraints on the DTD itself.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use xcde_core::{Diagnostic, Dtd, DtdAttribute, DtdContent, DtdDefault, DtdItem, DtdOrigin};

use crate::error::{Problem, Result, excerpt};
use crate::grammar::{
    Attribute, Content, Definition, DtdFacts, Element, Grammar, NO_CHILDREN, Preset, anything,
};
use crate::model::{Leaf, MAX_DEPTH, Model, Particle, Term};
use crate::names::{Bindings, Process};
use crate::simple::{Enumeration, Simple, Syntax, Variety, builtin};
use crate::types::{Operator, UNBOUNDED};

struct Compiler<'a> {
    dtd: &'a Dtd,
    grammar: Grammar,
    /// Every element that is mentioned, declared or not.
    elements: HashMap<&'a str, usize>,
    notations: HashSet<&'a str>,
    faults: Vec<Diagnostic>,
}

/// The grammar, and the ways in which the DTD is itself invalid.
pub(crate) fn compile(dtd: &Dtd) -> Result<(Grammar, Vec<Diagnostic>)> {
    if let Some(unread) = &dtd.unread {
        return Err(crate::Error::Unsupported(Box::new(unread.clone())));
    }
    let mut compiler = Compiler {
        dtd,
        grammar: Grammar::new(),
        elements: HashMap::default(),
        notations: HashSet::default(),
        faults: dtd.faults.clone(),
    };
    compiler.grammar.dtd = Some(compiler.entities());
    let mut lists: HashMap<&str, Vec<&DtdAttribute>> = HashMap::default();
    dtd.attributes.iter().for_each(|attribute| lists.entry(&attribute.element).or_default().push(attribute));
    for declared in &dtd.elements {
        let index = compiler.element(&declared.name);
        if !compiler.grammar.elements[index].is_abstract {
            compiler.fault(
                &declared.origin,
                format!("the element `{}` is declared twice", excerpt(&declared.name)),
            );
            continue;
        }
        let mut definition = Definition {
            content: compiler.content(&declared.content, &declared.origin)?,
            ..Definition::default()
        };
        definition.set_attributes(compiler.attributes(
            lists.remove(&*declared.name).unwrap_or_default(),
            declared.content == DtdContent::Empty,
        ));
        let Grammar { elements, definitions, global_elements, .. } = &mut compiler.grammar;
        elements[index] = Element {
            definition: definitions.len(),
            is_external: declared.origin.is_external,
            ..Element::new(elements[index].name)
        };
        definitions.push(definition);
        global_elements.insert(elements[index].name, index);
    }
    // The rules hold even for the attributes of an element that is not declared.
    for attribute in &dtd.attributes {
        compiler.attributes(lists.remove(&*attribute.element).unwrap_or_default(), false);
    }
    Ok((compiler.grammar, compiler.faults))
}

impl<'a> Compiler<'a> {
    fn fault(&mut self, origin: &DtdOrigin, message: String) {
        self.faults.push(Diagnostic::new(&origin.path, origin.position, message));
    }

    fn expect_distinct(&mut self, names: &[String], origin: &DtdOrigin) {
        let mut seen = HashSet::default();
        if let Some(repeated) = names.iter().find(|name| !seen.insert(*name)) {
            self.fault(origin, format!("`{}` is listed twice", excerpt(repeated)));
        }
    }

    fn expect_notation(&mut self, name: &str, origin: &DtdOrigin) {
        if !self.notations.contains(name) {
            self.fault(origin, format!("the notation `{}` is not declared", excerpt(name)));
        }
    }

    fn entities(&mut self) -> DtdFacts {
        let dtd = self.dtd;
        for (name, origin) in &dtd.notations {
            if !self.notations.insert(name) {
                self.fault(origin, format!("the notation `{}` is declared twice", excerpt(name)));
            }
        }
        let mut unparsed = BTreeSet::new();
        for (entity, notation) in
            dtd.entities.iter().filter_map(|entity| Some((entity, entity.notation.as_ref()?)))
        {
            self.expect_notation(notation, &entity.origin);
            unparsed.insert(entity.name.clone());
        }
        let entities = dtd.entities.iter().map(|entity| {
            (
                entity.name.clone(),
                format!("{:?}", (&entity.text, &entity.system_id, entity.notation.is_some())),
            )
        });
        DtdFacts {
            root: dtd.root.clone(),
            is_standalone: dtd.is_standalone,
            entities: entities.collect(),
            unparsed,
        }
    }

    fn element(&mut self, name: &'a str) -> usize {
        *self.elements.entry(name).or_insert_with(|| {
            let name = self.grammar.names.intern("", name);
            self.grammar.elements.push(Element { is_abstract: true, ..Element::new(name) });
            self.grammar.elements.len() - 1
        })
    }

    fn content(&mut self, content: &'a DtdContent, origin: &DtdOrigin) -> Result<Content> {
        let particle = match content {
            DtdContent::Empty => return Ok(Content::Empty),
            DtdContent::Any => anything(Process::Strict),
            DtdContent::Mixed(names) if names.is_empty() => {
                return Ok(Content::Elements { model: NO_CHILDREN, is_mixed: true });
            }
            DtdContent::Mixed(names) => {
                self.expect_distinct(names, origin);
                let leaves =
                    names.iter().map(|name| Particle::once(Term::Leaf(Leaf::Element(self.element(name)))));
                Particle { min: 0, max: UNBOUNDED, term: Term::Group(Operator::Choice, leaves.collect()) }
            }
            DtdContent::Children(items) => self.children(items).ok_or_else(|| {
                Problem::Unsupported(format!("a content model is nested more than {MAX_DEPTH} deep"))
                    .at(&origin.path, origin.position)
            })?,
        };
        let Grammar { names, elements, models, .. } = &mut self.grammar;
        let Ok(model) = Model::new(&particle, names, |element| {
            Ok::<_, Infallible>(vec![(elements[element].name, element)])
        });
        models.push(model);
        Ok(Content::Elements {
            model: models.len() - 1,
            is_mixed: !matches!(content, DtdContent::Children(_)),
        })
    }

    fn children(&mut self, items: &'a [DtdItem]) -> Option<Particle<Leaf>> {
        let (mut particles, mut depths): (Vec<Particle<Leaf>>, Vec<usize>) = Default::default();
        for item in items {
            let (operator, count) = match item {
                DtdItem::Name(name) => {
                    particles.push(Particle::once(Term::Leaf(Leaf::Element(self.element(name)))));
                    depths.push(1);
                    continue;
                }
                DtdItem::Sequence(count) => (Operator::Sequence, count),
                DtdItem::Choice(count) => (Operator::Choice, count),
                suffix => {
                    let last = particles.last_mut()?;
                    (last.min, last.max) = (
                        u64::from(*suffix == DtdItem::OneOrMore),
                        if *suffix == DtdItem::Optional { 1 } else { UNBOUNDED },
                    );
                    continue;
                }
            };
            let first = particles.len().checked_sub(*count)?;
            let members = particles.split_off(first);
            let depth = depths.drain(first..).max().filter(|&depth| depth < MAX_DEPTH)?;
            particles.push(Particle::once(Term::Group(operator, members)));
            depths.push(depth + 1);
        }
        particles.pop()
    }

    fn attributes(&mut self, list: Vec<&DtdAttribute>, is_empty: bool) -> Vec<Attribute> {
        for keyword in ["ID", "NOTATION"] {
            if let Some(second) = list.iter().filter(|attribute| attribute.keyword == keyword).nth(1) {
                self.fault(
                    &second.origin,
                    format!("`{}` has more than one attribute of type {keyword}", excerpt(&second.element)),
                );
            }
        }
        list.into_iter().map(|attribute| self.attribute(attribute, is_empty)).collect()
    }

    fn attribute(&mut self, declared: &DtdAttribute, is_empty: bool) -> Attribute {
        let DtdAttribute { name, keyword, values, default, origin, .. } = declared;
        let mut simple = simple_type(keyword);
        if !values.is_empty() {
            self.expect_distinct(values, origin);
            simple.enumeration =
                Some(Arc::new(Enumeration { keys: values.iter().cloned().collect(), texts: values.clone() }));
        }
        if keyword == "NOTATION" {
            values.iter().for_each(|value| self.expect_notation(value, origin));
            if is_empty {
                self.fault(origin, "an EMPTY element cannot have an attribute of type NOTATION".into());
            }
        }
        let mut preset = None;
        if let DtdDefault::Value(text) | DtdDefault::Fixed(text) = default {
            let prefixes = Arc::new(Bindings::default());
            let is_fixed = matches!(default, DtdDefault::Fixed(_));
            match simple.key(text, &*prefixes) {
                _ if keyword == "ID" => self.fault(
                    origin,
                    format!("the ID attribute `{}` must be #IMPLIED or #REQUIRED", excerpt(name)),
                ),
                Ok(key) => preset = Some(Preset { text: text.clone(), key, is_fixed, prefixes }),
                Err(why) => {
                    self.fault(origin, format!("the default of `{}`: {}", excerpt(name), why.describe(text)))
                }
            }
        }
        let name = self.grammar.names.intern("", name);
        Attribute {
            name,
            simple: Arc::new(simple),
            is_required: *default == DtdDefault::Required,
            preset,
            is_external: origin.is_external,
        }
    }
}

/// These are XML Schema's types of the same names, except that a name may have a colon.
fn simple_type(keyword: &str) -> Simple {
    let with_colons = |simple: &Simple| Simple {
        syntax: simple.syntax.map(|syntax| if syntax == Syntax::NcName { Syntax::Name } else { syntax }),
        ..simple.clone()
    };
    let mut simple = with_colons(&builtin(match keyword {
        "CDATA" => "string",
        "NOTATION" => "NMTOKEN",
        keyword => keyword,
    }));
    if let Variety::List(item) = &mut simple.variety {
        *item = Arc::new(with_colons(item));
    }
    simple
}
