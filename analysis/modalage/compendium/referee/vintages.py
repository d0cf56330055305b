"""The papers' notebooks on another vintage of the counts, to tell data from method."""

import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from modalage.compendium import papers, results
from modalage.compendium.build import recompute
from modalage.compendium.counts import Source
from modalage.compendium.referee.ledger import cited
from modalage.compendium.referee.rulebook import read_rules, rule_files
from modalage.compendium.referee.selection import Tables
from modalage.compendium.referee.trials import try_vintage
from modalage.data.errors import InputError
from modalage.data.files import sources
from modalage.data.labels import SEXES
from modalage.data.populations import NAMES

SNAPSHOT = sources() / "data" / "snapshot"
AGES = list(range(111))
# In other years all the French count as civilians.
WARS = [*range(1913, 1921), *range(1940, 1946)]


def cells_of(vintage: Source) -> dict[str, pd.DataFrame]:
    """The counts that a vintage has of the book's populations."""
    found = {}
    of_book = Source(str(SNAPSHOT)).populations
    for code in sorted(set(vintage.populations) & set(of_book)):
        cells = vintage.select(code, SEXES).to_frame()
        is_pooled = (cells["year"] != cells["last_year"]).any()
        if is_pooled or sorted(set(cells["age"])) != AGES:
            raise InputError(
                f"{code} needs single years, and single ages from 0 to 110+, as in "
                "HMD's 1x1 files"
            )
        found[code] = cells
    if "FRATNP" in found:
        france = found["FRATNP"]
        found.setdefault("FRACNP", france[~france["year"].isin(WARS)])
    return found


def splice(older: dict[str, pd.DataFrame], folder: Path) -> None:
    """Copy the snapshot to a folder, with these counts in the years that they have."""
    for path in SNAPSHOT.glob("*_1x1.*"):
        if path.name.split(".")[0] not in older:
            shutil.copyfile(path, folder / path.name)
    for code, cells in older.items():
        today = Source(str(SNAPSHOT)).select(code, SEXES).to_frame()
        cells = pd.concat([today[~today["year"].isin(cells["year"])], cells])
        for column, name in {"deaths": "Deaths", "exposure": "Exposures"}.items():
            table = cells.pivot(index=["year", "age"], columns="sex", values=column)
            table = table[list(SEXES)].rename(index={110: "110+"}, level="age")
            title = f"{NAMES[code]}, {name} (period 1x1)\n\n"
            header = "Year Age Female Male Total\n"
            rows = table.to_csv(sep=" ", na_rep=".", header=False)
            path = folder / f"{code}.{name}_1x1.txt"
            path.write_text(title + header + rows, "utf-8", newline="")


def tables_on(older: dict[str, pd.DataFrame], ids: Iterable[str]) -> Tables:
    """These tables of the book, recomputed with whatever older counts there are."""
    with tempfile.TemporaryDirectory() as folder:
        splice(older, Path(folder))
        return recompute(ids, folder)


def on_vintages(
    vintages: Mapping[str, Source],
    tables: Tables,
    files: Mapping[str, str],
    claims: pd.DataFrame,
) -> pd.DataFrame:
    """The trials of these claims, a population from the first vintage that has it."""
    older, names = {}, {}
    for name, vintage in vintages.items():
        for code, cells in cells_of(vintage).items():
            if code not in older:
                older[code] = cells
                names[code] = f"{NAMES[code]} {name}".strip()
    if not older:
        raise InputError("these counts have none of the populations of the papers")
    facts = results.facts()
    reached = [
        id
        for id in cited(tables, files, claims)
        if any(older.keys() & {*one["populations"]} for one in facts[id]["inputs"])
    ]
    rulebooks = read_rules(files, claims)
    return try_vintage(tables, tables_on(older, reached), names, rulebooks)


def on_own_counts(source: str, chosen: Sequence[str] = ()) -> pd.DataFrame:
    """The claims that these counts bear on, beside the book's ledger."""
    claims = papers.claims()
    known = claims["paper"].unique().tolist()
    if unknown := set(chosen) - set(known):
        raise InputError(f"there is no paper {min(unknown)!r}, only {', '.join(known)}")
    claims = claims[claims["paper"].isin(chosen or known)]
    files = rule_files()
    tables = {id: results.table(id) for id in cited(results.facts(), files, claims)}
    counts = Source(str(Path(source).expanduser()))
    found = on_vintages({"": counts}, tables, files, claims).query("tried == ''")
    both = found.merge(results.table("ledger"), on="id", suffixes=("", "_book"))
    both["book_recomputed"] = both["recomputed_book"]
    both["book_verdict"] = both["verdict_book"]
    ours = ["id", "printed", "recomputed", "verdict"]
    return both[[*ours, "book_recomputed", "book_verdict", "statement"]]
