"""When a recomputed number is reproduced, close or different.

`check` holds a manuscript to this rule, and the book's ledger the five papers.
"""

import math
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
import pandas as pd

VERDICTS = ("reproduced", "close", "differs")  # best first
NOT_CHECKABLE = "not checkable"
# How far off a close value may be, in years. But "other" is a share of the printed
# value, and "R²" a share of what the printed value leaves unexplained.
TOLERANCES = {"age": 0.3, "gap": 0.15, "calendar year": 2.0, "other": 0.05, "R²": 0.05}
# Digits past this one are noise, which must not decide a case on a boundary.
DECIMALS = 12


def between(low: float, high: float) -> pd.Interval:
    """A range that includes its ends."""
    return pd.Interval(round(low, DECIMALS), round(high, DECIMALS), "both")


def range_in_words(allowed: pd.Interval) -> str:
    """A range of numbers, as it completes "It must be".

    >>> range_in_words(between(-0.3, 0.3)), range_in_words(pd.Interval(1, 1.1))
    ('within ±0.3', 'over 1 and at most 1.1')
    """
    low, high = (
        np.format_float_positional(end, precision=9, fractional=False, trim="-")
        for end in (float(allowed.left), float(allowed.right))
    )
    lower = f"at least {low}" if allowed.closed_left else f"over {low}"
    upper = f"at most {high}" if allowed.closed_right else f"under {high}"
    if allowed.right == math.inf:
        return lower
    if allowed.left == -math.inf:
        return upper
    if allowed.closed != "both":
        return f"{lower} and {upper}"
    if low == high:
        return f"exactly {low}"
    return f"within ±{high}" if low == f"-{high}" else f"{low} to {high}"


@dataclass(frozen=True)
class Standard:
    """What a number is held to."""

    aim: pd.Interval  # from which a miss is measured
    reproduced: pd.Interval
    close: pd.Interval | None = None

    def verdict(self, number: float) -> str:
        number = round(float(number), DECIMALS)
        if number in self.reproduced:
            return "reproduced"
        return "close" if self.close and number in self.close else "differs"

    def miss(self, number: float) -> float:
        """How far a number lies outside the aim. It is negative inside."""
        if math.isinf(number):  # a year that never comes
            return -math.inf if number in self.aim else math.inf
        return max(self.aim.left - number, number - self.aim.right)

    def written(self, number: float, decimals: int) -> str:
        """A number with these decimals, or with more if fewer would belie its verdict.

        >>> standard = for_value("85.1", "age")
        >>> standard.written(85.1391, 2), standard.written(85.1512, 2)
        ('85.14', '85.151')
        """
        while self.verdict(round(float(number), decimals)) != self.verdict(number):
            decimals += 1
        return f"{number:z.{decimals}f}"

    def widened(self, below: float, above: float) -> "Standard":
        """The same standard, but reproduced so much further down and up."""
        wider = between(self.reproduced.left - below, self.reproduced.right + above)
        return replace(self, reproduced=wider)

    @property
    def words(self) -> str:
        """The standard in a sentence."""
        must = f"It must be {range_in_words(self.reproduced)}"
        if self.close is None or self.close in self.reproduced:
            return f"{must}."
        return f"{must}, and is close if {range_in_words(self.close)}."


def decimals_of(printed: str) -> int:
    """How many decimals a printed number has."""
    return -int(Decimal(printed).as_tuple().exponent)


def half_unit(printed: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** -decimals_of(printed)


def for_value(
    printed: str, kind: str, approximate: bool = False, bound: str = ""
) -> Standard:
    """The standard of a printed value, of one of the kinds in `TOLERANCES`.

    A "lower" or an "upper" `bound` can be missed on one side only.

    >>> for_value("85.1", "age").words
    'It must be 85.05 to 85.15, and is close if 84.8 to 85.4.'
    >>> for_value("85.1", "age").verdict(84.9)
    'close'
    """
    value = float(printed)
    scale = {"other": abs(value), "R²": abs(1 - value)}.get(kind, 1)
    tolerance = TOLERANCES[kind] * scale
    rounding = half_unit(printed)

    def within(width: float) -> pd.Interval:
        low = -math.inf if bound == "upper" else value - width
        high = math.inf if bound == "lower" else value + width
        return between(low, high)

    if approximate:
        rounding = max(rounding, tolerance)
        tolerance = 2 * tolerance
    return Standard(within(0), within(rounding), within(tolerance))
