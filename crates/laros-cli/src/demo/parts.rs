//! The demo of plain extraction: the parts of a sailboat, out of pictures that each show some.

use console::Style;
use laros::{Data, Extract, Feature, Order};
use laros_io::result::{File, Record};
use laros_table::{Axis, Table};

use super::example::Example;
use super::sailboat::{self, IMAGES, PARTS, SHAPE};
use super::sketch::{Sketch, gallery};

const ROWS: usize = SHAPE.height * SHAPE.width;
const DATA_NAME: &str = "sailboat.npy";

pub fn example() -> Result<Example, laros::Error> {
    let data = Data::dense(ROWS, IMAGES, Order::ColumnMajor, sailboat::matrix())?;
    let mut table = Table::new(data, Axis::default(), Axis::default());
    table.image = Some(SHAPE);
    Ok(Example {
        table,
        file: File::new(DATA_NAME, sailboat::npy()),
        settings: Extract::new(),
        story,
    })
}

fn story(record: &Record) -> String {
    let matrix = sailboat::matrix();
    let image = |(number, pixels): (usize, &[u8])| Sketch {
        lit: pixels.iter().map(|&pixel| pixel > 0).collect(),
        ink: Style::new(),
        caption: vec![format!("image {number}")],
    };
    let images: Vec<_> = matrix.chunks(ROWS).enumerate().take(5).map(image).collect();
    let features: Vec<_> = record.extraction.features.iter().enumerate().map(sketch_of).collect();
    format!(
        "Each of {IMAGES} images shows three of a sailboat's five parts. The first five:\n\n{}\
         With an image to a column, they make a matrix of {ROWS} × {IMAGES}.\n\
         Told nothing else, laros finds these features in it:\n\n{}{}",
        gallery(&images),
        gallery(&features),
        laros_report::summary_text(record),
    )
}

/// A feature, named after the parts of the drawing that it turns out to touch.
fn sketch_of((index, feature): (usize, &Feature)) -> Sketch {
    let mut lit = vec![false; ROWS];
    feature.rows.iter().for_each(|&row| lit[row] = true);
    let touched =
        |part: &usize| feature.rows.iter().any(|&row| sailboat::part_of_row(row) == Some(*part));
    let mut caption: Vec<_> = (0..PARTS.len())
        .filter(touched)
        .enumerate()
        .map(|(k, part)| {
            format!(
                "{} {}",
                if k == 0 { format!("{}.", index + 1) } else { " +".into() },
                PARTS[part]
            )
        })
        .collect();
    caption.push(format!("in {} of {IMAGES}", feature.columns.len()));
    let inks = [Style::cyan, Style::yellow, Style::green, Style::magenta, Style::red];
    Sketch { lit, ink: inks[index % inks.len()](Style::new()), caption }
}
