//! Running other programs, each given as a command line.

use std::fs::File;
use std::process::{Command, Stdio};

use crate::error::Result;

/// For BaseX, whose launcher hands them to Java: its databases go in the workspace, and its heap is 4 GB.
const JAVA_ARGUMENTS: &str = "-Dorg.basex.path=basex/ -Xmx4g";

/// The path of the program under test.
pub fn xcde() -> Result<String> {
    Ok(format!("{}/xcde", std::env::var("XCDE_RELEASE")?))
}

/// A line split as a shell would, with no shell to add to the time.
pub fn command(line: &str) -> Result<Command> {
    let words = shlex::split(line).ok_or("an unclosed quote")?;
    let program = if words[0] == "xcde" { xcde()? } else { words[0].clone() };
    let mut command = Command::new(program);
    command.args(&words[1..]).env("JAVA_ARGS", JAVA_ARGUMENTS).stdin(Stdio::null());
    Ok(command)
}

/// What a command prints. It must succeed.
pub fn output(line: &str) -> Result<String> {
    let output = command(line)?.output()?;
    if !output.status.success() {
        return Err(format!("{line}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The number that is all that a command prints.
pub fn printed_count(line: &str) -> Result<usize> {
    Ok(output(line)?.trim().parse()?)
}

/// Runs a command with its output discarded.
pub fn run_silently(line: &str) -> Result<()> {
    let status = command(line)?.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
    if !status.success() {
        return Err(format!("{line} failed").into());
    }
    Ok(())
}

pub fn run_into_file(line: &str, path: &str) -> Result<()> {
    let status = command(line)?.stdout(File::create(path)?).status()?;
    if !status.success() {
        return Err(line.into());
    }
    Ok(())
}
