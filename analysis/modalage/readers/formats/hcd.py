"""The Human Cause-of-Death Database: ages run across as d0, d1, d5 ... d85p."""

import re
from dataclasses import replace

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at
from modalage.readers.words.statements import ISO_SEXES, About

NAME = "Human Cause-of-Death Database"
_AGE = re.compile(r"([dem])(\d+)(p?)")  # p is "plus"
_MEASURES = {"d": About("deaths"), "e": About("exposure"), "m": About("mx", scale=1e-6)}


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    at = row_with(grid, "country", "year", "sex", "agf")
    if at is None or not any(map(_AGE.fullmatch, grid.top[at])):
        return None
    sheet = sheet_at(grid, at)
    if "cause" in sheet.names and options.all_causes != "0":  # 0 is the total
        sheet = sheet.recoded("cause", {"0": "all"})
    keys = ["country", "year", "sex", "cause", "list"]
    columns = {name: sheet[name] for name in keys if name in sheet.names}
    groups = list(filter(None, map(_AGE.fullmatch, sheet.names)))
    for found in groups:
        first = int(found[2])
        last = first // 5 * 5 + 4 if first else 0
        columns[f"{first}+" if found[3] else f"{first}-{last}"] = sheet[found[0]]
    about = replace(_MEASURES[groups[0][1]], sex_codes=ISO_SEXES)
    return replace(sheet.with_columns(columns), about=about)
