//! Numbers as a file stores them, handed to the matrix without a copy wherever that is possible.

use std::marker::PhantomData;

use bytemuck::Pod;
use laros::{Data, Order};

use super::sparse::{Coordinates, Pattern};
use super::{EXACT, Rounded};
use crate::budget;
use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::source::Bytes;

/// A type of real number. Booleans are stored as `U8`.
#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F16,
    F32,
    F64,
    /// The x87 type of 80 bits in 16 bytes, which NumPy calls `longdouble`.
    F80,
}

impl Scalar {
    pub fn integer(signed: bool, size: u64) -> Option<Self> {
        let (with_sign, without) = match size {
            1 => (Self::I8, Self::U8),
            2 => (Self::I16, Self::U16),
            4 => (Self::I32, Self::U32),
            8 => (Self::I64, Self::U64),
            _ => return None,
        };
        Some(if signed { with_sign } else { without })
    }

    pub fn float(size: u64) -> Option<Self> {
        match size {
            2 => Some(Self::F16),
            4 => Some(Self::F32),
            8 => Some(Self::F64),
            16 => Some(Self::F80),
            _ => None,
        }
    }
}

/// How one number is stored.
#[derive(Clone, Copy)]
pub struct Element {
    pub scalar: Scalar,
    pub big_endian: bool,
}

/// Evaluates `$body` with `$values` bound to the numbers in their own Rust type.
macro_rules! with_typed {
    ($stored:expr, |$values:ident| $body:expr) => {
        with_typed!($stored, $values, $body, I8 i8, I16 i16, I32 i32, I64 i64,
            U8 u8, U16 u16, U32 u32, U64 u64, F32 f32, F64 f64)
    };
    ($stored:expr, $values:ident, $body:expr, $($scalar:ident $type:ty),*) => {
        match $stored.element.scalar {
            $(Scalar::$scalar => {
                let $values = $stored.typed::<$type>()?;
                $body
            })*
            Scalar::F16 => {
                let $values = $stored.halves()?;
                $body
            }
            Scalar::F80 => {
                let $values = $stored.long_doubles()?;
                $body
            }
        }
    };
}

impl Element {
    pub fn size(self) -> usize {
        match self.scalar {
            Scalar::I8 | Scalar::U8 => 1,
            Scalar::I16 | Scalar::U16 | Scalar::F16 => 2,
            Scalar::I32 | Scalar::U32 | Scalar::F32 => 4,
            Scalar::I64 | Scalar::U64 | Scalar::F64 => 8,
            Scalar::F80 => 16,
        }
    }

    fn is_native(self) -> bool {
        self.size() == 1 || self.big_endian == cfg!(target_endian = "big")
    }

    fn decode<T: Pod>(self, bytes: &[u8]) -> impl Iterator<Item = T> {
        let swap = !self.is_native();
        bytes.chunks_exact(size_of::<T>()).map(move |bytes| {
            let mut value: T = bytemuck::pod_read_unaligned(bytes);
            if swap {
                bytemuck::bytes_of_mut(&mut value).reverse();
            }
            value
        })
    }

    /// Appends the indices stored in `bytes`, in whatever width, to `indices`.
    pub fn append_indices<I: TryFrom<i128>>(
        self,
        bytes: &[u8],
        indices: &mut Vec<I>,
    ) -> Result<()> {
        fn append<T: Into<i128>, I: TryFrom<i128>>(
            stored: impl Iterator<Item = T>,
            indices: &mut Vec<I>,
        ) -> Result<()> {
            for index in stored.map(Into::into) {
                let out_of_range = |_| Fault::new(format!("the index {index} is out of range"));
                indices.push(index.try_into().map_err(out_of_range)?);
            }
            Ok(())
        }
        match self.scalar {
            Scalar::I8 => append(self.decode::<i8>(bytes), indices),
            Scalar::I16 => append(self.decode::<i16>(bytes), indices),
            Scalar::I32 => append(self.decode::<i32>(bytes), indices),
            Scalar::I64 => append(self.decode::<i64>(bytes), indices),
            Scalar::U8 => append(self.decode::<u8>(bytes), indices),
            Scalar::U16 => append(self.decode::<u16>(bytes), indices),
            Scalar::U32 => append(self.decode::<u32>(bytes), indices),
            Scalar::U64 => append(self.decode::<u64>(bytes), indices),
            _ => refuse!("indices must be integers"),
        }
    }
}

/// A run of stored numbers.
#[derive(Clone)]
pub struct Values {
    pub element: Element,
    pub bytes: Bytes,
}

impl Values {
    pub fn len(&self) -> usize {
        self.bytes.len() / self.element.size()
    }

    /// The `count` numbers from `start` on, which must all be there.
    pub fn part(&self, start: usize, count: usize) -> Self {
        let size = self.element.size();
        let bytes = self.bytes.part(start * size, count * size).expect("the count was checked");
        Self { element: self.element, bytes }
    }

    pub fn indices<I: TryFrom<i128>>(&self) -> Result<Vec<I>> {
        let mut indices = budget::room_for("the indices", self.len())?;
        self.element.append_indices(&self.bytes, &mut indices)?;
        Ok(indices)
    }

    pub fn rounded(&self) -> Rounded {
        let offset = match self.element.scalar {
            Scalar::I64 => EXACT,
            Scalar::U64 => 0,
            _ => return Rounded::default(),
        };
        let words = || self.element.decode::<u64>(&self.bytes);
        let mut rounded = Rounded::default();
        // Nearly always no high bit is set, which a much quicker pass shows.
        if words().fold(0, |bits, word| bits | word.wrapping_add(offset)) >= EXACT + offset {
            let number = |word: u64| if offset == 0 { word.into() } else { (word as i64).into() };
            words().for_each(|word| rounded.count(number(word)));
        }
        rounded
    }

    pub fn into_dense(self, rows: usize, columns: usize, order: Order) -> Result<Data<'static>> {
        Ok(with_typed!(self, |values| Data::dense(rows, columns, order, values))?)
    }

    pub(super) fn into_sparse(self, mut pattern: Pattern) -> Result<Data<'static>> {
        with_typed!(self, |values| {
            if pattern.is_sorted() {
                return pattern.with(values);
            }
            let mut values = values.into_vec()?;
            pattern.sort(&mut values)?;
            pattern.with(values)
        })
    }

    pub fn into_scattered(self, shape: [usize; 2], at: Coordinates) -> Result<Found> {
        let rounded = self.rounded();
        Ok(rounded.noted(with_typed!(self, |values| at.fill(shape, values.into_vec()?))?))
    }

    pub fn widened(self) -> Result<Vec<f64>> {
        budget::ask("the matrix", self.len(), size_of::<f64>())?;
        #[allow(clippy::unnecessary_cast, reason = "the cast is for the other types")]
        Ok(with_typed!(self, |values| values.as_ref().iter().map(|&it| it as f64).collect()))
    }

    fn typed<T: Pod>(self) -> Result<Typed<T>> {
        let is_aligned = bytemuck::try_cast_slice::<u8, T>(&self.bytes).is_ok();
        if self.element.is_native() && is_aligned && self.bytes.may_be_kept {
            return Ok(Typed::Viewed(self.bytes, PhantomData));
        }
        self.converted(|value: T| value)
    }

    fn converted<S: Pod, T>(&self, convert: impl FnMut(S) -> T) -> Result<Typed<T>> {
        budget::ask("the matrix", self.len(), size_of::<T>())?;
        Ok(Typed::Copied(self.element.decode(&self.bytes).map(convert).collect()))
    }

    fn halves(self) -> Result<Typed<f32>> {
        self.converted(|bits| half::f16::from_bits(bits).to_f32())
    }

    /// Only x86 writes the 80-bit type. Other processors use the same name for another format,
    /// and the file does not say which it holds.
    fn long_doubles(self) -> Result<Typed<f64>> {
        if !cfg!(target_arch = "x86_64") {
            refuse!("128-bit floats differ between processors; save the array as float64");
        }
        self.converted(|bits: u128| {
            let (significand, exponent) = (bits as u64, (bits >> 64) as i32 & 0x7fff);
            let magnitude = match exponent {
                0x7fff if significand << 1 != 0 => f64::NAN,
                _ => significand as f64 * 2f64.powi(-63) * 2f64.powi(exponent - 16383),
            };
            if bits >> 79 & 1 == 1 { -magnitude } else { magnitude }
        })
    }
}

enum Typed<T> {
    /// Bytes that were checked to have the alignment and byte order of `T`.
    Viewed(Bytes, PhantomData<T>),
    Copied(Vec<T>),
}

impl<T: Pod> Typed<T> {
    fn into_vec(self) -> Result<Vec<T>> {
        match self {
            Self::Copied(values) => Ok(values),
            viewed => budget::copy("the matrix", viewed.as_ref()),
        }
    }
}

impl<T: Pod> AsRef<[T]> for Typed<T> {
    fn as_ref(&self) -> &[T] {
        match self {
            Self::Viewed(bytes, _) => bytemuck::cast_slice(bytes),
            Self::Copied(values) => values,
        }
    }
}
