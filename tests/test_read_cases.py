"""One table of counts as other programs write it. The files lie beside the public data."""

import laros
import numpy as np
import pandas as pd
import pytest

NAMED = """htseq.tsv star.tsv total_first.csv label_row.csv cluster.cdt featurecounts.txt deseq2.csv
mothur.count_table r_saved_twice.csv proteinGroups.txt long.tsv""".split()  # noqa: SIM905
RENAMED = [
    "mzmine.csv",
    "spectra.csv",
    "ratings.csv",
    "ratings.dat",
    "mutations.csv",
    "merged.xlsx",
]
TURNED = ["mothur.shared", "docword.txt", "data.svm"]


@pytest.fixture
def cases(data):
    if not (folder := data.parent / "cases").is_dir():
        pytest.skip("there is no folder of cases beside LAROS_DATA")
    return folder


@pytest.mark.parametrize("name", NAMED + RENAMED + TURNED)
def test_each_layout_gives_the_clean_table(name, cases, laros_cli):
    clean = pd.read_csv(cases / "clean.csv", index_col=0)
    found = laros.read(cases / name, transpose=name in TURNED).to_frame()
    np.testing.assert_array_equal(found, clean)
    assert found.index.is_unique and found.columns.is_unique
    if name in NAMED:
        assert (list(found.index), list(found.columns)) == (list(clean.index), list(clean.columns))
    shape = "6 rows × 24 columns" if name in TURNED else "24 rows × 6 columns"
    assert shape in laros_cli("extract", cases / name, "-k", 1).stderr
