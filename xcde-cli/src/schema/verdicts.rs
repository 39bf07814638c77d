//! What `xcde schema validate` prints: each violation and each verdict, or else the causes of them all.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};
use xcde_schema::{Cause, Causes, Violation};
use xcde_serve::advice::advised;

use super::Format;
use crate::hit_line::quote;

pub(super) struct Verdicts {
    format: Format,
    /// If there are any, the violations go there.
    causes: Option<Causes>,
    valid: u64,
    invalid: u64,
    unchecked: u64,
}

impl Verdicts {
    pub(super) fn new(format: Format, by_cause: bool) -> Self {
        Self { format, causes: by_cause.then(Causes::default), valid: 0, invalid: 0, unchecked: 0 }
    }

    pub(super) fn violation(
        &mut self,
        document: &Path,
        violation: Violation,
        out: &mut impl Write,
    ) -> io::Result<()> {
        match (&mut self.causes, self.format) {
            (Some(causes), _) => causes.add(document, violation),
            (None, Format::Text) => writeln!(out, "{}", advised(&violation, violation.diagnostic.remedy))?,
            (None, Format::Jsonl) => {
                let mut record = json!({ "type": "violation", "document": document.to_string_lossy() });
                extend(&mut record, fields_of(&violation));
                writeln!(out, "{record}")?;
            }
        }
        Ok(())
    }

    pub(super) fn verdict(
        &mut self,
        document: &Path,
        violations: u64,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (verdict, count) =
            if violations == 0 { ("valid", &mut self.valid) } else { ("invalid", &mut self.invalid) };
        *count += 1;
        match self.format {
            _ if self.causes.is_some() => Ok(()),
            Format::Text => writeln!(out, "{}: {verdict}", quote(document)),
            Format::Jsonl => {
                let document = document.to_string_lossy();
                writeln!(
                    out,
                    "{}",
                    json!({ "type": "verdict", "document": document, "verdict": verdict, "violations": violations })
                )
            }
        }
    }

    /// For a document that has no verdict. The error goes to standard error as well.
    pub(super) fn error(
        &mut self,
        document: &Path,
        error: &xcde_schema::Error,
        out: &mut impl Write,
    ) -> io::Result<()> {
        self.unchecked += 1;
        if self.format == Format::Text {
            return Ok(());
        }
        let message = advised(error, error.remedy());
        let mut record =
            json!({ "type": "error", "document": document.to_string_lossy(), "message": message });
        if let Some(place) = error.diagnostic() {
            extend(
                &mut record,
                json!({ "file": place.path.to_string_lossy(), "line": place.line, "column": place.column }),
            );
        }
        writeln!(out, "{record}")
    }

    pub(super) fn finish(self, out: &mut impl Write) -> io::Result<()> {
        let Self { format, causes: Some(causes), valid, invalid, unchecked } = self else { return Ok(()) };
        for cause in causes.finish() {
            match format {
                Format::Text => write_cause(&cause, out)?,
                Format::Jsonl => writeln!(out, "{}", record_of(&cause))?,
            }
        }
        match format {
            Format::Text => writeln!(out, "{invalid} invalid, {valid} valid, {unchecked} not checked"),
            Format::Jsonl => writeln!(
                out,
                "{}",
                json!({ "type": "totals", "invalid": invalid, "valid": valid, "unchecked": unchecked })
            ),
        }
    }
}

fn write_cause(Cause { example, violations, documents, .. }: &Cause, out: &mut impl Write) -> io::Result<()> {
    let times = if *violations == 1 { "once".into() } else { format!("{violations} times") };
    let noun = if documents.len() == 1 { "document" } else { "documents" };
    writeln!(out, "{}\n  {times} in {} {noun}, first at", example.cause, documents.len())?;
    writeln!(out, "  {}", advised(example, example.diagnostic.remedy))?;
    for document in documents {
        writeln!(out, "    {}", quote(document))?;
    }
    writeln!(out)
}

fn record_of(Cause { example, violations, documents, .. }: &Cause) -> Value {
    let documents = Vec::from_iter(documents.iter().map(|document| document.to_string_lossy()));
    json!({
        "type": "cause",
        "cause": example.cause,
        "violations": violations,
        "documents": documents,
        "example": fields_of(example),
    })
}

fn fields_of(Violation { diagnostic, element_path, cause, .. }: &Violation) -> Value {
    json!({
        "file": diagnostic.path.to_string_lossy(),
        "line": diagnostic.line,
        "column": diagnostic.column,
        "element": element_path,
        "message": advised(&diagnostic.message, diagnostic.remedy),
        "cause": cause,
    })
}

fn extend(record: &mut Value, more: Value) {
    if let (Value::Object(record), Value::Object(more)) = (record, more) {
        record.extend(more);
    }
}
