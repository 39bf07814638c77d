//! `xs:simpleType`: a restriction, a list or a union.

use std::sync::Arc;

use super::compiler::Compiler;
use super::definitions::needs_simple_type;
use super::node::Node;
use super::tag::{ATTRIBUTES, MODELS, Tag};
use crate::error::{Problem, Result};
use crate::grammar::Definition;
use crate::ids::DefinitionId;
use crate::simple::{Facet, Simple, Variety};

/// Of lists and unions inside each other, since checking a value recurses through them.
const MAX_DEPTH: usize = 16;
/// At all depths together, since checking a value may try each.
const MAX_MEMBERS: usize = 2000;

fn depth(simple: &Simple) -> usize {
    1 + simple.parts().iter().map(|part| depth(part)).max().unwrap_or(0)
}

/// Itself, and its parts at all depths.
fn size(simple: &Simple) -> usize {
    1 + simple.parts().iter().map(|part| size(part)).sum::<usize>()
}

fn has_list(simple: &Simple) -> bool {
    matches!(simple.variety, Variety::List(_)) || simple.parts().iter().any(|part| has_list(part))
}

impl<'a> Compiler<'a> {
    pub(super) fn simple_type(&mut self, node: &'a Node) -> Result<Definition> {
        let Some(body) = node.only(&[Tag::Restriction, Tag::List, Tag::Union])? else {
            return Err(node.error("xs:simpleType needs a restriction, a list or a union"));
        };
        let mut base = self.any_simple_type();
        let mut members = Vec::new();
        let simple = if body.tag == Tag::Restriction {
            body.forbid(&[MODELS, ATTRIBUTES].concat())?;
            base = self.required_definition(body, "base")?;
            let base = self.simple_of(body, base)?;
            self.restrict(body, &base)?
        } else if body.tag == Tag::List {
            self.list(body)?
        } else {
            members = self.union_members(body)?;
            let simples =
                members.iter().map(|&member| self.simple_of(body, member)).collect::<Result<_>>()?;
            Simple::new(Variety::Union(simples), "union")
        };
        let size = size(&simple);
        if depth(&simple) > MAX_DEPTH || size > MAX_MEMBERS {
            let message = format!(
                "unions are nested more than {MAX_DEPTH} deep, or have more than {MAX_MEMBERS} members in all"
            );
            return Err(body.error(Problem::Unsupported(message)));
        }
        self.charge(body, size + simple.patterns.len())?;
        Ok(Definition { members, ..Definition::simple(Arc::new(simple), base) })
    }

    fn required_definition(&mut self, node: &'a Node, attribute: &str) -> Result<DefinitionId> {
        self.given_definition(node, attribute)?.ok_or_else(|| needs_simple_type(node))
    }

    fn list(&mut self, node: &'a Node) -> Result<Simple> {
        let item = self.required_definition(node, "itemType")?;
        let item = self.simple_of(node, item)?;
        if has_list(&item) {
            return Err(node.error("the items of a list cannot be lists"));
        }
        Ok(Simple::new(Variety::List(item), "list"))
    }

    fn union_members(&mut self, node: &'a Node) -> Result<Vec<DefinitionId>> {
        let mut members = Vec::new();
        for written in node.get("memberTypes").unwrap_or_default().split_ascii_whitespace() {
            members.push(self.named_definition(node, written)?);
        }
        for inner in &node.children {
            members.push(self.definition(inner)?);
        }
        if members.is_empty() {
            return Err(node.error("a union needs members"));
        }
        Ok(members)
    }

    pub(super) fn restrict(&mut self, restriction: &Node, base: &Simple) -> Result<Simple> {
        let mut nodes = Vec::new();
        let mut facets = Vec::new();
        for (node, kind) in restriction.facets() {
            node.required("value")?;
            let value = node.attributes.raw("value").unwrap_or_default();
            nodes.push(node);
            facets.push(Facet { kind, value, prefixes: &*node.prefixes });
        }
        let derived = base.restrict(&facets).map_err(|bad| nodes[bad.index].error(bad.problem))?;
        let new_patterns = &derived.patterns[base.patterns.len()..];
        self.charge(restriction, new_patterns.iter().map(|pattern| pattern.size()).sum())?;
        Ok(derived)
    }
}
