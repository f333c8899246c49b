"""Dense and sparse arrays as the core's matrix, in place wherever their memory allows it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._extras import is_instance


def is_sparse(data: object) -> bool:
    """Whether `data` is a sparse matrix or array, of SciPy or of pydata/sparse."""
    is_scipy = hasattr(data, "tocsr") and hasattr(data, "nnz")
    return is_scipy or is_instance(data, "sparse", "SparseArray")


def as_scipy(matrix: Any) -> Any:
    """A sparse matrix as SciPy's, with the same arrays if it is compressed already."""
    if not is_instance(matrix, "sparse", "SparseArray"):
        return matrix
    check_dimensions(matrix.shape)
    if matrix.fill_value != 0:
        raise ValueError(f"the sparse array is filled with {matrix.fill_value}, and not with 0")
    return (matrix if hasattr(matrix, "to_scipy_sparse") else matrix.to_coo()).to_scipy_sparse()


def rounded(array: Any) -> int:
    """How many of the whole numbers in `array` change on their way to double precision."""
    if is_sparse(array):
        array = as_scipy(array)
        array = array.tocoo().data if array.format in ("dok", "lil") else array.data
    # A number is exact if its odd part has at most 53 bits.
    if array.dtype.kind == "O":
        whole = (int(x) for x in array.flat if isinstance(x, int | np.integer))
        return sum(abs(x) // (x & -x) > 2**53 for x in whole if x)
    if array.dtype.kind not in "iu" or array.dtype.itemsize < 8 or not array.size:
        return 0
    if max(-int(array.min()), int(array.max())) <= 2**53:
        return 0
    sizes = np.abs(array).astype(np.uint64)
    sizes = sizes[sizes > 2**53]
    return int(np.count_nonzero(sizes // (sizes & -sizes) > 2**53))


def rounded_from(data: Any, array: NDArray[Any]) -> int:
    """`rounded` for the `data` that `array` was made of, which may have rounded it already."""
    if isinstance(data, np.ndarray):
        return rounded(np.asarray(data))
    # One float in a list makes NumPy round all its whole numbers.
    if isinstance(data, list | tuple) and array.dtype.kind == "f" and (abs(array) >= 2**53).any():
        array = np.array(data, dtype=object)
    return rounded(array)


def rounding_note(count: int) -> str:
    return f"rounded {count} whole number{'s' * (count > 1)} beyond 2⁵³ to double precision"


def borrow(data: Any) -> _core.Matrix:
    """The core's view of a two-dimensional array."""
    if not is_sparse(data):
        data = real(data)
    check_dimensions(data.shape)
    return _sparse(as_scipy(data)) if is_sparse(data) else _core.Matrix.dense(data)


def check_dimensions(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        advice = "; reshape(-1, 1) makes a column of it" if len(shape) == 1 else ""
        raise ValueError(f"the data must be a matrix, but has the shape {shape}{advice}")


def real(data: Any) -> NDArray[Any]:
    """An array of a type that the core can read, with NaN in masked cells."""
    array = np.asarray(data)
    kind = array.dtype.kind
    if kind == "O" and array.ndim == 0:
        raise TypeError(f"the data must be a matrix of real numbers, not {type(data).__name__}")
    if kind == "O":
        try:
            array = array.astype(np.float64)
        except (TypeError, ValueError) as error:
            raise TypeError(f"the data must be a matrix of real numbers: {error}") from None
    elif kind not in "biuf":
        raise TypeError(f"the data must hold real numbers, not {array.dtype.name}")
    if np.ma.is_masked(data):
        array = np.where(data.mask, np.nan, array)
    if array.dtype.kind == "b":
        return array.view(np.uint8)
    native = array.dtype.newbyteorder("=")
    if kind == "f" and native not in (np.float32, np.float64):
        native = np.dtype(np.float32 if native.itemsize < 4 else np.float64)
    return array if array.dtype == native and array.flags.aligned else array.astype(native)


def _sparse(matrix: Any) -> _core.Matrix:
    if getattr(matrix, "format", None) not in ("csr", "csc"):
        matrix = matrix.tocsr()
    # SciPy allows unused room at the end of both arrays.
    stored = slice(matrix.indptr[-1])
    return _core.Matrix.sparse(
        matrix.shape,
        matrix.format == "csr",
        matrix.indptr.astype(np.uintp),
        _unsigned(np.require(matrix.indices[stored], requirements=["C", "A"])),
        np.ascontiguousarray(real(matrix.data[stored])),
    )


def _unsigned(indices: NDArray[Any]) -> NDArray[np.uint32]:
    if indices.size and (indices.min() < 0 or indices.max() >= 2**32):
        raise ValueError("the sparse matrix has an index outside its shape")
    return indices.view(np.uint32) if indices.dtype == np.int32 else indices.astype(np.uint32)


def plain(value: Any) -> Any:
    """A setting, with NumPy's numbers and arrays replaced by Python's own."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value
