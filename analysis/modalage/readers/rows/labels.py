"""Decide which columns tell a sheet's tables apart, and read them."""

import re
import unicodedata
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, first_known
from modalage.data.errors import note
from modalage.data.life_table_identities import COLUMNS
from modalage.data.tidy_rows import number_groups
from modalage.readers.options import KEYS, STOCKS, ReadOptions, is_in
from modalage.readers.sheets.body import Body
from modalage.readers.sheets.headers import Column
from modalage.readers.words import cells
from modalage.readers.words.titles import About
from modalage.readers.words.vocabulary import COUNTS, squashed

# The columns of our tables, in and out, whose names a label cannot have.
_TAKEN = re.compile(
    "|".join([*KEYS, *COUNTS, *COLUMNS])
    + "|method|mode|flags|share|hazard|survival|density|gain|shift|compression|expectancy|median|sd|iqr|gini"
    + "|shortest_half|e_dagger|age_at|effective_dimension|deviance|bic|r_squared"
    + "|fitted|residual|ageing|rates|curvature|chosen|lambda_.*|law_.*|.*_(low|high|mode|age)"
)


def choose_labels(
    body: Body, measure: Column | None, options: ReadOptions
) -> list[Column]:
    """The further columns that tell rows apart: any of text, and those of numbers that the user names."""
    others, length = (
        [column for column in body.others if column is not measure],
        len(body.cells),
    )
    if not others:
        return []
    known = [
        column for role, column in body.keys.items() if role not in ("age", "n", "open")
    ]
    inner = [column for column in [body.keys.get("age"), measure] if column]

    @cache
    def count(*columns: Column) -> int:
        return int(body.groups(*columns).max(initial=-1)) + 1

    def tables(*labels: Column) -> int:
        return count(*known, *labels)

    def rows(*labels: Column) -> int:
        """How many rows are told apart, with these labels."""
        return count(*known, *labels, *inner)

    def tells_apart(column: Column) -> bool:
        """A column that gives each row a table of its own, such as a row number, is no label."""
        return rows(*chosen, column) > rows(*chosen) and (
            not inner or 2 * tables(*chosen, column) <= length
        )

    chosen, codes = [column for column in others if column.role == "label"], []
    for column in others:
        if rows(*chosen) < length and column not in chosen and tells_apart(column):
            is_named = column.role == "population" or is_in(
                column.name, [*options.where, *body.sheet.codes]
            )
            if is_named or not column.is_numeric:
                chosen.append(column)
            elif column.name:
                codes.append(column)
    if rows(*chosen) < 0.9 * length and (
        codes := sorted(filter(tells_apart, codes), key=count)
    ):
        enough = next(
            (
                n
                for n in range(1, len(codes) + 1)
                if rows(*chosen, *codes[:n]) == length
            ),
            1,
        )
        names = ",".join(column.name for column in codes[:enough])
        twice = pd.Index(body.groups(*known, *chosen, *inner)).duplicated()
        cells.refuse(
            body.cells,
            twice,
            f"duplicate row. If that is what tells the two apart, add --by {names}",
        )
    for column in [
        column for column in chosen if column.role != "label" and len(chosen) > 1
    ]:
        rest = [other for other in chosen if other is not column]
        if rows(*rest) == rows(*chosen) and tables(*rest) < tables(*chosen):
            chosen = rest  # a column of status letters only cuts tables into pieces
    return [column for column in others if column in chosen]


def is_place(label: Column) -> bool:
    return label.role == "population" or not label.name


def read_labels(
    body: Body, labels: list[Column], about: About, options: ReadOptions
) -> dict[str, Any]:
    """Each row's population, sex and further labels."""
    named = {column.at: _names(body, column) for column in labels}
    places = list(filter(is_place, labels))
    if place := body.keys.get("population"):
        named[place.at] = _names(body, place)
        varies = len(named[place.at].categories) > 1 or is_in(place.name, options.where)
        places = [place, *places] if varies or not places else places
        if is_in(place.name, options.by) or (labels and varies):
            labels = [place, *labels]
    population = _joined(
        [named[column.at] for column in places], len(body.cells), about.population
    )
    read = {"population": population, "sex": _sexes(body, about.sex or "total")}
    for column in labels:
        if squashed(column.name) not in ("population", "") and (
            column.name != "section" or len(places) > 1
        ):
            read[_free_name(column.name)] = named[column.at]
    if "cause" in body.keys:
        read["cause"] = _names(body, body.keys["cause"])
    return read


def read_years(body: Body, about: About, options: ReadOptions) -> dict[str, Array]:
    """Each row's first and last year. Only a whole population may be without them."""
    keys = body.keys
    if not (column := keys.get("year") or keys.get("cohort")):
        year, last_year = np.tile(cells.period(about.period), (len(body.cells), 1)).T
        return {"year": year, "last_year": last_year}
    is_stock = about.stock or options.exposure in STOCKS
    year, last_year = cells.parsed(
        body[column], cells.instant if is_stock else cells.period
    ).T
    if "last_year" in keys:
        last_year = first_known(
            cells.parsed(body[keys["last_year"]], cells.period)[:, 1], last_year
        )
    if (undated := np.isnan(year)).any():
        place = (
            body.groups(keys["population"]) if "population" in keys else body.groups()
        )
        cells.refuse(
            body.cells, undated & np.isin(place, place[~undated]), "the year is missing"
        )
    return {"year": year, "last_year": last_year}


def _free_name(name: str) -> str:
    if not _TAKEN.fullmatch(name):
        return name
    note(
        f"the label {name!r} is called {name}_label, as the results have a column of that name"
    )
    return f"{name}_label"


def _names(body: Body, column: Column) -> "pd.Categorical[str]":
    codes, names = cells.each_distinct(body[column], cells.name)
    if column is body.keys.get("population"):
        _refuse_blanks(body, "population", codes, names)
    # A name that differs from a commoner one only in case or by a full stop is a typing error.
    counts, usual = np.bincount(codes), dict[str, int]()
    for code in np.argsort(-counts, kind="stable"):
        name = names[code]
        other = usual.setdefault(
            unicodedata.normalize("NFKC", name).casefold().rstrip(".") or name, code
        )
        if names[other] != name and counts[code] < counts[other]:
            note(f"{body.place}: took {name!r} to be {names[other]!r}")
            names[code] = names[other]
    return cells.categories(codes, names)


def _joined(
    places: list["pd.Categorical[str]"], length: int, default: str
) -> "pd.Categorical[str]":
    """A population's name, such as "Oregon / Lane"."""
    group = number_groups((place.codes for place in places), length)
    first_rows = np.unique(group, return_index=True)[1]
    names = [
        " / ".join(place[row] for place in places if place[row]) for row in first_rows
    ]
    return cells.categories(group, [name or default for name in names])


def _sexes(body: Body, default: str) -> "pd.Categorical[str]":
    if not (column := body.keys.get("sex")):
        return cells.categories(np.zeros(len(body.cells), int), [default])
    codes, sexes = cells.each_distinct(body[column], cells.sex)
    _refuse_blanks(body, "sex", codes, sexes)
    written = cells.each_distinct(body[column], cells.text)[1]
    if "m" in written and (
        "h" in written or ("v" in written and squashed(column.name) == "sexo")
    ):
        spanish = {"m": "female", "v": "male"}  # mujer, beside hombre or varón
        sexes = [
            spanish.get(cell, sex) for cell, sex in zip(written, sexes, strict=True)
        ]
    if {"1", "2"} & set(sexes):
        note(
            f"{body.place}: took sex 1 as male and 2 as female. Write the words if that is wrong"
        )
    in_words = {"1": "male", "2": "female", "": default}
    return cells.categories(codes, [in_words.get(sex, sex) for sex in sexes])


def _refuse_blanks(body: Body, role: str, codes: Array, labels: list[str]) -> None:
    if "" in labels and any(labels):
        cells.refuse(body.cells, codes == labels.index(""), f"the {role} is missing")
