//! An [`AttributeSet`] is what a type or a group says of attributes, and how that combines with what others
//! say.

use foldhash::HashSet;

use crate::grammar::{Attribute, Definition, Ways};
use crate::names::{Name, Namespaces, Wildcard};

/// It has nothing from any base type.
#[derive(Clone, Default)]
pub(super) struct AttributeSet {
    pub uses: Vec<Attribute>,
    pub prohibited: HashSet<Name>,
    pub wildcard: Option<Wildcard>,
}

impl AttributeSet {
    pub(super) fn add_group(&mut self, group: Self) {
        self.uses.extend(group.uses);
        self.join_wildcard(group.wildcard.as_ref(), Namespaces::intersection);
    }

    /// Of two with one name, the first stays.
    pub(super) fn remove_repeats(&mut self) {
        let mut seen = HashSet::default();
        self.uses.retain(|attribute| seen.insert(attribute.name));
    }

    /// Gives a definition these, and what it inherits. Its own come first, and so win.
    pub(super) fn apply(mut self, definition: &mut Definition, base: &Definition, way: Ways) {
        if way == Ways::EXTENSION {
            self.uses.extend_from_slice(&base.attributes);
            self.join_wildcard(base.wildcard.as_ref(), Namespaces::union);
        } else {
            let inherited =
                base.attributes.iter().filter(|attribute| !self.prohibited.contains(&attribute.name));
            self.uses.extend(inherited.cloned());
        }
        definition.set_attributes(self.uses);
        definition.wildcard = self.wildcard;
    }

    /// The first wildcard's way of processing is kept.
    fn join_wildcard(&mut self, other: Option<&Wildcard>, join: fn(&Namespaces, &Namespaces) -> Namespaces) {
        let Some(other) = other else { return };
        match &mut self.wildcard {
            Some(own) => own.namespaces = join(&own.namespaces, &other.namespaces),
            None => self.wildcard = Some(other.clone()),
        }
    }
}
