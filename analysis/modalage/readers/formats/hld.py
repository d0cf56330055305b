"""The Human Life-Table Database: a place and year may have many tables."""

from dataclasses import replace

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at
from modalage.readers.words import cells
from modalage.readers.words.statements import ISO_SEXES, About

NAME = "Human Life-Table Database"
_GROUPS = ("Region", "Residence", "Ethnicity", "SocDem")  # 0 is the whole population


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    at = row_with(grid, "Year1", "Year2", "TypeLT", "Sex", "Age", "AgeInt")
    if at is None:
        return None
    sheet = sheet_at(grid, at)
    roles = {"e(x)Orig": "ignored"}
    for name in set(_GROUPS) & set(sheet.names):
        is_whole = cells.among(sheet.table[name], ["0", ""]).all()
        roles[name] = "ignored" if is_whole else "label"
    codes = ("TypeLT", "Ref-ID", "Version")
    return replace(sheet, about=About(sex_codes=ISO_SEXES), roles=roles, codes=codes)
