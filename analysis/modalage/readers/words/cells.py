"""Read ages, years, sexes and names as people write them, by cell or by column."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.data.labelled_tables import OLDEST_AGE
from modalage.readers.words.vocabulary import (
    SEX_OF,
    any_of,
    entries,
    fold,
    is_a,
    squashed,
    with_spans,
)

Cells: TypeAlias = "pd.Series[Any]"  # a column, by line number

MISSING = {"", *entries("missing", "cells")}
OPEN_AGE = float(OLDEST_AGE)  # for an open group that does not say where it starts


def written(cell: object) -> str:
    """A cell as it was typed, "" if it is empty."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or cell is pd.NA or cell != cell:
        return ""
    return str(cell).removesuffix(".0")


def text(cell: object) -> str:
    """A cell as plain lower-case text, "" if it is missing."""
    plain = fold(written(cell))
    return "" if plain in MISSING else plain


def distinct(column: Cells) -> tuple[Array, list[Any]]:
    """Every row's index into the distinct cells, and those in order of appearance."""
    if isinstance(column.array, pd.Categorical):
        codes, used = pd.factorize(column.array.codes)
        cells = np.append(column.array.categories.to_numpy(object), np.nan)
        return codes, cells[used].tolist()
    codes, found = pd.factorize(column, use_na_sentinel=False)
    return codes, found.tolist()


def texts(column: Cells) -> list[str]:
    """The distinct cells, as they were typed."""
    return list(map(written, distinct(column)[1]))


def each_distinct(
    column: Cells, parse: Callable[[Any], Any]
) -> tuple[Array, list[Any]]:
    """Parse each distinct cell once: each row's index into the results, and those."""
    codes, cells = distinct(column)
    results = []
    for code, cell in enumerate(cells):
        try:
            results.append(parse(cell))
        except InputError as error:
            refuse(column, codes == code, str(error))
    return codes, results


def refuse(rows: "Cells | pd.DataFrame", faulty: Array, cause: str) -> None:
    """Raise for the first faulty row, if there is one."""
    if faulty.any():
        raise InputError(cause, row=rows.index[int(faulty.argmax())]) from None


def parsed(column: Cells, parse: Callable[[Any], Any]) -> Array:
    """What `parse` makes of every cell."""
    codes, results = each_distinct(column, parse)
    return np.array(results)[codes]


def where(column: Cells, test: Callable[[Any], Any]) -> Array:
    """Which cells pass a test."""
    return parsed(column, lambda cell: bool(test(cell))).astype(bool)


def reads_as(parse: Callable[[Any], Any], cell: object) -> bool:
    """Whether a cell holds something that `parse` accepts."""
    with suppress(InputError):
        return bool(text(cell)) and parse(cell) is not None
    return False


def categories(codes: Array, labels: list[str] | Array) -> "pd.Categorical[str]":
    """Labels for every row, from the results of `each_distinct`."""
    merged, names = pd.factorize(np.array(labels, object))
    codes = merged.astype(np.min_scalar_type(-len(names) - 1))[codes]
    kind: Any = pd.CategoricalDtype(pd.Index(names, dtype=object))
    return pd.Categorical.from_codes(codes, dtype=kind, validate=False)


def mapped(column: Cells, parse: Callable[[Any], str]) -> "pd.Categorical[str]":
    """The label that `parse` gives every cell."""
    return categories(*each_distinct(column, parse))


def recoded(column: Cells, code: str, word: str) -> "pd.Categorical[str]":
    """A column with a word in place of a code."""
    return mapped(column, lambda cell: word if written(cell) == code else written(cell))


def _whole(cell: object) -> str:
    """Without the decimals of a whole number, and without a mark or remark after it."""
    remark = r"(?<=.)\s*(\*+|\((?!\d\d)[^()]*\)|\[[\w ]+\]|#|\^\d)$"
    return re.sub(rf"(?<=\d)[.,](0{{1,2}}|0{{4,}})$|{remark}", "", text(cell))


_TO = any_of("to", "ages")
_BELOW = any_of("below", "ages")
_AGE_UNIT = re.compile(
    rf"(?<![^\W\d]){any_of('unit', 'ages')}(?![^\W\d])"
    r"|^(?:age|years)|^[xy](?![a-z])|(?<=\d)[yv]\b|\.0+$|[_']"
)
# 5, 5-9, 5 to under 10
_RANGE = re.compile(
    rf"(?:{any_of('since', 'ages')} )?(\d+)(?: ?(?:-|{_TO}) ?(<|{_BELOW})? ?(\d+))?"
)
# [5,10), or the Dutch 5 tot 10
_HALF_OPEN = re.compile(
    r"\[?(\d+)(?: ?, ?| tot )(\d+|inf) ?(?:[)\[]|(?<=\d)(?<!,\d)(?<!,\d\d))"
)
# 85+, 85 and over, >=85
_FROM = re.compile(
    rf"(\d+) ?(?:[+-]|(?:et|ou|y|e) \+|-? ?{any_of('and_over', 'ages')})"
    r"|(?:>=|≥|ge) ?(\d+)"
)
_ABOVE = re.compile(rf"(?:>|{any_of('above', 'ages')}) ?(\d+)")
_UNDER = re.compile(rf"(?:<|{_BELOW}) ?(\d+)|(\d+) {_BELOW}")
_YEARS = re.compile(r"(\d{1,4})(?: ?[-/] ?(\d{4}|\d\d))?(?: ?[pr]|jj00|[kq]1)?")
# The day of a population count, or of a year that a program has made a date of.
_DAY = re.compile(
    r"(\d{4})-(?:01-01|0[67]-(?:01|30)|12-31)(?:[ t]00:00:00)?"
    r"|(?:0?1|3[01])[./](?:0?[167]|12)[./](\d{4})"
)
DATE = re.compile(
    rf"\b({any_of('january')}|{any_of('other_months')})\b|\d+[/.-]\d+[/.-]\d+|[月월]"
    r"|^[34]\d{4}$|^\d\d?/\d\d?$"  # a day's number in Excel; day and month
)


@lru_cache(maxsize=4096, typed=True)
def age_group(cell: object) -> tuple[float, float]:
    """A group's first and last age: NaN if only one is written, infinite if it is open.

    "Over 95" starts at 95.5, as only the group before it can tell 95 from 96.

    Examples
    --------
    >>> [age_group(cell) for cell in ["80", "<1", "85 ans et plus", "5 bis unter 10"]]
    [(80.0, nan), (0.0, 0.0), (85.0, inf), (5.0, 9.0)]
    """
    code = r"^\d{3}\+? (?=\d+ \D)|^\d\d?[.:)] (?=[\d<])"  # PX-Web's, or one for sorting
    label = re.sub(rf"{code}|(?<=\w)[ .]*\.\.[ .]*$", "", _whole(cell))
    label = label.replace("&lt;", "<").replace("&", "and").replace("_", " ")
    label = " ".join(_AGE_UNIT.sub(" ", label).split())
    if found := _RANGE.fullmatch(label):
        group = float(found[1]), float(found[3] or "nan") - bool(found[2])
    elif found := _HALF_OPEN.fullmatch(label):
        group = float(found[1]), float(found[2]) - 1
    elif found := _FROM.fullmatch(label):
        group = float(found[1] or found[2]), np.inf
    elif found := _ABOVE.fullmatch(label):
        group = float(found[1]) + 0.5, np.inf
    elif found := _UNDER.fullmatch(label):
        group = 0.0, float(found[1] or found[2]) - 1
    elif is_a("infant", label):
        group = 0.0, 0.0
    elif is_a("open", label):
        group = OPEN_AGE, np.inf
    elif DATE.search(text(cell)):
        raise InputError(
            f"the age {str(cell)!r} is a date: a spreadsheet has converted a group "
            "such as 1-4"
        )
    elif not text(cell):
        raise InputError("the age is missing")
    else:
        raise InputError(
            f"{str(cell)!r} is not an age in whole years, such as 80, 80-84 or 85+"
        )
    if group[0] > OLDEST_AGE or group[1] < group[0]:
        raise InputError(f"{str(cell)!r} is not a possible age")
    return group


@lru_cache(maxsize=4096, typed=True)
def period(cell: object) -> tuple[float, float]:
    """A period's first and last year, NaN if the cell is empty.

    Examples
    --------
    >>> period("2019 (provisional)"), period("2017-19"), period("1999/00")
    ((2019.0, 2019.0), (2017.0, 2019.0), (1999.0, 2000.0))
    """
    label = with_spans(_whole(cell))
    if not label:
        return np.nan, np.nan
    # A year may be formatted as any other number.
    label = re.sub(r"^([12])[ ,.'](\d{3})(\.0+)?$", r"\1\2", label)
    if re.fullmatch(r"\d{4}[+-]", label):
        raise InputError(
            f"the year {label} marks a population stock on 1 January, not exposure"
        )
    day = _DAY.fullmatch(label)
    found = _YEARS.fullmatch(day[1] or day[2] if day else label)
    if not found:
        raise InputError(f"{str(cell)!r} is not a year, such as 2019 or 2015-2019")
    start = found[1]
    end = found[2] or start
    first = int(start)
    last = int(start[: -len(end)] + end)
    if len(end) == 2 and first <= last + 100 <= first + 10:  # into the next century
        last += 100
    if last < first:
        raise InputError(f"the years {label} run backwards")
    return float(first), float(last)


@lru_cache(maxsize=4096, typed=True)
def is_age(cell: object) -> bool:
    return reads_as(age_group, cell)


def instant(cell: object) -> tuple[float, float]:
    """The year of a count. Where borders change, HMD has 1914- on the eve of 1914+."""
    if not re.fullmatch(r"\d{4}[+-]", text(cell)):
        return period(cell)
    year = float(text(cell)[:4]) - 0.001 * text(cell).endswith("-")
    return year, year


def sex(cell: object) -> str:
    """One of "female", "male" and "total", or ISO's code "1" or "2", or else empty."""
    label = re.sub(r"^(?:\d (?=\D)|sexe?[ _])", "", _whole(cell))
    if label.lstrip("0") in ("1", "2") or not label:
        return label.lstrip("0")
    if squashed(label) not in SEX_OF:
        raise InputError(
            f"the sex {str(cell)!r} is not female, male or total. Write the words, or "
            "a line above the table that says what each means, as in '1 = female'"
        )
    return SEX_OF[squashed(label)]


def among(column: Cells, values: list[str], role: str = "") -> Array:
    """Which cells are one of the values that a user wrote, apart from spelling."""
    parsers: dict[str, Callable[[Any], Any]] = {"sex": sex, "year": period}

    def plain(cell: object) -> object:
        parse = parsers.get(role)
        return parse(cell) if parse and reads_as(parse, cell) else name(cell).casefold()

    wanted = set(map(plain, values))
    return where(column, lambda cell: plain(cell) in wanted)


def name(cell: object) -> str:
    """A label's text, "" if there is none. NA is Namibia."""
    plain = " ".join(unicodedata.normalize("NFC", written(cell)).split())
    # A CSV for spreadsheets has an apostrophe before what would pass for a formula.
    return re.sub(r"^'(?=[=+\-@])", "", plain)
