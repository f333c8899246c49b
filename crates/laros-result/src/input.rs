//! Where a result's matrix came from.

use laros_table::ReadOptions;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value};

/// The file that a matrix was read from, and how.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    /// The path as it was given.
    pub path: String,
    /// The reading options. Only those that were set are saved.
    #[serde(serialize_with = "serialize_set")]
    pub options: ReadOptions,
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
