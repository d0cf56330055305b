"""Tidy rows, one for each table and age, on their way into blocks."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.labelled_tables import Block, arrange
from modalage.data.labels import TIME, number_groups, table_name
from modalage.data.life_table_identities import COLUMNS

NOT_LABELS = {"age", "n", "deaths", "exposure", "share", *COLUMNS}


def labels_of(rows: pd.DataFrame) -> pd.DataFrame:
    """The columns that say which table a row belongs to."""
    return rows[[name for name in rows if name not in NOT_LABELS]]


def name_of(row: pd.Series) -> str:
    """The table that a row belongs to, for messages."""
    return table_name(row.drop(list(NOT_LABELS), errors="ignore"))


def sort_rows(frame: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """Sort tidy rows by table and age. Also return where each table starts."""
    names = [name for name in frame if name not in {*NOT_LABELS, *TIME}]
    keys = [number_groups((frame[name] for name in names), len(frame))]
    keys += [frame[name].to_numpy(float, na_value=-1) for name in TIME if name in frame]
    age = frame["age"].to_numpy(float)
    # Most files are in order already: the first key that changes grows.
    step = np.diff(keys[0], prepend=-1).astype(float)
    for key in keys[1:]:
        np.subtract(key[1:], key[:-1], out=step[1:], where=step[1:] == 0)
    if not ((step < 0) | ((step == 0) & (np.diff(age, prepend=0) < 0))).any():
        return frame, np.flatnonzero(step)
    order = np.lexsort([age, *reversed(keys)])
    changes = [np.diff(key[order], prepend=np.nan) != 0 for key in keys]
    return frame.iloc[order], np.flatnonzero(np.any(changes, axis=0))


def table_numbers(rows: pd.DataFrame, starts: Array) -> Array:
    """For each of the sorted rows, the number of its table."""
    return np.arange(len(starts)).repeat(np.diff(starts, append=len(rows)))


def split_into_blocks(frame: pd.DataFrame, columns: Sequence[str]) -> tuple[Block, ...]:
    """Arrange tidy rows, as `to_frame` writes them, in blocks."""
    rows, starts = sort_rows(frame)
    labels = labels_of(rows.take(starts)).reset_index(drop=True)
    age = rows["age"].to_numpy(float)
    n = rows["n"].to_numpy(float)
    sizes = np.diff(starts, append=len(rows))
    with_same_ages = defaultdict(list)
    for table, cells in enumerate(map(slice, starts, starts + sizes)):
        with_same_ages[age[cells].tobytes(), n[cells].tobytes()].append(table)
    blocks = []
    for tables in with_same_ages.values():
        at = starts[tables, None] + np.arange(sizes[tables[0]])
        values = {name: rows[name].to_numpy(float)[at] for name in columns}
        blocks.append(Block(labels.iloc[tables], age[at[0]], n[at[0]], values))
    return arrange(blocks)
