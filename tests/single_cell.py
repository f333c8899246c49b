"""The sample matrix as the tools for single cells and for microbiomes lay it out."""

import gzip
import json

import anndata
import h5py
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp
from sample import COLUMNS, GENES, SAMPLES, A

IDS = [f"ENSG{i}" for i in range(len(A))]
KINDS = ["a", "b"] * (COLUMNS // 2)
DEPTHS = A.sum(0)
TAXA = [["Bacteria", f"phylum {i % 2}"] for i in range(len(A))]
TEXT = h5py.string_dtype()


def annotated(values):
    cells = pd.DataFrame({"kind": pd.Categorical(KINDS)}, SAMPLES)
    return anndata.AnnData(values, cells, pd.DataFrame(index=GENES), obsm={"pca": A[:3].T})


def features(antibodies):
    """The counts, ids, names and types of the genes, with antibodies before them."""
    names = [f"CD{i}" for i in range(antibodies)]
    counts = np.vstack([np.full((antibodies, COLUMNS), 900), A]).astype("i4")
    types = ["Antibody Capture"] * antibodies + ["Gene Expression"] * len(A)
    return counts, names + IDS, names + GENES, types


def write_10x_folder(path, genes="features.tsv", ending=".gz", prefix="", antibodies=0):
    path.mkdir(exist_ok=True)
    counts, *columns = features(antibodies)
    lines = zip(*columns[: 3 if genes == "features.tsv" else 2], strict=True)
    scipy.io.mmwrite(path / f"{prefix}matrix.mtx", sp.coo_array(counts))
    (path / f"{prefix}{genes}").write_text("".join("\t".join(it) + "\n" for it in lines), "utf-8")
    (path / f"{prefix}barcodes.tsv").write_text("\n".join(SAMPLES) + "\n")
    for file in [it for it in path.iterdir() if ending and it.suffix != ending]:
        file.with_name(file.name + ending).write_bytes(gzip.compress(file.read_bytes(), mtime=0))
        file.unlink()


def write_10x_hdf5(path, group="matrix", ids="features/id", names="features/name", antibodies=0):
    counts, *columns = features(antibodies)
    matrix = sp.csc_array(counts)
    parts = {
        "data": matrix.data,
        "indices": matrix.indices.astype("i8"),
        "indptr": matrix.indptr.astype("i8"),
        "shape": np.array(counts.shape, "i4"),
        "barcodes": np.array(SAMPLES, "S"),
        ids: np.array(columns[0], "S"),
        names: np.char.encode(columns[1], "utf-8"),
    }
    if group == "matrix":
        parts["features/feature_type"] = np.array(columns[2], "S")
    with h5py.File(path, "w") as file:
        for name, part in parts.items():
            file.create_dataset(f"{group}/{name}", data=part, compression="gzip", shuffle=True)


def write_kallisto(path, matrices=("",)):
    path.mkdir()
    for matrix in matrices:
        scipy.io.mmwrite(path / f"cells_x_genes{matrix}.mtx", sp.coo_array(A.T))
    for name, lines in [("barcodes", SAMPLES), ("genes", IDS), ("genes.names", GENES)]:
        (path / f"cells_x_genes.{name}.txt").write_text("\n".join(lines) + "\n", "utf-8")


def write_parse(path):
    path.mkdir()
    scipy.io.mmwrite(path / "count_matrix.mtx", sp.coo_array(A.T.astype(int)))
    genes = {"gene_id": IDS, "gene_name": GENES, "genome": "hg38"}
    pd.DataFrame(genes).to_csv(path / "all_genes.csv", index=False)
    cells = {"bc_wells": SAMPLES, "kind": KINDS, "tscp_count": DEPTHS}
    pd.DataFrame(cells).to_csv(path / "cell_metadata.csv", index=False)


def write_compressed(group, matrix):
    group["data"], group["indices"], group["indptr"] = matrix.data, matrix.indices, matrix.indptr


def write_anndata_0_6(path):
    """Frames are arrays of records, and the raw matrix is twice the other."""
    cells = list(zip(SAMPLES, [0, 1] * (COLUMNS // 2), DEPTHS, strict=True))
    with h5py.File(path, "w") as file:
        file["X"] = A.T
        file["obs"] = np.array(cells, [("index", "S4"), ("kind", "i1"), ("depth", "f4")])
        file["var"] = np.array([(it,) for it in GENES], [("index", TEXT)])
        file["uns/kind_categories"] = np.array(["a", "b"], "S")
        file["raw.var"] = np.array([(it,) for it in IDS], [("index", "S8")])
        raw = file.create_group("raw.X")
        raw.attrs.update(h5sparse_format="csr", h5sparse_shape=A.T.shape)
        write_compressed(raw, sp.csr_array(2 * A.T))


def write_anndata_0_7(path):
    """A categorical column is a dataset of codes that refers to its categories."""
    frames = {"obs": {"_index": SAMPLES, "kind": KINDS}, "var": {"symbol": GENES}}
    with h5py.File(path, "w") as file:
        file["X"] = A.T
        for name, columns in frames.items():
            frame = file.create_group(name)
            index, *others = columns
            frame.attrs.update({"_index": index, "column-order": np.array(others, TEXT)})
            for column, values in columns.items():
                values = pd.Categorical(values)
                frame[f"__categories/{column}"] = np.array(values.categories, TEXT)
                frame[column] = values.codes
                frame[column].attrs["categories"] = frame[f"__categories/{column}"].ref


def write_loom(path, values=A):
    escaped = [it.encode("ascii", "xmlcharrefreplace") for it in GENES]
    with h5py.File(path, "w") as file:
        for name, layer in [("matrix", values), ("layers/spliced", 2 * values)]:
            chunks = tuple(min(64, side) for side in values.shape)
            file.create_dataset(
                name, data=layer, chunks=chunks, maxshape=(len(values), None), compression=2
            )
        file["row_attrs/Accession"], file["row_attrs/Gene"] = np.array(IDS, "S"), np.array(escaped)
        file["col_attrs/CellID"], file["col_attrs/kind"] = SAMPLES, KINDS
        file["col_attrs/depth"], file["col_attrs/umap"] = DEPTHS, A[:2].T


def write_mudata(path, modality="rna"):
    """The proteins were measured in one cell more, and the shared frame has another order."""
    everyone = ["extra", *SAMPLES[::-1]]
    shared = {"depth": [0, *DEPTHS[::-1]], f"{modality}:kind": ["", *KINDS[::-1]]}
    proteins = anndata.AnnData(np.ones((len(everyone), 2)), pd.DataFrame(index=everyone))
    with h5py.File(path, "w", userblock_size=512) as file:
        file.attrs["encoding-type"] = "MuData"
        anndata.io.write_elem(file, "mod", {"prot": proteins, modality: annotated(A.T)})
        anndata.io.write_elem(file, "obs", pd.DataFrame(shared, everyone))
        anndata.io.write_elem(file, "var", pd.DataFrame(index=["0", "1", *GENES]))


def write_biom_1(path, layout):
    entries = [[int(i), int(j), A[i, j]] for i, j in np.argwhere(A)]
    facts = [{"kind": kind, "depth": depth} for kind, depth in zip(KINDS, DEPTHS, strict=True)]
    document = {
        "rows": [{"id": GENES[i], "metadata": {"taxonomy": it}} for i, it in enumerate(TAXA)],
        "columns": [{"id": SAMPLES[j], "metadata": it} for j, it in enumerate(facts)],
        "format": "Biological Observation Matrix 1.0.0",
        "matrix_type": layout,
        "shape": A.shape,
        "data": entries if layout == "sparse" else A.tolist(),
    }
    path.write_text(json.dumps(dict(reversed(document.items()))))


def write_biom_2(path):
    with h5py.File(path, "w") as file:
        file.attrs.update({"format-version": [2, 1], "shape": A.shape})
        for side, ids, matrix in [("observation", GENES, A), ("sample", SAMPLES, A.T)]:
            file[f"{side}/ids"] = ids
            write_compressed(file.create_group(f"{side}/matrix"), sp.csr_array(matrix))
        file["observation/metadata/taxonomy"] = np.array([[*it, ""] for it in TAXA], TEXT)
        file["sample/metadata/kind"], file["sample/metadata/depth"] = KINDS, DEPTHS
