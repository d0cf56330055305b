# ---
# jupyter:
#   modalage:
#     reads: [ledger, support-checks, "support-trials*"]
# ---

# %% [markdown]
# # Do the papers hold?
#
# We recomputed what the five papers print, on today's HMD data. Of their {{ len(findings) }} main findings,
# {{ rulings.get("holds", 0) }} hold, {{ rulings.get("nearly holds", 0) }} nearly hold and
# {{ rulings.get("holds in part", 0) }} hold in part, which leaves {{ rulings.get("differs", 0) }} that we do
# not find. Of the claims that can be checked, we reproduce {{ share["model"]:.0% }} of those about models and
# {{ share["data"]:.0% }} of those about data. HMD has revised its data since, so a miss need not be the
# authors' error: please read [In fairness to the authors](#findings-fairness).

# %% tags=["hide-input"]
import pandas as pd
from IPython.display import Markdown, display

from modalage.compendium import late, papers, show
from modalage.compendium.referee import links, pages
from modalage.compendium.referee.findings import (
    citations,
    main_findings,
    other_rulings,
    ruling,
)
from modalage.compendium.referee.ledger import NO_CAUSE, in_words
from modalage.compendium.referee.rulebook import TUNED
from modalage.compendium.referee.trials import evidence, moves
from modalage.compendium.referee.verdicts import ALL_VERDICTS, VERDICTS

cited, findings = citations(), main_findings()
checks = late.table("support-checks")
ledger = pages.entries(late.table("ledger"), checks, papers.claims())
choices, vintages = late.table("support-trials"), late.table("support-trials-vintages")
trials = pd.concat([choices, vintages], ignore_index=True)

findings["ruling"] = [ruling(ledger.loc[ids, "verdict"]) for ids in findings["claims"]]
rulings = findings["ruling"].value_counts()
checked = ledger[ledger["verdict"].isin(VERDICTS)]
share = (checked["verdict"] == "reproduced").groupby(checked["basis"]).mean()
missed = checked[checked["verdict"] != "reproduced"]
older = vintages[vintages["tried"] == ""]
unknown, tuned = ((missed["cause"] == cause).sum() for cause in [NO_CAUSE, TUNED])

# %% [markdown]
# (verdict-horiuchi2013)=
# (verdict-canudas2008)=
# (verdict-ouellette2011)=
# (verdict-ouellette2011surfaces)=
# (verdict-vazquez2024)=
# ## The main findings
#
# Each finding is decided by its claims in [the ledger](ledger.md). It *holds* if all are reproduced, and
# *nearly holds* if the worst is close. It *holds in part* if some differ, and *differs* if all do. Where one
# of our [trials](#rules-causes) would rule otherwise, we say so.


# %% tags=["remove-input"]
def in_full(anchor, finding):
    own, groups = ledger.loc[finding["claims"]], []
    own = own.sort_values("verdict", key=lambda v: v.map(VERDICTS.index), kind="stable")
    for (verdict, cause), rows in own.groupby(["verdict", "cause"], sort=False):
        numbers = ", ".join(map(links.to_claim, rows["id"]))
        groups.append(f"{numbers} {verdict}" + (cause and f" ({cause})"))
    otherwise = [
        f"With {in_words(trial)}, it {ruled}."
        for trial, ruled in other_rulings(own["verdict"], trials)
    ]
    claims = links.to_claims("Claims", q=" ".join(finding["claims"]))
    head = f'<span id="{anchor}"></span>**{finding["ruling"].capitalize()}.**'
    remarks = " ".join([finding["but"], *otherwise]).strip()
    parts = [f"- {head} {finding['says']}", remarks, f"{claims}: {'; '.join(groups)}."]
    return "\n\n  ".join(filter(None, parts))


for paper, own in findings.groupby("paper", sort=False):
    items = [in_full(anchor, finding) for anchor, finding in own.iterrows()]
    heading = f"### [{cited[paper]}](../{paper}/index.md)"
    display(Markdown("\n\n".join([heading, *items])))

# %% [markdown]
# ## Claim by claim
#
# The papers print {{ len(ledger) }} values, trends, orderings and identities. A claim about a model needs
# only the printed parameters, so it should be reproduced exactly. A claim about data also depends on the
# download.


# %%
def by_paper(table):
    table = table.reindex(list(cited), fill_value=0)
    table.loc["All"] = table.sum()
    return table.rename(index=cited, columns=str.capitalize).rename_axis("Paper")


def verdicts(basis):
    own = ledger[ledger["basis"] == basis]
    table = pd.crosstab(own["paper"], own["verdict"])
    return by_paper(table.reindex(columns=ALL_VERDICTS, fill_value=0))


show(verdicts("model"))

# %% [markdown]
# Caption: Claims about models and mathematics.

# %%
show(verdicts("data"))

# %% [markdown]
# Caption: Claims about data.

# %% [markdown]
# Each cell of a printed table is a claim, so these counts do not rank the papers. Canudas-Romo's Table 3
# alone has {{ (missed["exhibit"] == "canudas2008-tab3").sum() }} of the {{ len(missed) }} claims that are
# close or differ.
#
# ## Why claims are missed
#
# We name a cause only where [a trial shows it](#rules-causes). For
# {{ links.to_claims(f"{unknown} of the misses", cause=NO_CAUSE) }} none does. For
# {{ links.to_claims(f"{tuned} more", cause=TUNED) }} we have only counts that were altered to fit, which show
# no more than what could have happened.

# %%
best = evidence(trials)
how = best["explains"].reindex(missed.index).fillna("none")
causes = pd.crosstab(missed["cause"], how).reindex(
    columns=["all", "most"], fill_value=0
)
causes.insert(0, "misses", missed["cause"].value_counts())
causes = causes.sort_values("misses", ascending=False, kind="stable")
causes.columns = ["Misses", "Reproduced by the trial", "Mostly explained"]
show(causes.rename(index=str.capitalize).rename_axis("Cause"))

values = trials[trials["id"].isin(missed.index[missed["printed"] != ""])]
explained = values.query("counts and explains != ''")["id"].nunique()
by_chance = values.query("counts and by_chance")["id"].nunique()

# %% [markdown]
# Caption: The causes of the claims that are close or differ.

# %% [markdown]
# Try enough readings, and some will fit by chance. We made {{ len(choices.groupby(["paper", "tried"])) }}
# trials, each also on older counts unless it was tuned, and {{ (best["found"] != "").sum() }} of the
# {{ len(best) }} causes come from one that we [found by search or tuning](alternatives.md). As a control, we
# moved each missed value to the other side of ours, and as far off. The trials explain {{ explained }} of the
# real values, and {{ by_chance }} of the made-up ones.

# %%
effects = moves(choices["before"], choices["verdict"]).groupby(choices["tried"]).sum()
effects = effects[effects.sum(axis=1) >= 20].sort_values("better", ascending=False)
effects = effects.rename(index=lambda words: words[0].upper() + words[1:])
show(effects.rename(columns=str.capitalize).rename_axis("Trial"))

# %% [markdown]
# Caption: The verdicts under the trials that bear on twenty claims or more, beside the ledger's.

# %% [markdown]
# ## Data or method?
#
# We also judged each paper on the older counts that are nearest its download. The same notebooks and rules
# ran on them, with today's counts for the countries and years that they lack. They bear on {{ len(older) }}
# claims.
#
# | Paper | Downloaded | Older counts |
# |:--|:--|:--|
# | Canudas-Romo | 2005 | Japan and Sweden of 2009, USA of 2015 |
# | Ouellette and Bourbeau, surfaces | 2010 | France of 2008, four countries of 2009, USA of 2015 |
# | Ouellette and Bourbeau | 2011 | France of 2008, Japan of 2011, USA of 2015 |
# | Horiuchi et al. | 2012 | France of 2008, Japan and Sweden of 2011, USA of 2015 |
# | Vazquez-Castillo et al. | 2023 | All six countries, of 2021 or 2022 |
#
# The French counts of 2008 are of the total population, which outside the world wars is the civilian one.

# %%
moved = moves(older["before"], older["verdict"])
show(by_paper(moved.groupby(older["paper"]).sum()))
own_time = older["older"] == "Japan 2011"
japan, rest = moved[own_time].sum(), moved[~own_time].sum()
men = older.set_index("id").at["ouellette2011-032", "recomputed"]

# %% [markdown]
# Caption: The verdicts on the older counts, beside those on today's.

# %% [markdown]
# Older counts help where they are of the authors' own time. On Japan's of 2011, the year of Ouellette and
# Bourbeau's download, {{ japan["better"] }} verdicts get better and {{ japan["worse"] }} worse. Their
# {{ links.to_claim("ouellette2011-032", "Japanese men's M for 2001") }} is printed as
# {{ ledger.at["ouellette2011-032", "printed"] }}. We get {{ men }} from those counts, and
# {{ ledger.at["ouellette2011-032", "recomputed"] }} from today's. Of all other claims {{ rest["better"] }}
# get better and {{ rest["worse"] }} worse. For Canada, and for England and Wales, we have no older counts. If
# you have a nearer vintage, [one command](#rules-vintage) judges the claims on it.
#
# (findings-fairness)=
# ## In fairness to the authors
#
# - **The list of claims and the rules are model-labelled.** A language model read the papers, listed the
#   claims, turned each sentence into a test and chose the main findings. It can misread. All but two of the
#   tolerances were fixed in advance, but most rules were written with our series in view, and some were
#   corrected after their verdicts. The ledger shows each reading.
# - **HMD has revised its data**, and we have none of the authors' own downloads. A claim that differs today
#   may have been right on their data.
# - **The authors were not consulted**, and have not seen this report. Where a paper leaves a choice open,
#   ours may not be theirs.
# - **Our Canudas-Romo is the working paper.** The published article has other countries, years and measures,
#   and may have none of the faults that we list.
# - **We read the papers' text, without their figures.** The [errata](#ledger-errata) may include faults of
#   our copies.
