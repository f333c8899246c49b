"""Tables with lines that are not data: those that are left out, noted, or a reason to stop."""

import io

import laros
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

RNG = np.random.default_rng(0)
SAMPLES = ["wt_1", "wt_2", "wt_3", "ko_1", "ko_2", "ko_3"]
GENES = pd.Index([f"G{number}" for number in range(40)], name="gene")
COUNTS = pd.DataFrame(RNG.poisson(RNG.lognormal(4, 0.7, (40, 1)), (40, 6)), GENES, SAMPLES)
FRACTIONS = RNG.uniform(size=(40, 12)).round(4)


@pytest.fixture
def read(tmp_path):
    def run(table, **options):
        path = tmp_path / "table.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(), encoding="utf-8")
        return laros.read(path, **options)

    return run


def assert_counts(table, counts=COUNTS):
    np.testing.assert_array_equal(table.data, counts)
    assert list(table.column_labels) == list(counts.columns)


def beside(headings, counts=COUNTS):
    """The counts after columns of fractions with these headings."""
    extra = pd.DataFrame(FRACTIONS[:, : len(headings)], GENES, headings)
    return pd.concat([extra, counts], axis=1)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("place", [0, 3, 6])
@pytest.mark.parametrize(
    "summary", [COUNTS.sum(axis=1), COUNTS.mean(axis=1).round(1), COUNTS.mean(axis=1)]
)
def test_a_sum_or_mean_is_left_out_whatever_its_name_and_place(summary, place, turned, read):
    table = COUNTS.copy()
    table.insert(place, "kokku", summary)
    found = read(table.T, transpose=True) if turned else read(table)
    assert_counts(found)
    assert len(found.notes) == 1 and '"kokku"' in found.notes[0]


def test_subtotals_and_both_margins_are_left_out(read):
    table = COUNTS.assign(a=COUNTS.iloc[:, :3].sum(axis=1), b=COUNTS.iloc[:, 3:].mean(axis=1))
    table["c"] = COUNTS.sum(axis=1)
    table.loc["d"] = table.sum()
    assert_counts(read(table))
    assert read(table, as_is=True).shape == (41, 9)


def test_a_sample_that_is_another_plus_their_difference_stays(read):
    table = COUNTS[["wt_1", "ko_1"]].assign(gain=COUNTS["ko_1"] - COUNTS["wt_1"])
    assert read(table).shape == (40, 3)


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("lugar", RNG.integers(10**6, 10**8, 40), "orders of magnitude larger"),
        ("x9", RNG.integers(10**9, 2 * 10**9, 40), "orders of magnitude larger"),
        ("kanal", 400 + 10 * np.arange(40), "like an axis"),
        ("gene_length", RNG.integers(500, 5000, 40), "named like a statistic or a position"),
    ],
)
def test_an_odd_column_that_would_rule_the_result_is_a_stop(name, values, words, read):
    table = COUNTS.assign(**{name: values})
    with pytest.raises(ValueError, match=f"{name}.*{words}.*drop_columns='{name}'"):
        read(table)
    found = read(table, drop_columns=name)
    assert_counts(found)
    assert not found.notes
    np.testing.assert_array_equal(found.row_annotations[name], values)
    assert read(table, as_is=True).shape == read(table, columns="*").shape == (40, 7)


@pytest.mark.parametrize("name", ["andel", "wt_vs_ko_pval"])
def test_an_odd_column_of_small_numbers_is_noted(name, read):
    found = read(beside([name]))
    assert found.shape == (40, 7)
    assert len(found.notes) == 1 and f"drop_columns='{name}'" in found.notes[0]


def test_an_odd_row_is_named(read):
    table = COUNTS.copy()
    table.loc["mapped reads"] = RNG.integers(10**7, 10**8, 6)
    with pytest.raises(ValueError, match="drop_rows='mapped reads'"):
        read(table)


def test_two_units_for_each_sample_are_noted(read):
    table = pd.concat([COUNTS.add_suffix("_count"), (COUNTS / 7).add_suffix("_tpm")], axis=1)
    assert any("columns='*count' or columns='*tpm'" in note for note in read(table).notes)


CLEAN = {
    "an abundant gene": COUNTS.mul(np.where(GENES == "G7", 1000, 1), axis=0),
    "a deep sample": COUNTS * [1, 1, 100, 1, 1, 1],
    "sorted by a sample": COUNTS.sort_values("wt_1"),
    "genes named like statistics": COUNTS.rename({"G0": "MAX", "G1": "PVALB", "G39": "SET"}),
    "rank one": pd.DataFrame(np.outer(np.arange(1, 10), np.arange(3, 10))).add_prefix("s"),
    "rank two": pd.DataFrame(np.arange(0, 630, 10).reshape(9, 7)).add_prefix("s"),
    "one scaled sample": COUNTS * [1, 1, 1.137, 1, 1, 1],
    "centred": COUNTS.sub(COUNTS.mean(axis=1), axis=0),
    "three samples": COUNTS.iloc[:, :3],
    "measurements": beside(["sepal_length", "sepal_width", "petal_length"], COUNTS.iloc[:, :0]),
}


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("kind", CLEAN)
def test_a_clean_matrix_is_read_whole_and_without_a_note(kind, turned, read):
    table = CLEAN[kind].rename(index=lambda it: it if isinstance(it, str) else f"r{it}")
    table = table.T if turned else table
    found = read(table)
    assert (found.shape, found.notes) == (table.shape, [])


def test_few_counts_without_names_are_not_taken_for_anything_else(read):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        shape = (rng.integers(4, 200), rng.integers(2, 8))
        counts = rng.poisson(rng.lognormal(rng.uniform(-1, 3), 1, (shape[0], 1)), shape)
        found = read(pd.DataFrame(counts).add_prefix("s").to_csv(index=False))
        assert found.shape == shape, seed


def test_public_matrices_written_as_csv_raise_no_alarm(data, read):
    for path in sorted((data / "labelled").glob("*.npz")):
        with np.load(path) as file:
            parts = ("data", "indices", "indptr")
            matrix = file["X"] if "X" in file else sp.csr_array(tuple(map(file.get, parts)))
        matrix = matrix[:: 1 + matrix.shape[0] * matrix.shape[1] // 200_000]
        table = pd.DataFrame(matrix.toarray() if sp.issparse(matrix) else matrix)
        table = table.add_prefix("v").add_prefix("s", axis=0)
        for turned in (table, table.T):
            found = read(turned)
            assert (found.shape, found.notes) == (turned.shape, []), path.name


@pytest.mark.parametrize(
    ("tool", "headings"),
    [
        ("DESeq2", "baseMean,log2FoldChange,lfcSE,stat,pvalue,padj"),
        ("edgeR", "logFC,logCPM,F,PValue,FDR"),
        ("limma", "logFC,AveExpr,t,P.Value,adj.P.Val,B"),
        ("XCMS", "mz,mzmin,mzmax,rt,rtmin,rtmax,npeaks"),
    ],
)
def test_the_statistics_of_a_known_tool_become_annotations(tool, headings, read):
    found = read(beside(headings.split(",")))
    assert_counts(found)
    assert tool in found.description
    assert list(found.row_annotations) == headings.split(",")


def test_statistics_alone_are_refused(read):
    with pytest.raises(ValueError, match="no column holds measurements.*DESeq2.*as_is=True"):
        read(beside(["baseMean", "log2FoldChange", "padj"], COUNTS.iloc[:, :0]))


@pytest.mark.parametrize(
    ("tool", "headings", "wanted", "other"),
    [
        ("MaxQuant", "Protein IDs,Intensity", "LFQ intensity {}", "Intensity {}"),
        ("FragPipe", "Protein ID,Entry Name", "{} MaxLFQ Intensity", "{} Spectral Count"),
        ("Discoverer", "Accession,# PSMs", "Abundances (Normalized): {}", "Abundance: {}"),
        ("MZmine", "row ID,row m/z", "{}.mzML Peak area", "{}.mzML Peak height"),
        ("MZmine", "row.ID,row.m.z", "{}.Peak.area", "{}.Peak.height"),
        ("Cufflinks", "tracking_id,locus", "{}_FPKM", "{}_count"),
    ],
)
def test_one_family_of_values_is_read_and_the_others_are_listed(
    tool, headings, wanted, other, read
):
    families = [(2 * COUNTS).rename(columns=other.format), COUNTS.rename(columns=wanted.format)]
    table = beside(headings.split(","), pd.concat(families, axis=1))
    found = read(table)
    assert_counts(found)
    assert tool in found.description
    pattern = other.replace(".mzML", "").format("*")
    assert any(f"columns='{pattern}'" in note for note in found.notes)
    np.testing.assert_array_equal(read(table, columns=pattern).data, 2 * COUNTS)


@pytest.mark.parametrize(
    ("text", "rows", "values"),
    [
        ("a\t1\t2\nb\t3\t5\n__no_feature\t90\t80\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("id,s,t\nN_unmapped,9,8\na,1,2\nb,3,5\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("ID,GWEIGHT,s,t\nEWEIGHT,,1,1\na,1,1,2\nb,1,3,5\n", ["a", "b"], [[1, 2], [3, 5]]),
        ("label,Group,numOtus,o1,o2\n0.03,a,2,1,2\n0.03,b,2,3,5\n", ["a", "b"], [[1, 2], [3, 5]]),
        (",g,X,s1,s2\n1,a,4,1,2\n2,b,9,3,5\n", ["a", "b"], [[1, 2], [3, 5]]),
        (
            "Name,Length,EffectiveLength,TPM,NumReads\na,900,7,.5,1\nb,800,6,.1,3\n",
            "ab",
            [[1], [3]],
        ),
        (
            "Protein.Group,First.Protein.Description,N.Sequences,s,t\na,x,7,1,2\nb,y,4,3,5\n",
            "ab",
            [[1, 2], [3, 5]],
        ),
        (",p,,,q,,\nGen,1,2,3,1,2,3\na,1,2,4,8,3,5\n", "a", [[1, 2, 4, 8, 3, 5]]),
        (
            "#clade_name\tNCBI_tax_id\trelative_abundance\tmore\nk\t2\t9\t\nk|a\t2|3\t9\t\nk|b\t2|4\t0\t\n",
            ["k|a", "k|b"],
            [[9], [0]],
        ),
        ("clade_name,s,t\nk,4,7\nk|a,1,2\nk|b,3,5\n", ["k|a", "k|b"], [[1, 2], [3, 5]]),
        (
            "chr1\t10\t20\t1\t2\nchr1\t30\t40\t3\t5\n",
            ["chr1 / 10 / 20", "chr1 / 30 / 40"],
            [[1, 2], [3, 5]],
        ),
        (
            "Wavenumber,s,t\n6.5,1,2\n7.5,3,5\n9,4,4\n",
            ["6.5", "7.5", "9"],
            [[1, 2], [3, 5], [4, 4]],
        ),
        ("type,site,s,t,u\nx,a,1,2,4\nx,b,3,5,9\n", ["x / a", "x / b"], [[1, 2, 4], [3, 5, 9]]),
        (
            ",,,Class,A,B,NA\n,,,Batch ID,1,1,Stdev\n"
            "Alignment ID,Average Rt(min),Metabolite name,MS/MS spectrum,s,t,A\n"
            "0,1.5,a,9:1,1,2,0.7\n1,2.5,b,8:1,3,5,0.9\n",
            ["a / 0", "b / 1"],
            [[1, 2], [3, 5]],
        ),
    ],
)
def test_small_files_of_other_tools_give_their_values(text, rows, values, read):
    found = read(text)
    assert (list(found.row_labels), found.data.tolist()) == (list(rows), values)


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        ("id,s,t,u,v\nLabel,0,0,1,1\nx,1,2,4,8\ny,3,5,9,1\n", "Label", "0011"),
        ("id,s,t,u,v\nkind,p,p,q,q\nx,1,2,4,8\ny,3,5,9,1\n", "kind", "ppqq"),
        (",p,,q,\nid,s,t,u,v\nx,1,2,4,8\ny,3,5,9,1\n", "header 1", "ppqq"),
        ("#1.3\n1\t2\t0\t1\nid\ts\tt\ndose\t5\t6\nx\t1\t2\n", "dose", "56"),
        (
            '!Sample_characteristics_ch1\t"sex: f"\t"age: 3"\n'
            '!Sample_characteristics_ch1\t"age: 4"\t"sex: m"\n'
            "!series_matrix_table_begin\nID_REF\ts\tt\nx\t1\t2\n!series_matrix_table_end\n",
            "sex",
            "fm",
        ),
    ],
)
def test_rows_about_the_samples_annotate_the_columns(text, name, values, read):
    found = read(text)
    assert set(found.row_labels) <= {"x", "y"}
    assert list(found.column_annotations[name]) == list(values)
    assert list(read(text, transpose=True).row_annotations[name]) == list(values)


def test_a_series_matrix_without_rows_points_to_the_supplement(read):
    with pytest.raises(ValueError, match="supplementary files"):
        read("!series_matrix_table_begin\nID_REF\ts\tt\n!series_matrix_table_end\n")


def test_merged_cells_fill_their_span(tmp_path):
    levels = pd.MultiIndex.from_product
    table = pd.DataFrame(
        COUNTS.to_numpy()[:4], levels([["x", "y"], ["a", "b"]]), levels([["wt", "ko"], [1, 2, 3]])
    )
    table.to_excel(tmp_path / "merged.xlsx")
    found = laros.read(tmp_path / "merged.xlsx")
    np.testing.assert_array_equal(found.data, table)
    assert list(found.column_labels) == [f"{a} / {b}" for a, b in table.columns]
    assert list(found.row_labels) == [f"{a} / {b}" for a, b in table.index]


def test_points_that_may_group_thousands_are_not_read_in_silence(read):
    text = (20 * COUNTS).map(lambda it: f"{it:,}".replace(",", ".")).to_csv(sep="\t")
    with pytest.raises(ValueError, match='decimal="comma"'):
        read(text)
    assert_counts(read(text, decimal="comma"), 20 * COUNTS)
    assert not read((COUNTS / 8).to_csv(sep="\t", float_format="%g")).notes


def test_a_whole_number_that_is_rounded_is_noted(read):
    assert "rounded 1 whole number" in read(f"1,{2**53 + 1}\n3,{2**60}\n").notes[0]
    assert not read(f"1,{2**53}\n3,1e30\n").notes


def test_a_frame_in_parquet_is_sifted_as_text_is(tmp_path):
    COUNTS.assign(kokku=COUNTS.sum(axis=1)).to_parquet(tmp_path / "counts.parquet")
    assert_counts(laros.read(tmp_path / "counts.parquet"))


def test_a_result_that_kept_every_line_opens_with_its_input(laros_cli, tmp_path):
    """Such a result does not say that it did: the reading that made it had no flag."""
    table = COUNTS.assign(lugar=10**7 + COUNTS["wt_1"] ** 2)
    table.loc["__no_feature"] = 5000
    table.to_csv(path := tmp_path / "counts.csv")
    kept = laros.read(path, as_is=True)
    del kept._input["options"]["as_is"]
    result = laros.extract(kept, 1, theta=0.1)
    result.save(stored := tmp_path / "result.json")
    assert laros_cli("report", stored, path).returncode == 0
    applied = laros_cli("apply", stored, path)
    assert "41 of the result's 41 rows" in applied.stderr
    assert list(pd.read_csv(io.StringIO(applied.stdout)).iloc[:, -1] > 0) == list(
        result.apply(path)[:, 0] > 0
    )
    assert laros.load(stored).report(tmp_path / "again.html", path).exists()
