"""Counts with three programmes, and what a user would know of their cells and genes."""

import numpy as np
import pandas as pd

GENES, CELLS = 300, 180
TYPES = {"B": range(0, 40), "NK": range(40, 75), "mono": range(75, 105)}
MARKERS = {"B": range(0, 20), "NK": range(20, 38), "mono": range(38, 54)}


def samples():
    """A line for each cell. Only `type` and `cluster` have to do with the programmes."""
    random = np.random.default_rng(1)
    kinds = [next((k for k, cells in TYPES.items() if j in cells), "T") for j in range(CELLS)]
    return pd.DataFrame(
        {
            "type": kinds,
            "cluster": pd.factorize(np.array(kinds))[0],
            "plate": [f"p{j % 3}" for j in range(CELLS)],
            "age": np.where(np.arange(CELLS) % 11, random.uniform(20, 80, CELLS).round(1), np.nan),
            "barcode": [f"AC{j}GT" for j in range(CELLS)],
            "species": "human",
        },
        pd.Index([f"{j}c-1" for j in range(CELLS)], name="cell"),
    )


def counts(batch_effect=0.0, seed=0):
    """Genes × cells. Each plate multiplies every gene by its own log-normal factor."""
    random = np.random.default_rng(seed)
    levels = np.r_[np.full(60, 2), random.lognormal(1.5, 1, GENES - 60)]
    means = np.outer(levels, random.uniform(1, 2, CELLS))
    means *= random.lognormal(0, batch_effect, (GENES, 3))[:, np.arange(CELLS) % 3]
    for kind, cells in TYPES.items():
        means[np.ix_(MARKERS[kind], cells)] *= 8
    return pd.DataFrame(random.poisson(means), [f"G{i}" for i in range(GENES)], samples().index)


def sets():
    """Each programme's markers with some strangers, and sets that are drawn at random."""
    random = np.random.default_rng(2)
    drawn = {f"drawn {k}": random.choice(GENES, 25, replace=False) for k in range(20)}
    own = {f"{kind} markers": [*genes, 200, 201, 9999] for kind, genes in MARKERS.items()}
    return {name: [f"G{i}" for i in genes] for name, genes in (drawn | own).items()}


def gmt(named):
    return "".join("\t".join([name, "na", *members]) + "\n" for name, members in named.items())


def jaccard(found, planted):
    return len(set(found) & set(planted)) / len(set(found) | set(planted))


def kind_of(feature):
    """The programme that shares most rows with `feature`."""
    return max(MARKERS, key=lambda kind: jaccard(feature.rows, MARKERS[kind]))
