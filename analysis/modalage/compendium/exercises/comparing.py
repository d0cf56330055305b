"""The checks of lesson 7."""

from typing import Any

import numpy as np
import pandas as pd

import modalage
from modalage.compendium.exercises.marking import mark


def exercise_1(between_sexes: Any, between_years: Any) -> None:
    """Is the gap real?"""
    sample = modalage.load_sample()
    women = modalage.fit(sample.select(sex="female", years=2012), "pspline")
    for name, answer, sex, year in [
        ("between_sexes", between_sexes, "male", 2012),
        ("between_years", between_years, "female", 2011),
    ]:
        other = modalage.fit(sample.select(sex=sex, years=year), "pspline")
        gap = modalage.difference(women, other)
        ends = gap[["mode_low", "mode_high"]].to_numpy()[0]
        mark(
            name,
            answer,
            ends,
            within=0.1,
            hint='Give methods="pspline", and read mode_low and mode_high.',
            mistakes={
                "The difference is the first minus the second: swap them.": -ends[::-1],
                "That is the interval of M, not of a difference.": np.array(
                    women.interval()
                ),
            },
        )


def exercise_2(lakes_mode: Any, sent: pd.DataFrame) -> None:
    """A table from a colleague."""
    deaths = (sent.per_thousand * sent.people / 1000).round()
    tidy = pd.DataFrame({"age": sent.ages, "deaths": deaths, "exposure": sent.people})
    mark(
        "lakes_mode",
        lakes_mode,
        modalage.fit(modalage.read(tidy), "calibrated").mode,
        within=0.06,
        hint="The deaths are the people times the rate, over a thousand. Keep the "
        'ages as they are written, and name "calibrated".',
    )


def exercise_3(from_60: Any, year: int) -> None:
    """Where women gain on men."""
    parts = modalage.contributions(
        modalage.load_sample().select(years=year),
        between={"sex": ("female", "male")},
        of="expectancy",
        over="age",
        methods="pspline",
    )
    first_age = parts.part.str.extract(r"(\d+)", expand=False).astype(int)
    right = parts.contribution[first_age >= 60].sum()
    mark(
        "from_60",
        from_60,
        right,
        within=0.02,
        hint="Add up the contributions of the group 60-64 and of all older groups.",
        mistakes={
            "That is men minus women. Swap them.": -right,
            "That is the whole gap. Keep the ages from 60.": parts.contribution.sum(),
            "That is a share. Give it in years.": right / parts.contribution.sum(),
        },
    )
