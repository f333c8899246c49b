"""What a run prints beside its numbers: the names of rows, and what to try next."""

import os

import laros
import numpy as np
import pytest
import scipy.sparse as sp
from command_support import hostile, planted, saved, succeeded


def printed(laros_cli, path, width):
    environment = {**os.environ, "COLUMNS": str(width)}
    return succeeded(laros_cli("extract", path, "-k", 2, env=environment)).stdout.splitlines()


@pytest.mark.parametrize("width", [80, 110, 150])
def test_the_heaviest_rows_are_named_as_far_as_the_terminal_goes(laros_cli, tmp_path, width):
    path = saved(tmp_path, planted())
    lines = printed(laros_cli, path, width)
    line = next(line for line in lines if "gene" in line)
    names = line[line.index("gene") :].split(", ")
    feature = laros.extract(path, 1).features[0]
    assert names == feature.row_labels[np.argsort(-feature.u)][: len(names)].tolist()
    assert max(map(len, lines)) <= width < len(line) + len(", gene00")


def test_names_stay_text_and_on_their_line(laros_cli, tmp_path):
    table = hostile().rename(
        index={"gene09": "two\nlines"} | {f"gene{k}": "基" * 200 + str(k) for k in range(20, 28)}
    )
    lines = printed(laros_cli, saved(tmp_path, table), 300)
    assert "two lines" in lines[1] and "[31mred" in lines[1] and "\x1b" not in lines[1]
    assert lines[2].endswith("基…") and len(lines[2]) + lines[2].count("基") <= 300
    assert "<img" not in laros.extract(table, 1)._repr_html_()


def test_rows_of_unequal_size_draw_the_suggestion_of_contrast(laros_cli, tmp_path):
    random = np.random.default_rng(0)
    counts = random.poisson(np.outer(random.lognormal(0, 2, 400), random.lognormal(0, 0.4, 80)))
    process = succeeded(laros_cli("extract", saved(tmp_path, counts)))
    assert process.stderr.count("--contrast") == 1
    assert "contrast=True" in repr(laros.extract(sp.csr_array(counts)))
    assert "contrast" not in repr(laros.extract(planted()))


@pytest.mark.parametrize(
    ("name", "suggested"),
    [("frey.mat", False), ("swimmer.mat", False), ("golub.txt", True), ("khan.txt", True)],
)
def test_contrast_is_suggested_for_tumours_and_not_for_images(laros_cli, data, name, suggested):
    assert ("--contrast" in succeeded(laros_cli("extract", data / name)).stderr) == suggested


def test_a_run_that_finds_nothing_says_what_to_try(laros_cli, tmp_path):
    noise = np.random.default_rng(0).normal(size=(60, 50))
    process = succeeded(laros_cli("extract", saved(tmp_path, noise)))
    assert process.stdout.startswith("No features.") and "--theta" in process.stderr
