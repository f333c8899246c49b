//! How a command ends.

use std::fmt::Display;
use std::path::Path;

use laros_io::result;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    /// Also a file that could not be read or written.
    BadData = 1,
    BadUsage = 2,
    /// A solve ended with its gap open.
    NotCertified = 3,
    /// What a shell reports for a process that Ctrl-C has ended.
    Interrupted = 130,
}

/// A command that ended without its result.
#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

impl Failure {
    pub fn new(exit: Exit, message: impl Display) -> Self {
        Self { exit, message: message.to_string() }
    }

    /// Names the file that bad data came from.
    pub fn about(self, input: &Path) -> Self {
        let name = if input == Path::new("-") { Path::new("standard input") } else { input };
        match self.exit {
            Exit::BadData => Self::new(self.exit, format!("{}: {}", name.display(), self.message)),
            _ => self,
        }
    }
}

impl From<laros::Error> for Failure {
    fn from(error: laros::Error) -> Self {
        match error {
            laros::Error::Setting { name: "n_features", problem } => {
                Self::new(Exit::BadUsage, format_args!("-k {problem}"))
            }
            laros::Error::Setting { name, problem } => {
                Self::new(Exit::BadUsage, format_args!("--{} {problem}", name.replace('_', "-")))
            }
            laros::Error::Interrupted => Self::new(Exit::Interrupted, error),
            _ => Self::new(Exit::BadData, error),
        }
    }
}

impl From<laros_io::Error> for Failure {
    fn from(error: laros_io::Error) -> Self {
        Self::new(Exit::BadData, error)
    }
}

impl From<result::Error> for Failure {
    fn from(error: result::Error) -> Self {
        match error {
            result::Error::Core(error) => error.into(),
            _ => Self::new(Exit::BadData, error),
        }
    }
}
