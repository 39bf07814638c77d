//! Where one transcript is played: a sandbox of its own, and the server that it last started.

use std::fs;
use std::path::Path;

use super::commands;
use super::script::Action;
use super::server::Server;
use crate::support::{Programs, Sandbox, copy_folder, tests_path};

pub(super) struct Stage {
    /// Declared first, so that it is stopped before its files are removed.
    server: Option<Server>,
    sandbox: Sandbox,
}

impl Stage {
    /// The sandbox holds the folders of `tests/formats` under their own names, and the release's `inputs`.
    pub(super) fn new(programs: &Programs, release: &Path) -> Self {
        let sandbox = Sandbox::new(programs);
        copy_folder(&tests_path("formats"), &sandbox.path(""));
        if fs::exists(release.join("inputs")).unwrap() {
            copy_folder(&release.join("inputs"), &sandbox.path(""));
        }
        Self { server: None, sandbox }
    }

    pub(super) fn perform(&mut self, action: &Action) -> Vec<String> {
        match action {
            Action::Command(line) => commands::run(&self.sandbox, line),
            Action::Serve(line) => {
                let (server, answer) = Server::start(&self.sandbox, line);
                self.server = Some(server);
                answer
            }
            Action::Request(request) => self.server().ask(request),
            Action::OpenRequest(request) => self.server().ask_and_leave_open(request),
        }
    }

    fn server(&mut self) -> &mut Server {
        self.server.as_mut().expect("a request follows a line that starts a server")
    }
}
