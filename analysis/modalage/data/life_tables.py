"""Life tables by population, sex and period."""

import numpy as np
import pandas as pd

from modalage.data.arrays import ratio
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Tables
from modalage.data.labels import in_table_order
from modalage.data.life_table_identities import RADIX


class LifeTable(Tables):
    """Life tables by population, sex and period: mx, qx, ax, lx, dx, Lx, Tx and ex.

    The radix is 100,000 at the first age. A value that the data do not determine is
    NaN.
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
        frames = []
        for block in self.blocks:
            if age not in block.age:
                name = block.labels["population"].iloc[0]
                raise InputError(
                    f"no age group of {name} starts at {age!r}: the first starts at "
                    f"{block.age[0]:g} and the last at {block.age[-1]:g}"
                )
            frames.append(
                block.labels.assign(ex=block["ex"][:, block.age == age][:, 0])
            )
        return in_table_order(frames)

    def median(self) -> pd.DataFrame:
        """Return the age by which half have died, interpolating lx linearly.

        Returns
        -------
        DataFrame
            ``population, sex, year, last_year, median``; NaN if over half outlive the
            closed age groups.

        Examples
        --------
        >>> import modalage
        >>> table = modalage.life_table(modalage.load_sample().select(years=2000))
        >>> table.select(sex="female").median()["median"].round().tolist()
        [82.0]
        """
        frames = []
        for block in self.blocks:
            lx = block["lx"]
            next_lx = np.column_stack([lx[:, 1:], lx[:, -1] - block["dx"][:, -1]])
            crosses = (lx > RADIX / 2) & (next_lx <= RADIX / 2) & np.isfinite(block.n)
            part = np.where(crosses, ratio(lx - RADIX / 2, lx - next_lx), np.nan)
            frames.append(
                block.labels.assign(
                    median=np.fmin.reduce(block.age + block.n * part, axis=1)
                )
            )
        return in_table_order(frames)
