"""Settle what a table leaves unsaid: the width of each age group, and whether the last is open."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.data.tidy_rows import NOT_LABELS, labels_of, name_of, sort_rows, table_numbers
from modalage.readers.cells import OPEN_AGE
from modalage.readers.parts import Part

HMD_OPEN_AGE = 110


def starts_and_widths(groups: Sequence[tuple[float, float]]) -> tuple[Array, Array]:
    """Where the age groups of a sheet start, and their widths: NaN if only one age is written."""
    first, last = np.array(groups).T
    ranges = np.isfinite(last) & (last > first)
    # In 0-1, 1-5, 5-10 each group ends where the next begins.
    exclusive = ranges.sum() > 1 and np.isin(last[ranges], [*np.floor(first), last[ranges].max()]).all()
    n = last - first + np.where(ranges & exclusive, 0, 1)
    # "Over 95" starts at 96 only if another group holds 95.
    ends = first + np.nan_to_num(n, nan=1, posinf=0)
    return np.floor(first) + (np.isin(np.ceil(first), ends) & (first % 1 > 0)), n


def _is_empty(rows: pd.DataFrame) -> Array:
    return np.all(
        [np.isnan(rows[name].to_numpy()) for name in rows if name in NOT_LABELS - {"age", "n"}], axis=0
    )


def without_empty_tables(rows: pd.DataFrame) -> pd.DataFrame:
    """Where years or ages run across, a table without numbers is only a place in the grid."""
    if not (empty := _is_empty(rows)).any():
        return rows
    rows, starts = sort_rows(rows)
    empty = np.logical_and.reduceat(_is_empty(rows), starts)
    return rows[~empty[table_numbers(rows, starts)]]


def without_subtotals(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the finest age groups that have numbers, where a table has 85+ or 0-14 beside them."""
    age, n = rows["age"].to_numpy(), rows["n"].to_numpy()
    wide = np.unique(age[n > 1] * 1000 + np.minimum(n[n > 1], 999))
    first, width = np.divmod(
        np.sort(np.append(wide, 1000 * np.flatnonzero(np.bincount(age[~(n > 1)].astype(int))) + 1)), 1000
    )
    if (first[1:] >= (first + width)[:-1]).all() and first[-1] != OPEN_AGE:
        return rows
    rows, starts = sort_rows(rows.iloc[np.lexsort([rows["n"].fillna(1).to_numpy(), _is_empty(rows)])])
    table, age, n, empty = (
        table_numbers(rows, starts),
        rows["age"].to_numpy(),
        rows["n"].fillna(1).to_numpy(),
        _is_empty(rows),
    )
    start = table * 1000 + age
    continues = np.append(table[1:] == table[:-1], False)
    repeats = (
        (start == np.roll(start, 1)) & (n != np.roll(n, 1)) & (continues | empty) & (np.arange(len(n)) > 0)
    )
    reach = np.maximum.accumulate(
        np.where(repeats | empty | (age == OPEN_AGE), table * 1000, start + np.minimum(n, 500))
    )
    # A group that is only called "open" starts after the last one with numbers.
    last_reach = np.maximum.reduceat(reach, starts)[table]
    has_open = np.logical_or.reduceat(age == OPEN_AGE, starts)[table]
    unused = empty & ((start < reach) | (has_open & (start >= last_reach)))
    age = np.where(age == OPEN_AGE, last_reach - table * 1000, age)
    is_open = (rows["age"].to_numpy() == OPEN_AGE) & (age < OPEN_AGE)
    return rows.assign(age=age)[is_open | ~(repeats | unused | (age > OPEN_AGE))]


def with_every_age(rows: pd.DataFrame) -> pd.DataFrame:
    """Give each table a row for every age group of the sheet, empty where it had none."""
    every = (
        labels_of(rows)
        .drop_duplicates()
        .reset_index(names=" row")
        .merge(rows[["age", "n"]].drop_duplicates(), "cross")
    )
    every = every.merge(rows.reset_index(names=" own"), "left")
    return every.set_index(every.pop(" own").fillna(every.pop(" row")).astype(int))


def check_not_truncated(rows: pd.DataFrame, is_hmd: bool) -> None:
    """Refuse a file whose last table stops short of the others."""
    last = rows.index.to_numpy().max()
    if np.isinf(rows["n"].to_numpy()[rows.index.to_numpy() == last]).any():
        return
    rows, starts = sort_rows(rows)
    ends = rows.iloc[np.append(starts[1:], len(rows)) - 1]
    for _, end in ends[ends.index == last].head(1).iterrows():
        others = ends[(ends.index != last) & (ends["population"] == end["population"])]
        if others.empty:
            short = is_hmd and end["age"] < 85
        else:
            short = end["age"] < others["age"].min() and (end["age"] < 85 or np.isinf(others["n"]).all())
        if short:
            raise InputError(
                f"the file seems truncated, as {name_of(end)} stops at age {end['age']:g}", row=last
            )


def widths(rows: pd.DataFrame, starts: Array) -> Array:
    """Each row's stated width, else the distance to the next age. A table's last is NaN unless it is stated.

    Groups may be of any widths, but a wide one among narrower ones means that a row is missing. It gets
    their width, which exposes the gap.
    """
    stated, ends = rows["n"].to_numpy(), np.append(starts[1:], len(rows)) - 1
    step = np.diff(rows["age"].to_numpy(), append=np.nan)
    step[ends] = np.nan
    before, after = np.roll(step, 1), np.roll(step, -1)
    usual = np.where(np.isnan(after), before, after)
    is_alike = (before == after) | (np.isnan(before + after) & (step == 2 * usual))
    is_alike &= ~np.isnan(after) | (np.roll(before, 1) == before)
    n = np.where((step > usual) & (is_alike | (usual == 1)), usual, step)
    return np.where(np.isnan(stated), np.maximum(n, 1), stated)


def with_widths(part: Part) -> pd.DataFrame:
    """The rows, sorted and with every `n` known."""
    rows, starts = sort_rows(part.rows)
    n, ends = widths(rows, starts), np.append(starts[1:], len(rows)) - 1
    unmarked = np.isnan(n[ends])
    n[ends[unmarked]] = np.where(ends > starts, np.nan_to_num(n[ends - 1], nan=1, posinf=1), 1)[unmarked]
    if "Lx" in rows and "lx" in rows:
        # Nobody lives more than n years in a closed group. The row's qx and dx are then those of one year.
        outlive = (
            rows["Lx"].to_numpy()[ends]
            > 1.05 * np.minimum(n[ends], OPEN_AGE) * rows["lx"].to_numpy()[ends] + 1e-5 * rows["lx"].max()
        )
        opened = np.isin(np.arange(len(n)), ends[outlive & np.isfinite(n[ends])])
        if "qx" in rows:
            rows = rows.assign(
                **{
                    name: rows[name].mask(opened & (rows["qx"].to_numpy() < 1))
                    for name in ["mx", "dx"]
                    if name in rows
                }
            )
        n[opened], unmarked = np.inf, unmarked & ~outlive
    ends = ends[unmarked & (ends > starts)]
    if len(ends):
        n[ends[_is_open(part, rows.iloc[ends].assign(n=n[ends]), rows.iloc[ends - 1])]] = np.inf
    return rows.assign(n=n)


def _is_open(part: Part, last: pd.DataFrame, previous: pd.DataFrame) -> Array:
    """Judge last rows that have no `+`. Those that end alike are judged together."""
    verdict = np.zeros(len(last), bool)
    for members in last.groupby(["age", "n"], sort=False).indices.values():
        end = last.iloc[members]
        is_open, certain = _judge(end, previous.iloc[members])
        verdict[members] = is_open
        if not certain:
            first = end.iloc[0]
            age, closed = first["age"], f"{first['age']:g}-{first['age'] + first['n'] - 1:g}"
            how = (
                f"as the open group {age:g}+. If it is not, write its age as {closed}"
                if is_open
                else f"as closed, so older ages are missing. If it holds them too, write its age as {age:g}+"
            )
            note(f"{part.line(end.index[0])}: took the last row of {name_of(first)}, and any like it, {how}")
    return verdict


def _judge(last: pd.DataFrame, previous: pd.DataFrame) -> tuple[bool, bool]:
    """Whether these last rows are open, and whether that goes without saying."""
    age, grouped = last["age"].iloc[0], last["n"].iloc[0] > 1

    def has(*columns: str) -> bool:
        return all(column in last and last[column].notna().any() for column in columns)

    def rises(column: str, factor: float = 1) -> bool:
        return has(column) and bool(last[column].sum() > factor * previous[column].sum())

    # A life table says so itself: all who enter an open group die in it.
    if has("qx"):
        is_open = bool(last["qx"].min() >= 1)
        return is_open, is_open or age >= 95
    if has("lx", "dx") and last["lx"].sum() > 0:
        is_open = bool(last["dx"].sum() >= 0.999 * last["lx"].sum())
        return is_open, is_open or age >= 95
    if age == HMD_OPEN_AGE or (has("lx") and not has("dx") and not has("mx")):
        return True, age >= 95
    deaths = "deaths" if has("deaths") else "dx"
    if grouped:
        # Deaths rise by half from one group to the next until near the mode, so only a leap counts there.
        is_open = age >= 85 or rises(deaths, 1.8) or (age >= 75 and has(deaths) and not rises(deaths))
    elif not has(deaths):
        is_open = 80 <= age <= 95 and rises("mx", 1.3)
    elif age >= 95:
        is_open = rises(deaths)
    else:
        # Deaths also rise in a table that is cut off before the mode, but its person-years do not leap.
        is_open = rises(deaths) and rises("exposure" if has("exposure") else deaths, 1.5)
    return is_open, not is_open and age >= 100
