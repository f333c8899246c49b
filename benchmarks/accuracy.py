"""How well laros and its peers find known blocks, and known classes of tumours."""

import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from threadpoolctl import threadpool_limits

import laros

from .measure import public
from .page import table, verdict
from .peers import PEERS, Peer
from .planted import FAMILIES, Block, Floats, cell_jaccard, swimmer_parts

#: The rules were developed on seeds below 100.
SEEDS = range(1000, 1008)
#: How far below the best peer laros may be.
ALLOWANCE = 0.02
TUMOURS = ("golub", "khan", "alizadeh")
#: Features of each tumour set, of which each class takes the one that suits it best.
COMPONENTS = 10


def ours(matrix: Floats, count: int) -> list[list[Block]]:
    features = laros.extract(matrix, count, threads=1).features
    return [[(feature.rows, feature.columns) for feature in features]]


METHODS: dict[str, Peer] = {"laros": ours, **PEERS}


def best(matrix: Floats, count: int, score: Callable[[list[Block]], float]) -> list[float]:
    """Each method's score, at its best threshold."""
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore")
        return [max(map(score, method(matrix, count))) for method in METHODS.values()]


def load(name: str) -> Floats:
    return np.asarray(laros.read(public(name)).data, dtype=float)


def on_planted(family: str, seed: int) -> list[float]:
    matrix, blocks = FAMILIES[family].draw(seed)
    return best(matrix, len(blocks), partial(cell_jaccard, blocks))


def on_swimmer(name: str) -> list[float]:
    parts = swimmer_parts(load("swimmer.mat"))
    return best(load(name), len(parts), partial(cell_jaccard, parts))


def on_tumours(name: str) -> list[float]:
    classes = np.array(laros.read(public(f"{name}.txt")).column_labels)

    def mean_f1(blocks: list[Block]) -> float:
        def f1(label: str, members: Sequence[int]) -> float:
            shared = np.sum(classes[members] == label)
            return float(2 * shared / (len(members) + np.sum(classes == label)))

        members = [columns.tolist() for _, columns in blocks]
        matches = (
            max((f1(label, found) for found in members), default=0) for label in set(classes)
        )
        return sum(matches) / len(set(classes))

    return best(load(f"{name}.txt"), COMPONENTS, mean_f1)


def cells(scores: Sequence[float]) -> list[str]:
    top = round(max(scores), 3)
    return [f"**{score:.3f}**" if round(score, 3) == top else f"{score:.3f}" for score in scores]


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
    blocks = [
        [name, *cells(row), verdict(row[0] >= max(row) - ALLOWANCE)] for name, row in scores.items()
    ]
    return "\n\n".join(
        [
            table(["Cell Jaccard", *METHODS, f"Within {ALLOWANCE} of the best"], blocks),
            table(["Mean F1 of the classes", *METHODS], classes),
        ]
    )
