//! An extraction with its labels, to and from `result.json`.

use std::fs;
use std::path::{Path, PathBuf};

use laros::{Extract, Extraction};
use laros_meaning::{Findings, Meaning};
use laros_table::wording::count;
use laros_table::{ImageShape, ReadOptions, Table};
use serde::{Serialize, Serializer};

use crate::stored::{self, Context, ReadContext};
use crate::version::{Head, format};
use crate::{Error, File, Input, json, tables};

/// An extraction, with what is known about the rows and columns that it numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The features, and all that is needed to apply them.
    pub extraction: Extraction,
    /// Where the matrix came from, unless it was in memory.
    pub input: Option<Input>,
    /// The shape of the image in each column, if the columns are images.
    pub image: Option<ImageShape>,
    /// One label for each row.
    pub row_labels: Option<Vec<String>>,
    /// One label for each column.
    pub column_labels: Option<Vec<String>>,
    /// What the features go with, and how stable they are, if that was worked out.
    pub meaning: Meaning,
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self { extraction, input, image, row_labels, column_labels, meaning } = self;
        let context = Context { input, image: *image, row_labels, column_labels, meaning };
        stored::serialize(extraction, context, out)
    }
}

impl Record {
    /// The name of the file that holds a record in a folder of results.
    pub const FILE_NAME: &str = "result.json";

    /// A record without labels.
    pub fn new(extraction: Extraction) -> Self {
        let meaning = Meaning::default();
        Self {
            extraction,
            input: None,
            image: None,
            row_labels: None,
            column_labels: None,
            meaning,
        }
    }

    /// The record of an extraction from `table`, which was read from `path` with `options`.
    pub fn of_table(
        extraction: Extraction,
        table: &Table,
        path: &Path,
        options: &ReadOptions,
    ) -> Self {
        Self {
            input: Some(Input { path: path.display().to_string(), options: options.clone() }),
            image: table.image,
            row_labels: table.row_labels.clone(),
            column_labels: table.column_labels.clone(),
            ..Self::new(extraction)
        }
    }

    /// Fails unless the features, the labels and the image all fit the shape.
    pub fn validate(&self) -> Result<(), Error> {
        let invalid = |cause| Error::Invalid(format!("the result is inconsistent: {cause}"));
        self.extraction.validate().map_err(|error| Error::Invalid(error.to_string()))?;
        let (rows, columns) = self.extraction.shape;
        if u32::try_from(rows.max(columns)).is_err() {
            return Err(invalid(format!("laros takes no matrix of {rows} × {columns}")));
        }
        let sides = [(&self.row_labels, rows, "row"), (&self.column_labels, columns, "column")];
        for (labels, length, noun) in sides {
            if let Some(labels) = labels.as_ref().filter(|labels| labels.len() != length) {
                let labels = count(labels.len(), "label");
                let lines = count(length, noun);
                return Err(invalid(format!("it has {labels} for {lines}")));
            }
        }
        for (k, feature) in self.extraction.features.iter().enumerate() {
            if ![0, feature.rows.len()].contains(&self.meaning.of(k).row_stability.len()) {
                return Err(invalid(format!(
                    "feature {} has not one stability for each row",
                    k + 1
                )));
            }
        }
        match self.image {
            Some(ImageShape { height, width, .. }) if height.checked_mul(width) != Some(rows) => {
                Err(invalid(format!("an image of {height} × {width} does not have {rows} pixels")))
            }
            _ => Ok(()),
        }
    }

    /// The text of `result.json`.
    pub fn to_json(&self) -> String {
        json::document(format(self.extraction.settings.contrast), self)
    }

    /// The content of `result.json`, for another serialiser.
    #[doc(hidden)]
    pub fn content(&self) -> impl Serialize {
        json::versioned(format(self.extraction.settings.contrast), self)
    }

    /// Reads the text of `result.json`, and validates it.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}');
        let head = Head::read::<Extract>(text, Extract::KEYS)?;
        if head.features.is_none() {
            return Err(Head::foreign("it has no \"features\""));
        }
        // Two passes, because an error inside a flattened struct loses its place in the text.
        let extraction = head.parse(text)?;
        let ReadContext { input, image, row_labels, column_labels, mut meaning, features } =
            head.parse(text)?;
        if features.iter().any(|findings| *findings != Findings::default()) {
            meaning.features = features;
        }
        let record = Self { extraction, input, image, row_labels, column_labels, meaning };
        record.validate().map(|()| record)
    }

    /// Loads `result.json`, given that file or the folder that holds it.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let path = &Self::file_in(path);
        let bytes = fs::read(path).map_err(Error::at(path))?;
        str::from_utf8(&bytes)
            .map_err(|_| Error::Invalid("this is not a result of laros: it is not UTF-8".into()))
            .and_then(Self::from_json)
            .map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))
    }

    /// Whether saving this record, which was loaded from `path`, would lose none of that file's keys.
    #[doc(hidden)]
    pub fn has_every_key_of(&self, path: &Path) -> bool {
        let text = fs::read_to_string(Self::file_in(path)).unwrap_or_default();
        match (text.trim_start_matches('\u{feff}').parse(), self.to_json().parse()) {
            (Ok(stored), Ok(known)) => json::has_every_key(&known, &stored),
            _ => false,
        }
    }

    fn file_in(path: &Path) -> PathBuf {
        if path.is_dir() { path.join(Self::FILE_NAME) } else { path.to_owned() }
    }

    /// `result.json`, `features.csv`, `rows.csv`, `columns.csv` and `scores.csv`; and if any tests
    /// were made, `associations.csv` and `enrichment.csv`.
    ///
    /// # Panics
    ///
    /// If the record would not pass [`validate`](Self::validate).
    pub fn files(&self) -> Vec<File> {
        let labels = [self.row_labels.as_deref(), self.column_labels.as_deref()];
        let mut files = tables::files(&self.extraction, &self.meaning, labels);
        files.extend(tables::tests(&self.meaning));
        files.push(File::new(tables::SCORES, self.scores_csv()));
        files.push(File::new(Self::FILE_NAME, self.to_json()));
        files
    }

    pub(crate) fn scores_csv(&self) -> String {
        let features = &self.extraction.features;
        tables::scores(self.extraction.shape.1, features, self.column_labels.as_deref(), |f, j| {
            f.scores.get(j).copied().unwrap_or_else(|| tables::significance(&f.columns, &f.v, j))
        })
    }
}
