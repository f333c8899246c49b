//! From the settings to an extraction.

use super::{Extraction, explained, projection::project, sequence};
use crate::{
    Data, Extract, Feature, Fitted, Negative, Observer, Step, Stop,
    error::{Result, require},
    machine::with_threads,
    matrix::{Entries, Matrix, Resident, Sides, Working},
    memory::check_memory,
    prepare::{Contrasted, Prepared, prepare, prepare_steps},
    rule::{Contrast, LCurve, levels},
};

/// The summaries, iterates and dense products that a search holds for each line.
const SEARCH_BYTES_PER_LINE: u128 = 512;

impl Extract {
    /// Finds the features of `data`: a faer matrix, or any [`Data`].
    pub fn run<'a>(&self, data: impl Into<Data<'a>>) -> Result<Extraction> {
        self.run_observed(data, &())
    }

    /// [`run`](Self::run), watched by `observer`. If that cancels, the features found so far are
    /// returned, with [`Stop::Interrupted`].
    pub fn run_observed<'a>(
        &self,
        data: impl Into<Data<'a>>,
        observer: &dyn Observer,
    ) -> Result<Extraction> {
        self.run_on(&Resident::new(data.into()), observer)
    }

    #[doc(hidden)]
    pub fn run_on(&self, matrix: &dyn Matrix, observer: &dyn Observer) -> Result<Extraction> {
        self.run_in_batches(matrix, None, observer)
    }

    /// With contrast, `batches` label each column, and means are taken within each batch.
    #[doc(hidden)]
    pub fn run_in_batches(
        &self,
        matrix: &dyn Matrix,
        batches: Option<&[String]>,
        observer: &dyn Observer,
    ) -> Result<Extraction> {
        self.validate()?;
        require(self.contrast || batches.is_none(), "batch", || "needs contrast".into())?;
        let Sides { rows, columns } = matrix.shape();
        let what = format!("the search in {rows} rows × {columns} columns");
        check_memory(&what, SEARCH_BYTES_PER_LINE * (rows + columns) as u128)?;
        with_threads(self.threads, || match self.contrast {
            true => self.find_contrasts(matrix, batches, observer),
            false => self.find_large_blocks(matrix, observer),
        })
    }

    fn find_large_blocks(
        &self,
        matrix: &dyn Matrix,
        observer: &dyn Observer,
    ) -> Result<Extraction> {
        let Prepared { working, fitted, maximum } = prepare(matrix, &self.prepare, self.negative)?;
        let (mut features, stop) =
            sequence::extract(LCurve::new(&working, self, observer), self, observer)?;
        let left = explained::explain(&working, &mut features)?;
        let norm = working.summary.energy().sqrt() / working.scale;
        Ok(Extraction {
            negative: maximum,
            nonnegative: working.summary.floor >= 0.0,
            ..self.extraction(&working, fitted, (features, stop), norm, left)
        })
    }

    fn find_contrasts(
        &self,
        matrix: &dyn Matrix,
        batches: Option<&[String]>,
        observer: &dyn Observer,
    ) -> Result<Extraction> {
        // Counts often come as a dense array that is mostly zeros. Centring would fill them again.
        let stays_sparse = !self.prepare.contains(&Step::CenterRows);
        let compact = stays_sparse.then(|| matrix.compacted(Entries::Values)).flatten();
        let (working, fitted) =
            prepare_steps(compact.unwrap_or_else(|| matrix.fork()), &self.prepare)?;
        let contrasted = Contrasted::new(working, batches, self.negative != Negative::No, None)?;
        let (mut features, stop) =
            sequence::extract(Contrast::new(&contrasted, self, observer), self, observer)?;

        let residual = &contrasted.residual;
        let norm = contrasted.norm();
        let factors: Vec<_> = features.iter().map(|f| f.factors(residual.base.scale)).collect();
        let u: Vec<_> = factors.iter().map(|factors| &factors.rows).collect();
        for (feature, scores) in features.iter_mut().zip(project(residual, None, &u)?) {
            feature.scores = scores;
        }
        let mut baseline = contrasted.baseline.clone();
        for factors in &factors {
            let levels = levels(residual, &factors.columns);
            baseline.batches.iter_mut().zip(levels).for_each(|(batch, v)| batch.levels.push(v));
        }
        let left = 1.0 - features.iter().map(|feature| feature.explained).sum::<f64>();
        let left = explained::beyond_rounding(left);
        let plain = self.extraction(&residual.base, fitted, (features, stop), norm, left);
        Ok(Extraction { baseline: Some(baseline), ..plain })
    }

    /// What both rules report. The features leave the share `left` of the squared `norm`.
    fn extraction(
        &self,
        working: &Working,
        preparation: Vec<Fitted>,
        (features, stop): (Vec<Feature>, Stop),
        norm: f64,
        left: f64,
    ) -> Extraction {
        let Sides { rows, columns } = working.matrix.shape();
        Extraction {
            shape: (rows, columns),
            features,
            stop,
            settings: Self { threads: None, ..self.clone() },
            preparation,
            negative: None,
            baseline: None,
            nonnegative: false,
            missing: working.summary.missing,
            norm,
            residual_norm: norm * left.sqrt(),
        }
    }
}
