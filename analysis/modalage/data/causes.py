"""Causes of death, each under the survival that all causes together allow.

A cause's deaths have the density d_c(x) = mu_c(x) l(x), with l(x) from all causes.
Taking the cause as the only one would put its mode years too late. But d_c is an
ordinary distribution of deaths among those who will die of the cause. Of the people
alive at x, with s = mu_c / mu, they are the share

    pi(x) = q(x) s(x) + [1 - q(x)] pi(x + n).

Their exposure is that share of the whole, and with it every method applies as it is.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from modalage.data.arrays import Array, first_known, from_here_on, ratio
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import ALL_CAUSES, is_all_causes, table_name, time_axis
from modalage.data.life_table_identities import from_rates, usual_ax

FEWEST_DEATHS = 100  # with fewer, a cause's mode can land anywhere


def cause_tables(block: Block) -> Block:
    """Give each cause the table of those who will die of it, with pi as ``share``."""
    if "cause" not in block.labels or "share" in block.columns:
        return block
    is_alone = block.find(cause=ALL_CAUSES) < 0
    _refuse(
        block,
        is_alone,
        "a cause needs the deaths from all causes, in the same age groups",
    )
    everyone = block.counterpart(cause=ALL_CAUSES)
    mx = everyone.rates
    own = block.rates
    adult = (block.age >= 40) & (block.age < 90) & np.isfinite(own + mx)
    too_high = own.sum(axis=1, where=adult) > 1.02 * mx.sum(axis=1, where=adult)
    _refuse(
        block, too_high, "this cause has higher death rates than all causes together"
    )

    # Where nobody dies, or the data end, a cause keeps its share of the age before.
    s = pd.DataFrame(np.minimum(ratio(own, mx), 1)).ffill(axis=1).fillna(0).to_numpy()
    ax = usual_ax(block.age, block.n, np.nan_to_num(mx), block.labels["sex"].to_numpy())
    if not block.has_counts:
        ax = first_known(everyone["ax"], ax)
    life = from_rates(block.n, np.nan_to_num(mx), ax)

    q = life["qx"]
    pi = np.column_stack([s, s[:, -1]])
    for x in reversed(range(len(block.age))):
        pi[:, x] = q[:, x] * s[:, x] + (1 - q[:, x]) * pi[:, x + 1]
    # The person-years of those who die in the group, and of those who outlive it.
    dying = life["ax"] * q
    outliving = np.where(np.isinf(block.n), 0, block.n) * (1 - q)
    exposed = ratio(dying * s + outliving * pi[:, 1:], dying + outliving)
    exposed = first_known(exposed, s)

    if block.has_counts:
        columns = {"deaths": block["deaths"], "exposure": block["exposure"] * exposed}
    else:
        extinct = (exposed == 0) & np.isfinite(own)
        rates = np.where(extinct, 1, ratio(own, exposed))
        is_all = is_all_causes(block.labels)[:, None]
        columns = {
            name: np.where(is_all, block[name], values)
            for name, values in from_rates(block.n, rates, life["ax"]).items()
        }
    known = from_here_on(np.isfinite(own)) > 0
    if time_axis(block.labels).is_cohort:  # who died of what before it was seen?
        known &= np.logical_or.accumulate(np.isfinite(own), axis=1)
    columns["share"] = np.where(known, pi[:, :-1], np.nan)
    return replace(block, columns=columns)


def _refuse(block: Block, tables: Array, reason: str) -> None:
    if tables.any():
        raise InputError(f"{table_name(block.labels[tables].iloc[0])}: {reason}")
