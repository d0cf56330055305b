"""Find the methods that suit some data, and fit one to a block of tables."""

from dataclasses import replace

from modalage.api.block_estimates import Estimates
from modalage.api.from_counts import fit_curve
from modalage.api.from_life_table import read_mode
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import Names, names_in
from modalage.data.life_tables import LifeTable
from modalage.estimators import registry
from modalage.estimators.registry import Method, Options
from modalage.inference.flags import withheld


def methods_for(
    data: Counts | LifeTable, names: Names | None, options: Options
) -> list[Method]:
    """The methods to use, if they suit the data."""
    if not any(block.aged(options.ages).any() for block in data.blocks):
        raise InputError(
            f"nothing for ages {options.ages} in the data, which have: {data.extent()}"
        )
    known = registry.methods()
    names = names_in([] if names is None else names, "methods")
    for name in names:
        if name not in known:
            raise InputError(
                f"there is no method {name!r}; the methods are {', '.join(known)}"
            )
        if isinstance(data, LifeTable) and known[name].needs_counts:
            others = " or ".join(
                other for other, method in known.items() if not method.needs_counts
            )
            raise InputError(
                f"{name} needs deaths and exposures, which a life table lacks: use {others}"
            )
        if known[name].first_age == 0 and not any(
            0 in b.age[b.aged(options.ages)] for b in data.blocks
        ):
            raise InputError(
                f"{name} is fitted from birth, and these ages start later: use gompertz-makeham"
            )
        if (fewest := known[name].fewest_years) > 1:
            years = max(
                len(series) for block in data.blocks for series in block.series()
            )
            if years < fewest:
                raise InputError(
                    f"{name} needs at least {fewest} years, and the selection has {years}"
                )
    return [
        known[name]
        for name in names or ["pspline" if isinstance(data, Counts) else "kannisto"]
    ]


def fit_block(block: Block, method: Method, options: Options) -> Estimates:
    """Fit every table of a block. One that cannot be estimated is left empty and flagged."""
    if method.exact_age:
        options = replace(options, age_at="midpoint")
    estimates = (fit_curve if method.needs_counts else read_mode)(
        block, method, options
    )
    for flag, tables in withheld(block, estimates.found, options.mode_from).items():
        estimates = estimates.without(tables, flag)
    return estimates
