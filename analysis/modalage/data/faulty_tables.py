"""Faulty tables: one among many is left empty, and otherwise the data are refused."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.data.labelled_tables import OLDEST_AGE, Block
from modalage.data.labels import (
    in_table_order,
    is_all_causes,
    series_number,
    table_name,
)
from modalage.data.tidy_rows import NOT_LABELS, labels_of, name_of

# The faulty rows, and the cause, which may name a cell as in "{deaths:g}".
Fault = tuple[Array, str]
MANY = 10  # tables of one population


def _in_words(rows: pd.DataFrame, faulty: Array, cause: str) -> str:
    row = rows.iloc[int(faulty.argmax())]
    cause = re.sub(r"\{(\w+):g\}", lambda cell: f"{row.get(cell[1], np.nan):g}", cause)
    return f"{name_of(row)}, age {row['age']:g}: {cause}"


def refuse_rows(rows: pd.DataFrame, faulty: Array, cause: str) -> None:
    """Raise for the first faulty row, if there is one."""
    if faulty.any():
        row = rows.index[int(faulty.argmax())]
        raise InputError(_in_words(rows, faulty, cause), row)


def age_faults(rows: pd.DataFrame, starts: Array) -> list[Fault]:
    """Where the age groups of sorted rows do not follow one another exactly."""
    age = rows["age"].to_numpy(float)
    n = rows["n"].to_numpy(float)
    before = np.roll(age, 1)
    due = np.roll(age + n, 1)
    before[starts] = due[starts] = np.nan
    return [
        (
            ~((age >= 0) & (age <= OLDEST_AGE)),
            f"ages must lie between 0 and {OLDEST_AGE}",
        ),
        (~(n > 0), "the width of an age group must be positive, not {n:g}"),
        (
            age == before,
            "duplicate row. If a column tells the two apart, name it with --by",
        ),
        (age < due, "this age also lies in the age group before it"),
        (
            age > due,
            f"gap in age, as there is no row for age {due[(age > due).argmax()]:g}",
        ),
    ]


def bad_tables(
    rows: pd.DataFrame,
    starts: Array,
    faults: Sequence[Fault],
    minor: Sequence[Fault] = (),
) -> Array:
    """Which tables of sorted rows have a fault. A note names them.

    Raises
    ------
    InputError
        If most tables have one, or any among few tables, unless it is `minor`.
    """
    found = [(faulty, cause) for faulty, cause in [*faults, *minor] if faulty.any()]
    if not found:
        return np.zeros(len(starts), bool)
    labels = labels_of(rows).iloc[starts]
    each = [np.logical_or.reduceat(faulty, starts) for faulty, _ in found]
    bad = np.any(each, axis=0)
    if bad.mean() > 0.5:  # name the fault that half of them have, else the first
        is_common = [2 * tables.sum() >= bad.sum() for tables in each]
        refuse_rows(rows, *found[int(np.argmax(is_common))])
    if len(starts) < MANY and not series_number(labels, but=["sex"]).any():
        for fault in faults:
            refuse_rows(rows, *fault)
    causes = "; ".join(dict.fromkeys(_in_words(rows, *fault) for fault in found[:3]))
    note(
        f"left {bad.sum()} of {len(bad)} tables empty ({_names(labels[bad])}). {causes}"
    )
    return bad


def emptied(rows: pd.DataFrame, starts: Array, bad: Array) -> pd.DataFrame:
    """Sorted rows in which a bad table has no numbers, and the ages of a good one."""
    if not bad.any():
        return rows
    model = pd.Series(np.arange(len(bad))).mask(bad).ffill().bfill().to_numpy(int)
    sizes = np.diff(starts, append=len(rows))[model]
    cells = np.concatenate(list(map(np.arange, starts[model], starts[model] + sizes)))
    numbers = {
        name: rows[name].to_numpy(float)[cells] for name in NOT_LABELS & set(rows)
    }
    for name in numbers.keys() - {"age", "n"}:
        numbers[name][bad.repeat(sizes)] = np.nan
    return rows.iloc[starts.repeat(sizes)].assign(**numbers)


def note_tables(notes: Iterable[tuple[Block, Mapping[str, Array]]]) -> None:
    """Give one warning for each message, with the all-cause tables it is true of."""
    tables = defaultdict(list)
    for block, messages in notes:
        for message, is_true in messages.items():
            is_true = is_true & is_all_causes(block.labels)
            if is_true.any():
                tables[message].append(block.labels[is_true])
    for message, labels in tables.items():
        note(f"{_names(in_table_order(labels))}: {message}")


def _names(labels: pd.DataFrame) -> str:
    names = ", ".join(table_name(row) for _, row in labels[:3].iterrows())
    return names + (f" and {len(labels) - 3} more" if len(labels) > 3 else "")
