"""The referee's ledger: its verdict rules, its reducers, and the committed result."""

import math
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from modalage.compendium import build, store
from modalage.compendium.runner import Settings

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "book" / "replication"))

from referee import Rounded, RuleError, Tables, from_printed, judge, judge_all, read_claims  # noqa: E402
from referee.pages import searchable  # noqa: E402
from referee.rulebook import read_rules  # noqa: E402
from referee.selection import period  # noqa: E402
from referee.verdicts import VERDICTS, judge_statement, judge_value, kind_of  # noqa: E402

CLAIMS = read_claims()
SERIES = {"JPN": [80, 83, 82, 86, 84], "USA": [82, 82, 83, 83, 83], "SWE": [81, 81, 81, 81, 81]}
MODES = pd.DataFrame(
    [(name, "female", 2000 + i, float(m)) for name, modes in SERIES.items() for i, m in enumerate(modes)],
    columns=["population", "sex", "year", "mode"],
)


def judged(rule, table=MODES, vintage=None, functions=None, **fields):
    claim = dict.fromkeys(CLAIMS.columns, "") | {
        "id": "paper-001",
        "exhibit": "modes",
        "type": "value",
        "population": "JPN",
        "sex": "female",
        "year": "2000-2004",
        "quantity": "mode",
        "printed": "83.0",
        "unit": "years",
    }
    tables = Tables({"modes": table}.__getitem__, CLAIMS)
    return judge(claim | fields, yaml.load(f"{{{rule}}}", yaml.BaseLoader), tables, functions or {}, vintage)


def point(value):
    return Rounded(value, value, value)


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
    ],
)
@pytest.mark.parametrize("side", [-1, 1])
def test_values_at_their_boundaries(printed, kind, approximate, reproduced_to, close_to, side):
    misses = [reproduced_to, reproduced_to * 1.001, close_to, close_to * 1.001]
    verdicts = [judge_value(point(float(printed) + side * m), printed, kind, approximate)[0] for m in misses]
    assert verdicts == ["reproduced", "close", "close", "differs"]


@settings(derandomize=True)
@given(st.floats(0, 2), st.floats(0, 2), st.sampled_from(["age", "gap", "other"]), st.booleans())
def test_a_larger_miss_never_earns_a_better_verdict(miss, more, kind, approximate):
    near, far = (judge_value(point(9 + m), "9.0", kind, approximate)[0] for m in (miss, miss + more))
    assert VERDICTS.index(near) <= VERDICTS.index(far)


def test_a_bound_has_one_wrong_side():
    values = [95, 89.95, 89.7, 89.6]
    expected = ["reproduced", "reproduced", "close", "differs"]
    assert [judge_value(point(v), "90.0", "age", bound="lower")[0] for v in values] == expected
    assert [judge_value(point(180 - v), "90.0", "age", bound="upper")[0] for v in values] == expected


def test_the_rounding_of_printed_inputs_counts():
    mode = from_printed(lambda alpha, beta: (math.log(beta) - alpha) / beta, "-11.7", "0.117")
    assert mode.low == pytest.approx((math.log(0.1175) + 11.65) / 0.1175)
    assert mode.high == pytest.approx((math.log(0.1165) + 11.75) / 0.1165)
    assert judge_value(mode, "81.3", "age")[0] == "reproduced"
    assert judge_value(point(mode.value), "81.3", "age")[0] == "differs"
    table = MODES.assign(low=MODES["mode"] - 1, high=MODES["mode"] + 1)
    assert judged("interval: [low, high]", table, year="2002")["verdict"] == "reproduced"
    assert judged("", table, year="2002")["verdict"] == "differs"


def test_the_kind_follows_from_unit_and_quantity():
    kinds = {"006": "calendar year", "015": "gap", "026": "gap", "067": "other", "069": "age", "086": "age"}
    assert {number: kind_of(CLAIMS.loc[f"horiuchi2013-{number}"]) for number in kinds} == kinds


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
    assert [judge_statement(n, test)[0] for n in numbers] == ["reproduced", "close", "close", "differs"]


@pytest.mark.parametrize(
    ("test", "holds", "fails"), [("> 0", 1e-9, 0), ("most", 0.51, 0.5), ("exact", 1e-6, 2e-6)]
)
def test_some_statements_are_never_close(test, holds, fails):
    assert [judge_statement(n, test)[0] for n in (holds, fails)] == ["reproduced", "differs"]


def test_periods():
    assert period("mid-1940s to 2007") == (1945, 2007)
    assert period("late 1990s") == (1997, 1999)
    assert period("1970s to early 2000s") == (1970, 2002)
    assert period("about 1970") == (1968, 1972)
    assert period("to 2007") == (-math.inf, 2007)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("where: {year: 2003}", 86),
        ("where: {year: latest}", 84),
        ("reduce: mean", 83),
        ("reduce: min, where: {year: [2001, 2003-2004]}", 83),
        ("reduce: max", 86),
        ("reduce: range", 6),
        ("reduce: share > 82", 0.6),
        ("reduce: share, column: mode < 83", 0.4),
        ("reduce: change", 4),
        ("reduce: slope, column: 12 * mode", 12 * 1.1),
        ("reduce: peak", 2003),
        ("reduce: trough", 2000),
        ("reduce: reaches 83", 2001),
        ("reduce: crossing, minus: {population: USA}", 2003),
        ("reduce: rising", 0.5),
        ("reduce: rising 2", 1),
        ("reduce: rmse", math.sqrt((20 - 12.1) / 5)),
        ("reduce: r2", 12.1 / 20),
        ("reduce: roughness", 2.5),
        ("reduce: mean, minus: {population: USA}, then: abs(y)", 1.6),
        ("reduce: max, over: {population: SWE}, where: {population: [JPN, SWE]}", 86 / 81),
        ("where: {year: 2004}, minus: {year: 2001}", 1),
        ("reduce: mean, rank: {population: any}", (3 + 1 + 2 + 1 + 1) / 5),
        ("reduce: mean, rank: {population: [USA]}, column: -mode", (1 + 2 + 1 + 2 + 2) / 5),
        ("reduce: change, where: {population: any}, across: mean", 5 / 3),
        ("reduce: range, where: {population: any, year: 2003}, each: []", 5),
    ],
)
def test_reducers(rule, expected):
    assert judged(rule, MODES.sample(frac=1, random_state=1))["recomputed"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("across", "expected"), [("all", (0, "differs")), ("most", (1, "reproduced")), ("any", (4, "reproduced"))]
)
def test_the_deciding_series_is_shown(across, expected):
    rule = f"reduce: change, test: '> 0', note: gain, across: {across}"
    row = judged(rule, type="trend", population="JPN USA SWE")
    assert (row["recomputed"], row["verdict"]) == expected


def test_a_claim_holds_only_if_all_its_parts_do():
    rule = "reduce: change, note: gain, all: [{test: '> 0'}, {test: '> 0', where: {year: 2003-2004}}]"
    row = judged(rule, type="trend")
    assert (row["recomputed"], row["verdict"]) == (-2, "differs")


@pytest.mark.parametrize(
    ("rule", "fields", "message"),
    [
        ("", {}, "needs one row"),
        ("reduce: mean", {"population": "JPN CAN"}, "no row with population = CAN"),
        ("reduce: mean", {"year": "20th century"}, "cannot read"),
        ("reduce: mean, where: {method: ddt}", {}, "no column"),
        ("reduce: slope, each: []", {"population": "JPN USA"}, "one for each year"),
        ("reduce: mean, minus: {population: any}", {}, "several rows"),
        ("reduce: crossing 70", {}, "does not cross"),
        ("reduce: median", {}, "no reducer"),
        ("reduce: mean, tolerance: 1", {}, "unknown"),
        ("reduce: mean, kind: age", {"unit": "proportion"}, "only for a value in years"),
        ("reduce: mean", {"type": "trend"}, "needs a `test`"),
        ("reduce: mean, test: '> 0', note: n", {}, "printed digits"),
        ("reduce: mean, test: '> 82.9', note: n", {"type": "order"}, "a number of the claim"),
        ("reduce: mean, evidence: {cause: misprint, note: n, bound: lower}", {}, "unknown"),
        ("not checkable: too hard", {}, "takes one of"),
    ],
)
def test_a_faulty_rule_is_an_error_not_a_verdict(rule, fields, message):
    with pytest.raises(RuleError, match=message):
        judged(rule, **fields)


def test_a_missing_number_is_an_error():
    with pytest.raises(RuleError, match="missing"):
        judged("reduce: share, column: mode > 0", MODES.replace(86.0, np.nan))
    with pytest.raises(RuleError, match="not finite"):
        judged("function: f", functions={"f": lambda tables, claim: math.nan})


def test_a_cause_needs_evidence_that_improves_the_verdict():
    def cause(evidence, **fields):
        return judged(f"reduce: max, evidence: {{note: n, {evidence}}}", **fields)["cause"]

    assert cause("cause: unstated choice, reduce: mean") == "unstated choice"
    assert cause("cause: misprint, printed: 86.0") == "misprint"
    assert cause("cause: misprint, printed: 88.0") == "unexplained"
    assert (
        cause("cause: our method, reduce: min", population="USA", printed="90") == "original data unavailable"
    )
    assert cause("cause: misprint, printed: 86.0", printed="86") == ""


def test_data_revision_needs_a_better_verdict_on_the_old_data():
    def cause(verdict, rule="reduce: max"):
        old = pd.DataFrame({"id": ["paper-001"], "recomputed": [83.2], "verdict": [verdict]})
        return judged(rule, vintage=old)["cause"]

    assert cause("close") == "data revision"
    assert cause("differs") == "unexplained"
    assert cause("close", "reduce: max, rank: {population: any}") == "original data unavailable"


def test_model_claims_are_told_from_data_claims():
    model = pd.DataFrame({"t": [0, 100], "mode": [87.0, 97.0]})
    row = judged("", model, population="", sex="", year="t=100")
    assert (row["recomputed"], row["basis"], row["cause"]) == (97, "model", "unexplained")
    assert judged("reduce: mean", population="")["basis"] == "data"


def test_rule_files(tmp_path):
    def rules(text):
        (tmp_path / "canudas2008.yml").write_text(text)
        return read_rules("canudas2008", CLAIMS, tmp_path)[0]

    found = rules("quantities: {M_kannisto: {column: a}}\n265-275 M_kannisto: {}\n271: {column: b}\n010: {}")
    columns = {name[-3:]: rule.get("column") for name, rule in found.items()}
    assert columns == {"267": "a", "271": "b", "275": "a", "010": None}
    for text in ["999: {}", "019: {}", "001: {}\n001: {}", "001-003: {}\n003-004: {}"]:
        with pytest.raises(RuleError):
            rules(text)
    rules("001: {not checkable: quoted}")
    with pytest.raises(RuleError, match="canudas2008-002: RuleError: no rule"):
        judge_all(Tables({}.__getitem__, CLAIMS.loc[["canudas2008-001", "canudas2008-002"]]), folder=tmp_path)


def test_text_stays_text_in_the_page():
    row = {"id": "horiuchi2013-024", "recomputed": "", "verdict": "differs", "cause": "", "note": "<i>"}
    page = searchable(pd.DataFrame([row]), CLAIMS)
    assert "e0 &lt; median &lt; M" in page and "<i>" not in page


def stored(name, folder=ROOT / "figures"):
    return store.read_table(folder / f"{name}.csv", store.read_facts(folder / f"{name}.json")["columns"])


def test_every_claim_has_the_committed_verdict():
    frozen = (ROOT / "figures" / "support-ledger-2011.csv").exists()
    ledger = judge_all(Tables(stored, CLAIMS), stored("support-ledger-2011") if frozen else None)
    assert len(ledger) == 625
    columns = ["id", "verdict", "cause"]
    assert ledger[columns].to_numpy().tolist() == stored("ledger")[columns].to_numpy().tolist()


def a_cell_behind_a_reproduced_value():
    for row in stored("ledger").query("verdict == 'reproduced' and printed != ''").itertuples():
        claim = CLAIMS.loc[row.id]
        if claim["exhibit"] and claim["unit"] == "years":
            cells = stored(claim["exhibit"]).select_dtypes(float).stack()
            if len(found := cells[cells == float(row.recomputed)]) == 1:
                return row.id, claim["exhibit"], found.index[0]
    raise AssertionError("no reproduced value is a cell of its exhibit's table")


def test_corrupting_one_stored_value_flips_its_verdict_and_fails_the_check(tmp_path, capsys):
    for folder in ("book", "figures"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "data").mkdir()
    shutil.copy(ROOT / "data" / "claims.csv", tmp_path / "data")
    settings = Settings(root=tmp_path, out=tmp_path / "out", hmd=None)
    assert build.check(build.build(settings, ["ledger"]), settings)

    claim, exhibit, cell = a_cell_behind_a_reproduced_value()
    path = tmp_path / "figures" / f"{exhibit}.csv"
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    table.loc[cell] = str(float(table.loc[cell]) + 5)
    table.to_csv(path, index=False)
    capsys.readouterr()
    assert not build.check(build.build(settings, ["ledger"]), settings)
    assert claim in capsys.readouterr().out
    assert stored("ledger", settings.out / "figures").set_index("id").at[claim, "verdict"] == "differs"
