//! The stored entries of a matrix, with the copy that is made when the search first asks for it.

use std::sync::OnceLock;

use faer::Mat;

use super::{
    Data, Edit, Entries, Receiver, Side, Sides, Support, Vector, entries::observed, exact,
    shadow::Shadow,
};
use crate::{error::Result, memory::check_memory};

/// The largest dense matrix that gets a shadow, at 8 bytes a cell. Larger ones are streamed from
/// their own storage, which is slower and takes no memory.
const SHADOWED_CELLS: usize = 1 << 24;

pub(super) struct Shadowed<'a> {
    pub data: Data<'a>,
    shadow: OnceLock<Shadow>,
}

impl<'a> Shadowed<'a> {
    pub fn new(data: Data<'a>) -> Self {
        Self { data, shadow: OnceLock::new() }
    }

    pub fn gather(&self, support: &Support) -> Mat<f64> {
        let wanted = support.map(|lines| lines.iter().map(|&k| k as usize).collect::<Vec<_>>());
        self.data.block_with(Sides { rows: &wanted.rows, columns: &wanted.columns }, observed)
    }

    pub fn products(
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

    /// Edits the stored entries, and no others.
    pub fn edit(&mut self, edit: Edit) -> Result<()> {
        let changed = match &edit {
            Edit::Zero(block) => Some((block.clone(), true)),
            Edit::Subtract { factors, .. } => Some((factors.map(|x| x.indices.clone()), false)),
            _ => None,
        };
        let shadow = self.shadow.take().zip(changed);
        self.data.edit_stored(edit)?;
        if let Some((mut shadow, (block, is_cleared))) = shadow {
            shadow.update(&self.data, &block, is_cleared);
            self.shadow = shadow.into();
        }
        Ok(())
    }
}

/// A clone shares the entries, and makes a shadow of its own if it needs one.
impl Clone for Shadowed<'_> {
    fn clone(&self) -> Self {
        Self::new(self.data.clone())
    }
}
