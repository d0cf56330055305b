"""Carry a yearly measure on, with one pace for both sexes, borrowed from all.

So many years ahead, h, a series stands at

    start + pace * h,

where the start is its smoothed last value. The pace is the mean of three slopes: the
population's own in recent years, the median of all populations in recent years, and
their median in the long run. The sexes share a pace, so their lines never cross.

Each table here has a row for every calendar year, and a column for each series, named
(population, sex). The constants were chosen by back-test, on those of HMD's populations
that are not in the book's snapshot.
"""

import numpy as np
import pandas as pd

from modalage.data.arrays import Array

RECENT = 10  # years
LONG_RUN = 30
GAINS = [0.3, 0.5, 0.7, 0.9]  # the shares of the start that the last year may have
SHOCK = 3  # standard deviations of a year's change
LEAST_SD = 0.05  # of that change, in years, so that exact data have no shocks
# The SD of a change of pace that the past does not reveal, in years a year. That of
# SD(M+) is relative, since its logarithm is forecast. Each gave the back-test's best
# interval score (Gneiting and Raftery 2007), which weighs width against misses.
PACE_ERROR = {"mode": 0.058, "sd_above_mode": 0.0038, "expectancy": 0.052}


def shocks(expectancy: pd.DataFrame) -> pd.DataFrame:
    """The years when life expectancy had fallen, to far below its path.

    The path is a median of the seven years before, so a fall that lasts for over four
    years is the new normal. The sexes are judged together.
    """
    e = expectancy.T.groupby(level=0).transform("mean").T
    change = e.diff()
    pace = change.rolling(RECENT, min_periods=5).median().shift()
    surprise = (change - pace).abs().rolling(LONG_RUN, min_periods=5).median().shift()
    sd = (surprise / 0.6745).clip(lower=LEAST_SD)  # a normal SD, from the median error
    carried = pd.concat(e.shift(lag) + lag * pace for lag in range(1, 8))
    path = carried.groupby(level=0).median()
    recent_best = e.rolling(4, min_periods=1).max().shift()
    return (path - e > SHOCK * sd) & (recent_best - e > sd)


def latest(y: pd.DataFrame, years: int) -> pd.DataFrame:
    """Each series' last so many values, with the earlier ones blank."""
    return y.where(y.notna()[::-1].cumsum() <= years)


def extrapolated(
    y: pd.DataFrame, future: Array, measure: str, recent: int = RECENT
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The expected values in the `future` years, and their standard errors."""
    y = latest(y, LONG_RUN)
    own = _slopes(latest(y, recent))
    paces = (own + own.median() + _slopes(y).median()) / 3
    pace = paces[y.columns.get_level_values(0)].to_numpy()

    # Exponential smoothing, with the gain that has best foretold each next year.
    level = y - np.outer(y.index, pace)
    smooth = [level.ewm(alpha=gain, ignore_na=True).mean() for gain in GAINS]
    errors = np.array([((level - one.shift()) ** 2).mean() for one in smooth])
    best = errors.argmin(axis=0)
    start = np.choose(best, [one.iloc[-1] for one in smooth])
    expected = start + np.outer(future, pace)

    h = np.subtract.outer(future, y.notna()[::-1].idxmax().to_numpy())
    steps = h - 1 + h**2 / y.count().to_numpy()  # the last term is the drift's error
    chance = errors.min(axis=0) * (1 + np.take(GAINS, best) ** 2 * steps)
    error = np.sqrt(chance + (PACE_ERROR[measure] * h) ** 2)
    return (
        pd.DataFrame(expected, future, y.columns),
        pd.DataFrame(error, future, y.columns),
    )


def _slopes(y: pd.DataFrame) -> pd.Series:
    """Each population's least-squares change a year: the mean of its sexes'."""
    t = y.notna().mul(y.index, axis=0).where(y.notna())
    t -= t.mean()
    return ((t * y).sum() / (t**2).sum()).groupby(level=0).mean()
