"""Matrices with known blocks, and the measure of how well a method finds them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

Floats = NDArray[np.float64]
Lines = NDArray[np.int64]
Block = tuple[Lines, Lines]

SHAPE = (300, 150)
SIZES = ((40, 25), (30, 20), (22, 16))


@dataclass(frozen=True)
class Family:
    """Three blocks of unequal sizes, at random places in a 300 × 150 matrix."""

    #: The height of a block: in standard deviations of the noise, or in counts for Poisson noise.
    strength: float = 2.0
    #: Whether each row and column of a block has a random sign.
    signed: bool = False
    #: Whether the weights of its rows and columns vary, from 0.6 to 1.4.
    graded: bool = False
    #: The share of its rows, and of its columns, that a block has in common with the one before.
    overlap: tuple[float, float] = (0.0, 0.0)
    background: float = 0.0
    #: "gaussian", "poisson", or "unequal": a standard deviation for each column, from 0.5 to 2.
    noise: str = "gaussian"

    def draw(self, seed: int) -> tuple[Floats, list[Block]]:
        """A matrix and its blocks."""
        random = np.random.default_rng(seed)
        rows, columns = (self._lines(random, side) for side in (0, 1))
        blocks = list(zip(rows, columns, strict=True))
        mean = np.full(SHAPE, float(self.background))
        for block in blocks:
            u, v = (self._weights(random, len(lines)) for lines in block)
            mean[np.ix_(*block)] += self.strength * np.outer(u, v)
        if self.noise == "poisson":
            return random.poisson(mean).astype(float), blocks
        spread = 2 ** random.uniform(-1, 1, SHAPE[1]) if self.noise == "unequal" else 1.0
        return mean + spread * random.normal(size=SHAPE), blocks

    def _lines(self, random: np.random.Generator, side: int) -> list[Lines]:
        order, start, chosen = random.permutation(SHAPE[side]), 0, []
        for number, size in enumerate(size[side] for size in SIZES):
            start -= round(self.overlap[side] * size) if number else 0
            chosen.append(np.sort(order[start : start + size]))
            start += size
        return chosen

    def _weights(self, random: np.random.Generator, count: int) -> Floats:
        signs = random.choice([-1.0, 1.0], count) if self.signed else np.ones(count)
        return signs * random.uniform(0.6, 1.4, count) if self.graded else signs


FAMILIES = {
    "strong": Family(strength=3),
    "faint": Family(strength=1),
    "strong, signed": Family(strength=3, signed=True),
    "faint, signed": Family(strength=1, signed=True),
    "graded weights": Family(graded=True),
    "graded, signed": Family(graded=True, signed=True),
    "shared columns": Family(overlap=(0, 0.5)),
    "shared columns, signed": Family(overlap=(0, 0.5), signed=True),
    "overlapping cells": Family(overlap=(0.25, 0.25)),
    "background 1": Family(background=1),
    "background 5": Family(background=5),
    "Poisson, 0.2 + 2": Family(background=0.2, noise="poisson"),
    "Poisson, 2 + 3": Family(strength=3, background=2, noise="poisson"),
    "unequal variance": Family(noise="unequal"),
    "unequal variance, signed": Family(noise="unequal", signed=True),
}


def cell_jaccard(truth: Sequence[Block], found: Sequence[Block]) -> float:
    """The mean over the true blocks of their Jaccard index with the best one-to-one match."""
    index = np.zeros((len(truth), len(found)))
    for i, (rows, columns) in enumerate(truth):
        for j, (their_rows, their_columns) in enumerate(found):
            shared = np.isin(rows, their_rows).sum() * np.isin(columns, their_columns).sum()
            cells = len(rows) * len(columns) + len(their_rows) * len(their_columns)
            index[i, j] = shared / (cells - shared)
    return float(index[linear_sum_assignment(index, maximize=True)].sum() / len(truth))


def swimmer_parts(images: Floats) -> list[Block]:
    """The groups of pixels that are lit in the same images of the clean Swimmer matrix."""
    lit = images > images.min()
    patterns, group = np.unique(lit, axis=0, return_inverse=True)
    return [
        (np.flatnonzero(group == number), np.flatnonzero(pattern))
        for number, pattern in enumerate(patterns)
        if pattern.any()
    ]
