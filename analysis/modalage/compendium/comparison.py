"""How a recomputed table differs from the stored one."""

import csv
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from pathlib import Path

LABELS = ["id", "population", "sex", "year", "method", "measure", "age"]


@dataclass
class Comparison:
    largest: float = 0.0
    where: str = ""
    faults: list[str] = field(default_factory=list)
    verdicts: list[str] = field(default_factory=list)  # the faults that change one


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, restval=""))


def _number(text: str) -> Decimal | None:
    try:
        return Decimal(text) if Decimal(text).is_finite() else None
    except InvalidOperation:
        return None


def compare(stored: Path, fresh: Path, kinds: dict[str, str]) -> Comparison:
    """Numbers may differ by one unit of the last stored digit, and nothing else."""
    if not stored.exists():
        return Comparison(faults=["there is no stored table"])
    old, new = _rows(stored), _rows(fresh)
    if not old or list(old[0]) != list(new[0]):
        return Comparison(faults=["the columns differ"])
    result = Comparison()
    if len(old) != len(new):
        result.faults.append(f"{len(new)} rows, but {len(old)} are stored")
        # Match the rows by their labels, so that a download with more years still
        # shows what else has moved.
        by_label = {tuple(map(row.get, LABELS)): row for row in new}
        if len(by_label) == len(new):
            new = [by_label.get(tuple(map(row.get, LABELS)), row) for row in old]
    for line, (before, after) in enumerate(zip(old, new, strict=False), start=2):
        row = before.get("id") or f"line {line}"
        for name in [name for name in kinds if before[name] != after[name]]:
            was, now = _number(before[name]), _number(after[name])
            if kinds[name] != "text" and was is not None and now is not None:
                if abs(now - was) > result.largest:
                    result.largest = float(abs(now - was))
                    result.where = f"{name}, {row}"
                last_digit = Decimal(10) ** int(was.as_tuple().exponent)
                if kinds[name] != "integer" and abs(now - was) <= last_digit:
                    continue
            change = f"{before[name] or 'empty'} -> {after[name] or 'empty'}"
            result.faults.append(f"{name}, {row}: {change}")
            if name == "verdict":
                result.verdicts.append(result.faults[-1])
    return result
