"""The standards that a number is held to."""

import math

import pytest

from modalage.compendium import papers
from modalage.compendium.referee import Check
from modalage.compendium.referee.judging import weigh
from modalage.compendium.referee.selection import period
from modalage.compendium.referee.standards import for_statement, from_printed, kind_of
from modalage.studies.check.verdicts import for_value


@pytest.mark.parametrize(
    ("printed", "kind", "approximate", "reproduced_to", "close_to"),
    [
        ("85.1", "age", False, 0.05, 0.3),
        ("85.1", "age", True, 0.3, 0.6),
        ("85", "age", True, 0.5, 0.6),
        ("14.02", "gap", False, 0.005, 0.15),
        ("7.0", "gap", True, 0.15, 0.3),
        ("1992", "calendar year", False, 0.5, 2),
        ("1975", "calendar year", True, 2, 4),
        ("0.0400", "other", False, 0.00005, 0.002),
        ("1.13e-4", "other", False, 0.005e-4, 0.0565e-4),
        ("0.12", "other", True, 0.006, 0.012),
        ("0.9970", "R²", False, 0.00005, 0.00015),
    ],
)
@pytest.mark.parametrize("side", [-1, 1])
def test_values_at_their_boundaries(printed, kind, approximate, reproduced_to, close_to, side):
    standard = for_value(printed, kind, approximate)
    misses = [reproduced_to, reproduced_to * 1.001, close_to, close_to * 1.001]
    verdicts = [standard.verdict(float(printed) + side * miss) for miss in misses]
    assert verdicts == ["reproduced", "close", "close", "differs"]


def test_a_bound_has_one_wrong_side():
    values, expected = [95, 89.95, 89.7, 89.6], ["reproduced", "reproduced", "close", "differs"]
    assert [for_value("90.0", "age", bound="lower").verdict(v) for v in values] == expected
    assert [for_value("90.0", "age", bound="upper").verdict(180 - v) for v in values] == expected


def test_the_rounding_of_printed_inputs_counts():
    mode = from_printed(lambda alpha, beta: (math.log(beta) - alpha) / beta, "-11.7", "0.117")
    assert mode.low == pytest.approx((math.log(0.1175) + 11.65) / 0.1175)
    assert mode.high == pytest.approx((math.log(0.1165) + 11.75) / 0.1165)
    claim = papers.claims().loc["canudas2008-208"].to_dict() | {"printed": "81.3"}
    assert weigh(claim, Check("M", mode)).verdict == "reproduced"
    assert for_value("81.3", "age").verdict(mode.value) == "differs"


def test_the_kind_follows_from_unit_and_quantity():
    kinds = {"006": "calendar year", "015": "gap", "026": "gap", "067": "other", "069": "age", "091": "other"}
    assert {number: kind_of(papers.claims().loc[f"horiuchi2013-{number}"]) for number in kinds} == kinds


@pytest.mark.parametrize(
    ("test", "numbers"),
    [
        ("flat spread", [-0.01, 0.0101, -0.02, 0.0201]),
        ("about equal", [1.05, 0.949, 0.9, 1.101]),
        ("throughout", [1, 0.99, 0.9, 0.89]),
        ("much larger", [1.5, 1.49, 1.25, 1.24]),
        ("in early 1970s", [1973, 1974, 1968, 1976]),
    ],
)
def test_statements_at_their_boundaries(test, numbers):
    assert [for_statement(test).verdict(n) for n in numbers] == ["reproduced", "close", "close", "differs"]


@pytest.mark.parametrize(
    ("test", "holds", "fails"), [("> 0", 1e-9, 1e-15), ("most", 0.51, 0.5), ("exact", 1e-6, 2e-6)]
)
def test_some_statements_are_never_close(test, holds, fails):
    assert [for_statement(test).verdict(n) for n in (holds, fails)] == ["reproduced", "differs"]


def test_periods():
    assert period("late 1990s") == (1997, 1999)
    assert period("1970s to early 2000s") == (1970, 2002)
    assert period("about 1970") == (1968, 1972)
    assert period("to 2007") == (-math.inf, 2007)
