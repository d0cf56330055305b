"""The Human Mortality Database and its sisters, whose title says what a file holds."""

import re
from dataclasses import replace
from functools import lru_cache
from pathlib import PurePath

import pandas as pd

from modalage.data.errors import NotATable
from modalage.data.populations import NAMES, code_of
from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, row_with, sheet_at
from modalage.readers.sheets.layout import find_sheet
from modalage.readers.sources import File
from modalage.readers.words import cells, figures
from modalage.readers.words.statements import About, statements_in
from modalage.readers.words.vocabulary import LIFE_TABLE, SEX_OF, sex_in, words

NAME = "Human Mortality Database"
OTHER = "neither deaths by age, nor exposures, nor a life table"

_TITLE = re.compile(
    r"(?P<name>.*?)[\s,]*\b"
    r"(?P<what>(?:Deaths?|Exposures?|Life|Population size|Births)\b"
    r"(?=.*(?:\((?:period|cohort|lexis)|Last modified))"
    r"(?=.*(?:\d+x\d+|Last modified|lexis)).*)",
    re.I,
)
_FILE = re.compile(
    r"(?:(?P<name>.*?)[._ -])?"
    r"(?P<what>(?:c?Exposures|Deaths|c?Mx|[fmb]lt(?:per|coh))_(?:\d+x\d+|lexis)\b.*"
    r"|(?-i:Population5?|Births|E0(?:per|coh).*)\.txt)",
    re.I,
)
_QUANTITIES = {  # by how the title or the file's name starts
    LIFE_TABLE: "life ?tables?|[fmb]lt",
    "mx": "death rates?|c?mx",
    "deaths": "deaths?",
    "exposure": "c?exposures?",
    "people": "population",
}
_SEXES = ["Female", "Male", "Total"]


@lru_cache(maxsize=1024)
def describe(title: str, path: PurePath) -> About:
    """What a first line says, or else a file's name. Nothing, if neither is HMD's.

    Examples
    --------
    >>> title = "France, Total Population, Deaths (1x1), Last modified: 16-Aug-2011"
    >>> about = describe(title, PurePath("download.txt"))
    >>> about.population, about.quantity, about.revised
    ('FRATNP', 'deaths', '2011-08-16')
    """
    titled = _TITLE.match(title[:300])
    named = _FILE.fullmatch(path.name)
    found = titled or named
    if not found:
        return About()
    said = found["what"].lower()
    fitting = (one for one, start in _QUANTITIES.items() if re.match(start, said))
    quantity = next(fitting, OTHER)
    has_our_header = re.match(r"\s*(PopName\s+)?Year\s+Age\s+Female", title)
    if quantity == "people" and not (titled or has_our_header):
        return About()  # anyone's file may have that name
    grouping = re.findall(r"(\d+)x(\d+)", f"{said} 1x1" if "lexis" in said else said)
    place = titled["name"].strip(' ,"') if titled else ""
    return About(
        quantity=quantity,
        population=_population(place, named and named["name"], path),
        sex=SEX_OF[said[0]] if re.match("[fmb]lt", said) else sex_in(said),
        reference_date="january" if quantity == "people" else "",
        by_cohort=bool(re.match(r"c|.ltcoh|[^(]*\(cohort", said)),
        grouping=tuple(map(int, grouping[0])) if grouping else (),
        revised=_date(title),
    )


def about_file(file: File) -> About:
    """What a file's first bytes and its name say. No quantity, if it is not HMD's."""
    top = file.read(1000).decode("utf-8-sig", "replace").lstrip()
    about = describe(top.partition("\n")[0], file.path)
    # A stacked file holds every population, whatever its title says.
    return replace(about, population="") if "PopName" in top else about


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    first_line = "".join(grid.text()[:1])
    about = describe(first_line, grid.path)
    if not about.quantity:
        return None
    if about.quantity == OTHER:
        raise NotATable(f"{grid.place}: {OTHER}")
    at = row_with(grid, "Year", "Age", *_SEXES)
    sheet = find_sheet(grid, options) if at is None else sheet_at(grid, at)
    if _TITLE.match(first_line[:300]):
        sheet = replace(sheet, title=[])
    else:  # only the name is HMD's, and any title outranks that
        stated = {one.topic: one.value for one in statements_in(sheet.title, "title")}
        about = replace(about, **stated)
    if {"Year", "Age", "Cohort", *_SEXES} <= set(sheet.names):
        with grid.place.blamed():
            sheet = sheet.rewritten(_without_triangles(sheet.table))
    return replace(sheet, about=about)


def _without_triangles(table: pd.DataFrame) -> pd.DataFrame:
    """Add up the two Lexis triangles of each year and age."""
    table = table[table["Year"] != ""].astype(object)
    keys = list(table.filter(["PopName", "Year", "Age"]))
    faulty = table.duplicated([*keys, "Cohort"])
    for sex in _SEXES:
        table[sex], is_text = figures.numbers(table[sex], ".")
        faulty |= is_text
    cell = table.groupby(keys, sort=False, dropna=False)
    is_open = table["Age"].astype(str).str.contains(r"\+|^110")
    faulty |= (cell["Age"].transform("size") != 2) & ~is_open
    cause = "not two triangles of numbers for this year and age"
    cells.refuse(table, faulty.to_numpy(), cause)
    older = cell[_SEXES].shift(-1)
    table[_SEXES] += older.mask(is_open, older.fillna(0), axis=0)
    return table.drop_duplicates(keys)[[*keys, *_SEXES]]


def _date(title: str) -> str:
    found = re.search(r"(?<=Last modified:) *\d+[ -]\w+[ -]\d{4}", title)
    date = pd.to_datetime(found[0] if found else "", errors="coerce")
    return "" if pd.isna(date) else f"{date:%Y-%m-%d}"


def _population(title: str, prefix: str | None, path: PurePath) -> str:
    """HMD's code for the population in a title, or else in a file's name or folder."""
    prefix = prefix or ""
    code = prefix.upper() if prefix.upper() in NAMES else ""
    if title:  # which may word the name of the file's population in a new way
        agrees = code and set(words(title)) >= set(words(NAMES[code].partition("(")[0]))
        return code_of(title) or (code if agrees else " ".join(title.split()))
    folders = [part for part in path.parts[-3:-1] if part != "STATS"]
    return code or prefix or next((one for one in folders[-1:] if one in NAMES), "")
