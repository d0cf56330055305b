"""A page that a referee can attach to a review. It needs no other file."""

from collections.abc import Iterable
from importlib.metadata import version

import matplotlib as mpl
import pandas as pd

from modalage.data.labels import table_name
from modalage.estimators.methods import METHODS
from modalage.inference.flags import MEANINGS
from modalage.plotting import style
from modalage.plotting.check import misses
from modalage.plotting.images import address, image
from modalage.plotting.marks import measure_name
from modalage.plotting.templates import templates
from modalage.studies.check.review import ENOUGH, POINTS, Review, standard_of
from modalage.studies.check.verdicts import TOLERANCES, decimals_of


def review_html(
    found: Review, table: str, sources: Iterable[str], notes: Iterable[str] = ()
) -> str:
    """The whole page, for a table and sources of these names."""
    values = found.values
    with mpl.rc_context():
        style.use()
        picture = address(image(misses(values), "svg"))
    shown = values.assign(
        name=values[found.labels.columns].apply(table_name, axis=1),
        measure=values["measure"].map(measure_name),
        recomputed=values.apply(_ours, axis=1),
    )
    template = templates(__package__).get_template("page.html")
    return template.render(
        review=found,
        table=table,
        sources=sources,
        notes=list(notes),
        values=shown.to_dict("records"),
        picture=picture,
        version=version("modalage"),
        METHODS=METHODS,
        MEANINGS=MEANINGS,
        ENOUGH=ENOUGH,
        POINTS=POINTS,
        TOLERANCES=TOLERANCES,
    )


def _ours(value: pd.Series) -> str:
    """The recomputed number, with a decimal more than was printed."""
    if pd.isna(value["recomputed"]):
        return ""
    standard = standard_of(value["measure"], value["printed"])
    decimals = max(decimals_of(value["printed"]), 0) + 1
    return standard.written(value["recomputed"], decimals)
