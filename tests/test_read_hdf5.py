"""Every way in which h5py, MATLAB and Cell Ranger store an array or a string reads the same."""

import h5py
import laros
import numpy as np
import pytest
from h5py import h5d, h5p, h5s, h5t, h5z
from sample import entries

B = np.random.default_rng(0).integers(0, 200, (45, 37))

# With the latest format, the largest shape and the number of chunks decide the kind of index.
INDEXES = {
    "one chunk": {"chunks": B.shape},
    "fixed array": {"chunks": (8, 5)},
    "fixed array in pages": {"chunks": (1, 1)},
    "fixed array with room to grow": {"chunks": (8, 5), "maxshape": (60, 70)},
    "extensible array": {"chunks": (8, 5), "maxshape": (None, 37)},
    "extensible array of many": {"chunks": (1, 1), "maxshape": (None, 50)},
    "extensible array across": {"chunks": (8, 5), "maxshape": (60, None)},
    "tree": {"chunks": (8, 5), "maxshape": (None, None)},
    "deep tree": {"chunks": (1, 1), "maxshape": (None, None)},
    "chunk larger than the array": {"chunks": (64, 64), "maxshape": (None, None)},
}
FILTERS = {
    "none": {},
    "gzip": {"compression": "gzip"},
    "shuffled gzip with checksum": {"compression": 9, "shuffle": True, "fletcher32": True},
    "lzf": {"compression": "lzf"},
    "shuffled lzf": {"compression": "lzf", "shuffle": True},
    "scale and offset": {"scaleoffset": 0, "compression": "gzip"},
}
FORMATS = ["earliest", "v108", "v110", "latest"]


def created(path, libver="earliest", **options):
    return h5py.File(path, "w", libver=(libver, "latest"), **options)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "array.h5"


@pytest.mark.parametrize("libver", FORMATS)
@pytest.mark.parametrize("index", INDEXES)
def test_every_chunk_index_is_read_through_every_filter(index, libver, path):
    with created(path, libver) as file:
        for name, filters in FILTERS.items():
            file.create_dataset(name, data=B, **INDEXES[index], **filters)
    for name in FILTERS:
        np.testing.assert_array_equal(laros.read(path, variable=name).data, B, name)


@pytest.mark.skipif("szip" not in h5py.filters.encode, reason="h5py cannot write szip")
@pytest.mark.parametrize("dtype", ["u1", ">i2", "i4", "f4", "f8"])
@pytest.mark.parametrize("coding", ["nn", "ec"])
def test_szip_is_read(dtype, coding, path):
    with created(path) as file:
        options = {"compression": "szip", "compression_opts": (coding, 8)}
        file.create_dataset("B", data=B.astype(dtype), chunks=(16, 20), **options)
    np.testing.assert_array_equal(laros.read(path).data, B)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_floats_that_were_scaled_are_read_as_h5py_reads_them(dtype, path):
    with created(path) as file:
        file.create_dataset("B", data=(B / 7 - 3).astype(dtype), scaleoffset=3)
    with h5py.File(path) as file:
        np.testing.assert_array_equal(laros.read(path).data, file["B"][:])


def write_low_level(file, configure, datatype=h5t.NATIVE_INT32, largest=B.shape):
    properties = h5p.create(h5p.DATASET_CREATE)
    configure(properties)
    dataset = h5d.create(file.id, b"B", datatype, h5s.create_simple(B.shape, largest), properties)
    dataset.write(h5s.ALL, h5s.ALL, B)


def implicit(properties):
    properties.set_chunk((8, 5))
    properties.set_alloc_time(h5d.ALLOC_TIME_EARLY)


def packed(properties):
    properties.set_chunk((8, 5))
    properties.set_filter(h5z.FILTER_NBIT)


def nine_bits(base):
    datatype = base.copy()
    datatype.set_precision(9)
    return datatype


@pytest.mark.parametrize("libver", FORMATS)
@pytest.mark.parametrize(
    "how",
    [
        {"configure": lambda properties: properties.set_layout(h5d.COMPACT)},
        {"configure": implicit},
        {"configure": implicit, "largest": (60, 70)},
        {"configure": packed, "datatype": nine_bits(h5t.NATIVE_UINT16)},
    ],
)
def test_compact_implicit_and_packed_arrays_are_read(how, libver, path):
    with created(path, libver) as file:
        write_low_level(file, **how)
    np.testing.assert_array_equal(laros.read(path).data, B)


def test_a_sign_in_an_unusual_bit_is_refused_and_not_misread(path):
    with created(path) as file:
        write_low_level(file, packed, nine_bits(h5t.NATIVE_INT16))
    with pytest.raises(ValueError, match="unusual layout of bits"):
        laros.read(path)


@pytest.mark.parametrize("libver", FORMATS)
def test_what_was_never_written_or_was_cut_off_has_the_fill_value(libver, path):
    with created(path, libver) as file:
        options = {"chunks": (8, 5), "maxshape": (None, None), "fillvalue": 7}
        dataset = file.create_dataset("B", B.shape, "f4", **options)
        dataset[10:40, 3:30] = B[10:40, 3:30]
        dataset.resize((30, 22))
        dataset.resize((33, 26))
        expected = dataset[:]
    np.testing.assert_array_equal(laros.read(path).data, expected)


def test_a_chunked_stack_of_images_is_read(path):
    stack = B[:42, :36].reshape(7, 6, 36)
    with created(path, "latest") as file:
        file.create_dataset("B", data=stack, chunks=(2, 4, 5), compression="gzip")
    np.testing.assert_array_equal(laros.read(path).data, stack.transpose(2, 1, 0).reshape(-1, 7))


def test_a_filter_that_claims_huge_elements_is_an_error(path):
    with created(path) as file:
        array = file.create_dataset("B", data=B, scaleoffset=0)
        numbers = np.array(array.id.get_create_plist().get_filter(0)[2], "<u4")
    huge = np.where(np.arange(len(numbers)) == 4, 2**31 - 1, numbers).astype("<u4")
    path.write_bytes(path.read_bytes().replace(numbers.tobytes(), huge.tobytes()))
    with pytest.raises(ValueError, match="a filter does not fit"):
        laros.read(path)


def test_a_wrong_checksum_is_an_error(path):
    with created(path) as file:
        start = file.create_dataset("B", data=B, fletcher32=True).id.get_chunk_info(0).byte_offset
    content = bytearray(path.read_bytes())
    content[start] ^= 1
    path.write_bytes(content)
    with pytest.raises(ValueError, match="damaged"):
        laros.read(path)


@pytest.mark.parametrize("libver", FORMATS)
def test_links_to_one_matrix_are_one_matrix(libver, path):
    with created(path, libver, track_order=True, userblock_size=1024) as file:
        file["runs/first/B"] = B
        file["hard"], file["soft"] = file["runs/first/B"], h5py.SoftLink("/runs/first/B")
        file["run"], file["runs/relative"] = h5py.SoftLink("runs/first"), h5py.SoftLink("first/B")
        file["runs/top"], file["loop"] = h5py.SoftLink("/"), h5py.SoftLink("/loop")
        file["nowhere"], file["outside"] = h5py.SoftLink("/x"), h5py.ExternalLink("x.h5", "/x")
        for number in range(30):
            file[f"scalar {number}"] = file["runs"].attrs[f"a{number}"] = number
    for variable in [None, "hard", "/soft", "run/B", "runs/relative", "runs/top/soft"]:
        np.testing.assert_array_equal(laros.read(path, variable=variable).data, B)


@pytest.mark.parametrize("libver", FORMATS)
def test_datasets_of_other_types_are_passed_over(libver, path):
    with created(path, libver) as file:
        file["type"] = np.dtype("i2")
        file.create_dataset("B", data=B, dtype=file["type"]).attrs["none"] = h5py.Empty("f4")
        file["nothing"], file["raw"] = h5py.Empty("f4"), np.void(b"abc")
        file["records"] = np.zeros((3, 3), [("x", "f4", (2,)), ("y", "S3"), ("z", "?")])
        file.create_dataset("ragged", (3, 3), h5py.vlen_dtype("i4"))
        file.create_dataset("links", (3, 3), h5py.ref_dtype)
        file.create_dataset("regions", (3, 3), h5py.regionref_dtype)
    np.testing.assert_array_equal(laros.read(path).data, B)


def test_values_that_lie_elsewhere_are_refused_with_the_reason(path, tmp_path):
    layout = h5py.VirtualLayout(B.shape, "i8")
    layout[:] = h5py.VirtualSource(".", "B", B.shape)
    with created(path) as file:
        file["B"] = B
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("external", data=B, external=str(tmp_path / "raw"))
        options = {"compression": 32001, "allow_unknown_filter": True, "chunks": B.shape}
        file.create_dataset("blosc", B.shape, "i8", **options).id.write_direct_chunk((0, 0), b"x")
    np.testing.assert_array_equal(laros.read(path, variable="B").data, B)
    for name, why in [("virtual", "virtual"), ("external", "other files"), ("blosc", "plug-in")]:
        with pytest.raises(ValueError, match=why):
            laros.read(path, variable=name)


def padded(padding):
    datatype = h5t.C_S1.copy()
    datatype.set_size(9)
    datatype.set_strpad(padding)
    return h5py.Datatype(datatype)


STRINGS = {
    "utf-8": h5py.string_dtype(),
    "bytes": h5py.string_dtype("ascii"),
    "fixed": "S5",
    "fixed utf-8": h5py.string_dtype("utf-8", 9),
    "terminated": padded(h5t.STR_NULLTERM),
    "spaces": padded(h5t.STR_SPACEPAD),
}


@pytest.mark.parametrize("libver", ["earliest", "latest"])
@pytest.mark.parametrize("storage", [{}, {"chunks": (7,), "compression": "gzip", "shuffle": True}])
@pytest.mark.parametrize("kind", STRINGS)
def test_every_type_of_string_gives_the_names(kind, storage, libver, path):
    names = ["gène", "", "a b", *map(str, range(len(B) - 3))]
    encoded = np.array([it.encode() for it in names], STRINGS[kind] if "utf-8" in kind else "S")
    with created(path, libver) as file:
        file["matrix"] = B
        file.create_group("col_attrs")
        file.create_dataset("row_attrs/Gene", (len(B),), STRINGS[kind], **storage)[:] = encoded
    table = laros.read(path)
    assert list(table.row_labels) == names
    np.testing.assert_array_equal(entries(table), B)
