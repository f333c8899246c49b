//! BIOM 1: a table of observations × samples in JSON. Version 2 is HDF5.

use std::collections::{BTreeMap, BTreeSet};

use laros::{Data, Order};
use memchr::memmem;
use serde::Deserialize;
use serde_json::{Number, Value};

use crate::array::Rounded;
use crate::array::sparse::Coordinates;
use crate::budget::{self, BYTES_PER_STRING};
use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::wording::{count, quoted};
use crate::{Annotation, Axis, Values, annotation};

/// The most memory that the parsed document takes for each of these characters in its text.
const BYTES_PER_MARK: [(u8, u128); 3] = [(b',', 96), (b'[', 128), (b'{', 640)];

#[derive(Deserialize)]
struct Document {
    matrix_type: Value,
    rows: Vec<Line>,
    columns: Vec<Line>,
    /// The rows, or else a row, a column and a value for each entry.
    data: Vec<Vec<Number>>,
}

#[derive(Deserialize)]
struct Line {
    id: Value,
    #[serde(default)]
    metadata: Value,
}

pub fn is_json(start: &[u8]) -> bool {
    start.trim_ascii_start().starts_with(b"{")
}

/// The keys may come in any order, so this needs all of the text.
pub fn is_biom(json: &[u8]) -> bool {
    let marks = ["\"Biological Observation Matrix", "\"matrix_element_type\"", "\"matrix_type\""];
    marks.iter().any(|mark| memmem::find(json, mark.as_bytes()).is_some())
}

pub fn read(json: &[u8]) -> Result<Found> {
    let marks =
        BYTES_PER_MARK.map(|(mark, each)| memchr::memchr_iter(mark, json).count() as u128 * each);
    laros::check_memory("the parsed file", json.len() as u128 + marks.iter().sum::<u128>())?;
    let Document { matrix_type, rows, columns, data } =
        serde_json::from_slice(json).map_err(|cause| Fault::damaged("BIOM file", cause))?;
    let shape = [rows.len(), columns.len()];
    let mut rounded = Rounded::default();
    data.iter().flatten().filter_map(Number::as_i128).for_each(|number| rounded.count(number));
    let data = match text_of(&matrix_type).as_str() {
        "sparse" => sparse(&data, shape)?,
        "dense" => dense(&data, shape)?,
        other => refuse!("the matrix_type {} is neither \"sparse\" nor \"dense\"", quoted(other)),
    };
    let mut found = rounded.noted(data);
    (found.rows, found.columns) = (axis(&rows), axis(&columns));
    Ok(found.described("BIOM 1, observations as rows"))
}

fn value_of(number: &Number) -> f64 {
    number.as_f64().unwrap_or(f64::NAN)
}

fn dense(data: &[Vec<Number>], [rows, columns]: [usize; 2]) -> Result<Data<'static>> {
    if data.len() != rows || data.iter().any(|row| row.len() != columns) {
        refuse!("the data is not {} of {}", count(rows, "row"), count(columns, "value"));
    }
    let values: Vec<f64> = data.iter().flatten().map(value_of).collect();
    Ok(Data::dense(rows, columns, Order::RowMajor, values)?)
}

fn sparse(data: &[Vec<Number>], shape: [usize; 2]) -> Result<Data<'static>> {
    let index = |number: &Number, side: usize| {
        let index = value_of(number);
        (index.fract() == 0.0 && (0.0..side as f64).contains(&index)).then_some(index as u32)
    };
    let mut coordinates = Coordinates::default();
    let mut values = Vec::with_capacity(data.len());
    for (entry, number) in data.iter().zip(1usize..) {
        let place = match &entry[..] {
            [row, column, _] => index(row, shape[0]).zip(index(column, shape[1])),
            _ => None,
        };
        let Some((row, column)) = place else {
            let cause =
                format!("this is no row, column and value within {} × {}", shape[0], shape[1]);
            return Err(Fault::new(cause).at(format_args!("entry {number}")));
        };
        coordinates.rows.push(row);
        coordinates.columns.push(column);
        values.push(value_of(&entry[2]));
    }
    coordinates.fill(shape, values)
}

fn axis(lines: &[Line]) -> Axis {
    let mut axis = Axis::new(Some(lines.iter().map(|line| text_of(&line.id)).collect()));
    let mut facts = BTreeMap::<&str, Vec<&Value>>::new();
    let keys = lines.iter().filter_map(|line| line.metadata.as_object()).flat_map(|it| it.keys());
    let keys: BTreeSet<&String> = keys.collect();
    // Every line may have keys of its own.
    if budget::ask("the metadata", keys.len().saturating_mul(lines.len()), BYTES_PER_STRING).is_ok()
    {
        for key in keys {
            facts.insert(key, lines.iter().map(|line| &line.metadata[key]).collect());
        }
    }
    // R writes a bare list in place of an object.
    if facts.is_empty() && lines.iter().any(|line| line.metadata.is_array()) {
        facts.insert("metadata", lines.iter().map(|line| &line.metadata).collect());
    }
    for (name, values) in facts {
        let values = match values.iter().all(|value| value.is_number() || value.is_null()) {
            true => {
                Values::Numbers(values.iter().map(|it| it.as_f64().unwrap_or(f64::NAN)).collect())
            }
            false => Values::Text(values.into_iter().map(text_of).collect()),
        };
        axis.annotations.push(Annotation::new(name, values));
    }
    axis
}

fn text_of(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Bool(flag) => annotation::BOOLEANS[usize::from(*flag)].into(),
        Value::String(text) => text.clone(),
        Value::Array(parts) => annotation::joined(&parts.iter().map(text_of).collect::<Vec<_>>()),
        _ => value.to_string(),
    }
}
