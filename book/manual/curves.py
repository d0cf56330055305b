# %% [markdown]
# # Curves, measures and cohorts
#
# ## Hazard, survival and density
#
# Three curves describe a table's mortality. The *hazard* is the death rate at an exact age. *Survival* is
# the share who reach that age, and the *density* is the share who die there, per year of age. $M$ is the
# top of the density.
#
# `curves` takes the options of `estimate`, and writes all three at each age. Each has a band: a 95%
# interval for the curve's value at each single age, and not for the whole curve at once.
#
# ```bash
# modalage curves sample --years 2010 --output curves.csv
# ```

# %% tags=["parameters"]
year = 2010

# %%
import pandas as pd

import modalage
from modalage.compendium import exhibit, show
from modalage.demography.measures import MEASURES
from modalage.plotting.fits import curves


@exhibit("support-manual-curves", year=year)
def danish(year):
    return modalage.curves(modalage.load_sample(), years=year)


show(
    curves(danish),
    "support-manual-curves",
    caption="""Danish men die earlier than women, and their deaths are more spread
    out.""",
    alt="""Three panels over age, for hazard, survival and density, each with a line and
    a narrow band for women and for men.""",
)

# %% [markdown]
# ## Other measures
#
# ```bash
# modalage estimate sample --years 2010 --measures e_dagger,gini
# ```
#
# A *measure* is one number that sums up the curves. Each that you name gets an interval, in the columns
# that end in `_low` and `_high`.
#
# **No measure counts from birth.** Like the density, they describe those alive at the age $x_0$, which is
# 10, or the data's first age if that is later. For life expectancy at birth, use `modalage lifetable`.
#
# ```{tabularcolumns} \Y{0.26}\Y{0.74}
# ```

# %%
meanings = {f"`{name}`": " ".join(f.__doc__.split()) for name, f in MEASURES.items()}
show(pd.Series(meanings, name="Meaning").rename_axis("Measure").to_frame())

# %% [markdown]
# [Methods](methods.md#intervals) says how the intervals are made, and
# [the page on coverage](#coverage-measures) how often they hold.
#
# The methods `kannisto` and `ddt` give no interval, and `kannisto` is [the default for most life
# tables](methods.md#the-default-method). Their measures come from a smooth curve through the life table's
# survivors, $l(x)$. In the open age group that curve follows Gompertz's law, so as to keep the group's life
# expectancy.
#
# ## Cohorts
#
# ```bash
# modalage estimate sample --cohorts --years 1900:1920
# ```
#
# A *cohort* is the people born in one year. `--cohorts` turns counts by single age and year into [those of
# cohorts](../beyond/cohorts.md), and `--years` then means years of birth. A file with a `cohort` column,
# and HMD's cohort files, need no option.
#
# A cohort has a mode only once it has been seen on both sides of it. Its row is left empty, and flagged
# `edge`, if:
#
# - over a fifth of those seen from age 40 on are still alive; or
# - it was first seen less than ten years before its mode.
#
# Survival, density and the other measures need the cohort from age 10. Otherwise they are left empty, with
# a note. `--ages` does not change that: it sets the ages of the fit, so that a column means the same in
# every row. To measure from a later age, select the cohorts' ages in Python. This gives women's life
# expectancy at 75:
#
# ```python
# cohorts = modalage.load_sample().cohorts().select(years=(1902, 1910), ages=(75, 98))
# modalage.estimate(cohorts, sex="female", measures="expectancy")
# ```
