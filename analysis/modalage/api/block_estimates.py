"""All that a method found for a block of tables. `Fit` shows it to the user."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd

from modalage.api.spliced_curve import Spliced, observed_rates, scatter
from modalage.data.arrays import Array
from modalage.data.errors import note
from modalage.data.labelled_tables import Block
from modalage.demography.curve import Curve, Stepwise
from modalage.demography.distribution import Values
from modalage.demography.laws import Formula, Law
from modalage.demography.lifespan_measures import MEASURES, Lifetimes
from modalage.demography.modal_measures import peaks
from modalage.demography.ungrouping import graduate
from modalage.estimators.registry import Method, Options
from modalage.inference.flags import in_words
from modalage.inference.intervals import with_ends
from modalage.inference.posterior import Posterior

COLUMNS = [
    *(
        "mode",
        "mode_low",
        "mode_high",
        "sd_above_mode",
        "sd_above_mode_low",
        "sd_above_mode_high",
    ),
    *(
        "density_at_mode",
        "hazard_at_mode",
        "senescent_mode",
        "first_age",
        "last_age",
        "lambda_age",
    ),
    *("lambda_year", "effective_dimension", "deviance", "bic", "r_squared"),
]
AGES = ("mode", "mode_low", "mode_high", "senescent_mode")
DRAWS = 100
TABLES_DRAWN = 10  # at once, which bounds the working memory
START_LATER = (
    ". --ages sets only the ages of the fit: to measure from a later age, use Python, "
    "as in counts.cohorts().select(ages=(60, 104))"
)


@dataclass(frozen=True, eq=False)
class Estimates:
    """Every array has a row for each table of `data`, but `smooth` and `posterior` hold only the `rows`."""

    method: Method
    options: Options
    data: Block
    observed: Stepwise
    found: dict[str, Array]  # columns of the table of estimates, on exact ages
    flags: dict[str, Array]
    rows: Array  # which tables a curve was fitted to
    smooth: Curve | None = None
    posterior: Posterior | None = None
    fitted: Array | None = None  # deaths by age group, NaN outside the fit
    evidence: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def blank(cls, data: Block, method: Method, options: Options) -> Self:
        """With no estimate for any table."""
        found = dict.fromkeys([*COLUMNS, "deaths"], np.full(len(data), np.nan))
        rows = np.zeros(len(data), bool)
        return cls(
            method, options, data, observed_rates(data), found, {"no-data": ~rows}, rows
        )

    def without(self, tables: Array, flag: str) -> Self:
        """With no estimate for these tables, and a flag that says why."""
        found = {
            k: v if k == "deaths" else np.where(tables, np.nan, v)
            for k, v in self.found.items()
        }
        flags = {word: raised & ~tables for word, raised in self.flags.items()}
        return replace(
            self, found=found, flags=flags | {flag: flags.get(flag, False) | tables}
        )

    @cached_property
    def curve(self) -> Spliced:
        """On the axis that `age_at` asks for, and empty for a table without a mode."""
        return Spliced(
            self.observed,
            empty=np.isnan(self.found["mode"]),
            rows=self.rows,
            fitted=self.smooth,
            first_age=self.found["first_age"][self.rows, None],
            bridges="cohort"
            not in self.data.labels,  # which may lack too many ages for that
            shift=0.5 if self.options.age_at == "start" else 0,
        )

    @cached_property
    def columns(self) -> dict[str, Array]:
        """What was found, on the axis of `curve`."""
        return self.found | {name: self.found[name] - self.curve.shift for name in AGES}

    @cached_property
    def density_at_mode(self) -> Array:
        if not self.smooth:
            return self.found["density_at_mode"]
        return self.found["hazard_at_mode"] * self.curve.survival(self.M)[:, 0]

    @property
    def M(self) -> Array:
        return self.columns["mode"][:, None]

    def law(self, each: Callable[[Array], Values] = np.ravel) -> Law | None:
        """The fitted law, if the method has one. `each` shapes a parameter's column."""
        if not (self.method.law and isinstance(self.smooth, Formula)):
            return None
        parameters = {
            name: each(np.where(np.isnan(self.M), np.nan, scatter(values, self.rows)))
            for name, values in self.smooth.parameters.items()
        }
        return self.method.law(**parameters)

    def draws(self) -> Iterator[tuple[Array, Curve]]:
        """A few tables at a time: their positions, and DRAWS curves from the posterior of each."""
        fitted = np.flatnonzero(self.rows)
        with_interval = np.flatnonzero(~np.isnan(self.columns["mode_low"][fitted]))
        for first in range(0, len(with_interval), TABLES_DRAWN):
            assert self.posterior  # or there would be no interval
            some = with_interval[first : first + TABLES_DRAWN]
            yield fitted[some], self.posterior.draw(some, DRAWS)

    def _spliced_draws(self, tables: Array, drawn: Curve) -> Spliced:
        """The observed rates below a fit's first age vary too: the root of a Poisson count has SD 1/2."""
        normal = np.random.default_rng(1).standard_normal(
            (DRAWS // 2, len(self.data.age))
        )
        D = self.data["deaths"][tables, None]
        D_drawn = (
            np.sqrt(np.maximum(D - 0.25, 0)) + np.vstack([normal, -normal]) / 2
        ) ** 2
        mx = self.observed.mx[tables, None] * D_drawn / np.maximum(D, 0.25)
        every = np.ones(len(tables) * DRAWS, bool)
        return replace(
            self.curve,
            observed=replace(self.observed, mx=mx.reshape(len(every), -1)),
            empty=~every,
            rows=every,
            fitted=drawn,
            first_age=self.found["first_age"][tables.repeat(DRAWS), None],
        )

    def _mode_of(self, drawn: Curve) -> Array:
        return peaks(drawn, self.options.mode_from).mode - self.curve.shift

    def with_interval(self, measure: Callable[[Curve, Lifetimes], Array]) -> Array:
        """Measures of the length of life, with the lower and upper ends of their intervals: 3 x tables x any.

        The interval is a normal one, with the mean and spread of the draws, widened to hold the estimate.
        """
        # A life table's age groups are too coarse as they stand.
        curve = (
            self.curve
            if self.posterior
            else replace(self.curve, observed=graduate(self.observed))
        )
        value = measure(curve, Lifetimes.of(curve, self.M))
        if (np.isnan(value[:, -1]) & ~np.isnan(self.M[:, 0])).any():
            advice = START_LATER if "cohort" in self.data.labels else ""
            note(
                f"survival, density and the measures of life's length need rates from age {curve.start:g} "
                f"to old age, so they are empty for some tables{advice}"
            )
        low, high = np.full((2, *value.shape), np.nan)
        for tables, drawn in self.draws():
            spliced = self._spliced_draws(tables, drawn)
            life = Lifetimes.of(spliced, partial(self._mode_of, drawn), step=0.5)
            values = measure(spliced, life).reshape(len(tables), DRAWS, -1)
            margin = self.options.z * values.std(axis=1)
            low[tables], high[tables] = (
                values.mean(axis=1) - margin,
                values.mean(axis=1) + margin,
            )
        return np.array([value, np.minimum(low, value), np.maximum(high, value)])

    def measures(self, names: list[str]) -> dict[str, Array]:
        """The named measures, each with its `_low` and `_high`."""

        def every(_: Curve, life: Lifetimes) -> Array:
            return np.column_stack([MEASURES[name](life) for name in names])

        return with_ends(names, self.with_interval(every).mT)

    def table(self, measures: list[str] | None = None) -> pd.DataFrame:
        """The rows of `estimate`, indexed like the labels."""
        columns: dict[Any, Any] = {
            name: values.array for name, values in self.data.labels.items()
        }
        columns |= {"method": self.method.name, "age_at": self.options.age_at}
        columns |= {name: self.columns[name] for name in COLUMNS} | {
            "flags": self.flags_in_words()
        }
        columns |= self.columns | {
            "density_at_mode": self.density_at_mode
        }  # any further ones come last
        columns |= {
            name: pd.array(columns[name], "Int64") for name in ["first_age", "last_age"]
        }
        if "share" in self.data.columns:  # of a cause
            columns["share"] = self.data["share"][
                :, np.argmax(self.data.age == self.curve.start)
            ]
        if measures:
            columns |= self.measures(measures)
        if law := self.law():
            columns |= {
                f"law_{name}": values.array for name, values in law.to_frame().items()
            }
        return pd.DataFrame(columns, index=self.data.labels.index)

    def flags_in_words(self) -> list[str]:
        return in_words(self.flags, len(self.data))
