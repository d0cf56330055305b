"""Line up the rows of two parts, by table and in the age groups that they share."""

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.data.faulty_tables import bad_tables, refuse_rows
from modalage.data.labels import listed
from modalage.data.tidy_rows import labels_of, name_of, sort_rows, table_numbers
from modalage.readers.rows import Part, measures_of
from modalage.readers.rows.ages import SPAN
from modalage.readers.rows.widths import widths


def are_aligned(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether two halves have the same tables and age groups, row for row."""
    if len(one) != len(other) or not one.columns[:-1].equals(other.columns[:-1]):
        return False
    keys = one.columns.drop(measures_of(one))
    return all(one[name].array.equals(other[name].array) for name in keys)  # type: ignore[attr-defined]


def matched(
    one: Part, other: Part, is_strict: bool = False, is_quiet: bool = False
) -> list[pd.DataFrame]:
    """The rows of each that stand for the same table and age group, in one order.

    Tables that `other` lacks are left out with a note, or refused if `is_strict`.
    """
    if are_aligned(one.rows, other.rows):
        return [one.rows, other.rows]
    keys = [str(name) for name in labels_of(one.rows) if name in other.rows]
    left, left_starts = _sorted(one, [*keys, "cause"])
    right, right_starts = _sorted(other, keys)

    ours = left.iloc[left_starts]
    theirs = right.iloc[right_starts]
    numbered = theirs[keys].assign(**{" table": range(len(theirs))})
    partner = ours[keys].merge(numbered, "left")[" table"].fillna(-1).to_numpy(int)
    lone = ours[partner < 0]
    unused = theirs[~np.isin(range(len(theirs)), partner)]
    for part, tables, place in [(one, lone, other.place), (other, unused, one.place)]:
        if len(tables) and (is_strict or len(unused) == len(theirs)):
            raise InputError(
                f"{part.place.at(tables.index[0])}: {name_of(tables.iloc[0])}: no such "
                f"row in {place}. Is that truncated, or of other years or another "
                "population?"
            )
    if len(lone) and not is_quiet:
        names = listed(name_of(row) for _, row in lone.head(3).iterrows())
        note(
            f"{one.place}: left out {len(lone)} table(s) that have no exposure, such "
            f"as {names}"
        )

    # Each table of the left gets a copy of its partner's rows.
    copies = pd.DataFrame({"partner": partner}).reset_index(names="table")
    rows = pd.DataFrame({"partner": table_numbers(right, right_starts)})
    copies = copies.merge(rows.reset_index(names="row"))
    right = right.iloc[copies["row"].to_numpy()]
    left_key = _keys(left, left_starts)
    right_key = copies["table"].to_numpy() * SPAN + right["age"].to_numpy()
    common = np.intersect1d(left_key, right_key, assume_unique=True)
    if not len(common):
        raise InputError(f"{one.place} and {other.place}: the age groups differ")
    left, left_merged = _regrouped(left, left_key, common)
    right, right_merged = _regrouped(right, right_key, common)

    left_n = left["n"].to_numpy()
    right_n = right["n"].to_numpy()
    unlike = np.fmax(left_n, right_n) > np.fmin(left_n, right_n)
    # A last row of no stated width cannot stand for several, and rates do not add up.
    unlike |= np.isnan(left_n) & right_merged
    is_open = np.isnan(right_n) & left_merged & _seems_open(right)
    unlike |= (np.isnan(right_n) & ~is_open | ("mx" in left)) & left_merged
    if is_open.any():
        line = other.place.at(right.index[is_open][0])
        note(f"{line}: took the last age as open, since the deaths go on past it")
    starts = np.flatnonzero(np.diff(common // SPAN, prepend=-1))
    cause = (
        f"the age groups differ from those in {other.place}. If the last one of a file "
        "holds all older ages, write it as in 85+. Or is that file truncated?"
    )
    with one.place.blamed():
        bad = bad_tables(left, starts, [(unlike, cause)])[table_numbers(left, starts)]
    return [
        rows.assign(**{name: rows[name].mask(bad) for name in measures_of(rows)})
        for rows in [left, right]
    ]


def _seems_open(people: pd.DataFrame) -> Array:
    """Which rows would hold all older ages, if they were a table's last."""
    exposure = people["exposure"].to_numpy()
    is_old_group = (people["age"].to_numpy() >= 85) & (np.roll(people["n"], 1) > 1)
    return is_old_group | (exposure > 1.5 * np.roll(exposure, 1))


def _keys(rows: pd.DataFrame, starts: Array) -> Array:
    """A number for each table and age."""
    return table_numbers(rows, starts) * SPAN + rows["age"].to_numpy()


def _sorted(part: Part, keys: list[str]) -> tuple[pd.DataFrame, Array]:
    """Sorted rows with their widths, and where each table of `keys` starts."""
    rows, starts = sort_rows(part.rows)
    labels = labels_of(rows).columns
    firsts = rows.iloc[starts]
    are_alike = firsts.duplicated(labels.intersection(keys)).to_numpy()
    extra = listed(labels.difference(keys))
    with part.place.blamed():
        refuse_rows(firsts, are_alike, f"the other file has no column like {extra}")
        refuse_rows(
            rows, np.diff(_keys(rows, starts), prepend=-1) == 0, "duplicate row"
        )
    return rows.assign(n=widths(rows, starts)), starts


def _regrouped(
    rows: pd.DataFrame, key: Array, common: Array
) -> tuple[pd.DataFrame, Array]:
    """Add up rows into groups from the `common` keys. Also say which hold several."""
    group = np.searchsorted(common, key, "right") - 1
    inside = (group >= 0) & (common[group] // SPAN == key // SPAN)
    group = group[inside]
    sums = {
        name: np.bincount(group, rows[name].to_numpy()[inside])
        for name in ["n", *measures_of(rows)]
    }
    is_merged = np.bincount(group) > 1
    return rows.iloc[np.searchsorted(key, common)].assign(**sums), is_merged
