"""Which trial names the cause of a miss, and how far that cause can be trusted.

Among many settings some will fit by chance. So a cause is a *conjecture* unless
something more than its fit speaks for it. Then it is *confirmed*, and that of a claim
which is computed from this one is *inherited*.
"""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from modalage.compendium.referee.rulebook import TUNED, Rulebook, Rulebooks
from modalage.compendium.referee.trials import moves

GRADES = ("confirmed", "inherited", "conjecture")
NO_CAUSE = "no cause found"
MANY = 5  # different values that a setting must mend, to be confirmed by that alone
OWN_TIME = 1  # years that older counts may lie from the authors' download


def _proof_of_setting(tried: str, rulebook: Rulebook, rows: pd.DataFrame) -> str:
    """What confirms a setting, if anything. `rows` are its trials on today's counts."""
    trial = next((one for one in rulebook.trials if one.tried == tried), None)
    if trial is None or trial.cause == TUNED:
        return ""
    if trial.shown_by:
        return f"{trial.shown_by} shows it"
    moved = moves(rows["before"], rows["verdict"])
    mended = rows.loc[moved["better"], "recomputed"]
    # One number that is printed many times is one coincidence.
    if mended.nunique() >= MANY and not moved["worse"].any():
        return f"the setting mends {len(mended)} claims and breaks none"
    return ""


def _proof_of_counts(older: str, rulebook: Rulebook) -> str:
    years = map(int, re.findall(r"\d{4}", older))
    if all(abs(year - rulebook.downloaded) <= OWN_TIME for year in years):
        return "those counts are of the authors' own time"
    return ""


def _proof(trial: Any, rulebook: Rulebook, trials: pd.DataFrame) -> str:
    """What confirms a trial. A setting on older counts needs a proof of each."""
    proofs = []
    if trial["tried"]:
        rows = trials[(trials["tried"] == trial["tried"]) & (trials["older"] == "")]
        proofs.append(_proof_of_setting(trial["tried"], rulebook, rows))
    if trial["older"]:
        proofs.append(_proof_of_counts(trial["older"], rulebook))
    return ", and ".join(proofs) if all(proofs) else ""


def find_causes(
    verdicts: Mapping[str, str], trials: pd.DataFrame, rulebooks: Rulebooks
) -> dict[str, dict[str, Any]]:
    """By claim, the trial that names the cause of its miss, with `grade` and `reason`.

    A confirmed trial comes first, a tuned one last. Of the rest, one that reproduces
    the claim comes before one that does not.
    """
    missed = [id for id, verdict in verdicts.items() if verdict in ("close", "differs")]
    of_paper = dict(list(trials.groupby("paper")))
    is_candidate = trials["does_good"] & (trials["explains"] != "")
    rows: Any = trials[is_candidate & trials["id"].isin(missed)].to_dict("records")
    for row in rows:
        row["reason"] = _proof(row, rulebooks[row["paper"]], of_paper[row["paper"]])
        row["grade"] = "confirmed" if row["reason"] else "conjecture"
    rows.sort(key=lambda r: (not r["reason"], r["cause"] == TUNED, r["explains"]))
    causes: dict[str, dict[str, Any]] = {}
    for row in rows:
        causes.setdefault(row["id"], row)

    confirmed = {id for id, cause in causes.items() if cause["reason"]}
    for id, cause in causes.items():
        parent = rulebooks[cause["paper"]].parents.get(id)
        if parent in missed:
            # It may only carry its parent's miss, so it is no surer than that.
            is_sure = parent in confirmed
            cause["grade"] = "inherited" if is_sure else "conjecture"
            has = "has a confirmed cause" if is_sure else "has no confirmed cause"
            cause["reason"] = f"it is computed from claim {parent[-3:]}, which {has}"
        elif not cause["reason"]:
            cause["reason"] = "it fits, but nothing else speaks for it"
    return causes
