"""Life tables against HMD's published ones and an exact Gompertz."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made import ABRIDGED, COLUMNS, E0, KEYS, gompertz, table_of
from numpy.testing import assert_allclose

import modalage
from modalage import DataWarning, InputError, life_table
from modalage.data.count_checks import counts_from_frame

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "code, letter", [(c, s) for c in ["NLD", "POL", "EST"] for s in "fm"] + [("POL", "b")]
)
def test_matches_hmd(reference_data, code, letter):
    folder = reference_data / "hmd-life-tables"
    counts = modalage.read(folder / f"{code}.Deaths_1x1.txt", folder / f"{code}.Exposures_1x1.txt")
    ours = life_table(counts).select(sex={"f": "female", "m": "male", "b": "total"}[letter]).to_frame()
    theirs = pd.read_csv(folder / f"{code}.{letter}ltper_1x1.txt", sep=r"\s+", skiprows=2)
    assert ours.year.tolist() == theirs.Year.tolist()
    assert_allclose(ours.ex[ours.age == 0], theirs.ex[ours.age == 0], rtol=0, atol=0.01)
    assert_allclose(ours.dx, theirs.dx, rtol=0, atol=3)


@pytest.mark.parametrize("old_age", ["hmd", "raw"])
def test_hard_real_tables(hmd_folder, old_age):
    files = [f"{code}.{item}_1x1.txt" for code in ["BEL", "ISL"] for item in ["Deaths", "Exposures"]]
    table = life_table(modalage.read(*(hmd_folder / name for name in files)), old_age=old_age).to_frame()
    war = (table.population == "BEL") & table.year.between(1914, 1918)
    assert table.loc[war, COLUMNS].isna().all(axis=None)
    assert np.isfinite(table.loc[~war, COLUMNS]).all(axis=None)
    assert table.qx[~war].between(0, 1).all()


@pytest.mark.parametrize("old_age", ["hmd", "raw"])
@pytest.mark.parametrize("ages, within", [(range(111), 0.02), (range(86), 0.01), (ABRIDGED, 0.15)])
def test_gompertz_expectancy(ages, within, old_age):
    table = table_of(gompertz(ages), old_age)
    assert list(table) == KEYS + COLUMNS
    assert table.ex[0] == pytest.approx(E0, abs=within)


def test_summaries_of_a_table_from_age_50():
    table = life_table(counts_from_frame(gompertz(range(50, 111))), old_age="raw")
    assert table.expectancy(85).ex[0] == pytest.approx(5.9635, abs=0.01)
    assert table.median()["median"][0] == pytest.approx(85 + 10 * np.log(np.log(2) + np.exp(-3.5)), abs=0.01)
    with pytest.raises(InputError, match="first starts at 50"):
        table.expectancy()


def test_median_in_the_open_group_is_unknown():
    assert life_table(counts_from_frame(gompertz(range(71)))).median()["median"].isna().all()


def test_smoothing_recovers_a_logistic_and_starts_where_either_sex_is_sparse():
    female = gompertz().assign(exposure=10_000.0)
    hazard = 1 / (1 + np.exp(3 - 0.12 * (female.age + 0.5 - 80)))
    female["deaths"] = female.exposure * hazard
    assert_allclose(table_of(female, "hmd").mx, hazard, rtol=1e-6)

    female.loc[[84, 85], "deaths"] *= 1.2
    male = female.assign(sex="male")
    male.loc[85, "deaths"] = 100
    mx = table_of(pd.concat([female, male]), "hmd").mx
    assert (mx[[84, 85]] / hazard[[84, 85]]).tolist() == [pytest.approx(1.2), pytest.approx(1, abs=0.05)]
    assert table_of(female, "hmd").mx[85] == pytest.approx(1.2 * hazard[85])


def test_total_without_the_sexes_and_pooled_years():
    counts = modalage.load_sample().select(sex="male", years=(2000, 2004))
    pooled = life_table(counts.pool_years()).expectancy()
    assert pooled[["year", "last_year"]].values.tolist() == [[2000, 2004]]
    assert pooled.ex[0] == pytest.approx(life_table(counts).expectancy().ex.mean(), abs=0.05)
    assert table_of(gompertz().assign(sex="total"), "hmd").ex[0] == pytest.approx(E0, abs=0.02)


def test_five_year_rate():
    counts = gompertz(ABRIDGED).set_index("age", drop=False)
    counts.loc[95, "deaths"] = 0.6 * counts.exposure[95]
    assert table_of(counts.reset_index(drop=True), "hmd").qx.iloc[-2] == pytest.approx(1 - np.exp(-3))


@pytest.mark.parametrize("old_age", ["hmd", "raw"])
def test_exposure_that_runs_out(old_age):
    counts = gompertz()
    counts.loc[105:, ["deaths", "exposure"]] = 0
    table = table_of(counts, old_age)
    assert table.ex[0] == pytest.approx(E0, abs=0.02)
    assert table.dx.sum() == pytest.approx(100_000)


@pytest.mark.parametrize("blank", [False, True])
def test_no_expectancy_when_the_data_end_early(blank):
    counts = gompertz()
    counts.loc[76:, "deaths"] = np.nan
    with pytest.warns(DataWarning, match="ex are empty"):
        table = table_of(counts if blank else counts[:76])
    assert table.ex.isna().all()
    assert_allclose(table.dx[:76], table_of(gompertz()).dx[:76])


def test_missing_cells_are_never_silent():
    counts = gompertz()
    counts.loc[60, "deaths"] = np.nan
    with pytest.warns(DataWarning, match="G female 2000.*neighbours"):
        assert table_of(counts).ex[0] == pytest.approx(E0, abs=0.01)
    counts.loc[61, "exposure"] = 0
    with pytest.warns(DataWarning, match="empty"):
        assert table_of(counts)[COLUMNS].isna().all(axis=None)


def test_too_few_old_ages_to_smooth():
    with pytest.warns(DataWarning, match="too few deaths"):
        assert table_of(gompertz(range(83), size=100), "hmd").ex[0] == pytest.approx(E0, abs=0.01)


def test_bad_arguments():
    with pytest.raises(InputError, match="'hmd' or 'raw'"):
        table_of(gompertz(), "smooth")
    with pytest.raises(InputError, match="deaths and exposures"):
        life_table(life_table(counts_from_frame(gompertz())))


@given(st.lists(st.floats(0, 5), min_size=20, max_size=20), st.sampled_from([1, 5]))
def test_identities_hold_for_any_rates(rates, n):
    counts = gompertz(range(60, 60 + 21 * n, n)).assign(deaths=[*rates, 1], exposure=1.0)
    table = table_of(counts)
    assert table.qx.between(0, 1).all()
    assert table.dx.sum() == pytest.approx(100_000)
    assert_allclose(table.dx, table.mx * table.Lx, atol=1e-6)
    assert_allclose(table.Tx, table.Lx[::-1].cumsum()[::-1], atol=1e-6)
