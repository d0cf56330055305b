"""Read a column of sexes, whose letters and numbers need a language or a legend."""

import re
from collections.abc import Iterable

import pandas as pd

from modalage.data.errors import InputError, note
from modalage.readers.grids import Place
from modalage.readers.words import cells
from modalage.readers.words.statements import About
from modalage.readers.words.vocabulary import mentions

M = re.compile(r"(?<![^\W_])[Mm](?![^\W_]|\s?[(\[_]?\s?[xX]\b)")  # but not m(x)


def sexes(
    column: cells.Cells, names: Iterable[str], place: Place, about: About
) -> "pd.Categorical[str]":
    """Each row's sex. `names` are those of the table's columns."""
    written = set(map(cells.text, cells.texts(column)))
    legend = dict(about.sex_codes)
    if "m" not in legend and is_m_female(written & set("mhvf"), names):
        legend |= {"m": "female", "v": "male"}
    # "1 = female" says what the one other code is.
    unstated = written & set("012") - set(legend)
    unused = {"female", "male"} - set(legend.values())
    if len(unstated) == len(unused) == 1:
        legend[unstated.pop()] = unused.pop()
    if unstated & set("12"):
        note(
            f"{place}: took sex 1 as male and 2 as female. If that is wrong, write "
            "'1 = female; 2 = male' above the table"
        )
    legend = {"1": "male", "2": "female"} | legend

    def sex_of(cell: object) -> str:
        sex = legend.get(cells.text(cell)) or cells.sex(cell)
        if not sex and any(written):
            raise InputError("the sex is missing")
        return legend.get(sex, sex) or about.sex or "total"

    return cells.mapped(column, sex_of)


def is_m_female(labels: Iterable[str], names: Iterable[str]) -> bool:
    """Whether M is mujeres or mulheres, by the labels beside it and the language."""
    text = " ".join(labels).lower()
    if not M.search(text):
        return False
    letters = set(re.findall(r"[^\W_]+", text))
    is_iberian = mentions("iberian", " ".join(names))
    if letters & {"h", "hm"} or (is_iberian and "v" in letters):  # v is varón
        return "f" not in letters
    if is_iberian and "f" not in letters:
        raise InputError(
            "the sex M is ambiguous in Spanish or Portuguese: it may be mujeres or "
            "mulheres, or masculino. Write the word, or a line such as 'M = female' "
            "above the table"
        )
    return False
