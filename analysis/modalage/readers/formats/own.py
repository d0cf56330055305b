"""Our own life tables by cause, in which `share` says how many will die of each."""

from dataclasses import replace

from modalage.data.life_table_identities import COLUMNS
from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at

NAME = "modalage's life tables by cause"


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    at = row_with(grid, "cause", "age", "n", *COLUMNS, "share")
    return None if at is None else replace(sheet_at(grid, at), roles={"share": "share"})
