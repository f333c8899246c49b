"""What the results of an extraction and of a solve have in common."""

from typing import Any

from numpy.typing import NDArray

from ._table import ImageShape, Labels, Table, as_labels


class Result:
    """The keys of a result's JSON as attributes."""

    #: The version of the result's format.
    format: int
    #: The version of laros that made it.
    generator: str
    #: The number of rows and the number of columns of the matrix.
    shape: tuple[int, int]
    #: What was asked for, by keyword.
    settings: dict[str, Any]
    #: MAX, if the matrix was MAX minus the prepared data; otherwise None.
    negative: float | None
    #: For a contrast, the total and the means that the residual is measured from; otherwise None.
    baseline: dict[str, Any] | None = None
    #: One label for each row of the matrix, or None.
    row_labels: Labels
    #: One label for each column of the matrix, or None.
    column_labels: Labels
    #: The shape of the image in each column, or None.
    image: ImageShape | None

    def _adopt(self, fields: dict[str, Any], labels: tuple[Labels, Labels] | None) -> None:
        """The JSON holds labels as text, so the caller's own take their place if they are known."""
        vars(self).update(fields)
        self.shape = (fields["shape"][0], fields["shape"][1])
        self.image = ImageShape(**fields["image"]) if fields.get("image") else None
        texts = (fields.get("row_labels"), fields.get("column_labels"))
        self.row_labels, self.column_labels = labels or map(as_labels, texts)


def labels_of(table: Table | None) -> tuple[Labels, Labels] | None:
    return None if table is None else (table.row_labels, table.column_labels)


def pick(labels: Labels, indices: NDArray[Any]) -> Labels:
    return None if labels is None else labels[indices]
