"""What the commands write: CSV or a workbook, and never over an input."""

import codecs
import contextlib
import math
import os
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from modalage.data import files
from modalage.data.errors import InputError

SHEET = "modalage"
SHEET_ROWS = 1_048_576
ROWS_AT_ONCE = 20_000
BYTES_AT_ONCE = 1_000_000

TABLES = (".csv", ".xlsx")
# A name with one of these endings promises a format, and gets that one or is refused.
FORMATS = {
    *(".csv", ".tsv", ".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".numbers"),
    *(".json", ".xml", ".parquet", ".feather", ".rds", ".rda", ".rdata", ".dta"),
    *(".sav", ".html", ".htm", ".pdf", ".doc", ".docx", ".png", ".svg", ".jpg"),
    *(".zip", ".gz", ".bz2", ".xz"),
}


def _real(path: str | Path) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which is written to and never replaced."""
    return path.is_char_device() or path.is_fifo()


@contextlib.contextmanager
def _writing(name: Path | str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{name} cannot be written: {error.strerror}") from None


def check_output(
    output: Path | None,
    sources: Iterable[str],
    formats: Collection[str] = TABLES,
    option: str = "--output",
) -> None:
    """Before the work, refuse an output that cannot be written without harm."""
    if output is None:
        return
    target = _real(output)
    name = f"{option} {output}"
    with _writing(name):
        if _is_stream(output):
            return
        if target.exists() and any(_holds(source, target) for source in sources):
            raise InputError(f"{name} would overwrite an input: choose another name")
        files.check_writable(target)
    for suffix in (output.suffix.lower(), target.suffix.lower()):
        if suffix in FORMATS and suffix not in formats:
            raise InputError(
                f"{name} would not be a real {suffix} file: "
                f"end the name in {' or '.join(formats)}"
            )
    _check_sheets(output)


def _holds(source: str, target: Path) -> bool:
    """Whether a source is this file, or a folder with this file in it."""
    place = files.sources() / "data/sample" if source == "sample" else _real(source)
    return any(
        os.path.isfile(one) and one.samefile(target)
        for one in [place, *place.rglob("*")]
    )


def _check_sheets(output: Path) -> None:
    """Refuse to replace a workbook that has any sheet but ours."""
    target = _real(output)
    if target.suffix.lower() != ".xlsx" or not target.is_file():
        return
    if target.stat().st_size == 0:
        return
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(target) as book:
            others = [repr(name) for name in book.sheet_names if name != SHEET]
    except CalamineError:
        raise InputError(
            f"{output} is locked or damaged, so what it holds would be lost: "
            "choose another name"
        ) from None
    if others:
        raise InputError(
            f"{output} has sheets that would be lost ({', '.join(others)}): "
            "choose another name"
        )


def _field(value: object) -> str:
    """One cell of a CSV. Text that looks like a formula gets an apostrophe."""
    if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")):
        value = f"'{value}"
    text = str(value)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


def _fields(column: pd.Series) -> list[str]:
    if column.dtype == float:
        return [repr(value) if value == value else "" for value in column.tolist()]
    codes, values = column.factorize()  # a missing value has the code -1
    return np.array([*map(_field, values), ""], object)[codes].tolist()


def _csv(parts: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    """A CSV, piece by piece. Going by column takes half the time of pandas' way."""
    for number, table in enumerate(parts):
        if number == 0:
            yield (",".join(_field(str(name)) for name in table) + "\n").encode()
        for first in range(0, len(table), ROWS_AT_ONCE):
            rows = table.iloc[first : first + ROWS_AT_ONCE]
            columns = [_fields(column) for _, column in rows.items()]
            lines = map(",".join, zip(*columns, strict=True))
            yield ("\n".join(lines) + "\n").encode()


def _marked(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """UTF-8 text, led by the byte-order mark if Excel would garble it without."""
    with tempfile.SpooledTemporaryFile(10 * BYTES_AT_ONCE) as text:
        is_ascii = True
        for piece in pieces:
            is_ascii &= piece.isascii()
            text.write(piece)
        if not is_ascii:
            yield codecs.BOM_UTF8
        text.seek(0)
        yield from iter(partial(text.read, BYTES_AT_ONCE), b"")


def as_csv(table: pd.DataFrame) -> bytes:
    """A table as a CSV file, with text that no spreadsheet takes for a formula."""
    return b"".join(_marked(_csv([table])))


def _workbook(parts: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    """An Excel workbook, in which numbers are numbers and text stays text."""
    import xlsxwriter

    tables = []
    for table in parts:
        tables.append(table)
        if sum(map(len, tables)) >= SHEET_ROWS:
            raise InputError(
                f"the table has more than a sheet holds, {SHEET_ROWS:,} rows: "
                "write a CSV, or choose fewer"
            )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draft.xlsx")
        # Each row goes to the disk as soon as the next one starts.
        book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": folder})
        sheet = book.add_worksheet(SHEET)
        sheet.freeze_panes(1, 0)
        for column, (name, values) in enumerate(tables[0].items()):
            widest = max(map(_width, [str(name), *values.unique()]))
            sheet.set_column(column, column, widest + 2)
        _write_row(sheet, 0, map(str, tables[0].columns))
        rows = (row for table in tables for row in table.itertuples(False, None))
        for number, row in enumerate(rows, start=1):
            _write_row(sheet, number, row)
        book.close()
        with path.open("rb") as content:
            yield from iter(partial(content.read, BYTES_AT_ONCE), b"")


def _width(value: object) -> int:
    return min(len(str(value)), 40 if isinstance(value, str) else 9)


def _write_row(sheet: Any, row: int, values: Iterable[Any]) -> None:
    for column, value in enumerate(values):
        if value is None or value is pd.NA or value != value or value == "":
            continue
        if isinstance(value, int | float | np.number) and math.isfinite(value):
            sheet.write(row, column, value)
        elif str(value).startswith("<r>"):
            # In one piece, xlsxwriter would take it for markup.
            sheet.write_rich_string(row, column, "<", "r", value[2:])
        else:
            sheet.write_string(row, column, str(value))


def write_output(content: bytes | Iterable[bytes], output: Path | None) -> None:
    """Write to a file or to standard output."""
    pieces = [content] if isinstance(content, bytes) else content
    if output:
        with _writing(output):
            if _is_stream(output):
                with output.open("wb") as stream:
                    stream.writelines(pieces)
            else:
                files.write_atomically(_real(output), pieces)
        return
    try:
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def write_table(
    table: pd.DataFrame | Iterable[pd.DataFrame], output: Path | None
) -> None:
    """Write a table, whole or in parts: a workbook if the name says .xlsx, else CSV."""
    parts = [table] if isinstance(table, pd.DataFrame) else table
    if output is None or _is_stream(output):
        write_output(_csv(parts), output)
    elif ".xlsx" in (output.suffix.lower(), _real(output).suffix.lower()):
        _check_sheets(output)  # again, since one may have been added during the work
        write_output(_workbook(parts), output)
    else:
        write_output(_marked(_csv(parts)), output)
