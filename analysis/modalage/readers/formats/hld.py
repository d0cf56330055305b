"""The Human Life-Table Database: sex 1 is male, a width of 99 is open, and a year can have several tables."""

from dataclasses import replace

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at
from modalage.readers.words import cells

NAME = "Human Life-Table Database"
_GROUPS = ("Region", "Residence", "Ethnicity", "SocDem")  # 0 is the whole population


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    if (
        at := row_with(grid, "Year1", "Year2", "TypeLT", "Sex", "Age", "AgeInt")
    ) is None:
        return None
    sheet = sheet_at(grid, at)
    sheet = sheet.recoded("Sex", {"1": "male", "2": "female", "3": "total"}).recoded(
        "AgeInt", {"99": "inf"}
    )
    roles = {"e(x)Orig": "ignored"}
    for name in set(_GROUPS) & set(sheet.names):
        has_parts = cells.where(
            sheet[name], lambda cell: cells.written(cell) not in ("0", "")
        ).any()
        roles[name] = "label" if has_parts else "ignored"
    return replace(sheet, roles=roles, codes=("TypeLT", "Ref-ID", "Version"))
