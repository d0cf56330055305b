"""The checks of lesson 6."""

from typing import Any

import numpy as np
import pandas as pd

import modalage
from modalage.compendium.exercises.marking import mark


def _modes(counts: modalage.Counts, method: str) -> pd.Series:
    fit = modalage.fit(counts, method)
    return pd.Series(fit.mode, fit.years)


def exercise_1(standard_errors: Any, countries: list[modalage.Counts]) -> None:
    """Four times the data."""
    modes = [_modes(counts, "pspline") for counts in countries]
    right = np.array([runs.std() for runs in modes])
    mark(
        "standard_errors",
        standard_errors,
        right,
        within=0.01,
        hint='Fit "pspline" to each country, and take the standard deviation of its '
        "estimates of M. Keep two decimals.",
        mistakes={
            "That is the error of the mean of all runs. We want that of one run.": right
            / np.sqrt(len(modes[0])),
        },
    )


def exercise_2(alone: Any, smooth: Any, epidemic: modalage.Counts) -> None:
    """An epidemic."""
    yearly = _modes(epidemic, "pspline")[1996]
    surface = _modes(epidemic, "pspline2d")[1996]
    mark(
        "alone",
        alone,
        yearly,
        within=0.06,
        hint='Fit "pspline". The years start in 1981, so 1996 is at position 15.',
        mistakes={"That is the surface's M.": surface},
    )
    mark(
        "smooth",
        smooth,
        surface,
        within=0.06,
        hint='Fit "pspline2d" to all the years, and then pick out 1996.',
        mistakes={"That is the M of the year by itself.": yearly},
    )


def exercise_3(step_then: Any, step_now: Any) -> None:
    """The last year."""
    men = modalage.load_sample().select(sex="male")
    then = _modes(men.select(years=(1974, 1995)), "pspline2d").diff()[1995]
    now = _modes(men, "pspline2d").diff()[1995]
    mark(
        "step_then",
        step_then,
        then,
        within=0.006,
        hint="Subtract the surface's M in 1994 from that in 1995, to three decimals.",
        mistakes={"Select the years up to 1995 before you fit.": now},
    )
    mark(
        "step_now",
        step_now,
        now,
        within=0.006,
        hint="Fit the men of all years, and take the step from 1994 to 1995 again.",
        mistakes={"That surface knows only the years up to 1995.": then},
    )
