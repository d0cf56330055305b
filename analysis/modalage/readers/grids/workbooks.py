"""Make a grid of each sheet of a workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from modalage.data.errors import InputError
from modalage.readers import sources
from modalage.readers.grids import TOP, Grid, Rows
from modalage.readers.sources import MAX_CELLS
from modalage.readers.words import cells

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip, and the old .xls


def grids_of_workbook(content: bytes, path: PurePath) -> Iterator[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        errors = (
            _survey(zipfile.ZipFile(io.BytesIO(content)), path)
            if content.startswith(b"PK")
            else {}
        )
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(False)
            for name in book.sheet_names
        }
    except (
        CalamineError,
        ElementTree.ParseError,
        KeyError,
        *sources.UNREADABLE,
    ) as error:
        raise InputError(
            f"{path}: a truncated, damaged or locked workbook ({error})"
        ) from None
    for name, rows in sheets.items():
        for (row, column), code in errors.get(name, {}).items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = code
        top = [
            [" ".join(cells.written(cell).split()) for cell in row]
            for row in rows[:TOP]
        ]
        yield Grid(
            path, top, partial(_rows_from, rows), name, hides_errors=name not in errors
        )


def _rows_from(rows: list[list[Any]], first: int) -> Rows:
    return pd.DataFrame(
        rows[first:], range(first + 1, len(rows) + 1), range(len(rows[0])), object
    ), ""


def _survey(
    archive: zipfile.ZipFile, path: PurePath
) -> dict[str, dict[tuple[int, int], str]]:
    """Check the size of a workbook. Of an .xlsx, return the errors such as #REF!, which calamine drops."""
    sources.check_expansion(archive, path)
    if sum(member.file_size for member in archive.infolist()) > sources.MAX_FILE:
        raise InputError(
            f"{path}: unpacks to more than the limit of {sources.MAX_FILE // sources.MB} MB"
        )
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    members = {
        link.get("Id"): "xl/" + link.attrib["Target"].removeprefix("/xl/")
        for link in links
    }
    errors = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
        ".//{*}sheet"
    ):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        xml = (
            archive.read(members[link])
            if members.get(link) in archive.namelist()
            else b""
        )
        # One stray cell in a far corner makes a sheet of billions of empty ones.
        corner = re.search(rb'dimension ref="(?:\w+:)?([A-Z]+)(\d+)"', xml[:4000])
        if corner and _column(corner[1]) * int(corner[2]) > MAX_CELLS:
            cell = (corner[1] + corner[2]).decode()
            raise InputError(
                f"{path}: a sheet reaches cell {cell}, past the limit of {MAX_CELLS:,} cells"
            )
        faulty = (
            rb'<c r="([A-Z]+)(\d+)"[^<>]* t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)'
        )
        errors[sheet.attrib["name"]] = {
            (int(row) - 1, _column(letters) - 1): code.decode(errors="replace")
            for letters, row, code in (
                re.findall(faulty, xml) if b't="e"' in xml else []
            )
        }
    return errors


def _column(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))
