//! Comparisons, by section 3.4 of the standard. When one side is a set of nodes, the other becomes a
//! [`Probe`], so that comparing two sets reads each once.

use std::rc::Rc;

use foldhash::HashSet;

use super::ast::PartId;
use super::evaluator::{Context, Evaluator};
use super::node::{Node, keep, narrowed};
use super::operator::Comparison;
use super::probe::Probe;
use super::value::Value;
use crate::budget;
use crate::error::Result;

/// Fewer nodes than this are read without asking the dictionary which can have a value.
const MANY_VALUES: usize = 64;

impl Evaluator<'_> {
    pub(super) fn compare(
        &mut self,
        how: Comparison,
        left: PartId,
        right: PartId,
        context: Context,
    ) -> Result<bool> {
        let left_value = self.evaluate(left, context)?;
        let right_value = self.evaluate(right, context)?;
        if !can_be_probe(&left_value) || !can_be_probe(&right_value) {
            return self.compare_pairs(how, left_value, right_value);
        }
        // Of two sets, a constant one had better be the probe, which is then made only once.
        let probes_with_left = !left_value.is_nodes() || self.parts[left].is_constant();
        if probes_with_left && let Value::Nodes(set) = &right_value {
            return self.compare_nodes(set, how.mirrored(), left, left_value);
        }
        if let Value::Nodes(set) = &left_value {
            return self.compare_nodes(set, how, right, right_value);
        }
        self.compare_pairs(how, left_value, right_value)
    }

    /// Whether it holds for any item of one and any of the other.
    fn compare_pairs(&mut self, how: Comparison, left: Value, right: Value) -> Result<bool> {
        if left.len() == 1 && right.len() == 1 && !left.is_nodes() && !right.is_nodes() {
            return self.compare_atoms(how, left, right);
        }
        let others = self.atoms(right)?;
        for atom in self.atoms(left)? {
            budget::spend(others.len())?;
            for other in &others {
                if self.compare_atoms(how, atom.clone(), other.clone())? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Compares a set, on the left, with the part `other`, which has been evaluated.
    fn compare_nodes(&mut self, set: &[Node], how: Comparison, other: PartId, value: Value) -> Result<bool> {
        if let Value::Boolean(flag) = value {
            return Ok(compare_booleans(how, !set.is_empty(), flag));
        }
        let probe = if self.parts[other].is_constant() {
            self.constant_probe(how, other)?
        } else {
            Rc::new(self.probe(how, value)?)
        };
        Ok(self.probe_each(&probe, set)?.contains(&true))
    }

    /// Neither value is a set of nodes.
    fn compare_atoms(&mut self, how: Comparison, left: Value, right: Value) -> Result<bool> {
        if how.is_equality() {
            if matches!(left, Value::Boolean(_)) || matches!(right, Value::Boolean(_)) {
                return Ok(compare_booleans(how, left.boolean(), right.boolean()));
            }
            if let (Value::Text(left), Value::Text(right)) = (&left, &right) {
                return Ok(if how == Comparison::Equal { left == right } else { left != right });
            }
        }
        Ok(how.holds(self.number(left)?, self.number(right)?))
    }

    /// The probe for a part that does not depend on the context.
    pub(super) fn constant_probe(&mut self, how: Comparison, id: PartId) -> Result<Rc<Probe>> {
        if let Some(known) = self.memo.probes.get(&id) {
            return Ok(known.clone());
        }
        let value = self.evaluate(id, self.root_context())?;
        let probe = Rc::new(self.probe(how, value)?);
        self.memo.probes.insert(id, probe.clone());
        Ok(probe)
    }

    fn probe(&mut self, how: Comparison, value: Value) -> Result<Probe> {
        Ok(match value {
            Value::Nodes(set) => Probe::of_strings(how, self.distinct_values(&set)?),
            Value::Sequence(atoms) => {
                let strings = atoms.iter().map(|atom| Ok(self.text(atom.clone())?.to_string()));
                Probe::of_strings(how, strings.collect::<Result<_>>()?)
            }
            Value::Text(text) => Probe::of_string(how, &text),
            Value::Number(_) | Value::Boolean(_) => Probe::Number(how, self.number(value)?),
        })
    }

    fn distinct_values(&mut self, set: &[Node]) -> Result<HashSet<String>> {
        let mut strings = HashSet::default();
        let mut bytes = self.live_bytes + self.kept_bytes;
        // Nested elements repeat their text, so the strings can far outweigh the document. The visitor cannot
        // fail, so it stops collecting at the limit, and the error is raised afterwards.
        self.each_value(set, usize::MAX, |_, text| {
            if budget::afford(bytes).is_ok() && strings.insert(text.to_owned()) {
                bytes += size_of::<String>() + text.len();
            }
        })?;
        budget::afford(bytes)?;
        Ok(strings)
    }

    /// Whether a probe accepts the string-value of each node of a set.
    pub(super) fn probe_each(&mut self, probe: &Probe, set: &[Node]) -> Result<Vec<bool>> {
        if let Some(value) = probe.only_value().filter(|_| set.len() >= MANY_VALUES)
            && let Some(mask) = self.may_hold(set, value)?
        {
            let verdicts = self.read_and_probe(probe, &keep(set.to_vec(), &mask))?;
            return Ok(narrowed(mask, verdicts));
        }
        self.read_and_probe(probe, set)
    }

    fn read_and_probe(&mut self, probe: &Probe, set: &[Node]) -> Result<Vec<bool>> {
        let mut mask = vec![probe.accepts_longer(); set.len()];
        self.each_value(set, probe.longest(), |index, value| mask[index] = probe.accepts(value))?;
        Ok(mask)
    }
}

/// A sequence can, if it has only strings.
fn can_be_probe(value: &Value) -> bool {
    let Value::Sequence(atoms) = value else { return true };
    atoms.iter().all(|atom| matches!(atom, Value::Text(_)))
}

/// False is less than true.
fn compare_booleans(how: Comparison, left: bool, right: bool) -> bool {
    how.holds(f64::from(left), f64::from(right))
}
