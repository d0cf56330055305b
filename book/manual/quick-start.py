# %% [markdown]
# # Quick start
#
# The modal age at death, $M$, is the most common length of adult life. This page goes
# from counts to $M$, and on to a comparison. [Install the package](install.md) first.
# It comes with a sample from Statistics Denmark: deaths and *exposure*, the years that
# people lived, by age, sex and year.
#
# ## On the command line
#
# ```bash
# modalage estimate sample --years latest
# modalage report sample --years 2000:2012 --output denmark.html
# ```
#
# The first prints $M$ and its interval for each sex, as CSV. The second writes a page
# with pictures, to open in a browser. For [your own data](your-data.md), put the name
# of a file in place of `sample`. A CSV with the columns `age`, `deaths` and `exposure`
# will do. [Commands](commands.md) lists the rest.
#
# ## In Python
#
# `modalage.read("file.csv")` reads your file, and `load_sample` the sample.

# %% tags=["parameters"]
sex = "female"
years = [1974, 2012]

# %%
import modalage
from modalage.plotting import studies

counts = modalage.load_sample().select(years=years)
print(counts)

# %% [markdown]
# `estimate` returns a pandas table, with a row for each population, sex and year.

# %%
table = modalage.estimate(counts, years="latest")
table[["sex", "year", "method", "mode", "mode_low", "mode_high", "flags"]].round(2)

# %% [markdown]
# `mode` is $M$, and `mode_low` to `mode_high` is its 95% interval. `method` names the
# [method](methods.md), which is chosen to suit the data. `flags` is empty unless there
# is [a reason for caution](methods.md#flags).
#
# ## Look at one fit
#
# `fit` takes one population and sex. It smooths the death rates, works out the deaths
# that they imply, and finds their peak. `fit.plot()` draws those steps.

# %%
fit = modalage.fit(counts.select(sex=sex, years=years[1]))
print(fit)

# %%
from modalage.compendium import show

show(
    fit.plot(),
    caption="""The fit follows the rates, and the deaths that it implies peak at
    {{ fit.mode:.1f }} years.""",
    alt="""Three panels against age: death rates rising along a fitted line, residuals
    scattered about zero, and a heap of deaths with its peak marked.""",
)

# %% [markdown]
# A fit can be evaluated at any age. Here {{ fit.survival(90):.0% }} of those alive at
# 10 reach 90.

# %%
print(fit.survival([70, 80, 90]).round(3))

# %% [markdown]
# ## Try other methods
#
# Name several methods, and each gets a row:
#
# - `pspline` and `calibrated` are smooth curves, which share one interval.
# - `gompertz` is a formula for the death rates. Its interval is narrow only because it
#   takes that formula for granted.
# - `kannisto` reads the peak off three ages, so it is noisy and has no interval.
#
# [Which estimator should I use?](../beyond/estimators.md) compares them.

# %%
methods = ["pspline", "calibrated", "gompertz", "kannisto"]
table = modalage.estimate(counts, methods, sex=sex, years="latest")
table[["method", "mode", "mode_low", "mode_high"]].round(2)

# %% [markdown]
# ## Compare women with men
#
# `difference` gives the gap between two values of a label, here for every year.
# `studies.difference(gap)` draws it, as `--plot` does on the command line.

# %%
gap = modalage.difference(counts, between={"sex": ("female", "male")})
gap[["year", "mode", "mode_low", "mode_high"]].tail(3).round(2)

# %%
show(
    studies.difference(gap),
    caption="""The Danish gender gap in $M$, with its 95% interval. It went from
    {{ gap["mode"].iloc[0]:.1f }} years in {{ years[0] }} to
    {{ gap["mode"].iloc[-1]:.1f }} in {{ years[1] }}.""",
    alt="""A line with a band against the year, level at first and falling in the last
    decade.""",
)

# %% [markdown]
# ## Where to go next
#
# | You have, or want | Read |
# |---|---|
# | A file from HMD or from a statistical office | [Your own data](your-data.md) |
# | One row for each person | [Individual records](records.md) |
# | Many small areas | [Districts](districts.md) |
# | Ranks, trends, forecasts, or the reasons for a gap | [Comparisons](after-the-mode.md) |
# | Other measures of the length of life, or cohorts | [Curves](curves.md) |
# | Causes of death | [Causes](causes.md) |
# | A manuscript's table to check | [Check a manuscript](check.md) |
