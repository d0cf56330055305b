"""Take files and DataFrames through every step, to counts or life tables."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, product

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
from modalage.readers.grids import Grid
from modalage.readers.grids.files import grids_of
from modalage.readers.grids.frames import grid_of_frame
from modalage.readers.options import ReadOptions, is_in
from modalage.readers.pairs.halves import paired
from modalage.readers.rows import Finding, Part, stacked
from modalage.readers.rows.frames import tidy_part
from modalage.readers.rows.tidy import tidy
from modalage.readers.rows.widths import with_widths
from modalage.readers.sources import File, is_prose
from modalage.readers.words import cells, figures
from modalage.readers.words.statements import Statement, of_sheets, statements_in
from modalage.readers.words.vocabulary import LIFE_TABLE

Placed = list[tuple[str, Tables]]  # tables, with the place that they came from


@dataclass
class Reader:
    """Reads some sources once, and keeps what it has found on the way."""

    options: ReadOptions
    wanted: Collection[str] | None = None  # if given, only these populations' counts
    findings: list[Finding] = field(default_factory=list)

    def tables(
        self, files: Sequence[File], frames: Sequence[pd.DataFrame] = ()
    ) -> Counts | LifeTable:
        counts = []
        life_tables = []
        for part in paired(self._parts(files, frames), self.options):
            if part.kind == LIFE_TABLE:
                life_tables.append(part)
            else:
                counts.append(_validated(part))
        tables: Counts | LifeTable = _joined(Counts, counts)
        if self.wanted is not None:
            return tables
        if counts:
            _leave_out(life_tables, tables, counts[0][0])
        else:
            by_file = groupby(life_tables, lambda part: part.origins or part)
            validated = [_validated(stacked(list(own))) for _, own in by_file]
            tables = _joined(LifeTable, validated)
        self._check_options(tables)
        return tables

    def places(self) -> frozenset[str]:
        """What the sources call their columns of populations."""
        roles = (pair for finding in self.findings for pair in finding.roles.items())
        return frozenset(name for name, role in roles if role == "population")

    def grids(self, file: File) -> tuple[Iterable[Grid], str]:
        """A file's grids, and its SHA-256."""
        content = file.read()
        digest = hashlib.sha256(content).hexdigest()
        return grids_of(content, file.path, self.options.encoding), digest

    def _parts(
        self, files: Sequence[File], frames: Sequence[pd.DataFrame]
    ) -> Iterator[Part]:
        for frame in frames:
            yield from self._parts_of_frame(frame)
        unknown = []
        for file, about in choose(files, self.wanted, self.options).items():
            try:
                yield from self._parts_of_file(file)
            except NotATable as error:
                # A folder may hold anything, but a broken file of HMD's must be seen.
                if file.named or about.quantity:
                    raise InputError(str(error)) from None
                if not is_prose(file):
                    unknown.append(error)
        if self.wanted is None:
            if not self.findings:
                no_tables = f"{files[0].path.parent}: no tables by age"
                raise InputError(str(unknown[0]) if unknown else no_tables)
            _note_left_out(unknown)

    def _parts_of_frame(self, frame: pd.DataFrame) -> list[Part]:
        part = None if any(vars(self.options).values()) else tidy_part(frame)
        if part:
            roles = {str(name): str(name) for name in frame}
            self.findings.append(Finding(part.place, "tidy rows", [], roles))
            return [part]
        return self._parts_of_grids([grid_of_frame(frame)], "data")

    def _parts_of_file(self, file: File) -> Iterator[Part]:
        grids, digest = self.grids(file)
        parts = self._parts_of_grids(grids, file.path.stem)
        is_mixed = len({part.kind for part in parts}) > 1
        for part in parts:
            # Beside a file's other tables, one that says too little can be left out.
            named = file.named and not (is_mixed and part.kind == "value")
            rows = part.rows
            if self.wanted is not None:
                rows = rows[rows["population"].isin(self.wanted)]
            if len(rows):
                origin = Origin(file.path.name, (), part.about.revised, digest)
                yield replace(part, rows=rows, origins=(origin,), named=named)

    def _parts_of_grids(self, grids: Iterable[Grid], file_name: str) -> list[Part]:
        """A file's parts: from its sheets, or from the first split that has a table."""
        sheets = []
        failures = []
        for grid in grids:
            try:
                sheets.append(formats.sheet_of(grid, self.options))
            except NotATable as error:
                failures.append((grid, error))
            if sheets and grid.delimiter:
                break
        remarks = [grid for grid, _ in failures if grid.name]
        lines = [line for grid in remarks for line in grid.text()]
        # Only in a workbook of one table can the other sheets be all about that.
        is_sole = len(sheets) == 1 and not any(map(_is_full_sheet, remarks))
        elsewhere = statements_in(lines, "sheet of notes" if is_sole else "other sheet")
        names = [sheet.grid.name for sheet in sheets]
        said = of_sheets(names, [sheet.title for sheet in sheets], file_name)
        parts = []
        for sheet, (statements, name) in zip(sheets, said, strict=False):
            facts = vars(sheet.about).items()
            statements += [Statement(*fact, "format") for fact in facts if fact[1]]
            place = sheet.grid.place
            finding = Finding(place, sheet.format, statements + elsewhere)
            self.findings.append(finding)
            try:
                with place.blamed():
                    parts.append(tidy(sheet, finding, name, self.options))
            except NotATable as error:
                failures.insert(0, (sheet.grid, error))
        of_full_sheets = [error for grid, error in failures if _is_full_sheet(grid)]
        if not parts:
            raise of_full_sheets[0] if of_full_sheets else failures[0][1]
        _note_left_out(of_full_sheets)
        return list(filter(None, parts))

    def _check_options(self, tables: Tables) -> None:
        """Refuse options that found nothing to act on."""
        where = self.options.where
        if not tables.blocks:
            asked = [f"{name} is {' or '.join(where[name])}" for name in where]
            nothing = f"{self.findings[0].place}: no deaths, exposures or life table"
            raise InputError(
                f"no rows where {' and '.join(asked)}" if where else nothing
            )
        labels = tables.labels
        names = [name for finding in self.findings for name in finding.roles]
        names += list(labels.columns)
        for name in [*self.options.by, *where]:
            if not is_in(name, names):
                raise InputError(
                    f"no column {name!r}. The columns are: {listed(names, 30)}"
                )
        own = labels.columns.difference(["sex", "cause", *TIME])
        for name, label in product(where, own):
            if len(where[name]) > 1 and is_in(name, [label]):
                for value in where[name]:  # one of several may be misspelt
                    if not cells.among(labels[label], [value]).any():
                        raise InputError(f"no rows where {name} is {value}")
        has_causes = any("cause" in one.roles.values() for one in self.findings)
        if self.options.all_causes and not has_causes:
            raise InputError(
                "--all-causes needs a column of causes. Name yours with --columns "
                "cause=..."
            )


def _note_left_out(reasons: list[NotATable]) -> None:
    for reason in reasons:
        note(f"left out {str(reason).partition('. ')[0]}")


def _is_full_sheet(grid: Grid) -> bool:
    numbers = (figures.is_number(cell) for row in grid.top for cell in row)
    return bool(grid.name) and sum(numbers) > 30


def _validated(part: Part) -> tuple[str, Tables]:
    from_frame = life_table_from_frame if part.kind == LIFE_TABLE else counts_from_frame
    with part.place.blamed():
        return part.place.name, from_frame(with_widths(part), part.origins)


def _leave_out(life_tables: list[Part], counts: Tables, place: str) -> None:
    """The two kinds do not mix: drop life tables that were found beside counts."""
    missed = []
    for part in life_tables:
        if part.named:
            raise InputError(
                f"{part.place} is a life table and {place} holds counts. Read the two "
                "kinds separately"
            )
        if not set(part.populations) <= set(counts.labels["population"]):
            missed.append(part.place.name.partition(", sheet ")[0])
    for file in dict.fromkeys(missed):
        note(f"left out {file}: a life table beside counts. Read it separately")


def _joined(kind: type[Counts | LifeTable], parts: Placed) -> Counts | LifeTable:
    """The tables, unless one occurs twice, with the files that they came from."""
    populations = defaultdict[Origin, dict[str, None]](dict)
    place_of: dict[str, str] = {}
    for place, tables in parts:
        labels = tables.labels
        for origin in tables.origins:
            populations[origin] |= dict.fromkeys(labels["population"])
        for at, key in enumerate(map(str, labels.to_numpy().tolist())):
            if key in place_of:
                raise InputError(
                    f"{place}: duplicate table, as {table_name(labels.iloc[at])} is "
                    f"also in {place_of[key]}"
                )
            place_of[key] = place
    origins = (replace(one, populations=(*populations[one],)) for one in populations)
    return kind.join([tables for _, tables in parts], tuple(origins))
