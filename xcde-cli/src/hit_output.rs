//! A [`Printer`] writes all the hits of a command in one [`Form`], in order and on all cores.

use std::io::{self, Write};
use std::sync::Arc;

use xcde_core::{Document, Hit};

use crate::batch::Batch;
use crate::hit_fields::Extras;
use crate::hit_format::{Form, HitFormat, Shown};
use crate::hit_line::quote;
use crate::in_order::InOrder;
use crate::progress;
use crate::report::{Result, Status};
use crate::targets::Target;
use crate::terminal::{self, Stdout};

/// A job has this many hits at first, so that a short list is shared out too.
const FIRST_BATCH: usize = 16;
/// Later ones have a share of all those so far, up to the most.
const BATCHES_SO_FAR: usize = 8;
const MAX_BATCH: usize = 1024;

pub(crate) struct Printer {
    pub out: Stdout,
    format: Arc<HitFormat>,
    /// For [`Form::Counts`] and [`Form::Names`], the count that is not yet printed.
    tally: Option<Tally>,
    jobs: InOrder<()>,
    /// The hits that are in no job yet, and the number of all that were queued.
    batch: Batch<Shown>,
    queued: usize,
    /// The number of the target that hits are coming from.
    target: usize,
    /// Of the jobs so far.
    status: Status,
}

/// The hits so far in one document.
struct Tally {
    document: Document,
    hits: u64,
}

impl Printer {
    pub(crate) fn new(form: Form) -> Result<Self> {
        Self::with_extras(form, Extras::default())
    }

    pub(crate) fn with_extras(form: Form, extras: Extras) -> Result<Self> {
        let format = Arc::new(HitFormat { form, extras });
        let mut out = terminal::stdout();
        format.write_start(&mut out)?;
        Ok(Self {
            out,
            format,
            tally: None,
            jobs: InOrder::new(),
            batch: Batch::default(),
            queued: 0,
            target: 0,
            status: Status::Success,
        })
    }

    /// At once. Nothing must be queued.
    pub(crate) fn print(&mut self, document: &Document, hit: Hit, context: u64) -> Result<()> {
        self.format.write(document, &Shown { hit, context, score: None }, &mut self.out)
    }

    /// The hit is printed in its turn. If that fails, the printer reports it, and drops the rest of the target's hits.
    pub(crate) fn queue(&mut self, document: &Document, shown: Shown) -> Result<()> {
        progress::advance(1);
        if let Form::Counts | Form::Names = self.format.form {
            return Ok(self.count(document)?);
        }
        if self.format.is_trivial() {
            return self.format.write(document, &shown, &mut self.out);
        }
        self.batch.push(document, shown);
        self.queued += 1;
        let enough = (self.queued / BATCHES_SO_FAR).clamp(FIRST_BATCH, MAX_BATCH);
        if self.batch.items.len() >= enough || self.batch.holds_too_many_files() {
            self.submit()?;
        }
        Ok(())
    }

    /// After a failure, all before it is printed, but not a count in progress, which may be incomplete.
    pub(crate) fn end_target(&mut self, target: &Target, has_failed: bool) -> Result<()> {
        self.submit()?;
        self.target += 1;
        if has_failed {
            self.tally.take_if(|tally| tally.document.path().starts_with(target.path()));
            self.wait()?;
        }
        Ok(())
    }

    /// Gives the status of the queued hits.
    pub(crate) fn finish(mut self) -> Result<Status> {
        self.submit()?;
        self.wait()?;
        self.print_tally()?;
        self.format.write_end(&mut self.out)?;
        self.out.flush()?;
        Ok(self.status)
    }

    fn submit(&mut self) -> Result<()> {
        if self.batch.items.is_empty() {
            return Ok(());
        }
        let batch = std::mem::take(&mut self.batch).items;
        let format = self.format.clone();
        let job = move |out: &mut dyn Write| {
            batch.iter().try_for_each(|(document, shown)| format.write(document, shown, out))
        };
        self.jobs.add(self.target, job, &mut self.out)?;
        self.report()
    }

    fn wait(&mut self) -> Result<()> {
        self.jobs.finish(&mut self.out)?;
        self.report()
    }

    fn report(&mut self) -> Result<()> {
        for outcome in self.jobs.outcomes.drain(..) {
            self.status.carry_on(outcome)?;
        }
        Ok(())
    }

    /// The hits of a document come together, so its count is complete when another's first hit comes.
    fn count(&mut self, document: &Document) -> io::Result<()> {
        // Compared as strings, since paths would be taken apart for each hit.
        if let Some(tally) = &mut self.tally
            && tally.document.path().as_os_str() == document.path().as_os_str()
        {
            tally.hits += 1;
            return Ok(());
        }
        self.print_tally()?;
        self.tally = Some(Tally { document: document.clone(), hits: 1 });
        Ok(())
    }

    fn print_tally(&mut self) -> io::Result<()> {
        if let Some(Tally { document, hits }) = self.tally.take() {
            if let Form::Counts = self.format.form {
                write!(self.out, "{hits}\t")?;
            }
            writeln!(self.out, "{}", quote(document.path()))?;
        }
        Ok(())
    }
}
