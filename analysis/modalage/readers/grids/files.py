"""Tell a file's type by its first bytes."""

from collections.abc import Iterable
from pathlib import PurePath

from modalage.readers.grids import Grid, frames, text, workbooks


def grids_of(
    content: bytes, path: PurePath, encoding: str | None = None
) -> Iterable[Grid]:
    """A grid for each sheet or data set, or for each way to split a text."""
    if content.startswith(workbooks.SIGNATURES):
        return workbooks.grids_of_workbook(content, path)
    if content.startswith(frames.SIGNATURES) or path.suffix.lower() == ".dta":
        return frames.grids_of_data_set(content, path)
    return text.grids_of_text(content, path, encoding)
