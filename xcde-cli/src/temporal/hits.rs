//! A version that matches, printed with the times at which it did.

use std::io::Write;

use serde_json::{Map, Value, json};
use xcde_core::{Document, Period, TemporalHit, TimeBox, TimeProfile};

use crate::hit_format::{self, Form};
use crate::hit_line::quote;
use crate::hit_output::Printer;
use crate::report::Result;
use crate::snippet_args::SnippetArgs;

#[derive(Clone, Copy)]
pub(super) enum TimedForm {
    Positions,
    Snippets(SnippetArgs),
    Jsonl,
}

pub(super) struct TimedPrinter<'a> {
    pub printer: Printer,
    form: TimedForm,
    profile: &'a TimeProfile,
    /// The words on each side of a hit.
    context: u64,
}

impl<'a> TimedPrinter<'a> {
    pub(super) fn new(form: TimedForm, profile: &'a TimeProfile, context: u64) -> Result<Self> {
        // Only snippets are printed as other commands print them. The rest need just its output.
        let printer = Printer::new(match form {
            TimedForm::Snippets(flags) => Form::Snippets(flags),
            TimedForm::Positions | TimedForm::Jsonl => Form::Positions,
        })?;
        Ok(Self { printer, form, profile, context })
    }

    pub(super) fn print(&mut self, document: &Document, hit: &TemporalHit) -> Result<()> {
        match self.form {
            TimedForm::Positions => {
                let name = quote(document.path());
                let start = hit.span.start.position;
                let end = hit.span.end.position;
                let times = self.boxes(hit).join("\t");
                writeln!(self.printer.out, "{name} {start} {end}\t{times}")?;
            }
            TimedForm::Snippets(_) => {
                // Further boxes line up under the first.
                let times = self.boxes(hit).join("\n     ");
                writeln!(self.printer.out, "<!-- {times} -->")?;
                self.printer.print(document, hit.span.into(), self.context)?;
            }
            TimedForm::Jsonl => {
                let record = self.record(document, hit)?;
                writeln!(self.printer.out, "{record}")?;
            }
        }
        Ok(())
    }

    /// The periods of a box in the dimensions that the profile has, each with the dimension's name.
    fn periods(&self, time: &TimeBox) -> impl Iterator<Item = (&'static str, Period)> {
        let all = [("valid", time.valid), ("efficacy", time.efficacy), ("transaction", time.transaction)];
        all.into_iter().filter(|(name, _)| self.profile.has(name))
    }

    /// Each box as text, such as `valid 2005-01-01..2009-12-31 transaction 2005-01-01..`.
    fn boxes(&self, hit: &TemporalHit) -> Vec<String> {
        let mut boxes = Vec::with_capacity(hit.times.len());
        for time in &hit.times {
            let periods: Vec<String> =
                self.periods(time).map(|(name, period)| format!("{name} {period}")).collect();
            boxes.push(periods.join(" "));
        }
        boxes
    }

    fn record(&self, document: &Document, hit: &TemporalHit) -> Result<Value> {
        let mut record = hit_format::record(document, &hit.span.into(), self.context)?;
        let attributes = attributes_json(document, hit)?;
        let path = document.element_path(hit.element.start)?;
        record["name"] = path.rsplit('/').next().into();
        record["attributes"] = attributes;
        record["times"] = hit.times.iter().map(|time| self.box_json(time)).collect();
        Ok(record)
    }

    fn box_json(&self, time: &TimeBox) -> Value {
        let mut periods = Map::new();
        for (name, period) in self.periods(time) {
            let from = period.from().map(|date| date.to_string());
            let to = period.to().map(|date| date.to_string());
            periods.insert(name.to_owned(), json!({ "from": from, "to": to }));
        }
        periods.into()
    }
}

/// The attributes of the element, and then those of its version that have other names.
fn attributes_json(document: &Document, hit: &TemporalHit) -> Result<Value> {
    let mut attributes = Map::new();
    for start in [hit.element.start, hit.span.start] {
        for (name, value) in document.attributes_at(start)? {
            attributes.entry(name).or_insert(value.into());
        }
    }
    Ok(attributes.into())
}
