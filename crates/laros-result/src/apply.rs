//! Looks for the features of a record in new data, whose rows may be others or in another order.

use std::collections::HashMap;

use laros::backend::Resident;
use laros::{Data, Occurrence, Scored, Scores};
use laros_meaning::Known;
use laros_table::wording::{count, list, quoted};
use laros_table::{ImageShape, PixelOrder, Table};
use serde::Serialize;

use crate::{Error, FORMAT, Record, json, tables};

/// Which row of new data stands for each row of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RowMatch {
    /// Whether the labels decided, rather than the positions.
    pub by_label: bool,
    /// For each of the record's rows, its place in the new data.
    pub rows: Vec<Option<usize>>,
    /// The record's rows that the new data lacks. They count as missing.
    pub absent: Vec<usize>,
    /// Warnings for the user.
    pub notes: Vec<String>,
}

/// Where the features of a record occur in new data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Applied {
    /// The number of rows and the number of columns of the new data.
    pub shape: (usize, usize),
    /// How its rows were matched.
    pub matched: RowMatch,
    /// One for each feature.
    pub occurrences: Vec<Occurrence>,
    /// For each feature the projection of every column, unless the scores are significances.
    pub projections: Option<Vec<Vec<f64>>>,
}

impl Record {
    /// Matches rows by label where both sides have unique labels, and by position otherwise.
    pub fn match_rows(&self, n_rows: usize, labels: Option<&[String]>) -> Result<RowMatch, Error> {
        self.validate()?;
        if let Some(labels) = labels.filter(|labels| labels.len() != n_rows) {
            let (labels, rows) = (count(labels.len(), "label"), count(n_rows, "row"));
            return Err(Error::Mismatch(format!("the data has {labels} for {rows}")));
        }
        let (obstacle, differing) = match (self.row_labels.as_deref(), labels) {
            (None, _) => ("the result has no row labels".into(), 0),
            (_, None) => ("the data has no row labels".into(), 0),
            (Some(ours), Some(theirs)) => {
                let obstacle = match (places(ours), places(theirs)) {
                    (Ok(_), Ok(places)) => return self.match_labels(ours, &places),
                    (Err(label), _) => format!("the label {} repeats in the result", quoted(label)),
                    (_, Err(label)) => format!("the label {} repeats in the data", quoted(label)),
                };
                (obstacle, ours.iter().zip(theirs).filter(|(a, b)| a != b).count())
            }
        };
        let expected = self.extraction.shape.0;
        if n_rows != expected {
            return Err(Error::Mismatch(format!(
                "the data has {} and the result has {expected}; they cannot be matched by label, \
                 because {obstacle}",
                count(n_rows, "row")
            )));
        }
        let note = (differing > 0).then(|| {
            format!(
                "rows are matched by position, because {obstacle}, but the labels differ in \
                 {differing} of {n_rows} positions; check that the order is the same"
            )
        });
        Ok(RowMatch::by_position((0..n_rows).map(Some).collect(), note))
    }

    fn match_labels(
        &self,
        ours: &[String],
        places: &HashMap<&str, usize>,
    ) -> Result<RowMatch, Error> {
        let rows: Vec<_> = ours.iter().map(|label| places.get(label.as_str()).copied()).collect();
        let absent: Vec<_> = (0..rows.len()).filter(|&row| rows[row].is_none()).collect();
        let names = list(absent.iter().map(|&row| quoted(&ours[row])));
        if absent.len() == rows.len() {
            let cause = format!(
                "the data has none of the result's row labels ({names}); use --transpose if they \
                 name its columns, or --by-position to ignore them"
            );
            return Err(Error::Mismatch(cause));
        }
        let mut notes = Vec::new();
        if !absent.is_empty() {
            let (lacking, all) = (absent.len(), rows.len());
            notes.push(format!("absent from the data, {lacking} of {all} rows: {names}"));
        }
        for (number, feature) in (1..).zip(&self.extraction.features) {
            let lacking = feature.rows.iter().filter(|&&row| rows[row].is_none()).count();
            if lacking > 0 {
                let all = count(feature.rows.len(), "row");
                notes.push(format!("feature {number} lacks {lacking} of its {all}"));
            }
        }
        Ok(RowMatch { by_label: true, rows, absent, notes })
    }

    /// Finds the columns of `data` that hold each feature, and their scores.
    pub fn apply(&self, data: &Data, row_labels: Option<&[String]>) -> Result<Applied, Error> {
        self.score(data, self.match_rows(data.shape().0, row_labels)?, None, Scores::Auto)
    }

    /// [`apply`](Self::apply), but images are matched pixel by pixel, however they are stored,
    /// and batches are taken from the annotation that gave the record's own.
    pub fn apply_to_table(&self, table: &Table) -> Result<Applied, Error> {
        let batches = self.batches_in(&Known::from(table), None)?;
        self.score(&table.data, self.match_table(table)?, batches.as_deref(), Scores::Auto)
    }

    /// Matches the pixels of images that are stored in another way, and otherwise the rows.
    pub fn match_table(&self, table: &Table) -> Result<RowMatch, Error> {
        let by_rows = || self.match_rows(table.data.shape().0, table.row_labels.as_deref());
        self.match_pixels(table.image).unwrap_or_else(by_rows)
    }

    /// Matches images that are stored in another way than the record's. `None` if they are not.
    pub fn match_pixels(&self, image: Option<ImageShape>) -> Option<Result<RowMatch, Error>> {
        let (ours, theirs) = self.image.zip(image).filter(|(ours, theirs)| ours != theirs)?;
        Some(refold(ours, theirs))
    }

    /// Whether the features were found within batches.
    pub fn has_batches(&self) -> bool {
        self.extraction.baseline.as_ref().is_some_and(|baseline| !baseline.batch_of.is_empty())
    }

    /// The batch of each new column: from the annotation of this `name`, or else from one that is
    /// named as the record's own was. `None` if there is no such, or the record has no batches.
    pub fn batches_in(
        &self,
        known: &Known,
        name: Option<&str>,
    ) -> Result<Option<Vec<String>>, Error> {
        if name.is_some() && !self.has_batches() {
            let problem =
                "has no use here, since the features were not found within batches".into();
            return Err(laros::Error::Setting { name: "batch", problem }.into());
        }
        let own =
            self.meaning.batch.as_deref().filter(|name| self.has_batches() && known.has(name));
        Ok(name.or(own).map(|name| known.batches(name)).transpose()?)
    }

    /// What to tell the user if new columns come without the `batches` that the record needs.
    pub fn note_on(&self, batches: Option<&[String]>) -> Option<&'static str> {
        (self.has_batches() && batches.is_none()).then_some(
            "the features were found within batches, and these columns are taken for one new \
             batch; if they are not, give --batch or --column-data",
        )
    }

    /// [`apply`](Self::apply), for rows that are `matched` already and any kind of `scores`.
    ///
    /// A batch that the record has not seen is measured from its own means. So are all the columns
    /// together, if the record has batches and they have none.
    pub fn score(
        &self,
        data: &Data,
        matched: RowMatch,
        batches: Option<&[String]>,
        scores: Scores,
    ) -> Result<Applied, Error> {
        let projects = match scores {
            Scores::Auto => self.extraction.settings.contrast,
            given => given == Scores::Projection,
        };
        let matrix = Resident::new(data.clone());
        let Scored { occurrences, scores, .. } =
            self.extraction.score_on(&matrix, Some(&matched.rows), batches, scores)?;
        let projections = projects.then_some(scores);
        Ok(Applied { shape: data.shape(), matched, occurrences, projections })
    }
}

/// The place of each label, or else the first that repeats.
fn places(labels: &[String]) -> Result<HashMap<&str, usize>, &str> {
    let mut places = HashMap::with_capacity(labels.len());
    for (place, label) in labels.iter().enumerate() {
        if places.insert(label.as_str(), place).is_some() {
            return Err(label);
        }
    }
    Ok(places)
}

/// Matches two different ways of folding a column into an image.
fn refold(ours: ImageShape, theirs: ImageShape) -> Result<RowMatch, Error> {
    let ImageShape { height, width, order } = ours;
    if (height, width) != (theirs.height, theirs.width) {
        return Err(Error::Mismatch(format!(
            "the data's images are {} × {} and the result's are {height} × {width}; \
             --resize {height}x{width} scales image files",
            theirs.height, theirs.width
        )));
    }
    let (lines, length) = if order == PixelOrder::Rows { (height, width) } else { (width, height) };
    let rows = (0..height * width).map(|row| Some(row % length * lines + row / length)).collect();
    Ok(RowMatch::by_position(rows, None))
}

impl RowMatch {
    fn by_position(rows: Vec<Option<usize>>, note: Option<String>) -> Self {
        Self { by_label: false, rows, absent: Vec::new(), notes: note.into_iter().collect() }
    }
}

impl Applied {
    /// A line for each column, with its score for each feature.
    pub fn to_csv(&self, column_labels: Option<&[String]>) -> String {
        let columns = self.shape.1;
        match &self.projections {
            Some(all) => tables::scores(columns, all, column_labels, |scores, j| scores[j]),
            None => tables::scores(columns, &self.occurrences, column_labels, |found, j| {
                tables::significance(&found.columns, &found.v, j)
            }),
        }
    }

    /// The occurrences as JSON, with the labels of the rows of `record` that were absent.
    pub fn to_json(&self, record: &Record, column_labels: Option<&[String]>) -> String {
        #[derive(Serialize)]
        struct Found<'a> {
            #[serde(flatten)]
            occurrence: &'a Occurrence,
            #[serde(skip_serializing_if = "Option::is_none")]
            scores: Option<&'a Vec<f64>>,
        }
        #[derive(Serialize)]
        struct Body<'a> {
            shape: (usize, usize),
            features: Vec<Found<'a>>,
            matched_by: &'a str,
            absent_rows: Vec<&'a String>,
            column_labels: Option<&'a [String]>,
        }
        let found = |(k, occurrence): (usize, _)| Found {
            occurrence,
            scores: self.projections.as_ref().and_then(|all| all.get(k)),
        };
        let label = |&row: &usize| record.row_labels.as_ref()?.get(row);
        json::document(
            FORMAT,
            Body {
                shape: self.shape,
                features: self.occurrences.iter().enumerate().map(found).collect(),
                matched_by: if self.matched.by_label { "label" } else { "position" },
                absent_rows: self.matched.absent.iter().filter_map(label).collect(),
                column_labels,
            },
        )
    }
}
