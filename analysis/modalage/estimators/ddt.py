"""Discretized derivative tests, or DDT (Vazquez-Castillo et al. 2024).

With deaths d(x) from q = 1 - exp(-n m), and finite differences for derivatives, these
hold at the mode:

    deaths (9.1)     d'(x) = 0
    curvature (9.2)  d''(x) < 0
    ageing (9.3)     (log m)'(x) - m(x) = 0
    rates (9.4)      m'(x) - m(x)^2 = 0.

Each root of 9.1 with 9.2 beside it is a candidate, and is averaged with the nearest
roots of 9.3 and 9.4 within two age groups. The candidate with the most deaths is M. As
in the paper, the group [x, x+1) stands at x, and a wider one at its midpoint less 0.5,
so exact age is half a year more. The authors advise single ages: in five-year groups a
Gompertz mode of 85 comes out over half a year too low.
"""

import numpy as np

from modalage.data.arrays import Array
from modalage.estimators.contract import Estimate, Options, Table
from modalage.estimators.kannisto import searched_ends

# The groups that a difference spans in 9.1 and 9.4, counted from x. 9.3 looks backward.
DIFFERENCES = {"centred": (-1, 1), "forward": (0, 1), "backward": (-1, 0)}


def _shift(values: Array, by: int) -> Array:
    """The value `by` age groups on (-1, 0 or 1), NaN past the ends."""
    return np.concatenate([[np.nan], values, [np.nan]])[1 + by :][: len(values)]


def conditions(x: Array, d: Array, m: Array, differences: str) -> dict[str, Array]:
    """The left sides of 9.1 to 9.4."""

    def slope(y: Array, first: int, last: int) -> Array:
        rise = _shift(y, last) - _shift(y, first)
        return rise / (_shift(x, last) - _shift(x, first))

    first, last = DIFFERENCES[differences]
    bend = slope(d, 0, 1) - slope(d, -1, 0)
    return {
        "deaths": (last - first) * slope(d, first, last),
        "curvature": 2 * bend / (_shift(x, 1) - _shift(x, -1)),
        "ageing": slope(np.log(np.where(m > 0, m, np.nan)), -1, 0) - m,
        "rates": (last - first) * (slope(m, first, last) - m**2),
    }


def roots(x: Array, y: Array) -> tuple[Array, Array]:
    """Where y goes from positive to negative: the group before it, and the age."""
    at = np.flatnonzero((y[:-1] > 0) & (y[1:] <= 0))
    return at, x[at] + (x[at + 1] - x[at]) * y[at] / (y[at] - y[at + 1])


def _candidates(x: Array, n: Array, tests: dict[str, Array]) -> dict[str, Array]:
    """Each candidate's three roots, and their mean as `age`."""
    at, ages = roots(x, tests["deaths"])
    is_concave = (tests["curvature"][at] < 0) | (tests["curvature"][at + 1] < 0)
    ages = ages[is_concave]
    reach = 2 * n[at[is_concave]]
    found = {"root_deaths": ages}
    for name in ["ageing", "rates"]:
        others = np.append(roots(x, tests[name])[1], np.inf)
        nearest = others[np.abs(others - ages[:, None]).argmin(axis=1)]
        found[f"root_{name}"] = np.where(abs(nearest - ages) <= reach, nearest, np.nan)
    return {"age": np.nanmean(list(found.values()), axis=0)} | found


def ddt(table: Table, options: Options) -> Estimate:
    n = np.where(np.isinf(table.n), np.nan, table.n)
    x = table.age + n / 2 - 0.5
    searched = table.age + n > options.mode_from
    first = searched.argmax()
    is_needed = np.isfinite(n * table.mx) & (np.arange(len(x)) >= first - 1)
    m = np.where(is_needed, table.mx, np.nan)
    H = np.nancumsum(np.append(0, n * m))[:-1]
    lx = np.exp(np.minimum(H[first] - H, 50))
    d = lx * -np.expm1(-n * m) / n

    tests = conditions(x, d, m, options.differences)
    tests = {name: np.where(searched, y, np.nan) for name, y in tests.items()}
    by_age = {"age": table.age.astype(int), "n": table.n} | tests
    is_tested = np.isfinite(tests["deaths"])
    evidence = {"conditions": {name: y[is_tested] for name, y in by_age.items()}}
    # Rates come and go among the last survivors. Only a hole before then matters.
    if searched_ends(np.where(lx < 0.1, np.nan, d), searched) is None:
        return Estimate(evidence=evidence)

    found = _candidates(x, n, tests)
    group = np.searchsorted(table.age, found["age"] + 0.5, side="right") - 1
    dx = np.nan_to_num(d[group])
    youngest, oldest = np.flatnonzero(searched & np.isfinite(d))[[0, -1]]
    if not len(dx):
        M = x[oldest if d[oldest] >= d[youngest] else youngest]
        return Estimate(mode=M + 0.5, flags=("edge",), evidence=evidence)

    shown = {name: ages + 0.5 - options.shift for name, ages in found.items()}
    is_chosen = np.arange(len(dx)) == dx.argmax()
    evidence["candidates"] = shown | {"dx": dx, "chosen": is_chosen}
    return Estimate(
        mode=found["age"][dx.argmax()] + 0.5,
        flags=("edge",) if d[oldest] > dx.max() else (),
        evidence=evidence,
    )
