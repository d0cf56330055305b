"""What makes a claim reproduced, close or different. The book prints these tables."""

import itertools
import math
import operator
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple

from .selection import NUMBER, RuleError, period

VERDICTS = ("reproduced", "close", "differs")  # best first
REASONS = {
    "quoted": "Another author's quoted result",
    "outside HMD": "A claim about data outside HMD",
    "untestable": "A statement with no testable content",
}
# In years, except "other", which is a share of the printed value.
TOLERANCES = {"age": 0.3, "gap": 0.15, "calendar year": 2.0, "other": 0.05}
COMPARISONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le, "==": operator.eq}
INF = math.inf
SLACK = 1e-9  # relative; keeps binary fractions from deciding a case that lies on a boundary


class Word(NamedTuple):
    """A word of the papers: the number that it is about, and where that holds or comes close."""

    wording: str
    number: str
    holds: tuple[float, float]
    close: tuple[float, float] | None = None


def _about(wording: str, number: str, width: float, centre: float = 0) -> Word:
    return Word(wording, number, (centre - width, centre + width), (centre - 2 * width, centre + 2 * width))


VOCABULARY = {
    "exact": Word("an identity", "largest relative error", (-1e-6, 1e-6)),
    "same age": _about("the same, level with", "gap between ages, in years", 0.3),
    "near age": _about("near, close to, tracks", "gap between ages, in years", 0.5),
    "same spread": _about("the same, close to", "gap between spreads or gaps, in years", 0.15),
    "same year": _about("at about the same time", "gap between calendar years", 2),
    "about equal": _about("about equal, practically constant", "ratio", 0.05, centre=1),
    "flat age": _about("flat, stalls, barely rises", "slope of an age, in years per year", 0.05),
    "flat spread": _about("flat, pauses, very slow", "slope of a spread, in years per year", 0.01),
    "linear": Word("linear, roughly linear", "R² of a straight line", (0.9, 1), (0.8, 1)),
    "well above": Word("well or clearly above", "gap between ages, in years", (1, INF), (0.5, INF)),
    "clearly larger": Word("clearly larger, markedly wider", "ratio", (1.05, INF), (1.025, INF)),
    "much larger": Word("much larger, far faster", "ratio", (1.5, INF), (1.25, INF)),
    "much smaller": Word("much smaller, far slower", "ratio", (-INF, 2 / 3), (-INF, 0.8)),
    "slightly larger": Word("slightly above", "ratio", (1.000001, 1.1), (1.000001, 1.2)),
    "slightly smaller": Word("slightly below", "ratio", (0.9, 0.999999), (0.8, 0.999999)),
    "throughout": Word("throughout, in every year", "share of cases", (1, 1), (0.9, 1)),
    "nearly all": Word("nearly all, almost every", "share of cases", (0.9, 1), (0.8, 1)),
    "most": Word("most, usually, tends to", "share of cases", (0.500001, 1)),
    "often": Word("often", "share of cases", (1 / 3, 1)),
    "several": Word("several, a run of", "count", (3, INF)),
    "among the first": Word("among the highest or lowest", "rank", (1, 3), (1, 4)),
}


class Rounded(NamedTuple):
    """A result, with the range that the rounding of its printed inputs allows."""

    value: float
    low: float
    high: float


def half_unit(printed: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def from_printed(formula: Callable[..., float], *inputs: str) -> Rounded:
    """Apply a formula, monotone in each input, to printed inputs and to the ends of their rounding."""
    ends = [(float(text) - half_unit(text), float(text) + half_unit(text)) for text in inputs]
    corners = [formula(*corner) for corner in itertools.product(*ends)]
    return Rounded(formula(*map(float, inputs)), min(corners), max(corners))


def kind_of(claim: Mapping[str, str], override: str | None = None) -> str:
    """Which tolerance applies. Only the unit "years" leaves a choice, between an age and a gap."""
    if override is not None:
        if claim["unit"] != "years" or override not in ("age", "gap"):
            raise RuleError("`kind` is age or gap, and only for a value in years")
        return override
    if claim["unit"] == "years":
        return "gap" if re.search("sd_|rmse|gap|minus|gain|years_below", claim["quantity"]) else "age"
    return "calendar year" if claim["unit"] == "calendar year" else "other"


def judge_value(
    result: Rounded, printed: str, kind: str, approximate: bool = False, bound: str | None = None
) -> tuple[str, float]:
    """The verdict on a printed value, and by how much it is missed. A bound has one wrong side."""
    if bound not in (None, "lower", "upper"):
        raise RuleError("`bound` is lower or upper")
    target = float(printed)

    def miss(low: float, high: float) -> float:
        return max(-INF if bound == "upper" else target - high, -INF if bound == "lower" else low - target)

    tolerance = TOLERANCES[kind] * (abs(target) if kind == "other" else 1) * (1 + SLACK)
    distance = miss(result.value, result.value)
    rounds_to_it = miss(result.low, result.high) <= half_unit(printed) * (1 + SLACK)
    if rounds_to_it or (approximate and distance <= tolerance):
        return "reproduced", distance
    return "close" if distance <= tolerance * (2 if approximate else 1) else "differs", distance


def comparison(text: str) -> tuple[Callable, float]:
    """Read "> 0" and the like."""
    found = re.fullmatch(rf"([<>]=?|==) ?({NUMBER})", text)
    if not found:
        raise RuleError(f"{text!r} is neither a comparison nor one of: {', '.join(VOCABULARY)}")
    return COMPARISONS[found[1]], float(found[2])


def judge_statement(number: float, test: str, statement: str = "") -> tuple[str, float]:
    """The verdict on the number behind a statement, and by how much it misses (below 0: room to spare)."""
    if test in VOCABULARY:
        holds, close = VOCABULARY[test][2:]
    elif test.startswith("in "):
        holds = period(test[3:])
        close = (holds[0] - TOLERANCES["calendar year"], holds[1] + TOLERANCES["calendar year"])
    else:
        compare, level = comparison(test)
        if abs(level) not in {0, 1, *map(float, re.findall(r"\d+(?:\.\d+)?", statement))}:
            raise RuleError(f"{test!r}: compare with 0, 1 or a number of the claim, or use the vocabulary")
        distance = {">": level - number, "<": number - level, "=": abs(number - level)}[test[0]]
        return "reproduced" if compare(number, level) else "differs", distance

    def inside(low: float, high: float) -> bool:
        return low - abs(low) * SLACK <= number <= high + abs(high) * SLACK

    verdict = "reproduced" if inside(*holds) else "close" if close and inside(*close) else "differs"
    # Where 1 is the best possible (a share, an R², a rank), only the other end can be missed.
    if holds[1] == 1:
        return verdict, holds[0] - number
    if test == "among the first":
        return verdict, number - holds[1]
    return verdict, max(holds[0] - number, number - holds[1])
