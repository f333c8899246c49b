//! The client's side: each method of the matrix trait as one round trip.

use std::{
    ops::Range,
    sync::{Arc, Mutex},
};

use laros::{
    Data, Error,
    backend::{
        Edit, Entries, Histogram, Matrix, Operator, Precision, Receiver, Resident, Side, Sides,
        Summary, Support, Vector,
    },
    faer::Mat,
};
use pyo3::{exceptions::PyValueError, prelude::*, pybacked::PyBackedBytes};
use rayon::prelude::*;

use super::fetched::Fetched;
use super::message::{Answer, Question, Strip, cut, half};
use crate::{caller::Caller, errors::Raise};

/// The products of one round trip may hold this many numbers for each cell of the gather limit.
/// That trades round trips against memory, and takes about as much as the proof of a core does.
const NUMBERS_PER_CELL: usize = 4;

/// How a matrix is cut into chunks, none of them empty, and the way to reach them.
pub struct Grid {
    strips: Sides<Vec<Range<usize>>>,
    gather_limit: usize,
    /// `run(question, row_strips, column_strips, groups)` returns one answer for each group.
    run: Arc<Py<PyAny>>,
}

/// Chunks whose answers are to be joined, each by its row and column in the grid.
type Group = Vec<(usize, usize)>;

impl Grid {
    pub fn new(lengths: &Sides<Vec<usize>>, gather_limit: usize, run: Py<PyAny>) -> PyResult<Self> {
        let strips = lengths.map(|lengths| {
            let next = |end: &mut usize, length| Some(std::mem::replace(end, *end + length)..*end);
            lengths.iter().copied().scan(0, next).collect()
        });
        let grid = Self { strips, gather_limit, run: Arc::new(run) };
        let Sides { rows, columns } = grid.shape();
        if rows.max(columns) >= u32::MAX as usize {
            return Err(PyValueError::new_err(format!(
                "a matrix of {rows} rows × {columns} columns is too large: \
                 the limit is 2³² − 2 of each"
            )));
        }
        Ok(grid)
    }

    pub fn shape(&self) -> Sides<usize> {
        self.strips.map(|strips| strips.last().map_or(0, |lines| lines.end))
    }

    pub fn through<'a>(&'a self, caller: &'a Caller) -> impl Matrix + 'a {
        Chunked { grid: self, caller, edits: Vec::new(), fetched: Default::default() }
    }
}

struct Chunked<'a> {
    grid: &'a Grid,
    caller: &'a Caller,
    edits: Vec<Arc<Edit>>,
    /// Whole rows and whole columns that have been brought to the client since the last edit.
    fetched: Sides<Mutex<Fetched>>,
}

impl Chunked<'_> {
    /// The strips, as yet with nothing but the edits.
    fn strips(&self) -> Sides<Vec<Strip>> {
        Sides::from_fn(|side| {
            let strip = |lines: &Range<usize>| Strip {
                start: lines.start,
                edits: self.edits.iter().map(|edit| half(edit, side, lines)).collect(),
                ..Strip::default()
            };
            self.grid.strips[side].iter().map(strip).collect()
        })
    }

    fn ask(
        &self,
        question: Question,
        strips: Sides<Vec<Strip>>,
        groups: Vec<Group>,
    ) -> Result<Vec<Answer>, Error> {
        if groups.is_empty() {
            return Ok(Vec::new());
        }
        let run = self.grid.run.clone();
        self.caller.ask(move |py| {
            let encode = |strips: Vec<Strip>| -> PyResult<Vec<_>> {
                strips.into_iter().map(|strip| postcard::to_stdvec(&strip).or_raise()).collect()
            };
            let question = postcard::to_stdvec(&question).or_raise()?;
            let arguments = (question, encode(strips.rows)?, encode(strips.columns)?, groups);
            let answers: Vec<PyBackedBytes> = run.call1(py, arguments)?.extract(py)?;
            answers.into_iter().map(|bytes| postcard::from_bytes(&bytes).or_raise()).collect()
        })
    }

    fn ask_all(&self, question: Question) -> Result<Option<Answer>, Error> {
        let all = self.grid.strips.map(|strips| (0..strips.len()).collect());
        Ok(self.ask(question, self.strips(), vec![crossings(&all)])?.pop())
    }

    /// For each strip of `side`, its part of each product.
    fn parts(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
    ) -> Result<Vec<Answer>, Error> {
        let (mut strips, across) = (self.strips(), side.other());
        for (strip, lines) in strips[across].iter_mut().zip(&self.grid.strips[across]) {
            strip.inputs = inputs.iter().map(|input| cut(input, lines)).collect();
        }
        // Chunks that lie outside the support of every input are not read.
        let used = places(&strips[across], |strip| strip.inputs.iter().any(|x| !x.is_empty()));
        let group = |strip| crossings(&Sides::with(side, vec![strip], used.clone()));
        let groups = (0..strips[side].len()).map(group).filter(|group| !group.is_empty()).collect();
        self.ask(Question::Products(side, entries), strips, groups)
    }
}

impl Operator for Chunked<'_> {
    fn shape(&self) -> Sides<usize> {
        self.grid.shape()
    }

    fn gather_limit(&self) -> usize {
        self.grid.gather_limit
    }

    fn most_gathered(&self) -> usize {
        self.grid.gather_limit
    }

    fn multiply(
        &self,
        side: Side,
        precision: Precision,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<(), Error> {
        self.products(side, precision.into(), inputs, receive)
    }

    fn gather(&self, support: &Support) -> Result<Mat<f64>, Error> {
        let size = support.map(Vec::len);
        // A single line is no more than a product brings.
        if size.cells() > self.gather_limit().max(size.rows).max(size.columns) {
            return Err(Error::Matrix(format!(
                "this solver would fetch {} × {} cells from the workers, but Dask's setting \
                 laros.gather-limit allows {}; raise it, or use solver=\"auto\"",
                size.rows,
                size.columns,
                self.gather_limit()
            )));
        }
        let mut strips = self.strips();
        // For each strip, the lines of the block that its wanted lines become.
        let targets = Sides::from_fn(|side| {
            let mut targets = vec![Vec::new(); strips[side].len()];
            for (target, &line) in support[side].iter().enumerate() {
                let at = self.grid.strips[side].partition_point(|lines| lines.end <= line as usize);
                let strip = &mut strips[side][at];
                strip.wanted.push(line - strip.start as u32);
                targets[at].push(target);
            }
            targets
        });
        let chunks = crossings(&targets.map(|targets| places(targets, |lines| !lines.is_empty())));
        let groups = chunks.iter().map(|&chunk| vec![chunk]).collect();
        let mut block = Mat::zeros(support.rows.len(), support.columns.len());
        for (part, (i, j)) in self.ask(Question::Gather, strips, groups)?.iter().zip(chunks) {
            for (values, &column) in vectors(part).iter().zip(&targets.columns[j]) {
                values.iter().zip(&targets.rows[i]).for_each(|(&a, &row)| block[(row, column)] = a);
            }
        }
        Ok(block)
    }
}

impl Matrix for Chunked<'_> {
    fn summary(&self) -> Result<Summary, Error> {
        match self.ask_all(Question::Summary)? {
            Some(Answer::Summary(summary, _)) => Ok(summary),
            _ => unreachable!("a summary was asked for"),
        }
    }

    fn histogram(&self, largest: f64) -> Result<Histogram, Error> {
        match self.ask_all(Question::Histogram(largest))? {
            Some(Answer::Histogram(histogram)) => Ok(histogram),
            _ => unreachable!("a histogram was asked for"),
        }
    }

    fn products(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<(), Error> {
        // A gathered line does not tell which of its cells are missing.
        if entries != Entries::Missing {
            let lock = || self.fetched[side.other()].lock().expect("no holder panics");
            // Taken out, since a thread that waits for a product may pick up another.
            let mut fetched = std::mem::take(&mut *lock());
            let is_local = fetched.cover(self, side.other(), inputs)?;
            let done = is_local.then(|| fetched.products(side, entries, inputs, receive));
            *lock() = fetched;
            if let Some(done) = done {
                return done;
            }
        }
        let length = self.shape()[side];
        let width = (self.gather_limit().saturating_mul(NUMBERS_PER_CELL) / length).max(1);
        for (number, batch) in inputs.chunks(width).enumerate() {
            let parts = self.parts(side, entries, batch)?;
            (0..batch.len()).into_par_iter().for_each(|k| {
                let mut product = vec![0.0; length];
                for (part, lines) in parts.iter().zip(&self.grid.strips[side]) {
                    let part = &vectors(part)[k];
                    product[lines.start..][..part.len()].copy_from_slice(part);
                }
                receive(number * width + k, &mut product);
            });
        }
        Ok(())
    }

    fn edit(&mut self, edit: Edit) -> Result<(), Error> {
        self.edits.push(Arc::new(edit));
        self.fetched = Default::default();
        Ok(())
    }

    fn compacted(&self, entries: Entries) -> Option<Box<dyn Matrix + '_>> {
        // The matrix itself stays on the workers, however sparse it is.
        if entries == Entries::Values {
            return None;
        }
        let Sides { rows, columns } = self.shape();
        let share = self.gather_limit() as f64 / 2.0 / self.shape().cells() as f64;
        // A failure here is met again, and reported, by the products that follow.
        let Some(Answer::Entries(Some(all))) =
            self.ask_all(Question::Compact(entries, share)).ok()?
        else {
            return None;
        };
        let (down, across, values): (Vec<_>, Vec<_>, Vec<_>) = all.into_iter().collect();
        let data = Data::from_triplets(rows, columns, &down, &across, &values).ok()?;
        Some(Box::new(Resident::new(data)))
    }

    fn fork<'b>(&self) -> Box<dyn Matrix + 'b>
    where
        Self: 'b,
    {
        Box::new(Self { edits: self.edits.clone(), fetched: Default::default(), ..*self })
    }
}

/// The chunks at the given rows and columns of the grid.
fn crossings(at: &Sides<Vec<usize>>) -> Group {
    at.rows.iter().flat_map(|&i| at.columns.iter().map(move |&j| (i, j))).collect()
}

fn places<T>(items: &[T], keep: impl Fn(&T) -> bool) -> Vec<usize> {
    (0..items.len()).filter(|&at| keep(&items[at])).collect()
}

fn vectors(answer: &Answer) -> &[Vec<f64>] {
    match answer {
        Answer::Vectors(vectors) => vectors,
        _ => unreachable!("vectors were asked for"),
    }
}
