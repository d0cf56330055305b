"""What the five papers print (`data/claims.csv`), and the settings that they chose."""

from pathlib import Path
from typing import Any

import pandas as pd

from modalage.data.errors import InputError
from modalage.data.files import sources

KEYS = ["population", "sex", "year"]  # what tells the papers' tables apart
SEXES = ["female", "male"]
# The columns of `estimate` that are worth storing. `difference` needs them all.
ESTIMATES = [
    *(*KEYS, "last_year", "method", "age_at", "mode", "mode_low", "mode_high"),
    *("sd_above_mode", "sd_above_mode_low", "sd_above_mode_high", "flags"),
]

# Options of `fit` and `estimate`, after the R code that Horiuchi et al. (2013) print.
# The age group [x, x+1) stands at x. A fit stops before the first old age with ten
# deaths or fewer, and so do its integrals.
PSPLINE: dict[str, Any] = {"age_at": "start", "min_deaths": 10, "tail": False}
# The paper on surfaces gives no spacing, but this one yields its 300 or so B-splines.
SURFACE: dict[str, Any] = {
    "age_at": PSPLINE["age_at"],
    "knot_spacing": 5,
    "tail": PSPLINE["tail"],
}

# Each population's first and last year, in the papers that compare several.
YEARS: dict[str, dict[str, list[int]]] = {
    "ouellette2011": {
        "CAN": [1921, 2007],
        "FRACNP": [1920, 2009],
        "JPN": [1947, 2009],
        "USA": [1945, 2007],
    },
    "ouellette2011surfaces": {
        "CAN": [1950, 2006],
        "USA": [1950, 2006],
        "DNK": [1950, 2007],
        "GBRCENW": [1950, 2006],
        "FRACNP": [1950, 2007],
        "ITA": [1950, 2006],
        "JPN": [1950, 2007],
        "NLD": [1950, 2006],
        "SWE": [1950, 2007],
        "CHE": [1950, 2007],
    },
    "vazquez2024": {
        code: [1960, 2019] for code in ["USA", "FRATNP", "ITA", "JPN", "DNK", "NLD"]
    },
}
# Ouellette and Bourbeau (2011) see a shift from the early 1990s in Japan, and from the
# early 2000s elsewhere.
SHIFT_FROM = {"CAN": 2002, "FRACNP": 2002, "JPN": 1992, "USA": 2002}


def claims(path: Path | None = None) -> pd.DataFrame:
    """Every claim and input of the papers by id, with its `paper`.

    All is text, so that 15.70 keeps its zero.

    Examples
    --------
    >>> claims().loc["horiuchi2013-047", ["paper", "quantity", "printed"]].tolist()
    ['horiuchi2013', 'peak_year_sex_gap_e0', '1992']
    """
    path = path or sources() / "data" / "claims.csv"
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    repeated = table.loc[table["id"].duplicated(), "id"].tolist()
    if repeated:
        raise InputError(f"{path} repeats the id {repeated[0]}")
    table["paper"] = table["id"].str.rsplit("-", n=1).str[0]
    return table.set_index("id", drop=False).rename_axis(None)


def printed_values(paper: str, **labels: Any) -> pd.DataFrame:
    """The numbers that a paper prints, among the claims with these `labels`.

    ``printed`` is a number here. So is ``year``: a calendar year or a model's time,
    and empty for a period.

    Examples
    --------
    >>> levels = printed_values("horiuchi2013", quantity="gompertz_a")
    >>> levels[["year", "printed"]].values.tolist()
    [[1965, 0.000113], [2005, 2.4e-05]]
    """
    rows = claims().query("paper == @paper and printed != ''")
    for column, value in labels.items():
        rows = rows[rows[column] == str(value)]
    year = pd.to_numeric(rows["year"].str.removeprefix("t="), errors="coerce")
    return rows.assign(printed=rows["printed"].astype(float), year=year.astype("Int64"))


def printed(paper: str, quantity: str, **labels: Any) -> float:
    """The one number that a paper prints for a quantity of `data/claims.csv`.

    Examples
    --------
    >>> printed("horiuchi2013", "M_gompertz", sex="male", year=1965)
    76.4
    """
    found = printed_values(paper, quantity=quantity, **labels)["printed"]
    if len(found) != 1:
        raise InputError(
            f"{paper} prints {len(found)} values of {quantity} for {labels}, not one"
        )
    return float(found.iloc[0])


def beside(
    table: pd.DataFrame, column: str, ours: str, theirs: str | None = None
) -> list[str]:
    """A column as text, with any value of ``printed_<column>`` in brackets.

    `ours` and `theirs` are the formats of the two.

    Examples
    --------
    >>> table = pd.DataFrame({"mode": [86.974, 96.974], "printed_mode": [87, None]})
    >>> beside(table, "mode", ".2f", "g")
    ['86.97 (87)', '96.97']
    """
    pairs = table.reindex(columns=[column, f"printed_{column}"]).to_numpy(float)
    cells = []
    for value, in_paper in pairs:
        brackets = "" if pd.isna(in_paper) else f" ({in_paper:{theirs or ours}})"
        cells.append(f"{value:{ours}}{brackets}")
    return cells


def with_interval(row: pd.Series, of: str = "mode", digits: int = 1) -> str:
    """A value and its interval, as prose gives them.

    Examples
    --------
    >>> with_interval(pd.Series({"mode": 0.21, "mode_low": -0.14, "mode_high": 0.56}))
    '0.2 (−0.1 to 0.6)'
    """
    value, low, high = (
        f"{row[of + end]:z.{digits}f}".replace("-", "−")
        for end in ["", "_low", "_high"]
    )
    return f"{value} ({low} to {high})"
