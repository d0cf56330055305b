# %% [markdown]
# # Why M behaves as it does
#
# The {term}`modal age at death`, $M$, has two properties that {term}`life expectancy`
# lacks:
#
# 1. It ignores mortality at young ages.
# 2. If all mortality is postponed by some years, $M$ rises by just that many years.
#
# Appendices A and C of {cite:t}`horiuchi2013` derive them, and this chapter writes the
# arguments out. It needs first-year calculus. The key is one equation: at $M$, the
# death rate equals its own relative rate of growth with age. Real data agree:

# %%
import modalage

counts = modalage.load_hmd("FRACNP", sex="female", years=2009)  # French civilians
fit = modalage.fit(counts, "pspline", age_at="start", min_deaths=10)
M = fit.mode
print(f"M = {M:.1f}")
print(f"The death rate at M is {fit.hazard(M):.3f}")
print(f"Its relative growth is {fit.ageing_rate(M):.3f}")

# %% [markdown]
# The options `age_at` and `min_deaths` are [the paper's recipe](#papers-recipe).

# %% tags=["parameters"]
from modalage.compendium import papers

population = "FRACNP"
sex = "female"
year = 2009
ages = [60, 102]  # those drawn in Figure A2
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
min_deaths = papers.PSPLINE["min_deaths"]  # a fit stops before an old age with so few
base_period = [1970, 1974]
donor_periods = [[1950, 1954], [2000, 2004]]
splice_ages = [35, 75]
blend = "log"  # between those ages, mix the "log" rates or the "plain" ones
shift = 5  # years of age

# %%
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.compendium.numerical import derivative, highest
from modalage.plotting.panels import NARROW, headline
from modalage.plotting.style import scaled

spline = papers.PSPLINE | {"age_at": age_at, "min_deaths": min_deaths}
in_paper = partial(papers.printed, "horiuchi2013")

# %% [markdown]
# (hazard-equals-ageing-rate)=
# ## At M, the hazard equals the ageing rate
#
# We need four functions of the age $x$. A prime marks a derivative with respect to age.
#
# - The {term}`hazard` $\mu(x)$ is the death rate at exact age $x$.
# - Survival $l(x)$ is the share of newborns who are still alive at $x$.
# - The {term}`density` $d(x) = \mu(x)\,l(x)$ is the share who die per year of age. $M$
#   is its adult peak.
# - The {term}`ageing rate` $k(x) = \mu'(x) / \mu(x)$ is the hazard's relative growth.
#   If $k$ is 0.1, the hazard grows by about a tenth with each year of age.
#
# **Step 1: differentiate the two factors of the density.** The survivors dwindle by
# exactly those who die. And the definition of $k$ gives the slope of the hazard:
#
# $$
# \begin{aligned}
# l'(x) &= -\mu(x)\,l(x), \\
# \mu'(x) &= k(x)\,\mu(x).
# \end{aligned}
# $$
#
# **Step 2: apply the product rule** to $d(x) = \mu(x)\,l(x)$:
#
# $$
# \begin{aligned}
# d'(x) &= \mu'(x)\,l(x) + \mu(x)\,l'(x) \\
# &= k(x)\,d(x) - \mu(x)\,d(x) \\
# &= d(x)\,\bigl[k(x) - \mu(x)\bigr].
# \end{aligned}
# $$
#
# This is the paper's equation A.2. It describes a race. From one age to the next, each
# survivor's risk grows at the rate $k$, but the survivors become fewer at the rate
# $\mu$. Deaths rise with age while $k$ is the larger, and fall once $\mu$ is.
#
# **Step 3: set the slope to zero.** At the peak, $d'(M) = 0$. The density itself is not
# zero there, so the bracket must be. That gives equation A.4:
#
# $$
# \mu(M) = k(M).
# $$


# %%
@exhibit("horiuchi2013-figA2")
def crossing():
    counts = modalage.load_hmd(population, sex=sex, years=year)
    fit = modalage.fit(counts, "pspline", **spline)
    x = np.arange(10 * ages[0], 10 * ages[1] + 1) / 10
    table = pd.DataFrame({"population": population, "sex": sex, "year": year, "age": x})
    return table.assign(
        hazard=fit.hazard(x),
        lar=fit.ageing_rate(x),
        density=fit.density(x),
        mode=fit.mode,
    )


# %%
mode = crossing["mode"].iloc[0]
level = np.interp(mode, crossing["age"], crossing["hazard"])
fig, (top, bottom) = plt.subplots(
    2, sharex=True, figsize=(NARROW, 4.6), height_ratios=[2, 1]
)
top.plot(
    crossing["age"], crossing["hazard"], color="#0072B2", label=r"Hazard, $\mu(x)$"
)
top.plot(crossing["age"], crossing["lar"], color="#D55E00", label="Ageing rate, $k(x)$")
bottom.plot(
    crossing["age"], 100 * crossing["density"], color="#555555", label="Deaths, $d(x)$"
)
for ax in (top, bottom):
    ax.legend(loc="upper left")
    ax.axvline(mode, color=colour("M"), lw=1, ls=":")
    ax.set_ylim(0, None)
top.plot(mode, level, "o", color=colour("M"), ms=6)
above = {"xytext": (scaled(-6), scaled(14)), "textcoords": "offset points"}
top.annotate(f"$M$ = {mode:.1f}", (mode, level), **above, ha="right")
top.set(
    title=f"{label(population)}, {label(sex).lower()}, {year}", ylabel="Rate per year"
)
bottom.set(xlabel="Age (years)", ylabel="% per year of age")
show(
    fig,
    "horiuchi2013-figA2",
    caption="""The hazard meets the ageing rate at age {{ mode:.1f }}, where both are
    {{ level:.3f }}. That is where the density of deaths peaks. All three curves come
    from one P-spline.""",
    alt="""Above, a steeply rising hazard crosses a low, gently arched ageing rate in
    old age. Below, the density of deaths peaks at the same age.""",
)

# %% [markdown]
# The package finds $M$ by solving this very equation, so
# {ref}`Figure A2 <horiuchi2013-figA2>` is no test of it. For a test, we take a formula
# for the hazard at all ages, [that of Siler](../canudas2008/siler.md). We search for
# the highest point of its density, and get every derivative numerically, from the
# values at two nearby ages.


# %%
@exhibit(
    "support-horiuchi2013-derivatives", decimals={"left": 6, "right": 6, "error": 7}
)
def derivatives():
    law = modalage.Siler(a1=0.05, b1=1, a2=0.002, a3=2e-5, b3=0.1)

    mu, d = law.hazard, law.density

    def k(x):
        return derivative(lambda x: np.log(mu(x)), x)

    M = highest(d)
    rows = [("A.2", x, derivative(d, x), d(x) * (k(x) - mu(x))) for x in [5, 60, 95]]
    rows.append(("A.4", M, mu(M), k(M)))
    table = pd.DataFrame(rows, columns=["equation", "age", "left", "right"])
    return table.eval("error = abs(left / right - 1)")


# %%
statements = {"A.2": r"$d'(x) = d(x)[k(x) - \mu(x)]$", "A.4": r"$\mu(M) = k(M)$"}
table = derivatives.replace(statements).drop(columns="error").rename(columns=str.title)
formats = {"Age": ".1f", "Left": ".6f", "Right": ".6f"}
show(
    table,
    "support-horiuchi2013-derivatives",
    formats=formats,
    caption="""The two sides of each equation agree on a Siler hazard.""",
    alt="""A table of the left and the right side of two equations, with equal values in
    every row.""",
)

# %%
k_low, k_high = papers.printed_values("horiuchi2013", quantity="lar")["printed"]
k_slope = in_paper("lar_slope")

# %% [markdown]
# ## Old age alone fixes M
#
# So $M$ is an age at which the hazard crosses the ageing rate. To conclude that it
# depends on old age alone, Appendix A must show three more things: that the two curves
# cross in old age, that they cross there only once, and that no younger adult age has
# more deaths.
#
# **The assumptions.** The human hazard is shaped like a bathtub, in three phases:
#
# 1. In childhood the hazard falls, so $k$ is negative. The adult mode is not sought
#    here.
# 2. From puberty to middle age, the hazard is low and changes little.
# 3. From middle age on, the hazard rises steeply and steadily. The paper takes from
#    earlier studies that $k$ then stays between {{ k_low:g }} and {{ k_high:g }}, and
#    changes by less than {{ k_slope:g }} with each year of age.
#
# **Step 1: the curves cross.** When the third phase begins, the hazard is far below
# {{ k_low:g }}, and so it is below $k$. From then on it grows by at least
# {{ k_low:.0% }} a year, so it doubles at least every {{ np.log(2) / k_low:.0f }}
# years. In the end it must pass {{ k_high:g }}, and then it is above $k$. So there is a
# first age, $y$, at which the two are equal. By equation A.2, the density rises up to
# that age.
#
# **Step 2: they cross only once.** At any crossing, $\mu = k$, so the slope of the
# hazard is $\mu' = k\,\mu = k^2$. The difference between the two curves therefore has
# the slope
#
# $$
# \mu'(y) - k'(y) = k(y)^2 - k'(y).
# $$
#
# If this is positive at every crossing, the hazard can only cross the ageing rate from
# below. It can never come back down through it, so there is no second crossing. The
# density then falls at every age after $y$.
#
# With $k'$ below {{ k_slope:g }}, the slope is positive whenever $k(y)$ is above
# $\sqrt{ {{ k_slope:g }} } = {{ k_slope**0.5:.3f }}$. That is a little more than the
# paper's lower bound of {{ k_low:g }}, so its bounds alone do not quite close the
# argument, which it offers as informal. Real populations clear the mark easily: in
# Figure A2, $k(y)$ is {{ level:.3f }}.
#
# **Step 3: no younger adult age has more deaths.** Take any age $x$ in the second
# phase. Since the density is hazard times survival,
#
# $$
# \frac{d(y)}{d(x)} = \frac{\mu(y)}{\mu(x)} \times \frac{l(y)}{l(x)}.
# $$
#
# The first factor is large, because the hazard at $y$ is many times that of a young
# adult. The second factor is the share of young adults who live to $y$, which is
# [roughly a third](laws.md). So the product is well above 1, and $y$ is the highest
# adult peak: $y = M$. This step can fail in a war, when young men die at the rates of
# the old.
#
# **The conclusion.** $M$ is the one age at which $\mu = k$ in the third phase. There
# the hazard is at least {{ k_low:g }}, a level that only the old reach. Both sides of
# the equation are computed from the hazard at and around that age. Mortality at younger
# ages appears nowhere in it.
#
# ### The same thing, seen directly
#
# Pick any age $z$ below the heap of old-age deaths. To die at a later age $x$, a person
# must first reach $z$, then survive from $z$ to $x$, and then die:
#
# $$
# d(x) = l(z) \times e^{-\int_z^x \mu(u)\,du} \times \mu(x).
# $$
#
# All mortality before $z$ is in the first factor, which is the same for every $x$. So
# saving young lives makes the whole heap taller, in proportion, and cannot move its
# peak.
#
# The paper illustrates this by splicing life tables together. It starts from the death
# rates of French women in {{ base_period[0] }}–{{ base_period[1] }}, and treats three
# spans of age differently:
#
# - From age {{ splice_ages[1] }} on, it keeps the rates.
# - Up to age {{ splice_ages[0] }}, it replaces them by the rates of an earlier or a
#   later period.
# - In between, it passes gradually from one set to the other. It does not say how. We
#   take a weighted mean of the log rates, with a weight that is linear in age.


# %%
def spliced(blend):
    def table_of(years):
        counts = modalage.load_hmd(population, years=years).pool_years()
        return modalage.life_table(counts).select(sex=sex).to_frame()

    own = table_of(base_period).loc[:, :"mx"]
    weight = np.interp(own["age"], splice_ages, [1, 0])  # of the other period's rates
    tables = []
    for years in [base_period, *donor_periods]:
        donor = table_of(years)["mx"]
        blends = {
            "log": donor**weight * own["mx"] ** (1 - weight),
            "plain": weight * donor + (1 - weight) * own["mx"],
        }
        life = modalage.read(own.assign(mx=blends[blend]))
        table = life.to_frame()
        table["model"] = "actual" if years == base_period else "spliced"
        table["young_from"] = years[0]
        table["scaled"] = table["dx"] / table.at[splice_ages[1], "dx"]
        table["e0"] = table.at[0, "ex"]
        table["mode"] = modalage.fit(life, "kannisto").mode
        tables.append(table)
    columns = ["population", "sex", "model", "young_from"]
    columns += ["age", "mx", "scaled", "e0", "mode"]
    return pd.concat(tables)[columns]


# Enough digits to tell "equal" from "nearly equal".
@exhibit("horiuchi2013-figA1", decimals={"scaled": 8, "mode": 6})
def splices():
    return spliced(blend)


# %%
fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(NARROW, 5.8))
for start, end in [*donor_periods, base_period]:
    rows = splices[splices["young_from"] == start]
    is_base = [start, end] == base_period
    donors = [str(period[0]) for period in donor_periods]
    shade = "black" if is_base else colour(str(start), donors)
    name = f"{start}–{end}{' (actual)' * is_base}: $e_0$ = {rows['e0'].iloc[0]:.1f}"
    top.semilogy(rows["age"], rows["mx"], color=shade, lw=1.4, label=name)
    bottom.plot(rows["age"], rows["scaled"], color=shade, lw=1.4)
for ax in (top, bottom):
    ax.axvspan(*splice_ages, color="#F1F1F1", zorder=0)
fig.legend(loc="outside lower center", title="Rates at young ages taken from")
top.set(title="Death rates", ylabel="Deaths per person-year")
bottom.set(title="Life-table deaths", xlabel="Age (years)", ylim=(0, None))
bottom.set_ylabel(f"Relative to those at age {splice_ages[1]}")
headline(fig, f"{label(population)}, {label(sex).lower()}")
show(
    fig,
    "horiuchi2013-figA1",
    caption="""Three life tables that differ only below age {{ splice_ages[1] }} have
    the same heap of deaths above it, once each is divided by its deaths at that age.
    The rates are blended within the grey band.""",
    alt="""Above, three curves of death rates that lie apart at young ages and merge in
    old age. Below, three distributions of deaths that differ in infancy and middle age
    and coincide around the old-age peak.""",
)


# %% tags=["remove-cell"]
# For the ledger: the other way to blend.
@exhibit("support-horiuchi2013-plain")
def plain():
    return spliced("plain")


# %%
each = splices.groupby("young_from")[["e0", "mode"]].first()

# %% [markdown]
# Life expectancy at birth in {ref}`Figure A1 <horiuchi2013-figA1>` runs from
# {{ each["e0"].min():.1f }} to {{ each["e0"].max():.1f }} years. (In the paper it runs
# from {{ in_paper("e0_spliced", year="1950-1954 1970-1974"):.1f }} to
# {{ in_paper("e0_spliced", year="2000-2004 1970-1974"):.1f }}.) The three modes, by
# {term}`Kannisto's formula`, are {{ each.at[1950, "mode"]:.2f }},
# {{ each.at[1970, "mode"]:.2f }} and {{ each.at[2000, "mode"]:.2f }}. They are equal,
# as the argument says they must be.
#
# What counts is the age at which a risk acts, and not its cause. A risk that strikes
# all ages alike also strikes the old, and [does lower $M$](laws.md).
#
# ## M follows a shift, and life expectancy lags
#
# Appendix C lets the hazard move $u$ years to older ages with no change of shape. This
# is called a {term}`shift`. A subscript $u$ marks a function after the shift:
#
# $$
# \mu_u(x + u) = \mu(x).
# $$
#
# **$M$ gains the whole shift.** The ageing rate is computed from the hazard, so it
# moves by $u$ years too. Then so does the age at which the two cross:
#
# $$
# M_u = M + u.
# $$
#
# **Life expectancy gains less.** Write $e(x)$ for the mean number of years left at age
# $x$. After the shift, someone aged $x + u$ faces the future that someone aged $x$
# faced before:
#
# $$
# e_u(x + u) = e(x).
# $$
#
# (This is equation C.2, where our copy of the paper misprints $x + u$ as $x + y$.) But
# life expectancy is reported at a fixed age, such as 65. So take someone who is aged
# $x$ after the shift, and split their future in two:
#
# 1. Of the next $u$ years, they live $L$ on average. Some die on the way, so $L$ is
#    less than $u$.
# 2. With a chance $p$, which is less than 1, they reach age $x + u$. They then have
#    $e(x)$ years left.
#
# Adding the two parts gives
#
# $$
# e_u(x) = L + p\,e(x) < u + e(x).
# $$
#
# So life expectancy at any fixed age gains less than $u$. To see how much less, we
# shift [a logistic hazard](laws.md) by {{ shift }} years. We do so twice: as it is, and
# with a constant risk added at every age.


# %%
@exhibit(
    "support-horiuchi2013-shift", decimals={"expectancy_error": 7, "mode_error": 7}
)
def shifted():
    x = np.arange(0, 101, 2.5)
    tables = []
    for model, c in {"logistic": 0, "logistic-makeham": 0.003}.items():
        before = modalage.Logistic(mode=85, b=0.12, c=c)
        after = modalage.Logistic(mode=85 + shift, b=0.12, c=c)
        table = pd.DataFrame({"model": model, "age": x, "u": shift})
        table["mode_gain"] = highest(after.density) - highest(before.density)
        table["gain"] = after.expectancy(x) - before.expectancy(x)
        table["mode_error"] = abs(table["mode_gain"] / shift - 1)
        ratio = after.expectancy(x + shift) / before.expectancy(x)
        table["expectancy_error"] = abs(ratio - 1)
        tables.append(table)
    return pd.concat(tables)


# %%
fig, ax = plt.subplots()
styles = {
    "logistic": ("-", "Logistic"),
    "logistic-makeham": ((0, (3, 1)), "Logistic with a constant"),
}
name = "Gain in $M$, both hazards"
ax.plot(shifted["age"], shifted["mode_gain"], color=colour("M"), label=name)
for model, rows in shifted.groupby("model"):
    dashes, name = styles[model]
    name = f"Gain in $e(x)$: {name.lower()}"
    ax.plot(rows["age"], rows["gain"], color=colour("e65"), ls=dashes, label=name)
ax.legend(loc="lower left")
ax.set(title=f"The mortality curve moves {shift} years to the right", ylim=(0, None))
ax.set(xlabel="Starting age $x$ (years)", ylabel="Gain (years)")
show(
    fig,
    "support-horiuchi2013-shift",
    caption="""$M$ gains the whole shift. Life expectancy gains less, and in old age its
    gain shrinks as the starting age rises.""",
    alt="""A level line for the mode, at the size of the shift. Below it, two curves for
    life expectancy fall towards zero at the highest ages; the dashed one first rises a
    little up to middle age.""",
)

# %%
gain = shifted.pivot(index="age", columns="model", values="gain")
with_constant = gain["logistic-makeham"]

# %% [markdown]
# Of the {{ shift }} years, the logistic's life expectancy shows
# {{ gain.at[65, "logistic"]:.1f }} at age 65, and only
# {{ gain.at[85, "logistic"]:.1f }} at age 85.
#
# ### Is the gain always smaller at an older age?
#
# The paper's inequality C.6 says that it is, provided that the hazard rises with age.
# That is true at the old ages which the paper has in mind, but not in general.
#
# By equation C.2, the gain at age $x$ is $e(x - u) - e(x)$. That is how much life
# expectancy used to fall over the $u$ years before $x$. So the gain shrinks with age
# only where $e(x)$ falls ever more slowly, and a rising hazard does not ensure this.
# The dashed curve is a counterexample. Its hazard rises at every age, yet its gain
# grows from {{ with_constant[0]:.2f }} years at birth to {{ with_constant.max():.2f }}
# at age {{ with_constant.idxmax():g }}.
#
# [The verdict on this paper](#verdict-horiuchi2013) says how its other claims fare.
