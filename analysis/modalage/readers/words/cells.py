"""Read ages, years, sexes and names as people write them, one cell or a column at a time."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import date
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
    squashed,
    words,
)

Cells: TypeAlias = "pd.Series[Any]"  # a column, by line number

MISSING = {"", *entries("cells", "missing")}
OPEN_AGE = float(OLDEST_AGE)  # for an open group that does not say where it starts


def written(cell: object) -> str:
    """A cell as it was typed, "" if it is empty."""
    if isinstance(cell, str):
        return cell.strip()
    return (
        ""
        if cell is None or cell is pd.NA or cell != cell
        else str(cell).removesuffix(".0")
    )


def text(cell: object) -> str:
    """A cell as plain lower-case text, "" if it is missing."""
    return _text(written(cell))


@lru_cache(maxsize=4096)
def _text(cell: str) -> str:
    return "" if (plain := fold(cell)) in MISSING else plain


def distinct(column: Cells) -> tuple[Array, list[Any]]:
    """Every row's index into the distinct cells, and those cells in order of first appearance."""
    if isinstance(column.array, pd.Categorical):
        codes, used = pd.factorize(column.array.codes)
        return codes, np.append(column.array.categories.to_numpy(object), np.nan)[
            used
        ].tolist()
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    return codes, cells.tolist()


def each_distinct(
    column: Cells, parse: Callable[[Any], Any]
) -> tuple[Array, list[Any]]:
    """Parse each distinct cell once. Return every row's index into the results, and the results."""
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
    return pd.Categorical.from_codes(
        codes, dtype=_category(tuple(names)), validate=False
    )


@lru_cache(maxsize=16)  # the files of a folder mostly have the same ages and sexes
def _category(names: tuple[str, ...]) -> Any:
    return pd.CategoricalDtype(pd.Index(names, dtype=object))


def _whole(cell: object) -> str:
    """Without the decimals of a whole number, and without a mark or remark after it."""
    return re.sub(
        r"(?<=\d)[.,](0{1,2}|0{4,})$|(?<=.)\s*(\*+|\((?!\d\d)[^()]*\)|\[\w+\])$",
        "",
        text(cell),
    )


_UNIT, _SINCE, _TO, _BELOW, _AND_OVER, _ABOVE, _OPEN = (
    any_of("ages", name)
    for name in ["unit", "since", "to", "below", "and_over", "above", "open"]
)
_RANGE = re.compile(
    rf"(?:{_SINCE} )?(\d+)(?: ?(?:-|{_TO}) ?(<|{_BELOW})? ?(\d+))?"
)  # 5, 5-9, 5 to under 10
# [5,10), or the Dutch 5 tot 10
_HALF_OPEN = re.compile(
    r"\[?(\d+)(?: ?, ?| tot )(\d+|inf) ?(?:[)\[]|(?<=\d)(?<!,\d)(?<!,\d\d))"
)
_FROM = re.compile(
    rf"(\d+) ?(?:[+-]|(?:et|ou|y|e) \+|-? ?{_AND_OVER})|(?:>=|≥|ge) ?(\d+)"
)  # 85+, >=85
_YEARS = re.compile(
    rf"(\d{{1,4}})(?: ?(?:[-/]|tot|{_TO}) ?(\d{{4}}|\d\d))?(?: ?[pr]|jj00|[kq]1)?"
)
# The day of a population count, or of a year that a program has made a date of.
_DAY = re.compile(
    r"(\d{4})-(?:01-01|0[67]-(?:01|30)|12-31)(?:[ t]00:00:00)?|(?:0?1|3[01])[./](?:0?[167]|12)[./](\d{4})"
)


@lru_cache(maxsize=4096, typed=True)
def age_group(cell: object) -> tuple[float, float]:
    """An age group's first and last age: the last is NaN if none is written, infinite if the group is open.

    "Over 95" starts at 95.5, as only the group before it can tell 95 from 96.

    Examples
    --------
    >>> [age_group(cell) for cell in ["80", "1-4", "<1", "85 ans et plus", "5 bis unter 10 Jahre"]]
    [(80.0, nan), (1.0, 4.0), (0.0, 0.0), (85.0, inf), (5.0, 9.0)]
    """
    label = re.sub(
        r"^\d{3}\+? (?=\d+ \D)|(?<=\w)[ .]*\.\.[ .]*$", "", _whole(cell)
    )  # PX-Web's code; leaders
    label = (
        label.replace("&lt;", "<")
        .replace("_", " ")
        .replace("&", "and")
        .replace("'", " ")
    )
    units = (
        rf"(?<![a-z]){_UNIT}(?![a-z])|^(?:age|years)|^[xy](?![a-z])|(?<=\d)[yv]\b|\.0+$"
    )
    label = " ".join(re.sub(units, " ", label).split())
    if found := _RANGE.fullmatch(label):
        first, last = float(found[1]), float(found[3] or "nan") - bool(found[2])
    elif found := _HALF_OPEN.fullmatch(label):
        first, last = float(found[1]), float(found[2]) - 1
    elif found := _FROM.fullmatch(label):
        first, last = float(found[1] or found[2]), np.inf
    elif found := re.fullmatch(rf"(?:>|{_ABOVE}) ?(\d+)", label):
        first, last = float(found[1]) + 0.5, np.inf
    elif found := re.fullmatch(rf"(?:<|{_BELOW}) ?(\d+)", label):
        first, last = 0.0, float(found[1]) - 1
    elif re.fullmatch(_OPEN, " ".join(words(label))):
        first, last = OPEN_AGE, np.inf
    elif isinstance(cell, date) or re.search(
        r"\b(jan|apr|may|sep|oct)\b|\d+[/-]\d+[/-]\d+", label
    ):
        raise InputError(
            f"the age {str(cell)!r} is a date: a spreadsheet has converted a group such as 1-4"
        )
    elif not text(cell):
        raise InputError("the age is missing")
    else:
        raise InputError(
            f"{str(cell)!r} is not an age in whole years, such as 80, 80-84 or 85+"
        )
    if first > OLDEST_AGE or last < first:
        raise InputError(f"{str(cell)!r} is not a possible age")
    return first, last


@lru_cache(maxsize=4096, typed=True)
def period(cell: object) -> tuple[float, float]:
    """A period's first and last year, NaN if the cell is empty.

    Examples
    --------
    >>> period("2019 (provisional)"), period("2017-19"), period("1999/00")
    ((2019.0, 2019.0), (2017.0, 2019.0), (1999.0, 2000.0))
    """
    if not (label := _whole(cell)):
        return np.nan, np.nan
    label = re.sub(
        r"^([12])[ ,.'](\d{3})(\.0+)?$", r"\1\2", label
    )  # a year formatted as any other number
    if re.fullmatch(r"\d{4}[+-]", label):
        raise InputError(
            f"the year {label} marks a population stock on 1 January, which is not exposure"
        )
    if found := _DAY.fullmatch(label):
        return (float(found[1] or found[2]),) * 2
    if not (found := _YEARS.fullmatch(label)):
        raise InputError(f"{str(cell)!r} is not a year, such as 2019 or 2015-2019")
    first, last = (
        int(found[1]),
        int(found[1][: -len(found[2])] + found[2] if found[2] else found[1]),
    )
    if (
        last < first <= last + 100 <= first + 10 and len(found[2]) == 2
    ):  # into the next century
        last += 100
    if last < first:
        raise InputError(f"the years {label} run backwards")
    return float(first), float(last)


def is_age(cell: object) -> bool:
    return reads_as(age_group, cell)


def instant(cell: object) -> tuple[float, float]:
    """The year of a population count. Where borders change, HMD has 1914- on the eve of 1914+."""
    if found := re.fullmatch(r"(\d{4})([+-])", text(cell)):
        return (float(found[1]) - 0.001 * (found[2] == "-"),) * 2
    return period(cell)


def sex(cell: object) -> str:
    """One of "female", "male" and "total", or ISO's code "1" or "2", or "" if the cell is empty."""
    label = re.sub(r"^(?:\d (?=\D)|sexe?[ _])", "", _whole(cell))
    if label in ("1", "2", ""):
        return label
    if squashed(label) not in SEX_OF:
        raise InputError(f"the sex {str(cell)!r} is not female, male or total")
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
    # A CSV for spreadsheets has an apostrophe before what would be taken for a formula.
    return re.sub(
        r"^'(?=[=+\-@])",
        "",
        " ".join(unicodedata.normalize("NFC", written(cell)).split()),
    )
