"""The methods that laros is compared with for accuracy, each as a way from a matrix to blocks.

Each is told how many blocks there are. A method that gives dense factors also needs a threshold,
so it returns one list of blocks for each of several, and is credited with the best of them.
"""

import contextlib
import io
import time
from collections.abc import Callable

import numpy as np
from sklearn.cluster import SpectralCoclustering
from sklearn.decomposition import NMF, SparsePCA

from .planted import Block, Floats

#: Shares of a factor's largest magnitude.
THRESHOLDS = np.arange(0.05, 0.9, 0.05)
#: ssvd begins no further layer of a matrix after this long.
SSVD_SECONDS = 40

Peer = Callable[[Floats, int], list[list[Block]]]


def thresholded(left: Floats, right: Floats) -> list[list[Block]]:
    """The blocks of the factors, one pair to a column, at each threshold."""

    def above(factor: Floats, share: float) -> np.typing.NDArray[np.int64]:
        return np.flatnonzero(np.abs(factor) > share * np.abs(factor).max())

    pairs = list(zip(left.T, right.T, strict=True))
    return [[(above(u, share), above(v, share)) for u, v in pairs] for share in THRESHOLDS]


def nmf(matrix: Floats, count: int) -> list[list[Block]]:
    """NMF needs a nonnegative matrix, so it gets both the positive part and the magnitudes."""
    choices = []
    for data in [matrix] if matrix.min() >= 0 else [np.maximum(matrix, 0), np.abs(matrix)]:
        model = NMF(count, random_state=0)
        choices += thresholded(model.fit_transform(data), model.components_.T)
    return choices


def sparse_pca(matrix: Floats, count: int) -> list[list[Block]]:
    model = SparsePCA(count, random_state=0)
    scores = model.fit_transform(matrix.T)
    return thresholded(model.components_.T, scores)


def coclustering(matrix: Floats, count: int) -> list[list[Block]]:
    """It assigns every line to a cluster, so it gets one more for those in no block."""
    choices = []
    for data in (np.maximum(matrix, 0), np.abs(matrix)):
        model = SpectralCoclustering(count + 1, random_state=0).fit(data + 1e-12)
        choices.append([model.get_indices(number) for number in range(count + 1)])
    return choices


def svd(matrix: Floats, count: int) -> list[list[Block]]:
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return thresholded(left[:, :count], right[:count].T)


def sparse_svd(matrix: Floats, count: int) -> list[list[Block]]:
    """The ssvd package finds one layer, which is subtracted before the next."""
    vars(np).setdefault("Inf", np.inf)  # The package predates NumPy 2.
    import ssvd

    blocks: list[Block] = []
    rest, deadline = matrix, time.monotonic() + SSVD_SECONDS
    while len(blocks) < count and time.monotonic() < deadline:
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                u, v, size, _ = ssvd.ssvd(rest)
        except ValueError:  # It fails when two of its thresholds tie. Earlier layers still count.
            break
        blocks.append((np.flatnonzero(u), np.flatnonzero(v)))
        rest = rest - size * np.outer(u, v)
    return [blocks]


PEERS: dict[str, Peer] = {
    "NMF": nmf,
    "SparsePCA": sparse_pca,
    "Coclustering": coclustering,
    "SVD": svd,
    "ssvd": sparse_svd,
}
