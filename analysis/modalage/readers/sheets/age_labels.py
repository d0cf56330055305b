"""Read the labels of ages that make sense only beside their neighbours.

Each rule takes the distinct labels in their order, and gives plain labels for those
that it explains.
"""

import re
from itertools import groupby

import numpy as np

from modalage.data.errors import note
from modalage.readers.grids import Place
from modalage.readers.words.cells import DATE, age_group, is_age, text
from modalage.readers.words.vocabulary import is_a, mentions


def plain_labels(labels: list[str], name: str, place: Place) -> dict[str, str]:
    """New labels for those that cannot be taken as written, under this `name`."""
    labels = [one for one in labels if is_age(one) or not _is_rest(one)]
    new = _without_dashes(labels) or _from_inner_points(labels, name, place)
    if all(map(is_age, labels)):
        return new
    new = new or _from_intervals(labels, place) or _without_words(labels)
    return new | _from_neighbours([new.get(one, one) for one in labels], place)


def _is_rest(label: str) -> bool:
    return is_a("total", label) or is_a("unknown", label)


def _without_dashes(labels: list[str]) -> dict[str, str]:
    """In 0-, 5-, 10- only the last group is open."""
    dashed = [one for one in labels if is_age(one) and re.search(r"-\D*$", text(one))]
    dashed.sort(key=age_group)
    if 2 * len(dashed) <= len(labels):
        return {}
    return {one: f"{age_group(one)[0]:g}" for one in dashed[:-1]}


def _from_intervals(labels: list[str], place: Place) -> dict[str, str]:
    """R's cut writes (80,85] for exact ages, and (79,84] for the same whole years."""
    pattern = r"[(\[](-?[\d.]+|-inf), ?([\d.]+|inf)[\])]"
    found = {one: re.fullmatch(pattern, text(one)) for one in labels}
    ends = {one: np.array(edge.groups(), float) for one, edge in found.items() if edge}
    if not any(one.startswith("(") for one in ends):
        return {}
    lower = np.array([first for first, _ in ends.values()]).clip(-1)
    shift = int(np.mean(lower % 5 == 4) > 0.7)
    if not shift:
        note(f"{place}: took a group such as (80,85] as exact ages, which is 80-84")
    return {
        one: "[{:.0f},{:.0f})".format(*np.abs(np.round(edges + shift).clip(0)))
        for one, edges in ends.items()
    }


def _from_inner_points(labels: list[str], name: str, place: Place) -> dict[str, str]:
    """First ages in place of midpoints (2.5, 7.5 ...) or upper ends (4, 9 ...)."""
    closed = [one for one in labels if not is_age(one) or age_group(one)[1] != np.inf]
    found = (re.fullmatch(r"\D*(\d+(?:[.,]\d+)?)\D*", one) for one in closed)
    points = {one[0]: float(one[1].replace(",", ".")) for one in found if one}
    bare = sorted(points, key=points.__getitem__)
    ages = np.array(sorted(points.values()))
    # The groups of children and the open group have widths of their own.
    regular = ages[:-1][ages[:-1] >= 10]
    if len(regular) < 3 or len(bare) < len(labels) - 2:
        return {}
    width = np.diff(regular).min()
    remainders = set(regular % min(width, 5))
    is_bound = is_age(bare[-2]) and age_group(bare[-2])[0] == 0  # as "under 95" is
    are_upper = is_bound or mentions("last", name)
    if remainders == {4} or (remainders == {0} and are_upper):
        kind = "upper ends"
        includes_end = remainders == {4} or (width == 1 and ages[0] != 1)
        first = ages - width + includes_end
    elif remainders in ({0.5}, {2}, {2.5}, {3}, {4.5}) or mentions("middle", name):
        kind = "midpoints"
        first = np.ceil(ages - width / 2 - (remainders == {3}))
    else:
        return {}
    first = first.clip(0).astype(int)
    first[1] = max(first[1], 1)
    first[-1] = first[-2] + width
    note(f"{place}: took the ages {bare[-3]}, {bare[-2]} and so on as {kind} of groups")
    return {one: f"{age:g}" for one, age in zip(bare, first, strict=True)}


def _without_words(labels: list[str]) -> dict[str, str]:
    """The numbers of labels whose words we do not know, such as "80-84 lata"."""
    numbers = {one: re.findall(r"\d+", one) for one in labels}
    words = {one: re.sub(r"[\d\s.,~–-]", "", one) for one in labels}
    aged = [
        one
        for one in labels
        if is_age("-".join(numbers[one]))
        and not (DATE.search(text(one)) or mentions("within_a_year", one))
    ]
    unread = [one for one in aged if not is_age(one) and words[one]]
    if len(aged) < 3:
        return {}
    first, second, *_ = aged
    *_, before, last = aged
    if 2 * len(unread) < len(aged):  # one amid plain labels is a slip of the pen
        unread = [one for one in unread if one in (first, last) and len(words[one]) > 2]
    new = {one: "-".join(numbers[one]) for one in unread}
    if first in new and numbers[first] == numbers[second][:1]:
        new[first] = f"<{new[first]}"
    says_more = "+" in last or len(words[last]) > len(words[before]) + 1
    if last in new and len(numbers[last]) == 1 and says_more:
        new[last] += "+"
    return new


def _from_neighbours(labels: list[str], place: Place) -> dict[str, str]:
    """The usual first groups, where a word stands for age 0 or a date for 1-4."""
    runs = [list(run) for _, run in groupby(labels, is_age)]
    new: dict[str, str] = {}
    for before, run, after in zip([[], *runs], runs, runs[1:], strict=False):
        if is_age(run[0]):
            continue
        first, last = age_group(before[-1]) if before else (-1, -1)
        end, last_after = age_group(after[0])
        usual = [0, 1, 5] if last_after - end > 5 else [0, 1, 5, 10]
        starts = [age for age in usual if first < age < end and not age < last]
        fits = end in (1, 5, 10, 15) and len(starts) == len(run)
        pairs = dict(zip(run, starts, strict=False))
        if fits and all(
            not age or DATE.search(text(one)) for one, age in pairs.items()
        ):
            new |= {one: str(age) for one, age in pairs.items()}
    if new:
        taken = ", ".join(f"{one!r} from {age}" for one, age in new.items())
        note(f"{place}: took age groups from their neighbours: {taken}")
    return new
