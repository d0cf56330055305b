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
    verdicts: list[str] = field(
        default_factory=list
    )  # those of the faults that are changed verdicts


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, restval=""))


def _number(text: str) -> Decimal | None:
    try:
        return Decimal(text) if Decimal(text).is_finite() else None
    except InvalidOperation:
        return None


def compare(stored: Path, fresh: Path, kinds: dict[str, str]) -> Comparison:
    """Numbers may differ by one unit of the last stored digit, and nothing else at all."""
    if not stored.exists():
        return Comparison(faults=["there is no stored table"])
    old, new, result = _rows(stored), _rows(fresh), Comparison()
    if not old or list(old[0]) != list(new[0]):
        return Comparison(faults=["the columns differ"])
    if len(old) != len(new):
        result.faults.append(f"{len(new)} rows, but {len(old)} are stored")
        # Rows are matched by their labels, so that a download with more years still shows what else moved.
        by_label = {tuple(map(row.get, LABELS)): row for row in new}
        if len(by_label) == len(new):
            new = [by_label.get(tuple(map(row.get, LABELS)), row) for row in old]
    for line, (before, after) in enumerate(zip(old, new, strict=False), start=2):
        for name in [name for name in kinds if before[name] != after[name]]:
            where = f"{name}, {before.get('id') or f'line {line}'}"
            was, now = _number(before[name]), _number(after[name])
            if kinds[name] != "text" and was is not None and now is not None:
                if abs(now - was) > result.largest:
                    result.largest, result.where = float(abs(now - was)), where
                last_digit = Decimal(10) ** int(was.as_tuple().exponent)
                if kinds[name] != "integer" and abs(now - was) <= last_digit:
                    continue
            result.faults.append(
                f"{where}: {before[name] or 'empty'} -> {after[name] or 'empty'}"
            )
            if name == "verdict":
                result.verdicts.append(result.faults[-1])
    return result
