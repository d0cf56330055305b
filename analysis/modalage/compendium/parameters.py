"""The values that `modalage build -p NAME VALUE` gives to notebooks."""

import re
from collections.abc import Iterable
from typing import Any

import yaml

from modalage.compendium.graph import Notebook
from modalage.compendium.store import Facts
from modalage.data.errors import InputError


def _like(value: Any, example: Any) -> Any:
    """Nested text as values of the example's kinds. Raise ValueError if it is not.

    YAML's own guesses will not do: to it Norway's NO is false, and the code 01 is 1.
    """
    if isinstance(value, list) and isinstance(example, list | tuple | None):
        examples = list(example or [None])
        if len(examples) != len(value):
            examples = examples[:1] * len(value)
        return list(map(_like, value, examples))
    if isinstance(value, dict) and isinstance(example, dict | None):
        known = example or {None: None}
        key, usual = next(iter(known.items()))
        return {_like(k, key): _like(value[k], known.get(k, usual)) for k in value}
    if not isinstance(value, str) or isinstance(example, list | tuple | dict):
        raise ValueError
    if isinstance(example, str):
        return value
    if example is None and value.lower() in ("yes", "no", "on", "off"):
        return value
    typed = yaml.safe_load(re.sub(r"^(\d+)(e-\d+)$", r"\1.0\2", value))  # as in 1e-3
    kinds = (bool,) if isinstance(example, bool) else (int, float)
    if example is not None and type(typed) not in kinds:
        raise ValueError
    return typed


def read_value(name: str, text: str, default: Any) -> Any:
    """Read a value in YAML, in the shape of the parameter's default."""
    written = text
    if isinstance(default, list | tuple) and not re.search(r"[][{}]", text):
        written = f"[{text.replace(':', ',')}]"  # 1950:2000, or FRACNP,JPN, or JPN
    try:
        return _like(yaml.load(written, yaml.BaseLoader), default)
    except yaml.YAMLError:
        raise InputError(f"-p {name}: {text!r} is not a YAML value") from None
    except ValueError:
        message = f"-p {name} takes a value like {default!r}, not {text!r}"
        raise InputError(message) from None


def assign(
    notebooks: list[Notebook], given: Iterable[tuple[str, str]]
) -> dict[Notebook, Facts]:
    """Each notebook with those of the given parameters that it has."""
    chosen: dict[Notebook, Facts] = {notebook: {} for notebook in notebooks}
    for name, text in given:
        valid = sorted({one for notebook in notebooks for one in notebook.defaults})
        if name not in valid:
            names = ", ".join(valid) or "none"
            raise InputError(f"no parameter {name!r}. There are: {names}")
        for notebook in notebooks:
            if name in notebook.defaults:
                chosen[notebook][name] = read_value(name, text, notebook.defaults[name])
    return chosen
