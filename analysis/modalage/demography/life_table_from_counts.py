"""Period life tables from counts, by HMD's Methods Protocol, version 6."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from modalage.data.arrays import Array, first_known, ratio
from modalage.data.causes import by_fate
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.life_table_identities import COLUMNS, from_rates, infant_ax, usual_ax
from modalage.data.life_tables import LifeTable, Notes, warn_of
from modalage.demography import old_age_smoothing as rates

BATCH = 1000  # tables at once, which bounds the working memory


def life_table(counts: Counts, *, old_age: str = "hmd") -> LifeTable:
    """Compute a period life table for each population, sex and period.

    Parameters
    ----------
    counts : Counts
        To match HMD's tables, keep both sexes and select one afterwards: they share the age Y below.
    old_age : {"hmd", "raw"}
        ``"hmd"`` follows HMD's Methods Protocol, version 6. From Y, the first age in 80-95 with at most 100
        deaths in either sex, the rates are a logistic curve fitted to ages 80 and over. Groups of several
        ages, and an open group below 110, keep their own rates. ``"raw"`` uses observed rates at all ages.

    Returns
    -------
    LifeTable
        A period without data has a table of NaN. A cause of death has the table of those who die of it.

    Notes
    -----
    A single age has q = m / (1 + (1 - a) m), at most 1, with a = 0.5 except in infancy. A group n years
    wide has q = 1 - exp(-n m).

    Where exposure runs out with under a tenth of those aged 40 still alive, the ages without a rate take
    that of the oldest ages which together hold ten deaths (or 1% of all deaths, if that is less).

    Other holes raise a `DataWarning`. If the rates end sooner, or the last group is not open, e(x) is NaN
    wherever over one in 1,000 outlive them. A lone missing age takes the mean of its neighbours' rates, and
    a longer gap empties the table.

    Examples
    --------
    >>> import modalage
    >>> table = modalage.life_table(modalage.load_sample().select(years=2000))
    >>> table.select(sex="male").expectancy().ex.round().tolist()
    [74.0]
    """
    if not isinstance(counts, Counts):
        raise InputError(f"life_table needs deaths and exposures from read(), not a {type(counts).__name__}")
    if old_age not in ("hmd", "raw"):
        raise InputError(f"old_age must be 'hmd' or 'raw', not {old_age!r}")
    notes: Notes = [of_block(by_fate(block), smooth=old_age == "hmd") for block in counts.blocks]
    warn_of(notes)
    return LifeTable(tuple(block for block, _ in notes), counts.origins)


def of_block(block: Block, smooth: bool) -> tuple[Block, dict[str, Array]]:
    """A block's life tables and, for each assumption, the tables that needed it."""
    female, male = block.counterpart(sex="female"), block.counterpart(sex="male")
    columns = {name: np.empty(block["deaths"].shape) for name in COLUMNS}
    assumed: dict[str, Array] = defaultdict(lambda: np.zeros(len(block), bool))
    for first in range(0, len(block), BATCH):
        some = slice(first, first + BATCH)
        for name, values in _columns(block.take(some), female.take(some), male.take(some), smooth).items():
            (columns if name in COLUMNS else assumed)[name][some] = values
    of_cause = {"share": block["share"]} if "share" in block.columns else {}
    return replace(block, columns=columns | of_cause), assumed


def _columns(block: Block, female: Block, male: Block, smooth: bool) -> dict[str, Array]:
    """The life tables' columns, and then the assumptions."""
    sex = block.labels["sex"].to_numpy()
    # A total is made of the two sexes only where it really is their sum.
    summed = np.isclose(female["deaths"] + male["deaths"], block["deaths"], rtol=0.01, atol=1)
    summed = (summed | np.isnan(block["deaths"])).all(axis=1) & (sex == "total")

    mx, unsmoothed = rates.observed(block), np.zeros(len(block), bool)
    if smooth:
        alone, with_sexes = rates.smoothed_ages(block, []), rates.smoothed_ages(block, [female, male])
        mx, unsmoothed = rates.smoothed(block, np.where(sex[:, None] == "total", alone, with_sexes))
        mx[summed] = first_known(rates.both_sexes(female.take(summed), male.take(summed)), mx[summed])
    mx, assumed = rates.fill_gaps(block, mx)
    assumed["too few deaths at ages 80 and over to smooth, so the rates there are raw"] = unsmoothed

    ax = usual_ax(block.age, block.n, mx, sex)
    if block.age[0] == 0 and block.n[0] == 1:
        girls, boys = female["deaths"][:, 0], male["deaths"][:, 0]
        a0_girls = infant_ax(rates.observed(female)[:, 0], "female")
        a0_boys = infant_ax(rates.observed(male)[:, 0], "male")
        ax[summed, 0] = first_known(ratio(a0_girls * girls + a0_boys * boys, girls + boys), ax[:, 0])[summed]
    return from_rates(block.n, mx, ax) | assumed
