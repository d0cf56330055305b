"""Make grids of DataFrames, and of those in the data files of R and Stata."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import Any

import pandas as pd

from modalage.data.errors import InputError, NotATable
from modalage.readers.grids import TOP, Grid
from modalage.readers.sources import MAX_CELLS
from modalage.readers.words.cells import written

_R = (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0")


def grid_of_frame(frame: pd.DataFrame, path: PurePath, name: str = "") -> Grid:
    """A DataFrame's cells. Its index counts as columns where it has a name of its own."""
    named = [
        level
        for level in frame.index.names
        if level is not None and level not in frame.columns
    ]
    body = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    levels = [
        body.columns.get_level_values(level) for level in range(body.columns.nlevels)
    ]
    header = [
        [re.sub(r"^Unnamed: \d.*", "", written(cell)) for cell in level]
        for level in levels
    ]
    body = body.set_axis(range(body.shape[1]), axis=1)
    for at in body:
        if body[at].dtype == object and pd.api.types.infer_dtype(body[at]) not in (
            "string",
            "floating",
        ):
            # A cell may hold a list, which no key can be.
            body[at] = body[at].map(
                lambda cell: cell if pd.api.types.is_scalar(cell) else str(cell)
            )
    top = [[written(cell) for cell in row] for row in body.head(TOP).to_numpy(object)]
    index = frame.index.to_flat_index()
    return Grid(
        path,
        header + top,
        lambda _: (body, ""),
        name,
        header_rows=len(header),
        index=index,
    )


def is_data_set(content: bytes, path: PurePath) -> bool:
    return content.startswith((*_R, b"<stata_dta>")) or path.suffix.lower() == ".dta"


def grids_of_data_set(content: bytes, path: PurePath) -> list[Grid]:
    """A grid for each data frame or matrix."""
    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # of R's classes that Python lacks
            found = (
                _objects_of_r(content)
                if content.startswith(_R)
                else pd.read_stata(io.BytesIO(content))
            )
            frames = dict(_frames(found, ""))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (
        Exception
    ) as error:  # these parsers have no error of their own for a damaged file
        raise InputError(
            f"{path}: a truncated or damaged file of R or Stata ({error!r:.100})"
        ) from None
    if not frames:
        raise NotATable(f"{path}: holds no data frame or matrix")
    return [
        grid_of_frame(frame, path, name if len(frames) > 1 else "")
        for name, frame in frames.items()
    ]


def _objects_of_r(content: bytes) -> Any:
    from rdata import conversion, parser

    def limited(expand: Any, state: Any) -> Any:
        if state.value[0] > MAX_CELLS:
            raise InputError(f"a vector past the limit of {MAX_CELLS:,} cells")
        return expand(state)

    # R stores 1:n as n alone, so a few bytes can ask for any amount of memory.
    expanders = {
        name: partial(limited, expand) if name.startswith(b"compact") else expand
        for name, expand in parser.DEFAULT_ALTREP_MAP.items()
    }
    extension = ".rda" if content.startswith(b"RD") else ".rds"
    parsed = parser.parse_data(
        content, extension=extension, altrep_constructor_dict=expanders
    )
    return conversion.convert(parsed, default_encoding="utf8")


def _frames(found: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(found, pd.DataFrame):
        yield name, found
    elif isinstance(found, dict):
        for key, inner in found.items():
            yield from _frames(inner, f"{name} {key}".strip())
    elif getattr(found, "ndim", 0) == 2 and hasattr(
        found, "to_pandas"
    ):  # a matrix with names on both sides
        yield name, found.to_pandas().rename_axis(index="", columns=None)
