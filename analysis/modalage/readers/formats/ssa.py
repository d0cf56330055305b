"""The US Social Security Administration, whose D(x), M(x), N(x) and a(x) are actuarial functions."""

from dataclasses import replace

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, sheet_at
from modalage.readers.words.titles import About
from modalage.readers.words.vocabulary import squashed

NAME = "US Social Security Administration"


def _is_header(row: list[str]) -> bool:
    return "12a(x)" in map(str.lower, row) or {"D(x)", "M(x)", "N(x)", "d(x)"} <= set(
        row
    )


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    if not (found := [at for at, row in enumerate(grid.top[:12]) if _is_header(row)]):
        return None
    sheet = sheet_at(grid, found[0])
    names = sheet.names
    actuarial = [
        at
        for at, name in enumerate(names)
        if squashed(name) in ("mx", "ax", "nx", "12ax")
    ]
    deaths = [at for at, name in enumerate(names) if squashed(name) == "dx"]
    actuarial += sorted(deaths, key=lambda at: names[at][0] == "D")[1:]
    header = [
        f"actuarial {name}" if at in actuarial else name
        for at, name in enumerate(names)
    ]
    is_titled = any(line.startswith("United States") for line in sheet.title)
    about = About(population="United States" if is_titled else "")
    return replace(
        sheet,
        header=[header],
        about=about,
        roles={header[at]: "ignored" for at in actuarial},
    )
