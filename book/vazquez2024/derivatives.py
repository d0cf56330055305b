# %% [markdown]
# # Finding the mode by its derivatives
#
# At the top of a hill, the slope is zero. {cite:t}`vazquez2024` use this and related
# facts to find the {term}`modal age at death`, $M$, directly from a {term}`life table`.
# They call their method the discretized derivative tests, or DDT.
#
# Here it is on their two examples, a large population and a small one:

# %%
import modalage

for country, year in [("USA", 2019), ("DNK", 1972)]:
    counts = modalage.load_hmd(country, sex="female", years=year)
    fit = modalage.fit(counts, "ddt", age_at="start")
    print(f"{country}, {year}: M = {fit.mode:.1f}")

# %% [markdown]
# The option `age_at` [places the ages as the paper does](#ddt-ages). This chapter
# explains the tests, and then tries them where the true mode is known.

# %% tags=["parameters"]
from modalage.compendium import papers

population = None  # None: the paper's examples, the USA in 2019 and Denmark in 1972
year = None
sex = "female"
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
mode_from = 40  # the youngest age at which the mode is sought

# %%
import time

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.integrate import fixed_quad

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.compendium.numerical import Integrated, derivative, highest
from modalage.plotting.panels import NARROW, headline, key_below

CONDITIONS = {
    "deaths": "Slope of deaths (9.1)",
    "curvature": "Curvature of deaths (9.2)",
    "ageing": "Ageing rate less death rate (9.3)",
    "rates": "Slope of the rate less its square (9.4)",
}


def draw_conditions(table):
    """Each condition on a scale of its own, around the mode."""
    first = table.iloc[0]
    mode = table.loc[table["chosen"] == 1, "candidate"].mean()
    near = table[table["age"].between(mode - 20, mode + 8)]
    fig, axes = plt.subplots(4, figsize=(NARROW, 6.6), sharex=True)
    for ax, (name, title) in zip(axes, CONDITIONS.items(), strict=True):
        ax.axhline(0, color="#555555", lw=0.8)
        ax.plot(near["age"], near[name], marker=".", color=colour("ddt"), lw=1.3)
        ax.axvline(mode, color=colour("M"), lw=1.2, label=f"$M$ = {mode:.1f}")
        for other in near.loc[near["chosen"] == 0, "candidate"]:
            ax.axvline(other, color="#777777", lw=1, ls=":", label="Other candidate")
        if name != "curvature":
            roots = near[f"root_{name}"].dropna()
            ring = {"color": "#CC3311", "mfc": "white", "ms": 5}
            ax.plot(roots, 0 * roots, "o", **ring, label="Crossing")
        ax.set_title(title, size="medium")
        ax.locator_params(axis="x", steps=[5, 10])
    key_below(fig)
    axes[-1].set_xlabel("Age (years)")
    fig.supylabel("Left side of the condition", size="medium")
    headline(
        fig, f"{label(first['population'])}, {label(sex).lower()}, {first['year']}"
    )
    return fig


# %% [markdown]
# ## What holds at a peak
#
# We need three functions of the age $x$. A prime marks a derivative.
#
# - The {term}`hazard` $\mu(x)$ is the death rate at exact age $x$.
# - The {term}`density` $d(x)$ is the share who die per year of age. $M$ is its adult
#   peak.
# - The {term}`ageing rate` $k(x) = \mu'(x)/\mu(x)$ is the hazard's relative growth with
#   age.
#
# Four conditions hold at $M$. The first two are the tests for a maximum from any course
# of calculus:
#
# 1. The density is level: $d'(M) = 0$.
# 2. The density bends downwards, so that this is a peak and not a trough: $d''(M) < 0$.
# 3. The ageing rate equals the hazard: $k(M) = \mu(M)$.
# 4. The slope of the hazard equals its square: $\mu'(M) = \mu(M)^2$.
#
# The third follows from the first, because the slope of the density [works
# out](#hazard-equals-ageing-rate) as
#
# $$
# d'(x) = d(x)\,\big[k(x) - \mu(x)\big].
# $$
#
# The fourth is the third, with both sides multiplied by $\mu(M)$. (It is the paper's
# equation 2, although the text points to equation 3.)
#
# On a smooth curve, conditions 1, 3 and 4 all give the same age. On real data they give
# slightly different ones.
#
# ## From derivatives to differences
#
# A life table has no smooth curves. It has deaths $d_x$ and death rates $m_x$ at whole
# ages only. So each derivative is replaced by a difference between neighbouring ages.
# For example, the slope of the deaths at age $x$ becomes $(d_{x+1} - d_{x-1})/2$.
#
# The four conditions then become the paper's equations 9.1 to 9.4:
#
# $$
# \begin{aligned}
# d_{x+1} - d_{x-1} &= 0 && (9.1) \\
# d_{x+1} - 2d_x + d_{x-1} &< 0 && (9.2) \\
# \ln m_x - \ln m_{x-1} - m_x &= 0 && (9.3) \\
# m_{x+1} - m_{x-1} - 2m_x^2 &= 0 && (9.4)
# \end{aligned}
# $$
#
# No whole age will make a left side exactly zero. So DDT goes on in four steps:
#
# 1. For each of the three equalities, find where the left side passes from positive to
#    negative. Interpolate between the two ages, to get a *crossing*.
# 2. Keep the places where all three have a crossing and 9.2 holds.
# 3. At each such place, average the three crossings. The result is a *candidate* for
#    the mode.
# 4. If there are several candidates, take the one with the most life-table deaths.
#
# The paper leaves some details open, and we choose as follows:
#
# - We use the observed rates from age {{ mode_from }} on, with no smoothing.
# - We take the probability of dying within a year of age to be $1 - e^{-m_x}$.
# - We interpolate along a straight line.
# - Crossings count as one place if those of 9.3 and 9.4 lie within two years of that of
#   9.1.


# %%
def tests(population, year):
    counts = modalage.load_hmd(population, sex=sex, years=year)
    fit = modalage.fit(counts, "ddt", age_at=age_at, mode_from=mode_from)
    curves = fit.conditions().drop(columns=["last_year", "n"]).query("age < 105")
    found = fit.candidates().rename(columns={"age": "candidate"}).loc[:, "candidate":]
    # Each candidate stands beside the age before its crossing.
    found["age"] = found["root_deaths"].astype(int)
    found["chosen"] = found["chosen"].astype(int)
    return curves.merge(found, how="left")


@exhibit("vazquez2024-fig1")
def large():
    return tests(population or "USA", year or 2019)


@exhibit("vazquez2024-fig2")
def small():
    return tests(population or "DNK", year or 1972)


# %%
show(
    draw_conditions(large),
    "vazquez2024-fig1",
    caption="""In a large population the tests agree on one age. The three crossings lie
    within {{ np.ptp(large.filter(like="root_").dropna().to_numpy()):.1f }} years of
    each other. Each panel has its own scale.""",
    alt="""Four panels against age for American women in 2019. Three curves pass from
    positive to negative once, at the same age, where the fourth, the curvature, is
    negative.""",
)

# %% [markdown]
# A small population has few deaths at each age, so chance makes its life table ragged.
# Every bump is a small peak, and passes the tests. The last step then has to choose
# among them.

# %%
show(
    draw_conditions(small),
    "vazquez2024-fig2",
    caption="""In a small population, chance makes several peaks. Here
    {{ small["candidate"].count() }} ages between {{ mode_from }} and
    {{ small["age"].max() }} pass the tests,
    {{ small.query("age >= 70")["candidate"].count() }} of them in the range shown. The
    one with the most life-table deaths is taken.""",
    alt="""Four jagged curves against age for Danish women in 1972. Three of them cross
    zero downwards at the chosen mode, and again a few years later.""",
)

# %% [markdown]
# ## Laws with a known mode
#
# A {term}`law of mortality` is a formula for the hazard. For some laws, the condition
# $k(M) = \mu(M)$ can be solved on paper.
#
# Gompertz's law, $\mu(x) = ae^{bx}$, is the plainest. Its ageing rate is $b$ at every
# age. So the mode is the age at which $ae^{bM} = b$, which is $M = \ln(b/a)/b$.
#
# The paper's Table 1 lists four such laws, from {cite:t}`canudas2008` and
# {cite:t}`missov2015`. The logistic and Weibull laws are worked out [in another
# chapter](../horiuchi2013/laws.md), with other letters. The gamma-Gompertz law
# describes a mix of frail and robust people, each with a Gompertz hazard
# {cite:p}`vaupel1979`. Its $k$ is a parameter, and not the ageing rate.
#
# For each law, we pick some parameters and find $M$ in three ways:
#
# - **Formula**: by the formula in the table.
# - **Numerical**: by integrating the hazard numerically, and searching for the peak of
#   the density.
# - **Package**: from the same law in modalage.

# %%
PARAMETERS = {
    "Gompertz": {"a": 2e-5, "b": 0.1},
    "Logistic": {"a": -11.5, "b": 0.11},
    "Gamma-Gompertz": {"a": 1e-5, "b": 0.11, "k": 5, "lam": 6},
    "Weibull": {"a": 10, "b": 86},
}


# Each gives the table's hazard, the table's mode, and the law in the package.
def gompertz(a, b):
    law = modalage.Gompertz.from_classical(a, b)
    return lambda x: a * np.exp(b * x), np.log(b / a) / b, law


def logistic(a, b):
    law = modalage.Logistic.from_classical(np.exp(a), b)
    mode = (np.log(b) - a) / b
    return lambda x: np.exp(a + b * x) / (1 + np.exp(a + b * x)), mode, law


def gamma_gompertz(a, b, k, lam):
    law = modalage.GammaGompertz.from_classical(k * a / lam, b, gamma=1 / k)
    mode = np.log((lam * b - a) / (k * a)) / b
    return lambda x: k * a * np.exp(b * x) / (lam + a / b * np.expm1(b * x)), mode, law


def weibull(a, b):
    law = modalage.Weibull.from_classical(a / b**a, a - 1)
    return lambda x: a / b**a * x ** (a - 1), b * (1 - 1 / a) ** (1 / a), law


FORMULAS = {
    "Gompertz": (gompertz, r"ae^{bx}", r"\dfrac1b \ln\dfrac ba"),
    "Logistic": (logistic, r"\dfrac{e^{a+bx}}{1 + e^{a+bx}}", r"\dfrac{\ln b - a}{b}"),
    "Gamma-Gompertz": (
        gamma_gompertz,
        r"\dfrac{kae^{bx}}{\lambda + \frac ab (e^{bx} - 1)}",
        r"\dfrac1b \ln\dfrac{\lambda b - a}{ka}",
    ),
    "Weibull": (weibull, r"\dfrac{a}{b^a} x^{a-1}", r"b \Big(1 - \dfrac1a\Big)^{1/a}"),
}


def package_laws(parameters):
    return {name: FORMULAS[name][0](**values)[2] for name, values in parameters.items()}


@exhibit("vazquez2024-tab1", decimals={"error": 8})
def formulas():
    age = np.arange(1.0, 111)
    rows = []
    for name, (make, hazard_text, mode_text) in FORMULAS.items():
        hazard, mode, law = make(**PARAMETERS[name])
        modes = {
            "by_formula": mode,
            "numerical": Integrated(hazard).mode,
            "package": law.mode,
        }
        found = np.array([modes["numerical"], law.mode])
        ratios = np.append(found / mode, law.hazard(age) / hazard(age))
        values = ", ".join(
            f"{key}={value:g}" for key, value in PARAMETERS[name].items()
        )
        texts = {
            "hazard": hazard_text,
            "mode": mode_text,
            "parameters": values.replace("lam", "λ"),
        }
        rows.append(
            {"model": name, **texts, **modes, "error": np.abs(ratios - 1).max()}
        )
    return pd.DataFrame(rows)


# %% [markdown] tags=["book-only"]
# ```{tabularcolumns} \Y{0.14}\Y{0.19}\Y{0.17}\Y{0.15}\Y{0.11}\Y{0.13}\Y{0.11}
# ```

# %%
shown = formulas.drop(columns="error")
shown[["hazard", "mode"]] = "$" + shown[["hazard", "mode"]] + "$"
headings = ["Law", r"$\mu(x)$", "$M$", "Example", "Formula", "Numerical", "Package"]
shown.columns = headings
show(
    shown,
    "vazquez2024-tab1",
    formats=dict.fromkeys(shown.columns[-3:], ".3f"),
    caption="""The three ways give the same mode for each law. Our copy of the paper has
    $ax + bx$ in the logistic's exponent, but the formula for its mode needs $a + bx$,
    as here.""",
    alt="""A table of the Gompertz, logistic, gamma-Gompertz and Weibull hazards, each
    with the formula for its mode and three numerical values that agree.""",
)


# %%
@exhibit("support-vazquez2024-identities", decimals={"error": 8})
def identities():
    def errors(law):
        def steepness(x):
            return -derivative(law.survival, x, 0.01)

        mu = law.hazard
        M = highest(law.density, 5e-3)
        x = np.array([50.0, 60, 70, 100])
        ratios = {
            "ageing rate": derivative(lambda x: np.log(mu(x)), M) / mu(M),
            "squared hazard": derivative(mu, M) / mu(M) ** 2,
            "steepest survival": highest(steepness, 5e-3) / M,
            "density slope": derivative(law.density, x)
            / (law.density(x) * (law.ageing_rate(x) - mu(x))),
        }
        if isinstance(law, modalage.Gompertz):
            k = derivative(lambda x: np.log(mu(x)), x)
            ratios["Gompertz b"] = np.append(mu(M), k) / law.parameters["b"]
        return pd.Series(
            {name: np.abs(ratio - 1).max() for name, ratio in ratios.items()}
        )

    everyone = package_laws(PARAMETERS) | {"Siler": modalage.Siler.changing(t=0)}
    found = {name: errors(law) for name, law in everyone.items()}
    return pd.concat(found, names=["model", "identity"]).to_frame("error")


# %% [markdown]
# We also checked the conditions at a peak, with numerical derivatives, on these four
# laws and on [Siler's](../canudas2008/siler.md). So too the paper's remark that $M$ is
# the age at which survival falls fastest. The largest error is
# {{ 1e6 * identities["error"].max():.2f }} parts in a million.
#
# (ddt-half-year)=
# ## DDT is half a year low
#
# A law also lets us test an estimator, because we know the right answer. For each law,
# we compute the deaths and exposures that it implies at each age, free of any noise.
# From those we estimate $M$ in three ways: by DDT, by a {term}`P-spline` and by
# {term}`Kannisto's formula`. On such perfect data, any error is the method's own.


# %%
def exact_counts(law, radix=1e7):
    age = np.arange(116)
    deaths = law.survival(age) - law.survival(age + 1)
    exposure = fixed_quad(lambda u: law.survival(age[:, None] + u), 0, 1)[0]
    table = pd.DataFrame(
        {"age": age, "deaths": radix * deaths, "exposure": radix * exposure}
    )
    return modalage.read(table.assign(population="Model", sex="female", year=2000))


@exhibit("support-vazquez2024-known-modes")
def known():
    rows = []
    for name, law in package_laws(PARAMETERS).items():
        counts = exact_counts(law)
        for age_at in ["start", "midpoint"]:
            fits = {
                m: modalage.fit(counts, m, age_at=age_at)
                for m in ["ddt", "pspline", "kannisto"]
            }
            chosen = fits["ddt"].candidates().query("chosen")
            roots = chosen.filter(like="root_").iloc[0]
            curves = fits["ddt"].conditions()
            curvature = np.interp(law.mode, curves["age"], curves["curvature"])
            modes = {method: fit.mode for method, fit in fits.items()}
            labels = {"model": name, "age_at": age_at, "true": law.mode}
            rows.append({**labels, **modes, **roots, "curvature": curvature})
    return pd.DataFrame(rows)


# %%
missed = known.query("age_at == 'start'").set_index("model")
missed = missed[["ddt", "pspline", "kannisto"]].sub(missed["true"], axis=0)
missed = missed.rename_axis("Law").rename(columns=label)
show(
    missed,
    "support-vazquez2024-known-modes",
    formats=dict.fromkeys(missed, "+z.2f"),
    caption="""Each estimate less the true mode, in years, with the age groups at their
    start. The stored table also has them at their midpoints.""",
    alt="""A table of four laws by three estimators. DDT and the P-spline are about half
    a year too low, and Kannisto's formula is right.""",
)

# %% [markdown]
# Kannisto's formula is off by at most {{ missed["Kannisto"].abs().max():.2f }} years.
# DDT is {{ -missed["DDT"].max():.2f }} to {{ -missed["DDT"].min():.2f }} years too low,
# and the P-spline is low by about as much.
#
# The reason is how the ages are labelled. Those who die "at age 80" are between 80 and
# 81, and on average about 80.5. So $m_x$ and $d_x$ describe the age $x + \tfrac12$.
# Kannisto's formula has that half year built in. The other two methods, as the paper
# uses them, place $m_x$ and $d_x$ at $x$.
#
# The cure is to add the half year, which the package does unless it is given
# `age_at="start"`. [The next chapter](comparison.md) shows what this does to the
# paper's comparison of methods.
#
# ## Two claims about the arithmetic
#
# **Are centred differences more exact?** There are three ways to turn the slope of a
# function $f$ into a difference over a step $h$:
#
# - The *forward* difference is $[f(x+h) - f(x)]/h$.
# - The *backward* difference is $[f(x) - f(x-h)]/h$.
# - The *centred* difference is the mean of those two.
#
# The paper prefers the centred one. Its error should shrink with $h^2$, and the others'
# only with $h$.


# %%
@exhibit("support-vazquez2024-differences", decimals={"order": 3})
def orders():
    law = modalage.Gompertz.from_classical(**PARAMETERS["Gompertz"])
    d = law.density
    x = 60
    h = np.array([0.1, 0.05])
    exact = d(x) * (law.ageing_rate(x) - law.hazard(x))
    slopes = {
        "forward": (d(x + h) - d(x)) / h,
        "backward": (d(x) - d(x - h)) / h,
        "centred": derivative(d, x, h),
    }
    order = [
        np.log2((coarse - exact) / (fine - exact)) for coarse, fine in slopes.values()
    ]
    return pd.DataFrame({"differences": list(slopes), "order": order})


# Frozen, because no two timings are alike.
@exhibit(
    "support-vazquez2024-run-time",
    frozen=True,
    names=["ddt", "gompertz", "pspline"],
    decimals={"milliseconds_of_fit": 3},
)
def timing(names):
    counts = modalage.load_sample().select(sex="female")
    rows = []
    for name in names:
        seconds = []
        for _ in range(20):
            start = time.process_time()
            modalage.fit(counts, name).to_frame()
            seconds.append(time.process_time() - start)
        rows.append([name, 1000 * min(seconds) / len(counts.labels)])
    return pd.DataFrame(rows, columns=["method", "milliseconds_of_fit"])


# %%
order = orders.set_index("differences")["order"]
cost = timing.set_index("method")["milliseconds_of_fit"]

# %% [markdown]
# We try this on the slope of a Gompertz density at age 60, by halving $h$. The error
# goes with $h$ to the power {{ order["centred"]:.2f }} for the centred difference,
# {{ order["forward"]:.2f }} for the forward one and {{ order["backward"]:.2f }} for the
# backward one. So the paper is right. But in a life table $h$ is always one year, and
# cannot shrink. [The next chapter](comparison.md) therefore tries all three on real
# data.
#
# **Does DDT need less computing than a fitted model?** The paper says so. DDT does take
# fewer steps, since a fit repeats its work until the result settles. But in practice it
# saves no time that a user would notice. In one stored timing on the package's Danish
# sample, `modalage.fit` took this long for each table:
#
# - DDT: {{ cost["ddt"]:.1f }} milliseconds;
# - Gompertz's law: {{ cost["gompertz"]:.1f }} milliseconds;
# - a P-spline: {{ cost["pspline"]:.1f }} milliseconds.
#
# These times include the package's checks of each estimate, so their order says more
# about our code than about the methods.
#
# [The verdict on this paper](#verdict-vazquez2024) says how its other claims fare.
