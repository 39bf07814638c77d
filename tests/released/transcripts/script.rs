//! The text of a transcript: [`Step`]s, each an [`Action`] on one line and its answer on the lines below.
//! Blank lines and `#` comments stand before a step.

use std::fmt;

pub(super) enum Action {
    /// `$ LINE` runs a line of bash.
    Command(String),
    /// `& LINE` starts `xcde serve`, in place of any earlier server.
    Serve(String),
    /// `> METHOD TARGET` asks that server. Each header to send follows, after ` | `.
    Request(String),
    /// `>> METHOD TARGET` asks too, but leaves the body unread and the connection open.
    OpenRequest(String),
}

pub(super) struct Step {
    /// The comments and blank lines above it.
    preamble: String,
    pub line_number: usize,
    pub action: Action,
    /// Empty until it is recorded.
    pub answer: Vec<String>,
}

impl Action {
    fn parse(line: &str) -> Option<Self> {
        let (marker, text) = line.split_once(' ')?;
        match marker {
            "$" => Some(Self::Command(text.into())),
            "&" => Some(Self::Serve(text.into())),
            ">" => Some(Self::Request(text.into())),
            ">>" => Some(Self::OpenRequest(text.into())),
            _ => None,
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Command(text) => write!(f, "$ {text}"),
            Self::Serve(text) => write!(f, "& {text}"),
            Self::Request(text) => write!(f, "> {text}"),
            Self::OpenRequest(text) => write!(f, ">> {text}"),
        }
    }
}

pub(super) fn parse(text: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    let mut preamble = String::new();
    for (line_number, line) in (1..).zip(text.lines()) {
        if line.is_empty() || line.starts_with('#') {
            preamble += line;
            preamble.push('\n');
        } else if let Some(action) = Action::parse(line) {
            steps.push(Step {
                preamble: std::mem::take(&mut preamble),
                line_number,
                action,
                answer: Vec::new(),
            });
        } else {
            steps.last_mut().expect("an answer follows an action").answer.push(line.into());
        }
    }
    steps
}

pub(super) fn print(steps: &[Step]) -> String {
    let mut text = String::new();
    for step in steps {
        text += &format!("{}{}\n", step.preamble, step.action);
        for line in &step.answer {
            text += line;
            text.push('\n');
        }
    }
    text
}
