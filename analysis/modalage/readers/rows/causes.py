"""Give the deaths of each cause the total that they belong to."""

import re

import numpy as np
import pandas as pd

from modalage.data.errors import InputError, note
from modalage.data.faulty_tables import refuse_rows
from modalage.data.labels import ALL_CAUSES, listed, number_groups
from modalage.data.tidy_rows import labels_of
from modalage.readers.options import ReadOptions
from modalage.readers.rows import ages, measures_of
from modalage.readers.words import cells
from modalage.readers.words.vocabulary import is_a


def with_total(
    rows: pd.DataFrame, column: str, options: ReadOptions, omits_rows: bool
) -> pd.DataFrame:
    """Rows with the total as "all", and the wanted causes at its ages and exposure."""
    names = list(rows["cause"].unique())
    totals = _totals(names, options.all_causes)
    if len(names) == 1:
        return rows.drop(columns=["cause", "share"], errors="ignore")
    keys = [str(name) for name in labels_of(rows) if name != "cause"]
    each = rows[~rows["cause"].isin(totals)]
    measure = "deaths" if "deaths" in rows else "mx"
    adds_up = measure in rows and set(measures_of(rows)) <= {"deaths", "exposure", "mx"}
    if not adds_up and ("share" not in rows or options.all_causes == "sum"):
        raise InputError(
            "causes need deaths or death rates, as the other columns of a life table "
            "do not add up"
        )
    if options.all_causes == "sum":
        cell = number_groups((each[name] for name in [*keys, "age"]), len(each))
        total = each[~pd.Series(cell).duplicated().to_numpy()].copy()
        total[measure] = each[measure].groupby(cell).sum(min_count=1).to_numpy()
        if "exposure" in rows:
            total["exposure"] = each["exposure"].groupby(cell).max().to_numpy()
    else:
        total = rows[rows["cause"] == totals[0]]
    total = total.assign(cause=ALL_CAUSES)
    total = ages.with_every_age(total) if omits_rows else total
    wanted = options.where.get(column) or options.where.get("cause")
    if wanted:
        each = each[cells.among(each["cause"], wanted)]
        if each.empty and wanted != [ALL_CAUSES]:
            raise InputError(f"no cause {wanted[0]!r} among {listed(names, 20)}")
    if adds_up:  # else each cause has a whole life table already
        each = _beside(total, each, keys, measure, omits_rows)
    return pd.concat([total, each]).astype({"cause": "category"})


def _totals(names: list[str], given: str) -> list[str]:
    """The labels that stand for all causes."""
    if given not in ("", "sum"):
        totals = [name for name in names if name.casefold() == given.casefold()]
        if not totals:
            raise InputError(f"no cause {given!r} among {listed(names, 20)}")
        return totals
    # ICD's code may stand before or after the words.
    code = r"\(.*\)|^\S*\d\S* (?=\D)"
    totals = [name for name in names if is_a("all_causes", re.sub(code, "", name))]
    if totals or (given and len(names) > 1):
        return totals
    advice = "Add rows whose cause is 'all'"
    if len(names) > 1:
        advice = (
            "Name their total with --all-causes LABEL or, if every death is there "
            "once, --all-causes sum"
        )
    raise InputError(
        f"deaths by cause ({listed(names, 3)}), but not of all causes. All-cause "
        "deaths are needed, as the age at which people die of one cause depends on "
        f"surviving the others. {advice}"
    )


def _beside(
    total: pd.DataFrame,
    each: pd.DataFrame,
    keys: list[str],
    measure: str,
    omits_rows: bool,
) -> pd.DataFrame:
    """A row of each cause for each row of its total. Where it had none, nobody died."""
    cell = [*keys, "age"]
    whole = total.drop(columns="cause").reset_index(drop=True).drop_duplicates(cell)
    own = each.merge(whole, "left", cell, suffixes=(None, " of all"), indicator=True)
    faults = {
        "no row of all causes for this age": own["_merge"] != "both",
        "more deaths than of all causes. Is --all-causes the label of the total?": (
            own[measure] > 1.001 * own[f"{measure} of all"]
        ),
    }
    if "exposure" in each:
        cause = (
            "the exposure is not that of all causes, which is the whole population's"
        )
        faults[cause] = abs(own["exposure"] / own["exposure of all"] - 1) > 0.01
    for cause, faulty in faults.items():
        refuse_rows(each, faulty.to_numpy(), cause)

    tables = labels_of(each).drop_duplicates().reset_index(names=" table's line")
    given = each[[*cell, "cause", measure]].reset_index(names=" line")
    every = tables.merge(whole, on=keys)
    every = every.merge(given, "left", [*cell, "cause"], suffixes=(" of all", None))
    absent = every[" line"].isna() & every.pop(f"{measure} of all").notna()
    if absent.any():
        why = ", though they may hide a few that were suppressed" if omits_rows else ""
        note(
            f"took {absent.sum()} age group(s) without a row for a cause as having no "
            f"deaths of it{why}"
        )
    every[measure] = np.where(absent, 0, every[measure])
    return ages.by_line(every)
