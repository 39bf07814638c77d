//! The forms in which one hit is written.

use std::borrow::Cow;
use std::io::Write;

use serde_json::Value;
use xcde_core::{Concordance, Document, Hit, SnippetOptions};
use xcde_serve::table::{FIELDS, delimited_row};

use crate::hit_fields::Extras;
use crate::hit_line::quote;
use crate::kwic::KwicLayout;
use crate::report::Result;
use crate::snippet_args::SnippetArgs;

/// Room for a usual line of JSON.
const USUAL_RECORD: usize = 512;

pub(crate) enum Form {
    Positions,
    Counts,
    /// Of the documents that have hits.
    Names,
    Kwic(KwicLayout),
    Snippets(SnippetArgs),
    Jsonl,
    Csv,
    Tsv,
}

pub(crate) struct HitFormat {
    pub form: Form,
    pub extras: Extras,
}

/// A hit with all that its form may need.
pub(crate) struct Shown {
    pub hit: Hit,
    /// The words on each side.
    pub context: u64,
    pub score: Option<f64>,
}

impl HitFormat {
    fn delimiter(&self) -> u8 {
        if let Form::Tsv = self.form { b'\t' } else { b',' }
    }

    /// Whether writing a hit takes less than handing it to another thread.
    pub(crate) fn is_trivial(&self) -> bool {
        matches!(self.form, Form::Positions) && self.extras.names().next().is_none()
    }

    pub(crate) fn write_start(&self, out: &mut dyn Write) -> Result<()> {
        match self.form {
            Form::Snippets(SnippetArgs { wrap: true, .. }) => writeln!(out, "<xml_snippets>")?,
            Form::Csv | Form::Tsv => out.write_all(&delimited_row(
                FIELDS.into_iter().chain(self.extras.names()),
                self.delimiter(),
            )?)?,
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn write_end(&self, out: &mut dyn Write) -> Result<()> {
        if let Form::Snippets(SnippetArgs { wrap: true, .. }) = self.form {
            writeln!(out, "</xml_snippets>")?;
        }
        Ok(())
    }

    pub(crate) fn write(&self, document: &Document, shown: &Shown, out: &mut dyn Write) -> Result<()> {
        let Shown { ref hit, context, score } = *shown;
        match &self.form {
            Form::Positions => {
                let citation = self.extras.citation(document, hit)?;
                write!(
                    out,
                    "{} {} {}",
                    quote(document.path()),
                    hit.span.start.position,
                    hit.span.end.position
                )?;
                match citation {
                    Some(citation) => writeln!(out, "\t{citation}")?,
                    None => writeln!(out)?,
                }
            }
            // These have a line for each document.
            Form::Counts | Form::Names => {}
            Form::Kwic(layout) => {
                layout.print(document, hit, self.extras.citation(document, hit)?, context, out)?
            }
            Form::Snippets(flags) => {
                if let Some(citation) = self.extras.citation(document, hit)? {
                    // A comment cannot hold two hyphens in a row.
                    writeln!(out, "<!-- {} -->", citation.replace("--", "–"))?;
                }
                let mut options = SnippetOptions::default();
                options.context = context;
                options.mark = flags.mark;
                document.write_snippet(hit.span, &options, out)?;
            }
            Form::Jsonl => {
                let values = field_values(document, hit, context)?;
                let more = self.extras.values(document, hit, score)?;
                let names = FIELDS.into_iter().chain(self.extras.names());
                write_json_line(names.zip(values.iter().chain(&more)), out)?;
            }
            Form::Csv | Form::Tsv => {
                let values = field_values(document, hit, context)?;
                let more = self.extras.values(document, hit, score)?;
                out.write_all(&delimited_row(values.iter().chain(&more).map(cell_text), self.delimiter())?)?;
            }
        }
        Ok(())
    }
}

/// An object, with no map made for it. The names must differ.
pub(crate) fn write_json_line<'a>(
    members: impl Iterator<Item = (&'a str, &'a Value)>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut line = Vec::with_capacity(USUAL_RECORD);
    line.push(b'{');
    for (index, (name, value)) in members.enumerate() {
        if index > 0 {
            line.push(b',');
        }
        json_escape_simd::escape_into(name, &mut line);
        line.push(b':');
        match value {
            Value::String(text) => json_escape_simd::escape_into(text, &mut line),
            other => serde_json::to_writer(&mut line, other).map_err(std::io::Error::from)?,
        }
    }
    line.extend(b"}\n");
    Ok(out.write_all(&line)?)
}

/// A hit as a JSON object.
pub(crate) fn record(document: &Document, hit: &Hit, context: u64) -> Result<Value> {
    let values = field_values(document, hit, context)?;
    Ok(FIELDS.into_iter().zip(values).collect())
}

/// The values of [`FIELDS`].
fn field_values(document: &Document, hit: &Hit, context: u64) -> Result<[Value; FIELDS.len()]> {
    let Concordance { left, text, right, .. } = document.hit_concordance(hit, context)?;
    // JSON and CSV have their own quoting, and need ours only for a name that is not UTF-8.
    let name = match document.path().to_str() {
        Some(name) => name.into(),
        None => quote(document.path()),
    };
    Ok([
        name.into(),
        hit.span.start.position.0.into(),
        hit.span.end.position.0.into(),
        document.line(hit.span.start.position)?.into(),
        document.element_path(hit.span.start)?.into(),
        left.into(),
        text.into(),
        right.into(),
    ])
}

fn cell_text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => text.into(),
        number => number.to_string().into(),
    }
}
