//! The classic name of `xcde build`.

fn main() -> std::process::ExitCode {
    xcde_cli::run_classic(xcde_cli::Classic::Build)
}
