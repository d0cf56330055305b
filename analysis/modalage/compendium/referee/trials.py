"""The search for causes: the claims are judged again, under another reading or on older counts.

A trial is applied to every claim that it bears on, missed or not, so that what it costs shows as well.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import pandas as pd

from modalage.compendium.referee.judging import (
    Judgement,
    by_paper,
    grade,
    judge,
    stored_digits,
    weigh,
)
from modalage.compendium.referee.rulebook import TUNED, Trial
from modalage.compendium.referee.selection import AXES, LABELS, Tables, select
from modalage.compendium.referee.verdicts import VERDICTS
from modalage.data.errors import InputError

MOST = (
    2 / 3
)  # of a miss must go, if a trial that does not reproduce a claim is to explain it
AS_IT_IS = Trial(cause="", tried="", claims=[])
Attempt = tuple[
    Trial, Judgement, Judgement
]  # a trial, and a claim's judgements without and with it


def _patched(tables: Tables, patch: Mapping[str, Any]) -> Tables:
    """The tables, with the values of some rows and columns taken from the patch's own table."""
    changed: dict[str, pd.DataFrame] = {}
    for id in patch.get("into", []):
        new = select(tables[patch["table"]], **patch.get("where", {}))
        keys = [name for name in (*LABELS, *AXES) if name in new and name in tables[id]]
        table = tables[id].set_index(keys)
        table.update(new.set_index(keys))
        changed[id] = table.reset_index()[tables[id].columns]
    return {**tables, **changed}


def read_alike(one: Judgement, other: Judgement) -> bool:
    """Whether two judgements of a claim saw the very same numbers."""
    pairs = zip(one.seen, other.seen, strict=False)
    return all(
        a.reset_index(drop=True).equals(b.reset_index(drop=True))
        for (_, a), (_, b) in pairs
    )


def explains(before: Judgement, after: Judgement) -> str:
    """How much of a miss a trial removes: "all", "most", or too little ("")."""
    if before.verdict == "reproduced":
        return ""
    if after.verdict == "reproduced":
        return "all"
    pairs = [
        (old, new)
        for old, new in zip(before.results, after.results, strict=True)
        if grade(new)
    ]
    shrunk = all(
        grade(old) and new.miss <= (1 - MOST) * old.miss < math.inf
        for old, new in pairs
    )
    return "most" if shrunk else ""


def by_chance(before: Judgement, after: Judgement) -> bool:
    """Whether a trial would also explain a made-up printed value, as far off but the other way.

    A true cause moves our value to one side only, so this counts what mere jostling would explain.
    """
    printed = before.claim["printed"]
    if (
        not printed
        or printed != after.claim["printed"]
        or not math.isfinite(before.number)
    ):
        return False
    mirrored = Decimal(2 * before.number - float(printed)).quantize(Decimal(printed))
    claim = {**before.claim, "printed": str(mirrored)}
    one, other = (
        replace(j, results=[weigh(claim, r.check) for r in j.results])
        for j in (before, after)
    )
    return before.verdict != "reproduced" and bool(explains(one, other))


def _attempts(
    trials: list[Trial], plain: list[Judgement], tables: Tables
) -> Iterator[Attempt]:
    """Each trial with each judgement that it bears on, and what it makes of that judgement."""
    for trial in trials:
        patched = _patched(tables, trial.patch)
        for one in plain:
            reached = not trial.patch or {*trial.patch["into"]} & {*one.tables}
            if reached and one.claim["id"] in trial.claims:
                claim = {**one.claim, "printed": trial.printed or one.claim["printed"]}
                after = judge(claim, one.rule, patched, **trial.change)
                if not trial.patch or not read_alike(one, after):
                    yield trial, one, after


def _row(
    trial: Trial, before: Judgement, after: Judgement, older: str = ""
) -> dict[str, Any]:
    cause = " and ".join(filter(None, [trial.cause, "data revision" if older else ""]))
    return (
        {
            "id": before.claim["id"],
            "paper": before.claim["paper"],
            "tried": trial.tried,
            "older": older,
        }
        | {
            "cause": cause,
            "found": trial.found,
            "before": before.verdict,
            "verdict": after.verdict,
        }
        | {"recomputed": stored_digits(after.number, before.claim["printed"])}
        | {"explains": explains(before, after), "by_chance": by_chance(before, after)}
    )


def moves(before: pd.Series, after: pd.Series) -> pd.DataFrame:
    """Whether each verdict gets `better`, stays the `same` or gets `worse`."""
    step = before.map(VERDICTS.index) - after.map(VERDICTS.index)
    return pd.DataFrame({"better": step > 0, "same": step == 0, "worse": step < 0})


def _does_good(rows: pd.DataFrame, before: pd.Series) -> pd.Series:
    """Whether each row's trial improves more verdicts than it worsens, or worsens none.

    Each country's older counts are a trial of their own, since HMD revises countries one by one.
    """
    group = [
        rows["paper"],
        rows["tried"],
        rows["older"].str.replace(".*;.*", "several", regex=True),
    ]
    total = moves(before, rows["verdict"]).groupby(group).transform("sum")
    return (total["better"] > total["worse"]) | (total["worse"] == 0)


def try_choices(
    tables: Tables, files: Mapping[str, str], claims: pd.DataFrame
) -> pd.DataFrame:
    """A row for each trial and each claim that it bears on."""
    rows = []
    for pairs, trials in by_paper(files, claims):
        today = [judge(claim, rule, tables) for claim, rule in pairs]
        rows += [_row(*attempt) for attempt in _attempts(trials, today, tables)]
    table = pd.DataFrame(rows)
    return table.assign(counts=_does_good(table, table["before"]))


def try_vintage(
    tables: Tables,
    older: Tables,
    names: Mapping[str, str],
    files: Mapping[str, str],
    claims: pd.DataFrame,
) -> pd.DataFrame:
    """The same on the tables that `older` counts give: first with no other change, then with each trial.

    `names` has the populations that those counts replace, each with the vintage's name.
    """
    rows, both = [], {**tables, **older}
    for pairs, trials in by_paper(files, claims):
        today = {claim["id"]: judge(claim, rule, tables) for claim, rule in pairs}
        then = [
            judge(j.claim, j.rule, both)
            for j in today.values()
            if names.keys() & {*j.populations}
        ]
        moved = [one for one in then if not read_alike(today[one.claim["id"]], one)]
        attempts = [(AS_IT_IS, one, one) for one in moved]
        attempts += _attempts(
            [trial for trial in trials if trial.cause != TUNED], moved, both
        )
        for trial, alone, after in attempts:
            before = today[after.claim["id"]]
            used = "; ".join(
                names[code] for code in before.populations if code in names
            )
            row = _row(trial, before, after, used) | {"alone": alone.verdict}
            if trial.tried and explains(before, alone) in ("all", row["explains"]):
                row["explains"] = ""  # the choice adds nothing to the counts
            rows.append(row)
    if not rows:
        raise InputError(
            "these counts bear on no claim: they equal the book's in the years that the papers use"
        )
    table = pd.DataFrame(rows)
    # A choice must also beat the older counts alone, or it would take the credit for them.
    on_counts_alone = table.pop("alone")
    return table.assign(
        counts=_does_good(table, table["before"]) & _does_good(table, on_counts_alone)
    )


def evidence(trials: pd.DataFrame) -> pd.DataFrame:
    """By claim, the trial that names the cause of its miss.

    One that reproduces the claim comes first, and then the earlier. But a tuned one comes last.
    """
    rows = trials[trials["counts"] & (trials["explains"] != "")]
    rows = rows.assign(tuned=rows["cause"] == TUNED).sort_values(
        ["tuned", "explains"], kind="stable"
    )
    return rows.drop_duplicates("id").set_index("id")
