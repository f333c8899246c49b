//! What can go wrong, and where.

use std::cell::Cell;
use std::fmt::Display;
use std::io;
use std::panic::{self, AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Once;

/// Why an input could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system could not deliver the file.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// The content is damaged, ambiguous, too large or not a matrix.
    #[error("{}{}: {cause}", path.display(), after_comma(place.as_deref()))]
    #[non_exhaustive]
    Content {
        /// The file or folder.
        path: PathBuf,
        /// Where in the file, such as `line 14, column "S3"`.
        place: Option<String>,
        /// What is wrong, and what to do about it.
        cause: String,
    },
}

fn after_comma(place: Option<&str>) -> String {
    place.map_or(String::new(), |place| format!(", {place}"))
}

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// An error on its way up from a parser, which may not know the name of its file.
#[derive(Debug)]
pub(crate) struct Fault {
    path: Option<PathBuf>,
    place: Option<String>,
    cause: Cause,
}

#[derive(Debug)]
enum Cause {
    Io(io::Error),
    Content(String),
}

impl Fault {
    pub fn new(cause: impl Display) -> Self {
        Self { path: None, place: None, cause: Cause::Content(cause.to_string()) }
    }

    pub fn io(cause: io::Error) -> Self {
        Self { path: None, place: None, cause: Cause::Io(cause) }
    }

    /// A failure of a decoder, whose own words rarely say that the file is to blame.
    pub fn damaged(what: &str, cause: impl Display) -> Self {
        Self::new(format!("the {what} is truncated or damaged ({cause})"))
    }

    /// Adds a place, which encloses any that is known already.
    pub fn at(mut self, place: impl Display) -> Self {
        self.place = Some(match self.place {
            Some(inner) => format!("{place}, {inner}"),
            None => place.to_string(),
        });
        self
    }

    pub fn at_line(self, line: usize) -> Self {
        self.at(format_args!("line {line}"))
    }

    /// Blames a file other than the one that the user named.
    pub fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    pub fn into_error(self, input: &Path) -> Error {
        let path = self.path.unwrap_or_else(|| input.to_owned());
        match self.cause {
            Cause::Io(cause) => Error::Io { path, cause },
            Cause::Content(cause) => Error::Content { path, place: self.place, cause },
        }
    }
}

impl From<laros::Error> for Fault {
    fn from(error: laros::Error) -> Self {
        Self::new(error)
    }
}

/// Runs another crate's decoder, and turns its panic on a damaged file into an error.
pub(crate) fn contain<T>(what: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static IS_CONTAINED: Cell<bool> = const { Cell::new(false) });
    // The error says all there is to say. Any other panic is reported as before.
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINED.get() {
                report(panic);
            }
        }));
    });
    let was_contained = IS_CONTAINED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_CONTAINED.set(was_contained);
    outcome.unwrap_or_else(|_| Err(Fault::damaged(what, "its decoder gave up")))
}

/// Returns early with a [`Fault`] that has the formatted cause.
macro_rules! refuse {
    ($($cause:tt)*) => {
        return Err($crate::error::Fault::new(format_args!($($cause)*)))
    };
}
pub(crate) use refuse;
