"""Find the rows of data among a sheet's sections, totals and footnotes, and read their numbers."""

import re

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.data.tidy_rows import number_groups
from modalage.readers.grids.text import TOO_MANY
from modalage.readers.options import ReadOptions, is_in
from modalage.readers.sheets import NO_ROWS, Sheet
from modalage.readers.sheets.columns import Columns
from modalage.readers.sheets.headers import Column
from modalage.readers.words import cells, figures, titles
from modalage.readers.words.vocabulary import MEASURES, is_a, meaning, words


class Body:
    """A sheet's rows of data.

    Attributes
    ----------
    cells : DataFrame
        Columns by position, rows by line number.
    keys, values, others
        The sheet's `Columns`, and those that its sections make.
    numbers, is_text : dict of arrays
        For the position of each of the `values`: its numbers, and which cells hold other text.
    wanted : array of bool
        The rows that `where` keeps. The others are never refused.
    """

    def __init__(
        self, sheet: Sheet, columns: Columns, about: titles.About, options: ReadOptions
    ) -> None:
        self.sheet, self.place, self.cells = (
            sheet,
            sheet.grid.place,
            sheet.body.copy(deep=False),
        )
        self.keys, self.values, self.others = columns
        self._read_numbers(options.decimal)
        self._figures = np.sum(
            [~np.isnan(numbers) for numbers in self.numbers.values()], axis=0
        )  # per row
        self._fill_down()
        self.wanted = self._selected(options)
        is_data, headings = self._sort_rows()
        self._add_sections(headings, about)
        self.keep(is_data)
        self._check_width()
        if sex := self.keys.get("sex"):
            is_unknown = cells.where(self[sex], lambda cell: is_a("unknown", cell))
            self._note_unknown(is_unknown, "sex")
            self.keep(~is_unknown)

    def __getitem__(self, column: Column) -> cells.Cells:
        return self.cells[column.at]

    def groups(self, *columns: Column) -> Array:
        """For each row, the number of its combination of these columns."""
        return number_groups((self[column] for column in columns), len(self.cells))

    def keep(self, rows: Array) -> None:
        if not rows.all():
            self.cells, self.wanted = self.cells[rows], self.wanted[rows]
            for at in self.numbers:
                self.numbers[at], self.is_text[at] = (
                    self.numbers[at][rows],
                    self.is_text[at][rows],
                )

    def _read_numbers(self, given: str | None) -> None:
        """Use one decimal mark. But if a column plainly has the other, each shows its own."""
        own, delimiter = (
            {column.at: self[column] for column in self.values},
            self.sheet.grid.delimiter,
        )
        self.mark = (
            given or self.sheet.decimal or figures.decimal_mark(own.values(), delimiter)
        )
        read = {at: figures.numbers(one, self.mark) for at, one in own.items()}
        failed = [
            own[at]
            for at, (_, is_text) in read.items()
            if not given and is_text.mean() > 0.5
        ]
        if any(
            figures.numbers(one, figures.OTHER_MARK[self.mark])[1].mean() < 0.1
            for one in failed
        ):
            read = {
                at: figures.numbers(one, figures.decimal_mark([one], delimiter))
                for at, one in own.items()
            }
        self.numbers = {at: numbers for at, (numbers, _) in read.items()}
        self.is_text = {at: is_text for at, (_, is_text) in read.items()}

    def _fill_down(self) -> None:
        """Repeat a label that is written only where it changes, as a merged cell is."""
        data = np.flatnonzero(self._figures[:3000])
        for column in [*self.keys.values(), *self.others]:
            own = self[column]
            is_stub = column.at < self.values[0].at and column.role not in ("n", "open")
            if not is_stub or all(cells.written(own.array[at]) for at in data[:2]):
                continue
            blank = cells.where(own, lambda cell: not cells.written(cell))
            if not blank[data[0]] and blank[data].mean() > 0.45:
                rows = np.arange(len(blank))
                above = np.maximum.accumulate(np.where(blank, 0, rows))
                self.cells[column.at] = own.array.take(
                    np.where(self._figures > 0, above, rows)
                )

    def _selected(self, options: ReadOptions) -> Array:
        """The rows that `where` keeps, as far as it names this sheet's own columns."""
        wanted = np.ones(len(self.cells), bool)
        roles = {column.at: role for role, column in self.keys.items()}
        for name, values in options.where.items():
            at = next(
                (at for at, own in enumerate(self.sheet.names) if is_in(own, [name])),
                None,
            )
            if (
                at is not None and roles.get(at) != "cause"
            ):  # a cause needs the total beside it
                wanted &= cells.among(self.cells[at], values, roles.get(at, ""))
        return wanted

    def _sort_rows(self) -> tuple[Array, dict[int, str]]:
        """Which rows hold data; and the headings of sections, by position."""
        kind = self._kinds_of_rows()
        is_data = kind == _DATA
        if not is_data.any():
            raise InputError(NO_ROWS)
        if is_data.all():
            return is_data, {}
        # A footnote can start with a number, but the table has ended before it.
        last = np.flatnonzero(is_data & (self._figures > 0)).max(initial=0)
        end = int(last + np.append(is_data[last:], False).argmin())
        is_data[end:] = False
        has_some = np.any([numbers > 0 for numbers in self.numbers.values()], axis=0)
        self._note_unknown((kind == _UNKNOWN) & has_some, "age")

        headings, age = {}, self.keys.get("age")
        others = np.flatnonzero(~is_data & (kind != _TOTAL) & (kind != _UNKNOWN))
        header = [list(filter(None, row)) for row in self.sheet.header]
        for at, row in zip(
            others.tolist(), self.cells.iloc[others].to_numpy(object), strict=True
        ):
            if (
                not (filled := list(filter(None, map(cells.written, row))))
                or filled in header
            ):
                continue
            if at < end and self._is_header(at, row, filled):
                cause = "a header that differs from the first. Give each table a file or a sheet"
                raise InputError(cause, row=self.cells.index[at])
            if at < end and not self._figures[at]:
                headings[at] = ", ".join(filled)
            elif (
                self._figures[at]
                and age
                and self.wanted[at]
                and not self._is_remark(at, filled, at >= end)
            ):
                cells.parsed(
                    self[age].iloc[[at]], cells.age_group
                )  # which says why this is no age
        return is_data, headings

    def _kinds_of_rows(self) -> Array:
        """Tell rows by their age. Where ages run across, data have numbers and do not repeat the header."""
        if age := self.keys.get("age"):
            return cells.parsed(self[age], _kind_of_age)
        corner = self.sheet.header[-1][0] or None
        repeats = cells.where(self.cells[0], lambda cell: cells.written(cell) == corner)
        return np.where((self._figures > 0) & ~repeats, _DATA, _OTHER)

    def _is_header(self, at: int, row: Array, filled: list[str]) -> bool:
        """Whether a row has the name of the ages, or that of a measure or a sex where numbers should be."""
        if (age := self.keys.get("age")) and cells.written(
            row[age.at]
        ) == age.name != "":
            return True
        said = (meaning(cells.written(row[column.at])) for column in self.values)
        return (
            len(filled) > 3
            and not self._figures[at]
            and any(m.role in MEASURES or m.sex for m in said)
        )

    def _is_remark(self, at: int, filled: list[str], is_below: bool) -> bool:
        """Whether a row with numbers but without an age is a total or a footnote."""
        before = set(map(cells.written, self.cells.iloc[at - 1]))
        is_total = any(
            is_a("total", cell) and len(cell) > 2 and cell not in before
            for cell in filled
        )
        is_sparse = 2 * self._figures[at] < self._figures.max()
        return (
            is_total
            or is_a("footnote", words(filled[0])[:1])
            or (is_below and is_sparse)
        )

    def _add_sections(self, headings: dict[int, str], about: titles.About) -> None:
        """Make columns of what the headings in the body say of the rows below them."""
        sexes, periods, places = [], [], []
        for heading in headings.values():
            said = titles.describe([heading])
            sexes.append(said.sex)
            periods.append(said.period)
            places.append(
                said.population or ("" if said.sex or said.period else heading)
            )
        for role, across, first, marks in [
            ("sex", "sex", about.sex, sexes),
            ("year", "period", about.period, periods),
            (
                "population",
                "label",
                about.population or "".join(self.sheet.title[-1:]),
                places,
            ),
        ]:
            if any(marks) and not any(
                getattr(column, across) for column in self.values
            ):
                column = Column(
                    role,
                    at=self.cells.shape[1],
                    name="section",
                    sample=tuple(filter(None, marks)),
                )
                carried_on = (
                    pd.Series([first, *marks], dtype=object)
                    .replace("", None)
                    .ffill()
                    .fillna("")
                )
                section = np.searchsorted(list(headings), np.arange(len(self.cells)))
                self.cells[column.at] = carried_on.to_numpy()[section]
                if role == "population":
                    self.others = [*self.others, column]
                else:
                    self.keys = {role: column} | self.keys

    def _check_width(self) -> None:
        """Refuse a line of text with more cells than the header has names, or with fewer."""
        if not (delimiter := self.sheet.grid.delimiter):
            return
        last = max(at for at, name in enumerate(self.sheet.names) if name)
        for at in range(last + 1, len(self.sheet.names)):
            has_digits = cells.where(
                self.cells[at], lambda cell: re.search(r"\d", cells.written(cell))
            )
            cells.refuse(self.cells, has_digits, TOO_MANY)
        if delimiter == " ":  # then there is no telling which cell is the missing one
            is_short = (self.cells[last] == "").to_numpy()
            cells.refuse(self.cells, is_short, "too few cells: is the file truncated?")

    def _note_unknown(self, rows: Array, what: str) -> None:
        if len(lines := self.cells.index[rows & self.wanted]):
            note(
                f"{self.place.at(lines[0])}: left out {len(lines)} row(s) of unknown {what}"
            )


_DATA, _TOTAL, _UNKNOWN, _OTHER = range(
    4
)  # a row has an age, all ages, an unknown age, or none


def _kind_of_age(cell: object) -> int:
    if cells.is_age(cell):
        return _DATA
    said = re.sub(
        r"(?i)\b(y_|ages?|alter|edad|leeftijd|[åa]lder)\b", "", cells.written(cell)
    )
    if is_a("total", said) or is_a("total", cell):
        return _TOTAL
    return _UNKNOWN if is_a("unknown", said) else _OTHER
