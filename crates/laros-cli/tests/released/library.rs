//! The released items of `laros`.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use laros::faer::{Mat, MatMut, MatRef};
use laros::general::{Cone, Constraint, GeneralSolution, LinearMap};
use laros::{
    Certificate, CurvePoint, Data, Element, Error, Extract, Extraction, Feature, Fitted, Negative,
    Observer, Occurrence, Order, Progress, Removal, Solution, Solve, Solver, Status, Step, Stop,
    Theta, ThetaGrid,
};

use crate::Stored;

type Result<T> = std::result::Result<T, Error>;
type Owned = Data<'static>;

fields!(Extract {
    n_features: usize,
    theta: Vec<Theta>,
    theta_grid: ThetaGrid,
    prepare: Vec<Step>,
    negative: Negative,
    remove: Removal,
    solver: Solver,
    tol: f64,
    threads: Option<usize>,
});
fields!(Extraction {
    shape: (usize, usize),
    features: Vec<Feature>,
    stop: Stop,
    settings: Extract,
    preparation: Vec<Fitted>,
    negative: Option<f64>,
    nonnegative: bool,
    missing: usize,
    norm: f64,
    residual_norm: f64,
});
fields!(Feature {
    theta: f64,
    rows: Vec<usize>,
    columns: Vec<usize>,
    u: Vec<f64>,
    v: Vec<f64>,
    objective: f64,
    lower_bound: f64,
    gap: f64,
    status: Status,
    explained: f64,
    direction: Vec<f64>,
    curve: Vec<CurvePoint>,
});
fields!(CurvePoint { theta: f64, n_rows: usize, n_columns: usize, largeness: f64, averaging: f64 });
fields!(Occurrence { columns: Vec<usize>, v: Vec<f64> });
fields!(Fitted { step: Step, values: Vec<f64> });
fields!(Solve {
    theta: f64,
    solver: Solver,
    prepare: Vec<Step>,
    negative: Negative,
    tol: f64,
    max_iterations: Option<usize>,
    max_time: Option<f64>,
    early_stop: bool,
    lambda: Option<f64>,
    max_inner_iterations: usize,
    newton_tol: f64,
    step_tol: Option<f64>,
    threads: Option<usize>,
});
fields!(Solution {
    shape: (usize, usize),
    theta: f64,
    status: Status,
    objective: f64,
    lower_bound: f64,
    gap: f64,
    rank: usize,
    rows: Vec<usize>,
    columns: Vec<usize>,
    sigma: Vec<f64>,
    u: Vec<Vec<f64>>,
    v: Vec<Vec<f64>>,
    iterations: usize,
    inner_iterations: usize,
    stopped_early: bool,
    time: f64,
    test_time: f64,
    settings: Solve,
    negative: Option<f64>,
    certificate: Option<Certificate>,
});
fields!(Certificate { rows: Vec<usize>, columns: Vec<usize>, y: Mat<f64> });
fields!(GeneralSolution {
    status: Status,
    x1: Mat<f64>,
    x2: Mat<f64>,
    multipliers: Vec<f64>,
    objective: f64,
    primal_residual: f64,
    dual_residual: f64,
    iterations: usize,
    inner_iterations: usize,
});

traits!(Extract, Solve => Clone + Debug + Default + PartialEq + Stored);
traits!(Extraction, Feature, Occurrence, Fitted, Solution => Clone + Debug + PartialEq + Stored);
traits!(CurvePoint, Negative, Theta => Copy + Debug + PartialEq + Stored);
traits!(Theta => Display + From<f64> + FromStr<Err = Error>);
traits!(Removal, Solver, Status, Step, Stop, ThetaGrid
    => Copy + Debug + Display + Eq + FromStr<Err = Error> + Stored);
traits!(Cone, Order => Copy + Debug + Eq);
traits!(Progress => Copy + Debug + PartialEq);
traits!(Certificate => Clone + Debug + PartialEq);
traits!(GeneralSolution, Owned => Clone + Debug);
traits!(Owned => From<MatRef<'static, f32>> + From<&'static Mat<i32>> + From<&'static Owned>);
traits!(Constraint<'static> => Copy);
traits!(Error => std::error::Error);
traits!(f64, f32, bool, u8, i8, u16, i16, u32, i32, u64, i64 => Element);
traits!(() => Observer);

items! {
    Extract::new => fn() -> Extract;
    Extract::n_features => fn(Extract, usize) -> Extract;
    Extract::theta => fn(Extract, [f64; 2]) -> Extract;
    Extract::theta => fn(Extract, Vec<Theta>) -> Extract;
    Extract::theta_grid => fn(Extract, ThetaGrid) -> Extract;
    Extract::prepare => fn(Extract, [Step; 1]) -> Extract;
    Extract::negative => fn(Extract, Negative) -> Extract;
    Extract::remove => fn(Extract, Removal) -> Extract;
    Extract::solver => fn(Extract, Solver) -> Extract;
    Extract::tol => fn(Extract, f64) -> Extract;
    Extract::threads => fn(Extract, usize) -> Extract;
    Extract::threads => fn(Extract, Option<usize>) -> Extract;
    Extract::validate => fn(&Extract) -> Result<()>;
    Extract::run => fn(&Extract, &'static Mat<f64>) -> Result<Extraction>;
    Extract::run_observed => fn(&Extract, Owned, &dyn Observer) -> Result<Extraction>;
    Extraction::apply => fn(&Extraction, Owned) -> Result<Vec<Occurrence>>;
    Extraction::apply_matched
        => fn(&Extraction, Owned, &[Option<usize>]) -> Result<Vec<Occurrence>>;
    Extraction::prepared => fn(&Extraction, Owned) -> Result<Owned>;
    Extraction::validate => fn(&Extraction) -> Result<()>;
    Feature::least_significance => fn(&Feature) -> f64;

    Solve::new => fn(f64) -> Solve;
    Solve::solver => fn(Solve, Solver) -> Solve;
    Solve::prepare => fn(Solve, Vec<Step>) -> Solve;
    Solve::negative => fn(Solve, Negative) -> Solve;
    Solve::tol => fn(Solve, f64) -> Solve;
    Solve::max_iterations => fn(Solve, usize) -> Solve;
    Solve::max_iterations => fn(Solve, Option<usize>) -> Solve;
    Solve::max_time => fn(Solve, f64) -> Solve;
    Solve::max_time => fn(Solve, Option<f64>) -> Solve;
    Solve::early_stop => fn(Solve, bool) -> Solve;
    Solve::lambda => fn(Solve, f64) -> Solve;
    Solve::lambda => fn(Solve, Option<f64>) -> Solve;
    Solve::max_inner_iterations => fn(Solve, usize) -> Solve;
    Solve::newton_tol => fn(Solve, f64) -> Solve;
    Solve::step_tol => fn(Solve, f64) -> Solve;
    Solve::step_tol => fn(Solve, Option<f64>) -> Solve;
    Solve::threads => fn(Solve, usize) -> Solve;
    Solve::threads => fn(Solve, Option<usize>) -> Solve;
    Solve::validate => fn(&Solve) -> Result<()>;
    Solve::run => fn(&Solve, &'static Mat<f64>) -> Result<Solution>;
    Solve::run_observed => fn(&Solve, Owned, &dyn Observer) -> Result<Solution>;
    Solve::run_general => fn(&Solve, Constraint, &dyn Observer) -> Result<GeneralSolution>;
    Constraint::new
        => fn(&'static dyn LinearMap, &'static [f64], &'static [Cone]) -> Result<Constraint<'static>>;

    Data::dense => fn(usize, usize, Order, Vec<u8>) -> Result<Owned>;
    Data::sparse
        => fn(usize, usize, Order, Vec<usize>, Vec<u32>, &'static [f32]) -> Result<Owned>;
    Data::from_triplets => fn(usize, usize, &[u32], &[u32], &[f64]) -> Result<Owned>;
    Data::shape => fn(&Owned) -> (usize, usize);
    Data::is_sparse => fn(&Owned) -> bool;
    Data::transposed => fn(&Owned) -> Owned;
    Data::for_each_entry => fn(&Owned, fn(usize, usize, f64));
    Data::block => fn(&Owned, &[usize], &[usize]) -> Mat<f64>;
    laros::check_memory => fn(&str, u128) -> Result<()>;

    [Removal::NAMES, Solver::NAMES, Status::NAMES, Step::NAMES, Stop::NAMES, ThetaGrid::NAMES]
        => [&[&str]; 6];
    [Cone::Zero, Cone::Nonnegative, Cone::SecondOrder] => [fn(usize) -> Cone; 3];
    [Removal::Zero, Removal::Subtract] => [Removal; 2];
    [Solver::Auto, Solver::DualPpa, Solver::PrimalPpa] => [Solver; 3];
    [Status::Certified, Status::Bounded, Status::Converged] => [Status; 3];
    [Status::IterationLimit, Status::TimeLimit] => [Status; 2];
    [Step::Log, Step::CenterRows, Step::ScaleRows, Step::Positive, Step::Binary, Step::Tfidf]
        => [Step; 6];
    [Stop::Count, Stop::Noise, Stop::NothingLeft, Stop::Interrupted] => [Stop; 4];
    [ThetaGrid::Auto, ThetaGrid::Paper] => [ThetaGrid; 2];
    Error::Empty { rows: 0usize, columns: 0usize } => Error;
    Error::Infinite { row: 0usize, column: 0usize } => Error;
    Error::Matrix(String::new()) => Error;
    Error::Setting { name: "", problem: String::new() } => Error;
    Error::TooLarge { what: String::new(), needed: 0u128, available: 0u128 } => Error;
    Error::Interrupted => Error;
    Error::External => fn(Box<dyn std::error::Error + Send + Sync>) -> Error;
}

fn these_enums_gain_no_variant(order: Order, theta: Theta, negative: Negative) -> [f64; 2] {
    let (Order::RowMajor | Order::ColumnMajor) = order;
    let theta = match theta {
        Theta::Auto => 0.0,
        Theta::Fixed(theta) => theta,
    };
    match negative {
        Negative::No | Negative::FromLargest => [theta, 0.0],
        Negative::From(maximum) => [theta, maximum],
    }
}

struct Own;

impl Observer for Own {
    fn progress(&self, progress: Progress) {
        let _: (usize, f64) = match progress {
            Progress::Searching { feature, .. } => (feature, 0.0),
            Progress::Found { feature, rows, columns, .. } => (feature + rows + columns, 0.0),
            Progress::Iteration { iteration, gap, .. } => (iteration, gap),
            _ => return,
        };
    }

    fn cancelled(&self) -> bool {
        false
    }
}

impl LinearMap for Own {
    fn shape(&self) -> (usize, usize) {
        (1, 1)
    }

    fn apply(&self, _: MatRef<f64>, _: MatRef<f64>, _: &mut [f64]) {}

    fn adjoint(&self, _: &[f64], _: MatMut<f64>, _: MatMut<f64>) {}
}

struct Idle;

impl Observer for Idle {}
