"""Read numbers, with either decimal mark, separators and status letters."""

import re
from collections.abc import Iterable
from numbers import Real

import numpy as np

from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.readers.words.cells import (
    MISSING,
    Cells,
    distinct,
    each_distinct,
    text,
    written,
)
from modalage.readers.words.vocabulary import entries

OTHER_MARK = {".": ",", ",": "."}


def _pattern(mark: str) -> re.Pattern[str]:
    """Numbers with this decimal mark, and perhaps separators of thousands or lakhs."""
    between = f"[ '{OTHER_MARK[mark]}]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{between}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    )


_NUMBER = {mark: _pattern(mark) for mark in ".,"}
_SCIENTIFIC = re.compile(r"-?\d[.,]\d+e[+-]?\d+")  # means the same with either mark
# Status letters, such as p for provisional, and the marks of footnotes. But 5 k is a
# multiple, and 5 y an age.
_STATUS = re.compile(
    r"(?<=[\d:])(?: @?(?:[a-jl-xz]|[bcdefimnprsuz]{2,4})|[epr]| ?[*※#]+"
    r"| ?[(\[](?:note )?\w\d?[)\]]| \w[)/]|\^\d| [a-z](?:,[a-z])+)$"
)


def _figure(cell: object) -> str:
    """A cell's text without a status letter."""
    plain = _STATUS.sub("", text(cell))
    return "" if plain in MISSING else plain


def _possible_marks(figure: str) -> list[str]:
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(figure)]


def is_number(cell: object) -> bool:
    is_plain = written(cell).replace(".", "", 1).isdecimal()
    return is_plain or bool(_possible_marks(_figure(cell)))


def stands_for_number(cell: object) -> bool:
    """Whether a cell says that its number is missing, nil or suppressed."""
    return bool(written(cell)) and (_figure(cell) in ("", "-") or is_suppressed(cell))


def is_suppressed(cell: object) -> bool:
    is_bound = re.fullmatch(r"(<=?|≤) ?\d\d?", text(cell))
    return bool(is_bound) or text(cell) in entries("suppressed", "cells")


def decimal_mark(columns: Iterable[Cells], delimiter: str) -> str:
    """A table's decimal mark. Only a number such as 1.234 can be read both ways."""
    unsure = []
    are_whole = False
    has_unseparated = False
    for column in columns:
        if column.dtype.kind in "iuf":
            has_unseparated |= bool(column.max() >= 1000)
            continue
        own = []  # its unsure figures
        lengths = set()  # of its whole numbers
        for cell in distinct(column)[1]:
            if not isinstance(cell, str):
                continue
            figure = cell if cell.isdecimal() else _figure(cell)
            if figure.isdecimal():
                lengths.add(len(figure))
            elif not _SCIENTIFIC.fullmatch(figure):
                marks = _possible_marks(figure)
                if len(marks) == 1:
                    return marks[0]
                if marks and re.search("[.,]", figure):
                    own.append(figure)
                    unsure.append((column, cell, figure[-4]))
        if own and max(lengths, default=0) > 3:  # thousands are not separated here
            return own[0][-4]
        # 722 beside 1.192, or 98 beside 1.230: as decimals, both would be padded.
        if lengths and any(3 in lengths or figure.endswith("0") for figure in own):
            are_whole = True
    if not unsure:
        return "."
    column, cell, mark = unsure[0]
    if are_whole or (mark == "," == delimiter):
        return OTHER_MARK[mark]
    if has_unseparated and delimiter:
        return mark
    raise InputError(
        f"{cell} is ambiguous: {mark!r} may separate thousands or decimals. "
        "Say which mark stands before decimals, with --decimal . or --decimal ,",
        row=(column == cell).idxmax(),
    )


def numbers(column: Cells, mark: str) -> tuple[Array, Array]:
    """A column's numbers, NaN where it has none, and which cells hold other text."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(float, na_value=np.nan), np.zeros(len(column), bool)

    def number(cell: object) -> float | None:
        if isinstance(cell, Real) and not isinstance(cell, bool):
            return float(cell)
        if isinstance(cell, str) and "_" not in cell and OTHER_MARK[mark] not in cell:
            try:
                return float(cell.replace(",", "."))
            except ValueError:
                pass  # not a plain number, which is the usual and the fast case
        figure = _figure(cell)
        if _SCIENTIFIC.fullmatch(figure):
            return float(figure.replace(",", "."))
        if _NUMBER[mark].fullmatch(figure):
            return float(re.sub(rf"[^\de+{mark}-]", "", figure).replace(",", "."))
        return None if figure else np.nan

    codes, values = each_distinct(column, number)
    is_text = np.array([value is None for value in values], bool)
    return np.array(values, float)[codes], is_text[codes]
