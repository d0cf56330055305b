"""Inside a notebook: compute a table if its counts are there, else load it."""

import json
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

from modalage.compendium import store
from modalage.compendium.counts import MissingCountsError, Usage, watching
from modalage.compendium.fingerprint import Fingerprint, digest
from modalage.compendium.settings import run
from modalage.compendium.store import Facts
from modalage.data.errors import DataWarning, InputError
from modalage.data.files import write_atomically

LEAST_FRESH_FIRST = ["redrawn", "recomputed", "frozen", "computed"]


def _recorded(parameters: Facts, code: Fingerprint) -> tuple[Facts, dict[str, Facts]]:
    """The parameters as JSON holds them, and the tables among them or borrowed."""
    parents = dict(run.borrowed)

    def plain(value: Any) -> Any:
        if isinstance(value, pd.DataFrame) and "exhibit" in value.attrs:
            id = value.attrs["exhibit"]
            if id in run.tables:
                parents[id] = run.tables[id]
            return {"table": id}
        if isinstance(value, set | range):
            return sorted(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        raise TypeError

    recorded = {}
    for name, value in parameters.items():
        try:
            recorded[name] = json.loads(json.dumps(value, default=plain))
        except TypeError:  # a law, say: its hash tells whether it has changed
            recorded[name] = {"sha256": digest(code.describe(value))}
    return recorded, parents


def _changes(old: Facts, new: Facts, parents: dict[str, Facts]) -> list[str]:
    """How the parameters, and the parent tables', differ from the stored table's."""
    differing = [name for name in old | new if old.get(name) != new.get(name)]
    changes = [f"{name} = {old.get(name)}, not {new.get(name)}" for name in differing]
    return changes + [f"another {id}" for id in parents if parents[id].get("varied")]


def _stale(stored: Facts, code: str) -> str:
    """Why a stored table may not be what its code gives. Format 1 has no hashes."""
    if stored.get("code", code) != code:
        return "its code has changed"
    parents = stored.get("parents", {})
    for id, sha256 in parents.items():
        if sha256 != store.sha256(run.settings.stored(id)):
            return f"its parent {id} has changed"
    return ""


def _origins(usage: Usage, parents: dict[str, Facts]) -> Facts:
    """A table has the inputs and notes of its parents, and is no fresher than they."""
    origins = [vars(usage), *parents.values()]
    inputs = {
        (one["file"], one["sha256"]): one
        for origin in origins
        for one in origin["inputs"]
    }
    states = {parent["status"] for parent in parents.values()}
    states.add("recomputed" if usage.inputs else "computed")
    return {
        "inputs": [inputs[key] for key in sorted(inputs)],
        "parents": {id: parents[id]["sha256"] for id in sorted(parents)},
        "notes": sorted({note for origin in origins for note in origin["notes"]}),
        "status": next(state for state in LEAST_FRESH_FIRST if state in states),
    }


def _load(id: str, stored: Facts, frozen: bool, code: Fingerprint) -> Facts:
    """Take the stored table for this build's."""
    write_atomically(run.settings.made(id), run.settings.stored(id).read_bytes())
    return stored | {
        "status": "frozen" if frozen else "redrawn",
        "loaded": True,
        "stale": _stale(stored, code.sha256),
    }


def exhibit(
    id: str,
    /,
    *,
    frozen: bool = False,
    decimals: dict[str, int] | None = None,
    **arguments: Any,
) -> Callable[[Callable[..., pd.DataFrame]], pd.DataFrame]:
    """Replace a function by the table that it returns, and store that table.

    The table comes back rounded, as its CSV holds it. Its record names the files that
    `modalage.load_hmd` read for it, and the notebook's variables that the function
    used. If the counts lack one of its populations, the stored table is loaded in its
    place, but never under other values of those variables.

    Parameters
    ----------
    id : str
        The name of the table's files.
    frozen : bool
        Whether it is so slow that only ``modalage build --frozen`` computes it again.
    decimals : dict, optional
        For some columns, the decimals to keep, in place of five significant digits.
    **arguments
        For the function.
    """

    def make(compute: Callable[..., pd.DataFrame]) -> pd.DataFrame:
        path = run.settings.made(id)
        code = Fingerprint(compute, [arguments, decimals])
        parameters, parents = _recorded(code.variables | arguments, code)
        stored = run.settings.stored_facts(id)
        changes = _changes(stored.get("parameters", parameters), parameters, parents)
        can_load = bool(stored) and not changes
        stays_frozen = frozen and id not in run.settings.redo

        def computed() -> Facts:
            with watching(stored["inputs"] if can_load else []) as usage:
                table = compute(**arguments)
            return {
                "parameters": parameters,
                "frozen": frozen,
                "columns": store.write_table(table, path, decimals or {}),
                "code": code.sha256,
                **_origins(usage, parents | run.borrowed),
                "loaded": False,
                "varied": bool(changes),
            }

        if stays_frozen and can_load:
            facts = _load(id, stored, frozen, code)
        else:
            if stays_frozen:
                message = f"{id} is frozen, but none is stored for these parameters"
                warnings.warn(message, stacklevel=2)
            try:
                facts = computed()
            except MissingCountsError as error:
                if not can_load:
                    cause = f"is for {'; '.join(changes)}" if stored else "is missing"
                    message = f"the stored table of {id} {cause}, and {error}"
                    raise InputError(message) from None
                if frozen:
                    message = f"{id} was not redone: it needs more counts"
                    warnings.warn(message, DataWarning, stacklevel=2)
                facts = _load(id, stored, frozen, code)
        run.tables[id] = facts | {"sha256": store.sha256(path)}
        return store.read_table(path, facts["columns"])

    return make
