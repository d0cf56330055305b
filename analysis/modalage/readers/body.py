"""Find the rows of data among a sheet's sections, totals and footnotes, and read their numbers."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.readers import cells, titles
from modalage.readers.columns import Columns
from modalage.readers.grids import TOO_MANY
from modalage.readers.headers import Column
from modalage.readers.layout import NO_ROWS, Sheet
from modalage.readers.options import Options, same_name
from modalage.readers.vocabulary import COUNTS, MEASURES, is_a, meaning, words


class Body:
    """A sheet's rows of data.

    Attributes
    ----------
    cells : DataFrame
        Columns by position, rows by line number.
    columns : Columns
        The sheet's, and those that its sections make.
    wanted : array of bool
        The rows that `where` keeps. The others are never refused.
    """

    def __init__(self, sheet: Sheet, columns: Columns, about: titles.About, options: Options) -> None:
        self.sheet, self.columns, self.cells = sheet, columns, sheet.body.copy(deep=False)
        try:
            self.mark = (
                options.decimal
                or sheet.decimal
                or cells.decimal_mark((self.cells[c.at] for c in columns.values), sheet.grid.delimiter)
            )
            self._parsed = self._parse(columns.values, guessed=not options.decimal)
        except InputError as error:
            raise self.fault(error.row, str(error)) from None
        self._figures = np.sum([~np.isnan(values) for values, _ in self._parsed.values()], axis=0)
        self._fill_down()
        self.wanted = self._selected(options)
        is_data, headings = self._sort_rows()
        self._add_sections(headings, about)
        self.keep(is_data)
        self._check_width()
        if "sex" in columns.keys:
            self._leave_out(
                cells.where(self.cells[columns.keys["sex"].at], lambda cell: is_a("unknown", cell)), "sex"
            )

    def _parse(self, columns: list[Column], guessed: bool) -> dict[int, tuple[Array, Array]]:
        """Each column's numbers. If one column plainly has the other decimal mark, each shows its own."""
        own, other = {c.at: self.cells[c.at] for c in columns}, ",."[self.mark == ","]
        parsed = {at: cells.numbers(column, self.mark) for at, column in own.items()}
        failed = [own[at] for at, (_, odd) in parsed.items() if guessed and odd.mean() > 0.5]
        if not any(cells.numbers(column, other)[1].mean() < 0.1 for column in failed):
            return parsed
        delimiter = self.sheet.grid.delimiter
        return {at: cells.numbers(one, cells.decimal_mark([one], delimiter)) for at, one in own.items()}

    def fault(self, row: object, cause: str) -> InputError:
        """An error in the row at this position."""
        return InputError(f"{self.sheet.at(self.cells.index[row])}: {cause}")  # type: ignore[call-overload]

    def keep(self, rows: Array) -> None:
        if not rows.all():
            self.cells, self.wanted = self.cells[rows], self.wanted[rows]
            self._parsed = {at: (values[rows], odd[rows]) for at, (values, odd) in self._parsed.items()}

    def numbers(self, column: Column) -> Array:
        """A column's numbers, NaN wherever a cell holds none."""
        return self._parsed[column.at][0]

    def checked(self, column: Column, measure: str, rows: Array | None) -> tuple[Array, int]:
        """A column's numbers, unless `rows` hold other text, and how many are suppressed."""
        values, odd = self._parsed[column.at]
        if not (odd := odd if rows is None else odd & rows).any():
            return values, 0
        found = self.cells[column.at][odd]
        suppressed, dash = (
            cells.where(found, test) for test in [cells.is_suppressed, lambda cell: cells.text(cell) == "-"]
        )
        if measure in COUNTS and dash.any():
            # Agencies write a dash for zero, which shows where there are small counts but no zeros.
            if not 0 < np.nanmin(values, initial=np.inf) <= 10:
                cause = f"{measure} is a dash, which may mean zero or missing. Write 0, or leave it empty"
                raise self.fault(np.flatnonzero(odd)[dash.argmax()], cause)
            values = values.copy()
            values[np.flatnonzero(odd)[dash]] = 0
        if (faulty := ~suppressed & ~dash).any():
            cell = found.iloc[int(faulty.argmax())]
            hint = (
                f", as the rest of the file has {self.mark!r} before decimals"
                if cells.is_number(cell)
                else ""
            )
            raise self.fault(
                np.flatnonzero(odd)[faulty.argmax()], f"{measure} {str(cell)!r} is not a number{hint}"
            )
        return values, int(suppressed.sum())

    def _fill_down(self) -> None:
        """Repeat a label that is written only where it changes, as a merged cell is."""
        data = np.flatnonzero(self._figures[:3000])
        for column in [*self.columns.keys.values(), *self.columns.others]:
            own = self.cells[column.at]
            is_stub = column.at < self.columns.values[0].at and column.role not in ("n", "open")
            if not is_stub or all(cells.written(own.array[at]) for at in data[:2]):
                continue
            blank = cells.where(own, lambda cell: not cells.written(cell))
            if not blank[data[0]] and blank[data].mean() > 0.45:
                rows = np.arange(len(blank))
                above = np.maximum.accumulate(np.where(blank, 0, rows))
                self.cells[column.at] = own.array.take(np.where(self._figures > 0, above, rows))

    def _selected(self, options: Options) -> Array:
        """The rows that `where` keeps, as far as it names this sheet's own columns."""
        wanted = np.ones(len(self.cells), bool)
        roles = {column.at: role for role, column in self.columns.keys.items()}
        for name, values in options.where.items():
            for at in [at for at, own in enumerate(self.sheet.names) if same_name(name, own)][:1]:
                if roles.get(at) != "cause":  # a cause needs the total beside it
                    wanted &= cells.among(self.cells[at], values, roles.get(at, ""))
        return wanted

    def _sort_rows(self) -> tuple[Array, Array]:
        """Which rows hold data, and the positions of those that head a section."""
        age = self.columns.keys.get("age")
        if age:
            ages = self.cells[age.at]
            codes, kinds = cells.each_distinct(ages, _kind_of_age)
            is_data, is_total, is_unknown = (
                np.array([kind == one for kind in kinds])[codes] for one in range(3)
            )
        else:
            first = next((cell for cell in self.sheet.header[-1][:1] if cell), None)
            is_data = (self._figures > 0) & ~cells.where(
                self.cells[0], lambda cell: cells.written(cell) == first
            )
            is_total = is_unknown = np.zeros(len(is_data), bool)
        if not is_data.any():
            raise InputError(f"{self.sheet.grid.place}: {NO_ROWS}")
        if is_data.all():
            return is_data, np.zeros(0, int)
        # A footnote can start with a number, but the table has ended before it.
        last = max(np.flatnonzero(is_data & (self._figures > 0)), default=0)
        end = int(last + np.append(is_data[last:], False).argmin())
        is_data[end:] = False
        some = np.any([values > 0 for values, _ in self._parsed.values()], axis=0)
        if (left_out := is_unknown & self.wanted & some).any():
            note(
                f"{self.sheet.at(self.cells.index[left_out][0])}: left out {left_out.sum()} row(s) of "
                "unknown age"
            )

        headings = []
        others = np.flatnonzero(~is_data & ~is_total & ~is_unknown)
        header = [list(filter(None, row)) for row in self.sheet.header]
        for at, row in zip(others.tolist(), self.cells.iloc[others].to_numpy(object), strict=True):
            if not (filled := list(filter(None, map(cells.written, row)))) or filled in header:
                continue
            is_header = age and cells.written(row[age.at]) == age.name != ""
            if at < end and (
                is_header or (len(filled) > 3 and not self._figures[at] and self._has_words(at))
            ):
                raise self.fault(
                    at, "a header that differs from the first. Give each table a file or a sheet"
                )
            if not self._figures[at]:
                headings += [at] if at < end else []
            elif age and self.wanted[at] and not self._is_remark(at, filled, at >= end):
                try:
                    cells.age_group(row[age.at])
                except ValueError as error:
                    raise self.fault(at, str(error)) from None
        return is_data, np.array(headings, int)

    def _has_words(self, at: int) -> bool:
        """Whether the name of a measure or a sex stands where numbers should."""
        said = [meaning(cells.written(self.cells[column.at].iloc[at])) for column in self.columns.values]
        return any(one.role in MEASURES or one.sex for one in said)

    def _is_remark(self, at: int, filled: list[str], is_below: bool) -> bool:
        """Whether a row with numbers but without an age is a total or a footnote."""
        before = set(map(cells.written, self.cells.iloc[at - 1]))
        is_total = any(is_a("total", cell) and len(cell) > 2 and cell not in before for cell in filled)
        is_sparse = 2 * self._figures[at] < self._figures.max()
        return is_total or is_a("footnote", words(filled[0])[:1]) or (is_below and is_sparse)

    def _add_sections(self, headings: Array, about: titles.About) -> None:
        """Make columns of what the headings in the body say of the rows below them."""
        if not len(headings):
            return
        texts = [
            ", ".join(filter(None, map(cells.written, row)))
            for row in self.cells.iloc[headings].to_numpy(object)
        ]
        said = [titles.describe([text]) for text in texts]
        names = [
            one.population or ("" if one.sex or one.period else text)
            for text, one in zip(texts, said, strict=True)
        ]
        first_name = about.population or "".join(self.sheet.title[-1:])
        keys, others = dict(self.columns.keys), list(self.columns.others)
        for role, field, first, values in [
            ("sex", "sex", about.sex, [one.sex for one in said]),
            ("year", "period", about.period, [one.period for one in said]),
            ("population", "label", first_name, names),
        ]:
            if any(values) and not any(getattr(column, field) for column in self.columns.values):
                marks = (
                    pd.Series([first, *values], dtype=object).replace("", None).ffill().fillna("").to_numpy()
                )
                column = Column(
                    role, at=self.cells.shape[1], name="section", sample=tuple(filter(None, values))
                )
                self.cells[column.at] = marks[np.searchsorted(headings, np.arange(len(self.cells)))]
                others += [column] if role == "population" else []
                keys = keys if role == "population" else {role: column} | keys
        self.columns = replace(self.columns, keys=keys, others=others)

    def _check_width(self) -> None:
        if not (delimiter := self.sheet.grid.delimiter):
            return
        named = max(at for at, name in enumerate(self.sheet.names) if name)
        for at in range(named + 1, len(self.sheet.names)):
            if (
                long := cells.where(self.cells[at], lambda cell: re.search(r"\d", cells.written(cell)))
            ).any():
                raise self.fault(long.argmax(), TOO_MANY)
        # Without delimiters there is no telling which cell is the missing one.
        if delimiter == " " and (short := (self.cells[named] == "").to_numpy()).any():
            raise self.fault(short.argmax(), "too few cells: is the file truncated?")

    def _leave_out(self, rows: Array, what: str) -> None:
        if (told := rows & self.wanted).any():
            note(
                f"{self.sheet.at(self.cells.index[told][0])}: left out {told.sum()} row(s) of unknown {what}"
            )
        self.keep(~rows)


def _kind_of_age(cell: object) -> int:
    """0 for an age, 1 for all ages, 2 for an unknown age, else 3."""
    try:
        cells.age_group(cell)
    except ValueError:
        said = re.sub(r"(?i)\b(y_|ages?|alter|edad|leeftijd|[åa]lder)\b", "", cells.written(cell))
        return 1 if is_a("total", said) or is_a("total", cell) else 2 if is_a("unknown", said) else 3
    return 0
