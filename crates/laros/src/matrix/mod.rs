//! What the solvers ask of a matrix, and the matrices that live in this process.
//!
//! The search sees only an [`Operator`]: products and a gathered block. A [`Matrix`] also answers
//! questions about its entries, and takes edits. A [`Problem`] joins the two with the [`Signs`]
//! that X may have.
//!
//! [`Data`] is the caller's matrix, which is never written to: an edit is recorded, and applied
//! whenever a line is read. [`Resident`] implements both traits on it.

mod compressed;
mod data;
mod edit;
mod editing;
mod element;
mod entries;
mod entrywise;
mod exact;
mod histogram;
mod line;
mod mask;
mod operator;
mod pattern;
mod problem;
mod resident;
mod select;
mod shadow;
mod side;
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
    histogram::Histogram,
    operator::{Operator, Precision, Receiver},
    problem::{Problem, Signs},
    resident::Resident,
    side::{Side, Sides, Support},
    summary::Summary,
    vector::Vector,
    working::Working,
};
