"""CDC WONDER: a code beside each label, subtotals in the rows, and the query below."""

import re

from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, sheet_at
from modalage.readers.words import cells
from modalage.readers.words.statements import About
from modalage.readers.words.vocabulary import sex_in

NAME = "CDC WONDER"
# A query that chooses among deaths by what the living do not have, or months of a year.
_SOME_DEATHS = re.compile(
    r"(?m)^(?:[^:\n]*(?:ICD-\d|Cause|Injury|Drug|Place of Death|Weekday|Autopsy|MMWR"
    r"|Manner|Education|(?<!/)Month)[^:\n]*: (?!All\b).*"
    r"|Year/Month: .*(?:[A-Z][a-z]{2}\.?,|partial).*)"
)


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    header = grid.top[0] if grid.top and grid.delimiter != " " else []
    labels = [name for name in header if f"{name} Code" in header]
    ages = [name for name in labels if re.search(r"\bAges?\b", name)]
    if not (ages and {"Deaths", "Population"} <= set(header)):
        return None
    sheet = sheet_at(grid, 0)
    footer = "\n".join(map(cells.written, sheet.body[0].unique()))
    causes = [name for name in labels if re.search("ICD|Cause|Injury", name)][-1:]
    labels = [name for name in labels if name not in causes]
    # A subtotal leaves empty the labels that it sums over. That over causes is a table.
    table = sheet.table
    for name in labels:
        table = table[cells.where(table[name], cells.written)]
    counts = table[[*labels, "Deaths", "Population"]].copy()
    if causes:
        counts["cause"] = cells.recoded(table[causes[0]], "", "all")
    return sheet.rewritten(
        counts,
        about=_about(footer, has_years="Year" in labels),
        # Over several years, its "Population" is their sum.
        roles=dict.fromkeys(ages, "age") | {"Population": "exposure"},
        omits_rows=True,
    )


def _about(footer: str, has_years: bool) -> About:
    # Its prose comes after the query, in which a long line goes on in the next.
    query = re.sub(r"\n(?=[^:\n]*$)", " ", footer.partition("\nHelp:")[0], flags=re.M)
    asked = re.findall(r"(?m)^Year(?:/Month)?: (.*)", query)
    asked = asked or re.findall(r"(?m)^Dataset: (.*)", query)
    years = sorted(re.findall(r"\d{4}", "".join(asked)))
    subsets = _SOME_DEATHS.findall(query)
    subsets += [line for line in asked if "Last Week" in line]
    if has_years:  # then the years' own labels say which of them are partial
        subsets = [one for one in subsets if not re.search("partial|Last Week", one)]
    return About(
        sex=sex_in("".join(re.findall(r"(?m)^(?:Gender|Sex): (.*)", query))),
        period=f"{years[0]}-{years[-1]}" if years else "",
        subset="; ".join(subsets),
    )
