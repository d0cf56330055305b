"""Read the age groups of a sheet, and keep those that follow one another."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, first_known
from modalage.data.errors import InputError
from modalage.data.labels import number_groups
from modalage.data.tidy_rows import labels_of, name_of, sort_rows, table_numbers
from modalage.readers.rows import measures_of
from modalage.readers.sheets.body import Body
from modalage.readers.words import cells, figures
from modalage.readers.words.cells import OPEN_AGE

# More than any age, so that table * SPAN + age puts all tables' ages on one line.
SPAN = 1000


def read_ages(body: Body) -> dict[str, Array]:
    """Each row's age and width, where ages run down."""
    if "age" not in body.keys:
        return {}
    codes, groups = cells.each_distinct(body[body.keys["age"]], cells.age_group)
    age, n = starts_and_widths(groups, codes)
    if "n" in body.keys:
        stated, _ = figures.numbers(body[body.keys["n"]], body.mark)
        n = first_known(n, np.where(stated == -1, np.inf, stated))  # -1 is the UN's
    if "open" in body.keys:
        n[cells.among(body[body.keys["open"]], ["true", "t", "1"])] = np.inf
    return {"age": age, "n": n}


def with_open_groups(rows: pd.DataFrame) -> pd.DataFrame:
    """A wide group that reaches past nearly all lives, such as 85-120, is open."""
    age = rows["age"].to_numpy()
    n = rows["n"].to_numpy()
    is_wide = (n > 10) & np.isfinite(n) & (age + n >= 105) & (age > 0)
    return rows.assign(n=np.where(is_wide, np.inf, n)) if is_wide.any() else rows


def starts_and_widths(
    groups: Sequence[tuple[float, float]], codes: Array
) -> tuple[Array, Array]:
    """For each index into the groups, its start and its width: NaN if not written."""
    first, last = np.array(groups).T
    # Nobody writes 1-4 or 5-9 for a group that ends at an exact age.
    is_whole_years = np.isin(last, range(4, SPAN, 5)) & (last >= first + 3)
    ranges = np.isfinite(last) & (last > first) & ~is_whole_years
    # In 0-1, 1-5, 5-10 each group ends where the next begins. Single ages, which may
    # be another table's, do not tell.
    edges = [*np.floor(first[last > first]), last[ranges].max(initial=0)]
    exclusive = ranges.sum() > 1 and np.isin(last[ranges], edges).mean() > 0.7
    n = last - first + np.where(ranges & exclusive, 0, 1)
    # "Over 95" starts at 96 only if another group holds 95.
    ends = first + np.nan_to_num(n, nan=1, posinf=0)
    age = np.floor(first) + (np.isin(np.ceil(first), ends) & (first % 1 > 0))
    return age[codes], n[codes]


def _is_empty(rows: pd.DataFrame) -> Array:
    return rows[measures_of(rows)].isna().all(axis=1).to_numpy()


def without_empty_tables(rows: pd.DataFrame) -> pd.DataFrame:
    """Where years or ages run across, a table without numbers only fills the grid."""
    table = number_groups((rows[name] for name in labels_of(rows)), len(rows))
    return rows[np.isin(table, table[~_is_empty(rows)])]


def without_subtotals(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the finest groups with numbers, where 85+ or 0-14 stand beside them."""
    n = np.fmax(rows["n"].to_numpy(), 1).clip(max=SPAN - 1)
    groups = (rows["age"].to_numpy() * SPAN + np.ceil(n)).astype(int)
    first, width = np.divmod(np.sort(pd.unique(groups)), SPAN)
    if (first[1:] >= (first + width)[:-1]).all() and first[-1] != OPEN_AGE:
        return rows  # no two groups overlap
    # Of the rows that start at one age, the narrowest with numbers comes first.
    rows, starts = sort_rows(rows.iloc[np.lexsort([n, _is_empty(rows)])])
    table = table_numbers(rows, starts)
    empty = _is_empty(rows)
    age = rows["age"].to_numpy()
    n = rows["n"].fillna(1).to_numpy()
    start = table * SPAN + age
    is_open = age == OPEN_AGE
    continues = np.append(table[1:] == table[:-1], False)
    is_wider = np.append(False, (start[1:] == start[:-1]) & (n[1:] != n[:-1]))
    repeats = is_wider & (continues | empty)
    end = start + np.minimum(n, SPAN / 2)
    reach = np.maximum.accumulate(
        np.where(repeats | empty | is_open, table * SPAN, end)
    )
    # A group that is only called "open" starts after the last one with numbers.
    last_reach = np.maximum.reduceat(reach, starts)[table]
    has_open = np.logical_or.reduceat(is_open, starts)[table]
    unused = empty & ((start < reach) | (has_open & (start >= last_reach)))
    age = np.where(is_open, last_reach - table * SPAN, age)
    kept = (is_open & (age < OPEN_AGE)) | ~(repeats | unused | (age > OPEN_AGE))
    return rows.assign(age=age)[kept]


def with_every_age(rows: pd.DataFrame) -> pd.DataFrame:
    """Give each table a row for every age group of the sheet, empty if it had none."""
    tables = labels_of(rows).drop_duplicates().reset_index(names=" table's line")
    every = tables.merge(rows[["age", "n"]].drop_duplicates(), "cross")
    return by_line(every.merge(rows.reset_index(names=" line"), "left"))


def by_line(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows under their line numbers after a merge. An added one takes its table's."""
    lines = rows.pop(" line").fillna(rows.pop(" table's line"))
    return rows.set_index(lines.astype(int))


def check_not_truncated(rows: pd.DataFrame, is_hmd: bool) -> None:
    """Refuse a file whose last table stops short of the others."""
    last = rows.index.max()
    if np.isinf(rows["n"][rows.index == last]).any():
        return
    rows, starts = sort_rows(rows)
    ends = rows.iloc[np.append(starts[1:], len(rows)) - 1]
    if last not in ends.index:
        return
    end = ends[ends.index == last].iloc[0]
    others = ends[(ends.index != last) & (ends["population"] == end["population"])]
    if others.empty:
        is_short = is_hmd and end["age"] < 85
    else:
        is_early = end["age"] < 85 or np.isinf(others["n"]).all()
        is_short = is_early and end["age"] < others["age"].min()
    if is_short:
        raise InputError(
            f"the file seems truncated, as {name_of(end)} stops at age {end['age']:g}",
            row=last,
        )
