"""One matrix, written in every format by the tool that people use for it."""

import gzip
import zipfile

import h5py
import hdf5storage
import numpy as np
import pandas as pd
import polars as pl
import scipy.io
import scipy.sparse as sp
import single_cell as cells
import xlwt
from PIL import Image
from sample import COLUMNS, FRAME, GENES, SAMPLES, STACK, A
from single_cell import annotated, write_10x_folder, write_10x_hdf5


def through_file(save, *arguments, **options):
    """NumPy and SciPy append their own ending to a path, but not to an open file."""

    def write(path):
        with path.open("wb") as file:
            save(file, *arguments, **options)

    return write


def gzipped(write):
    def write_and_pack(path):
        write(path)
        path.write_bytes(gzip.compress(path.read_bytes()))

    return write_and_pack


def untidy(layout):
    """Each entry split in two, in falling order, with stored zeros and 64-bit indices."""
    tidy = layout(np.where(A == 0, -1, A))
    lines = np.split(np.arange(tidy.nnz), tidy.indptr[1:-1])
    order = np.concatenate([np.tile(line[::-1], 2) for line in lines])
    matrix = layout((tidy.data.clip(0)[order] / 2, tidy.indices[order], 2 * tidy.indptr), A.shape)
    matrix.indices, matrix.indptr = matrix.indices.astype("i8"), matrix.indptr.astype("i8")
    return matrix


def write_gct(path, version):
    rows = [[gene, "na", *row] for gene, row in zip(GENES, A, strict=True)]
    if version == "1.2":
        top = [["#1.2"], A.shape, ["Name", "Description", *SAMPLES]]
    else:
        dose = ["dose", "na", *range(COLUMNS)]
        top = [["#1.3"], [*A.shape, 1, 1], ["id", "symbol", *SAMPLES], dose]
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in top + rows), "utf-8")


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate([["", *SAMPLES], *FRAME.reset_index().to_numpy().tolist()]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(path)


def write_untidy_workbook(path):
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        pd.DataFrame({"About": ["Measured in", 2021]}).to_excel(writer, sheet_name="Read me")
        FRAME.to_excel(writer, sheet_name="Counts", startrow=3, startcol=2)
        writer.sheets["Counts"]["A1"] = "Table S1. Counts"


def write_zip(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("counts.csv", FRAME.to_csv())


def write_hdf5(path, values=A, **options):
    with h5py.File(path, "w", libver=options.pop("libver", None)) as file:
        file.create_dataset("run/counts", data=values, **options)
        file["run/names"], file["run/dose"] = SAMPLES, np.arange(COLUMNS)


def write_mat73(path, variables):
    hdf5storage.savemat(str(path), variables, appendmat=False, store_python_metadata=False)


def write_sparse_mat73(path):
    write_mat73(path, {"count": np.float64(3)})
    matrix = sp.csc_array(A)
    with h5py.File(path, "a") as file:
        group = file.create_group("X")
        group.attrs["MATLAB_class"] = np.bytes_("double")
        group.attrs["MATLAB_sparse"] = np.uint64(len(A))
        group["data"] = matrix.data
        group["ir"], group["jc"] = matrix.indices.astype("u8"), matrix.indptr.astype("u8")


def write_big_endian_mat4(path):
    head = np.array([1030, *A.shape, 0, 2], ">i4").tobytes()
    path.write_bytes(head + b"X\0" + A.astype(">i2").tobytes("F"))


def write_python2_npy(path):
    header = "{'descr': '<f8', 'fortran_order': False, 'shape': (%dL, %dL), }" % A.shape  # noqa: UP031
    path.write_bytes(b"\x93NUMPY\x01\0\x46\0" + f"{header:69}\n".encode() + A.tobytes())


def write_images(path, ending, mode="L"):
    path.mkdir()
    for j in range(COLUMNS):
        # Numbered from 5, so that 10 would come first in the order of the alphabet.
        Image.fromarray(STACK[..., j].astype("u1")).convert(mode).save(path / f"{j + 5}.{ending}")


def write_pages(path):
    first, *rest = (Image.fromarray(STACK[..., j].astype("u2")) for j in range(COLUMNS))
    first.save(path, save_all=True, append_images=rest, compression="tiff_lzw")


POLARS = pl.from_pandas(FRAME.reset_index(names="gene"))

LABELLED = {
    "pandas.csv": FRAME.to_csv,
    "tabs.csv": lambda path: FRAME.to_csv(path, sep="\t", index_label="gene"),
    "excel.csv": lambda path: FRAME.to_csv(path, sep=";", decimal=",", encoding="cp1252"),
    "marked.csv": lambda path: FRAME.to_csv(path, encoding="utf-8-sig", lineterminator="\r\n"),
    "unicode.txt": lambda path: FRAME.to_csv(path, sep="\t", encoding="utf-16"),
    "r.txt": lambda path: FRAME.to_csv(path, sep=" ", index_label=False, quoting=2),
    "pandas.csv.gz": FRAME.to_csv,
    "packed.zip": write_zip,
    "version2.gct": lambda path: write_gct(path, "1.2"),
    "version3.gct": gzipped(lambda path: write_gct(path, "1.3")),
    "pandas.xlsx": FRAME.to_excel,
    "untidy.xlsx": write_untidy_workbook,
    "pandas.ods": FRAME.to_excel,
    "old.xls": write_xls,
    "dense.h5ad": annotated(A.T.astype("f4")).write_h5ad,
    "csr.h5ad": annotated(sp.csr_matrix(A.T)).write_h5ad,
    "untidy.h5ad": annotated(untidy(sp.csc_matrix).T).write_h5ad,
    "gzip.h5ad": lambda path: annotated(sp.csc_matrix(A.T)).write_h5ad(path, compression="gzip"),
    "lzf.h5ad": lambda path: annotated(sp.csr_matrix(A.T)).write_h5ad(path, compression="lzf"),
    "10x-3": write_10x_folder,
    "10x-2": lambda path: write_10x_folder(path, "genes.tsv", ending=""),
    "10x-geo": lambda path: write_10x_folder(path, prefix="GSM1_"),
    "10x-3.h5": lambda path: write_10x_hdf5(path, "matrix", "features/id", "features/name"),
    "10x-2.h5": lambda path: write_10x_hdf5(path, "GRCh38", "genes", "gene_names"),
    "10x-antibodies": lambda path: write_10x_folder(path, antibodies=2),
    "10x-antibodies.h5": lambda path: write_10x_hdf5(path, antibodies=2),
    "kallisto": cells.write_kallisto,
    "parse": cells.write_parse,
    "anndata-0.6.h5ad": cells.write_anndata_0_6,
    "anndata-0.7.h5ad": cells.write_anndata_0_7,
    "cells.loom": cells.write_loom,
    "cells.h5mu": cells.write_mudata,
    "sparse.biom": lambda path: cells.write_biom_1(path, "sparse"),
    "dense.biom": lambda path: cells.write_biom_1(path, "dense"),
    "hdf5.biom": cells.write_biom_2,
    "pandas.parquet": FRAME.to_parquet,
    "plain.parquet": lambda path: FRAME.astype("i4").to_parquet(path, compression=None),
    "groups.parquet": lambda path: FRAME.to_parquet(
        path, compression="gzip", row_group_size=7, data_page_version="2.0", use_dictionary=False
    ),
    "polars.parquet": POLARS.write_parquet,
    "pandas.feather": FRAME.to_feather,
    "batches.feather": lambda path: FRAME.to_feather(path, compression="zstd", chunksize=7),
    "polars.arrow": POLARS.write_ipc,
    "polars.arrows": POLARS.cast({"gene": pl.Categorical}).write_ipc_stream,
}

TYPES = ["i1", "u1", ">i2", "<u2", "<i4", ">u4", ">i8", "<u8", ">f2", "<f4", ">f8", "longdouble"]

DATES = np.arange("2020-01", "2020-05", dtype="M8[M]").reshape(2, 2)
CELL = np.array(["text", {"X": A, "k": 3}], object)

UNLABELLED = {
    "savetxt.txt": lambda path: np.savetxt(path, A),
    "aligned.txt": lambda path: np.savetxt(path, A, "%6d"),
    "bare.csv": lambda path: np.savetxt(path, A, "%g", ","),
    "numbered.csv": pd.DataFrame(A).to_csv,
    "numbered-header.csv": lambda path: pd.DataFrame(A).to_csv(path, index=False),
    "numbered.xlsx": pd.DataFrame(A).to_excel,
    **{f"{np.dtype(it).name}.npy": through_file(np.save, A.astype(it)) for it in TYPES},
    "fortran.npy": through_file(np.save, np.asfortranarray(A)),
    "version3.npy": through_file(np.lib.format.write_array, A, version=(3, 0)),
    "stack.npy": through_file(np.save, STACK.transpose(2, 0, 1).copy()),
    "fortran-stack.npy": through_file(np.save, np.asfortranarray(STACK.transpose(2, 0, 1))),
    "misnamed.csv": through_file(np.save, A),
    "arrays.npz": through_file(np.savez, X=A, y=np.arange(COLUMNS), names=SAMPLES),
    "dates.npz": through_file(np.savez, X=A, when=DATES, log=np.zeros((2, 2), [("on", "M8[D]")])),
    "python2.npy": write_python2_npy,
    "compressed.npz": through_file(np.savez_compressed, A),
    **{
        f"{layout}.npz": through_file(sp.save_npz, sp.coo_array(A).asformat(layout))
        for layout in ["csr", "csc", "coo", "dia"]
    },
    "bsr.npz": through_file(sp.save_npz, sp.bsr_array(A, blocksize=(3, 2))),
    "untidy-csr.npz": through_file(sp.save_npz, untidy(sp.csr_matrix), compressed=False),
    "untidy-coo.npz": through_file(sp.save_npz, untidy(sp.csc_matrix).tocoo()),
    "plain.mat": through_file(scipy.io.savemat, {"X": A, "k": 3, "about": "text", "y": A[0]}),
    "compressed.mat": through_file(scipy.io.savemat, {"X": A.astype("i2")}, do_compression=True),
    "sparse.mat": through_file(scipy.io.savemat, {"X": sp.csc_array(A)}),
    "struct.mat": through_file(scipy.io.savemat, {"run": {"name": "first", "X": A}}),
    "cell.mat": through_file(scipy.io.savemat, {"c": CELL}, do_compression=True),
    "version4.mat": through_file(scipy.io.savemat, {"about": "text", "X": A}, format="4"),
    "sparse4.mat": through_file(scipy.io.savemat, {"X": sp.csc_array(A)}, format="4"),
    "big-endian4.mat": write_big_endian_mat4,
    "stack.mat": through_file(scipy.io.savemat, {"X": STACK}),
    "v73.mat": lambda path: write_mat73(path, {"X": A, "about": "text"}),
    "v73-stack.mat": lambda path: write_mat73(path, {"X": STACK.astype("u1")}),
    "v73-sparse.mat": write_sparse_mat73,
    "plain.h5": write_hdf5,
    "chunked.h5": lambda path: write_hdf5(path, A.astype(">f4"), chunks=(5, 3), compression=4),
    "latest.h5": lambda path: write_hdf5(path, libver="latest", maxshape=(None, COLUMNS)),
    "array.mtx": through_file(scipy.io.mmwrite, A),
    "coordinate.mtx": through_file(scipy.io.mmwrite, sp.coo_array(A)),
    "untidy.mtx.gz": gzipped(through_file(scipy.io.mmwrite, untidy(sp.csr_matrix))),
    **{it: lambda path: write_images(path, path.name) for it in ["png", "pgm", "bmp", "tif"]},
    "colour": lambda path: write_images(path, "png", "RGB"),
    "palette": lambda path: write_images(path, "png", "P"),
    "deep": lambda path: write_images(path, "png", "I;16"),
    "float": lambda path: write_images(path, "tif", "F"),
    "pages.tif": write_pages,
}

WRITERS = LABELLED | UNLABELLED
