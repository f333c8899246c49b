//! A record as its JSON has it, where each feature's findings stand among its own keys.

use laros::{Extraction, Feature};
use laros_meaning::{Findings, Meaning};
use laros_table::ImageShape;
use serde::ser::Error;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;

use crate::Input;

/// The keys that follow those of the extraction, as they are written.
#[derive(Serialize)]
pub struct Context<'a> {
    pub input: &'a Option<Input>,
    pub image: Option<ImageShape>,
    pub row_labels: &'a Option<Vec<String>>,
    pub column_labels: &'a Option<Vec<String>>,
    #[serde(skip_serializing_if = "Meaning::is_empty")]
    pub meaning: &'a Meaning,
}

/// The same as they are read, with the findings.
#[derive(Deserialize)]
pub struct ReadContext {
    pub input: Option<Input>,
    pub image: Option<ImageShape>,
    pub row_labels: Option<Vec<String>>,
    pub column_labels: Option<Vec<String>>,
    #[serde(default)]
    pub meaning: Meaning,
    pub features: Vec<Findings>,
}

/// The keys of two structs in one object.
#[derive(Serialize)]
struct Both<A, B> {
    #[serde(flatten)]
    first: A,
    #[serde(flatten)]
    second: B,
}

pub fn serialize<S: Serializer>(
    extraction: &Extraction,
    context: Context,
    out: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Explained<'a> {
        shape: (usize, usize),
        features: Vec<Both<&'a Feature, &'a Findings>>,
        #[serde(flatten)]
        others: Value,
    }
    let meaning = context.meaning;
    if meaning.features.is_empty() {
        return Both { first: extraction, second: context }.serialize(out);
    }
    let mut others = serde_json::to_value(extraction).map_err(S::Error::custom)?;
    if let Value::Object(keys) = &mut others {
        keys.retain(|key, _| key != "shape" && key != "features");
    }
    let features = extraction.features.iter().enumerate();
    let features = features.map(|(k, first)| Both { first, second: meaning.of(k) }).collect();
    let first = Explained { shape: extraction.shape, features, others };
    Both { first, second: context }.serialize(out)
}
