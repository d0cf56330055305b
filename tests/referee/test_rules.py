"""Rules, as they are written in YAML and in Python, on a table that is made up."""

import math

import numpy as np
import pandas as pd
import pytest

from modalage.compendium import papers
from modalage.compendium.referee import RuleError, judge
from modalage.compendium.referee.rulebook import read_rules

SERIES = {"JPN": [80, 83, 82, 86, 84], "USA": [82, 82, 83, 83, 83], "SWE": [81, 81, 81, 81, 81]}
MODES = pd.DataFrame(
    [(name, "female", 2000 + i, float(m)) for name, modes in SERIES.items() for i, m in enumerate(modes)],
    columns=["population", "sex", "year", "mode"],
).sample(frac=1, random_state=1)
CLAIM = dict.fromkeys(papers.claims(), "") | {"id": "paper-001", "paper": "paper", "exhibit": "modes"}
CLAIM |= {"type": "value", "population": "JPN", "sex": "female", "year": "2000-2004"}
CLAIM |= {"quantity": "mode", "printed": "83.0", "unit": "years"}
PYTHON = """
from modalage.compendium.referee import Check, decides
from modalage.compendium.referee.series import *

@decides("001")
def rule(read):
    yield Check("it", {})
"""


def judged(look_up=None, table=MODES, check=None, **fields):
    files = {"paper.yml": f"001: {{{look_up}}}"}
    if check:
        files = {"paper.yml": "quantities: {}", "paper.py": PYTHON.format(check)}
    claims = pd.DataFrame([CLAIM | fields], index=["paper-001"])
    rule = read_rules(files, claims)["paper"].rules["paper-001"]
    return judge(CLAIM | fields, rule, {"modes": table})


@pytest.mark.parametrize(
    ("look_up", "expected"),
    [
        ("where: {year: 2003}", 86),
        ("where: {year: latest}", 84),
        ("reduce: mean", 83),
        ("reduce: min, where: {year: [2001, 2003-2004]}", 83),
        ("reduce: max", 86),
        ("reduce: range", 6),
        ("reduce: mean, column: mode < 83", 0.4),
        ("reduce: change", 4),
        ("reduce: slope, column: 12 * mode", 12 * 1.1),
        ("reduce: peak", 2003),
        ("reduce: reaches, column: mode - 83", 2001),
        ("reduce: crossing, column: mode - 82.5", 2003),
        ("reduce: reaches, column: mode - 90", math.inf),
        ("reduce: rising", 0.5),
        ("reduce: rmse", math.sqrt((20 - 12.1) / 5)),
        ("reduce: r2", 12.1 / 20),
    ],
)
def test_look_ups(look_up, expected):
    assert judged(look_up).number == pytest.approx(expected)


def test_without_a_reducer_every_row_must_pass():
    assert judged("where: {year: 2002-2004}", population="USA").verdict == "reproduced"
    assert judged("", population="USA").number == 82


def test_a_look_up_may_allow_for_rounded_inputs():
    assert judged("interval: [mode - 1, mode + 1]", year="2002").verdict == "reproduced"
    assert judged("", year="2002").verdict == "differs"


@pytest.mark.parametrize(
    ("need", "expected", "told"),
    [
        ("all", (0, "differs"), "2 of 3 pass. Shown is the worst: Sweden."),
        ("most", (1, "reproduced"), "2 of 3 pass. Shown is number 2 from the best: United States."),
        ("any", (4, "reproduced"), "2 of 3 pass. Shown is the best: Japan."),
    ],
)
def test_the_deciding_series_is_shown(need, expected, told):
    check = f"read.lines('mode').apply(change), '> 0', {need!r}"
    found = judged(check=check, type="trend", population="JPN USA SWE")
    assert (found.number, found.verdict, found.results[0].cases) == (*expected, told)


def test_a_flat_line_neither_rises_nor_falls():
    for test in ("> 0", "< 0"):
        assert (
            judged(f"reduce: slope, test: '{test}', note: n", type="trend", population="SWE").verdict
            == "differs"
        )


def test_a_claim_holds_only_if_all_its_checks_do():
    rule = "reduce: change, note: gain, all: [{test: '> 0'}, {test: '> 0', where: {year: 2003-2004}}]"
    found = judged(rule, type="trend")
    assert (found.number, found.verdict) == (-2, "differs")


def test_a_printed_value_stands_beside_its_own_recomputation():
    found = judged("all: [{reduce: mean}, {reduce: change, test: '< 0', note: gain}]")
    assert (found.number, found.verdict) == (83, "differs")


@pytest.mark.parametrize(
    ("look_up", "fields", "message"),
    [
        ("reduce: mean", {"population": "JPN CAN"}, "no row with population = CAN"),
        ("reduce: mean", {"year": "20th century"}, "cannot read"),
        ("reduce: mean, where: {method: ddt}", {}, "no column"),
        ("table: rates", {}, "no table"),
        ("column: median", {}, "names no column"),
        ("reduce: median", {}, "is one of"),
        ("reduce: mean, minus: {population: USA}", {}, "unknown key"),
        ("reduce: mean", {"type": "trend"}, "needs a `test`"),
        ("reduce: mean, test: '> 0'", {"type": "trend"}, "needs a `note`"),
        ("reduce: mean, test: '> 0', note: n", {}, "printed digits"),
        ("reduce: mean, test: '> 82.9', note: n", {"type": "order"}, "a number of the claim"),
        ("reduce: mean, column: mode > 0", {"table": MODES.replace(86.0, np.nan)}, "missing"),
        ("", {"table": pd.concat([MODES, MODES])}, "several rows"),
        ("", {"check": "float('nan')"}, "not a number"),
        ("", {"check": "True"}, "not True or False"),
        ("not checkable: too hard", {}, "takes one of"),
    ],
)
def test_a_faulty_rule_is_an_error_not_a_verdict(look_up, fields, message):
    with pytest.raises(RuleError, match=message):
        judged(look_up, **fields)


def test_each_claim_has_exactly_one_rule():
    own = papers.claims().loc[["canudas2008-001", "canudas2008-002", "canudas2008-003"]]

    def lines(text):
        rules = read_rules({"canudas2008.yml": text}, own)["canudas2008"].rules
        return [rules[id].line for id in own.index]

    assert lines("001-003 M_kannisto: {}\n\n001 003: {}") == [3, 1, 3]
    for text in ["001-003: {}\n999: {}", "001-002: {}", "001-003: {}\n001-003: {}", "001-003: {}\n003: {}"]:
        with pytest.raises(RuleError):
            lines(text)
