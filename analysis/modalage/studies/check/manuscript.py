"""Read the values of a manuscript's table, as they are printed.

One idea serves every layout, long or wide. A value is described by the headers above
it and by the labels on its row. What those leave open, a title may say.
"""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from modalage.data.errors import InputError, note
from modalage.data.labels import listed
from modalage.readers.grids.files import grids_of
from modalage.readers.sources import find_files
from modalage.readers.words import cells
from modalage.studies.check.headings import Headings, Labels
from modalage.studies.check.verdicts import decimals_of

Table = str | os.PathLike[str] | pd.DataFrame
Rows = list[list[str]]

MOST_ROWS = 2_500
MOST_COLUMNS = 250
MOST_DIGITS = 6  # that count as printed
# A number, and then perhaps a footnote's mark or an interval.
NUMBER = re.compile(
    r"(\d{0,9}[.,·]?\d{1,20}(?:e-\d\d?)?)(?: ?[*†‡]+| ?[a-z]| ?[(\[±].*)?", re.I
)
YEAR = re.compile(r"(1[5-9]|2[01])\d\d")
CAPTION = re.compile(r"#|(tab(le|elle|leau|la)?|notes?|sources?)\b", re.I)


class Unformatted(str):
    """A number from a workbook or a DataFrame, which has lost its trailing zeros."""


def read_printed(table: Table, headings: Headings) -> pd.DataFrame:
    """A row for each value: its labels, its `measure`, and its `printed` digits."""
    values = []
    left_out = []
    for place, title, rows in _sheets(table):
        sheet = Sheet(place, rows, headings)
        values += sheet.values(headings.read_title(title))
        left_out += sheet.left_out
    ignored = f" Not understood: {listed(left_out, 12)}." if left_out else ""
    if not values:
        raise InputError(
            f"{name_of(table)}: no value to check. A header, a column or the title "
            f"must name the measure, such as M or SD(M+).{ignored}"
        )
    if left_out:
        note(f"{name_of(table)}: some columns or rows were left out.{ignored}")
    return _with_trailing_zeros(pd.DataFrame(values, dtype=object))


def name_of(table: Table) -> str:
    """What messages call the table."""
    return "the table" if isinstance(table, pd.DataFrame) else Path(table).name


def _sheets(table: Table) -> Iterator[tuple[str, str, Rows]]:
    """Each sheet's place for messages, its own name, and its cells as text."""
    if isinstance(table, pd.DataFrame):
        has_labels = any(table.index.names) or table.index.dtype.kind != "i"
        frame = table.reset_index() if has_labels else table
        header = frame.columns.to_frame().T.to_numpy().tolist()
        rows = header + frame.astype(object).to_numpy().tolist()
        yield "the table", "", _as_text(rows, "the table")
        return
    path = Path(table).expanduser()
    with ExitStack() as zips:
        file, *others = find_files(path, zips)
        if others:
            raise InputError(f"{path}: give one file as the table, not several")
        for grid in grids_of(file.read(), file.path):
            if grid.delimiter:
                yield str(grid.place), "", _as_text(grid.as_text(), path.name)
                return  # its other grids are less likely ways to split the same text
            if grid.top:
                rows = grid.rows_from(0)[0].to_numpy().tolist()
                yield str(grid.place), grid.name, _as_text(rows, path.name)


def _as_text(cells_by_row: Iterable[list[Any]], name: str) -> Rows:
    """The cells as text, in rows of one length. A missing value is empty."""

    def text(cell: Any) -> str:
        if cells.text(cell) in ("", "-"):
            return ""
        if isinstance(cell, Real) and not float(cell).is_integer():
            return Unformatted(f"{cell:.{MOST_DIGITS}g}")
        if isinstance(cell, Real):
            return Unformatted(f"{cell:.0f}")
        return cells.name(cell)

    rows = list(islice(cells_by_row, MOST_ROWS + 1))
    width = max(map(len, rows), default=0)
    if len(rows) > MOST_ROWS or width > MOST_COLUMNS:
        raise InputError(
            f"{name}: past the limit of {MOST_ROWS:,} rows and {MOST_COLUMNS} columns. "
            "Is this the manuscript's table? It comes before the counts"
        )
    return [[*map(text, row), *[""] * (width - len(row))] for row in rows]


def _digits(cell: str) -> str:
    """The number in a cell, with a decimal point, or "" if it holds a year or none."""
    found = NUMBER.fullmatch(cell)
    if not found or YEAR.fullmatch(found[1]):
        return ""
    return re.sub("[,·]", ".", found[1])


def _with_trailing_zeros(values: pd.DataFrame) -> pd.DataFrame:
    """Give an unformatted number as many decimals as the others of its measure."""
    decimals = values["printed"].map(decimals_of)
    most = decimals.groupby(values["measure"]).transform("max")
    for row in values.index[values.pop("unformatted").astype(bool)]:
        number = str(values.at[row, "printed"])
        # Numbers that were never rounded have as many digits each, whatever their size.
        if len(re.sub(r"^[0.]+|\.", "", number)) < MOST_DIGITS:
            values.at[row, "printed"] = f"{float(number):.{most[row]}f}"
    return values


class Sheet:
    """The cells of one table, and what each of its columns holds."""

    def __init__(self, place: str, rows: Rows, headings: Headings) -> None:
        self.place = place
        self.headings = headings
        self.left_out: list[str] = []
        # A caption that has commas must not be taken for several headers.
        self.rows = [
            [", ".join(filter(None, row)), *[""] * (len(row) - 1)]
            if row and CAPTION.match(row[0])
            else row
            for row in rows
        ]
        has_number = [any(map(_digits, row)) for row in self.rows]
        self.first_row = has_number.index(True) if any(has_number) else len(rows)
        self.label_columns = {
            column: name
            for row in self.rows[: self.first_row]
            for column, header in enumerate(row)
            if not CAPTION.match(header) and (name := headings.label_named(header))
        }
        self.value_columns = sorted(
            {at for row in self.rows for at, cell in enumerate(row) if _digits(cell)}
            - set(self.label_columns)
        )

    def values(self, title: dict[str, str]) -> list[dict[str, Any]]:
        """Go down the rows, and describe each value."""
        found: list[dict[str, Any]] = []
        headers: Rows = []
        above: dict[int, str] = {}  # a label that is not repeated holds for later rows
        after_values = False
        for number, row in enumerate(self.rows):
            place = f"{self.place}, row {number + 1}"
            filled = list(filter(None, row))
            own = [row[column] for column in self.value_columns if row[column]]
            if any(map(_digits, own)) or (
                own and after_values and not self._heads(own)
            ):
                above |= {at: cell for at, cell in enumerate(row) if cell}
                try:
                    found += self._row(row, above, headers, title, place)
                except InputError as error:
                    raise InputError(f"{place}: {error}") from None
                after_values = True
            elif own and (len(filled) > 1 or not row[0] or len(row) == 1):
                headers = [row] if after_values else [*headers, row]
                after_values = False
            elif len(filled) == 1 and row[0]:
                title = title | self._section(row[0], among_values=bool(headers))
            else:
                above |= {at: cell for at, cell in enumerate(row) if cell}
        return found

    def _heads(self, row: list[str]) -> bool:
        """Whether cells among the values are the headers of a further panel."""
        return any(self.headings.read(cell)[0] for cell in row)

    def _section(self, text: str, among_values: bool) -> dict[str, str]:
        """What a line that stands alone says of the rows under it."""
        if not among_values:
            return self.headings.read_title(text)
        found, unknown = self.headings.read(text)
        if found and not unknown:
            return dict(found)
        # Its rows must not pass for those of the section before.
        return self.headings.read_title(text) or {"population": text}

    def _row(
        self,
        row: list[str],
        labels: dict[int, str],
        headers: Rows,
        title: dict[str, str],
        place: str,
    ) -> Iterator[dict[str, Any]]:
        """The values of one row."""
        of_row = self._row_labels(labels, headers)
        for column in self.value_columns:
            if not row[column]:
                continue
            header = self._header(headers, column)
            of_column, unknown = self.headings.read(" | ".join(header))
            said = set(of_row + of_column)
            described = title | dict(said)
            contradicts = len(said) > len(dict(said))
            if unknown or contradicts or not header or not described.get("measure"):
                is_rows_fault = dict(of_row).get("measure") == "" and not unknown
                name = self._row_name(row) if is_rows_fault else " ".join(header)
                self.left_out.append(repr(name) if name else f"column {column + 1}")
            elif digits := _digits(row[column]):
                yield described | {
                    "printed": digits,
                    "unformatted": isinstance(row[column], Unformatted),
                    "place": place,
                }
            else:
                raise InputError(f"{row[column]!r} is not a value of a measure")

    def _row_name(self, row: list[str]) -> str:
        own = (cell for at, cell in enumerate(row) if at not in self.value_columns)
        return " ".join(filter(None, own))

    def _row_labels(self, row: dict[int, str], headers: Rows) -> Labels:
        """What the cells beside the values say."""
        found: Labels = []
        has_population = "population" in self.label_columns.values()
        for column, cell in row.items():
            if name := self.label_columns.get(column):
                found.append((name, self.headings.value_of(name, cell)))
            elif column not in self.value_columns:
                labels, unknown = self.headings.read(cell)
                header = " ".join(self._header(headers, column))
                if not unknown:
                    found += labels
                elif not has_population and (column == 0 or not header):
                    found += [*labels, ("population", cell)]
                else:
                    self.left_out.append(repr(header or cell))
        return found

    def _header(self, headers: Rows, column: int) -> list[str]:
        """The headers of a column. An upper one spans the empty cells to its right."""
        found = []
        for row in headers:
            spanned = [at for at in self.value_columns if at <= column and row[at]]
            is_upper = row is not headers[-1] and column in self.value_columns
            header = row[spanned[-1] if is_upper and spanned else column]
            # Beside "F", "M" is the men and not the mode.
            found.append("male" if header == "M" and {"F", "W"} & {*row} else header)
        return list(filter(None, found))
