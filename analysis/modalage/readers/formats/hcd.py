"""The Human Cause-of-Death Database: ages run across as d0, d1, d5 ... d85p."""

import re
from dataclasses import replace

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at
from modalage.readers.words.cells import recoded
from modalage.readers.words.statements import ISO_SEXES, About

NAME = "Human Cause-of-Death Database"
_AGE = re.compile(r"([dem])(\d+)(p?)")  # p is "plus"
_MEASURES = {"d": About("deaths"), "e": About("exposure"), "m": About("mx", scale=1e-6)}


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    at = row_with(grid, "country", "year", "sex", "agf")
    groups = [] if at is None else list(filter(_AGE.fullmatch, grid.top[at]))
    if at is None or not groups:
        return None
    sheet = sheet_at(grid, at)
    table = sheet.table.filter(regex=f"^(country|year|sex|cause|list|{_AGE.pattern})$")
    if "cause" in table and options.all_causes != "0":  # 0 is the total
        table["cause"] = recoded(table["cause"], "0", "all")
    about = replace(_MEASURES[groups[0][0]], sex_codes=ISO_SEXES)
    table = table.rename(columns=lambda name: _AGE.sub(_age_group, name))
    return sheet.rewritten(table, about=about)


def _age_group(found: re.Match[str]) -> str:
    first = int(found[2])
    last = first // 5 * 5 + 4 if first else 0
    return f"{first}+" if found[3] else f"{first}-{last}"
