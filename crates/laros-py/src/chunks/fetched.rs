//! Whole lines of a chunked matrix, held on the client.
//!
//! Once a search has narrowed to a few lines, its products read no others. Fetching those costs one
//! round trip, as a product would, and the products that follow cost none.

use laros::{
    Data, Error, Order,
    backend::{Entries, Matrix, Operator, Receiver, Resident, Side, Sides, Vector},
};

/// Some lines of one side, in the order in which they came.
#[derive(Default)]
pub struct Fetched {
    lines: Vec<u32>,
    values: Vec<f64>,
    length: usize,
}

impl Fetched {
    /// Fetches the lines of `side` that `inputs` use, and returns whether it has them all.
    ///
    /// Each side may take half of the gather limit.
    pub fn cover(
        &mut self,
        matrix: &dyn Operator,
        side: Side,
        inputs: &[&Vector],
    ) -> Result<bool, Error> {
        self.length = matrix.shape()[side.other()];
        let room = matrix.gather_limit() / 2 / self.length;
        if inputs.iter().any(|input| input.len() > room) {
            return Ok(false);
        }
        let mut used: Vec<_> = inputs.iter().flat_map(|input| &input.indices).copied().collect();
        used.sort_unstable();
        used.dedup();
        if used.len() > room || used.is_empty() {
            return Ok(false);
        }
        let held = Vector::ones(self.lines.len()).placed(&self.lines);
        let mut wanted: Vec<_> =
            used.iter().copied().filter(|&line| held.get(line as usize).is_none()).collect();
        if self.lines.len() + wanted.len() > room {
            self.lines.clear();
            self.values.clear();
            wanted = used;
        }
        if !wanted.is_empty() {
            let across = (0..self.length as u32).collect();
            let block = matrix.gather(&Sides::with(side, wanted.clone(), across))?;
            let lines = if side == Side::Columns { block.as_ref() } else { block.transpose() };
            self.values.extend(lines.col_iter().flat_map(|line| line.iter()));
            self.lines.extend(wanted);
        }
        Ok(true)
    }

    /// The products for the lines of `side`, with `inputs` that have been [covered](Self::cover).
    pub fn products(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<(), Error> {
        let local = |input: &&Vector| -> Vector {
            let entries =
                (0..).zip(&self.lines).map(|(k, &line)| Some((k, input.get(line as usize)?)));
            entries.flatten().collect()
        };
        let inputs: Vec<_> = inputs.iter().map(local).collect();
        let data =
            Data::dense(self.length, self.lines.len(), Order::ColumnMajor, &self.values[..])?;
        let data = if side == Side::Rows { data } else { data.transposed() };
        Resident::new(data).products(
            side,
            entries.exact(),
            &inputs.iter().collect::<Vec<_>>(),
            receive,
        )
    }
}
