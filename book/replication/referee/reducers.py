"""From a table and a rule to one number for each series."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .selection import RuleError, own_selection, select
from .verdicts import Rounded, comparison

AXES = ("year", "t", "time", "age")
KEYS = ("population", "sex", "method", "model", *AXES)  # the columns that tell rows apart


def _residuals(y: pd.Series) -> pd.Series:
    return y - np.polyval(np.polyfit(y.index, y, 1), y.index)


def _reaches(y: pd.Series, level: str = "0") -> float:
    if y.iloc[0] >= float(level) or y.max() < float(level):
        raise RuleError(f"the series does not rise to {level} within the selection")
    return y.index[y >= float(level)][0]


def _crossing(y: pd.Series, level: str = "0") -> float:
    changes = np.flatnonzero(np.diff(y.to_numpy() > float(level)))
    if not changes.size:
        raise RuleError(f"the series does not cross {level} within the selection")
    return y.index[changes[-1] + 1]


def _share(y: pd.Series, condition: str = "") -> float:
    if not condition and not y.isin([0, 1]).all():
        raise RuleError("`share` needs a condition, in the column or after the word")
    compare, level = comparison(condition or "== 1")
    return compare(y, level).mean()


def _rising(y: pd.Series, span: str = "") -> float:
    later = y.reindex(y.index + float(span)).to_numpy() if span else y.shift(-1).to_numpy()
    return ((later - y).dropna() > 0).mean()


# Reducers of the values in any order.
POOLED: dict[str, Callable[..., float]] = {
    "value": lambda y: y.iloc[0],
    "mean": lambda y: y.mean(),
    "min": lambda y: y.min(),
    "max": lambda y: y.max(),
    "range": lambda y: y.max() - y.min(),
    "share": _share,
}
# Reducers of a series indexed by year, model time or age.
ORDERED: dict[str, Callable[..., float]] = {
    "change": lambda y: y.iloc[-1] - y.iloc[0],
    "slope": lambda y: np.polyfit(y.index, y, 1)[0],
    "peak": lambda y: y.idxmax(),
    "trough": lambda y: y.idxmin(),
    "reaches": _reaches,
    "crossing": _crossing,
    "rising": _rising,
    "rmse": lambda y: np.sqrt((_residuals(y) ** 2).mean()),
    "r2": lambda y: 1 - _residuals(y).var() / y.var(),
    "roughness": lambda y: y.diff().abs().mean(),
}


def reduce(rows: pd.DataFrame, reducer: str, along: str | None = None) -> float:
    """Reduce the column `y` of one series. The reducer's name may be followed by its argument."""
    name, *argument = reducer.split(maxsplit=1)
    if name == "value" and len(rows) > 1:
        varying = [column for column in rows if column != "y" and rows[column].nunique() > 1]
        raise RuleError(f"`value` needs one row, not {len(rows)}; they differ in {', '.join(varying)}")
    if name not in POOLED | ORDERED:
        raise RuleError(f"no reducer {name!r}; there are {', '.join(POOLED | ORDERED)}")
    if name in POOLED:
        return float(POOLED[name](rows["y"], *argument))
    along = along or next((axis for axis in AXES if axis in rows and rows[axis].nunique() > 1), None)
    if along is None or len(rows) < 2 or rows[along].duplicated().any():
        raise RuleError(f"`{name}` needs two or more rows, one for each {along or 'year or age'}")
    return float(ORDERED[name](rows.set_index(along)["y"].sort_index(), *argument))


def as_list(value: Any) -> list:
    return value if isinstance(value, list) else [value]


def measure(
    table: pd.DataFrame, rule: Mapping[str, Any], claim: Mapping[str, str], populations: set[str]
) -> dict[str, Rounded]:
    """Apply a declarative rule: a result by series. Adds the populations that it reads to `populations`."""
    where = own_selection(claim, table) | rule.get("where", {})
    named = [*KEYS, *as_list(rule.get("each", [])), *as_list(rule.get("along", [])), *where]
    keys = [column for column in table if column in named]

    def rows_of(selection: dict[str, Any], column: str) -> pd.DataFrame:
        rows = select(table, **selection)
        populations.update(rows.get("population", []))
        y = rows[column] if column in rows else rows.eval(column, engine="python")  # eval is slow
        if not isinstance(y, pd.Series):
            raise RuleError(f"{column!r} names no column")
        # A comparison would hide a missing operand, so look at the operands too.
        used = [name for name in rows if name in re.findall(r"\w+", column)]
        if any(rows[name].hasnans for name in used) or not np.isfinite(y.to_numpy(float)).all():
            raise RuleError(f"{column!r} is missing or not finite in some selected rows")
        return rows.assign(y=y.astype(float))

    column = rule.get("column", claim["quantity"])
    if "rank" in rule:
        ((among, rivals),) = rule["rank"].items()
        rows, field = rows_of(where, column), rows_of(where | {among: rivals}, column)
        field = pd.concat([field, rows.drop(field.index, errors="ignore")])
        if field.duplicated(keys).any() or field[among].nunique() < 2:
            raise RuleError(f"`rank` needs several of {among}, and one row for each {', '.join(keys)}")
        same = [field[key] for key in keys if key != among] or np.zeros(len(field))
        rows["y"] = field["y"].groupby(same, dropna=False).rank(ascending=False, method="min")
    else:
        rows = rows_of(where, column)
    for name, combine in (("minus", np.subtract), ("over", np.divide)):
        if name in rule:
            other = rows_of(where | rule[name], column)
            rows = rows.drop(other.index, errors="ignore")
            shared = [key for key in keys if key not in rule[name]]
            if other.duplicated(shared).any() if shared else len(other) > 1:
                raise RuleError(f"`{name}` selects several rows for one {', '.join(shared)}")
            other = other[shared].assign(other=other["y"])
            rows = rows.merge(other, on=shared) if shared else rows.merge(other, how="cross")
            if rows.empty:
                raise RuleError(f"`{name}` leaves no pair of rows")
            rows["y"] = combine(rows["y"], rows["other"])
    if "then" in rule:
        rows["y"] = rows.eval(rule["then"], engine="python").astype(float)

    each = as_list(rule.get("each", [key for key in KEYS if key in rows and key not in AXES]))
    each = [key for key in each if rows[key].nunique(dropna=False) > 1]
    results = {}
    for label, series in rows.groupby(each, dropna=False) if each else [((), rows)]:
        value = reduce(series, rule.get("reduce", "value"), rule.get("along"))
        ends = [reduce(series.assign(y=series[end]), "value") for end in rule.get("interval", [])]
        results[" ".join(map(str, label))] = Rounded(value, *(ends or (value, value)))
    return results
