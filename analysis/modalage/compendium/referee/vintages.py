"""The papers' notebooks on another vintage of HMD's counts, to tell the data from the method."""

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from modalage.compendium.build import recompute
from modalage.compendium.counts import Source
from modalage.compendium.referee.selection import Tables
from modalage.data.errors import InputError
from modalage.data.files import sources
from modalage.data.populations import NAMES

SNAPSHOT = sources() / "data" / "snapshot"
SEXES = ["female", "male", "total"]
AGES = list(range(111))
WARS = [
    *range(1913, 1921),
    *range(1940, 1946),
]  # in other years all the French count as civilians


def cells_of(vintage: Source) -> dict[str, pd.DataFrame]:
    """The counts that a vintage has of the book's populations."""
    found = {}
    for code in sorted(
        set(vintage.populations) & set(Source(str(SNAPSHOT)).populations)
    ):
        found[code] = cells = vintage.select(code, SEXES).to_frame()
        if (
            sorted(set(cells["age"])) != AGES
            or (cells["year"] != cells["last_year"]).any()
        ):
            raise InputError(
                f"{code} needs single years, and single ages from 0 to 110+, as in HMD's 1x1 files"
            )
    if "FRATNP" in found:
        found.setdefault("FRACNP", found["FRATNP"][~found["FRATNP"]["year"].isin(WARS)])
    return found


def splice(older: dict[str, pd.DataFrame], folder: Path) -> None:
    """Write the snapshot to a folder, with these counts in place of its own in the years that they have."""
    for path in SNAPSHOT.glob("*.xz"):
        if path.name.split(".")[0] not in older:
            shutil.copyfile(path, folder / path.name)
    for code, cells in older.items():
        today = Source(str(SNAPSHOT)).select(code, SEXES).to_frame()
        cells = pd.concat([today[~today["year"].isin(cells["year"])], cells])
        for column, name in {"deaths": "Deaths", "exposure": "Exposures"}.items():
            table = cells.pivot(index=["year", "age"], columns="sex", values=column)[
                SEXES
            ]
            text = table.rename(index={110: "110+"}, level="age").to_csv(
                sep=" ", na_rep=".", header=False
            )
            title = (
                f"{NAMES[code]}, {name} (period 1x1)\n\nYear Age Female Male Total\n"
            )
            (folder / f"{code}.{name}_1x1.txt").write_text(
                title + text, "utf-8", newline=""
            )


def tables_on(older: dict[str, pd.DataFrame], ids: Iterable[str]) -> Tables:
    """These tables of the book, recomputed with the older counts wherever there are any."""
    with tempfile.TemporaryDirectory() as folder:
        splice(older, Path(folder))
        return recompute(ids, folder)
