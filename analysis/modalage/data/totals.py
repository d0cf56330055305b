"""Find the table that is the sum of the others, as a country is of its districts."""

import pandas as pd

from modalage.data.arrays import Array
from modalage.data.labelled_tables import Block

ROUNDING = 0.005  # the share of its deaths by which a total may miss the sum


def deaths_by_age(block: Block) -> pd.DataFrame:
    """A row for each table, indexed like its labels, and a column for each age."""
    return pd.DataFrame(block.as_counts()["deaths"], block.labels.index, block.age)


def is_sum_of_others(deaths: pd.DataFrame, group: Array) -> Array:
    """Which tables have, at every age, the deaths of all the others in their group."""
    others = deaths.groupby(group).transform("sum") - deaths
    missed = (others - deaths).abs().sum(axis=1)
    is_sum = missed < ROUNDING * deaths.sum(axis=1)
    is_only_one = is_sum.groupby(group).transform("sum") == 1  # and not one of twins
    return (is_sum & is_only_one).to_numpy()
