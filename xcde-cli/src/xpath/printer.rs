//! The results of all the documents, which are evaluated side by side and printed in order.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use xcde_core::{Document, XPathAtom};

use super::format::{Format, Printed};
use super::lanes;
use crate::batch::Batch;
use crate::hit_line::quote;
use crate::in_order::InOrder;
use crate::progress;
use crate::report::{self, Result, Status};
use crate::terminal::{self, Stdout};

/// A job takes documents until they have this many positions.
const JOB_POSITIONS: u64 = 256 << 10;

/// Output whose header waits for the first row, so that a bad query leaves none.
struct Headed {
    header: Vec<u8>,
    out: Stdout,
}

impl Write for Headed {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.header.is_empty() {
            self.out.write_all(&std::mem::take(&mut self.header))?;
        }
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub(super) struct Printer {
    format: Arc<Format>,
    out: Headed,
    jobs: InOrder<Vec<(PathBuf, Printed)>>,
    /// The documents that are in no job yet, and their positions.
    batch: Batch<()>,
    positions: u64,
    /// The number of the target that documents are coming from.
    target: usize,
    /// Under a limit, documents are evaluated one at a time.
    pub remaining: Option<u64>,
    total: Printed,
    status: Status,
}

impl Printer {
    pub(super) fn new(format: Format, limit: Option<u64>, status: Status) -> Result<Self> {
        let header = format.header()?;
        let is_verdict = format.xpath.gives_one_value() && !format.has_rows();
        let out = if is_verdict { terminal::stdout_for_verdict() } else { terminal::stdout() };
        Ok(Self {
            format: Arc::new(format),
            out: Headed { header, out },
            jobs: InOrder::new(),
            batch: Batch::default(),
            positions: 0,
            target: 0,
            remaining: limit,
            total: Printed::default(),
            status,
        })
    }

    pub(super) fn print(&mut self, document: &Document) -> Result<()> {
        match self.remaining {
            Some(0) => {}
            Some(remaining) => {
                let printed = lanes::print(&self.format, document, Some(remaining), &mut self.out)?;
                self.remaining = Some(remaining - printed.results);
                self.note(document.path().into(), printed);
            }
            None => {
                self.batch.push(document, ());
                self.positions += document.end().0;
                if self.positions >= JOB_POSITIONS || self.batch.holds_too_many_files() {
                    self.submit()?;
                }
            }
        }
        Ok(())
    }

    /// A failure is reported after all that came before it.
    pub(super) fn end_target(&mut self, outcome: Result<()>) -> Result<()> {
        self.submit()?;
        self.target += 1;
        if outcome.is_err() {
            self.wait()?;
        }
        self.status.carry_on(outcome)?;
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Status> {
        self.wait()?;
        // A total that lacks a document would be wrong.
        if self.status == Status::Success {
            self.out.out.write_all(&self.out.header)?;
            if self.format.only_sums() {
                let label = if self.format.with_filename { "total\t" } else { "" };
                writeln!(self.out, "{label}{}", XPathAtom::Number(self.total.sum))?;
            }
        }
        self.out.flush()?;
        Ok(self.status.max(Status::success_if(self.total.is_positive)))
    }

    fn submit(&mut self) -> Result<()> {
        if self.batch.items.is_empty() {
            return Ok(());
        }
        self.positions = 0;
        let batch = std::mem::take(&mut self.batch).items;
        let format = self.format.clone();
        let job = move |out: &mut dyn Write| {
            let mut print = |document: &Document| {
                Ok((document.path().into(), lanes::print(&format, document, None, out)?))
            };
            batch.iter().map(|(document, ())| print(document)).collect()
        };
        self.jobs.add(self.target, job, &mut self.out)?;
        self.take_outcomes()
    }

    fn wait(&mut self) -> Result<()> {
        self.jobs.finish(&mut self.out)?;
        self.take_outcomes()
    }

    fn take_outcomes(&mut self) -> Result<()> {
        for outcome in std::mem::take(&mut self.jobs.outcomes) {
            for (path, printed) in self.status.carry_on(outcome)?.unwrap_or_default() {
                self.note(path, printed);
            }
        }
        Ok(())
    }

    fn note(&mut self, path: PathBuf, printed: Printed) {
        progress::advance(1);
        self.total.is_positive |= printed.is_positive;
        self.total.sum += printed.sum;
        for doubt in printed.doubts {
            if !self.total.doubts.contains(&doubt) {
                report::warning(format_args!("{}: {doubt}", quote(&path)));
                self.total.doubts.push(doubt);
            }
        }
    }
}
