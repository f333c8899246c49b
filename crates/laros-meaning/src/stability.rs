//! Whether a feature comes back from other columns.
//!
//! The columns are split at random into two halves, and each half is searched on its own. Its
//! features are paired with the result's by the cosine of their u. A feature's stability is the mean
//! cosine *between its two partners*. They share no column, and so no noise: a partner's cosine with
//! the feature itself is high even where there is nothing else.

use std::sync::atomic::{AtomicUsize, Ordering};

use laros::backend::{Resident, Vector};
use laros::{Data, Error, Extraction, Feature, Negative, Observer, Proof, Stop, check_memory};
use rayon::prelude::*;

/// With a smaller cosine a half's feature is another one, which would lend its own stability.
const LEAST_COSINE: f64 = 0.2;
/// Each half needs two columns, in each batch that it has any of.
const LEAST_COLUMNS: usize = 4;
/// What a half takes for each entry of the whole: its copy, and what the search builds from that.
const BYTES_PER_ENTRY: u128 = 16;

/// How often to split the columns, and who is watching.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Halving<'a> {
    /// The number of splits.
    pub splits: usize,
    /// May cancel the work.
    pub observer: &'a dyn Observer,
    /// Is told, from any thread, how many of the 2 × `splits` halves are done.
    pub progress: &'a (dyn Fn(usize) + Sync),
}

/// The halves' own progress would only confuse.
impl Observer for Halving<'_> {
    fn cancelled(&self) -> bool {
        self.observer.cancelled()
    }
}

impl<'a> Halving<'a> {
    /// So many splits, unwatched.
    pub fn new(splits: usize) -> Self {
        Self { splits, observer: &(), progress: &|_| {} }
    }

    /// The same, watched.
    #[must_use]
    pub fn watched(self, observer: &'a dyn Observer, progress: &'a (dyn Fn(usize) + Sync)) -> Self {
        Self { observer, progress, ..self }
    }

    /// Fails if so many columns cannot be split. Call it before the work.
    pub fn check(&self, columns: usize) -> Result<(), Error> {
        let problem = format!("needs at least {LEAST_COLUMNS} columns, and there are {columns}");
        match self.splits == 0 || columns >= LEAST_COLUMNS {
            true => Ok(()),
            false => Err(Error::Setting { name: "stability", problem }),
        }
    }

    /// The stability of each feature, and of each of its rows.
    pub(crate) fn measure(
        &self,
        extraction: &Extraction,
        data: &Data,
    ) -> Result<Vec<(f64, Vec<f64>)>, Error> {
        self.check(extraction.shape.1)?;
        let features: Vec<_> = extraction.features.iter().map(unit).collect();
        let done = AtomicUsize::new(0);
        let partners_in = |half: usize| -> Result<_, Error> {
            let columns = &halves(extraction, half as u64 / 2)[half % 2];
            let partners = partners(&features, self.search(extraction, data, columns)?);
            (self.progress)(done.fetch_add(1, Ordering::Relaxed) + 1);
            Ok(partners)
        };
        let mut sums: Vec<_> = features.iter().map(|u| (0.0, vec![0.0; u.len()])).collect();
        let all = self.splits.saturating_mul(2);
        let at_once = halves_at_once(data);
        let mut waiting = Vec::new();
        // In waves, since a thread that waits inside one half would otherwise begin another.
        for first in (0..all).step_by(at_once) {
            let wave = (first..all.min(first + at_once)).into_par_iter().map(partners_in);
            waiting.extend(wave.collect::<Result<Vec<_>, _>>()?);
            for split in waiting.chunks_exact(2) {
                for (k, (cosines, rows)) in sums.iter_mut().enumerate() {
                    if let (Some(one), Some(other)) = (&split[0][k], &split[1][k]) {
                        *cosines += one.dot(other).abs().min(1.0);
                    }
                    for partner in split.iter().filter_map(|half| half[k].as_ref()) {
                        for (held, (row, _)) in rows.iter_mut().zip(features[k].iter()) {
                            *held += f64::from(partner.get(row).is_some());
                        }
                    }
                }
            }
            waiting.drain(..waiting.len() / 2 * 2);
        }
        let shares = |rows: Vec<f64>| rows.iter().map(|held| held / all as f64).collect();
        Ok(sums.into_iter().map(|(sum, rows)| (sum / self.splits as f64, shares(rows))).collect())
    }

    /// The unit u of each feature that the settings of `extraction` find in these columns.
    fn search(
        &self,
        extraction: &Extraction,
        data: &Data,
        columns: &[usize],
    ) -> Result<Vec<Vector>, Error> {
        let mut settings = extraction.settings.clone().proof(Proof::Quick);
        settings.negative = extraction.negative.map_or(settings.negative, Negative::From);
        let batches = extraction.baseline.as_ref().and_then(laros::Baseline::labels);
        let batches: Option<Vec<_>> =
            batches.map(|batches| columns.iter().map(|&j| batches[j].clone()).collect());
        let rows: Vec<_> = (0..extraction.shape.0).collect();
        let half = Resident::new(data.select(&rows, columns)?);
        let found = settings.run_in_batches(&half, batches.as_deref(), self)?;
        match found.stop == Stop::Interrupted || self.cancelled() {
            true => Err(Error::Interrupted),
            false => Ok(found.features.iter().map(unit).collect()),
        }
    }
}

/// One for each thread, or as many as fit in memory.
fn halves_at_once(data: &Data) -> usize {
    let mut entries = 0;
    data.for_each_entry(|_, _, _| entries += 1);
    let fit =
        |&halves: &usize| check_memory("", BYTES_PER_ENTRY * entries * halves as u128).is_ok();
    (2..=rayon::current_num_threads()).rev().find(fit).unwrap_or(1)
}

/// The columns of the two halves of one split. Each batch is split on its own, if it can be.
fn halves(extraction: &Extraction, seed: u64) -> [Vec<usize>; 2] {
    let batch_of = extraction.baseline.as_ref().map_or(&[][..], |baseline| &baseline.batch_of);
    let mut columns: Vec<_> = (0..extraction.shape.1).collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut columns);
    columns.sort_by_key(|&column| batch_of.get(column));
    let mut halves = [Vec::new(), Vec::new()];
    for batch in columns.chunk_by(|&a, &b| batch_of.get(a) == batch_of.get(b)) {
        let (fewer, more) =
            batch.split_at(if batch.len() < LEAST_COLUMNS { 0 } else { batch.len() / 2 });
        halves.sort_by_key(Vec::len);
        halves[0].extend(more);
        halves[1].extend(fewer);
    }
    halves.iter_mut().for_each(|half| half.sort_unstable());
    halves
}

fn unit(feature: &Feature) -> Vector {
    // Dividing by the largest entry first keeps the squares in range.
    let largest = feature.u.iter().fold(f64::MIN_POSITIVE, |most, u| most.max(u.abs()));
    let u = Vector::on(&feature.rows, &feature.u).map(|u| u / largest);
    let norm = u.dot(&u).sqrt().max(f64::MIN_POSITIVE);
    u.map(|u| u / norm)
}

/// The partner of each feature among those `found`, one to one, with the closest pairs made first.
fn partners(features: &[Vector], found: Vec<Vector>) -> Vec<Option<Vector>> {
    let mut pairs = Vec::new();
    for (k, feature) in features.iter().enumerate() {
        pairs.extend(found.iter().enumerate().map(|(j, other)| (feature.dot(other).abs(), k, j)));
    }
    pairs.retain(|&(cosine, ..)| cosine >= LEAST_COSINE);
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut free: Vec<_> = found.into_iter().map(Some).collect();
    let mut partners = vec![None; features.len()];
    for (_, k, j) in pairs {
        if partners[k].is_none() {
            partners[k] = free[j].take();
        }
    }
    partners
}
