"""The command against reference optima and known parts of public data."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
from command_support import parsed

from benchmarks.planted import cell_jaccard, swimmer_parts


@pytest.fixture(scope="module")
def reference(data):
    lines = list(pd.read_csv(data / "reference.csv").itertuples())
    assert len(lines) == 20
    return lines


def test_extract_finds_the_best_rank_one_and_certifies_it_only_where_it_is_optimal(
    laros_cli, data, reference
):
    for line in reference:
        result = laros_cli("extract", data / line.file, "--theta", line.theta, "-k", 1, "--json")
        (feature,) = parsed(result)["features"]
        assert line.optimum_at_least <= feature["objective"] <= line.best_rank_one * (1 + 1e-6), (
            line
        )
        assert feature["lower_bound"] <= line.optimum_at_most, line
        assert (len(feature["rows"]), len(feature["columns"])) == (line.rows, line.columns), line
        expected = "certified" if line.optimum_is_rank_one == "yes" else "bounded"
        assert feature["status"] == expected, line


def test_solve_lands_inside_every_bracket(laros_cli, data, reference):
    for line in reference:
        answer = parsed(laros_cli("solve", data / line.file, "--theta", line.theta, "--json"))
        assert answer["status"] == "certified", line
        assert line.optimum_at_least <= answer["objective"] <= line.optimum_at_most * (1 + 1e-6), (
            line
        )
        assert answer["lower_bound"] <= line.optimum_at_most, line
        assert (answer["rank"] == 1) == (line.optimum_is_rank_one == "yes"), line


@pytest.mark.parametrize(("name", "least"), [("swimmer.mat", 1), ("noisy_swimmer.mat", 0.99)])
def test_the_defaults_find_the_parts_of_swimmer(laros_cli, data, name, least):
    clean = scipy.io.loadmat(data / "swimmer.mat")["Y"].reshape(1024, 256, order="F")
    parts = swimmer_parts(clean)
    features = parsed(laros_cli("extract", data / name, "-k", 17, "--json"))["features"]
    found = [(np.array(feature["rows"]), np.array(feature["columns"])) for feature in features]
    assert len(parts) == 17
    assert cell_jaccard(parts, found) >= least
