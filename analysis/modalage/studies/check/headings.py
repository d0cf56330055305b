"""What a heading in a manuscript's table says: a measure, a sex, a year, a place."""

import re

import pandas as pd

from modalage.data.labels import ALL_CAUSES, TIME
from modalage.data.populations import NAMES, code_of
from modalage.readers.words import cells
from modalage.readers.words.vocabulary import (
    PERIOD,
    SEX_OF,
    fold,
    meaning,
    sex_in,
    with_spans,
    words,
)

# What papers call each measure of `estimate`. The first pattern that fits is taken.
# Life expectancy must say "at 10", since that of `estimate` does not start at birth.
MODE = r"(?:the )?(?:m|mode)"
MEASURE_NAMES = {
    "sd_above_mode": rf"(?:sd|standard deviation) ?(?:\(?m ?\+\)?|above {MODE})",
    "sd_below_mode": rf"(?:sd|standard deviation) ?(?:\(?m ?-\)?|below {MODE})",
    "density_at_mode": rf"[df] ?\(m\)|density at {MODE}",
    "hazard_at_mode": rf"(?:mu|μ|h) ?\(m\)|hazard at {MODE}",
    "survival_at_mode": rf"[ls] ?\(m\)|survival at {MODE}",
    "senescent_mode": "senescent mode",
    "expectancy": r"e ?\(?10\)?|(?:life )?expectancy at (?:age )?10|^expectancy$",
    "e_dagger": r"e[ -]?dagger",
    "shortest_half": "shortest half|c50",
    "median": "median(?: age(?: at death)?)?",
    "iqr": "iqr|interquartile range",
    "gini": "gini(?: coefficient)?",
    "sd": r"^sd$",
    "mode": r"modal age(?:s)?(?: at death)?(?:,? \(?m\)?)?|mode(?: \(m\))?|m",
}
MEASURE_COLUMNS = {"measure", "quantity", "indicator", "statistic", "variable"}
FILLER = {"years", "year", "yrs", "in", "of", "the", "for", "adult", "born"}
FILLER |= {"value", "values", "printed", "estimate", "estimates", "estimated"}

# The labels that a heading gives, as pairs of a name and a value. The names are
# "measure", "period" and the counts' own labels, such as "population" and "sex".
Labels = list[tuple[str, str]]


class Headings:
    """Reads headings, knowing the labels of the counts that they are to match."""

    def __init__(self, labels: pd.DataFrame) -> None:
        self.names = [name for name in labels.columns if name not in TIME]
        self.known: dict[str, tuple[str, str]] = {}
        for code, country in NAMES.items():
            self._learn(country, "population", code)
        # Longer names first, so that "France" means its civilians only failing all.
        present = set(labels["population"]) & set(NAMES)
        for code in sorted(present, key=lambda code: -len(NAMES[code])):
            self._learn(NAMES[code].partition(" (")[0], "population", code)
        for name in self.names:
            for value in labels[name].unique():
                self._learn(value, name, value)
        for word, sex in SEX_OF.items():
            self._learn(word, "sex", sex)
        if "cause" in self.names:
            self._learn("all", "cause", ALL_CAUSES)
            self._learn("all causes", "cause", ALL_CAUSES)

    def _learn(self, text: str, name: str, value: str) -> None:
        self.known["".join(words(text))] = (name, value)

    def label_named(self, header: str) -> str:
        """The label that a column with this header holds, or ""."""
        own = {fold(name): name for name in self.names}
        if fold(header) in own:
            return own[fold(header)]
        if fold(header) in MEASURE_COLUMNS:
            return "measure"
        role = meaning(header).role
        if role in ("year", "cohort"):
            return "period"
        return role if role in (*self.names, "last_year") else ""

    def value_of(self, name: str, cell: str) -> str:
        """What a cell says, in a column that holds the label `name`."""
        if name == "sex":
            sex = cells.sex(cell)
            return {"1": "male", "2": "female"}.get(sex, sex)
        if name == "measure":
            found, unknown = self.read(cell)
            return "" if unknown else dict(found).get("measure", "")
        label, value = self.known.get("".join(words(cell)), ("", ""))
        if label == name:
            return value
        return (code_of(cell) if name == "population" else None) or cell

    def read(self, heading: str) -> tuple[Labels, list[str]]:
        """The labels in a heading, and its words that are not understood.

        >>> headings = Headings(pd.DataFrame({"population": ["DNK"], "sex": ["male"]}))
        >>> headings.read("SD(M+), Denmark (s.e.)")
        ([('measure', 'sd_above_mode'), ('population', 'DNK')], ['s', 'e'])
        """
        found: Labels = []
        text = with_spans(fold(heading.replace("_", " ").replace("e†", "e dagger")))
        for measure, pattern in MEASURE_NAMES.items():
            text, times = re.subn(rf"(?<!\w)(?:{pattern})(?!\w)", " ", text, count=1)
            found += [("measure", measure)] * times
        found += [("period", period) for period in re.findall(PERIOD, text)]
        left = words(re.sub(PERIOD, " ", text))
        unknown = []
        while left:
            # The longest name wins: "East Germany" is not Germany.
            lengths = range(len(left), 0, -1)
            length = next((n for n in lengths if "".join(left[:n]) in self.known), 0)
            if length:
                found.append(self.known["".join(left[:length])])
            elif left[0] not in FILLER:
                unknown.append(left[0])
            left = left[max(length, 1) :]
        return found, unknown

    def read_title(self, title: str) -> dict[str, str]:
        """The labels of which a title names just one value."""
        found = {pair for pair in self.read(title)[0] if pair[0] != "sex"}
        # In a sentence, only a whole word such as "women" is a sex: "all" is not.
        if sex := sex_in(title):
            found.add(("sex", sex))
        names = [name for name, _ in found]
        return {name: value for name, value in found if names.count(name) == 1}
