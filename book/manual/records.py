# %% [markdown]
# # Individual records
#
# A parish register, a pension fund or a cohort study has one row for each person, and
# no table. With `--records`, or `records=True` in Python, the rows are split into
# deaths and person-years by age, and every command then works on them.
#
# ## A made-up pension fund
#
# The fund is followed for twenty years. Members join at different ages, which is
# called *late entry*, and some are alive when they are last seen, which is *censoring*.
# They die by a Gompertz law, so the true $M$ is known.

# %% tags=["parameters"]
members = 20_000
true_mode = {"female": 88, "male": 84}

# %%
import numpy as np
import pandas as pd

import modalage

random = np.random.default_rng(1)
year = pd.Timedelta(days=365.25)
sex = random.choice(list(true_mode), members)
entry = pd.Timestamp("2000-01-01") + year * random.uniform(0, 15, members)
age_at_entry = random.uniform(60, 90, members)
birth = entry - year * age_at_entry

# A member dies when the hazard, added up since entry, reaches a random amount.
M = np.array([true_mode[one] for one in sex])
b = 0.11
hazard_at_death = np.exp(b * (age_at_entry - M)) + random.exponential(size=members)
death = birth + year * (M + np.log(hazard_at_death) / b)
end = pd.Timestamp("2019-12-31")

people = pd.DataFrame(
    {
        "sex": sex,
        "birth": pd.DatetimeIndex(birth).date,
        "entry": pd.DatetimeIndex(entry).date,
        "exit": pd.DatetimeIndex(np.minimum(death, end)).date,
        "event": (death <= end).astype(int),
    }
)
people.head()

# %% [markdown]
# ## From records to $M$
#
# Each person adds to the exposure only between entry and exit, so late entry and
# censoring cause no bias. Each sex's whole follow-up makes one table.

# %%
counts = modalage.read(people, records=True)
counts.select(sex="female", ages=(85, 87)).to_frame().round(1)

# %%
columns = ["sex", "year", "last_year", "mode", "mode_low", "mode_high", "deaths"]
estimates = modalage.estimate(counts)
estimates[columns].round(1)

# %% tags=["remove-cell"]
modes = estimates.set_index("sex")["mode"]

# %% [markdown]
# The estimates are {{ modes["female"]:.1f }} for women and {{ modes["male"]:.1f }} for
# men, where the truth is {{ true_mode["female"] }} and {{ true_mode["male"] }}.
#
# ## Periods and cohorts
#
# `years` splits the follow-up into calendar years, `pool` into periods of so many
# years, and `cohorts` by year of birth. Each needs dates of birth. A command that compares
# years, such as `trend` or `forecast`, splits the follow-up into single years by itself.

# %%
modalage.estimate(counts, sex="female", pool=10)[columns].round(1)

# %% [markdown]
# Save the records with `people.to_csv("people.csv", index=False)`, and the command
# line does the same:
#
# ```bash
# modalage inspect people.csv --records
# modalage estimate people.csv --records --pool 10
# modalage difference people.csv --records --between sex=female,male
# ```
#
# ## The columns
#
# | Role | Holds | Names that are recognised |
# |---|---|---|
# | `entry` | The age or date at which follow-up starts; by default, birth | `entry`, `enter`, `start` |
# | `exit` | The age or date at which it ends | `exit`, `end`, `stop` |
# | `event` | Whether it ends in death | `event`, `status`, `died` |
# | `death` | In place of `event`: the age or date of death, empty for the living | `death`, `died`, `dod` |
# | `birth` | The date of birth, or a year with decimals | `birth`, `born`, `dob` |
# | `id` | The person, who may have several rows | `id`, `person`, `patient` |
# | `sex`, `population` | Labels | `sex`, `gender`; `population`, `country`, `district` |
#
# A name may carry "age" or "date", as in `age_at_entry` or `birth date`. Give other
# names as in `--columns entry=joined,event=deceased`. A person may have several rows,
# one for each spell of follow-up. If two rows with one `id` overlap, or one follows the
# person's death, the file is refused with both lines.
#
# A *label* gives each group a table of its own. A column of places, such as `district`,
# is a label, and so is one of recurring words, such as `education`, if the file has at
# most two such columns. Otherwise name the labels with `--by`; `--by sex` alone sets
# the others aside. An empty label is read as `unknown`. Any other column is ignored,
# with a note, unless `--where` chooses rows by it.
#
# - **Ages** are exact, such as 84.37, and never the time since a study began.
#   A death at exactly 85 ends age 84, as in R's
#   `survSplit`. If all ages at exit are whole numbers, in a list of deaths or with 20
#   deaths or more, they are read as completed years, 85 as 85.5, with a note.
# - **The oldest age** is an open group if it is 95 or more, or if everyone died.
#   Otherwise the follow-up ends too early for a life expectancy.
# - **Dates** are best written as 1950-04-03. 03/04/1950 is read only if some date in
#   the file, such as 25/04/1950, shows whether the day comes first. Excel's serial
#   numbers, such as 18356, are read too, as days since 1900; the day numbers of Stata
#   and R are refused. A death falls at noon, and any other date at the start of its
#   day.
# - **A whole year of birth** stands for its middle, and serves only beside ages.
# - **An event** is `1`, `yes`, `true` or `dead` for a death, and `0`, `no`, `false`,
#   `alive` or `censored` for any other exit. Other codes need a line above or below
#   the table, such as `1 = alive; 2 = dead`.
# - **Without an entry**, everyone is taken as followed from birth. If an ignored column
#   looks like the age or date at entry, the file is refused until you name it.
# - **An error names the row** for an exit before its entry, a missing or impossible
#   date, and an event that is not plainly yes or no, such as the codes 1 and 2.
#
# ## A bare list of ages at death
#
# A file with only a column `age`, and perhaps `sex`, is read as people who were all
# followed from birth to death. That gives $M$ in two cases only: a cohort whose members
# have all died, or a *stationary* population, whose births and death rates never
# change. So the result has the flag `deaths-only`. The fund is neither, and its list
# of deaths misleads:

# %%
dead = pd.DataFrame({"sex": sex, "age": (death - birth) / year})[death <= end]
listed = modalage.estimate(modalage.read(dead, records=True))
listed[["sex", "mode", "mode_low", "mode_high", "flags"]].round(1)
