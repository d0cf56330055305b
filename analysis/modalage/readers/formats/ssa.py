"""The US Social Security Administration: D(x), M(x), N(x) and a(x) are actuarial."""

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, sheet_at
from modalage.readers.words.vocabulary import squashed

NAME = "US Social Security Administration"
_ACTUARIAL = ("mx", "ax", "nx", "12ax")


def _is_header(row: list[str]) -> bool:
    has_symbols = {"D(x)", "M(x)", "N(x)", "d(x)"} <= set(row)
    return has_symbols or "12a(x)" in map(str.lower, row)


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    found = [at for at, row in enumerate(grid.top[:12]) if _is_header(row)]
    if not found:
        return None
    sheet = sheet_at(grid, found[0])
    actuarial = [name for name in sheet.names if squashed(name) in _ACTUARIAL]
    return sheet.rewritten(sheet.table.drop(columns=actuarial))
