"""Read what a header of one or more rows says of each column."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from modalage.readers.options import GIVEN, KEYS, ReadOptions, is_in
from modalage.readers.sheets import Sheet
from modalage.readers.sheets.layout import is_row_of_ages
from modalage.readers.words import cells, figures
from modalage.readers.words.vocabulary import MEASURES, Meaning, is_a, meaning, squashed

_UNIT_RANK = 500


@dataclass(frozen=True)
class Column(Meaning):
    """A column. Its role is a key, a measure, an unnamed "value", a "label", "ignored" or none."""

    at: int = 0
    name: str = ""
    sample: tuple[str, ...] = ()  # some distinct cells
    is_numeric: bool = False
    age: str = ""  # where ages run across
    unknown: tuple[
        str, ...
    ] = ()  # for each row of the header, its words if they have no meaning
    label: str = ""  # those of them that tell it from the columns beside it
    measure: str = ""  # what it is read as, once its numbers have settled homonyms

    @property
    def table(self) -> tuple[str, str, str, str]:
        """What it says of the rows that its numbers go into."""
        return self.label, self.sex, self.period, self.age


def read_header(sheet: Sheet, options: ReadOptions) -> list[Column]:
    """Every column of a sheet."""
    names = sheet.names
    age_row = next(
        (at for at, row in enumerate(sheet.header) if is_row_of_ages(row)), None
    )
    columns = []
    for at, (own, merged) in enumerate(_stacks(sheet.header)):
        sample = _sample(sheet.body[at])
        is_numeric = _are_numbers(sample[:12])
        stack = merged if is_numeric else own
        said = _meaning(own, stack, names, options)
        age = stack[age_row] if age_row is not None and is_numeric else ""
        if cells.is_age(age):
            said = said if said.role in MEASURES else replace(said, role="value")
        elif age:  # such as the years beside the ages, or their total
            said, age = (
                said
                if said.role in KEYS and said.role != "age"
                else Meaning("ignored"),
                "",
            )
        if said.role == "population" and meaning(names[at]).role == "cause":
            said = Meaning(
                "cause"
            )  # whatever the user says, as a cause has no mode of its own
        if said.rank != GIVEN and names[at] in sheet.roles:
            said = Meaning(sheet.roles[names[at]])
        if (said.role not in KEYS or said.rank >= 100) and is_in(names[at], options.by):
            said = Meaning("label")
        unknown = tuple(
            cell if _is_unknown(cell) and cell != age else "" for cell in stack
        )
        column = Column(
            **vars(said), at=at, name=names[at], sample=sample, is_numeric=is_numeric
        )
        columns.append(replace(column, age=age, unknown=unknown))
    roles = {column.role for column in columns}
    return [
        _by_its_cells(column, sheet.body[column.at].iloc[:5000], roles)
        for column in columns
    ]


def _are_numbers(sample: tuple[str, ...]) -> bool:
    others = [cell for cell in sample if not figures.is_number(cell)]
    words = [cell for cell in others if not figures.stands_for_number(cell)]
    return bool(sample) and len(sample) - len(others) >= len(words)


def _is_unknown(cell: str) -> bool:
    return meaning(cell) == Meaning() and not is_a("unit", cell)


def _stacks(header: list[list[str]]) -> Iterator[tuple[list[str], list[str]]]:
    """For each column its own cells, and the same with the merged cells that reach it from the left."""
    merged = [""] * len(header)
    header = [_flush_left(row, header[at + 1 :]) for at, row in enumerate(header)]
    for own in map(list, zip(*header, strict=True)):
        # A merged cell ends at the next cell in its own row or in one above. The last row has none.
        fresh = next((row for row, cell in enumerate(own) if cell), len(own) - 1)
        merged = merged[:fresh] + own[fresh:]
        yield own, merged


def _flush_left(row: list[str], below: list[list[str]]) -> list[str]:
    """Move a name that stands over the middle of a repeated set of columns to the first of them."""
    stacks = list(zip(*below, strict=True))
    first = next(
        (
            at
            for at, stack in enumerate(stacks)
            if any(stack) and stacks.count(stack) > 1
        ),
        0,
    )
    starts = [at for at, stack in enumerate(stacks) if stack == stacks[first]]
    names = [
        list(filter(None, row[start:end]))
        for start, end in pairwise([*starts, len(row)])
    ]
    if len(starts) < 2 or any(len(found) != 1 for found in names):
        return row
    moved = dict(zip(starts, names, strict=True))
    return row[:first] + [moved.get(at, [""])[0] for at in range(first, len(row))]


def _sample(column: cells.Cells) -> tuple[str, ...]:
    if column.dtype == float:
        numbers = column.to_numpy()
        return tuple(
            map(
                cells.written,
                pd.unique(numbers[~np.isnan(numbers)][:300])[:12].tolist(),
            )
        )
    return tuple(filter(None, map(cells.written, cells.distinct(column)[1][:60])))


def _meaning(
    own: list[str], stack: list[str], names: list[str], options: ReadOptions
) -> Meaning:
    """Read the cells above a column: its `own`, and the whole `stack` with the merged ones."""

    def read(texts: list[str]) -> list[Meaning]:
        """From the bottom up. A unit, such as "years" under "e(x)", comes last and ranks last."""
        texts = [cell for cell in reversed(texts) if cell]
        said = [
            options.meaning(cell, names) for cell in texts if not is_a("unit", cell)
        ]
        units = [options.meaning(cell, names) for cell in texts if is_a("unit", cell)]
        return said + [
            replace(one, rank=one.rank + _UNIT_RANK) if len(texts) > 1 else one
            for one in units
        ]

    joined, every = options.meaning(" ".join(filter(None, own)), names), read(stack)
    mine = every if own == stack else read(own)
    chosen = next((one for one in mine if one.role or one.sex or one.period), Meaning())
    if given := [one for one in [joined, *mine] if one.rank == GIVEN]:
        chosen = given[0]
    elif (
        chosen.role in MEASURES and chosen.rank < _UNIT_RANK
    ):  # a symbol is surer than its description
        chosen = min(
            (one for one in mine if one.role in MEASURES), key=lambda one: one.rank
        )
    elif chosen.role in ("", "value", *MEASURES):
        chosen = next(
            (one for one in [*every, joined] if one.role in (*MEASURES, "ignored")),
            chosen,
        )
    if chosen.role in KEYS:
        return Meaning(chosen.role, chosen.rank)
    sex = min(
        (one.sex for one in every if one.sex),
        key=lambda sex: sex == "total",
        default="",
    )
    period = next((one.period for one in every if one.period), "")
    scale = next((one.scale for one in every if one.scale != 1), 1)
    role = "rate" if chosen.role == "deaths" and scale < 1 else chosen.role
    return Meaning(role, chosen.rank, sex, period, scale)


def _by_its_cells(column: Column, content: cells.Cells, roles: set[str]) -> Column:
    """Tell a population's name from its size, and a width from a count that is called n."""
    has_rates = roles & {"lx", "qx", "mx"}
    if column.role == "people" and squashed(column.name) in ("population", "pop"):
        is_code = (has_rates or "exposure" in roles) and content.nunique() <= max(
            1, len(content) / 5
        )
        if is_code or not column.is_numeric:
            return replace(column, role="population", rank=0)
    elif column.role == "population" and column.rank != GIVEN:
        return replace(column, rank=column.rank + 1)
    elif column.role == "n" and column.rank != GIVEN:
        if pd.Series(figures.numbers(content, ".")[0]).median() > 25:
            return replace(column, role="ignored" if has_rates else "people", rank=90)
    elif column.role == "year" and is_a("unit", column.name):
        if not any(cell[0].isdigit() for cell in column.sample):
            return replace(column, role="")  # "years" as the unit of its neighbour
    elif column.role in ("", "value"):
        is_value = column.is_numeric and (column.role or column.sex or column.period)
        return replace(column, role="value" if is_value else "")
    return column
