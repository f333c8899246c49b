//! What features mean, as the page shows it: all of them against the categories, and each alone.

use laros_meaning::{Association, Cell, Evidence, Findings, Meaning, Profile, Share};
use serde::Serialize;

use crate::members::shortened;
use crate::naming::{best_set, goes_with};
use crate::scale::Range;
use crate::words::grouped;

/// The picture has a column for so many features.
const MOST_FEATURES: usize = 30;
/// A feature lists so many associations, and so many sets. The tables have the rest.
const MOST_LISTED: usize = 8;

/// The features against the values of one category.
#[derive(Serialize)]
pub struct Grid {
    annotation: String,
    left_out: usize,
    lines: Vec<GridLine>,
}

#[derive(Serialize)]
struct GridLine {
    value: String,
    size: usize,
    /// For each feature the overlap, that as a share of the value, and whether it passes.
    cells: Vec<(usize, f64, bool)>,
}

pub fn grids(meaning: &Meaning) -> Vec<Grid> {
    meaning.profiles.iter().map(|profile| Grid::new(profile, meaning)).collect()
}

impl Grid {
    fn new(profile: &Profile, meaning: &Meaning) -> Self {
        let line = |(k, (value, size)): (usize, &(String, usize))| {
            let cell = |(feature, cells): (usize, &Vec<Cell>)| {
                let overlap = cells.get(k).map_or(0, |cell| cell.overlap);
                let is_this = |(found, share): (&Association, &Share)| {
                    found.annotation == profile.annotation && share.value == *value
                };
                let share = overlap as f64 / (*size).max(1) as f64;
                (overlap, share, meaning.of(feature).categories().any(is_this))
            };
            let cells = profile.cells.iter().enumerate().take(MOST_FEATURES).map(cell).collect();
            GridLine { value: shortened(value), size: *size, cells }
        };
        let mut lines: Vec<_> = profile.values.iter().enumerate().map(line).collect();
        lines.sort_by_key(GridLine::home);
        Self { annotation: shortened(&profile.annotation), left_out: profile.left_out, lines }
    }
}

impl GridLine {
    /// The first feature that passes and holds most of the value, so that the lines form a stair.
    fn home(&self) -> usize {
        let passing = self.cells.iter().enumerate().filter(|(_, cell)| cell.2);
        passing.rev().max_by_key(|(_, cell)| cell.0).map_or(usize::MAX, |(feature, _)| feature)
    }
}

/// What the page says about one feature.
#[derive(Serialize)]
pub struct Told {
    goes_with: String,
    best_set: String,
    stability: Option<f64>,
    /// How many of its rows come back in at least half of the halves.
    stable_rows: usize,
    associations: Listing,
    sets: Listing,
    boxes: Option<Boxes>,
}

/// The findings that pass: for the best a name, a measure and q, and how many there are in all.
#[derive(Serialize)]
struct Listing {
    tested: bool,
    lines: Vec<[String; 3]>,
    passing: usize,
}

/// A feature's scores in each value of a category, from the highest median down.
#[derive(Serialize)]
struct Boxes {
    annotation: String,
    low: f64,
    high: f64,
    zero: f64,
    /// Each value, with the places of its five quantiles between `low` and `high`.
    lines: Vec<(String, [f64; 5])>,
}

impl Told {
    pub fn new(meaning: &Meaning, feature: usize) -> Self {
        let findings = meaning.of(feature);
        let q = |evidence: &Evidence| Evidence::spelled(evidence.log10_q, 2);
        let out_of = |part, all| format!("{} of {}", grouped(part), grouped(all));
        let association = |found: &Association| {
            let name = shortened(&found.annotation);
            let (name, measure) = match found.share() {
                Some(share) => {
                    let size = (share.overlap as f64 / share.recall).round() as usize;
                    let measure = out_of(share.overlap, size);
                    (format!("{name}: {}", shortened(&share.value)), measure)
                }
                None => (name, format!("ρ = {:+.2}", found.rho().unwrap_or(0.0))),
            };
            [name, measure, q(&found.evidence)]
        };
        let sets = findings
            .sets()
            .map(|it| [shortened(&it.set), out_of(it.overlap, it.size), q(&it.evidence)]);
        Self {
            goes_with: goes_with(findings),
            best_set: best_set(findings),
            stability: findings.stability,
            stable_rows: findings.row_stability.iter().filter(|&&share| share >= 0.5).count(),
            associations: Listing::new(&findings.associations, findings.passing().map(association)),
            sets: Listing::new(&findings.enrichment, sets),
            boxes: Boxes::new(&meaning.profiles, findings, feature),
        }
    }
}

impl Listing {
    fn new<T>(tests: &[T], mut passing: impl Iterator<Item = [String; 3]>) -> Self {
        let lines: Vec<_> = passing.by_ref().take(MOST_LISTED).collect();
        Self { tested: !tests.is_empty(), passing: lines.len() + passing.count(), lines }
    }
}

impl Boxes {
    fn new(profiles: &[Profile], findings: &Findings, feature: usize) -> Option<Self> {
        let named = |name: &String| profiles.iter().find(|profile| profile.annotation == *name);
        let best = findings.categories().find_map(|(found, _)| named(&found.annotation));
        let profile = best.or(profiles.first())?;
        let cells = profile.cells.get(feature)?;
        let range = Range::of(cells.iter().flat_map(|cell| cell.scores).chain([0.0]));
        let place = |score| (1000.0 * range.place(score)).round() / 10.0;
        let mut lines: Vec<_> = profile.values.iter().zip(cells).collect();
        lines.sort_by(|a, b| b.1.scores[2].total_cmp(&a.1.scores[2]));
        let lines =
            lines.iter().map(|((value, _), cell)| (shortened(value), cell.scores.map(place)));
        Some(Self {
            annotation: shortened(&profile.annotation),
            low: range.low,
            high: range.high,
            zero: place(0.0),
            lines: lines.collect(),
        })
    }
}
