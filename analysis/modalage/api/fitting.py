"""From a block of tables to its estimates: a method fits a curve to counts, or reads M off a life table."""

from dataclasses import replace

import numpy as np

from modalage.api.estimates import Estimates
from modalage.api.spliced import Spliced, scatter
from modalage.data.arrays import Array, ratio
from modalage.data.causes import FEWEST_DEATHS
from modalage.data.cohorts import not_followed
from modalage.data.counts import Counts
from modalage.data.labelled_tables import Block
from modalage.data.life_table_identities import infant_ax
from modalage.demography import life_table_from_counts as life_table
from modalage.demography.curve import Stepwise
from modalage.demography.modal_measures import peaks
from modalage.estimators.pspline import fit_pspline
from modalage.estimators.registry import FIRST_AGE, Method, Options, Reading, Smooth
from modalage.inference import flags
from modalage.inference.intervals import mode_and_spread
from modalage.inference.posterior import posterior_of


def fit_block(block: Block, method: Method, options: Options) -> Estimates:
    """Fit every table of a block. One that cannot be estimated is left empty and flagged."""
    if method.exact_age:
        options = replace(options, age_at="midpoint")
    estimates = (_fit_curve if method.needs_counts else _read_off)(block, method, options)
    if not estimates.found:
        return estimates
    if "cohort" in block.labels:
        estimates = estimates.without(not_followed(block, estimates.found["mode"], options.mode_from), "edge")
    if "cause" in block.labels:
        estimates = estimates.without(estimates.columns["deaths"] < FEWEST_DEATHS, "few-deaths")
        share = block["share"][:, block.age == _first_age(block)][:, 0]
        estimates = replace(estimates, found={**estimates.found, "share": share})
    return estimates


def _first_age(block: Block) -> float:
    """The age that survival and density are conditional on."""
    return float(np.min(block.age, where=block.age >= FIRST_AGE, initial=block.age[-1]))


def _observed(block: Block) -> Stepwise:
    """The constant hazard in each age group that gives its observed survival."""
    if "deaths" not in block.columns:
        closed = -np.log1p(-np.minimum(block["qx"], 1 - 1e-9)) / block.n
        return Stepwise(
            block.age, block.n, np.where(np.isinf(block.n), block["mx"], closed), _first_age(block)
        )
    mx = ratio(block["deaths"], block["exposure"])
    if block.age[0] == 0 and block.n[0] == 1:  # infants die early in the year, so fewer die than m0 suggests
        m0, a0 = mx[:, 0], infant_ax(mx[:, 0], block.labels["sex"].to_numpy())
        mx[:, 0] = -np.log1p(-np.minimum(m0 / (1 + (1 - a0) * m0), 1 - 1e-9))
    return Stepwise(block.age, block.n, mx, _first_age(block))


def _fit_curve(block: Block, method: Method, options: Options) -> Estimates:
    observed = _observed(block)
    cells = options.cells(block, method.first_age)
    rows, together = cells.enough, method.fewest_years > 1
    if method.first_age == 0:  # its term for infancy needs infants
        rows = rows & cells.used[:, cells.age == 0].any(axis=1)
    if together:  # a year with few data, or none, borrows from those around it
        known = cells.time[cells.used.any(axis=1)]
        between = (cells.time >= known.min(initial=np.inf)) & (cells.time <= known.max(initial=-np.inf))
        rows = between & (rows.sum() >= method.fewest_years)
    if not rows.any():
        return Estimates(method, options, block, Spliced(observed, rows), {}, {"no-data": ~rows})

    cells = cells.take(rows)
    smooth: Smooth = method.fit(cells, options)
    posterior, found = posterior_of(smooth, cells, options, together), peaks(smooth.curve, options.mode_from)
    M, first, last = found.mode[:, 0], cells.first, cells.last
    estimates = {
        **mode_and_spread(smooth, posterior, found, last[:, None] + 0.5, options),
        **smooth.columns,
        "hazard_at_mode": smooth.curve.hazard(found.mode)[:, 0],
        "first_age": first,
        "last_age": last,
        "deaths": cells.deaths.sum(axis=1),
    }
    deaths = np.full(len(M), cells.deaths.sum()) if together else estimates["deaths"]
    inside = np.clip(M, first + 0.5, last + 0.5) == M
    raised = {"edge": found.at_end | ~inside, "no-convergence": ~smooth.converged}
    raised["few-deaths"] = deaths < flags.FEW_DEATHS
    if method.kind == "spline":
        raised |= flags.shape_flags(cells, smooth, found, are_counts=True)
    if together:
        raised |= flags.surface_flags(cells, smooth.fitted)

    estimates = {name: scatter(values, rows) for name, values in estimates.items()}
    raised = {word: scatter(values, rows, False) for word, values in raised.items()} | {"no-data": ~rows}
    if method.kind != "spline":
        raised |= _odd_shapes(block, options)
    fitted = np.full(observed.mx.shape, np.nan)
    fitted[np.flatnonzero(rows)[:, None], np.searchsorted(block.age, cells.age)] = np.where(
        cells.used, smooth.fitted, np.nan
    )
    curve = Spliced(observed, rows, smooth.curve, first[:, None])
    return Estimates(method, options, block, curve, estimates, raised, posterior, fitted)


def _odd_shapes(block: Block, options: Options, raw_mode: Array | None = None) -> dict[str, Array]:
    """A law cannot bend to a second peak, nor a three-point formula see one, so ask a spline."""
    are_counts = "deaths" in block.columns
    if not are_counts:
        block = replace(block, columns={"deaths": block["dx"], "exposure": block["Lx"]})
    cells = options.cells(block)
    rows = cells.enough
    if not rows.any():
        return {}
    cells = cells.take(rows)
    plain = Options(mode_from=options.mode_from)
    smooth = fit_pspline(cells, plain)
    found, last = peaks(smooth.curve, options.mode_from), cells.last[:, None] + 0.5
    raised = flags.shape_flags(cells, smooth, found, are_counts)
    if raw_mode is not None:
        # In a ragged table the highest age can be a stray spike: far from the heap, or on a slope that is
        # still rising where the data end.
        raised["rival-peak"] |= np.abs(raw_mode[rows] - found.mode[:, 0]) > 10
        bounds = mode_and_spread(smooth, posterior_of(smooth, cells, plain), found, last, plain)
        raised["edge"] = np.fmax(bounds["mode"], bounds["mode_high"]) > last[:, 0] + 0.5
    return {word: scatter(values, rows, False) for word, values in raised.items()}


def _raw_life_table(counts: Block) -> Block:
    if "cohort" not in counts.labels:
        return life_table.life_table(Counts((counts,)), old_age="raw").blocks[0]
    # Most cohorts are observed over part of their life only. Their table starts at the first such age.
    unseen = ~np.logical_or.accumulate(counts["exposure"] > 0, axis=1)
    columns = {
        "deaths": np.where(unseen, 0, counts["deaths"]),
        "exposure": np.where(unseen, 1, counts["exposure"]),
    }
    life, _ = life_table.of_block(replace(counts, columns=columns), smooth=False)
    return replace(life, columns={**life.columns, "qx": np.where(unseen, np.nan, life["qx"])})


def _read_off(block: Block, method: Method, options: Options) -> Estimates:
    life = block.at_ages(block.age >= _first_age(block))
    if "deaths" in life.columns:
        life = _raw_life_table(life)
    observed = _observed(block)
    observed.mx[:, block.age >= observed.start] = _observed(life).mx
    chosen = life.at_ages(life.aged(options.ages))
    last_ages = (chosen.age + chosen.n - 1)[np.isfinite(chosen.n)]
    if (last_ages + 1 > options.mode_from).sum() < 3:
        nothing = np.zeros(len(block), bool)
        return Estimates(method, options, block, Spliced(observed, nothing), {}, {"no-data": ~nothing})

    reading: Reading = method.fit(chosen, options)
    M, closed = reading.mode, life.at_ages(np.isfinite(life.n))

    def at_mode(values: Array) -> Array:
        middle = closed.age + closed.n / 2
        return np.array([np.interp(m, middle, row) for m, row in zip(M, values, strict=True)])

    estimates = {
        "mode": M,
        "hazard_at_mode": at_mode(closed["mx"]),
        "density_at_mode": at_mode(closed["dx"] / closed.n),
        "first_age": np.where(np.isnan(M), np.nan, chosen.age[0]),
        "last_age": np.where(np.isnan(M), np.nan, last_ages[-1]),
        **reading.columns,
    }
    radix = np.where(np.isnan(life["qx"][:, 0]), np.nan, life["lx"][:, 0])  # a cohort may be seen only later
    estimates["density_at_mode"] = ratio(estimates["density_at_mode"], radix)
    raised = _odd_shapes(block, options, M) | {"no-data": np.isnan(M)}
    raised["edge"] = reading.edge | (raised.get("edge", False) & ~np.isnan(M))
    if "deaths" in block.columns:
        deaths = np.nansum(block["deaths"][:, np.isin(block.age, chosen.age)], axis=1)
        estimates["deaths"] = np.where(np.isnan(M), np.nan, deaths)
        raised["few-deaths"] = estimates["deaths"] < flags.FEW_DEATHS
    curve = Spliced(observed, ~np.isnan(M))
    return Estimates(method, options, block, curve, estimates, raised, evidence=reading.evidence)
