"""Which rows of a table a claim is about."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

# Years of the decade: first, last, and the one taken where the phrase starts or ends a span.
THIRDS = {"early": (0, 3, 2), "mid": (4, 6, 5), "late": (7, 9, 8)}
# How many of each series' last years a phrase means.
LATEST = {"latest": 1, "latest years": 5, "recent years": 10, "recent decades": 30}
NUMBER = r"-?\d+(?:\.\d+)?"


class RuleError(ValueError):
    """A rule cannot be applied. This is never turned into a verdict."""


def period(text: str) -> tuple[float, float]:
    """The first and last year (or age) of a phrase.

    >>> period("early 1960s"), period("mid-1940s to 2007")
    ((1960.0, 1963.0), (1945.0, 2007.0))
    """

    def read(phrase: str) -> tuple[float, float, float | None]:
        if re.fullmatch(NUMBER, phrase):
            return float(phrase), float(phrase), None
        if found := re.fullmatch(r"about (\d{4})", phrase):
            return float(found[1]) - 2, float(found[1]) + 2, float(found[1])
        if found := re.fullmatch(r"(?:(early|mid|late)[ -])?(\d{3}0)s", phrase):
            decade = float(found[2])
            if not found[1]:
                return decade, decade + 9, None
            first, last, middle = THIRDS[found[1]]
            return decade + first, decade + last, decade + middle
        raise RuleError(f"cannot read {text!r} as a number or a period; select it under `where`")

    if found := re.fullmatch(r"(to|from) (.+)", text):
        first, last, middle = read(found[2])
        return (-float("inf"), middle or last) if found[1] == "to" else (middle or first, float("inf"))
    if found := re.fullmatch(rf"({NUMBER})-({NUMBER})", text) or re.fullmatch(r"(.+) to (.+)", text):
        start, end = read(found[1]), read(found[2])
        return start[2] or start[0], end[2] or end[1]
    return read(text)[:2]


def select(table: pd.DataFrame, **where: Any) -> pd.DataFrame:
    """The rows that match: a value, a period, a list of either (each must be there), or "any"."""
    left = np.ones(len(table), bool)  # arrays, since the ledger makes a thousand selections
    # "Latest" is relative to what the other conditions leave, so it comes last.
    for column, wanted in sorted(where.items(), key=lambda item: str(item[1]) in LATEST):
        if wanted in ("any", "whole series"):
            continue
        if column not in table:
            raise RuleError(f"no column {column!r} among {', '.join(table.columns)}")
        cells, keep = table[column], np.zeros_like(left)
        for item in map(str, wanted if isinstance(wanted, list | tuple) else [wanted]):
            if cells.dtype.kind not in "iuf":
                match = cells.to_numpy(object, na_value="").astype(str) == item
            elif item in LATEST:
                series = [table[name] for name in ("population", "sex") if name in table]
                end = cells.where(left).groupby(series or left, dropna=False).transform("max")
                match = (cells > end - LATEST[item]).to_numpy()
            else:
                (first, last), numbers = period(item), cells.to_numpy(float, na_value=np.nan)
                match = (first <= numbers) & (numbers <= last)
            if not (match & left).any():
                raise RuleError(f"no row with {column} = {item} (selecting {where})")
            keep |= match
        left &= keep
    if not left.any():
        raise RuleError("the table is empty")
    return table[left]


def own_selection(claim: Mapping[str, str], table: pd.DataFrame) -> dict[str, Any]:
    """The claim's own population, sex and years, as far as the table has such columns."""
    where: dict[str, Any] = {name: claim[name].split() for name in ("population", "sex") if claim[name]}
    if claim["year"].startswith("t="):
        where[next((name for name in ("t", "time") if name in table), "year")] = claim["year"][2:]
    elif claim["year"]:
        several = re.fullmatch(r"\d{4}( \d{4})+", claim["year"])
        where["year"] = claim["year"].split() if several else claim["year"]
    return {name: wanted for name, wanted in where.items() if name in table}
