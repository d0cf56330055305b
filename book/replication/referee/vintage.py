"""The same notebooks and the same rules on HMD's counts of 2011, to tell the data from the method."""

import re
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from modalage.compendium import runner, store
from modalage.compendium.exhibits import Source, run

from .judging import VINTAGE_2011, Tables, judge, judge_all
from .rulebook import read_rules

SEXES = ["female", "male", "total"]


def write_hybrid(hmd: Source, hmd_2011: Source, populations: Iterable[str], folder: Path) -> None:
    """Write the counts of 2011 wherever they exist, and today's elsewhere, so that the notebooks can run."""
    for code in populations:
        cells = hmd.select(code, SEXES).to_frame()
        if code in VINTAGE_2011:
            old = hmd_2011.select(code, SEXES).to_frame()
            cells = pd.concat([cells[~cells["year"].isin(old["year"])], old])
        cells["age"] = cells["age"].astype(str) + (cells["n"] > 1).map({True: "+", False: ""})
        cells.drop(columns=["last_year", "n"]).to_csv(folder / f"{code}.csv", index=False)


def covered(claim: Mapping[str, str], populations: Iterable[str], hmd_2011: Source) -> bool:
    """Whether the counts of 2011 have every year that the claim names."""
    named = {int(year) for year in re.findall(r"\d{4}", claim["year"])}
    return all(named <= set(hmd_2011.select(code).blocks[0].year) for code in populations)


def judge_on_2011(hmd: Source, hmd_2011: Source, claims: pd.DataFrame) -> pd.DataFrame:
    """The verdicts of the claims that rest only on the populations and years that those counts have."""
    settings = run.settings
    notebooks = runner.find_notebooks(settings.root / "book")

    def facts(id: str) -> dict[str, Any]:
        return store.read_facts(settings.committed / f"{id}.json")

    def reader(folder: Path) -> Tables:
        return Tables(lambda id: store.read_table(folder / f"{id}.csv", facts(id)["columns"]), claims)

    def rulings(tables: Tables) -> list[dict[str, Any]]:
        return [
            judge(claim, rules[claim["id"]] | {"evidence": []}, tables, functions)
            for paper, own in chosen.groupby("paper", sort=False)
            for rules, functions in [read_rules(str(paper), claims)]
            for claim in own.to_dict("records")
        ]

    # The committed tables tell which claims qualify, and which notebooks have to run again.
    today = judge_all(reader(settings.committed)).query("in_2011").itertuples()
    chosen = claims.loc[[r.id for r in today if covered(claims.loc[r.id], r.populations.split(), hmd_2011)]]
    rulings(needed := reader(settings.committed))
    again = [notebook for notebook in notebooks if needed.read & set(notebook.ids)]
    inputs = [one for notebook in again for id in notebook.ids for one in facts(id)["inputs"]]

    with tempfile.TemporaryDirectory() as scratch:
        counts, out = Path(scratch, "counts"), Path(scratch, "out")
        counts.mkdir()
        write_hybrid(hmd, hmd_2011, sorted({code for one in inputs for code in one["populations"]}), counts)
        hybrid = replace(settings, out=out, hmd=str(counts), formats=("svg",), thaw=tuple(needed.read))
        for notebook in again:
            runner.execute(notebook, {}, hybrid, prose=False)
        return pd.DataFrame(rulings(reader(out / "figures")))[["id", "recomputed", "verdict"]]
