//! IDs and the references to them, for `id()` and the `id` and `id-inverse` axes.
//!
//! An attribute may have a [`Role`]. For each role, [`References`] works out when first asked which
//! attributes have it, and which elements have each ID in such an attribute.

use std::rc::Rc;

use foldhash::HashMap;

use super::node::{Link, Node, NodeKind};
use super::options::XPathOptions;
use super::tree::Tree;
use super::value::{is_space, space_separated};
use crate::console;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::search::KeyUnion;
use crate::text::matcher::KeyRange;
use crate::units::{Point, Rank};

/// Whether an attribute is an ID or refers to some.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Id,
    Reference,
}

impl Role {
    fn opposite(self) -> Self {
        match self {
            Self::Id => Self::Reference,
            Self::Reference => Self::Id,
        }
    }

    /// The attribute types of a DTD that give it.
    fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Id => &["ID"],
            Self::Reference => &["IDREF", "IDREFS"],
        }
    }
}

/// How an ID is written in a value.
#[derive(Clone, Copy)]
pub(super) enum IdSyntax {
    Plain,
    /// It may have a `#` before it, as in TEI.
    Pointer,
}

impl IdSyntax {
    fn id_in(self, token: &str) -> &str {
        match self {
            Self::Plain => token,
            Self::Pointer => token.strip_prefix('#').unwrap_or(token),
        }
    }
}

/// The elements on which an attribute has its role.
enum Bearers {
    All,
    Named(Vec<String>),
}

impl Bearers {
    fn include(&self, element: &str) -> bool {
        match self {
            Self::All => true,
            Self::Named(names) => names.iter().any(|name| name == element),
        }
    }
}

/// The attributes that have one role, by name.
type Declared = HashMap<String, Bearers>;

/// By ID, the elements that have it in an attribute of one role, in order.
type Owners = HashMap<String, Vec<Node>>;

pub(super) struct References<'a> {
    options: &'a XPathOptions,
    declared: HashMap<Role, Rc<Declared>>,
    owners: HashMap<Role, Rc<Owners>>,
}

impl<'a> References<'a> {
    pub(super) fn new(options: &'a XPathOptions) -> Self {
        Self { options, declared: HashMap::default(), owners: HashMap::default() }
    }

    /// How the references in an attribute of this name are written.
    pub(super) fn syntax_of(&self, attribute: &str) -> IdSyntax {
        let is_given = self.options.reference_attributes.iter().any(|given| given == attribute);
        if is_given { IdSyntax::Pointer } else { IdSyntax::Plain }
    }

    /// The elements with the IDs in a text, in the order of the text.
    pub(super) fn identified(
        &mut self,
        tree: &mut Tree<'_>,
        text: &str,
        syntax: IdSyntax,
    ) -> Result<Vec<Node>> {
        let owners = self.owners(tree, Role::Id)?;
        let mut found = Vec::new();
        for token in text.split(is_space) {
            if let Some(elements) = owners.get(syntax.id_in(token)) {
                found.extend_from_slice(elements);
            }
        }
        Ok(found)
    }

    /// From the attributes of a set that have a role, to the elements that have their IDs in the opposite
    /// role.
    pub(super) fn follow(&mut self, tree: &mut Tree<'_>, from: &[Node], role: Role) -> Result<Vec<Link>> {
        let owners = self.owners(tree, role.opposite())?;
        let parents = tree.parents(from)?;
        let mut links = Vec::new();
        for (source, (node, parent)) in from.iter().zip(parents).enumerate() {
            if node.kind == NodeKind::Attribute
                && let Some(element) = parent
            {
                for id in self.ids_in(tree, role, node.rank, &element)? {
                    let targets = owners.get(&id).into_iter().flatten();
                    links.extend(targets.map(|&target| Link { source, target }));
                }
            }
        }
        Ok(links)
    }

    fn declared(&mut self, tree: &Tree<'_>, role: Role) -> Result<Rc<Declared>> {
        if let Some(known) = self.declared.get(&role) {
            return Ok(known.clone());
        }
        let given = match role {
            Role::Id => &self.options.id_attributes,
            Role::Reference => &self.options.reference_attributes,
        };
        let mut declared: Declared = given.iter().map(|name| (name.clone(), Bearers::All)).collect();
        if role == Role::Id {
            declared.insert("xml:id".into(), Bearers::All);
        }
        for typed in tree.document.attribute_types()? {
            if !role.keywords().contains(&typed.keyword.as_str()) {
                continue;
            }
            match declared.entry(typed.attribute).or_insert(Bearers::Named(Vec::new())) {
                Bearers::All => {}
                Bearers::Named(elements) => elements.push(typed.element),
            }
        }
        let declared = Rc::new(declared);
        self.declared.insert(role, declared.clone());
        Ok(declared)
    }

    /// The IDs in the attribute token of some rank, if it has this role on its element.
    fn ids_in(&mut self, tree: &mut Tree<'_>, role: Role, rank: u32, element: &Node) -> Result<Vec<String>> {
        let declared = self.declared(tree, role)?;
        let element_name = tree.walker.reader.token(Rank(element.rank))?.to_owned();
        let (name, value) = tree.attribute(rank)?;
        if !declared.get(name).is_some_and(|bearers| bearers.include(&element_name)) {
            return Ok(Vec::new());
        }
        let syntax = match role {
            Role::Id => IdSyntax::Plain,
            Role::Reference => self.syntax_of(name),
        };
        Ok(space_separated(value).map(|token| syntax.id_in(token).to_owned()).collect())
    }

    fn owners(&mut self, tree: &mut Tree<'_>, role: Role) -> Result<Rc<Owners>> {
        if let Some(known) = self.owners.get(&role) {
            return Ok(known.clone());
        }
        let occurrences = self.occurrences(tree, role)?;
        let elements = tree.elements_at(occurrences.iter().map(|&(start, _)| start))?;
        let mut owners = Owners::default();
        for (start, rank) in occurrences {
            let index = elements.partition_point(|element| element.start < start);
            let Some(element) = elements.get(index) else { continue };
            for id in self.ids_in(tree, role, rank, element)? {
                let earlier = owners.entry(id).or_default();
                // Of two elements with one ID, only the first has it.
                if role == Role::Reference || earlier.is_empty() {
                    earlier.push(*element);
                }
            }
        }
        let owners = Rc::new(owners);
        self.owners.insert(role, owners.clone());
        Ok(owners)
    }

    /// Each attribute whose name may have a role, as its element's start and its token's rank, in order.
    fn occurrences(&mut self, tree: &Tree<'_>, role: Role) -> Result<Vec<(Point, u32)>> {
        let document = tree.document;
        let mut occurrences = Vec::new();
        for name in self.declared(tree, role)?.keys() {
            for rank in
                console::find(document, Kind::Attribute, &KeyRange::of_attribute(name, None), |_| true)?
            {
                let starts = KeyUnion::new(document, &[rank])?.keys_in(tree.root.extent())?;
                occurrences.extend(starts.into_iter().map(|start| (start, rank)));
            }
        }
        occurrences.sort_unstable();
        Ok(occurrences)
    }
}
