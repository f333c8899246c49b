"""How well laros and its peers find known blocks, and known classes of tumours."""

import math
import os
import signal
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import laros
import numpy as np
import scipy.io
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from .measure import public
from .page import table
from .peers import PEERS, Peer
from .planted import FAMILIES, Block, Floats, Lines, cell_jaccard, swimmer_parts

#: The rules were developed on seeds below 100.
SEEDS = range(1000, 1008)
TUMOURS = ("golub", "khan", "alizadeh")
#: Features of each tumour set, of which each class takes the one that suits it best.
COMPONENTS = 10
#: The most that one method may take on one matrix.
SECONDS = 300


def ours(matrix: Floats, count: int) -> list[list[Block]]:
    features = laros.extract(matrix, count, threads=1).features
    return [[(feature.rows, feature.columns) for feature in features]]


METHODS: dict[str, Peer] = {"laros": ours, **PEERS}


def best(matrix: Floats, count: int, score: Callable[[list[Block]], float]) -> list[float]:
    """Each method's score at its best threshold, or NaN if it runs out of time."""

    def give_up(*_: object) -> None:
        raise TimeoutError

    def attempt(method: Peer) -> float:
        signal.alarm(SECONDS)
        try:
            return max(map(score, method(matrix, count)))
        except TimeoutError:
            return math.nan
        finally:
            signal.alarm(0)

    signal.signal(signal.SIGALRM, give_up)
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore")
        return [attempt(method) for method in METHODS.values()]


def load(name: str) -> Floats:
    return np.asarray(laros.read(public(name)).data, dtype=float)


def on_planted(family: str, seed: int) -> list[float]:
    matrix, blocks = FAMILIES[family].draw(seed)
    return best(matrix, len(blocks), partial(cell_jaccard, blocks))


def on_swimmer(name: str) -> list[float]:
    parts = swimmer_parts(load("swimmer.mat"))
    return best(load(name), len(parts), partial(cell_jaccard, parts))


def class_f1(classes: NDArray[Any], blocks: list[Block]) -> float:
    """The mean over the classes of their F1 score with the block whose columns match them best."""

    def f1(label: Any, members: Lines) -> float:
        shared = np.sum(classes[members] == label)
        return float(2 * shared / (len(members) + np.sum(classes == label)))

    labels = np.unique(classes)
    matches = [max((f1(label, columns) for _, columns in blocks), default=0) for label in labels]
    return float(np.mean(matches))


def on_tumours(name: str) -> list[float]:
    classes = np.array(laros.read(public(f"{name}.txt")).column_labels)
    return best(load(f"{name}.txt"), COMPONENTS, partial(class_f1, classes))


def cells(scores: Sequence[float]) -> list[str]:
    top = f"{np.nanmax(scores):.3f}"
    marked = {top: f"**{top}**", "nan": f"over {SECONDS} s"}
    return [marked.get(text, text) for text in (f"{score:.3f}" for score in scores)]


def run() -> str:
    """Two Markdown tables."""
    workers = int(os.environ.get("OMP_NUM_THREADS", "2"))
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        swimmers = pool.map(on_swimmer, ["swimmer.mat", "noisy_swimmer.mat"])
        tumours = pool.map(on_tumours, TUMOURS)
        planted = {name: pool.map(partial(on_planted, name), SEEDS) for name in FAMILIES}
        scores = dict(zip(["Swimmer", "noisy Swimmer"], swimmers, strict=True))
        scores |= {name: np.mean(list(runs), axis=0).tolist() for name, runs in planted.items()}
        classes = [[name.title(), *cells(row)] for name, row in zip(TUMOURS, tumours, strict=True)]
    blocks = [[name, *cells(row)] for name, row in scores.items()]
    return "\n\n".join(
        [
            table(["Cell Jaccard", *METHODS], blocks),
            table(["Mean F1 of the classes", *METHODS], classes),
        ]
    )


def preparation() -> str:
    """A Markdown table of how each way of preparing a public set matches its classes."""
    trials: dict[str, Sequence[str]] = {
        "": [*TUMOURS, "classic"],
        "log": ["golub", "khan", "classic"],
        "center-rows": TUMOURS,
        "center-rows,positive": TUMOURS,
        "log,center-rows,positive": ["golub", "khan"],
        "center-rows,scale-rows": TUMOURS,
        "binary": ["classic"],
        "tfidf": ["classic"],
    }

    def trial(name: str, steps: str) -> str:
        if name == "classic":
            data = laros.read(public("classic.mat"), transpose=True)
            classes = scipy.io.loadmat(public("classic.mat"))["classid"].ravel()
        else:
            data = laros.read(public(f"{name}.txt"))
            classes = np.array(data.column_labels)
        features = laros.extract(data, prepare=steps.split(",") if steps else []).features
        blocks = [(feature.rows, feature.columns) for feature in features]
        counts = [np.unique(classes[columns], return_counts=True)[1] for _, columns in blocks]
        purity = np.mean([count.max() / count.sum() for count in counts])
        return f"{class_f1(classes, blocks):.2f}, {purity:.2f}"

    names = trials[""]
    rows = (
        [f"`{steps}`" if steps else "none", *(trial(n, steps) if n in sets else "" for n in names)]
        for steps, sets in trials.items()
    )
    return table(["Steps", *(name.title() for name in names)], rows)
