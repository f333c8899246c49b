//! All that was found out about the features of one extraction.

use std::sync::OnceLock;

use laros::backend::{Entries, Matrix, Resident, Side, Vector};
use laros::{Data, Error, Extraction};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::associate::{Scored, associate};
use crate::evidence::keep_best;
use crate::profile::profiles;
use crate::variable::{Category, Variable, varies};
use crate::{Association, COLUMN_TOTAL, Findings, Halving, Known, Profile};

/// The findings of each feature, and how they were come by. The default holds nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Meaning {
    /// One for each feature, or none. A result stores them with their features.
    #[serde(skip)]
    pub features: Vec<Findings>,
    /// The file that described the columns, if any did.
    pub column_data: Option<String>,
    /// The file that held the sets, if any did.
    pub row_sets: Option<String>,
    /// The annotation that gave the batches, if any did.
    pub batch: Option<String>,
    /// How many times the columns were split in two.
    pub splits: usize,
    /// The size of each family.
    pub tests: Tests,
    /// The categories that say most about the features, in full.
    pub profiles: Vec<Profile>,
}

/// The number of tests, over all features, in each family that was corrected together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Tests {
    /// Against the values of all categories, and against all numbers.
    pub annotations: usize,
    /// Against the columns' totals. Most pass, so in one family they would let chance through.
    pub totals: usize,
    /// Against the sets.
    pub sets: usize,
}

impl Meaning {
    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The findings of the feature of this number, from 0.
    pub fn of(&self, feature: usize) -> &Findings {
        static NOTHING: OnceLock<Findings> = OnceLock::new();
        self.features.get(feature).unwrap_or_else(|| NOTHING.get_or_init(Findings::default))
    }

    /// Tests the features of `extraction`, which came from `data`, against what is `known`.
    ///
    /// Sets take the place of earlier sets. Earlier associations give way only to a sheet.
    pub fn test<'a>(
        &mut self,
        extraction: &Extraction,
        known: &Known,
        data: impl Into<Data<'a>>,
    ) -> Result<(), Error> {
        self.test_on(extraction, known, Some(&Resident::new(data.into())))
    }

    /// Without the matrix, any earlier tests of its totals stay.
    #[doc(hidden)]
    pub fn test_on(
        &mut self,
        extraction: &Extraction,
        known: &Known,
        matrix: Option<&dyn Matrix>,
    ) -> Result<(), Error> {
        let shape = matrix.map_or(known.shape, |it| (it.shape().rows, it.shape().columns));
        check(extraction, shape)?;
        check(extraction, known.shape)?;
        if extraction.features.is_empty() {
            return Ok(());
        }
        self.features.resize(extraction.features.len(), Findings::default());
        if let Some(sets) = &known.sets {
            let (enrichment, tests) = sets.test(extraction);
            self.features.iter_mut().zip(enrichment).for_each(|(it, sets)| it.enrichment = sets);
            self.tests.sets = tests;
        }
        if known.has_sheet || self.tests.annotations == 0 {
            self.test_columns(extraction, known, matrix)?;
        }
        self.features.retain(|_| self.splits > 0 || self.tests != Tests::default());
        Ok(())
    }

    fn test_columns(
        &mut self,
        extraction: &Extraction,
        known: &Known,
        matrix: Option<&dyn Matrix>,
    ) -> Result<(), Error> {
        let usable = known.annotations().par_iter().filter_map(|annotation| {
            Some((annotation.name.as_str(), Variable::of(&annotation.name, &annotation.values)?))
        });
        let mut variables: Vec<_> = usable.collect();
        if let Some(batches) = extraction.baseline.as_ref().and_then(laros::Baseline::labels) {
            // Batches are categories, whatever they look like.
            let name = self.batch.as_deref().unwrap_or("batch");
            variables.retain(|(other, _)| *other != name);
            variables.push((name, Variable::Category(Category::of(&batches))));
        }
        // A plain feature is large by design, so its totals alone would say nothing new.
        if variables.is_empty() && !extraction.settings.contrast && !known.has_sheet {
            return Ok(());
        }
        let scored = |feature| Scored::new(feature, extraction.shape.1);
        let features: Vec<_> = extraction.features.par_iter().map(scored).collect();
        let of_annotations = associate(&features, &variables);
        let of_totals = match matrix.map(totals).transpose()? {
            Some(totals) if !varies(&totals) => vec![Vec::new(); features.len()],
            Some(totals) => associate(&features, &[(COLUMN_TOTAL, Variable::Number(totals))]),
            None => self.features.iter().map(earlier_totals).collect(),
        };
        self.tests.annotations = of_annotations.iter().map(Vec::len).sum();
        self.tests.totals = of_totals.iter().map(Vec::len).sum();
        for ((findings, mut tests), totals) in
            self.features.iter_mut().zip(of_annotations).zip(of_totals)
        {
            keep_best(&mut tests, |test| test.evidence);
            tests.extend(totals);
            tests.sort_by(|a, b| a.evidence.log10_p.total_cmp(&b.evidence.log10_p));
            findings.associations = tests;
        }
        self.profiles = profiles(&features, &self.features, &variables);
        Ok(())
    }

    /// Gives each feature of `extraction`, which came from `data`, its stability.
    ///
    /// It runs on the current rayon pool. If it fails or is cancelled, nothing changes.
    pub fn measure_stability(
        &mut self,
        extraction: &Extraction,
        data: &Data,
        halving: &Halving,
    ) -> Result<(), Error> {
        check(extraction, data.shape())?;
        if halving.splits == 0 || extraction.features.is_empty() {
            return Ok(());
        }
        let measured = halving.measure(extraction, data)?;
        self.features.resize(measured.len(), Findings::default());
        for (findings, (stability, rows)) in self.features.iter_mut().zip(measured) {
            findings.stability = Some(stability);
            findings.row_stability = rows;
        }
        self.splits = halving.splits;
        Ok(())
    }
}

fn check(extraction: &Extraction, shape: (usize, usize)) -> Result<(), Error> {
    extraction.validate()?;
    let [found, wanted] =
        [shape, extraction.shape].map(|(rows, columns)| format!("{rows} × {columns}"));
    let cause = format!(
        "this is not the matrix of the result: it is {found}, and the result's was {wanted}"
    );
    if shape == extraction.shape { Ok(()) } else { Err(Error::Matrix(cause)) }
}

fn earlier_totals(findings: &Findings) -> Vec<Association> {
    findings.associations.iter().filter(|it| it.annotation == COLUMN_TOTAL).cloned().collect()
}

fn totals(matrix: &dyn Matrix) -> Result<Vec<f64>, Error> {
    let totals = OnceLock::new();
    let ones = Vector::ones(matrix.shape().rows);
    matrix.products(Side::Columns, Entries::Values, &[&ones], &|_, sums| {
        totals.get_or_init(|| sums.to_vec());
    })?;
    Ok(totals.into_inner().unwrap_or_default())
}
