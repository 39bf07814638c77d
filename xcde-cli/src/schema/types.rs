//! `xcde schema member` and `xcde schema subtype`.

use std::io::{Read, Write};

use xcde_schema::Type;

use crate::report::{Failure, Outcome, Result, Status};
use crate::terminal::Stdout;

/// How `subtype` prints a word of no names, which `member` must read back.
const EMPTY_WORD: &str = "()";

pub(super) fn member(expression: &str, word: &str, out: &mut Stdout) -> Outcome {
    let expression: Type = text_of(expression)?.parse()?;
    let word = text_of(word)?;
    let runs = word.split_whitespace().filter(|&name| name != EMPTY_WORD).map(parse_run);
    let verdict = expression.check_runs(runs);
    match &verdict {
        Ok(()) => writeln!(out, "yes")?,
        Err(mismatch) => writeln!(out, "no: {}", mismatch.message)?,
    }
    Ok(Status::success_if(verdict.is_ok()))
}

pub(super) fn subtype(smaller: &str, larger: &str, out: &mut Stdout) -> Outcome {
    let smaller: Type = text_of(smaller)?.parse()?;
    let larger: Type = text_of(larger)?.parse()?;
    let counterexample = smaller.counterexample(&larger);
    match &counterexample {
        None => writeln!(out, "yes")?,
        Some(word) => writeln!(out, "no: {}\n{word}", word.reason)?,
    }
    Ok(Status::success_if(counterexample.is_none()))
}

/// An argument, or standard input for `-`, since an argument may not be longer than 128 KiB on Linux.
fn text_of(argument: &str) -> Result<String> {
    if argument != "-" {
        return Ok(argument.to_owned());
    }
    let mut text = String::new();
    if let Err(error) = std::io::stdin().read_to_string(&mut text) {
        return Err(Failure::Message(format!("standard input: {error}")));
    }
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

/// The name and the count of `a[1000]`. Anything else is a name that comes once.
fn parse_run(text: &str) -> (&str, u64) {
    if let Some(unclosed) = text.strip_suffix(']')
        && let Some((name, digits)) = unclosed.split_once('[')
        && let Ok(count) = digits.parse()
    {
        return (name, count);
    }
    (text, 1)
}
