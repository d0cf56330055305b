"""Inside a notebook: the results of other notebooks.

The build runs a notebook after those whose tables it names in a call of `table` or
`facts`. It looks for the names in the notebook's text, so they must be written out.
"""

import pandas as pd

from modalage.compendium import store
from modalage.compendium.graph import BuildError, matching
from modalage.compendium.settings import run
from modalage.compendium.store import Facts
from modalage.data.errors import InputError


def record() -> Facts:
    """The build so far: its `versions`, `notebooks` (seconds) and `tables` (facts)."""
    return run.before


def _facts(id: str) -> Facts:
    made = run.tables.get(id) or run.before["tables"].get(id)
    if made:
        return made
    stored = run.settings.stored_facts(id)
    if not stored:
        raise InputError(f"there is no stored table {id}")
    return stored | {"status": "frozen" if stored["frozen"] else "redrawn"}


def facts(*patterns: str) -> dict[str, Facts]:
    """How each table was made, and its `status`: in this build, else as stored.

    The tables are those whose ids match a pattern, such as "canudas2008-*". With no
    pattern, they are all that the notebook reads.
    """
    known = run.settings.stored_ids() | set(run.before["tables"])
    ids = run.notebook.reads(known) if run.notebook else known
    return {id: _facts(id) for id in matching(ids, patterns or ["*"])}


def table(id: str) -> pd.DataFrame:
    """A table by its id: this build's, else the stored one."""
    if run.notebook and id not in run.tables and not run.notebook.reads([id]):
        raise BuildError(
            f"the notebook reads {id}, but never names it: "
            f'call results.facts("{id}"), or the same with a pattern'
        )
    known = _facts(id)
    fresh = id in run.tables or id in run.before["tables"]
    path = run.settings.made(id) if fresh else run.settings.stored(id)
    run.borrowed[id] = known | {"notes": [], "sha256": store.sha256(path)}
    return store.read_table(path, known["columns"])


def link(id: str, suffix: str = "*") -> str:
    """The address of a table's image or "csv", for `{image}` or `{download}`."""
    return f"/../../figures/{id}.{suffix}"


def annotate(id: str, text: str) -> None:
    """Put Markdown or HTML under an exhibit of any page, once all have run."""
    run.annotations[id] = text
