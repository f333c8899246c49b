//! Draws a result for people: one HTML page that works offline, and pictures of image features.
//!
//! The matrix is read in a few passes and a few small blocks, so a sparse one stays sparse. The
//! page stays within a few megabytes at any size, and says what it left out.
//!
//! ```
//! use laros::{Data, Extract, faer::Mat};
//! use laros_result::Record;
//!
//! let matrix = Mat::from_fn(40, 30, |i, j| if i < 8 && j < 5 { 2.0 } else { 0.0 });
//! let record = Record::new(Extract::new().run(&matrix)?);
//! let report = laros_report::Report::draw(&record, Some(&Data::from(&matrix)))?;
//! assert!(report.html.contains("8 rows × 5 columns"));
//! # Ok::<(), laros_result::Error>(())
//! ```

mod advice;
mod bins;
mod canvas;
mod command;
mod curve;
mod heat_map;
mod images;
mod matrix;
mod meaning;
mod means;
mod members;
mod naming;
mod overview;
mod page;
mod scale;
mod scores;
mod summary;
mod words;

use laros::{Data, check_memory};
use laros_result::{Error, File, OutputFolder, Record};

#[doc(hidden)]
pub use crate::advice::{Language, advice};
pub use crate::summary::{summary_html, summary_text, summary_text_within};
use crate::{images::Album, matrix::Matrix};

/// What drawing an image takes for each of its pixels.
const PIXEL_BYTES: u128 = 48;
/// What `scores.csv` takes for each cell while it grows.
const SCORE_BYTES: u128 = 24;

/// A result, drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The page, with everything that it needs inside it.
    pub html: String,
    /// For images, `feature-01.png` and so on, and `contact-sheet.png`.
    pub pictures: Vec<File>,
}

impl Report {
    /// The name of the page in a folder of results.
    pub const FILE_NAME: &str = "report.html";

    /// Draws `record`. `data` is the matrix that it was extracted from, before any preparation.
    ///
    /// Without `data`, the pictures of the matrix are left out. Any other matrix is refused.
    pub fn draw(record: &Record, data: Option<&Data>) -> Result<Self, Error> {
        record.validate()?;
        let extraction = &record.extraction;
        if record.image.is_some() {
            let pixels = extraction.shape.0;
            check_memory(&format!("images of {pixels} pixels"), PIXEL_BYTES * pixels as u128)?;
        }
        let matrix = data.map(|data| Matrix::new(extraction, data)).transpose()?.flatten();
        let album = record.image.map(|shape| Album::new(extraction, shape, matrix.as_ref()));
        Ok(Self {
            html: page::render(record, matrix.as_ref(), album.as_ref()),
            pictures: album.map(|album| album.files()).unwrap_or_default(),
        })
    }

    /// The pictures and `report.html`.
    pub fn into_files(mut self) -> Vec<File> {
        self.pictures.push(File::new(Self::FILE_NAME, self.html));
        self.pictures
    }
}

/// Fails unless `data` is the matrix that `record` was extracted from.
#[doc(hidden)]
pub fn check_matrix(record: &Record, data: &Data) -> Result<(), Error> {
    Matrix::new(&record.extraction, data).map(drop)
}

/// Writes `result.json`, the tables, the report and the pictures: all of them or none.
pub fn save(record: &Record, data: Option<&Data>, folder: OutputFolder) -> Result<(), Error> {
    let columns = record.extraction.shape.1;
    let cells = columns as u128 * (2 + record.extraction.features.len() as u128);
    check_memory(&format!("the scores of {columns} columns"), SCORE_BYTES * cells)?;
    let mut files = Report::draw(record, data)?.into_files();
    files.extend(record.files());
    folder.write(&files)
}
