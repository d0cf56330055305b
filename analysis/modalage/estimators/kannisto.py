"""Kannisto's (2001) formula: the top of a parabola through a life table's peak.

With d(x) the deaths in the age group [x, x + n) that has the most,

    M = x + n [d(x) - d(x-n)] / ([d(x) - d(x-n)] + [d(x) - d(x+n)]).

The peak is the highest local maximum from `mode_from` on, and never the open group. Of
two equal peaks the younger counts, and a flat top has its mode in the middle.
"""

import numpy as np

from modalage.data.arrays import Array
from modalage.data.life_table_identities import YEARS_AHEAD
from modalage.estimators.contract import Estimate, Options, Table


def formula(x: float, n: float, rise: float, fall: float) -> float:
    """M, from the rise of deaths into the group [x, x + n) and their fall after it.

    Examples
    --------
    >>> round(formula(x=82, n=1, rise=40 - 20, fall=40 - 30), 2)
    82.67
    """
    return x + n * rise / (rise + fall)


def kannisto(table: Table, options: Options) -> Estimate:
    n = np.where(np.isinf(table.n), np.nan, table.n)
    d = table.deaths / n
    ends = searched_ends(d, table.age + n > options.mode_from)
    if ends is None:
        return Estimate()
    higher_end, last = ends

    for first, final in _peaks(d):
        M, d_M = _top(table.age, n, d, first, final)
        if options.mode_from <= M:
            break
    else:  # there is no peak
        M = max(table.age[higher_end] + n[higher_end] / 2, options.mode_from)
        columns = {"density_at_mode": d[higher_end]}
        return Estimate(mode=M, columns=columns, flags=("edge",))

    if d[last] > d[first]:
        return Estimate(mode=M, columns={"density_at_mode": d_M}, flags=("edge",))
    sd = _sd_above(table.age, n, table.deaths, M, d_M, last)
    return Estimate(mode=M, columns={"density_at_mode": d_M, "sd_above_mode": sd})


def searched_ends(d: Array, searched: Array) -> tuple[int, int] | None:
    """Of the searched groups with data: the end that has more deaths, and the last.

    None if there are no deaths, or if a hole in the data could hide the mode.
    """
    known = np.flatnonzero(searched & np.isfinite(d))
    if not (d[known] > 0).any() or len(known) < searched[: known[-1] + 1].sum():
        return None
    first, last = known[[0, -1]]
    return (last if d[last] >= d[first] else first), last


def _peaks(d: Array) -> Array:
    """The first and the final group of each local maximum, the highest first."""
    first = np.flatnonzero(np.diff(d, prepend=np.nan) != 0)  # of each run of equals
    runs = np.column_stack([first[1:-1], first[2:] - 1])
    before, height, after = d[first[:-2]], d[first[1:-1]], d[first[2:]]
    is_peak = (height > before) & (height > after)
    return runs[is_peak][np.argsort(-height[is_peak], kind="stable")]


def _top(age: Array, n: Array, d: Array, at: int, final: int) -> tuple[float, float]:
    """The mode and its density, at the peak that runs from one group to a final one."""
    if final > at + 1:
        return (age[at] + age[final] + n[final]) / 2, d[at]
    three = slice(at - 1, at + 2)
    middle = age[three] + n[three] / 2
    rise, decline = np.diff(d[three]) / np.diff(middle)
    # A slope holds halfway between two midpoints: with equal widths, at a group's end.
    x, next_x = (middle[:-1] + middle[1:]) / 2
    M = formula(x, next_x - x, rise, -decline)
    curvature = (rise - decline) / (next_x - x)
    return M, d[at] + curvature * (M - middle[1]) ** 2 / 2


def _sd_above(
    age: Array, n: Array, dx: Array, M: float, d_M: float, last: int
) -> float:
    """SD(M+), the root of sum d [(c - M)^2 - w^2 / 12] / sum d, as Sheppard has it.

    The sums run over the groups above M, or the part of one, with midpoint c and width
    w. Past the `last` closed age, deaths follow a Gompertz curve with mode M. It is NaN
    if that tail holds over a quarter of them.
    """
    w = np.clip(age + n - M, 0, n)
    c = age + n - w / 2
    d = dx * w / n
    closed = np.nansum(d)
    span = age[last] + n[last] - M
    if not (closed > 0 and span > n[last] / 2):
        return np.nan

    # With z = exp(b (x - M)), a Gompertz curve has l(x) / l(M) = exp(1 - z) and
    # d(x) / d(M) = z exp(1 - z).
    if np.isnan(n[-1]) and np.isfinite(dx[-1]):  # the tail is the open group
        share = dx[-1] / (closed + dx[-1])
    else:  # its share follows from the last group's density
        drop = -np.log(np.clip(dx[last] / n[last] / d_M, 1e-12, 1))
        z = 1 + drop
        for _ in range(30):
            z = 1 + drop + np.log(z)
        share = np.exp(1 - z ** min(span / (span - n[last] / 2), 3))
    z = 1 - np.log(max(share, 1e-12))
    b = min(np.log(z) / span, 5)
    survival = np.exp(-z * np.expm1(b * YEARS_AHEAD))
    in_tail = span**2 + 0.1 * 2 * (span + YEARS_AHEAD) @ survival
    in_closed = np.nansum(d * ((c - M) ** 2 - w**2 / 12)) / closed
    variance = (1 - share) * in_closed + share * in_tail
    return np.sqrt(variance) if share <= 0.25 and variance > 0 else np.nan
