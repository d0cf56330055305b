"""Settle what a table leaves unsaid: the width of each age group, and whether the last is open."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import note
from modalage.data.tidy_rows import name_of, sort_rows
from modalage.readers.rows import Part
from modalage.readers.words.cells import OPEN_AGE

HMD_OPEN_AGE = 110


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
    n[ends[unmarked]] = np.where(
        ends > starts, np.nan_to_num(n[ends - 1], nan=1, posinf=1), 1
    )[unmarked]
    if "Lx" in rows and "lx" in rows:
        # Nobody lives more than n years in a closed group. The row's qx and dx are then those of one year.
        at_most = (
            1.05 * np.minimum(n[ends], OPEN_AGE) * rows["lx"].to_numpy()[ends]
            + 1e-5 * rows["lx"].max()
        )
        outlive = rows["Lx"].to_numpy()[ends] > at_most
        opened = np.isin(np.arange(len(n)), ends[outlive & np.isfinite(n[ends])])
        if "qx" in rows:
            of_one_year = opened & (rows["qx"].to_numpy() < 1)
            rows = rows.assign(
                **{
                    name: rows[name].mask(of_one_year)
                    for name in ["mx", "dx"]
                    if name in rows
                }
            )
        n[opened], unmarked = np.inf, unmarked & ~outlive
    if not len(ends := ends[unmarked & (ends > starts)]):
        return rows.assign(n=n)
    rows = rows.assign(n=n.copy())
    # Judge the last rows that have no `+`. Those that end alike are judged together.
    for members in rows.iloc[ends].groupby(["age", "n"], sort=False).indices.values():
        last = rows.iloc[ends[members]]
        is_open, is_certain = _judge(last, rows.iloc[ends[members] - 1])
        if not is_certain:
            note(
                f"{part.place.at(last.index[0])}: {_assumption(last.iloc[0], is_open)}"
            )
        if is_open:
            n[ends[members]] = np.inf
    return rows.assign(n=n)


def _assumption(last: "pd.Series[Any]", is_open: bool) -> str:
    took, age = f"took the last row of {name_of(last)}, and any like it,", last["age"]
    if is_open:
        closed = f"{age:g}-{age + last['n'] - 1:g}"
        return f"{took} as the open group {age:g}+. If it is not, write its age as {closed}"
    return f"{took} as closed, so older ages are missing. If it holds them too, write its age as {age:g}+"


def _judge(last: pd.DataFrame, previous: pd.DataFrame) -> tuple[bool, bool]:
    """Whether these last rows are open, and whether that goes without saying."""
    age, grouped = last["age"].iloc[0], last["n"].iloc[0] > 1

    def has(*columns: str) -> bool:
        return all(column in last and last[column].notna().any() for column in columns)

    def rises(column: str, factor: float = 1) -> bool:
        return has(column) and bool(
            last[column].sum() > factor * previous[column].sum()
        )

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
        is_open = (
            age >= 85
            or rises(deaths, 1.8)
            or (age >= 75 and has(deaths) and not rises(deaths))
        )
    elif not has(deaths):
        is_open = 80 <= age <= 95 and rises("mx", 1.3)
    elif age >= 95:
        is_open = rises(deaths)
    else:
        # Deaths also rise in a table that is cut off before the mode, but its person-years do not leap.
        is_open = rises(deaths) and rises(
            "exposure" if has("exposure") else deaths, 1.5
        )
    return is_open, not is_open and age >= 100
