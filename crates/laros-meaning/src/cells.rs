//! The cells of an annotation as text and as numbers, however their source typed them.

use laros_table::Values;

/// Text of which this share spells numbers is numbers, and the rest, such as "n.d.", is missing.
const MOSTLY: f64 = 0.8;
/// How a missing value is written, in any letter case. "None" is rather a treatment.
const MISSING: [&str; 7] = ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "null"];

pub fn is_missing(text: &str) -> bool {
    MISSING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Each value as trimmed text, which is empty where the source has none.
pub fn texts(values: &Values) -> Vec<String> {
    let text = |line| match values {
        Values::Numbers(numbers) if !f64::is_nan(numbers[line]) => f64::to_string(&numbers[line]),
        _ => {
            let text = values.text(line).unwrap_or_default().trim();
            // pandas writes whole numbers so once one of them is missing.
            let whole = text.strip_suffix(".0").filter(|it| it.parse::<i64>().is_ok());
            whole.unwrap_or(text).replace('\u{a0}', " ")
        }
    };
    (0..values.len()).map(text).collect()
}

/// The values as numbers, unless they are declared to be categories or are mostly words.
pub fn numbers(values: &Values) -> Option<Vec<f64>> {
    let texts = match values {
        Values::Numbers(numbers) => return Some(numbers.clone()),
        Values::Text(texts) => texts,
        _ => return None,
    };
    let has_decimal_commas = texts.iter().any(|text| has_decimal_comma(text.trim()));
    let parsed = |text: &String| text.parse().ok().or_else(|| formatted(text, has_decimal_commas));
    let numbers: Vec<f64> = texts.iter().map(|text| parsed(text).unwrap_or(f64::NAN)).collect();
    let given = texts.iter().filter(|text| !is_missing(text.trim())).count();
    let spelled = numbers.iter().filter(|number| !number.is_nan()).count();
    (spelled as f64 >= MOSTLY * given as f64).then_some(numbers)
}

/// Whether this is a number whose comma cannot be one between thousands.
fn has_decimal_comma(text: &str) -> bool {
    let Some((whole, rest)) = text.rsplit_once(',') else { return false };
    let whole = whole.trim_start_matches(['-', '−']);
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    let first_group = whole.split(',').next().unwrap_or(whole);
    let may_group = digits == 3 && first_group.len() <= 3 && !whole.starts_with('0');
    digits > 0 && !may_group && formatted(text, true).is_some()
}

/// A number with grouped digits, a decimal comma, a typographic minus or a percent sign.
fn formatted(text: &str, has_decimal_commas: bool) -> Option<f64> {
    let group = if has_decimal_commas { '.' } else { ',' };
    let is_ornament = |it: char| it == group || it.is_whitespace() || "'’%".contains(it);
    text.replace(is_ornament, "").replace(',', ".").replace('−', "-").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_groups_thousands_unless_one_in_its_column_cannot() {
        for (cells, expected) in [
            (["1,250", "987", "2,000,000.5"], [1250.0, 987.0, 2_000_000.5]),
            (["1,250", "0,987", "−2"], [1.25, 0.987, -2.0]),
            (["1 250,5", "1.000,25", "7 %"], [1250.5, 1000.25, 7.0]),
        ] {
            let values = Values::Text(cells.map(String::from).into());
            assert_eq!(numbers(&values), Some(expected.into()));
        }
    }
}
