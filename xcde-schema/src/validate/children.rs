//! The children of an element, against its content model.

use foldhash::HashSet;
use xcde_core::TextPosition;

use super::frame::{Arrival, Frame};
use super::validator::Validator;
use crate::grammar::{Content, Grammar};
use crate::ids::ModelId;
use crate::model::{Leaf, Match, TooAmbiguous};
use crate::wording::alternatives;

impl<'a> Validator<'a, '_> {
    /// Steps the parent's model, and gives what the child matched. With `None`, the child cannot be checked.
    #[inline]
    pub(super) fn match_child(&mut self, child: &Arrival<'_>) -> Option<Match<'a>> {
        let grammar = self.grammar;
        let parent = self.frames.last_mut()?;
        parent.has_children = true;
        parent.keeps_text = false;
        if let Some(model) = parent.model_of_children()
            && !parent.has_wrong_child
        {
            let progress = parent.progress.get_or_insert_with(|| self.pools.take(grammar, model));
            match grammar[model].step(progress, child.name, self.scope.namespace(child.prefix)) {
                Ok(Some(found)) => return Some(found),
                Ok(None) => {}
                Err(TooAmbiguous) => {
                    self.reporter
                        .give_up(child.position, "the content model is too ambiguous to follow here".into());
                    return None;
                }
            }
        }
        self.match_out_of_step(child)
    }

    /// For the first child that does not fit, and all after it. They are still checked if the model knows
    /// them.
    #[cold]
    fn match_out_of_step(&mut self, child: &Arrival<'_>) -> Option<Match<'a>> {
        let grammar = self.grammar;
        let parent = self.frames.last_mut()?;
        let label = child.label(&self.scope);
        let usual = parent.usual_namespace(grammar);
        let model = parent.model_of_children();
        self.reporter.need(grammar, label.namespace);
        let known = model.and_then(|model| grammar[model].matches(child.name, label.namespace).next());
        if !parent.has_wrong_child {
            parent.has_wrong_child = true;
            let expected = match model {
                Some(model) => expectation(grammar, model, parent),
                None if parent.is_nil => "no content, since the parent is nil".into(),
                None if matches!(parent.definition.content, Content::Empty) => "no content".into(),
                None => "only text".into(),
            };
            self.reporter.violation(
                child.position,
                format!("expected {expected}, found {}", label.show_within(usual)),
            );
        } else if known.is_none() {
            let message = format!("{} is not allowed anywhere in its parent", label.show_within(usual));
            self.reporter.violation(child.position, message);
        }
        known.map(|(_, found)| found)
    }

    /// Checks that an element has had all the children that it needs.
    #[inline]
    pub(super) fn end_children(&mut self, frame: &mut Frame<'_>, position: TextPosition) {
        let Content::Elements { model, .. } = frame.definition.content else { return };
        if !frame.is_nil && !frame.has_wrong_child {
            let is_complete = match &frame.progress {
                Some(progress) => self.grammar[model].accepts(progress),
                None => self.grammar[model].is_nullable(),
            };
            if !is_complete {
                let expected = expectation(self.grammar, model, frame);
                self.reporter
                    .violation(position, format!("expected {expected}, found the end of the element"));
            }
        }
        if let Some(progress) = frame.progress.take() {
            self.pools.give_back(model, progress);
        }
    }
}

/// What could come next in an element.
#[cold]
fn expectation(grammar: &Grammar, model: ModelId, frame: &mut Frame<'_>) -> String {
    let model = &grammar[model];
    let usual = frame.usual_namespace(grammar);
    let progress = frame.progress.get_or_insert_with(|| model.start());
    let mut seen = HashSet::default();
    let mut expected = Vec::new();
    for leaf in model.expected(progress) {
        let shown = show_leaf(grammar, &model.leaves[leaf], usual);
        if seen.insert(shown.clone()) {
            expected.push(shown);
        }
    }
    if model.accepts(progress) {
        expected.push("the end of the parent".into());
    }
    alternatives(expected)
}

fn show_leaf(grammar: &Grammar, leaf: &Leaf, usual: &str) -> String {
    match leaf {
        Leaf::Element(element) => {
            let element = &grammar[*element];
            let name = grammar.names.label(element.name).show_within(usual);
            if element.is_abstract && !grammar.is_dtd() { format!("a stand-in for {name}") } else { name }
        }
        Leaf::Wildcard(wildcard) => format!("an element {}", wildcard.namespaces.show()),
    }
}
