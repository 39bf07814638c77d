//! A compiled schema. A DTD and an XSD both become one, so there is one validator and one comparison.
//!
//! A [`Grammar`] holds its `parts` in lists, and is indexed by their ids. An [`Element`] has a
//! [`Definition`], whose [`Content`] may be a model, and it may have an [`Identity`] or several. [`Ways`] say
//! how one part is derived from another.

mod identity;
mod parts;
mod ways;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;
use std::sync::Arc;

use foldhash::HashMap;
use xcde_core::Diagnostic;

pub(crate) use identity::{Identity, IdentityKind, IdentityPath, NameTest};
pub(crate) use parts::{
    ANY_TYPE, Attribute, Content, Definition, Derivation, Element, NO_CHILDREN, Preset, UNCHECKED,
};
pub(crate) use ways::Ways;

use crate::error::{Error, Result};
use crate::ids::{DefinitionId, ElementId, IdentityId, ModelId};
use crate::model::{Leaf, Model, Particle, Term};
use crate::names::{Name, Names, Namespaces, Process, Wildcard};
use crate::place::Place;
use crate::types::UNBOUNDED;

#[derive(Debug, Default)]
pub(crate) struct Grammar {
    pub names: Names,
    pub elements: Vec<Element>,
    pub definitions: Vec<Definition>,
    pub models: Vec<Model>,
    pub identities: Vec<Identity>,
    pub global_elements: HashMap<Name, ElementId>,
    pub global_definitions: HashMap<Name, DefinitionId>,
    pub global_attributes: HashMap<Name, Attribute>,
    pub dtd: Option<DtdFacts>,
    pub missing: Missing,
    /// The target namespaces of the documents of an XSD.
    pub targets: BTreeSet<String>,
}

/// The namespaces whose import could not be read, and why. That is only an error once something needs them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Missing {
    causes: BTreeMap<String, Diagnostic>,
}

impl Missing {
    /// The first cause for a namespace is kept.
    pub(crate) fn add(&mut self, namespace: &str, cause: Diagnostic) {
        self.causes.entry(namespace.into()).or_insert(cause);
    }

    pub(crate) fn check(&self, namespace: &str) -> Result<()> {
        match self.causes.get(namespace) {
            Some(cause) => Err(Error::unsupported(cause.clone())),
            None => Ok(()),
        }
    }

    /// For what needs every namespace.
    pub(crate) fn check_all(&self) -> Result<()> {
        for namespace in self.causes.keys() {
            self.check(namespace)?;
        }
        Ok(())
    }
}

/// What only a DTD says. With these, names are taken as written and `xmlns` is an attribute like any other.
#[derive(Debug, Default)]
pub(crate) struct DtdFacts {
    pub root: Option<String>,
    pub is_standalone: bool,
    /// The general entities, by name.
    pub entities: BTreeMap<String, Entity>,
    pub unparsed_entities: BTreeSet<String>,
}

/// What a general entity is declared as.
#[derive(Debug)]
pub(crate) struct Entity {
    pub text: Option<String>,
    pub system_id: Option<String>,
    pub is_unparsed: bool,
    pub place: Place,
}

impl Entity {
    pub(crate) fn means_the_same(&self, other: &Self) -> bool {
        self.text == other.text && self.system_id == other.system_id && self.is_unparsed == other.is_unparsed
    }
}

/// Any number of any elements.
pub(crate) fn anything(process: Process) -> Particle<Leaf> {
    let wildcard = Wildcard { namespaces: Namespaces::ALL, process };
    Particle { min: 0, max: UNBOUNDED, term: Term::Leaf(Leaf::Wildcard(Arc::new(wildcard))) }
}

/// The particles of the models of [`ANY_TYPE`] and [`UNCHECKED`], and that of [`NO_CHILDREN`].
pub(crate) fn first_particles() -> [Particle<Leaf>; 3] {
    [anything(Process::Lax), anything(Process::Skip), Particle::empty()]
}

impl Grammar {
    /// It has only the definitions and models that every grammar starts with.
    pub(crate) fn new() -> Self {
        let mut grammar = Self::default();
        for particle in first_particles() {
            grammar.models.push(Model::new(&particle, &grammar.names, |_| Vec::new()));
        }
        for (index, process) in [Process::Lax, Process::Skip].into_iter().enumerate() {
            grammar.add_definition(Definition {
                wildcard: Some(Wildcard { namespaces: Namespaces::ALL, process }),
                content: Content::Elements { model: ModelId(index), is_mixed: true },
                ..Definition::default()
            });
        }
        grammar
    }

    pub(crate) fn add_element(&mut self, element: Element) -> ElementId {
        self.elements.push(element);
        ElementId(self.elements.len() - 1)
    }

    pub(crate) fn add_definition(&mut self, definition: Definition) -> DefinitionId {
        self.definitions.push(definition);
        DefinitionId(self.definitions.len() - 1)
    }

    pub(crate) fn element_mut(&mut self, id: ElementId) -> &mut Element {
        &mut self.elements[id.0]
    }

    #[inline]
    pub(crate) fn is_dtd(&self) -> bool {
        self.dtd.is_some()
    }

    /// The definition that a schema gives a name.
    pub(crate) fn named_definition(&self, namespace: &str, local: &str) -> Option<DefinitionId> {
        self.global_definitions.get(&self.names.get(namespace, local)?).copied()
    }

    /// How a definition is derived from itself and from each of its ancestors, the nearest first.
    pub(crate) fn ancestry(&self, definition: DefinitionId) -> impl Iterator<Item = Derivation> {
        let itself = Derivation { base: definition, ways: Ways::NONE };
        std::iter::successors(Some(itself), |so_far| {
            let next = self[so_far.base].derivation?;
            Some(Derivation { base: next.base, ways: so_far.ways | next.ways })
        })
    }

    /// Whether one definition is another or is derived from it, in ways that are not blocked.
    pub(crate) fn derives(&self, derived: DefinitionId, base: DefinitionId, blocked: Ways) -> bool {
        if self.ancestry(derived).any(|derivation| derivation.base == base && !derivation.ways.meets(blocked))
        {
            return true;
        }
        // A member of a union counts as a restriction of it.
        !blocked.meets(Ways::RESTRICTION)
            && self[base].members.iter().any(|&member| self.derives(derived, member, blocked))
    }

    /// Whether `xsi:type` may give an element this definition. With no declaration, any will do.
    pub(crate) fn allows_type(&self, element: Option<&Element>, definition: DefinitionId) -> bool {
        let Some(element) = element else { return true };
        let blocked = element.blocked | self[element.definition].blocked;
        self.derives(definition, element.definition, blocked)
    }
}

macro_rules! index_by {
    ($id:ty, $list:ident, $part:ty) => {
        impl Index<$id> for Grammar {
            type Output = $part;

            #[inline]
            fn index(&self, id: $id) -> &$part {
                &self.$list[id.0]
            }
        }
    };
}

index_by!(ElementId, elements, Element);
index_by!(DefinitionId, definitions, Definition);
index_by!(ModelId, models, Model);
index_by!(IdentityId, identities, Identity);
