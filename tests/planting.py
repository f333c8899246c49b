"""Matrices with known blocks, and comparisons of results, for the tests of the Python package."""

import numpy as np
import pandas as pd

BLOCKS = [(range(5, 20), range(3, 13)), (range(30, 42), range(20, 28))]
# In the order in which they are found: the larger one also follows the totals, which it raises.
PROGRAMMES = [(range(20, 32), range(40, 54)), (range(0, 15), range(0, 20))]


def planted(seed=0, shape=(60, 40)):
    """Whole numbers from 0 to 2, with the two blocks of `BLOCKS` well above them."""
    random = np.random.default_rng(seed)
    matrix = random.binomial(2, 0.15, shape).astype(float)
    for (rows, columns), level in zip(BLOCKS, (20, 12), strict=True):
        matrix[np.ix_(rows, columns)] += level
    return matrix


def counts():
    """Labelled counts of unequal depth, with the genes of `PROGRAMMES` raised in their cells."""
    random = np.random.default_rng(0)
    means = np.outer(np.r_[np.full(40, 2), random.lognormal(1.5, 1, 160)], random.uniform(1, 3, 80))
    for genes, cells in PROGRAMMES:
        means[np.ix_(genes, cells)] *= 10
    table = pd.DataFrame(random.poisson(means))
    return table.add_prefix("gene", axis=0).add_prefix("cell", axis=1)


def supports(result):
    return [(feature.rows.tolist(), feature.columns.tolist()) for feature in result.features]


def assert_planted(result):
    assert supports(result)[:2] == [(list(rows), list(columns)) for rows, columns in BLOCKS]


def assert_same_features(result, expected, rtol=1e-6):
    assert supports(result) == supports(expected)
    assert result.stop == expected.stop
    for ours, theirs in zip(result.features, expected.features, strict=True):
        np.testing.assert_allclose(
            np.outer(ours.u, ours.v), np.outer(theirs.u, theirs.v), rtol=rtol
        )
        # A θ that is chosen inherits single precision from the search.
        np.testing.assert_allclose(ours.theta, theirs.theta, rtol=1e-4)
        np.testing.assert_allclose(ours.objective, theirs.objective, rtol=1e-4)
