//! From XML Schema documents to a grammar.
//!
//! `file` reads one document, and `library` all those that belong together. The [`Compiler`] then makes each part
//! once, when it is first needed: `simple_types`, `complex_types`, `attributes`, `elements` and their `identities`.
//! An element's type is made later than the element, which is what lets types be recursive.

mod attributes;
mod complex_types;
mod elements;
mod file;
mod identities;
mod library;
mod simple_types;

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use xcde_core::XmlSource;

use crate::error::{Problem, Result, excerpt};
use crate::grammar::{
    ANY_TYPE, Content, Definition, EXTENSION, Grammar, Preset, RESTRICTION, SUBSTITUTION, first_models,
};
use crate::model::{Leaf, Particle};
use crate::names::{Name, XS};
use crate::simple::{BUILTINS, Simple};
use attributes::Attributes;
use file::Node;
use library::{Id, Library};

/// Particles, attributes and states of patterns, with every group and base type written out. Groups that each
/// refer twice to the next would otherwise take exponential room.
const MAX_SIZE: usize = 8_000_000;

struct Compiler<'a> {
    library: &'a Library,
    grammar: Grammar,
    size: usize,
    /// The parts being made. Meeting one again is a cycle.
    active: HashSet<Id>,
    definitions: HashMap<Id, usize>,
    elements: HashMap<Id, usize>,
    groups: HashMap<Id, Particle<Leaf>>,
    attribute_groups: HashMap<Id, Attributes>,
    /// By element, its declaration.
    declarations: Vec<Rc<Node>>,
    /// By model, its particle and where it is written. The grammar's own have no place.
    particles: Vec<(Particle<Leaf>, Option<Rc<Node>>)>,
}

pub(crate) fn compile(sources: Vec<XmlSource<'_>>) -> Result<Grammar> {
    let library = Library::read(sources)?;
    let mut compiler = Compiler {
        library: &library,
        grammar: Grammar::new(),
        size: 0,
        active: HashSet::default(),
        definitions: HashMap::default(),
        elements: HashMap::default(),
        groups: HashMap::default(),
        attribute_groups: HashMap::default(),
        declarations: Vec::new(),
        particles: first_models().map(|particle| (particle, None)).into(),
    };
    compiler.add_builtins();
    for ((sort, namespace, local), node) in &library.parts {
        let name = compiler.grammar.names.intern(namespace, local);
        match sort.as_str() {
            "type" => {
                _ = compiler
                    .definition(node)
                    .map(|definition| compiler.grammar.global_definitions.entry(name).or_insert(definition))?
            }
            "element" => {
                _ = compiler
                    .element(node)
                    .map(|element| compiler.grammar.global_elements.insert(name, element))?
            }
            "attribute" => {
                _ = compiler
                    .attribute(node)
                    .map(|attribute| compiler.grammar.global_attributes.insert(name, attribute))?
            }
            "group" => _ = compiler.group(node)?,
            "attributeGroup" => _ = compiler.attribute_group(node)?,
            _ => {}
        }
    }
    compiler.finish_elements()?;
    compiler.add_identities()?;
    Ok(Grammar { missing: library.missing.clone(), ..compiler.grammar })
}

impl Compiler<'_> {
    fn add_builtins(&mut self) {
        let Grammar { names, definitions, global_definitions, .. } = &mut self.grammar;
        global_definitions.insert(names.intern(XS, "anyType"), ANY_TYPE);
        for (name, base, simple) in BUILTINS.iter() {
            let base = Some((global_definitions[&names.intern(XS, base)], RESTRICTION));
            global_definitions.insert(names.intern(XS, name), definitions.len());
            definitions.push(Definition {
                is_simple: true,
                base,
                content: Content::Text(simple.clone()),
                ..Definition::default()
            });
        }
    }

    fn builtin(&self, local: &str) -> Option<usize> {
        self.grammar.global_definitions.get(&self.grammar.names.get(XS, local)?).copied()
    }

    fn charge(&mut self, node: &Node, size: usize) -> Result<()> {
        self.size += size;
        let message = || {
            format!(
                "the schema is too large: with its groups and base types written out, it has more than {MAX_SIZE} parts"
            )
        };
        if self.size <= MAX_SIZE { Ok(()) } else { Err(node.error(Problem::Unsupported(message()))) }
    }

    /// Makes a part that others may need, and that must not need itself.
    fn make<T>(&mut self, node: &Rc<Node>, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !self.active.insert(Rc::as_ptr(node)) {
            return Err(node.error(format!(
                "xs:{} `{}` is defined in terms of itself",
                node.tag,
                excerpt(node.get("name").unwrap_or_default())
            )));
        }
        crate::deep(|| work(self)).inspect(|_| _ = self.active.remove(&Rc::as_ptr(node)))
    }

    fn definition(&mut self, node: &Rc<Node>) -> Result<usize> {
        if let Some(&known) = self.definitions.get(&Rc::as_ptr(node)) {
            return Ok(known);
        }
        let definition = self.make(node, |this| {
            if node.tag == "simpleType" { this.simple_type(node) } else { this.complex_type(node) }
        })?;
        self.grammar.definitions.push(definition);
        self.definitions.insert(Rc::as_ptr(node), self.grammar.definitions.len() - 1);
        Ok(self.grammar.definitions.len() - 1)
    }

    fn named_definition(&mut self, node: &Rc<Node>, written: &str) -> Result<usize> {
        match node.resolve(written)? {
            (XS, local) if let Some(builtin) = self.builtin(local) => Ok(builtin),
            (XS, local)
                if file::is_among(
                    local,
                    "anyAtomicType dateTimeStamp dayTimeDuration yearMonthDuration error",
                ) =>
            {
                Err(node.error(Problem::Unsupported(format!(
                    "the type xs:{local} is XSD 1.1, and is not supported"
                ))))
            }
            _ => self.library.find(node, "type", written).and_then(|found| self.definition(&found)),
        }
    }

    /// The type that an attribute names, or else the one that is written inside.
    fn given_definition(&mut self, node: &Rc<Node>, attribute: &str) -> Result<Option<usize>> {
        match (node.get(attribute), node.only("simpleType complexType")?) {
            (Some(_), Some(inner)) => {
                Err(inner
                    .error(format!("xs:{} cannot have both `{attribute}` and a type of its own", node.tag)))
            }
            (Some(written), None) => self.named_definition(node, written).map(Some),
            (None, inner) => inner.map(|inner| self.definition(inner)).transpose(),
        }
    }

    /// The name that an element or an attribute declares.
    fn declared_name(&mut self, node: &Node) -> Result<Name> {
        let form = node.get_or_default("form", &format!("{}FormDefault", node.tag));
        let is_qualified =
            node.is_global || node.choose("form", form, &["unqualified", "qualified"])? == Some(1);
        match node.required("name")? {
            name if crate::simple::value::is_ncname(name) => {
                Ok(self.grammar.names.intern(if is_qualified { &node.context.namespace } else { "" }, name))
            }
            name => Err(node.error(format!("\"{}\" is not a name without a prefix", excerpt(name)))),
        }
    }
}

fn block(node: &Node) -> Result<u8> {
    let words = node.get_or_default("block", "blockDefault").unwrap_or_default().split_ascii_whitespace();
    { words }.try_fold(0, |ways, word| {
        let index =
            node.choose("block", Some(word), &["extension", "restriction", "substitution", "#all"])?;
        Ok(ways | [EXTENSION, RESTRICTION, SUBSTITUTION, u8::MAX][index.unwrap_or(0)])
    })
}

fn preset(node: &Node, simple: &Simple) -> Result<Option<Preset>> {
    let (text, is_fixed) = match (node.raw("default"), node.raw("fixed")) {
        (Some(_), Some(_)) => return Err(node.error("there cannot be both `default` and `fixed`".to_owned())),
        (Some(text), None) => (text, false),
        (None, Some(text)) => (text, true),
        (None, None) => return Ok(None),
    };
    let key = simple.key(text, &*node.prefixes).map_err(|why| {
        node.error(format!(
            "the {} value: {}",
            if is_fixed { "fixed" } else { "default" },
            why.describe(text)
        ))
    })?;
    Ok(Some(Preset { text: text.into(), key, is_fixed, prefixes: node.prefixes.clone() }))
}
