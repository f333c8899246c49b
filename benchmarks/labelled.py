"""The public sets with published classes, and how features are scored against those."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import laros
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .measure import public
from .page import table

#: Classes with fewer samples are not scored.
FEWEST = 5
#: Shares of a component's largest weight, from which NMF's best threshold is chosen.
THRESHOLDS = np.arange(0.05, 0.9, 0.05)


@dataclass
class Labelled:
    name: str
    #: Samples × variables, as it was measured.
    samples: Any
    classes: NDArray[Any]

    @classmethod
    def load(cls, name: str, folder: Path | None = None) -> "Labelled":
        stored = np.load((folder or public("labelled")) / f"{name}.npz")
        if "X" in stored:
            return cls(name, stored["X"].astype(float), stored["y"])
        parts = (stored["data"].astype(float), stored["indices"], stored["indptr"])
        return cls(name, sp.csr_array(parts, shape=tuple(stored["shape"])), stored["y"])

    @property
    def count(self) -> int:
        """The number of features to ask for."""
        return min(max(2 * len(set(self.classes)), 10), 20)

    def for_nmf(self) -> Any:
        """The samples as people prepare them for NMF."""
        from sklearn.feature_extraction.text import TfidfTransformer
        from sklearn.preprocessing import normalize

        samples, kind = self.samples, self.name.partition("_")[0]
        if samples.min() < 0:
            return np.hstack([np.maximum(samples, 0), np.maximum(-samples, 0)])
        if kind == "sc":
            return np.log1p(10_000 * normalize(samples, "l1"))
        if kind == "text":
            return TfidfTransformer().fit_transform(samples)
        return np.log2(samples / samples.min(axis=0)) if kind == "bulk" else samples

    def _scored(self) -> NDArray[Any]:
        labels, sizes = np.unique(self.classes, return_counts=True)
        scored: NDArray[Any] = labels[sizes >= FEWEST]
        return scored

    def f1(self, members: NDArray[np.bool_]) -> float:
        """The mean over classes of the best F1 with a feature. `members` is features × samples."""
        truths = self.classes == self._scored()[:, None]
        shared = truths.astype(float) @ members.T
        f1 = 2 * shared / (truths.sum(axis=1)[:, None] + members.sum(axis=1))
        return float(f1.max(axis=1, initial=0).mean())

    def accuracy(self, scores: NDArray[Any]) -> float:
        """A linear classifier's balanced accuracy in three folds. `scores` has a row a sample."""
        from sklearn.linear_model import LogisticRegression
        from sklearn.model_selection import StratifiedKFold, cross_val_score
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        kept = np.isin(self.classes, self._scored())
        model = make_pipeline(StandardScaler(), LogisticRegression(max_iter=300))
        options = {
            "cv": StratifiedKFold(3, shuffle=True, random_state=0),
            "scoring": "balanced_accuracy",
        }
        return float(cross_val_score(model, scores[kept], self.classes[kept], **options).mean())


def names(folder: Path | None = None) -> list[str]:
    return sorted(path.stem for path in (folder or public("labelled")).glob("*.npz"))


def of_laros(data: Labelled, **settings: Any) -> tuple[float, float, list[str]]:
    """F1, accuracy, and each feature's status."""
    model = laros.LAROS(data.count, **settings)
    scores = model.fit_transform(data.samples)
    return data.f1(model.rows_), data.accuracy(scores), list(model.status_)


def of_nmf(data: Labelled) -> tuple[float, float, float]:
    """F1 by each sample's strongest component, accuracy, and F1 at the best threshold."""
    from sklearn.decomposition import NMF

    model = NMF(data.count, random_state=0)
    weights = model.fit_transform(data.for_nmf())
    contributions = weights * np.linalg.norm(model.components_, axis=1)
    strongest = contributions.argmax(axis=1) == np.arange(data.count)[:, None]
    best = max(data.f1((weights > share * weights.max(axis=0)).T) for share in THRESHOLDS)
    return data.f1(strongest), data.accuracy(weights), best


def run() -> str:
    """A Markdown table, set by set."""

    def cells(figures: Any, digits: int) -> list[str]:
        f1, accuracy, nmf_f1, nmf_accuracy, best = (f"{x:.{digits}f}" for x in figures)
        return [f1, nmf_f1, best, accuracy, nmf_accuracy]

    rows, figures, statuses = [], [], []
    for data in map(Labelled.load, names()):
        f1, accuracy, own = of_laros(data, contrast=True)
        figures.append([f1, accuracy, *of_nmf(data)])
        statuses += own
        shape = "{:,} × {:,}".format(*data.samples.shape)
        certified = f"{own.count('certified')} of {len(own)}"
        rows.append([data.name, shape, *cells(figures[-1], 2), certified])
    certified = f"{statuses.count('certified')} of {len(statuses)}"
    rows.append(["**Mean**", "", *cells(np.mean(figures, axis=0), 3), certified])
    header = ["Set", "Samples × variables", "F1", "NMF's", "At its best threshold", "Accuracy"]
    return table([*header, "NMF's", "Certified"], rows)
