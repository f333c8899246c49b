//! The clock and the observer that a solver answers to.

use std::time::Instant;

use crate::{
    Status,
    error::Result,
    observer::{Observer, Progress},
};

/// Seconds past the time limit that the rank-one search may take, as there is no answer without it.
const GRACE: f64 = 0.5;

pub struct Limits<'a> {
    pub observer: &'a dyn Observer,
    start: Instant,
    seconds: f64,
    iterations: usize,
}

impl<'a> Limits<'a> {
    pub fn new(iterations: usize, seconds: Option<f64>, observer: &'a dyn Observer) -> Self {
        Self {
            observer,
            start: Instant::now(),
            seconds: seconds.unwrap_or(f64::INFINITY),
            iterations,
        }
    }

    pub fn elapsed(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Whether time is up. Fails if the observer has cancelled.
    pub fn is_late(&self) -> Result<bool> {
        self.observer.check()?;
        Ok(self.elapsed() >= self.seconds)
    }

    /// The limit that has been reached after so many `iterations`, if any.
    pub fn reached(&self, iterations: usize) -> Result<Option<Status>> {
        let timed_out = self.is_late()?.then_some(Status::TimeLimit);
        Ok((iterations >= self.iterations).then_some(Status::IterationLimit).or(timed_out))
    }

    pub fn report(&self, iteration: usize, gap: f64) {
        self.observer.progress(Progress::Iteration { iteration, gap });
    }
}

/// Cancels work that knows nothing of time limits, once the grace is over too.
impl Observer for Limits<'_> {
    fn cancelled(&self) -> bool {
        self.observer.cancelled() || self.elapsed() >= self.seconds + GRACE
    }
}
