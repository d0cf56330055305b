"""Settle what a table leaves unsaid: its groups' widths, and if the last is open."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, first_known
from modalage.data.errors import InputError, note
from modalage.data.labels import number_groups
from modalage.data.tidy_rows import name_of, sort_rows
from modalage.readers.grids import Place
from modalage.readers.rows import Part
from modalage.readers.words.cells import OPEN_AGE

HMD_OPEN_AGE = 110
# From the first of these ages to the second, death rates fall by at most this factor.
STEEPEST_FALL = {(1, 2): 5, (1, 5): 9, (5, 10): 3.5}


def widths(rows: pd.DataFrame, starts: Array) -> Array:
    """Each row's stated width, else the distance to the next age: NaN for the last.

    Groups may be of any widths, but a wide one among narrower ones means that a row is
    missing. It gets their width, which exposes the gap.
    """
    step = np.diff(rows["age"].to_numpy(), append=np.nan)
    step[starts - 1] = np.nan
    before = np.roll(step, 1)
    after = np.roll(step, -1)
    usual = first_known(after, before)
    is_alike = (before == after) | (np.isnan(before + after) & (step == 2 * usual))
    is_alike &= ~np.isnan(after) | (np.roll(before, 1) == before)
    n = np.where((step > usual) & (is_alike | (usual == 1)), usual, step)
    return first_known(rows["n"].to_numpy(), np.maximum(n, 1))


def with_widths(part: Part) -> pd.DataFrame:
    """The rows, sorted and with every `n` known."""
    rows, starts = sort_rows(part.rows)
    n = widths(rows, starts)
    _beware_of_upper_ends(rows, starts, part.place)
    ends = np.append(starts[1:], len(rows)) - 1
    unmarked = np.isnan(n[ends])
    as_before = np.where(ends > starts, np.nan_to_num(n[ends - 1], nan=1, posinf=1), 1)
    n[ends] = first_known(n[ends], as_before)
    if "Lx" in rows and "lx" in rows:
        # Nobody lives more than n years in a closed group.
        lx = rows["lx"].to_numpy()
        at_most = 1.05 * np.minimum(n, OPEN_AGE) * lx + 1e-5 * rows["lx"].max()
        opened = np.isin(np.arange(len(n)), ends) & np.isfinite(n)
        opened &= rows["Lx"].to_numpy() > at_most
        if "qx" in rows:  # the row's rate and deaths may still be those of one year
            of_one_year = opened & (rows["qx"].to_numpy() < 1)
            names = rows.columns.intersection(["mx", "dx"])
            rows = rows.assign(**{name: rows[name].mask(of_one_year) for name in names})
        n[opened] = np.inf
        unmarked &= ~opened[ends]
    # Judge the last rows that have no `+`. Those that end alike are judged together.
    ends = ends[unmarked & (ends > starts)]
    ending = number_groups([rows["age"].to_numpy()[ends], n[ends]], len(ends))
    for one in np.unique(ending):
        alike = ends[ending == one]
        last = rows.iloc[alike].assign(n=n[alike])
        is_open, is_certain = _judge(last, rows.iloc[alike - 1])
        if not is_certain:
            place = part.place.at(last.index[0])
            note(f"{place}: {_assumption(last.iloc[0], is_open)}")
        if is_open:
            n[alike] = np.inf
    return rows.assign(n=n)


def _beware_of_upper_ends(rows: pd.DataFrame, starts: Array, place: Place) -> None:
    """Ages 5, 10 ... or 1, 5 ... are upper ends if the first row holds the infants."""
    starts = starts[starts + 1 < len(rows)]
    first = rows.iloc[starts]
    starts = starts[first["n"].isna() & first["age"].isin([1, 5])]
    if not len(starts):
        return
    youngest = rows.iloc[starts].mean(numeric_only=True)
    following = rows.iloc[starts + 1].mean(numeric_only=True)
    times = youngest / following
    fall = times.get("mx", times.get("qx", times.get("dx", 0)))
    if youngest.get("deaths", 0) * len(starts) >= 20:
        fall = times["deaths"] / times["exposure"]
    ages = (youngest["age"], following["age"])
    named = f"the ages {ages[0]:g}, {ages[1]:g} and so on"
    advice = "the upper ends of their groups, call the column age_to"
    if fall > STEEPEST_FALL.get(ages, np.inf):
        raise InputError(
            f"the first row has the death rate of infants, so {named} seem not to be "
            f"first ages. If they are {advice}. If not, write each as in 5-9",
            row=rows.index[starts[0]],
        )
    if ages[1] in (5, 10):
        note(f"{place}: took {named} as first ages. If they are {advice}")


def _assumption(last: "pd.Series[Any]", is_open: bool) -> str:
    took = f"took the last row of {name_of(last)}, and any like it, as"
    age = last["age"]
    if is_open:
        closed = f"{age:g}-{age + last['n'] - 1:g}"
        return (
            f"{took} the open group {age:g}+. If it is not, write its age as {closed}"
        )
    return (
        f"{took} closed, so older ages are missing. If it holds them too, write its "
        f"age as {age:g}+"
    )


def _judge(last: pd.DataFrame, previous: pd.DataFrame) -> tuple[bool, bool]:
    """Whether these last rows are open, and whether that goes without saying."""
    age = last["age"].iloc[0]

    def has(*columns: str) -> bool:
        return all(column in last and last[column].notna().any() for column in columns)

    def rises(column: str, factor: float = 1) -> bool:
        return has(column) and last[column].sum() > factor * previous[column].sum()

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
    if last["n"].iloc[0] > 1:
        # Until near the mode, deaths rise by half from one group to the next.
        falls_late = age >= 75 and has(deaths) and not rises(deaths)
        is_open = age >= 85 or rises(deaths, 1.8) or falls_late
    elif not has(deaths):
        is_open = 80 <= age <= 95 and rises("mx", 1.3)
    elif age >= 95:
        is_open = rises(deaths)
    else:
        # In a table that is cut off before the mode, the person-years do not leap.
        leaps = rises("exposure" if has("exposure") else deaths, 1.5)
        is_open = rises(deaths) and leaps
    return is_open, not is_open and age >= 100
