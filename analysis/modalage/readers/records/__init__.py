"""Read individual records: a row for each person, or for each spell of follow-up."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import filterfalse
from pathlib import PurePath
from typing import Any

import pandas as pd

from modalage.data.errors import InputError, note
from modalage.data.labelled_tables import Origin
from modalage.data.labels import TIME, listed
from modalage.data.tidy_rows import NOT_LABELS
from modalage.readers.grids.frames import grid_of_frame
from modalage.readers.grids.text import TOO_MANY
from modalage.readers.options import RECORD_ROLES, ReadOptions, is_in
from modalage.readers.reading import Reader
from modalage.readers.records.columns import Header, headers
from modalage.readers.records.follow_up import SPELL, Records
from modalage.readers.records.spells import spells_of
from modalage.readers.records.values import time_of
from modalage.readers.rows import Finding
from modalage.readers.sheets.sexes import sexes
from modalage.readers.sources import File, is_prose
from modalage.readers.words import cells
from modalage.readers.words.statements import About, about_of, statements_in
from modalage.readers.words.vocabulary import meaning

RESERVED = {*SPELL, *NOT_LABELS, *TIME} - {"year"} | {"cause"}
WEIGHTS = ["deaths", "count", "n", "number", "freq", "frequency", "weights"]


def read_records(
    files: Sequence[File], frames: Sequence[pd.DataFrame], reader: Reader
) -> Records:
    """The counts of some records. Each file or sheet is a population."""
    tables = []
    origins = []
    for path, found, digest in _sources(files, frames, reader):
        if not found:
            raise InputError(
                f"{path}: no column of the age or date at exit or at death. Name "
                "yours, as in --columns entry=...,exit=...,event=..."
            )
        for header in found:
            name = header.grid.name if len(found) > 1 else path.stem
            with header.grid.place.blamed():
                spells = _labelled_spells(header, name if digest else "data", reader)
            tables.append(spells)
            is_followed = {"entry", "event"} <= header.roles.keys()
            deaths_only = bool(spells["died"].all() and not is_followed)
            populations = tuple(spells["population"].unique())
            origins.append(Origin(path.name, populations, "", digest, deaths_only))
    return Records.of(pd.concat(tables, ignore_index=True), tuple(origins))


def refuse_records(
    files: Sequence[File], frames: Sequence[pd.DataFrame], reader: Reader
) -> None:
    """Name the option, if what could not be read as a table is a file of records."""
    if not set(reader.options.columns) <= set(RECORD_ROLES):
        return
    found: list[Header] = []
    with suppress(InputError, StopIteration):
        _, found, _ = next(_sources(files[:1], frames, reader))
    for header in found:
        has = header.roles.keys()
        named = [meaning(name).role for name in header.names]
        if any(named[at] == "deaths" for at in header.unused):
            continue
        has_spells = has & {"entry", "birth"} and has & {"exit", "death"}
        has_events = "event" in has and has & {"exit", "age"}
        # A column such as "décès" may hold a time, a yes or no, or a count.
        has_counts = {"age", "deaths"} <= {*named} and has & {"death", "population"}
        if has_spells or (not has_counts and (has_events or header.is_bare_list())):
            raise InputError(
                f"{header.grid.place}: these look like records, with a row for each "
                "person. Add --records (in Python, records=True)"
            ) from None


def _sources(
    files: Sequence[File], frames: Sequence[pd.DataFrame], reader: Reader
) -> Iterator[tuple[PurePath, list[Header], str]]:
    """Each source's path, headers and SHA-256."""
    for grid in map(grid_of_frame, frames):
        yield grid.path, headers([grid], reader.options), ""
    for file in filterfalse(is_prose, files):
        grids, digest = reader.grids(file)
        yield file.path, headers(grids, reader.options), digest


def _labelled_spells(header: Header, population: str, reader: Reader) -> pd.DataFrame:
    """The spells under a header. The reader is told how they were understood."""
    roles = dict.fromkeys(header.names, "ignored")
    roles |= {header.names[at]: role for role, at in header.roles.items()}
    roles |= {header.names[at]: "label" for at in header.labels}
    finding = Finding(header.grid.place, "records", [], roles, set(header.roles))
    reader.findings.append(finding)
    rows, footnotes = _rows(header, reader.options)
    title = header.grid.text(max(header.row, 0))
    said = statements_in(title, "title") + statements_in(footnotes, "footnote")
    finding.statements += [one for one in said if one.topic in ("sex", "sex_codes")]
    spells = spells_of(header, rows, title + footnotes)
    about = replace(about_of(said), population=population)
    return _labels(header, rows, about, reader.options).assign(**spells)


def _rows(header: Header, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    """The rows under a header that `where` keeps, and the lines of text below them."""
    for name in options.columns.values():
        header.position(name)
    for name in (header.names[at] for at in header.unused):
        if is_in(name, WEIGHTS):
            raise InputError(f"records have one person in a row, but {name!r} counts")
    rows, _ = header.grid.rows_from(header.row + 1)
    rows = rows[(rows.notna() & ~rows.isin([""])).any(axis=1)]
    footnotes: list[str] = []
    for row in reversed(rows[-20:].to_numpy(object)):
        filled = list(filter(None, map(cells.written, row)))
        has_times = any(cells.reads_as(time_of, cell) for cell in filled)
        if has_times or " " not in "".join(filled):
            break
        footnotes.insert(0, ", ".join(filled))
    rows = rows[: len(rows) - len(footnotes)]
    for name, wanted in options.where.items():
        at = header.position(name)
        role = "sex" if at == header.roles.get("sex") else ""
        rows = rows[cells.among(rows[at], wanted, role)]
    for at in range(len(header.names), rows.shape[1]):
        cells.refuse(rows, cells.where(rows[at], cells.written), TOO_MANY)
    if rows.empty:
        raise InputError("no rows" + (" fit --where" if options.where else " of data"))
    return rows, footnotes


def _label(cell: object) -> str:
    return cells.name(cell) or "unknown"


def _labels(
    header: Header, rows: pd.DataFrame, about: About, options: ReadOptions
) -> pd.DataFrame:
    labels: dict[str, Any] = {
        "population": about.population,
        "sex": about.sex or "total",
    }
    columns = {name: header.roles[name] for name in labels if name in header.roles}
    for at in [*header.labels, *map(header.position, options.by)]:
        if at not in columns.values():
            columns[header.names[at]] = at
    for name, at in columns.items():
        if name in RESERVED:
            raise InputError(f"records cannot be told apart by a column called {name}")
        if name == "sex":
            labels[name] = sexes(rows[at], header.names, header.grid.place, about)
        else:
            labels[name] = cells.mapped(rows[at], _label)
    if header.unused:
        unused = listed((header.names[at] for at in header.unused), 12)
        note(f"{header.grid.place}: ignored {unused}. For a table by one, add --by")
    return pd.DataFrame(labels, rows.index)
