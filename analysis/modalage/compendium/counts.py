"""The counts that a compute function is handed."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from modalage import readers
from modalage.compendium.settings import is_snapshot
from modalage.compendium.store import Facts
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import Span
from modalage.data.populations import NAMES, code_of

GET_COUNTS = "Get HMD counts with `modalage download` or from www.mortality.org, and pass --hmd PATH"
GET_COUNTS += " (in a notebook, set $MODALAGE_HMD)."

_read, _populations = cache(readers.read_populations), cache(readers.populations_in)


@dataclass
class Source:
    """Counts that are read on demand. It remembers which files were used."""

    path: str
    name: str = "hmd"
    inputs: list[Facts] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def populations(self) -> list[str]:
        return _populations(self.path)

    def _refusal(self, code: str) -> str:
        where = "the snapshot" if is_snapshot(self.path) else self.path
        message = (
            f"{where} has no population {code!r}, only {', '.join(self.populations)}."
        )
        meant = code_of(str(code)) or str(code).upper()
        if meant != code and meant in [*NAMES, *self.populations]:
            message += f" Did you mean {meant}?"
        return message if meant in self.populations else f"{message} {GET_COUNTS}"

    def select(
        self,
        population: str | Iterable[str] | None = None,
        sex: str | Iterable[str] | None = None,
        years: Span | None = None,
        ages: Span | None = None,
    ) -> Counts:
        """Like `Counts.select`. Years that the data lack are told in a note under the exhibit."""
        codes = (
            [population]
            if isinstance(population, str)
            else list(population or self.populations)
        )
        if unknown := [code for code in codes if code not in self.populations]:
            raise InputError(self._refusal(unknown[0]))
        counts = _read(self.path, tuple(codes)).select(
            population and codes, sex, years, ages
        )
        for origin in counts.origins:
            facts = {
                "file": Path(origin.file).name,
                "populations": list(origin.populations),
            }
            self.inputs.append(asdict(origin) | facts | {"source": self.name})
        if years is not None and population is not None:
            ends = list(years) if isinstance(years, Iterable) else [years]
            asked = set(
                ends if isinstance(years, set) else range(min(ends), max(ends) + 1)
            )
            for code in codes:
                have = set(counts.labels["year"][counts.labels["population"] == code])
                if lacking := sorted(asked - have):
                    self.notes.append(f"{code} has no data for {_spans(lacking)}.")
        return counts


def _spans(years: list[int]) -> str:
    firsts = [year for year in years if year - 1 not in years]
    lasts = [year for year in years if year + 1 not in years]
    return ", ".join(
        f"{a}" if a == b else f"{a}–{b}" for a, b in zip(firsts, lasts, strict=True)
    )
