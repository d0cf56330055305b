"""Which rows of a table a claim is about, and how a rule reads them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.errors import InputError

Claim = Mapping[str, Any]  # a row of data/claims.csv
Tables = Mapping[str, pd.DataFrame]  # the book's tables by id

AXES = ("year", "t", "age")
LABELS = (
    "population",
    "sex",
    "method",
    "model",
)  # with the axes, the columns that tell rows apart
# Years of the decade: first, last, and those taken where the phrase starts and where it ends a span.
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


def _phrase(words: str) -> tuple[float, float, float, float]:
    """The first and last year of a phrase, and the years at which it starts and ends a longer span."""
    if re.fullmatch(NUMBER, words):
        return (float(words),) * 4
    if found := re.fullmatch(r"about (\d{4})", words):
        year = float(found[1])
        return year - 2, year + 2, year, year
    if found := re.fullmatch(r"(?:(early|mid|late)[ -])?(\d{3}0)s", words):
        first, last, start, end = (
            float(found[2]) + year for year in DECADE[found[1] or "whole"]
        )
        return first, last, start, end
    raise RuleError(
        f"cannot read {words!r} as a number or a period; select it under `where`"
    )


def period(text: str) -> tuple[float, float]:
    """The first and last year (or age) of a phrase.

    >>> period("early 1960s"), period("mid-1940s to 2007")
    ((1960.0, 1963.0), (1945.0, 2007.0))
    """
    if text.startswith("to "):
        return -np.inf, _phrase(text.removeprefix("to "))[3]
    if text.startswith("from "):
        return _phrase(text.removeprefix("from "))[2], np.inf
    if found := re.fullmatch(rf"({NUMBER})-({NUMBER})", text) or re.fullmatch(
        r"(.+) to (.+)", text
    ):
        return _phrase(found[1])[2], _phrase(found[2])[3]
    return _phrase(text)[:2]


def select(table: pd.DataFrame, **where: Any) -> pd.DataFrame:
    """The rows that match: a value, a period, a list of either (each must be there), or "any"."""
    left = np.ones(
        len(table), bool
    )  # arrays, since the ledger makes a thousand selections
    # "Latest" is relative to what the other conditions leave, so it comes last.
    for column, wanted in sorted(
        where.items(), key=lambda item: str(item[1]) in LATEST
    ):
        if wanted in ("any", "whole series"):
            continue
        if column not in table:
            raise RuleError(f"no column {column!r} among {', '.join(table.columns)}")
        cells, keep = table[column], np.zeros_like(left)
        for item in map(str, wanted if isinstance(wanted, list | tuple) else [wanted]):
            if cells.dtype.kind not in "iuf":
                match = cells.to_numpy(object, na_value="").astype(str) == item
            elif item in LATEST:
                series = [
                    table[name] for name in ("population", "sex") if name in table
                ]
                end = (
                    cells.where(left)
                    .groupby(series or left, dropna=False)
                    .transform("max")
                )
                match = (cells > end - LATEST[item]).to_numpy()
            else:
                (first, last), numbers = (
                    period(item),
                    cells.to_numpy(float, na_value=np.nan),
                )
                match = (first <= numbers) & (numbers <= last)
            if not (match & left).any():
                raise RuleError(f"no row with {column} = {item} (selecting {where})")
            keep |= match
        left &= keep
    if not left.any():
        raise RuleError("the table is empty")
    return table[left]


class Reader:
    """The book's tables as one claim sees them. It notes what was read, in `seen`.

    Each method takes a table's id, by default the claim's exhibit. It keeps the rows of the claim's own
    populations, sexes and years, unless `where` says otherwise, as in `select`.

    >>> modes = pd.DataFrame({"population": ["JPN", "USA"] * 2, "year": [1, 1, 2, 2], "mode": [9, 8, 7, 6]})
    >>> read = Reader({"fig": modes}, {"exhibit": "fig", "population": "JPN", "sex": "", "year": ""})
    >>> read.line("mode").tolist(), read.lines("mode - 5", population="any", year=2).to_dict("list")
    ([9.0, 7.0], {'JPN': [2.0], 'USA': [1.0]})
    """

    def __init__(self, tables: Tables, claim: Claim) -> None:
        self.tables, self.claim = tables, claim
        self.seen: list[tuple[str, pd.DataFrame]] = []

    def _select(self, id: str, where: Mapping[str, Any]) -> pd.DataFrame:
        if id not in self.tables:
            raise RuleError(f"there is no table {id!r}")
        table, year = self.tables[id], self.claim["year"]
        own = {name: self.claim[name].split() for name in ("population", "sex")}
        if year.startswith("t="):
            own["t" if "t" in table else "year"] = year[2:]
        else:
            own["year"] = (
                year.split() if re.fullmatch(r"\d{4}( \d{4})+", year) else year
            )
        own = {name: wanted for name, wanted in own.items() if wanted and name in table}
        return select(table, **{**own, **where})

    def rows(self, table: str = "", **where: Any) -> pd.DataFrame:
        """The rows with all their columns."""
        table = table or self.claim["exhibit"]
        rows = self._select(table, where)
        self.seen.append((table, rows))
        return rows

    def labelled(self, column: str, table: str = "", **where: Any) -> pd.DataFrame:
        """A column, or arithmetic on columns, as `y`, after the rows' labels and those named in `where`."""
        table = table or self.claim["exhibit"]
        rows, words = self._select(table, where), re.findall(r"\w+", column)
        used = [name for name in rows if name in words]
        if not used:
            raise RuleError(f"{column!r} names no column of {table}")
        keys = [name for name in rows if name in (*LABELS, *AXES, *where)]
        rows = rows[list(dict.fromkeys(keys + used))]
        y: Any = (
            rows[column] if column in rows else rows.eval(column, engine="python")
        )  # eval is slow
        # A comparison would hide a missing operand, so look at the operands too.
        if (
            any(rows[name].hasnans for name in used)
            or not np.isfinite(y.to_numpy(float)).all()
        ):
            raise RuleError(
                f"{column!r} is missing or not finite in some selected rows"
            )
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
        """Several series: a row for each value of `along`, and a column for each of `by`."""
        return self.labelled(column, table, **where).pivot(
            index=along, columns=by, values="y"
        )
