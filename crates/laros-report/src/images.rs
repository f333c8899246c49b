//! Features of images: each in place on the mean image, beside images that hold it and lack it.

use laros::{Extraction, Feature};
use laros_result::File;
use laros_table::{ImageShape, PixelOrder};
use serde::Serialize;

use crate::canvas::{Canvas, Rgb, numeral};
use crate::matrix::{Matrix, others, ranking, sample};
use crate::members::name;
use crate::scale::Range;

/// The number of images shown for a feature, as in the paper's figures.
const EXAMPLES: usize = 10;
/// The longest side of an example in the page, and of a tile of the contact sheet.
const TILE_SIDE: usize = 160;
/// The longest side of a feature in the page. Its own file is enlarged up to this.
const FEATURE_SIDE: usize = 480;
/// The contact sheet has a row for each of the first so many features.
const SHEET_ROWS: usize = 50;
/// The image that lacks a feature is the best of so many, judged on so many pixels.
const CANDIDATES: (usize, usize) = (200, 2000);

/// The darkest and the brightest tint of a feature. Both stand out from any grey.
const TINTS: [Rgb; 2] = [[190, 55, 0], [255, 205, 30]];
/// Behind a feature's own greys, and in place of a missing pixel.
const BACKDROP: Rgb = [104, 148, 190];

/// Draws the columns of a matrix, and its features, as images.
pub struct Album<'a> {
    extraction: &'a Extraction,
    shape: ImageShape,
    matrix: Option<&'a Matrix<'a>>,
    mean: Vec<f64>,
    /// Black and white in an image.
    greys: Range,
    /// Black and white in a feature, which has the units of the prepared matrix.
    feature_greys: Range,
}

/// The pictures of one feature in the page.
#[derive(Serialize)]
pub struct Gallery {
    in_place: String,
    alone: String,
    holding: Vec<Example>,
    lacking: Option<Example>,
}

#[derive(Serialize)]
struct Example {
    picture: String,
    name: String,
    significance: f64,
}

impl<'a> Album<'a> {
    pub fn new(extraction: &'a Extraction, shape: ImageShape, matrix: Option<&'a Matrix>) -> Self {
        let (rows, columns) = extraction.shape;
        let mut totals = vec![(0.0, columns as f64); rows];
        let (mut low, mut high) = (f64::NAN, f64::NAN);
        if let Some(Matrix { raw, .. }) = matrix {
            raw.for_each_entry(|row, _, value| {
                let (sum, observed) = &mut totals[row];
                if value.is_nan() {
                    *observed -= 1.0
                } else {
                    *sum += value
                }
                (low, high) = (low.min(value), high.max(value));
            });
            low = if raw.is_sparse() { low.min(0.0) } else { low };
        }
        let greys = Range::of([low, high]);
        let is_raw = extraction.preparation.is_empty() && !extraction.settings.contrast;
        let feature_greys = match matrix.is_some() && is_raw {
            true => greys,
            false => {
                let all =
                    extraction.features.iter().flat_map(|feature| values(extraction, feature));
                Range::of(all.chain([extraction.negative.unwrap_or(0.0)]))
            }
        };
        let mean = totals.iter().map(|(sum, observed)| sum / observed).collect();
        Self { extraction, shape, matrix, mean, greys, feature_greys }
    }

    pub fn gallery(&self, feature: &Feature, labels: &Option<Vec<String>>) -> Gallery {
        let example = |(column, significance)| {
            let picture = self.image(column)?.within(TILE_SIDE).data_url();
            Some(Example { picture, name: name(labels, "no.", column), significance })
        };
        Gallery {
            in_place: self.in_place(feature).within(FEATURE_SIDE).data_url(),
            alone: self.alone(feature).within(FEATURE_SIDE).data_url(),
            holding: strongest(feature).filter_map(example).collect(),
            lacking: self.lacking(feature).and_then(|column| example((column, 0.0))),
        }
    }

    /// A small picture of a feature, for the table of all of them.
    pub fn thumbnail(&self, feature: &Feature) -> String {
        self.in_place(feature).within(TILE_SIDE / 2).data_url()
    }

    /// A PNG of each feature, and the contact sheet.
    pub fn files(&self) -> Vec<File> {
        let features = &self.extraction.features;
        let digits = features.len().to_string().len().max(2);
        let file = |(number, feature): (usize, _)| {
            let picture = self.in_place(feature).toward(FEATURE_SIDE);
            File::new(format!("feature-{number:0digits$}.png"), picture.png())
        };
        let sheet = features.first().map(|_| File::new("contact-sheet.png", self.sheet().png()));
        (1..).zip(features).map(file).chain(sheet).collect()
    }

    /// For each feature a row: its number, itself twice, its strongest images, one that lacks it.
    fn sheet(&self) -> Canvas {
        const GAP: usize = 6;
        const MARGIN: usize = 44;
        let features = &self.extraction.features[..self.extraction.features.len().min(SHEET_ROWS)];
        let tile = |picture: Canvas| picture.within(TILE_SIDE).toward(TILE_SIDE);
        let Canvas { height, width, .. } = tile(self.draw(|_| BACKDROP));
        let pitch = height.max(20) + GAP;
        // A wider gap sets each kind of picture apart.
        let left = |slot: usize| {
            let breaks = usize::from(slot >= 2) + usize::from(slot >= 2 + EXAMPLES);
            MARGIN + slot * (width + GAP) + 3 * GAP * breaks
        };
        let mut sheet =
            Canvas::from_fn(GAP + features.len() * pitch, left(3 + EXAMPLES), |_, _| [255; 3]);
        for (row, feature) in features.iter().enumerate() {
            let top = GAP + row * pitch;
            sheet.paste(top + (pitch - GAP - 20) / 2, GAP, &numeral(row + 1).enlarged(4));
            let columns = (2..).zip(strongest(feature).map(|(column, _)| column));
            let columns = columns.chain(self.lacking(feature).map(|column| (2 + EXAMPLES, column)));
            let images = columns.filter_map(|(slot, column)| Some((slot, self.image(column)?)));
            let own = [(0, self.in_place(feature)), (1, self.alone(feature))];
            for (slot, picture) in own.into_iter().chain(images) {
                sheet.paste(top, left(slot), &tile(picture));
            }
        }
        sheet
    }

    /// The feature, tinted by its values, on the mean image in muted greys.
    fn in_place(&self, feature: &Feature) -> Canvas {
        let range = Range::of(self.mean.iter().copied());
        let beneath = |row: usize| blend([[28; 3], [176; 3]], range.place(self.mean[row]));
        self.draw_feature(feature, TINTS, beneath)
    }

    /// The feature in the greys of the images.
    fn alone(&self, feature: &Feature) -> Canvas {
        self.draw_feature(feature, [[0; 3], [255; 3]], |_| BACKDROP)
    }

    fn draw_feature(
        &self,
        feature: &Feature,
        ends: [Rgb; 2],
        beneath: impl Fn(usize) -> Rgb,
    ) -> Canvas {
        let values: Vec<_> = values(self.extraction, feature).collect();
        self.draw(|row| match feature.rows.binary_search(&row) {
            Ok(k) => blend(ends, self.feature_greys.place(values[k])),
            Err(_) => beneath(row),
        })
    }

    fn image(&self, column: usize) -> Option<Canvas> {
        let matrix = self.matrix?;
        let rows: Vec<_> = (0..self.extraction.shape.0).collect();
        let pixels = matrix.raw.block(&rows, &[column]);
        Some(self.draw(|row| match pixels[(row, 0)] {
            missing if missing.is_nan() => BACKDROP,
            value => blend([[0; 3], [255; 3]], self.greys.place(value)),
        }))
    }

    /// A column outside the feature that shows as little of it as any.
    fn lacking(&self, feature: &Feature) -> Option<usize> {
        let matrix = self.matrix?;
        let outside = others(&feature.columns, self.extraction.shape.1);
        if let scores @ [_, ..] = &feature.scores[..] {
            return outside.into_iter().min_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        }
        let columns = sample(&outside, CANDIDATES.0);
        let picked = sample(&(0..feature.rows.len()).collect::<Vec<_>>(), CANDIDATES.1);
        let rows: Vec<_> = picked.iter().map(|&k| feature.rows[k]).collect();
        let block = matrix.block(&rows, &columns);
        let zero = self.extraction.negative.unwrap_or(0.0);
        let strength = |j: usize| {
            let terms = block.col(j).iter().zip(&picked);
            let terms = terms.map(|(value, &k)| (value - zero) * feature.direction[k]);
            terms.filter(|term| !term.is_nan()).sum::<f64>().abs()
        };
        let weakest = (0..columns.len()).min_by(|&a, &b| strength(a).total_cmp(&strength(b)));
        weakest.map(|j| columns[j])
    }

    /// Folds a colour for each row of the matrix into an image.
    fn draw(&self, colour: impl Fn(usize) -> Rgb) -> Canvas {
        let ImageShape { height, width, order } = self.shape;
        Canvas::from_fn(height, width, |y, x| match order {
            PixelOrder::Rows => colour(y * width + x),
            PixelOrder::Columns => colour(x * height + y),
        })
    }
}

/// u, or for a dark feature MAX − u.
fn values(extraction: &Extraction, feature: &Feature) -> impl Iterator<Item = f64> {
    feature.u.iter().map(|&u| extraction.negative.map_or(u, |maximum| maximum - u))
}

/// The columns in which a feature is most significant, each with its significance.
fn strongest(feature: &Feature) -> impl Iterator<Item = (usize, f64)> {
    ranking(&feature.v).into_iter().take(EXAMPLES).map(|k| (feature.columns[k], feature.v[k]))
}

fn blend([from, to]: [Rgb; 2], place: f64) -> Rgb {
    let mix = |a: u8, b: u8| f64::from(a) + place * (f64::from(b) - f64::from(a));
    [0, 1, 2].map(|channel| mix(from[channel], to[channel]).round() as u8)
}
