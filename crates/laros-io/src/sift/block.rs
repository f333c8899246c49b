//! The lines of one side of a table, and a sample of their numbers.

use std::borrow::Cow;

use laros::Data;
use laros::faer::Mat;
use laros_table::choice::Side;

use crate::error::Result;

/// The cells of a sample. More see rarer exceptions, and take longer.
const CELLS: usize = 1 << 19;
const FEWEST_POSITIONS: usize = 8;
const MOST_POSITIONS: usize = 512;

/// Some rows of a table, or some of its columns.
#[derive(Clone)]
pub struct Lines<'a> {
    pub side: Side,
    /// The name at every place of the table.
    pub names: Option<&'a [String]>,
    /// Rising.
    pub places: Vec<usize>,
    /// What a line without a name is numbered from.
    first: usize,
}

impl<'a> Lines<'a> {
    pub fn new(side: Side, names: Option<&'a [String]>, places: Vec<usize>) -> Self {
        Self { side, names, first: places.first().copied().unwrap_or(0), places }
    }

    pub fn with(&self, places: Vec<usize>) -> Self {
        Self { places, side: self.side, names: self.names, first: self.first }
    }

    /// The name by which a line is chosen.
    pub fn name(&self, place: usize) -> Cow<'a, str> {
        self.names.map_or_else(|| (place - self.first).to_string().into(), |it| (&it[place]).into())
    }

    pub fn has(&self, place: usize) -> bool {
        self.places.binary_search(&place).is_ok()
    }

    /// Removes `places`, which rise.
    pub fn remove(&mut self, places: &[usize]) {
        self.places.retain(|place| places.binary_search(place).is_err());
    }
}

/// Every line at evenly spaced positions across it. Here lines count from 0 without gaps.
pub struct Block<'a> {
    pub lines: &'a Lines<'a>,
    pub across: &'a Lines<'a>,
    /// With these lines as its rows.
    data: Data<'a>,
    sample: Mat<f64>,
}

impl<'a> Block<'a> {
    /// `None` where there are too few lines for one to differ from the others.
    pub fn new(data: &Data<'a>, lines: &'a Lines, across: &'a Lines) -> Result<Option<Self>> {
        let count = lines.places.len();
        if count < 3 || across.places.is_empty() {
            return Ok(None);
        }
        let wanted = (CELLS / count).clamp(FEWEST_POSITIONS, MOST_POSITIONS);
        let positions: Vec<_> =
            spaced(across.places.len(), wanted).map(|it| across.places[it]).collect();
        // The tests keep about as much again for each line.
        laros::check_memory("a sample of the table", 8 * (count * (positions.len() + 8)) as u128)?;
        let data = if lines.side == Side::Rows { data.clone() } else { data.transposed() };
        let sample = data.block(&lines.places, &positions);
        Ok(Some(Self { lines, across, data, sample }))
    }

    pub fn len(&self) -> usize {
        self.sample.nrows()
    }

    pub fn positions(&self) -> usize {
        self.sample.ncols()
    }

    /// All lines at one position of the sample.
    pub fn at(&self, position: usize) -> &[f64] {
        self.sample.col_as_slice(position)
    }

    /// One line at all positions of the sample.
    pub fn sampled(&self, line: usize) -> impl Iterator<Item = f64> + Clone + '_ {
        (0..self.positions()).map(move |position| self.sample[(line, position)])
    }

    /// All the numbers of one line.
    pub fn whole(&self, line: usize) -> Vec<f64> {
        let cells = self.data.transposed().block(&self.across.places, &[self.lines.places[line]]);
        cells.col_as_slice(0).iter().copied().filter(|cell| cell.is_finite()).collect()
    }

    /// The name of a line, which is empty if it has none.
    pub fn name(&self, line: usize) -> &'a str {
        self.lines.names.map_or("", |names| &names[self.lines.places[line]])
    }

    /// The `reach` first lines and the `reach` last, where programs put what is not data.
    pub fn edges(&self, reach: usize) -> impl Iterator<Item = usize> + use<> {
        let count = self.len();
        (0..reach.min(count)).chain(count.saturating_sub(reach).max(reach)..count)
    }

    /// Whether the lines at `places` hold more of the sum of squares than all others together.
    pub fn holds_most_energy(&self, places: &[usize]) -> bool {
        let (height, width) = self.data.shape();
        let mut sides = vec![None; height];
        self.lines.places.iter().for_each(|&place| sides[place] = Some(0));
        places.iter().for_each(|&place| sides[place] = Some(1));
        let mut is_counted = vec![false; width];
        self.across.places.iter().for_each(|&place| is_counted[place] = true);
        let mut energy = [0.0; 2];
        self.data.for_each_entry(|line, position, value| {
            if let Some(side) = sides[line].filter(|_| is_counted[position] && value.is_finite()) {
                energy[side] += value * value;
            }
        });
        energy[1] > energy[0]
    }
}

/// At most `most` of the numbers below `count`, evenly spaced.
pub fn spaced(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    let taken = count.min(most);
    (0..taken).map(move |k| (2 * k + 1) * count / (2 * taken))
}

/// The lower median, or 0 of nothing.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}
