"""Find the header of a grid in no named format: text with ages in it or under it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pandas as pd

from modalage.data.errors import InputError, NotATable
from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions, is_in
from modalage.readers.sheets import NO_ROWS, Sheet, header_at, sheet_at
from modalage.readers.sheets.advice import columns_advice, likely_header
from modalage.readers.words.cells import age_group, is_age
from modalage.readers.words.figures import is_number, stands_for_number
from modalage.readers.words.vocabulary import MEASURES, Meaning, meaning


def find_sheet(grid: Grid, options: ReadOptions) -> Sheet:
    """The first table by age in a grid."""
    for first, last in _headers(grid):
        header = header_at(grid, first, last)
        below = [row for row in grid.top[last + 1 :] if any(row)][:12]
        widths = set(map(len, below[:3]))
        is_sentence = grid.delimiter == " " and len(header[0]) not in widths
        has_ages = any(map(is_row_of_ages, header)) or _has_ages(header, below, options)
        if has_ages and not is_sentence:
            return _in_one_piece(sheet_at(grid, first, last))
    last_row = next(filter(any, reversed(grid.top)), [])
    roles = {options.meaning(cell).role for cell in last_row}
    if "age" in roles and roles & set(MEASURES):
        raise InputError(f"{grid.place}: {NO_ROWS}")
    name = options.columns.get("age")
    lack = repr(name) if name and not is_in(name, likely_header(grid)) else "of ages"
    raise NotATable(f"{grid.place}: no column {lack}. {columns_advice(grid)}")


def _in_one_piece(sheet: Sheet) -> Sheet:
    """A table whose older ages are printed beside the younger, under the same names."""
    named = [at for at, name in enumerate(sheet.names) if name]
    size = len({sheet.names[at] for at in named})
    pieces = [named[at : at + size] for at in range(0, len(named), size or 1)]
    names = {tuple(sheet.names[at] for at in piece) for piece in pieces}
    has_ages = any(meaning(name).role == "age" for name in sheet.names)
    if len(pieces) < 2 or len(names) > 1 or not has_ages:
        return sheet
    bodies = [sheet.body[piece].set_axis(range(size), axis=1) for piece in pieces]
    body = pd.concat([one.astype(object) for one in bodies])
    header = [[row[at] for at in pieces[0]] for row in sheet.header]
    return replace(sheet, header=header, body=body)


def is_row_of_ages(row: list[str]) -> bool:
    """Whether ages run across: by the usual steps, and past any numbering."""
    if len(row) < 4 or any(is_number(cell) and not is_age(cell) for cell in row):
        return False
    ages = list(dict.fromkeys(age_group(cell)[0] for cell in row if is_age(cell)))
    if len(ages) < 4 or max(ages) < 40:
        return False
    return bool(np.isin(np.diff(ages), [1, 5, 10]).mean() >= 0.7)


def is_age_without_name(column: list[str], name: str) -> bool:
    """Whether cells are ages on their face, as "1 Jahr" is, or unnamed and alike."""
    ages = list(filter(is_age, column))
    worded = [cell for cell in ages if not is_number(cell.rstrip("+"))]
    are_most = len(ages) > sum(map(bool, column)) / 2
    return are_most and (not name or len(worded) > len(ages) / 2)


def _has_ages(
    header: list[list[str]], below: list[list[str]], options: ReadOptions
) -> bool:
    says_something = any(meaning(cell) != Meaning() for row in header for cell in row)
    for at, stack in enumerate(zip_longest(*header, fillvalue="")):
        column = [row[at] for row in below if at < len(row)]
        if any(options.meaning(cell).role == "age" for cell in stack):
            # A title can hold the same words, but no ages stand under it.
            numbered = [cell for cell in column if re.match(r"\D{0,9}\d", cell)]
            if 2 * len(numbered) > len(column) or any(map(is_age, column)):
                return True
        elif says_something and is_age_without_name(column, "".join(stack)):
            return len(column) > 2
    return False


def _is_data(row: list[str]) -> bool:
    """Whether a row holds numbers, other than a header's years, ages or numbering."""
    filled = list(filter(None, row))
    figures = list(filter(is_number, filled))
    numbering = [str(at + 1) for at in range(max(4, len(figures)))]
    if len(filled) < 2 or figures == numbering or is_row_of_ages(filled):
        return False
    is_void = 2 * sum(map(stands_for_number, filled)) > len(filled)
    are_years = all(meaning(cell).period for cell in figures)
    return is_void or any(map(is_age, filled)) or not are_years


def _headers(grid: Grid) -> Iterator[tuple[int, int]]:
    """The first and last row of each block of text that has data under it."""
    if grid.header_rows:
        yield 0, grid.header_rows - 1
        return
    filled = (at for row in grid.top for at, cell in enumerate(row) if cell)
    left = min(filled, default=0)
    rows = [row[left:] or [""] for row in grid.top]
    start = 0
    last = None
    for at, row in enumerate(rows):
        if _is_data(row):
            if last is not None:
                is_spaced = grid.delimiter == " "
                yield last if is_spaced else _first_row(rows, start, last, row), last
            start = at + 1
            last = None
        # A row that fills only its first cell heads a section, as "2016/18" does.
        elif any(row[1:]) or meaning(row[0]).role == "age":
            last = at


def _first_row(rows: list[list[str]], start: int, last: int, data: list[str]) -> int:
    """Go up from a header's last row, until an empty row or a line of the title."""
    first = last
    for at in reversed(range(start, last)):
        row = rows[at]
        below = list(zip_longest(*rows[at + 1 : last + 1], fillvalue=""))
        stacks = list(filter(any, below))
        # A line from the left edge is a title if the rows below tell all columns apart.
        is_needless = len(set(stacks)) == len(stacks) > 1 and below[0][0] and row[0]
        named = [
            any(stack)
            for cell, stack, number in zip(row[1:], below[1:], data[1:], strict=False)
            if meaning(cell).role not in ("", "cohort") and is_number(number)
        ]
        names_each = named and sum(map(bool, row)) == len(stacks)
        if not any(row) or (
            any(row[1:]) and is_needless and all(named) and not names_each
        ):
            break
        if any(row[1:]):
            first = at
    return first
