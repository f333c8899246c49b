"""Our time against that of the tools people run now, and against our own on one thread."""

import shutil
from typing import Any

from .measure import Bench, Timing, public
from .page import duration, figure, proof, size, table

SINGLE_CELL = ["sc_pbmc3k", "sc_mouse_bladder", "sc_worm_neuron", "sc_mixology_5cl"]
#: Each extraction that is timed against NMF: its matrix, and the settings of each of our runs.
AGAINST_NMF: list[tuple[str, list[dict[str, Any]]]] = [
    *((name, [{"contrast": True}]) for name in [*SINGLE_CELL, "text_bbc", "text_classic"]),
    ("eco_hawaiibirds", [{"contrast": True}]),
    *((name, [{}, {"proof": "quick"}]) for name in ["cbcl", "noisy_swimmer", "img_olivetti"]),
    ("classic", [{}]),
]
#: Seeded matrices of 100 × 100, each with a θ at which its optimum has a higher rank.
HIGHER_RANK = {"gaussian": 0.1, "binary": 0.1}
#: Seconds for a slow peer's single run. It keeps the whole benchmark to minutes.
SLOW_LIMIT = 150


def _faster_by(ours: Timing, theirs: Timing) -> str:
    """A peer that was stopped gives a lower bound."""
    over = "" if theirs.times else "over "
    return f"{over}{figure(theirs.median / ours.median, 2)}×" if ours.times else "lost"


def _flags(settings: dict[str, Any]) -> str:
    flags = (f"--{name}" if x is True else f"--{name} {x}" for name, x in settings.items())
    return f"`{' '.join(flags)}`" if settings else "none"


def nmf(bench: Bench) -> str:
    public("labelled")
    has_rcppml = bool(shutil.which("Rscript")) and bench.call("rcppml:is_installed")
    rows = []
    for name, runs in AGAINST_NMF:
        default, other = (bench.time("nmf", name, solver, runs=3) for solver in ("cd", "mu"))
        rcppml = bench.call("rcppml:seconds", name, bench.threads) if has_rcppml else None
        for settings in runs:
            ours = bench.time("extract", name, settings, runs=5)
            faster = min(default, other, key=lambda timing: timing.median)
            ratios = [_faster_by(ours, default), _faster_by(ours, faster)]
            ratios += [f"{figure(rcppml / ours.median, 2)}×"] if rcppml else []
            memory = f"{size(ours.peak_bytes)} / {size(default.peak_bytes)}"
            rows.append([name, _flags(settings), duration(ours), *proof(ours), *ratios, memory])
    header = ["Data", "Flags", "laros", "Certified", "Median gap", "Against NMF"]
    header += ["Against its faster solver", *(["Against RcppML"] if has_rcppml else [])]
    return table([*header, "Peak memory, laros / NMF"], rows)


def proofs(bench: Bench) -> str:
    public("labelled")
    cases = [
        ("text_bbc", {"proof": "quick"}),
        ("text_bbc", {}),
        ("text_bbc", {"proof": "full"}),
        ("text_bbc dense", {}),
        ("classic", {}),
        ("classic", {"remove": "subtract"}),
    ]
    rows = []
    for name, settings in cases:
        ours = bench.time("extract", name, settings, runs=1, limit=SLOW_LIMIT)
        rows.append([name, _flags(settings), duration(ours), *proof(ours), size(ours.peak_bytes)])
    return table(["Data", "Flags", "Time", "Certified", "Median gap", "Peak memory"], rows)


def _svd(bench: Bench) -> Timing:
    """LAPACK's speed depends on which side is the longer, so NumPy gets the better of the two."""
    both = (bench.time("svd", "frey", transpose, runs=7) for transpose in (False, True))
    return min(both, key=lambda timing: timing.median)


def solves(bench: Bench) -> str:
    public("frey.mat")
    rows = []

    def add(work: str, ours: Timing, peer: str, theirs: Timing) -> None:
        rank = ours.facts.get("rank", "")
        cells = [duration(ours), *proof(ours), peer, duration(theirs), _faster_by(ours, theirs)]
        rows.append([work, str(rank), *cells])

    svd = _svd(bench)
    for theta in (0.1, 0.2, 0.3):
        add(f"Frey, θ = {theta}", bench.time("solve", "frey", theta, runs=15), "one thin SVD", svd)
    against_scs: list[tuple[str, str, float, dict[str, float]]]
    against_scs = [("200 × 400 of Frey", "frey sample", 0.2, {})] + [
        (f"100 × 100 {name.title()}", name, theta, {"eps_abs": 1e-6, "eps_rel": 1e-6})
        for name, theta in HIGHER_RANK.items()
    ]
    for work, name, theta, options in against_scs:
        ours = bench.time("solve", name, theta, runs=9)
        theirs = bench.time("scs", name, theta, options, runs=1, limit=SLOW_LIMIT)
        peer = "SCS"
        if ours.times and theirs.times:
            peer += f" (gap {1 - ours.facts['bound'] / theirs.facts['objective']:.0e})"
        add(f"{work}, θ = {theta}", ours, peer, theirs)
    header = ["Matrix", "Rank", "laros", "Certified", "Gap", "Peer", "Peer's time", "Faster by"]
    return table(header, rows)


def threads(bench: Bench) -> str:
    public("labelled")
    cases = [("sc_pbmc3k", {"contrast": True}), ("cbcl", {}), ("classic", {}), ("planted", {})]
    rows = []
    for name, settings in cases:
        one, two = (bench.time("extract", name, settings, runs=3, threads=n) for n in (1, 2))
        rows.append([name, _flags(settings), duration(one), duration(two), _faster_by(two, one)])
    return table(["Data", "Flags", "One thread", "Two threads", "Faster by"], rows)


def command(bench: Bench) -> str:
    ours = bench.command("extract", public("frey.mat"), "--theta", 0.2, "-k", 1, runs=15)
    svd, (feature,) = _svd(bench), ours.facts["features"]
    header = ["Command", "Status", "One thin SVD", "Faster by", "Peak memory"]
    cells = [duration(ours), feature["status"], duration(svd), _faster_by(ours, svd)]
    return table(header, [[*cells, size(ours.peak_bytes)]])
