"""Finds the large, nearly rank-one blocks of a matrix, with a proof of how good they are.

`extract` finds features one after another, `solve` finds the optimum of the convex problem behind
them, and `LAROS` is `extract` as a scikit-learn estimator.

>>> import numpy as np, laros
>>> A = np.zeros((40, 30))
>>> A[2:6, :3] = 5
>>> feature = laros.extract(A).features[0]
>>> feature.rows, feature.columns, feature.status
(array([2, 3, 4, 5]), array([0, 1, 2]), 'certified')
"""

from typing import TYPE_CHECKING, Any

from ._core import VERSION
from ._extraction import Extraction
from ._features import Feature
from ._jobs import ConvergenceWarning, extract, load, solve
from ._solution import Certificate, Solution
from ._table import ImageShape, Table, read

__version__ = VERSION

# Without LAROS, so that `from laros import *` does not need scikit-learn.
__all__ = [
    "Certificate",
    "ConvergenceWarning",
    "Extraction",
    "Feature",
    "ImageShape",
    "Solution",
    "Table",
    "extract",
    "load",
    "read",
    "solve",
]

# Pickles then name `laros.Extraction`, which holds wherever the class moves within the package.
for _name in __all__:
    globals()[_name].__module__ = __name__

if TYPE_CHECKING:
    from ._estimator import LAROS as LAROS
else:

    def __getattr__(name: str) -> Any:
        if name != "LAROS":
            raise AttributeError(f"module 'laros' has no attribute {name!r}")
        from ._extras import require

        require("sklearn")
        from ._estimator import LAROS

        return LAROS
