"""Check a public function's arguments against its annotations, so that a wrong kind is an InputError."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from numbers import Real
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, get_args

import numpy as np
import pandas as pd

from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Tables
from modalage.data.labels import listed
from modalage.data.life_tables import LifeTable
from modalage.estimators.registry import Options

P = ParamSpec("P")
Result = TypeVar("Result")

# For the annotations that are not taken literally: what passes, and how a message names it.
KINDS: dict[Any, tuple[Any, str]] = {
    str: (str, "a name"),
    Iterable[str]: (Iterable, "a list of names"),
    Mapping[str, Any]: (Mapping, "a dict such as {'state': 'Ohio'}"),
    int: (Real, "a whole number"),
    float: (Real, "a number"),
    bool: (Real | np.bool_ | None, "True or False"),
    Counts: (
        Tables,
        "the result of read()",
    ),  # a function that cannot use a life table says so itself
    LifeTable: (Tables, "the result of read()"),
    pd.DataFrame: (pd.DataFrame, "a table from estimate()"),
}


def checked(function: Callable[P, Result]) -> Callable[P, Result]:
    """Refuse unknown arguments, and those of the wrong kind. `**options` are `Options`, or None."""
    signature = inspect.signature(function)
    kinds = {
        name: parameter.annotation for name, parameter in signature.parameters.items()
    }
    if kinds.pop("options", None):
        kinds |= {name: kind | None for name, kind in Options.__annotations__.items()}

    @wraps(function)
    def call(*args: P.args, **keywords: P.kwargs) -> Result:
        if unknown := [name for name in keywords if name not in kinds]:
            raise InputError(
                f"there is no option {unknown[0]!r}; the options are {listed(list(kinds)[1:])}"
            )
        try:
            signature.bind(*args, **keywords)
        except TypeError as error:
            raise InputError(f"{function.__name__}: {error}") from None
        for name, value in [*zip(kinds, args, strict=False), *keywords.items()]:
            _check(name, value, kinds[name])
        return function(*args, **keywords)

    return call


def _check(name: str, value: object, annotation: Any) -> None:
    value = (
        value[()] if isinstance(value, np.ndarray) else value
    )  # the number, if it has no dimensions
    wanted = []
    for kind in (
        get_args(annotation) if isinstance(annotation, UnionType) else [annotation]
    ):
        if kind is inspect.Parameter.empty or not (
            kind in KINDS or isinstance(kind, type)
        ):
            return  # such as a span of years, which is checked where it is used
        passes, words = KINDS.get(kind) or (kind, f"a {kind.__name__}")
        if isinstance(value, passes):
            return
        if kind is not NoneType:
            wanted.append(words)
    given = (
        repr(value)
        if isinstance(value, str | Real | list | None)
        else f"a {type(value).__name__}"
    )
    raise InputError(
        f"{name} must be {' or '.join(dict.fromkeys(wanted))}, not {given}"
    )
