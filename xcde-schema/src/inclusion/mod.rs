//! Whether every document that is valid under one schema is valid under another.
//!
//! From the roots down, each element that the old schema (`side`) allows is paired with what the new one makes of
//! it, and the pair is compared once: `elements`, with `children`, `texts` and `keys`. A comparison either proves
//! its part or raises a suspicion. A suspicion becomes a no only when a `witness`, made from `words` and `samples`,
//! has been validated under both schemas. Otherwise the answer is left open.

mod children;
mod elements;
mod keys;
mod samples;
mod side;
mod texts;
mod witness;
mod words;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use foldhash::HashSet;
use xcde_core::{XmlOptions, XmlSource};

use crate::error::{Error, Result, excerpt};
use crate::grammar::Grammar;
use crate::names::{Process, XML, XS, XSI};
use crate::validate::{Violation, validate};
use keys::Keys;
use side::{Role, Side};
use witness::{Feature, Step, Writer};
use words::{Letter, Strangers};

/// For the whole comparison. It is some seconds of work.
const MAX_STEPS: u64 = 400_000_000;
/// Documents that are tried for one suspicion.
const ATTEMPTS: u64 = 100;

/// What the comparison takes a document to be. Start from `InclusionOptions::default()`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InclusionOptions {
    /// The local names that a root element can have. If there are none, it can be any global element.
    pub roots: Vec<String>,
    /// Assume that documents have `xsi:type` only on elements whose type is abstract. Otherwise renaming a type is
    /// a breaking change, since a document could name it.
    pub no_xsi_type: bool,
}

/// The answer to "is every document that is valid under the old schema valid under the new one?"
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inclusion {
    /// It is.
    Yes,
    /// It is not.
    #[non_exhaustive]
    No {
        /// The element at which the new schema refuses the witness.
        path: String,
        /// What the new schema expects there.
        reason: String,
        /// A document that is valid under the old schema and not under the new. Both have been checked.
        witness: String,
    },
    /// It was neither proved nor refuted.
    #[non_exhaustive]
    Undecided {
        /// The first element that was left open.
        path: String,
        /// Why.
        reason: String,
    },
}

/// `Err` is an answer that ends the comparison.
type Outcome = Result<(), Inclusion>;

#[derive(Clone, Copy)]
struct Pair<'a> {
    letter: Letter<'a>,
    leaf: usize,
    theirs: Role,
    /// The pair of its parent, and the step that was taken there.
    parent: Option<(usize, Step<'a>)>,
}

struct Comparison<'s, 'a> {
    old: &'s Side<'a>,
    new: &'s Side<'a>,
    strangers: &'a Strangers,
    keys: Keys<'a>,
    writer: Writer<'s, 'a>,
    steps: u64,
    /// In the order found, so that the witness is a shallow one.
    pairs: Vec<Pair<'a>>,
    here: (usize, Step<'a>),
    seen_roles: HashSet<(Role, Role, bool)>,
    seen_definitions: HashSet<(usize, usize)>,
    seen_models: HashSet<(usize, usize)>,
    seen_texts: HashSet<(usize, usize, bool)>,
    undecided: Option<Inclusion>,
}

fn strangers(grammars: [&Grammar; 2]) -> Strangers {
    let mut namespaces = BTreeSet::from([String::new()]);
    for grammar in grammars.into_iter().filter(|grammar| grammar.dtd.is_none()) {
        namespaces.extend(
            grammar
                .names
                .namespaces()
                .filter(|namespace| ![XS, XML, XSI].contains(namespace))
                .map(str::to_owned),
        );
        let wildcards =
            grammar.models.iter().flat_map(|model| model.wildcards()).map(|(_, wildcard)| wildcard);
        let wildcards =
            wildcards.chain(grammar.definitions.iter().filter_map(|definition| definition.wildcard.as_ref()));
        namespaces.extend(wildcards.flat_map(|wildcard| wildcard.namespaces.listed.iter().cloned()));
    }
    let unused = |stem: &str, is_used: &dyn Fn(&str) -> bool| {
        (0..)
            .map(|count| format!("{stem}{}", "_".repeat(count)))
            .find(|name| !is_used(name))
            .unwrap_or_default()
    };
    let other = unused("urn:example:other", &|name| namespaces.contains(name));
    let local = unused("other", &|local| {
        grammars.iter().any(|grammar| {
            grammar.names.namespaces().any(|namespace| grammar.names.get(namespace, local).is_some())
        })
    });
    Strangers { local, namespaces: namespaces.into_iter().chain([other]).collect() }
}

pub(crate) fn compare(old: &Grammar, new: &Grammar, options: &InclusionOptions) -> Result<Inclusion> {
    for missing in [&old.missing, &new.missing] {
        missing.0.keys().try_for_each(|namespace| missing.check(namespace))?;
    }
    let strangers = strangers([old, new]);
    let mut steps = MAX_STEPS;
    let mut ours = Side::new(old);
    let theirs = Side::new(new);
    if let Some(unknown) =
        options.roots.iter().find(|root| ours.globals.iter().all(|(label, _)| label.1 != *root))
    {
        return Err(Error::NoSuchRoot(excerpt(unknown)));
    }
    let open = |reason: String| Inclusion::Undecided { path: "/".into(), reason };
    let mut undecided = None;
    // A witness without `xsi:type` is the more telling, so that is looked for first.
    for uses_types in [false, true]
        .into_iter()
        .filter(|&uses_types| !uses_types || !options.no_xsi_type && old.dtd.is_none())
    {
        ours.uses_types = uses_types;
        if ours.find_costs(&mut steps).is_err() {
            return Ok(open("the old schema is too large to compare".into()));
        }
        match Comparison::run(&ours, &theirs, &strangers, &options.roots, &mut steps) {
            no @ Inclusion::No { .. } => return Ok(no),
            Inclusion::Yes => {}
            Inclusion::Undecided { path, mut reason } => {
                if uses_types {
                    reason += "; this concerns only documents that use xsi:type";
                }
                undecided.get_or_insert(Inclusion::Undecided { path, reason });
            }
        }
    }
    let lost =
        old.dtd.iter().flat_map(|dtd| &dtd.entities).find(|(name, meaning)| {
            new.dtd.as_ref().and_then(|dtd| dtd.entities.get(*name)) != Some(meaning)
        });
    Ok(match (undecided, lost) {
        (Some(undecided), _) => undecided,
        _ if old.dtd.is_some() != new.dtd.is_some() => open(
            "no witness was found, but a DTD and an XSD see namespaces differently, so that proves nothing"
                .into(),
        ),
        (_, Some((name, _))) => open(format!(
            "the entity `&{};` is removed or changed, which matters to a document that uses it",
            excerpt(name)
        )),
        _ => Inclusion::Yes,
    })
}

/// The first violation, if there is one.
fn first_violation(grammar: &Grammar, document: &str) -> Result<Option<Violation>> {
    let mut first = None;
    let source = XmlSource::reader(document.as_bytes(), "witness");
    validate(Some(grammar), source, &XmlOptions::default(), &mut |violation| {
        first = Some(violation);
        ControlFlow::Break(())
    })?;
    Ok(first)
}

impl<'s, 'a> Comparison<'s, 'a> {
    fn run(
        old: &'s Side<'a>,
        new: &'s Side<'a>,
        strangers: &'a Strangers,
        roots: &[String],
        steps: &mut u64,
    ) -> Inclusion {
        let mut this = Self {
            old,
            new,
            strangers,
            keys: Keys::new(new.grammar, old.uses_types),
            writer: Writer::new(old, strangers),
            steps: *steps,
            pairs: Vec::new(),
            here: (
                0,
                Step { letter: (("", ""), Role::Undeclared(Process::Skip)), leaf: 0, variant: (None, 0) },
            ),
            seen_roles: HashSet::default(),
            seen_definitions: HashSet::default(),
            seen_models: HashSet::default(),
            seen_texts: HashSet::default(),
            undecided: None,
        };
        // A root that no model mentions is likely a real one, so it goes first and makes the more natural witness.
        let inner = HashSet::from_iter(old.members.iter().flatten().flatten().map(|&(_, element)| element));
        let mut roots = Vec::from_iter(
            old.globals
                .iter()
                .filter(|(label, _)| roots.is_empty() || roots.iter().any(|root| root == label.1)),
        );
        roots.sort_by_key(|(_, element)| inner.contains(element));
        let mut done = 0;
        let outcome = roots.into_iter().try_for_each(|&(label, element)| {
            this.add(Pair {
                letter: (label, Role::Declared(element)),
                leaf: 0,
                theirs: new.under_wildcard(Process::Strict, label),
                parent: None,
            });
            while done < this.pairs.len() {
                this.compare(done)?;
                done += 1;
            }
            Ok(())
        });
        *steps = this.steps;
        outcome.err().or(this.undecided).unwrap_or(Inclusion::Yes)
    }

    fn add(&mut self, pair: Pair<'a>) {
        if self.seen_roles.insert((pair.letter.1, pair.theirs, self.keys.may_be_field(pair.letter.0, false)))
        {
            self.pairs.push(pair);
        }
    }

    fn way(&self) -> Vec<Step<'a>> {
        let mut way = Vec::from_iter(
            std::iter::successors(Some(self.here), |&(pair, _)| self.pairs[pair].parent)
                .map(|(_, step)| step),
        );
        way.reverse();
        way
    }

    fn doubt(&mut self, reason: String) {
        if self.undecided.is_none() {
            self.undecided = Some(Inclusion::Undecided {
                path: self.way().iter().map(|step| format!("/{}", step.letter.0.1)).collect(),
                reason,
            });
        }
    }

    fn spend(&mut self, steps: usize) -> Outcome {
        self.steps = self.steps.saturating_sub(steps as u64);
        if self.steps == 0 {
            self.doubt(format!("the comparison was given up after {MAX_STEPS} steps"));
        }
        self.undecided.take_if(|_| self.steps == 0).map_or(Ok(()), Err)
    }

    /// Tries to turn a suspicion about the element at hand into a witness.
    fn suspect(&mut self, feature: Feature<'a>, suspicion: &str) -> Outcome {
        let way = self.way();
        let mut obstacle = None;
        for attempt in 0..ATTEMPTS {
            let Some(witness) = self.writer.write(&way, &feature, attempt) else {
                self.spend(1_000_000)?;
                if attempt == 0 {
                    break;
                }
                continue;
            };
            let under_old = first_violation(self.old.grammar, &witness);
            if let Ok(None) = under_old
                && let Ok(Some(Violation { diagnostic, element_path })) =
                    first_violation(self.new.grammar, &witness)
            {
                return Err(Inclusion::No { path: element_path, reason: diagnostic.message, witness });
            }
            if let Err(Error::Read(xcde_core::Error::Xml(fault))) = under_old {
                obstacle.get_or_insert(fault.message);
            }
            self.spend(10_000 + 4 * witness.len())?;
        }
        // A DTD can use a prefix that it gives no way to declare. The parser's advice does not apply here.
        let outcome = match obstacle.as_ref().and_then(|message| message.split(';').next()) {
            Some(cause) => format!("in the documents that would show it, {cause}"),
            None => format!(
                "no document of up to {} MiB was found that shows a difference",
                witness::MAX_SIZE >> 20
            ),
        };
        self.doubt(format!("{suspicion}; but {outcome}"));
        Ok(())
    }
}
