"""Put results beside the labels of their tables, whatever the user has called these."""

import pandas as pd

from modalage.data.errors import note


def labelled(labels: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """Each row of labels and then its results. As in `read`, a label that has a result's name is renamed."""
    for label in labels.columns.intersection(results.columns):
        name = label
        while name in labels or name in results:
            name += "_label"
        note(
            f"the label {label!r} is called {name}, as the results have a column of that name"
        )
        labels = labels.rename(columns={label: name})
    return labels.reset_index(drop=True).join(results.reset_index(drop=True))
