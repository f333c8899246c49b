"""The small matrix that the tests of reading write in every format."""

import numpy as np
import pandas as pd

HEIGHT, WIDTH, COLUMNS = 6, 4, 10


def planted():
    """Two blocks in scattered noise, in numbers that every type holds exactly."""
    rng = np.random.default_rng(4)
    matrix = rng.integers(0, 4, (HEIGHT * WIDTH, COLUMNS)) // 2
    matrix[2:9, 1:5] += np.outer(rng.integers(15, 20, 7), rng.integers(4, 7, 4))
    matrix[13:18, 6:9] += np.outer(rng.integers(10, 15, 5), rng.integers(3, 5, 3))
    return matrix.astype(float)


A = planted()
GENES = [f"gène {i}" for i in range(len(A))]
SAMPLES = [f"S{j}" for j in range(COLUMNS)]
FRAME = pd.DataFrame(A, GENES, SAMPLES)
STACK = A.reshape(HEIGHT, WIDTH, COLUMNS, order="F")


def entries(table):
    """The values of a table that was read, as a dense array."""
    return table.data.toarray() if hasattr(table.data, "toarray") else table.data
