"""Sort a sheet's columns into keys, such as the age, columns of numbers, and the others."""

from dataclasses import replace
from itertools import chain

from modalage.data.errors import InputError
from modalage.data.labels import listed
from modalage.readers.options import GIVEN, KEYS, UNNAMED, ReadOptions, is_in
from modalage.readers.sheets import Sheet
from modalage.readers.sheets.headers import Column, read_header
from modalage.readers.sheets.layout import is_age_without_name
from modalage.readers.words import cells
from modalage.readers.words.vocabulary import COUNTS, MEASURES, meaning, squashed

_LABELS = ("population", "label", "")  # the roles of the likeliest labels

# The keys by role; the columns of numbers; and the others, which may tell tables apart, places first.
Columns = tuple[dict[str, Column], list[Column], list[Column]]


def find_columns(sheet: Sheet, options: ReadOptions) -> Columns:
    """A sheet's columns by their use."""
    columns = _with_given_names(read_header(sheet, options), options)
    keys = _keys(sheet, columns)
    rest = [
        column
        for column in columns
        if column.at not in {key.at for key in keys.values()}
    ]
    # Columns that do not name their measure leave it to a column of names, or to the title.
    named = [
        column
        for column in rest
        if column.role in MEASURES and UNNAMED not in options.columns.values()
    ]
    unnamed = [column for column in rest if column.role == "value"]
    unknown = [
        column
        for column in rest
        if not column.role and column.is_numeric and column.name
    ]
    values = named or unnamed or unknown
    values = [column for column in values if column.age] or values
    others = [
        one
        for one in rest
        if one.sample and one not in values and one.role not in MEASURES
    ]
    others = [one for one in others if one.role in _LABELS or not one.is_numeric]
    others.sort(
        key=lambda column: ((*_LABELS, column.role).index(column.role), column.rank)
    )
    return (
        keys,
        _told_apart(sheet, _with_periods(_with_sexes(values, keys), keys)),
        others,
    )


def _with_given_names(columns: list[Column], options: ReadOptions) -> list[Column]:
    """A role that the user gave to one column is no other's. Refuse a name that no column has."""
    given = {column.role for column in columns if column.rank == GIVEN}
    for role, name in options.columns.items():
        if role in given or name == UNNAMED or meaning(name).role == "cause":
            continue
        # Deaths and exposures may come in a file each, and a measure may be named in a cell.
        is_elsewhere = role in COUNTS and all(column.role != role for column in columns)
        if not is_elsewhere and not any(
            is_in(name, column.sample) for column in columns
        ):
            names = listed(column.name for column in columns if column.name)
            raise InputError(f"no column {name!r}. The columns are: {names}")
    return [
        replace(c, role="ignored") if c.role in given and c.rank != GIVEN else c
        for c in columns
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
        "year": any(one.period for one in columns),
    }
    # Where columns have no names, PX-Web writes a code and then the words for it.
    for column in sorted(columns, key=lambda column: 0 if column.name else -column.at):
        role = "" if column.role else _role_by_cells(column)
        if role and not across.get(role):
            keys.setdefault(role, replace(column, role=role))
    return keys


def _role_by_cells(column: Column) -> str:
    """The role of a column whose name is unknown."""
    sample = [cell for cell in column.sample[:20] if len(cell) < 30]
    if column.is_numeric and column.name:
        return ""
    sexes = {
        cells.sex(cell)
        for cell in sample
        if not cell.isdigit() and cells.reads_as(cells.sex, cell)
    }
    if {"female", "male"} <= sexes or (
        sexes - {"total"} and len(sample) == 1 and len(sample[0]) > 3
    ):
        return "sex"
    if (
        not column.name
        and sum(bool(meaning(cell).period) for cell in sample) > len(sample) / 2
    ):
        return "year"
    return "age" if len(sample) > 2 and is_age_without_name(sample, column.name) else ""


def _with_sexes(values: list[Column], keys: dict[str, Column]) -> list[Column]:
    """Keep a sex in the header only where it tells tables apart."""
    sexes = {column.sex for column in values}
    if {"h", "m"} <= {
        squashed(column.name) for column in values
    }:  # hombres and mujeres
        return [
            replace(one, sex="female") if squashed(one.name) == "m" else one
            for one in values
        ]
    if "sex" not in keys and sexes & {"female", "male"}:
        return [replace(column, sex=column.sex or "total") for column in values]
    if (
        "sex" in keys or "" in sexes
    ):  # "Total deaths" is then just a name for the deaths
        plain = [column for column in values if column.sex in ("", "total")]
        return [
            replace(column, sex="", rank=column.rank + bool(column.sex))
            for column in plain
        ] or values
    return values


def _with_periods(values: list[Column], keys: dict[str, Column]) -> list[Column]:
    """Keep a year in the header only where it tells tables apart, or dates them all."""
    periods = {(column.role, column.period) for column in values}
    if "year" in keys or "cohort" in keys:
        return [replace(column, period="") for column in values]
    if len(periods) == len(
        dict(periods)
    ):  # as in "deaths 2019-21" beside "population 2020"
        period = dict(periods).get("deaths") or max(dict(periods).values(), default="")
        return [replace(column, period=period) for column in values]
    return [column for column in values if column.period]


def _told_apart(sheet: Sheet, values: list[Column]) -> list[Column]:
    """One column for each table and measure: that with the surest name, or each under its own label."""
    groups: dict[object, list[Column]] = {}
    for column in sorted(values, key=lambda column: column.rank):
        group = groups.setdefault((column.role, column.table), [])
        if column.role == "Lx" and group and group[-1].unknown == column.unknown:
            group[-1] = replace(
                group[-1], role="lx"
            )  # LX beside LX, where the header is in capitals
        if not group or group[0].rank == column.rank or group[-1].role != column.role:
            group.append(column)
    telling = [  # the rows of the header in which columns of one group differ
        row
        for row in range(len(sheet.header))
        if any(
            len({column.unknown[row] for column in group}) > 1
            for group in groups.values()
        )
    ]
    kept: dict[object, Column] = {}
    for column in chain(*groups.values()):
        column = replace(
            column, label=" ".join(column.unknown[row] for row in telling).strip()
        )
        _refuse_twins(
            sheet, kept.setdefault((column.role, column.table), column), column
        )
    return sorted(kept.values(), key=lambda column: column.at)


def _refuse_twins(sheet: Sheet, kept: Column, other: Column) -> None:
    if kept.at != other.at:
        one, two = (
            sheet.body[column.at].astype(object).map(cells.written)
            for column in (kept, other)
        )
        if ((one != two) & (two != "")).any():
            names = " and ".join(dict.fromkeys([repr(kept.name), repr(other.name)]))
            raise InputError(
                f"two different columns are called {names}. Rename or remove one"
            )
