"""What the commands write: CSV or a workbook, and never over an input."""

import contextlib
import io
import math
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from modalage.data import files
from modalage.data.errors import InputError

SHEET_ROWS = 1_048_576
ROWS_AT_ONCE = 20_000


def _real(path: str | Path) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which is written to and never replaced."""
    return path.is_char_device() or path.is_fifo()


@contextlib.contextmanager
def _writing(output: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"--output {output} cannot be written: {error.strerror}"
        ) from None


def check_output(output: Path | None, sources: Iterable[str]) -> None:
    """Before the work, refuse an output that is one of the inputs, or that cannot be written."""
    if output is None:
        return
    target = _real(output)
    with _writing(output):
        if _is_stream(output):
            return
        for source in sources if target.exists() else ():
            place = (
                files.sources() / "data/sample" if source == "sample" else _real(source)
            )
            if any(
                os.path.isfile(one) and one.samefile(target)
                for one in [place, *place.rglob("*")]
            ):
                raise InputError(
                    f"--output {output} would overwrite an input: choose another name"
                )
        files.check_writable(target)


def _field(value: object) -> str:
    """One cell of a CSV. Text gets an apostrophe if a spreadsheet would take it for a formula."""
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
    """A CSV, piece by piece. It is written column by column, which takes half the time of pandas' way."""
    for number, table in enumerate(parts):
        if number == 0:
            yield (",".join(_field(str(name)) for name in table) + "\n").encode()
        for first in range(0, len(table), ROWS_AT_ONCE):
            columns = [
                _fields(column)
                for _, column in table.iloc[first : first + ROWS_AT_ONCE].items()
            ]
            yield ("\n".join(map(",".join, zip(*columns, strict=True))) + "\n").encode()


def as_csv(table: pd.DataFrame) -> bytes:
    """A table as CSV, with text that no spreadsheet takes for a formula."""
    return b"".join(_csv([table]))


def as_workbook(table: pd.DataFrame) -> bytes:
    """A table as an Excel workbook, in which numbers are numbers and text stays text."""
    import xlsxwriter

    if len(table) >= SHEET_ROWS:
        raise InputError(
            f"{len(table):,} rows are more than a sheet holds: write a CSV, or choose fewer"
        )
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("modalage")
        for column, (name, values) in enumerate(table.items()):
            for row, value in enumerate([str(name), *values.astype(object).fillna("")]):
                if not isinstance(value, str) and math.isfinite(value):
                    sheet.write(row, column, value)
                elif str(value).startswith(
                    "<r>"
                ):  # in one piece, xlsxwriter would take it for markup
                    sheet.write_rich_string(row, column, "<", "r", value[2:])
                elif value != "":
                    sheet.write_string(row, column, str(value))
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return content.getvalue()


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
    """Write a table, whole or in parts, as CSV or, if the file's name ends in .xlsx, as a workbook."""
    parts = [table] if isinstance(table, pd.DataFrame) else table
    is_workbook = output and output.suffix.lower() == ".xlsx"
    write_output(as_workbook(pd.concat(parts)) if is_workbook else _csv(parts), output)
