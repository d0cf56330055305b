"""Turn a sheet into tidy rows: the one step that every layout takes.

A number belongs to the age, sex, year, measure and labels that stand to its left, above
it, or in the text around it.
"""

import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, NotATable, note
from modalage.readers.options import GIVEN, ReadOptions
from modalage.readers.rows import Finding, Part, ages, causes, labels, measures
from modalage.readers.rows.values import Values, column_of_measures, read_values
from modalage.readers.sheets import Sheet
from modalage.readers.sheets.advice import columns_advice
from modalage.readers.sheets.body import Body
from modalage.readers.sheets.columns import find_columns
from modalage.readers.sheets.headers import Column
from modalage.readers.words import cells
from modalage.readers.words.statements import (
    Statement,
    about_of,
    ranked,
    statements_in,
    without_keywords,
)
from modalage.readers.words.vocabulary import LIFE_TABLE, MEASURES, meaning


def tidy(
    sheet: Sheet, finding: Finding, name: str, options: ReadOptions
) -> Part | None:
    """Read a sheet's cells, and write into `finding` how they were understood.

    The population is called after `name` unless a column or a statement gives one.
    Return None if `where` keeps no rows. An InputError does not name the sheet.
    """
    sheet = replace(sheet, about=about_of(finding.statements))
    columns = find_columns(sheet, options)
    keys, numbers, _ = columns
    roles = finding.roles
    roles |= dict.fromkeys(filter(None, sheet.names), "ignored")
    roles |= {key.name or f"column {key.at + 1}": role for role, key in keys.items()}
    if not numbers or not ("age" in keys or numbers[0].age):
        raise NotATable(measures.too_little(sheet, set()))
    body = Body(sheet, columns, sheet.about, options)
    names = column_of_measures(body, options)
    chosen = labels.choose_labels(body, names, options)
    roles |= {column.name: "label" for column in chosen}
    if names:
        roles[names.name] = "measure"
    body.keep(body.wanted)
    if body.cells.empty:
        return None

    finding.statements += _statements_within(body, chosen)
    finding.in_columns |= _topics_of_columns(body)
    about = about_of(finding.statements)
    values, first_rows = read_values(body, names, chosen, about, options, roles)
    kind = measures.kind_of({column.measure for column in values})
    # With person-years, the user vouches that the deaths and the people match.
    has_deaths = kind not in (LIFE_TABLE, "exposure")
    is_unvouched = has_deaths and options.exposure != "person-years"
    if is_unvouched:
        _refuse_some_deaths(finding)
    if about.age_reached and kind != "exposure":
        cause = "the ages are those reached in the year, or at a nearby birthday"
        if is_unvouched:
            raise InputError(
                f"{cause}. Export the deaths by age in completed years. Or, if both "
                "deaths and people are by age reached or nearest birthday, add "
                "--exposure person-years --age-at start"
            )
        cure = "" if kind == LIFE_TABLE else " unless you add --age-at start"
        note(f"{body.place}: {cause}, so M is about half a year too high{cure}")

    has_places = "population" in keys or any(map(labels.is_place, chosen))
    is_named = has_places or about.population or any(one.label for one in values)
    if kind in ("deaths", "exposure", "value") or about.grouping:
        # deaths.csv and exposures.csv must come to the same name.
        name = without_keywords(re.sub("(?i)[fmb]lt(per|coh)", "", name)) or "data"
    about = replace(about, population=about.population or name)
    down = labels.read_labels(body, chosen, about, options)
    down |= labels.read_years(body, about, options) | ages.read_ages(body)
    frame = pd.DataFrame(down, body.cells.index, copy=False)
    rows = _spread(frame, first_rows, values, has_places)
    if about.by_cohort or "cohort" in keys:
        # A cohort's table may give the year in which it reaches each age.
        born = min(rows["year"], rows["year"] - rows["age"], key=pd.Series.nunique)
        rows = rows.assign(cohort=born, year=np.nan, last_year=np.nan)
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
        ages.check_not_truncated(rows, is_hmd=bool(about.revised))
    is_half = kind in ("deaths", "exposure", "value") and not about.grouping
    advice = columns_advice(sheet.grid) if is_half else ""
    return Part(kind, rows, body.place, about, not is_named, _people(values), advice)


def _statements_within(body: Body, labels: list[Column]) -> list[Statement]:
    """What the header and the footnotes say, and the cells that are no numbers."""
    footnotes = list(body.footnotes)
    remarks = []
    of_labels = []
    for column in body.others:
        texts = filter(None, cells.texts(body[column]))
        lines = [f"{column.name}: {text}" for text in islice(texts, 3)]
        if len(lines) == 1 and not column.name:
            footnotes += column.sample[:1]
        elif len(lines) == 1:
            remarks += lines
        elif column in labels:
            of_labels += lines
    year = body.keys.get("year")
    if year and "last_year" not in body.keys:  # "2026 (partial)", or a count's day
        years = cells.texts(body[year])
        remarks += [one for one in years if not one.replace("-", "").isdigit()]
        remarks += [one for one in years[:1] if len(one) > 9]
    keys = [key for role, key in body.keys.items() if role != "last_year"]
    names = [
        one.name for one in keys + body.values if one.role != "value" or " " in one.name
    ]
    return [
        *statements_in(names, "header"),
        *statements_in(remarks, "cells"),
        *statements_in(of_labels, "labels"),
        *statements_in(footnotes, "footnote"),
    ]


def _topics_of_columns(body: Body) -> set[str]:
    """Those on which the table's own columns outrank any statement."""
    first = body.values[0]
    has = {
        "quantity": first.role in MEASURES,
        "sex": first.sex,
        "period": first.period or {"year", "cohort"} & set(body.keys),
    }
    return {topic for topic in has if has[topic]} | set(body.keys)


def _refuse_some_deaths(finding: Finding) -> None:
    for one in ranked(finding.statements):
        if one.topic in {"subset", "cause"} - finding.in_columns:
            raise InputError(
                f"these are some of the deaths, beside all of the people ({one.place}: "
                f"{one.value[:200]!r}). All-cause deaths are needed, unsampled, from "
                "all places and for whole years: export those, or choose them with "
                "--where. Only if the people were at risk of no other deaths, as in a "
                "sample of both, add --exposure person-years"
            )


def _people(values: Values) -> str:
    """What messages call the exposure, if it is a number of people."""
    for column in values:
        role = meaning(column.name).role
        # A name that the user gave may be any word for people.
        is_given = column.rank == GIVEN and role not in ("exposure", "Ex", "ex")
        is_people = is_given or column.role in ("people", "px")
        if column.measure == "exposure" and is_people:
            return repr(column.name) if role or is_given else "the population"
    return ""


def _spread(
    down: pd.DataFrame, first_rows: Array, values: Values, has_places: bool
) -> pd.DataFrame:
    """Put tables that stand side by side under one another, with the keys `down`."""
    numbers = {(column.measure, column.table): own for column, own in values.items()}
    tables = list(dict.fromkeys(column.table for column in values))
    names, sexes, periods, age_groups = map(list, zip(*tables, strict=True))
    which = np.arange(len(tables)).repeat(len(first_rows))
    across: dict[str, Any] = {}
    if any(names):
        across["group" if has_places else "population"] = cells.categories(which, names)
    if any(sexes):
        across["sex"] = cells.categories(which, sexes)
    if any(periods):
        spans = np.array(list(map(cells.period, periods)))
        across["year"], across["last_year"] = spans[which].T
    if any(age_groups):
        groups = list(map(cells.age_group, age_groups))
        across["age"], across["n"] = ages.starts_and_widths(groups, which)
    blank = np.full(len(first_rows), np.nan)
    for measure in dict.fromkeys(column.measure for column in values):
        pieces = [numbers.get((measure, table), blank) for table in tables]
        across["deaths" if measure == "value" else measure] = np.concatenate(pieces)
    rows = down.take(np.tile(first_rows, len(tables))).assign(**across)
    is_grid = len(set(periods)) > 1 or any(age_groups)
    return ages.without_empty_tables(rows) if is_grid else rows
