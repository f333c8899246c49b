//! A feature of a table: its block beside the rest of its rows.

use laros::Feature;
use laros_result::Record;
use serde::Serialize;

use crate::canvas::Canvas;
use crate::matrix::{Matrix, others, ranking, sample};
use crate::members::name;
use crate::scale::{Legend, Scale};

/// As many rows as can be named on one screen.
const MOST_ROWS: usize = 30;
/// Columns on each side of the gap. More would be narrower than a pixel on a phone.
const MOST_COLUMNS: usize = 150;
/// Beyond so many columns in all, their names would overlap.
const MOST_NAMED_COLUMNS: usize = 90;

#[derive(Serialize)]
pub struct HeatMap {
    rows: Vec<String>,
    /// The feature's columns, and then the others if there are any.
    panels: Vec<Panel>,
    legend: Legend,
}

#[derive(Serialize)]
struct Panel {
    picture: String,
    shown: usize,
    all: usize,
    names: Vec<String>,
}

impl HeatMap {
    pub fn new(record: &Record, feature: &Feature, matrix: &Matrix) -> Self {
        let rows = by_sign(&ranking(&feature.u)[..feature.u.len().min(MOST_ROWS)], &feature.u);
        let rows: Vec<_> = rows.iter().map(|&k| feature.rows[k]).collect();
        let inside = by_sign(&ranking(&feature.v), &feature.v);
        let inside: Vec<_> = inside.iter().map(|&k| feature.columns[k]).collect();
        let outside = others(&feature.columns, record.extraction.shape.1);

        let sides = [inside, outside].into_iter().filter(|columns| !columns.is_empty());
        let sides: Vec<_> = sides.map(|all| (sample(&all, MOST_COLUMNS), all.len())).collect();
        let columns: Vec<_> = sides.iter().flat_map(|(shown, _)| shown).copied().collect();
        let values = matrix.block(&rows, &columns);
        let scale = Scale::fitted(values.col_iter().flat_map(|c| c.iter().copied()), matrix.signed);

        let mut left = 0;
        let panel = |(shown, all): &(Vec<usize>, usize)| {
            let colour = |y, x| scale.colour(values[(y, left + x)]);
            let picture = Canvas::from_fn(rows.len(), shown.len(), colour).data_url();
            left += shown.len();
            let named = shown.iter().filter(|_| columns.len() <= MOST_NAMED_COLUMNS);
            let names =
                named.map(|&column| name(&record.column_labels, "column", column)).collect();
            Panel { picture, shown: shown.len(), all: *all, names }
        };
        Self {
            panels: sides.iter().map(panel).collect(),
            rows: rows.iter().map(|&row| name(&record.row_labels, "row", row)).collect(),
            legend: scale.legend(),
        }
    }
}

/// Puts the positive ones first, so that what rises and what falls each make a solid patch.
fn by_sign(ranked: &[usize], values: &[f64]) -> Vec<usize> {
    let mut order = ranked.to_vec();
    order.sort_by_key(|&k| values[k] < 0.0);
    order
}
