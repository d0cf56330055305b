"""The checks of lesson 2."""

from typing import Any

import numpy as np

import modalage
from modalage.compendium.exercises.marking import mark


def exercise_1(M: Any) -> None:
    """Kannisto by hand."""
    up = 4000 - 3900
    down = 4000 - 3700
    fraction = up / (up + down)
    mark(
        "M",
        M,
        87 + fraction,
        within=0.005,
        hint="Divide the step up to the peak by the sum of both steps, and add x.",
        mistakes={
            "The higher neighbour draws M to its side: swap the steps.": 88 - fraction,
            "That is the fraction alone. Add the age of the peak.": fraction,
            "The formula starts from the whole age, not its middle.": 87.5 + fraction,
        },
    )


def _error_of_raw_mode(b: float) -> float:
    """The root mean square error in many runs, with 27,000 deaths in each."""
    law = modalage.Gompertz(mode=80.5, b=b)
    x = np.arange(60, 99) + 0.5
    exposure = 27_000 * law.survival(x)
    rng = np.random.default_rng(0)
    mx = rng.poisson(exposure * law.hazard(x), size=(10_000, len(x))) / exposure
    qx = mx / (1 + mx / 2)
    dx = np.cumprod(1 - qx, axis=1) * qx / (1 - qx)
    return float(np.sqrt(np.mean((x[dx.argmax(axis=1)] - 80.5) ** 2)))


def exercise_2(raw_errors: Any) -> None:
    """A flatter peak."""
    right = np.array([_error_of_raw_mode(b) for b in [0.07, 0.10, 0.13]])
    mark(
        "raw_errors",
        raw_errors,
        right,
        within=0.1 * right,  # four times the error that chance gives 1,000 runs
        hint="Simulate 1,000 runs of each law, and measure from that law's own mode.",
        mistakes={
            "Start with the smallest b.": right[::-1],
            "These are the mean squares. Take their roots.": right**2,
            "peak() gives the whole age. Add half a year.": np.hypot(right, 0.5),
        },
    )


def exercise_3(pooled_modes: Any, sex: str) -> None:
    """Pooling years."""
    counts = modalage.load_sample().select(sex=sex, years=(1975, 2009))
    yearly = np.reshape(modalage.fit(counts, "kannisto").mode, (-1, 5))
    periods = counts.pool_years(5)
    mark(
        "pooled_modes",
        pooled_modes,
        modalage.fit(periods, "kannisto").mode,
        within=0.06,
        hint='Each period has five years, both ends included. Name "kannisto".',
        mistakes={
            "Add up the counts first, and find one mode from them.": yearly.mean(1),
        },
    )
