"""Step 3: a grid becomes a sheet, with a title, a header and a body.

`layout` finds these three, unless a named format does. `headers` says what each column
is, `columns` sorts them by their use, and `body` finds the rows of data.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from modalage.data.errors import InputError
from modalage.readers.grids import Grid
from modalage.readers.words.statements import About

NO_ROWS = "a header but no rows of data under it"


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
    # Of columns by name, in place of the vocabulary's.
    roles: Mapping[str, str] = field(default_factory=dict)
    codes: tuple[str, ...] = ()  # columns of numbers that may be labels
    omits_rows: bool = False  # an age without a row is missing, and no sign of damage

    @cached_property
    def names(self) -> list[str]:
        """The columns' names."""
        stacks = zip(*self.header, strict=True)
        return [" ".join(filter(None, stack)) for stack in stacks]

    @property
    def table(self) -> pd.DataFrame:
        """The body under the columns' names. Of two with one name, the first."""
        table = self.body.set_axis(self.names, axis=1)
        return table.loc[:, ~table.columns.duplicated()]

    def rewritten(self, table: pd.DataFrame, **changes: Any) -> Self:
        """The sheet with this table in place of its own."""
        body = table.set_axis(range(table.shape[1]), axis=1)
        return replace(self, header=[list(table.columns)], body=body, **changes)


def sheet_at(grid: Grid, first: int, last: int = 0) -> Sheet:
    """The sheet whose header is these rows of a grid."""
    header = header_at(grid, first, max(first, last))
    body, decimal = grid.rows_from(first + len(header))
    if body.empty:
        raise InputError(f"{grid.place}: {NO_ROWS}")
    width = max(body.shape[1], *map(len, header))
    body = body.reindex(columns=range(width), fill_value="")
    header = [row + [""] * (width - len(row)) for row in header]
    return Sheet(grid, grid.text(first), header, body, decimal)


def header_at(grid: Grid, first: int, last: int) -> list[list[str]]:
    """These rows of a grid, each name over its own column."""
    header = grid.top[first : last + 1]
    # R writes nothing over the names of its rows.
    is_short = set(map(len, grid.top[last + 1 : last + 4])) == {len(header[0]) + 1}
    starts = {line[:1] for line in grid.lines[first : first + 2]}
    return [["", *row] for row in header] if is_short and starts == {'"'} else header


def row_with(grid: Grid, *names: str) -> int | None:
    """The first row with all these cells, by which a format knows its header."""
    return next((at for at, row in enumerate(grid.top) if set(names) <= set(row)), None)
