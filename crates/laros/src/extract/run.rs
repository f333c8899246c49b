//! From the settings to an extraction.

use super::{Extraction, explained, sequence};
use crate::{
    Data, Extract, Observer,
    error::Result,
    machine::with_threads,
    matrix::{Matrix, Resident},
    prepare::{Prepared, prepare},
    rule::LCurve,
};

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
        self.validate()?;
        with_threads(self.threads, || {
            let Prepared { working, fitted, maximum } =
                prepare(matrix, &self.prepare, self.negative)?;
            let mut rule = LCurve::new(&working, self, observer);
            let (mut features, stop) = sequence::extract(&mut rule, self, observer)?;
            drop(rule);
            let left = explained::explain(&working, &mut features)?;
            let norm = working.summary.energy().sqrt() / working.scale;
            Ok(Extraction {
                shape: (matrix.shape().rows, matrix.shape().columns),
                features,
                stop,
                settings: Self { threads: None, ..self.clone() },
                preparation: fitted,
                negative: maximum,
                nonnegative: working.summary.floor >= 0.0,
                missing: working.summary.missing,
                norm,
                residual_norm: norm * left.sqrt(),
            })
        })
    }
}
