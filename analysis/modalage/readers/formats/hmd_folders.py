"""Choose, from their first lines alone, which of the HMD files in a folder or zip to read."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import product

from modalage.data.errors import InputError
from modalage.readers.formats import hmd
from modalage.readers.options import STOCKS, ReadOptions
from modalage.readers.sources import File
from modalage.readers.words.titles import About
from modalage.readers.words.vocabulary import LIFE_TABLE

# What gives M, the best first.
_SETS = [
    ("deaths", "exposure"),
    (LIFE_TABLE,),
    ("mx", "exposure"),
    ("deaths", "people"),
    ("mx",),
]


def choose(
    files: Sequence[File], wanted: Collection[str] | None, options: ReadOptions
) -> dict[File, About | None]:
    """For each population the finest counts, or failing those the finest life tables.

    Files that the user named, and files in other layouts, are all kept. Those of a population come together.
    """
    others, by_population = [], defaultdict[str, dict[File, About]](dict)
    for file in files:
        is_pipe = file.named and not file.size  # which can be read only once
        if is_pipe or not (about := hmd.about_file(file)).quantity:
            others.append(file)
        elif file.named or about.quantity != hmd.OTHER:
            by_population[about.population][file] = about
    sets = [("deaths", "people"), *_SETS] if options.exposure in STOCKS else _SETS
    chosen: dict[File, About | None] = {}
    for population, about_of in by_population.items():
        if wanted is None or population in ("", *wanted):
            chosen |= {file: about_of[file] for file in _finest(about_of, sets)}
    if files and not chosen and not others and wanted is None:
        raise InputError(f"{files[0].path}: {hmd.OTHER}")
    return chosen | dict.fromkeys(others)


def _finest(about: dict[File, About], sets: Sequence[tuple[str, ...]]) -> list[File]:
    # Lexis triangles, and the population in five-year groups, repeat what other files have.
    files = sorted(
        about,
        key=lambda file: any(word in _name(file) for word in ["lexis", "population5"]),
    )
    has_deaths = any(about[file].quantity == "deaths" for file in files)
    are_mixed = (
        len(
            {
                about[file].by_cohort
                for file in files
                if about[file].quantity != "deaths"
            }
        )
        > 1
    )
    if are_mixed and not any(file.named for file in files):
        files = [file for file in files if not about[file].by_cohort]
    for quantities, grouping in product(
        sets, sorted({about[file].grouping for file in files})
    ):
        fits = [
            f
            for f in files
            if about[f].quantity in quantities and about[f].grouping in (grouping, ())
        ]
        first = {about[file].quantity: _name(file) for file in reversed(fits)}
        if set(first) == set(quantities):
            if quantities == ("mx",) and has_deaths:
                break
            best = [
                file
                for file in fits
                if LIFE_TABLE in first or _name(file) == first[about[file].quantity]
            ]
            return [file for file in files if file.named or file in best]
    return files  # no pair, which pairing will explain


def _name(file: File) -> str:
    return file.path.name.lower()
