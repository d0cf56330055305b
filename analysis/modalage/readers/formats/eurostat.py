"""Eurostat's bulk files, in which only the code of the data set says what the numbers are."""

import re
from dataclasses import replace

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, sheet_at
from modalage.readers.words.titles import About

NAME = "Eurostat"
_DATA_SETS = {"demo_(r_)?magec": "deaths", "demo_(r_d2jan|pjan|r_pjan)": "people"}
_JOINED = re.compile(
    r"(\w+,)*age(,\w+)*\\time(_period)?", re.I
)  # as in freq,unit,sex,age,geo\TIME_PERIOD


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    header = grid.top[0] if grid.top else []
    is_tsv = grid.delimiter != " " and _JOINED.fullmatch("".join(header[:1]))
    if not (is_tsv or {"age", "geo", "TIME_PERIOD", "OBS_VALUE"} <= set(header)):
        return None
    sheet = sheet_at(grid, 0)
    said = f"{grid.path.name} {grid.top[1:2]}"
    quantity = next(
        (
            quantity
            for code, quantity in _DATA_SETS.items()
            if re.search(code, said, re.I)
        ),
        "",
    )
    if is_tsv:  # its first column holds several
        names = sheet.names[0].partition("\\")[0].split(",")
        parts = (
            sheet.body[0]
            .astype(str)
            .str.split(",", expand=True)
            .reindex(columns=range(len(names)))
        )
        columns = {name: parts[at].astype("category") for at, name in enumerate(names)}
        sheet = sheet.with_columns(
            columns | {name: sheet[name] for name in sheet.names[1:]}
        )
    return replace(sheet, about=About(quantity, stock="january"))
