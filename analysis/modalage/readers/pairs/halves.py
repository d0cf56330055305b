"""Join deaths, or death rates, to exposures that come in another file or sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from modalage.data.errors import InputError, note
from modalage.data.labels import listed
from modalage.readers.grids import Place
from modalage.readers.options import STOCKS, ReadOptions
from modalage.readers.pairs import exposures
from modalage.readers.pairs.matching import are_aligned, matched
from modalage.readers.rows import Part, stacked
from modalage.readers.words.vocabulary import LIFE_TABLE


def paired(parts: Iterable[Part], options: ReadOptions) -> Iterator[Part]:
    """Counts and life tables. Halves are joined at once, so that few rows are held."""
    waiting: list[Part] = []
    for part in parts:
        twins = [other for other in waiting if _are_twins(part, other)]
        if part.kind == LIFE_TABLE:
            yield part
        elif part.kind == "counts" and options.exposure in STOCKS:
            deaths = part.rows.drop(columns="exposure")
            people = part.rows.drop(columns="deaths" if "deaths" in deaths else "mx")
            yield _join(replace(part, rows=deaths), replace(part, rows=people), options)
        elif part.kind == "counts":
            yield exposures.as_counts(part, options)
        elif twins:
            waiting.remove(twins[0])
            pair = {half.kind: half for half in [part, twins[0]]}
            yield _join(pair["deaths"], pair["exposure"], options)
        else:
            waiting.append(part)
    yield from _leftovers(_named(waiting), options)


def _are_twins(one: Part, other: Part) -> bool:
    are_halves = {one.kind, other.kind} == {"deaths", "exposure"}
    are_alike = are_halves and one.about.grouping == other.about.grouping
    return are_alike and are_aligned(one.rows, other.rows)


def _named(halves: list[Part]) -> list[Part]:
    """If a file does not say what it holds, the larger numbers of two are exposure."""
    kinds = [half.kind for half in halves]
    if len(halves) == 2 and "value" in kinds and "mx" not in kinds:
        low, high = sorted(halves, key=lambda half: half.rows.iloc[:, -1].mean())
        if low.kind != "exposure" and high.kind != "deaths":
            note(
                f"took {low.place} as the deaths and {high.place}, which has the "
                "larger numbers, as their exposure"
            )
            is_people = high.about.reference_date or len(low.about.period) > 4
            people = high.people or ("the population" if is_people else "")
            rows = high.rows.rename(columns={"deaths": "exposure"})
            high = replace(high, kind="exposure", rows=rows, people=people)
            return [replace(low, kind="deaths"), high]
    for half in [half for half in halves if half.kind == "value"]:
        cause = "does not say whether it holds deaths, exposures or rates"
        if half.named:
            raise InputError(
                f"{half.place}: {cause}. Give deaths together with their exposures, or "
                "name the measure of all its numbers, as in --columns 'qx=*' or "
                f"--columns 'mx=*'. {half.advice}"
            )
        note(f"left out {half.place}: {cause}")
    return [half for half in halves if half.kind != "value"]


def _leftovers(halves: list[Part], options: ReadOptions) -> Iterator[Part]:
    """Join the halves that are not alike row for row. Rates alone are life tables."""
    deaths = [half for half in halves if half.kind == "deaths"]
    rates = [half for half in halves if half.kind == "mx"]
    exposure = [half for half in halves if half.kind == "exposure"]
    if exposure and not deaths:
        deaths = rates
        rates = []
    if bool(deaths) != bool(exposure):
        half = [*deaths, *exposure][0]
        lacks = "exposure" if deaths else "deaths"
        has = "deaths" if deaths else "a population" if half.people else "exposure"
        advice = f"Give the file with the {lacks} too. {half.advice}"
        if rates:
            advice = f"{rates[0].place} holds death rates: read it alone. {advice}"
        raise InputError(
            f"{half.place}: {has} of {listed(half.populations, 3)}, but no {lacks}, "
            f"which is too little for M. {advice}".strip()
        )
    # Those of one population go together, however they are split over files.
    ours = _by_population(deaths)
    theirs = _by_population(exposure)
    if ours.keys() == theirs.keys():
        for names in ours:
            yield _join(stacked(ours[names]), stacked(theirs[names]), options)
    else:
        yield _join(stacked(deaths), stacked(exposure), options)
    yield from (replace(part, kind=LIFE_TABLE) for part in rates)


def _by_population(halves: list[Part]) -> dict[frozenset[str], list[Part]]:
    groups = defaultdict(list)
    for half in halves:
        groups[frozenset(half.populations)].append(half)
    return groups


def _join(deaths: Part, exposure: Part, options: ReadOptions) -> Part:
    both = _both(deaths.place.name, exposure.place.name)
    groupings = sorted({deaths.about.grouping, exposure.about.grouping} - {()})
    if len(groupings) > 1:
        names = [f"{ages}x{years}" for ages, years in groupings]
        raise InputError(f"{both}: grouped differently, as {_both(*names)}")
    if ("cohort" in deaths.rows) != ("cohort" in exposure.rows):
        raise InputError(f"{both}: one is by cohort and the other by period")
    deaths, exposure = _of_one_population(deaths, exposure, both)
    if options.exposure in STOCKS:
        exposure = exposures.averaged(exposure, deaths.rows, options.exposure)
    else:
        if not options.exposure:
            exposures.refuse_stock(exposure)
        deaths, exposure = _of_one_period(deaths, exposure)
    # HMD's files of one date have the same years, unless one is cut short.
    dates = [deaths.about.revised, exposure.about.revised]
    is_strict = dates[0] == dates[1] != "" and not exposure.people
    left, right = matched(deaths, exposure, is_strict and "cohort" not in deaths.rows)
    if all(dates) and dates[0] != dates[1]:
        note(f"{both}: revised on different dates, {_both(*dates)}")

    def lines(row: int) -> str:
        ours = deaths.place.at(left.index[row])
        return _both(ours, exposure.place.at(right.index[row]))

    n = np.fmax(left["n"].to_numpy(), right["n"].to_numpy())
    rows = left.assign(n=n, exposure=right["exposure"].to_numpy())
    joined = replace(
        exposure,
        rows=rows.reset_index(drop=True),
        place=Place(both, lines),
        about=replace(exposure.about, years_pooled=deaths.about.years_pooled),
        origins=deaths.origins + exposure.origins,
    )
    hint = exposures.hint(deaths, exposure) if exposure.people else ""
    return exposures.as_counts(joined, options, hint)


def _of_one_population(deaths: Part, exposure: Part, both: str) -> list[Part]:
    """Halves that are merely called after their files take one name."""
    ours = deaths.populations
    theirs = exposure.populations
    if set(ours) & set(theirs):
        return [deaths, exposure]
    if len(ours + theirs) > 2 or not (deaths.guessed_name or exposure.guessed_name):
        raise InputError(
            f"{both}: the deaths and the exposure are from different populations, "
            f"{listed(ours, 3)} and {listed(theirs, 3)}"
        )
    note(f"{both}: taken to be of the same population")
    name = ours[0] if exposure.guessed_name else theirs[0]
    return [_labelled(half, population=name) for half in [deaths, exposure]]


def _of_one_period(deaths: Part, exposure: Part) -> list[Part]:
    """One year's people serve the deaths of a period around it, or of no stated one."""
    both = [deaths, exposure]
    if any(half.rows["year"].min() < half.rows["year"].max() for half in both):
        return both
    ours, theirs = (half.rows[["year", "last_year"]].iloc[0] for half in both)
    first, last = ours.fillna(theirs)
    start, end = theirs
    # Person-years, unlike people, are those of their own period alone.
    is_shorter = not exposure.people and end - start < last - first
    if start < first or end > last or is_shorter:
        return both
    return [_labelled(half, year=first, last_year=last) for half in both]


def _labelled(half: Part, **labels: Any) -> Part:
    return replace(half, rows=half.rows.assign(**labels))


def _both(one: str, other: str) -> str:
    return one if one == other else f"{one} and {other}"
