//! The `xcde` command.

fn main() -> std::process::ExitCode {
    xcde_cli::run()
}
