"""Turn a sheet into tidy rows: the one step that every layout takes.

A number belongs to the age, sex, year, measure and labels that stand to its left, above it, or in the title.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError, NotATable, note
from modalage.data.tidy_rows import number_groups
from modalage.readers import ages, causes, cells, measures
from modalage.readers.body import Body
from modalage.readers.columns import find_columns
from modalage.readers.headers import Column
from modalage.readers.labelling import choose_labels, read_labels
from modalage.readers.layout import Sheet
from modalage.readers.options import UNNAMED, Options
from modalage.readers.parts import Part
from modalage.readers.titles import About
from modalage.readers.vocabulary import MEASURES, is_a, meaning, stock_in


def tidy(
    sheet: Sheet, about: About, fallback_name: str, options: Options, roles: dict[str, str]
) -> Part | None:
    """Read a sheet's cells, and write into `roles` what each column was taken for.

    The population is `fallback_name` unless a column or the title gives one. Return None if `where` keeps no
    rows.
    """
    place = sheet.grid.place
    try:
        columns = find_columns(sheet, options)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    roles |= dict.fromkeys(filter(None, sheet.names), "ignored")
    roles |= {column.name or f"column {column.at + 1}": role for role, column in columns.keys.items()}
    if not columns.values or not ("age" in columns.keys or columns.values[0].age):
        raise NotATable(measures.too_little(sheet, set()))
    body = Body(sheet, columns, about, options)
    names = _column_of_measures(body, options)
    labels = choose_labels(body, names, options)
    roles |= {column.name: "label" for column in labels} | ({names.name: "measure"} if names else {})
    body.keep(body.wanted)
    if body.cells.empty:
        return None

    values, first_rows = _values(body, names, labels, about, options, roles)
    has_places = any(column.role == "population" for column in columns.keys.values()) or any(
        column.role == "population" or not column.name for column in labels
    )
    is_guessed = not (has_places or about.population or any(column.label for column, _ in values))
    about = replace(about, population=about.population or fallback_name)
    try:
        keys = read_labels(body, labels, about, options) | _time(body, about, options) | _ages(body)
    except InputError as error:
        raise body.fault(error.row, str(error)) from None
    rows = _spread(keys, first_rows, values, has_places)
    if about.by_cohort or "cohort" in columns.keys:
        rows = rows.assign(cohort=rows["year"], year=np.nan, last_year=np.nan)
    for name, wanted in options.where.items():
        if name in rows and name != "cause":
            rows = rows[cells.among(rows[name], wanted, name)]
    if rows.empty:
        return None

    lines, where = (
        body.cells.index,
        replace(
            sheet, body=pd.DataFrame(), grid=replace(sheet.grid, rows_from=lambda _: (pd.DataFrame(), ""))
        ),
    )
    people = next((c.name for c, _ in values if c.measure == "exposure" and c.role in ("people", "px")), "")

    dates = " ".join([people, *(c.sample[0] for role, c in body.columns.keys.items() if role == "year")])
    about = replace(about, stock=stock_in(dates) or about.stock)
    people = people and (repr(people) if meaning(people).role else "the population")
    part = Part(
        "",
        rows,
        place,
        lambda row: where.at(lines[row]),
        about,
        is_guessed,
        people,
        ", ".join(roles),
    )
    with part.blamed():
        rows = ages.without_subtotals(rows)
        if "cause" in rows:
            own = columns.keys["cause"].name
            wanted = [one for name, some in options.where.items() if name in (own, "cause") for one in some]
            rows = causes.with_total(rows, options.all_causes, wanted, sheet.omits_rows)
        elif sheet.omits_rows:
            rows = ages.with_every_age(rows)
        elif "cohort" not in rows:
            ages.check_not_truncated(rows, is_hmd=bool(about.date))
    return replace(part, rows=rows, kind=measures.kind_of({column.measure for column, _ in values}))


def _column_of_measures(body: Body, options: Options) -> Column | None:
    """The column that names the measure of each row, where the header names none."""
    if body.columns.values[0].role in MEASURES:
        return None

    def known(column: Column) -> int:
        names = [cell for cell in column.sample[:30] if not is_a("unit", cell) and len(cell) > 1]
        return len({options.meaning(cell).role for cell in names} & set(MEASURES))

    best = max((column for column in body.columns.others if not column.is_numeric), key=known, default=None)
    return best if best and known(best) else None


def _values(
    body: Body,
    names: Column | None,
    labels: list[Column],
    about: About,
    options: Options,
    roles: dict[str, str],
) -> tuple[list[tuple[Column, Array]], Array]:
    """The columns of numbers that are read, each under its measure, and the rows that they stand for."""
    found = [(column, np.ones(0, bool)) for column in body.columns.values]
    if names:
        codes, texts = cells.each_distinct(body.cells[names.at], cells.written)
        said = [options.meaning(text) for text in texts]
        ranks = {
            one.role: one.rank for one in sorted(said, key=lambda one: -one.rank) if one.role in MEASURES
        }
        roles |= dict.fromkeys(texts, "ignored")
        found = [
            (
                replace(column, role=one.role, rank=one.rank, scale=one.scale * column.scale, name=text),
                codes == code,
            )
            for column in body.columns.values
            for code, (text, one) in enumerate(zip(texts, said, strict=True))
            if ranks.get(one.role) == one.rank
        ]
    elif body.columns.values[0].role not in MEASURES:
        given = next((role for role, name in options.columns.items() if name == UNNAMED), "")
        found = [(replace(column, role=given or about.quantity or "value"), rows) for column, rows in found]

    sample: dict[str, Array] = {}
    for column, rows in found:
        numbers = body.numbers(column)[rows] if names else body.numbers(column)
        if column.role not in sample and not np.isnan(numbers).all():
            sample[column.role] = numbers
    meant = measures.settle(sample, [column for column, _ in found], body, options)

    slot, first_rows = _slots(body, labels) if names else (None, np.arange(len(body.cells)))
    values, suppressed = [], 0
    for column, rows in found:
        if measure := meant.get(column.role):
            numbers, hidden = body.checked(column, measure, rows if names else None)
            suppressed += hidden
            numbers = numbers * measures.scale(column, measure, numbers, about, options)
            if slot is not None:
                if (twice := pd.Series(slot[rows]).duplicated().to_numpy()).any():
                    raise body.fault(
                        np.flatnonzero(rows)[twice.argmax()], f"duplicate row of {column.name!r}"
                    )
                numbers = pd.Series(numbers[rows], slot[rows]).reindex(range(slot.max() + 1)).to_numpy()
            values.append((replace(column, measure=measure), numbers))
            roles[column.name] = ", ".join(filter(None, [measure, *([] if names else column.table)]))
    if suppressed:
        note(
            f"{body.sheet.grid.place}: took {suppressed} suppressed cell(s) as missing. "
            "Suppression hides small counts, so the rates that remain at those ages are too high"
        )
    return values, first_rows


def _slots(body: Body, labels: list[Column]) -> tuple[Array, Array]:
    """Where each measure has rows of its own: the tidy row of each, and the first row of each tidy one."""
    keys = [column for role, column in body.columns.keys.items() if role not in ("n", "open")]
    slot = number_groups((body.cells[column.at] for column in [*keys, *labels]), len(body.cells))
    return slot, np.flatnonzero(np.diff(np.maximum.accumulate(slot), prepend=-1))


def _time(body: Body, about: About, options: Options) -> dict[str, Array]:
    keys = body.columns.keys
    column = keys.get("year") or keys.get("cohort")
    if not column:
        first, last = cells.period(about.period)
        return {"year": np.full(len(body.cells), first), "last_year": np.full(len(body.cells), last)}
    is_stock = about.stock or options.exposure in ("january", "december")
    codes, periods = cells.each_distinct(body.cells[column.at], cells.instant if is_stock else cells.period)
    year, last_year = np.array(periods)[codes].T
    if "last_year" in keys:
        codes, periods = cells.each_distinct(body.cells[keys["last_year"].at], cells.period)
        last_year = np.where(np.isnan(given := np.array(periods)[codes, 1]), last_year, given)
    if (undated := np.isnan(year)).any():
        places = number_groups([body.cells[keys["population"].at]] if "population" in keys else [], len(year))
        if (undated := undated & np.isin(places, places[~undated])).any():
            raise InputError("the year is missing", row=int(undated.argmax()))
    return {"year": year, "last_year": last_year}


def _ages(body: Body) -> dict[str, Array]:
    keys = body.columns.keys
    if "age" not in keys:
        return {}
    codes, groups = cells.each_distinct(body.cells[keys["age"].at], cells.age_group)
    age, n = (values[codes] for values in ages.starts_and_widths(groups))
    if "n" in keys:
        stated = cells.numbers(body.cells[keys["n"].at], body.mark)[0]
        n = np.where(np.isnan(n), np.where(stated == -1, np.inf, stated), n)  # -1 is the UN's open group
    if "open" in keys:
        n = np.where(
            cells.where(body.cells[keys["open"].at], lambda cell: cells.text(cell) in ("true", "t", "1")),
            np.inf,
            n,
        )
    return {"age": age, "n": np.where((n > 10) & (age + n >= 105) & (age > 0), np.inf, n)}  # as in 85-120


def _spread(
    keys: dict[str, Any], rows: Array, values: list[tuple[Column, Array]], has_places: bool
) -> pd.DataFrame:
    """Put the tables that stand side by side under one another, each with the keys of these rows."""
    numbers = {(column.measure, column.table): numbers for column, numbers in values}
    tables = list(dict.fromkeys(table for _, table in numbers))
    labels, sexes, periods, age_labels = (list(across) for across in zip(*tables, strict=True))
    which = np.arange(len(tables)).repeat(len(rows))
    down = np.tile(rows, len(tables))
    across = (
        keys
        if len(down) == len(keys["year"]) == len(rows)
        else {name: key.take(down) for name, key in keys.items()}
    )
    if any(labels):
        across["group" if has_places else "population"] = cells.categories(which, labels)
    if any(sexes):
        across["sex"] = cells.categories(which, sexes)
    if any(periods):
        across["year"], across["last_year"] = np.array(list(map(cells.period, periods)))[which].T
    if any(age_labels):
        groups = ages.starts_and_widths(list(map(cells.age_group, age_labels)))
        across["age"], across["n"] = (values[which] for values in groups)
    blank = np.full(len(rows), np.nan)
    for measure in dict.fromkeys(measure for measure, _ in numbers):
        across[measure if measure != "value" else "deaths"] = np.concatenate(
            [numbers.get((measure, table), blank) for table in tables]
        )
    frame = pd.DataFrame(across, down, copy=False)
    return ages.without_empty_tables(frame) if len(set(periods)) > 1 or any(age_labels) else frame
