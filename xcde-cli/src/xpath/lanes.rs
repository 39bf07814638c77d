//! One document's results, which several threads share if it is large.

use std::io::{self, Write};
use std::num::NonZeroU64;
use std::thread;

use xcde_core::{Document, XPathAtom};

use super::args::Output;
use super::format::{Format, Portioned, Printed, Share};
use crate::in_order::{Outlet, copy_until_other, cores};
use crate::report::Result;

/// The positions in a document that is worth several threads.
const LARGE: u64 = 2 << 20;
/// Each lane prepares the expression for itself, and several documents may be in hand.
const MAX_LANES: usize = 8;

/// What a lane says besides its output.
enum Signal {
    Portion(u64),
    End(Result<Option<Printed>>),
}

struct Lane {
    outlet: Outlet<Signal>,
    portion: Option<u64>,
}

impl Write for Lane {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.outlet.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Portioned for Lane {
    fn begin(&mut self, portion: u64) -> io::Result<()> {
        if self.portion.replace(portion) == Some(portion) {
            Ok(())
        } else {
            self.outlet.send(Signal::Portion(portion))
        }
    }
}

pub(super) fn print(
    format: &Format,
    document: &Document,
    limit: Option<u64>,
    mut out: &mut dyn Write,
) -> Result<Printed> {
    // The sum of fractions depends on their order.
    let may_divide =
        limit.is_none() && document.end().0 >= LARGE && format.output != Output::Total && cores() > 1;
    let alone = Share::AtMost(limit.unwrap_or(u64::MAX));
    let mut printed = format.print(document, if may_divide { Share::Undivided } else { alone }, &mut out)?;
    if printed.is_none() {
        printed = print_in_lanes(format, document, out)?;
    }
    if printed.is_none() {
        printed = format.print(document, alone, &mut out)?;
    }
    let printed = printed.unwrap_or_default();
    if format.only_sums() && format.with_filename {
        format.start_line(document, out)?;
        writeln!(out, "{}", XPathAtom::Number(printed.sum))?;
    }
    Ok(printed)
}

/// `None`, with nothing printed, if the system refuses a thread.
fn print_in_lanes(format: &Format, document: &Document, out: &mut dyn Write) -> Result<Option<Printed>> {
    let turns = NonZeroU64::new(cores().min(MAX_LANES) as u64).unwrap_or(NonZeroU64::MIN);
    thread::scope(|scope| {
        let mut receivers = Vec::new();
        for turn in 0..turns.get() {
            let (outlet, receiver) = Outlet::new();
            let work = move || {
                let mut lane = Lane { outlet, portion: None };
                let printed = format.print(document, Share::Turn { turn, turns }, &mut lane);
                // Nobody waits for it if another lane has failed.
                let _ = lane.outlet.send(Signal::End(printed));
            };
            if thread::Builder::new().spawn_scoped(scope, work).is_err() {
                return Ok(None);
            }
            receivers.push(receiver);
        }
        // Each lane waits at the start of a portion, and the earliest goes on. At first they are before any.
        let mut waiting = Vec::from_iter(receivers.into_iter().map(|receiver| (None, receiver)));
        let mut total = Printed::default();
        while let Some(earliest) = (0..waiting.len()).min_by_key(|&lane| waiting[lane].0) {
            match copy_until_other(&waiting[earliest].1, out)? {
                Signal::Portion(portion) => waiting[earliest].0 = Some(portion),
                Signal::End(printed) => {
                    let printed = printed?.unwrap_or_default();
                    total.results += printed.results;
                    total.is_positive |= printed.is_positive;
                    total.sum += printed.sum;
                    total.doubts.extend(printed.doubts);
                    waiting.remove(earliest);
                }
            }
        }
        total.doubts.sort();
        Ok(Some(total))
    })
}
