# %% [markdown]
# # A chapter

# %%
import matplotlib.pyplot as plt
import pandas as pd

import modalage
from modalage.compendium import colour, exhibit, label, label_lines, lines, show


@exhibit("support-quick", modes=[80, 85, 90])
def quick(modes):

    return pd.DataFrame({"mode": modes, "e0": modalage.Gompertz(modes, 0.1).expectancy(0)})


@exhibit("support-slow", frozen=True, decimals={"mode": 2}, years=[2008, 2010])
def slow(years):
    return modalage.estimate(modalage.load_sample(), years=years)[["sex", "year", "mode"]]


# %%
figure, ax = plt.subplots()
lines(ax, slow, "year", "mode", "sex", direct=False)
ax.axhline(85, color=colour("M"), label=label("M"))
label_lines(ax)
show(
    figure,
    "support-slow",
    caption="""The Danish modal age.""",
    alt="""A line for each sex.""",
)
