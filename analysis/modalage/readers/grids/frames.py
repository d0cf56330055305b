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
from modalage.readers.grids import Grid
from modalage.readers.sources import MAX_CELLS
from modalage.readers.words.cells import written

_R = (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0")
_FRAME = PurePath("the DataFrame")
SIGNATURES = (*_R, b"<stata_dta>")


def grid_of_frame(frame: pd.DataFrame, path: PurePath = _FRAME, name: str = "") -> Grid:
    """A DataFrame's cells. Its index counts as columns where it has names."""
    named = [one for one in frame.index.names if one is not None and one not in frame]
    body = frame.reset_index(named).reset_index(drop=True)
    header = [
        [re.sub(r"^Unnamed: \d.*", "", written(cell)) for cell in level]
        for level in body.columns.to_frame().to_numpy().T
    ]
    body = body.set_axis(range(body.shape[1]), axis=1)
    for at in body:
        kind = pd.api.types.infer_dtype(body[at])
        if kind.startswith("mixed"):  # a cell may hold a list, which no key can be
            body[at] = body[at].map(
                lambda cell: cell if pd.api.types.is_scalar(cell) else str(cell)
            )

    def as_text() -> Iterator[list[str]]:
        yield from header
        for row in body.itertuples(index=False):
            yield list(map(written, row))

    return Grid(
        path,
        as_text,
        lambda _: (body, ""),
        name,
        header_rows=len(header),
        index=frame.index.to_flat_index(),
    )


def grids_of_data_set(content: bytes, path: PurePath) -> list[Grid]:
    """A grid for each data frame, matrix or array."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of classes that Python lacks
            if content.startswith(_R):
                frames = dict(_frames(_objects_of_r(content), ""))
            else:
                frames = {"": pd.read_stata(io.BytesIO(content))}
    except ModuleNotFoundError:
        raise  # the fault is not in the file
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # these parsers have no error of their own
        raise InputError(
            f"{path}: a truncated or damaged file of R or Stata ({error!r:.100})"
        ) from None
    if not frames:
        raise NotATable(f"{path}: holds no data frame, and no array with names")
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
    classes: Any = {
        **conversion.DEFAULT_CLASS_MAP,
        "srcfilecopy": lambda *_: None,  # the source code of a function
        "Date": lambda days, _: pd.to_datetime(days, unit="D").to_numpy(),
        "ratetable": lambda daily, _: (365.25 * daily).rename("mx"),
    }
    return conversion.convert(parsed, classes, default_encoding="utf8")


def _frames(found: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(found, pd.DataFrame):
        yield name, found.mask(found.isna())  # arithmetic warns of the NA of R
    elif isinstance(found, dict):
        for key, inner in found.items():
            yield from _frames(inner, f"{name} {key}".strip())
    elif hasattr(found, "coords") and found.ndim > 1:  # an array with names
        rows = found.to_dataframe(found.name or "value").reset_index()
        yield name, rows.rename(columns=partial(re.sub, r"^dim_\d+", ""))
