"""Tables with one entry on each line, and the other sparse kinds of text."""

import laros
import numpy as np
import pandas as pd
import pytest

RNG = np.random.default_rng(0)
A = RNG.integers(1, 6, (30, 12)) * (RNG.uniform(size=(30, 12)) < 0.6)
ROWS, COLUMNS = np.nonzero(A)
NUMBERS = pd.DataFrame({"a": ROWS + 1, "b": COLUMNS + 1, "c": A[ROWS, COLUMNS]})
STAMPED = NUMBERS.assign(d=RNG.integers(10**9, 2 * 10**9, len(NUMBERS)))
TIDY = pd.DataFrame(
    {"gene": [f"g{i:02}" for i in ROWS], "sample": [f"s{j:02}" for j in COLUMNS], "n": NUMBERS.c}
)


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        (tmp_path / "docword.x.txt").write_text(text)
        return laros.read(tmp_path / "docword.x.txt", **options)

    return run


def in_order(table):
    frame = table.to_frame().rename(index=lambda it: it.zfill(3), columns=lambda it: it.zfill(3))
    return frame.sort_index().sort_index(axis=1).to_numpy()


TEXTS = {
    "tidy": TIDY.to_csv(index=False),
    "with an index": TIDY.to_csv(),
    "value first": TIDY[["n", "gene", "sample"]].to_csv(index=False, sep=";"),
    "no header": TIDY.to_csv(index=False, header=False, sep=" "),
    "a spare column": TIDY.assign(kind=np.where(COLUMNS < 6, "x", "y")).to_csv(index=False),
    "title and remark": f"Our counts\n\n{TIDY.to_csv(index=False)}\nSource: our lab\n",
    "units and a total": TIDY.to_csv(index=False).replace("\n", "\n-,-,reads\n", 1) + "Total,,9",
    "ratings": STAMPED.to_csv(index=False, header=["user_id", "item_id", "stars", "when"]),
    "colons": STAMPED.to_csv(index=False, header=False).replace(",", "::"),
    "shuffled numbers": STAMPED.sample(frac=1, random_state=0).to_csv(index=False, sep="\t"),
    "lines to count": TIDY.loc[TIDY.index.repeat(TIDY.n), ["gene", "sample"]].to_csv(index=False),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_a_table_that_looks_long_is_read_so(kind, read):
    table = read(TEXTS[kind])
    np.testing.assert_array_equal(in_order(table), A)
    assert "sparse" in table.description and "long=" in table.notes[0]
    np.testing.assert_array_equal(in_order(read(TEXTS[kind], long=True)), A)


def test_the_columns_can_be_named(read):
    text = TIDY.assign(tpm=TIDY.n / 2).to_csv(index=False)
    with pytest.raises(ValueError, match='long="gene,sample,n"'):
        read(text)
    with pytest.raises(ValueError, match='long="gene,sample,area"'):
        read(text.replace("n,tpm", "area,width"))
    np.testing.assert_array_equal(in_order(read(text, long=("sample", "gene", "tpm"))), A.T / 2)
    np.testing.assert_array_equal(in_order(read(text, long="1,2")), A > 0)
    with pytest.raises(ValueError, match='no column "cell"'):
        read(text, long="gene,cell")
    assert read(text, as_is=True).shape == (len(TIDY), 2)


def test_repeated_pairs_are_added_with_a_note(read):
    table = read("g,s,n\nx,a,1\ny,b,0.1\nx,a,2\ny,a,NA\n", long=True)
    np.testing.assert_array_equal(table.data.toarray(), [[3, 0], [np.nan, 0.1]])
    assert table.notes == ["1 line repeated a row and column; the values were added"]


def test_names_that_differ_in_one_letter_stay_apart_at_any_length(read):
    names = ["x" * length + end for length in range(40) for end in "ab"]
    table = read("g,s\n" + "".join(f"{name},c\n" for name in 2 * names), long=True)
    assert (list(table.row_labels), set(table.data.data)) == (names, {2})


def test_a_very_wide_table_is_soon_found_not_to_be_long(read):
    # Looking up each column in each line would take hours.
    line = ",".join(["1.5"] * 300_000) + "\n"
    with pytest.raises(ValueError, match="not clear which columns"):
        read(line * 9, long=True)


def test_a_bad_line_is_named(read):
    lines = TEXTS["tidy"].splitlines()
    for bad, words in [("g01,s99,oops", 'line 9, column "n": "oops"'), ("g01,s99", "line 9: ")]:
        with pytest.raises(ValueError, match=words):
            read("\n".join([*lines[:8], bad, *lines[8:]]))


def test_a_large_table_is_the_same_at_any_number_of_threads(read, monkeypatch):
    lines = np.arange(200_000)
    frame = pd.DataFrame({"gene": lines % 997, "cell": lines // 997, "count": lines / 10})
    frame["gene"] = 'a "b"\n' + frame["gene"].astype(str)
    tables = []
    for threads in "13":
        monkeypatch.setenv("RAYON_NUM_THREADS", threads)
        tables.append(read(frame.to_csv(index=False)).to_frame())
    pd.testing.assert_frame_equal(*tables)
    assert tables[0].loc['a "b" 5', "200"] == (200 * 997 + 5) / 10


def test_a_long_frame_is_pivoted_in_memory_and_from_parquet(tmp_path):
    np.testing.assert_array_equal(in_order(laros.Table(TIDY, long=True)), A)
    assert laros.Table(TIDY, long=True, drop_rows="g0*", transpose=True).shape == (12, 20)
    TIDY.to_parquet(tmp_path / "tidy.parquet")
    np.testing.assert_array_equal(in_order(laros.read(tmp_path / "tidy.parquet")), A)


def test_a_bag_of_words_has_its_terms_as_rows(read, tmp_path):
    text = f"30\n12\n{len(NUMBERS)}\n" + NUMBERS.to_csv(index=False, header=False, sep=" ")
    (tmp_path / "vocab.x.txt").write_text("\n".join("abcdefghijkl"))
    table = read(text)
    np.testing.assert_array_equal(table.data.toarray(), A.T)
    assert "".join(table.row_labels) == "abcdefghijkl"
    for bad, words in [(text[:-20], "truncated"), ("2\n2\n1\n3 1 1\n", "line 4")]:
        with pytest.raises(ValueError, match=words):
            read(bad)
    with pytest.raises(ValueError, match="would need|too large"):
        read("4000000000\n4000000000\n1\n1 1 1\n")


@pytest.mark.parametrize("first", [0, 1])
def test_svmlight_has_its_samples_as_columns_with_their_classes(first, read):
    table = read(f"# made by hand\n+1 qid:7 {first}:2 {first + 2}:0.5 # x\n-1\n1 {first + 1}:3\n")
    assert table.data.toarray().tolist() == [[2, 0, 0], [0, 0, 3], [0.5, 0, 0]]
    assert list(table.column_annotations["class"]) == ["1", "-1", "1"]
