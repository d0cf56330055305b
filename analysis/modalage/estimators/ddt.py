"""Discretized derivative tests, or DDT (Vazquez-Castillo, Bergeron-Boucher and Missov 2024).

With deaths d(x) from q = 1 - exp(-n m) and finite differences for derivatives, at the mode

    deaths (9.1)     d'(x) = 0
    curvature (9.2)  d''(x) < 0
    ageing (9.3)     (log m)'(x) - m(x) = 0
    rates (9.4)      m'(x) - m(x)^2 = 0.

Each root of 9.1 with 9.2 beside it is a candidate, and is averaged with the nearest roots of 9.3 and 9.4
within two age groups. The candidate with the most deaths is M. As in the paper, the group [x, x+1) stands at
x, and a wider one at its midpoint less 0.5, so exact age is half a year more. The authors advise single ages:
in five-year groups a Gompertz mode of 85 comes out over half a year too low.
"""

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, ratio, sum_before
from modalage.data.labelled_tables import Block
from modalage.estimators.differences import ends, has_data, shift, slope
from modalage.estimators.registry import Method, Options, Reading, register

# The age groups that a difference spans in 9.1 and 9.4, counted from x. 9.3 always looks backward.
DIFFERENCES = {"centred": (-1, 1), "forward": (0, 1), "backward": (-1, 0)}


def conditions(x: Array, d: Array, m: Array, differences: str) -> dict[str, Array]:
    """The left sides of 9.1 to 9.4."""
    first, last = DIFFERENCES[differences]
    return {
        "deaths": (last - first) * slope(x, d, first, last),
        "curvature": 2
        * (slope(x, d, 0, 1) - slope(x, d, -1, 0))
        / (shift(x, 1) - shift(x, -1)),
        "ageing": slope(x, np.log(np.where(m > 0, m, np.nan)), -1, 0) - m,
        "rates": (last - first) * (slope(x, m, first, last) - m**2),
    }


def roots(x: Array, y: Array) -> Array:
    """Where y passes from positive to negative between each age and the next; NaN if it does not."""
    after = shift(y, 1)
    return np.where(
        (y > 0) & (after <= 0), x + (shift(x, 1) - x) * ratio(y, y - after), np.nan
    )


def _candidates(x: Array, n: Array, tests: dict[str, Array]) -> pd.DataFrame:
    """A row for each candidate, indexed by its table: its three roots, and their mean as `age`."""
    concave = (tests["curvature"] < 0) | (shift(tests["curvature"], 1) < 0)
    peaks = roots(x, tests["deaths"])
    table, at = np.nonzero(np.isfinite(peaks) & concave)
    found = {"root_deaths": peaks[table, at]}
    for name in ["ageing", "rates"]:
        others = np.nan_to_num(roots(x, tests[name]), nan=np.inf)[table]
        distance = np.abs(others - peaks[table, at, None])
        nearest = others[np.arange(len(at)), distance.argmin(axis=1)]
        found[f"root_{name}"] = np.where(
            distance.min(axis=1) <= 2 * n[at], nearest, np.nan
        )
    return pd.DataFrame(
        {"age": np.nanmean(list(found.values()), axis=0)} | found, index=table
    )


def read_ddt(life: Block, options: Options) -> Reading:
    n = np.where(np.isinf(life.n), np.nan, life.n)
    x, table, searched = (
        life.age + n / 2 - 0.5,
        np.arange(len(life)),
        life.age + n > options.mode_from,
    )
    first = searched.argmax()
    m = np.where(
        np.isfinite(n * life["mx"]) & (np.arange(len(x)) >= first - 1),
        life["mx"],
        np.nan,
    )
    H = sum_before(np.nan_to_num(n * m))
    lx = np.exp(np.minimum(H[:, [first]] - H, 50))
    d = lx * -np.expm1(-n * m) / n
    # Rates come and go among the last few survivors; a hole before then could hide the mode.
    known, end = has_data(np.where(lx < 0.1, np.nan, d), searched), ends(d, searched)

    tests = {
        k: np.where(searched, y, np.nan)
        for k, y in conditions(x, d, m, options.differences).items()
    }
    found = _candidates(x, n, tests)
    found = found[known[found.index]]
    group = np.searchsorted(life.age, found["age"] + 0.5, side="right") - 1
    dx = pd.Series(np.nan_to_num(d[found.index, group]), found.index)
    is_chosen = dx.groupby(level=0).rank(method="first", ascending=False) == 1

    M, edge, has_peak = (
        np.where(known, x[end.higher], np.nan),
        known.copy(),
        found.index[is_chosen],
    )
    M[has_peak] = found["age"][is_chosen]
    edge[has_peak] = d[table, end.last][has_peak] > dx[is_chosen]

    by_age = (
        Block(pd.DataFrame(index=table), life.age, life.n, tests)
        .to_frame()
        .dropna(subset="deaths")
    )
    shown = (found + 0.5 * (options.age_at == "midpoint")).assign(
        dx=dx, chosen=is_chosen
    )
    return Reading(M + 0.5, edge, {}, {"conditions": by_age, "candidates": shown})


register(
    Method(
        "ddt",
        "life table",
        read_ddt,
        summary="finding where three discrete derivatives of the life table change sign",
        citation="Vazquez-Castillo et al. 2024",
    )
)
