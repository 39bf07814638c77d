//! The answer of a command: its output, the form of its messages, and its exit status.

use super::answer::output_lines;
use crate::support::Sandbox;

pub(super) fn run(sandbox: &Sandbox, line: &str) -> Vec<String> {
    let output = sandbox.shell(line).output().unwrap();
    let mut answer = output_lines(&output.stdout);
    for message in String::from_utf8_lossy(&output.stderr).lines() {
        if let Some(prefix) = promised_prefix(message) {
            answer.push(format!("! {prefix}"));
        }
    }
    match output.status.code() {
        Some(code) => answer.push(format!("= {code}")),
        None => answer.push(format!("= {}", output.status)),
    }
    answer
}

/// `xcde:` or `file:line:column:`, which scripts and editors look for. The words after it are free to change.
fn promised_prefix(message: &str) -> Option<String> {
    let (source, _) = message.split_once(": ")?;
    if source == "xcde" || is_place(source) { Some(format!("{source}:")) } else { None }
}

fn is_place(text: &str) -> bool {
    let is_number = |part: &str| part.parse::<u64>().is_ok();
    let parts: Vec<&str> = text.split(':').collect();
    matches!(parts[..], [_file, line, column] if is_number(line) && is_number(column))
}
