"""All that a method found for a block of tables. `Fit` shows it to the user."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from modalage.api.spliced import Spliced, scatter
from modalage.data.arrays import Array
from modalage.data.errors import DataWarning
from modalage.data.labelled_tables import Block
from modalage.demography.curve import Curve
from modalage.demography.laws import Formula, Law
from modalage.demography.lifespan_measures import MEASURES, Lifetimes
from modalage.demography.modal_measures import peaks
from modalage.demography.ungrouping import graduate
from modalage.estimators.registry import Method, Options
from modalage.inference.flags import in_words
from modalage.inference.posterior import Posterior

COLUMNS = [
    *("mode", "mode_low", "mode_high", "sd_above_mode", "sd_above_mode_low", "sd_above_mode_high"),
    *("density_at_mode", "hazard_at_mode", "senescent_mode", "first_age", "last_age", "lambda_age"),
    *("lambda_year", "effective_dimension", "deviance", "bic", "r_squared"),
]
AGES = ("mode", "mode_low", "mode_high", "senescent_mode")
DRAWS = 100
TABLES_DRAWN = 10  # at once, which bounds the working memory


@dataclass(frozen=True, eq=False)
class Estimates:
    """Every array has a row for each table of `data`, but `posterior` holds only the `rows` of `spliced`."""

    method: Method
    options: Options
    data: Block
    spliced: Spliced
    found: Mapping[str, Array]  # columns of the table of estimates, on exact ages
    flags: Mapping[str, Array]
    posterior: Posterior | None = None
    fitted: Array | None = None  # deaths by age group, NaN outside the fit
    evidence: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def without(self, tables: Array, flag: str) -> Self:
        """With no estimate for these tables, and a flag that says why."""
        found = {k: v if k == "deaths" else np.where(tables, np.nan, v) for k, v in self.found.items()}
        flags = {word: raised & ~tables for word, raised in self.flags.items()}
        return replace(self, found=found, flags=flags | {flag: flags.get(flag, False) | tables})

    @cached_property
    def curve(self) -> Spliced:
        """On the axis that `age_at` asks for, and empty for a table without a mode."""
        empty = np.isnan(self.found["mode"]) if self.found else np.ones(len(self.data), bool)
        return replace(
            self.spliced,
            shift=0.5 * (self.options.age_at == "start"),
            empty=empty,
            bridges="cohort" not in self.data.labels,
        )

    @cached_property
    def columns(self) -> dict[str, Array]:
        columns = dict.fromkeys([*COLUMNS, "deaths"], np.full(len(self.data), np.nan)) | dict(self.found)
        return columns | {name: columns[name] - self.curve.shift for name in AGES}

    @cached_property
    def density_at_mode(self) -> Array:
        if "density_at_mode" in self.found:
            return self.found["density_at_mode"]
        return self.columns["hazard_at_mode"] * self.curve.survival(self.M)[:, 0]

    @property
    def M(self) -> Array:
        return self.columns["mode"][:, None]

    def law(self, each: Callable[[Array], Any] = np.ravel) -> Law | None:
        """The fitted law, if the method has one."""
        fitted = self.spliced.fitted
        if not (self.method.law and isinstance(fitted, Formula)):
            return None
        parameters = {name: scatter(values, self.spliced.rows) for name, values in fitted.parameters.items()}
        return self.method.law(
            **{k: each(np.where(np.isnan(self.M), np.nan, v)) for k, v in parameters.items()}
        )

    def draws(self) -> Iterator[tuple[Array, Curve]]:
        """A few tables at a time: their positions, and DRAWS curves from the posterior of each."""
        fitted = np.flatnonzero(self.spliced.rows)
        with_interval = np.flatnonzero(~np.isnan(self.columns["mode_low"][fitted]))
        for first in range(0, len(with_interval), TABLES_DRAWN):
            assert self.posterior  # or there would be no interval
            some = with_interval[first : first + TABLES_DRAWN]
            yield fitted[some], self.posterior.draw(some, DRAWS)

    def _spliced_draws(self, tables: Array, drawn: Curve) -> Spliced:
        """The observed rates below a fit's first age vary too: the root of a Poisson count has SD 1/2."""
        normal = np.random.default_rng(1).standard_normal((DRAWS // 2, len(self.data.age)))
        D, observed = self.data["deaths"][tables, None], self.curve.observed
        D_drawn = (np.sqrt(np.maximum(D - 0.25, 0)) + np.vstack([normal, -normal]) / 2) ** 2
        mx = observed.mx[tables, None] * D_drawn / np.maximum(D, 0.25)
        return replace(
            self.curve,
            observed=replace(observed, mx=mx.reshape(-1, len(self.data.age))),
            rows=np.ones(len(tables) * DRAWS, bool),
            fitted=drawn,
            first_age=self.columns["first_age"][tables].repeat(DRAWS)[:, None],
            empty=None,
        )

    def with_interval(self, measure: Callable[[Curve, Lifetimes], Array], by_mode: bool = False) -> Array:
        """Measures of the length of life, with the lower and upper ends of their intervals: 3 x tables x any.

        The interval is a normal one, with the mean and spread of the draws, widened to hold the estimate.
        Only measures that are taken `by_mode` need each draw's own M.
        """
        # A life table's age groups are too coarse as they stand.
        curve = self.curve if self.posterior else replace(self.curve, observed=graduate(self.curve.observed))
        value = measure(curve, Lifetimes.of(curve, self.M))
        if (np.isnan(value[:, -1]) & ~np.isnan(self.M[:, 0])).any():
            warnings.warn(
                f"survival, density and the measures of life's length need rates from age {curve.start:g} "
                "to old age, so they are empty for some tables",
                DataWarning,
                2,
            )
        low, high = np.full((2, *value.shape), np.nan)
        for tables, drawn in self.draws():
            M = peaks(drawn, self.options.mode_from).mode if by_mode else np.zeros_like(drawn.end)
            spliced = self._spliced_draws(tables, drawn)
            life = Lifetimes.of(spliced, M - spliced.shift, step=0.5)
            values = measure(spliced, life).reshape(len(tables), DRAWS, -1)
            margin = ndtri((1 + self.options.level) / 2) * values.std(axis=1)
            low[tables], high[tables] = values.mean(axis=1) - margin, values.mean(axis=1) + margin
        return np.array([value, np.minimum(low, value), np.maximum(high, value)])

    def measures(self, names: list[str]) -> dict[str, Array]:
        """The named measures, each with its `_low` and `_high`."""
        if not names:
            return {}

        def every(_: Curve, life: Lifetimes) -> Array:
            return np.column_stack([MEASURES[name](life) for name in names])

        values = self.with_interval(every, by_mode="sd_below_mode" in names)
        return {
            name + end: values[row, :, column]
            for column, name in enumerate(names)
            for row, end in enumerate(["", "_low", "_high"])
        }

    def table(self, measures: list[str]) -> pd.DataFrame:
        """The rows of `estimate`, indexed like the labels."""
        columns = self.columns | {
            name: pd.array(self.columns[name], "Int64") for name in ["first_age", "last_age"]
        }
        columns["density_at_mode"], law = self.density_at_mode, self.law()
        return pd.DataFrame(
            {name: values.array for name, values in self.data.labels.items()}
            | {"method": self.method.name, "age_at": self.options.age_at}
            | {name: columns[name] for name in COLUMNS}
            | {"flags": self.flags_in_words()}
            | {name: values for name, values in columns.items() if name not in COLUMNS}
            | self.measures(measures)
            | {f"law_{name}": values.array for name, values in (law.to_frame().items() if law else [])},
            index=self.data.labels.index,
        )

    def flags_in_words(self) -> list[str]:
        return in_words(self.flags, len(self.data))
