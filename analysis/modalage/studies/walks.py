"""Several time series carried on together, as random walks with drift that are seen through noise."""

import numpy as np

from modalage.data.arrays import Array

DRAWS = 4000
# A step's share of the variance of step plus noise. Likelihood alone often puts it at zero, which would say
# that the past's straight line is sure to go on.
STEP_SHARES = [0.1, 0.3, 0.6, 1]


def _one_walk(y: Array, horizon: int) -> tuple[Array, Array]:
    """The forecast of a yearly series and its standard error, the drift's own error included."""
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    y = y + 1e-9 * (-1) ** np.arange(
        len(y)
    )  # a perfect line would have no variance to estimate
    model = UnobservedComponents(y, "local linear deterministic trend")
    model.ssm.filter_concentrated = (
        True  # so that only the ratio of the two variances is left to choose
    )
    best = max(([1 - share, share] for share in STEP_SHARES), key=model.loglike)
    ahead = model.filter(best, cov_type="none").get_forecast(int(horizon))
    return ahead.predicted_mean, ahead.se_mean


def walk_on(years: Array, series: Array, future: Array) -> tuple[Array, Array]:
    """The expected values (series x future years) and draws (series x draws x future years).

    The draws are right for each year on its own, and are not paths. `years` may have gaps.
    """
    # The series err together, so it is the principal components of their changes that are forecast.
    changes = np.diff(series)
    centre, scale = series.mean(axis=1, keepdims=True), changes.std(axis=1) + 1e-9
    to_components = np.linalg.eigh(np.cov(changes / scale[:, None]))[1].T / scale
    yearly = np.full((len(series), years[-1] - years[0] + 1), np.nan)
    yearly[:, years - years[0]] = to_components @ (series - centre)
    ahead = np.array([_one_walk(y, future[-1] - years[-1]) for y in yearly])[
        ..., future - years[-1] - 1
    ]

    noise = np.random.default_rng(0).standard_t(len(years) - 2, (len(series), DRAWS, 1))
    back = np.linalg.inv(to_components)
    expected = centre + back @ ahead[:, 0]
    return expected, expected[:, None] + np.tensordot(
        back, noise * ahead[:, None, 1], 1
    )
