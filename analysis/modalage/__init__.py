"""The modal age at death, M: the most common length of adult life."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from modalage.api.curves import curves
    from modalage.api.estimation import estimate, fit
    from modalage.api.result import Fit
    from modalage.data.counts import Counts
    from modalage.data.errors import DataWarning, InputError
    from modalage.data.life_tables import LifeTable
    from modalage.demography.laws import GammaGompertz, Gompertz, Logistic, Siler, Weibull
    from modalage.demography.life_table_from_counts import life_table
    from modalage.readers import load_sample, read
    from modalage.studies.decompose import decompose
    from modalage.studies.difference import difference
    from modalage.studies.forecast import forecast
    from modalage.studies.trend import trend

__all__ = [
    "Counts",
    "DataWarning",
    "Fit",
    "GammaGompertz",
    "Gompertz",
    "InputError",
    "LifeTable",
    "Logistic",
    "Siler",
    "Weibull",
    "curves",
    "decompose",
    "difference",
    "estimate",
    "fit",
    "forecast",
    "life_table",
    "load_sample",
    "read",
    "trend",
]

_MODULES = {
    "data.counts": ["Counts"],
    "data.errors": ["DataWarning", "InputError"],
    "studies.difference": ["difference"],
    "studies.decompose": ["decompose"],
    "studies.forecast": ["forecast"],
    "studies.trend": ["trend"],
    "api.curves": ["curves"],
    "api.estimation": ["estimate", "fit"],
    "demography.laws": ["GammaGompertz", "Gompertz", "Logistic", "Siler", "Weibull"],
    "demography.life_table_from_counts": ["life_table"],
    "data.life_tables": ["LifeTable"],
    "readers": ["load_sample", "read"],
    "api.result": ["Fit"],
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `modalage --help` does not wait for numpy, scipy and pandas.
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"modalage.{module}"), name)
    raise AttributeError(f"module 'modalage' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
