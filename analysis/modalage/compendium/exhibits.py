"""Inside a notebook: compute a table if its data are there, else load the stored one."""

import inspect
import json
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from modalage.compendium import store
from modalage.compendium.counts import GET_COUNTS, Source
from modalage.compendium.fingerprint import Fingerprint
from modalage.compendium.graph import BuildError, Notebook
from modalage.compendium.settings import Settings
from modalage.compendium.store import Facts
from modalage.data.errors import DataWarning, InputError
from modalage.data.files import write_atomically


@dataclass
class Run:
    """The state of the notebook that is running. The defaults serve one that is opened by hand."""

    settings: Settings = field(default_factory=Settings)
    notebook: Notebook | None = None
    before: Facts = field(
        default_factory=lambda: {"versions": {}, "notebooks": {}, "tables": {}}
    )
    tables: dict[str, Facts] = field(default_factory=dict)
    borrowed: dict[str, Facts] = field(
        default_factory=dict
    )  # the tables of other notebooks that were read
    annotations: dict[str, str] = field(default_factory=dict)


run = Run()


def _recorded(parameters: Facts) -> tuple[Facts, dict[str, Facts]]:
    """The parameters as JSON holds them, and the parent tables: those among them and those borrowed."""
    parents = dict(run.borrowed)

    def plain(value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            if (id := value.attrs.get("exhibit")) in run.tables:
                parents[id] = run.tables[id]
            return {"table": id}
        if isinstance(value, set | range):
            return sorted(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        raise TypeError(
            f"a parameter of an exhibit must be plain data or a table, not {type(value)}"
        )

    return json.loads(json.dumps(parameters, default=plain)), parents


def _changes(old: Facts, new: Facts, parents: dict[str, Facts]) -> list[str]:
    """How the parameters, and those of the parent tables, differ from the stored table's."""
    differing = [name for name in old | new if old.get(name) != new.get(name)]
    changes = [f"{name} = {old.get(name)}, not {new.get(name)}" for name in differing]
    return changes + [
        f"another {id}" for id, parent in parents.items() if parent.get("varied")
    ]


def _stale(stored: Facts, code: str) -> str:
    """Why a stored table may no longer be what its code gives. Format 1 has no hashes by which to tell."""
    if stored.get("code", code) != code:
        return "its code has changed"
    parents = stored.get("parents", {})
    moved = [
        id for id in parents if parents[id] != store.sha256(run.settings.stored(id))
    ]
    return f"its parent {moved[0]} has changed" if moved else ""


def _lacking(stored: Facts, sources: dict[str, Source]) -> bool:
    """Whether the counts lack a population from which the stored table was made."""
    used = [
        (sources.get(one.get("source", "hmd")), one["populations"])
        for one in stored["inputs"]
    ]
    return any(
        source and not set(codes) <= set(source.populations) for source, codes in used
    )


def _origins(sources: dict[str, Source], parents: dict[str, Facts]) -> Facts:
    """A table that is made from other tables is as fresh as they are, and has their inputs and notes."""
    origins = [*map(vars, sources.values()), *parents.values()]
    inputs = {
        (one["file"], one["sha256"]): one
        for origin in origins
        for one in origin["inputs"]
    }
    states = {parent["status"] for parent in parents.values()} | {
        "recomputed" for _ in sources
    }
    return {
        "inputs": [inputs[key] for key in sorted(inputs)],
        "parents": {id: parents[id]["sha256"] for id in sorted(parents)},
        "notes": sorted({note for origin in origins for note in origin["notes"]}),
        "status": next(
            (one for one in ("redrawn", "recomputed", "frozen") if one in states),
            "computed",
        ),
    }


def exhibit(
    id: str,
    /,
    *,
    frozen: bool = False,
    decimals: dict[str, int] | None = None,
    **parameters: Any,
) -> Callable[[Callable[..., pd.DataFrame]], pd.DataFrame]:
    """Replace a function by the table that it returns, as read back from the table's rounded CSV.

    The function is called with `parameters`. Besides them it may use only modules, functions and CONSTANTS.
    An argument `hmd` gets the build's counts, and one like `hmd_2011` those of that vintage. If they lack a
    population of the stored table, or if it is `frozen`, that table is loaded instead, but never under other
    parameters. `decimals` overrides, by column, the rounding to five significant digits.
    """

    def make(compute: Callable[..., pd.DataFrame]) -> pd.DataFrame:
        settings, path = run.settings, run.settings.made(id)
        recorded, parents = _recorded(parameters)
        code = Fingerprint(compute, [parameters, decimals])
        if code.undeclared:
            names = ", ".join(sorted(code.undeclared))
            raise BuildError(
                f"{id} reads {names} from the notebook: pass that to exhibit() as a parameter"
            )
        needs = [
            name
            for name in inspect.signature(compute).parameters
            if re.fullmatch(r"hmd(_\w+)?", name)
        ]
        sources = {
            name: Source(found, name)
            for name in needs
            if (found := settings.counts(name))
        }
        absent = [name for name in needs if name not in sources]

        stored = settings.stored_facts(id)
        changed = _changes(stored.get("parameters", recorded), recorded, parents)
        stays = frozen and id not in settings.thaw
        if stored and not changed and (stays or absent or _lacking(stored, sources)):
            if frozen and not stays:
                warnings.warn(
                    f"{id} was not redone: it needs more counts",
                    DataWarning,
                    stacklevel=2,
                )
            write_atomically(path, settings.stored(id).read_bytes())
            status = "frozen" if frozen else "redrawn"
            facts: Facts = stored | {
                "status": status,
                "loaded": True,
                "stale": _stale(stored, code.sha256),
            }
        elif absent:
            cause = f"is for {'; '.join(changed)}" if stored else "is missing"
            advice = (
                GET_COUNTS
                if "hmd" in absent
                else f"It needs {absent[0]}: set $MODALAGE_VINTAGES."
            )
            raise InputError(f"the stored table of {id} {cause}. {advice}")
        else:
            if stays:
                warnings.warn(
                    f"{id} is frozen, but none is stored for these parameters",
                    stacklevel=2,
                )
            columns = store.write_table(
                compute(**sources, **parameters), path, decimals or {}
            )
            facts = {
                "parameters": recorded,
                "frozen": frozen,
                "columns": columns,
                "code": code.sha256,
            }
            facts |= _origins(sources, parents | run.borrowed) | {
                "loaded": False,
                "varied": bool(changed),
            }
        run.tables[id] = facts | {"sha256": store.sha256(path)}
        return store.read_table(path, facts["columns"])

    return make
