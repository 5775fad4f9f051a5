//! The `sojourn` command.

fn main() -> std::process::ExitCode {
    sojourn::cli::run()
}
