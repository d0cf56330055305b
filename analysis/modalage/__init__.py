"""The modal age at death, M: the most common length of adult life."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from modalage.counts import Counts
    from modalage.errors import DataWarning, InputError
    from modalage.estimation import difference, estimate, fit
    from modalage.laws import GammaGompertz, Gompertz, Logistic, Siler, Weibull
    from modalage.lifetable import LifeTable, life_table
    from modalage.readers import load_sample, read
    from modalage.result import Fit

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
    "difference",
    "estimate",
    "fit",
    "life_table",
    "load_sample",
    "read",
]

_MODULES = {
    "counts": ["Counts"],
    "errors": ["DataWarning", "InputError"],
    "estimation": ["difference", "estimate", "fit"],
    "laws": ["GammaGompertz", "Gompertz", "Logistic", "Siler", "Weibull"],
    "lifetable": ["LifeTable", "life_table"],
    "readers": ["load_sample", "read"],
    "result": ["Fit"],
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `modalage --help` does not wait for numpy, scipy and pandas.
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"modalage.{module}"), name)
    raise AttributeError(f"module 'modalage' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
