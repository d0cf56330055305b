"""Which method suits which data, and how far to trust it. The book's study measures each of these cases."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalage.data.counts import Counts
from modalage.data.files import sources
from modalage.data.labels import series_number
from modalage.data.life_tables import LifeTable
from modalage.estimators.prior import YOUNGEST
from modalage.estimators.registry import methods
from modalage.inference.flags import FEW_DEATHS

MANY_DEATHS = 20_000  # above this, calibrated gains little over the P-spline
LOW_OPEN_AGE = 95


class Advice(NamedTuple):
    data: str
    method: str
    options: str = ""


ADVICE = {
    "many": Advice(f"Single ages, {MANY_DEATHS:,} deaths or more", "pspline"),
    "some": Advice(
        f"Single ages, {FEW_DEATHS:,} to {MANY_DEATHS:,} deaths", "calibrated"
    ),
    "few": Advice(f"Under {FEW_DEATHS:,} deaths, one year only", "calibrated"),
    "pool": Advice(
        f"Under {FEW_DEATHS:,} deaths a year, several years", "calibrated", " --pool 5"
    ),
    "series": Advice(
        f"Under {FEW_DEATHS:,} deaths a year, and you need every year", "pspline2d"
    ),
    "groups": Advice(f"Age groups, or an open age under {LOW_OPEN_AGE}", "calibrated"),
    "life table": Advice("A life table, without counts", "kannisto"),
}


def _case(deaths: float, coarse: bool) -> str:
    if deaths < FEW_DEATHS:
        return "few"
    if coarse:
        return "groups"
    return "some" if deaths < MANY_DEATHS else "many"


def is_coarse(data: Counts | LifeTable) -> bool:
    """Whether any adult ages come in groups, or end early."""
    return any(
        (block.n[np.isfinite(block.n) & (block.age >= YOUNGEST)] > 1).any()
        or block.age[-1] < LOW_OPEN_AGE
        for block in data.blocks
    )


def recommended(data: Counts | LifeTable, options: dict[str, Any]) -> str:
    """The method for the smallest of the latest tables."""
    if isinstance(data, LifeTable):
        return ADVICE["life table"].method
    # The prior knows only periods' deaths from all causes, from age 10 on. And only a P-spline has a lambda.
    from_childhood = "ages" in options and options["ages"][0] < YOUNGEST
    if {"cause", "cohort"} & {*data.labels} or from_childhood or "lambdas" in options:
        return "pspline"
    deaths = pd.concat(
        pd.Series(
            np.nansum(block["deaths"][:, block.age >= YOUNGEST], axis=1),
            block.labels.index,
        )
        for block in data.blocks
    ).sort_index()
    latest = deaths.where(deaths > 0).groupby(series_number(data.labels)).last()
    return ADVICE[_case(latest.min(), is_coarse(data))].method


def _measured(table: str) -> pd.DataFrame:
    return pd.read_csv(sources() / "figures" / f"support-beyond-{table}.csv")


def trust(row: "pd.Series[Any]", coarse: bool) -> str:
    """What an estimate rests on and how far it may be off, in plain words."""
    method, deaths, low, high = (
        methods()[row["method"]],
        row["deaths"],
        row["mode_low"],
        row["mode_high"],
    )
    doubtful = row["flags"] not in ("", "few-deaths")
    words = [f"This rests on {deaths:,.0f} deaths." if pd.notna(deaths) else ""]
    if not method.needs_counts:
        words.append(_noise(method.name, from_counts=pd.notna(deaths)))
    elif pd.isna(low):
        words.append(
            "It has no interval, for the reason that its flags give. Do not rely on it."
        )
    else:
        words.append(
            f"M probably lies between {low:.1f} and {high:.1f}. A gap of less than "
            f"{(high - low) / 2**0.5:.1f} years to another estimate like it could be chance."
        )
        tested = _measured("advice").set_index("case").loc[_case(deaths, coarse)]
        # Groups were tested on whole countries, and causes and cohorts not at all.
        like_the_tests = (deaths >= MANY_DEATHS or not coarse) and not {
            "cause",
            "cohort",
        } & {*row.index}
        if method.kind == "law":
            words.append(
                "That holds only if the law does, and real tables seldom follow one closely."
            )
        elif tested["method"] == method.name and like_the_tests and not doubtful:
            words.append(
                f"In tests on such data the error was typically {tested['rmse']:.1f} years, and "
                f"{tested['coverage']:.0%} of the 95% intervals held the true M."
            )
    if "few-deaths" in row["flags"]:
        words.append(
            "So few deaths give only a rough value: if you have more years, add them up with --pool 5."
        )
    if doubtful:
        words.append(
            f"Take care: it is flagged {row['flags'].replace(';', ', ')}, as explained below."
        )
    return " ".join(filter(None, words))


def _noise(method: str, from_counts: bool) -> str:
    errors = _measured("errors").set_index(["method", "deaths"])["rmse"]
    tested = method if method in errors.index else ADVICE["life table"].method
    sizes = ", ".join(
        f"{errors[tested, n]:.1f} years with {n:,} deaths"
        for n in (1_000, 10_000, 100_000)
    )
    why = (
        "this method gives none"
        if from_counts
        else "a life table does not say how many deaths lie behind it"
    )
    return (
        f"There is no interval, because {why}. M is read off a few ages at the flat top of the curve, so it "
        f"is noisy: in tests on unsmoothed rates, {tested} was typically off by {sizes}. Its decimals mean "
        "little. A spline fitted to deaths and exposures is far more precise."
    )
