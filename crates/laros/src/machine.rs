//! The machine's threads.

use crate::error::{Error, Result, require};

pub(crate) fn check_threads(threads: Option<usize>) -> Result<()> {
    let threads = threads.unwrap_or(1);
    require((1..=1024).contains(&threads), "threads", || {
        format!("must be from 1 to 1024, not {threads}")
    })
}

/// Runs `work` on a pool of `threads`, or on the caller's rayon pool if none are given.
///
/// The work always moves onto a pool thread, from which forking a task costs no system call.
pub(crate) fn with_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let Some(threads) = threads else { return rayon::scope(|_| work()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::External(error.into()))?.install(work)
}
