"""A page that a referee can attach to a review. It needs no other file."""

import base64
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

import matplotlib as mpl
import numpy as np

from modalage.data.labels import table_name
from modalage.estimators.methods import METHODS
from modalage.inference.flags import MEANINGS
from modalage.plotting import style
from modalage.plotting.check import misses
from modalage.plotting.marks import measure_name
from modalage.plotting.templates import templates
from modalage.studies.check.conventions import in_words
from modalage.studies.check.review import ENOUGH, POINTS, Review, standard_of
from modalage.studies.check.verdicts import TOLERANCES, decimals_of

MOST_SETTINGS = 8  # that the page lists
CONVENTIONS_IN_WORDS = {
    ("age_at", "midpoint"): "An age group stands at its midpoint, so M is an exact "
    "age.",
    ("age_at", "start"): "The age group [x, x+1) stands at x, so M is half a year "
    "below the exact age. Differences and trends are not affected.",
    ("min_deaths", None): "The fit runs to the last closed age.",
    ("min_deaths", 10): "The fit stops before the first old age with ten deaths or "
    "fewer.",
    ("tail", True): "Deaths past the last fitted age are counted.",
    ("tail", False): "Deaths past the last fitted age are left out, which narrows "
    "SD(M+).",
    ("rates", "raw"): "The life table has the raw death rates.",
    ("rates", "smoothed"): "The life table is smoothed at the oldest ages, as those of "
    "the Human Mortality Database are.",
}


def review_html(
    found: Review, table: str, sources: Iterable[str], notes: Iterable[str] = ()
) -> str:
    """The whole page, for a table and sources of these names."""
    with mpl.rc_context():
        style.use()
        picture = style.render(misses(found.values), ["svg"])["svg"]
    labels = list(found.labels.columns)
    setting = found.best.setting
    flags = set(";".join(found.values["flags"]).split(";"))
    template = templates(__package__).get_template("page.html")
    return template.render(
        review=found,
        table=table,
        sources=list(sources),
        notes=list(notes),
        values=[_shown(row, labels) for _, row in found.values.iterrows()],
        method=METHODS[setting["method"]],
        conventions=[
            words
            for (name, value), words in CONVENTIONS_IN_WORDS.items()
            if name in setting and setting[name] == value
        ],
        attempts=found.attempts[:MOST_SETTINGS],
        flags={flag: meaning for flag, meaning in MEANINGS.items() if flag in flags},
        picture=base64.b64encode(picture).decode(),
        in_words=in_words,
        version=version("modalage"),
        ENOUGH=ENOUGH,
        POINTS=POINTS,
        TOLERANCES=TOLERANCES,
    )


def _shown(value: Any, labels: list[str]) -> dict[str, str]:
    """One value's cells."""
    standard = standard_of(value["measure"], value["printed"])
    decimals = max(decimals_of(value["printed"]), 0) + 1
    ours = value["recomputed"]
    return {
        "name": table_name(value[labels]),
        "measure": measure_name(value["measure"]),
        "printed": value["printed"],
        "recomputed": "" if np.isnan(ours) else standard.written(ours, decimals),
        "verdict": value["verdict"],
        "flags": ", ".join(f for f in value["flags"].split(";") if f in MEANINGS),
    }
