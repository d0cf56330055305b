"""The checks of lesson 5."""

from typing import Any

import numpy as np

import modalage
from modalage.compendium.exercises.marking import mark


def exercise_1(correlation: Any, still: modalage.Counts) -> None:
    """A false compression."""
    fits = modalage.fit(still, "pspline")
    right = np.corrcoef(fits.mode, fits.sd_above_mode)[0, 1]
    mark(
        "correlation",
        correlation,
        right,
        within=0.015,
        hint='Fit "pspline". np.corrcoef gives a matrix: take its element [0, 1].',
        mistakes={"Mind the sign: what does SD(M+) do when M is high?": -right},
    )


def _first_and_last_period(sex: str) -> list[modalage.Fit]:
    counts = modalage.load_sample().select(sex=sex)
    return [
        modalage.fit(counts.select(years=years).pool_years(), "pspline")
        for years in [(1974, 1978), (2008, 2012)]
    ]


def exercise_2(narrowing_women: Any, narrowing_men: Any) -> None:
    """Another measure."""
    for name, sex, answer in [
        ("narrowing_women", "female", narrowing_women),
        ("narrowing_men", "male", narrowing_men),
    ]:
        fits = _first_and_last_period(sex)
        early, late = np.array([fit.shortest_interval(0.5) for fit in fits])
        start, length = early - late
        mark(
            name,
            answer,
            length,
            within=0.06,
            hint='Pool each period, fit "pspline", and subtract the two lengths.',
            mistakes={
                "Subtract the later length from the earlier one.": -length,
                "That compares the first ages. The length comes second.": start,
            },
        )


def exercise_3(falls_women: Any, falls_men: Any) -> None:
    """Which ages gained?"""
    ages = [65, 75, 85, 95]
    for name, sex, answer in [
        ("falls_women", "female", falls_women),
        ("falls_men", "male", falls_men),
    ]:
        early, late = _first_and_last_period(sex)
        left = np.divide(late.hazard(ages), early.hazard(ages))
        mark(
            name,
            answer,
            100 * (1 - left),
            within=0.6,
            hint="Divide each fall in the hazard by the earlier hazard.",
            mistakes={
                "These are shares. Give them in per cent.": 1 - left,
                "That is what is left of the hazard. How much went?": 100 * left,
            },
        )
