"""Decide which columns tell a sheet's tables apart, and read them."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.data.life_table_identities import COLUMNS
from modalage.data.tidy_rows import number_groups
from modalage.readers import cells
from modalage.readers.body import Body
from modalage.readers.headers import KEYS, Column
from modalage.readers.options import Options, same_name
from modalage.readers.titles import About
from modalage.readers.vocabulary import COUNTS, squashed

# The columns of our tables, in and out, whose names a label cannot have.
_TAKEN = re.compile(
    "|".join([*KEYS, *COUNTS, *COLUMNS])
    + "|method|mode|flags|share|hazard|survival|density|gain|shift|compression|expectancy|median|sd|iqr|gini"
    + "|shortest_half|e_dagger|age_at|effective_dimension|deviance|bic|r_squared"
    + "|fitted|residual|ageing|rates|curvature|chosen|lambda_.*|law_.*|.*_(low|high|mode|age)"
)


def choose_labels(body: Body, measure: Column | None, options: Options) -> list[Column]:
    """The further columns that tell rows apart: any of text, and those of numbers that the user names."""
    keys, length = body.columns.keys, len(body.cells)
    others = [column for column in body.columns.others if column is not measure]
    if not others:
        return []
    known = [column for role, column in keys.items() if role not in ("age", "n", "open")]
    inner = [column for column in [keys.get("age"), measure] if column]
    chosen = [column for column in others if column.role == "label"]
    tables = number_groups((body.cells[column.at] for column in known + chosen), length)
    within = number_groups((body.cells[column.at] for column in inner), length)

    def count(*columns: Any) -> int:
        return int(number_groups(columns, length).max(initial=-1)) + 1

    def tells_apart(column: Column) -> bool:
        """A column that gives each row a table of its own, such as a row number, is no label."""
        own = body.cells[column.at]
        return count(tables, within, own) > rows and (not inner or 2 * count(tables, own) <= length)

    rows = count(tables, within)
    codes = []
    for column in others:
        is_named = any(same_name(name, column.name) for name in [*options.where, *body.sheet.codes])
        if rows < length and column not in chosen and tells_apart(column):
            if column.is_numeric and column.role != "population" and not is_named:
                codes.append(column)
                continue
            chosen.append(column)
            tables = number_groups([tables, body.cells[column.at]], length)
            rows = count(tables, within)
    if rows < 0.9 * length and (codes := [column for column in codes if tells_apart(column) and column.name]):
        codes.sort(key=lambda column: count(body.cells[column.at]))
        enough = next(
            (
                at
                for at in range(len(codes))
                if count(tables, within, *(body.cells[c.at] for c in codes[: at + 1])) == length
            ),
            0,
        )
        twice = pd.Series(number_groups([tables, within], length)).duplicated().to_numpy()
        names = ",".join(column.name for column in codes[: enough + 1])
        raise body.fault(
            twice.argmax(), f"duplicate row. If that is what tells the two apart, add --by {names}"
        )
    for column in [column for column in chosen if column.role != "label" and len(chosen) > 1]:
        # A column of status letters only cuts tables into pieces.
        rest = number_groups(
            (body.cells[other.at] for other in known + chosen if other is not column), length
        )
        if count(rest, within) == rows and count(rest) < count(rest, body.cells[column.at]):
            chosen.remove(column)
    return [column for column in others if column in chosen]


def read_labels(body: Body, labels: list[Column], about: About, options: Options) -> dict[str, Any]:
    """Each row's population, sex, further labels and years. An InputError has the row's position."""
    keys = body.columns.keys
    named = {column.at: _names(body, column) for column in labels}
    places = [column for column in labels if column.role == "population" or not column.name]
    if place := keys.get("population"):
        named[place.at] = _names(body, place)
        varies = len(named[place.at].categories) > 1 or any(
            same_name(name, place.name) for name in options.where
        )
        places = [place, *places] if varies or not places else places
        if any(same_name(name, place.name) for name in options.by) or (labels and varies):
            labels = [place, *labels]
    read = {"population": _joined([named[column.at] for column in places], len(body.cells), about.population)}
    read["sex"] = _sexes(body, about)
    for column in labels:
        if squashed(column.name) not in ("population", "") and (column.name != "section" or len(places) > 1):
            read[_free_name(column.name)] = named[column.at]

    if "cause" in keys:
        read["cause"] = _names(body, keys["cause"])
    return read


def _free_name(name: str) -> str:
    if not _TAKEN.fullmatch(name):
        return name
    note(f"the label {name!r} is called {name}_label, as the results have a column of that name")
    return f"{name}_label"


def _names(body: Body, column: Column) -> "pd.Categorical[str]":
    codes, names = cells.each_distinct(body.cells[column.at], cells.name)
    if column is body.columns.keys.get("population"):
        _refuse_blanks("population", codes, names)
    # A name that differs from a commoner one only in case or by a full stop is a typing error.
    counts, usual = np.bincount(codes), dict[str, int]()
    for code in np.argsort(-counts, kind="stable"):
        name = names[code]
        other = usual.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip(".") or name, code)
        if names[other] != name and counts[code] < counts[other]:
            note(f"{body.sheet.grid.place}: took {name!r} to be {names[other]!r}")
            names[code] = names[other]
    return cells.categories(codes, names)


def _joined(places: list["pd.Categorical[str]"], length: int, default: str) -> "pd.Categorical[str]":
    """A population's name, such as "Oregon / Lane"."""
    group = number_groups((place.codes for place in places), length)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))
    parts = zip(*(place[first].tolist() for place in places), strict=True) if places else [()]
    return cells.categories(group, [" / ".join(filter(None, names)) or default for names in parts])


def _sexes(body: Body, about: About) -> "pd.Categorical[str]":
    column = body.columns.keys.get("sex")
    if not column:
        return cells.categories(np.zeros(len(body.cells), int), [about.sex or "total"])
    codes, written = cells.each_distinct(body.cells[column.at], cells.text)
    sexes = cells.each_distinct(body.cells[column.at], cells.sex)[1]
    _refuse_blanks("sex", codes, sexes)
    if "m" in written and ("h" in written or ("v" in written and squashed(column.name) == "sexo")):
        spanish = {"m": "female", "v": "male"}  # mujer, beside hombre or varón
        sexes = [spanish.get(cell, sex) for cell, sex in zip(written, sexes, strict=True)]
    if {"1", "2"} & set(sexes):
        note(f"{body.sheet.grid.place}: took sex 1 as male and 2 as female. Write the words if that is wrong")
    return cells.categories(
        codes, [{"1": "male", "2": "female", "": about.sex or "total"}.get(sex, sex) for sex in sexes]
    )


def _refuse_blanks(role: str, codes: Array, labels: list[str]) -> None:
    if "" in labels and any(labels):
        raise InputError(f"the {role} is missing", row=int((codes == labels.index("")).argmax()))
