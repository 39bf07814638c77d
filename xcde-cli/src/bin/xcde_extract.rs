//! The classic name of `xcde extract`.

fn main() -> std::process::ExitCode {
    xcde_cli::run_classic(xcde_cli::Classic::Extract)
}
