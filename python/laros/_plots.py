"""Results drawn with Matplotlib, a panel for each feature."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._extras import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._features import Feature, Features
    from ._result import Result

#: Rows named in a panel, and the most characters of each name: what stays legible.
NAMED_ROWS, NAME_LENGTH = 12, 24
#: Blue and orange, which all common kinds of colour vision tell apart.
POSITIVE, NEGATIVE = "#0072b2", "#d55e00"


def of_extraction(result: Features, kind: str) -> Figure:
    if kind not in ("features", "scores", "curves"):
        raise ValueError(f"kind must be 'features', 'scores' or 'curves', not {kind!r}")
    if kind == "curves" and result.baseline is not None:
        raise ValueError("a contrast has no L-curves; plot 'features' or 'scores'")
    scores = result._stored_scores() if kind == "scores" else None
    figure, panels = _panels(len(result.features), kind == "features" and result.image is not None)
    for number, (feature, panel) in enumerate(zip(result.features, panels, strict=True), 1):
        panel.set_title(f"{number}: {len(feature.rows)} × {len(feature.columns)}", size="medium")
        if kind == "curves":
            _curve(panel, feature)
        elif scores is not None:
            _scores(panel, scores[:, number - 1], feature.columns)
        else:
            _weights(panel, result, feature.rows, feature.u)
    return figure


def of_solution(
    solution: Result, rows: NDArray[Any], sigmas: NDArray[Any], vectors: NDArray[Any]
) -> Figure:
    figure, panels = _panels(len(sigmas), solution.image is not None)
    for panel, sigma, u in zip(panels, sigmas, vectors, strict=True):
        panel.set_title(f"σ = {sigma:.3g}", size="medium")
        _weights(panel, solution, rows, u)
    return figure


def _panels(count: int, images: bool) -> tuple[Figure, list[Any]]:
    pyplot = require("matplotlib.pyplot")
    most, width, height = (5, 1.9, 2.1) if images else (4, 3.2, 2.7)
    down = max(1, math.ceil(count / most))
    across = max(1, math.ceil(count / down))
    figure = pyplot.figure(figsize=(across * width, down * height), layout="constrained")
    if count == 0:
        figure.text(0.5, 0.5, "No features", ha="center")
    if "inline" in pyplot.get_backend():
        pyplot.close(figure)  # A notebook shows the returned figure, and would show it twice.
    return figure, [figure.add_subplot(down, across, k + 1) for k in range(count)]


def _weights(panel: Any, result: Result, rows: NDArray[Any], u: NDArray[Any]) -> None:
    if result.image is not None:
        pixels = np.full(result.shape[0], np.nan)
        pixels[rows] = u
        height, width, order = result.image
        picture = pixels.reshape(height, width, order="C" if order == "rows" else "F")
        peak = np.abs(u).max()
        panel.imshow(picture, cmap="RdBu", vmin=-peak, vmax=peak, interpolation="nearest")
        panel.set(xticks=[], yticks=[], facecolor="0.9")
        return
    top = np.argsort(-np.abs(u), kind="stable")[:NAMED_ROWS]
    labels = rows[top] if result.row_labels is None else result.row_labels[rows[top]]
    names = [x if len(x) <= NAME_LENGTH else f"{x[: NAME_LENGTH - 1]}…" for x in map(str, labels)]
    panel.barh(range(len(top)), u[top], color=np.where(u[top] < 0, NEGATIVE, POSITIVE))
    panel.set_yticks(range(len(top)), names, size="small", parse_math=False)
    panel.set(ylim=(NAMED_ROWS - 0.4, -0.6), xlabel="weight")
    panel.spines[["top", "right"]].set_visible(False)


def _scores(panel: Any, scores: NDArray[Any], members: NDArray[Any]) -> None:
    order = np.argsort(-scores, kind="stable")
    inside = np.isin(order, members)
    for shown, colour, label in ((~inside, "0.6", "others"), (inside, POSITIVE, "members")):
        panel.plot(np.flatnonzero(shown), scores[order[shown]], ".", color=colour, label=label)
    panel.set(xlabel="columns, by score", ylabel="score")
    panel.legend(loc="upper right", frameon=False)
    panel.spines[["top", "right"]].set_visible(False)


def _curve(panel: Any, feature: Feature) -> None:
    curve = feature.curve
    panel.plot(curve.averaging, curve.largeness, ".-", color=POSITIVE)
    chosen = curve[np.abs(curve.theta - feature.theta).argmin()]
    label = f"θ = {feature.theta:.3g}"
    panel.plot(chosen.averaging, chosen.largeness, "o", color=NEGATIVE, label=label)
    panel.set(xlabel="averaging", ylabel="largeness")
    panel.legend(loc="lower right", frameon=False)
