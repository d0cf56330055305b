"""Eurostat's downloads, in which the code of the data set says what the numbers are."""

import re
from dataclasses import replace

import pandas as pd

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at
from modalage.readers.words import cells
from modalage.readers.words.statements import About

NAME = "Eurostat"
_DATA_SET = re.compile(r"demo_(?:r_)?(magec|d2jan|pjan)", re.I)
# As in freq,unit,sex,age,geo\TIME_PERIOD
_JOINED = re.compile(r"(\w+,)*age(,\w+)*\\time(_period)?", re.I)


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    corner = "".join(grid.top[0][:1]) if grid.top else ""
    is_tsv = grid.delimiter != " " and _JOINED.fullmatch(corner)
    if not is_tsv and row_with(grid, "age", "geo", "TIME_PERIOD", "OBS_VALUE") != 0:
        return None
    sheet = sheet_at(grid, 0)
    found = _DATA_SET.search(f"{grid.top[1:2]} {grid.path.name}")
    is_deaths = found and found[1].lower() == "magec"
    quantity = "deaths" if is_deaths else "people" if found else ""
    sheet = _split(sheet) if is_tsv else _without_labels(sheet)
    return replace(sheet, about=About(quantity, reference_date="january"))


def _split(sheet: Sheet) -> Sheet:
    """The first column of a TSV holds several."""
    names = sheet.names[0].partition("\\")[0].split(",")
    parts = sheet.body[0].astype(str).str.split(",", expand=True)
    parts = parts.reindex(columns=range(len(names))).astype("category")
    columns = {name: parts[at] for at, name in enumerate(names)}
    return sheet.with_columns(columns | {name: sheet[name] for name in sheet.names[1:]})


def _without_labels(sheet: Sheet) -> Sheet:
    """SDMX-CSV may give a code's label in its cell, or in the next column.

    A place and a cause go by their label, and all else by its code.
    """
    names = sheet.names
    has_label_columns = "STRUCTURE_NAME" in names
    columns = {}
    for at in range(names.index("OBS_VALUE") + 1):
        name = names[at]
        if name.islower():
            by_label = name in ("geo", "icd10")
            codes, written = cells.each_distinct(
                sheet.body[at + (by_label and has_label_columns)], cells.written
            )
            parts = [cell.split(":", 1)[-1 if by_label else 0] for cell in written]
            columns[name] = pd.Series(cells.categories(codes, parts), sheet.body.index)
    return sheet.with_columns(
        columns | {name: sheet[name] for name in ["TIME_PERIOD", "OBS_VALUE"]}
    )
