//! One pass over two schemas. A [`Comparison`] has a queue of [`Pair`]s and a [`Position`] in it, and here it
//! deals with what comparing them gives: steps to pay for, doubts, and suspicions.

use std::ops::ControlFlow;

use foldhash::HashSet;
use xcde_core::{XmlOptions, XmlSource};

use super::answer::Inclusion;
use super::children::Pairing;
use super::keys::Keys;
use super::side::{Role, Side, Variant};
use super::strangers::Strangers;
use super::witness::{self, Feature, Step, Writer};
use super::words::{Child, Letter};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::grammar::{Grammar, UNCHECKED};
use crate::ids::{DefinitionId, ModelId};
use crate::names::Label;
use crate::validate::{Violation, validate};

/// For the whole comparison. It is some seconds of work.
pub(super) const MAX_STEPS: u64 = 400_000_000;
/// Documents that are tried for one suspicion.
const ATTEMPTS: u64 = 100;
/// A document that could not be written may have grown to its limit first.
const STEPS_PER_UNWRITTEN_WITNESS: usize = 1_000_000;
/// One that was written is charged a flat price and its length, for being read under both schemas.
const STEPS_PER_WITNESS: usize = 10_000;
const STEPS_PER_WITNESS_BYTE: usize = 4;

/// `Err` is an answer that ends the comparison.
pub(super) type Outcome = Result<(), Inclusion>;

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
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Topic {
    Roles { ours: Role, theirs: Role, may_be_field: bool },
    Attributes { ours: DefinitionId, theirs: DefinitionId },
    Children { ours: ModelId, theirs: ModelId },
    Texts { ours: DefinitionId, theirs: DefinitionId, may_be_field: bool },
}

pub(super) struct Comparison<'s, 'a> {
    pub old: &'s Side<'a>,
    pub new: &'s Side<'a>,
    pub strangers: &'a Strangers,
    pub keys: Keys<'a>,
    pub budget: &'s mut Budget,
    /// In the order found, so that the witness is a shallow one.
    pub pairs: Vec<Pair<'a>>,
    pub here: Position<'a>,
    /// The first doubt.
    pub undecided: Option<Inclusion>,
    writer: Writer<'s, 'a>,
    seen: HashSet<Topic>,
}

impl<'s, 'a> Comparison<'s, 'a> {
    pub(super) fn new(
        old: &'s Side<'a>,
        new: &'s Side<'a>,
        strangers: &'a Strangers,
        budget: &'s mut Budget,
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
            undecided: None,
            writer: Writer::new(old, strangers),
            seen: HashSet::default(),
        }
    }

    /// Tells whether a topic comes up for the first time.
    pub(super) fn is_first(&mut self, topic: Topic) -> bool {
        self.seen.insert(topic)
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

    /// The elements from a root down to the one at hand.
    fn way(&self) -> Vec<Step<'a>> {
        let upwards = std::iter::successors(Some(self.here), |position| self.pairs[position.pair].parent);
        let mut way = Vec::from_iter(upwards.map(|position| position.step));
        way.reverse();
        way
    }

    fn undecided_here(&self, reason: String) -> Inclusion {
        let path = self.way().iter().map(|step| format!("/{}", step.child.letter.label.local)).collect();
        Inclusion::Undecided { path, reason }
    }

    /// Rules out a yes. The comparison goes on, since it may still find a no.
    pub(super) fn doubt(&mut self, reason: String) {
        if self.undecided.is_none() {
            self.undecided = Some(self.undecided_here(reason));
        }
    }

    /// Ends the comparison if that was the last of its steps.
    pub(super) fn spend(&mut self, steps: usize) -> Outcome {
        self.budget.spend(steps as u64);
        if !self.budget.is_spent() {
            return Ok(());
        }
        Err(match self.undecided.take() {
            Some(earlier) => earlier,
            None => self.undecided_here(format!("the comparison was given up after {MAX_STEPS} steps")),
        })
    }

    /// Tries to turn a suspicion about the element at hand into a witness. If it cannot, that is a doubt.
    pub(super) fn suspect(&mut self, feature: Feature<'a>, suspicion: &str) -> Outcome {
        let way = self.way();
        // A DTD can use a prefix that it gives no way to declare, so that no witness is well-formed.
        let mut parser_message = None;
        for attempt in 0..ATTEMPTS {
            let Some(witness) = self.writer.write(&way, &feature, attempt) else {
                self.spend(STEPS_PER_UNWRITTEN_WITNESS)?;
                // The first attempt is the smallest, so if that fails they all will.
                if attempt == 0 {
                    break;
                }
                continue;
            };
            match first_violation(self.old.grammar, &witness) {
                Ok(None) => {
                    if let Ok(Some(violation)) = first_violation(self.new.grammar, &witness) {
                        let Violation { diagnostic, element_path } = violation;
                        return Err(Inclusion::No {
                            path: element_path,
                            reason: diagnostic.message,
                            witness,
                        });
                    }
                }
                Err(Error::Read(xcde_core::Error::Xml(fault))) => {
                    parser_message.get_or_insert(fault.message);
                }
                Ok(Some(_)) | Err(_) => {}
            }
            self.spend(STEPS_PER_WITNESS + STEPS_PER_WITNESS_BYTE * witness.len())?;
        }
        self.doubt(format!("{suspicion}; but {}", why_no_witness(parser_message.as_deref())));
        Ok(())
    }
}

fn why_no_witness(parser_message: Option<&str>) -> String {
    let Some(message) = parser_message else {
        return format!(
            "no document of up to {} MiB was found that shows a difference",
            witness::MAX_SIZE >> 20
        );
    };
    // What the parser says after the cause is meant for the author of a document.
    let cause = message.split(';').next().unwrap_or(message);
    format!("in the documents that would show it, {cause}")
}

fn first_violation(grammar: &Grammar, document: &str) -> Result<Option<Violation>> {
    let mut first = None;
    let source = XmlSource::reader(document.as_bytes(), "witness");
    validate(Some(grammar), source, &XmlOptions::default(), &mut |violation| {
        first = Some(violation);
        ControlFlow::Break(())
    })?;
    Ok(first)
}
