//! What the passes of a comparison have found so far, each thing once.

use foldhash::{HashMap, HashSet};

use super::answer::InclusionOptions;
use super::breaks::{Break, BreakClass, Differences};
use crate::ids::DefinitionId;

/// A change, whichever element it is met on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Change {
    pub class: BreakClass,
    /// Ours and theirs, if it is in a type that elements can share.
    pub types: Option<(DefinitionId, DefinitionId)>,
    /// Then only the attribute or the child, and otherwise its whole site.
    pub site: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum List {
    Breaks,
    Doubts,
    Waived,
}

pub(super) struct Findings<'o> {
    options: &'o InclusionOptions,
    differences: Differences,
    settled: HashSet<Change>,
    /// The place in its list of each entry that another may join.
    joinable: HashMap<(List, BreakClass, String), usize>,
    /// How often a waiver for one element has been used.
    pub waived_by_element: usize,
    /// A document that the new schema refused, but not for what it was written to show.
    pub stray: Option<Break>,
}

impl<'o> Findings<'o> {
    pub(super) fn new(options: &'o InclusionOptions) -> Self {
        Self {
            options,
            differences: Differences::default(),
            settled: HashSet::default(),
            joinable: HashMap::default(),
            waived_by_element: 0,
            stray: None,
        }
    }

    /// Whether one break must be told from another. If not, any refusal is the answer.
    pub(super) fn is_thorough(&self) -> bool {
        self.options.all || !self.options.waivers.is_empty()
    }

    pub(super) fn is_complete(&self) -> bool {
        !self.options.all && !self.differences.breaks.is_empty()
    }

    pub(super) fn is_settled(&self, change: &Change) -> bool {
        self.settled.contains(change)
    }

    pub(super) fn is_waived(&self, class: BreakClass, site: &str) -> bool {
        self.options.waivers.iter().any(|waiver| waiver.covers(class, site))
    }

    /// It has one site.
    pub(super) fn add(&mut self, found: Break, change: Option<Change>) {
        let site = found.sites.first().cloned().unwrap_or_default();
        let mut waivers =
            self.options.waivers.iter().filter(|waiver| waiver.covers(found.class, &site)).peekable();
        let list = if waivers.peek().is_some() {
            List::Waived
        } else if found.witness.is_some() {
            List::Breaks
        } else {
            List::Doubts
        };
        if list == List::Waived && waivers.all(|waiver| waiver.names_element()) {
            // Another element may have the same type, and no waiver.
            self.waived_by_element += 1;
        } else if list != List::Doubts {
            self.settled.extend(change);
        }

        let entries = match list {
            List::Breaks => &mut self.differences.breaks,
            List::Doubts => &mut self.differences.doubts,
            List::Waived => &mut self.differences.waived,
        };
        let place =
            *self.joinable.entry((list, found.class, shared_part(&found, &site))).or_insert(entries.len());
        match entries.get_mut(place) {
            Some(entry) if entry.sites.contains(&site) => {}
            Some(entry) => entry.sites.push(site),
            None => entries.push(found),
        }
    }

    /// For what is of no one element.
    pub(super) fn doubt_all(&mut self, class: BreakClass, path: String, reason: String) {
        self.add(
            Break { class, sites: vec!["*".into()], path, reason, old: None, new: None, witness: None },
            None,
        );
    }

    /// The doubts so far, for a pass to say what they have in common.
    pub(super) fn doubts(&mut self) -> &mut [Break] {
        &mut self.differences.doubts
    }

    pub(super) fn finish(self) -> Differences {
        let Self { mut differences, stray, .. } = self;
        // Nothing that was found explains its refusal, so it is a break all the same.
        if differences.breaks.is_empty() && differences.waived.is_empty() {
            differences.breaks.extend(stray);
        }
        let breaks = &differences.breaks;
        differences.doubts.retain(|doubt| {
            !breaks.iter().any(|found| found.class == doubt.class && found.sites == doubt.sites)
        });
        differences
    }
}

/// What the sites of one change have in common. A DTD repeats an attribute or a child for every element that has it.
fn shared_part(found: &Break, site: &str) -> String {
    match (found.class, site.split_once('/')) {
        (
            BreakClass::AttributeRemoved | BreakClass::AttributeRequired | BreakClass::ChildRemoved,
            Some((_, part)),
        ) => part.into(),
        (BreakClass::FixedValue | BreakClass::Value, Some((_, part))) => format!("{part} {}", found.reason),
        (BreakClass::XsiType, _) => found.reason.clone(),
        _ => format!("{site} {:?}", found.old),
    }
}
