"""Step 3: a grid becomes a sheet, with a title, a header and a body.

`layout` finds these three, unless a named format does. `headers` says what each column is, `columns` sorts
them by their use, and `body` finds the rows of data.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from modalage.data.errors import InputError
from modalage.readers.grids import Grid
from modalage.readers.words import cells
from modalage.readers.words.titles import About

NO_ROWS = "a header but no rows of data, so the file may be truncated"


@dataclass(frozen=True)
class Sheet:
    """One table as it was written, and what its format adds."""

    grid: Grid
    title: list[str]
    header: list[list[str]]  # its rows, all as wide as the body
    body: pd.DataFrame  # columns by position, rows by line number
    decimal: str = ""  # the mark, if it is known
    format: str = ""
    about: About = About()
    roles: Mapping[str, str] = field(
        default_factory=dict
    )  # of columns by name, in place of the vocabulary's
    codes: tuple[
        str, ...
    ] = ()  # columns of numbers that are labels if they tell rows apart
    omits_rows: bool = False  # an age without a row is missing, and no sign of damage

    @property
    def names(self) -> list[str]:
        """The columns' names."""
        return [
            " ".join(filter(None, stack)) for stack in zip(*self.header, strict=True)
        ]

    def __getitem__(self, name: str) -> cells.Cells:
        return self.body[self.names.index(name)]

    def with_columns(self, columns: Mapping[str, cells.Cells]) -> Self:
        """The sheet with these columns in place of its own."""
        body = pd.DataFrame(dict(enumerate(columns.values())), copy=False)
        return replace(self, header=[list(columns)], body=body)

    def recoded(self, name: str, words: Mapping[str, str]) -> Self:
        """The sheet with words in place of the codes in a column."""
        codes, written = cells.each_distinct(self[name], cells.written)
        body = self.body.copy(deep=False)
        body[self.names.index(name)] = cells.categories(
            codes, [words.get(cell, cell) for cell in written]
        )
        return replace(self, body=body)


def sheet_at(grid: Grid, first: int, last: int | None = None) -> Sheet:
    """The sheet whose header is these rows of a grid."""
    header = header_at(grid, first, first if last is None else last)
    body, decimal = grid.rows_from(first + len(header))
    if body.empty:
        raise InputError(f"{grid.place}: {NO_ROWS}")
    width = max(body.shape[1], *map(len, header))
    title = [line for at in range(first) if (line := grid.line(at))]
    body = (
        body
        if width == body.shape[1]
        else body.reindex(columns=range(width), fill_value="")
    )
    return Sheet(
        grid, title, [row + [""] * (width - len(row)) for row in header], body, decimal
    )


def header_at(grid: Grid, first: int, last: int) -> list[list[str]]:
    """These rows of a grid, each name over its own column."""
    header = grid.top[first : last + 1]
    is_short = {len(row) for row in grid.top[last + 1 : last + 4]} == {
        len(header[0]) + 1
    }
    if (
        is_short
        and grid.lines
        and all(line.startswith('"') for line in grid.lines[first : first + 2])
    ):
        return [
            ["", *row] for row in header
        ]  # R writes nothing over the names of its rows
    return header


def row_with(grid: Grid, *names: str) -> int | None:
    """The first row that has all these cells, by which a format knows its header."""
    return next((at for at, row in enumerate(grid.top) if set(names) <= set(row)), None)
