"""Read a paper's rules: look-ups in <paper>.yml, and harder ones in <paper>.py.

A rule is a function of a `Reader` that yields checks. In Python:

    @decides("087")
    def mode_gains(read):
        yield Check("the change in M", read.lines("mode").apply(change), "> 0")
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import yaml

from modalage.compendium.referee.look_ups import Check, look_up
from modalage.compendium.referee.selection import Claim, RuleError
from modalage.compendium.referee.standards import REASONS
from modalage.data.files import sources

TUNED = "possible data revision"  # shown only by counts that were altered to fit
CAUSES = ("misprint", "loose wording", "unstated choice", "our method", TUNED)
PROOFS = ("the paper itself", "a closed form")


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
    """Another setting, under which claims are judged again in search of a cause."""

    cause: str
    tried: str  # in words
    claims: list[str]
    # Keys of a look-up, or arguments of a function.
    change: dict[str, Any] = field(default_factory=dict)
    # A `table` whose rows (`where`) go `into` others.
    patch: dict[str, Any] = field(default_factory=dict)
    printed: str = ""  # in place of a misprint
    found: str = ""  # how, if by search or by tuning
    best_of: int = 1  # how many settings that search tried
    shown_by: str = ""  # one of PROOFS, if more than its fit speaks for it


@dataclass(frozen=True)
class Rulebook:
    """All that is written for one paper."""

    claims: dict[str, Claim]
    rules: dict[str, Rule]
    trials: list[Trial]
    parents: dict[str, str]  # the claim that a claim is computed from
    discarded: list[str]  # settings that were tried, did no good, and were not kept
    downloaded: int  # the year in which the authors took their counts

    @property
    def settings_tried(self) -> int:
        kept = {trial.tried: trial.best_of for trial in self.trials}
        return sum(kept.values()) + len(self.discarded)


Rulebooks = Mapping[str, Rulebook]  # by paper


def decides(numbers: str, basis: str = "") -> Callable[[Callable], tuple[str, Rule]]:
    """Make a function the rule of these claims of its file's paper."""

    def rule_of(checks: Callable) -> tuple[str, Rule]:
        code = checks.__code__
        return numbers, Rule(checks, code.co_filename, code.co_firstlineno, basis)

    return rule_of


def rule_files() -> dict[str, str]:
    """The text of each file in book/replication/rules, by its name."""
    paths = sorted((sources() / "book" / "replication" / "rules").iterdir())
    return {
        path.name: path.read_text("utf-8")
        for path in paths
        if path.suffix in (".yml", ".py")
    }


def read_rules(files: Mapping[str, str], claims: pd.DataFrame) -> dict[str, Rulebook]:
    """The rulebook of each paper among `claims`."""
    rulebooks = {}
    for paper, own in claims[claims["type"] != "input"].groupby("paper", sort=False):
        rows: Any = own.to_dict("index")
        rulebooks[str(paper)] = _rulebook(str(paper), files, rows)
    return rulebooks


class _TextLoader(yaml.BaseLoader):
    """Keeps scalars as text, so that 015 is not octal, and refuses a repeated key."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        keys = [key.value for key, _ in node.value]
        if repeated := sorted(key for key in keys if keys.count(key) > 1):
            raise RuleError(f"{repeated[0]} is given twice {node.start_mark}")
        return super().construct_mapping(node, deep)


def _rulebook(
    paper: str, files: Mapping[str, str], claims: dict[str, Claim]
) -> Rulebook:
    loader = _TextLoader(files[f"{paper}.yml"])
    tree: Any = loader.get_single_node()
    entries = loader.construct_document(tree)
    lines = {key.value: key.start_mark.line + 1 for key, _ in tree.value}
    defaults = entries.pop("quantities", {})
    trials = [_trial(keys, claims) for keys in entries.pop("trials", {}).values()]
    parents = _parents(entries.pop("computed from", {}), claims)
    discarded = entries.pop("discarded", [])
    downloaded = int(entries.pop("downloaded", 0))

    rules = []
    for key, entry in entries.items():
        basis = entry.pop("basis", "")
        unchecked = _why_unchecked(entry)
        for id in _named(key, claims):
            checks = partial(look_up, defaults.get(claims[id]["quantity"], {}) | entry)
            rule = Rule(checks, f"{paper}.yml", lines[key], basis, unchecked)
            rules.append((id, rule))
    names: dict[str, Any] = {}
    exec(compile(files.get(f"{paper}.py", ""), f"{paper}.py", "exec"), names)
    for made in names.values():
        if isinstance(made, tuple) and made and isinstance(made[-1], Rule):
            rules += [(id, made[1]) for id in _named(made[0], claims)]

    ids = [id for id, _ in rules]
    if odd := [id for id in claims if ids.count(id) != 1]:
        raise RuleError(f"each claim needs one rule, unlike {', '.join(odd)}")
    return Rulebook(claims, dict(rules), trials, parents, discarded, downloaded)


def _why_unchecked(entry: dict[str, Any]) -> str:
    reason = entry.pop("not checkable", "")
    if reason and reason not in REASONS:
        raise RuleError(f"`not checkable` takes one of: {', '.join(REASONS)}")
    return f"{REASONS[reason]}. {entry.get('note', '')}".strip() if reason else ""


def _trial(keys: dict[str, Any], claims: Mapping[str, Claim]) -> Trial:
    if keys.get("cause") not in CAUSES:
        raise RuleError(f"a trial's `cause` is one of: {', '.join(CAUSES)}")
    if keys.get("shown_by", "") not in ("", *PROOFS):
        raise RuleError(f"a trial's `shown_by` is one of: {', '.join(PROOFS)}")
    keys["claims"] = _named(keys.get("claims", "001-999"), claims)
    keys["best_of"] = int(keys.get("best_of", 1))
    return Trial(**keys)


def _parents(keys: Mapping[str, str], claims: Mapping[str, Claim]) -> dict[str, str]:
    """Where a key names several parents, a claim's own has its population and year."""

    def row(id: str) -> tuple[str, str]:
        return claims[id]["population"], claims[id]["year"]

    parents = {}
    for children, key in keys.items():
        candidates = _named(key, claims)
        by_row = {row(id): id for id in candidates}
        for id in _named(children, claims):
            parents[id] = candidates[0] if len(candidates) == 1 else by_row[row(id)]
    return parents


def _named(key: str, claims: Mapping[str, Claim]) -> list[str]:
    """The claims that a key names, by numbers, ranges and quantities."""
    spans = [word for word in key.split() if re.fullmatch(r"\d{3}(-\d{3})?", word)]
    quantities = [word for word in key.split() if word not in spans]
    ids = [
        id for id in claims if not quantities or claims[id]["quantity"] in quantities
    ]
    found = [[id for id in ids if span[:3] <= id[-3:] <= span[-3:]] for span in spans]
    if not found or not all(found):
        raise RuleError(f"{key!r} has no claim (inputs take no rule)")
    return [id for ids in found for id in ids]
