//! Finds, from a release's own help, the subcommands and flags that its transcripts leave out.

use std::collections::BTreeSet;

use super::script::Action;
use crate::support::{Programs, Sandbox};

/// The argument parser adds these to every subcommand, so they need not be tried on each.
const BUILT_IN: [&str; 4] = ["-h", "--help", "-V", "--version"];

pub(super) fn unused(programs: &Programs, actions: &[Action]) -> Vec<String> {
    let sandbox = Sandbox::new(programs);
    let mut unused = Vec::new();
    let mut commands = vec![String::from("xcde")];
    while let Some(command) = commands.pop() {
        let used = words_given_to(&command, actions);
        if used.is_empty() {
            unused.push(command.clone());
        }
        let help = sandbox.output(&format!("{command} --help"));
        for flag in flags_in(&help) {
            if !used.contains(flag) && !BUILT_IN.contains(&flag) {
                unused.push(format!("{command} {flag}"));
            }
        }
        for subcommand in subcommands_in(&help) {
            commands.push(format!("{command} {subcommand}"));
        }
    }
    unused
}

/// The words of the lines that start with a command.
fn words_given_to<'a>(command: &str, actions: &'a [Action]) -> BTreeSet<&'a str> {
    let mut words = BTreeSet::new();
    for action in actions {
        if let Action::Command(line) | Action::Serve(line) = action
            && line.starts_with(command)
        {
            words.extend(line.split(' '));
        }
    }
    words
}

/// The flags that begin an indented line above the examples. Those in prose may belong to other commands.
fn flags_in(help: &str) -> BTreeSet<&str> {
    let mut flags = BTreeSet::new();
    for line in help.lines().take_while(|&line| line != "Examples:") {
        if line.starts_with(' ') {
            // A dash alone is the bullet of a possible value.
            let names = line.split_whitespace().take_while(|&word| word.starts_with('-') && word != "-");
            flags.extend(names.map(|name| name.trim_end_matches(',')));
        }
    }
    flags
}

fn subcommands_in(help: &str) -> Vec<&str> {
    let section = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let mut names = Vec::new();
    for line in section.take_while(|line| !line.is_empty()) {
        let continues_a_description = line.starts_with("   ");
        let name = line.split_whitespace().next().unwrap();
        if !continues_a_description && name != "help" {
            names.push(name);
        }
    }
    names
}
