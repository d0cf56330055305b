"""Labels, causes, cohorts and exposures, and the options that settle them."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from reader_fixtures import ABRIDGED, gompertz, gompertz_life_table, write

from modalage import DataWarning, InputError, estimate, life_table, read
from modalage.cli import commands

pytestmark = pytest.mark.filterwarnings("error")
G = gompertz(ABRIDGED)


def tables(**labels):
    """A table for each value of the labels, whose mode is 80, 81 and so on."""
    values = enumerate(zip(*labels.values(), strict=True))
    return pd.concat(
        [gompertz(ABRIDGED, 80 + at % 9).assign(**dict(zip(labels, own, strict=True))) for at, own in values],
        ignore_index=True,
    )


def test_columns_of_text_that_tell_rows_apart_are_labels():
    rows = tables(
        state=["OR", "OR", "UT"], county=["Lane", "Polk", "Polk"], seat=["Eugene", "Dallas", "Ogden"]
    )
    rows.insert(0, "quality", np.where(rows.index % 7, "final", "provisional"))
    found = estimate(read(rows), methods="pspline")
    assert list(found.columns[:5]) == ["population", "sex", "state", "county", "year"]
    assert found.population.tolist() == ["OR / Lane", "OR / Polk", "UT / Polk"]
    assert found["mode"].tolist() == pytest.approx([80, 81, 82], abs=0.15)
    assert read(rows.drop(columns=["state", "county"])).labels.seat.tolist() == ["Eugene", "Dallas", "Ogden"]


def test_a_label_of_numbers_must_be_named_and_the_advice_works(tmp_path):
    path = write(tmp_path / "a.csv", tables(decile=["01", "02"]).assign(row=range(42)).to_csv(index=False))
    with pytest.raises(InputError, match="line 23: duplicate row.*--by decile$"):
        read(path)
    assert read(path, by="decile").labels.decile.tolist() == ["01", "02"]
    assert read(path, where={"decile": "02"}).labels.decile.tolist() == ["02"]


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in estimate(read(G), measures=["gini"])
        if name not in ("population", "sex", "year", "last_year", "deaths")
    ],
)
def test_a_label_cannot_take_the_name_of_a_result(name):
    with pytest.warns(DataWarning, match=f"is called {name}_label"):
        assert read(tables(**{name: ["phone", "web"]})).labels[f"{name}_label"].tolist() == ["phone", "web"]


def test_where_drops_rows_before_they_are_checked():
    rows = tables(education=["low", "high", "other"], sex=["F", "F", "M"]).astype(object)
    rows.loc[45, ["age", "deaths"]] = "?"
    kept = read(rows, where={"Education": ["LOW", "high"], "sex": "female"})
    assert kept.labels.education.tolist() == ["low", "high"]
    for where, cause in [
        ({"education": "none"}, "no rows where education is none"),
        ({"income": 1}, "no column 'income'"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(rows[:42], where=where)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda rows: rows.drop(30), "gap in age"),
        (lambda rows: pd.concat([rows, rows[30:31]]), "duplicate row"),
        (lambda rows: rows.assign(deaths=rows.deaths.mask(rows.index == 30, -1)), "negative"),
        (
            lambda rows: rows.assign(exposure=rows.exposure.mask(rows.county == "B", rows.exposure / 1000)),
            "in thousands",
        ),
    ],
)
def test_a_bad_table_among_many_gets_a_flagged_row(spoil, cause):
    rows = spoil(tables(county=["A", "B", "C"]))
    with pytest.warns(DataWarning, match=f"left 1 of 3 tables empty .B total.*{cause}"):
        found = estimate(read(rows), methods="pspline")
    assert found["flags"].tolist() == ["", "no-data", ""]
    assert found["mode"].tolist() == pytest.approx([80, np.nan, 82], abs=0.15, nan_ok=True)
    with pytest.raises(InputError, match=cause):
        read(
            pd.concat([rows, rows[rows.county == "B"].assign(county="D")]), where={"county": ["A", "B", "D"]}
        )


def test_a_missing_rate_spoils_only_its_table():
    rates = pd.concat(
        [gompertz_life_table(range(111))[["age", "mx"]].assign(year=year) for year in [2000, 2001]]
    )
    rates.iloc[109, 1] = np.nan
    with pytest.warns(DataWarning, match="2000, age 109"):
        found = estimate(read(rates))
    assert found["flags"].tolist() == ["no-data", ""]


def by_cause(**shares):
    return pd.concat(
        [G.assign(cause=cause, deaths=share * G.deaths) for cause, share in shares.items()], ignore_index=True
    )


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        (by_cause(cancer=0.3, **{"All causes": 1}), None),
        (by_cause(cancer=0.3, everything=1), "everything"),
        (by_cause(cancer=0.3, other=0.7), "sum"),
    ],
)
def test_the_total_of_the_causes(rows, total):
    found = read(
        rows.assign(exposure=rows.exposure.mask(rows.cause == "cancer")),
        all_causes=total,
        where={"cause": "cancer"},
    ).to_frame()
    assert list(found.cause.unique()) == ["all", "cancer"]
    np.testing.assert_allclose(
        found[["deaths", "exposure"]], by_cause(all=1, cancer=0.3)[["deaths", "exposure"]]
    )


@pytest.mark.parametrize(
    ("rows", "total", "cause"),
    [
        (by_cause(cancer=0.3), None, "All-cause deaths are needed.*Add rows"),
        (by_cause(cancer=0.3), "sum", "All-cause deaths are needed"),
        (by_cause(cancer=0.3, heart=0.2), None, "All-cause deaths are needed.*--all-causes"),
        (by_cause(cancer=0.3, heart=0.2), "heart", "more deaths than of all causes"),
        (by_cause(cancer=0.3, heart=0.2), "any", "no cause 'any' among cancer, heart"),
        (G, "sum", "needs a column of causes"),
    ],
)
def test_causes_without_a_total_are_refused(rows, total, cause):
    with pytest.raises(InputError, match=cause):
        read(rows, all_causes=total)


@pytest.mark.parametrize("name", ["tables.csv", "tables.xlsx"])
def test_life_tables_by_cause_are_read_back(tmp_path, name):
    rows = by_cause(cancer=np.linspace(0.5, 0.1, len(G)), injury=0.05, all=1)
    source, output = write(tmp_path / "a.csv", rows.to_csv(index=False)), tmp_path / name
    assert CliRunner().invoke(commands, ["lifetable", str(source), "--output", str(output)]).exit_code == 0
    made, back = life_table(read(source)), read(output)
    pd.testing.assert_frame_equal(back.to_frame(), made.to_frame(), rtol=1e-3, atol=1e-5)
    assert estimate(back)["mode"].tolist() == pytest.approx(estimate(made)["mode"].tolist(), abs=0.01)
    assert set(read(output, where={"cause": "cancer"}).labels.cause) == {"all", "cancer"}


def test_causes_are_not_taken_for_populations():
    rows = by_cause(cancer=0.4, heart=0.6)
    with pytest.raises(InputError, match="All-cause deaths are needed"):
        read(rows, columns={"population": "cause"})
    with pytest.warns(DataWarning, match="share their exposure.*--columns cause="):
        read(rows := rows.rename(columns={"cause": "chapter"}))
    assert len(read(rows, columns={"cause": "chapter"}, all_causes="sum").labels) == 3


def test_causes_in_one_file_and_the_exposure_in_another(tmp_path):
    deaths = write(
        tmp_path / "deaths.csv",
        by_cause(cancer=0.3, other=0.7)[3:].drop(columns="exposure").to_csv(index=False),
    )
    with pytest.warns(DataWarning, match="3 age group.s. without a row"):
        counts = read(deaths, G.drop(columns="deaths"), all_causes="sum")
    cancer = counts.to_frame().query("cause == 'cancer'")
    np.testing.assert_allclose(cancer.deaths, 0.3 * G.deaths * (G.index > 2))
    np.testing.assert_allclose(cancer.exposure, G.exposure)


def test_cohorts_have_no_year_and_read_back_the_same():
    counts = read(tables(Geburtsjahr=[1900, 1910]))
    assert counts.labels.cohort.tolist() == [1900, 1910] and counts.labels.year.isna().all()
    pd.testing.assert_frame_equal(read(counts.to_frame()).to_frame(), counts.to_frame())


def test_rates_with_exposures_are_counts():
    rates = G.assign(deaths=1e5 * G.deaths / G.exposure)
    for name, options in [("Death rate per 100,000", {}), ("mx", {"rates_per": 1e5})]:
        np.testing.assert_allclose(
            read(rates.rename(columns={"deaths": name}), **options).to_frame().deaths, G.deaths
        )
    with pytest.raises(InputError, match="--rates-per"):
        read(rates.rename(columns={"deaths": "mx"}))


def test_rates_show_that_a_population_is_not_their_exposure():
    rows = G.assign(mx=G.deaths / G.exposure, population=1.04 * G.exposure).drop(columns="exposure")
    with pytest.warns(DataWarning, match="deaths over rate"):
        np.testing.assert_allclose(read(rows).to_frame().exposure, G.exposure)


@pytest.mark.parametrize(("month", "years"), [("january", [2000, 2001]), ("december", [2001, 2002])])
def test_a_population_at_the_turn_of_the_year_is_averaged(month, years):
    rows = pd.concat(
        [G.assign(year=2000 + at, pop=size * G.exposure) for at, size in enumerate([0.9, 1.1, 1.5])]
    )
    with pytest.warns(DataWarning, match="left out 1 table"):
        found = read(rows.drop(columns="exposure"), exposure=month).to_frame()
    assert list(found.year.unique()) == years
    np.testing.assert_allclose(found.exposure, [*G.exposure, *1.3 * G.exposure])
    with pytest.raises(InputError, match="both the start and the end"):
        read(G.assign(year=2000), exposure=month)


def test_a_population_of_several_years_is_taken_as_their_sum_only_if_one_years_is_impossible():
    rows = G.rename(columns={"exposure": "population"}).assign(year="2015-2019")
    with pytest.warns(DataWarning, match="the sum of each year's"):
        np.testing.assert_allclose(read(rows).to_frame().exposure, G.exposure)
    with pytest.raises(InputError, match="--exposure mid-year"):
        read(rows.assign(population=rows.population / 5))


def test_two_files_in_other_age_groups_and_years_are_told_apart_by_their_numbers(tmp_path):
    def wide(table, column, years):
        return pd.DataFrame({"age": table.age} | dict.fromkeys(years, table[column])).to_csv(index=False)

    one, two = (
        write(tmp_path / "a.csv", wide(gompertz(), "exposure", [2001, 2002])),
        write(tmp_path / "b.csv", wide(G, "deaths", [2000, 2001])),
    )
    with pytest.warns(DataWarning, match="larger numbers|same population|left out 1 table.*2000"):
        rows = read(one, two).to_frame()
    assert set(rows.year) == {2001}
    np.testing.assert_allclose(rows[["deaths", "exposure"]], G[["deaths", "exposure"]])
    with pytest.warns(DataWarning), pytest.raises(InputError, match="age groups differ"):
        read(write(one, wide(gompertz()[:58], "exposure", [2001])), two)


@pytest.mark.parametrize(("factor", "doubt"), [(0.1, "over 34 years"), (20, "under 6 years")])
def test_counts_are_checked_against_their_life_expectancy(factor, doubt):
    with pytest.warns(DataWarning, match=f"life expectancy at 60 is {doubt}"):
        read(
            G.assign(deaths=factor * G.deaths)[:17].assign(age=[*G.age[:16], "75+"])
            if factor > 1
            else G.assign(deaths=factor * G.deaths)
        )


@pytest.mark.parametrize(("column", "factor"), [("ex", 1.1), ("mx", 2), ("dx", 1.5)])
def test_a_life_table_is_checked_against_itself(column, factor):
    table = gompertz_life_table()
    with pytest.warns(DataWarning, match=f"contradict each other: .*{column} is off"):
        read(table.assign(**{column: factor * table[column]}))


def test_a_last_row_that_lives_longer_than_its_width_is_open():
    table = gompertz_life_table(range(91), plus="")[["age", "lx", "qx", "Lx", "ex"]]
    table.loc[90, "qx"] = 0.16  # that of one year
    last = read(table).to_frame().iloc[-1]
    assert (last.n, last.qx, last.dx) == pytest.approx((np.inf, 1, table.lx[90]))


def test_decimal_settles_a_number_that_is_truly_ambiguous(tmp_path):
    path = write(tmp_path / "a.csv", "age;deaths;exposure\n80;1.234;21.345\n81+;1.301;20.111\n")
    assert [read(path, decimal=mark).to_frame().deaths[0] for mark in ".,"] == [1.234, 1234]


@pytest.mark.parametrize(
    "options",
    [
        {"columns": ["age"]},
        {"where": "a=b"},
        {"by": 5},
        {"encoding": 5},
        {"exposure": "june"},
        {"exposure": ["january"]},
        {"rates_per": "1000"},
        {"rates_per": 0},
        {"decimal": ";"},
    ],
    ids=str,
)
def test_wrong_arguments(options):
    with pytest.raises(InputError):
        read(G, **options)


def test_inspect_says_what_was_understood_and_what_was_found(tmp_path):
    rows = (
        tables(Bildung=["low", "high"], decile=[1, 2])
        .rename(columns={"deaths": "Gestorbene"})
        .assign(Jahr="2017-19", note="")
    )
    path = str(write(tmp_path / "a.csv", rows.to_csv(index=False)))
    said = CliRunner().invoke(commands, ["inspect", path, "--where", "Bildung=low,Bildung=high"]).output
    for line in [
        "Format: a plain table",
        "Gestorbene: deaths",
        "Bildung: label",
        "Ignored: decile, note",
        "Bildung: low, high",
        "Years: 2017-2019",
        "Ages: 0, 1-4, 5-9, 10-14 ... 90-94, 95+; open from 95",
    ]:
        assert f"  {line}\n" in said
    write(tmp_path / "a.csv", rows.drop(columns="Bildung").to_csv(index=False))
    refused = CliRunner().invoke(commands, ["inspect", path])
    assert "Jahr: year" in refused.output and "--by decile" in str(refused.exception)
