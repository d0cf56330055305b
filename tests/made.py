"""Tables that tests make up."""

import numpy as np
import pandas as pd
from scipy.special import exp1

import modalage
from modalage.data.tidy_rows import split_into_blocks

LABELS = {"population": "G", "sex": "female", "year": 2000, "last_year": 2000}
KEYS = [*LABELS, "age", "n"]
COLUMNS = ["mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex"]
ABRIDGED = [0, 1, *range(5, 101, 5)]
E0 = 79.246  # of `gompertz()`
DANES = modalage.load_sample().select(years=(2000, 2002)).to_frame().round({"exposure": 2})


def gompertz(ages=range(111), mode=85, b=0.1, size=100_000):
    """The rows of a Gompertz's stationary population, in closed form. The last group is open."""
    age = np.array(ages, float)
    z = np.exp(b * (age - mode))
    lx, Tx = size * np.exp(z[0] - z), size * np.exp(z[0]) * exp1(z) / b
    counts = {"deaths": -np.diff(lx, append=0), "exposure": -np.diff(Tx, append=0)}
    return pd.DataFrame(LABELS | {"age": age, "n": np.diff(age, append=np.inf)} | counts)


def counts_of(rows):
    """Counts from the rows of `to_frame`, past the reader's checks, which would refuse odd rates."""
    return modalage.Counts(split_into_blocks(rows, ["deaths", "exposure"]))


def table_of(rows, old_age="raw"):
    """The rows of the life table that these rows of counts give."""
    return modalage.life_table(counts_of(rows), old_age=old_age).to_frame()


def changed(row, **cells):
    """`DANES`, with other values in one row."""
    rows = DANES.copy()
    rows.loc[row, list(cells)] = list(cells.values())
    return rows


def regrouped(counts, open_age=110):
    """The same counts in the groups 0, 1-4, 5-9 and so on."""
    rows = counts.to_frame()
    rows["age"] = np.where(
        rows["age"] < 5, rows["age"].clip(upper=1), (rows["age"] // 5 * 5).clip(upper=open_age)
    )
    return counts_of(rows.groupby([*LABELS, "age"], sort=False, as_index=False).sum(min_count=1))
