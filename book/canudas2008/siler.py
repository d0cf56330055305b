# ---
# jupyter:
#   modalage:
#     makes:
#     - canudas2008-fig3a
#     - canudas2008-fig3b
#     - canudas2008-tab2
#     - support-canudas2008-siler
# ---

# %% [markdown]
# # The Siler model: compression, then shift
#
# ```{note}
# We follow the working paper, which differs from the published article of 2008: see
# [this part's first page](index.md).
# ```
#
# The [Gompertz model](gompertz.md) shifts from its first day, but in it almost nobody dies young. What
# happens if we start from a population that loses many of its children? The hazard of {cite:t}`siler1979`
# adds an infant term, which fades with age, and a background term, which is the same at all ages. The paper
# lets all three fall over time:
#
# $$\mu(x, t) = \underbrace{e^{\alpha_1 - \beta_1 x - \rho_1 t}}_{\text{infant}}
# + \underbrace{e^{\alpha_2 - \rho_2 t}}_{\text{background}}
# + \underbrace{e^{\alpha_3 + \beta_3 x - \rho_2 t}}_{\text{senescent}}.$$
#
# Each $\alpha$ sets a level, each $\beta$ a change with age $x$, and each $\rho$ a fall with time $t$. The
# old-age mode has no closed form, so the package solves $\mu(M) = \mu'(M)/\mu(M)$ numerically. The paper also
# writes $\beta_2$ for $\beta_3$ and $\rho_3$ for $\rho_2$, and it gives two values for $\alpha_3$: $-11$
# under Figure 3a, but $-8.5$ under Figure 3b and over Table 2. We draw $-11$, the one that yields its Table
# 2. [The ledger of claims](../replication/ledger.md) holds that table to its title, and so lists its Siler
# column as differing, through a misprint.

# %% tags=["parameters"]
alpha1 = -1.6
beta1 = 1.0
rho1 = 0.015
alpha2 = -5.8
alpha3 = -11.0
beta3 = 0.1
rho2 = 0.01
times = [0, 100, 200, 300, 400]
in_steps = False  # whether the figures use a life table in one-year steps

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from modalage import Gompertz, Siler
from modalage.compendium import canudas, colour, exhibit, papers, show
from modalage.plotting.panels import PRINTED, survivors_and_deaths

# %%
infant = {"alpha1": alpha1, "beta1": beta1, "rho1": rho1}
model = infant | {"alpha2": alpha2, "alpha3": alpha3, "beta3": beta3, "rho2": rho2}


def siler(t, in_steps, **model):
    law = Siler.changing(t, **model)
    return law.in_steps() if in_steps else law


@exhibit("canudas2008-fig3a", times=times, in_steps=in_steps, **model)
def ages_at_death(times, **choices):
    return canudas.curves(siler(times, **choices), times)


@exhibit("canudas2008-fig3b", times=times, in_steps=in_steps, **model)
def path(times, **choices):
    t = np.union1d(np.arange(min(times), max(times), 5), times)
    return canudas.measures(siler(t, **choices), t)


# %% tags=["findings", "remove-cell"]
at = path.set_index("t")
rise = at["density_at_mode"] - at["density_at_mode"][0]

# %%
values = [rf"$\{name[:-1]}_{name[-1]}={value:g}$" for name, value in model.items()]
title = f"Siler model: {', '.join(values)}"
if in_steps:
    title += "\nin one-year steps"
fig = survivors_and_deaths(ages_at_death, path, title)
at_birth, top = ages_at_death["density"].iloc[0], fig.axes[1].get_ylim()[1]
if at_birth > top:
    note = f"off the scale: {at_birth:.2f}\nat birth when $t$ = {times[0]:g}"
    fig.axes[1].text(4, 0.97 * top, note, va="top", size="small")
show(fig, "canudas2008-fig3a")

# %% [markdown]
# Caption: The survival curve first becomes more rectangular, then slides to the right. Lives saved in
# childhood end in the old-age heap, whose peak (dots) grows from {{ at.density_at_mode[0]:.3f }} to
# {{ at.density_at_mode[400]:.3f }}. The hazard is integrated exactly, at the times of the paper's Table 2.
#
# Alt: Five survival curves above five curves of deaths. The earliest has a steep drop in infancy and a low
# old-age peak. Later peaks are higher and further right, and the last two look alike.

# %%
table_2 = canudas.printed_table("Table 2", ["model", "t"])
as_in_paper = model == canudas.printed_parameters("Figure 3a caption")
senescent = {"alpha": alpha3, "beta": beta3, "rho": rho2}
alone = canudas.measures(Gompertz.changing(path["t"], **senescent), path["t"])

fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.8))
for ax, column in zip(axes, ["mode", "density_at_mode"], strict=True):
    ax.plot(path["t"], path[column], color=colour("M"), label="Siler")
    dashed = {"ls": "--", "color": colour("gompertz"), "lw": 1.2}
    ax.plot(alone["t"], alone[column], **dashed, label="Senescent term alone")
    if as_in_paper:
        ax.plot(table_2.loc["Siler", column], **PRINTED, label="Printed in Table 2")
    ax.set(xlabel="Model year, $t$", xmargin=0.03)
axes[0].set_ylabel("Modal age at death, $M$ (years)")
axes[1].set_ylabel("Deaths per year of age at $M$")
axes[1].legend(loc="lower right")
fig.suptitle(title, size="medium", wrap=True)
show(fig, "canudas2008-fig3b")

# %% [markdown]
# Caption: The mode climbs along a straight line, while the deaths at the mode approach a ceiling, that of the
# Gompertz model formed by the senescent term. We use $\alpha_3 = -11$ here too. The first printed heights lie
# below the exact curve because they come from one-year steps.
#
# Alt: Left, the modal age rises in a straight line over 400 years and all but coincides with the Gompertz
# line. Right, the deaths at the mode rise quickly, then flatten just under the level Gompertz line.

# %% [markdown]
# The two panels tell different stories. $M$ takes almost no notice of the young: it is never more than
# {{ (alone["mode"] - path["mode"]).max():.2f }} year below the mode of the senescent term alone, and gains
# {{ at["mode"][400] - at["mode"][0]:.1f }} years where life expectancy gains {{ at.e0[400] - at.e0[0]:.1f }}.
# The height of the peak depends on how many live to reach it, and so it stops growing once nearly all do:
# {{ rise[200] / rise[400]:.0% }}
# of its rise is over by year 200. In this model compression is a passing phase, and the shift goes on.
#
# ## The spread, and how the paper computed it
#
# Table 2 adds SDM, the root mean square distance from $M$ of the deaths at all ages. Exact integration does
# not give the printed Siler values. A life table in one-year steps nearly does. It holds the hazard at its
# value at the start of each age, $\ell(x + 1) = \ell(x)\,e^{-\mu(x)}$, and places deaths at whole ages. That
# overstates deaths in infancy, where the hazard falls fast within the year.


# %%
@exhibit(
    "canudas2008-tab2", times=times, printed=table_2 if as_in_paper else None, **model
)
def compared(times, printed, **model):
    senescent = model["alpha3"], model["beta3"], model["rho2"]
    laws = {
        "Gompertz": Gompertz.changing(times, *senescent),
        "Siler": Siler.changing(times, **model),
    }
    parts = []
    for name, law in laws.items():
        for method, own in {"exact": law, "steps": law.in_steps()}.items():
            parts.append(canudas.measures(own, times).assign(model=name, method=method))
    if printed is not None:
        parts.append(
            printed.reset_index().query("t in @times").assign(method="printed")
        )
    return pd.concat(parts)[parts[0].columns].set_index(["model", "method", "t"])


# %%
cells = compared.set_index(["method", "model", "t"]).sort_index()
decimals = {  # printed, steps, exact
    ("mode", "$M$"): (0, 0, 2),
    ("density_at_mode", "$d(M)$"): (3, 4, 4),
    ("sd_about_mode", "SDM"): (2, 2, 2),
}
blocks = {}
for (column, heading), places in decimals.items():
    blocks[heading] = pd.DataFrame(
        {
            f"{name} {method}": cells.loc[(method, name), column].map(
                f"{{:.{digits}f}}".format
            )
            for name in ["Gompertz", "Siler"]
            for method, digits in zip(
                ["printed", "steps", "exact"], places, strict=True
            )
            if (method, name) in cells.index
        }
    )
show(pd.concat(blocks).rename_axis(["Measure", "$t$"]), "canudas2008-tab2")

# %% [markdown]
# Caption: The mode, the deaths at the mode and the spread about it: as printed, from a life table in one-year
# steps, and by exact integration. The Siler spread falls towards the Gompertz one and stays above it. The
# Gompertz model is the Siler model's senescent term. In steps, $M$ is the whole age with most deaths, and the
# table runs until all have died.
#
# Alt: A table of three measures at five model times for the Gompertz and Siler models, each as printed, in
# steps and exact.

# %% tags=["findings", "remove-cell"]
sdm = cells["sd_about_mode"]

# %% [markdown]
# The method matters most at the start, where SDM is {{ sdm["exact", "Siler", 0]:.1f }} years exactly and
# {{ sdm["steps", "Siler", 0]:.1f }} in steps, a little above the printed value. The conclusion is the same
# either way. The smallest Siler SDM in steps is {{ sdm["steps", "Siler"].min():.2f }}, which bears out the
# {{ table_2.at[("Siler", 400), "sd_about_mode"]:.2f }} of the paper's table against the
# {{ papers.printed("canudas2008", "sd_about_mode", id="canudas2008-063"):.2f }} of its text. The Gompertz SDM
# of {{ table_2.at[("Gompertz", 0), "sd_about_mode"]:.2f }} is the value in steps at $t = 0$, apparently
# copied down the column.
#
# ## Two models under one name
#
# The paper's text gives the levels as
# $e^{\alpha_1} = {{ papers.printed("canudas2008", "siler_exp_alpha1"):g }}$,
# $e^{\alpha_2} = {{ papers.printed("canudas2008", "siler_exp_alpha2"):g }}$ and
# $e^{\alpha_3} = {{ papers.printed("canudas2008", "siler_exp_alpha3"):g }}$, which makes $\alpha_3$ about
# $-8.5$. Here is time 0 under each set of parameters that it prints, and under the text's with
# $\alpha_3 = -11$. The interval $A_K$ is the number of years before $M$ at which $K$ percent are alive. In
# steps we measure it as the paper seems to, from Kannisto's interpolated mode (see [the next
# chapter](countries.md)) down to the last whole age with that many survivors.


# %% tags=["hide-input"]
text = canudas.printed_parameters("Siler model")
sets = {
    "Figure 3a": canudas.printed_parameters("Figure 3a caption"),
    "Figure 3b": canudas.printed_parameters("Figure 3b caption"),
    "Text": {
        k.removeprefix("exp_"): np.log(x) if "exp_" in k else x for k, x in text.items()
    },
}
sets["Text with -11"] = sets["Text"] | {"alpha3": sets["Figure 3a"]["alpha3"]}


@exhibit("support-canudas2008-siler", sets=sets, t=table_2.loc["Siler"].index.tolist())
def versions(sets, t):
    parts = {}
    for name, values in sets.items():
        law = Siler.changing(t, **values)
        steps = law.in_steps()
        exact, stepwise = canudas.measures(law, t), canudas.measures(steps, t)
        below, peak, above = (
            steps.density(steps.mode + k).diagonal() for k in (-1, 0, 1)
        )
        kannisto = steps.mode + (peak - below) / (2 * peak - below - above)
        for column in canudas.INTERVALS.values():
            stepwise[column] = kannisto - np.floor(steps.mode - stepwise[column])
        for method, table, own in [("exact", exact, law), ("steps", stepwise, steps)]:
            infants = {"hazard_age_0": law.hazard(0), "q0": 1 - own.survival(1)}
            parts[name, method] = table.assign(**infants)
    return pd.concat(parts, names=["parameters", "method", None]).droplevel(-1)


# %%
start = versions.query("t == 0").set_index(["parameters", "method"])
columns = ["e0", *canudas.MEASURES]
shown = start[columns].apply(
    lambda x: x.map(("{:.4f}" if x.max() < 1 else "{:.2f}").format)
)
in_text = papers.printed_values("canudas2008", year="t=0")
in_text = in_text[in_text["where"].isin(["Siler model", "Concentration"])]
in_text = in_text.set_index("quantity")["printed"].rename({"M_siler": "mode"})
said = {"Text": in_text, "Table 2": table_2.loc["Siler", 0]}
for where, values in said.items():
    shown.loc[(where, "printed"), :] = values.dropna().map("{:g}".format)
shown = shown.rename(columns=canudas.HEADINGS).rename_axis(["Parameters", "Method"])
show(shown, "support-canudas2008-siler")

# %% [markdown]
# Caption: The Siler model at time 0 under each set of parameters, and in the last two rows what the paper's
# text and its Table 2 print. The stored table has the later times too.
#
# Alt: A table of life expectancy, the mode, the deaths at it and four measures of spread, for four sets of
# parameters, exactly and in steps.

# %% [markdown]
# The text's $e_0$, $M$ and $d(M)$ are near those of $\alpha_3 = -8.5$ in steps. Its intervals and Table 2
# need $-11$. So the working paper mixes the results of two models, whose modes lie
# {{ start["mode"]["Figure 3a", "exact"] - start["mode"]["Figure 3b", "exact"]:.0f }} years apart. Its infant
# mortality of {{ papers.printed("canudas2008", "hazard_age_0"):g }} per thousand is the hazard at birth; the
# share who die in their first year is {{ 1000 * start["q0"]["Text", "exact"]:.0f }} per thousand. To draw the
# other model, run
#
# ```text
# modalage build --only canudas2008-fig3a -p alpha3 -8.5 --out siler
# ```
