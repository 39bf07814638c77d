//! Exit statuses, and everything that goes to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use xcde_core::{Diagnostic, Error};

use crate::advice::advised;
use crate::hit_line::quote;

/// The worst of several outcomes is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Success = 0,
    /// Or a negative verdict.
    NoHit = 1,
    Error = 2,
    /// Only the comparison of two schemas gives it.
    Undecided = 3,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{}", advised(.0, .0.remedy()))]
    Engine(Error),
    #[error("{}", advised(.0, .0.remedy()))]
    Schema(xcde_schema::Error),
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    #[error("{0}")]
    Message(String),
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;
pub(crate) type Outcome = Result<Status>;

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Output(error) => Self::Output(error),
            error => Self::Engine(error),
        }
    }
}

impl From<xcde_schema::Error> for Failure {
    fn from(error: xcde_schema::Error) -> Self {
        match error {
            xcde_schema::Error::Read(error) => error.into(),
            error => Self::Schema(error),
        }
    }
}

impl Failure {
    /// Names the file, if the failure was in writing the output.
    pub(crate) fn writing(self, path: &Path) -> Self {
        match self {
            Self::Output(error) => Self::at(path, error),
            other => other,
        }
    }

    pub(crate) fn at(path: &Path, cause: impl Display) -> Self {
        Self::Message(format!("{}: {cause}", quote(path)))
    }
}

/// Unlike `eprintln!`, it does not panic when standard error is closed.
pub(crate) fn note(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub(crate) fn warning(warning: &Diagnostic) {
    let mut warning = warning.clone();
    warning.message.insert_str(0, "warning: ");
    note(advised(&warning, warning.remedy));
}

pub(crate) fn error(failure: &Failure) -> Status {
    match failure {
        // These start with file:line:column, which editors recognise.
        Failure::Engine(Error::Xml(_) | Error::Config(_) | Error::Time(_))
        | Failure::Schema(xcde_schema::Error::Schema(_) | xcde_schema::Error::Unsupported(_)) => {
            note(failure)
        }
        _ => note(format_args!("xcde: {failure}")),
    }
    Status::Error
}

/// Reports a failure that concerns one document of several, so that the others can go on.
pub(crate) fn carry_on(outcome: Result<()>) -> Outcome {
    match outcome {
        Ok(()) => Ok(Status::Success),
        Err(failure @ (Failure::Output(_) | Failure::Engine(Error::Query(_)))) => Err(failure),
        Err(failure) => Ok(error(&failure)),
    }
}

pub(crate) fn finish(outcome: Outcome) -> ExitCode {
    ExitCode::from(match outcome {
        Ok(status) => status,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Success,
        Err(failure) => error(&failure),
    } as u8)
}

pub(crate) type Stdout = BufWriter<StdoutLock<'static>>;

pub(crate) fn stdout() -> Stdout {
    BufWriter::with_capacity(64 << 10, io::stdout().lock())
}

pub(crate) fn use_colour() -> bool {
    io::stdout().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// A bar for `bytes` of work, or a spinner for 0. It shows only on a terminal, and is cleared when dropped.
pub(crate) fn progress(verb: &'static str, bytes: u64) -> ProgressBar {
    let middle = if bytes == 0 { "" } else { "{wide_bar} {bytes}/{total_bytes} " };
    let style = ProgressStyle::with_template(&["{spinner} {prefix} ", middle, "{elapsed}"].concat());
    let bar = ProgressBar::with_draw_target(Some(bytes), ProgressDrawTarget::stderr_with_hz(8))
        .with_style(style.expect("the template is valid"))
        .with_prefix(verb)
        .with_finish(indicatif::ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}
