//! The two tasks that Dask runs: answering for one chunk, and joining answers.

use std::sync::OnceLock;

use laros::{
    Data, Error,
    backend::{Entries, Matrix as _, Operator as _, Resident, Side, Sides, Vector},
};
use pyo3::{prelude::*, pybacked::PyBackedBytes};

use super::message::{Answer, Question, Strip, whole};
use crate::{caller, errors::Raise};

/// A chunk is wrapped anew for each task, so its single-precision copy must pay for itself at
/// once. On a sparse chunk it does from about this many inputs; on a dense one, never.
const WORTH_A_SHADOW: usize = 8;

pub fn answer(
    py: Python,
    data: &Data,
    question: &[u8],
    rows: &[u8],
    columns: &[u8],
) -> PyResult<Vec<u8>> {
    py.detach(|| {
        let question = postcard::from_bytes(question).or_raise()?;
        let strip = |bytes| postcard::from_bytes(bytes).or_raise();
        let strips = Sides { rows: strip(rows)?, columns: strip(columns)? };
        // Dask decides how many tasks run side by side.
        let answer = caller::pool(Some(1))?.install(|| consult(data, question, strips));
        postcard::to_stdvec(&answer.or_raise()?).or_raise()
    })
}

/// Joins one or more answers, from the first to the last.
#[pyfunction]
#[pyo3(signature = (first, *others))]
pub fn join(py: Python, first: &[u8], others: Vec<PyBackedBytes>) -> PyResult<Vec<u8>> {
    let joined = py.detach(|| {
        let mut joined: Answer = postcard::from_bytes(first)?;
        for other in &others {
            joined = joined.join(postcard::from_bytes(other)?);
        }
        postcard::to_stdvec(&joined)
    });
    joined.or_raise()
}

fn consult(data: &Data, question: Question, mut strips: Sides<Strip>) -> Result<Answer, Error> {
    let mut chunk = Resident::new(data.clone());
    for (of_rows, of_columns) in strips.rows.edits.drain(..).zip(strips.columns.edits.drain(..)) {
        chunk.edit(whole(of_rows, of_columns))?;
    }
    Ok(match question {
        Question::Summary => Answer::Summary(chunk.summary()?, strips.map(|strip| strip.start)),
        Question::Histogram(largest) => Answer::Histogram(chunk.histogram(largest)?),
        Question::Products(side, entries) => {
            let inputs = &strips[side.other()].inputs;
            let shadow = data.is_sparse() && inputs.len() >= WORTH_A_SHADOW;
            let entries = if shadow { entries } else { entries.exact() };
            Answer::Vectors(products(&chunk, side, entries, inputs)?)
        }
        Question::Compact(entries, share) => {
            let most = (share * chunk.shape().cells() as f64) as usize;
            let listed = |compact: Data| {
                let mut all = Vec::new();
                compact.for_each_entry(|row, column, value| {
                    let (top, left) = (strips.rows.start, strips.columns.start);
                    if value != 0.0 && all.len() <= most {
                        all.push(((top + row) as u32, (left + column) as u32, value));
                    }
                });
                (all.len() <= most).then_some(all)
            };
            Answer::Entries(chunk.compacted_data(entries).and_then(listed))
        }
        Question::Gather => {
            let block = chunk.gather(&strips.map(|strip| strip.wanted.clone()))?;
            Answer::Vectors((0..block.ncols()).map(|k| block.col_as_slice(k).to_vec()).collect())
        }
    })
}

/// The product with each input. That of an input with no entry in this chunk is left empty.
fn products(
    chunk: &Resident,
    side: Side,
    entries: Entries,
    inputs: &[Vector],
) -> Result<Vec<Vec<f64>>, Error> {
    let outputs = vec![OnceLock::new(); inputs.len()];
    let (used, slots): (Vec<_>, Vec<_>) =
        inputs.iter().zip(&outputs).filter(|(input, _)| !input.is_empty()).unzip();
    chunk.products(side, entries, &used, &|k, product| {
        slots[k].get_or_init(|| product.to_vec());
    })?;
    Ok(outputs.into_iter().map(|output| output.into_inner().unwrap_or_default()).collect())
}
