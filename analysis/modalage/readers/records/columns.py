"""Find the header of a file of records, and the role of each column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from modalage.data.errors import InputError
from modalage.data.labels import listed
from modalage.readers.grids import Grid
from modalage.readers.options import ReadOptions, is_in, position
from modalage.readers.words.figures import is_number
from modalage.readers.words.vocabulary import any_of, entries, fold, meaning, squashed

_TIMES = ["birth", "entry", "exit", "death"]  # whose names may hold "age" or "date"
_ROLES = ["event", *_TIMES, "population", "age", "id", "unneeded"]
SPELLS = ["entry", "exit", "event"]
MOST_LABELS = 2  # a file with more is a study's, whose user must choose among them


@dataclass(frozen=True)
class Header:
    """The row of a grid that names its columns."""

    grid: Grid
    row: int
    names: list[str]
    roles: dict[str, int]  # the position of the column that has each role
    unused: list[int]
    labels: tuple[int, ...] = ()  # further columns that plainly tell groups apart

    def is_bare_list(self) -> bool:
        """Whether the rows have only an age, and what tells people apart."""
        return not self.unused and self.roles.keys().isdisjoint(SPELLS)

    def position(self, name: str) -> int:
        """Where the column is that a user names."""
        at = position(name, self.names)
        if at is None:
            raise InputError(f"no column {name!r} among {listed(self.names, 30)}")
        return at


def headers(grids: Iterable[Grid], options: ReadOptions) -> list[Header]:
    """The header of each sheet with records, or of the first such split of a text."""
    found = []
    for grid in (grid for grid in grids if grid.top):
        rows = (_header(grid, row, options) for row in range(len(grid.top[:20])))
        ends = (one for one in rows if one.roles.keys() & {"exit", "death", "age"})
        header = next(ends, None)
        if len(grid.top[0]) == 1 and is_number(grid.top[0][0]):  # ages, and no header
            header = Header(grid, -1, ["age"], {"death": 0}, [])
        if header:
            found.append(header if options.by else _with_labels(header))
            if grid.delimiter:
                break
    return found


def _header(grid: Grid, row: int, options: ReadOptions) -> Header:
    roles: dict[str, int] = {}
    unused = []
    names = grid.top[row]
    if grid.delimiter == " " and all(len(line) < 2 for line in grid.top[row + 1 :]):
        names = [" ".join(names)]  # one column, whose name has spaces
    for at, name in enumerate(names):
        below = {line[at].lower() for line in grid.top[row + 1 :] if line[at:]}
        if not name and (at == 0 or not any(below)):  # the rows' numbers, or nothing
            continue
        role = _role(name, below, options)
        if role not in ("", "unneeded", *roles):
            roles[role] = at
        elif role != "unneeded" and not is_in(name, [*options.by, *options.where]):
            unused.append(at)
    return Header(grid, row, names, roles, unused)


def _with_labels(header: Header) -> Header:
    """Find the columns that are plainly labels. The first place is the population."""
    places = [at for at in header.unused if _is_place(header.names[at])]
    labels = [at for at in header.unused if at in places or _has_groups(header, at)]
    if len(labels) > MOST_LABELS:
        return header
    unused = [at for at in header.unused if at not in labels]
    roles = dict(header.roles)
    if places:
        roles.setdefault("population", places[0])
    labels = [at for at in labels if at not in roles.values()]
    return replace(header, roles=roles, unused=unused, labels=tuple(labels))


def _is_place(name: str) -> bool:
    return meaning(name).role == "population" and squashed(name) != "code"


def _has_groups(header: Header, at: int) -> bool:
    """Whether a column has words that recur, and that say nothing of who died."""
    if header.roles.keys().isdisjoint(SPELLS) or meaning(header.names[at]).role:
        return False
    rows = filter(any, header.grid.top[header.row + 1 :])
    column = [fold("".join(row[at : at + 1])) for row in rows]
    are_words = all(cell[:1].isalpha() for cell in column)
    deaths = entries("dead", "records") + entries("yes", "records")
    is_outcome = not set(column).isdisjoint(deaths)
    return are_words and not is_outcome and 4 * len(set(column)) <= len(column)


def _pattern(role: str) -> str:
    """The names of a role, without their spaces."""
    time = any_of("time", "records") + "{0,3}" if role in _TIMES else ""
    return f"{time}{any_of(role, 'records')}{time}".replace(" ", "")


def _role(name: str, cells: set[str], options: ReadOptions) -> str:
    for role, given in options.columns.items():
        if is_in(name, [given]):
            return role
    roles = [role for role in _ROLES if re.fullmatch(_pattern(role), squashed(name))]
    # A column called "died" holds either a yes or no, or a date or an age.
    if "death" in roles and any(re.search(r"\d\d", cell) for cell in cells):
        roles = ["death"]
    if meaning(name).role == "sex":
        roles = ["sex"]
    return next((role for role in roles if role not in options.columns), "")
