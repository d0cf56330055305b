"""Series of years whose mortality is known."""

import numpy as np
import pandas as pd
from made import counts_of

from modalage.compendium.simulation import stationary


def history(law, ages=range(30, 110), births=1e5, rng=None, first_year=1950, **labels):
    """A row for each year and age of a law that has a table a year. With `rng`, deaths are Poisson."""
    age = np.array(ages)
    exposure = births * law.survival(age[:, None] + np.arange(0.025, 1, 0.05)).mean(axis=2)
    deaths = births * (law.survival(age) - law.survival(age + 1))
    year = first_year + np.arange(len(deaths)).repeat(len(age))
    cells = {"year": year, "last_year": year, "age": np.tile(age, len(deaths)), "n": 1.0}
    counts = {"deaths": 1.0 * (rng.poisson(deaths) if rng else deaths).ravel(), "exposure": exposure.ravel()}
    return pd.DataFrame({"population": "G", "sex": "female"} | labels | cells | counts)


def draw_counts(truth, deaths, runs, noise=0, seed=0):
    """Poisson deaths from one hazard, with a year for each run."""
    rows = stationary(truth).draw(deaths, runs, noise, seed).to_frame()
    year = rows.pop("run").astype(int)
    return counts_of(rows.assign(year=year, last_year=year))


def joined(*histories):
    return counts_of(pd.concat(histories, ignore_index=True))


def covered(table, name, truth):
    return ((table[f"{name}_low"] <= truth) & (truth <= table[f"{name}_high"])).mean()
