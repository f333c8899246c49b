//! The convex solvers: agreement, limits and cancellation.

mod common;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use common::{Random, assert_close, planted, supports};
use laros::{Error, Extract, Observer, Progress, Solve, Solver, Status, Stop, faer::Mat};

const PPAS: [Solver; 2] = [Solver::DualPpa, Solver::PrimalPpa];

#[test]
fn all_solvers_agree_on_an_optimum_of_higher_rank() {
    let a = Random(4).matrix(30, 25, |random| f64::from(random.uniform() < 0.4));
    let auto = Solve::new(0.2).run(&a).unwrap();
    assert!(auto.rank > 1 && auto.status == Status::Certified);
    for solver in PPAS {
        let solution = Solve::new(0.2).solver(solver).run(&a).unwrap();
        assert_eq!((solution.status, solution.stopped_early), (Status::Certified, false));
        assert_close(&[solution.objective], &[auto.objective], 1e-6);
    }
}

#[test]
fn the_early_stop_saves_steps_and_finds_the_same_support() {
    let a = planted(0, true);
    let auto = Solve::new(0.3).run(&a).unwrap();
    for solver in PPAS {
        let solve = Solve::new(0.3).solver(solver).tol(1e-9);
        let (with, without) = (solve.run(&a).unwrap(), solve.early_stop(false).run(&a).unwrap());
        assert!(
            with.stopped_early
                && !without.stopped_early
                && with.inner_iterations < without.inner_iterations
        );
        assert!(
            [with, without]
                .iter()
                .all(|found| found.rows == auto.rows && found.columns == auto.columns)
        );
    }
}

#[test]
fn the_stop_on_step_size_does_not_claim_a_proof() {
    let solution =
        Solve::new(0.1).solver(Solver::DualPpa).step_tol(0.5).run(&planted(0, false)).unwrap();
    assert!(solution.status == Status::Bounded && solution.gap > 1e-6);
}

#[test]
fn extraction_by_a_ppa_finds_the_same_features() {
    let (a, extract) = (planted(1, false), Extract::new().n_features(2).theta([0.1]));
    for solver in PPAS {
        assert_eq!(
            supports(&extract.clone().solver(solver).run(&a).unwrap()),
            supports(&extract.run(&a).unwrap())
        );
    }
}

#[test]
fn a_time_limit_is_reported_as_one() {
    let a = Random(0).matrix(60, 60, Random::uniform);
    for solver in [Solver::Auto, Solver::DualPpa, Solver::PrimalPpa] {
        let solution = Solve::new(0.3).solver(solver).max_time(1e-9).run(&a).unwrap();
        assert!(solution.status == Status::TimeLimit && solution.lower_bound > 0.0);
    }
}

#[test]
fn a_matrix_of_zeros_has_no_solution() {
    assert!(matches!(Solve::new(0.1).run(&Mat::<f64>::zeros(2, 3)), Err(Error::Matrix(_))));
}

/// Cancels at the first feature or iteration.
#[derive(Default)]
struct Impatient(AtomicBool);

impl Observer for Impatient {
    fn progress(&self, progress: Progress) {
        self.0.fetch_or(!matches!(progress, Progress::Searching { .. }), Relaxed);
    }

    fn cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

#[test]
fn cancelling_keeps_the_features_so_far_and_fails_a_solve() {
    let a = planted(0, false);
    let found = Extract::new().run_observed(&a, &Impatient::default()).unwrap();
    assert_eq!(found.stop, Stop::Interrupted);
    assert_eq!(found.features, Extract::new().run(&a).unwrap().features[..1]);
    let solve = Solve::new(0.1).solver(Solver::DualPpa).run_observed(&a, &Impatient::default());
    assert!(matches!(solve, Err(Error::Interrupted)));
}
