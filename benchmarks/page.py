"""Figures as Markdown, and their places in the page."""

import math
import os
import statistics
from collections.abc import Iterable
from pathlib import Path

from .measure import Timing


def rewrite(page: Path, section: str, content: str) -> None:
    """Replaces what stands between `<!-- section -->` and `<!-- /section -->`."""
    opening, closing = f"<!-- {section} -->", f"<!-- /{section} -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise SystemExit(f"{page} has no {opening} followed by {closing}")
    draft = page.with_suffix(".draft")
    draft.write_text(
        f"{before}{opening}\n\n{content.strip()}\n\n{closing}{after}", encoding="utf-8"
    )
    os.replace(draft, page)


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def figure(value: float, digits: int = 3) -> str:
    """`value` to so many significant digits, without an exponent."""
    value = float(f"{value:.{digits}g}")
    places = digits - 1 - math.floor(math.log10(value)) if 0 < value < math.inf else 0
    return f"{value:,.{max(0, places)}f}"


def duration(timing: Timing) -> str:
    """The median, with the range of the runs."""
    unit, factor = ("ms", 1e3) if timing.median < 1 else ("s", 1)
    median = f"{figure(timing.median * factor)} {unit}"
    if len(timing.times) < 2:
        return f"{median} (one run)" if timing.times else f"over {median}"
    return f"{median} ({figure(min(timing.times) * factor)}–{figure(max(timing.times) * factor)})"


def size(count: float) -> str:
    return f"{figure(count / 1e9)} GB" if count >= 1e9 else f"{figure(count / 1e6)} MB"


def proof(timing: Timing) -> list[str]:
    """The share certified and the median gap, as two cells."""
    statuses, gaps = timing.facts.get("statuses"), timing.facts.get("gaps", [])
    if not statuses:
        return ["", ""]
    return [f"{statuses.count('certified')} of {len(statuses)}", f"{statistics.median(gaps):.0e}"]
