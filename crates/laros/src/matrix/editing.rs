//! Recording an edit on a matrix.

use std::sync::Arc;

use super::{
    Data, Edit, Side, edit::Recorded, element::Flat, mask::Mask, subtraction::Subtraction,
};
use crate::{error::Result, memory::check_memory};

impl Data<'_> {
    /// Records `edit`. A sparse matrix whose zeros it changes is read as a dense one from then on.
    pub(crate) fn edit(&mut self, edit: Edit) -> Result<()> {
        if self.is_sparse() && edit.changes_zeros() {
            *self = self.unfolded();
        } else if let Some(roomier) = self.with_room_for(&edit)? {
            *self = roomier;
        }
        self.edit_stored(edit)
    }

    /// Records `edit` for the stored entries, and no others.
    pub(super) fn edit_stored(&mut self, edit: Edit) -> Result<()> {
        if let Edit::Zero(block) = &edit {
            self.mask().add(block);
            return Ok(());
        }
        if let Edit::Subtract { factors, clip, floor } = &edit {
            let subtraction = Subtraction::new(self.shape, factors, *clip, *floor);
            self.edits.push((Recorded::Subtraction(Arc::new(subtraction)), self.major));
            return Ok(());
        }
        // Up to so many entries are stored, rather than worked out at every pass.
        let worth_a_copy = match edit {
            Edit::Log => 1 << 24,
            Edit::Settle => 1 << 23,
            _ => 0,
        };
        self.edits.push((Recorded::One(Arc::new(edit)), self.major));
        if self.stored() < worth_a_copy {
            check_memory("a prepared copy of the matrix", 8 * self.stored() as u128)?;
            *self = self.with_store(Flat::new(self.mapped(|a| a)));
        }
        Ok(())
    }

    /// The last edit, which is made a mask with room for another block if it is not one.
    fn mask(&mut self) -> &mut Mask {
        let has_room = |(edit, side): &(Recorded, Side)| {
            *side == self.major && matches!(edit, Recorded::Zeros(mask) if !mask.is_full())
        };
        if !self.edits.last().is_some_and(has_room) {
            self.edits.push((Recorded::Zeros(Arc::new(Mask::new(self.shape))), self.major));
        }
        let Some((Recorded::Zeros(mask), _)) = self.edits.last_mut() else {
            unreachable!("it was pushed")
        };
        Arc::make_mut(mask)
    }
}
