"""Column data and sets of rows, as people save them."""

import gzip

import anndata
import cohort
import laros
import numpy as np
import pandas as pd
import polars as pl
import pytest

COUNTS, SAMPLES, SETS = cohort.counts(), cohort.samples(), cohort.sets()
PAIRS = pd.DataFrame([(k, gene) for k in SETS for gene in SETS[k]], columns=["term", "gene"])
CELLS = anndata.AnnData(COUNTS.T.to_numpy("f4"), SAMPLES, pd.DataFrame(index=COUNTS.index))


@pytest.fixture(scope="module")
def result():
    return laros.extract(COUNTS, 3, contrast=True)


def assert_same_tests(ours, theirs, table="associations"):
    pd.testing.assert_frame_equal(ours.to_frame(table), theirs.to_frame(table))


SHEETS = {
    "plain.csv": SAMPLES.to_csv,
    "book.xlsx": SAMPLES.to_excel,
    "frame.parquet": SAMPLES.to_parquet,
    "cells.h5ad": lambda path: CELLS.copy().write(path),
    "packed.tsv.gz": lambda path: SAMPLES.to_csv(path, sep="\t", na_rep="NA"),
    "german.csv": lambda path: SAMPLES.to_csv(path, sep=";", decimal=",", encoding="utf-16"),
    "r.txt": lambda path: SAMPLES.to_csv(path, sep=" ", index_label=False, quoting=2, na_rep="NA"),
    "reversed.csv": SAMPLES[::-1].to_csv,
    "repeated.csv": pd.concat([SAMPLES, SAMPLES[:9]]).to_csv,
    "extra.csv": pd.concat([SAMPLES[:50].add_prefix("other", axis=0), SAMPLES]).to_csv,
    "ids_last.csv": lambda path: SAMPLES.assign(id=SAMPLES.index).to_csv(path, index=False),
    "numbered.csv": SAMPLES.reset_index().to_csv,
    "across.csv": SAMPLES.T.to_csv,
    "across.xlsx": SAMPLES.T.to_excel,
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet_in_any_form_gives_the_same_tests(result, tmp_path, name):
    SHEETS[name](tmp_path / name)
    assert_same_tests(
        result.explain(column_data=tmp_path / name), result.explain(column_data=SAMPLES)
    )


@pytest.mark.parametrize(
    "sheet",
    [
        SAMPLES.reset_index()[::-1],
        SAMPLES.T,
        SAMPLES.astype({"type": "category", "cluster": "category", "age": "Float64"}),
        pl.from_pandas(SAMPLES.reset_index()),
        {name: SAMPLES[name].tolist() for name in ["type", "cluster", "plate", "age"]},
    ],
)
def test_a_frame_of_any_kind_gives_the_same_tests(result, sheet):
    assert_same_tests(result.explain(column_data=sheet), result.explain(column_data=SAMPLES))


def test_a_sheet_without_a_header_loses_no_line(result, tmp_path):
    SAMPLES[["type"]].to_csv(tmp_path / "bare.csv", header=False)
    named = SAMPLES[["type"]].set_axis(["column 2"], axis=1)
    assert_same_tests(
        result.explain(column_data=tmp_path / "bare.csv"), result.explain(column_data=named)
    )


@pytest.mark.parametrize(
    ("rewrite", "cause"),
    [
        (lambda name: name[:-2], 'this table has "0c"; it seems that one side has a suffix'),
        (lambda name: "X" + name.replace("-", "."), 'has "X0c.1"; it seems that R has put an X'),
        (str.upper, "letter case"),
        (lambda name: f"G{name[:-3]}", "describes the rows, so use transpose=True"),
    ],
)
def test_labels_that_do_not_match_stop_with_an_example_and_the_cause(result, rewrite, cause):
    with pytest.raises(ValueError, match=r'only 0 of the 180 columns .* has "0c-1"') as error:
        result.explain(column_data=SAMPLES.rename(index=rewrite))
    assert cause in str(error.value)


def test_columns_without_a_line_are_counted_and_left_out(result):
    with pytest.warns(UserWarning, match='170 of the 180 .* no line for 10, such as "0c-1"'):
        explained = result.explain(column_data=SAMPLES[10:])
    b_cells = next(f for f in explained.features if cohort.kind_of(f) == "B")
    assert next(test for test in b_cells.associations if test.get("value") == "B")["overlap"] == 30


def test_slips_of_the_pen_are_pointed_out(result):
    sheet = SAMPLES.astype({"age": object})
    sheet.loc["1c-1", ["type", "age"]] = "b", "about 40"
    with pytest.warns(UserWarning, match='"type" has both "B" and "b", "age" is .* "about 40"'):
        result.explain(column_data=sheet)


def test_an_id_whose_lines_disagree_is_refused(result):
    with pytest.raises(ValueError, match='"0c-1" repeats, and its lines differ in "type"'):
        result.explain(column_data=pd.concat([SAMPLES, SAMPLES[:1].assign(type="T")]))


def test_columns_without_labels_go_by_their_numbers_or_by_position(result):
    bare = laros.extract(COUNTS.to_numpy(), 3, contrast=True)
    numbered = SAMPLES.reset_index(drop=True)
    for sheet in numbered, numbered[::-1], SAMPLES:
        assert_same_tests(bare.explain(column_data=sheet), result.explain(column_data=SAMPLES))
    with pytest.raises(ValueError, match="179 lines .* 180 columns without labels"):
        bare.explain(column_data=SAMPLES[1:])


def test_what_the_input_holds_is_used_without_a_keyword(result, tmp_path):
    cells = CELLS.copy()
    cells.obs["donor"] = pd.Categorical(100 + 3 * (np.arange(180) % 30))
    cells.write(tmp_path / "cells.h5ad")
    for data in cells, tmp_path / "cells.h5ad":
        found = laros.extract(data, 3, contrast=True)
        tests = found.to_frame("associations")
        assert tests.value[tests.annotation == "donor"].nunique() == 30
        assert "type: NK 100%" in repr(found)
    repeating = laros.extract(COUNTS.set_axis(SAMPLES.type, axis=1), 3, contrast=True)
    assert "label: NK 100%" in repr(repeating)


def spreadsheet_of_gmt(path):
    pd.DataFrame([[name, "na", *genes] for name, genes in SETS.items()]).to_csv(
        path, sep=";", header=False, index=False
    )


SET_FILES = {
    "sets.gmt": lambda path: path.write_text(cohort.gmt(SETS)),
    "windows.gmt": lambda path: path.write_text(cohort.gmt(SETS), "utf-8-sig", newline="\r\n"),
    "enrichr.txt": lambda path: path.write_text(
        cohort.gmt(SETS).replace("\tna\t", "\t\t").replace("\n", "\t\n")
    ),
    "quote.gmt": lambda path: path.write_text(cohort.gmt(SETS).replace("\tna", '\t"5 prime', 1)),
    "sets.gmt.gz": lambda path: path.write_bytes(gzip.compress(cohort.gmt(SETS).encode())),
    "saved.csv": spreadsheet_of_gmt,
    "pairs.csv": lambda path: PAIRS.to_csv(path, index=False),
    "pairs.tsv": lambda path: PAIRS.to_csv(path, sep="\t", index=False, header=False),
    "swapped.csv": lambda path: PAIRS[["gene", "term"]].to_csv(path, index=False),
    "pairs.xlsx": lambda path: PAIRS.to_excel(path, index=False),
}


@pytest.mark.parametrize("name", SET_FILES)
def test_sets_in_any_form_give_the_same_tests(result, tmp_path, name):
    SET_FILES[name](tmp_path / name)
    expected = result.explain(row_sets=SETS)
    assert_same_tests(result.explain(row_sets=tmp_path / name), expected, "enrichment")


def test_members_in_another_case_match_with_a_note(result):
    with pytest.warns(UserWarning, match="only if letter case is ignored"):
        mouse = result.explain(row_sets={k: [g.lower() for g in SETS[k]] for k in SETS})
    assert_same_tests(mouse, result.explain(row_sets=SETS), "enrichment")


def test_members_are_found_among_the_symbols_beside_the_ids(result):
    cells = CELLS.copy()
    cells.var = pd.DataFrame({"symbol": COUNTS.index}, [f"ENSG{i}" for i in range(300)])
    found = laros.extract(cells, 3, contrast=True, row_sets=SETS)
    assert_same_tests(found, result.explain(row_sets=SETS), "enrichment")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a\tna\tTP53\tMYC\n", 'the matrix has "G0", and the sets have "TP53"'),
        (PAIRS.assign(source="x").to_csv(index=False), "more than two columns"),
        ("a,b,c\nG1,G2,G3\nG4,G5,G6\nG7,G8,G9\n", "a column for each set"),
        ("G1\nG2\nG3\n", "there is no set in it"),
    ],
)
def test_a_file_that_gives_no_sets_names_the_cause(result, tmp_path, text, cause):
    (tmp_path / "sets.txt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        result.explain(row_sets=tmp_path / "sets.txt")
