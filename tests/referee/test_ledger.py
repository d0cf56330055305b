"""The book's own rules and report, on its stored tables."""

import pandas as pd

from modalage.compendium import late, papers
from modalage.compendium.referee import judge, links, pages
from modalage.compendium.referee.findings import errata, main_findings
from modalage.compendium.referee.verdicts import ALL_VERDICTS


def test_every_claim_has_a_verdict_and_every_miss_a_cause_or_what_was_tried(stored):
    ledger, claims = stored["ledger"], papers.claims().query("type != 'input'")
    assert list(ledger) == ["id", "printed", "recomputed", "verdict", "cause", "note", "statement", "exhibit"]
    assert (
        ledger[["id", "statement", "exhibit"]].values.tolist()
        == claims[["id", "statement", "exhibit"]].values.tolist()
    )
    assert ledger["verdict"].isin(ALL_VERDICTS).all()
    assert (ledger["verdict"].isin(["close", "differs"]) == (ledger["cause"] != "")).all()
    assert ((ledger["cause"] == "no cause found") == ledger["note"].str.contains("Tried: ")).all()


def test_findings_and_errata_name_claims_that_are_judged(stored):
    named = {id for ids in [*main_findings()["claims"], *errata().values()] for id in ids}
    assert len(main_findings()) == 18
    assert named <= set(stored["ledger"].query("verdict != 'not checkable'")["id"])


def test_corrupting_one_stored_value_changes_its_verdict_and_no_other(stored, rules):
    table = stored["ouellette2011-fig5"].copy()
    table.loc[table.eval("population == 'FRACNP' and sex == 'female' and year == 1920"), "sd_above_mode"] = (
        8.2
    )
    tables, ledger = stored | {"ouellette2011-fig5": table}, stored["ledger"].set_index("id")["verdict"]
    own = [id for id in rules if id.startswith("ouellette2011-")]
    assert [id for id in own if judge(*rules[id], tables).verdict != ledger[id]] == ["ouellette2011-055"]


def test_what_the_findings_say_of_the_sensitivity_analysis_is_so(stored):
    numbers = stored["support-sensitivity-headlines"].set_index("choice")
    e0, M = numbers.loc["e0"], numbers.drop("e0")
    assert (M["turn"] < e0["turn"]).all() and (M["narrowing"] > e0["narrowing"]).all()
    assert (M["first_lead"] > e0["lasting_lead"]).all() and (M["lasting_lead"] > 1989).all()
    women = stored["support-sensitivity-shift"].query("population == 'JPN' and sex == 'female'")
    trend = women.set_index("choice")["spread_trend"]
    assert trend.drop("Older counts").max() < -0.12 < trend["Older counts"]


def test_the_american_experiment_starts_from_the_chapters_own_series(stored):
    plain = (
        stored["support-alternatives-usa"].query("excess == 0").set_index(["method", *papers.KEYS])["mode"]
    )
    for method, id in {"pspline": "ouellette2011-fig4", "pspline2d": "ouellette2011surfaces-fig4"}.items():
        gap = (plain[method] - stored[id].set_index(papers.KEYS)["mode"]).dropna()
        assert len(gap) > 50 and gap.abs().max() < 0.002


def test_text_stays_text_in_the_page(stored):
    checks, id = stored["support-checks"].assign(rule="<u>"), "horiuchi2013-024"
    entries = pages.entries(stored["ledger"], checks, papers.claims()).loc[[id]]
    trials = pd.concat([stored["support-trials"], stored["support-trials-vintages"]]).assign(older="<u>")
    page = pages.searchable(entries, checks, trials, late.facts(), {id: ("rules.yml", 1)})
    for html in [page, links.under_exhibit("horiuchi2013-fig1", entries)]:
        assert "e0 &lt; median &lt; M" in html and "<u>" not in html
