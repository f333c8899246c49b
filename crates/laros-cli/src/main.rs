//! The `laros` command.

fn main() -> std::process::ExitCode {
    laros_cli::run(std::env::args_os()).into()
}
