"""Read counts and life tables in whatever layout they come.

`reading` takes each source through five steps:

1. `sources`: a path gives files, from folders and zips too.
2. `grids`: a file gives grids of cells.
3. `sheets`: a grid's title, header and body are found, by `formats` if it has a name.
4. `rows`: a sheet gives tidy rows, one for each table and age.
5. `pairs`: deaths meet their exposures.

What a single cell, name or sentence means is in `words`.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import pandas as pd

from modalage.data import files
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.life_tables import LifeTable
from modalage.readers import inspection
from modalage.readers.formats.hmd_folders import choose
from modalage.readers.options import ReadOptions
from modalage.readers.reading import Reader
from modalage.readers.records import read_records, refuse_records
from modalage.readers.sources import File, find_files, is_prose

__all__ = ["inspect", "load_sample", "populations_in", "read", "read_populations"]

Source = str | os.PathLike[str]


def read(
    *sources: Source | pd.DataFrame,
    columns: Mapping[str, str] | None = None,
    by: str | Iterable[str] | None = None,
    where: Mapping[str, Any] | None = None,
    all_causes: str | int | None = None,
    exposure: str | None = None,
    rates_per: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    records: bool = False,
) -> Counts | LifeTable:
    """Read deaths and exposures, or life tables, recognising the layout.

    Parameters
    ----------
    *sources : path or DataFrame
        Text files, workbooks, files of R or Stata, folders, zips, DataFrames, or the
        word ``"sample"``. Deaths and exposures may be in separate files. A folder or
        zip gives its finest counts, else its life tables.
    columns : dict, optional
        Your names for columns that are not recognised, such as ``{"age": "Wiek"}``.
        The keys are ``population, sex, year, last_year, cohort, cause, age, n, deaths,
        exposure, mx, qx, ax, lx, dx, Lx, Tx, ex``. The name ``"*"`` stands for all the
        columns that are called only after a sex, a year, an age or a place.
    by : str or list of str, optional
        Columns that tell tables apart. Those of text are found without it.
    where : dict, optional
        The value, or list of values, that a column must have, such as
        ``{"state": "Ohio"}``. Other rows are dropped before they are checked.
    all_causes : str, optional
        The label of the total in the column of causes, or ``"sum"`` to add them up.
    exposure : {"person-years", "mid-year", "january", "december"}, optional
        What the population is. One at mid-year is multiplied by the years of its
        period. One on 1 January or 31 December is averaged with the next or the last.
    rates_per : float, optional
        Such as 1000, if rates are per 1,000 and the file does not say so.
    decimal : {".", ","}, optional
        The mark before decimals, if the file leaves doubt.
    encoding : str, optional
        That of a text file, such as ``"cp1251"``, if it is not recognised.
    records : bool
        Each row is one person, or one spell of follow-up. The keys of `columns` are
        then ``population, sex, birth, entry, exit, event, death, id``.

    Returns
    -------
    Counts or LifeTable
        Unless a column or the text around the table says otherwise, the year is
        missing, the sex is ``"total"`` and the population is the file's name
        (``"data"`` for a DataFrame).

    Raises
    ------
    InputError
        Naming the file, the line and the cause.

    Warns
    -----
    DataWarning
        For each assumption, such as a last row without ``+`` that is taken as open,
        and for bad tables in a file of many, which are left empty.

    Examples
    --------
    >>> ages = ["75-79", "80-84", "85+"]
    >>> table = pd.DataFrame({"Wiek": ages, "Dx": [40, 60, 150], "Ex": [990, 750, 800]})
    >>> read(table, columns={"age": "Wiek"})
    <Counts: data; total; no year; ages 75-85+>
    """
    options = ReadOptions(
        columns, by, where, all_causes, exposure, rates_per, decimal, encoding, records
    )
    return _read(Reader(options), sources)


def inspect(*sources: Source | pd.DataFrame, **options: Any) -> Iterator[str]:
    """Say, line by line, how `read` understands these sources, until any refusal.

    Examples
    --------
    >>> list(inspect("sample"))[-1]
    '  Ages: 0, 1 ... 98, 99+; open from 99'
    """
    reader = Reader(ReadOptions(**options))
    try:
        tables = _read(reader, sources)
    finally:
        yield from inspection.findings_in_words(reader.findings)
    yield from inspection.tables_in_words(tables)


def read_populations(source: Source, codes: Iterable[str]) -> Counts:
    """Read the counts of some populations, without parsing the files of the others.

    Raises
    ------
    InputError
        Naming the populations that the source lacks.

    Examples
    --------
    >>> read_populations("sample", ["DNK"])
    <Counts: DNK; female, male; 1974-2012; ages 0-99+>
    """
    codes = [codes] if isinstance(codes, str) else list(codes)
    counts = cast(Counts, _read(Reader(ReadOptions(), wanted=codes), [source]))
    present = {name for origin in counts.origins for name in origin.populations}
    missing = [code for code in codes if code not in present]
    if missing:
        raise InputError(f"{source}: no deaths and exposures for {', '.join(missing)}")
    return counts.select(codes)


def populations_in(source: Source) -> list[str]:
    """The populations with counts in a source. Of HMD's files only titles are read.

    Examples
    --------
    >>> populations_in("sample")
    ['DNK']
    """
    with ExitStack() as zips:
        chosen = choose(_files(source, zips), None, ReadOptions())
        names = [one.population for one in chosen.values() if one.quantity == "deaths"]
        others = [
            one for one in chosen if not (chosen[one].population or is_prose(one))
        ]
        if others:
            try:
                names += list(Reader(ReadOptions()).tables(others).labels["population"])
            except InputError:
                if not names:  # beside HMD's files, a folder may hold anything
                    raise
    return list(dict.fromkeys(filter(None, names)))


def load_sample() -> Counts:
    """Load Danish deaths and person-years by sex, for 1974-2012 and ages 0 to 99+.

    The counts are Statistics Denmark's, as shipped in the data set ``M.dk`` of the R
    package Epi by Carstensen, Plummer, Laara and Hills, under the GPL-2.

    Returns
    -------
    Counts
        Of the population ``"DNK"``.

    Examples
    --------
    >>> load_sample()
    <Counts: DNK; female, male; 1974-2012; ages 0-99+>
    """
    return cast(Counts, read("sample"))


def _read(
    reader: Reader, sources: Iterable[Source | pd.DataFrame]
) -> Counts | LifeTable:
    if not sources:
        raise InputError(
            "nothing to read: give a file, a folder, a zip, a DataFrame or 'sample'"
        )
    frames = [source for source in sources if isinstance(source, pd.DataFrame)]
    paths = [source for source in sources if not isinstance(source, pd.DataFrame)]
    with ExitStack() as zips:
        found = [file for path in paths for file in _files(path, zips)]
        tables: Counts | LifeTable
        if reader.options.records:
            tables = read_records(found, frames, reader)
        else:
            try:
                tables = reader.tables(found, frames)
            except InputError:
                refuse_records(found, frames, reader)
                raise
    return replace(tables, places=reader.places())


def _files(source: Source, zips: ExitStack) -> list[File]:
    if not isinstance(source, str | os.PathLike) or source == "":
        kind = type(source).__name__
        what = "an empty name" if kind == "str" else f"a {kind}"
        raise InputError(
            f"cannot read {what}: give paths or DataFrames, each as an argument of "
            "its own"
        )
    sample = files.sources() / "data" / "sample" / "denmark.csv"
    return find_files(sample if source == "sample" else Path(source).expanduser(), zips)
