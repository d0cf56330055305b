"""Deaths and exposures by age and year, validated once."""

from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from modalage.tables import Origin, Tables, split_into_blocks


class Counts(Tables):
    """Deaths and person-years of exposure by population, sex, period and age."""

    def pool_years(self) -> Self:
        """Add up all the years of each population and sex into one period."""
        pooled = []
        for block in self.blocks:
            known = np.isfinite(block["deaths"] + block["exposure"])
            totals = {
                name: np.where(known.any(axis=0), values.sum(axis=0, where=known), np.nan)[None]
                for name, values in block.columns.items()
            }
            pooled.append(replace(block, year=block.year[:1], last_year=block.last_year[-1:], columns=totals))
        return replace(self, blocks=tuple(pooled))


def counts_from_frame(frame: pd.DataFrame, origins: tuple[Origin, ...] = ()) -> Counts:
    """Make counts of tidy rows, as `to_frame` writes them."""
    return Counts(split_into_blocks(frame, ["deaths", "exposure"]), origins)
