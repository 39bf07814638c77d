//! Results as the rows of a table.

use std::io::{self, Write};

use serde_json::Value;
use xcde_core::{Document, Row};
use xcde_serve::table::{TableWriter, cell_json};

use super::args::{DOCUMENT, Output};
use super::format::{Format, Portioned, Printed, Share};
use crate::hit_format::write_json_line;
use crate::report::Result;

impl Format {
    fn column_names(&self) -> impl Iterator<Item = &str> {
        self.with_filename
            .then_some(DOCUMENT)
            .into_iter()
            .chain(self.xpath.column_names().iter().map(String::as_str))
    }

    /// It is empty but for a table.
    pub(super) fn header(&self) -> io::Result<Vec<u8>> {
        let mut header = Vec::new();
        if let Output::Table(delimiter) = self.output {
            let mut writer = TableWriter::new(&mut header, delimiter);
            writer.row(self.column_names())?;
            writer.flush()?;
        }
        Ok(header)
    }

    pub(super) fn print_rows(
        &self,
        document: &Document,
        share: Share,
        out: &mut dyn Portioned,
    ) -> Result<Option<Printed>> {
        let name = self.with_filename.then(|| document.path().to_string_lossy());
        let mut rows = document.xpath_rows(&self.xpath)?;
        match share {
            Share::Undivided if rows.has_portions() => return Ok(None),
            Share::Turn { turn, turns } => rows.take_turns(turn, turns),
            _ => {}
        }
        let mut results = 0;
        let mut next = if share.limit() > 0 { rows.next().transpose()? } else { None };
        while next.is_some() {
            let portion = rows.portion();
            out.begin(portion)?;
            let mut sink = match self.output {
                Output::Table(delimiter) => {
                    Sink::Table(Box::new(TableWriter::new(Unflushed(out), delimiter)))
                }
                _ => Sink::Json(out),
            };
            while let Some(row) = next.take_if(|_| rows.portion() == portion) {
                self.print_row(name.as_deref(), &row, &mut sink)?;
                results += 1;
                if results < share.limit() {
                    next = rows.next().transpose()?;
                }
            }
            if let Sink::Table(writer) = &mut sink {
                writer.flush()?;
            }
        }
        Ok(Some(Printed { results, is_positive: results > 0, sum: 0.0, doubts: rows.doubts()? }))
    }

    fn print_row(&self, name: Option<&str>, row: &Row, sink: &mut Sink<'_>) -> Result<()> {
        match sink {
            Sink::Table(writer) => {
                Ok(writer.row(name.into_iter().chain(row.texts(&self.joiner).iter().map(String::as_str)))?)
            }
            Sink::Json(out) => {
                let cells = row.cells.iter().map(|cell| cell_json(cell));
                let values = Vec::from_iter(name.map(Value::from).into_iter().chain(cells));
                write_json_line(self.column_names().zip(&values), *out)
            }
        }
    }
}

enum Sink<'a> {
    Table(Box<TableWriter<Unflushed<'a>>>),
    Json(&'a mut dyn Write),
}

/// Lets a table empty its own buffer, without a system call for each document.
struct Unflushed<'a>(&'a mut dyn Write);

impl Write for Unflushed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
