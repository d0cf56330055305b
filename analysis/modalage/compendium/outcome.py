"""What a build says of its tables, and what `--check` and `--update` do with them."""

from collections import Counter

from modalage.compendium import folder, store
from modalage.compendium.build import say
from modalage.compendium.comparison import compare
from modalage.compendium.settings import Settings
from modalage.compendium.store import Facts
from modalage.data.errors import InputError

STORED = {
    "redrawn": "redrawn from stored tables",
    "kept": "kept as stored images",
    "frozen": "frozen",
}


def _inputs_read(tables: dict[str, Facts]) -> list[Facts]:
    """The files of counts from which this build computed."""
    computed = [facts for facts in tables.values() if not facts["loaded"]]
    return [one for facts in computed for one in facts["inputs"]]


def summarise(tables: dict[str, Facts]) -> None:
    support = {id for id in tables if id.startswith("support-") or id == "ledger"}
    kinds = {"Exhibits": set(tables) - support, "Supporting tables": support}
    for kind, ids in kinds.items():
        count = Counter(tables[id]["status"] for id in ids)
        fresh = count["computed"] + count["recomputed"]
        rest = "".join(f", {count[one]} {STORED[one]}" for one in STORED if count[one])
        if ids:
            say(f"{kind}: {fresh} of {len(ids)} computed from counts or models{rest}.")
    dates = store.vintage(_inputs_read(tables))
    if dates:
        say(f"The HMD counts behind them were revised {dates}.")
    lacking = [id for id in tables if tables[id]["loaded"] and not tables[id]["frozen"]]
    if lacking:
        which = ", ".join(lacking) if len(lacking) < 5 else f"{len(lacking)} tables"
        say(
            f"The counts lack populations of {which}. "
            "Pass --hmd PATH with them all to recompute these."
        )
    for id, facts in tables.items():
        if facts.get("stale"):
            say(f"Note: the stored table of {id} is stale: {facts['stale']}.")


def _is_stale(id: str, facts: Facts, read: list[Facts]) -> bool:
    """Print why a loaded table may not be what its code and these counts give."""
    now = {one["file"]: one["sha256"] for one in read if one.get("source") == "hmd"}
    cause = facts["stale"]
    for one in facts["inputs"]:
        is_revised = now.get(one["file"], one["sha256"]) != one["sha256"]
        if is_revised and one.get("source") == "hmd":
            cause = cause or f"it was made from another {one['file']}"
    if cause:
        print(f"{id:<36} STALE    {cause}")
    return bool(cause)


def _differs(id: str, facts: Facts, settings: Settings) -> bool:
    """Print how a computed table differs from the stored one."""
    found = compare(settings.stored(id), settings.made(id), facts["columns"])
    verdict = "DIFFERS" if found.faults else "equal"
    where = f" ({found.where})" if found.where else ""
    print(f"{id:<36} {verdict:<8} largest difference {found.largest:g}{where}")
    for fault in dict.fromkeys(found.faults[:3] + found.verdicts):
        print(f"    {fault}")
    return bool(found.faults)


def check(tables: dict[str, Facts], settings: Settings) -> bool:
    """Whether each computed table equals the stored one, and no other is stale."""
    loaded = [id for id in tables if tables[id]["loaded"]]
    computed = [id for id in tables if id not in loaded]
    if not computed:
        raise InputError(
            "--check had nothing to compare, since no table was computed. "
            "Pass --hmd PATH."
        )
    read = _inputs_read(tables)
    different = sum(_differs(id, tables[id], settings) for id in computed)
    stale = sum(_is_stale(id, tables[id], read) for id in loaded)
    print(
        f"{different} of {len(computed)} computed tables differ from the stored ones."
    )
    if loaded:
        print(
            f"NOT RECOMPUTED: {len(loaded)} tables are frozen or need more counts. "
            f"{stale} of them are stale."
        )
    return not (different or stale)


def update(tables: dict[str, Facts], settings: Settings) -> None:
    """Make this build's results the stored ones."""
    for id, facts in tables.items():
        kept_picture = ["png"] if facts.get("raw_cells") else []
        for suffix in ["csv", "json", "svg", *kept_picture]:
            made = settings.made(id, suffix)
            if made.exists():
                folder.write_if_changed(settings.stored(id, suffix), made.read_bytes())
    say(f"Updated {len(tables)} results in {settings.root / 'figures'}")
