"""Dense and sparse arrays as the core's matrix, in place wherever their memory allows it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core


def is_sparse(data: object) -> bool:
    """Whether `data` is a sparse matrix or array, of SciPy or of pydata/sparse."""
    return hasattr(data, "tocsr") and hasattr(data, "nnz")


def borrow(data: Any) -> _core.Matrix:
    """The core's view of a two-dimensional array."""
    if not is_sparse(data):
        data = real(data)
    check_dimensions(data.shape)
    return _sparse(data) if is_sparse(data) else _core.Matrix.dense(data)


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
