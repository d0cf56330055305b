# %% [markdown]
# # Districts that borrow from each other
#
# A district with a few hundred deaths shows its modal age at death, $M$, only dimly. Put a hundred such
# districts side by side, and much of what seems to set them apart is chance.
#
# But the districts of one country are alike. With `--together`, modalage fits them as one *family*. It
# finds the curve of mortality that they share, measures how far they truly stray from it, and lets each
# borrow the shared curve to that extent.
#
# ```bash
# modalage estimate districts.csv --together district
# ```
#
# `district` is the name of your file's column. A *table* is the counts of one district, sex and year. The
# tables that differ only in their district make a family, so women and men stay apart, and so do years.
# [Every command that takes the options for fitting](commands.md#options-for-fitting) takes this one.
#
# ## An example
#
# We make up {{ number }} districts, so that we know each one's true $M$. Their death rates are those of
# Danish women, each raised or lowered by a random share. District 0 does not belong: its rates are
# {{ np.exp(stranger) - 1:.0% }} higher.

# %% tags=["parameters"]
number = 40
stranger = 0.6  # added to the log death rates of district 0

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

import modalage
from modalage.compendium import colour, show
from modalage.compendium.simulation import districts
from modalage.plotting.panels import NARROW

random = np.random.default_rng(0)
levels = np.append(stranger, random.normal(0, 0.08, number - 1))
women = modalage.load_sample().select(sex="female", years=2010)
known = districts(women, levels, tilts=random.normal(0, 0.03, number))
counts = known.draw(deaths=random.integers(150, 1000, number))

# %% [markdown]
# `counts` now holds what `modalage.read("districts.csv")` would. Estimate each district alone, by
# `calibrated`, the default method for so few deaths. Then estimate them all together:

# %%
alone = modalage.estimate(counts, "calibrated")
together = modalage.estimate(counts, together="district")

together[["district", "mode", "mode_low", "mode_high", "flags"]].head(4).round(1)

# %%
truth = known.truth["true_mode"]
fig, ax = plt.subplots(figsize=(NARROW, 4))
ax.axline((truth.mean(), truth.mean()), slope=1, color="0.5", linewidth=0.8)
ax.plot(truth, alone["mode"], "o", color="0.55", fillstyle="none", label="Alone")
ax.plot(truth, together["mode"], "o", color=colour("calibrated"), label="Together")
ax.set(xlabel="True $M$ (years)", ylabel="Estimated $M$ (years)")
ax.legend()
show(
    fig,
    caption="""Each district is shown twice. On the line, estimate and truth agree.
    Fitted together, the districts scatter less. District 0 is on the far left.""",
    alt="""Estimated against true M. Open circles scatter widely around the diagonal.
    Filled circles form a narrower band, a little above it.""",
)

# %% tags=["remove-cell"]
error_alone = np.sqrt(np.mean((alone["mode"] - truth) ** 2))
error_together = np.sqrt(np.mean((together["mode"] - truth) ** 2))

# %% [markdown]
# The root mean square error, the size of a typical miss, falls from {{ error_alone:.2f }} years to
# {{ error_together:.2f }}. An error in the shared curve is passed on to every district, which is why most
# of the filled dots lie on one side of the line. [The page on coverage](#coverage-districts) has a larger
# test, on real hazards.
#
# ## What borrowing costs
#
# **It pulls every district towards the rest.** The estimates therefore spread less than the truths do, while
# estimates made alone spread more. Leaving district 0 aside, the standard deviation of $M$ is:
#
# - {{ truth[1:].std():.2f }} years among the truths;
# - {{ together["mode"][1:].std():.2f }} among the estimates made together;
# - {{ alone["mode"][1:].std():.2f }} among those made alone.
#
# Do not take either spread of estimates for the inequality between districts.
#
# **A district that truly differs can be hidden.** One that differs far more than the others do borrows
# less, and is flagged `unlike-family`. District 0 has a true $M$ of {{ truth[0]:.1f }}, and gets
# {{ together["mode"][0]:.1f }}. A smaller difference gets no flag, and is partly smoothed away.
#
# **Whether the areas are alike is for you to say.** modalage suggests `--together` when it sees many small
# areas, but never does it unasked. Whole countries differ too much to gain a lot, and [can
# lose](#coverage-districts).
#
# ## The model
#
# Each district's log hazard is a spline with the coefficients $\theta$, as in
# [`calibrated`](methods.md#calibrated). They vary around the family's coefficients $\theta_f$:
#
# $$\theta \sim N(\theta_f,\; \tau C).$$
#
# That is a normal distribution with the mean $\theta_f$. Its covariance $C$ has three parts, and a prime
# marks a transpose:
#
# $$C = a S + b\, \ell \ell' + c\, t t'.$$
#
# - $S$ is the covariance that `calibrated` learned from the Human Mortality Database, so $a$ says how far the
#   districts differ in shape. $\theta_f$ itself has the prior of `calibrated`.
# - $\ell$ raises the log hazard by one at every age, so $b$ is the variance of the districts' levels.
# - $t$ tilts the log hazard by one in 25 years of age, about age 75, so $c$ is the variance of their slopes.
# - $\tau$ is 1 for most districts. It grows for one that lies far out, and above 2.5 that district is
#   flagged.
#
# $a$, $b$ and $c$ are estimated from the districts, or from 400 evenly spaced ones if there are more. They
# maximise the marginal likelihood times $\sqrt{abc}$. That factor keeps a small family from concluding that
# its members do not differ at all.
#
# An interval includes the uncertainty of $\theta_f$. That uncertainty is shared by the whole family, but
# gaps and ranks treat the districts as independent, so their intervals are somewhat wider than they need
# be. A family needs at least three tables, with deaths and exposures. Its members may have different age
# groups. A table that is the sum of the others, such as the whole country's, is fitted alone, so
# that no death counts twice.
