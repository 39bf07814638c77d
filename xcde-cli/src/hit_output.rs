//! The forms in which a hit is printed.

use std::io::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use xcde_core::{Document, SnippetOptions, Span};

use crate::hit_line::quote;
use crate::report::{self, Result, Stdout};
use crate::targets::{Opened, Target};
use crate::view::SnippetArgs;

/// The left column of a concordance has this many cells for each word of context.
const CELLS_PER_WORD: usize = 9;
const MAX_COLUMN: usize = 400;
/// A longer match, such as a whole chapter, is cut in a concordance.
const MAX_MATCH_CELLS: usize = 240;
pub(crate) const FIELDS: [&str; 8] = ["document", "start", "end", "line", "path", "left", "match", "right"];

pub(crate) enum Form {
    Positions,
    /// The document being counted, and its hits so far.
    Counts(Option<(Document, u64)>),
    Kwic {
        name_width: usize,
        colour: bool,
    },
    Snippets(SnippetArgs),
    Jsonl,
    Csv,
}

impl Form {
    pub(crate) fn kwic(targets: &[Target]) -> Self {
        // One that cannot be opened is reported when it is searched.
        let width = |target: &Target| match matches!(target, Target::Collection(..)).then(|| target.open()) {
            Some(Ok(Opened::Collection(collection))) => {
                collection.documents().ok()?.flatten().map(|document| quote(document.path()).width()).max()
            }
            _ => Some(quote(target.path()).width()),
        };
        let name_width = targets.iter().filter_map(width).max().unwrap_or(0);
        Self::Kwic { name_width, colour: report::use_colour() }
    }
}

pub(crate) struct Printer {
    pub out: Stdout,
    form: Form,
}

impl Printer {
    pub(crate) fn new(form: Form) -> Result<Self> {
        let mut out = report::stdout();
        match form {
            Form::Snippets(SnippetArgs { wrap: true, .. }) => writeln!(out, "<xml_snippets>")?,
            Form::Csv => out.write_all(&csv_row(FIELDS.map(str::to_owned))?)?,
            _ => {}
        }
        Ok(Self { out, form })
    }

    pub(crate) fn print(&mut self, document: &Document, hit: Span, context: u64) -> Result<()> {
        if let Form::Counts(counting) = &mut self.form {
            match counting {
                Some((current, count)) if current.path().as_os_str() == document.path().as_os_str() => {
                    *count += 1
                }
                _ => print_count(&mut self.out, counting.replace((document.clone(), 1)))?,
            }
            return Ok(());
        }
        let out = &mut self.out;
        let name = quote(document.path());
        let start = hit.start.position;
        let end = hit.end.position;
        match self.form {
            Form::Positions | Form::Counts(_) => writeln!(out, "{name} {start} {end}")?,
            Form::Snippets(SnippetArgs { mark, .. }) => {
                let mut options = SnippetOptions::default();
                (options.context, options.mark) = (context, mark);
                document.write_snippet(hit, &options, out)?;
            }
            Form::Kwic { name_width, colour } => {
                let line = document.concordance(hit, context)?;
                let width = (context.min(MAX_COLUMN as u64) as usize * CELLS_PER_WORD).min(MAX_COLUMN);
                let left: String = fit(line.left.chars().rev(), width).chars().rev().collect();
                let padding = (name_width + 2 + width).saturating_sub(name.width() + left.width());
                let [dim, bold, reset] = if colour { ["\x1b[35m", "\x1b[1;31m", "\x1b[0m"] } else { [""; 3] };
                let text = fit(line.text.chars(), MAX_MATCH_CELLS);
                writeln!(out, "{dim}{name}{reset}{:padding$}{left}[{bold}{text}{reset}]{}", "", line.right)?;
            }
            Form::Jsonl | Form::Csv => {
                let values = fields(document, hit, context)?;
                if matches!(self.form, Form::Csv) {
                    out.write_all(&csv_row(values.map(|value| {
                        value.as_str().map_or_else(|| value.to_string(), as_spreadsheet_text)
                    }))?)?;
                } else {
                    writeln!(out, "{}", serde_json::Value::from_iter(FIELDS.into_iter().zip(values)))?;
                }
            }
        }
        Ok(())
    }

    /// After an error, a count in progress may be incomplete and is not printed.
    pub(crate) fn abandon_document(&mut self, target: &Target) {
        if let Form::Counts(counting) = &mut self.form {
            counting.take_if(|(document, _)| document.path().starts_with(target.path()));
        }
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        match self.form {
            Form::Snippets(SnippetArgs { wrap: true, .. }) => writeln!(self.out, "</xml_snippets>")?,
            Form::Counts(counting) => print_count(&mut self.out, counting)?,
            _ => {}
        }
        Ok(self.out.flush()?)
    }
}

/// The values of [`FIELDS`].
pub(crate) fn fields(document: &Document, hit: Span, context: u64) -> Result<[serde_json::Value; 8]> {
    let text = document.concordance(hit, context)?;
    Ok([
        // JSON and CSV have their own quoting, and need ours only for a name that is not UTF-8.
        document.path().to_str().map_or_else(|| quote(document.path()), Into::into).into(),
        hit.start.position.0.into(),
        hit.end.position.0.into(),
        document.line(hit.start.position)?.into(),
        document.element_path(hit.start)?.into(),
        text.left.into(),
        text.text.into(),
        text.right.into(),
    ])
}

fn print_count(out: &mut Stdout, counted: Option<(Document, u64)>) -> std::io::Result<()> {
    counted.map_or(Ok(()), |(document, count)| writeln!(out, "{count}\t{}", quote(document.path())))
}

/// The characters that fit in `cells`, ending in an ellipsis if some did not.
fn fit(characters: impl Iterator<Item = char> + Clone, cells: usize) -> String {
    let within = |cells: usize| {
        characters.clone().scan(0, move |used, c| {
            *used += c.width().unwrap_or(0);
            (*used <= cells).then_some(c)
        })
    };
    if within(cells).count() == characters.clone().count() {
        characters.collect()
    } else {
        within(cells.saturating_sub(1)).chain(['…']).collect()
    }
}

/// A spreadsheet would run a cell that starts like a formula. An apostrophe stops that.
pub(crate) fn as_spreadsheet_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

pub(crate) fn csv_row(cells: impl IntoIterator<Item = String>) -> std::io::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(512).from_writer(Vec::new());
    writer.write_record(cells)?;
    writer.into_inner().map_err(|error| error.into_error())
}
