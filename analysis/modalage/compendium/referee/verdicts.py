"""What makes a claim reproduced, close or different. The book prints these tables."""

import itertools
import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from modalage.compendium.referee.selection import NUMBER, Claim, RuleError, period

VERDICTS = ("reproduced", "close", "differs")  # best first
ALL_VERDICTS = (*VERDICTS, "not checkable")
REASONS = {
    "quoted": "Another author's quoted result",
    "outside HMD": "A claim about data outside HMD",
    "untestable": "A statement with no testable content",
}
# In years. But "other" is a share of the printed value, and "R²" of what that leaves unexplained.
TOLERANCES = {"age": 0.3, "gap": 0.15, "calendar year": 2.0, "other": 0.05, "R²": 0.05}
COMPARISONS = {
    ">": ("above", operator.gt),
    ">=": ("at least", operator.ge),
    "<": ("below", operator.lt),
    "==": ("exactly", operator.eq),
}
INF = math.inf
SLACK = 1e-9  # relative; keeps binary fractions from deciding a case that lies on a boundary


class Word(NamedTuple):
    """A word of the papers: the number that it is about, and where that holds or comes close."""

    wording: str
    number: str
    holds: tuple[float, float]
    close: tuple[float, float] | None = None


def _about(wording: str, number: str, width: float, centre: float = 0) -> Word:
    return Word(
        wording,
        number,
        (centre - width, centre + width),
        (centre - 2 * width, centre + 2 * width),
    )


VOCABULARY = {
    "exact": Word("an identity", "largest relative error", (-1e-6, 1e-6)),
    "same age": _about("the same, level with", "gap between ages, in years", 0.3),
    "near age": _about("near, close to, tracks", "gap between ages, in years", 0.5),
    "same spread": _about(
        "the same, close to", "gap between spreads or gaps, in years", 0.15
    ),
    "same year": _about("at about the same time", "gap between calendar years", 2),
    "about equal": _about("about equal, practically constant", "ratio", 0.05, centre=1),
    "flat age": _about(
        "flat, stalls, barely rises", "slope of an age, in years per year", 0.05
    ),
    "flat spread": _about(
        "flat, pauses, very slow", "slope of a spread, in years per year", 0.01
    ),
    "linear": Word(
        "linear, roughly linear", "R² of a straight line", (0.9, 1), (0.8, 1)
    ),
    "well above": Word(
        "well or clearly above", "gap between ages, in years", (1, INF), (0.5, INF)
    ),
    "clearly larger": Word(
        "clearly larger, markedly wider", "ratio", (1.05, INF), (1.025, INF)
    ),
    "much larger": Word("much larger, far faster", "ratio", (1.5, INF), (1.25, INF)),
    "much smaller": Word(
        "much smaller, far slower", "ratio", (-INF, 2 / 3), (-INF, 0.8)
    ),
    "slightly larger": Word(
        "slightly above", "ratio", (1.000001, 1.1), (1.000001, 1.2)
    ),
    "slightly smaller": Word(
        "slightly below", "ratio", (0.9, 0.999999), (0.8, 0.999999)
    ),
    "throughout": Word("throughout, in every year", "share of cases", (1, 1), (0.9, 1)),
    "nearly all": Word(
        "nearly all, almost every", "share of cases", (0.9, 1), (0.8, 1)
    ),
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
    ends = [
        (float(text) - half_unit(text), float(text) + half_unit(text))
        for text in inputs
    ]
    corners = [formula(*corner) for corner in itertools.product(*ends)]
    return Rounded(formula(*map(float, inputs)), min(corners), max(corners))


class Standard(NamedTuple):
    """What a number is held to: in words, and as a function that gives its verdict and the size of its miss.

    The miss is negative where there is room to spare.
    """

    words: str
    judge: Callable[[Rounded], tuple[str, float]]


def kind_of(claim: Claim) -> str:
    """Which tolerance applies. An age that parts two phases of life is a round number, unlike a lifespan."""
    if claim["quantity"].endswith("r2"):
        return "R²"
    if claim["unit"] == "years" and not re.search(
        "onset_age|crossover_age", claim["quantity"]
    ):
        return (
            "gap"
            if re.search("sd_|rmse|gap|minus|gain|years_below", claim["quantity"])
            else "age"
        )
    return "calendar year" if claim["unit"] == "calendar year" else "other"


def for_value(
    printed: str, kind: str, approximate: bool = False, bound: str = ""
) -> Standard:
    """The standard of a printed value. A bound has one wrong side.

    >>> for_value("85.1", "age").words
    'It must be within 0.05 of 85.1, and is close within 0.3.'
    >>> for_value("85.1", "age").judge(Rounded(84.9, 84.9, 84.9))[0]
    'close'
    """
    if bound not in ("", "lower", "upper"):
        raise RuleError("`bound` is lower or upper")
    target = float(printed)
    tolerance = TOLERANCES[kind] * {"other": abs(target), "R²": 1 - target}.get(kind, 1)
    loose, close = (tolerance, 2 * tolerance) if approximate else (0, tolerance)

    def miss(low: float, high: float) -> float:
        return max(
            -INF if bound == "upper" else target - high,
            -INF if bound == "lower" else low - target,
        )

    def judge(found: Rounded) -> tuple[str, float]:
        distance = miss(found.value, found.value)
        if miss(found.low, found.high) <= half_unit(printed) * (
            1 + SLACK
        ) or distance <= loose * (1 + SLACK):
            return "reproduced", distance
        return "close" if distance <= close * (1 + SLACK) else "differs", distance

    within = max(half_unit(printed), loose)
    side = {
        "": "within {} of",
        "lower": "at most {} below",
        "upper": "at most {} above",
    }[bound]
    near, far = (
        f"{Decimal(f'{width:.2g}'):f}" for width in (within, close)
    )  # never as 5e-05
    nearly = f", and is close within {far}" if close > within else ""
    return Standard(f"It must be {side.format(near)} {printed}{nearly}.", judge)


def span(ends: tuple[float, float] | None) -> str:
    """A range of the vocabulary, in words.

    >>> span((-0.3, 0.3)), span((0.500001, 1))
    ('within ±0.3', 'over 0.5 to 1')
    """
    if ends is None:
        return "never"
    low, high = ends
    # The vocabulary writes an end that is left out as a near miss of it.
    start = f"over {low:.3g}" if 0 < low - round(low, 3) < 1e-5 else f"{low:.4g}"
    end = f"under {high:.3g}" if 0 < round(high, 3) - high < 1e-5 else f"{high:.4g}"
    if low == -high:
        return f"within ±{high:g}"
    if math.isinf(low) or math.isinf(high):
        return f"up to {end}" if math.isinf(low) else f"{low:g} or more"
    return start if low == high else f"{start} to {end}"


def _for_comparison(test: str, statement: str) -> Standard:
    parts = re.fullmatch(rf"(>=?|<|==) ({NUMBER})", test)
    if not parts:
        raise RuleError(
            f"{test!r} is neither a comparison nor one of: {', '.join(VOCABULARY)}"
        )
    (words, compare), level = COMPARISONS[parts[1]], float(parts[2])
    if abs(level) not in {0, 1, *map(float, re.findall(r"\d+(?:\.\d+)?", statement))}:
        raise RuleError(
            f"{test!r}: compare with 0, 1 or a number of the claim, or use the vocabulary"
        )

    def judge(found: Rounded) -> tuple[str, float]:
        number = round(
            found.value, 12
        )  # or the noise of a flat line's slope would count as a rise
        distance = {">": level - number, "<": number - level, "=": abs(number - level)}[
            test[0]
        ]
        return "reproduced" if compare(number, level) else "differs", distance

    return Standard(f"It must be {words} {level:g}.", judge)


def for_statement(test: str, statement: str = "") -> Standard:
    """The standard of a statement: a word of the vocabulary, "in" a period, or a comparison such as "> 0".

    >>> for_statement("in early 1970s").words
    'It must be 1970 to 1973, and is close if 1968 to 1975.'
    """
    if test in VOCABULARY:
        holds, close = VOCABULARY[test][2:]
    elif test.startswith("in "):
        holds = period(test[3:])
        close = (
            holds[0] - TOLERANCES["calendar year"],
            holds[1] + TOLERANCES["calendar year"],
        )
    else:
        return _for_comparison(test, statement)

    def judge(found: Rounded) -> tuple[str, float]:
        def inside(low: float, high: float) -> bool:
            return low - abs(low) * SLACK <= found.value <= high + abs(high) * SLACK

        verdict = (
            "reproduced"
            if inside(*holds)
            else "close"
            if close and inside(*close)
            else "differs"
        )
        # Where 1 is the best possible (a share, an R², a rank), only the other end can be missed.
        short = -INF if test == "among the first" else holds[0] - found.value
        return verdict, max(short, -INF if holds[1] == 1 else found.value - holds[1])

    must = f"To count as “{test}” it must" if test in VOCABULARY else "It must"
    nearly = f", and is close if {span(close)}" if close else ""
    return Standard(f"{must} be {span(holds)}{nearly}.", judge)
