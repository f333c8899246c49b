"""A contrast from the command: its files, its scores, its demo, and the manual's examples."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from command_support import ROOT, parsed, refused, saved, succeeded
from planting import PROGRAMMES, counts

STORED = ROOT / "crates/laros-result/tests/format-2"


def scores(process):
    return pd.read_csv(io.StringIO(succeeded(process).stdout)).iloc[:, 2:].to_numpy()


def from_the_manual():
    names = {}
    text = (ROOT / "docs/solving.md").read_text()
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    return names


def test_a_contrast_is_format_2_and_apply_gives_it_back(laros_cli, tmp_path):
    path, out = saved(tmp_path, counts()), tmp_path / "out"
    result = parsed(laros_cli("extract", path, "--contrast", "-k", 2, "--json", "--out", out))
    assert (result["format"], parsed(laros_cli("extract", path, "--json"))["format"]) == (2, 1)
    assert [f["columns"] for f in result["features"]] == [list(cells) for _, cells in PROGRAMMES]
    stored = np.transpose([feature["scores"] for feature in result["features"]])
    np.testing.assert_allclose(pd.read_csv(out / "scores.csv").iloc[:, 2:], stored)
    np.testing.assert_allclose(scores(laros_cli("apply", out, path)), stored, atol=1e-8)
    applied = parsed(laros_cli("apply", out, path, "--json"))
    significances = scores(laros_cli("apply", out, path, "--scores", "significance")).T
    for old, new, v in zip(result["features"], applied["features"], significances, strict=True):
        assert old["columns"] == new["columns"] == np.flatnonzero(v).tolist()
        np.testing.assert_allclose(new["scores"], old["scores"], atol=1e-8)

    manual = (ROOT / "docs/results.md").read_text()
    keys = [*result, *result["settings"], *result["baseline"], *result["features"][0]]
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_projection_is_least_squares_for_plain_features_too(laros_cli, tmp_path):
    path, out = saved(tmp_path, counts()), tmp_path / "out"
    result = parsed(laros_cli("extract", path, "-k", 3, "--json", "--out", out))
    U = np.zeros((len(counts()), len(result["features"])))
    for k, feature in enumerate(result["features"]):
        U[feature["rows"], k] = feature["u"]
    projected = scores(laros_cli("apply", out, path, "--scores", "projection"))
    np.testing.assert_allclose(projected, np.linalg.lstsq(U, counts())[0].T, atol=1e-8)
    assert "scores" not in parsed(laros_cli("apply", out, path, "--json"))["features"][0]


def test_the_stored_sample_of_format_2_applies_and_draws(laros_cli, tmp_path):
    sample = STORED / "result.json", STORED / "table.csv"
    stored = [feature["scores"] for feature in json.loads(sample[0].read_text())["features"]]
    np.testing.assert_allclose(scores(laros_cli("apply", *sample)).T, stored, atol=1e-8)
    succeeded(laros_cli("report", *sample, "--out", tmp_path / "page.html"))
    other = saved(tmp_path, pd.read_csv(sample[1], index_col=0) ** 2)
    refused(laros_cli("report", sample[0], other, "-o", tmp_path / "no.html"), 1, "other values")


@pytest.mark.parametrize("flag", ["--remove=zero", "--theta-grid=paper", "--negative=9"])
def test_a_flag_with_no_meaning_in_a_contrast_is_refused_by_name(laros_cli, flag):
    process = laros_cli("extract", STORED / "table.csv", "--contrast", flag)
    refused(process, 2, flag.partition("=")[0], "contrast")


@pytest.mark.parametrize("kind", ["counts", "signed", "missing", "lowered"])
def test_the_manuals_lines_of_numpy_check_the_certificate(laros_cli, tmp_path, kind):
    manual, A, proof = from_the_manual(), counts().to_numpy(float)[:40, :30], tmp_path / "proof.npz"
    A = np.log1p(A) - 1 if kind == "signed" else A
    A[3, 4] = np.nan if kind == "missing" else A[3, 4]
    A[:, 7] *= kind != "missing"
    flags = ["--contrast", "--theta", 0.1, "--json", "--certificate", proof]
    flags += ["--negative"] if kind == "lowered" else []
    answer = parsed(laros_cli("solve", saved(tmp_path, A), *flags))
    R = manual["residual"](A) * (-1 if kind == "lowered" else 1)
    bound = manual["proven_contrast_bound"](R, 0.1, proof)
    assert bound <= manual["objective"](R, 0.1, answer) <= bound * (1 + 2e-6)
    X = (np.transpose(answer["u"]) * answer["sigma"]) @ np.array(answer["v"])
    assert answer["format"] == 2 and X.min() >= -1e-9 * X.max()
    with pytest.raises(AssertionError):
        manual["proven_contrast_bound"](1.01 * R, 0.1, proof)


def test_the_manuals_small_table_means_what_the_manual_says(laros_cli, tmp_path):
    page = (ROOT / "docs/getting-started.md").read_text()
    (tmp_path / "tissues.csv").write_text(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1])
    command, *shown = re.search(r"\$ laros (.*?)```", page, re.DOTALL)[1].splitlines()
    process = succeeded(laros_cli(*command.split(), cwd=tmp_path, env={}))
    for line in process.stdout.splitlines():
        # The digits of a closed gap are rounding.
        assert re.sub(r"\S+e-\d+| ", "", line) in [re.sub(r"\S+e-\d+| ", "", s) for s in shown]
    members = pd.read_csv(tmp_path / "results/columns.csv").groupby("feature").label.agg(list)
    assert members.tolist() == [["s1", "s2", "s3"], ["s4", "s5", "s6"], ["s7", "s8", "s9", "s10"]]


def test_the_demo_of_cells_finds_each_programme_by_name(laros_cli, tmp_path):
    succeeded(laros_cli("demo", cwd=tmp_path))
    text = succeeded(laros_cli("demo", "cells", cwd=tmp_path)).stdout
    assert max(map(len, text.splitlines())) <= 80
    found = re.findall(r"^(\d)  (\w+).* (\d+) of the (\d+) cells, and (\d+)", text, re.MULTILINE)
    markers = {"monocytes": "LYZ", "B": "CD79A", "NK": "NKG7", "dividing": "MKI67"}
    assert sorted(name for _, name, *_ in found) == sorted(markers)
    rows = pd.read_csv(tmp_path / "laros-demo/rows.csv")
    for number, name, shared, planted, others in found:
        assert int(shared) / (int(planted) + int(others)) >= 0.95
        assert markers[name] in set(rows[rows.feature == int(number)].nlargest(12, "weight").label)
    again = laros_cli("extract", "laros-demo/cells.csv", "--contrast", "--json", cwd=tmp_path)
    stored = json.loads((tmp_path / "laros-demo/result.json").read_text())
    assert [f["columns"] for f in parsed(again)["features"]] == [
        f["columns"] for f in stored["features"]
    ]
