//! The [`Writer`] decides what each element of a witness has. An element on the way has the rest of it as a
//! [`Route`], and every element has a [`Setting`].

use std::rc::Rc;

use foldhash::HashMap;

use super::output::Output;
use super::values::Values;
use crate::grammar::{Content, Preset};
use crate::ids::ModelId;
use crate::inclusion::side::{Side, Variant};
use crate::inclusion::strangers::Strangers;
use crate::inclusion::words::{Child, Speaker, Wishes, Word};
use crate::names::{Label, XSI, declared_prefix};
use crate::simple::Simple;
use crate::stack::deep;

/// A witness is held in memory, and validated twice.
pub(in crate::inclusion) const MAX_SIZE: usize = 64 << 20;
/// Each takes at least the bytes of `<a/>`, so more cannot fit.
const MAX_ELEMENTS: usize = MAX_SIZE / "<a/>".len();
/// Optional parts are added while the document is smaller than this, so that it stays easy to read.
const ROOM_FOR_EXTRAS: usize = 16 << 10;
/// Nor are they added further than this below the way, so that a recursive type ends.
const DEPTH_OF_EXTRAS: usize = 4;
/// Of the two attempts before it, the first repeats each value and the second none.
const FIRST_RANDOM_ATTEMPT: u64 = 2;

const XSI_TYPE: Label<'static> = Label { namespace: XSI, local: "type" };
const XSI_NIL: Label<'static> = Label { namespace: XSI, local: "nil" };

/// One element on the way down.
#[derive(Clone, Copy)]
pub(in crate::inclusion) struct Step<'a> {
    pub child: Child<'a>,
    pub variant: Variant<'a>,
}

/// What is special about the last element of the way.
pub(in crate::inclusion) enum Feature<'a> {
    Nothing,
    /// It has an attribute with this value, or lacks it.
    Attribute {
        label: Label<'a>,
        value: Option<String>,
    },
    Text(String),
    Children(Word<'a>),
    /// It has `xsi:nil` with this value, and perhaps some text.
    Nil {
        value: &'static str,
        text: &'static str,
    },
    /// The fault, if there is one, lies in how values repeat or refer to each other.
    Values,
}

/// What is left of the way below an element that is on it.
#[derive(Clone, Copy)]
struct Route<'r, 'a> {
    below: &'r [Step<'a>],
    feature: &'r Feature<'a>,
}

/// What an element's ancestors decide for it.
#[derive(Clone, Copy, Default)]
struct Setting<'a> {
    default_namespace: &'a str,
    depth: usize,
    /// The levels from its nearest ancestor that is on the way, or 0 if it is on the way itself.
    depth_below_way: usize,
}

/// The feature of an element, given its route if it has one.
fn feature_of<'r, 'a>(route: Option<Route<'r, 'a>>) -> &'r Feature<'a> {
    match route {
        Some(Route { below: [], feature }) => feature,
        _ => &Feature::Nothing,
    }
}

/// Its methods give `None` if the document would be too large, or needs a value that could not be found.
pub(in crate::inclusion) struct Writer<'s, 'a> {
    side: &'s Side<'a>,
    strangers: &'a Strangers,
    speakers: HashMap<ModelId, Rc<Speaker<'s, 'a>>>,
    values: Values<'a>,
    output: Output<'a>,
    /// It is seeded by the attempt, so the same schemas always give the same witness.
    random: Option<fastrand::Rng>,
}

impl<'s, 'a> Writer<'s, 'a> {
    pub(in crate::inclusion) fn new(side: &'s Side<'a>, strangers: &'a Strangers) -> Self {
        let values = Values::new(side.grammar);
        Self {
            side,
            strangers,
            speakers: HashMap::default(),
            values,
            output: Output::default(),
            random: None,
        }
    }

    /// Attempts count from 0.
    pub(in crate::inclusion) fn write(
        &mut self,
        way: &[Step<'a>],
        feature: &Feature<'a>,
        attempt: u64,
    ) -> Option<String> {
        let (&root, below) = way.split_first()?;
        self.random = (attempt >= FIRST_RANDOM_ATTEMPT).then(|| fastrand::Rng::with_seed(attempt));
        self.values.start_document(attempt as usize);
        self.output = Output::new();
        self.element(root, Some(Route { below, feature }), Setting::default())?;
        Some(std::mem::take(&mut self.output).finish())
    }

    fn element(&mut self, step: Step<'a>, route: Option<Route<'_, 'a>>, setting: Setting<'a>) -> Option<()> {
        let feature = feature_of(route);
        let element =
            self.output.open(step.child.letter.label, step.variant.xsi_type, setting.default_namespace);
        let xsi_nil = self.xsi_nil(step, route, setting);
        self.attributes(step, feature, xsi_nil, setting)?;
        self.output.end_start_tag();
        if xsi_nil != Some("true") {
            self.text(step, feature)?;
            self.children(step, route, Setting { default_namespace: element.default_namespace, ..setting })?;
        } else if let Feature::Nil { text, .. } = feature {
            self.output.verbatim(text);
        }
        self.output.close(element);
        (self.output.len() <= MAX_SIZE).then_some(())
    }

    /// The value of an element's `xsi:nil`, if it is to have one.
    fn xsi_nil(
        &mut self,
        step: Step<'a>,
        route: Option<Route<'_, 'a>>,
        setting: Setting<'a>,
    ) -> Option<&'static str> {
        if let Feature::Nil { value, .. } = feature_of(route) {
            return Some(value);
        }
        let definition = step.variant.definition;
        let wants_content = route.is_some() || self.random_for_extras(setting).is_some();
        let is_nil = if wants_content {
            !self.side.has_content(definition)
        } else {
            self.side.is_smaller_nil(step.child.letter.role, definition)
        };
        is_nil.then_some("true")
    }

    fn attributes(
        &mut self,
        step: Step<'a>,
        feature: &Feature<'a>,
        xsi_nil: Option<&str>,
        setting: Setting<'a>,
    ) -> Option<()> {
        let mut chosen = Vec::new();
        if let Some(named) = step.variant.xsi_type {
            chosen.push((XSI_TYPE, self.output.qualify(named)));
        }
        if let Some(value) = xsi_nil {
            chosen.push((XSI_NIL, value.to_owned()));
        }
        for attribute in &self.side.grammar[step.variant.definition].attributes {
            let label = self.side.label(attribute.name);
            // Where there is room, an optional attribute comes three times in four.
            let is_extra = self.random_for_extras(setting).is_some_and(|random| random.u8(0..4) > 0);
            if matches!(feature, Feature::Attribute { label: special, .. } if *special == label) {
                continue;
            }
            // A DTD's default may be what makes a prefix well-formed.
            if let Some(preset) = &attribute.preset
                && declared_prefix(label.local).is_some()
            {
                chosen.push((label, preset.text.clone()));
            } else if attribute.is_required || is_extra {
                chosen.push((label, self.value(label, &attribute.simple, attribute.preset.as_ref())?));
            }
        }
        if let Feature::Attribute { label, value: Some(value) } = feature {
            chosen.push((*label, value.clone()));
        }
        for (label, value) in chosen {
            self.output.attribute(label, &value);
        }
        Some(())
    }

    fn text(&mut self, step: Step<'a>, feature: &Feature<'a>) -> Option<()> {
        let content = &self.side.grammar[step.variant.definition].content;
        if let Feature::Text(text) = feature {
            // Among elements it is white space, and a DTD allows no reference there.
            if content.is_element_only() {
                self.output.verbatim(text);
            } else {
                self.output.escaped(text);
            }
        } else if let Content::Text(simple) = content {
            let letter = step.child.letter;
            let preset = self.side.element(letter.role).and_then(|element| element.preset.as_ref());
            let value = self.value(letter.label, simple, preset)?;
            self.output.escaped(&value);
        }
        Some(())
    }

    /// `setting` is their parent's, with the default namespace that is in force inside it.
    fn children(
        &mut self,
        parent: Step<'a>,
        route: Option<Route<'_, 'a>>,
        setting: Setting<'a>,
    ) -> Option<()> {
        let word = self.word(parent, route, setting)?;
        let elements: f64 =
            word.iter().map(|run| self.side.role_cost(run.symbol.role) * run.count as f64).sum();
        if elements > MAX_ELEMENTS as f64 {
            return None;
        }
        let is_indented =
            !word.is_empty() && self.side.grammar[parent.variant.definition].content.is_element_only();
        let on_way = Setting { depth: setting.depth + 1, depth_below_way: 0, ..setting };
        let off_way = Setting { depth_below_way: setting.depth_below_way + 1, ..on_way };
        // The way goes on through the first child that has the letter of its next step.
        let mut onward = route.and_then(|Route { below, feature }| {
            let (&next, below) = below.split_first()?;
            Some((next, Route { below, feature }))
        });
        for run in word {
            let letter = run.symbol;
            let filler =
                Step { child: Child { leaf: 0, letter }, variant: self.side.preferred_variant(letter.role)? };
            for _ in 0..run.count {
                if is_indented {
                    self.output.new_line(on_way.depth);
                }
                match onward.take_if(|(next, _)| next.child.letter == letter) {
                    Some((next, route)) => deep(|| self.element(next, Some(route), on_way))?,
                    None => deep(|| self.element(filler, None, off_way))?,
                }
            }
        }
        if is_indented {
            self.output.new_line(setting.depth);
        }
        Some(())
    }

    /// The children that an element is to have.
    fn word(
        &mut self,
        parent: Step<'a>,
        route: Option<Route<'_, 'a>>,
        setting: Setting<'a>,
    ) -> Option<Word<'a>> {
        let element = self.side.element(parent.child.letter.role);
        let speaker = self.speaker(self.side.model(element, parent.variant.definition));
        match feature_of(route) {
            Feature::Children(word) => Some(word.clone()),
            Feature::Text(_) => speaker.word(Wishes::default()),
            _ => {
                let child = route.and_then(|route| route.below.first()).map(|next| next.child);
                speaker.word(Wishes { child, pumped: None, random: self.random_for_extras(setting) })
            }
        }
    }

    fn speaker(&mut self, model: ModelId) -> Rc<Speaker<'s, 'a>> {
        let make = || Rc::new(Speaker::new(self.side, model, self.strangers, std::iter::empty()));
        self.speakers.entry(model).or_insert_with(make).clone()
    }

    fn value(&mut self, owner: Label<'a>, simple: &Simple, preset: Option<&Preset>) -> Option<String> {
        self.values.next(owner, simple, preset, self.random.as_mut())
    }

    /// `None` if this attempt adds no optional parts, or has no room for them here.
    fn random_for_extras(&mut self, setting: Setting<'a>) -> Option<&mut fastrand::Rng> {
        let has_room = self.output.len() < ROOM_FOR_EXTRAS && setting.depth_below_way <= DEPTH_OF_EXTRAS;
        if has_room { self.random.as_mut() } else { None }
    }
}
