"""Split a text file into a grid, whatever its encoding and its delimiter."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice, zip_longest
from pathlib import PurePath

import charset_normalizer
import pandas as pd

from modalage.data.errors import InputError, NotATable, note
from modalage.readers.grids import TOP, Grid, Rows
from modalage.readers.words import cells
from modalage.readers.words.figures import is_number

# The likeliest first. A longer list would make the choice less sure.
ENCODINGS = ["utf_8", "utf_16", "cp1252", "cp949", "cp932", "utf_16_le", "utf_16_be"]
TOO_MANY = (
    "more cells than the header has. Is there a separator inside a number or a name?"
)
# A line, which goes on past up to nine line breaks inside a cell in quotes.
_RECORD = re.compile(
    rb'(?:[^"\n]++|"[^"\n]*+"'
    rb'|(?<![^,;|\t\n])"(?:[^"\n]*+\n){1,9}[^"\n]*+"(?![^,;|\t\n])|")*+'
)
_HTML = re.compile(rb"\s*<(!doctype|html|head|body|\?xml|!--|table|div|meta)", re.I)


def grids_of_text(
    content: bytes, path: PurePath, encoding: str | None
) -> Iterator[Grid]:
    """The ways to split a text into cells, the likeliest first."""
    text = _decoded(content, path, encoding).replace("\ufeff", "")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    content = text.removesuffix("\x1a").encode()
    if b"\0" in content:
        line = content.count(b"\n", 0, content.index(b"\0")) + 1
        raise NotATable(
            f"{path}, line {line}: a NUL character, so the file is binary or damaged. "
            "If it is text, name its encoding, as in --encoding utf-32-le"
        )
    if not content or content.isspace():
        raise NotATable(f"{path}: the file is empty")
    if _HTML.match(content):
        raise NotATable(
            f"{path}: an HTML page, not data. A site sends one if you are not logged in"
        )
    lines = list(islice(_lines(content), TOP))
    for delimiter in _delimiters(lines):
        as_text = partial(_as_text, content, delimiter)
        rows_from = partial(_rows_from, content, path, delimiter)
        yield Grid(path, as_text, rows_from, delimiter=delimiter, lines=lines)


def _decoded(content: bytes, path: PurePath, encoding: str | None) -> str:
    if encoding:
        try:
            return content.decode(encoding)
        except (LookupError, UnicodeError) as error:
            raise InputError(f"{path}: not text in {encoding} ({error})") from None
    # A few accents amid numbers look garbled, so no match is given up for that.
    matches = charset_normalizer.from_bytes(
        content, threshold=9, cp_isolation=ENCODINGS
    )
    best = min(matches, key=_doubt, default=None)
    if best is None:
        raise NotATable(
            f"{path}: a binary file, or text in a rare encoding. If it is text, name "
            "that, as in --encoding cp1251"
        )
    if not best.encoding.startswith("utf") and not content.isascii():
        note(f"{path}: not UTF-8, so read as {best.encoding}. If not, add --encoding")
    return str(best)


def _doubt(match: charset_normalizer.CharsetMatch) -> tuple[bool, bool, int]:
    """The library's own order takes "âge,décès" in cp1252 for Japanese."""
    has_no_lines = "\0" in str(match) or "\n" not in str(match)
    is_garbled = match.chaos > 0.2 and match.encoding != "utf_8"
    return has_no_lines, is_garbled, ENCODINGS.index(match.encoding)


def _records(content: bytes, start: int = 0) -> Iterator[bytes]:
    """The lines of a text. A few make one where a cell in quotes has line breaks."""
    while start < len(content):
        record = (_RECORD.match(content, start) or [b""])[0]
        yield record
        start += len(record) + 1


def _lines(content: bytes, start: int = 0) -> Iterator[str]:
    return (one[:200_000].decode(errors="replace") for one in _records(content, start))


def _as_text(content: bytes, delimiter: str, start: int = 0) -> Iterator[list[str]]:
    return (_split(line, delimiter) for line in _lines(content, start))


def _delimiters(lines: list[str]) -> list[str]:
    """Those that set a number apart in many of the lines, and then the others."""
    numbered = [line for line in lines if re.search(r"\d", line)]
    numbered = numbered[:: len(numbered) // 20 + 1]

    def serves(delimiter: str) -> bool:
        rows = [_split(line, delimiter) for line in numbered if delimiter in line]
        split = sum(len(row) > 1 and any(map(is_number, row[:9])) for row in rows)
        return split > len(numbered) / 3

    present = [one for one in "\t;|, " if any(one in line for line in lines)]
    # An editor can turn the padding between aligned columns into tabs.
    is_padded = any(re.search(r"\t[\t ]| \t", line.strip()) for line in numbered)
    widths = {len(line.split()) for line in lines[3:] if line.strip()}
    if is_padded and len(widths) == 1 and not any(map(serves, ";|,")):
        return [" ", *present]
    return sorted(present, key=serves, reverse=True) or [","]


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    line = line[:100_000].replace("\n", " ")
    reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(reader)]


def _rows_from(content: bytes, path: PurePath, delimiter: str, first: int) -> Rows:
    """Parse the text from its `first` record on. Only plain numbers are converted."""
    is_complete = content.endswith(b"\n")
    content = content.rstrip(b" \n")
    above = list(islice(_records(content), first))
    start = sum(len(line) + 1 for line in above)
    lines_above = content.count(b"\n", 0, start)
    sample = list(islice(_as_text(content, delimiter, start), 100)) or [[]]
    tail = content[max(start, len(content) - 20_000) :].split(b"\n")[-40:]
    last = list(_as_text(b"\n".join(tail), delimiter))
    if not is_complete and _ends_in_half_a_row(last, len(sample[0])):
        line = content.count(b"\n") + 1
        raise InputError(
            f"{path}, line {line}: the file is truncated in the middle of this row"
        )
    # The header and the footnotes may have more cells than the table.
    header = _as_text(b"".join(above[-1:]), delimiter)
    width = max(1, *map(len, [*header, *sample, *last]))
    converted, mark = _plain_numbers(sample, delimiter)
    text = [at for at in range(width) if at not in converted]
    missing = [".", "NA"] if delimiter == " " else [".", "NA", ""]
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            rows = pd.read_csv(
                io.BytesIO(content[start:]),
                sep=r"\s+" if delimiter == " " else delimiter,
                names=range(width),
                dtype=dict.fromkeys(text, object),
                decimal=mark or ".",
                na_values=dict.fromkeys(converted, missing),  # type: ignore[arg-type]
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=len(content) > 10_000_000,
            )
    except pd.errors.ParserError as error:
        raise _explained(str(error), path, lines_above) from None
    for at in text:
        rows[at] = cells.categories(*pd.factorize(rows[at].to_numpy()))
    rows.index = pd.RangeIndex(len(rows)) + lines_above + 1
    return rows, mark


def _ends_in_half_a_row(last: list[list[str]], width: int) -> bool:
    if len(last) < 2 or not 1 < len(last[-1]) < len(last[-2]) == width:
        return False
    first, *rest = last[-1]
    return len(first) < 30 and any(map(is_number, rest))


def _explained(error: str, path: PurePath, lines_above: int) -> InputError:
    """What pandas' parser says, in our words and with the line of the file."""
    for pattern, offset, cause in [
        (r"in line (\d+), saw", 0, TOO_MANY),
        (r"starting at row (\d+)", 1, "a quote is never closed"),
    ]:
        for row in re.findall(pattern, error):
            line = lines_above + int(row) + offset
            return InputError(f"{path}, line {line}: {cause}")
    return InputError(f"{path}: cannot be split into columns ({error})")


def _plain_numbers(
    sample: Iterable[list[str]], delimiter: str
) -> tuple[list[int], str]:
    """The columns that the parser may convert, which is faster, and their decimal mark.

    The others stay text, so that a code keeps its zeros and 1.234 is left in doubt.
    """
    varied = {}
    for at, column in enumerate(zip_longest(*sample, fillvalue="")):
        figures = set(column) - {"", ".", "NA"}
        if len(figures) > 30:
            varied[at] = "\n".join(figures) + "\n"
    has_commas = delimiter != "," and "," in "".join(varied.values())
    mark = "," if has_commas else "."
    plain = rf"(?:(?:0|[1-9][0-9]*)(?:\{mark}\d+)?(?:[eE][+-]?\d+)?\n)+"
    telling = rf"\d{{4}}|\{mark}\d\d?$|^0\{mark}"
    converted = [
        at
        for at, text in varied.items()
        if re.fullmatch(plain, text) and re.search(telling, text, re.M)
    ]
    return converted, mark if any(mark in varied[at] for at in converted) else ""
