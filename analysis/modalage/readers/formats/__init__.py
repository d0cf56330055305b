"""Named formats: files with a convention that no guess could know.

Each has a NAME and `parse(grid, options)`, which rewrites its own files as plain sheets
and returns None for any other.
"""

from dataclasses import replace

from modalage.readers.formats import eurostat, hcd, hld, hmd, own, ssa, wonder, wpp
from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet
from modalage.readers.sheets.layout import find_sheet

FORMATS = (hmd, hld, hcd, wonder, eurostat, wpp, ssa, own)


def sheet_of(grid: Grid, options: ReadOptions) -> Sheet:
    """The table in a grid."""
    for named in FORMATS:
        sheet = named.parse(grid, options)
        if sheet:
            return replace(sheet, format=named.NAME)
    return find_sheet(grid, options)
