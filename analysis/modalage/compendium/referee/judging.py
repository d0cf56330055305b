"""From a claim, its rule and the book's tables to a verdict."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalage.compendium.referee.rulebook import Check, Rule
from modalage.compendium.referee.selection import Claim, Reader, RuleError, Tables
from modalage.compendium.referee.standards import (
    VOCABULARY,
    Rounded,
    for_statement,
    kind_of,
)
from modalage.data.populations import NAMES
from modalage.studies.check.verdicts import (
    NOT_CHECKABLE,
    VERDICTS,
    Standard,
    decimals_of,
    for_value,
)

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
    standard: Standard
    number: float
    asked: str = ""  # of how many cases, in words
    cases: str = ""  # how many pass, and which of them `number` is

    @property
    def verdict(self) -> str:
        return self.standard.verdict(self.number)

    @property
    def miss(self) -> float:
        return self.standard.miss(self.number)

    @property
    def words(self) -> str:
        """What the number is, and what it is held to."""
        what = self.check.words[0].upper() + self.check.words[1:]
        must = self.standard.words
        if self.check.test in VOCABULARY:
            must = must.replace("It", f"To count as “{self.check.test}” it", 1)
        return f"{what}. {must} {self.asked}".strip()

    def digits(self, printed: str) -> str:
        """The number, so short that the tables' last digits hardly move it."""
        size = abs(self.number)
        if size >= 1000:  # a calendar year
            decimals = 1
        elif size == 0 or self.check.test == "exact":
            decimals = 6
        else:
            first = math.floor(math.log10(size))  # the place of the first digit
            if self.check.test:
                decimals = 1 - first if first < -1 else 2 - first
            else:
                decimals = min(decimals_of(printed) + 1, 3 - first)
        return self.standard.written(self.number, max(decimals, 0))


def severity(outcome: "Result | Judgement") -> int:
    """0 for reproduced, 1 for close, 2 for differs."""
    return VERDICTS.index(outcome.verdict)


def _case_name(key: Any) -> str:
    parts = key if isinstance(key, tuple) else [key]
    return ", ".join(
        f"{part:g}" if isinstance(part, float) else NAMES.get(part, str(part))
        for part in parts
    )


def _cases(found: Any) -> dict[str, float]:
    """A check's numbers, by the name of their series."""
    cases = {}
    pairs = found.items() if isinstance(found, dict | pd.Series) else [("", found)]
    for key, value in pairs:
        name = _case_name(key)
        if isinstance(value, bool | np.bool_):
            raise RuleError("a check needs the number that decides, not True or False")
        if name in cases:
            raise RuleError(
                f"several rows for {name or 'one case'}: select one, or name what "
                "differs"
            )
        cases[name] = float(value)
    if not cases or np.isnan(list(cases.values())).any():
        raise RuleError(f"the result is empty or not a number: {cases}")
    return cases


def _standard(claim: Claim, check: Check) -> Standard:
    if check.test:
        return for_statement(check.test, claim["statement"])
    if claim["type"] != "value":
        raise RuleError("a statement needs a `test`")
    if check.bound not in ("", "lower", "upper"):
        raise RuleError("`bound` is lower or upper")
    approximate = claim["precision"] == "approximate"
    return for_value(claim["printed"], kind_of(claim), approximate, check.bound)


def weigh(claim: Claim, check: Check) -> Result:
    """Hold a check to its standard."""
    standard = _standard(claim, check)
    if isinstance(check.found, Rounded):
        value, low, high = _cases(dict(enumerate(check.found))).values()
        decimals = decimals_of(claim["printed"]) + 2
        below = round(high - value, decimals)
        above = round(value - low, decimals)
        asked = "That allows for the rounding of the printed inputs."
        return Result(check, standard.widened(below, above), value, asked)

    cases = _cases(check.found)
    results = {name: Result(check, standard, number) for name, number in cases.items()}
    ranked = sorted(results, key=lambda k: (severity(results[k]), results[k].miss, k))
    place = NEED[check.need](len(cases))
    deciding = results[ranked[place]]
    if len(cases) == 1:
        return deciding
    share = place + 1 if place + 1 < len(cases) else "each"
    passed = sum(result.verdict == "reproduced" for result in results.values())
    told = f"{passed} of {len(cases)} pass."
    # Which case of an identity is the worst is one machine's rounding noise.
    if check.test != "exact":
        ends = {0: "the best", len(cases) - 1: "the worst"}
        which = ends.get(place, f"number {place + 1} from the best")
        told += f" Shown is {which}: {ranked[place]}."
    asked = f"That is asked of {share} of the {len(cases)} cases."
    return deciding._replace(asked=asked, cases=told)


@dataclass(frozen=True)
class Judgement:
    """A claim and its rule, the results of its checks, and the rows that they read."""

    claim: Claim
    rule: Rule
    results: list[Result]
    seen: list[tuple[str, pd.DataFrame]]

    @property
    def verdict(self) -> str:
        """That of the worst check."""
        if not self.results:
            return NOT_CHECKABLE
        return max(self.results, key=severity).verdict

    @property
    def shown(self) -> Result:
        """The worst check. But a printed value stands beside its own recomputation."""
        of_value = [result for result in self.results if not result.check.test]
        return max(of_value or self.results, key=severity)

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
    if rule.unchecked:
        return Judgement(claim, rule, [], [])
    read = Reader(tables, claim)
    try:
        results = [weigh(claim, check) for check in rule.checks(read, **changes)]
        is_value = claim["type"] == "value"
        if not results or (is_value and all(one.check.test for one in results)):
            raise RuleError("no check, or none against the printed digits of a value")
    except Exception as error:  # a rule's own function may raise anything
        raise RuleError(f"{claim['id']} cannot be judged: {error}") from error
    return Judgement(claim, rule, results, read.seen)


def as_stored(digits: str) -> str | float:
    """Digits for a stored table, which compares a column as numbers if it has a float.

    A year is given as one, since it has no trailing zero to lose.
    """
    return digits if digits and abs(float(digits)) < 1000 else float(digits or "nan")
