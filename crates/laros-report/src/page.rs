//! Fills the templates. They escape all text; only our own pictures and markup pass as they are.

use std::path::Path;

use laros::{Feature, Status, Stop};
use laros_result::{GENERATOR, Record, printable};
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context, syntax::SyntaxConfig};
use serde::Serialize;

use crate::advice::{Language, advice};
use crate::curve::Curve;
use crate::heat_map::HeatMap;
use crate::images::Album;
use crate::matrix::Matrix;
use crate::meaning::{Told, grids};
use crate::members::{Classes, Members, Share};
use crate::overview::Overview;
use crate::scores::ScorePlot;
use crate::{command, naming, words};

/// No feature is begun once those before it have taken this much, so the page can be mailed.
const FEATURES_BYTES: usize = 3_000_000;
/// Nor after so many, which nobody would scroll through.
const MOST_FEATURES: usize = 100;
/// The room for all lists of rows and columns, which is shared out evenly.
const LISTS_BYTES: usize = 2_400_000;

/// What the table at the top and a feature's own section both say.
#[derive(Serialize)]
struct Facts {
    number: usize,
    theta: f64,
    rows: usize,
    columns: usize,
    explained: f64,
    least_significance: f64,
    certified: bool,
    why_bounded: Option<&'static str>,
    gap: f64,
    objective: f64,
    lower_bound: f64,
    /// Whether some columns show the pattern upside down.
    opposed: bool,
    leading_rows: Vec<String>,
    classes: Vec<Share>,
    told: Told,
    thumbnail: Option<String>,
}

pub fn render(record: &Record, matrix: Option<&Matrix>, album: Option<&Album>) -> String {
    try_render(record, matrix, album).expect("the templates are part of the program")
}

fn try_render(
    record: &Record,
    matrix: Option<&Matrix>,
    album: Option<&Album>,
) -> Result<String, minijinja::Error> {
    let environment = environment(record, matrix.is_some())?;
    let extraction = &record.extraction;
    let classes = record.column_labels.as_deref().and_then(Classes::of);
    // A picture shows the pixels of a feature better than a list would.
    let lists =
        extraction.features.len().clamp(1, MOST_FEATURES) * if album.is_some() { 1 } else { 2 };
    let list_bytes = LISTS_BYTES / lists;

    let (mut all_facts, mut sections) = (Vec::new(), String::new());
    for (index, feature) in extraction.features.iter().enumerate().take(MOST_FEATURES) {
        if sections.len() > FEATURES_BYTES {
            break;
        }
        let Feature { rows, columns, u, v, .. } = feature;
        let noun = if album.is_some() { "image" } else { "column" };
        let rows = album
            .is_none()
            .then(|| Members::ranked(rows, u, &record.row_labels, "row", list_bytes));
        let facts = Facts {
            number: index + 1,
            theta: feature.theta,
            rows: feature.rows.len(),
            columns: columns.len(),
            explained: feature.explained,
            least_significance: feature.least_significance(),
            certified: feature.status == Status::Certified,
            why_bounded: feature.why_bounded.map(words::why_bounded),
            gap: feature.gap,
            objective: feature.objective,
            lower_bound: feature.lower_bound,
            opposed: v.iter().any(|&v| v < 0.0),
            leading_rows: rows.as_ref().map(|rows| rows.leading(3)).unwrap_or_default(),
            classes: classes.as_ref().map(|classes| classes.shares(feature)).unwrap_or_default(),
            told: Told::new(&record.meaning, index),
            thumbnail: album.map(|album| album.thumbnail(feature)),
        };
        sections += &environment.get_template("feature.html")?.render(context! {
            feature => Serde(&facts),
            rows => Serde(&rows),
            columns => Serde(Members::ranked(columns, v, &record.column_labels, noun, list_bytes)),
            gallery => Serde(album.map(|album| album.gallery(feature, &record.column_labels))),
            heat_map => Serde(matrix.filter(|_| album.is_none()).map(|m| HeatMap::new(record, feature, m))),
            scores => Serde(ScorePlot::new(feature)),
            curve => Serde(Curve::new(feature)),
            command => command::with_other_theta(record, index),
        })?;
        all_facts.push(facts);
    }

    let language = if record.input.is_some() { Language::Command } else { Language::Python };
    let path =
        record.input.as_ref().map(|input| Path::new(&input.path)).filter(|p| *p != Path::new("-"));
    environment.get_template("page.html")?.render(context! {
        generator => GENERATOR,
        name => path.and_then(Path::file_name).map(|name| printable(&name.to_string_lossy())),
        found => extraction.features.len(),
        certified => extraction.features.iter().filter(|f| f.status == Status::Certified).count(),
        explained => words::explained(extraction),
        why_it_stopped => words::why_it_stopped(extraction),
        advice => advice(record, matrix.map(|matrix| &matrix.raw), language),
        interrupted => extraction.stop == Stop::Interrupted,
        overview => Serde(Overview::new(extraction, matrix)),
        grids => Serde(grids(&record.meaning)),
        tests => Serde(record.meaning.tests),
        splits => record.meaning.splits,
        batches => extraction.baseline.as_ref().filter(|_| record.has_batches()).map(|it| it.batches.len()),
        features => Serde(&all_facts),
        sections => Value::from_safe_string(sections),
        style => Value::from_safe_string(include_str!("../templates/style.css").into()),
        script => Value::from_safe_string(include_str!("../templates/script.js").into()),
    })
}

/// The templates, their filters, and what all of them know about the matrix.
fn environment(
    record: &Record,
    has_matrix: bool,
) -> Result<Environment<'static>, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
    environment.add_template("page.html", include_str!("../templates/page.html"))?;
    environment.add_template("feature.html", include_str!("../templates/feature.html"))?;
    environment.add_template("parts.html", include_str!("../templates/parts.html"))?;
    environment.add_template("meaning.html", include_str!("../templates/meaning.html"))?;
    environment.add_filter("whole", naming::whole);
    environment.add_filter("hundredths", |value: f64| format!("{value:.2}"));
    environment.add_filter("grouped", words::grouped);
    environment.add_filter("counted", |number: usize, noun: &str| words::count(number, noun));
    environment.add_filter("percent", words::percent);
    environment.add_filter("beside", words::beside);
    environment.add_filter("digits", words::rounded);

    let extraction = &record.extraction;
    let (row, column) = if record.image.is_some() { ("pixel", "image") } else { ("row", "column") };
    environment.add_global("contrast", extraction.settings.contrast);
    environment.add_global("raised", words::raised(extraction));
    environment.add_global("row", row);
    environment.add_global("column", column);
    environment.add_global(
        "matrix",
        context! {
            rows => extraction.shape.0,
            columns => extraction.shape.1,
            missing => extraction.missing,
            negative => extraction.negative,
            scaled => extraction.baseline.as_ref().is_some_and(|baseline| baseline.total.is_some()),
            image => Serde(record.image),
            labelled => record.row_labels.is_some(),
            settings => Serde(&extraction.settings),
            at_hand => has_matrix,
            from_file => record.input.is_some(),
        },
    );
    Ok(environment)
}
