# %% [markdown]
# # The Siler model: compression, then shift
#
# In the [Gompertz model](gompertz.md), the heap of deaths moves to older ages and never
# changes its shape. But in that model almost nobody dies young. What happens if we
# start from a population that loses many of its children?
#
# [Canudas-Romo's working paper](#working-paper) answers with a second model. The
# commonest age at death, $M$, again rises steadily. This time the spread of deaths
# around it first shrinks fast, and then levels off:

# %%
import modalage

infant = {"alpha1": -1.6, "beta1": 1, "rho1": 0.015}
adult = {"alpha2": -5.8, "alpha3": -11, "beta3": 0.1, "rho2": 0.01}
for t in [0, 100, 200, 300, 400]:  # years from the start
    law = modalage.Siler.changing(t, **infant, **adult)
    print(f"Year {t}: M = {law.mode:.1f}, spread = {law.sd_about_mode:.1f}")

# %% [markdown]
# So a period of {term}`compression` gives way to a {term}`shift`.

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

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from modalage import Gompertz, Siler
from modalage.compendium import canudas, colour, exhibit, papers, show
from modalage.plotting.panels import NARROW, PRINTED, survivors_and_deaths

infant = {"alpha1": alpha1, "beta1": beta1, "rho1": rho1}
model = infant | {"alpha2": alpha2, "alpha3": alpha3, "beta3": beta3, "rho2": rho2}

# %% [markdown]
# ## Three kinds of risk
#
# The {term}`hazard` $\mu(x, t)$ is the death rate at age $x$ in year $t$.
# {cite:t}`siler1979` wrote it as the sum of three risks, and the paper lets each of
# them fall over time:
#
# $$
# \begin{aligned}
# \mu ={} & e^{\alpha_1 - \beta_1 x - \rho_1 t} && \text{infant} \\
# & + e^{\alpha_2 - \rho_2 t} && \text{background} \\
# & + e^{\alpha_3 + \beta_3 x - \rho_2 t} && \text{senescent}
# \end{aligned}
# $$
#
# - The **infant** risk is high at birth, and fades within a few years.
# - The **background** risk is the same at all ages.
# - The **senescent** risk, that of ageing, grows with age. By itself it is the Gompertz
#   model of the last chapter.
#
# In each term, $\alpha$ sets the level, $\beta$ the change with age, and $\rho$ the
# fall with time. (In places the paper writes $\beta_2$ for $\beta_3$, and $\rho_3$ for
# $\rho_2$.) It prints two different values for $\alpha_3$. We use {{ alpha3:g }}, and
# [the last section](#siler-two-models) says why.
#
# No formula gives this model's {term}`modal age at death`, so the package finds it
# numerically.


# %%
def siler(t):
    law = Siler.changing(t, **model)
    return law.in_steps() if in_steps else law


@exhibit("canudas2008-fig3a")
def ages_at_death():
    return canudas.curves(siler(times), times)


@exhibit("canudas2008-fig3b")
def path():
    t = np.union1d(np.arange(min(times), max(times), 5), times)
    return canudas.measures(siler(t), t)


# %%
at = path.set_index("t")
rise = at["density_at_mode"] - at["density_at_mode"][0]

# %%
values = [rf"$\{name[:-1]}_{name[-1]}={value:g}$" for name, value in model.items()]
title = f"Siler model: {', '.join(values[:3])},\n{', '.join(values[3:])}"
if in_steps:
    title += "\nin one-year steps"
fig = survivors_and_deaths(ages_at_death, path, title)
at_birth, top = ages_at_death["density"].iloc[0], fig.axes[1].get_ylim()[1]
if at_birth > top:
    note = f"off the scale: {at_birth:.2f}\nat birth when $t$ = {times[0]:g}"
    fig.axes[1].text(4, 0.97 * top, note, va="top", size="small")
show(
    fig,
    "canudas2008-fig3a",
    caption="""The survival curve first becomes more like a rectangle, and then slides
    to the right. Lives saved in childhood end in the old-age heap, whose peak (dots)
    grows from {{ at.density_at_mode[0]:.3f }} to {{ at.density_at_mode[400]:.3f }}. The
    times are those of the paper's Table 2.""",
    alt="""Five survival curves above five curves of deaths. The earliest has a steep
    drop in infancy and a low old-age peak. Later peaks are higher and further right,
    and the last two look alike.""",
)

# %% [markdown]
# {ref}`Figure 3b <canudas2008-fig3b>` follows the dots of the lower panel through time:
# first their position, and then their height. For comparison, it adds the
# senescent risk by itself.

# %%
table_2 = canudas.printed_table("Table 2", ["model", "t"])
as_in_paper = model == canudas.printed_parameters("Figure 3a caption")
senescent = {"alpha": alpha3, "beta": beta3, "rho": rho2}
alone = canudas.measures(Gompertz.changing(path["t"], **senescent), path["t"])

fig, axes = plt.subplots(2, sharex=True, figsize=(NARROW, 5.4))
for ax, column in zip(axes, ["mode", "density_at_mode"], strict=True):
    ax.plot(path["t"], path[column], color=colour("M"), label="Siler")
    dashed = {"ls": "--", "color": colour("gompertz"), "lw": 1.2}
    ax.plot(alone["t"], alone[column], **dashed, label="Senescent term alone")
    if as_in_paper:
        ax.plot(table_2.loc["Siler", column], **PRINTED, label="Printed in Table 2")
    ax.set_xmargin(0.03)
axes[0].set_ylabel("Modal age at death, $M$ (years)")
axes[1].set(xlabel="Model year, $t$", ylabel="Deaths per year of age at $M$")
axes[1].legend(loc="lower right")
axes[0].set_title(title)
show(
    fig,
    "canudas2008-fig3b",
    caption="""The mode climbs along a straight line, while the height of the peak
    approaches a ceiling. The first printed heights lie below our curve because the
    paper computed them in one-year steps, as the next section explains.""",
    alt="""Above, the modal age rises in a straight line and all but coincides with the
    Gompertz line. Below, the deaths at the mode rise quickly, then flatten just under
    the level Gompertz line.""",
)

# %% [markdown]
# **The position of the peak takes almost no notice of the young.** $M$ is never more
# than {{ (alone["mode"] - path["mode"]).max():.2f }} years below the mode of the
# senescent risk alone. It gains {{ at["mode"][400] - at["mode"][0]:.1f }} years in all.
# Life expectancy, which does count the children who are saved, gains
# {{ at.e0[400] - at.e0[0]:.1f }}.
#
# **The height of the peak depends on how many live to reach it.** So it grows while the
# young are being saved, and stops growing once nearly all of them survive. By year 200,
# {{ rise[200] / rise[400]:.0% }} of its rise is over.
#
# In this model, then, compression is a passing phase, and the shift goes on.
#
# ## The spread, and how the paper computed it
#
# The paper's Table 2 adds the spread of deaths, SDM. As [before](gompertz.md), this is
# the root mean square distance from $M$ of the deaths at all ages.
#
# When we integrate the hazard exactly, we do not get the paper's Siler values. We
# nearly do with a life table in *one-year steps*, which makes two approximations:
#
# 1. It holds the hazard at its value on each birthday for the whole year that follows.
#    So $\ell(x + 1) = \ell(x)\,e^{-\mu(x)}$, where $\ell$ is the share who survive.
# 2. It places all deaths at whole ages.
#
# The first of these overstates the deaths of infants, whose hazard in truth falls fast
# within the year. The table gives both methods.


# %%
@exhibit("canudas2008-tab2", printed=table_2 if as_in_paper else None)
def compared(printed):
    laws = {
        "Gompertz": Gompertz.changing(times, alpha3, beta3, rho2),
        "Siler": Siler.changing(times, **model),
    }
    parts = []
    for name, law in laws.items():
        for method, own in {"exact": law, "steps": law.in_steps()}.items():
            parts.append(canudas.measures(own, times).assign(model=name, method=method))
    if printed is not None:
        rows = printed.reset_index()
        parts.append(rows[rows["t"].isin(times)].assign(method="printed"))
    return pd.concat(parts)[parts[0].columns].set_index(["model", "method", "t"])


# %%
cells = compared.set_index(["method", "model", "t"]).sort_index()
decimals = {
    "mode": {"printed": 0, "steps": 0, "exact": 2},
    "density_at_mode": {"printed": 3, "steps": 4, "exact": 4},
    "sd_about_mode": {"printed": 2, "steps": 2, "exact": 2},
}
blocks = {}
for column, places in decimals.items():
    block = pd.DataFrame()
    for name in ["Gompertz", "Siler"]:
        for method, digits in places.items():
            if (method, name) in cells.index:
                values = cells.loc[(method, name), column]
                block[f"{name} {method}"] = values.map(f"{{:.{digits}f}}".format)
    blocks[canudas.HEADINGS[column]] = block
show(
    pd.concat(blocks).rename_axis(["Measure", "$t$"]),
    "canudas2008-tab2",
    caption="""The Siler spread falls towards the Gompertz one, and stays above it. Each
    measure is given three times: as printed, from a life table in one-year steps, and
    by exact integration. In steps, $M$ is the whole age with the most deaths.""",
    alt="""A table of three measures at five model times for the Gompertz and Siler
    models, each as printed, in steps and exact.""",
)

# %%
sdm = cells["sd_about_mode"]

# %% [markdown]
# The method matters most at the start, when many infants die. The exact SDM is then
# {{ sdm["exact", "Siler", 0]:.1f }} years. In steps it is
# {{ sdm["steps", "Siler", 0]:.1f }}, a little above the printed value. By either
# method, the spread falls towards a floor.
#
# The steps also clear up two details of the paper:
#
# - It gives the smallest Siler SDM as
#   {{ table_2.at[("Siler", 400), "sd_about_mode"]:.2f }} in its table, but as
#   {{ papers.printed("canudas2008", "sd_about_mode", id="canudas2008-063"):.2f }} in
#   its text. We find {{ sdm["steps", "Siler"].min():.2f }}, so the table is right.
# - It gives the Gompertz SDM as {{ table_2.at[("Gompertz", 0), "sd_about_mode"]:.2f }}
#   at all times. That is the value in steps for year 0, apparently copied down the
#   column.

# %%
text = canudas.printed_parameters("Siler model")
sets = {
    "Figure 3a": canudas.printed_parameters("Figure 3a caption"),
    "Figure 3b": canudas.printed_parameters("Figure 3b caption"),
    "Text": {
        k.removeprefix("exp_"): np.log(x) if "exp_" in k else x for k, x in text.items()
    },
}
sets["Text with -11"] = sets["Text"] | {"alpha3": sets["Figure 3a"]["alpha3"]}


@exhibit("support-canudas2008-siler", t=table_2.loc["Siler"].index.tolist())
def versions(t):
    parts = {}
    for name, values in sets.items():
        law = Siler.changing(t, **values)
        steps = law.in_steps()
        exact = canudas.measures(law, t)
        stepwise = canudas.measures(steps, t)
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


# %% [markdown]
# (siler-two-models)=
# ## Two models under one name
#
# This section is for readers who compare our numbers with the paper's. The paper gives
# the senescent level $\alpha_3$ in several places, which disagree:
#
# - Under Figure 3a, it is {{ sets["Figure 3a"]["alpha3"]:g }}.
# - Under Figure 3b, and in the title of Table 2, it is
#   {{ sets["Figure 3b"]["alpha3"]:g }}.
# - In the text, $e^{\alpha_3}$ is {{ text["exp_alpha3"]:g }}, which makes $\alpha_3$
#   about {{ sets["Text"]["alpha3"]:.1f }}.
#
# Which did it use? We compute year 0 under each set of parameters, and under the text's
# set with the $\alpha_3$ of Figure 3a. Then we compare the results with what the paper
# prints.
#
# The table includes [the intervals $A_K$](gompertz.md), the years before $M$ at which
# $K$ percent are alive. In steps, we measure them as the paper seems to. They run from
# the mode by {term}`Kannisto's formula` down to the last whole age with that many
# survivors.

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
show(
    shown,
    "support-canudas2008-siler",
    caption="""The Siler model at time 0 under each set of parameters, and in the last
    two rows what the paper's text and its Table 2 print. The stored table has the later
    times too.""",
    alt="""A table of life expectancy, the mode, the deaths at it and four measures of
    spread, for four sets of parameters, exactly and in steps.""",
)

# %% [markdown]
# The paper used both values:
#
# - Its Table 2, and the intervals in its text, need
#   $\alpha_3 = {{ sets["Figure 3a"]["alpha3"]:g }}$. That is why we draw this model.
# - The $e_0$, $M$ and $d(M)$ in its text need
#   $\alpha_3 = {{ sets["Figure 3b"]["alpha3"]:g }}$.
#
# So it mixes the results of two models, whose modes lie {{ start["mode"]["Figure 3a",
# "exact"] - start["mode"]["Figure 3b", "exact"]:.0f }} years apart. [The ledger of
# claims](../replication/ledger.md) takes the title of Table 2 at its word, and so lists
# the table's Siler values as differing, through a misprint.
#
# One more number needs care. The paper's "infant mortality" of
# {{ papers.printed("canudas2008", "hazard_age_0"):g }} per thousand is the hazard at
# the moment of birth. The share who die in their first year is
# {{ 1000 * start["q0"]["Text", "exact"]:.0f }} per thousand.
#
# To draw the other model, run
#
# ```bash
# modalage build --only canudas2008-fig3a -p alpha3 -8.5 --out siler
# ```
#
# [The verdict on this paper](#verdict-canudas2008) says how its other claims fare.
