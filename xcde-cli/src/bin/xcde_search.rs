//! The classic name of `xcde search`.

fn main() -> std::process::ExitCode {
    xcde_cli::run_classic(xcde_cli::Classic::Search)
}
