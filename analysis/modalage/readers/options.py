"""What a user can tell the readers."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from modalage.data.errors import InputError
from modalage.data.life_table_identities import COLUMNS
from modalage.readers.words.cells import written
from modalage.readers.words.vocabulary import COUNTS, Meaning, meaning, squashed

KEYS = ("population", "sex", "year", "last_year", "cohort", "cause", "age", "n", "open")
ROLES = (*KEYS, *COUNTS, *COLUMNS)
RECORD_ROLES = ("population", "sex", "birth", "entry", "exit", "event", "death", "id")
STOCKS = {"january": "1 January", "december": "31 December"}
EXPOSURES = ("person-years", "mid-year", *STOCKS)
UNNAMED = "*"  # stands for the columns that do not name their measure
GIVEN = -1  # the rank of a name that the user gave


class ReadOptions:
    """The keywords of `read`, checked, and with every label as text."""

    def __init__(
        self,
        columns: Any = None,
        by: Any = None,
        where: Any = None,
        all_causes: Any = None,
        exposure: Any = None,
        rates_per: Any = None,
        decimal: Any = None,
        encoding: Any = None,
        records: bool = False,
    ) -> None:
        is_unit = isinstance(rates_per, Real) and 0 < float(rates_per) < 1e12
        for name, value, is_right, expected in [
            ("columns", columns, isinstance(columns, Mapping), "a dict of names"),
            ("where", where, isinstance(where, Mapping), "a dict of values"),
            ("exposure", exposure, exposure in EXPOSURES, f"one of {EXPOSURES}"),
            ("rates_per", rates_per, is_unit, "a positive number such as 1000"),
            ("decimal", decimal, decimal in (".", ","), "'.' or ','"),
            ("encoding", encoding, isinstance(encoding, str), "a name such as 'big5'"),
        ]:
            if value is not None and not is_right:
                raise InputError(f"{name} must be {expected}, not {value!r}")
        self.columns = {role: str(name) for role, name in (columns or {}).items()}
        roles = RECORD_ROLES if records else ROLES
        for role in self.columns:
            if role not in roles:
                how = "Write ROLE=YOUR_COLUMN"
                if role in RECORD_ROLES:
                    how = "Add --records"
                known = ", ".join(roles)
                raise InputError(f"columns: {role!r} is not one of {known}. {how}")
        self.by = [] if by is None else _texts(by)
        self.where = {str(name): _texts(one) for name, one in (where or {}).items()}
        self.all_causes = written(all_causes)
        self.exposure = exposure
        self.rates_per = rates_per
        self.decimal = decimal
        self.encoding = encoding
        self.records = records
        if records and (exposure or rates_per or self.all_causes):
            raise InputError("records take no --exposure, --rates-per or --all-causes")

    def meaning(self, name: str, beside: Iterable[str] = ()) -> Meaning:
        """A name's meaning. Case counts only if a name `beside` it matches exactly."""
        for role, given in self.columns.items():
            if given == name or (is_in(name, [given]) and given not in beside):
                return Meaning(role, GIVEN, scale=meaning(name).scale)
        return meaning(name)


def is_in(name: str, names: Iterable[str]) -> bool:
    """Whether a name is among these, apart from case, accents and punctuation."""
    return any(name == one or squashed(name) == squashed(one) != "" for one in names)


def position(name: str, names: list[str]) -> int | None:
    """Where a name stands among these: as it is written, or else nearly so."""
    alike = [at for at, own in enumerate(names) if is_in(own, [name])]
    return min(alike, key=lambda at: names[at] != name, default=None)


def _texts(values: Any) -> list[str]:
    return list(map(written, values if pd.api.types.is_list_like(values) else [values]))
