"""A cause needs a trial that shows it. The paper here is made up: it prints 83.0 for each of four years."""

import pandas as pd
import pytest

from modalage.compendium import papers
from modalage.compendium.referee.findings import other_rulings
from modalage.compendium.referee.ledger import check_all, draw_up
from modalage.compendium.referee.trials import try_choices, try_vintage

YEARS = [2001, 2002, 2003, 2004]
CLAIM = dict.fromkeys(papers.claims(), "") | {"paper": "paper", "exhibit": "modes", "type": "value"}
CLAIM |= {"population": "JPN", "quantity": "mode", "printed": "83.0", "unit": "years"}
CLAIMS = pd.DataFrame(CLAIM | {"id": f"paper-{year % 1000:03}", "year": str(year)} for year in YEARS)
CLAIMS = CLAIMS.set_index("id", drop=False).rename_axis(None)
RULES = """
001-004: {{}}
trials:
  other: {{cause: {}, tried: other modes, found: by search, patch: {{table: other, into: [modes]}}}}
"""
OURS = [83, 84, 84, 84]


def table(modes):
    return pd.DataFrame({"population": "JPN", "year": YEARS, "mode": map(float, modes)})


def review(other, older=None, older_other=None, cause="unstated choice"):
    tables, files = {"modes": table(OURS), "other": table(other)}, {"paper.yml": RULES.format(cause)}
    trials = try_choices(tables, files, CLAIMS)
    if older:
        then = {"modes": table(older), "other": table(older_other or older)}
        trials = pd.concat([trials, try_vintage(tables, then, {"JPN": "Japan 2011"}, files, CLAIMS)])
    return draw_up(check_all(tables, files, CLAIMS), trials, CLAIMS), trials


def test_a_trial_must_reproduce_a_claim_or_remove_most_of_its_miss():
    ledger, trials = review([83, 83, 83.33, 83.34])
    assert ledger["cause"].tolist() == ["", "unstated choice", "unstated choice", "no cause found"]
    assert trials["explains"].tolist() == ["all", "most", ""]  # the first claim reads the same as before
    assert ledger["verdict"].tolist() == ["reproduced", "differs", "differs", "differs"]
    assert ledger["note"][1].endswith("Reproduced with other modes. Found by search.")
    assert ledger["note"][3].endswith("Tried: other modes.")


def test_a_trial_that_loses_as_much_as_it_gains_names_no_cause():
    assert set(review([85, 83, 84, 84])[0]["cause"][1:]) == {"no cause found"}
    assert review([85, 83, 83, 84])[0]["cause"][1] == "unstated choice"


def test_the_control_counts_only_what_moves_the_wrong_way():
    assert review([83, 83, 85, 84.5])[1]["by_chance"].tolist() == [False, True, False]


def test_older_counts_alone_or_with_a_choice():
    ledger, _ = review([83, 84, 84, 84.1], older=[83, 83, 84.2, 84], older_other=[83, 83.01, 83, 84])
    assert ledger["cause"].tolist()[1:] == [
        "data revision",
        "unstated choice and data revision",
        "no cause found",
    ]
    assert "with other modes, on older counts (Japan 2011)" in ledger["note"][2]


@pytest.mark.parametrize(
    ("cause", "named"), [("misprint", "misprint"), ("possible data revision", "data revision")]
)
def test_a_tuned_trial_yields_to_any_other(cause, named):
    assert review([83, 83, 84, 84], older=[83, 83.2, 84, 84], cause=cause)[0]["cause"][1] == named


def test_a_finding_names_the_trials_that_would_rule_otherwise():
    ledger, trials = review([83, 83, 83, 83], older=[83, 83.2, 83, 83], older_other=[83, 83.1, 83, 83])
    found = other_rulings(ledger.set_index("id")["verdict"], trials)
    assert found == [
        ({"tried": "other modes", "older": ""}, "holds"),
        ({"tried": "", "older": "Japan 2011"}, "nearly holds"),
    ]
