"""A rule that is written in YAML.

A look-up names a `table`, its rows (`where`), a `column`, a word of `REDUCERS`
(`reduce`), a `test`, and a `note` that says what the number is. It may list several
such checks under `all`. Where it is silent it takes the claim's own exhibit, rows and
quantity, and compares with the printed value: as a `bound`, or with an `interval` of
rounding, if these are given. Each series, or without `reduce` each row, must pass.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalage.compendium.referee.selection import AXES, Reader, RuleError
from modalage.compendium.referee.series import REDUCERS
from modalage.compendium.referee.standards import Rounded

KEYS = {"table", "where", "column", "reduce", "test", "note", "bound", "interval"}
SYMBOLS = {
    "mode": "M",
    "density_at_mode": "d(M)",
    "survival_at_mode": "l(M)",
    "sd_about_mode": "SDM",
    "sd_above_mode": "SD(M+)",
    "years_below_mode_90": "the 90% interval",
    "years_below_mode_75": "the 75% interval",
    "years_below_mode_50": "the 50% interval",
}


class Check(NamedTuple):
    """A number that a claim needs, or one for each series, and what it is held to."""

    words: str  # what the number is. They are read alone, so they name their subject
    found: Any  # a number, a Rounded, or a Series or dict of numbers
    test: str = ""  # see `for_statement`. Without one, the printed value is the test
    need: str = "all"  # how many of the series must pass: see `NEED`
    bound: str = ""  # "lower" or "upper", if the printed value is one


def look_up(
    keys: Mapping[str, Any], read: Reader, /, **changes: Any
) -> Iterator[Check]:
    """The checks of a look-up, with the `changes` that a trial makes to its keys."""
    shared = {key: value for key, value in keys.items() if key != "all"}
    for part in keys.get("all", [{}]):
        where = shared.get("where", {}) | part.get("where", {})
        where |= changes.get("where", {})
        yield _check(read, shared | part | changes | {"where": where})


def _check(read: Reader, keys: Mapping[str, Any]) -> Check:
    if unknown := set(keys) - KEYS:
        raise RuleError(f"unknown key {sorted(unknown)} (quote text that has a comma)")
    if "test" in keys and "note" not in keys:
        raise RuleError("a `test` needs a `note` that says what the number is")
    column = keys.get("column", read.claim["quantity"])
    table = keys.get("table", "")
    rows = read.labelled(column, table, **keys["where"])
    varying = [
        name for name in rows.columns[:-1] if rows[name].nunique(dropna=False) > 1
    ]
    found: Any
    if "reduce" in keys:
        words, found = _reduced(rows, varying, keys["reduce"])
    else:
        words = "our value of"
        found = rows.set_index(varying or np.zeros(len(rows)))["y"]
    words = keys.get("note", f"{words} {SYMBOLS.get(column, column)}")
    if "year" in varying and not re.search(r"\d{4}", words):
        words += f", {rows['year'].min():.0f}-{rows['year'].max():.0f}"
    if "interval" in keys:
        ends = [read.column(end, table, **keys["where"]) for end in keys["interval"]]
        found = Rounded(found.item(), ends[0].item(), ends[1].item())
    return Check(words, found, keys.get("test", ""), bound=keys.get("bound", ""))


def _reduced(rows: pd.DataFrame, varying: list[str], how: str) -> tuple[str, pd.Series]:
    """What a reducer is called, and its number for each series."""
    if how not in REDUCERS:
        raise RuleError(f"`reduce` is one of: {', '.join(REDUCERS)}")
    words, reducer = REDUCERS[how]
    labels = [name for name in varying if name not in AXES]
    along = next((name for name in AXES if name in varying), "y")
    groups: Any = rows.groupby(labels, dropna=False) if labels else [("", rows)]
    numbers = {key: reducer(one["y"].set_axis(one[along])) for key, one in groups}
    return words, pd.Series(numbers)
