//! From a DTD to a grammar, and the validity constraints on the DTD itself. A [`Compiler`] does both at once,
//! and gives them as [`Compiled`].

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use xcde_core::{Diagnostic, Dtd, DtdAttribute, DtdContent, DtdDefault, DtdElement, DtdItem, DtdOrigin};

use crate::error::{Error, Result};
use crate::grammar::{
    Attribute, Content, Definition, DtdFacts, Element, Entity, Grammar, NO_CHILDREN, Preset, anything,
};
use crate::ids::{ElementId, ModelId};
use crate::model::{Leaf, MAX_DEPTH, Model, Particle, Term, too_deep};
use crate::names::{Bindings, Process};
use crate::simple::{Enumeration, Simple, Syntax, Variety, builtin};
use crate::types::{Operator, UNBOUNDED};
use crate::wording::excerpt;

pub(crate) struct Compiled {
    pub grammar: Grammar,
    /// The ways in which the DTD is itself invalid.
    pub faults: Vec<Diagnostic>,
}

pub(crate) fn compile(dtd: &Dtd) -> Result<Compiled> {
    if let Some(unread) = &dtd.unread {
        return Err(Error::unsupported(unread.clone()));
    }
    let mut compiler = Compiler {
        grammar: Grammar::new(),
        elements: HashMap::default(),
        notations: HashSet::default(),
        faults: dtd.faults.clone(),
    };
    compiler.declare_notations(dtd);
    compiler.grammar.dtd = Some(compiler.facts(dtd));

    let mut attribute_lists: HashMap<&str, Vec<&DtdAttribute>> = HashMap::default();
    for attribute in &dtd.attributes {
        attribute_lists.entry(&attribute.element).or_default().push(attribute);
    }
    for declared in &dtd.elements {
        let attributes = attribute_lists.remove(&*declared.name).unwrap_or_default();
        compiler.declare_element(declared, &attributes)?;
    }
    // The rules hold even for the attributes of an element that is not declared.
    for attribute in &dtd.attributes {
        if let Some(list) = attribute_lists.remove(&*attribute.element) {
            compiler.attributes(&list, None);
        }
    }
    Ok(Compiled { grammar: compiler.grammar, faults: compiler.faults })
}

struct Compiler<'a> {
    grammar: Grammar,
    /// Every element that is mentioned, declared or not.
    elements: HashMap<&'a str, ElementId>,
    notations: HashSet<&'a str>,
    faults: Vec<Diagnostic>,
}

/// A particle that is not yet in a group.
struct Operand {
    particle: Particle<Leaf>,
    depth: usize,
}

impl<'a> Compiler<'a> {
    fn fault(&mut self, origin: &DtdOrigin, message: String) {
        self.faults.push(Diagnostic::new(&origin.path, origin.position, message));
    }

    fn expect_distinct(&mut self, names: &[String], origin: &DtdOrigin) {
        let mut seen = HashSet::default();
        for name in names {
            if !seen.insert(name) {
                self.fault(origin, format!("`{}` is listed twice", excerpt(name)));
                return;
            }
        }
    }

    fn expect_notation(&mut self, name: &str, origin: &DtdOrigin) {
        if !self.notations.contains(name) {
            self.fault(origin, format!("the notation `{}` is not declared", excerpt(name)));
        }
    }

    fn declare_notations(&mut self, dtd: &'a Dtd) {
        for (name, origin) in &dtd.notations {
            if !self.notations.insert(name) {
                self.fault(origin, format!("the notation `{}` is declared twice", excerpt(name)));
            }
        }
    }

    fn facts(&mut self, dtd: &Dtd) -> DtdFacts {
        let mut facts =
            DtdFacts { root: dtd.root.clone(), is_standalone: dtd.is_standalone, ..DtdFacts::default() };
        for declared in &dtd.entities {
            if let Some(notation) = &declared.notation {
                self.expect_notation(notation, &declared.origin);
                facts.unparsed_entities.insert(declared.name.clone());
            }
            let entity = Entity {
                text: declared.text.clone(),
                system_id: declared.system_id.clone(),
                is_unparsed: declared.notation.is_some(),
                place: (&declared.origin).into(),
            };
            facts.entities.insert(declared.name.clone(), entity);
        }
        facts
    }

    /// It is abstract from its first mention until it is declared.
    fn element(&mut self, name: &'a str) -> ElementId {
        *self.elements.entry(name).or_insert_with(|| {
            let name = self.grammar.names.intern("", name);
            self.grammar.add_element(Element { is_abstract: true, ..Element::new(name) })
        })
    }

    fn declare_element(&mut self, declared: &'a DtdElement, attributes: &[&DtdAttribute]) -> Result<()> {
        let DtdElement { name, content, origin, .. } = declared;
        let id = self.element(name);
        if !self.grammar[id].is_abstract {
            self.fault(origin, format!("the element `{}` is declared twice", excerpt(name)));
            return Ok(());
        }
        let mut definition = Definition { content: self.content(content, origin)?, ..Definition::default() };
        definition.set_attributes(self.attributes(attributes, Some(content)));
        let definition = self.grammar.add_definition(definition);
        let name = self.grammar[id].name;
        *self.grammar.element_mut(id) = Element {
            definition,
            is_external: origin.is_external,
            place: Some(origin.into()),
            ..Element::new(name)
        };
        self.grammar.global_elements.insert(name, id);
        Ok(())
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
                let leaves = names.iter().map(|name| self.leaf(name)).collect();
                Particle { min: 0, max: UNBOUNDED, term: Term::Group(Operator::Choice, leaves) }
            }
            DtdContent::Children(items) => {
                self.children(items).ok_or_else(|| too_deep().at(&origin.path, origin.position))?
            }
        };
        let only_itself = |element: ElementId| vec![(self.grammar[element].name, element)];
        let model = Model::new(&particle, &self.grammar.names, only_itself);
        let id = ModelId(self.grammar.models.len());
        self.grammar.models.push(model);
        Ok(Content::Elements { model: id, is_mixed: !matches!(content, DtdContent::Children(_)) })
    }

    fn leaf(&mut self, name: &'a str) -> Particle<Leaf> {
        Particle::once(Term::Leaf(Leaf::Element(self.element(name))))
    }

    /// The items are in postfix order. It gives `None` if they nest too deep.
    fn children(&mut self, items: &'a [DtdItem]) -> Option<Particle<Leaf>> {
        let mut stack = Vec::new();
        for item in items {
            let operand = match item {
                DtdItem::Name(name) => Operand { particle: self.leaf(name), depth: 1 },
                DtdItem::Sequence(count) => pop_group(&mut stack, Operator::Sequence, *count)?,
                DtdItem::Choice(count) => pop_group(&mut stack, Operator::Choice, *count)?,
                DtdItem::Optional => stack.pop()?.repeated(0, 1),
                DtdItem::ZeroOrMore => stack.pop()?.repeated(0, UNBOUNDED),
                DtdItem::OneOrMore => stack.pop()?.repeated(1, UNBOUNDED),
            };
            stack.push(operand);
        }
        Some(stack.pop()?.particle)
    }

    /// `content` is that of their element, if it is declared.
    fn attributes(&mut self, list: &[&DtdAttribute], content: Option<&DtdContent>) -> Vec<Attribute> {
        for keyword in ["ID", "NOTATION"] {
            if let Some(second) = list.iter().filter(|attribute| attribute.keyword == keyword).nth(1) {
                let element = excerpt(&second.element);
                self.fault(
                    &second.origin,
                    format!("`{element}` has more than one attribute of type {keyword}"),
                );
            }
        }
        list.iter().map(|attribute| self.attribute(attribute, content)).collect()
    }

    fn attribute(&mut self, declared: &DtdAttribute, content: Option<&DtdContent>) -> Attribute {
        let DtdAttribute { name, keyword, values, default, origin, .. } = declared;
        let mut simple = simple_type(keyword);
        if !values.is_empty() {
            self.expect_distinct(values, origin);
            let enumeration = Enumeration { keys: values.iter().cloned().collect(), texts: values.clone() };
            simple.enumeration = Some(Arc::new(enumeration));
        }
        if keyword == "NOTATION" {
            for value in values {
                self.expect_notation(value, origin);
            }
            if content == Some(&DtdContent::Empty) {
                self.fault(origin, "an EMPTY element cannot have an attribute of type NOTATION".into());
            }
        }
        Attribute {
            name: self.grammar.names.intern("", name),
            preset: self.preset(declared, &simple),
            simple: Arc::new(simple),
            is_required: *default == DtdDefault::Required,
            is_external: origin.is_external,
            place: origin.into(),
        }
    }

    fn preset(&mut self, declared: &DtdAttribute, simple: &Simple) -> Option<Preset> {
        let DtdAttribute { name, keyword, default, origin, .. } = declared;
        let (DtdDefault::Value(text) | DtdDefault::Fixed(text)) = default else { return None };
        if keyword == "ID" {
            self.fault(origin, format!("the ID attribute `{}` must be #IMPLIED or #REQUIRED", excerpt(name)));
            return None;
        }
        let prefixes = Arc::new(Bindings::default());
        match simple.key(text, &*prefixes) {
            Ok(key) => {
                let is_fixed = matches!(default, DtdDefault::Fixed(_));
                Some(Preset { text: text.clone(), key, is_fixed, prefixes })
            }
            Err(why) => {
                self.fault(origin, format!("the default of `{}`: {}", excerpt(name), why.describe(text)));
                None
            }
        }
    }
}

impl Operand {
    fn repeated(self, min: u64, max: u64) -> Self {
        Self { particle: Particle { min, max, ..self.particle }, ..self }
    }
}

/// Makes a group of the last `count` operands, unless it would be too deep.
fn pop_group(stack: &mut Vec<Operand>, operator: Operator, count: usize) -> Option<Operand> {
    let members = stack.split_off(stack.len().checked_sub(count)?);
    let depth = 1 + members.iter().map(|member| member.depth).max()?;
    if depth > MAX_DEPTH {
        return None;
    }
    let members = members.into_iter().map(|member| member.particle).collect();
    Some(Operand { particle: Particle::once(Term::Group(operator, members)), depth })
}

/// These are XML Schema's types of the same names, except that a name may have a colon.
fn simple_type(keyword: &str) -> Simple {
    let name = match keyword {
        "CDATA" => "string",
        "NOTATION" => "NMTOKEN",
        same => same,
    };
    with_colons(&builtin(name))
}

fn with_colons(simple: &Simple) -> Simple {
    let mut simple = simple.clone();
    if simple.syntax == Some(Syntax::NcName) {
        simple.syntax = Some(Syntax::Name);
    }
    if let Variety::List(item) = &mut simple.variety {
        *item = Arc::new(with_colons(item));
    }
    simple
}
