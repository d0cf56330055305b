"""What the papers' statements are held to. Their values follow the rule of `check`."""

import itertools
import re
from collections.abc import Callable
from math import inf
from typing import NamedTuple

import pandas as pd

from modalage.compendium.referee.selection import NUMBER, Claim, RuleError, period
from modalage.studies.check.verdicts import TOLERANCES, Standard, between, half_unit

REASONS = {
    "quoted": "Another author's quoted result",
    "outside HMD": "A claim about data outside HMD",
    "untestable": "A statement with no testable content",
}


class Word(NamedTuple):
    """A word of the papers: the number that it is about, and where that must lie."""

    wording: str
    number: str
    holds: pd.Interval
    close: pd.Interval | None = None


def _around(centre: float, width: float) -> tuple[pd.Interval, pd.Interval]:
    near = between(centre - width, centre + width)
    return near, between(centre - 2 * width, centre + 2 * width)


def _at_least(holds: float, close: float) -> tuple[pd.Interval, pd.Interval]:
    return between(holds, inf), between(close, inf)


def _at_most(holds: float, close: float) -> tuple[pd.Interval, pd.Interval]:
    return between(-inf, holds), between(-inf, close)


AGES = "gap between ages, in years"
SHARE = "share of cases"
VOCABULARY = {
    "exact": Word("an identity", "largest relative error", between(-1e-6, 1e-6)),
    "same age": Word("the same, level with", AGES, *_around(0, 0.3)),
    "near age": Word("near, close to, tracks", AGES, *_around(0, 0.5)),
    "same spread": Word(
        "the same, close to", "gap between spreads or gaps, in years", *_around(0, 0.15)
    ),
    "same year": Word(
        "at about the same time", "gap between calendar years", *_around(0, 2)
    ),
    "about equal": Word(
        "about equal, practically constant", "ratio", *_around(1, 0.05)
    ),
    "flat age": Word(
        "flat, stalls, barely rises",
        "slope of an age, in years per year",
        *_around(0, 0.05),
    ),
    "flat spread": Word(
        "flat, pauses, very slow",
        "slope of a spread, in years per year",
        *_around(0, 0.01),
    ),
    "linear": Word(
        "linear, roughly linear", "R² of a straight line", *_at_least(0.9, 0.8)
    ),
    "well above": Word("well or clearly above", AGES, *_at_least(1, 0.5)),
    "clearly larger": Word(
        "clearly larger, markedly wider", "ratio", *_at_least(1.05, 1.025)
    ),
    "much larger": Word("much larger, far faster", "ratio", *_at_least(1.5, 1.25)),
    "much smaller": Word("much smaller, far slower", "ratio", *_at_most(0.667, 0.8)),
    "slightly larger": Word(
        "slightly above", "ratio", pd.Interval(1, 1.1), pd.Interval(1, 1.2)
    ),
    "throughout": Word("throughout, in every year", SHARE, *_at_least(1, 0.9)),
    "nearly all": Word("nearly all, almost every", SHARE, *_at_least(0.9, 0.8)),
    "most": Word("most, usually, tends to", SHARE, pd.Interval(0.5, inf)),
    "often": Word("often", SHARE, between(0.333, inf)),
    "several": Word("several, a run of", "count", between(3, inf)),
    "among the first": Word("among the highest or lowest", "rank", *_at_most(3, 4)),
}
COMPARISONS: dict[str, Callable[[float], pd.Interval]] = {
    ">": lambda level: pd.Interval(level, inf, "right"),
    ">=": lambda level: between(level, inf),
    "<": lambda level: pd.Interval(-inf, level, "left"),
    "==": lambda level: between(level, level),
}


class Rounded(NamedTuple):
    """A result, with the range that the rounding of its printed inputs allows."""

    value: float
    low: float
    high: float


def from_printed(formula: Callable[..., float], *inputs: str) -> Rounded:
    """Apply a monotone formula to printed inputs, and to the ends of their rounding."""
    ends = [
        (float(text) - half_unit(text), float(text) + half_unit(text))
        for text in inputs
    ]
    corners = [formula(*corner) for corner in itertools.product(*ends)]
    return Rounded(formula(*map(float, inputs)), min(corners), max(corners))


def kind_of(claim: Claim) -> str:
    """Which tolerance applies to a printed value."""
    quantity = claim["quantity"]
    if quantity.endswith("r2"):
        return "R²"
    if claim["unit"] == "calendar year":
        return "calendar year"
    # An age that parts two phases of life is a round number, unlike a lifespan.
    if claim["unit"] != "years" or re.search("onset_age|crossover_age", quantity):
        return "other"
    is_gap = re.search("sd_|rmse|gap|minus|gain|years_below", quantity)
    return "gap" if is_gap else "age"


def for_statement(test: str, statement: str = "") -> Standard:
    """The standard of a word of the vocabulary, of "in" a period, or of a comparison.

    >>> for_statement("in early 1970s").words
    'It must be 1970 to 1973, and is close if 1968 to 1975.'
    >>> for_statement("> 0").words
    'It must be over 0.'
    """
    if test in VOCABULARY:
        word = VOCABULARY[test]
        return Standard(word.holds, word.holds, word.close)
    if test.startswith("in "):
        first, last = period(test.removeprefix("in "))
        slack = TOLERANCES["calendar year"]
        years = between(first, last)
        return Standard(years, years, between(first - slack, last + slack))
    comparison = re.fullmatch(rf"(>=?|<|==) ({NUMBER})", test)
    if not comparison:
        words = ", ".join(VOCABULARY)
        raise RuleError(f"{test!r} is neither a comparison nor one of: {words}")
    level = float(comparison[2])
    # A threshold of the rule's own choosing could be set to suit our result.
    if abs(level) not in {0, 1, *map(float, re.findall(r"\d+(?:\.\d+)?", statement))}:
        raise RuleError(
            f"{test!r}: compare with 0, 1 or a number of the claim, or use the "
            "vocabulary"
        )
    allowed = COMPARISONS[comparison[1]](level)
    return Standard(allowed, allowed)
