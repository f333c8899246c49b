//! What the binary readers do alike with the values of an annotation.

use crate::Values;
use crate::budget::{self, BYTES_PER_STRING, Meter};
use crate::error::{Result, refuse};

/// The categories of a column of booleans, spelled as pandas shows them.
pub const BOOLEANS: [&str; 2] = ["False", "True"];

pub fn booleans() -> Vec<String> {
    BOOLEANS.map(String::from).into()
}

/// The values as labels. One that is missing is empty.
pub fn into_texts(values: Values) -> Result<Vec<String>> {
    match values {
        Values::Text(texts) => Ok(texts),
        Values::Numbers(numbers) => {
            budget::ask("the names", numbers.len(), BYTES_PER_STRING)?;
            let text =
                |number: f64| if number.is_nan() { String::new() } else { number.to_string() };
            Ok(numbers.into_iter().map(text).collect())
        }
        Values::Categories { levels, codes } => {
            let mut texts = budget::room_for("the names", codes.len())?;
            let mut meter = Meter::new("the names");
            for code in codes {
                let text = code.map_or("", |code| &levels[code as usize]);
                meter.take(BYTES_PER_STRING + text.len())?;
                texts.push(text.to_owned());
            }
            Ok(texts)
        }
        _ => refuse!("these values cannot be names"),
    }
}

/// Marks the value of a line as missing.
pub fn clear(values: &mut Values, line: usize) {
    match values {
        Values::Text(texts) => texts[line].clear(),
        Values::Numbers(numbers) => numbers[line] = f64::NAN,
        Values::Categories { codes, .. } => codes[line] = None,
        _ => {}
    }
}

/// The ranks of a taxonomy, or any other list, as one text.
pub fn joined(parts: &[String]) -> String {
    let end = parts.iter().rposition(|part| !part.is_empty()).map_or(0, |last| last + 1);
    parts[..end].join("; ")
}
