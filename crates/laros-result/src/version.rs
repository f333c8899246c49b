//! Which laros wrote a result, and whether this one understands all of it.
//!
//! A result may gain keys, and those that are not known are ignored. But a setting, a reading
//! option or a name such as a step or a `stop` changes what the rest means. So one that is not
//! known is refused, as the work of a later laros and not as damage.

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};

use crate::Error;

/// The version of the JSON that this crate writes, unless the result is of a contrast.
///
/// It rises when a key changes its meaning or goes away. Readers ignore keys that they do not know.
pub const FORMAT: u64 = 1;

/// The version of a contrast's JSON, whose keys describe the residual and not the matrix.
pub const CONTRAST_FORMAT: u64 = 2;

/// The earliest format that can hold a result, so that earlier releases open all that they can.
pub fn format(contrast: bool) -> u64 {
    if contrast { CONTRAST_FORMAT } else { FORMAT }
}

/// Stands near the start of the JSON, the page and the pictures, and so marks them as ours.
pub const GENERATOR: &str = concat!("laros ", env!("CARGO_PKG_VERSION"));

/// The keys that are read first, since a later format may differ in any other way.
#[derive(Default, Deserialize)]
pub struct Head {
    format: Option<Value>,
    generator: Option<String>,
    settings: Option<Value>,
    pub features: Option<IgnoredAny>,
}

impl Head {
    /// Fails unless the format is known, and the settings are among the `keys` of `S`.
    pub fn read<S: DeserializeOwned>(text: &str, keys: &[&str]) -> Result<Self, Error> {
        if !text.trim_start().starts_with('{') {
            return Err(Self::foreign("it is not a JSON object"));
        }
        let head: Self = Self::default().parse(text)?;
        match head.format.as_ref().and_then(Value::as_u64) {
            None | Some(0) => return Err(Self::foreign("it has no \"format\" number")),
            Some(FORMAT | CONTRAST_FORMAT) => {}
            Some(later) => return Err(head.later(&format!("format {later}"))),
        }
        for (name, value) in head.settings.iter().filter_map(Value::as_object).flatten() {
            if !keys.contains(&name.as_str()) {
                return Err(head.later(&format!("the setting {name:?}")));
            }
            if has_a_name(value) && serde_json::from_value::<S>(json!({ name: value })).is_err() {
                return Err(head.later(&format!("the setting {name:?}: {value}")));
            }
        }
        let contrast = head.settings.as_ref().is_some_and(|given| given["contrast"] == true);
        match head.format.as_ref().filter(|&stated| *stated != format(contrast)) {
            Some(stated) => Err(Error::Invalid(format!(
                "the result is inconsistent: it has format {stated}, but its settings are those of \
                 format {}",
                format(contrast)
            ))),
            None => Ok(head),
        }
    }

    /// Reads any keys of the text that this is the head of.
    pub fn parse<T: DeserializeOwned>(&self, text: &str) -> Result<T, Error> {
        serde_json::from_str(text).map_err(|error| {
            let cause = error.to_string();
            if let Some(unknown) = unknown_name(&cause) {
                return self.later(&format!("{unknown} on line {}", error.line()));
            }
            let ends_early = error.is_eof() || !text.trim_end().ends_with('}');
            let state = if ends_early { "truncated" } else { "damaged" };
            Error::Invalid(format!("the result is {state}: {cause}"))
        })
    }

    pub fn foreign(why: &str) -> Error {
        Error::Invalid(format!("this is not a result of `laros extract`: {why}"))
    }

    fn later(&self, unknown: &str) -> Error {
        let writer = self.generator.as_ref().filter(|&writer| writer != GENERATOR);
        Error::Invalid(format!(
            "a later laros{} wrote this result: it has {unknown}, which {GENERATOR} does not know; \
             update laros",
            writer.map(|writer| format!(" ({writer})")).unwrap_or_default()
        ))
    }
}

fn has_a_name(value: &Value) -> bool {
    value.is_string() || value.as_array().is_some_and(|items| items.iter().any(has_a_name))
}

/// The name that serde has refused, if that is its complaint. It has no other way to tell.
fn unknown_name(complaint: &str) -> Option<String> {
    let kinds = [("unknown variant `", "value"), ("unknown field `", "option")];
    kinds.into_iter().find_map(|(opening, kind)| {
        let (name, _) = complaint.strip_prefix(opening)?.split_once('`')?;
        Some(format!("the {kind} {name:?}"))
    })
}
