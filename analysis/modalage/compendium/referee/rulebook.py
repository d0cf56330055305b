"""The rules in book/replication/rules: look-ups in <paper>.yml, and harder ones in <paper>.py.

A rule is a function of a `Reader` that yields checks. In Python:

    @decides("087")
    def mode_gains(read):
        yield Check("the change in M", read.lines("mode").apply(change), "> 0")

A look-up names a `table`, its rows (`where`), a `column`, a word of `REDUCERS` (`reduce`), a `test` and a
`note` that says what the number is. It may list several such checks under `all`. Where it is silent it
takes the claim's own exhibit, rows and quantity, and compares with the printed value, as a `bound` or
with an `interval` of rounding if these are given. Each series, or without `reduce` each row, must pass.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from modalage.compendium.referee.selection import AXES, Reader, RuleError
from modalage.compendium.referee.series import REDUCERS
from modalage.compendium.referee.verdicts import REASONS, Rounded
from modalage.data.files import sources

LOOK_UP = {"table", "where", "column", "reduce", "test", "note", "bound", "interval"}
SYMBOLS = {"mode": "M", "density_at_mode": "d(M)", "survival_at_mode": "l(M)"}
SYMBOLS |= {"sd_about_mode": "SDM", "sd_above_mode": "SD(M+)"}
SYMBOLS |= {f"years_below_mode_{K}": f"the {K}% interval" for K in (90, 75, 50)}
TUNED = "possible data revision"  # shown only by counts that were altered to fit
CAUSES = ("misprint", "loose wording", "unstated choice", "our method", TUNED)


class Check(NamedTuple):
    """A number that a claim needs, or one for each of several series, and what it is held to."""

    words: str
    found: Any  # a number, a Rounded, or a Series or dict of numbers
    test: str = ""  # see `for_statement`; without one, the number is compared with the printed value
    need: str = "all"  # how many of the series must pass: see `NEED`
    bound: str = ""  # "lower" or "upper", if the printed value is one


@dataclass(frozen=True)
class Rule:
    """How a claim is judged, and where that is written."""

    checks: Callable[..., Iterable[Check]]
    file: str = ""
    line: int = 0
    basis: str = ""  # "model" or "data", where the rows that it reads would mislead
    unchecked: str = ""  # why there is nothing to check


@dataclass(frozen=True)
class Trial:
    """Another reading of a paper, under which its claims are judged again in search of a cause."""

    cause: str
    tried: str  # in words
    claims: list[str]
    change: dict[str, Any] = field(
        default_factory=dict
    )  # keys of a look-up, or arguments of a function
    patch: dict[str, Any] = field(
        default_factory=dict
    )  # a `table` whose rows (`where`) go `into` others
    printed: str = ""  # in place of a misprint
    found: str = ""  # how, if by search or by tuning


def decides(numbers: str, basis: str = "") -> Callable[[Callable], tuple[str, Rule]]:
    """Make a function the rule of these claims of its file's paper."""
    return lambda f: (
        numbers,
        Rule(f, f.__code__.co_filename, f.__code__.co_firstlineno, basis),
    )


def _overlay(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return {
        **keys,
        **changes,
        "where": keys.get("where", {}) | changes.get("where", {}),
    }


def _one_look_up(read: Reader, keys: Mapping[str, Any]) -> Check:
    if unknown := set(keys) - LOOK_UP:
        raise RuleError(f"unknown key {sorted(unknown)} (quote text that has a comma)")
    if "test" in keys and "note" not in keys:
        raise RuleError("a `test` needs a `note` that says what the number is")
    column, table = keys.get("column", read.claim["quantity"]), keys.get("table", "")
    rows = read.labelled(column, table, **keys["where"])
    varying = [
        name
        for name in rows.columns[:-1]
        if len(rows) > 1 and rows[name].nunique(dropna=False) > 1
    ]
    words = "our value of"
    found: Any = rows.set_index(varying or np.zeros(len(rows)))["y"]
    if "reduce" in keys:
        if keys["reduce"] not in REDUCERS:
            raise RuleError(f"`reduce` is one of: {', '.join(REDUCERS)}")
        words, reducer = REDUCERS[keys["reduce"]]
        labels = [name for name in varying if name not in AXES]
        along = next((name for name in AXES if name in varying), "y")
        groups: Any = rows.groupby(labels, dropna=False) if labels else [("", rows)]
        found = pd.Series(
            {key: reducer(one["y"].set_axis(one[along])) for key, one in groups}
        )
    words = keys.get("note", f"{words} {SYMBOLS.get(column, column)}")
    if "year" in varying and not re.search(r"\d{4}", words):
        words += f", {rows['year'].min():.0f}-{rows['year'].max():.0f}"
    if "interval" in keys:
        low, high = (
            read.column(end, table, **keys["where"]).item() for end in keys["interval"]
        )
        found = Rounded(found.item(), low, high)
    return Check(words, found, keys.get("test", ""), bound=keys.get("bound", ""))


def look_up(
    keys: Mapping[str, Any], read: Reader, /, **changes: Any
) -> Iterator[Check]:
    """The checks of a rule that is written in YAML."""
    shared = {key: value for key, value in keys.items() if key != "all"}
    for part in keys.get("all", [{}]):
        yield _one_look_up(read, _overlay(_overlay(shared, part), changes))


class _TextLoader(yaml.BaseLoader):
    """Keeps every scalar as text (015 is not octal, 15.70 keeps its zero) and refuses a repeated key."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        keys = [key.value for key, _ in node.value]
        if repeated := {key for key in keys if keys.count(key) > 1}:
            raise RuleError(
                f"{', '.join(sorted(repeated))} is given twice {node.start_mark}"
            )
        return super().construct_mapping(node, deep)


def rule_files() -> dict[str, str]:
    """The text of each file in book/replication/rules, by its name."""
    paths = sorted((sources() / "book" / "replication" / "rules").iterdir())
    return {
        path.name: path.read_text("utf-8")
        for path in paths
        if path.suffix in (".yml", ".py")
    }


def _named(key: str, own: Mapping[str, str]) -> list[str]:
    """The claims that a key names by numbers, ranges and quantities. `own` has each claim's quantity."""
    spans = [word for word in key.split() if re.fullmatch(r"\d{3}(-\d{3})?", word)]
    quantities = [word for word in key.split() if word not in spans]
    ids = [id for id in own if not quantities or own[id] in quantities]
    found = [[id for id in ids if span[:3] <= id[-3:] <= span[-3:]] for span in spans]
    if not found or not all(found):
        raise RuleError(f"{key!r} has no claim (inputs take no rule)")
    return [id for ids in found for id in ids]


def read_rules(
    files: Mapping[str, str], claims: pd.DataFrame
) -> tuple[dict[str, Rule], list[Trial]]:
    """The rule of each of one paper's claims, by id, and the trials of that paper."""
    paper, own = (
        claims["paper"].iloc[0],
        dict(zip(claims["id"], claims["quantity"], strict=True)),
    )
    text = files[f"{paper}.yml"]
    loader = _TextLoader(text)
    tree: Any = loader.get_single_node()
    entries = loader.construct_document(tree)
    lines = {key.value: key.start_mark.line + 1 for key, _ in tree.value}
    defaults, trials = entries.pop("quantities", {}), entries.pop("trials", {})

    pairs = []
    for key, entry in entries.items():
        basis, reason = entry.pop("basis", ""), entry.pop("not checkable", "")
        if reason and reason not in REASONS:
            raise RuleError(f"`not checkable` takes one of: {', '.join(REASONS)}")
        unchecked = (
            f"{REASONS[reason]}. {entry.get('note', '')}".strip() if reason else ""
        )
        for id in _named(key, own):
            checks = partial(look_up, defaults.get(own[id], {}) | entry)
            pairs.append(
                (id, Rule(checks, f"{paper}.yml", lines[key], basis, unchecked))
            )
    names: dict[str, Any] = {}
    exec(compile(files.get(f"{paper}.py", ""), f"{paper}.py", "exec"), names)
    for made in names.values():
        if isinstance(made, tuple) and made and isinstance(made[-1], Rule):
            pairs += [(id, made[1]) for id in _named(made[0], own)]

    ids = [id for id, _ in pairs]
    if odd := [id for id in own if ids.count(id) != 1]:
        raise RuleError(f"each claim needs one rule, unlike {', '.join(odd)}")
    if odd := [
        name for name, trial in trials.items() if trial.get("cause") not in CAUSES
    ]:
        raise RuleError(
            f"the `cause` of {', '.join(odd)} must be one of: {', '.join(CAUSES)}"
        )
    for trial in trials.values():
        trial["claims"] = _named(trial.get("claims", "001-999"), own)
    return dict(pairs), [Trial(**trial) for trial in trials.values()]
