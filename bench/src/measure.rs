//! Timing, and printing tables.

use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

pub type Task<'a> = Box<dyn FnMut() -> Result<()> + 'a>;

/// A line split as a shell would, with no shell to add to the time.
pub fn command(line: &str) -> Result<Command> {
    let words = shlex::split(line).ok_or("an unclosed quote")?;
    let program = if words[0] == "xcde" {
        format!("{}/xcde", std::env::var("XCDE_RELEASE")?)
    } else {
        words[0].clone()
    };
    let mut command = Command::new(program);
    command.args(&words[1..]).env("JAVA_ARGS", crate::basex::JAVA_ARGUMENTS).stdin(Stdio::null());
    Ok(command)
}

pub fn output(line: &str) -> Result<String> {
    let output = command(line)?.output()?;
    match output.status.success() {
        true => Ok(String::from_utf8(output.stdout)?),
        false => Err(format!("{line}: {}", String::from_utf8_lossy(&output.stderr)).into()),
    }
}

/// Runs a command with its output discarded.
pub fn process(line: &str) -> Task<'static> {
    let line = line.to_owned();
    Box::new(move || match command(&line)?.stdout(Stdio::null()).stderr(Stdio::null()).status()?.success() {
        true => Ok(()),
        false => Err(format!("{line} failed").into()),
    })
}

pub fn seconds(task: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    task().map(|()| start.elapsed().as_secs_f64())
}

/// The seconds and the peak resident MiB of a command.
pub fn profile(line: &str) -> Result<(f64, u64)> {
    let folder = if line.starts_with("xcde ") { std::env::var("XCDE_RELEASE")? + "/" } else { String::new() };
    let elapsed = seconds(process(&format!("time -o peak -f %M {folder}{line}")))?;
    Ok((elapsed, std::fs::read_to_string("peak")?.trim().parse::<u64>()? >> 10))
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The median seconds of each task. They take turns, so that a busy moment falls on all alike, and
/// `reset` runs untimed before each. A task too quick to time is run many times a turn.
pub fn race(rounds: usize, tasks: &mut [Task<'_>], reset: impl Fn(usize)) -> Result<Vec<f64>> {
    let mut samples = vec![Vec::new(); tasks.len()];
    for _ in 0..rounds {
        for (i, (task, samples)) in tasks.iter_mut().zip(&mut samples).enumerate() {
            reset(i);
            let repeats = samples.last().map_or(1, |&last: &f64| (1e-3 / last).clamp(1.0, 1000.0) as u32);
            samples.push(seconds(|| (0..repeats).try_for_each(|_| task()))? / f64::from(repeats));
        }
    }
    Ok(samples.into_iter().map(median).collect())
}

pub fn time(seconds: f64) -> String {
    let (value, unit) = match seconds {
        1.0.. => (seconds, "s"),
        1e-3.. => (seconds * 1e3, "ms"),
        _ => (seconds * 1e6, "µs"),
    };
    format!("{value:.*} {unit}", usize::from(value < 100.0) + usize::from(value < 10.0))
}

/// A peer's time, and ours as a share of it.
pub fn against(ours: f64, theirs: f64) -> String {
    let ratio = ours / theirs;
    format!("{} ({ratio:.*})", time(theirs), if ratio < 0.1 { 3 } else { 2 })
}

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", Vec::from_iter(cells).join(" | "));
}
