//! The texts in a witness. [`Values`] numbers the texts of each type, and each declaration has a [`Series`]
//! of those numbers, so that attempts differ in which values repeat.

use foldhash::HashMap;

use crate::grammar::{Grammar, Preset};
use crate::inclusion::simple::samples;
use crate::names::Label;
use crate::simple::{Link, Simple};

/// IDs are numbered from this, and every reference is to the first.
pub(in crate::inclusion) const FIRST_ID: usize = 1;

/// The first values of a type are its samples, which are the plainest. Later ones are made from their number
/// if the type allows, since those never run out.
const PLAIN_VALUES: usize = 2;

pub(in crate::inclusion) fn id_value(number: usize) -> String {
    format!("id{number}")
}

struct Series {
    next: usize,
    /// With 0, all its values are the same.
    stride: usize,
}

impl Series {
    /// Three in four start at the first value, and two in three move on.
    fn random(random: &mut fastrand::Rng) -> Self {
        let next = usize::from(random.usize(0..4) == 3);
        let stride = usize::from(random.usize(0..3) > 0);
        Self { next, stride }
    }
}

/// A type is known by its address, which holds for as long as its grammar.
pub(super) struct Values<'a> {
    grammar: &'a Grammar,
    samples: HashMap<*const Simple, Vec<String>>,
    /// By the name and the type of a declaration.
    series: HashMap<(Label<'a>, *const Simple), Series>,
    /// That of each series that is not random.
    stride: usize,
    ids_so_far: usize,
}

impl<'a> Values<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, samples: HashMap::default(), series: HashMap::default(), stride: 0, ids_so_far: 0 }
    }

    pub(super) fn start_document(&mut self, stride: usize) {
        self.series.clear();
        self.stride = stride;
        self.ids_so_far = 0;
    }

    /// A text for an element or an attribute, unless none was found that its type accepts.
    pub(super) fn next(
        &mut self,
        owner: Label<'a>,
        simple: &Simple,
        preset: Option<&Preset>,
        random: Option<&mut fastrand::Rng>,
    ) -> Option<String> {
        if let Some(preset) = preset
            && preset.is_fixed
        {
            return Some(preset.text.clone());
        }
        let series = self.series.entry((owner, simple)).or_insert_with(|| match random {
            Some(random) => Series::random(random),
            None => Series { next: 0, stride: self.stride },
        });
        let number = series.next;
        series.next += series.stride;

        let mut candidates = self.linked_texts(simple);
        let samples = self.samples.entry(simple).or_insert_with(|| samples(simple));
        if number >= samples.len().min(PLAIN_VALUES) {
            candidates.extend([format!("a{number}"), number.to_string()]);
        }
        if let Some(accepted) = candidates.into_iter().find(|text| simple.accepts(text)) {
            return Some(accepted);
        }
        let index = number.checked_rem(samples.len())?;
        Some(samples[index].clone())
    }

    /// Texts that suit the rest of the document, if the type has links to it.
    fn linked_texts(&mut self, simple: &Simple) -> Vec<String> {
        let mut texts = Vec::new();
        if simple.has_link(Link::Id) {
            texts.push(id_value(FIRST_ID + self.ids_so_far));
            self.ids_so_far += 1;
        } else if simple.has_link(Link::IdRef) {
            texts.push(id_value(FIRST_ID));
        }
        if simple.has_link(Link::Entity)
            && let Some(dtd) = &self.grammar.dtd
            && let Some(entity) = dtd.unparsed_entities.first()
        {
            texts.push(entity.clone());
        }
        texts
    }
}
