"""CDC WONDER: a code beside each label, subtotals among the rows, and the query in the footer."""

import re
from dataclasses import replace

import pandas as pd

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, sheet_at
from modalage.readers.words import cells
from modalage.readers.words.titles import About
from modalage.readers.words.vocabulary import sex_in

NAME = "CDC WONDER"


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    header = grid.top[0] if grid.top and grid.delimiter != " " else []
    labels = [name for name in header if f"{name} Code" in header]
    ages = [name for name in labels if re.search(r"\bAges?\b", name)]
    if not (ages and {"Deaths", "Population"} <= set(header)):
        return None
    sheet = sheet_at(grid, 0)
    query = "\n".join(map(cells.written, sheet.body[0].unique()))
    cause = next(
        (name for name in reversed(labels) if re.search("ICD|Cause|Injury", name)), None
    )

    # A subtotal leaves empty the labels that it sums over. Only that over causes is a table of its own.
    for name in labels:
        if name != cause:
            sheet = replace(
                sheet, body=sheet.body[cells.where(sheet[name], cells.written)]
            )
    columns = {
        name: sheet[name] for name in [*labels, "Deaths", "Population"] if name != cause
    }
    if cause:
        columns["cause"] = sheet.recoded(cause, {"": "all"})[cause]
    elif chosen := re.search(
        r"^(?:[UM]CD - )?(?:ICD-\d+|Injury|Drug)[^:\n]*: (?!All)(.*)", query, re.M
    ):
        columns["cause"] = pd.Series(chosen[1], sheet.body.index)

    asked = re.search(r"^Year(?:/Month)?: ([\d; \n]+)", query, re.M)
    asked = asked or re.search("^Dataset: (.*)", query, re.M)
    years = sorted(re.findall(r"\d{4}", asked[1])) if asked else []
    sex = re.search(r"^(?:Gender|Sex): (.*)", query, re.M)
    about = About(
        sex=sex_in(sex[1]) if sex else "",
        period=f"{years[0]}-{years[-1]}" if years else "",
    )
    # Over several years, its "Population" is their sum.
    roles = dict.fromkeys(ages, "age") | {"Population": "exposure"}
    return replace(
        sheet.with_columns(columns), about=about, roles=roles, omits_rows=True
    )
