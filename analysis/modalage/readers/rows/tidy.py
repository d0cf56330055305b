"""Turn a sheet into tidy rows: the one step that every layout takes.

A number belongs to the age, sex, year, measure and labels that stand to its left, above it, or in the title.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import NotATable
from modalage.readers.options import ReadOptions
from modalage.readers.rows import Part, ages, causes, measures
from modalage.readers.rows.labels import (
    choose_labels,
    is_place,
    read_labels,
    read_years,
)
from modalage.readers.rows.values import Values, column_of_measures, read_values
from modalage.readers.sheets import Sheet
from modalage.readers.sheets.body import Body
from modalage.readers.sheets.columns import find_columns
from modalage.readers.words import cells
from modalage.readers.words.titles import About, without_keywords
from modalage.readers.words.vocabulary import meaning, stock_in


def tidy(
    sheet: Sheet, about: About, name: str, options: ReadOptions, roles: dict[str, str]
) -> Part | None:
    """Read a sheet's cells, and write into `roles` what each column was taken for.

    The population is called after `name` unless a column or the title gives one. Return None if `where`
    keeps no rows. An InputError does not name the sheet.
    """
    keys, numbers, _ = columns = find_columns(sheet, options)
    roles |= dict.fromkeys(filter(None, sheet.names), "ignored")
    roles |= {
        column.name or f"column {column.at + 1}": role for role, column in keys.items()
    }
    if not numbers or not ("age" in keys or numbers[0].age):
        raise NotATable(measures.too_little(sheet, set()))
    body = Body(sheet, columns, about, options)
    names = column_of_measures(body, options)
    labels = choose_labels(body, names, options)
    roles |= {column.name: "label" for column in labels} | (
        {names.name: "measure"} if names else {}
    )
    body.keep(body.wanted)
    if body.cells.empty:
        return None

    values, first_rows = read_values(body, names, labels, about, options, roles)
    kind = measures.kind_of({column.measure for column in values})
    has_places = "population" in keys or any(map(is_place, labels))
    is_guessed = not (
        has_places or about.population or any(column.label for column in values)
    )
    if is_guessed and (kind in ("deaths", "exposure", "value") or about.grouping):
        # deaths.csv and exposures.csv must come to the same name.
        name = without_keywords(re.sub("(?i)[fmb]lt(per|coh)", "", name)) or "data"
    about = replace(about, population=about.population or name)
    down = (
        read_labels(body, labels, about, options)
        | read_years(body, about, options)
        | ages.read_ages(body)
    )
    rows = _spread(
        pd.DataFrame(down, body.cells.index, copy=False), first_rows, values, has_places
    )
    if about.by_cohort or "cohort" in keys:
        rows = rows.assign(cohort=rows["year"], year=np.nan, last_year=np.nan)
    for label, wanted in options.where.items():
        if label in rows and label != "cause":
            rows = rows[cells.among(rows[label], wanted, label)]
    if rows.empty:
        return None

    rows = ages.without_subtotals(ages.with_open_groups(rows))
    if "cause" in rows:
        rows = causes.with_total(rows, keys["cause"].name, options, sheet.omits_rows)
    elif sheet.omits_rows:
        rows = ages.with_every_age(rows)
    elif "cohort" not in rows:
        ages.check_not_truncated(rows, is_hmd=bool(about.date))

    people = next(
        (
            c.name
            for c in values
            if c.measure == "exposure" and c.role in ("people", "px")
        ),
        "",
    )
    date = body.keys["year"].sample[0] if "year" in body.keys else ""
    about = replace(about, stock=stock_in(f"{people} {date}") or about.stock)
    if people:
        people = repr(people) if meaning(people).role else "the population"
    return Part(kind, rows, body.place, about, is_guessed, people, ", ".join(roles))


def _spread(
    down: pd.DataFrame, first_rows: Array, values: Values, has_places: bool
) -> pd.DataFrame:
    """Put the tables that stand side by side under one another, each with the keys that run `down`."""
    numbers = {(column.measure, column.table): own for column, own in values.items()}
    tables = list(dict.fromkeys(column.table for column in values))
    labels, sexes, periods, age_groups = map(list, zip(*tables, strict=True))
    which = np.arange(len(tables)).repeat(len(first_rows))
    across: dict[str, Any] = {}
    if any(labels):
        across["group" if has_places else "population"] = cells.categories(
            which, labels
        )
    if any(sexes):
        across["sex"] = cells.categories(which, sexes)
    if any(periods):
        across["year"], across["last_year"] = np.array(
            list(map(cells.period, periods))
        )[which].T
    if any(age_groups):
        across["age"], across["n"] = ages.starts_and_widths(
            list(map(cells.age_group, age_groups)), which
        )
    blank = np.full(len(first_rows), np.nan)
    for measure in dict.fromkeys(column.measure for column in values):
        pieces = [numbers.get((measure, table), blank) for table in tables]
        across["deaths" if measure == "value" else measure] = np.concatenate(pieces)
    rows = down.take(np.tile(first_rows, len(tables))).assign(**across)
    return (
        ages.without_empty_tables(rows)
        if len(set(periods)) > 1 or any(age_groups)
        else rows
    )
