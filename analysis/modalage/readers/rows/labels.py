"""Decide which columns tell a sheet's tables apart, and read them."""

import re
import unicodedata
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, first_known
from modalage.data.errors import note
from modalage.data.labels import number_groups
from modalage.data.life_table_identities import COLUMNS
from modalage.readers.options import KEYS, STOCKS, ReadOptions, is_in
from modalage.readers.sheets.body import Body
from modalage.readers.sheets.headers import Column
from modalage.readers.sheets.sexes import sexes
from modalage.readers.words import cells
from modalage.readers.words.statements import About
from modalage.readers.words.vocabulary import COUNTS, squashed

# The columns of our tables, in and out, whose names a label cannot have.
_TAKEN = re.compile(
    "|".join([*KEYS, *COUNTS, *COLUMNS])
    + "|method|mode|flags|share|hazard|survival|density|gain|shift|compression"
    + "|expectancy|median|sd|iqr|gini|shortest_half|e_dagger|age_at|deviance|bic"
    + "|effective_dimension|r_squared|fitted|residual|ageing|rates|curvature|chosen"
    + "|lambda_.*|law_.*|.*_(low|high|mode|age)"
)


def choose_labels(
    body: Body, measure: Column | None, options: ReadOptions
) -> list[Column]:
    """The further columns that tell rows apart: of text, or named by the user."""
    others = [column for column in body.others if column is not measure]
    length = len(body.cells)
    known = [key for role, key in body.keys.items() if role not in ("age", "n", "open")]
    inner = list(filter(None, [body.keys.get("age"), measure]))

    @cache
    def tables(*labels: Column) -> int:
        return int(body.groups(*known, *labels).max(initial=-1)) + 1

    def rows(*labels: Column) -> int:
        """How many rows are told apart, with these labels."""
        return tables(*labels, *inner)

    def tells_apart(column: Column) -> bool:
        """A row number, which gives each row a table of its own, is no label."""
        has_ages = not inner or 2 * tables(*chosen, column) <= length
        return has_ages and rows(*chosen, column) > rows(*chosen)

    chosen = [column for column in others if column.role == "label"]
    codes = []
    for column in others:
        if rows(*chosen) < length and tells_apart(column):
            is_named = is_in(column.name, [*options.where, *body.sheet.codes])
            if is_named or column.role == "population" or not column.is_numeric:
                chosen.append(column)
            elif column.name:
                codes.append(column)
    codes = sorted(filter(tells_apart, codes), key=tables)
    if codes and rows(*chosen) < 0.9 * length:
        sizes = range(1, len(codes) + 1)
        enough = next((n for n in sizes if rows(*chosen, *codes[:n]) == length), 1)
        names = ",".join(column.name for column in codes[:enough])
        twice = pd.Index(body.groups(*known, *chosen, *inner)).duplicated()
        cause = f"duplicate row. If that is what tells the two apart, add --by {names}"
        cells.refuse(body.cells, twice, cause)
    # A column of status letters only cuts tables into pieces.
    for column in [column for column in chosen if column.role != "label"]:
        rest = [other for other in chosen if other is not column]
        if rest and rows(*rest) == rows(*chosen) and tables(*rest) < tables(*chosen):
            chosen = rest
    return [column for column in others if column in chosen]


def is_place(label: Column) -> bool:
    return label.role == "population" or not label.name


def read_labels(
    body: Body, labels: list[Column], about: About, options: ReadOptions
) -> dict[str, Any]:
    """Each row's population, sex and further labels."""
    named = {column.at: _names(body, column) for column in labels}
    places = list(filter(is_place, labels))
    place = body.keys.get("population")
    if place:
        named[place.at] = _names(body, place)
        varies = len(named[place.at].categories) > 1 or is_in(place.name, options.where)
        places = [place, *places] if varies or not places else places
        if is_in(place.name, options.by) or (labels and varies):
            labels = [place, *labels]
    parts = [named[column.at] for column in places]
    population = _joined(parts, len(body.cells), about.population)
    read = {"population": population}
    if "sex" in body.keys:
        read["sex"] = sexes(body[body.keys["sex"]], body.sheet.names, body.place, about)
    else:
        everyone = np.zeros(len(body.cells), int)
        read["sex"] = cells.categories(everyone, [about.sex or "total"])
    unlisted = ["population", "", "section" if len(places) < 2 else ""]
    for column in labels:
        if squashed(column.name) not in unlisted:
            read[_free_name(column.name)] = named[column.at]
    if "cause" in body.keys:
        read["cause"] = _names(body, body.keys["cause"])
    return read


def read_years(body: Body, about: About, options: ReadOptions) -> dict[str, Array]:
    """Each row's first and last year. Only a whole population may be without them."""
    keys = body.keys
    column = keys.get("year") or keys.get("cohort")
    if not column:
        year, last_year = np.tile(cells.period(about.period), (len(body.cells), 1)).T
        return {"year": year, "last_year": last_year}
    is_stock = about.reference_date in STOCKS or options.exposure in STOCKS
    parse = cells.instant if is_stock else cells.period
    year, last_year = cells.parsed(body[column], parse).T
    if "last_year" in keys:
        stated = cells.parsed(body[keys["last_year"]], cells.period)
        last_year = first_known(stated[:, 1], last_year)
    undated = np.isnan(year)
    if undated.any():
        place = body.groups(*filter(None, [keys.get("population")]))
        is_missing = undated & np.isin(place, place[~undated])
        cells.refuse(body.cells, is_missing, "the year is missing")
    return {"year": year, "last_year": last_year}


def _free_name(name: str) -> str:
    if not _TAKEN.fullmatch(name):
        return name
    note(f"the label {name!r} is called {name}_label, as a result has that name")
    return f"{name}_label"


def _names(body: Body, column: Column) -> "pd.Categorical[str]":
    codes, names = cells.each_distinct(body[column], cells.name)
    if column is body.keys.get("population") and "" in names and any(names):
        cells.refuse(body.cells, codes == names.index(""), "the population is missing")
    # A name that differs from a commoner one only in case or by a full stop is a slip.
    counts = np.bincount(codes)
    usual: dict[str, int] = {}
    for code in np.argsort(-counts, kind="stable"):
        name = names[code]
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        other = usual.setdefault(plain or name, code)
        if names[other] != name and counts[code] < counts[other]:
            note(f"{body.place}: took {name!r} to be {names[other]!r}")
            names[code] = names[other]
    return cells.categories(codes, names)


def _joined(
    places: list["pd.Categorical[str]"], length: int, default: str
) -> "pd.Categorical[str]":
    """A population's name, such as "Oregon / Lane"."""
    if not places:
        return cells.categories(np.zeros(length, int), [default])
    group = number_groups((place.codes for place in places), length)
    first_rows = np.unique(group, return_index=True)[1]
    names = [
        " / ".join(place[row] for place in places if place[row]) for row in first_rows
    ]
    return cells.categories(group, [name or default for name in names])
