"""Time and memory on large sparse matrices, and the traffic on a cluster."""

import tempfile
from pathlib import Path

from .measure import Bench, Timing, Unavailable, public
from .page import duration, figure, proof, size, table


def _extraction(bench: Bench, *arguments: object) -> Timing:
    timing = bench.command("extract", *arguments, runs=3)
    for name, key in (("statuses", "status"), ("gaps", "gap")):
        timing.facts[name] = [feature[key] for feature in timing.facts["features"]]
    return timing


def sparse(bench: Bench) -> str:
    rows = []

    def add(work: str, timing: Timing, found: str) -> None:
        rows.append([work, duration(timing), *proof(timing), size(timing.peak_bytes), found])

    for flags in ([], ["--prepare", "tfidf"]):
        timing = _extraction(bench, public("classic.mat"), "--transpose", *flags)
        documents = [feature["columns"] for feature in timing.facts["features"]]
        counts = bench.call("matrices:purities", documents)
        share = sum(pure for pure, _ in counts) / sum(total for _, total in counts)
        work = f"Classic `{' '.join(['--transpose', *flags])}`"
        add(work, timing, f"purity {share:.0%}")

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide.npz")
        bench.call("matrices:save_wide", path)
        for flags in (["-k", "1"], []):
            timing = _extraction(bench, path, *flags)
            features = timing.facts["features"]
            supports = [{key: feature[key] for key in ("rows", "columns")} for feature in features]
            exact = len(features) == 1 and bench.call("matrices:is_wide_block", supports[0])
            found = (
                "the block exactly" if exact else f"{len(features)} features, not just the block"
            )
            work = " ".join(["200,000 × 36,000", *(["`-k 1`"] if flags else [])])
            add(work, timing, f"{found}; stop: `{timing.facts['stop']}`")
    header = ["Matrix", "Time", "Certified", "Median gap", "Peak memory", "Found"]
    return table(header, rows)


def growth(bench: Bench) -> str:
    rows = []
    for entries, runs in ((10**6, 5), (10**7, 3), (10**8, 1)):
        with tempfile.TemporaryDirectory() as folder:
            bench.call("matrices:save_counts", folder, entries)
            timing = bench.time("counts", folder, runs=runs, limit=150)
        if not timing.times:
            raise Unavailable(f"{entries:,} entries took {duration(timing)}")
        facts = timing.facts
        time = timing.median / entries * 1e9
        memory = (timing.peak_bytes - facts["baseline"]) / entries
        rows.append(
            [
                f"{entries:,}",
                "{:,} × {:,}".format(*facts["shape"]),
                "exactly" if facts["exact"] else "**not exactly**",
                duration(timing),
                *proof(timing),
                f"{figure(time)} ns, {figure(memory)} bytes",
                size(facts["stored"]),
                size(timing.peak_bytes),
            ]
        )
    header = ["Entries", "Shape", "Block found", "Time", "Certified", "Gap", "Per entry", "Stored"]
    return table([*header, "Peak memory"], rows)


def cells(bench: Bench) -> str:
    public("labelled")
    rows = []
    for count, runs in ((2600, 5), (26_000, 1), (260_000, 1)):
        with tempfile.TemporaryDirectory() as folder:
            bench.call("matrices:save_cells", folder, count)
            timing = bench.time("cells", folder, runs=runs, limit=300)
        if not timing.times:
            raise Unavailable(f"{count:,} cells took {duration(timing)}")
        entries = timing.facts["entries"]
        times = [duration(timing), f"{figure(timing.median / entries * 1e9)} ns"]
        sizes = [size(timing.facts["stored"]), size(timing.peak_bytes)]
        rows.append([f"{count:,}", f"{entries:,}", str(timing.facts["features"]), *times, *sizes])
    header = ["Cells", "Entries", "Features", "Time", "Per entry", "Stored", "Peak memory"]
    return table(header, rows)


def dask(bench: Bench) -> str:
    rows = []
    for contrast in (False, True):
        facts = bench.call("cluster:run", contrast, limit=150)
        count = max(1, len(facts["sizes"]))
        row = {
            "Flags": "`--contrast`" if contrast else "none",
            "Features": ", ".join(f"{height} × {width}" for height, width in facts["sizes"]),
            "Time": f"{figure(facts['seconds'])} s",
            "Round trips per feature": f"{facts['trips'] / count:.0f}",
            "Passes per feature": f"{facts['passes'] / count:.0f}",
            "To the client per feature": size(facts["received"] / count),
            "Client's peak memory": size(facts["peak"]),
        }
        rows.append(list(row.values()))
    return table(list(row), rows)
