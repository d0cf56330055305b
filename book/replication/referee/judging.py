"""From claims, rules and tables to the ledger."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .reducers import as_list, measure
from .rulebook import RULES, Rule, overlay, read_rules
from .selection import RuleError, own_selection, select
from .verdicts import REASONS, VERDICTS, Rounded, judge_statement, judge_value, kind_of

COLUMNS = ["id", "printed", "recomputed", "verdict", "cause", "note"]
COMPUTING = {"table", "where", "column", "minus", "over", "rank", "then", "reduce", "along", "each"}
COMPUTING |= {"interval", "function", "with"}
PART_KEYS = COMPUTING | {"test", "bound", "kind", "across", "note"}
RULE_KEYS = PART_KEYS | {"all", "evidence", "basis", "not checkable", "not the data"}
# Evidence changes the computation or the printed value, never the standard that it is held to.
EVIDENCE_KEYS = COMPUTING | {"cause", "note", "printed"}
CAUSES = ("misprint", "unstated choice", "our method")
# Which of n series decides, counted from the one that fits best.
ACROSS: dict[str, Callable[[int], int]] = {
    "all": lambda n: n - 1,
    "nearly all": lambda n: math.ceil(0.9 * n) - 1,
    "most": lambda n: n // 2,
    "any": lambda n: 0,
}
VINTAGE_2011 = {"JPN", "DNK", "SWE", "CHE"}
AFTER_2011 = {"vazquez2024"}  # its download is of 2023, so the 2011 data say nothing about it
BEFORE_2011 = {"canudas2008"}  # its download is of 2005, so a miss on the 2011 data clears nothing
MODEL_EXHIBITS = {"canudas2008-tab1"}  # names countries, but rests on printed parameters alone


class Tables:
    """What a rule may read: the book's tables by id, and the printed inputs."""

    def __init__(self, load: Callable[[str], pd.DataFrame], claims: pd.DataFrame) -> None:
        self._load, self.claims = load, claims
        self._loaded: dict[str, pd.DataFrame] = {}
        self.populations: set[str] = set()  # those read for the claim in hand

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._loaded:
            self._loaded[name] = self._load(name)
        return self._loaded[name].copy()

    @property
    def read(self) -> set[str]:
        """The ids of the tables that have been read so far."""
        return set(self._loaded)

    def select(self, name: str, claim: Mapping[str, str] | None = None, /, **where: Any) -> pd.DataFrame:
        """Rows of a table, as `where` selects them, within the claim's own selection if it is given."""
        table = self[name]
        rows = select(table, **(own_selection(claim, table) if claim is not None else {}) | where)
        self.populations.update(rows.get("population", []))
        return rows

    def printed(self, name: str) -> str:
        """A printed input, as text, by its id."""
        if self.claims.at[name, "type"] != "input":
            raise RuleError(f"{name} is not an input")
        return str(self.claims.at[name, "printed"])


class Outcome(NamedTuple):
    verdict: str
    recomputed: float
    note: str  # stored, so it quotes no result: a last digit differs between machines, and text must not
    detail: str  # the note with its numbers, for the page


def _grade(outcome: Outcome) -> int:
    return VERDICTS.index(outcome.verdict)


def _check_keys(rule: Rule, known: set[str]) -> None:
    if unknown := set(rule) - known:
        raise RuleError(f"unknown or misplaced key {sorted(unknown)} (quote text that has a comma)")


def _compute(claim: Mapping[str, str], part: Rule, tables: Tables, functions: dict) -> dict[str, Rounded]:
    if "function" not in part:
        if not (name := part.get("table", claim["exhibit"])):
            raise RuleError("the claim has no exhibit, so name a table")
        if "interval" in part and part.keys() & {"minus", "over", "rank", "then"}:
            raise RuleError("`interval` goes with a plain column")
        return measure(tables[name], part, claim, tables.populations)
    if part["function"] not in functions:
        raise RuleError(f"no function {part['function']!r}")
    found = functions[part["function"]](tables, claim, **part.get("with", {}))
    results = {}
    for label, value in found.items() if isinstance(found, dict | pd.Series) else [("", found)]:
        if isinstance(value, bool | np.bool_):
            raise RuleError("return the number that decides, not True or False")
        name = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        results[name] = value if isinstance(value, Rounded) else Rounded(*[float(value)] * 3)
    return results


def _judge_part(claim: Mapping[str, str], part: Rule, tables: Tables, functions: dict) -> Outcome:
    results = _compute(claim, part, tables, functions)
    if not results or not np.isfinite(list(results.values())).all():
        raise RuleError(f"the result is empty or not finite: {results}")
    across, test, count = part.get("across", "all"), part.get("test"), len(results)
    if across == "mean":
        results = {f"mean of {count} series": Rounded(*np.mean(list(results.values()), axis=0))}
    elif across not in ACROSS:
        raise RuleError(f"`across` is mean or one of: {', '.join(ACROSS)}")
    if (test is None and claim["type"] != "value") or (test and "note" not in part):
        raise RuleError("a statement needs a `test`, and a `note` that says what the number is")

    judged = []
    for label, result in results.items():
        if test:  # rounded, or the noise of a flat line's slope would count as a rise
            verdict, miss = judge_statement(round(result.value, 12), test, claim["statement"])
        else:
            kind, approximate = kind_of(claim, part.get("kind")), claim["precision"] == "approximate"
            verdict, miss = judge_value(result, claim["printed"], kind, approximate, part.get("bound"))
        judged.append((VERDICTS.index(verdict), miss, label))
    grade, _, label = sorted(judged)[ACROSS.get(across, ACROSS["all"])(len(judged))]
    result = results[label]

    source = f"Function {part['function']}" if "function" in part else None
    words = part.get("note", source or f"From {part.get('table', claim['exhibit'])}").rstrip(".")
    standard = [f"test: {test}"] if test else [f"printed as {part['bound']} bound"] if "bound" in part else []
    found = []
    if len(judged) > 1:
        standard.append(f"{across} of {count} series needed")
        found.append(f"holds in {sum(row[0] == 0 for row in judged)}, decided by {label}")
    elif label:
        standard.append(label)
    if result.low != result.high:
        found.append(f"the inputs' rounding allows {result.low:.4g} to {result.high:.4g}")
    note, detail = (
        words[0].upper() + words[1:] + (f" ({'; '.join(asides)})." if asides else ".")
        for asides in (standard, standard + found)
    )
    # Six decimals drop the noise of an identity, which differs between machines.
    value = round(result.value, 6) if test == "exact" else result.value
    return Outcome(VERDICTS[grade], float(value) + 0.0, note, detail)


def _judge_parts(claim: Mapping[str, str], parts: list[Rule], tables: Tables, functions: dict) -> Outcome:
    outcomes = [_judge_part(claim, part, tables, functions) for part in parts]
    worst = max(outcomes, key=_grade)
    # A printed value stands beside its own recomputation, even where another part decides.
    shown = worst
    if claim["type"] == "value":
        values = [outcome for outcome, part in zip(outcomes, parts, strict=True) if "test" not in part]
        if not values:
            raise RuleError("a value is judged against its printed digits, so one part must have no `test`")
        shown = max(values, key=_grade)
    others = [outcome for outcome in outcomes if outcome is not shown]
    note = shown.note + "".join(f" Also, {o.verdict}: {o.note}" for o in others)
    detail = shown.detail + "".join(f" Also {o.recomputed:.4g}, {o.verdict}: {o.detail}" for o in others)
    return Outcome(worst.verdict, shown.recomputed, note, detail)


def judge(
    claim: Mapping[str, str], rule: Rule, tables: Tables, functions: dict, vintage: pd.DataFrame | None = None
) -> dict[str, Any]:
    """One row of the ledger, with the claim's `basis` (model or data) and the `populations` behind it.

    `vintage` holds `id, recomputed, verdict` from the same rules on the 2011 data.
    """
    _check_keys(rule, RULE_KEYS)
    tables.populations = set(claim["population"].split())
    if reason := rule.get("not checkable"):
        if reason not in REASONS:
            raise RuleError(f"`not checkable` takes one of: {', '.join(REASONS)}")
        why = f"{REASONS[reason]}. {rule.get('note', '')}".strip()
        outcome = Outcome("not checkable", math.nan, why, why)
    else:
        for part in rule.get("all", []):
            _check_keys(part, PART_KEYS)
        parts = [overlay(rule, part) for part in rule.get("all", [{}])]
        outcome = _judge_parts(claim, parts, tables, functions)
    populations = {code for code in tables.populations if isinstance(code, str) and code}
    observed = bool(populations or (reason and reason != "untestable"))
    basis = rule.get("basis", "data" if observed and claim["exhibit"] not in MODEL_EXHIBITS else "model")
    if basis not in ("model", "data"):
        raise RuleError("`basis` is model or data")
    in_2011 = basis == "data" and bool(populations) and populations <= VINTAGE_2011
    in_2011 = in_2011 and claim["paper"] not in AFTER_2011

    # Evidence is worked out even for a claim that holds, so that a broken alternative shows at once.
    alternatives = []
    for evidence in [] if reason else as_list(rule.get("evidence", [])):
        _check_keys(evidence, EVIDENCE_KEYS)
        if evidence.get("cause") not in CAUSES or "note" not in evidence:
            raise RuleError(f"evidence needs a `note` and a `cause`: {', '.join(CAUSES)}")
        if "printed" in evidence and evidence["cause"] != "misprint":
            raise RuleError("only a misprint changes the printed value")
        corrected = {**claim, "printed": evidence.get("printed", claim["printed"])}
        other = _judge_parts(corrected, [overlay(part, evidence) for part in parts], tables, functions)
        alternatives.append((evidence["cause"], other._replace(note=evidence["note"].rstrip("."))))
    if in_2011 and vintage is not None and not reason:
        for old in vintage[vintage["id"] == claim["id"]].to_dict("records"):
            other = Outcome(old["verdict"], float(old["recomputed"]), "the 2011 data", "")
            alternatives.append(("data revision", other))

    cause, note, detail = "", outcome.note, outcome.detail
    if outcome.verdict in ("close", "differs"):
        cleared = basis == "model" or "not the data" in rule or in_2011 and claim["paper"] not in BEFORE_2011
        cause = "unexplained" if cleared else "original data unavailable"
        if better := [pair for pair in alternatives if _grade(pair[1]) < _grade(outcome)]:
            cause = min(better, key=lambda pair: _grade(pair[1]))[0]
        aside = f" The data are not the cause: {rule['not the data']}." if "not the data" in rule else ""
        note += aside + "".join(f" Tried {o.note}: {o.verdict}." for _, o in alternatives)
        detail += aside + "".join(
            f" Tried {o.note}: {o.recomputed:.4g}, {o.verdict}." for _, o in alternatives
        )
    row = [claim["id"], claim["printed"], outcome.recomputed, outcome.verdict, cause, note]
    extra = {"basis": basis, "populations": " ".join(sorted(populations)), "in_2011": in_2011}
    return dict(zip(COLUMNS, row, strict=True)) | extra | {"detail": detail}


def stored_digits(value: float, printed: str = "") -> str | float:
    """A result as it is stored: short enough that the last digits of the tables behind it hardly move it.

    >>> stored_digits(84.7213, "85.1"), stored_digits(-0.019784), stored_digits(4.29e-5)
    ('84.72', '-0.020', '0.000043')
    """
    if not abs(value) < 1000:
        return value  # missing, or a calendar year. The store compares a column as numbers if it has a float
    if value == 0:
        return "0.000000"
    first = math.floor(math.log10(abs(value)))  # the place of the first digit
    if printed:
        decimals = min(1 - int(Decimal(printed).as_tuple().exponent), 3 - first)
    else:
        decimals = 1 - first if first < -1 else 2 - first
    return f"{value:z.{max(decimals, 0)}f}"


def judge_all(tables: Tables, vintage: pd.DataFrame | None = None, folder: Path = RULES) -> pd.DataFrame:
    """Judge every claim, or raise one error that lists all those that cannot be judged."""
    rows, errors = [], []
    for paper, claims in tables.claims[tables.claims["type"] != "input"].groupby("paper", sort=False):
        rules, functions = read_rules(str(paper), tables.claims, folder)
        for claim in claims.to_dict("records"):
            try:
                if claim["id"] not in rules:
                    raise RuleError("no rule")
                rows.append(judge(claim, rules[claim["id"]], tables, functions, vintage))
            except Exception as error:  # a rule's own function may raise anything
                errors.append(f"{claim['id']}: {type(error).__name__}: {error}")
    if errors:
        raise RuleError(f"{len(errors)} claims cannot be judged:\n" + "\n".join(errors))
    return pd.DataFrame(rows)
