"""The papers' main findings and errata (book/replication/findings.yml), as the ledger rules them."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import pandas as pd
import yaml

from modalage.compendium.referee.verdicts import VERDICTS
from modalage.data.files import sources


@cache
def _papers() -> dict[str, Any]:
    return yaml.load(
        (sources() / "book/replication/findings.yml").read_text("utf-8"),
        yaml.BaseLoader,
    )


def _ids(paper: str, numbers: str) -> list[str]:
    return [f"{paper}-{number}" for number in numbers.split()]


def citations() -> dict[str, str]:
    """How each paper is cited."""
    return {paper: about["cited"] for paper, about in _papers().items()}


def main_findings() -> pd.DataFrame:
    """Each finding by its anchor: its `paper`, what it `says`, the ids of its `claims`, and any `but`."""
    rows = {}
    for paper, about in _papers().items():
        for number, one in enumerate(about["findings"], start=1):
            claims = _ids(paper, one["claims"])
            rows[f"finding-{paper}-{number}"] = {
                "paper": paper,
                "but": "",
                **one,
                "claims": claims,
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def errata() -> dict[str, list[str]]:
    """The ids of each erratum's claims, by its anchor. Two papers may share one."""
    found: dict[str, list[str]] = {}
    for paper, about in _papers().items():
        for name, numbers in about["errata"].items():
            found.setdefault(f"erratum-{name}", []).extend(_ids(paper, numbers))
    return found


def ruling(verdicts: Iterable[str]) -> str:
    """What the verdicts of its claims make of a finding.

    >>> ruling(["reproduced", "close"]), ruling(["close", "differs"])
    ('nearly holds', 'holds in part')
    """
    grades = {VERDICTS.index(verdict) for verdict in verdicts}
    if max(grades) < 2:
        return "nearly holds" if max(grades) else "holds"
    return "holds in part" if min(grades) < 2 else "differs"


def other_rulings(
    verdicts: pd.Series, trials: pd.DataFrame
) -> list[tuple[dict[str, str], str]]:
    """The trials under which a finding with these verdicts, by claim, would be ruled otherwise, and how.

    A choice on older counts is left out, unless it does what neither does alone.
    """
    own = trials[trials["id"].isin(verdicts.index)]
    on_older = {**verdicts, **own[own["tried"] == ""].set_index("id")["verdict"]}
    groups = dict(list(own.groupby(["tried", own["older"] != ""], sort=False)))
    rulings: dict[
        Any, str
    ] = {}  # by the choice, and whether it was tried on older counts
    for (tried, old), rows in groups.items():
        start = on_older if old else verdicts
        rulings[tried, old] = ruling(
            {**start, **rows.set_index("id")["verdict"]}.values()
        )
    found = []
    for (tried, old), ruled in rulings.items():
        alone = (
            [rulings.get((tried, False)), rulings.get(("", True))]
            if tried and old
            else []
        )
        if ruled not in [ruling(verdicts), *alone]:
            names = dict.fromkeys("; ".join(groups[tried, old]["older"]).split("; "))
            found.append(({"tried": tried, "older": "; ".join(names)}, ruled))
    return found
