"""Runs the benchmarks, and rewrites their sections of docs/benchmarks.md."""

import argparse
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from . import page, scale, speed
from .measure import ROOT, Bench, Unavailable


def reading(bench: Bench) -> str:
    bench.build()
    figures = bench.call("reading:run")
    rows = ([name, page.figure(value)] for name, value in figures.items())
    return page.table(["Figure", "Value"], rows)


def kernels(bench: Bench) -> str:
    return bench.cargo("bench", "--workspace", "--bench", "kernels")


SECTIONS: dict[str, Callable[[Bench], str]] = {
    "machine": lambda bench: bench.text("machine:describe", bench.threads),
    "labelled": lambda bench: bench.text("labelled:run"),
    "nmf": speed.nmf,
    "proofs": speed.proofs,
    "solves": speed.solves,
    "threads": speed.threads,
    "command": speed.command,
    "cells": scale.cells,
    "sparse": scale.sparse,
    "growth": scale.growth,
    "dask": scale.dask,
    "reading": reading,
    "kernels": kernels,
    "preparation": lambda bench: bench.text("accuracy:preparation"),
    "accuracy": lambda bench: str(bench.call("accuracy:run", limit=3600)),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument(
        "--threads",
        type=int,
        default=min(2, os.cpu_count() or 1),
        help="for laros and its peers alike",
    )
    parser.add_argument(
        "--page",
        type=Path,
        default=ROOT / "docs" / "benchmarks.md",
        help="the page to rewrite",
    )
    parser.add_argument(
        "--limit", type=float, help="the most seconds for any case, to try things out"
    )
    arguments = parser.parse_args()
    for name in set(arguments.sections) - SECTIONS.keys():
        parser.error(f"there is no section {name!r}; choose from {', '.join(SECTIONS)}")

    bench = Bench(arguments.threads, arguments.page.resolve(), arguments.limit)
    left = []
    for name in arguments.sections or SECTIONS:
        start = time.monotonic()
        try:
            content = SECTIONS[name](bench)
        except Unavailable as reason:
            left.append(name)
            print(f"{name} is left as it was: {reason}", file=sys.stderr)
            continue
        page.rewrite(bench.page, name, content)
        print(f"## {name} ({time.monotonic() - start:.0f} s)\n\n{content}\n", flush=True)
    return 1 if left else 0


if __name__ == "__main__":
    sys.exit(main())
