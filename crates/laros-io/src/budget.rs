//! Allocations that ask the memory budget first, so that too large a file is refused and no more.

use crate::error::Result;

/// A string's place in a list, and the least that the allocator takes for its text.
pub const BYTES_PER_STRING: usize = size_of::<String>() + 32;

/// Refuses `count` items of `size` bytes each if they do not fit.
pub fn ask(what: &str, count: usize, size: usize) -> Result<()> {
    Ok(laros::check_memory(what, count as u128 * size as u128)?)
}

/// An empty vector with room for `count` items.
pub fn room_for<T>(what: &str, count: usize) -> Result<Vec<T>> {
    ask(what, count, size_of::<T>())?;
    Ok(Vec::with_capacity(count))
}

/// A vector of `count` zeros, which takes memory only as it is written.
pub fn zeros<T: Clone + Default>(what: &str, count: usize) -> Result<Vec<T>> {
    ask(what, count, size_of::<T>())?;
    Ok(vec![T::default(); count])
}

pub fn copy<T: Clone>(what: &str, items: &[T]) -> Result<Vec<T>> {
    ask(what, items.len(), size_of::<T>())?;
    Ok(items.to_vec())
}

/// Makes room for `more` items, growing by a quarter at least so that appending stays linear.
pub fn grow<T>(what: &str, items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() < more {
        let more = more.max(items.len() / 4);
        ask(what, more, size_of::<T>())?;
        items.reserve_exact(more);
    }
    Ok(())
}

/// Watches many small allocations whose sum is not known beforehand.
pub struct Meter {
    what: &'static str,
    granted: usize,
}

impl Meter {
    /// The budget is asked for this much at a time: less would be asked more often.
    const STEP: usize = 16 << 20;

    pub fn new(what: &'static str) -> Self {
        Self { what, granted: 0 }
    }

    /// Refuses to go on if there is no room for another `bytes`.
    pub fn take(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.granted {
            self.granted = bytes.max(Self::STEP);
            ask(self.what, self.granted, 1)?;
        }
        self.granted -= bytes;
        Ok(())
    }
}
