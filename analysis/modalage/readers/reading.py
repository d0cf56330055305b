"""Take files and DataFrames through every step, to counts or life tables."""

import hashlib
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import PurePath

import numpy as np
import pandas as pd

from modalage.data.count_checks import counts_from_frame
from modalage.data.counts import Counts
from modalage.data.errors import InputError, NotATable, note
from modalage.data.labelled_tables import Origin, Tables
from modalage.data.labels import TIME, listed, table_name
from modalage.data.life_table_checks import life_table_from_frame
from modalage.data.life_tables import LifeTable
from modalage.readers import ages, binary, cells, choice, formats, grids, pairs, titles
from modalage.readers.layout import Sheet
from modalage.readers.options import Options, same_name
from modalage.readers.parts import LIFE_TABLE, Part, stacked
from modalage.readers.sources import File, is_prose
from modalage.readers.tidy import tidy
from modalage.readers.titles import About


@dataclass(frozen=True)
class Finding:
    """How one sheet was understood."""

    place: str
    format: str
    about: About
    roles: dict[str, str]  # of its columns, by name


@dataclass
class Reading:
    """One reading of some sources, and what it has found on the way."""

    options: Options
    wanted: Collection[str] | None = None  # if given, only the counts of these populations are read
    findings: list[Finding] = field(default_factory=list)

    def tables(self, files: Sequence[File], frames: Sequence[pd.DataFrame] = ()) -> Counts | LifeTable:
        counts: list[tuple[Part, Tables]] = []
        life_tables: list[Part] = []
        for part in pairs.paired(self._parts(files, frames), self.options):
            if part.kind == LIFE_TABLE:
                life_tables.append(part)
            else:
                counts.append(_validated(part))
        if counts or self.wanted is not None:
            _leave_out(life_tables if self.wanted is None else [], counts)
            return self._checked(Counts.join(*_gather(counts)))
        by_file = [
            stacked(list(own)) for _, own in groupby(life_tables, lambda part: part.origins or id(part))
        ]
        return self._checked(LifeTable.join(*_gather([_validated(part) for part in by_file])))

    def _parts(self, files: Sequence[File], frames: Sequence[pd.DataFrame]) -> Iterator[Part]:
        for frame in frames:
            yield from self._parts_of([grids.grid_of_frame(frame, PurePath("the DataFrame"))], "data")
        unknown = []
        for file, about in choice.choose(files, self.wanted, self.options):
            content = file.read()
            is_binary = binary.is_binary(content, file.path)
            if self.wanted is not None and not (about or is_binary or _mentions(file, content, self.wanted)):
                continue
            try:
                found = (
                    binary.grids_of_binary(content, file.path)
                    if is_binary
                    else grids.grids_of_text(content, file.path)
                )
                parts = self._parts_of(found, file.path.stem)
            except NotATable as error:
                # A folder may hold anything, but a broken file of deaths or exposures must not pass unseen.
                if file.named or about:
                    raise InputError(str(error)) from None
                unknown += [] if is_prose(file.path) else [error]
                continue
            digest = hashlib.sha256(content).hexdigest()
            del content, found
            while parts:
                part = parts.pop(0)
                part = replace(
                    part, origins=(Origin(file.path.name, (), part.about.date, digest),), named=file.named
                )
                if self.wanted is None:
                    yield part
                elif (keep := part.rows["population"].isin(self.wanted)).any():
                    yield part if keep.all() else replace(part, rows=part.rows[keep])
        if not self.findings and self.wanted is None:
            raise InputError(str(unknown[0]) if unknown else f"{files[0].path.parent}: no tables by age")
        for reason in unknown:
            note(f"left out {str(reason).partition('. ')[0]}")

    def _parts_of(self, found: Iterable[grids.Grid], name: str) -> list[Part]:
        """The parts of one file, from its sheets or from the first split of its text that finds a table."""
        sheets, failures = [], []
        for grid in found:
            try:
                sheets.append(formats.sheet_of(grid, self.options))
            except NotATable as error:
                failures.append((grid, error))
            if sheets and grid.delimiter:
                break
        parts, read = [], 0
        for sheet, (about, own_name) in zip(
            sheets, titles.of_sheets([(s.grid.name, s.title) for s in sheets], name), strict=True
        ):
            try:
                parts += self._part_of(sheet, sheet.about.otherwise(about), own_name)
                read += 1
            except NotATable as error:
                failures.insert(0, (sheet.grid, error))
        if not read:
            raise max(failures, key=lambda one: bool(one[0].name) and _numbers_in(one[0]) > 30)[1]
        for grid, reason in failures:
            if grid.name and _numbers_in(grid) > 30:
                note(f"left out {str(reason).partition('. ')[0]}")
        return parts

    def _part_of(self, sheet: Sheet, about: About, name: str) -> list[Part]:
        self.findings.append(finding := Finding(sheet.grid.place, sheet.format, about, {}))
        if not (part := tidy(sheet, about, name, self.options, finding.roles)):
            return []
        if part.guessed_name and (part.kind in ("deaths", "exposure", "value") or about.grouping):
            # deaths.csv and exposures.csv must come to the same name.
            rest = titles.without_keywords(re.sub("(?i)[fmb]lt(per|coh)", "", name)) or "data"
            part = replace(
                part,
                rows=part.rows.assign(population=cells.categories(np.zeros(len(part.rows), int), [rest])),
            )
        return [part]

    def _checked(self, tables: Counts | LifeTable) -> Counts | LifeTable:
        """Refuse options that found nothing to act on."""
        names = [
            *(name for finding in self.findings for name in finding.roles),
            *(tables.labels if tables.blocks else ()),
        ]
        if not tables.blocks and self.wanted is None:
            asked = " and ".join(
                f"{name} is {' or '.join(values)}" for name, values in self.options.where.items()
            )
            raise InputError(
                f"no rows where {asked}"
                if asked
                else f"{self.findings[0].place}: no deaths, exposures or life table"
            )
        for name in [*self.options.by, *self.options.where]:
            if not any(same_name(name, other) for other in names):
                raise InputError(f"no column {name!r}. The columns are: {listed(names, 30)}")
        for name, values in self.options.where.items():  # one misspelt value among several
            own = (
                [label for label in tables.labels.columns if same_name(name, label)] if tables.blocks else []
            )
            for label in set(own) - {"sex", "cause", *TIME} if len(values) > 1 else []:
                for value in values:
                    if not cells.among(tables.labels[label], [value]).any():
                        raise InputError(f"no rows where {name} is {value}")
        if self.options.all_causes and "cause" not in {
            role for one in self.findings for role in one.roles.values()
        }:
            raise InputError("--all-causes needs a column of causes. Name yours with --columns cause=...")
        return tables


def _numbers_in(grid: grids.Grid) -> int:
    return sum(cells.is_number(cell) for row in grid.top for cell in row)


def _mentions(file: File, content: bytes, names: Collection[str]) -> bool:
    text = grids.as_utf8(content)[0]
    return any(name.encode() in text or name in str(file.path) for name in names)


def _validated(part: Part) -> tuple[Part, Tables]:
    """A part without its rows, and its tables."""
    with part.blamed():
        rows = ages.with_widths(part)
        tables = life_table_from_frame(rows) if part.kind == LIFE_TABLE else counts_from_frame(rows)
    return replace(part, rows=pd.DataFrame(), line=str), tables


def _leave_out(life_tables: list[Part], counts: list[tuple[Part, Tables]]) -> None:
    """Counts and life tables do not mix: drop the life tables that were merely found beside counts."""
    covered = {name for _, tables in counts for name in tables.labels["population"]} if life_tables else set()
    for part in life_tables:
        if part.named:
            raise InputError(
                f"{part.place} is a life table and {counts[0][0].place} holds counts. Read the two kinds "
                "separately"
            )
    for place in dict.fromkeys(
        p.place.partition(", sheet ")[0] for p in life_tables if not covered.issuperset(p.populations)
    ):
        note(f"left out {place}: a life table beside counts. Read it separately")


def _gather(parts: list[tuple[Part, Tables]]) -> tuple[list[Tables], tuple[Origin, ...]]:
    """The tables, unless one occurs twice, and the files that they came from."""
    if len(parts) > 1:
        labels = pd.concat([tables.labels for _, tables in parts], keys=range(len(parts)))
        table = labels.groupby(list(labels.columns), dropna=False, sort=False).ngroup()
        for at, row in table.index[table.duplicated()][:1]:
            first = table.index[table == table[at, row]][0][0]
            name = table_name(parts[at][1].labels.iloc[row])
            raise InputError(
                f"{parts[at][0].place}: duplicate table, as {name} is also in {parts[first][0].place}"
            )
    populations: dict[Origin, dict[str, None]] = {}
    for part, tables in parts:
        for origin in part.origins:
            populations.setdefault(origin, {}).update(dict.fromkeys(tables.labels["population"].unique()))
    return [tables for _, tables in parts], tuple(
        replace(origin, populations=tuple(names)) for origin, names in populations.items()
    )
