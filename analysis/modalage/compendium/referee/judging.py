"""From a claim, its rule and the book's tables to a verdict."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalage.compendium.referee.rulebook import Check, Rule, Trial, read_rules
from modalage.compendium.referee.selection import Claim, Reader, RuleError, Tables
from modalage.compendium.referee.verdicts import (
    VERDICTS,
    Rounded,
    for_statement,
    for_value,
    kind_of,
)
from modalage.data.populations import NAMES

# Which of n series decides, counted from the one that fits best.
NEED: dict[str, Callable[[int], int]] = {
    "all": lambda n: n - 1,
    "nearly all": lambda n: math.ceil(0.9 * n) - 1,
    "most": lambda n: n // 2,
    "any": lambda n: 0,
}


class Result(NamedTuple):
    """What became of one check."""

    check: Check
    standard: str  # in words
    verdict: str
    number: float
    miss: float
    cases: str  # in words: how many series pass and which of them `number` is, or what rounding allows


def grade(outcome: "Result | Judgement") -> int:
    """0 for reproduced, 1 for close, 2 for differs."""
    return VERDICTS.index(outcome.verdict)


def _name(key: Any) -> str:
    parts = key if isinstance(key, tuple) else [key]
    return ", ".join(
        f"{part:g}" if isinstance(part, float) else NAMES.get(part, str(part))
        for part in parts
    )


def _cases(found: Any) -> dict[str, Rounded]:
    cases = {}
    for key, value in (
        found.items() if isinstance(found, dict | pd.Series) else [("", found)]
    ):
        if isinstance(value, bool | np.bool_):
            raise RuleError("a check needs the number that decides, not True or False")
        if _name(key) in cases:
            raise RuleError(
                f"several rows for {_name(key) or 'one case'}: select one, or name what differs"
            )
        cases[_name(key)] = (
            value if isinstance(value, Rounded) else Rounded(*[float(value)] * 3)
        )
    if not cases or np.isnan(list(cases.values())).any():
        raise RuleError(f"the result is empty or not a number: {cases}")
    return cases


def weigh(claim: Claim, check: Check) -> Result:
    """Hold a check to its standard."""
    if check.test:
        standard = for_statement(check.test, claim["statement"])
    elif claim["type"] == "value":
        approximate = claim["precision"] == "approximate"
        standard = for_value(claim["printed"], kind_of(claim), approximate, check.bound)
    else:
        raise RuleError("a statement needs a `test`")
    cases = _cases(check.found)
    judged = {name: standard.judge(found) for name, found in cases.items()}
    ranked = sorted(
        judged,
        key=lambda name: (VERDICTS.index(judged[name][0]), judged[name][1], name),
    )
    place = NEED[check.need](len(cases))
    (verdict, miss), (number, low, high) = judged[ranked[place]], cases[ranked[place]]

    words, told = standard.words, ""
    if len(cases) > 1:
        share = f"{place + 1} of the" if place + 1 < len(cases) else "each of the"
        words += f" That is asked of {share} {len(cases)} cases."
        passed = sum(verdict == "reproduced" for verdict, _ in judged.values())
        which = {len(cases) - 1: "the worst", 0: "the best"}.get(
            place, f"number {place + 1} from the best"
        )
        told = f"{passed} of {len(cases)} pass."
        if (
            check.test != "exact"
        ):  # which case of an identity is worst is one machine's rounding noise
            told += f" Shown is {which}: {ranked[place]}."
    elif low != high:
        told = f"The rounding of the printed inputs allows {low:.3g} to {high:.3g}."
    return Result(
        check,
        words,
        verdict,
        round(number, 6) if check.test == "exact" else number,
        miss,
        told,
    )


@dataclass(frozen=True)
class Judgement:
    """A claim and its rule, the results of its checks, and the rows of each table that they read."""

    claim: Claim
    rule: Rule
    results: list[Result]
    seen: list[tuple[str, pd.DataFrame]]

    @property
    def verdict(self) -> str:
        """That of the worst check."""
        return max(self.results, key=grade).verdict if self.results else "not checkable"

    @property
    def shown(self) -> Result:
        """The worst check. But a printed value stands beside its own recomputation."""
        return max(
            [result for result in self.results if not result.check.test]
            or self.results,
            key=grade,
        )

    @property
    def number(self) -> float:
        return self.shown.number if self.results else math.nan

    @property
    def tables(self) -> list[str]:
        return list(dict.fromkeys(id for id, _ in self.seen))

    @property
    def populations(self) -> list[str]:
        read = {code for _, rows in self.seen for code in rows.get("population", [])}
        return sorted(read.union(self.claim["population"].split()) - {""})


def judge(claim: Claim, rule: Rule, tables: Tables, /, **changes: Any) -> Judgement:
    """Apply a rule, with the `changes` that a trial makes to it."""
    read = Reader(tables, claim)
    try:
        results = (
            []
            if rule.unchecked
            else [weigh(claim, check) for check in rule.checks(read, **changes)]
        )
        if not rule.unchecked and not any(
            claim["type"] != "value" or not r.check.test for r in results
        ):
            raise RuleError(
                "there is no check, or none against the printed digits of a value"
            )
    except Exception as error:  # a rule's own function may raise anything
        raise RuleError(f"{claim['id']} cannot be judged: {error}") from error
    return Judgement(claim, rule, results, read.seen)


def by_paper(
    files: Mapping[str, str], claims: pd.DataFrame
) -> Iterator[tuple[list[tuple[Claim, Rule]], list[Trial]]]:
    """For each paper among `claims`: its claims with their rules, and its trials."""
    for _, own in claims[claims["type"] != "input"].groupby("paper", sort=False):
        rules, trials = read_rules(files, own)
        rows: Any = own.to_dict("records")
        yield [(claim, rules[claim["id"]]) for claim in rows], trials


def stored_digits(value: float, printed: str = "") -> str | float:
    """A result as it is stored: short enough that the last digits of the tables behind it hardly move it.

    >>> stored_digits(84.7213, "85.1"), stored_digits(-0.019784), stored_digits(4.29e-5)
    ('84.72', '-0.020', '0.000043')
    """
    if not abs(value) < 1000:
        return value  # missing, or a calendar year. The store compares a column as numbers if it has a float
    if value == 0:
        return "0.000000"
    first = math.floor(math.log10(abs(value)))  # the place of the first digit
    if printed:
        decimals = min(1 - int(Decimal(printed).as_tuple().exponent), 3 - first)
    else:
        decimals = 1 - first if first < -1 else 2 - first
    return f"{value:z.{max(decimals, 0)}f}"
