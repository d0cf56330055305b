"""Counts or life tables in; a fit, or one tidy table of estimates, out."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from modalage.api.batches import has_deaths_only, map_fits, require_tables
from modalage.api.choice import methods_for
from modalage.api.fitting import fit_block
from modalage.api.result import Fit
from modalage.data.causes import cause_tables
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import Span, in_table_order, is_all_causes
from modalage.data.life_tables import LifeTable
from modalage.demography.measures import measure_names
from modalage.estimators.contract import Options


def fit(
    counts: Counts | LifeTable,
    method: str | None = None,
    *,
    ages: Span | None = None,
    age_at: str = "midpoint",
    lambdas: float | tuple[float, float] | None = None,
    min_deaths: float | None = None,
    mode_from: float = 40,
    tail: bool = True,
    knot_spacing: float = 5,
    criterion: str = "bic",
    differences: str = "centred",
    level: float = 0.95,
) -> Fit:
    """Estimate M for one population and sex, in one year or in several.

    Parameters
    ----------
    counts : Counts or LifeTable
        A life table serves ``"kannisto"``, ``"ddt"`` and ``"calibrated"`` only.
    method : str, optional
        One of those on the page on methods, which also has the rule for the default.
        That is ``"calibrated"`` for few deaths, age groups or an early open group, and
        otherwise ``"pspline"`` for counts and ``"kannisto"`` for life tables.
    ages : (first, last), optional
        The ages to fit. By default from 10 (for a law, 60) to the last closed age with
        exposure.
    age_at : {"midpoint", "start"}
        Where the age group [x, x+1) stands. The papers use ``"start"``, which makes M
        half a year too low. Kannisto's formula always gives exact age.
    lambdas : float or (age, year), optional
        The P-splines' smoothing parameters. By default `criterion` chooses them.
    min_deaths : float, optional
        Stop a curve before the first old age with this many deaths or fewer. The
        papers use 10.
    mode_from : float
        M is the highest local maximum of the density from this age on.
    tail : bool
        Whether SD(M+) counts the deaths past the last fitted age. The papers' routine
        does not.
    knot_spacing : float
        Ages (and years) per segment of a P-spline.
    criterion : {"bic", "aic"}
        What the choice of lambda minimises.
    differences : {"centred", "forward", "backward"}
        DDT's finite differences.
    level : float
        The intervals' confidence level.

    Returns
    -------
    Fit

    Examples
    --------
    >>> import modalage
    >>> women = modalage.load_sample().select(sex="female", years=2010)
    >>> round(modalage.fit(women).mode)
    88
    >>> round(modalage.fit(women, "gompertz").law.parameters["b"], 2)
    0.11
    """
    require_tables(counts)
    options = Options(
        ages,
        age_at,
        lambdas,
        min_deaths,
        mode_from,
        tail,
        knot_spacing,
        criterion,
        differences,
        level,
    )
    names: Any = None if method is None else [method]
    (chosen,) = methods_for(counts, names, options)
    series = [one for block in counts.blocks for one in cause_tables(block).series()]
    if len(series) == 2:  # perhaps one cause, and all causes beside it
        series = [one for one in series if not is_all_causes(one.labels)[0]] or series
    if len(series) > 1:
        raise InputError(
            "fit takes one population and sex, with the same age groups in every "
            f"year, not {counts!r}: use .select() first, or estimate()"
        )
    return fit_block(series[0], chosen, options, has_deaths_only(counts))


def estimate(
    data: Counts | LifeTable,
    methods: str | Iterable[str] | None = None,
    *,
    population: str | Iterable[str] | None = None,
    sex: str | Iterable[str] | None = None,
    years: Span | str | None = None,
    where: Mapping[str, Any] | None = None,
    measures: str | Iterable[str] | None = None,
    pool: int | None = None,
    cohorts: bool = False,
    together: str | None = None,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Estimate M for every table, by one method or several side by side.

    Parameters
    ----------
    data : Counts or LifeTable
    methods : str or list of str, optional
        As in `fit`. The default is chosen once, for all the selected tables.
    population, sex, years, where : optional
        As in `Counts.select`. By default a total is left out where there are females
        and males.
    measures : str or list of str, optional
        Further measures, each with its interval: ``expectancy``, ``median``, ``sd``,
        ``sd_below_mode``, ``iqr``, ``shortest_half``, ``e_dagger``, ``gini``,
        ``survival_at_mode``, ``density_at_mode`` and ``hazard_at_mode``. They are of
        those alive at age 10, or at the data's first age if that is later.
    pool : int, optional
        Add up this many years at a time, as `Counts.pool_years` does.
    cohorts : bool
        Estimate for birth cohorts, as `Counts.cohorts` makes them. `years` are then
        years of birth.
    together : str, optional
        A label, such as ``"district"``. The tables that differ only in it are fitted
        as a family, in which each borrows the curve that they share.
    progress : bool
        Show a progress bar on standard error when the work takes long.
    **options
        Those of `fit`, such as ``ages`` and ``age_at``.

    Returns
    -------
    DataFrame
        A row for each table and method. A table that cannot be estimated has an empty
        row, and its ``flags`` say why. Causes of death add their ``share``, and laws
        their parameters, as ``law_b`` and so on.

    Examples
    --------
    >>> import modalage
    >>> counts = modalage.load_sample().select(sex="male", years=2010)
    >>> modalage.estimate(counts, ["pspline", "gompertz"])[["sex", "year", "method"]]
        sex  year    method
    0  male  2010   pspline
    1  male  2010  gompertz
    """
    names = measure_names([] if measures is None else measures)
    frames = map_fits(
        lambda fit: fit.rows(names),
        data,
        methods,
        progress,
        population=population,
        sex=sex,
        years=years,
        where=where,
        pool=pool,
        cohorts=cohorts,
        together=together,
        **options,
    )
    return in_table_order(frames)
