# ---
# jupyter:
#   modalage:
#     makes:
#     - support-manual-curves
#     - support-manual-measures-coverage
# ---

# %% [markdown]
# # Curves, measures and cohorts
#
# ## Hazard, survival and density
#
# `curves` takes the options of `estimate`, and writes the three curves of every table at each age, each with
# a band that holds at that age on its own.
#
# ```bash
# modalage curves sample --years 2010 --output curves.csv
# ```

# %% tags=["parameters"]
year = 2010
populations = ["CAN", "FRACNP", "GBRTENW", "ITA", "JPN", "USA"]  # of the simulation
runs = 25

# %%
import pandas as pd

import modalage
from modalage.compendium import exhibit, show
from modalage.compendium.learning import learn_prior
from modalage.compendium.simulation import fit_many, smoothed
from modalage.demography.lifespan_measures import MEASURES
from modalage.plotting.fits import curves


@exhibit("support-manual-curves", year=year)
def danish(year):
    return modalage.curves(modalage.load_sample(), years=year)


show(curves(danish), "support-manual-curves")

# %% [markdown]
# Caption: Danish men die earlier than women, and their deaths are more spread out.
#
# Alt: Three panels over age, for hazard, survival and density, each with a line and a narrow band for women
# and for men.

# %% [markdown]
# ## Other measures
#
# ```bash
# modalage estimate sample --years 2010 --measures e_dagger,gini
# ```
#
# Each measure gets its `_low` and `_high`. Like the density, they describe those alive at $x_0$: age 10, or
# the data's first age if that is later.

# %% tags=["hide-input"]
meanings = {f"`{name}`": function.__doc__ for name, function in MEASURES.items()}
show(pd.Series(meanings, name="Meaning").rename_axis("Measure").to_frame())

# %% [markdown]
# An interval is a normal one, from the mean and spread of 100 curves that are drawn from the fit's posterior.
# A spline's posterior expects the young adults' deaths of a real population. Where these are missing, as
# under a pure Gompertz law, the intervals of `sd` and `sd_below_mode` hold less often than they say.
# Kannisto's formula, DDT and published life tables give no interval. Their measures come from a smooth curve
# through the life table's $\ell(x)$, closed by a Gompertz tail that has the open group's life expectancy.
#
# ## Cohorts
#
# ```bash
# modalage estimate sample --cohorts --years 1900:1920
# ```
#
# `--cohorts` turns counts by single age and year into [birth cohorts](../beyond/cohorts.md), and `--years`
# then means years of birth. A file with a `cohort` column, and HMD's cohort files, need no option. By every
# method, a cohort's row is left empty and flagged `edge` until only a fifth of those seen from age 40 on are
# still alive, or if it was first seen less than ten years before its mode. Survival, density and the other
# measures need the cohort from age 10, and are otherwise left empty, with a note. `--ages` does not change
# that: it sets the ages of the fit, so that a column means the same in every row. The command line has no way
# to start later. In Python, select the cohorts' ages; this gives women's life expectancy at 75:
#
# ```python
# cohorts = modalage.load_sample().cohorts().select(years=(1902, 1910), ages=(75, 98))
# modalage.estimate(cohorts, sex="female", measures="expectancy")
# ```
#
# ## How often the intervals hold
#
# The truths here are P-splines of real tables, with their real exposures scaled down. Each gives Poisson
# deaths {{ runs }} times. The splines' prior is learned without these populations' countries.


# %% tags=["hide-input"]
def covered(found, truth, names):
    """The share of rows whose interval holds the truth, for each of these columns."""
    labels = [name for name in truth.loc[:, :"method"] if name != "method"]
    if "age" in truth:
        labels.append("age")
    both = found.merge(truth, on=labels, suffixes=("", "_"))
    return {
        name: both.eval(f"{name}_low <= {name}_ <= {name}_high").mean()
        for name in names
    }


def gaps(known, drawn, prior):
    """The same for `difference` between fits of women and men."""
    truth = known.truth.set_index(["sex", "population", "year"])["true_mode"]
    fits = [fit_many(drawn.select(sex=sex), prior=prior) for sex in ["female", "male"]]
    found = modalage.difference(*fits)
    true_gap = (truth["female"] - truth["male"]).rename("truth")
    found = found.join(true_gap, on=["population_a", "year"])
    return found.eval("mode_low <= truth <= mode_high").mean()


@exhibit(
    "support-manual-measures-coverage", frozen=True, populations=populations, runs=runs
)
def coverage(hmd, populations, runs):
    kin = {code[:3] for code in populations}
    prior = learn_prior(hmd.select([c for c in hmd.populations if c[:3] not in kin]))
    counts = hmd.select(populations, ["female", "male"])
    periods = counts.select(years={1960, 2010})
    cohorts = counts.cohorts().select(years=1900, ages=(50, 104))
    true_measures = modalage.estimate(periods, measures=list(MEASURES))
    true_curves = modalage.curves(periods).query("age in (40, 60, 80, 90)")
    known, known_cohorts, rows = smoothed(periods), smoothed(cohorts), {}
    for deaths in [1_000, 10_000, 100_000]:
        drawn = known.draw(deaths, runs)
        found = modalage.estimate(drawn, measures=list(MEASURES), prior=prior)
        scores = covered(found, true_measures, MEASURES)
        bands = modalage.curves(drawn, prior=prior)
        scores |= covered(bands, true_curves, ["hazard", "survival", "density"])
        found = known_cohorts.estimate(
            known_cohorts.draw(deaths, runs), None, prior=prior
        )
        scores["cohort's mode"] = found.eval(
            "mode_low <= true_mode <= mode_high"
        ).mean()
        rows[deaths] = scores | {"gender gap in the mode": gaps(known, drawn, prior)}
    return (
        pd.DataFrame(rows)
        .rename_axis("quantity")
        .melt(var_name="deaths", value_name="coverage", ignore_index=False)
    )


wide = coverage.pivot(index="quantity", columns="deaths", values="coverage")
wide = wide.loc[coverage["quantity"].unique()].rename(columns="{:,} deaths".format)
show(wide, "support-manual-measures-coverage", formats=dict.fromkeys(wide, ".0%"))

# %% [markdown]
# Caption: How often the 95% interval of `pspline` holds the truth, for women and men of
# {{ len(populations) }} countries in 1960 and 2010, and born in 1900. The bands are tested at ages 40, 60, 80
# and 90.
#
# Alt: A row for each measure or curve, and a column for each number of deaths.
