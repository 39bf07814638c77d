//! A [`Sandbox`] is a temporary folder in which shell lines run with one set of [`Programs`]: today's, or a
//! release's when something is recorded.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::ledger;

/// A path below the repository's `tests` folder.
pub(crate) fn tests_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests").join(path)
}

/// The files beneath a folder, relative to it and in name order.
pub(crate) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let entry = entry.unwrap();
        if entry.file_type().is_file() {
            files.push(entry.path().strip_prefix(folder).unwrap().to_owned());
        }
    }
    files
}

pub(crate) fn copy_folder(from: &Path, to: &Path) {
    for file in files_in(from) {
        let copy = to.join(&file);
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(from.join(&file), copy).unwrap();
    }
}

/// The folder that holds `xcde` and the classic commands.
#[derive(Clone)]
pub(crate) struct Programs(PathBuf);

impl Programs {
    pub(crate) fn todays() -> Self {
        Self::in_folder(Path::new(env!("CARGO_BIN_EXE_xcde")).parent().unwrap())
    }

    pub(crate) fn released() -> Self {
        let folder = std::env::var_os("XCDE_RELEASED_PROGRAMS")
            .expect("set XCDE_RELEASED_PROGRAMS as docs/development.md says");
        Self::in_folder(Path::new(&folder))
    }

    fn in_folder(folder: &Path) -> Self {
        // The shell would otherwise fall back on a copy that is installed on the machine.
        for name in ["xcde", "xcde_build", "xcde_search", "xcde_view", "xcde_extract", "xcde_inf"] {
            assert!(folder.join(name).is_file(), "{name} is not in {}", folder.display());
        }
        Self(folder.canonicalize().unwrap())
    }
}

pub(crate) struct Sandbox {
    folder: tempfile::TempDir,
    programs: Programs,
}

impl Sandbox {
    /// It starts with the sources of the stored indexes, in `sources`.
    pub(crate) fn new(programs: &Programs) -> Self {
        let sandbox = Self { folder: tempfile::tempdir().unwrap(), programs: programs.clone() };
        copy_folder(&tests_path("formats/sources"), &sandbox.path("sources"));
        fs::write(sandbox.path("sources/ledger.xml"), ledger::source()).unwrap();
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A line for bash, ready to run here. A pipeline fails if any of its commands does.
    pub(crate) fn shell(&self, line: &str) -> Command {
        let mut folders = vec![self.programs.0.clone()];
        folders.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap()));

        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-c", line]).current_dir(&self.folder).stdin(Stdio::null());
        command.env("PATH", std::env::join_paths(folders).unwrap()).env("LC_ALL", "C");
        command
    }

    /// The output of a line that must succeed.
    #[track_caller]
    pub(crate) fn output(&self, line: &str) -> String {
        let output = self.shell(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}
