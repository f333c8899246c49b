"""The compiled half of the package: see crates/laros-py."""

from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, Protocol, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "FORMAT",
    "MOST_ANNOTATIONS",
    "VERSION",
    "Known",
    "Matrix",
    "Proof",
    "Record",
    "answer",
    "arrange",
    "check_solution",
    "command",
    "extract",
    "join",
    "pivot",
    "read",
    "setting_names",
    "solve",
    "write",
]

VERSION: str
FORMAT: int
MOST_ANNOTATIONS: int

@type_check_only
class _Watcher(Protocol):
    def found(self, feature: int, rows: int, columns: int) -> None: ...
    def proving(self, feature: int) -> None: ...
    def halved(self, done: int, halves: int) -> None: ...
    def iterated(self, iteration: int, gap: float) -> None: ...

@final
class Matrix:
    @staticmethod
    def dense(array: NDArray[Any]) -> Matrix: ...
    @staticmethod
    def sparse(
        shape: tuple[int, int],
        by_rows: bool,
        offsets: NDArray[np.uintp],
        indices: NDArray[np.uint32],
        values: NDArray[Any],
    ) -> Matrix: ...
    @staticmethod
    def chunked(
        heights: Sequence[int],
        widths: Sequence[int],
        gather_limit: int,
        run: Callable[[bytes, list[bytes], list[bytes], list[list[tuple[int, int]]]], list[bytes]],
    ) -> Matrix: ...
    @property
    def shape(self) -> tuple[int, int]: ...
    def transposed(self) -> Matrix: ...
    def entries(self) -> Any: ...

@final
class Known:
    def __new__(
        cls,
        shape: tuple[int, int],
        rows: tuple[Any, list[tuple[str, Any]]],
        columns: tuple[Any, list[tuple[str, Any]]],
        splits: int,
    ) -> Known: ...
    @property
    def notes(self) -> list[tuple[str, bool]]: ...
    def add_column_data(self, given: str | PathLike[str] | list[tuple[str, Any]]) -> None: ...
    def add_row_sets(self, given: str | PathLike[str] | list[tuple[str, list[str]]]) -> None: ...
    def take_batches_from(self, name: str) -> None: ...
    def take_batches(self, values: Any) -> None: ...

@final
class Proof:
    def arrays(self) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]: ...

@final
class Record:
    @staticmethod
    def from_json(text: str) -> Record: ...
    @staticmethod
    def load(path: str | PathLike[str]) -> Record: ...
    def to_json(self) -> str: ...
    def content(self) -> dict[str, Any]: ...
    def summary_text(self, width: int) -> str: ...
    def advice(self, matrix: Matrix | None) -> str | None: ...
    def summary_html(self) -> str: ...
    def apply(
        self,
        matrix: Matrix,
        about: dict[str, Any],
        known: Known | None,
        project: bool,
        threads: int | None,
    ) -> tuple[NDArray[np.float64], list[str]]: ...
    def explain(
        self, matrix: Matrix | None, known: Known, threads: int | None, watcher: _Watcher | None
    ) -> Record: ...
    def prove(
        self, matrix: Matrix, settings: dict[str, Any], watcher: _Watcher | None
    ) -> Record: ...
    def save(
        self, folder: str | PathLike[str], matrix: Matrix | None, force: bool
    ) -> str | None: ...
    def report(self, path: str | PathLike[str], matrix: Matrix | None, force: bool) -> None: ...

def extract(
    matrix: Matrix,
    settings: dict[str, Any],
    about: dict[str, Any],
    known: Known,
    watcher: _Watcher | None,
) -> Record: ...
def solve(
    matrix: Matrix, settings: dict[str, Any], about: dict[str, Any], watcher: _Watcher | None
) -> tuple[str, Proof | None]: ...
def check_solution(text: str) -> None: ...
def setting_names() -> tuple[list[str], list[str]]: ...
def read(
    path: str | PathLike[str], options: dict[str, Any], like: Record | None
) -> tuple[Matrix, dict[str, Any]]: ...
def arrange(
    matrix: Matrix | None, known: dict[str, Any], options: dict[str, Any]
) -> tuple[Matrix | None, dict[str, Any]]: ...
def pivot(
    columns: Sequence[tuple[str, NDArray[np.float64] | list[str]]], options: dict[str, Any]
) -> tuple[Matrix, dict[str, Any]]: ...
def write(path: str | PathLike[str], content: bytes, force: bool) -> None: ...
def command(arguments: Sequence[str]) -> int: ...
def answer(chunk: Matrix, question: bytes, rows: bytes, columns: bytes) -> bytes: ...
def join(first: bytes, *others: bytes) -> bytes: ...
