//! What a long search shows on a terminal while it has printed nothing there.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::terminal::{REDRAWS_PER_SECOND, TICK};

/// Most searches are over by then, and show nothing.
const DELAY: Duration = Duration::from_millis(500);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// The progress is cleared when this is dropped.
pub(crate) struct Shown;

impl Drop for Shown {
    fn drop(&mut self) {
        end();
    }
}

/// `things` is what [`advance`] counts.
pub(crate) fn start(things: &'static str) -> Shown {
    if io::stderr().is_terminal() {
        let style = ProgressStyle::with_template("{spinner} searching {elapsed} {msg}")
            .expect("the template is valid");
        let bar = BAR.get_or_init(|| ProgressBar::hidden().with_style(style).with_prefix(things));
        // Without a thread there is only no progress.
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(DELAY);
            bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(REDRAWS_PER_SECOND));
            while !bar.is_finished() {
                if bar.position() > 0 {
                    bar.set_message(format!("{} {}", bar.position(), bar.prefix()));
                }
                bar.tick();
                thread::sleep(TICK);
            }
        });
    }
    Shown
}

pub(crate) fn advance(things: u64) {
    if let Some(bar) = BAR.get() {
        bar.inc(things);
    }
}

pub(crate) fn end() {
    if let Some(bar) = BAR.get().filter(|bar| !bar.is_finished()) {
        bar.finish_and_clear();
    }
}

/// Takes it off the screen while a message is printed.
pub(crate) fn suspend(print: impl FnOnce()) {
    match BAR.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Ends it, unless standard output is a file. A pipe may lead to the same screen.
pub(crate) fn give_way_to_output() {
    static GOES_TO_FILE: OnceLock<bool> = OnceLock::new();
    let goes_to_file = || std::fs::metadata("/dev/stdout").is_ok_and(|target| target.is_file());
    if BAR.get().is_some() && !GOES_TO_FILE.get_or_init(goes_to_file) {
        end();
    }
}
