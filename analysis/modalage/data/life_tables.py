"""Life tables by population, sex and period."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, ratio
from modalage.data.errors import InputError
from modalage.data.faulty_tables import note_tables
from modalage.data.labelled_tables import Block, Tables
from modalage.data.labels import in_table_order
from modalage.data.life_table_identities import RADIX

Notes = Sequence[
    tuple[Block, Mapping[str, Array]]
]  # for each block and assumption, the periods that needed it


class LifeTable(Tables):
    """Life tables by population, sex and period: mx, qx, ax, lx, dx, Lx, Tx and ex.

    The radix is 100,000 at the first age. A value that the data do not determine is NaN.
    """

    def expectancy(self, age: float = 0) -> pd.DataFrame:
        """Return the remaining life expectancy at an age.

        Parameters
        ----------
        age : int
            The start of an age group.

        Returns
        -------
        DataFrame
            ``population, sex, year, last_year, ex``.

        Examples
        --------
        >>> import modalage
        >>> table = modalage.life_table(modalage.load_sample().select(years=2000))
        >>> table.select(sex="female").expectancy(65).ex.round().tolist()
        [18.0]
        """

        def at_age(block: Block) -> Array:
            if age not in block.age:
                raise InputError(
                    f"no age group of {block.labels['population'].iloc[0]} starts at {age!r}: "
                    f"the first starts at {block.age[0]:g} and the last at {block.age[-1]:g}"
                )
            return block["ex"][:, block.age == age][:, 0]

        return self._summary("ex", at_age)

    def median(self) -> pd.DataFrame:
        """Return the age by which half of the radix have died, interpolating lx linearly.

        Returns
        -------
        DataFrame
            ``population, sex, year, last_year, median``; NaN if over half outlive the closed age groups.

        Examples
        --------
        >>> import modalage
        >>> table = modalage.life_table(modalage.load_sample().select(years=2000))
        >>> table.select(sex="female").median()["median"].round().tolist()
        [82.0]
        """

        def halfway(block: Block) -> Array:
            lx = block["lx"]
            next_lx = np.column_stack([lx[:, 1:], lx[:, -1] - block["dx"][:, -1]])
            crosses = (lx > RADIX / 2) & (next_lx <= RADIX / 2) & np.isfinite(block.n)
            part = np.where(crosses, ratio(lx - RADIX / 2, lx - next_lx), np.nan)
            return np.fmin.reduce(block.age + block.n * part, axis=1)

        return self._summary("median", halfway)

    def _summary(self, name: str, measure: Callable[[Block], Array]) -> pd.DataFrame:
        return in_table_order(block.labels.assign(**{name: measure(block)}) for block in self.blocks)


def warn_of(notes: Notes) -> None:
    """Give one warning for each assumption about life tables, however many needed it."""
    no_ex = "the rates end before an open age group, with many still alive, so Tx and ex are empty"
    died_out = "everyone dies before age 60; are the rates per person-year, and not per 1,000?"
    note_tables(
        (
            block,
            {
                **assumed,
                no_ex: np.isnan(block["ex"][:, 0]) & np.isfinite(block["lx"][:, 0]),
                died_out: ((block["qx"] == 1) & (block.age < 60) & np.isfinite(block.n)).any(axis=1),
            },
        )
        for block, assumed in notes
    )
