"""The arithmetic of a life table: all eight columns from some of them.

`age` and `n` run over age groups. Every other array is periods x ages, NaN where unknown.
"""

from collections.abc import Mapping

import numpy as np

from modalage.tables import Array

COLUMNS = ("mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex")
RADIX = 100_000
NEGLIGIBLE = 0.001  # a share of survivors too small for their fate to matter to e(x)
YEARS_AHEAD = np.arange(0.05, 50, 0.1)  # where `remaining_life` wants the hazard


def ratio(top: Array | float, bottom: Array) -> Array:
    """Divide, giving NaN where the divisor is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def first_known(*choices: Array | float) -> Array:
    """Take each cell from the first choice that has it."""
    known = np.asarray(choices[0])
    for choice in choices[1:]:
        known = np.where(np.isnan(known), choice, known)
    return known


def from_here_on(values: Array) -> Array:
    """Sum over each age and all older ones."""
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1]


def remaining_life(hazard: Array) -> Array:
    """Life expectancy under a hazard given at `YEARS_AHEAD`."""
    return 0.1 * np.exp(-0.1 * (np.cumsum(hazard, axis=1) - hazard / 2)).sum(axis=1)


def infant_ax(m0: Array, sex: str) -> Array:
    """The mean age of infant deaths, by HMD's rule. For both sexes, the mean of the two rules."""
    female = np.select(
        [m0 < 0.01724, m0 < 0.06891], [0.14903 - 2.05527 * m0, 0.04667 + 3.88089 * m0], 0.31411
    )
    male = np.select([m0 < 0.0230, m0 < 0.08307], [0.14929 - 1.99545 * m0, 0.02832 + 3.26021 * m0], 0.29915)
    return {"female": female, "male": male}.get(sex, (female + male) / 2)


def usual_ax(age: Array, n: Array, mx: Array, sex: str) -> Array:
    """Years lived in a group by those who die in it: a half in one year, else as under a constant hazard."""
    width = np.where(np.isinf(n), 1, n)
    risk = np.clip(width * mx, 1e-6, 700)
    ax = np.where(n == 1, 0.5, width * (1 / risk - 1 / np.expm1(risk)))
    if age[0] == 0 and n[0] == 1:
        ax[:, 0] = infant_ax(mx[:, 0], sex)
    return np.where(np.isnan(mx), np.nan, ax)


def from_rates(n: Array, mx: Array, ax: Array) -> dict[str, Array]:
    """Make all the columns of the rates and the closed groups' ax."""
    is_open = np.isinf(n)
    width = np.where(is_open, 0, n)
    # In the open group, and where the formula would give q > 1, all die; a = 1/m keeps m = d/L.
    all_die = is_open | (ax * mx >= 1)
    qx = np.where(all_die, 1, np.minimum(ratio(width * mx, 1 + (width - ax) * mx), 1))
    ax = np.where(all_die, ratio(1, np.where(all_die, mx, 1)), ax)
    survival = np.cumprod(np.column_stack([np.ones(len(qx)), 1 - qx]), axis=1)
    lx = RADIX * survival[:, :-1]
    lived = width * (1 - qx) + ax * qx  # for each person who enters the group

    # Backwards, so that e(x) exists even at ages that nobody reaches.
    ex, outliving = np.empty_like(mx), np.empty_like(mx)
    years, share = np.zeros(len(mx)), np.ones(len(mx))
    for x in reversed(range(len(n))):
        unknown = np.isnan(lived[:, x])
        years = ex[:, x] = np.where(unknown, 0, lived[:, x] + (1 - qx[:, x]) * years)
        share = outliving[:, x] = np.where(unknown, 1, (1 - qx[:, x]) * share)
    ex[outliving > NEGLIGIBLE] = np.nan  # too many live on where the table says nothing

    columns = dict(zip(COLUMNS, [mx, qx, ax, lx, lx * qx, lx * lived, lx * ex, ex], strict=True))
    empty = np.isnan(mx).all(axis=1, keepdims=True)
    return {name: np.where(empty, np.nan, values) for name, values in columns.items()}


def rates_of(age: Array, n: Array, qx: Array, ax: Array, sex: str) -> Array:
    """Undo `from_rates` in the closed groups; `ax` is NaN where the usual one applies."""
    width = np.where(np.isinf(n), np.nan, n)
    mx = -np.log1p(-np.where(qx < 1, qx, qx - np.exp(-2))) / width  # q = 1: as if deaths were even
    for _ in range(8):  # a0 depends on m0
        mx = ratio(qx, width - (width - first_known(ax, usual_ax(age, n, mx, sex))) * qx)
    return mx


def open_rate(n: Array, mx: Array) -> Array:
    """A rate for the open group, had the last closed group's hazard gone on rising by 10% a year."""
    return ratio(1, remaining_life(mx[:, -2:-1] * np.exp(0.1 * (n[-2] / 2 + YEARS_AHEAD))))


def complete(
    age: Array, n: Array, sex: str, given: Mapping[str, Array]
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Complete a published table. Also return, for each assumption, the periods that needed it."""
    mx, qx, ax, lx, dx, Lx, Tx, ex = (given[name] for name in COLUMNS)
    is_open = np.isinf(n)
    width = np.where(is_open, np.nan, n)
    next_lx = np.column_stack([lx[:, 1:], np.full(len(lx), np.nan)])
    qx = first_known(qx, np.minimum(ratio(dx, lx), 1), 1 - ratio(next_lx, lx))

    # Deaths alone do not say how many outlive a table that has no open group.
    only_dx = np.isnan(first_known(qx, mx)).all(axis=1) & (np.nansum(dx, axis=1) > 0)
    total = np.where(only_dx, np.nansum(dx, axis=1), 1)
    unclosed = only_dx & ~(is_open[-1] & np.isfinite(dx[:, -1]))
    radix = 10 ** np.ceil(np.log10(total) - 0.001)
    survivors = np.where(unclosed & (total > radix / 2), np.maximum(radix - total, 0), 0)
    qx[only_dx] = ratio(dx, from_here_on(np.nan_to_num(dx)) + survivors[:, None])[only_dx]

    # Lx implies ax, but only where there are enough deaths for rounding not to matter.
    implied = width - ratio(width * lx - Lx, np.where(lx * qx > 0.005 * lx[:, :1], lx * qx, 0))
    known_ax = first_known(ax, np.where((implied > 0) & (implied < width), implied, np.nan))
    rates = first_known(rates_of(age, n, qx, known_ax, sex), mx)
    no_open_rate = np.zeros(len(mx), bool)
    if is_open[-1]:
        rate = first_known(mx, ratio(1, ex), ratio(1, ax), ratio(lx, Lx), ratio(lx, Tx))[:, -1]
        no_open_rate = ~(rate > 0)
        rates[:, -1] = np.where(no_open_rate, open_rate(n, rates) if len(n) > 1 else np.nan, rate)
    own = from_rates(n, rates, first_known(known_ax, usual_ax(age, n, rates, sex)))
    for name in ["lx", "dx", "Lx", "Tx"]:  # once all have died these are zero, whatever the rates
        own[name][np.cumsum(own["lx"] == 0, axis=1) > 0] = 0

    scale = ratio(RADIX, lx[:, 0])
    for name in ["dx", "Lx", "Tx"]:
        both = np.isfinite(own[name] + given[name])
        factor = ratio(own[name].sum(axis=1, where=both), given[name].sum(axis=1, where=both))
        round_factor = 10 ** np.round(np.log10(np.where(factor > 0, factor, np.nan)))
        scale = first_known(scale, np.where(abs(factor / round_factor - 1) < 0.002, round_factor, factor))
    kept = {name: given[name] * first_known(scale, 1)[:, None] for name in ["lx", "dx", "Lx", "Tx"]}
    kept = dict(given) | kept | {"qx": np.where(is_open, np.nan, given["qx"])}
    table = {name: first_known(kept[name], own[name]) for name in COLUMNS}
    table["Tx"] = first_known(kept["Tx"], ex * table["lx"], own["Tx"])
    table["ex"] = first_known(ex, ratio(kept["Tx"], table["lx"]), own["ex"])

    apart = np.fmax(abs(kept["lx"] - own["lx"]), abs(kept["dx"] - own["dx"]))
    return table, {
        "with dx alone and no open group, the radix was taken to be the next power of ten above the sum of "
        "dx (or that sum, if under half of it); add lx or qx to be sure": unclosed,
        "the open group has no mx or ex, so e(x) assumes that the hazard goes on rising by 10% a year": (
            no_open_rate & (own["lx"][:, -1] > NEGLIGIBLE * RADIX)
        ),
        "the columns contradict each other (lx or dx is off by over 1% of the radix), and were kept as "
        "given": (apart > 0.01 * RADIX).any(axis=1),
    }
