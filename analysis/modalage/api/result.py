"""The result of a fit, the same for every method."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalage.api.table_by_table import raw_life_tables
from modalage.data.arrays import Array, only_where_known
from modalage.data.errors import InputError, note
from modalage.data.labelled_tables import Block
from modalage.data.labels import (
    labelled,
    period_name,
    series_name,
    table_name,
    time_axis,
    time_span,
)
from modalage.demography.distribution import Distribution, Values
from modalage.demography.laws import Formula, Law
from modalage.demography.measures import NOBODY_LEFT, Lifetimes, measure_names
from modalage.demography.spliced import Spliced, observed_rates
from modalage.demography.ungrouping import graduate
from modalage.estimators.contract import Batch, Options, Posterior
from modalage.estimators.poisson import residuals
from modalage.inference.flags import in_words
from modalage.inference.intervals import draw, interval, poisson_factors, with_ends

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLUMNS = """mode mode_low mode_high sd_above_mode sd_above_mode_low sd_above_mode_high
density_at_mode hazard_at_mode senescent_mode first_age last_age lambda_age lambda_year
effective_dimension deviance bic r_squared""".split()  # noqa: SIM905
START_LATER = (
    ". --ages sets only the ages of the fit: to measure from a later age, use Python, "
    "as in counts.cohorts().select(ages=(60, 104))"
)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Distribution):
    """What `fit` returns: M, its interval, and the distribution of deaths behind it.

    With one year, each measure is a number. With several, it is an array with a row for
    each of `years`. Survival and density are conditional on reaching age 10, or the
    data's first age if that is later. Where the method fits no curve (below a law's
    first age, or at any age for Kannisto's formula and DDT), they follow the observed
    rates.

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
    options: Options
    tables: Block
    found: Batch
    make_law: Callable[..., Law] | None = None

    @property
    def age_at(self) -> str:
        """Where in its age group a rate stands: ``"midpoint"`` or ``"start"``."""
        return self.options.age_at

    @property
    def years(self) -> Array:
        """The first year of each table or, for cohorts, the year of birth."""
        labels = self.tables.labels
        return np.array(labels[time_axis(labels).column])

    @property
    def flags(self) -> tuple[str, ...] | list[tuple[str, ...]]:
        """The reasons for caution, as a tuple of words for each table."""
        texts = in_words(self.found.flags, len(self.tables))
        words = [tuple(text.split(";")) if text else () for text in texts]
        return words if self._shape else words[0]

    def interval(self, of: str = "mode") -> tuple[Values, Values]:
        """The ends of the interval of M or of any measure; NaN if there is none."""
        columns = self.columns
        if f"{of}_low" not in columns:
            columns = self._measured(measure_names([of]))
        return self._each(columns[f"{of}_low"]), self._each(columns[f"{of}_high"])

    @property
    def sd_above_mode(self) -> Values:
        """SD(M+): the root mean square distance from M of the deaths beyond it."""
        return self._each(self.columns["sd_above_mode"])

    @property
    def density_at_mode(self) -> Values:
        """The share who die per year of age at M."""
        return self._each(self._density_at_mode)

    @property
    def hazard_at_mode(self) -> Values:
        """The force of mortality at M."""
        return self._each(self.columns["hazard_at_mode"])

    @property
    def r_squared(self) -> Values:
        """The adjusted deviance R-squared of Mittlböck and Waldhör (2000)."""
        return self._each(self.columns["r_squared"])

    @property
    def law(self) -> Law:
        """The fitted law, from birth and on exact ages whatever `age_at` is."""
        if not (self.make_law and isinstance(self.found.curve, Formula)):
            raise AttributeError(f"this {self.method} fit has no law")
        parameters = {
            name: self._each(only_where_known(self._M, values))
            for name, values in self.found.curve.parameters.items()
        }
        return self.make_law(**parameters)

    def expectancy(self, x: ArrayLike) -> Values:
        """Remaining life expectancy e(x). Below the fit it uses the raw rates."""
        first = self.tables.age[0]
        values = self._at(self._expectancies, x, first)
        if np.any(np.asarray(x, float) < first):
            note(f"the data start at age {first:g}, so e(x) is empty below it")
        return values

    def residuals(self) -> pd.DataFrame:
        """Deaths, exposure, fitted deaths and the deviance residual of each cell."""
        m = self.found.fitted
        if m is None:
            raise InputError(f"this {self.method} fit has no fitted deaths")
        counts = self.tables.as_counts()
        columns = {"fitted": m, "residual": residuals(counts["deaths"], m)}
        cells = replace(counts, columns={**counts.columns, **columns}).to_frame()
        return cells.dropna(subset="fitted").reset_index(drop=True)

    def conditions(self) -> pd.DataFrame:
        """DDT's curves by age: ``deaths``, ``curvature``, ``ageing`` and ``rates``."""
        return self._evidence("conditions")

    def candidates(self) -> pd.DataFrame:
        """Every age that passes DDT's tests: its roots, its deaths, and if it won."""
        return self._evidence("candidates")

    def to_frame(self) -> pd.DataFrame:
        """The rows that `estimate` gives for this fit."""
        return self.rows().reset_index(drop=True)

    def plot(self, year: int | None = None, ax: "Axes | None" = None) -> "Figure":
        """Draw a year's rates, residuals and density or, of several years, M over time.

        With `ax`, only the density, or only M, is drawn there.
        """
        from modalage.plotting import fits

        if year is None and self._shape:
            return fits.trend(self.to_frame(), ax=ax, level=self.options.level)
        first, _ = time_span(self.tables.labels)
        if year is not None and year not in first:
            have = period_name(first[0], first[-1]) or "no year"
            raise InputError(f"no table starts in {year!r}: this fit has {have}")
        fit = self.take([0 if year is None else int(np.argmax(first == year))])
        table = fit.tables.as_counts()

        middle = table.age + table.n / 2 - self.curve.shift
        cells = pd.DataFrame({"age": middle, "rate": fit.curve.observed.mx[0]})
        if fit.found.fitted is not None:
            cells["residual"] = residuals(table["deaths"], fit.found.fitted)[0]
        cells = cells[np.isfinite(table.n) & (table.age >= self.curve.start)]
        ages = np.arange(self.curve.start, max(cells["age"].max(), 110), 0.1)
        curve = {"age": ages, "hazard": fit.hazard(ages), "density": fit.density(ages)}
        title = f"{table_name(table.labels.iloc[0])}, {self.method}"
        return fits.table(cells, pd.DataFrame(curve), fit.rows().iloc[0], title, ax)

    def __repr__(self) -> str:
        title, rows = self._summary()
        return f"{title}\n{rows.to_string(index=False, max_rows=10, na_rep='')}"

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        table = rows.to_html(index=False, max_rows=10, na_rep="")
        return f"<p>{escape(title)}</p>{table}"

    def _summary(self) -> tuple[str, pd.DataFrame]:
        labels = self.tables.labels
        shown = [*COLUMNS[:4], "first_age", "last_age", "flags"]
        rows = self.to_frame()[[time_axis(labels).column, *shown]].round(2)
        who = series_name(labels.iloc[0])
        return f"{self.method} fit: {who}, ages at {self.age_at}", rows

    def _evidence(self, kind: str) -> pd.DataFrame:
        if self.method != "ddt":
            raise InputError(f"only a ddt fit has {kind}, not a {self.method} fit")
        every: Any = [] if self.found.evidence is None else self.found.evidence
        frames = {at: pd.DataFrame(one.get(kind)) for at, one in enumerate(every)}
        rows = pd.concat(frames or {0: pd.DataFrame()})
        return labelled(self.tables.labels.iloc[rows.index.get_level_values(0)], rows)

    # What follows serves `estimate`, `curves` and the studies.

    @cached_property
    def curve(self) -> Spliced:  # type: ignore[override]
        observed = observed_rates(self.tables)
        if self.found.curve is None:  # the life table has the gaps in the rates filled
            life = observed_rates(raw_life_tables(self.tables))
            observed.mx[:, self.tables.age >= life.start] = life.mx
        first_age = self.columns["first_age"][:, None]
        # A cohort may lack too many young ages for a curve to stand in for them.
        bridges = not time_axis(self.tables.labels).is_cohort
        return Spliced(
            observed, self.found.curve, first_age, bridges, self.options.shift
        )

    @property
    def columns(self) -> Mapping[str, Array]:
        return self.found.columns

    @property
    def posterior(self) -> Posterior | None:
        return self.found.posterior

    @property
    def has_interval(self) -> Array:
        return ~np.isnan(self.columns["mode_low"]) & (self.posterior is not None)

    @property
    def _M(self) -> Array:  # type: ignore[override]
        return self.columns["mode"][:, None]

    @property
    def _shape(self) -> tuple[int, ...]:  # type: ignore[override]
        return (len(self.tables),) if len(self.tables) > 1 else ()

    @cached_property
    def _density_at_mode(self) -> Array:
        if self.found.curve is None:
            return self.columns["density_at_mode"]
        return self.columns["hazard_at_mode"] * self.curve.survival(self._M)[:, 0]

    def take(self, tables: ArrayLike) -> "Fit":
        at = np.asarray(tables)
        return replace(self, tables=self.tables.take(at), found=self.found.take(at))

    @cached_property
    def lifetimes(self) -> Lifetimes:
        curve = self.curve
        names = ["mode", "sd_above_mode", "hazard_at_mode"]
        known = {name: self.columns[name] for name in names}
        if curve.fitted is None:  # a life table's age groups are too coarse as they are
            curve = replace(curve, observed=graduate(curve.observed))
            known["density_at_mode"] = self._density_at_mode
        return Lifetimes(curve, known)

    def drawn(self, tables: Array, count: int, seed: int) -> Lifetimes:
        # So many curves from the posterior of each of these tables.
        assert self.posterior
        each = tables.repeat(count)
        fitted = draw(self.posterior, tables, count, seed)
        first_age = self.curve.first_age[each]
        mx = self.curve.observed.mx[each]
        if first_age.max() > self.curve.start:  # the raw rates below the fit vary too
            D = self.tables.as_counts()["deaths"][tables]
            mx *= poisson_factors(D, count, seed)
        observed = replace(self.curve.observed, mx=mx)
        curve = replace(
            self.curve, observed=observed, fitted=fitted, first_age=first_age
        )
        last = self.columns["last_age"][each, None] + 0.5 - curve.shift
        return Lifetimes(
            curve,
            step=0.5,
            smooth=replace(curve, first_age=0 * first_age),  # fitted at every age
            mode_from=max(self.options.mode_from, fitted.start),
            mode_to=max(110, self._M[tables].max() + 15),
            last=NOBODY_LEFT if self.options.tail else last,
        )

    def note_missing_rates(self) -> None:
        if (np.isnan(self.lifetimes.lx[:, -1:]) & ~np.isnan(self._M)).any():
            advice = START_LATER if time_axis(self.tables.labels).is_cohort else ""
            note(
                "survival, density and the measures of life's length need rates from "
                f"age {self.curve.start:g} to old age, so they are empty for some "
                f"tables{advice}"
            )

    def _measured(self, measures: Iterable[str]) -> dict[str, Array]:
        """The measures that have no interval yet, with their `_low` and `_high`."""
        names = [name for name in measures if f"{name}_low" not in self.columns]
        if not names:
            return {}
        self.note_missing_rates()
        values = interval(lambda life: np.column_stack([life[n] for n in names]), self)
        return with_ends(names, values.mT)

    def rows(self, measures: Iterable[str] = ()) -> pd.DataFrame:
        # The rows of `estimate`, indexed like the labels.
        labels = self.tables.labels
        columns: dict[Any, Any] = {name: one.array for name, one in labels.items()}
        columns |= {"method": self.method, "age_at": self.age_at}
        columns |= dict.fromkeys(COLUMNS)  # these come before the flags
        columns["flags"] = in_words(self.found.flags, len(labels))
        columns |= self.columns
        columns["density_at_mode"] = self._density_at_mode
        for name in ["first_age", "last_age"]:
            columns[name] = pd.array(columns[name], "Int64")
        if "share" in self.tables.columns:  # of a cause
            at = np.argmax(self.tables.age == self.curve.start)
            columns["share"] = self.tables["share"][:, at]
        columns |= self._measured(measures)
        if self.make_law and isinstance(self.found.curve, Formula):
            for parameter, values in self.law.to_frame().items():
                columns[f"law_{parameter}"] = values.array
        if self.options.together:
            columns["together"] = self.options.together
        return pd.DataFrame(columns, index=labels.index)
