"""The Human Mortality Database and its sisters, whose title or file name says what the columns hold."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import PurePath

import pandas as pd

from modalage.data.errors import InputError, NotATable
from modalage.data.populations import NAMES, code_of
from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions
from modalage.readers.sheets import Sheet, sheet_at
from modalage.readers.sheets.layout import find_sheet
from modalage.readers.sources import File
from modalage.readers.words import cells, figures
from modalage.readers.words.titles import About
from modalage.readers.words.vocabulary import LIFE_TABLE, SEX_OF, sex_in

NAME = "Human Mortality Database"
OTHER = "neither deaths by age, nor exposures, nor a life table"

_TITLE = re.compile(
    r"(?P<name>.*?)[\s,]*\b(?P<what>(?:Deaths?|Exposures?|Life|Population size|Births)\b"
    r"(?=.*(?:\((?:period|cohort|lexis)|Last modified))(?=.*(?:\d+x\d+|Last modified|lexis)).*)",
    re.I,
)
_FILE = re.compile(
    r"(?:(?P<name>.*?)[._ -])?(?P<what>(?:c?Exposures|Deaths|c?Mx|[fmb]lt(?:per|coh))_(?:\d+x\d+|lexis)\b.*"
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
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


def describe(title: str, path: PurePath) -> About | None:
    """What a first line says, or else a file's name. None if neither is HMD's.

    Examples
    --------
    >>> title = "France, Civilian Population, Deaths (period 1x1), Last modified: 16-Aug-2011, MPv5"
    >>> about = describe(title, PurePath("download.txt"))
    >>> about.population, about.quantity, about.date
    ('FRACNP', 'deaths', '2011-08-16')
    """
    titled, named = _TITLE.match(title[:300]), _FILE.fullmatch(path.name)
    if not (found := titled or named):
        return None
    said = found["what"].lower()
    quantity = next(
        (one for one, start in _QUANTITIES.items() if re.match(start, said)), OTHER
    )
    if (
        not titled
        and quantity == "people"
        and not re.match(r"\s*(PopName\s+)?Year\s+Age\s+Female", title)
    ):
        return None  # anyone's file may have that name
    grouping = re.search(r"(\d+)x(\d+)", f"{said} 1x1" if "lexis" in said else said)
    return About(
        quantity=quantity,
        population=_population(
            titled["name"] if titled else "", named["name"] or "" if named else "", path
        ),
        sex=SEX_OF[said[0]] if re.match("[fmb]lt", said) else sex_in(said),
        stock="january" if quantity == "people" else "",
        by_cohort=bool(re.match(r"c|.ltcoh|[^(]*\(cohort", said)),
        grouping=(int(grouping[1]), int(grouping[2])) if grouping else (),
        date=_date(title),
    )


def about_file(file: File) -> About:
    """What a file's first bytes and its name say. No quantity, if it is not HMD's."""
    top = file.read(1000).decode("utf-8-sig", "replace").lstrip()
    about = describe(top.partition("\n")[0], file.path) or About()
    # A stacked file holds every population, whatever its title says.
    return replace(about, population="") if "PopName" in top else about


def parse(grid: Grid, options: ReadOptions) -> Sheet | None:
    first_line = next(
        (grid.line(at) for at, row in enumerate(grid.top) if any(row)), ""
    )
    if not (about := describe(first_line, grid.path)):
        return None
    if about.quantity == OTHER:
        raise NotATable(f"{grid.place}: {OTHER}")
    usual = [
        at
        for at, row in enumerate(grid.top[:4])
        if row[-5:] == ["Year", "Age", *_SEXES]
    ]
    sheet = replace(
        sheet_at(grid, usual[0]) if usual else find_sheet(grid, options),
        about=about,
        title=[],
    )
    return (
        _without_triangles(sheet)
        if {"Year", "Age", "Cohort", *_SEXES} <= set(sheet.names)
        else sheet
    )


def _without_triangles(sheet: Sheet) -> Sheet:
    """Add up the two Lexis triangles of each year and age."""
    keys = [name for name in ["PopName", "Year", "Age"] if name in sheet.names]
    triangles = pd.DataFrame(
        {name: sheet[name].astype(object) for name in [*keys, "Cohort"]}
    )
    faulty, filled = triangles.duplicated(), sheet["Year"] != ""
    for sex in _SEXES:
        triangles[sex], is_text = figures.numbers(sheet[sex], ".")
        faulty |= is_text
    cell = triangles.groupby(keys, sort=False, dropna=False)
    is_open = cells.where(sheet["Age"], lambda age: re.search(r"\+|^110", str(age)))
    if (
        faulty := filled & (faulty | ((cell["Age"].transform("size") != 2) & ~is_open))
    ).any():
        raise InputError(
            f"{sheet.grid.place.at(faulty.idxmax())}: not two triangles of numbers for this year and age"
        )
    older = cell[_SEXES].shift(-1)
    older[is_open] = older[is_open].fillna(0)
    triangles[_SEXES] += older
    sums = triangles[filled & ~triangles.duplicated(keys)]
    return sheet.with_columns({name: sums[name] for name in [*keys, *_SEXES]})


def _date(title: str) -> str:
    with suppress(ValueError):
        if found := re.search(
            r"Last modified: *(\d+)[ -]([a-z]{3})[a-z]*[ -](\d{4})", title, re.I
        ):
            return date(
                int(found[3]), _MONTHS.index(found[2].lower()) + 1, int(found[1])
            ).isoformat()
    return ""


def _population(title: str, prefix: str, path: PurePath) -> str:
    folders = [part for part in path.parts[-3:-1] if part != "STATS"]
    folder = folders[-1] if folders and folders[-1] in NAMES else ""
    if title := " ".join(title.split()).strip(' ,"'):
        return code_of(title) or (prefix if prefix in NAMES else title)
    return prefix.upper() if prefix.upper() in NAMES else prefix or folder
