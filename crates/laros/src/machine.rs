//! The machine's memory and threads.

use crate::error::{Error, Result, require};

/// Requests up to this size are granted without asking the system.
const SURELY_FITS: u128 = 256 << 20;

/// Refuses `bytes` for `what` if they exceed the memory of this machine or container.
///
/// An allocation that large would otherwise end the process without a message.
pub fn check_memory(what: &str, bytes: u128) -> Result<()> {
    if bytes <= SURELY_FITS {
        return Ok(());
    }
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    let available = match system.total_memory().min(container) {
        0 => isize::MAX as u128, // The platform does not say.
        known => u128::from(known),
    };
    if bytes > available {
        return Err(Error::TooLarge { what: what.to_owned(), needed: bytes, available });
    }
    Ok(())
}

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
