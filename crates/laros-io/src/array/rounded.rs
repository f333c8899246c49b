//! Whole numbers beyond 2⁵³, which double precision cannot all hold.

use laros::Data;

use crate::found::Found;
use crate::wording::count;

/// Up to this size every whole number is a double.
pub const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

/// How many integers became another number on their way into a matrix.
#[derive(Clone, Copy, Default)]
pub struct Rounded(pub usize);

impl Rounded {
    #[inline]
    pub fn count(&mut self, number: i128) {
        self.0 +=
            usize::from(number.unsigned_abs() > EXACT.into() && number as f64 as i128 != number);
    }

    pub fn note(self) -> Option<String> {
        (self.0 > 0).then(|| {
            format!("rounded {} beyond 2⁵³ to double precision", count(self.0, "whole number"))
        })
    }

    /// A matrix, with a note on these numbers if there are any.
    pub fn noted(self, data: Data<'static>) -> Found {
        let mut found = Found::new(data);
        found.notes.extend(self.note());
        found
    }
}
