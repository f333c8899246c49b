"""Time and memory on large sparse matrices, and the traffic on a cluster."""

import tempfile
from pathlib import Path

from .measure import Bench, Timing, Unavailable, public
from .page import duration, figure, proof, size, table, verdict


def _extraction(bench: Bench, *arguments: object) -> Timing:
    timing = bench.command("extract", *arguments, runs=3)
    for name, key in (("statuses", "status"), ("gaps", "gap")):
        timing.facts[name] = [feature[key] for feature in timing.facts["features"]]
    return timing


def sparse(bench: Bench) -> str:
    rows = []

    def add(work: str, timing: Timing, allowed: float, found: str, right: bool) -> None:
        memory = [size(timing.peak_bytes), size(allowed)]
        met = verdict(right and timing.peak_bytes < allowed)
        rows.append([work, duration(timing), *proof(timing), *memory, found, met])

    for flags in ([], ["--prepare", "tfidf"]):
        timing = _extraction(bench, public("classic.mat"), "--transpose", *flags)
        documents = [feature["columns"] for feature in timing.facts["features"]]
        counts = bench.call("matrices:purities", documents)
        share = sum(pure for pure, _ in counts) / sum(total for _, total in counts)
        each = ", ".join(f"{pure}/{total}" for pure, total in counts)
        work = f"Classic `{' '.join(['--transpose', *flags])}`"
        add(work, timing, 300e6, f"purity {share:.0%}: {each}", len(counts) == 10)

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
            add(work, timing, 1e9, f"{found}; stop: `{timing.facts['stop']}`", exact)
    header = ["Matrix", "Time", "Certified", "Median gap", "Peak memory", "Allowed", "Found"]
    return table([*header, "Target"], rows)


def growth(bench: Bench) -> str:
    rows, times, memories = [], [], []
    for entries, runs in ((10**6, 5), (10**7, 3), (10**8, 1)):
        with tempfile.TemporaryDirectory() as folder:
            bench.call("matrices:save_counts", folder, entries)
            timing = bench.time("counts", folder, runs=runs, limit=150)
        if not timing.times:
            raise Unavailable(f"{entries:,} entries took {duration(timing)}")
        facts, allowed = timing.facts, 3 * timing.facts["stored"] + 200e6
        times.append(timing.median / entries * 1e9)
        memories.append((timing.peak_bytes - facts["baseline"]) / entries)
        rows.append(
            [
                f"{entries:,}",
                "{:,} × {:,}".format(*facts["shape"]),
                "exactly" if facts["exact"] else "**not exactly**",
                duration(timing),
                *proof(timing),
                f"{figure(times[-1])} ns, {figure(memories[-1])} bytes",
                size(facts["stored"]),
                size(timing.peak_bytes),
                f"{size(allowed)}: {verdict(timing.peak_bytes <= allowed)}",
            ]
        )
    header = ["Entries", "Shape", "Block found", "Time", "Certified", "Gap", "Per entry", "Stored"]
    time, memory = (max(values) / min(values) for values in (times, memories))
    return (
        f"{table([*header, 'Peak memory', 'Allowed'], rows)}\n\n"
        f"Time per entry varies by a factor of {time:.2f} ({verdict(time <= 2)}), "
        f"and memory per entry by {memory:.2f} ({verdict(memory <= 2)})."
    )


def dask(bench: Bench) -> str:
    facts = bench.call("cluster:run", limit=150)
    count = max(1, len(facts["sizes"]))
    cells = {
        "Matrix": "{:,} × {:,}, {}".format(*facts["shape"], size(facts["bytes"])),
        "Features": ", ".join(f"{rows} × {columns}" for rows, columns in facts["sizes"]),
        "Certified": f"{facts['statuses'].count('certified')} of {len(facts['sizes'])}",
        "Time": f"{figure(facts['seconds'])} s",
        "Round trips per feature": f"{facts['trips'] / count:.0f}",
        "Passes per feature": f"{facts['passes'] / count:.0f}",
        "To the client per feature": size(facts["received"] / count),
        "Client's peak memory": size(facts["peak"]),
    }
    return table(list(cells), [list(cells.values())])
