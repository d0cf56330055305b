"""Reading the claims and each paper's rules."""

import itertools
import re
import runpy
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from .selection import RuleError

Rule = dict[str, Any]
RULES = Path(__file__).parents[1] / "rules"
CLAIMS = Path(__file__).parents[3] / "data" / "claims.csv"


class _TextLoader(yaml.BaseLoader):
    """Keeps every scalar as text (015 is not octal, 15.70 keeps its zero) and refuses a repeated key."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        keys = [key.value for key, _ in node.value]
        if repeated := {key for key in keys if keys.count(key) > 1}:
            raise RuleError(f"{', '.join(sorted(repeated))} is given twice {node.start_mark}")
        return super().construct_mapping(node, deep)


def read_claims(path: Path = CLAIMS) -> pd.DataFrame:
    """Claims and inputs by id, as text, so that the printed digits survive."""
    claims = pd.read_csv(path, dtype=str, keep_default_na=False)
    if claims["id"].duplicated().any():
        raise RuleError(f"{path} repeats an id")
    claims["paper"] = claims["id"].str.rsplit("-", n=1).str[0]
    return claims.set_index("id", drop=False).rename_axis(None)


def overlay(rule: Rule, changes: Rule) -> Rule:
    """A rule with some keys replaced. Selections add up, and a new table replaces a function."""
    merged = rule | changes
    if "where" in rule and "where" in changes:
        merged["where"] = rule["where"] | changes["where"]
    if "table" in changes and "function" not in changes:
        merged.pop("function", None)
    if "column" in changes and "interval" not in changes:
        merged.pop("interval", None)
    return merged


def read_rules(paper: str, claims: pd.DataFrame, folder: Path = RULES) -> tuple[dict[str, Rule], dict]:
    """A paper's rules by claim id, and the functions that they may name.

    A key is a claim's number, or several numbers and ranges, which quantities may narrow:
    "267-422 M_kannisto". A claim's own key wins over a shared one.
    """
    with open(folder / f"{paper}.yml", encoding="utf-8") as file:
        entries = yaml.load(file, _TextLoader) or {}
    defaults = entries.pop("quantities", {})
    own = claims[(claims["paper"] == paper) & (claims["type"] != "input")]
    if unknown := set(defaults) - set(own["quantity"]):
        raise RuleError(f"{paper}: no claim has the quantity {', '.join(sorted(unknown))}")
    listed = list(own.itertuples())
    single: dict[str, Rule] = {}
    shared: dict[str, Rule] = {}
    for key, rule in entries.items():
        spans = [word for word in key.split() if re.fullmatch(r"\d{3}(-\d{3})?", word)]
        quantities = [word for word in key.split() if word not in spans]
        fitting = [claim for claim in listed if not quantities or claim.quantity in quantities]
        found = [[claim for claim in fitting if span[:3] <= claim.id[-3:] <= span[-3:]] for span in spans]
        if not found or not all(found) or not isinstance(rule, dict):
            raise RuleError(f"{paper}: {key!r} has no claim (inputs take no rule), or is not a mapping")
        rules = single if len(key) == 3 else shared
        for claim in itertools.chain(*found):
            if claim.id in rules:
                raise RuleError(f"{claim.id} has two rules")
            rules[claim.id] = overlay(defaults.get(claim.quantity, {}), rule)
    code = folder / f"{paper}.py"
    return shared | single, runpy.run_path(str(code)) if code.exists() else {}
