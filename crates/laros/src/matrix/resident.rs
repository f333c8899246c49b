//! The [`Operator`] and [`Matrix`] traits for data in this process.

use faer::Mat;

use super::{
    Data, Edit, Entries, Histogram, Matrix, Operator, Precision, Receiver, Side, Sides, Summary,
    Support, Vector, background::Background, shadowed::Shadowed,
};
use crate::{error::Result, simd};

/// Products whose parts from the background are held at once.
const HELD: usize = 16;

/// [`Data`], ready for products and edits.
#[derive(Clone)]
pub struct Resident<'a> {
    stored: Shadowed<'a>,
    background: Option<Background<'a>>,
    /// Whether it stands for a dense matrix, though it may be stored as a sparse one.
    is_dense: bool,
}

impl<'a> Resident<'a> {
    /// Wraps `data`, without reading it.
    pub fn new(data: Data<'a>) -> Self {
        Self { is_dense: !data.is_sparse(), stored: Shadowed::new(data), background: None }
    }

    /// What [`Matrix::compacted`] wraps.
    pub fn compacted_data(&self, entries: Entries) -> Option<Data<'a>> {
        self.background.is_none().then(|| self.stored.data.compacted(entries))?
    }
}

impl Operator for Resident<'_> {
    fn shape(&self) -> Sides<usize> {
        self.stored.data.shape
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
        let mut block = self.stored.gather(support);
        self.background.iter().for_each(|empty| empty.add_to_block(&mut block, support));
        Ok(block)
    }

    fn gather_limit(&self) -> usize {
        // A proof takes 28 bytes for each cell of its core, and time that grows faster still.
        match self.is_dense {
            true => 1 << 24,
            false => (4 * self.stored.data.stored()).clamp(1 << 20, 1 << 22),
        }
    }
}

impl Matrix for Resident<'_> {
    fn summary(&self) -> Result<Summary> {
        let mut summary = Summary::of(&self.stored.data);
        self.background.iter().try_for_each(|empty| empty.add_to_summary(&mut summary))?;
        Ok(summary)
    }

    fn histogram(&self, largest: f64) -> Result<Histogram> {
        let mut histogram = Histogram::of(&self.stored.data, largest);
        self.background.iter().for_each(|empty| empty.add_to_histogram(&mut histogram, largest));
        Ok(histogram)
    }

    fn products(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()> {
        let Some(background) = &self.background else {
            return self.stored.products(side, entries, inputs, receive);
        };
        for (number, batch) in inputs.chunks(HELD).enumerate() {
            let added = background.products(side, entries, batch)?;
            self.stored.products(side, entries, batch, &|k, product| {
                simd::add_scaled(product, 1.0, &added[k]);
                receive(number * HELD + k, product);
            })?;
        }
        Ok(())
    }

    fn edit(&mut self, edit: Edit) -> Result<()> {
        let data = &self.stored.data;
        if self.background.is_none() && data.is_sparse() && edit.changes_zeros() {
            self.is_dense = true;
            if !data.is_nearly_full(data.stored()) {
                self.background = Some(Background::new(data)?);
            }
        }
        let Some(background) = &mut self.background else {
            if let Some(roomier) = data.with_room_for(&edit)? {
                self.stored = Shadowed::new(roomier);
            }
            return self.stored.edit(edit);
        };
        match background.edit(edit, &mut self.stored)? {
            Some(filled) => *self = Self::new(filled),
            None if background.is_blank() => self.background = None,
            None => {}
        }
        Ok(())
    }

    fn compacted(&self, entries: Entries) -> Option<Box<dyn Matrix + '_>> {
        Some(Box::new(Resident::new(self.compacted_data(entries)?)))
    }

    fn fork<'b>(&self) -> Box<dyn Matrix + 'b>
    where
        Self: 'b,
    {
        Box::new(self.clone())
    }
}
