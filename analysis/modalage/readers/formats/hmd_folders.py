"""Choose, from their first lines, which of the HMD files in a folder or zip to read."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import product

from modalage.data.errors import InputError
from modalage.readers.formats import hmd
from modalage.readers.options import STOCKS, ReadOptions
from modalage.readers.sources import File
from modalage.readers.words.statements import About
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
) -> dict[File, About]:
    """For each population the finest counts, or failing those the finest life tables.

    Files that the user named, and files in other layouts, are all kept. Those of a
    population come together.
    """
    others = {}
    by_population = defaultdict[str, dict[File, About]](dict)
    for file in files:
        is_pipe = file.named and not file.size  # which can be read only once
        about = About() if is_pipe else hmd.about_file(file)
        if not about.quantity:
            others[file] = about
        elif file.named or about.quantity != hmd.OTHER:
            by_population[about.population][file] = about
    sets = [("deaths", "people"), *_SETS] if options.exposure in STOCKS else _SETS
    chosen: dict[File, About] = {}
    for population, own in by_population.items():
        if wanted is None or population in ("", *wanted):
            chosen |= {file: own[file] for file in _finest(own, sets)}
    if files and not (chosen or others) and wanted is None:
        raise InputError(f"{files[0].path}: {hmd.OTHER}")
    return chosen | others


def _finest(about: dict[File, About], sets: Sequence[tuple[str, ...]]) -> list[File]:
    # Lexis triangles, and the population in five-year groups, repeat other files.
    files = sorted(about, key=lambda file: bool(re.search("lexis|ion5", _name(file))))
    has_deaths = any(one.quantity == "deaths" for one in about.values())
    axes = {one.by_cohort for one in about.values() if one.quantity != "deaths"}
    if len(axes) > 1 and not any(file.named for file in files):
        files = [file for file in files if not about[file].by_cohort]
    groupings = sorted({about[file].grouping for file in files})
    for quantities, grouping in product(sets, groupings):
        fits = [file for file in files if about[file].quantity in quantities]
        fits = [file for file in fits if about[file].grouping in (grouping, ())]
        first = {about[file].quantity: _name(file) for file in reversed(fits)}
        if set(first) == set(quantities):
            if quantities == ("mx",) and has_deaths:
                break
            if LIFE_TABLE not in first:
                fits = [file for file in fits if _name(file) in first.values()]
            return [file for file in files if file.named or file in fits]
    return files  # no pair, which pairing will explain


def _name(file: File) -> str:
    return file.path.name.lower()
