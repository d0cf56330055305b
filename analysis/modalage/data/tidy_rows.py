"""Tidy rows, one for each table and age, on their way into blocks."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.labelled_tables import Block, arrange
from modalage.data.labels import TIME, table_name
from modalage.data.life_table_identities import COLUMNS

NOT_LABELS = {"age", "n", "deaths", "exposure", *COLUMNS}


def labels_of(rows: pd.DataFrame) -> pd.DataFrame:
    """The columns that say which table a row belongs to."""
    return rows[[name for name in rows if name not in NOT_LABELS]]


def name_of(row: "pd.Series[Any]") -> str:
    """The table that a row belongs to, for messages."""
    return table_name(row.drop(list(NOT_LABELS), errors="ignore"))


def sort_rows(frame: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """Sort tidy rows by table and age. Also return the position at which each table starts."""
    keys = [number_groups((frame[name] for name in frame if name not in {*NOT_LABELS, *TIME}), len(frame))]
    keys += [frame[name].to_numpy(float, na_value=-1) for name in TIME if name in frame]
    age = frame["age"].to_numpy(float)
    step = np.diff(keys[0], prepend=-1).astype(float)
    for key in keys[1:]:
        step = np.where(step == 0, np.diff(key, prepend=0), step)
    if not ((step < 0) | ((step == 0) & (np.diff(age, prepend=0) < 0))).any():
        return frame, np.flatnonzero(step)
    order = np.lexsort([age, *reversed(keys)])
    is_first = np.any([np.diff(key[order], prepend=np.nan) != 0 for key in keys], axis=0)
    return frame.iloc[order], np.flatnonzero(is_first)


def number_groups(columns: Iterable[Any], length: int) -> Array:
    """For each row, the number of its combination of these columns, in order of first appearance."""
    numbers = list(map(_as_numbers, columns))
    # Labels mostly repeat from row to row, so only the first row of each run is looked up.
    changes = np.arange(length) == 0
    for values in numbers:
        changes[1:] |= values[1:] != values[:-1]
    heads = np.flatnonzero(changes)
    group = np.zeros(len(heads), np.int64)
    for values in numbers:
        codes, distinct = pd.factorize(values[heads], use_na_sentinel=False)
        group = pd.factorize(group * len(distinct) + codes)[0]
    return group.repeat(np.diff(heads, append=length))


def _as_numbers(column: Any) -> Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return np.asarray(getattr(column, "array", column).codes)
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
    return np.asarray(column) if is_plain else pd.factorize(column)[0]


def table_numbers(rows: pd.DataFrame, starts: Array) -> Array:
    """For each of the sorted rows, the number of its table."""
    return np.arange(len(starts)).repeat(np.diff(starts, append=len(rows)))


def split_into_blocks(frame: pd.DataFrame, columns: Sequence[str]) -> tuple[Block, ...]:
    """Arrange tidy rows, as `to_frame` writes them, in blocks."""
    rows, starts = sort_rows(frame)
    labels = labels_of(rows.iloc[starts]).reset_index(drop=True)
    age, n = rows["age"].to_numpy(float), rows["n"].to_numpy(float)
    alike: dict[tuple[bytes, bytes], list[int]] = {}
    for table, cells in enumerate(map(slice, starts, [*starts[1:], len(rows)])):
        alike.setdefault((age[cells].tobytes(), n[cells].tobytes()), []).append(table)
    blocks = []
    for (ages, _), tables in alike.items():
        at = np.add.outer(starts[tables], np.arange(len(ages) // age.itemsize))
        values = {name: rows[name].to_numpy(float)[at] for name in columns}
        blocks.append(Block(labels.iloc[tables], age[at[0]], n[at[0]], values))
    return arrange(blocks)
