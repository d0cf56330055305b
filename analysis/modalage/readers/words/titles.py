"""What a table's title, sheet name and file name say about it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from modalage.readers.words import cells, vocabulary
from modalage.readers.words.vocabulary import (
    PERIOD,
    fold,
    meaning,
    measure_in,
    mentions,
    sex_in,
    words,
)


@dataclass(frozen=True)
class About:
    """What is known of a table apart from its cells. Unknown is empty."""

    quantity: str = ""  # the measure in columns that name none
    scale: float = 0  # what its numbers must be multiplied by
    population: str = ""
    sex: str = ""
    period: str = ""
    stock: str = ""  # "january" or "december", if people were counted then
    by_cohort: bool = False  # its years are years of birth
    grouping: tuple[int, ...] = ()  # HMD's widths of age groups and periods
    date: str = ""  # of the last revision

    def otherwise(self, other: "About") -> "About":
        """These facts, and where they are silent the other's."""
        return replace(
            other, **{name: fact for name, fact in vars(self).items() if fact}
        )


def describe(lines: list[str]) -> About:
    """Read the lines of a title. The nearer a line is to the table, the more it counts.

    Examples
    --------
    >>> about = describe(["Table 2. Life table for males: United States, 2011"])
    >>> about.population, about.sex, about.period
    ('United States', 'male', '2011')
    """
    lines = [line[:300] for line in lines]
    whole = "\n".join(lines)
    # The first measure that is named is the subject, as in "Deaths of the resident population".
    subject = next(filter(measure_in, lines), "")
    scales = (vocabulary.scale_in(fold(line))[0] for line in [subject, *lines])
    return About(
        quantity=measure_in(subject),
        scale=next((scale for scale in scales if scale != 1), 0),
        population=next(filter(None, map(_population, reversed(lines))), ""),
        sex=sex_in(whole) if len(whole) > 1 else "",
        period=next(filter(None, map(_period, reversed(lines))), ""),
        stock=vocabulary.stock_in(
            "\n".join(line for line in lines if not mentions("published", line))
        ),
        by_cohort=mentions("by_cohort", whole) and "period" not in words(whole),
    )


def _describe_name(name: str) -> About:
    """Read the name of a sheet or a file, where any year is the table's."""
    years = re.findall(PERIOD, fold(name))
    period = years[0].replace("_", "-") if years else ""
    period = period if cells.reads_as(cells.period, period) else ""
    return replace(describe([name]), period=period, population="")


def _period(line: str) -> str:
    """The one period in a line that is about the table, and not about its release."""
    years = set(re.findall(PERIOD, fold(line)))
    years = {
        span for span in years if len(span) > 4
    } or years  # "2017-2019, as known in 2020"
    is_heading = (
        mentions("life_table", line) or measure_in(line) or sex_in(line, total=False)
    )
    if len(years) != 1 or mentions("published", line):
        return ""
    (period,) = years
    says_so = re.search(
        rf"(^|\b{vocabulary.any_of('columns', 'year')}\W*){period}", fold(line)
    )
    return (
        period
        if (is_heading or says_so) and cells.reads_as(cells.period, period)
        else ""
    )


def _population(line: str) -> str:
    """The name in a title such as "Life Tables, Victoria, 2011-2013"."""
    parts = [part.strip() for part in re.split("[,:]", line)]
    for before, name in pairwise(parts):
        is_name = name[:1].isupper() and not re.search(r"\d", name) and not sex_in(name)
        if mentions("life_table", before) and is_name and not meaning(name).role:
            return name
    return ""


def without_keywords(name: str) -> str:
    """What is left of a name without the words for quantity and sex: perhaps a population."""
    parts = re.split(
        r"([\W_]+|(?<=[a-z])(?=[A-Z]))", re.sub(r"(?i)person.?years|\d+x\d+", "", name)
    )
    kept = [
        part
        for part in parts
        if not (measure_in(part) or (len(part) > 2 and sex_in(part)))
    ]
    return "".join(kept).strip(" ._-,")


def of_sheets(
    sheets: list[tuple[str, list[str]]], file_name: str
) -> Iterator[tuple[About, str]]:
    """For each sheet's name and title: what is known of it, and what to call a population that has no name.

    The lines of a title that are the sheet's own count most, then its name, then the lines that all have.
    """
    shared = [
        line
        for _, title in sheets[:1]
        for line in title
        if all(line in other for _, other in sheets)
    ]
    own = [
        describe([line for line in title if line not in shared]) for _, title in sheets
    ]
    names = [
        without_keywords(re.sub(PERIOD, "", name.replace("–", "-")))
        for name, _ in sheets
    ]
    are_places = len(set(names)) > 1 and len(set(own)) < len(own)
    of_all = describe(shared).otherwise(
        replace(_describe_name(file_name), period="", scale=0)
    )
    for (name, _), about, place in zip(sheets, own, names, strict=True):
        is_place = are_places and place
        common = replace(of_all, population="") if is_place else of_all
        yield (
            about.otherwise(_describe_name(name)).otherwise(common),
            place if is_place else file_name,
        )
