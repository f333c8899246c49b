//! An extraction with its labels, to and from `result.json`.

use std::fs;
use std::path::Path;

use laros::Extraction;
use serde::{Deserialize, Serialize, Serializer, de::DeserializeOwned};
use serde_json::{Map, Value};

use crate::{Error, FORMAT, File, GENERATOR, json, tables};
use laros_table::wording::count;
use laros_table::{ImageShape, ReadOptions, Table};

/// An extraction, with what is known about the rows and columns that it numbers.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The features, and all that is needed to apply them.
    #[serde(flatten)]
    pub extraction: Extraction,
    /// Where the matrix came from, unless it was in memory.
    pub input: Option<Input>,
    /// The shape of the image in each column, if the columns are images.
    pub image: Option<ImageShape>,
    /// One label for each row.
    pub row_labels: Option<Vec<String>>,
    /// One label for each column.
    pub column_labels: Option<Vec<String>>,
}

/// The file that a matrix was read from, and how.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    /// The path as it was given.
    pub path: String,
    /// The reading options. Only those that were set are saved.
    #[serde(serialize_with = "serialize_set")]
    pub options: ReadOptions,
}

impl Record {
    /// The name of the file that holds a record in a folder of results.
    pub const FILE_NAME: &str = "result.json";

    /// A record without labels.
    pub fn new(extraction: Extraction) -> Self {
        Self { extraction, input: None, image: None, row_labels: None, column_labels: None }
    }

    /// The record of an extraction from `table`, which was read from `path` with `options`.
    pub fn of_table(
        extraction: Extraction,
        table: &Table,
        path: &Path,
        options: &ReadOptions,
    ) -> Self {
        Self {
            extraction,
            input: Some(Input { path: path.display().to_string(), options: options.clone() }),
            image: table.image,
            row_labels: table.row_labels.clone(),
            column_labels: table.column_labels.clone(),
        }
    }

    /// Fails unless the features, the labels and the image all fit the shape.
    pub fn validate(&self) -> Result<(), Error> {
        let invalid = |cause| Error::Invalid(format!("the result is inconsistent: {cause}"));
        self.extraction.validate().map_err(|error| Error::Invalid(error.to_string()))?;
        let (rows, columns) = self.extraction.shape;
        let sides = [(&self.row_labels, rows, "row"), (&self.column_labels, columns, "column")];
        for (labels, length, noun) in sides {
            if let Some(labels) = labels.as_ref().filter(|labels| labels.len() != length) {
                let (labels, lines) = (count(labels.len(), "label"), count(length, noun));
                return Err(invalid(format!("it has {labels} for {lines}")));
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
        json::document(self)
    }

    /// Reads the text of `result.json`, and validates it.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Context {
            input: Option<Input>,
            image: Option<ImageShape>,
            row_labels: Option<Vec<String>>,
            column_labels: Option<Vec<String>>,
        }
        let text = text.trim_start_matches('\u{feff}');
        check_format(text)?;
        // Two passes, because an error inside a flattened struct loses its place in the text.
        let Context { input, image, row_labels, column_labels } = parse(text)?;
        let record = Self { extraction: parse(text)?, input, image, row_labels, column_labels };
        record.validate().map(|()| record)
    }

    /// Loads `result.json`, given that file or the folder that holds it.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let path = if path.is_dir() { &path.join(Self::FILE_NAME) } else { path };
        let bytes = fs::read(path).map_err(Error::at(path))?;
        str::from_utf8(&bytes)
            .map_err(|_| Error::Invalid("this is not a result of laros: it is not UTF-8".into()))
            .and_then(Self::from_json)
            .map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))
    }

    /// `result.json`, `features.csv`, `rows.csv` and `columns.csv`.
    ///
    /// # Panics
    ///
    /// If the record would not pass [`validate`](Self::validate).
    pub fn files(&self) -> Vec<File> {
        let mut files = tables::files(self);
        files.push(File::new(Self::FILE_NAME, self.to_json()));
        files
    }
}

/// Looks at the version before anything else, since a later format may differ in any other way.
fn check_format(text: &str) -> Result<(), Error> {
    #[derive(Deserialize)]
    struct Head {
        format: Option<Value>,
        generator: Option<String>,
        features: Option<serde::de::IgnoredAny>,
    }
    let foreign = |why| Error::Invalid(format!("this is not a result of `laros extract`: {why}"));
    if !text.trim_start().starts_with('{') {
        return Err(foreign("it is not a JSON object"));
    }
    let Head { format, generator, features } = parse(text)?;
    match format.as_ref().and_then(Value::as_u64) {
        None | Some(0) => Err(foreign("it has no \"format\" number")),
        Some(FORMAT) => features.map(drop).ok_or_else(|| foreign("it has no \"features\"")),
        Some(later) => Err(Error::Invalid(format!(
            "this result has format {later}{}, and {GENERATOR} reads only format {FORMAT}; \
             update laros",
            generator.map(|generator| format!(", written by {generator}")).unwrap_or_default()
        ))),
    }
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| {
        let ends_early = error.is_eof() || !text.trim_end().ends_with('}');
        let state = if ends_early { "truncated" } else { "damaged" };
        Error::Invalid(format!("the result is {state}: {error}"))
    })
}

impl Input {
    /// The command's flags for the reading options, each as one word, such as `--sheet=2`.
    pub fn flags(&self) -> Vec<String> {
        let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
        let mut flags = Vec::new();
        for (name, value) in set_options(&self.options) {
            let flag = format!("--{}", name.replace('_', "-"));
            match &value {
                Value::Bool(_) => flags.push(flag),
                Value::Array(size) if size.iter().all(Value::is_number) => {
                    let sides: Vec<_> = size.iter().map(word).collect();
                    flags.push(format!("{flag}={}", sides.join("x")));
                }
                Value::Array(all) => {
                    flags.extend(all.iter().map(|v| format!("{flag}={}", word(v))))
                }
                single => flags.push(format!("{flag}={}", word(single))),
            }
        }
        flags
    }

    /// These reading options, with any that are set in `given` taking their place.
    pub fn options_under(&self, given: &ReadOptions) -> ReadOptions {
        let mut merged = set_options(&self.options);
        merged.extend(set_options(given));
        serde_json::from_value(merged.into()).expect("options read back as they were written")
    }
}

/// The options that differ from their defaults, by name.
fn set_options(options: &ReadOptions) -> Map<String, Value> {
    let fields = |options: &ReadOptions| match serde_json::to_value(options) {
        Ok(Value::Object(fields)) => fields,
        _ => Map::new(),
    };
    let defaults = fields(&ReadOptions::default());
    fields(options).into_iter().filter(|(name, value)| defaults.get(name) != Some(value)).collect()
}

fn serialize_set<S: Serializer>(options: &ReadOptions, out: S) -> Result<S::Ok, S::Error> {
    set_options(options).serialize(out)
}
