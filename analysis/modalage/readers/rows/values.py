"""Read a sheet's numbers, each column under its measure and in its unit."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import note
from modalage.readers.options import UNNAMED, ReadOptions
from modalage.readers.rows import measures
from modalage.readers.sheets.body import Body
from modalage.readers.sheets.headers import Column
from modalage.readers.words import cells, figures
from modalage.readers.words.statements import About
from modalage.readers.words.vocabulary import COUNTS, MEASURES, is_a

Values = dict[Column, Array]


def column_of_measures(body: Body, options: ReadOptions) -> Column | None:
    """The column that names the measure of each row, where the header names none."""
    if body.values[0].role in MEASURES:
        return None

    def known(column: Column) -> int:
        names = [cell for cell in column.sample[:30] if len(cell) > 1]
        roles = {options.meaning(name).role for name in names if not is_a("unit", name)}
        return len(roles & set(MEASURES))

    worded = [column for column in body.others if not column.is_numeric]
    return max(filter(known, worded), key=known, default=None)


def read_values(
    body: Body,
    names: Column | None,
    labels: list[Column],
    about: About,
    options: ReadOptions,
    roles: dict[str, str],
) -> tuple[Values, Array]:
    """The numbers of each column that is read, and the positions of their rows."""
    if names:
        roles |= dict.fromkeys(cells.texts(body[names]), "ignored")
        rows_of = _split_by_measure(body, names, options)
        # The rows that differ only in their measure make one tidy row.
        keys = [key for role, key in body.keys.items() if role not in ("n", "open")]
        slot = body.groups(*keys, *labels)
        first_rows = np.unique(slot, return_index=True)[1]
    else:
        columns = body.values
        if columns[0].role not in MEASURES:
            role = _role_of_unnamed(body, about, options)
            columns = [replace(column, role=role) for column in columns]
        first_rows = np.arange(len(body.cells))
        rows_of = dict.fromkeys(columns, np.ones(len(first_rows), bool))
    own = {column: body.numbers[column.at][rows] for column, rows in rows_of.items()}
    meant = measures.settle(own, body, options)

    values = {}
    suppressed = 0
    for column, rows in rows_of.items():
        if column.role not in meant:
            continue
        column = replace(column, measure=meant[column.role])
        numbers, hidden = _checked(body, column, rows)
        suppressed += hidden
        numbers = numbers * _scale(column, numbers, meant.values(), about, options)
        roles[column.name] = ", ".join(filter(None, [column.measure, *column.table]))
        if names:
            roles[column.name] = column.measure
            twice = pd.Index(slot[rows]).duplicated()
            cells.refuse(body[column][rows], twice, f"duplicate row of {column.name!r}")
            by_slot = pd.Series(numbers[rows], slot[rows])
            numbers = by_slot.reindex(range(len(first_rows))).to_numpy()
        values[column] = numbers
    if suppressed:
        note(
            f"{body.place}: took {suppressed} suppressed cell(s) as missing. "
            "Suppression hides small counts, so the rates that remain at those ages "
            "are too high"
        )
    if body.sheet.grid.hides_errors:
        _note_empty_cells(body, values)
    return values, first_rows


def _role_of_unnamed(body: Body, about: About, options: ReadOptions) -> str:
    """The measure of columns that name none: by the user, the text, or the numbers."""
    for role, name in options.columns.items():
        if name == UNNAMED:
            return role
    numbers = np.concatenate(list(body.numbers.values()))
    numbers = numbers[numbers > 0]
    are_fractions = len(numbers) and np.mean(numbers < 1) > 0.9
    if about.quantity and not (are_fractions and about.quantity in (*COUNTS, "people")):
        return about.quantity
    have_ones = all(1 in column for column in body.numbers.values())
    if are_fractions and have_ones and numbers.max() == 1:
        note(f"{body.place}: took the numbers as qx, since they rise to exactly 1")
        return "qx"
    return "value"


def _split_by_measure(
    body: Body, names: Column, options: ReadOptions
) -> dict[Column, Array]:
    """Each column of numbers once for each measure, and the rows that hold it."""
    named = cells.mapped(body[names], cells.written)
    said = {text: options.meaning(text) for text in named.categories}
    by_rank = sorted(said.values(), key=lambda one: one.rank, reverse=True)
    surest = {one.role: one.rank for one in by_rank if one.role in MEASURES}
    rows_of = {}
    for column, (text, one) in product(body.values, said.items()):
        if surest.get(one.role) == one.rank:
            scale = one.scale * column.scale
            own = replace(column, role=one.role, rank=one.rank, scale=scale, name=text)
            rows_of[own] = named == text
    return rows_of


def _checked(body: Body, column: Column, rows: Array) -> tuple[Array, int]:
    """A column's numbers, unless `rows` hold other text; and how many are hidden."""
    numbers = body.numbers[column.at]
    odd = np.flatnonzero(body.is_text[column.at] & rows)
    if not len(odd):
        return numbers, 0
    found = body[column].iloc[odd]
    suppressed = cells.where(found, figures.is_suppressed)
    dash = cells.where(found, lambda cell: cells.text(cell) == "-")
    if column.measure in COUNTS:
        # Agencies write a dash for zero. It shows in small counts that are never 0.
        if not 0 < np.nanmin(numbers, initial=np.inf) <= 10:
            cause = "a dash, which may mean zero or missing. Write 0, or leave it empty"
            cells.refuse(found, dash, f"{column.measure} is {cause}")
        numbers = numbers.copy()
        numbers[odd[dash]] = 0
    faulty = ~suppressed & ~dash
    cell = found.iloc[int(faulty.argmax())]
    cause = f"{column.measure} {str(cell)!r} is not a number"
    if figures.is_number(cell):
        cause += f", as the rest of the file has {body.mark!r} before decimals"
    cells.refuse(found, faulty, cause)
    return numbers, int(suppressed.sum())


def _note_empty_cells(body: Body, values: Values) -> None:
    is_empty = (body.cells[[column.at for column in values]] == "").any(axis=1)
    if is_empty.any():
        note(
            f"{body.place.at(is_empty.idxmax())}: took empty cells in {is_empty.sum()} "
            "row(s) as missing, but in this kind of workbook an error such as #REF! "
            "reads as empty too. Save it as .xlsx to have them named"
        )


def _scale(
    column: Column,
    numbers: Array,
    every: Collection[str],
    about: About,
    options: ReadOptions,
) -> float:
    """What a column, among `every` measure, must be multiplied by."""
    measure = column.measure
    if measure in COUNTS:
        count, unit = about.unit or ("", 1)
        is_meant = count == measure or len(every) == 1
        return unit if is_meant and column.scale <= 1 else max(column.scale, 1)
    if measure not in ("mx", "qx"):
        return 1
    top = np.nanmax(numbers, initial=0)
    if options.rates_per:
        return 1 / options.rates_per if measure == "mx" or top > 1 else 1
    if column.scale < 1:
        return column.scale
    # A title's "per 100,000" may speak of another column.
    is_large = top > (10 if measure == "mx" else 1)
    return about.scale if about.scale and is_large else 1
