"""Our time against that of the tools people run now, and against our own on one thread."""

from collections.abc import Iterator
from dataclasses import dataclass

from .measure import Bench, Timing, public
from .page import duration, figure, proof, size, table, verdict

#: Each extraction that is timed: the matrix, and the number of features.
EXTRACTIONS = {
    "CBCL": ("cbcl", 10),
    "Noisy Swimmer": ("noisy_swimmer", 17),
    "Classic": ("classic", 10),
    "Frey": ("frey", 10),
    "Planted blocks, 1,500 × 1,200": ("planted", 10),
}
#: Seeded matrices of 100 × 100, each with a θ at which its optimum has a higher rank.
HIGHER_RANK = {"gaussian": 0.1, "binary": 0.1}
#: Seconds for a slow peer's single run. It keeps the whole benchmark to minutes.
SLOW_LIMIT = 150


@dataclass
class Race:
    work: str
    ours: Timing
    peer: str
    theirs: Timing
    must: float
    aim: float

    @property
    def ratio(self) -> float:
        return self.theirs.median / self.ours.median

    def cells(self) -> list[str]:
        over = "" if self.theirs.times else "over "
        return [
            self.work,
            duration(self.ours),
            *proof(self.ours),
            self.peer,
            duration(self.theirs),
            f"{over}{figure(self.ratio)}×" if self.ours.times else "lost",
            f"{self.must:,}× / {self.aim:,}×",
            self.outcome(),
            f"{size(self.ours.peak_bytes)} / {size(self.theirs.peak_bytes)}",
        ]

    def outcome(self) -> str:
        if self.meets(self.aim):
            return "aim met"
        return "undecided" if self.is_open(self.must) else verdict(self.meets(self.must))

    def is_open(self, target: float) -> bool:
        """Whether the peer was stopped too soon to tell if `target` is met."""
        return bool(self.ours.times) and not self.theirs.times and self.ratio < target

    def meets(self, target: float) -> bool:
        return bool(self.ours.times) and self.ratio >= target


def _svd(bench: Bench) -> Timing:
    """LAPACK's speed depends on which side is the longer, so NumPy gets the better of the two."""
    both = (bench.time("svd", "frey", transpose, runs=7) for transpose in (False, True))
    return min(both, key=lambda timing: timing.median)


def _against_scs(
    bench: Bench, work: str, name: str, theta: float, eps: float | None, targets: tuple[int, int]
) -> Race:
    ours = bench.time("solve", name, theta, runs=9)
    options = {} if eps is None else {"eps_abs": eps, "eps_rel": eps}
    theirs = bench.time("scs", name, theta, options, runs=1, limit=SLOW_LIMIT)
    work, peer = f"Solve {work}, θ = {theta}", "SCS"
    if ours.times and theirs.times:
        work += f" (rank {ours.facts['rank']})"
        peer += f" (gap {1 - ours.facts['bound'] / theirs.facts['objective']:.0e})"
    return Race(work, ours, peer, theirs, *targets)


def _races(bench: Bench) -> Iterator[Race]:
    svd = _svd(bench)
    for theta in (0.1, 0.2, 0.3):
        ours = bench.time("solve", "frey", theta, runs=15)
        yield Race(f"Solve Frey, θ = {theta}", ours, "one thin SVD", svd, 4, 10)
    yield _against_scs(bench, "200 × 400 of Frey", "frey sample", 0.2, None, (5000, 20_000))
    for name, theta in HIGHER_RANK.items():
        yield _against_scs(bench, f"100 × 100 {name.title()}", name, theta, 1e-6, (50, 200))
    for title in ("CBCL", "Noisy Swimmer", "Classic", "Frey"):
        case = EXTRACTIONS[title]
        work, ours = f"Extract {case[1]} of {title}", bench.time("extract", *case, runs=5)
        if title == "Frey":
            theirs = bench.time("sparse_pca", *case, runs=1, limit=SLOW_LIMIT)
            yield Race(work, ours, "SparsePCA", theirs, 10, 30)
        else:
            yield Race(work, ours, "NMF", bench.time("nmf", *case, runs=5), 1, 3)


def peers(bench: Bench) -> str:
    public("frey.mat")
    races = list(_races(bench))
    plot = bench.page.with_suffix(".svg")
    points = [(r.work, r.peer, r.ratio, r.must, r.aim, not r.theirs.times) for r in races]
    bench.call("plot:ratios", plot, points)
    header = ["Work", "laros", "Certified", "Median gap", "Peer", "Peer's time", "Faster by"]
    header += ["Target / aim", "Target", "Peak memory, laros / peer"]
    lost = (
        "; ".join(race.work for race in races if not (race.meets(1) or race.is_open(1))) or "none"
    )
    return (
        f"![How many times faster laros is than each peer, beside the targets]({plot.name})\n\n"
        f"{table(header, (race.cells() for race in races))}\n\n"
        f"Cases in which the peer is faster: {lost}."
    )


def threads(bench: Bench) -> str:
    public("frey.mat")
    rows = []
    for title, case in EXTRACTIONS.items():
        one, two = (bench.time("extract", *case, runs=3, threads=count) for count in (1, 2))
        ratio = one.median / two.median
        target = "aim met" if ratio >= 1.9 else verdict(ratio >= 1.6)
        cells = [duration(one), duration(two), *proof(two), f"{ratio:.2f}×"]
        rows.append([f"{case[1]} of {title}", *cells, target if one.median > 1 else "too short"])
    header = ["Extraction", "One thread", "Two threads", "Certified", "Median gap", "Faster by"]
    return table([*header, "Target"], rows)


def command(bench: Bench) -> str:
    ours = bench.command("extract", public("frey.mat"), "--theta", 0.2, "-k", 1, runs=15)
    svd, (feature,) = _svd(bench), ours.facts["features"]
    allowed = 6 * 8 * ours.facts["shape"][0] * ours.facts["shape"][1] + 50e6
    met = (
        ours.median < svd.median and ours.peak_bytes <= allowed and feature["status"] == "certified"
    )
    header = ["Command", "Status", "One thin SVD", "Faster by", "Peak memory", "Allowed", "Target"]
    cells = [
        duration(ours),
        feature["status"],
        duration(svd),
        f"{figure(svd.median / ours.median)}×",
    ]
    return table(header, [[*cells, size(ours.peak_bytes), size(allowed), verdict(met)]])
