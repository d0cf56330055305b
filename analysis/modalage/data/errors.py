"""What the package raises and warns of."""

import warnings
from collections.abc import Hashable


class InputError(ValueError):
    """Data or options that cannot be used. The message names the cause."""

    def __init__(self, message: str, row: Hashable | None = None) -> None:
        super().__init__(message)
        self.row = (
            row  # the faulty row's label, which a reader turns into a line number
        )


class NotATable(InputError):
    """A file or sheet without a table by age, as a folder or a workbook may have."""


class DataWarning(UserWarning):
    """The data were used, after an assumption that the message states."""


def note(message: str) -> None:
    """Tell the user of an assumption."""
    warnings.warn(message, DataWarning, stacklevel=3)
