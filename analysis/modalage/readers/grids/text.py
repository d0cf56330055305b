"""Split a text file into a grid, whatever its encoding and its delimiter."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice, zip_longest
from pathlib import PurePath

import pandas as pd

from modalage.data.errors import InputError, NotATable, note
from modalage.readers.grids import TOP, Grid, Rows
from modalage.readers.words import cells
from modalage.readers.words.figures import is_number

# A line, which goes on past up to nine line breaks inside a cell in quotes.
_RECORD = re.compile(
    rb'(?:[^"\n]++|"[^"\n]*+"|(?<![^,;|\t\n])"(?:[^"\n]*+\n){1,9}[^"\n]*+"(?![^,;|\t\n])|")*+'
)
TOO_MANY = (
    "more cells than the header has. Is there a separator inside a number or a name?"
)


def as_utf8(content: bytes) -> tuple[bytes, bool]:
    """Text with plain line ends, and whether its encoding had to be guessed."""
    guessed = False
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        content = content.decode("utf-32", "replace").encode()
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", "replace").encode()
    elif sorted([content[0:40:2].count(0), content[1:40:2].count(0)]) == [0, 20]:
        content = content.decode(
            "utf-16-le" if content[0] else "utf-16-be", "replace"
        ).encode()
    elif not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError:
            content, guessed = content.decode("cp1252", "replace").encode(), True
        content = content.replace(codecs.BOM_UTF8, b"")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, guessed


def grids_of_text(content: bytes, path: PurePath) -> Iterator[Grid]:
    """The ways to split a text into cells, the likeliest first."""
    content, guessed = as_utf8(content)
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", content[:2000])) > 0.05 * len(
        content[:2000]
    ):
        raise NotATable(f"{path}: a binary file, not text, a workbook or a zip")
    if b"\0" in content:
        line = content.count(b"\n", 0, content.index(b"\0")) + 1
        raise InputError(
            f"{path}, line {line}: a NUL character, so the file may be damaged"
        )
    if not content[:10_000].strip(b" \t\n\x1a") and not content.strip(b" \t\n\x1a"):
        raise NotATable(f"{path}: the file is empty")
    if re.match(
        rb"\s*<(!doctype|html|head|body|\?xml|!--|table|div|meta)", content[:1000], re.I
    ):
        raise NotATable(
            f"{path}: an HTML page, not data. A site sends one if you are not logged in"
        )
    content = content.removesuffix(b"\x1a")
    lines = tuple(
        line[:200_000].decode(errors="replace")
        for line in islice(_records(content), TOP)
    )
    for delimiter in _delimiters(lines):
        rows_from = partial(_rows_from, content, path, delimiter, guessed)
        top = [_split(line, delimiter) for line in lines]
        yield Grid(path, top, rows_from, delimiter=delimiter, lines=lines)


def _records(content: bytes, start: int = 0) -> Iterator[bytes]:
    """The lines of a text, of which a few make one where a cell in quotes holds line breaks."""
    while start < len(content):
        record = (_RECORD.match(content, start) or [b""])[0]
        yield record
        start += len(record) + 1


def _delimiters(lines: tuple[str, ...]) -> list[str]:
    """Those that set a number apart in many of the lines, and then the others."""
    numbered = [line for line in lines if re.search(r"\d", line)][-20:]

    def serves(delimiter: str) -> bool:
        rows = [_split(line, delimiter) for line in numbered if delimiter in line]
        return 3 * sum(len(row) > 1 and any(map(is_number, row)) for row in rows) > len(
            numbered
        )

    present = [
        delimiter for delimiter in "\t;|, " if any(delimiter in line for line in lines)
    ]
    # An editor can turn the padding between aligned columns into tabs.
    padded = any(re.search(r"\t[\t ]| \t", line.strip()) for line in numbered)
    is_aligned = (
        padded and len({len(line.split()) for line in lines[3:] if line.strip()}) == 1
    )
    if is_aligned and not any(map(serves, ";|,")):
        return [" ", *present]
    return sorted(present, key=lambda delimiter: not serves(delimiter)) or [","]


def _split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return (
            line.split()
            if delimiter == " "
            else [cell.strip() for cell in line.split(delimiter)]
        )
    line = " ".join(line.split()) if delimiter == " " else line
    reader = csv.reader(
        [line[:100_000].replace("\n", " ")], delimiter=delimiter, skipinitialspace=True
    )
    return [cell.strip() for cell in next(reader, [])]


def _rows_from(
    content: bytes, path: PurePath, delimiter: str, guessed: bool, first: int
) -> Rows:
    """Parse the text from its `first` record on. Columns that are not plainly numbers stay text."""
    if guessed:
        note(f"{path}: not UTF-8, so read as Windows-1252")
    is_complete = content.endswith(b"\n")
    if content[-2:].isspace() or content.endswith(b" "):
        content = content.rstrip(b" \n")
    above = list(islice(_records(content), first))
    start = sum(len(line) + 1 for line in above)
    first = content.count(b"\n", 0, start)
    sample = _split_all(list(islice(_records(content, start), 100)) or [b""], delimiter)
    # Footnotes may have more cells than the table.
    tail = content[max(start, len(content) - 20_000) :].rstrip(b"\n")
    last = _split_all(tail.rsplit(b"\n", 40)[-40:], delimiter)
    is_short = len(last) > 1 and 1 < len(last[-1]) < len(last[-2]) == len(sample[0])
    if (
        is_short
        and not is_complete
        and any(map(is_number, last[-1][1:]))
        and len(last[-1][0]) < 30
    ):
        line = content.count(b"\n") + 1
        raise InputError(
            f"{path}, line {line}: the file is truncated in the middle of this row"
        )
    width = max(1, *map(len, [*sample, *last, *_split_all(above[-1:], delimiter)]))
    converted, mark = _plain_numbers(sample, delimiter)
    text = [at for at in range(width) if at not in converted]
    missing = [".", "NA"] if delimiter == " " else [".", "NA", ""]
    stream = io.BytesIO(content)
    stream.seek(start)
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            rows = pd.read_csv(
                stream,
                sep=r"\s+" if delimiter == " " else delimiter,
                names=range(width),
                header=None,
                dtype=dict.fromkeys(text, object),
                decimal=mark or ".",
                na_values=dict.fromkeys(converted, missing),  # type: ignore[arg-type]
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=len(content) > 10_000_000,
            )
    except pd.errors.ParserError as error:
        if long := re.search(r"in line (\d+), saw", str(error)):
            raise InputError(
                f"{path}, line {first + int(long[1])}: {TOO_MANY}"
            ) from None
        if quote := re.search(r"starting at row (\d+)", str(error)):
            raise InputError(
                f"{path}, line {first + int(quote[1]) + 1}: a quote is never closed"
            ) from None
        raise InputError(f"{path}: cannot be split into columns ({error})") from None
    columns = {
        at: cells.categories(*pd.factorize(rows[at].to_numpy()))
        if at in text
        else rows[at].to_numpy()
        for at in range(width)
    }
    return pd.DataFrame(
        columns, pd.RangeIndex(first + 1, first + 1 + len(rows)), copy=False
    ), mark


def _split_all(lines: list[bytes], delimiter: str) -> list[list[str]]:
    return [_split(line.decode(errors="replace"), delimiter) for line in lines]


def _plain_numbers(sample: list[list[str]], delimiter: str) -> tuple[list[int], str]:
    """The columns that the parser may convert, which is faster, and their decimal mark if they show one.

    The others stay text, so that a code keeps its zeros and 1.234 is not taken for granted.
    """
    columns = [
        set(column) - {"", ".", "NA"} for column in zip_longest(*sample, fillvalue="")
    ]
    varied = {
        at: "\n".join(column) + "\n"
        for at, column in enumerate(columns)
        if len(column) > 30
    }
    mark = (
        ","
        if delimiter != "," and any("," in column for column in varied.values())
        else "."
    )
    plain = rf"(?:(?:0|[1-9]\d*)(?:\{mark}\d+)?(?:[eE][+-]?\d+)?\n)+"
    telling = rf"\d{{4}}|\{mark}\d\d?$|^0\{mark}"
    converted = [
        at
        for at, text in varied.items()
        if re.fullmatch(plain, text) and re.search(telling, text, re.M)
    ]
    return converted, mark if any(mark in varied[at] for at in converted) else ""
