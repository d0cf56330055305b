"""What a user can tell the readers."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from modalage.data.errors import InputError
from modalage.data.life_table_identities import COLUMNS
from modalage.readers.words.cells import written
from modalage.readers.words.vocabulary import COUNTS, Meaning, meaning, squashed

ROLES = (
    "population",
    "sex",
    "year",
    "last_year",
    "cohort",
    "cause",
    "age",
    "n",
    *COUNTS,
    *COLUMNS,
)
STOCKS = {"january": "1 January", "december": "31 December"}
EXPOSURES = ("person-years", "mid-year", *STOCKS)
UNNAMED = "*"  # in place of a name: the columns that are called only after a sex, a year or an age
GIVEN = -1  # the rank of a name that the user gave


class Options:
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
    ) -> None:
        if not isinstance(columns, Mapping | None):
            raise InputError(
                f"columns must be a dict such as {{'age': 'Alter'}}, not {columns!r}"
            )
        if not isinstance(where, Mapping | None):
            raise InputError(
                f"where must be a dict such as {{'state': 'Ohio'}}, not {where!r}"
            )
        if unknown := [role for role in columns or {} if role not in ROLES]:
            roles = ", ".join(ROLES)
            raise InputError(
                f"columns: {unknown[0]!r} is not one of {roles}. Write ROLE=YOUR_COLUMN"
            )
        for name, value, allowed in [
            ("exposure", exposure, EXPOSURES),
            ("decimal", decimal, (".", ",")),
        ]:
            if not (value is None or (isinstance(value, str) and value in allowed)):
                raise InputError(
                    f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}"
                )
        if not (
            rates_per is None
            or (isinstance(rates_per, Real) and 0 < float(rates_per) < 1e12)
        ):
            raise InputError(
                f"rates_per must be a positive number such as 1000, not {rates_per!r}"
            )
        if not isinstance(all_causes, str | Real | None):
            raise InputError(
                f"all_causes must be the label of the total, or 'sum', not {all_causes!r}"
            )
        self.columns: dict[str, str] = {
            role: str(name) for role, name in (columns or {}).items()
        }
        self.by = [] if by is None else _texts(by)
        self.where = {
            str(name): _texts(values) for name, values in (where or {}).items()
        }
        self.all_causes = None if all_causes is None else written(all_causes)
        self.rates_per = None if rates_per is None else float(rates_per)
        self.exposure, self.decimal = exposure, decimal

    def meaning(self, name: str, beside: Iterable[str] = ()) -> Meaning:
        """A name's meaning. Case and punctuation count only if a name `beside` it matches exactly."""
        roles = [role for role, given in self.columns.items() if given == name]
        roles += [
            role
            for role, given in self.columns.items()
            if is_in(name, [given]) and given not in beside
        ]
        return (
            Meaning(roles[0], GIVEN, scale=meaning(name).scale)
            if roles
            else meaning(name)
        )


def is_in(name: str, names: Iterable[str]) -> bool:
    """Whether a name is among these, apart from case, accents and punctuation."""
    return any(
        name == other or squashed(name) == squashed(other) != "" for other in names
    )


def _texts(values: Any) -> list[str]:
    return [
        written(value)
        for value in (values if pd.api.types.is_list_like(values) else [values])
    ]
