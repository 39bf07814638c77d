//! The classic name of `xcde view`.

fn main() -> std::process::ExitCode {
    xcde_cli::run_classic(xcde_cli::Classic::View)
}
