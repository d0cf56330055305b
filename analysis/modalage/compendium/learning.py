"""Learn the prior of `calibrated` from HMD. `make frozen` runs this for prior.json."""

import json
import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

import numpy as np

from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.files import write_atomically
from modalage.estimators.calibrated import calibrate
from modalage.estimators.contract import Options
from modalage.estimators.prior import AGES, FILE, SIZE, SPACING, YOUNGEST, Prior
from modalage.readers import read

FIRST_YEAR = 1950
ROUNDS = 12
LARGE = 50_000  # yearly changes come from the tables with so many deaths
# A penalty on fourth differences. It damps the ripples that single cohorts leave, which
# M should not follow.
DAMPING = 10


def learn_prior(counts: Counts) -> Prior:
    """The normal distribution that makes the tables likeliest, by the EM algorithm.

    Each round fits every table under the last prior. The next has the mean of those
    fits, and their covariance plus that of their errors, so a small table or a sparse
    age adds no noise.
    """
    counts = counts.select(sex=["female", "male"], years=(FIRST_YEAR, 9999))
    series = [Options().cells(one) for block in counts.blocks for one in block.series()]
    series = [cells.take(cells.enough) for cells in series]
    prior = _vague()
    for _ in range(ROUNDS):
        fits = [calibrate(cells, prior, widen=False) for cells in series]
        theta = np.vstack([fit.theta for fit in fits])
        error = sum(fit.V.sum(axis=0) for fit in fits) / len(theta)
        prior = Prior(theta.mean(axis=0), np.cov(theta.T) + error, prior.yearly)

    changes = []
    for cells, fit in zip(series, fits, strict=True):
        chosen = (np.diff(cells.time) == 1) & (cells.deaths[:-1].sum(axis=1) > LARGE)
        changes.append(np.diff(fit.theta, axis=0)[chosen])
    change = np.vstack(changes)
    D = np.diff(np.eye(SIZE), 4, axis=0)
    damped = np.linalg.inv(np.linalg.inv(prior.covariance) + DAMPING * D.T @ D)
    return Prior(prior.mean, damped, change.T @ change / len(change))


def prior_without(counts: Counts, tested: Iterable[str]) -> Prior:
    """The prior of the other populations, with which these can be tested fairly."""
    # A code's first three letters also catch its kin: Scotland with England and Wales.
    countries = {code[:3] for code in tested}
    codes = counts.labels["population"].unique()
    return learn_prior(counts.select([c for c in codes if c[:3] not in countries]))


def _vague() -> Prior:
    """A start: any smooth curve around a Gompertz line."""
    apart = np.abs(AGES[:, None] - AGES) / 17
    covariance = (
        (1 + apart) * np.exp(-apart) + 4 + np.outer(AGES - 70, AGES - 70) / 50**2
    )
    return Prior(0.085 * AGES - 9.5, covariance, np.zeros((SIZE, SIZE)))


def write_prior(counts: Counts, path: Path) -> None:
    """Write the prior with its provenance, a row of a matrix to a line."""

    about = (
        f"Coefficients of cubic B-splines of the log hazard, with knots every "
        f"{SPACING} years from age {YOUNGEST}. Learned by modalage.compendium.learning "
        f"from the tables of females and males since {FIRST_YEAR} in these files of "
        "the Human Mortality Database (www.mortality.org, CC BY 4.0)."
    )
    files = [[Path(one.file).name, one.date, one.sha256] for one in counts.origins]
    tables = {"files": sorted(files)}
    for name, values in asdict(learn_prior(counts)).items():
        tables[name] = values.round(7).tolist()
    parts = [f'"about": {json.dumps(about)}']
    for name, rows in tables.items():
        lines = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
        parts.append(f'"{name}": [\n{lines}\n]')
    text = "{\n" + ",\n".join(parts) + "\n}\n"
    write_atomically(path, text)


if __name__ == "__main__":
    hmd = read(*sys.argv[1:])
    if not isinstance(hmd, Counts) or hmd.labels["population"].nunique() < 50:
        raise InputError(
            "the prior is learned from the counts of all of HMD's 50 populations"
        )
    write_prior(hmd, FILE)
