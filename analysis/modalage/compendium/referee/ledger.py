"""The referee's tables: each claim's checks, and the ledger that sums them up."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from modalage.compendium.referee.causes import NO_CAUSE, find_causes
from modalage.compendium.referee.judging import as_stored
from modalage.compendium.referee.rulebook import Rulebooks
from modalage.compendium.referee.selection import Tables
from modalage.compendium.referee.trials import in_words, judge_all
from modalage.studies.check.verdicts import NOT_CHECKABLE, VERDICTS

ALL_VERDICTS = (*VERDICTS, NOT_CHECKABLE)


def cited(
    ids: Iterable[str], files: Mapping[str, str], claims: pd.DataFrame
) -> list[str]:
    """Those of the tables that these claims, or their papers' rules, name."""
    papers = set(claims["paper"])
    texts = [text for name, text in files.items() if name.split(".")[0] in papers]
    named = {*claims["exhibit"], *re.findall(r"[\w-]+", " ".join(texts))}
    return [id for id in ids if id in named]


def check_all(tables: Tables, rulebooks: Rulebooks) -> pd.DataFrame:
    """A row for each check of each claim. That which the ledger shows comes first."""
    rows: list[dict[str, Any]] = []
    for rulebook in rulebooks.values():
        for found in judge_all(rulebook, tables):
            rule = found.rule
            is_about_data = found.populations or rule.unchecked
            about = {
                "id": found.claim["id"],
                "basis": rule.basis or ("data" if is_about_data else "model"),
                "populations": " ".join(found.populations),
                "tables": " ".join(found.tables),
            }
            if rule.unchecked:
                rows.append(about | {"rule": rule.unchecked, "verdict": found.verdict})
            for result in sorted(found.results, key=lambda one: one is not found.shown):
                outcome = {
                    "rule": result.words,
                    "recomputed": as_stored(result.digits(found.claim["printed"])),
                    "verdict": result.verdict,
                    "cases": result.cases,
                }
                rows.append(about | outcome)
    return pd.DataFrame(rows)


def draw_up(
    checks: pd.DataFrame, trials: pd.DataFrame, rulebooks: Rulebooks
) -> pd.DataFrame:
    """A row for each claim: its worst check's verdict and, for a miss, its cause."""
    checks_of = by_claim(checks)
    trials_of = by_claim(trials)
    verdicts = {
        id: max((check["verdict"] for check in own), key=ALL_VERDICTS.index)
        for id, own in checks_of.items()
    }
    causes = find_causes(verdicts, trials, rulebooks)
    claims = {id: c for one in rulebooks.values() for id, c in one.claims.items()}
    rows = []
    for id, own in checks_of.items():
        is_missed = verdicts[id] in VERDICTS[1:]
        cause = causes.get(id, {"cause": NO_CAUSE if is_missed else "", "grade": ""})
        note = [check["rule"] for check in own]
        if own[0]["verdict"] != verdicts[id]:
            note.append(
                f"The value itself is judged “{own[0]['verdict']}”, and the verdict is "
                "that of another check."
            )
        if id in causes:
            note.append(_cause_in_words(cause))
        elif is_missed:
            tried = "; ".join(map(in_words, trials_of.get(id, [])))
            note.append(f"Tried: {tried or 'nothing, since no trial bears on it'}.")
        rows.append(
            {
                "id": id,
                "printed": claims[id]["printed"],
                "recomputed": as_stored(str(own[0]["recomputed"])),
                "verdict": verdicts[id],
                "cause": cause["cause"],
                "grade": cause["grade"],
                "note": " ".join(note),
                "statement": claims[id]["statement"],
                "exhibit": claims[id]["exhibit"],
            }
        )
    return pd.DataFrame(rows)


def _cause_in_words(cause: Mapping[str, Any]) -> str:
    effect = "Reproduced" if cause["explains"] == "all" else "Most of the miss goes"
    found = f" Found {cause['found']}." if cause["found"] else ""
    grade = f"{cause['grade'].capitalize()}: {cause['reason']}."
    return f"{effect} with {in_words(cause)}.{found} {grade}"


def by_claim(table: pd.DataFrame) -> dict[str, list[Any]]:
    """A table's rows, by the id of their claim."""
    grouped: dict[str, list[Any]] = {}
    for row in table.to_dict("records"):
        grouped.setdefault(row["id"], []).append(row)
    return grouped
