"""Which method to use: the one that the book recommends, or those that were named."""

import shlex

import numpy as np

from modalage.data.arrays import Array
from modalage.data.errors import InputError, note
from modalage.data.labelled_tables import Block, Tables
from modalage.data.labels import TIME, Names, is_all_causes, listed, names_in, time_axis
from modalage.estimators.contract import Method, Options
from modalage.estimators.methods import METHODS
from modalage.estimators.prior import YOUNGEST
from modalage.inference.flags import FEW_DEATHS, MANY_LEFT

# With fewer deaths in a table, `calibrated` has the smaller error. With more it gains
# under 0.05 year on usual hazards, and loses more than that on unusual ones.
MANY_DEATHS = 10_000
EARLY_CLOSE = 90  # an open group from this age or earlier comes too near the peak
MANY_AREAS = 10


def default_method(data: Tables, options: Options) -> str:
    """One method for all the tables, so that no trend or comparison mixes two."""
    if not data.blocks[0].has_counts:
        closes_early = any(_closes_early(block, options) for block in data.blocks)
        return "calibrated" if closes_early else "kannisto"
    if options.has_pspline_settings or _starts_in_childhood(data, options):
        return "pspline"
    if "cause" in data.labels or time_axis(data.labels).is_cohort:
        return "pspline"  # the prior is of periods, and of all causes
    votes = np.concatenate([_needs_prior(block, options) for block in data.blocks])
    return "calibrated" if 2 * votes.sum() >= len(votes) else "pspline"


def _starts_in_childhood(data: Tables, options: Options) -> bool:
    return options.ages is not None and _first_age(data, options) < YOUNGEST


def _first_age(data: Tables, options: Options) -> float:
    ages = [block.age[block.aged(options.ages)] for block in data.blocks]
    return np.concatenate(ages).min()


def _adults(block: Block, options: Options) -> Block:
    return block.at_ages(block.aged(options.ages) & (block.age >= YOUNGEST))


def _closes_early(life: Block, options: Options) -> bool:
    """Whether any of some life tables has no whole peak to read."""
    # A cause's own rates always leave many alive.
    life = _adults(life.take(is_all_causes(life.labels)), options)
    end = np.max(life.age + life.n, where=np.isfinite(life.n), initial=0)
    left = life.outliving(options.mode_from)
    return end <= EARLY_CLOSE or bool(np.any((left > MANY_LEFT) & (left < 1)))


def _needs_prior(block: Block, options: Options) -> Array:
    """For each table with deaths: are they few, in groups, or cut off at the mode?"""
    block = _adults(block, options)
    deaths = np.nansum(block["deaths"], axis=1)
    in_groups = np.any(np.isfinite(block.n) & (block.n > 1) & (block.age < EARLY_CLOSE))
    is_cut_off = block.outliving(options.mode_from) > MANY_LEFT
    return ((deaths < MANY_DEATHS) | in_groups | is_cut_off)[deaths > 0]


def methods_for(data: Tables, names: Names | None, options: Options) -> list[Method]:
    """The methods that were named, if they suit the data; else the default."""
    if not any(block.aged(options.ages).any() for block in data.blocks):
        raise InputError(
            f"nothing for ages {options.ages} in the data, which have: {data.extent()}"
        )
    names = names_in([] if names is None else names, "methods")
    names = names or [default_method(data, options)]
    for name in names:
        if name not in METHODS:
            raise InputError(
                f"there is no method {name!r}; the methods are {listed(METHODS)}"
            )
        _check_suits(METHODS[name], data, options)
    if options.has_pspline_settings and not {"pspline", "pspline2d"} & set(names):
        note(f"{listed(names)} has no use for the settings of a P-spline")
    return [METHODS[name] for name in names]


def _check_suits(method: Method, data: Tables, options: Options) -> None:
    name = method.name
    if not method.takes_life_tables and not data.blocks[0].has_counts:
        others = listed(one.name for one in METHODS.values() if one.takes_life_tables)
        raise InputError(
            f"{name} needs deaths and exposures, which a life table lacks: "
            f"use one of {others}"
        )
    if method.first_age == 0 and _first_age(data, options) > 0:
        raise InputError(
            f"{name} is fitted from birth, and these ages start later: "
            "use gompertz-makeham"
        )
    if name == "calibrated" and _starts_in_childhood(data, options):
        raise InputError(
            f"calibrated knows mortality from age {YOUNGEST} on: "
            "start the ages there, or later"
        )
    if method.is_surface:
        years = max(len(part) for block in data.blocks for part in block.series())
        if years < method.fewest_years:
            raise InputError(
                f"{name} needs at least {method.fewest_years} years, "
                f"and the selection has {years}"
            )


def suggest_together(data: Tables) -> None:
    """Given many small areas, say that they could borrow from each other."""
    if len(data.labels) < MANY_AREAS or not data.blocks[0].has_counts:
        return
    areas = data.labels.drop(columns=[*TIME, "sex", "cause"], errors="ignore").nunique()
    deaths = [np.nansum(block["deaths"], axis=1) for block in data.blocks]
    if areas.max() >= MANY_AREAS and np.median(np.concatenate(deaths)) < FEW_DEATHS:
        label = areas.idxmax()
        if label == "population" and len(data.places) == 1:
            (label,) = data.places
        note(
            f"most of these tables have few deaths. If the {areas.max():,} values of "
            f"{label} are alike, as the districts of one country are, "
            f"--together {shlex.quote(str(label))} lets them borrow from each other"
        )
