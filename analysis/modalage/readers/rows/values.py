"""Read a sheet's numbers, each column under its measure and in its unit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import note
from modalage.readers.options import UNNAMED, ReadOptions
from modalage.readers.rows import measures
from modalage.readers.sheets.body import Body
from modalage.readers.sheets.headers import Column
from modalage.readers.words import cells, figures
from modalage.readers.words.titles import About
from modalage.readers.words.vocabulary import COUNTS, MEASURES, is_a

Values = dict[Column, Array]


def column_of_measures(body: Body, options: ReadOptions) -> Column | None:
    """The column that names the measure of each row, where the header names none."""
    if body.values[0].role in MEASURES:
        return None

    def known(column: Column) -> int:
        names = [
            cell
            for cell in column.sample[:30]
            if not is_a("unit", cell) and len(cell) > 1
        ]
        return len({options.meaning(cell).role for cell in names} & set(MEASURES))

    best = max(
        (column for column in body.others if not column.is_numeric),
        key=known,
        default=None,
    )
    return best if best and known(best) else None


def read_values(
    body: Body,
    names: Column | None,
    labels: list[Column],
    about: About,
    options: ReadOptions,
    roles: dict[str, str],
) -> tuple[Values, Array]:
    """The numbers of each column that is read, and the positions of the rows that they stand for."""
    if names:
        roles |= dict.fromkeys(
            map(cells.written, cells.distinct(body[names])[1]), "ignored"
        )
        rows_of = _split_by_measure(body, names, options)
        # The rows that differ only in their measure make one tidy row.
        slot = body.groups(
            *(key for role, key in body.keys.items() if role not in ("n", "open")),
            *labels,
        )
        first_rows = np.unique(slot, return_index=True)[1]
    else:
        given = next(
            (role for role, name in options.columns.items() if name == UNNAMED), ""
        )
        role = given or about.quantity or "value"
        columns = [
            column if column.role in MEASURES else replace(column, role=role)
            for column in body.values
        ]
        slot = first_rows = np.arange(len(body.cells))
        rows_of = dict.fromkeys(columns, np.ones(len(slot), bool))
    meant = measures.settle(
        {c: body.numbers[c.at][rows] for c, rows in rows_of.items()}, body, options
    )

    values, suppressed = {}, 0
    for column, rows in rows_of.items():
        if measure := meant.get(column.role):
            numbers, hidden = _checked(body, column, measure, rows)
            suppressed += hidden
            numbers = numbers * _scale(column, measure, numbers, about, options)
            if names:
                twice = pd.Index(slot[rows]).duplicated()
                cells.refuse(
                    body[column][rows], twice, f"duplicate row of {column.name!r}"
                )
                numbers = (
                    pd.Series(numbers[rows], slot[rows])
                    .reindex(range(len(first_rows)))
                    .to_numpy()
                )
            values[replace(column, measure=measure)] = numbers
            roles[column.name] = (
                measure if names else ", ".join(filter(None, [measure, *column.table]))
            )
    if suppressed:
        note(
            f"{body.place}: took {suppressed} suppressed cell(s) as missing. "
            "Suppression hides small counts, so the rates that remain at those ages are too high"
        )
    if body.sheet.grid.hides_errors:
        _note_empty_cells(body, [column for column in rows_of if column.role in meant])
    return values, first_rows


def _split_by_measure(
    body: Body, names: Column, options: ReadOptions
) -> dict[Column, Array]:
    """Each column of numbers once for each measure, with the rows that hold it under its surest name."""
    named = cells.categories(*cells.each_distinct(body[names], cells.written))
    texts = list(named.categories)
    said = [options.meaning(text) for text in texts]
    ranks = {
        one.role: one.rank
        for one in sorted(said, key=lambda one: -one.rank)
        if one.role in MEASURES
    }
    return {
        replace(
            column,
            role=one.role,
            rank=one.rank,
            scale=one.scale * column.scale,
            name=text,
        ): named == text
        for column in body.values
        for text, one in zip(texts, said, strict=True)
        if ranks.get(one.role) == one.rank
    }


def _checked(
    body: Body, column: Column, measure: str, rows: Array
) -> tuple[Array, int]:
    """A column's numbers, unless `rows` hold other text, and how many are suppressed."""
    numbers, odd = (
        body.numbers[column.at],
        np.flatnonzero(body.is_text[column.at] & rows),
    )
    if not len(odd):
        return numbers, 0
    found = body[column].iloc[odd]
    suppressed = cells.where(found, figures.is_suppressed)
    dash = cells.where(found, lambda cell: cells.text(cell) == "-")
    if measure in COUNTS:
        # Agencies write a dash for zero, which shows where there are small counts but no zeros.
        if not 0 < np.nanmin(numbers, initial=np.inf) <= 10:
            cause = f"{measure} is a dash, which may mean zero or missing. Write 0, or leave it empty"
            cells.refuse(found, dash, cause)
        numbers = numbers.copy()
        numbers[odd[dash]] = 0
    if (faulty := ~suppressed & ~dash).any():
        cell = found.iloc[int(faulty.argmax())]
        hint = (
            f", as the rest of the file has {body.mark!r} before decimals"
            if figures.is_number(cell)
            else ""
        )
        cells.refuse(found, faulty, f"{measure} {str(cell)!r} is not a number{hint}")
    return numbers, int(suppressed.sum())


def _note_empty_cells(body: Body, columns: list[Column]) -> None:
    empty = np.any(
        [cells.where(body[column], lambda cell: cell == "") for column in columns],
        axis=0,
    )
    if len(lines := body.cells.index[empty]):
        note(
            f"{body.place.at(lines[0])}: took empty cells in {len(lines)} row(s) as missing, but in this "
            "kind of workbook an error such as #REF! reads as empty too. Save it as .xlsx to have them named"
        )


def _scale(
    column: Column, measure: str, numbers: Array, about: About, options: ReadOptions
) -> float:
    """What a column must be multiplied by, as its header, the title or the user says."""
    if measure in COUNTS:
        return max(column.scale, about.scale if about.quantity == column.role else 1)
    if measure not in ("mx", "qx"):
        return 1
    top = np.nanmax(numbers, initial=0)
    if options.rates_per:
        return 1 / options.rates_per if measure == "mx" or top > 1 else 1
    if column.scale < 1:
        return column.scale
    # A title's "per 100,000" may speak of another column.
    return (
        about.scale
        if 0 < about.scale < 1 and top > (10 if measure == "mx" else 1)
        else 1
    )
