//! The children of an element, against its content model.

use foldhash::HashSet;
use xcde_core::TextPosition;

use super::frame::{Arrival, Frame};
use super::naming::{put_likeliest_first, show, wrong_namespace};
use super::report::About;
use super::validator::Validator;
use crate::grammar::{Content, Grammar};
use crate::ids::ModelId;
use crate::model::{Leaf, Match, TooAmbiguous};
use crate::names::Scope;
use crate::wording::alternatives;

const NOT_ALLOWED: &str = "is not allowed in";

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
        let model = parent.model_of_children();
        self.reporter.need(grammar, label.namespace);
        let known = model.and_then(|model| grammar[model].matches(child.name, label.namespace).next());
        let found = child.show();
        let is_first = !std::mem::replace(&mut parent.has_wrong_child, true);
        if known.is_none()
            && let Some(model) = model
            && let Some(message) = wrong_namespace(
                label,
                &found,
                grammar[model].by_name.keys().map(|&name| grammar.names.label(name)),
            )
        {
            self.reporter.misfit(child.position, message, "has the wrong namespace in");
        } else if is_first {
            let expected = match model {
                Some(model) => expectation(grammar, model, parent, &self.scope, child.local),
                None if parent.is_nil => "no content, since the parent is nil".into(),
                None if matches!(parent.definition.content, Content::Empty) => "no content".into(),
                None => "only text".into(),
            };
            let fault = if known.is_some() { "is out of place in" } else { NOT_ALLOWED };
            self.reporter.misfit(child.position, format!("expected {expected}, found {found}"), fault);
        } else if known.is_none() {
            self.reporter.misfit(
                child.position,
                format!("{found} is not allowed anywhere in its parent"),
                NOT_ALLOWED,
            );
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
                let expected = expectation(self.grammar, model, frame, &self.scope, "");
                self.reporter.violation(
                    About::End,
                    position,
                    format!("expected {expected}, found the end of the element"),
                );
            }
        }
        if let Some(progress) = frame.progress.take() {
            self.pools.give_back(model, progress);
        }
    }
}

/// What could come next in an element, where a child of the local name `found` came.
#[cold]
fn expectation(
    grammar: &Grammar,
    model: ModelId,
    frame: &mut Frame<'_>,
    scope: &Scope,
    found: &str,
) -> String {
    let model = &grammar[model];
    let progress = frame.progress.get_or_insert_with(|| model.start());
    let mut seen = HashSet::default();
    let mut expected = Vec::new();
    for leaf in model.expected(progress) {
        let (local, shown) = show_leaf(grammar, &model.leaves[leaf], scope);
        if seen.insert(shown.clone()) {
            expected.push((local, shown));
        }
    }
    if model.accepts(progress) {
        expected.push(("", "the end of the parent".into()));
    }
    if !found.is_empty() {
        put_likeliest_first(&mut expected, found, |(local, _)| local);
    }
    alternatives(expected.into_iter().map(|(_, shown)| shown))
}

/// With its local name, if it has one.
fn show_leaf<'a>(grammar: &'a Grammar, leaf: &Leaf, scope: &Scope) -> (&'a str, String) {
    match leaf {
        Leaf::Element(element) => {
            let element = &grammar[*element];
            let label = grammar.names.label(element.name);
            let name = show(label, scope);
            let needs_stand_in = element.is_abstract && !grammar.is_dtd();
            (label.local, if needs_stand_in { format!("a stand-in for {name}") } else { name })
        }
        Leaf::Wildcard(wildcard) => ("", format!("an element {}", wildcard.namespaces.show())),
    }
}
