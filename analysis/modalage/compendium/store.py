"""A stored table is <id>.csv, rounded, and <id>.json, which says how it was made."""

import hashlib
import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modalage.data.errors import InputError
from modalage.data.files import write_atomically

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 2  # added `code`, `parents` and each input's `source`
SIGNIFICANT = 5
MOST_DECIMALS = 10  # below this, digits are the noise of one machine's arithmetic
KINDS = {"f": "number", "i": "integer", "u": "integer", "b": "boolean"}

Facts = dict[str, Any]


def _decimals(size: float) -> int:
    """How many decimals show the significant digits of a number of this size."""
    if size == 0 or not math.isfinite(size):
        return MOST_DECIMALS
    rounded = f"{size:.{SIGNIFICANT - 1}e}"  # which may raise the exponent
    exponent = int(rounded.split("e")[1])
    return min(max(SIGNIFICANT - 1 - exponent, 1), MOST_DECIMALS)


def _shared_decimals(numbers: list[float]) -> int | None:
    """The decimals of a whole column, unless each number is to have its own."""
    if all(value.is_integer() for value in numbers):
        return 1
    if min(numbers) < 0:  # a difference is no more precise where it passes zero
        return _decimals(max(map(abs, numbers)))
    return None


def _rounded(value: Any, decimals: int | None) -> Any:
    """Trailing zeros stay, so that the text shows its own precision."""
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return ""
    return f"{value:z.{_decimals(value) if decimals is None else decimals}f}"


def write_table(
    table: "pd.DataFrame", path: Path, decimals: dict[str, int]
) -> dict[str, str]:
    """Write the table rounded, and return the kind of each column."""
    table = table.reset_index(drop=not any(table.index.names)).rename(columns=str)
    if table.empty or set(decimals) - set(table.columns):
        fault = "the table is empty, or `decimals` names a column that it lacks"
        raise ValueError(f"{path.stem}: {fault}")
    kinds = {}
    for name in list(table.columns):
        column = table[name]
        kind = KINDS.get(column.dtype.kind, "text")
        values = (column.astype(float) if kind == "number" else column).tolist()
        floats = [value for value in values if isinstance(value, float)]
        numbers = list(filter(math.isfinite, floats))
        places = decimals.get(name)
        if kind == "number" and places is None:
            places = _shared_decimals(numbers)
        kinds[name] = "mixed" if kind == "text" and numbers else kind
        if kinds[name] in ("number", "mixed"):
            table[name] = [_rounded(value, places) for value in values]
    write_atomically(path, table.to_csv(index=False, lineterminator="\n"))
    return kinds


def read_table(path: Path, kinds: dict[str, str]) -> "pd.DataFrame":
    """Read a stored table. Text stays text, and an empty text is ""."""
    import pandas as pd

    text = [name for name, kind in kinds.items() if kind in ("text", "mixed")]
    types: dict[Any, Any] = {name: float for name in kinds if kinds[name] == "number"}
    missing = {name: [""] for name in kinds if name not in text}
    try:
        table = pd.read_csv(
            path,
            dtype=types | dict.fromkeys(text, str),
            keep_default_na=False,
            na_values=missing,
        )
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    table.attrs["exhibit"] = path.stem
    return table


def sha256(table: Path) -> str:
    """The hash of a CSV, whichever line ends it has, or "" if there is none."""
    if not table.exists():
        return ""
    return hashlib.sha256(table.read_text("utf-8").encode()).hexdigest()


def read_facts(path: Path) -> Facts:
    """Read an <id>.json."""
    try:
        facts: Facts = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    found = facts.get("format") if isinstance(facts, dict) else None
    if found not in range(1, FORMAT + 1):
        known = f"this version reads formats 1 to {FORMAT}"
        raise InputError(f"{path} has format {found}, but {known}")
    return facts


def write_facts(path: Path, facts: Facts) -> None:
    text = json.dumps({"format": FORMAT} | facts, indent=1, ensure_ascii=False)
    write_atomically(path, text + "\n")


def vintage(inputs: list[Facts]) -> str:
    """When the publisher last revised the inputs: one date, or the first and last."""
    dates = sorted({source["date"] for source in inputs if source["date"]})
    return " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))
