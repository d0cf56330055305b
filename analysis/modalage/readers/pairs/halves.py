"""Join deaths, or death rates, to their exposures when they come in separate files or sheets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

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
    """Counts and life tables. Halves are joined as soon as both have come, so that few rows are held."""
    waiting: list[Part] = []
    for part in parts:
        if part.kind == LIFE_TABLE:
            yield part
        elif part.kind == "counts" and options.exposure in STOCKS:
            deaths = replace(part, rows=part.rows.drop(columns="exposure"))
            people = replace(
                part,
                rows=part.rows.drop(
                    columns="deaths" if "deaths" in part.rows else "mx"
                ),
            )
            yield _join(deaths, people, options)
        elif part.kind == "counts":
            yield exposures.as_counts(part, options)
        elif twin := next(
            (other for other in waiting if _are_twins(part, other)), None
        ):
            waiting.remove(twin)
            yield (
                _join(part, twin, options)
                if part.kind == "deaths"
                else _join(twin, part, options)
            )
        else:
            waiting.append(part)
    yield from _leftovers(_named(waiting), options)


def _are_twins(one: Part, other: Part) -> bool:
    are_halves = {one.kind, other.kind} == {"deaths", "exposure"}
    return (
        are_halves
        and one.about.grouping == other.about.grouping
        and are_aligned(one.rows, other.rows)
    )


def _named(halves: list[Part]) -> list[Part]:
    """Where a file does not say what it holds, the larger numbers of two are the exposure."""
    if (
        len(halves) == 2
        and "value" in (kinds := [half.kind for half in halves])
        and "mx" not in kinds
    ):
        low, high = sorted(halves, key=lambda half: half.rows.iloc[:, -1].mean())
        if low.kind != "exposure" and high.kind != "deaths":
            larger = f"{high.place}, which has the larger numbers,"
            note(f"took {low.place} as the deaths and {larger} as their exposure")
            people = high.people or ("the population" if high.about.stock else "")
            rows = high.rows.rename(columns={"deaths": "exposure"})
            return [
                replace(low, kind="deaths"),
                replace(high, kind="exposure", rows=rows, people=people),
            ]
    for half in (half for half in halves if half.kind == "value"):
        cause = (
            f"{half.place}: does not say whether it holds deaths, exposures or rates"
        )
        if half.named:
            raise InputError(
                f"{cause}. Give deaths together with their exposures, or name the measure, as in --columns "
                f"'mx=*' or --columns deaths=...,exposure=... The columns here are: {half.header[:200]}"
            )
        note(f"left out {cause}")
    return [half for half in halves if half.kind != "value"]


def _leftovers(halves: list[Part], options: ReadOptions) -> Iterator[Part]:
    """Join the halves that are not alike row for row. Rates that need no exposure are life tables."""
    deaths, rates, exposure = (
        [h for h in halves if h.kind == kind] for kind in ["deaths", "mx", "exposure"]
    )
    if exposure and not deaths:
        deaths, rates = rates, []
    if bool(deaths) != bool(exposure):
        half, lacks = (deaths[0], "exposure") if deaths else (exposure[0], "deaths")
        has = "deaths" if deaths else "a population" if half.people else "exposure"
        advice = f"Give the file with the {lacks} too, or name its column with --columns {lacks}=..."
        if rates:
            advice = f"{rates[0].place} holds death rates: read it alone, or with the exposure. {advice}"
        raise InputError(
            f"{half.place}: {has} of {listed(half.populations, 3)}, but no {lacks}, which is too little for "
            f"M. {advice} The columns here are: {half.header[:200]}"
        )
    # Those of one population go together, however they are split over files.
    ours, theirs = _by_population(deaths), _by_population(exposure)
    if ours.keys() == theirs.keys():
        yield from (
            _join(stacked(ours[names]), stacked(theirs[names]), options)
            for names in ours
        )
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
    if len(groupings := {deaths.about.grouping, exposure.about.grouping} - {()}) > 1:
        names = [f"{ages}x{years}" for ages, years in sorted(groupings)]
        raise InputError(f"{both}: grouped differently, as {_both(*names)}")
    if ("cohort" in deaths.rows) != ("cohort" in exposure.rows):
        raise InputError(f"{both}: one is by cohort and the other by period")
    if not set(ours := deaths.populations) & set(theirs := exposure.populations):
        if len(ours + theirs) > 2 or not (deaths.guessed_name or exposure.guessed_name):
            which = f"{listed(ours, 3)} and {listed(theirs, 3)}"
            raise InputError(
                f"{both}: the deaths and the exposure are from different populations, {which}"
            )
        note(f"{both}: taken to be of the same population")
        name = ours[0] if exposure.guessed_name else theirs[0]
        deaths = replace(deaths, rows=deaths.rows.assign(population=name))
        exposure = replace(exposure, rows=exposure.rows.assign(population=name))
    if options.exposure in STOCKS:
        exposure = exposures.averaged(exposure, deaths.rows, options.exposure)
    elif not options.exposure:
        exposures.refuse_stock(exposure)
    # HMD's files of one date have the same years, unless one is cut short.
    is_strict = deaths.about.date == exposure.about.date != "" and not exposure.people
    left, right = matched(deaths, exposure, is_strict and "cohort" not in deaths.rows)
    if len(dates := {deaths.about.date, exposure.about.date} - {""}) > 1:
        note(f"{both}: revised on different dates, {_both(*sorted(dates))}")
    n = np.fmax(left["n"].to_numpy(), right["n"].to_numpy())
    rows = left.assign(n=n, exposure=right["exposure"].to_numpy()).reset_index(
        drop=True
    )
    place = Place(
        both,
        lambda row: _both(
            deaths.place.at(left.index[row]), exposure.place.at(right.index[row])
        ),
    )
    joined = replace(
        exposure, rows=rows, place=place, origins=deaths.origins + exposure.origins
    )
    return exposures.as_counts(joined, options, exposures.hint(deaths, exposure))


def _both(one: str, other: str) -> str:
    return one if one == other else f"{one} and {other}"
