//! One column of a Parquet or Arrow file, gathered from its batches.

use std::collections::HashMap;

use arrow_array::cast::AsArray;
use arrow_array::{Array, types};
use arrow_schema::{DataType, TimeUnit};

use crate::Values;
use crate::array::Rounded;
use crate::budget::{self, BYTES_PER_STRING, Meter};
use crate::error::{Result, refuse};

/// What a type of column becomes.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Numbers,
    /// Strings, and also dates: a time is never data.
    Text,
    Categories,
}

impl Role {
    /// Lists, structs, raw bytes and the like have none.
    pub fn of(datatype: &DataType) -> Option<Self> {
        use DataType::*;
        match datatype {
            Utf8 | LargeUtf8 | Utf8View | Date32 | Date64 | Timestamp(..) => Some(Self::Text),
            Dictionary(_, values) => Self::of(values)
                .filter(|&role| role != Self::Categories)
                .and(Some(Self::Categories)),
            _ => (datatype.is_numeric() || *datatype == Boolean).then_some(Self::Numbers),
        }
    }
}

pub struct Column {
    pub values: Values,
    pub rounded: Rounded,
    /// The code of each category that was met: every batch may have its own dictionary.
    codes: HashMap<String, u32>,
    meter: Meter,
}

impl Column {
    pub fn new(role: Role, rows: usize) -> Result<Self> {
        let values = match role {
            Role::Numbers => Values::Numbers(budget::room_for("the table", rows)?),
            Role::Text => Values::Text(budget::room_for("the table", rows)?),
            Role::Categories => Values::Categories {
                levels: Vec::new(),
                codes: budget::room_for("the table", rows)?,
            },
        };
        let meter = Meter::new("the text of the table");
        Ok(Self { values, rounded: Rounded::default(), codes: HashMap::new(), meter })
    }

    pub fn append(&mut self, array: &dyn Array) -> Result<()> {
        match &mut self.values {
            Values::Numbers(numbers) => append_numbers(array, numbers, &mut self.rounded),
            Values::Text(texts) => for_each_text(array, &mut |text| {
                self.meter.take(BYTES_PER_STRING + text.len())?;
                texts.push(text.into());
                Ok(())
            }),
            Values::Categories { levels, codes } => {
                let dictionary = array.as_any_dictionary();
                let mut places = budget::room_for("the categories", dictionary.values().len())?;
                for_each_text(dictionary.values(), &mut |text| {
                    if !text.is_empty() && !self.codes.contains_key(text) {
                        self.meter.take(4 * BYTES_PER_STRING + 2 * text.len())?;
                        self.codes.insert(text.into(), levels.len() as u32);
                        levels.push(text.into());
                    }
                    places.push(self.codes.get(text).copied());
                    Ok(())
                })?;
                let start = codes.len();
                if !places.is_empty() {
                    codes.extend(dictionary.normalized_keys().into_iter().map(|key| places[key]));
                }
                codes.resize(start + array.len(), None);
                for_each_null(array, |row| codes[start + row] = None);
                Ok(())
            }
            _ => unreachable!("a column has one of these roles"),
        }
    }
}

fn for_each_null(array: &dyn Array, visit: impl FnMut(usize)) {
    if let Some(valid) = array.nulls() {
        (0..array.len()).filter(|&row| valid.is_null(row)).for_each(visit);
    }
}

fn append_numbers(array: &dyn Array, numbers: &mut Vec<f64>, rounded: &mut Rounded) -> Result<()> {
    let start = numbers.len();
    macro_rules! widened {
        ($type:ident) => {
            numbers.extend(
                array.as_primitive::<types::$type>().values().iter().map(|&it| f64::from(it)),
            )
        };
    }
    macro_rules! counted {
        ($type:ident) => {
            numbers.extend(
                array.as_primitive::<types::$type>().iter().map(Option::unwrap_or_default).map(
                    |it| {
                        rounded.count(it.into());
                        it as f64
                    },
                ),
            )
        };
    }
    macro_rules! decimal {
        ($type:ident) => {{
            // Its digits give the nearest double, which a division by a power of ten may not.
            let array = array.as_primitive::<types::$type>();
            numbers.extend(
                (0..array.len()).map(|row| array.value_as_string(row).parse().unwrap_or(f64::NAN)),
            )
        }};
    }
    match array.data_type() {
        DataType::Boolean => numbers.extend(array.as_boolean().values().iter().map(f64::from)),
        DataType::Int8 => widened!(Int8Type),
        DataType::Int16 => widened!(Int16Type),
        DataType::Int32 => widened!(Int32Type),
        DataType::Int64 => counted!(Int64Type),
        DataType::UInt8 => widened!(UInt8Type),
        DataType::UInt16 => widened!(UInt16Type),
        DataType::UInt32 => widened!(UInt32Type),
        DataType::UInt64 => counted!(UInt64Type),
        DataType::Float16 => widened!(Float16Type),
        DataType::Float32 => widened!(Float32Type),
        DataType::Float64 => widened!(Float64Type),
        DataType::Decimal32(..) => decimal!(Decimal32Type),
        DataType::Decimal64(..) => decimal!(Decimal64Type),
        DataType::Decimal128(..) => decimal!(Decimal128Type),
        DataType::Decimal256(..) => decimal!(Decimal256Type),
        other => refuse!("the type {other} does not hold numbers"),
    }
    for_each_null(array, |row| numbers[start + row] = f64::NAN);
    Ok(())
}

/// Passes each value to `take` as text, which is empty if the value is missing.
fn for_each_text(array: &dyn Array, take: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
    let mut each = |text_of: &dyn Fn(usize) -> Option<String>| {
        let text_of = |row| array.is_valid(row).then(|| text_of(row)).flatten();
        (0..array.len()).try_for_each(|row| take(&text_of(row).unwrap_or_default()))
    };
    macro_rules! whole {
        ($type:ident) => {
            each(&|row| Some(array.as_primitive::<types::$type>().value(row).to_string()))
        };
    }
    macro_rules! time {
        ($type:ident) => {
            each(&|row| {
                let time = array.as_primitive::<types::$type>().value_as_datetime(row)?;
                Some(time.to_string().trim_end_matches(" 00:00:00").into())
            })
        };
    }
    match array.data_type() {
        DataType::Utf8 => each(&|row| Some(array.as_string::<i32>().value(row).into())),
        DataType::LargeUtf8 => each(&|row| Some(array.as_string::<i64>().value(row).into())),
        DataType::Utf8View => each(&|row| Some(array.as_string_view().value(row).into())),
        DataType::Int64 => whole!(Int64Type),
        DataType::UInt64 => whole!(UInt64Type),
        DataType::Date32 => time!(Date32Type),
        DataType::Date64 => time!(Date64Type),
        DataType::Timestamp(TimeUnit::Second, _) => time!(TimestampSecondType),
        DataType::Timestamp(TimeUnit::Millisecond, _) => time!(TimestampMillisecondType),
        DataType::Timestamp(TimeUnit::Microsecond, _) => time!(TimestampMicrosecondType),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => time!(TimestampNanosecondType),
        _ => {
            let mut numbers = budget::room_for("the table", array.len())?;
            append_numbers(array, &mut numbers, &mut Rounded::default())?;
            each(&|row| Some(numbers[row].to_string()))
        }
    }
}
