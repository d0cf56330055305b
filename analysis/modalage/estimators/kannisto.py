"""Kannisto's (2001) formula: the top of a parabola through a life table's peak and its two neighbours.

With d(x) the deaths in the age group [x, x + n) that has the most,

    M = x + n [d(x) - d(x-n)] / ([d(x) - d(x-n)] + [d(x) - d(x+n)]).

The peak is the highest local maximum from `mode_from` on, and never the open group. Of two equal peaks the
younger counts, and a flat top has its mode in the middle.
"""

import numpy as np

from modalage.data.arrays import Array, ratio
from modalage.data.labelled_tables import Block
from modalage.data.life_table_identities import YEARS_AHEAD
from modalage.estimators.differences import ends, has_data, shift, slope
from modalage.estimators.registry import Method, Options, Reading, register


def formula(x: Array, n: Array, rise: Array, fall: Array) -> Array:
    """M, from the rise of deaths into the group [x, x + n) and their fall after it.

    Examples
    --------
    >>> formula(x=82, n=1, rise=40 - 20, fall=40 - 30).round(2).item()
    82.67
    """
    return x + n * ratio(rise, rise + fall)


def _tops(age: Array, n: Array, d: Array) -> tuple[Array, Array]:
    """The mode and its density that each age group would give; NaN unless it is a local maximum."""
    middle = age + n / 2
    rise, fall = slope(middle, d, -1, 0), -slope(middle, d, 0, 1)
    # A slope holds halfway between two midpoints. With equal widths, these are the group's own ends.
    x, next_x = (shift(middle, -1) + middle) / 2, (middle + shift(middle, 1)) / 2
    M = formula(x, next_x - x, rise, fall)
    d_M = d + (rise + fall) / (next_x - x) * (M - middle) ** 2 / 2

    # A run of equal values is a peak if deaths fall after its last group.
    group = np.arange(len(age))
    run_end = np.minimum.accumulate(
        np.where(fall != 0, group, len(age))[:, ::-1], axis=1
    )[:, ::-1]
    flat, is_peak = (
        run_end > group + 1,
        (rise > 0) & (np.take_along_axis(fall, run_end, axis=1) > 0),
    )
    M = np.where(flat, (age + (age + n)[run_end]) / 2, M)
    return np.where(is_peak, M, np.nan), np.where(flat, d, d_M)


def read_kannisto(life: Block, options: Options) -> Reading:
    n = np.where(np.isinf(life.n), np.nan, life.n)
    d, table, searched = (
        life["dx"] / n,
        np.arange(len(life)),
        life.age + n > options.mode_from,
    )
    tops, heights = _tops(life.age, n, d)
    is_peak, end, known = (
        tops >= options.mode_from,
        ends(d, searched),
        has_data(d, searched),
    )
    found = is_peak.any(axis=1)

    at = np.where(found, np.where(is_peak, d, -1).argmax(axis=1), end.higher)
    M = np.where(
        found, tops[table, at], np.maximum((life.age + n / 2)[at], options.mode_from)
    )
    M, d_M = np.where(
        known, [M, np.where(found, heights[table, at], d[table, at])], np.nan
    )
    edge = known & (~found | (d[table, end.last] > d[table, at]))
    sd = _sd_above(life.age, n, life["dx"], np.where(edge, np.nan, M), d_M, end.last)
    return Reading(M, edge, {"sd_above_mode": sd, "density_at_mode": d_M}, {})


def _sd_above(
    age: Array, n: Array, dx: Array, M: Array, d_M: Array, last: Array
) -> Array:
    """SD(M+), the root of sum d [(c - M)^2 - w^2 / 12] / sum d (with Sheppard's correction).

    The sums run over the groups above M, or the part of one, with midpoint c and width w. Past the `last`
    closed age, deaths follow a Gompertz curve with mode M. It is NaN if that tail holds over a quarter.
    """
    w = np.clip(age + n - M[:, None], 0, n)
    c, d = age + n - w / 2, dx * w / n
    squares, closed = (
        np.nansum(d * ((c - M[:, None]) ** 2 - w**2 / 12), axis=1),
        np.nansum(d, axis=1),
    )
    span = (age + n)[last] - M

    # With z = exp(b (x - M)), a Gompertz has l(x) / l(M) = exp(1 - z) and d(x) / d(M) = z exp(1 - z).
    # The tail's share of deaths is the open group's or, without one, follows from the last group's density.
    drop = -np.log(
        np.clip(ratio(dx[np.arange(len(dx)), last] / n[last], d_M), 1e-12, 1)
    )
    z = 1 + drop
    for _ in range(30):
        z = 1 + drop + np.log(z)
    share = np.exp(1 - z ** np.minimum(ratio(span, span - n[last] / 2), 3))
    if np.isnan(n[-1]):
        share = np.where(
            np.isnan(dx[:, -1]), share, ratio(dx[:, -1], closed + dx[:, -1])
        )
    z = 1 - np.log(np.clip(share, 1e-12, 1))[:, None]
    b = np.minimum(ratio(np.log(z), span[:, None]), 5)
    survival = np.exp(-z * np.expm1(b * YEARS_AHEAD))
    tail = span**2 + 0.1 * (2 * (span[:, None] + YEARS_AHEAD) * survival).sum(axis=1)
    variance = (1 - share) * ratio(squares, closed) + share * tail
    return np.sqrt(np.where((share <= 0.25) & (variance > 0), variance, np.nan))


register(
    Method(
        "kannisto",
        "life table",
        read_kannisto,
        summary="putting a parabola through the life table's peak and its two neighbours",
        citation="Kannisto 2001",
        exact_age=True,
    )
)
