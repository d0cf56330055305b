"""The search for causes: judge the claims again, under a setting or on older counts.

A trial is applied to every claim that it bears on, missed or not, so that what it
costs shows as well.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import pandas as pd

from modalage.compendium.referee.judging import (
    Judgement,
    as_stored,
    judge,
    severity,
    weigh,
)
from modalage.compendium.referee.rulebook import TUNED, Rulebook, Rulebooks, Trial
from modalage.compendium.referee.selection import AXES, LABELS, Tables, select
from modalage.data.errors import InputError
from modalage.studies.check.verdicts import VERDICTS

# How much of a miss a trial must remove, if it does not reproduce the claim.
MOST = 2 / 3
AS_IT_IS = Trial(cause="", tried="", claims=[])
REVISION = "data revision"


def judge_all(rulebook: Rulebook, tables: Tables) -> list[Judgement]:
    """Each claim of a paper, with no trial."""
    claims = rulebook.claims
    return [judge(claims[id], rulebook.rules[id], tables) for id in claims]


def _patched(tables: Tables, patch: Mapping[str, Any]) -> Tables:
    """The tables, with some of their values taken from the patch's own table."""
    changed: dict[str, pd.DataFrame] = {}
    for id in patch.get("into", []):
        new = select(tables[patch["table"]], **patch.get("where", {}))
        keys = [name for name in (*LABELS, *AXES) if name in new and name in tables[id]]
        table = tables[id].set_index(keys)
        table.update(new.set_index(keys))
        changed[id] = table.reset_index()[tables[id].columns]
    return {**tables, **changed}


def _read_alike(one: Judgement, other: Judgement) -> bool:
    """Whether two judgements of a claim saw the very same numbers."""
    return all(
        a.reset_index(drop=True).equals(b.reset_index(drop=True))
        for (_, a), (_, b) in zip(one.seen, other.seen, strict=False)
    )


def _explains(before: Judgement, after: Judgement) -> str:
    """How much of a miss a trial removes: "all", "most", or too little ("")."""
    if before.verdict == "reproduced":
        return ""
    if after.verdict == "reproduced":
        return "all"
    shrunk = all(
        severity(old) and new.miss <= (1 - MOST) * old.miss < math.inf
        for old, new in zip(before.results, after.results, strict=True)
        if severity(new)
    )
    return "most" if shrunk else ""


def _by_chance(before: Judgement, after: Judgement) -> bool:
    """Whether a trial would also explain a value printed as far off the other way.

    A true cause moves our value to one side only, so this counts mere jostling.
    """
    printed = before.claim["printed"]
    is_missed_value = printed and before.verdict != "reproduced"
    is_corrected = printed != after.claim["printed"]
    if not is_missed_value or is_corrected or not math.isfinite(before.number):
        return False
    mirrored = Decimal(2 * before.number - float(printed)).quantize(Decimal(printed))
    claim = {**before.claim, "printed": str(mirrored)}

    def against_mirrored(judgement: Judgement) -> Judgement:
        results = [weigh(claim, result.check) for result in judgement.results]
        return replace(judgement, results=results)

    return bool(_explains(against_mirrored(before), against_mirrored(after)))


def _attempts(
    trials: list[Trial], plain: list[Judgement], tables: Tables
) -> Iterator[tuple[Trial, Judgement, Judgement]]:
    """Each trial, with each judgement that it bears on and what it makes of that."""
    for trial in trials:
        patched = _patched(tables, trial.patch)
        for one in plain:
            reached = not trial.patch or {*trial.patch["into"]} & {*one.tables}
            if reached and one.claim["id"] in trial.claims:
                claim = {**one.claim, "printed": trial.printed or one.claim["printed"]}
                after = judge(claim, one.rule, patched, **trial.change)
                if not trial.patch or not _read_alike(one, after):
                    yield trial, one, after


def _row(
    trial: Trial, before: Judgement, after: Judgement, older: str = ""
) -> dict[str, Any]:
    causes = [trial.cause, REVISION if older else ""]
    return {
        "id": before.claim["id"],
        "paper": before.claim["paper"],
        "tried": trial.tried,
        "older": older,
        "cause": " and ".join(filter(None, causes)),
        "found": trial.found,
        "before": before.verdict,
        "verdict": after.verdict,
        "recomputed": as_stored(after.shown.digits(after.claim["printed"])),
        "explains": _explains(before, after),
        "by_chance": _by_chance(before, after),
    }


def moves(before: pd.Series, after: pd.Series) -> pd.DataFrame:
    """Whether each verdict gets `better`, stays the `same` or gets `worse`."""
    step = before.map(VERDICTS.index) - after.map(VERDICTS.index)
    return pd.DataFrame({"better": step > 0, "same": step == 0, "worse": step < 0})


def _does_good(rows: pd.DataFrame, before: pd.Series) -> pd.Series:
    """Whether each row's trial improves more verdicts than it worsens, or worsens none.

    Each country's older counts are a trial of their own, as HMD revises them singly.
    """
    country = rows["older"].mask(rows["older"].str.contains(";"), "several")
    trial = [rows["paper"], rows["tried"], country]
    total = moves(before, rows["verdict"]).groupby(trial).transform("sum")
    return (total["better"] > total["worse"]) | (total["worse"] == 0)


def try_settings(tables: Tables, rulebooks: Rulebooks) -> pd.DataFrame:
    """A row for each trial and each claim that it bears on."""
    rows = pd.DataFrame(
        _row(*attempt)
        for rulebook in rulebooks.values()
        for attempt in _attempts(rulebook.trials, judge_all(rulebook, tables), tables)
    )
    return rows.assign(does_good=_does_good(rows, rows["before"]))


def try_vintage(
    tables: Tables, older: Tables, names: Mapping[str, str], rulebooks: Rulebooks
) -> pd.DataFrame:
    """The same on the tables that `older` counts give: alone, then with each trial.

    `names` has the populations that those counts replace, each with its vintage's name.
    """
    rows = []
    both = {**tables, **older}
    for rulebook in rulebooks.values():
        today = {one.claim["id"]: one for one in judge_all(rulebook, tables)}
        reached = [one for one in today.values() if names.keys() & {*one.populations}]
        then = [judge(one.claim, one.rule, both) for one in reached]
        moved = [one for one in then if not _read_alike(today[one.claim["id"]], one)]
        untuned = [trial for trial in rulebook.trials if trial.cause != TUNED]
        attempts = [(AS_IT_IS, one, one) for one in moved]
        attempts += _attempts(untuned, moved, both)
        for trial, alone, after in attempts:
            before = today[after.claim["id"]]
            used = [names[code] for code in before.populations if code in names]
            row = _row(trial, before, after, "; ".join(used))
            if trial.tried and _explains(before, alone) in ("all", row["explains"]):
                row["explains"] = ""  # the setting adds nothing to the counts
            rows.append(row | {"alone": alone.verdict})
    if not rows:
        raise InputError(
            "these counts bear on no claim: they equal the book's in the years that "
            "the papers use"
        )
    table = pd.DataFrame(rows)
    # A setting must also beat the older counts alone, or it would take their credit.
    beats_counts = _does_good(table, table.pop("alone"))
    return table.assign(does_good=_does_good(table, table["before"]) & beats_counts)


def in_words(trial: Any) -> str:
    """What a row of the trials tried."""
    older = f"older counts ({trial['older']})" if trial["older"] else ""
    return ", on ".join(filter(None, [trial["tried"], older]))
