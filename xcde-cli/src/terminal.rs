//! Standard output, colour and progress bars.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// As much as a pipe holds on Linux.
const OUTPUT_BUFFER: usize = 64 << 10;
/// Often enough for the eye, however often the work reports.
pub(crate) const REDRAWS_PER_SECOND: u8 = 8;
/// The spinner and the clock move this often even while the work reports nothing.
pub(crate) const TICK: Duration = Duration::from_millis(200);

/// Buffered standard output. A reader that has gone, such as `head`, never fails a flush, so a command that has
/// come to its end keeps its status.
pub(crate) struct Stdout {
    out: BufWriter<Screen>,
    /// Such a reader fails no write either.
    is_for_verdict: bool,
    is_closed: bool,
}

/// Standard output itself, which shares no line with a search's progress.
struct Screen(StdoutLock<'static>);

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        crate::progress::give_way_to_output();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub(crate) fn stdout() -> Stdout {
    let out = BufWriter::with_capacity(OUTPUT_BUFFER, Screen(io::stdout().lock()));
    Stdout { out, is_for_verdict: false, is_closed: false }
}

/// For a command whose status is its answer, and which must go on until it knows that.
pub(crate) fn stdout_for_verdict() -> Stdout {
    Stdout { is_for_verdict: true, ..stdout() }
}

impl Stdout {
    /// Whether its reader is known to have gone.
    pub(crate) fn is_closed(&self) -> bool {
        self.is_closed
    }

    fn overlook_closing<T>(&mut self, outcome: io::Result<T>, instead: T) -> io::Result<T> {
        match outcome {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.is_closed = true;
                Ok(instead)
            }
            outcome => outcome,
        }
    }
}

impl Write for Stdout {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outcome =
            if self.is_closed { Err(io::ErrorKind::BrokenPipe.into()) } else { self.out.write(bytes) };
        if self.is_for_verdict { self.overlook_closing(outcome, bytes.len()) } else { outcome }
    }

    fn flush(&mut self) -> io::Result<()> {
        let outcome = self.out.flush();
        self.overlook_closing(outcome, ())
    }
}

/// Prints one line of a verdict at once.
pub(crate) fn print_verdict(line: impl Display) -> io::Result<()> {
    let mut out = stdout_for_verdict();
    writeln!(out, "{line}")?;
    out.flush()
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(crate) enum Colour {
    /// On a terminal
    #[default]
    Auto,
    Always,
    Never,
}

impl Colour {
    pub(crate) fn is_on(self) -> bool {
        match self {
            Self::Auto => use_colour(),
            Self::Always => true,
            Self::Never => false,
        }
    }
}

fn use_colour() -> bool {
    io::stdout().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// As [`progress_bar`], for work of unknown size.
pub(crate) fn spinner(verb: &'static str) -> ProgressBar {
    progress_bar(verb, 0)
}

/// A bar for `bytes` of work. It shows only on a terminal, and is cleared when dropped.
pub(crate) fn progress_bar(verb: &'static str, bytes: u64) -> ProgressBar {
    let template = match bytes {
        0 => "{spinner} {prefix} {elapsed}",
        _ => "{spinner} {prefix} {wide_bar} {bytes}/{total_bytes} {elapsed}",
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let target = ProgressDrawTarget::stderr_with_hz(REDRAWS_PER_SECOND);
    let bar = ProgressBar::with_draw_target(Some(bytes), target)
        .with_style(style)
        .with_prefix(verb)
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(TICK);
    }
    bar
}
