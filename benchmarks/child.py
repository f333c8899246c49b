"""Runs one function of this package, and prints lines of JSON for `measure` to read.

The argument is `[function, arguments, runs]`. Without `runs`, the line is the function's value.
With it, the function is a case: there is a line when its inputs are ready, and one for each run.
"""

import contextlib
import importlib
import json
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any


def timed(
    case: tuple[Callable[[], Any], Callable[[Any], dict[str, Any]]], runs: int
) -> Iterator[Any]:
    work, judge = case
    yield {"began": time.time()}
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        seconds = time.perf_counter() - start
        yield {"seconds": seconds, **judge(result)}
        del result


def main() -> None:
    target, arguments, runs = json.loads(sys.argv[1])
    module, name = target.split(":")
    report = sys.stdout
    with contextlib.redirect_stdout(sys.stderr):
        value = getattr(importlib.import_module(f"benchmarks.{module}"), name)(*arguments)
        for line in [value] if runs is None else timed(value, runs):
            print(json.dumps(line), file=report, flush=True)


if __name__ == "__main__":
    main()
