"""Tell a user whose columns are not known how to name them."""

import re
import shlex
from itertools import zip_longest

import numpy as np

from modalage.data.labels import listed
from modalage.readers.grids import Grid
from modalage.readers.words.figures import is_number
from modalage.readers.words.vocabulary import COUNTS, Meaning, meaning

_COUNTS = {"Dx": "deaths", "people": "exposure"}


def likely_header(grid: Grid) -> list[str]:
    """The first of the rows with the most words."""
    rows = grid.top[: grid.header_rows or None] or [[]]
    return max(rows, key=lambda row: sum(not is_number(cell) for cell in row if cell))


def columns_advice(grid: Grid) -> str:
    """The names of a grid's columns, and `--columns` as their numbers suggest it."""
    header = likely_header(grid)
    below = grid.top[grid.top.index(header) + 1 :]
    roles = [meaning(name).role for name in header]
    known = {_COUNTS.get(role, role) for role in roles}
    guess: dict[str, str] = {}
    sizes = {}  # of the unknown columns of numbers
    for name, *column in zip_longest(header, *below, fillvalue=""):
        numbers = list(map(float, re.findall(r"(?m)^\D?(\d+)", "\n".join(column))))
        is_unknown = name and meaning(name) == Meaning()
        if not (is_unknown and numbers and len(set(column)) >= 5):
            continue
        rises = np.sum(np.diff(numbers) > 0) > 0.7 * len(numbers) and max(numbers) < 150
        if rises and "age" not in {*known, *guess}:
            guess["age"] = name
        else:
            sizes[name] = np.median(numbers)
    names = sorted(sizes, key=sizes.__getitem__)
    lacking = [role for role in COUNTS if role not in known]
    if names and sizes[names[0]] < 0.1:
        guess["qx"] = "*" if len(names) > 1 else names[0]
    elif len(names) >= len(lacking):
        guess |= {role: names[0 if role == "deaths" else -1] for role in lacking}
    option = ",".join(f"{role}={name}" for role, name in guess.items())
    how = "Name them with --columns, as in --columns age=...,deaths=...,exposure=..."
    if option:
        how = f"If that is what they hold, add --columns {shlex.quote(option)}"
    return f"The columns here are: {listed(filter(None, header), 20)[:300]}. {how}"
