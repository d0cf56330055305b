"""Read what a header of one or more rows says of each column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from modalage.readers.options import GIVEN, KEYS, ReadOptions, is_in
from modalage.readers.sheets import Sheet
from modalage.readers.sheets.layout import is_row_of_ages
from modalage.readers.sheets.sexes import M, is_m_female
from modalage.readers.words import cells, figures
from modalage.readers.words.vocabulary import (
    MEASURES,
    Meaning,
    is_a,
    meaning,
    mentions,
    squashed,
)

_UNIT_RANK = 500


@dataclass(frozen=True)
class Column(Meaning):
    """A column. Its role is a key, a measure, "value", "label", "ignored" or none."""

    at: int = 0
    name: str = ""
    sample: tuple[str, ...] = ()  # some distinct cells
    is_numeric: bool = False
    age: str = ""  # where ages run across
    unknown: tuple[str, ...] = ()  # for each row of the header, words of no meaning
    label: str = ""  # those of them that tell it from the columns beside it
    measure: str = ""  # what it is read as, once its numbers have settled homonyms

    @property
    def table(self) -> tuple[str, str, str, str]:
        """What it says of the rows that its numbers go into."""
        return self.label, self.sex, self.period, self.age


def read_header(sheet: Sheet, options: ReadOptions) -> list[Column]:
    """Every column of a sheet."""
    names = sheet.names
    age_rows = [at for at, row in enumerate(sheet.header) if is_row_of_ages(row)]
    columns = []
    for at, (own, merged) in enumerate(_stacks(_with_m_spelt_out(sheet))):
        name = names[at]
        sample = _sample(sheet.body[at])
        is_numeric = _are_numbers(sample[:12])
        stack = merged if is_numeric else own
        said = _meaning(own, stack, names, options)
        age = stack[age_rows[0]] if age_rows and is_numeric else ""
        if cells.is_age(age):
            said = said if said.role in MEASURES else replace(said, role="value")
        elif age:  # such as the years beside the ages, or their total
            is_key = said.role in KEYS and said.role != "age"
            said = said if is_key else Meaning("ignored")
            age = ""
        if said.role == "population" and meaning(name).role == "cause":
            said = Meaning("cause")  # even against the user: it has no mode of its own
        if said.rank != GIVEN and name in sheet.roles:
            said = Meaning(sheet.roles[name])
        if (said.role not in KEYS or said.rank >= 100) and is_in(name, options.by):
            said = Meaning("label")
        unknown = tuple(one if _is_unknown(one) and one != age else "" for one in stack)
        column = Column(**vars(said), at=at, name=name, sample=sample, age=age)
        columns.append(replace(column, is_numeric=is_numeric, unknown=unknown))
    roles = {column.role for column in columns}
    return [_by_its_cells(one, sheet.body[one.at][:5000], roles) for one in columns]


def _with_m_spelt_out(sheet: Sheet) -> list[list[str]]:
    """The header, with a word in place of an M that stands for women."""
    sexed = [cell for row in sheet.header for cell in row if meaning(cell).sex]
    if ("m", "female") not in sheet.about.sex_codes and (
        ("m", "male") in sheet.about.sex_codes or not is_m_female(sexed, sheet.names)
    ):
        return sheet.header
    return [[M.sub("mujeres", cell) for cell in row] for row in sheet.header]


def _are_numbers(sample: tuple[str, ...]) -> bool:
    others = [cell for cell in sample if not figures.is_number(cell)]
    words = [cell for cell in others if not figures.stands_for_number(cell)]
    return bool(sample) and len(sample) - len(others) >= len(words)


def _is_unknown(cell: str) -> bool:
    return meaning(cell) == Meaning() and not is_a("unit", cell)


def _stacks(header: list[list[str]]) -> Iterator[tuple[list[str], list[str]]]:
    """For each column its own cells, and those with the merged cells from its left."""
    merged = [""] * len(header)
    header = [_flush_left(row, header[at + 1 :]) for at, row in enumerate(header)]
    for own in map(list, zip(*header, strict=True)):
        # A merged cell ends at the next cell in its own row, or in one above.
        fresh = next((row for row, cell in enumerate(own) if cell), len(own) - 1)
        merged = merged[:fresh] + own[fresh:]
        yield own, merged


def _flush_left(row: list[str], below: list[list[str]]) -> list[str]:
    """Move a name from over the middle of a repeated set of columns to the first."""
    stacks = list(zip(*below, strict=True))
    repeated = [stack for stack in stacks if any(stack) and stacks.count(stack) > 1]
    starts = [at for at, stack in enumerate(stacks) if stack in repeated[:1]]
    names = {
        start: list(filter(None, row[start:end]))
        for start, end in pairwise([*starts, len(row)])
    }
    if set(map(len, names.values())) != {1}:
        return row
    moved = [names.get(at, [""])[0] for at in range(starts[0], len(row))]
    return row[: starts[0]] + moved


def _sample(column: cells.Cells) -> tuple[str, ...]:
    if column.dtype == float:
        numbers = column.to_numpy()
        found = pd.unique(numbers[~np.isnan(numbers)][:300])[:12].tolist()
    else:
        found = cells.distinct(column)[1][:60]
    return tuple(filter(None, map(cells.written, found)))


def _meaning(
    own: list[str], stack: list[str], names: list[str], options: ReadOptions
) -> Meaning:
    """Read the cells above a column: its `own`, and the `stack` with merged ones."""

    def read(texts: list[str]) -> list[Meaning]:
        """From the bottom up. A unit, as "years" under "e(x)", ranks last."""
        texts = list(filter(None, reversed(texts)))
        said = []
        for cell in sorted(texts, key=lambda cell: is_a("unit", cell)):
            one = options.meaning(cell, names)
            is_unit = is_a("unit", cell) and len(texts) > 1
            said.append(replace(one, rank=one.rank + _UNIT_RANK) if is_unit else one)
        return said

    joined = options.meaning(" ".join(filter(None, own)), names)
    mine = read(own)
    every = read(stack)
    chosen = next((one for one in mine if one.role or one.sex or one.period), Meaning())
    given = [one for one in [joined, *mine] if one.rank == GIVEN]
    if given or joined.role == "cohort":  # as "Birth" over "Year"
        chosen = [*given, joined][0]
    elif chosen.role in MEASURES and chosen.rank < _UNIT_RANK:
        # A symbol is surer than its description.
        measures = [one for one in mine if one.role in MEASURES]
        chosen = min(measures, key=lambda one: one.rank)
    elif chosen.role in ("", "value", *MEASURES):
        above = [one for one in [*every, joined] if one.role in (*MEASURES, "ignored")]
        chosen = [*above, chosen][0]
    if chosen.role in KEYS:
        return Meaning(chosen.role, chosen.rank)
    sexes = [one.sex for one in every if one.sex]
    sex = min(sexes, key=lambda sex: sex == "total", default="")
    period = next((one.period for one in every if one.period), "")
    scale = next((one.scale for one in every if one.scale != 1), 1)
    role = "rate" if chosen.role == "deaths" and scale < 1 else chosen.role
    return Meaning(role, chosen.rank, sex, period, scale)


def _by_its_cells(column: Column, content: cells.Cells, roles: set[str]) -> Column:
    """Tell a population's name from its size, and a width from a count called n."""
    has_rates = roles & {"lx", "qx", "mx"}
    if column.role == "people" and squashed(column.name) in ("population", "pop"):
        has_few = content.nunique() <= max(1, len(content) / 5)
        if not column.is_numeric or (has_few and (has_rates or "exposure" in roles)):
            return replace(column, role="population", rank=0)
    elif column.role == "population" and column.rank != GIVEN:
        return replace(column, rank=column.rank + 1)
    elif column.role == "n" and column.rank != GIVEN:
        if pd.Series(figures.numbers(content, ".")[0]).median() > 25:
            return replace(column, role="ignored" if has_rates else "people", rank=90)
    elif column.role == "year" and mentions("unit", column.name):
        # "Years" may be the unit of its neighbour, or how many were pooled.
        if re.fullmatch(r"\D*|[2-9]", "".join(column.sample)):
            return replace(column, role="")
    elif not column.role and column.sex and set(column.sample) == {"0", "1"}:
        return replace(column, role="label")  # as "female" is in a regression
    elif column.role in ("", "value"):
        # Numbers with marks that we do not know must be refused, and not passed over.
        marked = [cell for cell in column.sample if re.match(r"\d", cell)]
        has_numbers = column.is_numeric or 2 * len(marked) > len(column.sample)
        is_value = has_numbers and (column.role or column.sex or column.period)
        return replace(column, role="value" if is_value else "")
    return column
