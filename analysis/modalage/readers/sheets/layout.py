"""Find the header of a grid in no named format: a block of text that has ages in it or under it."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from modalage.data.errors import InputError, NotATable
from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions, is_in
from modalage.readers.sheets import NO_ROWS, Sheet, header_at, sheet_at
from modalage.readers.words.cells import age_group, is_age
from modalage.readers.words.figures import is_number, stands_for_number
from modalage.readers.words.vocabulary import MEASURES, Meaning, meaning


def find_sheet(grid: Grid, options: ReadOptions) -> Sheet:
    """The first table by age in a grid."""
    for first, last in _headers(grid):
        header, below = (
            header_at(grid, first, last),
            [row for row in grid.top[last + 1 :] if any(row)][:12],
        )
        is_sentence = grid.delimiter == " " and all(
            len(row) != len(header[0]) for row in below[:3]
        )
        if not is_sentence and (
            any(map(is_row_of_ages, header)) or _has_ages(header, below, options)
        ):
            return sheet_at(grid, first, last)
    filled = [row for row in grid.top if any(row)] or [[]]
    roles = {options.meaning(cell).role for cell in filled[-1]}
    if "age" in roles and roles & set(MEASURES):
        raise InputError(f"{grid.place}: {NO_ROWS}")
    likely = max(
        filled, key=lambda row: sum(bool(cell) and not is_number(cell) for cell in row)
    )
    name = options.columns.get("age")
    lack = repr(name) if name and not is_in(name, likely) else "of ages"
    raise NotATable(
        f"{grid.place}: no column {lack}. The header seems to be: {', '.join(filter(None, likely))[:200]!r}. "
        "Name your columns with --columns age=...,deaths=...,exposure=..."
    )


def is_row_of_ages(row: list[str]) -> bool:
    """Whether ages run across: by the usual steps, and far enough to be more than the columns' numbers."""
    if len(row) < 4 or any(is_number(cell) and not is_age(cell) for cell in row):
        return False
    ages = list(dict.fromkeys(age_group(cell)[0] for cell in row if is_age(cell)))
    return (
        len(ages) > 3
        and max(ages) >= 40
        and bool(np.isin(np.diff(ages), [1, 5, 10]).mean() >= 0.7)
    )


def is_age_without_name(column: list[str], name: str) -> bool:
    """Whether cells are ages on their face, as "1 Jahr" is, or else look so and have no other name."""
    ages = list(filter(is_age, column))
    worded = [cell for cell in ages if not is_number(cell.rstrip("+"))]
    return len(ages) > len(list(filter(None, column))) / 2 and (
        not name or len(worded) > len(ages) / 2
    )


def _has_ages(
    header: list[list[str]], below: list[list[str]], options: ReadOptions
) -> bool:
    says_something = any(meaning(cell) != Meaning() for row in header for cell in row)
    for at, stack in enumerate(zip_longest(*header, fillvalue="")):
        column = [row[at] for row in below if at < len(row)]
        if any(options.meaning(cell).role == "age" for cell in stack):
            # A title can hold the same words, but no ages stand under it.
            if any(cell[:1].isdigit() or is_age(cell) for cell in column):
                return True
        elif (
            says_something
            and len(column) > 2
            and is_age_without_name(column, "".join(stack))
        ):
            return True
    return False


def _is_data(row: list[str]) -> bool:
    """Whether a row holds numbers, other than a header's years, ages, or numbers of columns."""
    filled = [cell for cell in row if cell]
    figures = [cell for cell in filled if is_number(cell)]
    counts_up = len(figures) > 3 and figures == [
        str(at + 1) for at in range(len(figures))
    ]
    if len(filled) < 2 or counts_up or is_row_of_ages(filled):
        return False
    is_void = 2 * sum(map(stands_for_number, filled)) > len(filled)
    return (
        is_void
        or any(map(is_age, filled))
        or not all(meaning(cell).period for cell in figures)
    )


def _headers(grid: Grid) -> Iterator[tuple[int, int]]:
    """The first and last row of each block of text that has data under it."""
    if grid.header_rows:
        yield 0, grid.header_rows - 1
        return
    left = min(
        (at for row in grid.top for at, cell in enumerate(row) if cell), default=0
    )
    rows = [row[left:] or [""] for row in grid.top]
    start = 0
    for at in (at for at, row in enumerate(rows) if _is_data(row)):
        # A row that fills only its first cell heads a section of the body, as "2016/18" does.
        wide = [
            one
            for one in range(start, at)
            if any(rows[one][1:]) or meaning(rows[one][0]).role == "age"
        ]
        if wide:
            yield (
                wide[-1]
                if grid.delimiter == " "
                else _first_row(rows, start, wide[-1]),
                wide[-1],
            )
        start = at + 1


def _first_row(rows: list[list[str]], start: int, last: int) -> int:
    """Go up from a header's last row, until an empty row or a line of the title."""
    first = last
    for at in range(last - 1, start - 1, -1):
        filled = list(filter(None, rows[at]))
        stacks = [
            stack
            for stack in zip_longest(*rows[at + 1 : last + 1], fillvalue="")
            if any(stack)
        ]
        # A line from the left edge is a title if the rows below it already tell all columns apart.
        is_needless = (
            len(set(stacks)) == len(stacks) > 1 and rows[at + 1][0] and rows[at][0]
        )
        names_each = len(filled) == len(stacks) and any(
            meaning(cell).role for cell in filled
        )
        if not filled or (any(rows[at][1:]) and is_needless and not names_each):
            break
        first = at if any(rows[at][1:]) else first
    return first
