"""Sort tables into families for `together`, and give each family its own method."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from modalage.api.choice import methods_for
from modalage.data.causes import cause_tables
from modalage.data.errors import InputError, note
from modalage.data.labelled_tables import Block, Tables
from modalage.data.labels import (
    TIME,
    Names,
    in_table_order,
    listed,
    peers,
    table_name,
)
from modalage.data.totals import deaths_by_age, is_sum_of_others
from modalage.estimators.contract import Method, Options
from modalage.estimators.family import family_batch, learn_family

FEWEST_IN_FAMILY = 3


def in_families(
    data: Tables, methods: Names | None, options: Options, asked: str
) -> Iterator[tuple[Block, Method]]:
    """The tables that differ only in one label, which the user called `asked`."""
    label = str(options.together)
    if label in (*TIME, "sex", "cause"):
        raise InputError(
            f"tables of another {label} are not alike, as the areas of a country are. "
            "To borrow from other years, pool them or use the method pspline2d"
        )
    method, *others = methods_for(data, methods or "calibrated", options)
    if others or method.name != "calibrated" or options.has_pspline_settings:
        raise InputError("tables are fitted together only by the method calibrated")
    if not data.blocks[0].has_counts:
        raise InputError("fitting together needs deaths and exposures, not life tables")

    number = peers(data.labels, [label])
    # As a member, a total would have every death counted twice.
    is_total = is_sum_of_others(in_table_order(map(deaths_by_age, data.blocks)), number)
    if np.bincount(number, ~is_total).max() < FEWEST_IN_FAMILY:
        raise InputError(
            f"fitting together needs at least {FEWEST_IN_FAMILY} tables that differ "
            f"only in {asked}, besides a total, and the selection has: {data.extent()}"
        )
    if is_total.any():
        totals = listed(data.labels[label][is_total])
        note(f"fitted alone, as a total of the others: {totals}")

    families = defaultdict(list)
    for block in map(cause_tables, data.blocks):
        tables = block.labels.index
        if is_total[tables].any():
            yield block.take(is_total[tables]), method
        for family in np.unique(number[tables]):
            members = (number[tables] == family) & ~is_total[tables]
            if members.any():
                families[family].append(block.take(members))
    for blocks in families.values():
        own_method = _borrowing(method, blocks, options)
        for block in blocks:
            yield block, own_method


def _borrowing(method: Method, family: list[Block], options: Options) -> Method:
    """The method, with the prior that is learned from this family."""
    parts = [options.cells(block) for block in family]
    parts = [cells.take(cells.enough) for cells in parts if cells.enough.any()]
    if sum(len(cells.deaths) for cells in parts) < FEWEST_IN_FAMILY:
        name = table_name(family[0].labels.iloc[0])
        note(f"{name} has too few others to borrow from, and is fitted alone")
        return method
    return method._replace(batch=partial(family_batch, learn_family(parts, options)))
