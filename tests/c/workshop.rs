//! A [`Workshop`] is a temporary folder of indexed documents, in which a folder of C programs is compiled
//! with one [`Toolchain`] and run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use xcde_core::BuildOptions;

pub(crate) const WARNINGS: [&str; 6] =
    ["-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-pedantic", "-Werror"];

pub(crate) const STATIC_LIBRARY: &str = "libxcde.a";
pub(crate) const SHARED_LIBRARY: &str = "libxcde.so";
/// The name under which a linked program looks for the shared library.
const SONAME: &str = "libxcde.so.1";

/// Enough for a body of more than two blocks, which `walk.c` needs.
const LONG_CHARACTERS: u32 = 150_000;
/// Far more than there are codewords of one byte.
const IDEOGRAPHS: u32 = 9001;
/// It has no factor in common with their number, so it visits them all.
const IDEOGRAPH_STRIDE: u32 = 7919;
const FIRST_IDEOGRAPH: u32 = 0x4e00;

pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// Cargo puts the libraries beside the test's executable.
pub(crate) fn library_path(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(name)
}

/// The output of a command that must succeed, and say nothing on standard error.
#[track_caller]
pub(crate) fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && errors.is_empty(), "{command:?}\n{errors}");
    String::from_utf8(output.stdout).unwrap()
}

pub(crate) struct Toolchain {
    pub compiler: &'static str,
    pub flags: &'static [&'static str],
    pub library: &'static str,
    /// A command that runs each program, or nothing.
    pub wrapper: &'static [&'static str],
}

/// Where the programs are, and the header that they are compiled against.
pub(crate) struct Sources {
    pub program_folder: PathBuf,
    pub header_folder: PathBuf,
}

pub(crate) struct Workshop {
    folder: tempfile::TempDir,
    /// The source of `play.xml` and `bare.xml`.
    play: String,
}

impl Workshop {
    pub(crate) fn new(play: &str) -> Self {
        let workshop = Self { folder: tempfile::tempdir().unwrap(), play: play.into() };

        let full = BuildOptions::default();
        let mut bare = BuildOptions::default();
        bare.proximity = false;
        bare.tagstruct = false;
        workshop.index("play.xml", play, &full);
        workshop.index("bare.xml", play, &bare);
        workshop.index("long.xml", &long_document(), &full);

        std::os::unix::fs::symlink(library_path(SHARED_LIBRARY), workshop.path(SONAME)).unwrap();
        fs::create_dir(workshop.path("tmp")).unwrap();
        workshop
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn index(&self, name: &str, source: &str, options: &BuildOptions) {
        fs::write(self.path(name), source).unwrap();
        xcde_core::build(self.path(name), options).unwrap();
    }

    /// Most of the checks are in the programs themselves, which fail on the first that does not hold.
    pub(crate) fn check_programs(&self, sources: &Sources, toolchain: &Toolchain) {
        let run = |program: &str, arguments: &[&str]| {
            self.compile(program, sources, toolchain);
            self.run(program, arguments, toolchain)
        };
        assert_eq!(run("classic", &[]), "");
        assert_eq!(run("walk", &[]), "");
        assert_eq!(run("additions", &[]), format!("{}\n", xcde_core::VERSION));
        assert_eq!(run("print_elements", &["play.xml", "head"]), head_elements(&self.play));
    }

    fn compile(&self, program: &str, sources: &Sources, toolchain: &Toolchain) {
        let mut command = Command::new(toolchain.compiler);
        command.args(toolchain.flags).args(WARNINGS).arg("-g");
        command.arg("-I").arg(&sources.header_folder);
        command.arg(sources.program_folder.join(format!("{program}.c")));
        command.arg(sources.program_folder.join("check.c"));
        // Otherwise a `-x c++` among the flags would apply to the library too.
        command.args(["-x", "none"]).arg(library_path(toolchain.library));
        command.args(["-lpthread", "-ldl", "-lm"]);
        command.arg("-o").arg(self.path(program));
        output(&mut command);
    }

    fn run(&self, program: &str, arguments: &[&str], toolchain: &Toolchain) -> String {
        // `env` runs whatever follows it, so the wrapper may be empty.
        let mut command = Command::new("env");
        command.args(toolchain.wrapper).arg(self.path(program)).args(arguments).current_dir(&self.folder);
        command.env("LD_LIBRARY_PATH", self.folder.path()).env("TMPDIR", self.path("tmp"));
        let printed = output(&mut command);

        assert_eq!(fs::read_dir(self.path("tmp")).unwrap().count(), 0, "{program} left a temporary file");
        printed
    }
}

/// Most of its codewords have two bytes, so that some straddle the edges of blocks.
fn long_document() -> String {
    let ideograph =
        |index: u32| char::from_u32(FIRST_IDEOGRAPH + index * IDEOGRAPH_STRIDE % IDEOGRAPHS).unwrap();
    let text: String =
        (0..LONG_CHARACTERS).map(|index| if index % 9 == 0 { ' ' } else { ideograph(index) }).collect();
    format!("<a>{text}</a>")
}

/// Each `head` of the play has a line to itself.
fn head_elements(play: &str) -> String {
    let heads: Vec<&str> = play.lines().filter(|line| line.contains("<head>")).map(str::trim).collect();
    heads.join("\n") + "\n"
}
