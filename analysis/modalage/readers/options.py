"""What a user can tell the readers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Self

import pandas as pd

from modalage.data.errors import InputError
from modalage.data.life_table_identities import COLUMNS
from modalage.readers.cells import written
from modalage.readers.vocabulary import COUNTS, Meaning, meaning, squashed

ROLES = ("population", "sex", "year", "last_year", "cohort", "cause", "age", "n", *COUNTS, *COLUMNS)
EXPOSURES = ("person-years", "mid-year", "january", "december")
UNNAMED = "*"  # in place of a name: the columns that are called only after a sex, a year or an age
GIVEN = -1  # the rank of a name that the user gave


@dataclass(frozen=True)
class Options:
    """The keywords of `read`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    by: tuple[str, ...] = ()
    where: Mapping[str, list[str]] = field(default_factory=dict)
    all_causes: str | None = None
    exposure: str | None = None
    rates_per: float | None = None
    decimal: str | None = None

    @classmethod
    def checked(cls, columns: Any = None, by: Any = None, where: Any = None, **others: Any) -> Self:
        """Options from what a user wrote."""
        for name, value, example in [
            ("columns", columns, "'age': 'Alter'"),
            ("where", where, "'state': 'Ohio'"),
        ]:
            if not isinstance(value, Mapping | None):
                raise InputError(f"{name} must be a dict such as {{{example}}}, not {value!r}")
        for role in columns or {}:
            if role not in ROLES:
                raise InputError(
                    f"columns: {role!r} is not one of {', '.join(ROLES)}. Write ROLE=YOUR_COLUMN"
                )
        for name, allowed in [("exposure", EXPOSURES), ("decimal", (".", ","))]:
            if not (others.get(name) is None or (isinstance(others[name], str) and others[name] in allowed)):
                raise InputError(
                    f"{name} must be one of {', '.join(map(repr, allowed))}, not {others[name]!r}"
                )
        if (per := others.get("rates_per")) is not None and not (
            isinstance(per, Real) and 0 < float(per) < 1e12
        ):
            raise InputError(f"rates_per must be a positive number such as 1000, not {per!r}")
        if (total := others.get("all_causes")) is not None:
            if not isinstance(total, str | Real):
                raise InputError(f"all_causes must be the label of the total, or 'sum', not {total!r}")
            others["all_causes"] = written(total)
        return cls(
            {role: str(name) for role, name in (columns or {}).items()},
            tuple(_texts(by)) if by is not None else (),
            {str(name): _texts(values) for name, values in (where or {}).items()},
            **others,
        )

    def meaning(self, name: str, beside: Iterable[str] = ()) -> Meaning:
        """A name's meaning. Case and punctuation count only if a name `beside` it matches exactly."""
        for exactly in [True, False]:
            for role, given in self.columns.items():
                if name == given if exactly else same_name(name, given) and given not in beside:
                    said = meaning(name)
                    return Meaning(role, GIVEN, scale=said.scale)
        return meaning(name)


def same_name(one: str, other: str) -> bool:
    return one == other or squashed(one) == squashed(other) != ""


def _texts(values: Any) -> list[str]:
    return [written(value) for value in (values if pd.api.types.is_list_like(values) else [values])]
