"""Step 2: a file becomes grids of cells, of which nothing is understood yet."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import pandas as pd

from modalage.data.errors import InputError

TOP = 80  # rows in which the header and the first data are looked for

# Columns by position and rows by line number; and the decimal mark, if the parser has met one.
Rows = tuple[pd.DataFrame, str]


@dataclass(frozen=True)
class Place:
    """Where rows came from, for messages."""

    name: str  # of the file, and of the sheet of a workbook
    at: Callable[[Any], str]  # the place of the row with this index

    def __str__(self) -> str:
        return self.name

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file and the line before the message of an InputError."""
        try:
            yield
        except InputError as error:
            raise type(error)(
                f"{self if error.row is None else self.at(error.row)}: {error}"
            ) from None


@dataclass(frozen=True)
class Grid:
    """The cells of a text file, of a workbook's sheet or of a DataFrame."""

    path: PurePath
    top: list[list[str]]  # the first rows, as text
    rows_from: Callable[[int], Rows]  # all the rows from this one on
    name: str = ""  # of a workbook's sheet
    hides_errors: bool = False  # a workbook's #REF! comes as an empty cell
    delimiter: str = ""
    lines: tuple[str, ...] = ()  # the first rows of a text file, unsplit
    header_rows: int = 0  # known only of a DataFrame
    index: "pd.Index[Any] | None" = None  # what a DataFrame calls its rows

    @property
    def place(self) -> Place:
        name = f"{self.path}, sheet {self.name!r}" if self.name else str(self.path)
        unit, index = (
            "line" if self.delimiter else "row",
            self.index,
        )  # a place outlives the grid's cells
        return Place(
            name, lambda row: f"{name}, {unit} {row if index is None else index[row]}"
        )

    def line(self, at: int) -> str:
        """One of the first rows as running text."""
        return (
            self.lines[at].strip()
            if self.delimiter == " "
            else ", ".join(filter(None, self.top[at]))
        )
