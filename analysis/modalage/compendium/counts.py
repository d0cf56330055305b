"""HMD's counts for a notebook, and the record of which files a table was made from."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from modalage import readers
from modalage.compendium.settings import Settings, is_snapshot, run
from modalage.compendium.store import Facts
from modalage.data.counts import Counts
from modalage.data.errors import DataWarning, InputError
from modalage.data.labels import Span
from modalage.data.populations import NAMES, code_of

GET_COUNTS = (
    "Get HMD counts with `modalage download` or from www.mortality.org, and pass "
    "--hmd PATH (in a notebook, set $MODALAGE_HMD)."
)
ARCHIVE = (
    "These counts are the book's archive. For new research, get today's with "
    "`modalage download` or from www.mortality.org."
)
_read = cache(readers.read_populations)
_populations = cache(readers.populations_in)


class MissingCountsError(InputError):
    """The counts at hand lack a population that is needed."""


@dataclass
class Usage:
    """The counts that one table is being made from."""

    required: list[Facts]  # the inputs of the stored table that it would replace
    inputs: list[Facts] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


_usages: list[Usage] = []


@contextmanager
def watching(required: list[Facts]) -> Iterator[Usage]:
    """Record the counts that are read, and refuse any that lack a required input."""
    _usages.append(Usage(required))
    try:
        yield _usages[-1]
    finally:
        _usages.pop()


@dataclass
class Source:
    """A folder or file of counts, of which only the populations asked for are read."""

    path: str
    name: str = "hmd"

    @property
    def populations(self) -> list[str]:
        return _populations(self.path)

    def require(self, codes: Iterable[str]) -> None:
        for code in codes:
            if code in self.populations:
                continue
            where = "the snapshot" if is_snapshot(self.path) else self.path
            present = ", ".join(self.populations)
            message = f"{where} has no population {code!r}, only {present}."
            meant = code_of(str(code)) or str(code).upper()
            if meant != code and meant in [*NAMES, *self.populations]:
                message += f" Did you mean {meant}?"
            if meant in self.populations:
                raise InputError(message)
            raise MissingCountsError(f"{message} {GET_COUNTS}")

    def select(
        self,
        population: str | Iterable[str] | None = None,
        sex: str | Iterable[str] | None = None,
        years: Span | None = None,
        ages: Span | None = None,
    ) -> Counts:
        """Like `Counts.select`. Years that the data lack are told under the exhibit."""
        if isinstance(population, str):
            population = [population]
        codes = list(population or self.populations)
        self.require(codes)
        counts = _read(self.path, tuple(codes)).select(codes, sex, years, ages)
        for usage in _usages:
            for origin in counts.origins:
                facts = asdict(origin)
                facts["file"] = Path(origin.file).name
                facts["populations"] = list(origin.populations)
                usage.inputs.append(facts | {"source": self.name})
            if years is not None and population is not None:
                usage.notes += _lacking_years(counts, codes, years)
        return counts


def _lacking_years(counts: Counts, codes: list[str], years: Span) -> Iterator[str]:
    ends = list(years) if isinstance(years, Iterable) else [years]
    asked = set(ends if isinstance(years, set) else range(min(ends), max(ends) + 1))
    labels = counts.labels
    for code in codes:
        lacking = asked - set(labels["year"][labels["population"] == code])
        firsts = sorted(year for year in lacking if year - 1 not in lacking)
        lasts = sorted(year for year in lacking if year + 1 not in lacking)
        spans = [
            f"{first}" if first == last else f"{first}–{last}"
            for first, last in zip(firsts, lasts, strict=True)
        ]
        if spans:
            yield f"{code} has no data for {', '.join(spans)}."


def hmd_source(vintage: int | str | None = None) -> Source:
    """The counts of this build or notebook, or the older ones of a vintage."""
    settings = run.settings if run.notebook else Settings()
    if vintage is None:
        name = "hmd"
        path = settings.hmd
        advice = GET_COUNTS
    else:
        name = f"hmd_{vintage}"
        path = settings.vintages.get(name)
        advice = f"It needs {name}: set $MODALAGE_VINTAGES."
    if not path:
        raise MissingCountsError(f"there are no such counts here. {advice}")
    source = Source(path, name)
    for usage in _usages:
        for one in usage.required:
            if one.get("source", "hmd") == name:
                source.require(one["populations"])
    return source


def load_hmd(
    population: str | Iterable[str] | None = None,
    sex: str | Iterable[str] | None = None,
    years: Span | None = None,
    ages: Span | None = None,
    *,
    vintage: int | None = None,
) -> Counts:
    """Load deaths and exposures from your copy of the Human Mortality Database.

    The copy is the folder or zip that ``$MODALAGE_HMD`` names, else ``data/hmd``,
    where ``modalage download`` puts it. With neither, it is the book's archive of
    the papers' 13 populations, and a warning says so.

    Parameters
    ----------
    population : str or list of str, optional
        HMD's codes, such as ``"JPN"``. By default, all that the copy has.
    sex, years, ages : optional
        As in `Counts.select`.
    vintage : int, optional
        The year of an older copy, in the folder that ``$MODALAGE_VINTAGES`` names.

    Returns
    -------
    Counts

    Raises
    ------
    InputError
        If there is no copy, or if it lacks a population.
    """
    source = hmd_source(vintage)
    counts = source.select(population, sex, years, ages)
    if is_snapshot(source.path) and not run.notebook:  # a page says so itself
        warnings.warn(ARCHIVE, DataWarning, stacklevel=2)
    return counts
