"""The conventions that authors use, and a manuscript's values under each of them."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import product
from typing import Any

import pandas as pd

from modalage.data.counts import Counts
from modalage.data.errors import DataWarning, InputError
from modalage.data.labels import TIME, time_span
from modalage.data.life_tables import LifeTable
from modalage.demography.life_table_from_counts import life_table
from modalage.estimators.methods import METHODS
from modalage.studies.series import values_of

# A method, and options of `estimate`. But `rates` is what a method that needs a life
# table gets: one of "raw" rates, or one "smoothed" at the oldest ages as HMD's are.
Setting = dict[str, Any]

# Of settings that fit equally well the earlier is named, so defaults come first.
CONVENTIONS: dict[str, list[Any]] = {
    "age_at": ["midpoint", "start"],
    "min_deaths": [None, 10],
    "tail": [True, False],
    "rates": ["raw", "smoothed"],
}
COMMONEST = ["pspline", "kannisto"]
# These depend on no age past the mode, so the tail cannot move them.
AT_THE_MODE = {"mode", "senescent_mode"}
AT_THE_MODE |= {"density_at_mode", "hazard_at_mode", "survival_at_mode"}
ALWAYS_ESTIMATED = AT_THE_MODE - {"survival_at_mode"} | {"sd_above_mode"}


def settings_to_try(
    data: Counts | LifeTable, methods: list[str], measures: set[str], fixed: Setting
) -> Iterator[Setting]:
    """Each method, under every combination of the conventions that bear on it."""
    if fixed.get("rates", "raw") not in CONVENTIONS["rates"]:
        raise InputError(f"rates must be raw or smoothed, not {fixed['rates']!r}")
    for name in methods or dict.fromkeys([*COMMONEST, *METHODS]):
        if name not in METHODS:
            raise InputError(
                f"there is no method {name!r}; the methods are {', '.join(METHODS)}"
            )
        fits_curve = METHODS[name].kind != "life table"
        bears = {
            "age_at": not METHODS[name].exact_age,
            "min_deaths": fits_curve and isinstance(data, Counts),
            "tail": fits_curve and not measures <= AT_THE_MODE,
            "rates": not fits_curve and isinstance(data, Counts),
        }
        varied = [one for one in CONVENTIONS if bears[one] and one not in fixed]
        for values in product(*(CONVENTIONS[one] for one in varied)):
            yield {"method": name, **dict(zip(varied, values, strict=True)), **fixed}


def keys_of(labels: pd.DataFrame) -> pd.DataFrame:
    """What tells tables apart: their labels as text, and their first and last year."""
    first, last = time_span(labels)
    text = labels.drop(columns=list(TIME), errors="ignore").astype(str)
    return text.assign(first_year=first, last_year=last).reset_index(drop=True)


def _without_notes() -> Any:
    return warnings.catch_warnings(action="ignore", category=DataWarning)


class Recomputation:
    """The tables that some printed values are about, ready to be estimated again.

    `printed` has the columns of `keys_of`, and `measure`. A surface is fitted to the
    years from the first to the last that are printed, unless `all_years` is set.
    """

    def __init__(
        self, data: Counts | LifeTable, printed: pd.DataFrame, all_years: bool
    ) -> None:
        self.data = data
        self.all_years = all_years
        self.periods = self._periods(printed)
        available = keys_of(self.periods.labels).drop_duplicates()
        self.keys = list(available)
        matched = printed.merge(available, how="left", on=self.keys, indicator=True)
        self.has_data = (matched["_merge"] == "both").to_numpy()
        self.printed = printed[self.has_data]

    def _periods(self, printed: pd.DataFrame) -> Counts | LifeTable:
        """The tables of the printed periods. One of several years is their sum."""
        parts = []
        spans = printed[["first_year", "last_year"]].drop_duplicates().dropna()
        for first, last in spans.astype(int).to_numpy().tolist():
            # What has no counts for these years is told once, at the end.
            with suppress(InputError), _without_notes():
                part = self.data.select(years=(first, last))
                if first < last and isinstance(part, Counts):
                    part = part.pool_years()
                parts.append(part)
        return parts[0].join(parts) if parts else self.data

    def _printed_series(self, tables: Any, between: bool = False) -> list[Any]:
        """Only the tables that are printed, and perhaps the years `between` them.

        Totals come apart from the sexes, beside which `estimate` would leave them out.
        """
        # A cause is estimated beside the others, so they stay together.
        names = [name for name in self.keys[:-2] if name != "cause"]
        sexes: list[Any] = []
        totals: list[Any] = []
        for values, rows in self.printed.groupby(names, sort=False):
            where = dict(zip(names, map(str, values), strict=True))
            sex = where.pop("sex")
            part = tables.select(where.pop("population"), sex, where=where)
            years = rows["first_year"].dropna().astype(int).tolist()
            if years and not between:
                part = part.select(years=set(years))
            elif years and not self.all_years:
                part = part.select(years=(min(years), max(years)))
            (totals if sex == "total" else sexes).append(part)
        return [parts[0].join(parts) for parts in (sexes, totals) if parts]

    @cached_property
    def tables(self) -> list[Any]:
        return self._printed_series(self.periods)

    @cached_property
    def surfaces(self) -> list[Any]:
        return self._printed_series(self.data, between=True)

    @cached_property
    def life_tables(self) -> list[Any]:
        # The sex is chosen last, since HMD's rule for old ages looks at both.
        own: Any = self.periods.select(self.printed["population"].unique())
        return self._printed_series(life_table(own))

    def under(self, setting: Setting) -> pd.DataFrame:
        """The `recomputed` number and the `flags` of each printed value with data."""
        options = dict(setting)
        method = options.pop("method")
        measures = self.printed["measure"].unique().tolist()
        # A hundred settings would each repeat the notes, which the flags give too.
        with _without_notes():
            is_smoothed = options.pop("rates", "raw") == "smoothed"
            if is_smoothed and isinstance(self.data, Counts):
                parts = self.life_tables
            elif options.get("together"):  # a family is more than its printed members
                parts = [self.periods]
            else:
                parts = self.surfaces if METHODS[method].is_surface else self.tables
            further = [name for name in measures if name not in ALWAYS_ESTIMATED]
            estimates = pd.concat(
                [values_of(part, further, method, **options) for part in parts],
                ignore_index=True,
            )
        labels = keys_of(estimates[list(self.data.labels)])
        found = labels.join(estimates.reindex(columns=[*measures, "flags"]))
        found = found.drop_duplicates(self.keys).melt(
            [*self.keys, "flags"], var_name="measure", value_name="recomputed"
        )
        on = [*self.keys, "measure"]
        rows = self.printed[on].merge(found, how="left", on=on)
        return rows[["recomputed", "flags"]].set_axis(self.printed.index)
