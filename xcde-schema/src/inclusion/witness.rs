//! Writing a document of the old schema around one element that the new schema may refuse.
//!
//! The first attempt is as small as it can be. That can break the old schema's own IDs and keys, so later
//! attempts vary the values and add optional parts at random. The caller validates each.

use std::fmt::Write;
use std::rc::Rc;

use foldhash::HashMap;

use super::samples::{accepts, samples};
use super::side::{Label, Role, Side, Variant, label};
use super::words::{Letter, Speaker, Strangers, Wishes, Word};
use crate::grammar::{Attribute, Content, Preset};
use crate::names::{XML, XSI, declared_prefix};
use crate::simple::{Link, Simple};

pub(super) const MAX_SIZE: usize = 64 << 20;
/// Optional parts are added while the document is smaller than this, and not too far below the way.
const ROOM_FOR_EXTRAS: usize = 16 << 10;
const DEPTH_OF_EXTRAS: usize = 4;

/// One element on the way down.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub letter: Letter<'a>,
    /// The leaf of its parent's model that it matches.
    pub leaf: usize,
    pub variant: Variant<'a>,
}

/// What is special about the last element of the way.
#[derive(Clone)]
pub(super) enum Feature<'a> {
    Nothing,
    Attribute(Label<'a>, Option<String>),
    Text(String),
    Children(Word<'a>),
    /// `xsi:nil` with this value, and perhaps some text.
    Nil(&'static str, &'static str),
    /// The fault, if there is one, lies in how values repeat or refer to each other.
    Values,
}

pub(super) struct Writer<'s, 'a> {
    side: &'s Side<'a>,
    strangers: &'a Strangers,
    speakers: HashMap<usize, Rc<Speaker<'s, 'a>>>,
    samples: HashMap<*const Simple, Vec<String>>,
    out: String,
    random: Option<fastrand::Rng>,
    /// For each declaration, the number of its next value, and how far that moves on each time.
    counters: HashMap<(Label<'a>, *const Simple), (usize, usize)>,
    attempt: u64,
    ids: usize,
}

fn escape(text: &str, out: &mut String) {
    for c in text.chars() {
        match c {
            '&' => *out += "&amp;",
            '<' => *out += "&lt;",
            '>' => *out += "&gt;",
            '"' => *out += "&quot;",
            '\t' | '\n' | '\r' => _ = write!(out, "&#{};", u32::from(c)),
            c => out.push(c),
        }
    }
}

impl<'s, 'a> Writer<'s, 'a> {
    pub(super) fn new(side: &'s Side<'a>, strangers: &'a Strangers) -> Self {
        let (speakers, samples, counters) = Default::default();
        Self {
            side,
            strangers,
            speakers,
            samples,
            out: String::new(),
            random: None,
            counters,
            attempt: 0,
            ids: 0,
        }
    }

    /// `None` if it would be too large, or needs a value that could not be found.
    pub(super) fn write(&mut self, way: &[Step<'a>], feature: &Feature<'a>, attempt: u64) -> Option<String> {
        (self.attempt, self.ids, self.random) =
            (attempt, 0, (attempt > 1).then(|| fastrand::Rng::with_seed(attempt)));
        self.counters.clear();
        self.out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into();
        self.element(way[0], Some((&way[1..], feature)), "", (0, 0))?;
        Some(std::mem::take(&mut self.out) + "\n")
    }

    fn speaker(&mut self, model: usize) -> Rc<Speaker<'s, 'a>> {
        self.speakers
            .entry(model)
            .or_insert_with(|| Rc::new(Speaker::new(self.side, model, self.strangers, std::iter::empty())))
            .clone()
    }

    fn value(&mut self, owner: Label<'a>, simple: &Simple, preset: Option<&Preset>) -> Option<String> {
        if let Some(fixed) = preset.filter(|preset| preset.is_fixed) {
            return Some(fixed.text.clone());
        }
        self.ids += usize::from(simple.has_link(Link::Id));
        let random = &mut self.random;
        let attempt = self.attempt;
        let (next, stride) = self.counters.entry((owner, simple)).or_insert_with(|| match random {
            Some(random) => (random.usize(0..4) / 3, random.usize(0..3).min(1)),
            None => (0, attempt as usize),
        });
        let number = std::mem::replace(next, *next + *stride);
        let link = [(Link::Id, self.ids), (Link::IdRef, 1)]
            .into_iter()
            .find(|(link, _)| simple.has_link(*link))
            .map(|(_, number)| format!("id{number}"));
        let entity = self
            .side
            .grammar
            .dtd
            .as_ref()
            .filter(|_| simple.has_link(Link::Entity))
            .and_then(|dtd| dtd.unparsed.first().cloned());
        let known = self.samples.entry(simple).or_insert_with(|| samples(simple));
        let made =
            [format!("a{number}"), number.to_string()].into_iter().filter(|_| number >= known.len().min(2));
        link.into_iter()
            .chain(entity)
            .chain(made)
            .find(|text| accepts(simple, text))
            .or_else(|| known.get(number % known.len().max(1)).cloned())
    }

    fn attribute(&mut self, name: &str, value: &str) {
        _ = write!(self.out, " {name}=\"");
        escape(value, &mut self.out);
        self.out.push('"');
    }

    /// A name with a prefix, which it declares on the tag being written if `declared` does not have it yet.
    fn prefixed(&mut self, (namespace, local): Label<'a>, declared: &mut Vec<&'a str>) -> String {
        let known = declared.iter().position(|known| *known == namespace);
        let prefix = match namespace {
            "" => return local.into(),
            XML => return format!("xml:{local}"),
            XSI => "xsi".into(),
            _ => format!("p{}", known.unwrap_or(declared.len())),
        };
        if known.is_none() {
            declared.push(namespace);
            self.attribute(&format!("xmlns:{prefix}"), namespace);
        }
        format!("{prefix}:{local}")
    }

    fn has_room(&mut self, below_way: usize) -> Option<&mut fastrand::Rng> {
        self.random.as_mut().filter(|_| self.out.len() < ROOM_FOR_EXTRAS && below_way <= DEPTH_OF_EXTRAS)
    }

    /// `depths` are the element's own, and its distance from the way.
    fn element(
        &mut self,
        step: Step<'a>,
        rest: Option<(&[Step<'a>], &Feature<'a>)>,
        default: &'a str,
        depths: (usize, usize),
    ) -> Option<()> {
        let ((namespace, local), role) = step.letter;
        let (xsi_type, index) = step.variant;
        let definition = self.side.definition(index);
        let element = self.side.element(role);
        let feature =
            rest.filter(|(below, _)| below.is_empty()).map_or(&Feature::Nothing, |(_, feature)| feature);
        // A type in no namespace can only be named where there is no default one.
        let needs_prefix = namespace == XML
            || xsi_type.is_some_and(|(theirs, _)| theirs.is_empty()) && !namespace.is_empty();
        let (name, own_default) = match namespace {
            XML => (format!("xml:{local}"), default),
            _ if needs_prefix => (format!("p0:{local}"), ""),
            _ => (local.to_owned(), namespace),
        };
        let mut declared = Vec::new();
        _ = write!(self.out, "<{name}");
        if needs_prefix {
            self.prefixed((namespace, local), &mut declared);
        }
        if own_default != default {
            self.attribute("xmlns", own_default);
        }
        let nil = match feature {
            Feature::Nil(value, _) => Some(*value),
            _ if rest.is_some() || self.has_room(depths.1).is_some() => {
                (!self.side.has_content(index)).then_some("true")
            }
            _ => self.side.is_smaller_nil(role, index).then_some("true"),
        };
        let mut attributes =
            Vec::from_iter(xsi_type.map(|named| ((XSI, "type"), self.prefixed(named, &mut declared))));
        attributes.extend(nil.map(|value| ((XSI, "nil"), value.to_owned())));
        for Attribute { name, simple, is_required, preset, .. } in &definition.attributes {
            let name = label(self.side.grammar, *name);
            let is_rich = self.has_room(depths.1).is_some_and(|random| random.u8(0..4) > 0);
            match preset {
                _ if matches!(feature, Feature::Attribute(special, _) if *special == name) => {}
                // A DTD's default may be what makes a prefix well-formed.
                Some(preset) if declared_prefix(name.1).is_some() => {
                    attributes.push((name, preset.text.clone()))
                }
                _ if *is_required || is_rich => {
                    attributes.push((name, self.value(name, simple, preset.as_ref())?))
                }
                _ => {}
            }
        }
        if let Feature::Attribute(name, Some(value)) = feature {
            attributes.push((*name, value.clone()));
        }
        for (name, value) in attributes {
            let name = self.prefixed(name, &mut declared);
            self.attribute(&name, &value);
        }
        self.out.push('>');
        let start = self.out.len();
        match (feature, &definition.content) {
            (Feature::Nil(_, text), _) if nil == Some("true") => self.out += text,
            _ if nil == Some("true") => {}
            (Feature::Text(text), Content::Elements { is_mixed: false, .. }) => self.out += text,
            (Feature::Text(text), _) => escape(text, &mut self.out),
            (_, Content::Text(simple)) => escape(
                &self.value(step.letter.0, simple, element.and_then(|element| element.preset.as_ref()))?,
                &mut self.out,
            ),
            _ => {}
        }
        if nil != Some("true") {
            self.children(step, rest, own_default, depths)?;
        }
        if self.out.len() == start {
            self.out.insert(start - 1, '/');
        } else {
            _ = write!(self.out, "</{name}>");
        }
        (self.out.len() <= MAX_SIZE).then_some(())
    }

    fn children(
        &mut self,
        step: Step<'a>,
        mut rest: Option<(&[Step<'a>], &Feature<'a>)>,
        default: &'a str,
        (depth, below_way): (usize, usize),
    ) -> Option<()> {
        let speaker = self.speaker(self.side.model(self.side.element(step.letter.1), step.variant.1));
        let word = match rest {
            Some(([], Feature::Children(word))) => word.clone(),
            Some(([], Feature::Text(_))) => speaker.word(Wishes::default())?,
            _ => {
                let through = rest.and_then(|(way, _)| way.first()).map(|next| (next.leaf, next.letter));
                speaker.word(Wishes { through, rounds: None, random: self.has_room(below_way) })?
            }
        };
        let is_indented =
            matches!(self.side.definition(step.variant.1).content, Content::Elements { is_mixed: false, .. })
                && !word.is_empty();
        let new_line = |out: &mut String, depth: usize| {
            out.extend(is_indented.then(|| format!("\n{:1$}", "", 2 * depth.min(30))))
        };
        if word.iter().map(|(letter, count)| self.side.cost(letter.1) * *count as f64).sum::<f64>()
            > (MAX_SIZE / 4) as f64
        {
            return None;
        }
        for (letter, count) in word {
            let cheapest = self.cheapest(letter.1)?;
            for _ in 0..count {
                new_line(&mut self.out, depth + 1);
                match rest.take_if(|(way, _)| way.first().is_some_and(|next| next.letter == letter)) {
                    Some((way, feature)) => crate::deep(|| {
                        self.element(way[0], Some((&way[1..], feature)), default, (depth + 1, 0))
                    })?,
                    None => crate::deep(|| {
                        self.element(
                            Step { letter, leaf: 0, variant: cheapest },
                            None,
                            default,
                            (depth + 1, below_way + 1),
                        )
                    })?,
                }
            }
        }
        new_line(&mut self.out, depth);
        Some(())
    }

    fn cheapest(&self, role: Role) -> Option<Variant<'a>> {
        let plain = self.side.resolve(role, None).map(|definition| (None, definition));
        let cost = |variant: &Variant<'a>| self.side.variant_cost(role, variant.1);
        plain.or_else(|| self.side.variants(role).iter().copied().min_by(|a, b| cost(a).total_cmp(&cost(b))))
    }
}
