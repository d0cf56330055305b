"""Split a change in any function into parts (Horiuchi, Wilmoth and Pletcher 2008).

Go from the start to the end in small steps. At the middle of each, a part is credited
with the change that its own share of the step makes.
"""

from collections.abc import Callable

import numpy as np

from modalage.data.arrays import Array


def horiuchi(
    f: Callable[[Array], Array], start: Array, end: Array, parts: Array, steps: int
) -> Array:
    """The contributions to f(end) - f(start), with a column for each part.

    `parts` has a row for each, with 1 for the arguments of f that belong to it.
    """
    step = (end - start) / steps
    credits = []
    for number in range(steps):
        middle = start + (number + 0.5) * step
        halves = [part * step / 2 for part in parts]
        credits.append([f(middle + half) - f(middle - half) for half in halves])
    return np.sum(credits, axis=0).T
