"""Tell a student whether an answer is right and, if it is not, where to look."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def mark(
    name: str,
    answer: Any,
    right: ArrayLike,
    *,
    within: ArrayLike,
    hint: str,
    mistakes: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Print the verdict on an answer, which is one number or several.

    Parameters
    ----------
    name : str
        The answer's name in the notebook.
    answer : object
        Whatever the student gave. ``...`` is no answer yet.
    right, within : array_like
        The right answer, and how far from it an answer may lie.
    hint : str
        What to say of a wrong answer.
    mistakes : dict, optional
        Better hints, each with the wrong answer that calls for it.

    Examples
    --------
    >>> slips = {"That is the diameter.": 2}
    >>> mark("radius", 2, 1, within=0.01, hint="Measure again.", mistakes=slips)
    radius: not yet. That is the diameter.
    """
    if answer is Ellipsis:
        print(f"{name}: no answer yet.")
        return

    given = _numbers(answer)
    count = np.size(right)

    def gave(value: ArrayLike) -> bool:
        return bool(np.all(np.abs(given - np.ravel(value)) <= within))

    if given.size != count:
        wanted = "one number" if count == 1 else f"a list of {count} numbers"
        print(f"{name}: not yet. The answer is {wanted}.")
    elif gave(right):
        print(f"{name}: right.")
    else:
        known = [why for why, value in (mistakes or {}).items() if gave(value)]
        print(f"{name}: not yet. {known[0] if known else hint}")


def is_all_right(printed: str) -> bool:
    """Whether a cell's output holds verdicts, and all of them say "right"."""
    verdicts = re.findall(r": (right|not yet|no answer yet)\.", printed)
    return set(verdicts) == {"right"}


def _numbers(answer: Any) -> Any:
    """The numbers in a list, array, column or dict; none if it holds anything else."""
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    try:
        return np.asarray(answer, dtype=float).ravel()
    except (TypeError, ValueError):
        return np.empty(0)
