"""Sort a sheet's columns into keys, such as the age, columns of numbers, and others."""

import re
from dataclasses import replace
from itertools import chain

from modalage.data.errors import InputError
from modalage.data.labels import listed, number_groups
from modalage.readers.options import GIVEN, KEYS, UNNAMED, ReadOptions, is_in
from modalage.readers.sheets import Sheet
from modalage.readers.sheets.headers import Column, read_header
from modalage.readers.sheets.layout import is_age_without_name
from modalage.readers.words import cells
from modalage.readers.words.vocabulary import (
    COUNTS,
    MEASURES,
    meaning,
    mentions,
    sex_in,
    squashed,
)

_LABELS = ("population", "label", "")  # the roles of the likeliest labels

# The keys by role; the columns of numbers; and the others, which may tell tables apart.
Columns = tuple[dict[str, Column], list[Column], list[Column]]


def find_columns(sheet: Sheet, options: ReadOptions) -> Columns:
    """A sheet's columns by their use."""
    columns = _with_given_names(read_header(sheet, options), options)
    keys = _keys(sheet, columns)
    taken = {key.at for key in keys.values()}
    rest = [column for column in columns if column.at not in taken]
    # Columns that do not name their measure leave it to a column of names, or a title.
    named = [one for one in rest if one.role in MEASURES]
    unnamed = [one for one in rest if one.role == "value"]
    unknown = [one for one in rest if not one.role and one.is_numeric and one.name]
    if UNNAMED in options.columns.values() and (unnamed or unknown):
        named = []
    values = named or unnamed or unknown
    values = [column for column in values if column.age] or values
    others = [
        one
        for one in rest
        if one.sample and one not in values and one.role not in MEASURES
        if one.role in _LABELS or not one.is_numeric
    ]
    others.sort(key=_has_codes)
    others.sort(key=lambda one: ((*_LABELS, one.role).index(one.role), one.rank))
    if "population" in keys:
        keys["population"] = _name_beside(sheet, keys["population"], others)
        others = [one for one in others if one.at != keys["population"].at]
    values = _with_periods(_with_sexes(values, keys), keys)
    return keys, _told_apart(sheet, values), others


def _with_given_names(columns: list[Column], options: ReadOptions) -> list[Column]:
    """A role that the user gave to one column is no other's. Refuse an unknown name."""
    given = {column.role for column in columns if column.rank == GIVEN}
    for role, name in options.columns.items():
        if role in given or name == UNNAMED or meaning(name).role == "cause":
            continue
        # Deaths and exposures may have a file each, and a cell may name a measure.
        is_elsewhere = role in COUNTS and all(one.role != role for one in columns)
        if not (is_elsewhere or any(is_in(name, one.sample) for one in columns)):
            names = listed(column.name for column in columns if column.name)
            raise InputError(f"no column {name!r}. The columns are: {names}")
    return [
        replace(one, role="ignored") if one.role in given and one.rank != GIVEN else one
        for one in columns
    ]


def _keys(sheet: Sheet, columns: list[Column]) -> dict[str, Column]:
    keys: dict[str, Column] = {}
    for column in sorted(columns, key=lambda column: column.rank):
        if column.role in KEYS and column.sample:
            best = keys.setdefault(column.role, column)
            if best.rank == column.rank < 100:
                _refuse_twins(sheet, best, column)
    if "year" in keys:
        keys.pop("cohort", None)
    across = {
        "age": any(one.age for one in columns),
        "year": "cohort" in keys or any(one.period for one in columns),
    }
    # Where columns have no names, PX-Web writes a code and then the words for it.
    for column in sorted(columns, key=lambda column: 0 if column.name else -column.at):
        role = "" if column.role else _role_by_cells(column)
        if role and not across.get(role):
            keys.setdefault(role, replace(column, role=role))
    return keys


def _role_by_cells(column: Column) -> str:
    """The role of a column whose name is unknown."""
    name = column.name
    sample = [cell for cell in column.sample[:20] if len(cell) < 30]
    is_edge = mentions("first", name) or mentions("last", name)
    said = [meaning(cell[:4] if is_edge else cell) for cell in sample]  # 2017-01-01
    years = [one for one in said if one.period and one.role not in MEASURES]
    if len(years) > len(sample) / 2:
        if mentions("last", name):
            return "last_year"
        if not (name and column.is_numeric) or mentions("first", name):
            return "year"
    if column.is_numeric and name:
        return ""
    worded = [cell for cell in sample if not cell.isdigit()]
    sexes = {cells.sex(cell) for cell in worded if cells.reads_as(cells.sex, cell)}
    is_one_sex = sexes - {"total"} and len(sample) == 1 and len(sample[0]) > 3
    if is_one_sex or {"female", "male"} <= sexes:
        return "sex"
    return "age" if len(sample) > 2 and is_age_without_name(sample, name) else ""


def _has_codes(column: Column) -> bool:
    pattern = r"[A-Z_]{2,7}|\w{0,5}[\d.-]+[A-Z]?"
    return all(re.fullmatch(pattern, cell) for cell in column.sample)


def _name_beside(sheet: Sheet, place: Column, others: list[Column]) -> Column:
    """The column with the names of places, if the key holds only their codes."""

    def count(*columns: Column) -> int:
        own = (sheet.body[column.at][:100_000] for column in columns)
        return int(number_groups(own, min(len(sheet.body), 100_000)).max())

    if place.rank <= 0 or not _has_codes(place):  # as given, or called "population"
        return place
    for other in others:
        is_next = abs(other.at - place.at) == 1 and len(other.sample) > 1
        may_name = other.role == "population" or (is_next and not other.role)
        is_one_to_one = count(place) == count(other) == count(place, other)
        if may_name and is_one_to_one and not _has_codes(other):
            return replace(other, role="population")
    return place


def _with_sexes(values: list[Column], keys: dict[str, Column]) -> list[Column]:
    """Keep a sex in the header only where it tells tables apart."""
    within = list(map(_with_sex_within, values))
    if {"female", "male"} <= {one.sex for one in within}:
        values = within
    sexes = {column.sex for column in values}
    if "sex" not in keys and sexes & {"female", "male"}:
        return [replace(column, sex=column.sex or "total") for column in values]
    if "sex" not in keys and "" not in sexes:
        return values
    # "Total deaths" is then just a name for the deaths.
    plain = [
        replace(column, sex="", rank=column.rank + bool(column.sex))
        for column in values
        if column.sex in ("", "total")
    ]
    return plain or values


def _with_sex_within(column: Column) -> Column:
    """A column whose unknown name holds a sex, as "north.female" and "JP8587F" do."""
    parts = re.split(r"[\W_]+|(?<=[a-z\d])(?=[A-Z])", column.name)
    sexes = [part for part in parts if part in ("F", "M") or sex_in(part + " x")]
    if column.role or len(sexes) != 1:
        return column
    rest = " ".join(part for part in parts if part != sexes[0])
    unknown = tuple(rest if cell else "" for cell in column.unknown)
    return replace(column, sex=cells.sex(squashed(sexes[0])), unknown=unknown)


def _with_periods(values: list[Column], keys: dict[str, Column]) -> list[Column]:
    """Keep a year in the header only where it tells tables apart, or dates them all."""
    if "year" in keys or "cohort" in keys:
        return [replace(column, period="") for column in values]
    period_of = {column.role: column.period for column in values}
    if any(column.period != period_of[column.role] for column in values):
        return [column for column in values if column.period]
    # As in "deaths 2019-21" beside "population 2020".
    period = period_of.get("deaths") or max(period_of.values(), default="")
    return [replace(column, period=period) for column in values]


def _told_apart(sheet: Sheet, values: list[Column]) -> list[Column]:
    """For each table and measure the surest column, or each under its own label."""
    groups: dict[object, list[Column]] = {}
    for column in sorted(values, key=lambda column: column.rank):
        group = groups.setdefault((column.role, column.table), [])
        if column.role == "Lx" and group and group[-1].unknown == column.unknown:
            group[-1] = replace(group[-1], role="lx")  # LX beside LX, in capitals
        if not group or group[0].rank == column.rank or group[-1].role != column.role:
            group.append(column)
    telling = [  # the rows of the header in which columns of one group differ
        row
        for row in range(len(sheet.header))
        if any(len({one.unknown[row] for one in own}) > 1 for own in groups.values())
    ]
    kept: dict[object, Column] = {}
    for column in chain(*groups.values()):
        label = " ".join(column.unknown[row] for row in telling).strip()
        column = replace(column, label=label)
        first = kept.setdefault((column.role, column.table), column)
        _refuse_twins(sheet, first, column)
    return sorted(kept.values(), key=lambda column: column.at)


def _refuse_twins(sheet: Sheet, kept: Column, other: Column) -> None:
    if kept.at == other.at:
        return
    one = cells.parsed(sheet.body[kept.at], cells.written)
    two = cells.parsed(sheet.body[other.at], cells.written)
    if ((one != two) & (two != "")).any():
        names = " and ".join(dict.fromkeys([repr(kept.name), repr(other.name)]))
        raise InputError(
            f"two different columns are called {names}. Rename or remove one"
        )
