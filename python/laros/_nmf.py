"""What the keywords of scikit-learn's NMF mean to `LAROS`, which stands in its place."""

import warnings
from typing import Any

#: Keywords that would change NMF's model, with the values that leave it a plain sum of squares.
_MODEL = {"beta_loss": ("frobenius", 2), "alpha_W": (0,), "alpha_H": (0, "same")}
#: Ways to iterate towards the same model, as ours is.
_SOLVERS = ("cd", "mu")


def translated(keywords: dict[str, Any]) -> dict[str, Any]:
    """`keywords` with NMF's values turned into ours. Warns of those that ask for another model."""
    lost = [f"{name}={keywords[name]!r}" for name in _MODEL if keywords[name] not in _MODEL[name]]
    if lost:
        warnings.warn(
            f"LAROS ignores {', '.join(lost)}: it fits by least squares, and theta sets how sparse "
            "its components are. For counts, try contrast=True.",
            stacklevel=3,
        )
    if keywords["tol"] == 0:
        raise ValueError(
            "tol is the largest gap that counts as certified, and must be above 0. Leave it out: "
            "LAROS has no iterations for it to prolong."
        )
    return keywords | ({"solver": "auto"} if keywords["solver"] in _SOLVERS else {})
