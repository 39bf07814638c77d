//! `xs:simpleType`.

use std::rc::Rc;
use std::sync::Arc;

use super::Compiler;
use super::file::Node;
use crate::error::{Problem, Result};
use crate::grammar::{Content, Definition, RESTRICTION};
use crate::simple::{FACETS, Facet, Simple, Variety};

/// Of lists and unions inside each other, so that checking a value has a bound.
const MAX_DEPTH: usize = 16;
const MAX_MEMBERS: usize = 2000;

/// Its depth, and its parts in all.
fn measure(simple: &Simple) -> (usize, usize) {
    simple
        .parts()
        .iter()
        .map(|part| measure(part))
        .fold((1, 1), |(depth, size), part| (depth.max(part.0 + 1), size + part.1))
}

fn has_list(simple: &Simple) -> bool {
    matches!(simple.variety, Variety::List(_)) || simple.parts().iter().any(|part| has_list(part))
}

impl Compiler<'_> {
    pub(super) fn simple_of(&self, node: &Node, definition: Option<usize>) -> Result<Arc<Simple>> {
        match definition.map(|definition| &self.grammar.definitions[definition]) {
            Some(Definition { is_simple: true, content: Content::Text(simple), .. }) => Ok(simple.clone()),
            _ => Err(node.error(format!("xs:{} needs a simple type here", node.tag))),
        }
    }

    pub(super) fn simple_type(&mut self, node: &Rc<Node>) -> Result<Definition> {
        let how = node
            .only("restriction list union")?
            .ok_or_else(|| node.error("xs:simpleType needs a restriction, a list or a union".to_owned()))?;
        let mut base = self.builtin("anySimpleType");
        let mut members = Vec::new();
        let simple = match how.tag.as_str() {
            "restriction" => {
                how.forbid("group all choice sequence attribute attributeGroup anyAttribute")?;
                base = self.given_definition(how, "base")?;
                self.simple_of(how, base).and_then(|base| self.restrict(how, &base))?
            }
            "list" => {
                match self.given_definition(how, "itemType").and_then(|item| self.simple_of(how, item))? {
                    item if has_list(&item) => {
                        return Err(how.error("the items of a list cannot be lists".to_owned()));
                    }
                    item => Simple::new(Variety::List(item), "list"),
                }
            }
            _ => {
                for written in how.get("memberTypes").unwrap_or_default().split_ascii_whitespace() {
                    members.push(self.named_definition(how, written)?);
                }
                for inner in &how.children {
                    members.push(self.definition(inner)?);
                }
                let simples = members
                    .iter()
                    .map(|&member| self.simple_of(how, Some(member)))
                    .collect::<Result<Vec<_>>>()?;
                if simples.is_empty() {
                    return Err(how.error("a union needs members".to_owned()));
                }
                Simple::new(Variety::Union(simples), "union")
            }
        };
        let (depth, size) = measure(&simple);
        if depth > MAX_DEPTH || size > MAX_MEMBERS {
            return Err(how.error(Problem::Unsupported(format!(
                "unions are nested more than {MAX_DEPTH} deep, or have more than {MAX_MEMBERS} members in all"
            ))));
        }
        self.charge(how, size + simple.patterns.len())?;
        Ok(Definition {
            is_simple: true,
            base: base.map(|base| (base, RESTRICTION)),
            members,
            content: Content::Text(Arc::new(simple)),
            ..Definition::default()
        })
    }

    pub(super) fn restrict(&mut self, restriction: &Node, base: &Simple) -> Result<Simple> {
        let nodes = Vec::from_iter(restriction.all(FACETS));
        let mut facets = Vec::new();
        for node in &nodes {
            node.required("value")?;
            facets.push(Facet {
                name: &node.tag,
                value: node.raw("value").unwrap_or_default(),
                prefixes: &*node.prefixes,
            });
        }
        let derived = base.restrict(&facets).map_err(|(index, problem)| nodes[index].error(problem))?;
        self.charge(
            restriction,
            derived.patterns[base.patterns.len()..].iter().map(|pattern| pattern.size()).sum(),
        )
        .map(|()| derived)
    }
}
