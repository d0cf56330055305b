"""Our own life tables by cause: each is of those who will die of it, and `share` says how many they are."""

from dataclasses import replace

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at

NAME = "modalage's life tables by cause"


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    at = row_with(
        grid,
        "cause",
        "age",
        "n",
        "mx",
        "qx",
        "ax",
        "lx",
        "dx",
        "Lx",
        "Tx",
        "ex",
        "share",
    )
    return None if at is None else replace(sheet_at(grid, at), roles={"share": "share"})
