"""Find the one setting that fits a manuscript's table best, and judge each value."""

from dataclasses import dataclass
from decimal import Context
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from modalage.api.batches import require_tables, selected
from modalage.data.counts import Counts
from modalage.data.errors import InputError, note
from modalage.data.labels import Names, listed, names_in, period_name, tidy, time_axis
from modalage.data.life_tables import LifeTable
from modalage.studies.check.conventions import (
    Recomputation,
    Setting,
    settings_to_try,
)
from modalage.studies.check.headings import Headings
from modalage.studies.check.manuscript import MOST_DIGITS, Table, name_of, read_printed
from modalage.studies.check.matching import with_keys
from modalage.studies.check.verdicts import (
    NOT_CHECKABLE,
    VERDICTS,
    Standard,
    for_value,
)

MOST_VALUES = 2_000
# A value earns few points at most, so that a slip, however gross, weighs little.
POINTS = {"reproduced": 3, "close": 1, "differs": 0}
ENOUGH = 2 / 3  # of the values, if a setting is to fit
FITS = ("exact", "rough", "none")
# The kind of tolerance of each measure. Any other is a spread, held like a "gap".
KINDS = dict.fromkeys(["mode", "senescent_mode", "median", "expectancy"], "age")
KINDS |= dict.fromkeys(["density_at_mode", "hazard_at_mode"], "other")
KINDS |= dict.fromkeys(["survival_at_mode", "gini"], "other")


def standard_of(measure: str, printed: str) -> Standard:
    """What a printed value of a measure is held to."""
    # Values that were never rounded end in the noise of one machine's arithmetic.
    printed = f"{Context(MOST_DIGITS).create_decimal(printed):f}"
    return for_value(printed, KINDS.get(measure, "gap"))


@dataclass(frozen=True)
class Attempt:
    """A setting, and the `recomputed`, `verdict` and `flags` of each value under it."""

    setting: Setting
    values: pd.DataFrame

    @property
    def words(self) -> str:
        """The setting as the keywords that give it."""
        pairs = (f"{name}={value}" for name, value in self.setting.items())
        return ", ".join(pair.removesuffix(".0") for pair in pairs)

    def count(self, *verdicts: str) -> int:
        return int(self.values["verdict"].isin(verdicts).sum())

    @property
    def points(self) -> int:
        return sum(self.count(verdict) * POINTS[verdict] for verdict in VERDICTS)

    @property
    def fit(self) -> str:
        """How well the setting fits: one of `FITS`."""
        needed = ENOUGH * len(self.values)
        if self.count("reproduced") >= needed:
            return "exact"
        return "rough" if self.count("reproduced", "close") >= needed else "none"


@dataclass(frozen=True)
class Review:
    """All that was learned of a table."""

    printed: pd.DataFrame
    labels: pd.DataFrame  # of the counts
    attempts: list[Attempt]  # the best first

    @property
    def best(self) -> Attempt:
        return self.attempts[0]

    @property
    def alike(self) -> list[Attempt]:
        """The settings that fit, and trail the best by one value's points or less."""
        least = self.best.points - POINTS["reproduced"]
        return [
            one for one in self.attempts if one.fit != "none" and one.points >= least
        ]

    @property
    def conclusion(self) -> str:
        """Which setting fits, and how well."""
        best = self.best
        tried = len(self.attempts)
        setting = best.words
        tally = (
            f"Of {len(best.values)} values, {best.count('reproduced')} reproduced, "
            f"{best.count('close')} close, {best.count('differs')} different."
        )
        return {
            "exact": f"The table fits {setting} (the best of {tried} tried). {tally}",
            "rough": f"No setting gives the printed digits, but the table roughly fits "
            f"{setting} (the best of {tried} tried), as it might if the authors had "
            f"another edition of the counts. {tally}",
            "none": f"No setting fits the table, of {tried} tried. The verdicts are "
            f"those of the nearest, {setting}, which need not be the authors'. {tally}",
        }[best.fit]

    @property
    def doubt(self) -> str:
        """What the table cannot tell, if several settings fit alike."""
        settings = [one.setting for one in self.alike]
        if len(settings) < 2:
            return ""
        names = dict.fromkeys(name for setting in settings for name in setting)
        choices = {
            name: dict.fromkeys(str(one[name]) for one in settings if name in one)
            for name in names
        }
        unsettled = [
            f"{name} is {' or '.join(values)}"
            for name, values in choices.items()
            if len(values) > 1
        ]
        return (
            f"Several settings ({len(settings)}) fit alike. "
            f"The table cannot tell whether {', nor whether '.join(unsettled)}."
        )

    @cached_property
    def values(self) -> pd.DataFrame:
        """The table that `check` returns."""
        own = self.printed.rename(columns={"first_year": "year"})
        if time_axis(self.labels).is_cohort:
            own = own.assign(cohort=own["year"], year=np.nan, last_year=np.nan)
        judged = self.best.values.reindex(own.index)
        of_table = {
            "rough-fit": self.best.fit == "rough",
            "no-setting-fits": self.best.fit == "none",
            "several-settings": len(self.alike) > 1,
        }
        shared = [flag for flag, holds in of_table.items() if holds]
        table = tidy(own[list(self.labels)]).assign(
            measure=own["measure"].astype(str),
            printed=own["printed"].astype(str),
            recomputed=judged["recomputed"].astype(float),
            verdict=judged["verdict"].fillna(NOT_CHECKABLE),
            setting=self.best.words,
            flags=[
                ";".join(filter(None, [flags, *shared]))
                for flags in judged["flags"].fillna("no-data")
            ],
        )
        return table.reset_index(drop=True)


def review(
    table: Table,
    data: Counts | LifeTable,
    methods: Names | None = None,
    *,
    population: Names | None = None,
    sex: Names | None = None,
    years: Any = None,
    where: Any = None,
    pool: int | None = None,
    cohorts: bool = False,
    progress: bool = False,
    **fixed: Any,
) -> Review:
    """Judge a table under every setting. The arguments are those of `check`."""
    require_tables(data)
    if fixed.get("together"):
        fixed["together"] = data.label(fixed["together"])
    every_sex = data.labels["sex"].unique()
    data = selected(data, population, every_sex, years, where, None, cohorts)
    labels = data.select(sex=sex).labels
    printed = with_keys(read_printed(table, Headings(labels)), labels, pool)
    if len(printed) > MOST_VALUES:
        raise InputError(
            f"{name_of(table)}: {len(printed):,} values, past the limit of "
            f"{MOST_VALUES:,}. Check it in parts"
        )
    if sex is not None:
        printed = printed[printed["sex"].isin(names_in(sex, "sex"))]
    if isinstance(data, Counts) and "total" in printed["sex"].tolist():
        data = data.with_totals()

    again = Recomputation(data, printed, all_years=years is not None)
    _tell_of_missing_data(printed[~again.has_data], again, name_of(table))
    names = names_in(methods or [], "methods")
    settings = list(settings_to_try(data, names, {*printed["measure"]}, fixed))
    attempts = _attempts(again, settings, progress)
    attempts.sort(key=lambda attempt: (FITS.index(attempt.fit), -attempt.points))
    return Review(printed, data.labels, attempts)


def _tell_of_missing_data(
    missing: pd.DataFrame, again: Recomputation, table: str
) -> None:
    if missing.empty and len(again.printed):
        return
    names = [
        " ".join([*row[:-2], period_name(*row[-2:])]).strip()
        for row in missing[again.keys].to_numpy().tolist()
    ]
    lacking = f"{table}: no counts for {listed(names, 8) or 'the values chosen'}"
    if again.printed.empty:
        raise InputError(f"{lacking}. The data are {again.data!r}")
    note(f"{lacking}, so those values are not checkable")


def _attempts(
    again: Recomputation, settings: list[Setting], progress: bool
) -> list[Attempt]:
    """The values under each setting whose method suits the data."""
    printed = again.printed
    standards = list(map(standard_of, printed["measure"], printed["printed"]))
    attempts = []
    refusals = []
    for setting in tqdm(settings, unit=" settings", disable=not progress, delay=2):
        try:
            values = again.under(setting)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        values["verdict"] = [
            NOT_CHECKABLE if np.isnan(number) else standard.verdict(number)
            for standard, number in zip(standards, values["recomputed"], strict=True)
        ]
        attempts.append(Attempt(setting, values))
    if not attempts:
        raise refusals[0]
    return attempts
