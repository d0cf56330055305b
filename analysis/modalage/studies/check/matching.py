"""Give each printed value the labels of the table of counts that it is about."""

import numpy as np
import pandas as pd

from modalage.data.errors import InputError, note
from modalage.data.labels import ALL_CAUSES, listed, period_name, time_span
from modalage.data.populations import NAMES
from modalage.readers.words import cells
from modalage.studies.check.conventions import keys_of

FLAGS = {"population": "--population", "sex": "--sex", "period": "--years"}


def with_keys(
    printed: pd.DataFrame, labels: pd.DataFrame, pool: int | None = None
) -> pd.DataFrame:
    """The values, with the columns of `keys_of(labels)`.

    A label that the manuscript leaves out is the one that all the counts share.
    """
    first, last = time_span(labels)
    keys = keys_of(labels)
    names = list(keys.columns[:-2])
    keys["period"] = list(map(period_name, first, last))
    printed = _with_population(printed, keys[names])
    for name in [*names, "period"]:
        said = printed.get(name, pd.Series(np.nan, printed.index, object))
        if said.isna().any():
            place = printed["place"][said.isna()].iloc[0]
            said = said.where(said.notna(), _the_only(name, keys[name], place))
        printed[name] = said
    printed["population"] = _as_in_counts(printed["population"], keys["population"])
    printed[["first_year", "last_year"]] = [
        _years(value, pool) for value in printed.to_dict("records")
    ]
    columns = [*names, "first_year", "last_year", "measure"]
    repeated = printed[printed.duplicated(columns)]
    if len(repeated):
        value = repeated.iloc[0]
        raise InputError(
            f"{value['place']}: a second value of {value['measure']} for "
            f"{' '.join(value[[*names, 'period']])}. One table has one setting, so "
            "check each method's values in a file of their own"
        )
    return printed[[*columns, "printed"]]


def _with_population(printed: pd.DataFrame, keys: pd.DataFrame) -> pd.DataFrame:
    """Name the populations that the table spells out, as by state and county."""
    further = list(keys.columns.difference(["population", "sex", "cause"]))
    places = keys[["population", *further]].drop_duplicates()
    is_spelt_out = further and {*further} <= {*printed} and "population" not in printed
    if not is_spelt_out or places.duplicated(further).any():
        return printed.copy()
    found = printed.merge(places, how="left", on=further).set_axis(printed.index)
    # A place that the counts lack keeps its own words, and is not checkable.
    own = printed[further].fillna("").agg(" / ".join, axis=1)
    return found.fillna({"population": own})


def _the_only(name: str, values: pd.Series, place: str) -> str:
    if name == "cause":
        return ALL_CAUSES
    if values.nunique() > 1:
        word = "year" if name == "period" else name
        raise InputError(
            f"{place}: the table does not say which {word} this is, and the counts "
            f"have {listed(values, 6)}. Add a column `{word}`, or choose one with "
            f"{FLAGS.get(name, '--where')}"
        )
    return values.iloc[0]


def _as_in_counts(printed: pd.Series, counts: pd.Series) -> pd.Series:
    """Pair two lone populations, since a file of counts may be called anything."""
    theirs = printed.iloc[0]
    ours = counts.iloc[0]
    are_lone = printed.nunique() == counts.nunique() == 1
    if not are_lone or theirs == ours or ours in NAMES:
        return printed
    note(f"the table's {NAMES.get(theirs, theirs)} is taken to be the counts' {ours}")
    return printed.replace(theirs, ours)


def _years(value: dict, pool: int | None) -> tuple[float, float]:
    """A value's first and last year."""
    try:
        first, last = cells.period(value["period"])
        if isinstance(value.get("last_year"), str):
            last = cells.period(value["last_year"])[1]
    except InputError as error:
        raise InputError(f"{value['place']}: {error}") from None
    return first, first + pool - 1 if pool and first == last else last
