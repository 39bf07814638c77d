//! Standard output, colour and progress bars.

use std::io::{self, BufWriter, IsTerminal, StdoutLock};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// As much as a pipe holds on Linux.
const OUTPUT_BUFFER: usize = 64 << 10;
/// Often enough for the eye, however often the work reports.
const REDRAWS_PER_SECOND: u8 = 8;
/// The spinner and the clock move this often even while the work reports nothing.
const TICK: Duration = Duration::from_millis(200);

pub(crate) type Stdout = BufWriter<StdoutLock<'static>>;

pub(crate) fn stdout() -> Stdout {
    BufWriter::with_capacity(OUTPUT_BUFFER, io::stdout().lock())
}

pub(crate) fn use_colour() -> bool {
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
