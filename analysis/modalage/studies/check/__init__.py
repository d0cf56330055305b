"""Check the values in a manuscript's table against counts.

`manuscript` reads the table with the help of `headings`, and `matching` pairs each
value with its counts. `conventions` recomputes the values under each setting,
`verdicts` judges them, `review` finds the setting that fits best, and `page` shows it.
"""

from typing import Any

import pandas as pd

from modalage.data.counts import Counts
from modalage.data.errors import note
from modalage.data.labels import Names
from modalage.data.life_tables import LifeTable
from modalage.studies.check.manuscript import Table
from modalage.studies.check.review import review


def check(
    table: Table, data: Counts | LifeTable, methods: Names | None = None, **options: Any
) -> pd.DataFrame:
    """Recompute the values that a manuscript prints, and give each a verdict.

    The values are recomputed by each method, under each convention that authors use:
    where an age group stands (``age_at``), the rule for the last age (``min_deaths``),
    whether the tail counts (``tail``), and whether a life table has raw or smoothed
    ``rates`` at the oldest ages. The one setting that fits the whole table best decides
    every verdict, so a slip in one value stands out.

    Parameters
    ----------
    table : path or DataFrame
        The printed values with their labels, long or wide, as text or in a workbook.
        Text keeps trailing zeros, which set the tolerance.
    data : Counts or LifeTable
    methods : str or list of str, optional
        The methods to try. By default, all that suit the data.
    **options
        Those of `estimate`. An option that is given is held fixed.

    Returns
    -------
    DataFrame
        A row for each value: its labels, ``measure``, ``printed`` (as text),
        ``recomputed``, ``verdict``, ``setting`` and ``flags``. A value is
        ``reproduced`` if ours rounds to it, and otherwise ``close`` or ``differs``.
        Without counts it is ``not checkable``.

    Warns
    -----
    DataWarning
        If no setting gives the printed digits, or if several fit alike. The ``flags``
        then have ``no-setting-fits``, ``rough-fit`` or ``several-settings``.

    Examples
    --------
    >>> import modalage
    >>> printed = {"Year": [2000, 2005, 2010], "M": ["86.26", "87.91", "87.06"]}
    >>> women = modalage.load_sample().select(sex="female")
    >>> found = check(pd.DataFrame(printed), women, "pspline", min_deaths=10)
    >>> found["verdict"].tolist()
    ['reproduced', 'differs', 'reproduced']
    >>> found["setting"][0]
    'method=pspline, age_at=start, min_deaths=10'
    """
    found = review(table, data, methods, **options)
    if found.best.fit != "exact":
        note(found.conclusion)
    if found.doubt:
        note(found.doubt)
    return found.values
