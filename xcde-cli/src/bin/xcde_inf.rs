//! The classic name of `xcde info`.

fn main() -> std::process::ExitCode {
    xcde_cli::run_classic(xcde_cli::Classic::Info)
}
