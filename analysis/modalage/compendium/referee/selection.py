"""Which rows of a table a claim is about, and how a rule reads them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError

Claim = Mapping[str, Any]  # a row of data/claims.csv
Tables = Mapping[str, pd.DataFrame]  # the book's tables by id

AXES = ("year", "t", "age")
# With the axes, these columns tell rows apart.
LABELS = ("population", "sex", "method", "model")
# The years of a decade: the first, the last, and those taken where the phrase starts a
# span and where it ends one.
DECADE = {
    "whole": (0, 9, 0, 9),
    "early": (0, 3, 2, 2),
    "mid": (4, 6, 5, 5),
    "late": (7, 9, 8, 8),
}
# How many of each series' last years a phrase means.
LATEST = {"latest": 1, "latest years": 5, "recent years": 10, "recent decades": 30}
NUMBER = r"-?\d+(?:\.\d+)?"


class RuleError(InputError):
    """A rule cannot be applied. This is never turned into a verdict."""


def _phrase(words: str) -> tuple[float, ...]:
    """A phrase's four years, as in `DECADE`."""
    if re.fullmatch(NUMBER, words):
        return (float(words),) * 4
    if re.fullmatch(r"about \d{4}", words):
        year = float(words[-4:])
        return year - 2, year + 2, year, year
    decade = re.fullmatch(r"(?:(early|mid|late)[ -])?(\d{3}0)s", words)
    if not decade:
        raise RuleError(
            f"cannot read {words!r} as a number or a period; select it under `where`"
        )
    return tuple(float(decade[2]) + year for year in DECADE[decade[1] or "whole"])


def period(text: str) -> tuple[float, float]:
    """The first and last year (or age) of a phrase.

    >>> period("early 1960s"), period("mid-1940s to 2007")
    ((1960.0, 1963.0), (1945.0, 2007.0))
    """
    if text.startswith("to "):
        return -np.inf, _phrase(text.removeprefix("to "))[3]
    if text.startswith("from "):
        return _phrase(text.removeprefix("from "))[2], np.inf
    text = re.sub(rf"^({NUMBER})-({NUMBER})$", r"\1 to \2", text)
    start, _, end = text.partition(" to ")
    if end:
        return _phrase(start)[2], _phrase(end)[3]
    return _phrase(text)[0], _phrase(text)[1]


def _matches(table: pd.DataFrame, column: str, item: str, left: Array) -> Array:
    """Which rows have a value or a period. "Latest" is among those that are `left`."""
    cells = table[column]
    if cells.dtype.kind not in "iuf":
        return cells.to_numpy(object, na_value="").astype(str) == item
    if item in LATEST:
        series = [table[name] for name in ("population", "sex") if name in table]
        end = cells.where(left).groupby(series or left, dropna=False).transform("max")
        return (cells > end - LATEST[item]).to_numpy()
    first, last = period(item)
    numbers = cells.to_numpy(float, na_value=np.nan)
    return (first <= numbers) & (numbers <= last)


def select(table: pd.DataFrame, **where: Any) -> pd.DataFrame:
    """The rows that match a value, a period, a list of either, or "any"."""
    # Arrays are quicker than frames, and the ledger makes a thousand selections.
    left = np.ones(len(table), bool)
    for column in sorted(where, key=lambda name: str(where[name]) in LATEST):
        wanted = where[column]
        if wanted in ("any", "whole series"):
            continue
        if column not in table:
            raise RuleError(f"no column {column!r} among {', '.join(table.columns)}")
        keep = np.zeros_like(left)
        for item in wanted if isinstance(wanted, list | tuple) else [wanted]:
            match = _matches(table, column, str(item), left)
            if not (match & left).any():
                raise RuleError(f"no row with {column} = {item} (selecting {where})")
            keep |= match
        left &= keep
    if not left.any():
        raise RuleError("the table is empty")
    return table[left]


class Reader:
    """The book's tables as one claim sees them. It notes what was read, in `seen`.

    Each method takes a table's id, by default the claim's exhibit. It keeps the rows of
    the claim's own populations, sexes and years, unless `where` says otherwise.

    >>> labels = {"population": ["JPN", "USA"] * 2, "year": [1, 1, 2, 2]}
    >>> modes = pd.DataFrame(labels).assign(mode=[9, 8, 7, 6])
    >>> claim = {"exhibit": "fig", "population": "JPN", "sex": "", "year": ""}
    >>> read = Reader({"fig": modes}, claim)
    >>> read.line("mode").tolist()
    [9.0, 7.0]
    >>> read.lines("mode - 5", population="any", year=2).to_dict("list")
    {'JPN': [2.0], 'USA': [1.0]}
    """

    def __init__(self, tables: Tables, claim: Claim) -> None:
        self.tables = tables
        self.claim = claim
        self.seen: list[tuple[str, pd.DataFrame]] = []

    def _select(self, id: str, where: Mapping[str, Any]) -> pd.DataFrame:
        if id not in self.tables:
            raise RuleError(f"there is no table {id!r}")
        table = self.tables[id]
        year = self.claim["year"]
        own = {name: self.claim[name].split() for name in ("population", "sex")}
        if year.startswith("t="):
            own["t" if "t" in table else "year"] = year[2:]
        elif re.fullmatch(r"\d{4}( \d{4})+", year):
            own["year"] = year.split()
        else:
            own["year"] = year
        own = {name: wanted for name, wanted in own.items() if wanted and name in table}
        return select(table, **{**own, **where})

    def rows(self, table: str = "", **where: Any) -> pd.DataFrame:
        """The rows with all their columns."""
        table = table or self.claim["exhibit"]
        rows = self._select(table, where)
        self.seen.append((table, rows))
        return rows

    def labelled(self, column: str, table: str = "", **where: Any) -> pd.DataFrame:
        """A column, or arithmetic on columns, as `y`, after the rows' labels."""
        table = table or self.claim["exhibit"]
        rows = self._select(table, where)
        words = re.findall(r"\w+", column)
        used = [name for name in rows if name in words]
        if not used:
            raise RuleError(f"{column!r} names no column of {table}")
        keys = [name for name in rows if name in (*LABELS, *AXES, *where)]
        rows = rows[list(dict.fromkeys(keys + used))]
        y: Any = rows[column] if column in rows else rows.eval(column, engine="python")
        # A comparison would hide a missing operand, so look at the operands too.
        has_gaps = any(rows[name].hasnans for name in used)
        if has_gaps or not np.isfinite(y.to_numpy(float)).all():
            raise RuleError(f"{column!r} is missing or not finite in some rows")
        self.seen.append((table, rows))
        return rows[keys].assign(y=y.to_numpy(float))

    def column(self, column: str, table: str = "", **where: Any) -> pd.Series:
        """Its values alone."""
        return self.labelled(column, table, **where)["y"]

    def line(
        self, column: str, table: str = "", along: str = "year", **where: Any
    ) -> pd.Series:
        """One series."""
        return self.labelled(column, table, **where).set_index(along)["y"].sort_index()

    def lines(
        self,
        column: str,
        table: str = "",
        by: Any = "population",
        along: Any = "year",
        **where: Any,
    ) -> pd.DataFrame:
        """Several series: a row for each `along`, and a column for each `by`."""
        rows = self.labelled(column, table, **where)
        return rows.pivot(index=along, columns=by, values="y")
