"""The papers' main findings, decided by the ledger."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import yaml

from .verdicts import VERDICTS

PAPERS = yaml.load((Path(__file__).parents[1] / "findings.yml").read_text("utf-8"), yaml.BaseLoader)


def ruling(verdicts: Iterable[str]) -> str:
    """What the verdicts of its claims make of a finding."""
    grades = {VERDICTS.index(verdict) for verdict in verdicts}
    if max(grades) < 2:
        return "nearly holds" if max(grades) else "holds"
    return "holds in part" if min(grades) < 2 else "differs"


def main_findings(ledger: pd.DataFrame) -> pd.DataFrame:
    """Each finding with its `paper`, its `ruling` and, in words, the `claims` behind that."""
    rows = []
    for paper, about in PAPERS.items():
        for finding, numbers in about["findings"].items():
            own = ledger.set_index("id").loc[[f"{paper}-{number}" for number in numbers.split()]]
            groups = sorted(
                own.groupby(["verdict", "cause"]).groups.items(), key=lambda g: VERDICTS.index(g[0][0])
            )
            claims = "; ".join(
                f"{', '.join(id[-3:] for id in ids)} {verdict}" + (f" ({cause})" if cause else "")
                for (verdict, cause), ids in groups
            )
            rows.append((paper, finding, ruling(own["verdict"]), claims))
    return pd.DataFrame(rows, columns=["paper", "finding", "ruling", "claims"])
