//! Headers in which a group's name stands once above its columns, as merged cells leave it.

use super::names::{are_distinct, is_identifying};
use super::number::Value;
use super::sample::{Line, Sample};

/// The cells of `line` above the numbers, each empty one with the text before it.
fn spread<'a>(line: &Line<'a>, sample: &Sample) -> Vec<&'a str> {
    let fill = |last: &mut &'a str, &column: &usize| {
        *last = Some(line.cell(column).text).filter(|text| !text.is_empty()).unwrap_or(last);
        Some(*last)
    };
    sample.numeric.iter().scan("", fill).collect()
}

fn texts<'a>(line: &Line<'a>, sample: &Sample) -> impl Iterator<Item = &'a str> + Clone {
    sample.numeric.iter().map(|&column| line.cell(column).text)
}

/// Whether `above`, which passed for a title, names groups of the columns that `header` names.
pub fn names_groups(above: &Line, header: &Line, sample: &Sample) -> bool {
    let filled = texts(above, sample).filter(|text| !text.is_empty()).count();
    above.number + 1 == header.number
        && (2..sample.numeric.len()).contains(&filled)
        && (above.value(sample.left) == Value::Empty || !are_distinct(texts(header, sample)))
}

/// Whether `below`, which passed for values, numbers the columns of each group in `header`.
pub fn numbers_members(below: &Line, header: &Line, sample: &Sample) -> bool {
    let corner = below.cell(sample.left).text;
    let is_count = |text: &str| text.parse::<u16>().is_ok();
    sample.has_labels()
        && (corner.is_empty()
            || is_identifying(corner)
            || ["", corner].contains(&header.cell(sample.left).text))
        && !are_distinct(spread(header, sample))
        && texts(below, sample).all(is_count)
        && !are_distinct(texts(below, sample))
        && are_distinct(spread(header, sample).into_iter().zip(texts(below, sample)))
}

/// Gives each column the name of its group, in all rows but the last. Returns whether any lacked it.
pub fn fill(lines: &mut [Line], sample: &Sample) -> bool {
    let [upper @ .., lowest] = lines else { return false };
    let mut has_filled = false;
    for line in upper {
        line.cells.resize(line.cells.len().max(sample.right), Default::default());
        for (&column, text) in sample.numeric.iter().zip(spread(line, sample)) {
            if !lowest.cell(column).text.is_empty() && line.cells[column].text != text {
                line.cells[column].text = text;
                has_filled = true;
            }
        }
    }
    has_filled
}
