"""Real files of statistical offices and researchers, against the values that they print."""

import numpy as np
import pandas as pd
import pytest

from modalage import Counts, InputError, estimate, life_table, read

pytestmark = pytest.mark.filterwarnings("ignore::modalage.DataWarning")


@pytest.fixture
def agency(reference_data):
    def read_files(*names, **options):
        return read(*(reference_data / "samples" / "agencies" / name for name in names), **options)

    return read_files


@pytest.mark.parametrize(
    ("name", "labels", "e0", "peak", "open_age"),
    [
        ("abs/VIC_lt.csv", {}, 84.97537, 90, 100),
        ("abs/data.xls", {"population": "Australia", "sex": "female", "years": (2011, 2013)}, 84.3, 90, 100),
        ("destatis/Sterbetafel2016-2018.csv", {"sex": "female", "years": (2016, 2018)}, 83.27, 89, None),
        ("hld/Bolivia.csv", {"sex": "female", "years": 2010}, 68.74, 80, 100),
        ("hld/India_1993-1997.csv", {"sex": "female", "years": (1993, 1997)}, 60.66, 60, 65),
        ("hld/Japan_2020.csv", {"sex": "female", "years": 2020}, 87.74, 92, 105),
        ("hmd-cohort/DNK.mltcoh_1x1.txt", {"sex": "male", "years": 1900}, 56.74, 79, 110),
        ("insee/fe_t68.xlsx", {"sex": "female", "years": (2017, 2019)}, 85.4314, 91, None),
        ("nchs/2011/Table02.xlsx", {"sex": "male", "years": 2011}, 76.29, 86, 100),
        ("nchs/Table01.xlsx", {"sex": "total", "years": 2021}, 76.37, 87, 100),
        ("pxweb/life_table_2013_2020_female.csv", {"sex": "female", "years": 2020}, 85.1, 90, None),
        ("usmdb/DC_mltper_1x10.csv", {"sex": "male", "years": (2010, 2017)}, 75.19, 87, 110),
        ("who-gho/life_table_sweden_2019.csv", {"sex": "female", "years": 2019}, 83.97, 80, 85),
        ("who-gho/life_table_sweden_2019.csv", {"sex": "male", "years": 2019}, 80.83, 80, 85),
    ],
)
def test_published_life_tables(agency, name, labels, e0, peak, open_age):
    rows = agency(name).select(**labels).to_frame()
    closed = rows[np.isfinite(rows.n) & (rows.age >= 10)]
    assert (rows.ex[0], closed.age[closed.dx.idxmax()]) == pytest.approx((e0, peak), abs=0.005)
    assert rows.age[np.isinf(rows.n)].tolist() == [open_age] * bool(open_age)


@pytest.mark.parametrize(
    ("names", "options", "extent"),
    [
        (["cause/USA_d_short_idr.csv", "cause/USA_e.csv"], {}, "17 of cause; 1979-2018; ages 0-100+"),
        (["cause/wonder_b.txt"], {}, "145 of cause; 2020; ages 0-85+"),
        (["cdc-wonder"], {}, "female, male; 2015-2019; ages 0-100+"),
        (["hmd-cohort/DNK.cMx_1x1.txt", "hmd-cohort/DNK.cExposures_1x1.txt"], {}, "born 1890-1950"),
        (["hmd-gz"], {}, "PRT; female, male, total; 1940-2015; ages 0-110+"),
        (["insee/fe_t69qmort.xlsx"], {}, "female, male; 1994-2019; ages 0-100"),
        (["r-stata/fltper_1x1.rds"], {}, "36 populations; female; 2015-2019; ages 0-110+"),
        (["r-stata/norway_mortality.rda"], {}, "female, male, total; 1900-2023; ages 0-110+"),
        (["r-stata/popmort.dta"], {"by": "dep"}, "0, 1; 2000-2016; ages 0-100"),
        (["region/DeathsKORHMD.csv", "region/ExposuresKORHMD.csv"], {}, "2003-2020; ages 0-110+"),
        (["region/LT_inputs.csv"], {}, "47 populations; total, female, male; 2000-2019; ages 0-85+"),
        (["region/mse14.csv"], {}, "no year; ages 0-109+"),
        (["who-gho/life_table_sweden.csv"], {}, "total; 2000-2019; ages 0-85+"),
        (["wpp/mxF.txt"], {}, "249 populations; female; 1950-2100; ages 0-100+"),
    ],
)
def test_the_others_are_read_whole(agency, names, options, extent):
    tables = agency(*names, **options)
    assert extent in repr(tables)
    at_55 = (
        (life_table(tables, old_age="raw") if isinstance(tables, Counts) else tables)
        .to_frame()
        .query("age == 55")
    )
    assert (
        at_55.mx[at_55.cause == "all" if "cause" in at_55 else slice(None)].between(0.0005, 0.1).mean() > 0.95
    )


def test_the_northern_territory(agency):
    rows = life_table(agency("hmd-5x1").select(sex="female", years=2016), old_age="raw").to_frame()
    assert rows.age[rows.dx.idxmax()] == 80


def test_a_december_population_gives_the_exposure_that_its_author_computed(agency):
    ours = agency("region/Data_BL_Deaths.txt", "region/Data_BL_Population.txt", exposure="december")
    theirs = agency("region/Dx_Ex_Daten.txt")
    pd.testing.assert_frame_equal(ours.select(list(theirs.labels.population)).to_frame(), theirs.to_frame())


@pytest.mark.parametrize(
    ("names", "population", "code"),
    [
        (["pxweb/BE0101D9_20210304-130831.csv", "pxweb/BE0101A5_20210304-132026.csv"], None, "SWE"),
        (["region/JPNTWN.csv"], "Japan", "JPN"),
    ],
)
def test_counts_give_the_modes_of_hmds(agency, hmd, names, population, code):
    ours, theirs = (
        estimate(counts, sex="female", years=2015)["mode"][0]
        for counts in [agency(*names).select(population), hmd(code)]
    )
    assert ours == pytest.approx(theirs, abs=0.6)


@pytest.mark.slow
def test_rates_by_cause_in_a_file_of_r(agency):
    tables = agency("r-stata/US_data_CoD.rda", all_causes="sum", where={"cause": "Neoplasms", "year": 2019})
    modes = estimate(tables, "kannisto").set_index(["cause", "sex"])["mode"]
    assert modes[["Neoplasms", "all"]].sort_index().tolist() == pytest.approx(
        [83.24, 80.64, 89.71, 87.69], abs=0.02
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("statcan/1310011401-eng.csv", "only life expectancies"),
        ("eurostat/demo_pjan.xlsx", "a population .* but no deaths"),
        ("hmd-lexis/b/Deaths_lexis.txt", "deaths of HUN, but no exposure"),
        ("r-stata/popmort.dta", "--by dep"),
    ],
)
def test_files_that_hold_too_little(agency, name, cause):
    with pytest.raises(InputError, match=cause):
        agency(name)
