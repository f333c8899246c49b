//! `laros solve`.

use std::path::PathBuf;

use clap::ArgAction;
use laros::{Observer, Solution, Solve, Solver, Status};
use laros_io::result::{save_certificate, solution_json};

use crate::exit::{Exit, Failure};
use crate::flags::{Set, Shared, claim_apart_from, setting_flags};
use crate::input::InputArgs;
use crate::terminal::Terminal;

const PPA: &str = "The paper's methods (--solver dual-ppa or primal-ppa)";

/// Find the optimum of the convex problem at one θ, whatever its rank, with a proof
#[derive(clap::Args)]
#[command(next_line_help = true)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
It minimises ‖X‖_* + θ‖X‖₁ subject to ⟨A, X⟩ = 1, and exits with 3 if the gap is left open.
With --contrast, A is the residual and X ≥ 0.

Examples:
  laros solve frey.mat --theta 0.2 --certificate proof.npz
  laros solve genes.csv --theta 0.05 --max-time 60 --json
  laros solve laros-demo/sailboat.npy --theta 0.2 --solver dual-ppa --no-early-stop"
)]
pub struct Args {
    #[command(flatten)]
    own: Own,
    /// Write the proof of the lower bound as a NumPy archive
    #[arg(long, value_name = "FILE.npz")]
    certificate: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    shared: Shared,
    /// Print the result as JSON instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

setting_flags! { struct Own for Solve {
    /// The weight of sparsity, above 0 and at most 1e6
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    theta: f64,
    /// The most iterations [default: 10000, or 1000 outer steps of a PPA]
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,
    /// The most time for solving
    #[arg(long, value_name = "SECONDS")]
    max_time: Option<f64>,
    /// Do not try the paper's early stop every ten outer steps
    #[arg(long = "no-early-stop", action = ArgAction::SetFalse, help_heading = PPA)]
    early_stop: bool,
    /// A fixed proximal parameter, for A scaled to ‖A‖₂ = 1 [default: it adapts]
    #[arg(long, value_name = "L", help_heading = PPA)]
    lambda: Option<f64>,
    /// The most inner steps in an outer step
    #[arg(long, value_name = "N", help_heading = PPA)]
    #[arg(default_value_t = Solve::default().max_inner_iterations)]
    max_inner_iterations: usize,
    /// The residual at which the early stop's Newton method ends
    #[arg(long, value_name = "TOL", help_heading = PPA)]
    #[arg(default_value_t = Solve::default().newton_tol)]
    newton_tol: f64,
    /// Stop once an outer step, divided by λ, is shorter than this
    #[arg(long, value_name = "TOL", help_heading = PPA)]
    step_tol: Option<f64>,
}}

impl Args {
    pub fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        let Self { shared, input, .. } = &self;
        let settings = self.own.set(shared.set(Solve::default()));
        settings.validate()?;
        let for_a_ppa =
            !settings.early_stop || settings.lambda.is_some() || settings.step_tol.is_some();
        if for_a_ppa && shared.solver == Solver::Auto {
            terminal.warning("--no-early-stop, --lambda and --step-tol need a PPA as --solver");
        }
        let claim = |path| claim_apart_from(path, &[input.path()], self.force);
        let file = self.certificate.as_deref().map(claim).transpose()?;
        let table = shared.read(input, terminal)?;

        terminal.stage("solving");
        let solution = settings.run_observed(&table.data, terminal);
        let solution = solution.map_err(|error| Failure::from(error).about(input.path()))?;

        terminal.guard_results();
        let saved = file.map(|file| save_certificate(&solution, file)).transpose();
        terminal.print(&match self.json {
            true => solution_json(
                &solution,
                table.row_labels.as_deref(),
                table.column_labels.as_deref(),
            ),
            false => summary(&solution),
        })?;
        saved?;
        let cause = match solution.status {
            _ if terminal.cancelled() => return Ok(Exit::Interrupted),
            Status::Certified => return Ok(Exit::Done),
            Status::IterationLimit => "the iteration limit was reached (--max-iterations)",
            Status::TimeLimit => "the time limit was reached (--max-time)",
            _ if settings.step_tol.is_some() => "the steps became shorter than --step-tol",
            _ => "the matrix is too large for a full proof at this θ",
        };
        terminal.warning(&format!(
            "{cause}; the answer is feasible and the bound is true, but the gap is {:.1e}",
            solution.gap
        ));
        Ok(Exit::NotCertified)
    }
}

fn summary(solution: &Solution) -> String {
    let Solution { iterations, inner_iterations, time, test_time, .. } = *solution;
    let (steps, seconds) = match solution.settings.solver {
        Solver::Auto => (iterations.to_string(), format!("{time:.3} s")),
        _ => {
            let early = if solution.stopped_early { "; stopped early" } else { "" };
            (
                format!("{iterations} outer, {inner_iterations} inner{early}"),
                format!("{time:.3} s, of which {test_time:.3} s in the early stop's test"),
            )
        }
    };
    let lines = [
        ("status", solution.status.to_string()),
        ("objective", format!("{:.9e}", solution.objective)),
        ("lower bound", format!("{:.9e}", solution.lower_bound)),
        ("gap", format!("{:.1e}", solution.gap)),
        ("rank", solution.rank.to_string()),
        ("rows × columns", format!("{} × {}", solution.rows.len(), solution.columns.len())),
        ("iterations", steps),
        ("time", seconds),
    ];
    lines.iter().map(|(name, value)| format!("{name:<16}{value}\n")).collect()
}
