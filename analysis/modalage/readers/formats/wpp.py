"""The UN's World Population Prospects: counts in thousands, and places of one name."""

import re

import pandas as pd

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at
from modalage.readers.words import cells
from modalage.readers.words.statements import About
from modalage.readers.words.vocabulary import MEASURES, SEX_OF, meaning

NAME = "UN World Population Prospects"
# The name and the code of a place: in the CSV files, the workbooks and the R packages.
_PLACES = [
    ("Location", "LocID"),
    ("Region, subregion, country or area *", "Location code"),
    ("Region, subregion, country or area *", "Country code"),
    ("name", "country_code"),
]
_READ = (*MEASURES, "sex", "year", "age", "n")
_RATES = re.compile(r"mx([FMB])")  # the name of an R package's file


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    rates = _RATES.match(grid.path.stem)
    for place in _PLACES if rates else _PLACES[:-1]:
        at = row_with(grid, *place)
        if at is not None:
            break
    else:
        return None
    sheet = sheet_at(grid, at)
    table = sheet.table
    names, codes = (table[name].map(cells.written).astype(object) for name in place)
    is_shared = codes.groupby(names).transform("nunique") > 1
    kept = {place[0]: names.mask(is_shared, names + " (" + codes + ")")}
    for name in table.columns:
        role = meaning(name).role
        if role in ("deaths", "people"):
            kept[f"{name} (thousands)"] = table[name]
        elif role in _READ or name == "Variant" or name[:1].isdigit():
            kept[name] = table[name]
    table = pd.DataFrame(kept)
    if "age" in table:
        table["age"] = cells.recoded(table["age"], "100", "100+")
    about = About("mx", sex=SEX_OF[rates[1].lower()]) if rates else About()
    return sheet.rewritten(table, about=about, roles={place[0]: "population"})
