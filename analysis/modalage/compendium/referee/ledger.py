"""The referee's tables: the checks, the trials on older counts, and the ledger that sums them up."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from modalage.compendium import late, papers
from modalage.compendium.counts import Source
from modalage.compendium.referee.judging import by_paper, judge, stored_digits
from modalage.compendium.referee.rulebook import rule_files
from modalage.compendium.referee.selection import Tables
from modalage.compendium.referee.trials import evidence, try_vintage
from modalage.compendium.referee.verdicts import ALL_VERDICTS, VERDICTS
from modalage.compendium.referee.vintages import cells_of, tables_on
from modalage.data.errors import InputError
from modalage.data.populations import NAMES

NO_CAUSE = "no cause found"


def cited(
    ids: Iterable[str], files: Mapping[str, str], claims: pd.DataFrame
) -> list[str]:
    """Those of the tables that these claims, or their papers' rules, name."""
    texts = [
        text for name, text in files.items() if name.split(".")[0] in {*claims["paper"]}
    ]
    named = {*claims["exhibit"], *re.findall(r"[\w-]+", " ".join(texts))}
    return [id for id in ids if id in named]


def check_all(
    tables: Tables, files: Mapping[str, str], claims: pd.DataFrame
) -> pd.DataFrame:
    """A row for each check of each claim. That which the ledger shows comes first."""
    rows = []
    for pairs, _ in by_paper(files, claims):
        for claim, rule in pairs:
            found = judge(claim, rule, tables)
            basis = rule.basis or (
                "data" if found.populations or rule.unchecked else "model"
            )
            about = {
                "id": claim["id"],
                "basis": basis,
                "populations": " ".join(found.populations),
            }
            about["tables"] = " ".join(found.tables)
            for result in sorted(
                found.results, key=lambda result: result is not found.shown
            ):
                words = result.check.words
                number = stored_digits(
                    result.number, "" if result.check.test else claim["printed"]
                )
                rows.append(
                    about
                    | {
                        "rule": f"{words[0].upper()}{words[1:]}. {result.standard}",
                        "recomputed": number,
                    }
                    | {"verdict": result.verdict, "cases": result.cases}
                )
            if rule.unchecked:
                rows.append(about | {"rule": rule.unchecked, "verdict": found.verdict})
    return pd.DataFrame(rows)


def on_vintages(
    vintages: Mapping[str, Source],
    tables: Tables,
    files: Mapping[str, str],
    claims: pd.DataFrame,
) -> pd.DataFrame:
    """The trials of these claims on other counts: for each population, the first vintage that has it."""
    older, names = {}, {}
    for name, vintage in vintages.items():
        for code, cells in cells_of(vintage).items():
            if code not in older:
                older[code], names[code] = cells, f"{NAMES[code]} {name}".strip()
    if not older:
        raise InputError(
            "these counts have none of the populations that the papers use"
        )
    used = cited(tables, files, claims)
    facts = late.facts()
    again = [
        id
        for id in used
        if any(older.keys() & {*one["populations"]} for one in facts[id]["inputs"])
    ]
    return try_vintage(tables, tables_on(older, again), names, files, claims)


def on_own_counts(source: str, chosen: Sequence[str] = ()) -> pd.DataFrame:
    """The claims of the `chosen` papers, or of all, that these counts bear on, beside the book's ledger."""
    claims, files, path = papers.claims(), rule_files(), Path(source).expanduser()
    known = claims["paper"].unique().tolist()
    if unknown := set(chosen) - set(known):
        raise InputError(f"there is no paper {min(unknown)!r}, only {', '.join(known)}")
    claims = claims[claims["paper"].isin(chosen or known)]
    tables = {id: late.table(id) for id in cited(late.facts(), files, claims)}
    found = on_vintages({"": Source(str(path))}, tables, files, claims).query(
        "tried == ''"
    )
    book = late.table("ledger").rename(
        columns={"recomputed": "book_recomputed", "verdict": "book_verdict"}
    )
    columns = [
        "id",
        "printed",
        "recomputed",
        "verdict",
        "book_recomputed",
        "book_verdict",
        "statement",
    ]
    return found.merge(book, on="id")[columns]


def in_words(trial: Any) -> str:
    """What a row of the trials tried."""
    older = f"older counts ({trial['older']})" if trial["older"] else ""
    return ", on ".join(filter(None, [trial["tried"], older]))


def draw_up(
    checks: pd.DataFrame, trials: pd.DataFrame, claims: pd.DataFrame
) -> pd.DataFrame:
    """A row for each claim: the verdict of its worst check and, for a miss, its cause or what was tried."""
    causes, rows = evidence(trials).to_dict("index"), []
    tried = (
        trials.apply(in_words, axis=1).groupby(trials["id"].to_numpy()).agg("; ".join)
    )
    for id, own in checks.groupby("id", sort=False):
        verdict = max(own["verdict"], key=ALL_VERDICTS.index)
        cause, note = "", " ".join(own["rule"])
        if id in causes:
            best = causes[id]
            effect = {"all": "Reproduced", "most": "Most of the miss goes"}[
                best["explains"]
            ]
            found = f" Found {best['found']}." if best["found"] else ""
            cause, note = (
                best["cause"],
                f"{note} {effect} with {in_words(best)}.{found}",
            )
        elif verdict in VERDICTS[1:]:
            cause, note = (
                NO_CAUSE,
                f"{note} Tried: {tried.get(id, 'nothing, since no trial bears on it')}.",
            )
        claim = claims.loc[str(id)]
        number = _as_stored(own["recomputed"].iloc[0])
        rows.append(
            {
                "id": id,
                "printed": claim["printed"],
                "recomputed": number,
                "verdict": verdict,
            }
            | {
                "cause": cause,
                "note": note,
                "statement": claim["statement"],
                "exhibit": claim["exhibit"],
            }
        )
    return pd.DataFrame(rows)


def _as_stored(digits: str) -> str | float:
    """Text that was read back, as `stored_digits` gave it: a year or a missing value is a float."""
    return digits if digits and abs(float(digits)) < 1000 else float(digits or "nan")
