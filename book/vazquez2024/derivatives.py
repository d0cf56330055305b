# ---
# jupyter:
#   modalage:
#     makes:
#     - vazquez2024-fig1
#     - vazquez2024-fig2
#     - vazquez2024-tab1
#     - support-vazquez2024-identities
#     - support-vazquez2024-known-modes
#     - support-vazquez2024-differences
#     - support-vazquez2024-run-time
# ---

# %% [markdown]
# # Finding the mode by its derivatives
#
# The density of deaths is hazard times survival, $d(x) = \mu(x)\,l(x)$, and at the mode $M$ it stops rising.
# Since $l'(x) = -\mu(x)\,l(x)$,
#
# $$ d'(x) = d(x)\,\big[k(x) - \mu(x)\big], \qquad k(x) = \frac{\mu'(x)}{\mu(x)} , $$
#
# where $k$ is the life-table ageing rate. Deaths go on rising for as long as the hazard grows faster than the
# survivors dwindle. So the mode can be described in several ways:
#
# $$ d'(M) = 0 \text{ and } d''(M) < 0, \qquad k(M) = \mu(M), \qquad \mu'(M) = \mu(M)^2 . $$
#
# It is also the age at which survival falls fastest. {cite:t}`vazquez2024` make an estimator of
# these conditions, the discretized derivative tests (DDT).

# %% tags=["parameters"]
from modalage.compendium import papers

population = None  # None: the paper's examples, the USA in 2019 and Denmark in 1972
year = None
sex = "female"
age_at = papers.PSPLINE["age_at"]  # "start" of the age group, or "midpoint"
mode_from = 40  # the youngest age at which the mode is sought

# %% tags=["hide-input"]
import time
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.integrate import fixed_quad

import modalage
from modalage.compendium import colour, exhibit, label, show
from modalage.compendium.numerical import Integrated, derivative, highest
from modalage.estimators import registry
from modalage.plotting.panels import headline

CONDITIONS = {
    "deaths": "Slope of deaths (9.1)",
    "curvature": "Curvature of deaths (9.2)",
    "ageing": "Ageing rate less death rate (9.3)",
    "rates": "Slope of the rate less its square (9.4)",
}


def draw_conditions(table):
    """Each condition on a scale of its own, around the mode."""
    first, mode = table.iloc[0], table.loc[table["chosen"] == 1, "candidate"].mean()
    near = table[table["age"].between(mode - 20, mode + 8)]
    fig, axes = plt.subplots(2, 2, figsize=(7.5, 5), sharex=True)
    for ax, (name, title) in zip(axes.flat, CONDITIONS.items(), strict=True):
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
    handles, names = axes[0, 0].get_legend_handles_labels()
    keys = dict(zip(names, handles, strict=True))
    axes[0, 0].legend(keys.values(), keys, loc="lower left")
    plt.setp(axes[1], xlabel="Age (years)")
    fig.supylabel("Left side of the condition", size="medium")
    headline(
        fig, f"{label(first['population'])}, {label(sex).lower()}, {first['year']}"
    )
    return fig


# %% [markdown]
# ## The method
#
# A life table has deaths $d_x$ and death rates $m_x$ at whole ages only. With differences in place of
# derivatives, the conditions become the paper's equations 9.1 to 9.4:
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
# The last comes from $\mu' = \mu^2$, the paper's equation 2, although its text points to equation 3. The
# method finds where the left side of each of the three equalities passes from positive to negative, and
# averages the three ages. If several places pass the tests, the one with the most life-table deaths is the
# mode.
#
# The paper leaves the details open. We use raw rates from age {{ mode_from }}, take the probability of dying
# as $1 - e^{-m_x}$, and interpolate linearly. Each crossing of 9.1 with a negative curvature beside it is
# joined by the nearest crossings of 9.3 and 9.4, if they lie within two years. The paper works on whole ages
# and mentions no shift, so the age group $[x, x+1)$ stands at $x$.


# %%
def tests(hmd, population, year, sex, **options):
    fit = modalage.fit(hmd.select(population, sex, year), "ddt", **options)
    curves = fit.conditions().drop(columns=["last_year", "n"]).query("age < 105")
    found = fit.candidates().rename(columns={"age": "candidate"}).loc[:, "candidate":]
    found = found.assign(
        age=found["root_deaths"].astype(int), chosen=found["chosen"].astype(int)
    )
    return curves.merge(
        found, how="left"
    )  # each candidate stands beside the age before its crossing


options = dict(sex=sex, age_at=age_at, mode_from=mode_from)
large = exhibit(
    "vazquez2024-fig1", population=population or "USA", year=year or 2019, **options
)(tests)
small = exhibit(
    "vazquez2024-fig2", population=population or "DNK", year=year or 1972, **options
)(tests)

# %%
show(draw_conditions(large), "vazquez2024-fig1")

# %% [markdown]
# Caption: In a large population the tests agree on one age. The three crossings lie within
# {{ np.ptp(large.filter(like="root_").dropna().to_numpy()):.1f }} year of each other. Each condition has its
# own scale.
#
# Alt: Four panels against age for American women in 2019. Three curves pass from positive to negative once,
# just after age 89, where the fourth, the curvature, is negative.

# %%
show(draw_conditions(small), "vazquez2024-fig2")

# %% [markdown]
# Caption: In a small population, chance makes several peaks. Here {{ small["candidate"].count() }} ages
# between {{ mode_from }} and {{ small["age"].max() }} pass the tests,
# {{ small.query("age >= 70")["candidate"].count() }} of them in the range shown. The one with the most
# life-table deaths is taken.
#
# Alt: Four jagged curves against age for Danish women in 1972. Three of them cross zero downwards near 83,
# the chosen mode, and again near 86.

# %% [markdown]
# ## Laws with a known mode
#
# For some laws of mortality, $k(M) = \mu(M)$ can be solved on paper. The Gompertz law $\mu(x) = ae^{bx}$ is
# the plainest: its ageing rate is $b$ at every age, so the mode is where the hazard reaches $b$. The paper
# lists four such laws. We check each formula twice: against the peak of the density that we get by
# integrating the hazard numerically, and against the same law in the package.

# %% tags=["hide-input"]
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


@exhibit("vazquez2024-tab1", parameters=PARAMETERS, decimals={"error": 8})
def formulas(parameters):
    rows, age = [], np.arange(1.0, 111)
    for name, (make, hazard_text, mode_text) in FORMULAS.items():
        hazard, mode, law = make(**parameters[name])
        modes = {
            "by_formula": mode,
            "numerical": Integrated(hazard).mode,
            "package": law.mode,
        }
        found = np.array([modes["numerical"], law.mode])
        ratios = np.append(found / mode, law.hazard(age) / hazard(age))
        values = ", ".join(
            f"{key}={value:g}" for key, value in parameters[name].items()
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
show(shown, "vazquez2024-tab1", formats=dict.fromkeys(shown.columns[-3:], ".3f"))

# %% [markdown]
# Caption: Four laws and their modes, with $M$ found in three ways for parameters of our choosing. The stored
# table adds the largest relative difference, in a mode or between the hazard given here and the package's.
# Our copy of the paper has $ax + bx$ in the logistic's exponent. The formula for its mode needs $a + bx$, as
# here. The gamma-Gompertz $k$ is a parameter, not the ageing rate.
#
# Alt: A table of the Gompertz, logistic, gamma-Gompertz and Weibull hazards, each with the formula for its
# mode and three numerical values that agree.


# %% tags=["hide-input"]
@exhibit("support-vazquez2024-identities", parameters=PARAMETERS, decimals={"error": 8})
def identities(parameters):
    def errors(law):
        def steepness(x):
            return -derivative(law.survival, x, 0.01)

        mu, M, x = law.hazard, highest(law.density, 5e-3), np.array([50.0, 60, 70, 100])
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

    everyone = package_laws(parameters) | {"Siler": modalage.Siler.changing(t=0)}
    found = {name: errors(law) for name, law in everyone.items()}
    return pd.concat(found, names=["model", "identity"]).to_frame("error")


# %% [markdown]
# The identities at the top of this page can be checked the same way. For these four laws and for Siler's,
# with numerical derivatives, their largest relative error is {{ identities["error"].max():.0e }}.
#
# ## Half a year
#
# A law also lets us test an estimator, since we know the answer. We make the deaths and exposures that each
# law implies at single ages, free of any noise, and estimate $M$ from them.


# %% tags=["hide-input"]
def exact_counts(law, radix=1e7):
    age = np.arange(116)
    deaths = law.survival(age) - law.survival(age + 1)
    exposure = fixed_quad(lambda u: law.survival(age[:, None] + u), 0, 1)[0]
    table = pd.DataFrame(
        {"age": age, "deaths": radix * deaths, "exposure": radix * exposure}
    )
    return modalage.read(table.assign(population="Model", sex="female", year=2000))


@exhibit("support-vazquez2024-known-modes", parameters=PARAMETERS)
def known(parameters):
    rows = []
    for name, law in package_laws(parameters).items():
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
show(missed, "support-vazquez2024-known-modes", formats=dict.fromkeys(missed, "+z.2f"))

# %% [markdown]
# Caption: Each estimate less the true mode, in years, with the age groups at their start. The stored table
# also has them at their midpoints.
#
# Alt: A table of four laws by three estimators. DDT and the P-spline are about half a year too low, and
# Kannisto's formula is right.

# %% [markdown]
# Kannisto's formula is off by at most
# {{ missed["Kannisto"].abs().max():.2f }}. DDT is {{ -missed["DDT"].max():.2f }} to
# {{ -missed["DDT"].min():.2f }} too low, and so is the P-spline, near enough. The reason is the label: $m_x$
# and $d_x$ describe the ages from $x$ to $x + 1$, whose middle is $x + \tfrac12$. Kannisto's formula allows
# for that, and the other two, with ages at their start, do not. The package adds the half year unless it is
# given `age_at="start"`. [The next chapter](comparison.md) shows what this does to the paper's comparison.
#
# ## Two claims about the arithmetic
#
# The paper prefers centred differences, whose error shrinks with the square of the step $h$, to one-sided
# ones, whose error shrinks only with $h$. It also finds DDT cheaper to compute than a fitted model.


# %% tags=["hide-input"]
@exhibit(
    "support-vazquez2024-differences",
    parameters=PARAMETERS["Gompertz"],
    decimals={"order": 3},
)
def orders(parameters):
    law = modalage.Gompertz.from_classical(**parameters)
    x, h = 60, np.array([0.1, 0.05])
    d, exact = law.density, law.density(x) * (law.ageing_rate(x) - law.hazard(x))
    slopes = {
        "forward": (d(x + h) - d(x)) / h,
        "backward": (d(x) - d(x - h)) / h,
        "centred": derivative(d, x, h),
    }
    order = [
        np.log2((coarse - exact) / (fine - exact)) for coarse, fine in slopes.values()
    ]
    return pd.DataFrame({"differences": list(slopes), "order": order})


def stopwatch(function, seconds):
    """The same function, which adds the processor time of each call to `seconds`."""

    def timed(*arguments):
        start = time.process_time()
        result = function(*arguments)
        seconds.append(time.process_time() - start)
        return result

    return timed


# Frozen, because no two timings are alike.
@exhibit(
    "support-vazquez2024-run-time",
    frozen=True,
    names=["ddt", "gompertz", "pspline"],
    decimals={"milliseconds": 3, "milliseconds_of_fit": 3},
)
def timing(names):
    counts, rows = modalage.load_sample().select(sex="female"), []
    for name in names:
        method, alone, whole = registry.methods()[name], [], []
        registry.register(replace(method, fit=stopwatch(method.fit, alone)))
        for _ in range(20):
            stopwatch(modalage.fit, whole)(counts, name)
        registry.register(method)
        rows.append(
            [name, *(1000 * min(s) / len(counts.labels) for s in (alone, whole))]
        )
    return pd.DataFrame(rows, columns=["method", "milliseconds", "milliseconds_of_fit"])


order = orders.set_index("differences")["order"]
cost = timing.set_index("method")["milliseconds"]
wait = timing["milliseconds_of_fit"]

# %% [markdown]
# For the slope of the Gompertz density at age 60, the error goes with $h$ to the power
# {{ order["forward"]:.2f }} (forward), {{ order["backward"]:.2f }} (backward) and {{ order["centred"]:.2f }}
# (centred), as the paper says. But a life table fixes $h = 1$, where the powers alone prove nothing, so [the
# next chapter](comparison.md) tries all three.
#
# In one stored timing on the package's Danish sample, the estimator alone took {{ cost["ddt"]:.2f }}
# milliseconds a table for DDT, {{ cost["gompertz"]:.2f }} for the Gompertz law and {{ cost["pspline"]:.2f }}
# for a P-spline. DDT needs no iteration, but at this size the order says more about our code than about the
# methods. None is slow: all of `modalage.fit`, with its flags and intervals, took {{ wait.min():.1f }} to
# {{ wait.max():.1f }} milliseconds a table.
