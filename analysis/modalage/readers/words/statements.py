"""Find what the text around the numbers says of them.

Every piece of text goes through `statements_in`, wherever it stood. Where statements
disagree, that from the earlier of `PLACES` holds.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any

from modalage.data.populations import code_of
from modalage.readers.words import cells
from modalage.readers.words.vocabulary import (
    FEW,
    MULTIPLE,
    NEW_YEAR,
    PERIOD,
    YEAR_END,
    any_of,
    meaning,
    measure_in,
    mentions,
    plain,
    scale_in,
    sex_in,
    spaced,
    with_spans,
    words,
)

ISO_SEXES = (("1", "male"), ("2", "female"), ("3", "total"))


@dataclass(frozen=True)
class About:
    """What is known of a table apart from its cells. Unknown is empty."""

    quantity: str = ""  # the measure in columns that name none
    population: str = ""
    sex: str = ""
    period: str = ""
    by_cohort: bool = False  # its years are years of birth
    scale: float = 0  # what its rates must be multiplied by
    unit: tuple[str, float] | None = None  # as ("exposure", 1000)
    reference_date: str = ""  # of its people: "january", "december" or "mean"
    years_pooled: int = 0  # if its deaths are the sum of so many years
    age_reached: bool = False  # its ages are ahead of the completed years
    sex_codes: tuple[tuple[str, str], ...] = ()
    cause: str = ""  # the words that confine its deaths to a cause
    subset: str = ""  # those that confine them otherwise
    grouping: tuple[int, ...] = ()  # HMD's widths of age groups and periods
    revised: str = ""  # the date


@dataclass(frozen=True)
class Statement:
    topic: str  # a field of `About`
    value: Any
    place: str
    text: str = ""


_ALL = [field.name for field in fields(About)]
_OF_COUNTS = _ALL[_ALL.index("reference_date") :]
_OF_NOTES = _ALL[_ALL.index("sex") :]
# The places of text, the surest first, and the topics on which each is heeded.
PLACES = {
    "format": _ALL,
    "header": _OF_COUNTS,
    "title": _ALL,
    "sheet's name": _ALL,
    "workbook's title": _ALL,
    "cells": ["unit", *_OF_COUNTS],
    "labels": ["subset"],
    "footnote": _OF_NOTES,
    "sheet of notes": _OF_NOTES,
    "other sheet": ["reference_date", "sex_codes"],
    "file's name": ["quantity", "sex", "period", "by_cohort", *_OF_COUNTS],
}
_PROSE = ("footnote", "sheet of notes", "other sheet")  # which may speak of anything

_DEATHS = rf"\b{any_of('deaths')}\b"
_SEXES = {sex: any_of(sex) for sex in ["female", "male", "total"]}
_NUMBER = f"({'|'.join(FEW)})"
_POOLED = (
    rf"\b{any_of('during')} {_NUMBER} {any_of('years')}\b"
    rf"(?! (?:of age|old|{any_of('and_over', 'ages')}|and|or)\b)"
    rf"|\b{_NUMBER} years? (?:total|sum|period|pooled|combined|(?:of )?deaths)"
    rf"|^(?:(?:n |number of |no of )?years|duration) {_NUMBER}$"
)
# As in "the 2024 revision" and "updated on 3 May 2021", as far as any word for counts.
_PUBLISHED = (
    rf"(?:(?<![\d-])\d{{4}}(?:\W[a-z]+)?\W)?(?:\b{any_of('published')}\b|©)"
    rf"(?:(?!{_DEATHS}|\b{any_of('people', 'columns')}\b).)*"
)
_SOURCE = rf"\b{any_of('source')}\b.*"
_MONTH = any_of("other_months")
_ANY_MONTH = f"(?:{any_of('january')}|{_MONTH}|{any_of('december')})"
_PART_OF_YEAR = (
    rf"\b(?:{any_of('part_of_year')}|{any_of('january')}(?: \d+)*"
    rf"(?: {any_of('to', 'ages')})?(?: \d+)? {_MONTH}|weeks \d+ \d+"
    rf"|{_MONTH}(?: {any_of('to', 'ages')})? (?:{_MONTH}|{any_of('december')})"
    rf"|{_DEATHS}(?: in| during)? (?:q[1-4]|{_ANY_MONTH} \d{{4}}$)"
    rf"|{_DEATHS}(?: registered)? (?:in|during|up to|until)(?: \d+)? {_MONTH})\b"
)
_SAMPLE = (
    rf"(?:%|\b(?:percent|per cent|1[ -]in[ -]\d+|tenth)\b).*\b{any_of('sample')}\b"
    rf"|\b{any_of('sample')}\b(?:.*(?:%|\b1/\d|\b(?:1|one) in )| of {_DEATHS})"
)
_ONE_KIND = rf"^{any_of('of_the_dead')} ?: ?(?!.*\b{any_of('all_causes')}\b)\w"
_ICD_RANGE = rf"(?:{_DEATHS}|\b(?:icd|cim|cie|cid)).*\b[a-z]\d\d ?- ?[a-z]\d\d\b"
_HARMLESS = rf"\b{any_of('harmless')}\b".replace(" ", r"\W+")
_AGE_REACHED = (
    rf"\b{any_of('age', 'columns')}(?: is)?(?:\W+{any_of('reached')})+ {YEAR_END}"
    rf"|\b{any_of('age_reached')}\b"
)
_TABLE_NUMBER = rf"\b{any_of('table')}\.? ?\d\d?(?:[.-]\d+)*\b"


def ranked(statements: Iterable[Statement]) -> list[Statement]:
    """The surest first."""
    return sorted(statements, key=lambda one: list(PLACES).index(one.place))


def about_of(statements: Iterable[Statement]) -> About:
    """On each topic, what the surest statement says."""
    return About(**{one.topic: one.value for one in reversed(ranked(statements))})


def statements_in(lines: Iterable[str], place: str) -> list[Statement]:
    """Read the lines of text from one of `PLACES`.

    Examples
    --------
    >>> title = ["Table 2. Life table for males: United States, 2011"]
    >>> about = about_of(statements_in(title, "title"))
    >>> about.population, about.sex, about.period
    ('United States', 'male', '2011')
    """
    lines = [line[:1000] for line in lines][:200]
    whole = " | ".join(lines)
    found = [
        Statement("sex_codes", legend_in(whole, _SEXES), place),
        # The measure named first is the subject: "Deaths of the resident population".
        Statement("quantity", measure_in(whole[:1000]), place),
    ]
    sentences = [one for line in lines for one in re.split(r"(?<=\w{5})\. ", line)]
    # The nearer to the table, the more a line counts. That on the people counts least.
    for text in sorted(
        reversed(sentences), key=lambda one: measure_in(one) == "people"
    ):
        facts = _facts(text, place)
        found += [Statement(topic, facts[topic], place, text) for topic in facts]
    found = [one for one in found if one.value and one.topic in PLACES[place]]
    # Text that names several sexes names none, and in prose that goes for years too.
    values = defaultdict[str, set[Any]](set)
    for one in found:
        values[one.topic] |= {one.value} - {"total"}
    doubtful = ["sex", "period"] if place in _PROSE else ["sex"]
    return [
        one
        for one in found
        if one.topic not in doubtful or values[one.topic] <= {one.value}
    ]


@lru_cache(maxsize=1024)
def _facts(sentence: str, place: str) -> dict[str, Any]:
    """What one sentence says on each topic."""
    dated = with_spans(re.sub(_TABLE_NUMBER, " ", spaced(sentence)))
    dated = re.sub(_PUBLISHED, " ", dated).strip()
    age_reached = measure_in(dated) != "people" and re.search(_AGE_REACHED, dated)
    if age_reached:
        dated = dated.replace(age_reached[0], " ")
    text = re.sub(_SOURCE, "", dated)
    is_prose = place in _PROSE
    is_plain = not is_prose or len(words(text)) < 9 or mentions("only", text)
    may_confine = mentions("only", text) or not mentions("not_confined", text)
    of_deaths = re.sub(_HARMLESS, "other", text) if may_confine else ""
    period = _period(text, place)
    scale, _ = scale_in(text)
    is_of_writing = mentions("of_writing", text)
    return {
        "population": _population(sentence),
        "sex": is_plain and text[1:] and not legend_in(text, _SEXES) and sex_in(text),
        "period": period,
        "by_cohort": _is_by_cohort(text, place),
        "scale": scale < 1 and scale,
        "unit": scale > 1 and not is_of_writing and (_count_in_unit(text), scale),
        "reference_date": _reference_date(dated, is_prose or dated != text),
        "years_pooled": _years_pooled(text, period),
        "age_reached": bool(age_reached) and not mentions("completed", text),
        "cause": is_plain and _is_of_a_cause(of_deaths, place) and sentence,
        "subset": _is_of_a_part(of_deaths, place, is_plain) and sentence,
    }


def _is_of_a_cause(text: str, place: str) -> bool:
    is_heading = place.endswith(("title", "name"))
    if is_heading and mentions("causes", text) and not mentions("not_a_cause", text):
        return True
    is_named = _are_deaths_of("causes", text) or mentions("some_causes", text)
    return is_named or bool(re.search(_ICD_RANGE, text))


def _is_of_a_part(text: str, place: str, is_plain: bool) -> bool:
    """Whether the deaths are a sample, or those of some months or places of death."""
    if re.search(_SAMPLE, text):
        return measure_in(text) != "people"
    is_of_months = place != "file's name" and re.search(_PART_OF_YEAR, plain(text))
    is_of_place = _are_deaths_of("places_of_death", text, words_between=0)
    return is_plain and bool(is_of_months or is_of_place or re.search(_ONE_KIND, text))


def _period(text: str, place: str) -> str:
    """The one period in a sentence. A lone year needs a sign that it is the table's."""
    found = set(re.findall(PERIOD, text))
    spans = {one for one in found if len(one) > 4}  # "2017-2019, as known in 2020"
    if len(spans or found) != 1:
        return ""
    (period,) = spans or found
    says_so = re.search(rf"(^|\b{any_of('year', 'columns')}\W*){period}", text)
    is_heading = measure_in(text) or sex_in(text, total=False)
    is_of_table: object
    if place in _PROSE:
        is_of_table = says_so or (
            spans and (re.search(_DEATHS, text) or text.count(" ") < 8)
        )
    elif place == "file's name":  # where WPP2024 is an edition
        is_of_table = spans or re.search(rf"(\b|{_DEATHS[:-2]}){period}", text)
    else:
        is_named = place == "sheet's name" or mentions("life_table", text)
        is_born = _is_by_cohort(text, place)
        is_of_table = says_so or spans or is_heading or is_named or is_born
    period = period.replace("_", "-")
    return period if is_of_table and cells.reads_as(cells.period, period) else ""


def _population(sentence: str) -> str:
    """The place in "Life Tables, Victoria", "Region: Skåne" or "Deaths in Sweden"."""
    parts = [part.strip() for part in re.split("[,:]", sentence)]
    for before, name in pairwise(parts):
        is_announced = meaning(before).role == "population"
        if (is_announced or mentions("life_table", before)) and _is_name(name):
            return name
        if before.isupper() and mentions("life_table", name) and _is_name(before):
            return before
    phrases = re.split(r"[,:;()\d]| - | (?:in|for|of|[Ll]ife) ", sentence)
    countries = [one.strip(" .") for one in phrases if code_of(one)]
    return countries[0] if len(countries) == 1 else ""


def _is_name(text: str) -> bool:
    has_meaning = re.search(r"\d", text) or sex_in(text) or meaning(text).role
    return text[:1].isupper() and not has_meaning


def _is_by_cohort(text: str, place: str) -> bool:
    if place in _PROSE:
        return mentions("are_cohorts", text)
    if mentions("by_period", text):
        return False
    if place == "file's name":  # cohort.csv is as likely that of a study
        return mentions("cohort", text) and mentions("life_table", text)
    is_born = re.search(rf"\b{any_of('born')} {PERIOD}", text)
    return mentions("cohort", text) or bool(is_born)


def _count_in_unit(text: str) -> str:
    """The count that is named last before the unit."""
    before = re.split(rf"{MULTIPLE}|(?<!\d\d)000", text)[0]
    after_deaths = re.split(_DEATHS, before)
    is_of_deaths = len(after_deaths) > 1 and not measure_in(after_deaths[-1])
    return "deaths" if is_of_deaths else "exposure"


def _reference_date(text: str, is_prose: bool) -> str:
    is_of_people = mentions("people", text, "columns") or mentions("reference", text)
    january = re.search(NEW_YEAR, text)
    is_dated = january or re.search(YEAR_END, text)
    if mentions("mean", text) and (is_dated or is_of_people):
        return "mean"
    if mentions("one_year", text) and not is_of_people:  # "year ended 31 December"
        return ""
    if not is_dated or (is_prose and re.search(r"\d{4}", text) and not is_of_people):
        return ""
    return "january" if january else "december"


def _years_pooled(text: str, period: str) -> int:
    first, last = cells.period(period)
    if last == first + 1 and ("/" in period or mentions("one_year", text)):
        return 1
    if mentions("mean", text) and not mentions("people", text, "columns"):
        return 0
    if last > first and mentions("pooled", text):
        return int(last - first) + 1
    if not re.search(rf"{_DEATHS}|^n|^years|^duration", text):
        return 0
    text = re.sub(rf"{_DEATHS} \(", r"\g<0>over ", text)  # as in "deaths (3 years)"
    found = re.search(_POOLED, plain(text))
    if found:
        return FEW["".join(found.groups(""))]
    return 3 if mentions("three_years", text) else 0


def _are_deaths_of(kinds: str, text: str, words_between: int = 2) -> bool:
    """Whether the word for deaths stands near one of a list: "deaths at home"."""
    kind = any_of(kinds)
    gap = rf"(?: [^\W\d]+| 19){{0,{words_between}}}"  # as in COVID-19
    pattern = rf"{_DEATHS}(?: {any_of('links')})*{gap} {kind}\b|\b{kind}{gap} {_DEATHS}"
    return bool(re.search(pattern, plain(text)))


def legend_in(text: str, meanings: dict[str, str]) -> tuple[tuple[str, str], ...]:
    """The codes that a text explains, given a pattern for each possible meaning.

    Examples
    --------
    >>> legend_in("Women (1), men (2)", {"female": "women", "male": "men"})
    (('1', 'female'), ('2', 'male'))
    """
    text = re.sub(_TABLE_NUMBER, " ", spaced(text))
    if not re.search(r"=|\b\d\b", text):
        return ()
    said = rf"\b(?P<word>{'|'.join(meanings.values())})\b"
    digit = r"(?<![\w.-])(?P<code>\d)(?!\w|[.,]\d)"
    gap = r"\W+(?:[a-z]+ ){0,2}?"
    legends: list[dict[str, str]] = [{}]
    # Without an equals sign, only two codes make a legend.
    for pattern, least in [
        (rf"\b(?!{any_of('sex', 'columns')}\b)(?P<code>\w+) ?= ?{said}", 1),
        (rf"{said}(?: ?= ?|(?: are| is)? coded(?: as)? ){digit}", 1),
        (digit + gap + said, 2),
        (said + gap + digit, 2),
    ]:
        legend = {
            found["code"]: name
            for found in re.finditer(pattern, text)
            for name in meanings
            if re.fullmatch(meanings[name], found["word"])
        }
        if len(set(legend.values()) - {"total"}) >= least:
            legends.append(legend)
    return tuple(max(legends, key=len).items())


def without_keywords(name: str) -> str:
    """A name without its words for quantity, sex and period: perhaps a population."""
    keywords = rf"(?i)person.?years|\d+x\d+|{PERIOD}|^(page|seite|p[aá]gina) ?\d+$"
    name = re.sub(keywords, "", name.replace("–", "-"))
    parts = re.split(r"([\W_]+|(?<=[a-z])(?=[A-Z]))", name)
    kept = [
        part
        for part in parts
        if not (measure_in(part) or (len(part.encode()) > 2 and sex_in(part)))
    ]
    return "".join(kept).strip(" ._-,")


def of_sheets(
    names: list[str], titles: list[list[str]], file_name: str
) -> Iterator[tuple[list[Statement], str]]:
    """For each sheet of a file: its statements, and a name for its population."""
    shared = [
        line for line in chain(*titles[:1]) if all(line in title for title in titles)
    ]
    common = statements_in(shared, "workbook's title" if any(names) else "title")
    common += statements_in([file_name], "file's name")
    own = [
        statements_in([line for line in title if line not in shared], "title")
        for title in titles
    ]
    places = list(map(without_keywords, names))
    # Sheets are called after places if their titles do not tell them apart.
    are_places = len(set(places)) > 1 and len(set(map(about_of, own))) < len(own)
    for name, statements, place in zip(names, own, places, strict=True):
        statements += statements_in([name], "sheet's name")
        if are_places and place:
            rest = [one for one in common if one.topic != "population"]
            yield statements + rest, place
        else:
            yield statements + common, file_name
