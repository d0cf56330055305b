"""Step 2: a file becomes grids of cells, of which nothing is understood yet."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import PurePath
from typing import Any

import pandas as pd

from modalage.data.errors import InputError

TOP = 80  # rows in which the header and the first data are looked for

# Columns by position and rows by line number; and the decimal mark, if one was met.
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
            place = self if error.row is None else self.at(error.row)
            raise type(error)(f"{place}: {error}") from None


@dataclass(frozen=True)
class Grid:
    """The cells of a text file, of a workbook's sheet or of a DataFrame."""

    path: PurePath
    as_text: Callable[[], Iterator[list[str]]]  # every row, as it was typed
    rows_from: Callable[[int], Rows]  # the rows from this one on, numbers as numbers
    name: str = ""  # of a workbook's sheet
    hides_errors: bool = False  # a workbook's #REF! comes as an empty cell
    delimiter: str = ""
    lines: Sequence[str] = ()  # the first rows of a text file, unsplit
    header_rows: int = 0  # known only of a DataFrame
    index: Any = None  # what a DataFrame calls its rows

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows, as text."""
        return list(islice(self.as_text(), TOP))

    @property
    def place(self) -> Place:
        name = f"{self.path}, sheet {self.name!r}" if self.name else str(self.path)
        unit = "line" if self.delimiter else "row"
        index = self.index  # not `self`, as a place outlives the grid's cells
        return Place(
            name, lambda row: f"{name}, {unit} {row if index is None else index[row]}"
        )

    def text(self, rows: int = TOP) -> list[str]:
        """The first rows as lines of running text, but for empty ones."""
        separator = " " if self.delimiter == " " else ", "
        filled = filter(any, self.top[:rows])
        return [separator.join(filter(None, row)) for row in filled]
