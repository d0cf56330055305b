"""The result of a fit, the same for every method."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalage.api.arguments import checked
from modalage.api.block_estimates import Estimates
from modalage.api.labelled import labelled
from modalage.api.spliced_curve import Spliced
from modalage.data.arrays import Array
from modalage.data.errors import DataWarning, InputError
from modalage.data.labels import TIME, period_name, table_name, time_span
from modalage.demography.distribution import Distribution, Values
from modalage.demography.laws import Law
from modalage.demography.modal_measures import expectancy
from modalage.estimators.poisson import deviance
from modalage.inference.posterior import Posterior

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Fit(Distribution):
    """What `fit` returns: M, its interval, and the distribution of deaths behind it.

    With one year, each measure is a number. With several, it is an array with a row for each of `years`.
    Survival and density are conditional on reaching age 10, or the data's first age if that is later. Where
    the method fits no curve (below a law's first age, or at any age for Kannisto's formula and DDT), they
    follow the observed rates.

    Examples
    --------
    >>> import modalage
    >>> fit = modalage.fit(modalage.load_sample().select(sex="female", years=2010))
    >>> low, high = fit.interval()
    >>> low < fit.mode < high, fit.flags
    (True, ())
    >>> fit.density([70, 80, 90]).shape
    (3,)
    """

    method: str
    age_at: str
    curve: Spliced
    posterior: Posterior | None  # of the tables that have an estimate
    estimates: Estimates

    @checked
    def __init__(self, estimates: Estimates) -> None:
        tables = len(estimates.data)
        vars(self).update(
            method=estimates.method.name,
            age_at=estimates.options.age_at,
            estimates=estimates,
        )
        vars(self).update(curve=estimates.curve, posterior=estimates.posterior)
        vars(self).update(_M=estimates.M, _shape=(tables,) if tables > 1 else ())

    @property
    def years(self) -> Array:
        """The first year of each table or, for cohorts, the year of birth."""
        labels = self.estimates.data.labels
        return np.array(labels["cohort" if "cohort" in labels else "year"])

    @property
    def flags(self) -> tuple[str, ...] | list[tuple[str, ...]]:
        """The reasons for caution, as a tuple of words for each table."""
        words = [
            tuple(filter(None, text.split(";")))
            for text in self.estimates.flags_in_words()
        ]
        return words if self._shape else words[0]

    @checked
    def interval(self, of: str = "mode") -> tuple[Values, Values]:
        """The ends of the interval of ``"mode"`` or ``"sd_above_mode"``; NaN if the method has none."""
        if of not in ("mode", "sd_above_mode"):
            raise InputError(
                f"there are intervals of 'mode' and 'sd_above_mode', not of {of!r}"
            )
        columns = self.estimates.columns
        return self._each(columns[f"{of}_low"]), self._each(columns[f"{of}_high"])

    @property
    def sd_above_mode(self) -> Values:
        """SD(M+): the root mean square distance from M of the deaths beyond it."""
        return self._each(self.estimates.columns["sd_above_mode"])

    @property
    def density_at_mode(self) -> Values:
        """The share who die per year of age at M."""
        return self._each(self.estimates.density_at_mode)

    @property
    def hazard_at_mode(self) -> Values:
        """The force of mortality at M."""
        return self._each(self.estimates.columns["hazard_at_mode"])

    @property
    def r_squared(self) -> Values:
        """The adjusted deviance R-squared of Mittlböck and Waldhör (2000), against a constant rate."""
        return self._each(self.estimates.columns["r_squared"])

    @property
    def law(self) -> Law:
        """The fitted law, with its parameters. It runs from birth, on exact ages whatever `age_at` is."""
        if not (law := self.estimates.law(self._each)):
            raise AttributeError(f"this {self.method} fit has no law")
        return law

    def expectancy(self, x: ArrayLike) -> Values:
        """Remaining life expectancy e(x) at the ages `x`. Below the fit's ages it uses the observed rates."""
        first = self.estimates.data.age[0]

        def at_ages(ages: Array) -> Array:
            if (ages < first).any():
                warnings.warn(
                    f"the data start at age {first:g}, so e(x) is empty below it",
                    DataWarning,
                    2,
                )
            return np.hstack([expectancy(self.curve, age[:, None]) for age in ages.T])

        return self._at(at_ages, x, first)

    def residuals(self) -> pd.DataFrame:
        """Deaths, exposure, fitted deaths and the deviance residual of each cell in the fit."""
        data, m = self.estimates.data, self.estimates.fitted
        if m is None:
            raise InputError(f"this {self.method} fit has no fitted deaths")
        cells = replace(
            data, columns={**data.columns, "fitted": m, "residual": self._residuals(m)}
        )
        return cells.to_frame().dropna(subset="fitted").reset_index(drop=True)

    def conditions(self) -> pd.DataFrame:
        """DDT's curves by age: ``deaths``, ``ageing`` and ``rates``, and the ``curvature`` of deaths."""
        return self._evidence("conditions")

    def candidates(self) -> pd.DataFrame:
        """Every age that passes DDT's tests, with its three roots, its deaths and whether it was chosen."""
        return self._evidence("candidates")

    def to_frame(self) -> pd.DataFrame:
        """The rows that `estimate` gives for this fit."""
        return self.estimates.table().reset_index(drop=True)

    @checked
    def plot(self, year: int | None = None, ax: "Axes | None" = None) -> "Figure":
        """Draw one year's rates, residuals and density or, given several years and no `year`, M over time.

        With `ax`, only the density, or only M, is drawn there.
        """
        from matplotlib.axes import Axes

        from modalage.plotting import fits

        if not isinstance(ax, Axes | None):
            raise InputError(
                f"ax must be the Axes of a matplotlib figure, not a {type(ax).__name__}"
            )
        if year is None and self._shape:
            return fits.trend(
                self.to_frame(), ax=ax, level=self.estimates.options.level
            )
        first, _ = time_span(self.estimates.data.labels)
        if year is not None and year not in first:
            have = period_name(first[0], first[-1]) or "no year"
            raise InputError(f"no table starts in {year!r}: this fit has {have}")
        row = 0 if year is None else int(np.argmax(first == year))
        data, start = self.estimates.data, self.curve.start
        middle = data.age + data.n / 2 - self.curve.shift
        cells = pd.DataFrame({"age": middle, "rate": self.curve.observed.mx[row]})
        if self.estimates.fitted is not None:
            cells["residual"] = self._residuals(self.estimates.fitted)[row]
        cells = cells[np.isfinite(data.n) & (data.age >= start)]
        ages = np.arange(start, max(cells["age"].max(), 110), 0.1)
        curves = {
            name: np.atleast_2d(getattr(self, name)(ages))[row]
            for name in ["hazard", "density"]
        }
        title = f"{table_name(data.labels.iloc[row])}, {self.method}"
        return fits.table(
            cells,
            pd.DataFrame({"age": ages} | curves),
            self.to_frame().iloc[row],
            title,
            ax,
        )

    def __repr__(self) -> str:
        labels = self.estimates.data.labels
        shown = [
            "mode",
            "mode_low",
            "mode_high",
            "sd_above_mode",
            "first_age",
            "last_age",
            "flags",
        ]
        rows = self.to_frame()[["cohort" if "cohort" in labels else "year", *shown]]
        text = rows.to_string(
            index=False, float_format="{:.2f}".format, max_rows=10, na_rep=""
        )
        series = ", ".join(labels.iloc[0].drop(list(TIME), errors="ignore"))
        return f"{self.method} fit: {series}, ages at {self.age_at}\n{text}"

    def _residuals(self, m: Array) -> Array:
        D = self.estimates.data["deaths"]
        return np.sign(D - m) * np.sqrt(
            np.maximum(deviance(D[..., None], m[..., None]), 0)
        )

    def _evidence(self, evidence: str) -> pd.DataFrame:
        if evidence not in self.estimates.evidence:
            raise InputError(
                f"only a ddt fit has conditions and candidates, not a {self.method} fit"
            )
        rows = self.estimates.evidence[evidence]
        return labelled(self.estimates.data.labels.iloc[rows.index], rows)
