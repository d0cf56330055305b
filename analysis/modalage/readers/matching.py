"""Line up the rows of two parts, table by table and in the age groups that they have in common."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.data.faulty_tables import bad_tables, refuse_rows
from modalage.data.labels import listed
from modalage.data.tidy_rows import NOT_LABELS, labels_of, name_of, sort_rows, table_numbers
from modalage.readers import ages
from modalage.readers.parts import Part


def matched(
    one: Part, other: Part, is_strict: bool = False, is_quiet: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of each that stand for the same table and age group, in the same order.

    Tables of `one` that `other` lacks are left out with a note, or refused if `is_strict`.
    """
    left, right = one.rows, other.rows
    keys = [name for name in labels_of(left) if name in right]
    if are_aligned(left, right):
        return left, right
    (left, left_starts), (right, right_starts) = sort_rows(left), sort_rows(right)
    left, right = (
        left.assign(n=ages.widths(left, left_starts)),
        right.assign(n=ages.widths(right, right_starts)),
    )
    for part, rows, starts in [(one, left, left_starts), (other, right, right_starts)]:
        with part.blamed():
            shared = [name for name in labels_of(rows) if name in keys or name == "cause"]
            firsts = rows.iloc[starts]
            extra = listed(name for name in labels_of(rows) if name not in shared)
            refuse_rows(
                firsts, firsts.duplicated(shared).to_numpy(), f"the other file has no column like {extra}"
            )
            repeats = np.diff(table_numbers(rows, starts) * 1000 + rows["age"].to_numpy(), prepend=-1) == 0
            refuse_rows(rows, repeats, "duplicate row")

    theirs = right.iloc[right_starts][keys].assign(**{" table": np.arange(len(right_starts))})
    partner = left.iloc[left_starts][keys].merge(theirs, "left")[" table"].fillna(-1).to_numpy(int)
    unused = ~np.isin(np.arange(len(right_starts)), partner)
    for part, lone, place in [
        (one, left.iloc[left_starts[partner < 0]], other.place),
        (other, right.iloc[right_starts[unused]], one.place),
    ]:
        if len(lone) and (is_strict or unused.all()):
            cause = f"no such row in {place}. Is that truncated, or of other years or another population?"
            raise InputError(f"{part.line(lone.index[0])}: {name_of(lone.iloc[0])}: {cause}")
        if len(lone) and part is one and not is_quiet:
            names = listed((name_of(row) for _, row in lone.head(3).iterrows()), 3)
            note(f"{one.place}: left out {len(lone)} table(s) that have no exposure, such as {names}")

    # Each table of the left gets a copy of its partner's rows.
    table = table_numbers(left, left_starts)
    left, table = left[partner[table] >= 0], table[partner[table] >= 0]
    sizes = np.where(partner < 0, 0, np.diff(right_starts, append=len(right))[partner])
    right = right.iloc[
        np.arange(sizes.sum()) + (right_starts[partner] - np.cumsum(sizes) + sizes).repeat(sizes)
    ]
    left_key, right_key = (
        table * 1000 + left["age"].to_numpy(),
        np.arange(len(sizes)).repeat(sizes) * 1000 + right["age"].to_numpy(),
    )
    common = np.intersect1d(left_key, right_key, assume_unique=True)
    if not len(common):
        raise InputError(f"{one.place} and {other.place}: the age groups differ")
    (left, left_size), (right, right_size) = (
        _regrouped(left, left_key, common),
        _regrouped(right, right_key, common),
    )

    ours, others = left["n"].to_numpy(), right["n"].to_numpy()
    # A last row of no stated width cannot stand for several of the other side.
    unlike = (
        (np.fmax(ours, others) > np.fmin(ours, others))
        | (np.isnan(ours) & (right_size > 1))
        | (np.isnan(others) & (left_size > 1))
    )
    unlike |= ("mx" in left) & (left_size > 1)  # rates do not add up
    starts = np.flatnonzero(np.diff(common // 1000, prepend=-1))
    cause = f"the age groups differ from those in {other.place}. Is that truncated?"
    with one.blamed():
        bad = bad_tables(left, starts, [(unlike, cause)])[table_numbers(left, starts)]
    return left.assign(**{name: left[name].mask(bad) for name in _measures(left)}), right.assign(
        **{name: right[name].mask(bad) for name in _measures(right)}
    )


def are_aligned(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether two halves have the same tables and age groups, row for row."""
    keys = [name for name in one if name not in _measures(one)]
    arrays: Any = ((one[name].array, other[name].array) for name in keys)
    return (
        len(one) == len(other)
        and one.columns[:-1].equals(other.columns[:-1])
        and all(a.equals(b) for a, b in arrays)
    )


def _measures(rows: pd.DataFrame) -> list[str]:
    return [name for name in NOT_LABELS - {"age", "n"} if name in rows]


def _regrouped(rows: pd.DataFrame, key: Array, common: Array) -> tuple[pd.DataFrame, Array]:
    """Add up rows into the groups that start at the `common` keys. Also return how many each holds."""
    group = np.searchsorted(common, key, "right") - 1
    inside = (group >= 0) & (common[group] // 1000 == key // 1000)
    sums = {
        name: np.bincount(group[inside], rows[name].to_numpy()[inside]) for name in ["n", *_measures(rows)]
    }
    return rows.iloc[np.searchsorted(key, common)].assign(**sums), np.bincount(group[inside])
