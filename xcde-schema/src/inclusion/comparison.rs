//! One pass over two schemas. A [`Comparison`] has a queue of [`Pair`]s, a [`Position`] in it, and steps to pay for.

use foldhash::HashSet;

use super::breaks::BreakClass;
use super::children::Pairing;
use super::findings::Findings;
use super::keys::Keys;
use super::side::{Role, Side, Variant};
use super::strangers::Strangers;
use super::witness::{Step, Writer};
use super::words::{Child, Letter};
use crate::budget::Budget;
use crate::grammar::UNCHECKED;
use crate::ids::{DefinitionId, ModelId};
use crate::names::{Label, Process};

/// For the whole comparison. It is some seconds of work.
pub(super) const MAX_STEPS: u64 = 400_000_000;

/// The comparison ends, since it has the break that was wanted or has run out of steps.
pub(super) struct Stop;

pub(super) type Outcome = Result<(), Stop>;

/// An element that the old schema allows somewhere, and what the new one makes of it there.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub pairing: Pairing<'a>,
    /// `None` for a root.
    pub parent: Option<Position<'a>>,
}

/// One variant of one pair.
#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    /// An index in the pairs.
    pub pair: usize,
    pub step: Step<'a>,
}

/// Something of the old schema and something of the new, which need comparing only once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Topic {
    Roles { ours: Role, theirs: Role, may_be_field: bool },
    Attributes { ours: DefinitionId, theirs: DefinitionId },
    Children { ours: ModelId, theirs: ModelId },
    Texts { ours: DefinitionId, theirs: DefinitionId, may_be_field: bool },
}

pub(super) struct Comparison<'s, 'a, 'o> {
    pub old: &'s Side<'a>,
    pub new: &'s Side<'a>,
    pub strangers: &'a Strangers,
    pub keys: Keys<'a>,
    pub budget: &'s mut Budget,
    /// In the order found, so that the witness is a shallow one.
    pub pairs: Vec<Pair<'a>>,
    pub here: Position<'a>,
    pub findings: &'s mut Findings<'o>,
    /// The pair at hand is newly checked, and that has been reported. What is in it needs no more breaks.
    pub is_explained: bool,
    pub writer: Writer<'s, 'a>,
    seen: HashSet<Topic>,
}

impl<'s, 'a, 'o> Comparison<'s, 'a, 'o> {
    pub(super) fn new(
        old: &'s Side<'a>,
        new: &'s Side<'a>,
        strangers: &'a Strangers,
        budget: &'s mut Budget,
        findings: &'s mut Findings<'o>,
    ) -> Self {
        // Until the first root is reached, it is at an element without a name, whose path is `/`.
        let nameless = Child { leaf: 0, letter: Letter { label: Label::default(), role: Role::SKIPPED } };
        let step = Step { child: nameless, variant: Variant { xsi_type: None, definition: UNCHECKED } };
        Self {
            old,
            new,
            strangers,
            keys: Keys::new(new.grammar, old.uses_xsi_type),
            budget,
            pairs: Vec::new(),
            here: Position { pair: 0, step },
            findings,
            is_explained: false,
            writer: Writer::new(old, strangers),
            seen: HashSet::default(),
        }
    }

    /// Tells whether a topic comes up for the first time.
    fn is_first(&mut self, topic: Topic) -> bool {
        self.seen.insert(topic)
    }

    /// Does some work unless its topic has come up before. What was found for an unusual document, or waived for this element
    /// only, may matter for the next element that has the topic.
    pub(super) fn once(&mut self, topic: Topic, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.is_explained || !self.is_first(topic) {
            return Ok(());
        }
        let before = self.findings.waived_by_element;
        work(self)?;
        if self.findings.waived_by_element > before || self.is_explained {
            self.seen.remove(&topic);
        }
        Ok(())
    }

    /// Whether a wildcard let an element pass, and the new schema has a declaration for it.
    pub(super) fn is_newly_checked(&self, pairing: Pairing<'a>) -> bool {
        let was_free = matches!(pairing.child.letter.role, Role::Undeclared(Process::Lax | Process::Skip));
        was_free && matches!(pairing.theirs, Role::Declared(_))
    }

    pub(super) fn add_pair(&mut self, pairing: Pairing<'a>, parent: Option<Position<'a>>) {
        let Letter { label, role } = pairing.child.letter;
        let may_be_field = self.keys.element_fields.may_have(label);
        if self.is_first(Topic::Roles { ours: role, theirs: pairing.theirs, may_be_field }) {
            self.pairs.push(Pair { pairing, parent });
        }
    }

    /// Whether the element at hand may be a field of one of the new schema's identity constraints.
    pub(super) fn may_be_field_here(&self) -> bool {
        self.keys.element_fields.may_have(self.here.step.child.letter.label)
    }

    /// From the element at hand up to its root.
    pub(super) fn positions(&self) -> impl Iterator<Item = Position<'a>> {
        let here = Some(self.here).filter(|_| !self.pairs.is_empty());
        std::iter::successors(here, |position| self.pairs[position.pair].parent)
    }

    /// The elements from a root down to the one at hand.
    pub(super) fn way(&self) -> Vec<Step<'a>> {
        let mut way = Vec::from_iter(self.positions().map(|position| position.step));
        way.reverse();
        way
    }

    /// The way as text.
    pub(super) fn path(&self) -> String {
        self.way().iter().map(|step| format!("/{}", step.child.letter.label.local)).collect()
    }

    /// Ends the comparison if that was the last of its steps.
    pub(super) fn spend(&mut self, steps: usize) -> Outcome {
        self.budget.spend(steps as u64);
        if !self.budget.is_spent() {
            return Ok(());
        }
        let reason = format!("the comparison was given up after {MAX_STEPS} steps");
        let path = self.path();
        self.findings.doubt_all(BreakClass::Unchecked, path, reason);
        Err(Stop)
    }
}
