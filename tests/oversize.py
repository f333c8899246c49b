"""Small files that claim much, each just past one of the limits in docs/limits.md."""

import gzip
import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import scipy.io
from sample import A

BANNER = "%%MatrixMarket matrix coordinate real general\n"
PIECE = 2**24
#: So many pieces are more than a process may hold under the cap.
PIECES = 130


def text(content):
    return lambda path: path.write_text(content)


def deflated(start, piece=bytes(PIECE), count=PIECES):
    """A deflate stream of `start` and then `piece` many times. It is never read to its end."""
    packer = zlib.compressobj(wbits=-15)
    parts = [packer.compress(it) + packer.flush(zlib.Z_FULL_FLUSH) for it in (start, piece)]
    return parts[0] + parts[1] * count + packer.flush()


def gzipped(piece, pieces=PIECES):
    return lambda path: path.write_bytes(gzip.compress(piece * (PIECE // len(piece))) * pieces)


def far_cells(path):
    book = openpyxl.Workbook()
    book.active["A1"] = 1
    book.active.cell(9000, 10000, 2)
    book.save(path)


def repeated_cells(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            '<table:table table:name="a"><table:table-row table:number-rows-repeated="9000">'
            '<table:table-cell table:number-columns-repeated="10000" office:value="1"/>'
            "</table:table-row></table:table>",
        )


def zipped(name, start=b""):
    def write(path):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(name, deflated(start))
            member = archive.getinfo(name)
            member.compress_type = zipfile.ZIP_DEFLATED
            member.file_size = len(start) + PIECE * PIECES

    return write


def npy_header(shape, padding=""):
    header = f"{{'descr': '|u1', 'fortran_order': False, 'shape': {shape}{padding}}}\n"
    return b"\x93NUMPY\x01\0" + struct.pack("<H", len(header)) + header.encode()


def npy(shape, length=None):
    padding = " " * (length - len(npy_header(shape)) + 10) if length else ""
    return lambda path: path.write_bytes(npy_header(shape, padding) + b"\1" * 4)


def matlab_with_ballast(path, struct_field=False):
    """`X`, and a compressed vector `ballast` of gigabytes, which may lie in a struct."""

    def head(kind, columns, name, length):
        start = struct.pack("<12I", 14, length + 48, 6, 8, kind, 0, 5, 8, 1, columns, 1, 8)
        return start + name.ljust(8, b"\0")

    size = PIECE * PIECES
    start = head(6, size // 8, b"ballast", size + 8) + struct.pack("<2I", 9, size)
    if struct_field:
        fields = struct.pack("<4I", 4 << 16 | 5, 8, 1, 8) + b"field\0\0\0"
        start = head(2, 1, b"run", len(fields) + len(start) + size) + fields + start
    scipy.io.savemat(stream := io.BytesIO(), {"X": A})
    packed = b"\x78\x9c" + deflated(start)
    path.write_bytes(stream.getvalue() + struct.pack("<2I", 15, len(packed)) + packed)


def nested_matlab(depth):
    value = A
    for _ in range(depth):
        value = {"x": value}
    return lambda path: scipy.io.savemat(path, {"x": value}, appendmat=False)


def hdf5(name, shape, dtype="u1", **options):
    def write(path):
        with h5py.File(path, "w") as file:
            file.create_dataset(name, shape, dtype, **options)

    return write


def many_groups(count):
    def write(path):
        with h5py.File(path, "w") as file:
            for number in range(count - 1):
                file.create_group(str(number))
            file["last/A"] = A

    return write


def huge_chunk(path):
    with h5py.File(path, "w") as file:
        options = {"chunks": (2**15, 2**15), "maxshape": (None, None), "compression": "gzip"}
        dataset = file.create_dataset("A", (2, 2), "u2", **options)
        dataset.id.write_direct_chunk((0, 0), b"\x78\x9c" + deflated(b"", count=128))


def anndata_with_names(cells, dtype="S1"):
    """An AnnData whose index claims 200 million names, and whose matrix has `cells` rows."""

    def write(path):
        with h5py.File(path, "w") as file:
            file.create_dataset("X", (cells, 1), "u1", chunks=True)
            file.create_dataset("obs/_index", (200_000_000,), dtype, chunks=True)
            file["var/_index"] = ["gene"]

    return write


def repeated_name(path):
    """An AnnData whose index is one long category, over and over."""
    with h5py.File(path, "w") as file:
        file["X"], file["var/_index"] = np.ones((3000, 1)), ["gene"]
        file["obs/_index/codes"], file["obs/_index/categories"] = [0] * 3000, ["x" * 2**20]


def columnar(make):
    def write(path):
        if path.suffix == ".parquet":
            pyarrow.parquet.write_table(make(), path, store_schema=False)
        else:
            pyarrow.feather.write_feather(make(), path, "zstd", chunksize=2**30)

    return write


def zeros():
    return pa.table(dict.fromkeys(map(str, range(130)), pa.array(np.zeros(10**6, bool))))


def repeated_text():
    names = pa.DictionaryArray.from_arrays([0] * 3000, ["x" * 2**20])
    return pa.table({"name": names, "x": [1] * 3000})


def lengths_of_strings(path):
    """A page of four strings, whose second run of lengths claims billions."""
    table = pa.table({"name": ["alpha", "beta", "gamma", "delta"], "x": [1, 2, 3, 4]})
    options = {"column_encoding": {"name": "DELTA_BYTE_ARRAY"}, "use_dictionary": False}
    pyarrow.parquet.write_table(table, path, compression=None, **options)
    before, _, after = path.read_bytes().rpartition(b"\x80\1\4\4")
    path.write_bytes(before + b"\x80\1\4\xff\xff\xff\xff\x7f\0" + after[5:])


def nested_table(depth):
    datatype = pa.int8()
    for _ in range(depth):
        datatype = pa.struct({"x": datatype})
    return lambda: pa.table({"deep": pa.nulls(2, datatype), "x": [1, 2]})


def biom(metadata, data="[[1]]"):
    lines = f'[{{"id": "a", "metadata": {metadata}}}]'
    return text(f'{{"matrix_type": "dense", "rows": {lines}, "columns": {lines}, "data": {data}}}')


def nested_list(depth):
    return "[" * depth + "]" * depth


def wide_sheet(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active.cell(10_001, 10_000).value = 1
    book.save(path)


#: For each file, how to write it and what its refusal says.
REFUSED = {
    "rows.mtx": (text(f"{BANNER}4294967295 1 0\n"), "would need 1.1 TB"),
    "shape.mtx": (text(f"{BANNER}30000000 30000000 3\n1 1 1\n2 2 1\n3 3 1\n"), "need 15.4 GB"),
    "entries.mtx": (text(f"{BANNER}9 9 80\n1 1 1\n"), "more than it holds"),
    "line.mtx": (text(f"{BANNER}%{'x' * 2**20}\n1 1 1\n1 1 1\n"), "line 2: the line is longer"),
    "line.mtx.gz": (
        lambda path: path.write_bytes(
            gzip.compress(BANNER.encode()) + gzip.compress(b" " * PIECE) * PIECES
        ),
        "line 2: the line is longer",
    ),
    "bomb.csv.gz": (gzipped(b"1,2\n"), "would need"),
    "lines.csv.gz": (gzipped(b"1\n", 30), "would need"),
    "blank.csv.gz": (gzipped(b"\n", 30), "would need"),
    "wide.csv.gz": (gzipped(b"1,", 30), "would need"),
    "accents.csv.gz": (gzipped(b"\xe9", 40), "would need"),
    "far.xlsx": (far_cells, "would need"),
    "repeats.ods": (repeated_cells, "would need"),
    "terms.txt": (text("1\n30000000\n1\n1 1 1\n"), "would need"),
    "index.svm": (text("1 1:1 30000000:1\n"), "would need"),
    "bomb.zip": (zipped("table.csv"), "would need"),
    "bomb.xlsx": (zipped("xl/workbook.xml"), "would need"),
    "bomb.npz": (zipped("A.npy", npy_header((PIECES, PIECE))), "would need 2.2 GB"),
    "header.npy": (npy((2, 2), 10_001), "10001 bytes long"),
    "brackets.npy": (npy("((((((2, 2))))))"), "deeply nested"),
    "deep.mat": (nested_matlab(9), "holds no array"),
    "large.h5": (hdf5("A", (2**16, 2**15), chunks=True), "would need 2.1 GB"),
    "unwritten.h5": (hdf5("A", (2**14, 2**14 + 1), chunks=True), "holds only 0"),
    "chunk.h5": (huge_chunk, "a chunk would need"),
    "deep.h5": (hdf5("g/" * 9 + "A", A.shape, data=A), "holds no array"),
    "groups.h5": (many_groups(10_001), "holds no array"),
    "names.h5ad": (anndata_with_names(3), "200000000 names cannot label 3"),
    "cells.h5ad": (anndata_with_names(200_000_000), "would need"),
    "repeated.h5ad": (repeated_name, "the names would need"),
    "large.parquet": (columnar(zeros), "would need 2.1 GB"),
    "large.feather": (columnar(zeros), "would need 2.1 GB"),
    "repeated.parquet": (columnar(repeated_text), "would need"),
    "lengths.parquet": (lengths_of_strings, "more strings than"),
    "deep.parquet": (columnar(nested_table(33)), "nested more than 32 deep"),
    "deep.feather": (columnar(nested_table(61)), "depth limit"),
    "deep.biom": (biom(nested_list(125)), "recursion limit"),
    "large.biom": (biom("null", "[" + "[]," * 9_000_000 + "[]]"), "would need 2.0 GB"),
    "large.pgm": (lambda path: path.write_bytes(b"P5\n8000 8000\n255\n\0"), "would need 2.1 GB"),
    "large.xlsx": (wide_sheet, "100"),
}

#: Files that stop just short of a limit.
ACCEPTED = {
    "line.mtx": text(f"{BANNER}%{'x' * (2**20 - 1)}\n1 1 1\n1 1 1\n"),
    "header.npy": npy((2, 2), 10_000),
    "deep.mat": nested_matlab(8),
    "deep.h5": hdf5("g/" * 8 + "A", A.shape, data=A),
    "groups.h5": many_groups(10_000),
    "deep.parquet": columnar(nested_table(32)),
    "deep.feather": columnar(nested_table(60)),
    "deep.biom": biom(nested_list(124)),
}
