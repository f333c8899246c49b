//! The `laros` command as a function, so that the binary and the Python package share it.
//!
//! `laros extract` finds the large, nearly rank-one blocks of a matrix in a file, `laros solve`
//! finds the optimum of the convex problem behind them, and `apply`, `report` and `prove` work on a
//! stored result. `laros --help` is the reference. A Rust program will want the crates `laros`,
//! `laros-io` and `laros-report` instead.

mod apply;
mod demo;
mod exit;
mod extract;
mod flags;
mod input;
mod meaning;
mod prove;
mod report;
mod reread;
mod solve;
mod terminal;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use crate::exit::{Exit, Failure};
use crate::terminal::Terminal;

/// Finds the large, nearly rank-one blocks of a data matrix, with a proof of how good they are
#[derive(Parser)]
#[command(
    name = "laros",
    bin_name = "laros",
    version,
    after_help = "\
Examples:
  laros demo                              Watch the parts of a picture come out of a matrix
  laros demo cells                        Watch cell types and their markers come out of counts
  laros extract genes.csv --out results   Find what is large, and write results/report.html
  laros extract genes.csv --contrast      Find the rows that are raised in some columns
  laros apply results new-samples.csv     Look for a result's features in new columns

Exit codes: 0 done, 1 bad data or a failed write, 2 bad usage, 3 not certified (solve),
130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print only the result, warnings and errors
    #[arg(short, long, global = true, display_order = 100)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Extract(extract::Args),
    Solve(solve::Args),
    Apply(apply::Args),
    Report(report::Args),
    Prove(prove::Args),
    /// Print a script that completes commands and flags in your shell
    #[command(after_help = "\
Examples:
  laros completions bash > ~/.local/share/bash-completion/completions/laros
  laros completions fish > ~/.config/fish/completions/laros.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command line `args`, which starts with the program's name, and returns the exit code.
///
/// While it runs it handles Ctrl-C, which ends the process unless there are features to save.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let Cli { command, quiet } = match Cli::try_parse_from(args) {
        Ok(cli) => cli,
        Err(message) => {
            let _ = message.print();
            return if message.use_stderr() { Exit::BadUsage } else { Exit::Done } as u8;
        }
    };
    Terminal::with(quiet, |terminal| {
        command.run(terminal).unwrap_or_else(|failure| {
            terminal.error(&failure.message);
            failure.exit
        })
    }) as u8
}

impl Command {
    fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        match self {
            Self::Demo(args) => args.run(terminal),
            Self::Extract(args) => args.run(terminal),
            Self::Solve(args) => args.run(terminal),
            Self::Apply(args) => args.run(terminal),
            Self::Report(args) => args.run(terminal),
            Self::Prove(args) => args.run(terminal),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "laros", &mut script);
                terminal.print(&String::from_utf8_lossy(&script)).map(|()| Exit::Done)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn every_example_in_the_help_parses() {
        let root = Cli::command();
        for command in root.get_subcommands().chain([&root]) {
            let help = command.get_after_help().expect("each command has examples").to_string();
            let examples: Vec<_> =
                help.lines().filter_map(|l| l.strip_prefix("  laros ")).collect();
            assert!(!examples.is_empty(), "{}", command.get_name());
            for example in examples {
                let words = example.split("  ").flat_map(|part| part.split(" > ")).next().unwrap();
                let parsed = Cli::try_parse_from(["laros"].into_iter().chain(words.split(' ')));
                assert!(parsed.is_ok(), "{example}");
            }
        }
    }
}
