//! The [`Operator`] and [`Matrix`] traits for data in this process.

use std::sync::{Arc, OnceLock};

use faer::Mat;

use super::{
    Data, Edit, Entries, Histogram, Matrix, Operator, Precision, Receiver, Side, Sides, Summary,
    Support, Vector, entries::observed, exact, shadow::Shadow,
};
use crate::{error::Result, memory::check_memory};

/// The largest dense matrix that gets a shadow, at 8 bytes a cell. Larger ones are streamed from
/// their own storage, which is slower and takes no memory.
const SHADOWED_CELLS: usize = 1 << 24;

/// [`Data`], with the single-precision copy that is made when the search first asks for it.
pub struct Resident<'a> {
    data: Data<'a>,
    shadow: OnceLock<Shadow>,
}

impl<'a> Resident<'a> {
    /// Wraps `data`, without reading it.
    pub fn new(data: Data<'a>) -> Self {
        Self { data, shadow: OnceLock::new() }
    }

    /// What [`Matrix::compacted`] wraps.
    pub fn compacted_data(&self, entries: Entries) -> Option<Data<'static>> {
        self.data.compacted(entries)
    }
}

impl Operator for Resident<'_> {
    fn shape(&self) -> Sides<usize> {
        self.data.shape
    }

    fn multiply(
        &self,
        side: Side,
        precision: Precision,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()> {
        self.products(side, precision.into(), inputs, receive)
    }

    fn gather(&self, support: &Support) -> Result<Mat<f64>> {
        let wanted = support.map(|lines| lines.iter().map(|&k| k as usize).collect::<Vec<_>>());
        let wanted = Sides { rows: &wanted.rows[..], columns: &wanted.columns[..] };
        Ok(self.data.block_with(wanted, observed))
    }

    fn gather_limit(&self) -> usize {
        // A proof takes 28 bytes for each cell of its core, and time that grows faster still.
        match self.data.is_sparse() {
            true => (4 * self.data.stored()).clamp(1 << 20, 1 << 22),
            false => 1 << 24,
        }
    }
}

impl Matrix for Resident<'_> {
    fn summary(&self) -> Result<Summary> {
        Ok(Summary::of(&self.data))
    }

    fn histogram(&self, largest: f64) -> Result<Histogram> {
        Ok(Histogram::of(&self.data, largest))
    }

    fn products(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()> {
        let data = &self.data;
        let rough = matches!(entries, Entries::RoughValues | Entries::RoughSquares);
        if !rough || (!data.is_sparse() && data.stored() > SHADOWED_CELLS) {
            exact::products(data, side, entries, inputs, receive);
            return Ok(());
        }
        // Built outside the lock: a thread that waits for its tasks may pick up another product.
        let shadow = match self.shadow.get() {
            Some(shadow) => shadow,
            None => {
                check_memory("the copy of the matrix that the search reads", Shadow::bytes(data))?;
                let shadow = Shadow::of(data);
                self.shadow.get_or_init(|| shadow)
            }
        };
        shadow.products(data, side, entries == Entries::RoughSquares, inputs, receive);
        Ok(())
    }

    fn edit(&mut self, edit: Edit) -> Result<()> {
        let changed = match &edit {
            Edit::Zero(block) => Some((block.clone(), true)),
            Edit::Subtract { factors, .. } => Some((factors.map(|x| x.indices.clone()), false)),
            _ => None,
        };
        let pattern = self.data.pattern.as_ref().map(Arc::as_ptr);
        let shadow = self.shadow.take().zip(changed);
        self.data.edit(edit)?;
        if let Some((mut shadow, (block, is_cleared))) = shadow
            && pattern == self.data.pattern.as_ref().map(Arc::as_ptr)
        {
            shadow.update(&self.data, &block, is_cleared);
            self.shadow = shadow.into();
        }
        Ok(())
    }

    fn compacted(&self, entries: Entries) -> Option<Box<dyn Matrix>> {
        Some(Box::new(Resident::new(self.compacted_data(entries)?)))
    }

    fn fork<'b>(&self) -> Box<dyn Matrix + 'b>
    where
        Self: 'b,
    {
        Box::new(Resident::new(self.data.clone()))
    }
}
