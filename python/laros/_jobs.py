"""Extracting features, solving the convex problem, and loading what either wrote."""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import _core
from ._arrays import plain
from ._extraction import Extraction
from ._known import Sides, gather
from ._progress import Watcher
from ._solution import Solution
from ._table import FilePath, as_table


class ConvergenceWarning(UserWarning):
    """A solver reached its limit of iterations or time. Its answer and bound still hold."""


def extract(
    data: Any,
    n_features: int = 10,
    *,
    contrast: bool = False,
    theta: float | str | Sequence[float | str] = "auto",
    theta_grid: str = "auto",
    prepare: str | Sequence[str] = (),
    negative: bool | float = False,
    remove: str = "zero",
    solver: str = "auto",
    tol: float = 1e-6,
    proof: str = "auto",
    column_data: Any = None,
    row_sets: Any = None,
    batch: Any = None,
    stability: int = 0,
    threads: int | None = None,
    verbose: bool = False,
    **options: Any,
) -> Extraction:
    """Finds the large, nearly rank-one blocks of a matrix, one after another.

    Parameters
    ----------
    data
        The matrix, with pixels, genes or terms as rows: a `Table`, anything that `Table` takes,
        or the path of a file.
    n_features
        The most features to find. There are fewer if only noise or nothing is left.
    contrast
        Finds the rows that are raised in some columns against the others, such as the markers of
        cell types, rather than what is large. Give it raw counts or intensities.
    theta
        The weight of sparsity: `"auto"`, a number, or one of these for each feature, the last
        repeating. A larger θ gives a smaller block. A number turns off the stop at noise.
    theta_grid
        The values among which `"auto"` chooses: `"auto"` or `"paper"`.
    prepare
        Steps to apply first, in order: `"log"`, `"center-rows"`, `"scale-rows"`, `"positive"`,
        `"binary"` or `"tfidf"`.
    negative
        Finds dark features, those of MAX − A. With True, MAX is the largest entry; a number is MAX.
        With `contrast`, True finds the rows that are lowered.
    remove
        How a feature is taken out before the next is sought: `"zero"`, or `"subtract"`, which lets
        features overlap.
    solver
        `"auto"`, or one of the paper's: `"dual-ppa"` or `"primal-ppa"`.
    tol
        The largest gap that counts as certified.
    proof
        The effort for each feature's proof: `"auto"`; `"quick"`, for a true but looser bound; or
        `"full"`, which spends what it takes to close the gap.
    column_data
        A path or a data frame with a line for each column, matched by label. Each feature's
        `associations` test it against that, and against what `data` itself says of its columns.
    row_sets
        A path to GMT or to two columns, or a mapping from each set's name to its members. Each
        feature's `enrichment` tests its rows against them.
    batch
        With `contrast`, compares columns only within their batches: the name of an annotation, or
        a value for each column.
    stability
        How many times to split the columns in two, to give each feature a `stability` from 0 to 1.
    threads
        The number of threads; by default, one for each core. It changes no result.
    verbose
        Whether to show progress on standard error.
    **options
        For a path, those of `read`. Otherwise those of `Table`, such as `transpose`, `layer` and
        `image_shape`.

    Examples
    --------
    >>> A = np.random.default_rng(0).normal(size=(100, 60))
    >>> A[10:20, :5] += 6
    >>> result = laros.extract(A)
    >>> len(result.features), result.stop
    (1, 'noise')
    >>> result.features[0].columns
    array([0, 1, 2, 3, 4])
    """
    settings = _settings(locals())
    settings["theta"] = [_number(value) for value in _listed(theta)]
    table = as_table(data, options)
    watcher = Watcher() if verbose else None
    known = gather(Sides.of(table), column_data, row_sets, batch, stability, watcher)
    record = _core.extract(table._matrix, plain(settings), table._about(), known, watcher)
    result = Extraction(record, table)
    if watcher:
        watcher.say(f"stop: {result.stop}")
    return result


def solve(
    data: Any,
    theta: float,
    *,
    contrast: bool = False,
    solver: str = "auto",
    prepare: str | Sequence[str] = (),
    negative: bool | float = False,
    tol: float = 1e-6,
    max_iterations: int | None = None,
    max_time: float | None = None,
    early_stop: bool = True,
    lambda_: float | None = None,
    max_inner_iterations: int = 30,
    newton_tol: float = 1e-10,
    step_tol: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    **options: Any,
) -> Solution:
    """Minimises ‖X‖_* + θ‖X‖₁ subject to ⟨A, X⟩ = 1, over X of any rank.

    At a limit it returns its best answer with a true bound, and gives a `ConvergenceWarning`.

    Parameters
    ----------
    data, solver, prepare, negative, tol, threads, verbose, **options
        As for `extract`.
    theta
        The weight of sparsity.
    contrast
        Takes the residual of `extract(contrast=True)` as A, and keeps X ≥ 0.
    max_iterations
        By default 10,000 of Douglas–Rachford, or 1,000 outer steps of a PPA.
    max_time
        The most seconds; unlimited by default.
    early_stop
        Whether a PPA tries the paper's early stop every ten outer steps.
    lambda_
        A PPA's parameter λ, for A scaled to ‖A‖₂ = 1. By default it adapts.
    max_inner_iterations
        The most inner steps in an outer step of a PPA.
    newton_tol
        The residual at which the early stop's Newton method ends.
    step_tol
        Ends a PPA once an outer step, divided by λ, is shorter than this.

    Examples
    --------
    >>> solution = laros.solve([[5, 4, 0], [4, 5, 1], [0, 1, 1]], 0.3)
    >>> solution.status, solution.rank, solution.rows
    ('certified', 1, array([0, 1]))
    """
    settings = _settings(locals())
    table = as_table(data, options)
    watcher = Watcher() if verbose else None
    text, proof = _core.solve(table._matrix, plain(settings), table._about(), watcher)
    solution = Solution(text, proof, table)
    if watcher:
        watcher.say(f"{solution.status}, gap {solution.gap:.1e}")
    if solution.status in ("iteration_limit", "time_limit"):
        limit = "max_time" if solution.status == "time_limit" else "max_iterations"
        message = f"the solver reached {limit} at a gap of {solution.gap:.1e}, above tol={tol:g}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return solution


def load(path: FilePath) -> Extraction | Solution:
    """Opens a result that the command or `save` wrote: a JSON file, or the folder of one.

    Examples
    --------
    >>> result = laros.load("out/result.json")  # doctest: +SKIP
    """
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
        is_solution = text.lstrip().startswith("{") and "rank" in json.loads(text)
    except (OSError, ValueError):
        is_solution = False  # The core looks inside a folder, and words all the errors.
    return Solution(text) if is_solution else Extraction(_core.Record.load(path))


def _settings(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a call's arguments that are settings of the core, under the names that it uses."""
    others = ("data", "column_data", "row_sets", "batch", "stability", "verbose", "options")
    settings = {name.rstrip("_"): value for name, value in arguments.items() if name not in others}
    return settings | {"prepare": _listed(settings["prepare"])}


def _listed(value: Any) -> list[Any]:
    """One value or several, or the command's way of writing them, as a list."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    value = plain(value)
    return value if isinstance(value, list) else [] if value is None else [value]


def _number(value: Any) -> Any:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value
