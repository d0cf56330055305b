"""What a file says around its numbers is used, or is the reason for a refusal."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reader_fixtures import (
    ABRIDGED,
    danish,
    gompertz,
    gompertz_life_table,
    grid_text,
    write,
    write_pair,
    write_workbook,
)

from modalage import DataWarning, InputError, fit, read
from modalage.readers import inspect

pytestmark = pytest.mark.filterwarnings("error", "ignore::modalage.DataWarning")
G = gompertz(ABRIDGED).round()
PEOPLE = G.rename(columns={"exposure": "population"})
POOLED = PEOPLE.assign(deaths=3 * G.deaths)
WOMEN = gompertz(ABRIDGED, 88).round()


@pytest.fixture
def saved(tmp_path):
    def save(table, title="", footnote="", name="town"):
        text = f"{title}\n" * bool(title) + table.to_csv(index=False) + footnote
        return write(tmp_path / f"{name}.csv", text)

    return save


def rates(tables):
    return tables.blocks[0].rates[0]


THREE_YEARS = [
    {"title": "Deaths in 2017, 2018, 2019"},
    {"title": "Deaths between 2017 and 2019"},
    {"title": "Town 2017–19"},
    {"title": "Deaths 2017 through 2019 (updated 3 May 2021)"},
    {"title": "Deaths 2017+2018+2019\nPopulation 2018"},
    {"title": "Décès de 2017 à 2019"},
    {"title": "Gestorbene 2017, 2018 und 2019"},
    {"title": "2017年～2019年の死亡数"},
    {"title": "2017年から2019年までの死亡数"},
    {"title": "2017年至2019年死亡人数"},
    {"title": "Overledenen 2017 t/m 2019"},
    {"title": "Deaths from 1 January 2017 to 31 December 2019"},
    {"title": "Deaths 2017-01-01 to 2019-12-31"},
    {"title": "Annual report: deaths 2017-2019 updated 2021"},
    {"footnote": "Gestorbene 01.01.2017 - 31.12.2019"},
    {"name": "export_deaths_2017-2019"},
    {"footnote": "Note: deaths are those of 2017-2019"},
    {"footnote": "\nPeriod: 2017 to 2019\nSource: the register, 2021"},
    {"footnote": "Zgony w latach 2017-2019"},
    {"name": "town_2017_2019"},
    {"title": "Deaths 2017/18-2019/20"},
    {"name": "town 2017, 2018 and 2019"},
    {"title": "Deaths '17-'19"},
    {"title": "Sterbefälle ’17 bis ’19"},
    {"title": "Deaths 2017, 18 & 19"},
    {"title": "Deaths FY2017-FY2019"},
    {"title": "Deaths Jan 2017 - Dec 2019"},
    {"title": "Deaths from 1 July 2017 to 30 June 2020"},
    {"title": "平成29年～令和元年 死亡数"},
]


@pytest.mark.parametrize("text", THREE_YEARS, ids=str)
def test_three_years_deaths_beside_one_years_people(saved, text):
    path = saved(POOLED, **text)
    with pytest.raises(InputError, match="several years.*--exposure mid-year"):
        read(path)
    counts = read(path, exposure="mid-year")
    assert "; 2017-2019; " in repr(counts)
    np.testing.assert_allclose(rates(counts), G.deaths / G.exposure)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (POOLED, {"title": "Deaths over three years"}),
        (POOLED, {"title": "Sterbefälle aus drei Jahren"}),
        (POOLED, {"footnote": "Décès cumulés sur trois ans"}),
        (POOLED, {"title": "Decessi nel triennio"}),
        (POOLED.assign(year=2018), {"footnote": "* Deaths are a 3-year total"}),
        (POOLED.assign(year=2018), {"footnote": "Deaths were pooled for 2017-2019"}),
        (POOLED.rename(columns={"deaths": "deaths (2017, 2018, 2019)"}), {}),
        (POOLED.assign(annee_debut=2017, annee_fin=2019), {}),
        (POOLED.assign(**{"from": 2017, "to": 2019}), {}),
        (POOLED.rename(columns={"deaths": "Deaths (3 yrs)"}), {}),
        (POOLED.assign(n_years=3), {}),
        (POOLED.assign(years=3), {}),
        (POOLED.assign(YearStart=2017, YearEnd=2019), {}),
        (POOLED.assign(period_start="2017-01-01", period_end="2019-12-31"), {}),
        (POOLED, {"footnote": "Deaths: total for three calendar years"}),
        (POOLED.assign(okres="2017-2019"), {}),
    ],
)
def test_other_ways_to_say_that_deaths_are_pooled(saved, table, text):
    with pytest.raises(InputError, match="several years"):
        read(saved(table, **text))
    counts = read(saved(table, **text), exposure="mid-year")
    np.testing.assert_allclose(rates(counts), G.deaths / G.exposure)


@pytest.mark.parametrize("name", ["population_2018", "population"])
def test_pooled_deaths_and_their_people_in_a_file_each(saved, name):
    deaths = saved(POOLED[["age", "deaths"]], name="deaths_2017-2019")
    people = saved(POOLED[["age", "population"]], name=name)
    with pytest.raises(InputError, match="several years"):
        read(deaths, people)
    counts = read(deaths, people, exposure="mid-year")
    np.testing.assert_allclose(rates(counts), G.deaths / G.exposure)


@pytest.mark.parametrize(
    ("text", "month"),
    [
        ({"footnote": "1) Population as of January 1st, 2019"}, "january"),
        ({"footnote": "Note: counted at the beginning of the year"}, "january"),
        ({"footnote": "Bevölkerung am 31.12.2019"}, "december"),
        ({"footnote": "Champ : France. Population au 1ᵉʳ janvier"}, "january"),
        ({"title": "Deaths, and the year-end population"}, "december"),
        ({"title": "Население на 1 января"}, "january"),
        ({"title": "人口（1月1日現在）"}, "january"),
        ({"name": "WPP2024_Population1JanuaryBySingleAgeSex"}, "january"),
        ({"footnote": "Stichtag: 01.01.2019"}, "january"),
        ({"footnote": "Source: the office, population on 1 January"}, "january"),
        ({"name": "pop_31dec"}, "december"),
        ({"title": "Bevölkerung (Stand: 31.12.2019)"}, "december"),
        ({"title": "人口は1月1日現在"}, "january"),
        ({"title": "Ludność w dniu 31 XII"}, "december"),
        ({"title": "Table 31.12. Population on 1 January"}, "january"),
        ({"title": "Population par âge atteint au 31 décembre"}, "december"),
        ({"footnote": "Befolkning per 1.1."}, "january"),
    ],
    ids=str,
)
def test_the_reference_date(saved, text, month):
    with pytest.raises(InputError, match=f"stock.*--exposure {month}"):
        read(saved(PEOPLE, **text))


def test_the_text_holds_for_columns_that_the_user_names(saved):
    columns = {"age": "Wiek", "deaths": "Zgony", "exposure": "Ludność"}
    table = POOLED.rename(columns=columns | {"population": "Ludność"})
    with pytest.raises(InputError, match="--exposure january"):
        read(saved(table, "Ludność 1 stycznia"), columns=columns)
    path = saved(table, "Zgony od 2017 do 2019")
    with pytest.raises(InputError, match="several years"):
        read(path, columns=columns)
    counts = read(path, columns=columns, exposure="mid-year")
    np.testing.assert_allclose(rates(counts), G.deaths / G.exposure)


def test_a_reference_date_in_a_column_or_on_another_sheet(saved, tmp_path):
    rows = [list(PEOPLE), *PEOPLE.to_numpy().tolist()]
    sheets = {"Data": rows, "Notes": [["The population is that of 1 January"]]}
    for path in [
        write_workbook(tmp_path / "a.xlsx", sheets),
        saved(PEOPLE.assign(remark="population on 1 January")),
        saved(PEOPLE.assign(**{"": ["NB population on 1 January"] + [""] * (len(G) - 1)}), name="b"),
        saved(PEOPLE.assign(**{"All counts as of 1 January": ""}), name="c"),
    ]:
        with pytest.raises(InputError, match="--exposure january"):
            read(path)


@pytest.mark.parametrize(
    "text",
    [
        {"title": "Deaths registered from 1 January to 31 December"},
        {"title": "Deaths and mid-year population", "name": "made_1_january"},
        {"title": "Deaths of all causes, including COVID-19 deaths"},
        {"title": "Deaths by five-year age group"},
        {"footnote": "Last updated: 1 January 2021"},
        {"footnote": "Source: Women's Health Office, 2010-2020"},
        {"footnote": "The population is the average of 1 January and 31 December"},
        {"footnote": "Figures are rounded to the nearest thousand"},
        {"footnote": "Deaths in hospital are reported sooner than those of other places"},
        {"name": "export_2004_05_11"},
        {"name": "export_2021-01-01"},
        {"title": "Gebietsstand: 31.12.2019"},
        {"title": "Stand: 01.01.2021"},
        {"footnote": "Коэффициенты даны на 100 тыс. населения"},
        {"title": "Bevölkerung: Mittel aus 1.1. und 31.12."},
        {"title": "Deaths in 5 years and over"},
        {"name": "WPP2024"},
        {"name": "cohort"},
        {"title": "Thousand Oaks"},
        {"title": "Deaths in Thousand Oaks"},
        {"title": "Mille Lacs County"},
        {"footnote": "Counts under 10 thousand are unreliable"},
        {"title": "Table 31.12"},
        {"title": "Tabelle 1.1.2: Gestorbene"},
        {"title": "Deaths in the year ending 31 December"},
        {"title": "Sample data"},
        {"title": "A 100% count and not a sample"},
        {"title": "Global Burden of Disease: deaths and population"},
        {"title": "Mortality of people with diabetes"},
        {"title": "Causa de muerte: 001-102 I-XXII.Todas las causas"},
        {"title": "Postcodes E10-E17"},
        {"footnote": "A comma separates thousands"},
        {"footnote": "Deaths of the fourth quarter are provisional"},
        {"footnote": "The population is estimated from a 1% sample survey"},
        {"title": "Deaths during the COVID-19 pandemic"},
        {"title": "Deaths (ICD-10 A00-Y89)"},
        {"title": "Cause of death: total"},
        {"title": "영암군 사망자수"},
        {"title": "사망원인: 계"},
        {"title": "Deaths in Mountain Home"},
        {"title": "National Cancer Institute"},
        {"title": "Mortality before COVID-19"},
        {"title": "Deaths by attained age"},
        {"title": "Deaths from July 2019 to June 2020"},
        {"title": "Sweden has ten million inhabitants"},
        {"footnote": "Âge révolu et non âge atteint dans l'année"},
        {"footnote": "Deaths by age, Isle of Man, 2019"},
        {"name": "covid"},
        {"footnote": "Cohort life tables are published apart"},
    ],
    ids=str,
)
def test_text_that_says_nothing_of_the_numbers(saved, text):
    counts = read(saved(PEOPLE, **text))
    assert "; total; no year; " in repr(counts)
    np.testing.assert_allclose(rates(counts), G.deaths / G.exposure)


@pytest.mark.parametrize(
    "text",
    [
        {"title": "Deaths at home, 2021"},
        {"title": "Deaths, January to June 2021"},
        {"title": "Deaths, 1 January - 30 September 2021"},
        {"title": "Deaths in 2026 (partial)"},
        {"title": "Deaths, Q1 2020"},
        {"title": "Deaths in March 2020"},
        {"title": "Deaths in weeks 10-20 of 2020"},
        {"title": "Décès à domicile"},
        {"title": "COVID-19 deaths by age"},
        {"title": "Defunciones por cáncer"},
        {"footnote": "Note: hospital deaths only"},
        {"footnote": "Place of death: nursing homes"},
        {"name": "cancer_deaths"},
        {"title": "Suicides, 2019"},
        {"title": "Lung cancer, women"},
        {"title": "Tumeurs malignes"},
        {"title": "Óbitos por causas externas"},
        {"name": "stroke_2019"},
        {"title": "Deaths in January 2019"},
        {"title": "Умершие за январь-июнь"},
        {"title": "悪性新生物による死亡数"},
        {"title": "Zgony w I półroczu"},
        {"title": "A 10% sample"},
        {"title": "Cancer Registry: cancer deaths among women (revised)"},
        {"title": "Sterbefälle (10%-Stichprobe)"},
        {"title": "Décès: échantillon au 1/10"},
        {"footnote": "These were drawn as a random sample of one in ten of the records"},
        {"title": "암 사망자수"},
        {"title": "폐암으로 인한 사망자 수"},
        {"title": "악성신생물(암) 사망자수"},
        {"title": "사망원인: 간경변"},
        {"title": "肺癌死亡人数"},
        {"title": "Deaths from ischaemic heart disease"},
        {"title": "Deaths due to snakebite"},
        {"title": "Deaths (ICD-10 I20-I25)"},
        {"title": "Alcohol-specific deaths"},
        {"title": "Sterbefälle an Herz-Kreislauf-Erkrankungen"},
        {"title": "Deaths: March to May 2020"},
        {"footnote": "Includes only deaths that occurred in hospital"},
    ],
    ids=str,
)
def test_some_of_the_deaths_beside_all_of_the_people(saved, text):
    with pytest.raises(InputError, match="some of the deaths"):
        read(saved(PEOPLE, **text))
    assert len(read(saved(PEOPLE, **text), exposure="person-years").labels) == 1


@pytest.mark.parametrize(("name", "parts"), [("Place of death", ["Home", "Ward"]), ("quarter", ["Q1", "Q2"])])
def test_a_label_that_only_the_dead_have(name, parts):
    table = pd.concat(G.assign(**{name: one}) for one in ["All", *parts])
    for where in [None, {name: parts[0]}]:
        with pytest.raises(InputError, match="some of the deaths"):
            read(table, where=where)
    counts = read(table, where={name: "All"})
    np.testing.assert_allclose(rates(counts), G.deaths / G.exposure)


@pytest.mark.parametrize("exposure", [None, "mid-year"])
@pytest.mark.parametrize(
    ("table", "title"),
    [
        (PEOPLE, "2018/19"),
        (PEOPLE, "Deaths in the financial year 2018-19"),
        (PEOPLE.assign(year="2018/19"), ""),
    ],
)
def test_a_year_that_runs_over_new_year_is_one_year(saved, table, title, exposure):
    with pytest.warns(DataWarning, match="twelve months"):
        counts = read(saved(table, title), exposure=exposure)
    assert "; 2018-2019; " in repr(counts)
    np.testing.assert_allclose(rates(counts), G.deaths / G.exposure)


@pytest.mark.parametrize(
    "text",
    [
        {"title": "Âge atteint au 31 décembre"},
        {"title": "Döda efter ålder vid årets slut"},
        {"footnote": "Age is age at the end of the year"},
        {"title": "Décès par âge atteint dans l'année"},
        {"title": "Leeftijd (op 31 december)"},
        {"title": "Age nearest birthday"},
    ],
)
def test_ages_reached_in_the_year(saved, text):
    # Those who reach 80 in the year are 79.5 to 80.5 years old, on average.
    table = gompertz(np.arange(59.5, 110)).assign(age=[*range(60, 110), "110+"])
    path = saved(table, **text)
    with pytest.raises(InputError, match="--exposure person-years --age-at start"):
        read(path)
    with pytest.warns(DataWarning, match="half a year too high unless"):
        counts = read(path, exposure="person-years")
    assert fit(counts, age_at="start").mode == pytest.approx(85, abs=0.05)
    with pytest.warns(DataWarning, match="half a year too high$"):
        read(saved(gompertz_life_table(), **text))


def test_ages_after_a_year_are_no_run_of_years(saved):
    counts = read(saved(PEOPLE, "Deaths in 2019, 60 and 61 included"))
    assert "; 2019; " in repr(counts)


def test_a_sheet_of_notes_speaks_for_a_workbooks_only_table(tmp_path):
    rows = [list(POOLED), *POOLED.to_numpy().tolist()]
    sheets = {"About": [["Sex", "Female"], ["Deaths of 2017-2019"]], "Data": rows}
    counts = read(write_workbook(tmp_path / "a.xlsx", sheets), exposure="mid-year")
    assert "; female; 2017-2019; " in repr(counts)
    np.testing.assert_allclose(rates(counts), G.deaths / G.exposure)


def test_a_partial_year_can_be_left_out(saved):
    path = saved(pd.concat(G.assign(year=one) for one in ["2025", "2026 (partial)"]))
    with pytest.raises(InputError, match=r"2026 \(partial\).*--where"):
        read(path)
    assert read(path, where={"year": 2025}).labels.year.tolist() == [2025]


def assert_women(counts):
    assert counts.select(sex="female").to_frame().deaths.tolist() == list(WOMEN.deaths)
    assert counts.select(sex="male").to_frame().deaths.tolist() == list(G.deaths)


@pytest.mark.parametrize("place", ["title", "footnote", "header"])
@pytest.mark.parametrize(
    ("legend", "women", "men"),
    [
        ("1=F, 2=M", 1, 2),
        ("female = 1, male = 2", 1, 2),
        ("0 = men; 1 = women", 1, 0),
        ("1 = female", 1, 0),
        ("1 = female", 1, 2),
        ("women are coded 1 and men 2", 1, 2),
        ("1 = kobieta, 2 = mężczyzna", 1, 2),
        ("1: Frauen, 2: Männer", 1, 2),
        ("1 - mujeres / 6 - hombres", 1, 6),
        ("1=여자, 2=남자", 1, 2),
        ("Kobiety = female; Mężczyźni = male", "Kobiety", "Mężczyźni"),
        ("a = women, b = men", "a", "b"),
        ("1 pour les femmes; 2 pour les hommes", 1, 2),
        ("code 1 denotes women and code 2 denotes men", 1, 2),
        ("total 0 women 1 men 2", 1, 2),
        ("1 → women 2 → men 3 → total", 1, 2),
    ],
)
def test_a_legend_of_the_sexes(saved, place, legend, women, men):
    table = pd.concat([G.assign(sex=men), WOMEN.assign(sex=women)])
    if place == "header":
        path = saved(table.rename(columns={"sex": f"sex ({legend})"}))
    else:
        path = saved(table, **{place: f"Sex: {legend}"})
    assert_women(read(path))


def test_m_in_spanish_and_portuguese(saved):
    def named(table, letter):
        names = {"deaths": f"defunciones_{letter}", "exposure": f"poblacion_{letter}"}
        return table.rename(columns=names | {"age": "edad"})

    assert_women(read(named(G, "H").merge(named(WOMEN, "M"))))
    assert_women(read(named(G, "M").merge(named(WOMEN, "F"))))
    alone = WOMEN.rename(columns={"age": "idade"}).assign(sex="M")
    for table in [alone, named(WOMEN, "M")]:
        with pytest.raises(InputError, match="M is ambiguous.*'M = female'"):
            read(table)
        assert read(saved(table, "M = female")).labels.sex.tolist() == ["female"]
    assert read(G.assign(sex="M")).labels.sex.tolist() == ["male"]


@pytest.mark.parametrize(
    ("text", "sex"),
    [
        ({"footnote": "Note: women only"}, "female"),
        ({"title": "Men", "name": "women"}, "male"),
        ({"title": "Both sexes", "name": "women"}, "total"),
        ({"footnote": "Sex: male", "name": "women"}, "male"),
    ],
)
def test_the_sex(saved, text, sex):
    assert read(saved(G, **text)).labels.sex.tolist() == [sex]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ({"title": "Deaths and population (in thousands)"}, 1e3),
        ({"footnote": "Note: population in thousands"}, 1e3),
        ({"title": "Population in millions"}, 1e6),
        ({"footnote": "Bevölkerung (Mio.)"}, 1e6),
        ({"title": "人口（万人）"}, 1e4),
    ],
)
def test_a_unit_belongs_to_the_count_before_it(saved, text, unit):
    counts = read(saved(PEOPLE.assign(population=G.exposure / unit), **text))
    np.testing.assert_allclose(counts.to_frame().exposure, G.exposure)
    np.testing.assert_allclose(counts.to_frame().deaths, G.deaths)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (G.assign(Year=1900), {"title": "Cohort mortality"}),
        (G.assign(Year=1900), {"title": "Mortalité par génération"}),
        (G.assign(Year=1900), {"name": "CohLifeTables"}),
        (G.assign(Year=np.add(ABRIDGED, 1900)), {"title": "A cohort"}),
        (G.assign(Year=1900), {"footnote": "Note: Year is the year of birth"}),
        (G.assign(Year=1900), {"title": "Tavola di mortalità per generazione"}),
        (G, {"title": "People born in 1900"}),
        (G, {"title": "Kohortensterbetafel 1900"}),
        (G, {"title": "1900年生まれ"}),
        (gompertz_life_table()[["age", "qx"]], {"title": "Sterbetafel, Geburtsjahr 1900"}),
    ],
)
def test_cohorts(saved, table, text):
    assert read(saved(table, **text)).labels.cohort.tolist() == [1900]


def test_birth_over_year_is_a_cohort(tmp_path):
    table = gompertz_life_table()
    rows = [["Birth", "", ""], ["Year", "Age", "qx"]]
    rows += [[1900, *row] for row in zip(table.age, table.qx, strict=True)]
    assert "born 1900" in repr(read(write(tmp_path / "a.csv", grid_text(rows))))


@pytest.mark.parametrize(
    ("table", "title", "names"),
    [
        (G, "Deaths in Sweden, 2019", ["Sweden"]),
        (G, "Region: Skåne", ["Skåne"]),
        (G, "BRASIL: Tábua de Mortalidade", ["BRASIL"]),
        (G.assign(code="SE", area_name="Sweden"), "", ["Sweden"]),
        (G.assign(population="SWE", country="Sweden"), "", ["SWE"]),
        (
            pd.concat([G.assign(fips=39, nom="Ohio"), WOMEN.assign(fips=49, nom="Utah")]),
            "",
            ["Ohio", "Utah"],
        ),
    ],
)
def test_the_name_of_the_place(saved, table, title, names):
    assert read(saved(table, title, name="norway")).labels.population.tolist() == names


def test_the_title_of_hmds_files_outranks_their_name(tmp_path):
    pair = write_pair(tmp_path, danish(), "Hokkaido", prefix="JPN.")
    assert set(read(*pair).labels.population) == {"Hokkaido"}
    pair = write_pair(tmp_path, danish(), "Japan, all residents", prefix="JPN.")
    assert set(read(*pair).labels.population) == {"JPN"}


def test_inspect_shows_each_statement_and_its_fate(saved):
    path = saved(G.assign(year=2019), "Women, 2018", "1 = female", name="men")
    assert [line for line in inspect(path) if "From the" in line] == [
        "  From the title 'Women, 2018': sex female (used)",
        "  From the title 'Women, 2018': period 2018 (outranked by the columns)",
        "  From the footnote: codes of the sexes: 1 = female (used)",
        "  From the file's name 'men': sex male (outranked by the title)",
    ]


WORDS = "deaths women men 1 2 = 2017 2019 - , ( ) January in thousands cohort per 1000 M"


@given(st.lists(st.sampled_from(WORDS.split()), max_size=9), st.booleans())
def test_any_sentence_is_read_or_refused(tmp_path_factory, words, is_title):
    pieces = [f'"{" ".join(words)}"\n', PEOPLE.to_csv(index=False)]
    path = tmp_path_factory.mktemp("said") / "a.csv"
    try:
        counts = read(write(path, "".join(pieces if is_title else pieces[::-1])))
        assert counts.to_frame().age.tolist() == ABRIDGED
    except InputError as error:
        assert "a.csv" in str(error)


@pytest.mark.parametrize(
    "ages",
    [
        [f"{age}-" for age in ABRIDGED],
        [f"{age}～" for age in ABRIDGED],
        [f"{at:02}: {age} years" for at, age in enumerate(ABRIDGED)],
    ],
)
def test_first_ages_with_a_dash_or_a_code(saved, ages):
    rows = read(saved(G.assign(age=ages))).to_frame()
    assert rows.n.tolist() == [*np.diff(ABRIDGED), np.inf]
    assert rows.deaths.tolist() == list(G.deaths)


def test_a_column_called_female_is_a_label():
    rows = read(pd.concat([G.assign(female=0), WOMEN.assign(female=1)])).to_frame()
    assert rows[rows.female.astype(int) == 1].deaths.tolist() == list(WOMEN.deaths)


def test_a_faulty_french_table_is_not_called_records(saved):
    table = PEOPLE.rename(columns={"deaths": "décès"})
    with pytest.raises(InputError, match="--exposure january"):
        read(saved(table, "Population au 1er janvier"))
    with pytest.raises(InputError, match="no exposure"):
        read(saved(table.drop(columns="population")))
