//! What a release's commands and server answered, replayed against today's.
//!
//! The transcripts are `VERSION/transcripts/*.txt`. [`script`] reads one as steps, each an action with the
//! answer that was recorded. A [`Stage`] performs the actions, with [`commands`] or [`server`], and writes each
//! answer in the form of [`answer`], which also says when two answers agree.

mod answer;
mod commands;
mod flags;
mod script;
mod server;
mod stage;

use std::fs;
use std::path::{Path, PathBuf};

use script::Step;
use stage::Stage;

use crate::support::{Programs, files_in, tests_path};

/// The folders that are named by a version number.
fn releases() -> Vec<PathBuf> {
    let mut releases = Vec::new();
    for entry in fs::read_dir(tests_path("released")).unwrap() {
        let entry = entry.unwrap();
        if entry.file_name().to_string_lossy().starts_with(|first: char| first.is_ascii_digit()) {
            releases.push(entry.path());
        }
    }
    releases
}

fn transcripts_of(release: &Path) -> Vec<PathBuf> {
    let folder = release.join("transcripts");
    files_in(&folder).iter().map(|name| folder.join(name)).collect()
}

fn read_steps(transcript: &Path) -> Vec<Step> {
    script::parse(&fs::read_to_string(transcript).unwrap())
}

/// Describes each step that today's programs answer differently.
fn replay(release: &Path, transcript: &Path) -> Vec<String> {
    let mut stage = Stage::new(&Programs::todays(), release);
    let mut differences = Vec::new();
    for step in read_steps(transcript) {
        let todays = stage.perform(&step.action);
        if !answer::agrees(&step.answer, &todays) {
            differences.push(format!(
                "{}:{}: {}\n--- released\n{}\n--- today\n{}\n",
                transcript.display(),
                step.line_number,
                step.action,
                step.answer.join("\n"),
                todays.join("\n"),
            ));
        }
    }
    differences
}

#[test]
fn commands_and_routes_answer_as_released() {
    let differences: Vec<String> = std::thread::scope(|scope| {
        let mut replays = Vec::new();
        for release in releases() {
            for transcript in transcripts_of(&release) {
                let release = release.clone();
                replays.push(scope.spawn(move || replay(&release, &transcript)));
            }
        }
        assert!(!replays.is_empty(), "no transcript was found");
        replays.into_iter().flat_map(|replay| replay.join().unwrap()).collect()
    });
    assert!(differences.is_empty(), "\n{}", differences.join("\n"));
}

/// Fills in the steps that have no answer yet. It never replaces one.
#[test]
#[ignore = "writes to tests/released, with the programs in XCDE_RELEASED_PROGRAMS"]
fn record_transcripts() {
    let programs = Programs::released();
    let mut actions = Vec::new();
    for release in releases() {
        for transcript in transcripts_of(&release) {
            let mut steps = read_steps(&transcript);
            if steps.iter().any(|step| step.answer.is_empty()) {
                fill_in(&mut steps, Stage::new(&programs, &release));
                fs::write(&transcript, script::print(&steps)).unwrap();
            }
            actions.extend(steps.into_iter().map(|step| step.action));
        }
    }
    let unused = flags::unused(&programs, &actions);
    assert!(unused.is_empty(), "no transcript uses these: {unused:#?}");
}

/// Every step is performed, since a later one may need its files or its server.
fn fill_in(steps: &mut [Step], mut stage: Stage) {
    for step in steps {
        let answer = stage.perform(&step.action);
        if step.answer.is_empty() {
            step.answer = answer;
        }
    }
}
