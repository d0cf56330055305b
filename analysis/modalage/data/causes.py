"""Causes of death, each under the survival that all causes together allow.

A cause's deaths have the density d_c(x) = mu_c(x) l(x), with l(x) from all causes. Taking the cause as the
only one would put its mode years too late. But d_c is an ordinary distribution of deaths among those who
will die of the cause. Of the people alive at x, with s = mu_c / mu, they are the share

    pi(x) = q(x) s(x) + [1 - q(x)] pi(x + n).

Their exposure is that share of the whole, and with it every method applies as it stands.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from modalage.data.arrays import first_known, from_here_on, ratio
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import ALL_CAUSES, is_all_causes, table_name
from modalage.data.life_table_identities import from_rates, usual_ax

FEWEST_DEATHS = 100  # with fewer, a cause's mode can land anywhere


def by_fate(block: Block) -> Block:
    """Give each cause the table of those who will die of it, with pi(x) as the column ``share``."""
    if "cause" not in block.labels or "share" in block.columns:
        return block
    if (alone := block.find(cause=ALL_CAUSES) < 0).any():
        name = table_name(block.labels[alone].iloc[0])
        raise InputError(
            f"{name}: a cause needs the deaths from all causes, in the same age groups"
        )
    everyone, are_counts = (
        block.counterpart(cause=ALL_CAUSES),
        "deaths" in block.columns,
    )
    mx, own = everyone.rates, block.rates
    adult = (block.age >= 40) & (block.age < 90) & np.isfinite(own + mx)
    if (
        too_high := own.sum(axis=1, where=adult) > 1.02 * mx.sum(axis=1, where=adult)
    ).any():
        name = table_name(block.labels[too_high].iloc[0])
        raise InputError(
            f"{name}: this cause has higher death rates than all causes together"
        )

    # Where nobody dies, or the data end, causes keep the shares that they had at the age before.
    s = pd.DataFrame(np.minimum(ratio(own, mx), 1)).ffill(axis=1).fillna(0).to_numpy()
    ax = usual_ax(block.age, block.n, np.nan_to_num(mx), block.labels["sex"].to_numpy())
    life = from_rates(
        block.n,
        np.nan_to_num(mx),
        ax if are_counts else first_known(everyone["ax"], ax),
    )

    q, pi = life["qx"], np.column_stack([s, s[:, -1]])
    for x in reversed(range(len(block.age))):
        pi[:, x] = q[:, x] * s[:, x] + (1 - q[:, x]) * pi[:, x + 1]
    # The person-years of those who die in the group, and of those who outlive it.
    dying, outliving = life["ax"] * q, np.where(np.isinf(block.n), 0, block.n) * (1 - q)
    exposed = first_known(
        ratio(dying * s + outliving * pi[:, 1:], dying + outliving), s
    )

    if are_counts:
        columns = {"deaths": block["deaths"], "exposure": block["exposure"] * exposed}
    else:
        extinct = (exposed == 0) & np.isfinite(own)
        columns = from_rates(
            block.n, np.where(extinct, 1, ratio(own, exposed)), life["ax"]
        )
        is_all = is_all_causes(block.labels)[:, None]
        columns = {
            name: np.where(is_all, block[name], values)
            for name, values in columns.items()
        }
    known = from_here_on(np.isfinite(own)) > 0
    if "cohort" in block.labels:  # who died of what before it was first seen is unknown
        known &= np.logical_or.accumulate(np.isfinite(own), axis=1)
    return replace(
        block, columns=columns | {"share": np.where(known, pi[:, :-1], np.nan)}
    )
