# %% [markdown]
# # The modal age at death
#
# Ask how long people live, and the usual answer is life expectancy: the mean age at
# death. But few people die near that mean. Deaths pile up some years later. The top of
# that pile is the **modal age at death**, $M$: the most common length of adult life.

# %% tags=["parameters", "remove-cell"]
sex = "female"
years = 2010

# %% tags=["remove-input"]
import matplotlib.pyplot as plt
import numpy as np

import modalage
from modalage.compendium import colour, label, show
from modalage.plotting.panels import NARROW

counts = modalage.load_sample().select(years=years)
table = modalage.life_table(counts).select(sex=sex)
fit = modalage.fit(counts.select(sex=sex), "pspline")
e0 = table.expectancy()["ex"].item()
median = table.median()["median"].item()

rows = table.to_frame().query("n == 1")
ages = np.arange(10, 110, 0.1)
# The fit starts from those who reach age 10. The table starts from 100,000 births.
percent_at_10 = rows.set_index("age")["lx"][10] / 1000

fig, ax = plt.subplots(figsize=(NARROW, 3.2))
ax.bar(rows["age"] + 0.5, rows["dx"] / 1000, width=0.75, color="#C4C4C4")
ax.plot(ages, percent_at_10 * fit.density(ages), color=colour("M"))
for key, name, age, height in [
    ("e0", "Mean", e0, 3.7),
    ("median", "Median", median, 4.2),
    ("M", "Mode", fit.mode, 4.7),
]:
    ax.vlines(age, 0, height, color=colour(key))
    ax.text(age - 1, height, f"{name} {age:.1f}", ha="right", va="top")
ax.set(xlabel="Age (years)", ylabel="Share of all deaths (%)")
ax.set_title(f"Denmark, {label(sex).lower()}, {years}")
show(
    fig,
    caption="""The bars show at what ages people would die if one year's death rates
    held for their whole lives. The curve is a smooth fit to the same rates. Its peak,
    the mode, lies {{ fit.mode - e0:.1f }} years above the mean.""",
    alt="""Bars of deaths by age, low until about 60 and highest in the late 80s. Three
    vertical lines mark the mean, the median and, furthest right at the top, the
    mode.""",
)

# %% tags=["remove-input"]
harsh = modalage.Siler(a1=0.2, b1=1, a2=0.001, a3=2e-5, b3=0.1)
mild = modalage.Siler(a1=0.002, b1=1, a2=0.001, a3=2e-5, b3=0.1)

# %% [markdown]
# ```{rubric} Why it matters
# ```
#
# Life expectancy mixes all ages, and a child's death weighs heavily in it. $M$ depends
# on old age alone. To see the difference, take a model population with the infant
# mortality of the 19th century, and remove 99% of that infant mortality. Life
# expectancy gains {{ mild.expectancy(0) - harsh.expectancy(0):.1f }} years, and $M$
# gains {{ mild.mode - harsh.mode:z.1f }}. So $M$ tells whether old people themselves
# are living longer.
#
# A second measure tells how they are doing so. $SD(M+)$, the standard deviation above
# the mode, says how widely the deaths after $M$ are spread.
#
# - If $M$ rises and $SD(M+)$ falls, deaths are being packed into fewer ages. This is
#   called *compression*.
# - If $M$ rises and $SD(M+)$ stays level, the whole pile is moving to older ages
#   without changing shape. This is called a *shift*.
#
# $M$ is not the commonest age among one year's actual deaths, which also depends on how
# many people there are of each age. Nor is it simply the tallest bar above, which jumps
# about by chance. It has to be estimated from the death rates.
#
# ```{rubric} What is here
# ```
#
# This book recomputes every figure and table of five papers on $M$. It starts from the
# deaths and populations in the Human Mortality Database (HMD). The Python package
# behind the book, `modalage`, gives $M$ for your own data too.
#
# - **To try it with nothing to install**, <a href="browser/index.html">estimate $M$
#   from your own file in the browser</a>.
# - **To get $M$ and its interval** in Python or on the command line, see the
#   [quick start](manual/quick-start.md), and then [Your own data](manual/your-data.md).
# - **To learn or teach the subject**, take [the course](course/index.md).
# - **To see the papers' figures**, open the [gallery](gallery.md). Each chapter is also
#   a notebook that you can take away, and run for another country.
# - **To know whether the papers hold**, read
#   [the referee's report](replication/findings.md).
# - **To see what has happened since**, read
#   [Did the findings last?](beyond/findings.md), or browse the
#   [atlas](beyond/atlas.md).
# - **To recompute everything**, [install the package](manual/install.md) and
#   [rebuild the book](manual/building.md). The data come with it.
#
# ```{rubric} The five papers
# ```
#
# - [Horiuchi et al. (2013)](horiuchi2013/index.md) make the case for $M$ as a measure
#   of the length of life.
# - [Canudas-Romo (2008)](canudas2008/index.md) asks whether compression is giving way
#   to a shift.
# - [Ouellette and Bourbeau (2011)](ouellette2011/index.md) estimate $M$ from a smooth
#   curve, and date that change in four countries.
# - [A second paper of theirs (2011)](ouellette2011surfaces/index.md) smooths over years
#   as well as ages.
# - [Vazquez-Castillo et al. (2024)](vazquez2024/index.md) find $M$ without fitting any
#   curve.
#
# Their authors had no part in this book.
