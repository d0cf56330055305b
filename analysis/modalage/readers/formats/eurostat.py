"""Eurostat's downloads, in which the code of the data set says what the numbers are."""

import re

import pandas as pd

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at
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
    table = _split(sheet.table) if is_tsv else _without_labels(sheet)
    return sheet.rewritten(table, about=About(quantity, reference_date="january"))


def _split(table: pd.DataFrame) -> pd.DataFrame:
    """The first column of a TSV holds several."""
    corner = table.columns[0]
    names = corner.partition("\\")[0].split(",")
    keys = table.pop(corner).astype(str).str.split(",", n=len(names) - 1, expand=True)
    return keys.astype("category").rename(columns=dict(enumerate(names))).join(table)


def _without_labels(sheet: Sheet) -> pd.DataFrame:
    """SDMX-CSV may give a code's label in its cell, or in the next column.

    A place and a cause go by their label, and all else by its code.
    """
    table = sheet.table.filter(regex="^([a-z_0-9]+|TIME_PERIOD|OBS_VALUE)$")
    has_label_columns = "STRUCTURE_NAME" in sheet.names
    for name in filter(str.islower, table.columns):
        by_label = name in ("geo", "icd10")
        column = sheet.body[sheet.names.index(name) + (by_label and has_label_columns)]
        dropped = r"^[^:]*:" if by_label else r":.*"  # from a cell such as "F:Females"
        table[name] = column.astype(str).str.replace(dropped, "", regex=True)
    return table
