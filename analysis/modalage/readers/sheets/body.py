"""Find the rows of data among a sheet's sections, totals and footnotes."""

import re

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, NotATable, note
from modalage.data.labels import listed, number_groups
from modalage.readers.grids.text import TOO_MANY
from modalage.readers.options import ReadOptions, position
from modalage.readers.sheets import NO_ROWS, Sheet
from modalage.readers.sheets.age_labels import plain_labels
from modalage.readers.sheets.columns import Columns
from modalage.readers.sheets.headers import Column
from modalage.readers.words import cells, figures
from modalage.readers.words.statements import About, about_of, statements_in
from modalage.readers.words.vocabulary import MEASURES, is_a, meaning, mentions, words

# A row has an age, all ages, an unknown age, or none.
_DATA, _TOTAL, _UNKNOWN, _OTHER = range(4)


class Body:
    """A sheet's rows of data.

    Attributes
    ----------
    cells : DataFrame
        Columns by position, rows by line number.
    keys, values, others
        The sheet's `Columns`, and those that its sections make.
    numbers, is_text : dict of arrays
        For the position of each of the `values`: its numbers, and where it has text.
    wanted : array of bool
        The rows that `where` keeps. The others are never refused.
    footnotes : list of str
        The lines of text under the table, and between its pages.
    """

    def __init__(
        self, sheet: Sheet, columns: Columns, about: About, options: ReadOptions
    ) -> None:
        self.sheet = sheet
        self.place = sheet.grid.place
        self.cells = sheet.body.copy(deep=False)
        self.keys, self.values, self.others = columns
        # A name with nothing under it is a remark beside the table.
        self.footnotes = [
            name
            for at, name in enumerate(sheet.names)
            if at > self.values[-1].at and not any(cells.texts(self.cells[at][:50]))
        ]
        self._read_numbers(options.decimal)
        # How many numbers each row has.
        self._figures = np.sum(~np.isnan(list(self.numbers.values())), axis=0)
        self._fill_down()
        self.wanted = self._selected(options)
        kinds = self._kinds_of_rows()
        is_data, headings = self._sort_rows(kinds)
        self._add_sections(headings, is_data, about)
        self.keep(is_data)
        self._check_width()
        if "sex" in self.keys:
            sexes = self[self.keys["sex"]]
            is_unknown = cells.where(sexes, lambda cell: is_a("unknown", cell))
            self._note_unknown(is_unknown, "sex")
            self.keep(~is_unknown)

    def __getitem__(self, column: Column) -> cells.Cells:
        return self.cells[column.at]

    def groups(self, *columns: Column) -> Array:
        """For each row, the number of its combination of these columns."""
        return number_groups((self[column] for column in columns), len(self.cells))

    def keep(self, rows: Array) -> None:
        if rows.all():
            return
        self.cells = self.cells[rows]
        self.wanted = self.wanted[rows]
        for at in self.numbers:
            self.numbers[at] = self.numbers[at][rows]
            self.is_text[at] = self.is_text[at][rows]

    def _read_numbers(self, given: str | None) -> None:
        """Use one decimal mark, but for a column that plainly has the other."""
        delimiter = self.sheet.grid.delimiter
        own = {column.at: self[column] for column in self.values}
        known = given or self.sheet.decimal
        self.mark = known or figures.decimal_mark(own.values(), delimiter)
        self.numbers: dict[int, Array] = {}
        self.is_text: dict[int, Array] = {}
        for at, column in own.items():
            numbers, is_text = figures.numbers(column, self.mark)
            if not given and is_text.mean() > 0.5:
                other = figures.numbers(column, figures.OTHER_MARK[self.mark])
                if other[1].mean() < 0.1:
                    numbers, is_text = other
            self.numbers[at] = numbers
            self.is_text[at] = is_text

    def _fill_down(self) -> None:
        """Repeat a label that is written only where it changes, as a merged cell is."""
        data = np.flatnonzero(self._figures[:3000])
        for column in [*self.keys.values(), *self.others]:
            own = self[column]
            is_stub = column.at < self.values[0].at and column.role not in ("n", "open")
            if not is_stub or all(cells.written(own.array[at]) for at in data[:2]):
                continue
            blank = ~cells.where(own, cells.written)
            if not blank[data[0]] and blank[data].mean() > 0.45:
                rows = np.arange(len(blank))
                above = np.maximum.accumulate(np.where(blank, 0, rows))
                source = np.where(self._figures > 0, above, rows)
                self.cells[column.at] = own.array.take(source)

    def _selected(self, options: ReadOptions) -> Array:
        """The rows that `where` keeps, as far as it names this sheet's own columns."""
        wanted = np.ones(len(self.cells), bool)
        roles = {column.at: role for role, column in self.keys.items()}
        for name, values in options.where.items():
            at = position(name, self.sheet.names)
            # A cause needs the total beside it, and so is chosen later.
            if at is not None and roles.get(at) != "cause":
                wanted &= cells.among(self.cells[at], values, roles.get(at, ""))
        return wanted

    def _kinds_of_rows(self) -> Array:
        """Tell rows by their age or, where ages run across, by their numbers."""
        has_numbers = self._figures > 0
        age = self.keys.get("age")
        if not age:
            corner = self.sheet.header[-1][0] or None
            is_header = cells.parsed(self.cells[0], cells.written) == corner
            return np.where(has_numbers & ~is_header, _DATA, _OTHER)
        codes, labels = cells.each_distinct(self[age], cells.written)
        used = [labels[code] for code in pd.unique(codes[has_numbers & self.wanted])]
        # The labels hold the footnotes too, where these stand in the column of ages.
        are_upper = mentions("upper_ends", " ".join([*self.sheet.title, *labels[-9:]]))
        name = "upper end" if are_upper else age.name
        plain = plain_labels(list(filter(None, used)), name, self.place)
        labels = [plain.get(label, label) for label in labels]
        if plain:
            self.cells[age.at] = cells.categories(codes, labels)
        return np.array(list(map(_kind_of_age, labels)))[codes]

    def _sort_rows(self, kinds: Array) -> tuple[Array, dict[int, str]]:
        """Which rows hold data; and the lines of text among them, by position."""
        is_data = kinds == _DATA
        if is_data.all():
            return is_data, {}
        if not is_data.any():
            raise NotATable(self._why_no_ages())
        # A footnote can start with a number, but the table has ended before it.
        last = np.flatnonzero(is_data & (self._figures > 0)).max(initial=0)
        end = int(last + np.append(is_data[last:], False).argmin())
        is_data[end:] = False
        has_some = np.any([numbers > 0 for numbers in self.numbers.values()], axis=0)
        self._note_unknown((kinds == _UNKNOWN) & has_some, "age")

        headings = {}
        header = [list(filter(None, row)) for row in self.sheet.header]
        others = np.flatnonzero(~is_data & (kinds != _TOTAL) & (kinds != _UNKNOWN))
        rows = self.cells.iloc[others].to_numpy(object)
        for at, row in zip(others.tolist(), rows, strict=True):
            filled = [" ".join(cells.written(cell).split()) for cell in row]
            filled = list(filter(None, filled))
            if not filled or filled in header:
                continue
            if at < end and self._is_header(at, row, filled):
                raise InputError(
                    "a header that differs from the first. Give each table a file or "
                    "a sheet",
                    row=self.cells.index[at],
                )
            line = ", ".join(filled)
            is_text = not self._figures[at] or line in self.sheet.title
            if is_text and at < end:
                headings[at] = line
            elif is_text or self._is_remark(at, filled, at >= end):
                self.footnotes.append(line)
            elif "age" in self.keys and self.wanted[at]:  # say why this is no age
                cells.parsed(self[self.keys["age"]].iloc[[at]], cells.age_group)
        return is_data, headings

    def _why_no_ages(self) -> str:
        if "age" not in self.keys or not self._figures.any():
            return NO_ROWS
        age = self.keys["age"]
        return (
            f"the column {age.name!r} holds {listed(age.sample, 3)}, which are not "
            "ages such as 80 or 80-84. If another does, name it with --columns age=..."
        )

    def _is_header(self, at: int, row: Array, filled: list[str]) -> bool:
        """Whether a row names the ages, or measures or sexes in place of numbers."""
        age = self.keys.get("age")
        if age and cells.written(row[age.at]) == age.name != "":
            return True
        said = (meaning(cells.written(row[column.at])) for column in self.values)
        names_some = any(one.role in MEASURES or one.sex for one in said)
        return names_some and len(filled) > 3 and not self._figures[at]

    def _is_remark(self, at: int, filled: list[str], is_below: bool) -> bool:
        """Whether a row with numbers but without an age is a total or a footnote."""
        own = set(filled) - set(map(cells.written, self.cells.iloc[at - 1]))
        is_total = any(is_a("total", cell) and len(cell) > 2 for cell in own)
        is_sparse = 2 * self._figures[at] < self._figures.max()
        # Commas spread a sentence over the columns of numbers.
        is_spread = any(is_text[at] for is_text in self.is_text.values())
        is_sentence = len(filled[0].split()) > 4 or is_spread
        is_footnote = _is_footnote(filled[0]) or (
            is_below and (is_sparse or is_sentence)
        )
        return is_total or is_footnote

    def _add_sections(
        self, headings: dict[int, str], is_data: Array, first: About
    ) -> None:
        """Make columns of what the headings in the body say of the rows below them."""
        said = [first]
        places = [first.population or "".join(self.sheet.title[-1:])]
        for at, heading in headings.items():
            is_remark = _is_footnote(heading) or self._is_page_break(at, is_data)
            if is_remark:
                self.footnotes.append(heading)
            is_prose = is_remark and heading.count(" ") > 2
            about = about_of(statements_in([] if is_prose else [heading], "title"))
            said.append(about)
            place = "" if about.sex or about.period else heading
            places.append("" if is_remark else about.population or place)
        section = np.searchsorted(list(headings), np.arange(len(self.cells)))
        for role, across, marks in [
            ("sex", "sex", [about.sex for about in said]),
            ("year", "period", [about.period for about in said]),
            ("population", "label", places),
        ]:
            if not any(marks[1:]) or any(getattr(one, across) for one in self.values):
                continue
            sample = tuple(filter(None, marks))
            column = Column(role, at=self.cells.shape[1], name="section", sample=sample)
            carried_on = pd.Series(marks, dtype=object).replace("", None).ffill()
            self.cells[column.at] = carried_on.fillna("").to_numpy()[section]
            if role == "population":
                self.others = [*self.others, column]
            else:
                self.keys = {role: column} | self.keys

    def _is_page_break(self, at: int, is_data: Array) -> bool:
        """Whether the ages go on rising across a line of text."""
        if "age" not in self.keys or not is_data[:at].any():
            return False
        ages = self[self.keys["age"]].array
        before = ages[at - 1 - is_data[at - 1 :: -1].argmax()]
        after = ages[at + is_data[at:].argmax()]
        return cells.age_group(before)[0] < cells.age_group(after)[0]

    def _check_width(self) -> None:
        """Refuse a line of text with more cells than the header has, or with fewer."""
        delimiter = self.sheet.grid.delimiter
        if not delimiter:
            return
        last = max(at for at, name in enumerate(self.sheet.names) if name)
        for at in range(last + 1, len(self.sheet.names)):
            has_digits = cells.where(
                self.cells[at], lambda cell: re.match(r"\W?\d", cells.written(cell))
            )
            cells.refuse(self.cells, has_digits, TOO_MANY)
        if delimiter == " ":  # then there is no telling which cell is the missing one
            is_short = (self.cells[last] == "").to_numpy()
            cells.refuse(self.cells, is_short, "too few cells: is the file truncated?")

    def _note_unknown(self, rows: Array, what: str) -> None:
        lines = self.cells.index[rows & self.wanted]
        if len(lines):
            place = self.place.at(lines[0])
            note(f"{place}: left out {len(lines)} row(s) of unknown {what}")


def _is_footnote(text: str) -> bool:
    return is_a("footnote", words(text)[:1]) or text.startswith("*")


def _kind_of_age(label: str) -> int:
    if cells.is_age(label):
        return _DATA
    said = re.sub(r"(?i)\b(y_|ages?|alter|edad|leeftijd|[åa]lder)\b", "", label)
    if is_a("total", said) or is_a("total", label):
        return _TOTAL
    return _UNKNOWN if is_a("unknown", said) else _OTHER
