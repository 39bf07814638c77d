//! Timing. A [`Task`] is one run of something, and a race gives the median seconds of several tasks. A
//! [`Profile`] is of a single run of a command.

use std::time::Instant;

use crate::command::{run_silently, xcde};
use crate::error::Result;

/// A quicker task is repeated within its turn until it takes about this many seconds, so that reading
/// the clock counts for little.
const SHORTEST_TURN: f64 = 1e-3;
/// This bounds the turn of a task whose last time was measured as next to nothing.
const MOST_REPEATS: f64 = 1000.0;

pub type Task<'a> = Box<dyn FnMut() -> Result<()> + 'a>;

/// The task of running a command, with its output discarded.
pub fn process(line: &str) -> Task<'static> {
    let line = line.to_owned();
    Box::new(move || run_silently(&line))
}

/// What some work gives, and the seconds that it takes.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    let outcome = work()?;
    Ok((outcome, start.elapsed().as_secs_f64()))
}

pub fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let ((), seconds) = timed(work)?;
    Ok(seconds)
}

pub struct Profile {
    pub seconds: f64,
    /// Of resident memory.
    pub peak_mib: u64,
}

/// Runs a command under GNU time.
pub fn profile(line: &str) -> Result<Profile> {
    let line = match line.strip_prefix("xcde ") {
        Some(arguments) => format!("{} {arguments}", xcde()?),
        None => line.to_owned(),
    };
    let seconds = seconds(process(&format!("time -o peak -f %M {line}")))?;
    let peak_kib: u64 = std::fs::read_to_string("peak")?.trim().parse()?;
    Ok(Profile { seconds, peak_mib: peak_kib / 1024 })
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The median seconds of each task. They take turns, so that a busy moment falls on all alike.
pub fn race<const N: usize>(rounds: usize, mut tasks: [Task<'_>; N]) -> Result<[f64; N]> {
    let times = race_list(rounds, &mut tasks)?;
    Ok(std::array::from_fn(|i| times[i]))
}

/// [`race`], for tasks whose number is not fixed.
pub fn race_list(rounds: usize, tasks: &mut [Task<'_>]) -> Result<Vec<f64>> {
    race_with_reset(rounds, tasks, |_| {})
}

/// [`race_list`], where `reset` runs untimed before each turn and is given the task's index.
pub fn race_with_reset(rounds: usize, tasks: &mut [Task<'_>], reset: impl Fn(usize)) -> Result<Vec<f64>> {
    let mut samples = vec![Vec::new(); tasks.len()];
    for _ in 0..rounds {
        for (i, task) in tasks.iter_mut().enumerate() {
            reset(i);
            let previous = samples[i].last().copied();
            samples[i].push(turn(task, previous)?);
        }
    }
    Ok(samples.into_iter().map(median).collect())
}

/// The seconds of one run of a task. Those of its previous turn decide how many runs they are the mean of.
fn turn(task: &mut Task<'_>, previous: Option<f64>) -> Result<f64> {
    let repeats = match previous {
        Some(seconds) => (SHORTEST_TURN / seconds).clamp(1.0, MOST_REPEATS) as u32,
        None => 1,
    };
    let start = Instant::now();
    for _ in 0..repeats {
        task()?;
    }
    Ok(start.elapsed().as_secs_f64() / f64::from(repeats))
}
