//! What to try next, where a result is unlikely to be what was wanted.

use laros::{Data, Extraction, Feature, Step, Stop};
use laros_result::Record;

/// A feature follows its rows' sizes if they are this many times the mean entry outside it too.
/// Faces stay below 1.4; most features of tumour intensities are above 2, and of counts above 10.
const LARGE: f64 = 1.5;
/// Features that hold less than this share of the columns together say little about the matrix.
const HELD: f64 = 1.0 / 3.0;

/// How a setting is spelled for the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// As a flag.
    Command,
    /// As a keyword.
    Python,
}

/// One line of advice, if any is due. `data` is the matrix of `record`, before any preparation.
pub fn advice(record: &Record, data: Option<&Data>, language: Language) -> Option<String> {
    let extraction = &record.extraction;
    let [contrast, theta] = match language {
        Language::Command => ["--contrast", "--theta 0.1"],
        Language::Python => ["contrast=True", "theta=0.1"],
    };
    if extraction.features.is_empty() {
        let other = match extraction.settings.contrast {
            true => format!("without {contrast}, for what is large"),
            false => format!("{contrast}, for rows that are raised in some columns"),
        };
        let advice = format!("Try {other}; or {theta}, for the best block even if it is noise.");
        return (extraction.stop == Stop::Noise).then_some(advice);
    }
    let is_table =
        record.image.is_none() && extraction.negative.is_none() && !extraction.settings.contrast;
    let is_centred = extraction.settings.prepare.contains(&Step::CenterRows);
    let data = data.filter(|data| is_table && !is_centred && data.shape() == extraction.shape)?;
    follow_row_sizes(extraction, &extraction.prepared(data).ok()?).then(|| {
        format!("These rows are large in most columns; {contrast} finds the rows that differ.")
    })
}

/// Whether most features are made of rows that are large everywhere, not only in their columns.
fn follow_row_sizes(extraction: &Extraction, prepared: &Data) -> bool {
    let (rows, columns) = extraction.shape;
    let features = &extraction.features;
    let mut held = vec![false; columns];
    features.iter().flat_map(|feature| &feature.columns).for_each(|&column| held[column] = true);
    if (held.iter().filter(|&&held| held).count() as f64) < HELD * columns as f64 {
        return false;
    }
    let mut totals = vec![0.0; rows];
    // `max` takes a missing cell as zero.
    prepared.for_each_entry(|row, _, value| totals[row] += value.abs().max(0.0));
    let mean = totals.iter().sum::<f64>() / (rows as f64 * columns as f64);
    let follows = |feature: &&Feature| level_outside(feature, &totals, columns) >= LARGE * mean;
    let following = features.iter().filter(follows).count();
    // One alone is a common background, such as the body in pictures of moving limbs.
    following >= 2 && 2 * following >= features.len()
}

/// The mean magnitude of a feature's rows in the other columns, or in all if there are no others.
fn level_outside(feature: &Feature, totals: &[f64], columns: usize) -> f64 {
    let (inside, others) = match columns - feature.columns.len() {
        0 => (0.0, columns),
        others => (feature.v.iter().map(|v| v.abs()).sum(), others),
    };
    let weight: f64 = feature.u.iter().map(|u| u.abs()).sum();
    let rows = feature.rows.iter().zip(&feature.u);
    let levels = rows.map(|(&row, u)| u.abs() / weight * (totals[row] - u.abs() * inside));
    levels.sum::<f64>() / others as f64
}
