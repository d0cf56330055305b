"""The book's own rules and report, on its stored tables."""

import re

import pandas as pd
import pytest

from modalage.compendium import papers, results
from modalage.compendium.referee import judge, pages
from modalage.compendium.referee.causes import GRADES
from modalage.compendium.referee.findings import errata, rule_papers, ruling
from modalage.compendium.referee.ledger import ALL_VERDICTS


@pytest.fixture(scope="module")
def ledger(stored):
    return stored["ledger"].set_index("id", drop=False)


def test_every_claim_has_a_verdict_and_every_miss_a_graded_cause_or_its_trials(ledger):
    claims = papers.claims().query("type != 'input'")
    columns = "id printed recomputed verdict cause grade note statement exhibit"
    assert " ".join(ledger) == columns
    shared = ["id", "statement", "exhibit"]
    assert ledger[shared].values.tolist() == claims[shared].values.tolist()
    assert ledger["verdict"].isin(ALL_VERDICTS).all()
    assert ledger["verdict"].isin(["close", "differs"]).equals(ledger["cause"] != "")
    unexplained = ledger["cause"] == "no cause found"
    assert unexplained.equals(ledger["note"].str.contains("Tried: "))
    has_cause = (ledger["cause"] != "") & ~unexplained
    assert ledger["grade"].isin(GRADES).equals(has_cause)


@pytest.mark.parametrize(
    ("id", "grade"),
    [
        ("canudas2008-238", "confirmed"),  # the paper's own Figure 3a has the alpha3
        ("canudas2008-240", "inherited"),  # the spread about that M
        ("canudas2008-050", "confirmed"),  # one-year steps mend many and break none
        ("ouellette2011-032", "confirmed"),  # Japan's counts of the paper's own year
        ("canudas2008-271", "conjecture"),  # the best of nine windows
        ("canudas2008-243", "conjecture"),  # one value, printed five times
        ("ouellette2011surfaces-013", "conjecture"),  # counts altered to fit
    ],
)
def test_the_grades_of_known_causes(ledger, id, grade):
    assert ledger.at[id, "grade"] == grade


def satisfies(number, words):
    """Read a range as a reader would, without the package."""
    if words.startswith("within ±"):
        return abs(number) <= float(words[8:])
    words = re.sub(r"^(\S+) to (\S+)$", r"at least \1 and at most \2", words)
    tests = {
        "at least": number.__ge__,
        "at most": number.__le__,
        "over": number.__gt__,
        "under": number.__lt__,
        "exactly": number.__eq__,
    }
    parts = [part.rpartition(" ") for part in words.split(" and ")]
    return all(tests[word](float(end)) for word, _, end in parts)


def test_the_digits_that_are_shown_give_the_verdict_that_is_shown(stored):
    checks = stored["support-checks"].query("verdict != 'not checkable'")
    assert len(checks) > 700
    for check in checks.itertuples():
        pattern = r"t must be (.+?)(?:, and is close if (.+?))?\.(?: |$)"
        reproduced, close = re.search(pattern, check.rule).groups()
        number = float(check.recomputed)
        if satisfies(number, reproduced):
            verdict = "reproduced"
        else:
            verdict = "close" if close and satisfies(number, close) else "differs"
        assert verdict == check.verdict, check


def test_a_value_says_so_if_another_check_decides_its_verdict(stored, ledger):
    entries = pages.entries(stored["ledger"], stored["support-checks"], papers.claims())
    assert "another check" in entries.at["ouellette2011-019", "numbers"]
    assert "another check" in ledger.at["ouellette2011-019", "note"]
    assert "another check" not in entries.at["ouellette2011-020", "numbers"]


def test_no_check_or_statement_leans_on_the_one_before(stored, ledger):
    leaning = r"(?i)^(?:its?|that|their|the same|both|still)\b|^the \w+ then\b|those years"
    leaning += r"|\bthat (?:rise$|fit\b|peak|slope|year)|^(?:start|end) of the"
    for texts in [stored["support-checks"]["rule"], ledger["statement"]]:
        assert texts[texts.str.contains(leaning)].tolist() == []


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (["holds", "holds", "not checked"], "holds"),
        (["holds", "in part"], "in part"),
        (["holds", "fails"], "in part"),
        (["holds", "fails", "fails", "fails"], "fails"),
        (["fails", "not checked", "not checked"], "fails"),
        (["not checked"], "not checked"),
    ],
)
def test_the_one_rule(parts, expected):
    assert ruling(parts) == expected


def test_the_conclusions_that_fail_are_among_the_findings(ledger):
    findings = [f for paper in rule_papers(ledger).values() for f in paper.findings]
    failing = {id for f in findings if f.ruling == "fails" for id in f.claims.index}
    assert failing >= {"ouellette2011-019", "vazquez2024-037", "vazquez2024-038"}
    assert failing >= {"ouellette2011surfaces-053", "ouellette2011surfaces-025"}
    assert {id for ids in errata().values() for id in ids} <= set(ledger.index)


def test_what_each_verdict_adds_in_words_was_written_for_these_rulings(ledger):
    """If this fails, rewrite `matters` in findings.yml."""
    doubtful = {
        key: [int(finding.anchor[-1]) for finding in paper.ruled("in part", "fails")]
        for key, paper in rule_papers(ledger).items()
    }
    assert list(doubtful.values()) == [[5], [], [4, 6, 8], [4, 5, 6, 7], [5, 6]]
    table_3 = ledger.query("exhibit == 'canudas2008-tab3'")["verdict"]
    assert (table_3 == "reproduced").mean() < 0.5


def test_a_papers_verdict_follows_the_ledger(ledger):
    def verdict(ledger):
        return re.sub("<.*?>", "", pages.verdict(rule_papers(ledger)["vazquez2024"]))

    assert "** holds in part" in verdict(ledger)
    sound = verdict(ledger.assign(verdict="reproduced"))
    assert "** holds Trust" in sound and "Do not rely" not in sound
    broken = verdict(ledger.assign(verdict="differs"))
    assert "** fails **Do not rely" in broken and "This matters" in broken


def test_corrupting_one_stored_value_changes_its_verdict_and_no_other(stored, rules, ledger):
    table = stored["ouellette2011-fig5"].copy()
    row = table.eval("population == 'FRACNP' and sex == 'female' and year == 1920")
    table.loc[row, "sd_above_mode"] = 8.2
    tables = stored | {"ouellette2011-fig5": table}
    own = [id for id in rules if id.startswith("ouellette2011-")]
    verdicts = pd.Series({id: judge(*rules[id], tables).verdict for id in own})
    moved = verdicts != ledger.loc[own, "verdict"]
    assert moved.index[moved].tolist() == ["ouellette2011-055"]


def test_what_the_findings_say_of_the_sensitivity_analysis_is_so(stored):
    numbers = stored["support-sensitivity-headlines"].set_index("setting")
    e0, M = numbers.loc["e0"], numbers.drop("e0")
    assert (M["turn"] < e0["turn"]).all() and (M["narrowing"] > e0["narrowing"]).all()
    assert (M["first_lead"] > e0["lasting_lead"]).all()
    assert (M["lasting_lead"] > 1989).all()
    japan = stored["support-sensitivity-shift"].query("population == 'JPN'")
    trend = japan.query("sex == 'female'").set_index("setting")["spread_trend"]
    assert trend.drop("Older counts").max() < -0.12 < trend["Older counts"]


def test_the_american_experiment_starts_from_the_chapters_own_series(stored):
    plain = stored["support-alternatives-usa"].query("excess == 0")
    plain = plain.set_index(["method", *papers.KEYS])["mode"]
    ids = {"pspline": "ouellette2011-fig4", "pspline2d": "ouellette2011surfaces-fig4"}
    for method, id in ids.items():
        gap = (plain[method] - stored[id].set_index(papers.KEYS)["mode"]).dropna()
        assert len(gap) > 50 and gap.abs().max() < 0.002


def test_text_stays_text_in_the_page(stored, rulebooks):
    checks = stored["support-checks"].assign(rule="<u>")
    entries = pages.entries(stored["ledger"], checks, papers.claims())
    trials = pd.concat([stored["support-trials"], stored["support-trials-vintages"]])
    trials["found"] = "<u>"
    page = pages.searchable(entries, checks, trials, results.facts(), rulebooks)
    for html in [page, pages.under_exhibit("horiuchi2013-fig1", entries)]:
        assert "e0 &lt; median &lt; M" in html and "<u>" not in html
        assert not re.search(r"\n\s*\n", html)  # which would end the HTML in Markdown
