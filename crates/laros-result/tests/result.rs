//! The result file: it reads back exactly, and damage gets an error that names it.

use laros::{Extract, Negative, Removal, Step, faer::Mat};
use laros_result::{Input, Record, printable};
use laros_table::ReadOptions;
use serde_json::{Value, json};

const STORED: &str = include_str!("format-1/result.json");
const CONTRAST: &str = include_str!("format-2/result.json");

#[test]
fn a_record_reads_back_to_the_same_bits() {
    let matrix = Mat::from_fn(9, 7, |i, j| 1e-130 * ((i * i + 3 * j) as f64).sin());
    let settings = Extract::new().theta([0.3]).prepare([Step::CenterRows]);
    let extraction = settings.negative(Negative::FromLargest).run(&matrix).unwrap();
    let mut record = Record::new(extraction);
    record.column_labels =
        Some(["", "\"", "\\", "\n", "gène", "\u{9b}2J", "\u{202e}"].map(String::from).into());
    let text = record.to_json();
    assert_eq!(Record::from_json(&text).unwrap(), record);
    assert_eq!(printable(&text), text);
}

#[test]
fn the_stored_sample_of_each_format_loads_and_keeps_every_key() {
    let record = Record::from_json(STORED).unwrap();
    assert_eq!(record.extraction.settings.remove, Removal::Subtract);
    assert_eq!(record.row_labels.as_ref().unwrap()[4], "épsilon");
    for text in [STORED, CONTRAST] {
        let written: Value = Record::from_json(text).unwrap().to_json().parse().unwrap();
        let mut stored: Value = text.parse().unwrap();
        stored["generator"] = written["generator"].clone();
        assert!(holds(&written, &stored), "{written}");
    }
}

#[test]
fn a_contrast_whose_parts_do_not_fit_is_refused() {
    for (place, value) in [
        ("/format", json!(1)),
        ("/settings/contrast", json!(false)),
        ("/baseline", Value::Null),
        ("/baseline/batches", json!([])),
        ("/baseline/batches/0/means", json!([1.0])),
        ("/baseline/batches/0/levels", json!([])),
        ("/features/0/scores", json!([1.0])),
    ] {
        let mut result: Value = CONTRAST.parse().unwrap();
        *result.pointer_mut(place).unwrap() = value;
        assert!(Record::from_json(&result.to_string()).is_err(), "{place}");
    }
}

/// Whether `whole` is `part`, but for further keys at any depth.
fn holds(whole: &Value, part: &Value) -> bool {
    match (whole, part) {
        (Value::Object(whole), Value::Object(part)) => {
            part.iter().all(|(key, part)| whole.get(key).is_some_and(|whole| holds(whole, part)))
        }
        (Value::Array(whole), Value::Array(part)) => {
            whole.len() == part.len() && whole.iter().zip(part).all(|(a, b)| holds(a, b))
        }
        _ => whole == part,
    }
}

#[test]
fn damage_is_refused_with_its_cause() {
    for (place, value, cause) in [
        ("/format", json!(7), "format 7"),
        ("/format", json!("1"), "no \"format\" number"),
        ("/features", Value::Null, "no \"features\""),
        ("/features/0/rows/0", json!(-1), "line 1 column"),
        ("/features/0/rows/0", json!(99), "feature 1"),
        ("/features/0/v", json!([]), "feature 1"),
        ("/preparation/1/values", json!([1.0]), "1 value"),
        ("/shape/1", json!(1u64 << 60), "no matrix of 6 ×"),
        ("/settings/tol", json!([]), "damaged"),
        ("/row_labels", json!(["a"]), "1 label for 6 rows"),
        ("/image/width", json!(5), "6 pixels"),
    ] {
        let mut result: Value = STORED.parse().unwrap();
        *result.pointer_mut(place).unwrap() = value;
        let message = Record::from_json(&result.to_string()).unwrap_err().to_string();
        assert!(message.contains(cause), "{place}: {message}");
    }
}

#[test]
fn an_unknown_name_is_the_work_of_a_later_laros_and_an_unknown_key_is_ignored() {
    let with = |object: &str, key: &str, value: Value| {
        let mut result: Value = STORED.parse().unwrap();
        result.pointer_mut(object).unwrap()[key] = value;
        Record::from_json(&result.to_string())
    };
    for (object, key, value) in [
        ("/settings", "novel", json!(false)),
        ("/settings", "remove", json!("novel")),
        ("/settings", "negative", json!("novel")),
        ("/settings", "theta", json!([0.1, "novel"])),
        ("/settings", "prepare", json!(["log", "novel"])),
        ("/input/options", "novel", json!(3)),
        ("/input/options", "decimal", json!("novel")),
        ("/preparation/0", "step", json!("novel")),
        ("/features/0", "status", json!("novel")),
        ("", "stop", json!("novel")),
    ] {
        let message = with(object, key, value).unwrap_err().to_string();
        assert!(message.contains("a later laros") && message.contains("novel"), "{message}");
        assert!(!message.contains("damaged"), "{message}");
    }
    for object in ["", "/features/0", "/features/0/curve/0", "/preparation/1", "/input"] {
        assert_eq!(with(object, "novel", json!(1)).unwrap(), Record::from_json(STORED).unwrap());
    }
}

#[test]
fn no_part_of_a_result_passes_for_the_whole() {
    for (end, _) in STORED.trim_end().char_indices().skip(1) {
        let message = Record::from_json(&STORED[..end]).unwrap_err().to_string();
        assert!(message.contains("truncated"), "{end}: {message}");
    }
}

#[test]
fn reading_options_become_flags_and_yield_to_those_given() {
    let options = |value| serde_json::from_value::<ReadOptions>(value).unwrap();
    let stored = json!({"transpose": true, "resize": [3, 2], "missing": ["?", "-9"], "sheet": 2});
    let input = Input { path: "a.xlsx".into(), options: options(stored) };
    let flags = ["--missing=?", "--missing=-9", "--resize=3x2", "--sheet=2", "--transpose"];
    assert_eq!(input.flags(), flags);
    let merged = input.options_under(&options(json!({"sheet": "May"})));
    assert_eq!((merged.sheet.as_deref(), merged.transpose), (Some("May"), true));
}
