"""The main findings (book/replication/findings.yml), as the ledger rules them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd
import yaml

from modalage.compendium.referee.trials import REVISION, in_words
from modalage.data.files import sources

# A claim that is close would not lead a reader to another conclusion.
RULING_OF_CLAIM = {
    "reproduced": "holds",
    "close": "holds",
    "differs": "fails",
    "not checkable": "not checked",
}


def ruling(parts: Iterable[str]) -> str:
    """The one rule, for a finding from its claims and for a paper from its findings.

    It holds if all its parts hold, fails if more than half fail, and otherwise holds in
    part. What could not be checked does not count.

    >>> ruling(["holds", "fails"]), ruling(["holds", "fails", "fails"])
    ('in part', 'fails')
    """
    checked = [part for part in parts if part != "not checked"]
    if not checked:
        return "not checked"
    if checked.count("holds") == len(checked):
        return "holds"
    return "fails" if checked.count("fails") > len(checked) / 2 else "in part"


@dataclass(frozen=True)
class Finding:
    """A conclusion of a paper, and the ledger's rows that decide it."""

    anchor: str
    claims: pd.DataFrame
    name: str  # completes "Trust it for"
    says: str
    where: str  # "abstract", "last section" or "results"
    but: str = ""

    @property
    def ruling(self) -> str:
        return ruling(self.claims["verdict"].map(RULING_OF_CLAIM))

    @property
    def is_narrow(self) -> bool:
        """Whether it holds, but most of its claims are only close."""
        return (
            self.ruling == "holds" and (self.claims["verdict"] == "close").mean() > 0.5
        )

    @property
    def is_revised(self) -> bool:
        """Whether each claim that differs is known to do so by HMD's revisions."""
        different = self.claims[self.claims["verdict"] == "differs"]
        is_sure = (different["cause"] == REVISION) & (
            different["grade"] != "conjecture"
        )
        return not different.empty and bool(is_sure.all())

    def other_rulings(self, trials: pd.DataFrame) -> Iterator[tuple[str, str]]:
        """Each setting that would rule otherwise, and the older counts if they do."""
        own = trials[trials["id"].isin(self.claims.index)]
        own = own[(own["tried"] == "") | (own["older"] == "")]
        for tried, rows in own.groupby("tried", sort=False):
            verdicts = {**self.claims["verdict"], **rows.set_index("id")["verdict"]}
            ruled = ruling(RULING_OF_CLAIM[verdict] for verdict in verdicts.values())
            if ruled != self.ruling:
                names = dict.fromkeys("; ".join(rows["older"].unique()).split("; "))
                yield in_words({"tried": tried, "older": "; ".join(names)}), ruled


@dataclass(frozen=True)
class Paper:
    """A paper and its main findings."""

    key: str
    cited: str
    matters: str  # what else a reader must know to weigh its verdict
    findings: list[Finding]

    @property
    def ruling(self) -> str:
        return ruling(finding.ruling for finding in self.findings)

    def ruled(self, *rulings: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.ruling in rulings]


@cache
def _written() -> dict[str, Any]:
    text = (sources() / "book/replication/findings.yml").read_text("utf-8")
    return yaml.load(text, yaml.BaseLoader)


def _ids(paper: str, numbers: str) -> list[str]:
    return [f"{paper}-{number}" for number in numbers.split()]


def rule_papers(ledger: pd.DataFrame) -> dict[str, Paper]:
    """Each paper with its findings, as a ledger rules them."""
    ledger = ledger.set_index("id", drop=False)
    papers = {}
    for key, paper in _written().items():
        findings = []
        for number, written in enumerate(paper["findings"], start=1):
            claims = ledger.loc[_ids(key, written["claims"])]
            anchor = f"finding-{key}-{number}"
            findings.append(Finding(anchor, **written | {"claims": claims}))
        papers[key] = Paper(key, paper["cited"], paper["matters"], findings)
    return papers


def errata() -> dict[str, list[str]]:
    """The ids of each erratum's claims, by its anchor. Two papers may share one."""
    found: dict[str, list[str]] = {}
    for key, paper in _written().items():
        for name, numbers in paper["errata"].items():
            found.setdefault(f"erratum-{name}", []).extend(_ids(key, numbers))
    return found
