//! What the solvers ask of a matrix, and the matrices that live in this process.
//!
//! The search sees only an [`Operator`]: products and a gathered block. A [`Matrix`] also answers
//! questions about its entries, and takes edits. A [`Problem`] is an operator with the [`Signs`]
//! that X may have, and a [`Subject`] adds what a proof needs. A [`Residual`] is an operator that is
//! never formed.
//!
//! [`Data`] is the caller's matrix, which is never written to: an edit is recorded, and applied
//! whenever a line is read. [`Resident`] implements both traits on it, with a [`background`] for
//! the empty cells of a sparse matrix that an edit has changed.

mod background;
mod compact;
mod compressed;
mod data;
mod edit;
mod editing;
mod element;
mod entries;
mod entrywise;
mod exact;
mod exact_sparse;
mod filling;
mod gathered;
mod histogram;
mod line;
mod live;
mod mask;
mod operator;
mod pattern;
mod problem;
mod resident;
mod residual;
mod rounding;
mod select;
mod shadow;
mod shadowed;
mod side;
mod subject;
mod subtraction;
mod summary;
mod vector;
pub mod views;
mod working;

pub use self::{
    data::{Data, Order},
    edit::Edit,
    element::Element,
    entries::Entries,
    entrywise::Matrix,
    gathered::Gathered,
    histogram::Histogram,
    operator::{Operator, Precision, Receiver, collected},
    problem::{Problem, Signs},
    resident::Resident,
    residual::{Groups, Residual},
    rounding::Rounding,
    side::{Side, Sides, Support},
    subject::Subject,
    summary::Summary,
    vector::Vector,
    working::Working,
};
