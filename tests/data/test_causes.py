"""A cause's mode is that of its hazard times the survival from all causes."""

import numpy as np
import pandas as pd
import pytest
from made import LABELS, counts_of, regrouped
from pytest import approx

import modalage
from modalage import Gompertz, InputError, Weibull
from modalage.data.life_table_checks import life_table_from_frame

CAUSES = {"cancer": Weibull(98, 4.5), "heart": Gompertz(90, 0.12), "rare": Gompertz(160, 0.1)}
X = np.arange(10, 130, 0.01) + 0.005
HAZARDS = {name: law.hazard(X) for name, law in CAUSES.items()}
HAZARDS["all"] = sum(HAZARDS.values())
ALIVE = np.exp(-0.01 * (np.cumsum(HAZARDS["all"]) - HAZARDS["all"] / 2))
MODES = {name: X[(mu * ALIVE).argmax()] for name, mu in HAZARDS.items()}
SHARES = {name: 0.01 * (mu * ALIVE).sum() for name, mu in HAZARDS.items()}


def rows_of(size=100_000):
    age, starts = np.arange(10.0, 111), np.arange(0, 10_001, 100)
    shared = LABELS | {"age": age, "n": np.diff(age, append=np.inf)}
    shared["exposure"] = np.add.reduceat(0.01 * size * ALIVE, starts)
    return pd.concat(
        pd.DataFrame(shared | {"cause": name, "deaths": np.add.reduceat(0.01 * size * ALIVE * mu, starts)})
        for name, mu in HAZARDS.items()
    )


@pytest.mark.parametrize("method", ["pspline", "kannisto", "ddt"])
def test_each_cause_has_its_mode_and_share(method):
    rows = modalage.estimate(counts_of(rows_of()), method).set_index("cause")
    assert rows["share"].to_dict() == approx(SHARES, abs=1e-3)
    assert rows["mode"].drop("rare").to_dict() == approx(
        {k: MODES[k] for k in ["cancer", "heart", "all"]}, abs=0.1
    )
    assert np.isnan(rows["mode"]["rare"]) and rows["flags"]["rare"] == "few-deaths"


def test_five_year_groups():
    rows = rows_of().query("cause != 'rare'")
    grouped = pd.concat(
        regrouped(counts_of(own.drop(columns="cause")), 100).to_frame().assign(cause=name)
        for name, own in rows.groupby("cause")
    )
    found = modalage.estimate(counts_of(grouped)).set_index("cause")["mode"]
    assert found.to_dict() == approx({name: MODES[name] for name in found.index}, abs=0.3)


def test_one_cause_keeps_all_causes_beside_it():
    counts = counts_of(rows_of()).select(where={"cause": "cancer"})
    assert modalage.fit(counts).mode == approx(MODES["cancer"], abs=0.1)
    assert modalage.fit(modalage.life_table(counts, old_age="raw")).mode == approx(MODES["cancer"], abs=0.1)


def test_the_life_table_of_a_cause_is_not_conditioned_twice():
    table = modalage.life_table(counts_of(rows_of()), old_age="raw")
    rows = table.to_frame()
    again = modalage.estimate(life_table_from_frame(rows))
    pd.testing.assert_frame_equal(again, modalage.estimate(table), rtol=1e-6)
    with pytest.raises(InputError, match="share must lie between 0 and 1"):
        life_table_from_frame(rows.assign(share=100 * rows["share"]))


def test_a_cause_alone_is_refused():
    with pytest.raises(InputError, match="needs the deaths from all causes"):
        modalage.estimate(counts_of(rows_of().query("cause == 'cancer'")))


def test_a_cause_that_exceeds_all_causes_is_refused():
    swapped = rows_of().replace({"cause": {"heart": "all", "all": "heart"}})
    with pytest.raises(InputError, match="higher death rates than all causes"):
        modalage.estimate(counts_of(swapped))


def test_the_interval_of_a_cause_covers():
    random, exact = np.random.default_rng(0), rows_of(20_000).query("cause != 'all'")
    runs = pd.concat(
        exact.assign(year=run, last_year=run, deaths=random.poisson(exact.deaths)) for run in range(150)
    )
    every = runs.groupby(["year", "age"], as_index=False).agg(
        {name: "first" for name in runs if name not in ("year", "age")} | {"deaths": "sum"}
    )
    rows = modalage.estimate(counts_of(pd.concat([runs.query("cause != 'rare'"), every.assign(cause="all")])))
    truth = rows["cause"].map(MODES)
    assert ((rows["mode_low"] < truth) & (truth < rows["mode_high"])).groupby(
        rows["cause"]
    ).mean().min() > 0.9
