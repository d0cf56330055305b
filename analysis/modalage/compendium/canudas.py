"""The measures of Canudas-Romo (2008), for a law and for a life table of single ages.

They count deaths from birth. With l(x) the survivors and d(x) the deaths of one
newborn::

    SDM^2 = sum of d(x) (x - M)^2 over all ages        (sd_about_mode)
    l(M - A_K) = K / 100                               (years_below_mode_K)
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

import modalage
from modalage.compendium.papers import KEYS, printed_values
from modalage.data.life_tables import LifeTable

INTERVALS = {K: f"years_below_mode_{K}" for K in (90, 75, 50)}
MEASURES = ["mode", "density_at_mode", *INTERVALS.values(), "sd_about_mode"]
# How a table in the book heads each measure.
HEADINGS = {
    "mode": "$M$",
    "e0": "$e_0$",
    "survival_at_mode": r"$\ell(M)$",
    "density_at_mode": "$d(M)$",
    "sd_about_mode": "SDM",
} | {name: f"$A_{{{K}}}$" for K, name in INTERVALS.items()}


def printed_table(where: str, index: list[str]) -> pd.DataFrame:
    """The numbers at one place in the paper, with a column for each measure."""
    rows = printed_values("canudas2008", where=where)
    # In Tables 2 and 3 only the statement tells which model a number is of.
    model = rows["statement"].str.extract("(Gompertz|Siler)", expand=False)
    quantity = rows["quantity"].replace(r"^M_.*", "mode", regex=True)
    quantity = quantity.replace(r"^(gompertz|logistic)_|_gompertz$", "", regex=True)
    rows = rows.assign(
        model=model.fillna("life table"), quantity=quantity, t=rows["year"]
    )
    table = rows.pivot(index=index, columns="quantity", values="printed")
    return table.rename_axis(columns=None)


def printed_parameters(where: str) -> dict[str, float]:
    """A model's parameters, as one place in the paper gives them."""
    rows = printed_values("canudas2008", where=where, type="input")
    names = rows["quantity"].str.split("_", n=1).str[1]  # siler_beta1 becomes beta1
    return dict(zip(names, rows["printed"], strict=True))


def measures(law: Any, t: Any) -> pd.DataFrame:
    """Every measure of a law that changes over the times `t`."""
    return pd.DataFrame(
        {
            "t": t,
            "mode": law.mode,
            "e0": law.expectancy(0),
            "survival_at_mode": law.survival_at_mode,
            "density_at_mode": law.density_at_mode,
            "sd_about_mode": law.sd_about_mode,
            **{name: law.survival_interval(K / 100) for K, name in INTERVALS.items()},
        }
    )


def curves(law: Any, t: Any) -> pd.DataFrame:
    """A law's survivors and deaths every half year, until nearly all have died."""
    ages = np.arange(0, np.max(law.mode + 4 * law.sd_above_mode), 0.5)
    index = pd.MultiIndex.from_product([t, ages], names=["t", "age"])
    survival = law.survival(ages).ravel()
    density = law.density(ages).ravel()
    return pd.DataFrame({"survival": survival, "density": density}, index)


def by_age(tables: LifeTable) -> pd.DataFrame:
    """The life tables of one newborn: a row for each, and its functions by age."""
    frame = tables.to_frame()
    frame[["lx", "dx"]] /= 100_000
    return frame.pivot(index=KEYS, columns="age", values=["qx", "ax", "lx", "dx", "ex"])


def peaks(tables: LifeTable, interpolate: bool = False) -> pd.DataFrame:
    """Kannisto's M, d(M) and e0.

    d(M) is d(x) at the modal age or, with `interpolate`, the top of the parabola.
    """
    life = by_age(tables)
    found = modalage.estimate(tables, "kannisto").set_index(KEYS).dropna(subset="mode")
    if interpolate:
        height = found["density_at_mode"] * life["lx"][10]  # it counted from age 10
    else:
        dx = life["dx"].loc[found.index].to_numpy()
        height = dx[np.arange(len(dx)), found["mode"].astype(int)]
    return found[["mode"]].assign(density_at_mode=height, e0=life["ex"][0])


def spread(
    tables: LifeTable, mode: pd.Series, whole_ages: bool = False
) -> pd.DataFrame:
    """A_K and SDM around the M that `mode` gives by population, sex and year.

    With `whole_ages`, deaths stand at the start of their age, and survivors are not
    interpolated.
    """
    life = by_age(tables).dropna(subset=[("ex", 0)])
    life = life[life.index.isin(mode.dropna().index)]
    M = mode.reindex(life.index)
    x = life["dx"].columns.to_numpy(float)
    table = M.to_frame("mode")
    for K, name in INTERVALS.items():
        # np.interp needs a rising curve, hence the minus signs.
        reached = [np.interp(-K / 100, -lx, x) for lx in life["lx"].to_numpy()]
        table[name] = M - (np.floor(reached) if whole_ages else reached)
    age_at_death = x + life["ax"] * (0 if whole_ages else 1)
    squares = life["dx"] * age_at_death.sub(M, axis=0) ** 2
    return table.assign(sd_about_mode=np.sqrt(squares.sum(axis=1)))


def gompertz_line(
    tables: LifeTable, ages: Sequence[int], weighted: bool = False
) -> pd.DataFrame:
    """Least squares for ln mu(x + 1/2) = alpha + beta (x + 1/2).

    The hazard is -ln(1 - q(x)). If `weighted`, an age counts by its life-table deaths.
    """
    life = by_age(tables)
    lines = []
    for _, table in life.iterrows():
        qx = table["qx"].loc[ages[0] : ages[1]]
        qx = qx[qx > 0]
        mu = -np.log(1 - qx)
        weights = np.sqrt(table["dx"][qx.index]) if weighted else None
        beta, alpha = np.polyfit(qx.index + 0.5, np.log(mu), 1, w=weights)
        lines.append({"alpha": alpha, "beta": beta})
    return pd.DataFrame(lines, life.index)


def gompertz_measures(lines: pd.DataFrame) -> pd.DataFrame:
    """The measures of the Gompertz law that each row's `alpha` and `beta` give."""
    law = modalage.Gompertz.from_classical(np.exp(lines["alpha"]), lines["beta"])
    table = measures(law, range(len(lines)))[MEASURES]
    return table.set_axis(lines.index).join(lines)


def moving_average(
    table: pd.DataFrame, window: int, centred: bool = True
) -> pd.DataFrame:
    """Each population's means over full windows, around the year or ending in it."""
    by_year: Any = table.unstack(["population", "sex"]).sort_index()
    means = by_year.rolling(window, center=centred).mean()
    means = means.stack(["population", "sex"], future_stack=True)
    return pd.DataFrame(means.reorder_levels(KEYS).sort_index().dropna())
