"""Take files and DataFrames through every step, to counts or life tables."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, product
from pathlib import PurePath

import pandas as pd

from modalage.data.count_checks import counts_from_frame
from modalage.data.counts import Counts
from modalage.data.errors import InputError, NotATable, note
from modalage.data.labelled_tables import Origin, Tables
from modalage.data.labels import TIME, listed, table_name
from modalage.data.life_table_checks import life_table_from_frame
from modalage.data.life_tables import LifeTable
from modalage.readers import formats
from modalage.readers.formats.hmd_folders import choose
from modalage.readers.grids import Grid, frames
from modalage.readers.grids.files import grids_of
from modalage.readers.options import ReadOptions, is_in
from modalage.readers.pairs.halves import paired
from modalage.readers.rows import Part, stacked
from modalage.readers.rows.tidy import tidy
from modalage.readers.rows.widths import with_widths
from modalage.readers.sources import File, is_prose
from modalage.readers.words import cells, figures, titles
from modalage.readers.words.vocabulary import LIFE_TABLE


@dataclass(frozen=True)
class Finding:
    """How one sheet was understood."""

    place: str
    format: str
    about: titles.About
    roles: dict[str, str]  # of its columns, by name


@dataclass
class Reader:
    """One reading of some sources, and what it has found on the way."""

    options: ReadOptions
    wanted: Collection[str] | None = (
        None  # if given, only the counts of these populations are read
    )
    findings: list[Finding] = field(default_factory=list)

    def tables(
        self, files: Sequence[File], data: Sequence[pd.DataFrame] = ()
    ) -> Counts | LifeTable:
        counts, life_tables = [], []
        for part in paired(self._parts(files, data), self.options):
            if part.kind == LIFE_TABLE:
                life_tables.append(part)
            else:
                counts.append(_validated(part))
        if self.wanted is not None:
            return Counts.join(*_gathered(counts))
        tables: Counts | LifeTable
        if counts:
            _leave_out(life_tables, counts)
            tables = Counts.join(*_gathered(counts))
        else:
            by_file = [
                stacked(list(own))
                for _, own in groupby(life_tables, lambda part: part.origins or part)
            ]
            tables = LifeTable.join(*_gathered([_validated(part) for part in by_file]))
        self._check_options(tables)
        return tables

    def _parts(
        self, files: Sequence[File], data: Sequence[pd.DataFrame]
    ) -> Iterator[Part]:
        for frame in data:
            yield from self._parts_of_grids(
                [frames.grid_of_frame(frame, PurePath("the DataFrame"))], "data"
            )
        unknown = []
        for file, about in choose(files, self.wanted, self.options).items():
            try:
                yield from self._parts_of_file(file)
            except NotATable as error:
                # A folder may hold anything, but a broken file of deaths or exposures must not pass unseen.
                if file.named or about:
                    raise InputError(str(error)) from None
                if not is_prose(file):
                    unknown.append(error)
        if not self.findings and self.wanted is None:
            raise InputError(
                str(unknown[0])
                if unknown
                else f"{files[0].path.parent}: no tables by age"
            )
        _note_left_out(unknown)

    def _parts_of_file(self, file: File) -> list[Part]:
        content = file.read()
        grids = grids_of(content, file.path, self.options.encoding)
        parts, digest = [], hashlib.sha256(content).hexdigest()
        for part in self._parts_of_grids(grids, file.path.stem):
            rows = (
                part.rows
                if self.wanted is None
                else part.rows[part.rows["population"].isin(self.wanted)]
            )
            if len(rows):
                origin = Origin(file.path.name, (), part.about.date, digest)
                parts.append(
                    replace(part, rows=rows, origins=(origin,), named=file.named)
                )
        return parts

    def _parts_of_grids(self, grids: Iterable[Grid], file_name: str) -> list[Part]:
        """The parts of one file, from its sheets or from the first split of its text that finds a table."""
        sheets, failures = [], []
        for grid in grids:
            try:
                sheets.append(formats.sheet_of(grid, self.options))
            except NotATable as error:
                failures.append((grid, error))
            if sheets and grid.delimiter:
                break
        parts, said = (
            [],
            titles.of_sheets(
                [(sheet.grid.name, sheet.title) for sheet in sheets], file_name
            ),
        )
        for sheet, (about, name) in zip(sheets, said, strict=True):
            finding = Finding(
                sheet.grid.place.name, sheet.format, sheet.about.otherwise(about), {}
            )
            self.findings.append(finding)
            try:
                with sheet.grid.place.blamed():
                    parts.append(
                        tidy(sheet, finding.about, name, self.options, finding.roles)
                    )
            except NotATable as error:
                failures.insert(0, (sheet.grid, error))
        of_full_sheets = [
            error for grid, error in failures if grid.name and _numbers_in(grid) > 30
        ]
        if not parts:
            raise of_full_sheets[0] if of_full_sheets else failures[0][1]
        _note_left_out(of_full_sheets)
        return [part for part in parts if part]

    def _check_options(self, tables: Tables) -> None:
        """Refuse options that found nothing to act on."""
        where = self.options.where
        if not tables.blocks:
            if asked := " and ".join(
                f"{name} is {' or '.join(values)}" for name, values in where.items()
            ):
                raise InputError(f"no rows where {asked}")
            raise InputError(
                f"{self.findings[0].place}: no deaths, exposures or life table"
            )
        labels = tables.labels
        names = [
            *(name for finding in self.findings for name in finding.roles),
            *labels.columns,
        ]
        for name in [*self.options.by, *where]:
            if not is_in(name, names):
                raise InputError(
                    f"no column {name!r}. The columns are: {listed(names, 30)}"
                )
        for name, label in product(
            where, labels.columns.difference(["sex", "cause", *TIME])
        ):
            if len(where[name]) > 1 and is_in(
                name, [label]
            ):  # one misspelt value among several
                for value in where[name]:
                    if not cells.among(labels[label], [value]).any():
                        raise InputError(f"no rows where {name} is {value}")
        if self.options.all_causes and not any(
            "cause" in found.roles.values() for found in self.findings
        ):
            raise InputError(
                "--all-causes needs a column of causes. Name yours with --columns cause=..."
            )


def _note_left_out(reasons: list[NotATable]) -> None:
    for reason in reasons:
        note(f"left out {str(reason).partition('. ')[0]}")


def _numbers_in(grid: Grid) -> int:
    return sum(figures.is_number(cell) for row in grid.top for cell in row)


def _validated(part: Part) -> tuple[str, Tables]:
    """A part's place, and its tables."""
    from_frame = life_table_from_frame if part.kind == LIFE_TABLE else counts_from_frame
    with part.place.blamed():
        return part.place.name, from_frame(with_widths(part), part.origins)


def _leave_out(life_tables: list[Part], counts: list[tuple[str, Tables]]) -> None:
    """Counts and life tables do not mix: drop the life tables that were merely found beside counts."""
    covered = (
        {name for _, tables in counts for name in tables.labels["population"]}
        if life_tables
        else set()
    )
    for part in life_tables:
        if part.named:
            kinds = f"{part.place} is a life table and {counts[0][0]} holds counts"
            raise InputError(f"{kinds}. Read the two kinds separately")
    missed = [
        part.place.name
        for part in life_tables
        if not covered.issuperset(part.populations)
    ]
    for file in dict.fromkeys(place.partition(", sheet ")[0] for place in missed):
        note(f"left out {file}: a life table beside counts. Read it separately")


def _gathered(
    parts: list[tuple[str, Tables]],
) -> tuple[list[Tables], tuple[Origin, ...]]:
    """The tables, unless one occurs twice, and the files that they came from."""
    if len(parts) > 1:
        labels = pd.concat(
            [tables.labels for _, tables in parts], keys=range(len(parts))
        )
        table = labels.groupby(list(labels.columns), dropna=False, sort=False).ngroup()
        if (twice := table.duplicated()).any():
            at, row = table.index[twice][0]
            (place, tables), first = (
                parts[at],
                table.index[table == table[at, row]][0][0],
            )
            name = table_name(tables.labels.iloc[row])
            raise InputError(
                f"{place}: duplicate table, as {name} is also in {parts[first][0]}"
            )
    populations = defaultdict[Origin, list[str]](list)
    for _, tables in parts:
        for origin in tables.origins:
            populations[origin] += list(tables.labels["population"].unique())
    origins = [
        replace(one, populations=tuple(dict.fromkeys(names)))
        for one, names in populations.items()
    ]
    return [tables for _, tables in parts], tuple(origins)
