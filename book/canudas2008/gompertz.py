# %% [markdown]
# # The Gompertz shift
#
# Suppose that death rates fall by the same percentage at every age, year after year. Do
# the ages at death bunch together, or do they only move? [Canudas-Romo's working
# paper](#working-paper) answers with a model, so this chapter needs no data.
#
# Here is the model, followed for four centuries. The commonest age at death, $M$, rises
# without end, and the spread of deaths around it hardly changes:

# %%
import modalage

for t in [0, 200, 400]:  # years from the start
    law = modalage.Gompertz.changing(t, alpha=-11, beta=0.1, rho=0.01)
    print(f"Year {t}: M = {law.mode:.1f}, spread = {law.sd_about_mode:.1f}")

# %% [markdown]
# A move with no change of shape is called a {term}`shift`. This chapter explains why
# the model shifts.

# %% tags=["parameters"]
alpha = -11.0  # the log hazard at birth, at time 0
beta = 0.1  # its rise with each year of age
rho = 0.01  # its fall with each year of time
times = [0, 100, 200, 300, 400]

# %%
import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.optimize import brentq

from modalage import Gompertz, Logistic, Siler
from modalage.compendium import canudas, exhibit, label, papers, show
from modalage.compendium.numerical import Integrated, derivative
from modalage.plotting.panels import country, survivors_and_deaths

# %% [markdown]
# ## A steady fall in mortality
#
# The {term}`hazard` $\mu(x, t)$ is the death rate at exact age $x$ in year $t$. In the
# law of {cite:t}`gompertz1825`, it grows exponentially with age. The paper's model lets
# it also fall exponentially with time:
#
# $$
# \mu(x, t) = e^{\alpha - \rho t + \beta x}.
# $$
#
# There are three parameters:
#
# - $\alpha$ (alpha) sets the level. It is the log of the hazard at birth in year 0. The
#   paper takes {{ alpha:g }}.
# - $\beta$ (beta) is the growth of the hazard with age. The paper takes {{ beta:g }},
#   or about {{ beta:.0% }} for each year of age.
# - $\rho$ (rho) is its fall with time. The paper takes {{ rho:g }}, or about
#   {{ rho:.0% }} in each calendar year.
#
# ### Where the mode lies
#
# Write $\ell(x)$ for the share of newborns who survive to age $x$ at one year's rates.
# The share who die per year of age is the {term}`density` $d(x) = \mu(x)\,\ell(x)$, and
# the {term}`modal age at death` $M$ is where it peaks.
#
# At that peak, the hazard equals its own relative growth with age. [Another chapter
# proves this](#hazard-equals-ageing-rate) for any hazard:
#
# $$
# \mu(M) = \frac{\mu'(M)}{\mu(M)}.
# $$
#
# (This is the paper's equation 4. Our copy marks the right side as a plain derivative.)
# In this model, the relative growth is $\beta$ at every age. So $M$ is the age at which
# the hazard reaches $\beta$. Setting $e^{\alpha - \rho t + \beta M} = \beta$ and taking
# logarithms gives
#
# $$
# M = \frac{\ln\beta - \alpha}{\beta} + \frac{\rho}{\beta}\,t.
# $$
#
# So $M$ rises along a straight line, by $\rho/\beta = {{ rho / beta:g }}$ years in
# every calendar year.
#
# ### How high the peak is
#
# Write $\mu_0 = e^{\alpha - \rho t}$ for the hazard at birth. Added up from birth to
# $M$, the hazard comes to
#
# $$
# \begin{aligned}
# \int_0^M \mu_0\,e^{\beta x}\,dx &= \frac{\mu(M) - \mu_0}{\beta} \\
# &= 1 - \frac{\mu_0}{\beta}.
# \end{aligned}
# $$
#
# Survival is $e$ to the power of minus this sum, and the density is survival times the
# hazard:
#
# $$
# \ell(M) = e^{\mu_0/\beta - 1}, \qquad d(M) = \beta\,\ell(M).
# $$
#
# The hazard at birth is tiny beside $\beta$, and it keeps falling. So $\ell(M)$ stays
# very near $1/e$, and $d(M)$ stays very near $\beta/e$. The peak moves, but it does not
# grow.


# %%
@exhibit("canudas2008-fig2")
def shift():
    return canudas.curves(Gompertz.changing(times, alpha, beta, rho), times)


@exhibit("support-canudas2008-gompertz")
def summary():
    law = Gompertz.changing(times, alpha, beta, rho)
    return canudas.measures(law, times).assign(e0_in_steps=law.in_steps().expectancy(0))


# %%
first = summary.iloc[0]
last = summary.iloc[-1]

# %%
title = rf"Gompertz model: $\alpha={alpha:g}$, $\beta={beta:g}$, $\rho={rho:g}$"
fig = survivors_and_deaths(shift, summary, title)
limits = {"$1/e$": 1 / np.e, r"$\beta/e$": beta / np.e}
for ax, (name, limit) in zip(fig.axes, limits.items(), strict=True):
    ax.axhline(limit, xmin=0.25, color="0.4", lw=0.8, ls="--", zorder=1)
    ax.annotate(
        name, (1, limit), (4, 0), ax.get_yaxis_transform(), "offset points", va="center"
    )
show(
    fig,
    "canudas2008-fig2",
    caption="""Survivors and deaths slide to older ages and keep their shape. Dots mark
    the mode, which moves from {{ first["mode"]:.1f }} to {{ last["mode"]:.1f }} years
    along the dashed limits. The paper does not list the times that it draws; we take
    those of its Table 2.""",
    alt="""Five survival curves above five bell-shaped curves of deaths. They are copies
    of one another, evenly spaced along the age axis, with their modes at the same
    height.""",
)

# %% [markdown]
# The upper panel shows another way to spot the mode. Deaths are what makes the survival
# curve fall, so $M$ is the age at which that curve is steepest.
#
# ### How wide the heap is
#
# If deaths were being compressed, their spread would shrink. The paper measures the
# spread in two ways.
#
# **SDM**, the standard deviation about the mode, is like an ordinary standard
# deviation. But it measures each death's distance from $M$, and not from the mean:
#
# $$
# \text{SDM}^2 = \int_0^\infty (x - M)^2\, d(x)\, dx.
# $$
#
# This is the spread in the code at the top of the page.
#
# **The interval $A_K$** is the number of years before $M$ at which $K$ percent are
# still alive. For example, one in ten has died by age $M - A_{90}$. In general,
#
# $$
# \ell(M - A_K) = K/100.
# $$

# %%
table = summary.set_index("t")
model = {"alpha": alpha, "beta": beta, "rho": rho}
if model == canudas.printed_parameters("Gompertz model; Figure 2; Table 2"):
    # Table 2 has M, d(M) and SDM at each time. The text has the rest.
    said = canudas.printed_table("Table 2", ["model", "t"]).loc["Gompertz"].copy()
    text = papers.printed_values("canudas2008", exhibit="canudas2008-fig2")
    said["e0"] = text[text["quantity"] == "e0"].set_index("year")["printed"]
    for name in ["survival_at_mode", *canudas.INTERVALS.values()]:
        said[name] = text.loc[text["quantity"] == name, "printed"].item()
    table = table.join(said.add_prefix("printed_"))
cells = {
    heading: papers.beside(table, name, ".4f" if "_at_mode" in name else ".2f", "g")
    for name, heading in canudas.HEADINGS.items()
}
shown = pd.DataFrame(cells, [f"$t$ = {t:g}" for t in summary["t"]]).T
show(
    shown.rename_axis("Measure"),
    "support-canudas2008-gompertz",
    caption="""In the Gompertz model, $M$ and life expectancy at birth, $e_0$, rise, and
    the rest hardly moves. The paper's values are in brackets.""",
    alt="""A table of the mode, life expectancy, the survivors and deaths at the mode
    and four measures of spread, at five times. Only the first two change.""",
)

# %% [markdown]
# Neither measure shrinks. Over {{ last["t"] - first["t"]:.0f }} years, SDM goes from
# {{ first["sd_about_mode"]:.2f }} to {{ last["sd_about_mode"]:.2f }} years, and
# $A_{90}$ from {{ first["years_below_mode_90"]:.1f }} to
# {{ last["years_below_mode_90"]:.1f }}. So lives lengthen by
# {{ last["mode"] - first["mode"]:.0f }} years with no compression at all.
#
# Life expectancy keeps pace with the mode, from {{ first["e0"]:.1f }} to
# {{ last["e0"]:.1f }} years. The paper's values are a little higher. We integrate the
# hazard exactly, whereas it seems to have used a life table in one-year steps, as [the
# next chapter](siler.md) explains. Such a table gives {{ first["e0_in_steps"]:.1f }}
# and {{ last["e0_in_steps"]:.1f }}, which round to the paper's values.
#
# To redraw the figure with other parameters, run
#
# ```bash
# modalage build --only canudas2008-fig2 -p rho 0.02 -p beta 0.12 --out shift
# ```
#
# ## The logistic law shifts too
#
# At the highest ages, Gompertz's hazard grows faster than real ones do
# {cite:p}`thatcher1998`. The logistic hazard levels off instead:
#
# $$
# \mu(x) = \frac{e^{\alpha + \beta x}}{1 + e^{\alpha + \beta x}}.
# $$
#
# [The same steps](../horiuchi2013/laws.md) give its mode, which is Gompertz's, and the
# height of its peak:
#
# $$
# \begin{aligned}
# M &= \frac{\ln\beta - \alpha}{\beta}, \\
# d(M) &= \frac{\beta}{1 + \beta} \left[\frac{1 + e^\alpha}{1 + \beta}\right]^{1/\beta}.
# \end{aligned}
# $$


# %%
@exhibit("support-canudas2008-logistic", **canudas.printed_parameters("Logistic model"))
def falling(alpha, beta):
    levels = alpha - np.arange(0, 21, 5)
    law = Logistic.from_classical(np.exp(levels), beta)
    return pd.DataFrame(
        {"alpha": levels, "mode": law.mode, "density_at_mode": law.density_at_mode}
    )


# %% [markdown]
# Mortality falls when $\alpha$ does, and that raises $M$. But $\alpha$ enters $d(M)$
# only through $1 + e^\alpha$, which is already almost 1. At the paper's typical
# $\alpha$ of {{ falling["alpha"].iloc[0]:.0f }}, the height is
# {{ falling["density_at_mode"].iloc[0]:.4f }}. At {{ falling["alpha"].iloc[-1]:.0f }},
# it is still {{ falling["density_at_mode"].iloc[-1]:.4f }}. So this peak too moves
# without growing.
#
# The paper's Table 1 applies these formulas to real countries. Its parameters are those
# that {cite:t}`bongaarts2005` estimated, averaged over 1950–2000. We start from the
# same printed parameters.

# %%
table_1 = canudas.printed_table("Table 1", ["population", "sex"])


@exhibit(
    "canudas2008-tab1",
    printed=table_1.rename(index={"": "average"}),
    decimals={"density_at_mode": 7},
)
def logistic(printed):
    alpha, beta = printed["alpha"], printed["beta"]
    law = Logistic.from_classical(np.exp(alpha), beta)
    return printed[["alpha", "beta"]].assign(
        mode=law.mode,
        density_at_mode=law.density_at_mode,
        printed_mode=printed["mode"],
        printed_density_at_mode=printed["density_at_mode"],
    )


# %%
rows = logistic.assign(
    name=logistic["population"].map(country).replace("average", "Average")
)
rows = rows.assign(last=rows["name"] == "Average").sort_values(["last", "name", "sex"])
shown = {
    "Country": rows["name"].mask(rows["name"].duplicated(), ""),
    "Sex": rows["sex"].map(label),
    r"$\alpha$": rows["alpha"],
    r"$\beta$": rows["beta"],
    "$M$": papers.beside(rows, "mode", ".1f"),
    "$d(M)$": papers.beside(rows, "density_at_mode", ".4f"),
}
formats = {r"$\alpha$": ".1f", r"$\beta$": ".3f"}
show(
    pd.DataFrame(shown),
    "canudas2008-tab1",
    formats=formats,
    caption="""The logistic mode and the share of deaths at it, from Bongaarts's
    parameters as the paper prints them. Women have the later and the higher peak in
    every country. The paper's results are in brackets.""",
    alt="""A table of the logistic parameters, the modal age and the deaths at the mode,
    by sex, for each country and for their average.""",
)

# %%
both = logistic.set_index(["sex", "population"])
countries = both.drop("average", level="population")
gap = countries.loc["female", "mode"] - countries.loc["male", "mode"]
# Half a unit of the last printed digit of alpha, and of M.
within = both.eval("abs(mode - printed_mode) <= 0.05 / beta + 0.05")
women = countries.loc["female"]
of_means = Logistic.from_classical(np.exp(women["alpha"]).mean(), women["beta"].mean())

# %% [markdown]
# The women's lead in $M$ is widest in {{ country(gap.idxmax()) }}, at
# {{ gap.max():.1f }} years. It is narrowest in {{ country(gap.idxmin()) }}, at
# {{ gap.min():.1f }} years.
#
# Two things in the table may puzzle a reader:
#
# - **Our modes differ from the printed ones**, by up to
#   {{ (both["mode"] - both["printed_mode"]).abs().max():.2f }} years. The cause is
#   rounding. The paper prints $\alpha$ to one decimal, and the formula divides it by
#   the small number $\beta$, which magnifies the error. Of the {{ len(within) }}
#   printed modes, {{ within.sum() }} lie in the range that this rounding allows.
# - **The average is not the mean of the countries' modes.** For women, that mean would
#   be {{ women["printed_mode"].mean():.1f }}. The paper seems to have averaged the
#   parameters first. Averaging $e^\alpha$ and $\beta$, and then applying the formula,
#   gives {{ of_means.mode:.1f }}.
#
# ## Checking the formulas
#
# A computer can check each of the paper's formulas without any algebra. It integrates
# the hazard numerically, searches for the peak of the deaths, and compares the result
# with the formula.
#
# Some statements should hold for any hazard, and we try those on the Siler hazard of
# [the next chapter](siler.md). Others are limits, for mortality that has fallen without
# end, and we try those with $\alpha = -30$.


# %%
@exhibit(
    "support-canudas2008-identities", a=-11.0, b=0.1, tiny=-30.0, decimals={"error": 7}
)
def identities(a, b, tiny):
    mu0 = np.exp(a)
    x = 80.0  # an age at which to compare survival
    h = 0.01  # the step of a numerical derivative
    pairs = {}  # the formula's value, and the numerical one

    law = Siler.changing(0)
    found = Integrated(law.hazard)
    S = law.survival
    M = found.mode
    mean = quad(lambda x: x * law.density(x), 0, 150, points=[5, M])[0]
    e0 = quad(S, 0, 150, points=[5])[0]
    pairs["2: life expectancy is the mean age at death"] = mean, e0
    slope = derivative(lambda x: np.log(law.hazard(x)), M, h)
    pairs["4: the hazard at M equals its relative slope"] = law.hazard(M), slope
    bend = brentq(lambda x: S(x + h) - 2 * S(x) + S(x - h), 60, 100)
    pairs["Survival has its inflection at M"] = M, bend
    lost = found.survival(M - 10) - found.survival(M + 10)
    pairs["17: deaths within A years of M"] = lost, quad(law.density, M - 10, M + 10)[0]

    found = Integrated(lambda x: np.exp(a + b * x))
    M = found.mode
    S = found.survival
    pairs["6: Gompertz M"] = (np.log(b) - a) / b, M
    pairs["7: Gompertz survival"] = np.exp(mu0 * (1 - np.exp(b * x)) / b), S(x)
    pairs["8: Gompertz survival at M"] = np.exp(mu0 / b - 1), S(M)
    pairs["9: Gompertz deaths at M"] = b * np.exp(mu0 / b - 1), found.density(M)
    age = np.log(1 - b * np.log(0.9) / mu0) / b
    reached = brentq(lambda x: S(x) - 0.9, 0, M)
    pairs["18: Gompertz years before M"] = M - age, M - reached
    found = Integrated(lambda x: np.exp(tiny + b * x))
    pairs["Limit of Gompertz deaths at M"] = b / np.e, found.density(found.mode)

    found = Integrated(lambda x: 1 / (1 + np.exp(-a - b * x)))
    alive = ((1 + mu0) / (1 + np.exp(a + b * x))) ** (1 / b)
    pairs["12: logistic survival"] = alive, found.survival(x)
    pairs["13: logistic M"] = (np.log(b) - a) / b, found.mode
    peak = ((1 + mu0) / (1 + b)) ** (1 / b) * b / (1 + b)
    pairs["14: logistic deaths at M"] = peak, found.density(found.mode)
    found = Integrated(lambda x: 1 / (1 + np.exp(-tiny - b * x)))
    peak = b * (1 + b) ** (-1 - 1 / b)
    pairs["Limit of logistic deaths at M"] = peak, found.density(found.mode)

    table = pd.DataFrame(pairs, ["formula", "numerical"]).T.rename_axis("identity")
    return table.assign(error=(table["formula"] / table["numerical"] - 1).abs())


headings = ["Equation in the paper", "Formula", "Numerical", "Relative error"]
shown = identities.set_axis(headings, axis=1)
show(
    shown,
    "support-canudas2008-identities",
    formats={"Relative error": ".7f"},
    caption="""The paper's formulas against brute force. Of the {{ len(identities) }},
    {{ (identities["error"] <= 1e-6).sum() }} agree to one part in a million.""",
    alt="""A table of formulas, each with its value, the numerical value and their
    relative difference.""",
)

# %% [markdown]
# [The verdict on this paper](#verdict-canudas2008) says how its other claims fare.
