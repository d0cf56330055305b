"""The US Social Security Administration: D(x), M(x), N(x) and a(x) are actuarial."""

from dataclasses import replace

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, sheet_at
from modalage.readers.words.cells import Cells
from modalage.readers.words.statements import About
from modalage.readers.words.vocabulary import squashed

NAME = "US Social Security Administration"


def _is_header(row: list[str]) -> bool:
    has_symbols = {"D(x)", "M(x)", "N(x)", "d(x)"} <= set(row)
    return has_symbols or "12a(x)" in map(str.lower, row)


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    found = [at for at, row in enumerate(grid.top[:12]) if _is_header(row)]
    if not found:
        return None
    sheet = sheet_at(grid, found[0])
    kept: dict[str, Cells] = {}
    for at, name in enumerate(sheet.names):
        is_actuarial = squashed(name) in ("mx", "ax", "nx", "12ax")
        if not is_actuarial and (name != "D(x)" or "d(x)" not in sheet.names):
            kept.setdefault(name, sheet.body[at])
    about = About(
        population="United States" if "United States" in str(sheet.title) else "",
        by_cohort=any(line.startswith("Birth,") for line in sheet.title),  # over "Year"
    )
    return replace(sheet.with_columns(kept), about=about)
