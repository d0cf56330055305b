"""Period life tables from counts, by HMD's Methods Protocol, version 6."""

from dataclasses import replace

import numpy as np

from modalage.data.arrays import Array, first_known, from_here_on, ratio
from modalage.data.causes import cause_tables
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.life_table_checks import Notes, with_warnings
from modalage.data.life_table_identities import COLUMNS, from_rates, infant_ax, usual_ax
from modalage.data.life_tables import LifeTable
from modalage.demography import old_age_smoothing as old

BATCH = 1000  # tables at once, which bounds the working memory
INTERPOLATED = (
    "an age with a missing count or no exposure was given the mean of its neighbours' "
    "rates"
)
BROKEN = (
    "some ages have a missing count or no exposure, so the life table is empty; select "
    "the ages that have data"
)
UNSMOOTHED = "too few deaths at ages 80 and over to smooth, so the rates there are raw"


def life_table(counts: Counts, *, old_age: str = "hmd") -> LifeTable:
    """Compute a period life table for each population, sex and period.

    Parameters
    ----------
    counts : Counts
        To match HMD's tables, keep both sexes and select one afterwards: they share the
        age Y below.
    old_age : {"hmd", "raw"}
        ``"hmd"`` follows HMD's Methods Protocol, version 6. From Y, the first age in
        80-95 with at most 100 deaths in either sex, the rates are a logistic curve
        fitted to ages 80 and over. Groups of several ages, and an open group below 110,
        keep their own rates. ``"raw"`` uses observed rates at all ages.

    Returns
    -------
    LifeTable
        A period without data has a table of NaN. A cause of death has the table of
        those who die of it.

    Notes
    -----
    A single age has :math:`q_x = m_x / [1 + (1 - a_x) m_x]`, at most 1, with :math:`a_x
    = 0.5` except in infancy. A group n years wide has :math:`q_x = 1 - e^{-n m_x}`.

    Where exposure runs out with under a tenth of those aged 40 still alive, the ages
    without a rate take that of the oldest ages which together hold ten deaths (or 1% of
    all deaths, if that is less).

    Other holes raise a `DataWarning`. If the rates end sooner, or the last group is not
    open, e(x) is NaN wherever over one in 1,000 outlive them. A lone missing age takes
    the mean of its neighbours' rates, and a longer gap empties the table.

    Examples
    --------
    >>> import modalage
    >>> table = modalage.life_table(modalage.load_sample().select(years=2000))
    >>> table.select(sex="male").expectancy().ex.round().tolist()
    [74.0]
    """
    if not isinstance(counts, Counts):
        raise InputError(
            "life_table needs deaths and exposures from read(), "
            f"not a {type(counts).__name__}"
        )
    if old_age not in ("hmd", "raw"):
        raise InputError(f"old_age must be 'hmd' or 'raw', not {old_age!r}")
    made = [
        of_block(cause_tables(block), smooth=old_age == "hmd")
        for block in counts.blocks
    ]
    return with_warnings(made, counts.origins)


def of_block(block: Block, smooth: bool) -> tuple[Block, Notes]:
    """A block's life tables and, for each assumption, the tables that needed it."""
    female = block.counterpart(sex="female")
    male = block.counterpart(sex="male")
    batches = zip(
        block.batches(BATCH), female.batches(BATCH), male.batches(BATCH), strict=True
    )
    tables, notes = zip(
        *(_life_tables(*batch, smooth) for batch in batches), strict=True
    )
    columns = {name: np.vstack([part.pop(name) for part in tables]) for name in COLUMNS}
    assumed = {
        message: np.concatenate([part[message] for part in notes])
        for message in notes[0]
    }
    of_cause = {"share": block["share"]} if "share" in block.columns else {}
    return replace(block, columns=columns | of_cause), assumed


def _life_tables(
    block: Block, female: Block, male: Block, smooth: bool
) -> tuple[dict[str, Array], Notes]:
    """The columns and the assumptions, given each table's females and males."""
    sex = block.labels["sex"].to_numpy()
    # A total is made of the two sexes only where it really is their sum.
    summed = np.isclose(
        female["deaths"] + male["deaths"], block["deaths"], rtol=0.01, atol=1
    )
    summed = (summed | np.isnan(block["deaths"])).all(axis=1) & (sex == "total")

    mx = block.rates
    unsmoothed = np.zeros(len(block), bool)
    if smooth:
        alone = old.smoothed_ages(block, [])
        with_sexes = old.smoothed_ages(block, [female, male])
        cells = np.where(sex[:, None] == "total", alone, with_sexes)
        mx, unsmoothed = old.smoothed(block, cells)
        weighted = old.both_sexes(female.take(summed), male.take(summed))
        mx[summed] = first_known(weighted, mx[summed])
    mx, assumed = _fill_gaps(block, mx)
    assumed[UNSMOOTHED] = unsmoothed

    ax = usual_ax(block.age, block.n, mx, sex)
    if block.age[0] == 0 and block.n[0] == 1:
        girls = female["deaths"][:, 0]
        boys = male["deaths"][:, 0]
        lived = girls * infant_ax(female.rates[:, 0], "female")
        lived += boys * infant_ax(male.rates[:, 0], "male")
        ax[summed, 0] = first_known(ratio(lived, girls + boys), ax[:, 0])[summed]
    return from_rates(block.n, mx, ax), assumed


def _fill_gaps(block: Block, mx: Array) -> tuple[Array, Notes]:
    """Supply the rates that the counts lack, and say which tables needed what."""
    # An open group with a rate of zero would live for ever.
    mx = np.where(np.isinf(block.n) & (mx == 0), np.nan, mx)
    width = np.where(np.isinf(block.n), 0, block.n)
    beyond_data = from_here_on(np.isfinite(mx)) == 0

    # Where exposure runs out: the rate of the oldest ages that together hold ten
    # deaths.
    deaths, exposure = (from_here_on(counts) for counts in old.usable_counts(block))
    enough = np.minimum(10, deaths[:, :1] / 100)
    start = np.maximum((deaths >= enough).sum(axis=1, keepdims=True) - 1, 0)
    closing = np.take_along_axis(ratio(deaths, exposure), start, axis=1)
    risk = np.nan_to_num(mx) * width * (block.age >= 40)
    few_left = np.exp(risk - np.cumsum(risk, axis=1)) < 0.1  # so well past the mode
    is_last = few_left & (beyond_data | (block.age >= old.OLD))
    mx = np.where(np.isnan(mx) & is_last, closing, mx)

    # Not next to age 0, whose rate says nothing of its neighbours'.
    between = np.full_like(mx, np.nan)
    between[:, 1:-1] = np.where(
        block.age[:-2] > 0, (mx[:, :-2] + mx[:, 2:]) / 2, np.nan
    )
    lone = np.isnan(mx) & np.isfinite(between)
    mx = first_known(mx, between)
    broken = (np.isnan(mx) & ~beyond_data).any(axis=1)
    mx[broken] = np.nan
    return mx, {INTERPOLATED: lone.any(axis=1) & ~broken, BROKEN: broken}
