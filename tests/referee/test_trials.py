"""A cause needs a trial that shows it. The paper here is made up: it prints 83.0."""

import pandas as pd
import pytest

from modalage.compendium import papers
from modalage.compendium.referee.findings import Finding
from modalage.compendium.referee.ledger import check_all, draw_up
from modalage.compendium.referee.rulebook import read_rules
from modalage.compendium.referee.trials import try_settings, try_vintage

CLAIM = dict.fromkeys(papers.claims(), "")
CLAIM |= {"paper": "paper", "exhibit": "modes", "type": "value", "population": "JPN"}
CLAIM |= {"quantity": "mode", "printed": "83.0", "unit": "years"}
RULES = """
001-009: {{}}
downloaded: 2011
computed from: {{{parents}}}
trials:
  other:
    cause: {cause}
    tried: other modes
    found: by search
    shown_by: "{shown_by}"
    patch: {{table: other, into: [modes]}}
"""


def table(modes):
    years = range(2001, 2001 + len(modes))
    return pd.DataFrame({"population": "JPN", "year": years, "mode": map(float, modes)})


def review(other, older=None, older_other=None, vintage="Japan 2011", **written):
    """The ledger and the trials, if we get 83 in the first year and then 84."""
    tables = {"modes": table([83] + [84] * (len(other) - 1)), "other": table(other)}
    claims = pd.DataFrame(
        CLAIM | {"id": f"paper-{year % 1000:03}", "year": str(year)} for year in tables["modes"]["year"]
    ).set_index("id", drop=False)
    defaults = {"cause": "unstated choice", "shown_by": "", "parents": ""}
    rulebooks = read_rules({"paper.yml": RULES.format(**defaults | written)}, claims)
    trials = try_settings(tables, rulebooks)
    if older:
        then = {"modes": table(older), "other": table(older_other or older)}
        on_older = try_vintage(tables, then, {"JPN": vintage}, rulebooks)
        trials = pd.concat([trials, on_older])
    return draw_up(check_all(tables, rulebooks), trials, rulebooks), trials


def grades(*arguments, **written):
    return review(*arguments, **written)[0]["grade"].tolist()[1:]


def test_a_trial_must_reproduce_a_claim_or_remove_most_of_its_miss():
    ledger, trials = review([83, 83, 83.33, 83.34])
    assert ledger["cause"].tolist() == ["", *["unstated choice"] * 2, "no cause found"]
    # The first claim reads the same number as before, so the trial does not bear on it.
    assert trials["explains"].tolist() == ["all", "most", ""]
    assert ledger["verdict"].tolist() == ["reproduced", *["differs"] * 3]
    assert "with other modes. Found by search. Conjecture" in ledger["note"][1]
    assert ledger["note"][3].endswith("Tried: other modes.")


def test_a_trial_that_loses_as_much_as_it_gains_names_no_cause():
    assert set(review([85, 83, 84, 84])[0]["cause"][1:]) == {"no cause found"}
    assert review([85, 83, 83, 84])[0]["cause"][1] == "unstated choice"


def test_the_control_counts_only_what_moves_the_wrong_way():
    assert review([83, 83, 85, 84.5])[1]["by_chance"].tolist() == [False, True, False]


def test_older_counts_alone_or_with_a_setting():
    ledger, _ = review([83, 84, 84, 84.1], [83, 83, 84.2, 84], [83, 83.01, 83, 84])
    causes = ["data revision", "unstated choice and data revision", "no cause found"]
    assert ledger["cause"].tolist()[1:] == causes
    assert ledger["grade"].tolist()[1:] == ["confirmed", "conjecture", ""]
    assert "with other modes, on older counts (Japan 2011)" in ledger["note"][2]


def test_older_counts_confirm_a_cause_only_if_they_are_of_the_authors_time():
    assert grades([83, 84.1], [83, 83], vintage="Japan 2015") == ["conjecture"]


def test_a_setting_is_confirmed_by_mending_many_values_and_breaking_none():
    many = [83.01, 83.02, 82.99, 82.98, 82.97]
    assert set(grades([83, *many])) == {"confirmed"}
    assert set(grades([83, *many[1:]])) == {"conjecture"}
    assert set(grades([83.2, *many])) == {"conjecture"}
    assert set(grades([83] * 6)) == {"conjecture"}
    assert set(grades([83, *many], cause="possible data revision")) == {"conjecture"}


def test_a_claim_is_no_surer_than_the_one_that_it_is_computed_from():
    written = {"shown_by": "a closed form", "parents": "003: 002"}
    assert grades([83, 83, 83], **written) == ["confirmed", "inherited"]
    assert grades([83, 84, 83], **written) == ["", "conjecture"]
    written["parents"] = "003: 001"  # which is reproduced, and so has no miss to pass on
    assert grades([83, 84, 83], **written) == ["", "confirmed"]


@pytest.mark.parametrize(
    ("cause", "named"),
    [("misprint", "misprint"), ("possible data revision", "data revision")],
)
def test_a_tuned_trial_yields_to_any_other(cause, named):
    ledger, _ = review([83, 83], [83, 83.2], vintage="Japan 2015", cause=cause)
    assert ledger["cause"][1] == named


def test_a_finding_names_the_trials_that_would_rule_otherwise():
    ledger, trials = review([83, 83, 83, 83], older=[83, 83.2, 83, 84])
    finding = Finding("", ledger.set_index("id"), "", "", "")
    assert finding.ruling == "fails"
    assert list(finding.other_rulings(trials)) == [
        ("other modes", "holds"),
        ("older counts (Japan 2011)", "in part"),
    ]
