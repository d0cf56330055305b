"""Read numbers, with either decimal mark, separators of thousands and status letters."""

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
    """Numbers with this decimal mark, and perhaps a separator of thousands (or of lakhs)."""
    between = f"[ '{OTHER_MARK[mark]}]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{between}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    )


_NUMBER = {mark: _pattern(mark) for mark in ".,"}
_SCIENTIFIC = re.compile(r"-?\d[.,]\d+e[+-]?\d+")  # means the same with either mark
_STATUS = re.compile(
    r"(?<=[\d:])(?: [bcdefnprsuz]{1,3}|[epr]| ?\*+| ?[(\[][a-z][)\]])$"
)  # p for provisional


def _figure(cell: object) -> str:
    """A cell's text without a status letter."""
    plain = _STATUS.sub("", text(cell))
    return "" if plain in MISSING else plain


def _possible_marks(figure: str) -> list[str]:
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(figure)]


def is_number(cell: object) -> bool:
    return written(cell).replace(".", "", 1).isdigit() or bool(
        _possible_marks(_figure(cell))
    )


def stands_for_number(cell: object) -> bool:
    """Whether a cell says that its number is missing, nil or suppressed."""
    return bool(written(cell)) and (_figure(cell) in ("", "-") or is_suppressed(cell))


def is_suppressed(cell: object) -> bool:
    return text(cell) in entries("cells", "suppressed") or bool(
        re.fullmatch(r"(<=?|≤) ?\d\d?", text(cell))
    )


def decimal_mark(columns: Iterable[Cells], delimiter: str) -> str:
    """The decimal mark of a table. Only a number like 1.234 or 1,234 can be read both ways."""
    unsure, whole, unseparated = [], False, False
    for column in columns:
        if column.dtype.kind in "iuf":
            unseparated |= bool(column.max() >= 1000)
            continue
        own, digits = (
            [],
            set(),
        )  # its unsure figures, and the lengths of its whole numbers
        for cell in distinct(column)[1]:
            if not isinstance(cell, str):
                continue
            if (figure := cell if cell.isdigit() else _figure(cell)).isdigit():
                digits.add(len(figure))
            elif _SCIENTIFIC.fullmatch(figure):
                continue
            elif len(marks := _possible_marks(figure)) == 1:
                return marks[0]
            elif marks and ("." in figure or "," in figure):
                own.append(figure)
                unsure.append((column, cell, figure[-4]))
        if own and max(digits, default=0) > 3:  # thousands are not separated here
            return own[0][-4]
        # 722 beside 1.192, or 98 beside 1.230: as decimals, both would have been padded, or neither.
        whole |= bool(digits) and any(
            3 in digits or figure.endswith("0") for figure in own
        )
    if not unsure:
        return "."
    column, cell, mark = unsure[0]
    if whole or (mark == "," == delimiter):
        return OTHER_MARK[mark]
    if unseparated and delimiter:
        return mark
    raise InputError(
        f"{cell} is ambiguous: {mark!r} may separate thousands or decimals. "
        "Say which mark stands before decimals, with --decimal . or --decimal ,",
        row=(column == cell).idxmax(),
    )


def numbers(column: Cells, mark: str) -> tuple[Array, Array]:
    """A column's numbers, and which cells hold other text. Those and the missing ones are NaN."""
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
        if _SCIENTIFIC.fullmatch(figure := _figure(cell)):
            return float(figure.replace(",", "."))
        if _NUMBER[mark].fullmatch(figure):
            return float(re.sub(rf"[^\de+{mark}-]", "", figure).replace(",", "."))
        return None if figure else np.nan

    codes, values = each_distinct(column, number)
    return np.array(values, float)[codes], np.array(
        [value is None for value in values], bool
    )[codes]
