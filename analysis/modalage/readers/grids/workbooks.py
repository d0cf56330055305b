"""Make a grid of each sheet of a workbook."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import PurePath
from typing import Any

import pandas as pd

from modalage.data.errors import InputError
from modalage.readers.grids import Grid, Rows
from modalage.readers.sources import MAX_CELLS, MAX_FILE, check_expansion
from modalage.readers.words.cells import written

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip, and the old .xls
FAR = 200  # a longer run of empty rows or columns is cut down to this
_RAISED = re.compile(rb'<r><rPr>(?:<[^/][^<]*)*?<vertAlign val="superscript".*?</r>')
# The length of a long run of empty cells, or of empty rows, in an .ods.
_EMPTY_RUN = re.compile(
    rb'(?<=-repeated=")(?:[2-9]|\d\d+)\d\d'
    rb'(?="[^<>]*(?:/>|>(?:<table:table-cell[^<>]*/>)+</table:table-row>))'
)


def grids_of_workbook(content: bytes, path: PurePath) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook

    is_xlsx = False
    stream = io.BytesIO(content)
    try:
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(stream)
            check_expansion(archive, path, MAX_FILE)
            is_xlsx = "xl/workbook.xml" in archive.namelist()
            stream = _prepared(archive, path)
        book = CalamineWorkbook.from_filelike(stream)
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except InputError:
        raise
    except Exception as error:  # the zip, its packers and calamine each have their own
        raise InputError(
            f"{path}: a truncated, damaged or locked workbook ({error})"
        ) from None
    for name, rows in sheets.items():
        as_text = partial(_as_text, rows)
        yield Grid(path, as_text, partial(_rows_from, rows), name, not is_xlsx)


def _as_text(rows: list[list[Any]]) -> Iterator[list[str]]:
    for row in rows:
        yield [" ".join(written(cell).split()) for cell in row]


def _rows_from(rows: list[list[Any]], first: int) -> Rows:
    lines = range(first + 1, len(rows) + 1)
    return pd.DataFrame(rows[first:], lines, range(len(rows[0])), object), ""


def _prepared(archive: zipfile.ZipFile, path: PurePath) -> io.BytesIO:
    """A workbook without what calamine misreads.

    It drops an error such as #REF!, joins a raised footnote mark to its number, and
    fills the sheet with empty cells as far as a stray one.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as prepared:
        for name in set(archive.namelist()):
            xml = _RAISED.sub(b"", archive.read(name))
            if name == "content.xml":
                xml = _EMPTY_RUN.sub(b"%d" % FAR, xml)
            elif name.startswith("xl/worksheets/") and name.endswith(".xml"):
                xml = _drawn_together(xml.replace(b' t="e"', b' t="str"'), path)
            prepared.writestr(name, xml)
    copy.seek(0)
    return copy


def _drawn_together(xml: bytes, path: PurePath) -> bytes:
    """A sheet whose stray cells have been moved to near its table."""
    letters = set(re.findall(rb'<c r="([A-Z]+)', xml))
    columns = _closer(map(_column_number, letters))
    rows = _closer(map(int, re.findall(rb'<row r="(\d+)', xml)))
    if max(columns.values()) * max(rows.values()) > MAX_CELLS:
        raise InputError(f"{path}: a sheet past the limit of {MAX_CELLS:,} cells")
    if max(columns) in columns.values() and max(rows) in rows.values():
        return xml
    new = {old: _column_letters(columns[_column_number(old)]) for old in letters}
    return re.sub(
        rb'<c r="([A-Z]+)(\d+)',
        lambda cell: b'<c r="%s%d' % (new[cell[1]], rows[int(cell[2])]),
        xml,
    )


def _closer(positions: Iterable[int]) -> dict[int, int]:
    """A new position for each, never more than FAR after the one before."""
    new = {0: 0}
    for before, position in pairwise([0, *sorted(positions)]):
        new[position] = new[before] + min(position - before, FAR)
    return new


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return 26 * _column_number(letters[:-1]) + letters[-1] - 64 if letters else 0


def _column_letters(number: int) -> bytes:
    rest, last = divmod(number - 1, 26)
    return _column_letters(rest) + bytes([65 + last]) if number else b""
