"""The results of other notebooks. A notebook declares in its header which of their tables it `reads`."""

import pandas as pd

from modalage.compendium import store
from modalage.compendium.exhibits import run
from modalage.compendium.graph import BuildError
from modalage.compendium.store import Facts
from modalage.data.errors import InputError


def record() -> Facts:
    """The build so far: `versions`, `notebooks` (page -> seconds) and `tables` (id -> facts)."""
    return run.before


def _facts(id: str) -> Facts:
    if made := run.tables.get(id) or run.before["tables"].get(id):
        return made
    if not (stored := run.settings.stored_facts(id)):
        raise InputError(f"there is no stored table {id}")
    return stored | {"status": "frozen" if stored["frozen"] else "redrawn"}


def facts() -> dict[str, Facts]:
    """The record and `status` of each table that the notebook reads: this build's, else the stored one's."""
    ids = run.settings.stored_ids() | set(run.before["tables"])
    return {
        id: _facts(id)
        for id in (run.notebook.reads(ids) if run.notebook else sorted(ids))
    }


def table(id: str) -> pd.DataFrame:
    """A table by its id: this build's, else the stored one."""
    if run.notebook and id not in run.tables and not run.notebook.reads([id]):
        raise BuildError(f"the notebook reads {id}: add that to `reads` in its header")
    known, fresh = _facts(id), id in run.tables or id in run.before["tables"]
    path = run.settings.made(id) if fresh else run.settings.stored(id)
    run.borrowed[id] = known | {"notes": [], "sha256": store.sha256(path)}
    return store.read_table(path, known["columns"])


def link(id: str, suffix: str = "*") -> str:
    """The address, for `{image}` or `{download}` in any page, of a table's image or its "csv"."""
    return f"/../../figures/{id}.{suffix}"


def annotate(id: str, text: str) -> None:
    """Put some Markdown or HTML under an exhibit of any page. This is done after every notebook has run."""
    run.annotations[id] = text
