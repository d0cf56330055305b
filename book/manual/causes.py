# %% [markdown]
# # Causes of death
#
# At what age is death from cancer most common? With a `cause` column, `estimate` gives each cause's mode, its
# `share` of all deaths, and a row for all causes. The total comes from a row that says so, or from
# `--all-causes`, which names that row or says to `sum` the causes. On the Human Cause-of-Death Database's
# files for the United States:
#
# ```bash
# modalage estimate USA_d_short_idr.csv USA_e.csv --years 2015
# ```
#
# A cause's deaths have the density $d_c(x) = \mu_c(x)\,l(x)$: its own hazard, times the survival from *all*
# causes. The project holds no data on causes, so this example makes some from two laws.

# %% tags=["parameters"]
deaths = 20_000
runs = 300  # of the simulation at the end

# %%
import warnings

import numpy as np
import pandas as pd

import modalage
from modalage.compendium import exhibit, show
from modalage.plotting.fits import curves

AGE = np.arange(10, 115, 0.01) + 0.005


def densities():
    """Each cause's deaths per year of age, and the survival from both."""
    laws = {"cancer": modalage.Weibull(98, 4.5), "other": modalage.Gompertz(90, 0.12)}
    alive = np.prod([law.survival(AGE) / law.survival(10) for law in laws.values()], 0)
    return {cause: law.hazard(AGE) * alive for cause, law in laws.items()}, alive


def model_rows(deaths, runs):
    """Poisson deaths by cause in a stationary population, a year for each run."""
    (dying, alive), random = densities(), np.random.default_rng(0)
    years = np.arange(0, 10_001, 100)  # where each year of age starts in AGE
    shared = {"age": [*range(10, 110), "110+"]}
    shared["exposure"] = deaths * np.add.reduceat(alive, years) / 100
    return pd.concat(
        pd.DataFrame(shared).assign(
            year=2000 + run,
            cause=cause,
            deaths=random.poisson(deaths * np.add.reduceat(d, years) / 100),
        )
        for run in range(runs)
        for cause, d in dying.items()
    )


def true_modes():
    dying = densities()[0]
    dying["all"] = sum(dying.values())
    return {cause: AGE[d.argmax()] for cause, d in dying.items()}


# %%
@exhibit("support-manual-causes", deaths=deaths)
def modes(deaths):
    rows = model_rows(deaths, 1)
    found = modalage.estimate(modalage.read(rows, all_causes="sum"))
    found["true_mode"] = found["cause"].map(true_modes())
    with warnings.catch_warnings(action="ignore"):  # `read` rightly doubts these
        alone = modalage.read(rows.query("cause == 'cancer'").drop(columns="cause"))
    found.loc[found["cause"] == "cancer", "mode_alone"] = modalage.fit(
        alone, "pspline"
    ).mode
    shown = ["cause", "share", "mode", "mode_low", "mode_high"]
    return found[[*shown, "true_mode", "mode_alone"]]


# %%
cancer = modes.set_index("cause").loc["cancer"]
formats = dict.fromkeys(modes.columns[2:], ".1f") | {"share": ".0%"}
show(
    modes,
    "support-manual-causes",
    formats=formats,
    caption="""The mode of cancer deaths is {{ cancer["mode"]:.1f }}. Fitted as if
    cancer were the only cause, it would come out at {{ cancer["mode_alone"]:.1f }}, an
    age that few reach.""",
    alt="""A row for each cause and one for all, with the share of deaths, the estimate
    and the true mode.""",
)

# %% [markdown]
# ## How it is computed
#
# Among the people alive at age $x$, a share $\pi(x)$ will die of the cause in the end. The life table gives
# that share. Those people's exposure is $\pi(x)$ of the whole, and the cause's deaths are *all* their deaths.
# So they form an ordinary table, whose density is $d_c(x)$ scaled to sum to one, and every method and measure
# applies to it. `share` is $\pi(10)$: the part of the life table's deaths from age 10 on, not of the year's
# actual deaths. `curves` and `lifetable` describe these people too.


# %%
@exhibit("support-manual-causes-curves", deaths=deaths)
def by_age(deaths):
    rows = modalage.curves(modalage.read(model_rows(deaths, 1), all_causes="sum"))
    return rows.drop(columns=["population", "sex", "year", "last_year", "flags"])


show(
    curves(by_age),
    "support-manual-causes-curves",
    caption="""Those who die of cancer die earlier, and over a wider range of ages, than
    the others.""",
    alt="""Three panels over age, for hazard, survival and density, each with a line and
    a band for cancer, other causes and all causes.""",
)

# %% [markdown]
# A cause with fewer than 100 deaths gets no mode, and one with few is flagged `few-deaths`. The interval
# takes $\pi(x)$ as known, though it comes from the same deaths. This simulation shows whether that
# matters.


# %%
@exhibit("support-manual-causes-coverage", frozen=True, runs=runs)
def coverage(runs):
    scores = []
    for deaths in [2_000, 20_000, 200_000]:
        counts = modalage.read(model_rows(deaths, runs), all_causes="sum")
        found = modalage.estimate(counts)
        found["truth"] = found["cause"].map(true_modes())
        covers = found.eval("mode_low <= truth <= mode_high")
        by_cause = covers.groupby(found["cause"], sort=False).mean().rename("coverage")
        scores.append(by_cause.reset_index().assign(deaths=deaths))
    return pd.concat(scores)


wide = coverage.pivot(index="deaths", columns="cause", values="coverage")
wide = wide.rename(index="{:,}".format).rename_axis("Deaths")
show(
    wide,
    "support-manual-causes-coverage",
    formats=dict.fromkeys(wide, ".0%"),
    caption="""How often the 95% interval holds a cause's true mode, in {{ runs }} runs
    of the model, by the number of deaths from all causes. The lowest share is
    {{ coverage["coverage"].min():.0% }}.""",
    alt="""A row for each number of deaths and a column for each cause.""",
)
