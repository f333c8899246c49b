//! Number types that a matrix may be stored in, and their widening to `f64` a line at a time.

use std::{marker::PhantomData, ops::Range};

use faer::MatRef;

use crate::simd::vectorised;

/// A type that entries can be stored in: `f64`, `f32`, `bool`, or an integer of 8 to 64 bits.
pub trait Element: sealed::Widen + Copy + Send + Sync + 'static {}

mod sealed {
    pub trait Widen {
        fn widen(self) -> f64;
    }
}

macro_rules! elements {
    ($($type:ty),*) => {$(
        impl Element for $type {}
        impl sealed::Widen for $type {
            #[inline(always)]
            fn widen(self) -> f64 {
                self as f64
            }
        }
    )*};
}
elements!(f64, f32, u8, i8, u16, i16, u32, i32, u64, i64);

impl Element for bool {}
impl sealed::Widen for bool {
    #[inline(always)]
    fn widen(self) -> f64 {
        f64::from(self)
    }
}

/// The stored entries of a matrix, line after line, with their type erased.
pub(super) trait Store: Send + Sync {
    /// Widens `line`, whose entries are those of `span` counted through the whole matrix.
    fn read(&self, line: usize, span: Range<usize>, out: &mut [f64]);
}

/// Entries in one slice.
pub(super) struct Flat<B, T>(B, PhantomData<T>);

impl<B, T> Flat<B, T> {
    pub fn new(values: B) -> Self {
        Self(values, PhantomData)
    }
}

impl<B: AsRef<[T]> + Send + Sync, T: Element> Store for Flat<B, T> {
    fn read(&self, _line: usize, span: Range<usize>, out: &mut [f64]) {
        widen(&self.0.as_ref()[span], out);
    }
}

/// Entries at any strides, with the view's columns as lines.
impl<T: Element> Store for MatRef<'_, T> {
    fn read(&self, line: usize, _span: Range<usize>, out: &mut [f64]) {
        let column = self.col(line);
        match column.try_as_col_major() {
            Some(contiguous) => widen(contiguous.as_slice(), out),
            None => out.iter_mut().zip(column.iter()).for_each(|(out, a)| *out = a.widen()),
        }
    }
}

fn widen<T: Element>(values: &[T], out: &mut [f64]) {
    vectorised!(for (out, value) in out.iter_mut().zip(values) {
        *out = value.widen();
    })
}
