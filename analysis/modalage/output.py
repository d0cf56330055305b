"""The CSV that the commands write."""

import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from modalage.counts import Counts
from modalage.errors import InputError
from modalage.files import write_atomically


def protect_inputs(output: Path | None, sources: Iterable[str]) -> None:
    """Refuse to write over a source."""
    if not (output and output.is_file()):
        return
    for source in filter(Path.exists, map(Path, sources)):
        if source.samefile(output) or output.resolve().is_relative_to(source.resolve()):
            raise InputError(f"--output {output} would overwrite an input: choose another name")


def life_table_rows(data: Any, population: Any, sex: Any, years: Any) -> pd.DataFrame:
    """The life tables of a selection. The sex is chosen last, since the old-age rule looks at both."""
    from modalage.lifetable import life_table

    data = data.select(population=population, years=years)
    if isinstance(data, Counts):
        asked = data.select(sex=sex).blocks  # with the totals that the source lacks
        others = [block for block in data.blocks if sex is not None and block.sex not in sex]
        data = life_table(replace(data, blocks=(*asked, *others)))
    rows: pd.DataFrame = data.select(sex=sex).to_frame()
    if sex is None:
        single = rows["sex"] != "total"
        rows = rows[single | ~single.groupby(rows["population"]).transform("any")]
    return rows


def as_csv(table: pd.DataFrame) -> bytes:
    """A table as CSV, with text that no spreadsheet takes for a formula."""
    table = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        risky = [
            text
            for text in table[name].unique()
            if isinstance(text, str) and text.lstrip().startswith(tuple("=+-@"))
        ]
        if risky:
            table[name] = table[name].astype(object).replace({text: f"'{text}" for text in risky})
    return table.to_csv(index=False, lineterminator="\n").encode()


def write_csv(table: pd.DataFrame, output: Path | None) -> None:
    """Write a table to a file or to standard output."""
    content = as_csv(table)
    if output and (output.is_file() or not output.exists()):
        write_atomically(output.resolve(), content)
    elif output:  # a device or a pipe, which must not be replaced
        output.write_bytes(content)
    else:
        try:
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
        except BrokenPipeError:  # the reader, such as `head`, has had enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
