"""The sound files from which each target starts."""

import re
import warnings
from fnmatch import fnmatch

import formats
import h5py
import laros
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
from PIL import Image
from sample import FRAME, STACK, A

from .damage import members_of, zipped

TEXTS = {
    "titled.csv": '# note\nTitle,,\n\ngene,a,b\n"x,1",1.5,NA\ny,-3,4e2\nTotal,-1.5,400\n\nBy us\n',
    "quoted.txt": '"a" "b"\n"1" 1 2\n"2" 3 4\n',
    "commas.txt": "#\tGID\t10\t30\t\n21\tx\t1,5\t2\t\n39\té\t3\t1.234,5\t\n",
    "numbers.csv": "sep=;\n;0;1;2;3;4\n0;1;2;3;4;5\n1;.5;;1;2;3\n2;1;1;1;1;1\n3;1;1;1;1;1\n",
    "levels.csv": "group,T,T\nsample,a,b\ngene,,\nx,1,2\ny,3,4\n",
    "column.txt": "1\n2\n",
    "totals.csv": "g,a,b,c,Total\nw,1,2,3,6\nx,4,0,1,5\ny,2,2,9,13\nz,1,7,1,9\nSum,8,11,14,33\n",
    "counters.txt": "gene\ta\tb\nx\t1\t2\ny\t3\t4\n__no_feature\t90\t80\n__ambiguous\t5\t6\n",
    "tidy.long": "g,s,n\n" + "".join(f"g{i % 5},s{i % 3},{i}\n" for i in range(18)),
    "ratings.long": "".join(f"{i % 4}::{i % 5}::{i % 3 + 1}::97830076{i}\n" for i in range(10)),
    "words.long": "2\n3\n3\n1 1 4\n1 2 2\n2 3 1\n",
    "svmlight.long": "1 qid:3 1:2 4:0.5 # c\n-1 qid:3 2:1 3:7\n",
    "down.sheet": "id,kind,age,plate\n"
    + "".join(f"{it},k{j % 3},{j * j}.5,{j % 2}\n" for j, it in enumerate(FRAME.columns)),
    "across.sheet": ";".join(["", *FRAME.columns]) + "\nkind" + ";a;b" * (FRAME.shape[1] // 2),
    "gmt.sets": "".join("\t".join([f"set{k}", "na", *FRAME.index[k::3]]) + "\n" for k in range(3)),
    "pairs.sets": "set,gene\n" + "".join(f"s{i % 3},{it}\n" for i, it in enumerate(FRAME.index)),
    "symmetric.mtx": "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n3 1 4\n2 1 0.1\n",
    "skew.mtx": "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
}

MIXED = FRAME.iloc[:4, :2].assign(
    kind=pd.Categorical(["a", "b", None, "a"]),
    day=pd.Timestamp("2020-01-02"),
    flag=True,
    count=pd.array([1, None, 3, 4], "Int64"),
    parts=[[1], [], [2, 3], None],
)


def write_delta_parquet(path):
    table = pa.table({"gene": list("abcd"), "n": [1, 5, 2, 9], "x": [0.5, 1, 2, 3]})
    encodings = {"gene": "DELTA_BYTE_ARRAY", "n": "DELTA_BINARY_PACKED", "x": "BYTE_STREAM_SPLIT"}
    options = {"use_dictionary": False, "compression": None, "store_schema": False}
    pyarrow.parquet.write_table(table, path, column_encoding=encodings, **options)


def filtered(**options):
    def write(path):
        with h5py.File(path, "w") as file:
            file.create_dataset("A", data=A.astype("i2"), chunks=(12, 8), **options)

    return write


def image(mode, **options):
    return lambda path: (
        Image.fromarray(STACK[..., 2].astype("u1")).convert(mode).save(path, **options)
    )


def result(**options):
    return lambda path: laros.extract(FRAME, 2, **options).save(path)


WRITERS = formats.WRITERS | {
    **{name: lambda path, it=it: path.write_text(it, "utf-8") for name, it in TEXTS.items()},
    "mixed.parquet": lambda path: MIXED.to_parquet(path, compression=None),
    "delta.parquet": write_delta_parquet,
    "mixed.feather": lambda path: MIXED.to_feather(path, compression="uncompressed"),
    "lzf.h5": filtered(compression="lzf", fletcher32=False),
    "scaled.h5": filtered(scaleoffset=0),
    "szip.h5": filtered(compression="szip" if "szip" in h5py.filters.encode else None),
    "grey.png": image("L"),
    "palette.png": image("P"),
    "grey.jpg": image("L"),
    "colour.jpg": image("RGB", progressive=True),
    "grey.pgm": image("L"),
    "palette.bmp": image("P"),
    "colour.tif": image("RGB", compression="packbits"),
    "float.tif": image("F"),
    "plain.json": result(),
    "contrast.json": result(contrast=True),
    "explained.json": result(column_data={"kind": FRAME.columns < FRAME.columns[3]}, stability=1),
    "prepared.json": result(prepare="scale-rows", remove="subtract", image_shape=(6, 4)),
}

# Each file goes to the first target that has a pattern for it.
TARGETS = {
    "text": ["*.csv", "*.txt", "*.gct", "*.csv.gz", "*.zip"],
    "long": ["*.long"],
    "sheet": ["*.sheet"],
    "sets": ["*.sets"],
    "workbook": ["*.xlsx", "*.xls", "*.ods"],
    "market": ["*.mtx", "*.mtx.gz"],
    "npy": ["*.npy"],
    "npz": ["*.npz"],
    "hdf5": ["*.h5", "*.h5ad", "*.h5mu", "*.loom", "v73*", "hdf5.biom"],
    "matlab": ["*.mat"],
    "trio": ["10x-*", "kallisto", "parse"],
    "biom": ["*.biom"],
    "parquet": ["*.parquet"],
    "arrow": ["*.feather", "*.arrow", "*.arrows"],
    "image": ["*.png", "*.jpg", "*.pgm", "*.bmp", "*.tif", "png"],
    "result": ["*.json"],
}


def target_of(name):
    fitting = (it for it, patterns in TARGETS.items() if any(fnmatch(name, p) for p in patterns))
    return next(fitting, None)


def write(target, folder):
    """Writes the seeds of `target` into `folder`, each a file or a folder of files."""
    scratch = folder.with_name("scratch")
    scratch.mkdir()
    folder.mkdir()
    for name in [it for it in WRITERS if target_of(it) == target]:
        with warnings.catch_warnings(action="ignore"):
            WRITERS[name](scratch / name)
        path = (scratch / name).rename(folder / name)
        # The time of writing would make each run another.
        if target == "workbook" and path.suffix != ".xls":
            members = members_of(path.read_bytes()).items()
            timeless = {
                k: re.sub(rb"\d{4}-\d\d-\d\dT[\d:.]+", b"2020-01-01T00:00:00", v)
                for k, v in members
            }
            path.write_bytes(zipped(timeless))
