# %% [markdown]
# # Lesson 1: The life table and three averages
#
# How long do people live? We cannot wait a century to see what becomes of this year's
# babies. Demographers answer with a *life table*, which turns one year's deaths into
# the story of a whole lifetime.
#
# **Aims.** After this lesson you can
#
# - build a life table from deaths and person-years;
# - explain whose lives it describes;
# - compute the mean, the median and the mode of the age at death, and say why they
#   differ.
#
# **Length.** About 60 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
sex = "female"
year = 2012
seed = 1

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import modalage
from modalage.compendium import show  # shows a figure, as plt.show() does
from modalage.compendium.exercises import life_table as check

# %% [markdown]
# ## From deaths to a rate
#
# Few people die at age 105, but not because that age is safe: few people reach it. To
# measure risk we must divide deaths by the amount of life in which they happened.
#
# Write $D_x$ for the number of deaths in one calendar year at age $x$, that is, between
# the birthdays $x$ and $x + 1$. Write $E_x$ for the {term}`exposure`, the total time
# that people lived at that age in that year. It is counted in *person-years*: two
# people who each spend six months at age $x$ add one person-year.
#
# The {term}`death rate` is
#
# $$
# m_x = \frac{D_x}{E_x}.
# $$

# %% [markdown] tags=["slide-only"]
# ## From deaths to a rate
#
# Few people die at age 105. Is that age safe?
#
# - $D_x$: the **deaths** in one year, between the birthdays $x$ and $x + 1$.
# - $E_x$: the **exposure**, the time that people lived at that age, in person-years.
#
# Their ratio is the **death rate**:
#
# $$
# m_x = \frac{D_x}{E_x}
# $$

# %% [markdown]
# ## The synthetic cohort
#
# A *cohort* is a group of people born at the same time. Imagine one that meets this
# year's rate $m_0$ in its first year of life, this year's $m_1$ in its second, and so
# on until all have died. No real people live such a life, so we call it a
# {term}`synthetic cohort`. The life table follows it in three columns:
#
# - $l_x$, the share still alive on birthday $x$, starting from $l_0 = 1$;
# - $q_x$, the probability that someone alive on that birthday dies before the next;
# - $d_x$, the share of the whole cohort who die at age $x$.
#
# Those who survive an age live the whole year, and those who die in it live about half.
# So the cohort's exposure is $l_x - d_x / 2$, and its death rate is
#
# $$
# m_x = \frac{d_x}{l_x - d_x / 2}.
# $$
#
# Divide the top and the bottom by $l_x$. Since $d_x / l_x$ is $q_x$, this gives
# $m_x = q_x / (1 - q_x / 2)$. Solving for $q_x$ gives the first of three rules:
#
# $$
# q_x = \frac{m_x}{1 + m_x / 2}, \qquad d_x = l_x q_x, \qquad l_{x+1} = l_x - d_x.
# $$
#
# The last row of a table is an {term}`open age group`, such as "99 and over". Everyone
# who enters it dies in it, so there $q_x = 1$.


# %% [markdown] tags=["slide-only"]
# ## The synthetic cohort
#
# Imagine newborns who meet **this year's** rate at every age of their lives.
#
# - $l_x$: the share alive on birthday $x$, from $l_0 = 1$.
# - $q_x$: the probability of dying before the next birthday.
# - $d_x$: the share of the whole cohort who die at age $x$.
#
# $$
# q_x = \frac{m_x}{1 + m_x / 2}, \qquad d_x = l_x q_x, \qquad l_{x+1} = l_x - d_x
# $$


# %% tags=["slide"]
def build_table(mx):
    """The life table of the death rates at ages 0, 1, 2, ..."""
    qx = mx / (1 + mx / 2)
    qx[-1] = 1
    lx = np.append(1, np.cumprod(1 - qx[:-1]))
    table = pd.DataFrame({"mx": mx, "qx": qx, "lx": lx, "dx": lx * qx})
    return table.rename_axis("age")


# %% [markdown]
# ## Three averages
#
# The column $d_x$ adds up to 1: it is the distribution of the age at death. Like any
# distribution, it has three common averages.
#
# - The **mean** is the {term}`life expectancy` at birth, $e_0$. Those who die at age
#   $x$ have lived about $x + 1/2$ years, so $e_0$ is the sum of $(x + 1/2) \, d_x$ over
#   all ages.
# - The **median** is the age by which half of the cohort have died, where $l_x$ falls
#   to $1/2$.
# - The **mode** is the age with the most deaths. Infancy often has a peak of its own,
#   so we look from age 40 on. This adult mode is the {term}`modal age at death`, $M$,
#   the subject of this book.
#
# The code has two more details. In the open group people live on for $1 / m_x$ years on
# average, not half a year, because the rate is deaths over time lived. And we put the
# mode in the middle of its year of age.


# %% [markdown] tags=["slide-only"]
# ## Three averages
#
# The column $d_x$ is the distribution of the age at death.
#
# - The **mean** is life expectancy at birth, $e_0 = \sum_x (x + 1/2) \, d_x$.
# - The **median** is the age at which $l_x$ falls to one half.
# - The **mode** is the adult age with the most deaths: the modal age at death, $M$.
#
# Which of the three is the highest?


# %%
def averages(table):
    """The mean, median and adult mode of the age at death."""
    lived = table.index.to_numpy() + 0.5
    lived[-1] = table.index[-1] + 1 / table.mx.iloc[-1]
    return {
        "mean": np.sum(lived * table.dx),
        "median": np.interp(0.5, 1 - table.lx, table.index),
        "mode": table.dx.iloc[:-1].loc[40:].idxmax() + 0.5,
    }


# %% [markdown]
# ## A simulated cohort
#
# Let us invent a country with a harsh childhood. Its adults' death rate has a small
# constant part and a part that grows by about a tenth with each year of age. Its
# infants' rate is 0.12.

# %% tags=["slide"]
ages = np.arange(106)
rates = 0.003 + 0.00004 * np.exp(0.1 * ages)
rates[0] = 0.12

invented = build_table(rates)
invented.loc[[0, 1, 40, 70, 80, 90]].round(4)

# %% [markdown] tags=["slide-only"]
# A country with a harsh childhood. Of all newborns, {{ invented.lx[80]:.1% }} reach 80,
# and {{ invented.dx[80]:.1% }} die at that age.

# %% [markdown]
# Read the row for age 80. Of all newborns, {{ invented.lx[80]:.1% }} reach that
# birthday. Of these, {{ invented.qx[80]:.1% }} die before the next, which makes
# {{ invented.dx[80]:.1% }} of the cohort.
#
# The table deals in shares. To see that it describes lives, we let 10,000 people play
# it out. On each birthday, chance picks each survivor to die within the year with
# probability $q_x$.

# %%
rng = np.random.default_rng(seed)
alive = 10_000
died = []
for q in invented.qx:
    died.append(rng.binomial(alive, q))
    alive -= died[-1]


# %% tags=["show-input"]
def mark_averages(ax, table):
    styles = {"mean": ":", "median": "--", "mode": "-"}
    for name, age in averages(table).items():
        ax.axvline(age, c="black", ls=styles[name], lw=1, label=f"{name}: {age:.1f}")


fig, ax = plt.subplots(figsize=(5, 3.2))
ax.bar(ages + 0.5, died, width=1, color="lightgrey", label="simulated lives")
ax.plot(ages + 0.5, 10_000 * invented.dx, label="life table")
mark_averages(ax, invented)
ax.set(xlabel="Age (years)", ylabel="Deaths among 10,000 born")
ax.legend(loc=(0.1, 0.45))
show(
    fig,
    caption="""The simulated deaths follow the life table, with one peak in infancy and
    another in old age.""",
    alt="""Deaths by age, with a tall spike at age 0 and a broad hill in old age.
    Vertical lines mark the mean, well left of the hill's top, then the median, then the
    mode at the top.""",
)

# %% [markdown]
# Life expectancy here is {{ averages(invented)["mean"]:.0f }} years, but that is not a
# typical life: {{ invented.lx[round(averages(invented)["mean"])]:.0% }} of the cohort
# live longer. The infants' deaths pull the mean far down and the median less far. The
# mode stays at the top of the hill.
#
# ## Denmark
#
# The package comes with real counts from Statistics Denmark: deaths and person-years by
# sex and age, for each year from {{ modalage.load_sample().to_frame().year.min() }} to
# {{ modalage.load_sample().to_frame().year.max() }}. We take the women of {{ year }}.

# %%
counts = modalage.load_sample().select(sex=sex, years=year)
data = counts.to_frame().set_index("age")
data.loc[[0, 10, 50, 80, 99], ["deaths", "exposure"]].round()

# %% tags=["show-input"]
denmark = build_table((data.deaths / data.exposure).to_numpy())
closed = denmark.iloc[:-1]  # the open group is wider than a year, so we do not draw it

fig, ax = plt.subplots(figsize=(5, 3.2))
ax.semilogy(closed.index + 0.5, closed.mx.where(closed.mx > 0), ".")
ax.set(xlabel="Age (years)", ylabel="Death rate (per person-year)")
ax.set_title(f"Denmark, {sex}s, {year}")
show(
    fig,
    caption="""On a logarithmic scale, the adults' death rates lie close to a straight
    line. An age without a single death has no point.""",
    alt="""Death rates by age fall after infancy, and then climb along a nearly straight
    line.""",
)

# %% [markdown]
# A straight line on this scale means that the rate grows by the same percentage with
# each year of age: it grows exponentially. Lesson 4 builds on this. Now we draw the
# deaths of the synthetic cohort that meets these rates.

# %% tags=["show-input"]
fig, ax = plt.subplots(figsize=(5, 3.2))
ax.plot(closed.index + 0.5, closed.dx)
mark_averages(ax, denmark)
ax.set(xlabel="Age (years)", ylabel="Share who die at each age")
ax.set_title(f"Denmark, {sex}s, {year}")
ax.legend()
show(
    fig,
    caption="""The deaths of the synthetic cohort. The mean is the lowest of the three
    averages, and the mode the highest.""",
    alt="""Deaths by age form one jagged hill in old age. Lines mark the mean, the
    median and the mode, in that order.""",
)

# %% [markdown]
# Few Danish children die, yet the three averages still come in the same order. The hill
# has a long slope on its young side, and that drags the mean several years below the
# mode.
#
# From now on `modalage.life_table` will do this work. It treats the first year of life
# more carefully, since infants who die mostly do so in their first weeks, and it starts
# from 100,000 births instead of 1. The averages hardly change.

# %%
table = modalage.life_table(counts)
ours = averages(denmark)
print(f"mean:   ours {ours['mean']:.2f}, modalage {table.expectancy().ex[0]:.2f}")
print(f"median: ours {ours['median']:.2f}, modalage {table.median()['median'][0]:.2f}")

# %% [markdown]
# And the mode? Look again at the jagged top of the Danish hill. Would you trust its
# highest point? That is the question of [lesson 2](raw-mode.md).

# %% [markdown] tags=["slide-only"]
# ## What to remember
#
# - A life table turns one year's rates into a lifetime. No real cohort lives it.
# - Early deaths pull the mean down, and the median less. They leave the mode alone.
# - Danish women in {{ year }}: mean {{ ours["mean"]:.1f }}, median
#   {{ ours["median"]:.1f }}, mode {{ ours["mode"]:.1f }}.
#
# The top of the hill is jagged. Would you trust its highest point?

# %% [markdown]
# ## Exercises
#
# In the notebook, each question has a cell for your code. Put your answers in place of
# its three dots. Then run the next cell: it says whether they are right, and gives a
# hint if they are not.

# %% [markdown]
# ### Exercise 1: Saving the young
#
# In the invented country, cut the death rates by 90% at all ages below 40. Predict what
# happens to each of the three averages, and then compute them. Repeat with the rates
# from age 70 on halved instead.
#
# *Hint:* `np.where(ages < 40, a, b)` takes `a` at the ages below 40, and `b` at the
# others.

# %% tags=["answer"]
young_saved = ...  # the mean, the median and the mode, as averages() gives them
old_saved = ...

# %% tags=["check"]
check.exercise_1(young_saved, old_saved, rates)

# %% tags=["solution"]
before = averages(invented)
young_saved = averages(build_table(np.where(ages < 40, rates / 10, rates)))
old_saved = averages(build_table(np.where(ages >= 70, rates / 2, rates)))
print(pd.DataFrame({"before": before, "young": young_saved, "old": old_saved}).round(1))
check.exercise_1(young_saved, old_saved, rates)

# %% [markdown] tags=["solution"]
# Saving the young adds {{ young_saved["mean"] - before["mean"]:.0f }} years to the mean
# and nothing to the mode. More people reach 40, so every later $d_x$ grows by the same
# factor, and the hill gets taller without moving.
#
# Saving the old adds only {{ old_saved["mean"] - before["mean"]:.0f }} years to the
# mean, but {{ old_saved["mode"] - before["mode"]:.0f }} to the mode. This is why $M$ is
# used to study old age: it responds to mortality at old ages alone.

# %% [markdown]
# ### Exercise 2: Real deaths and synthetic deaths
#
# Compute the mean age of the Danish women who actually died in 1974. Count those in the
# open group as 101 years old. Compare your result with that year's life expectancy. Why
# do the two differ?

# %%
early = modalage.load_sample().select(sex="female", years=1974)

# %% tags=["answer"]
mean_age = ...  # in years; early.to_frame() has the deaths at each age

# %% tags=["check"]
check.exercise_2(mean_age, early)

# %% tags=["solution"]
rows = early.to_frame()
lived = np.where(rows.age < 99, rows.age + 0.5, 101)
mean_age = np.average(lived, weights=rows.deaths)
e0 = modalage.life_table(early).expectancy().ex.item()
print(f"mean age of those who died: {mean_age:.1f}, life expectancy: {e0:.1f}")
check.exercise_2(mean_age, early)

# %% [markdown] tags=["solution"]
# Those who died were {{ e0 - mean_age:.1f }} years younger on average than the life
# table's dead. Actual deaths depend on how many people there are at each age, and so on
# a century of births, migration and past mortality. Denmark in 1974 had a smaller share
# of old people than its synthetic cohort. The life table depends on the rates alone,
# which makes it comparable between countries and years.

# %% [markdown]
# ### Exercise 3: Life expectancy at 65
#
# The remaining life expectancy $e_{65}$ is the mean number of years left to those who
# reach 65. Compute it from the table `denmark`. Why is $65 + e_{65}$ larger than $e_0$?
#
# *Hint:* `averages` accepts part of a table, but the $d_x$ of that part add up to
# $l_{65}$, not to 1.

# %% tags=["answer"]
e65 = ...  # in years

# %% tags=["check"]
check.exercise_3(e65, denmark)

# %% tags=["solution"]
e65 = averages(denmark.loc[65:])["mean"] / denmark.lx[65] - 65
print(f"ours {e65:.2f}, modalage {table.expectancy(65).ex.item():.2f}")
check.exercise_3(e65, denmark)

# %% [markdown] tags=["solution"]
# Those who reach 65 die at {{ 65 + e65:.1f }} on average, against
# {{ averages(denmark)["mean"]:.1f }} for newborns. Their mean leaves out the
# {{ 1 - denmark.lx[65]:.0% }} of the cohort with the shortest lives.
