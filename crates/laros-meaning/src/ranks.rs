//! Spearman's ρ among the columns that have a value, with each side sorted only once.

/// Values in rising order, as runs of columns that tie. NaN is missing.
pub struct Ranking {
    runs: Vec<(usize, bool)>,
    columns: usize,
}

/// Ranks less their mean. Ties share the mean of theirs, and a column that is left out has NaN.
pub struct Ranks(Vec<f64>);

impl Ranking {
    pub fn of(values: &[f64]) -> Self {
        let mut order: Vec<_> = values.iter().copied().zip(0..).collect();
        order.retain(|(value, _)| !value.is_nan());
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let ends_run = |k: usize| order.get(k + 1).is_none_or(|next| next.0 != order[k].0);
        let runs = (0..order.len()).map(|k| (order[k].1, ends_run(k))).collect();
        Self { runs, columns: values.len() }
    }

    /// The ranks among the columns that are `kept`.
    pub fn among(&self, kept: impl Fn(usize) -> bool) -> Ranks {
        let count = self.runs.iter().filter(|&&(column, _)| kept(column)).count();
        let mut ranks = vec![f64::NAN; self.columns];
        let mut below = 0;
        for run in self.runs.split_inclusive(|&(_, ends_run)| ends_run) {
            let tied = run.iter().map(|&(column, _)| column).filter(|&column| kept(column));
            let size = tied.clone().count();
            let rank = below as f64 + (size as f64 - count as f64) / 2.0;
            tied.for_each(|column| ranks[column] = rank);
            below += size;
        }
        Ranks(ranks)
    }
}

impl Ranks {
    pub fn has(&self, column: usize) -> bool {
        !self.0[column].is_nan()
    }

    /// ρ and the number of pairs, unless either side is constant.
    pub fn correlation(&self, other: &Self) -> Option<(f64, usize)> {
        let [mut xy, mut xx, mut yy] = [0.0; 3];
        let mut count = 0;
        for (x, y) in self.0.iter().zip(&other.0).filter(|&(x, y)| !(x + y).is_nan()) {
            xy += x * y;
            xx += x * x;
            yy += y * y;
            count += 1;
        }
        (xx * yy > 0.0).then(|| ((xy / (xx * yy).sqrt()).clamp(-1.0, 1.0), count))
    }
}
