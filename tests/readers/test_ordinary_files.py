"""Ordinary files that are easily misread or refused, and others of their kinds."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from reader_fixtures import (
    ABRIDGED,
    gompertz,
    gompertz_life_table,
    grid_text,
    write,
    write_workbook,
)

from modalage import DataWarning, InputError, estimate, load_sample, read
from modalage.readers import inspect

pytestmark = pytest.mark.filterwarnings("error", "ignore::modalage.DataWarning")
FAULTS = Path(__file__).parent / "faults"
G = gompertz(ABRIDGED).round()
FIVES = gompertz(range(0, 100, 5)).round()
LIFE = gompertz_life_table()
CLEAN = 90.38  # Swedish women in 2019


def modes(tables):
    return estimate(tables, methods="pspline")["mode"].tolist()


def assert_same(tables, table=G):
    columns = ["age", "n", "deaths", "exposure"]
    np.testing.assert_allclose(tables.to_frame()[columns], read(table).to_frame()[columns])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("clean.csv", [CLEAN]),
        ("age-to.csv", [CLEAN]),
        ("age-midpoints.csv", [CLEAN]),
        ("ages-as-dates.csv", [CLEAN]),
        ("superscript.csv", [CLEAN]),
        ("stray-cell.xlsx", [CLEAN]),
        ("mixed-groups.csv", [90.32, CLEAN]),
        ("population-85plus-merged.xlsx", [90.76]),
        ("age-half-midpoints.csv", [87]),
        ("age-with-unknown-suffix.csv", [87]),
        ("infant-label.csv", [87]),
        ("right-closed-intervals.csv", [87]),
    ],
)
def test_the_mode_of_each_file(name, expected):
    assert modes(read(FAULTS / name)) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("name", ["sex-legend.csv", "portuguese-HM.csv"])
def test_the_women_of_each_file(name):
    assert_same(read(FAULTS / name).select(sex="female"), FAULTS / "clean.csv")


@pytest.mark.parametrize("name", ["pooled-title", "pooled-start-end", "deaths_2017-2019"])
def test_the_pooled_files(name):
    with pytest.raises(InputError, match="--exposure mid-year"):
        read(FAULTS / f"{name}.csv")
    counts = read(FAULTS / f"{name}.csv", exposure="mid-year")
    # The rates are the clean ones. With thrice the deaths a P-spline smooths less.
    clean = pd.read_csv(FAULTS / "clean.csv", index_col="age")
    assert_same(counts, (3 * clean).reset_index())
    assert modes(counts) == pytest.approx([90.34], abs=0.01)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("january-footnote.csv", "--exposure january"),
        ("sexo-M.csv", "M is ambiguous"),
        ("truncated.csv", "line 94: .*truncated in the middle of a number"),
        ("wonder-part-year.txt", "some of the deaths.*partial"),
        ("wonder-deaths-at-home.txt", "some of the deaths.*Place of Death"),
    ],
)
def test_the_refusal_of_each_file(name, cause):
    with pytest.raises(InputError, match=cause):
        read(FAULTS / name)


@pytest.mark.parametrize(
    "query",
    ["Weekday: Sunday", "Year/Month: Jan., 2021; Feb., 2021", "Autopsy: Yes", "Manner of Death: Suicide"],
)
def test_other_queries_of_wonder_for_some_deaths(tmp_path, query):
    text = (FAULTS / "wonder-deaths-at-home.txt").read_text()
    text = text.replace("Place of Death: Decedent's home", query)
    with pytest.raises(InputError, match="some of the deaths"):
        read(write(tmp_path / "a.txt", text))


def test_wonder_over_two_years_and_with_no_people_from_85():
    counts = read(FAULTS / "wonder-two-years.txt")
    assert repr(counts).endswith("2024-2025; ages 0-100+>")


@pytest.mark.parametrize(
    ("names", "extent"),
    [
        ("eurostat-[dj]*.tsv", "SE; female, male; 2015-2017"),
        ("eurostat-both-*", "Sweden; female; 2015"),
        ("eurostat-v2-*", "Sweden; female; 2015"),
    ],
)
def test_eurostat(names, extent):
    counts = read(*FAULTS.glob(names), exposure="january")
    assert extent in repr(counts)
    assert modes(counts.select(years=2015))[0] == pytest.approx(89.77, abs=0.01)


@pytest.mark.parametrize(
    ("first", "between", "last"),
    [
        ("0세", "{}~{}세", "95세 이상"),
        ("0歳", "{}～{}歳", "９５歳以上"),
        ("до 1 года", "{}-{} лет", "95 лет и старше"),
        ("poniżej 1 roku", "{}-{} lata", "95 lat i więcej"),
        ("κάτω του 1", "από {} έως {} ετών", "95 ετών και άνω"),
        ("0 ปี", "{}-{} ปี", "95 ปีขึ้นไป"),
        ("أقل من سنة", "{}-{} سنة", "95 سنة فأكثر"),
        ("Niemowlęta", "{}-{}", "95 i więcej"),
        ("0 éves", "{}–{} éves", "95+ éves"),
    ],
)
def test_ages_with_words_in_any_script(tmp_path, first, between, last):
    ends = zip(ABRIDGED[1:], ABRIDGED[2:], strict=False)
    ages = [first, *(between.format(start, end - 1) for start, end in ends), last]
    counts = read(write(tmp_path / "a.csv", G.assign(age=ages).to_csv(index=False)))
    assert_same(counts)


@pytest.mark.parametrize(
    "dates",
    [
        ["4-Jan", "9-May", "14-Oct"],
        ["01. Apr", "05. Sep", "Okt 14"],
        ["1月4日", "5月9日", "10月14日"],
        ["01/04/2024", "05/09/2024", "01/10/2014"],
        [45383, 45540, 41913],
        [datetime.datetime(2024, month, 1) for month in (4, 9, 10)],
    ],
    ids=str,
)
def test_groups_that_became_dates(tmp_path, dates):
    table = G.assign(age=["0", *dates, *G.age[4:]])
    rows = [list(table), *table.to_numpy().tolist()]
    assert_same(read(write_workbook(tmp_path / "a.xlsx", {"Data": rows})))
    with pytest.raises(InputError, match="is a date|not a possible age"):
        read(table.drop(2))


@pytest.mark.parametrize(
    ("name", "ages", "table"),
    [
        ("age", [0.5, 3, *np.arange(7.5, 100, 5)], G),
        ("age", [0, *range(4, 95, 5), 120], G),
        ("age (upper bound)", range(5, 105, 5), FIVES),
        ("age", [f"{age} years" for age in range(4, 100, 5)], FIVES),
        ("age", [*(f"under {age}" for age in range(5, 100, 5)), "95+"], FIVES),
        ("age", range(3, 100, 5), FIVES),
        ("age_to", [1, *range(5, 105, 5)], G),
        ("age", [*range(2, 95, 5), "95+"], FIVES),
        ("age", np.arange(100) + 0.5, gompertz(range(100))),
        ("age_mid", range(5, 100, 10), gompertz(range(0, 100, 10))),
        ("age", pd.IntervalIndex.from_breaks([*range(0, 100, 5), np.inf]), FIVES),
        ("age", [f"({age - 1},{age + 4}]" for age in range(0, 95, 5)] + ["(94,Inf]"], FIVES),
        ("age", ["[0,5]", *(f"({x},{x + 5}]" for x in range(5, 95, 5)), "95+"], FIVES),
    ],
)
def test_ages_that_are_not_first_ages(name, ages, table):
    assert_same(read(table.drop(columns="age").assign(**{name: ages})), table)


@pytest.mark.parametrize("measures", [["deaths", "exposure"], ["mx"]])
@pytest.mark.parametrize("first", [[], [1]])
def test_upper_ends_called_age_show_by_the_infants(measures, first):
    name = "clean.csv" if first else "age-to.csv"
    table = pd.read_csv(FAULTS / name).eval("mx = deaths / exposure")[measures]
    ends = [*first, *range(5, 110, 5)]
    with pytest.raises(InputError, match="rate of infants.*age_to"):
        read(table.assign(age=ends))
    first_ages = [0, *ends[:-1]]
    assert read(table.assign(age_to=ends)).to_frame().age.tolist() == first_ages
    with pytest.warns(DataWarning, match="as first ages.*age_to"):
        without_infants = read(table.assign(age=first_ages)[1:])
    assert without_infants.to_frame().age.tolist() == ends[:-1]


def test_a_footnote_that_calls_the_ages_upper_ends(tmp_path):
    text = FIVES.assign(age=range(5, 105, 5))[12:].to_csv(index=False)
    path = write(tmp_path / "a.csv", text + "Age is the upper limit of each group")
    assert_same(read(path), FIVES[12:])


@pytest.mark.parametrize(
    "names",
    [
        ["Age group (years)", "No. of deaths", "Mid-year population estimate"],
        ["AGE_GRP", "NUM_DEATHS", "POP_EST"],
        ["Grupo etario", "Nº de defunciones", "Población a 1 de julio"],
        ["Age¹", "Deaths2)", "Population (3)"],
        ["age", "fdeaths", "fpop"],
    ],
)
def test_names_with_further_words(names):
    assert_same(read(G[["age", "deaths", "exposure"]].set_axis(names, axis=1)))


def test_a_place_goes_by_its_name_under_any_heading():
    places = {"E01": "Hull", "E02": "Leeds"}
    table = pd.concat(G.assign(LADCD=code, LADNM=places[code]) for code in places)
    assert read(table).labels["LADNM"].tolist() == ["Hull", "Leeds"]


@pytest.mark.parametrize("mark", ["²", " [note 3]", "^2", "¹⁾", "¹,²", "ᵃ", "†", " (1)", "[3]", " 2)", " ip"])
def test_a_footnote_mark_is_no_digit(mark):
    table = G.astype({"deaths": int}).astype({"deaths": str})
    table.loc[18, ["age", "deaths"]] += [mark if mark[0] != " " else "", mark]
    assert_same(read(table))


def test_a_raised_mark_in_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([list(G), *G.to_numpy().tolist()]):
            sheet.write_row(at, 0, row)
        raised = book.add_format({"font_script": 1})
        sheet.write_rich_string(19, 1, f"{G.deaths[18]:.0f}", raised, "1")
    assert_same(read(tmp_path / "a.xlsx"))


def test_a_year_whose_numbers_have_an_unknown_mark_does_not_vanish():
    years = {"2018": LIFE.qx, "2019": LIFE.qx.astype(str) + " §"}
    with pytest.raises(InputError, match="§' is not a number"):
        read(pd.DataFrame({"age": LIFE.age} | years), columns={"qx": "*"})


@pytest.mark.parametrize("short", ["exposure", "deaths"])
@pytest.mark.parametrize("starts", [ABRIDGED, list(range(101))], ids=["groups", "single"])
@pytest.mark.parametrize(("end", "mode"), [(75, 80), (80, 88), (85, 85), (85, 90)])
def test_a_column_that_ends_before_the_other(short, starts, end, mode):
    table = gompertz(starts, mode)
    at = starts.index(end)
    rest = table[short][at:].sum()
    table.loc[at + 1 :, short] = np.nan
    assert read(table).to_frame().age.iloc[-1] == starts[-1]  # merely missing
    table.loc[at, short] = rest
    with pytest.warns(DataWarning, match=rf"open group {end}\+"):
        assert_same(read(table), gompertz(starts[: at + 1], mode))


@pytest.mark.parametrize("column", ["deaths", "exposure"])
@pytest.mark.parametrize("table", [G, gompertz()[:90]], ids=["open", "closed"])
@pytest.mark.parametrize("lost", [1, 2])
def test_a_last_number_that_lost_digits(column, table, lost):
    table = table.copy()
    table.loc[len(table) - 1, column] /= 10**lost
    if (column, lost, len(table)) == ("deaths", 1, len(G)):
        assert len(read(table).labels) == 1  # an open group's rate may be anything near
    else:
        with pytest.raises(InputError, match="truncated in the middle of a number"):
            read(table)


@pytest.mark.parametrize("starts", [ABRIDGED, list(range(101))], ids=["groups", "single"])
def test_people_in_a_file_of_their_own_that_ends_at_a_plain_85(starts):
    closed = gompertz(starts[: starts.index(85) + 1])
    people = closed[["age", "exposure"]].assign(age=closed.age.str.rstrip("+"))
    with pytest.warns(DataWarning, match="took the last age as open"):
        assert_same(read(gompertz(starts)[["age", "deaths"]], people), closed)


def test_tables_that_write_their_groups_in_different_ways():
    single = gompertz(range(101))
    exact = [*(f"{age}-{age + 1}" for age in range(100)), "100+"]
    whole = [*(f"{age}-{age + 4}" for age in range(0, 95, 5)), "95+"]
    both = [single.assign(age=exact, region="A"), FIVES.assign(age=whole, region="B")]
    counts = read(pd.concat(both))
    assert_same(counts.select("A"), single)
    assert_same(counts.select("B"), FIVES)


def test_a_table_on_two_pages(tmp_path):
    rows = LIFE[["age", "qx", "lx"]].to_numpy().tolist()
    top = [["Life table: Oz, 2017"], ["Age", "Probability", "l(x)"], ["x", "q(x)", ""]]
    between = [[], ["Notes:"], ["q(x) = the chance to die"], ["- 12 -"], ["(continued)"]]
    under = [*top, *rows[:50], *between, *top, *rows[50:]]
    pairs = zip(rows[:51], [*rows[51:], []], strict=True)
    beside = [top[0], [], ["Age", "qx", "lx"] * 2, *(one + two for one, two in pairs)]
    sheets = {"Page 1": top + rows[:50], "Page 2": top + rows[50:]}
    for path in [
        write(tmp_path / "a.csv", grid_text(under)),
        write(tmp_path / "b.csv", grid_text(beside)),
        write_workbook(tmp_path / "c.xlsx", sheets),
    ]:
        tables = read(path)
        assert repr(tables) == "<LifeTable: Oz; total; 2017; ages 0-100+>"
        np.testing.assert_allclose(tables.to_frame().qx, LIFE.qx)


@pytest.mark.parametrize(
    ("names", "options", "extent"),
    [
        (["q.female", "q.male"], {}, "data; female, male; no year"),
        (["qx_F_2019", "qx_M_2019"], {}, "data; female, male; 2019"),
        (["qx2018", "qx2019"], {}, "data; total; 2018-2019"),
        (["JP8587F", "JP8587M"], {}, "data; female, male; no year"),
        (["north women", "north men"], {"columns": {"qx": "*"}}, "data; female, male"),
        (["사망확률(여자)", "사망확률(남자)"], {}, "data; female, male"),
        (["女性死亡概率", "男性死亡概率"], {}, "data; female, male"),
    ],
)
def test_the_sex_or_year_within_a_name(names, options, extent):
    first = gompertz_life_table(mode=90).qx
    table = pd.DataFrame({"age": LIFE.age, names[0]: first, names[1]: LIFE.qx})
    tables = read(table, **options)
    assert extent in repr(tables)
    np.testing.assert_allclose(tables.to_frame().qx, [*first, *LIFE.qx])


@pytest.mark.parametrize(
    ("header", "unit", "encoding"),
    [
        ("ålder,döda,folkmängd", " år", "utf-8"),
        ("ålder,döda,folkmängd", " år", "cp1252"),
        ("âge,décès,population", "", "cp1252"),
        ("연령,사망자수,연앙인구", "세", "cp949"),
        ("年齢,死亡数,人口", "歳", "cp932"),
        ("age,deaths,exposure", "세", "cp949"),
        ("возраст,умершие,население", " лет", "utf-16"),
    ],
)
def test_encodings_that_are_recognised(tmp_path, header, unit, encoding):
    text = G.assign(age=G.age + unit).to_csv(index=False, header=header.split(","))
    assert_same(read(write(tmp_path / "a.csv", text.encode(encoding))))


def test_an_encoding_that_must_be_named(tmp_path):
    text = G.to_csv(index=False, header=["возраст", "умершие", "население"])
    path = write(tmp_path / "a.csv", text.encode("cp1251"))
    with pytest.warns(DataWarning, match="--encoding"), pytest.raises(InputError):
        read(path)
    assert_same(read(path, encoding="cp1251"))
    for wrong in ["utf-8", "klingon"]:
        with pytest.raises(InputError, match=f"a.csv: not text in {wrong}"):
            read(path, encoding=wrong)


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        (
            G[["exposure", "age", "deaths"]].set_axis(["Osobolata", "Wiek", "Zgony"], axis=1),
            {"age": "Wiek", "deaths": "Zgony", "exposure": "Osobolata"},
        ),
        (G.rename(columns={"deaths": "Zgony"}), {"deaths": "Zgony"}),
        (G.rename(columns={"exposure": "Ludnosc"}), {"exposure": "Ludnosc"}),
        (LIFE[["age", "qx"]][:90].rename(columns={"qx": "Ryzyko"}), {"qx": "Ryzyko"}),
    ],
)
def test_a_refusal_gives_the_option_with_the_files_own_names(table, advice):
    option = ",".join(map("=".join, advice.items()))
    with pytest.raises(InputError, match=f"--columns {option}$"):
        read(table)
    assert len(read(table, columns=advice).to_frame()) == len(table)


def test_a_column_of_ages_without_any_is_not_called_truncated():
    with pytest.raises(InputError, match="'age' holds 200, 201, 202 .*not ages"):
        read(G.assign(age=[str(age) for age in range(200, 221)]))


def test_a_tidy_data_frame_goes_straight_to_counts():
    rows = load_sample().select(years=(2000, 2001)).to_frame()
    assert "  Format: tidy rows" in list(inspect(rows))
    pd.testing.assert_frame_equal(read(rows).to_frame(), rows)
    bare = rows.drop(columns=["n", "last_year"])
    pd.testing.assert_frame_equal(read(bare).to_frame(), read(bare.astype({"age": str})).to_frame())
    with pytest.raises(InputError, match="the DataFrame, row 251: .*gap"):
        read(bare.drop(250))


@pytest.mark.parametrize(
    ("names", "labels", "peak"),
    [
        ("CanadaMortality*", {"sex": "female"}, 91),
        ("demoJapan.rda", {"sex": "female"}, 88),
        ("ibge*", {"population": "BRASIL", "sex": "total", "years": 2017}, 79),
        ("national_lifetable.csv", {"sex": "female"}, 88),
        ("CohLifeTables*", {"sex": "female", "years": 1950}, 89),
        ("survexp.rda", {"population": "survexp.us", "sex": "female", "years": 2010}, 88),
    ],
)
def test_more_real_life_tables(reference_data, names, labels, peak):
    tables = read(*(reference_data / "samples" / "more").glob(names))
    rows = tables.select(**labels).to_frame().query("n == 1 and age > 10")
    assert rows.age[rows.dx.idxmax()] == peak
    assert ("cohort" in rows) == names.startswith("Coh")


def test_stats_nz(reference_data):
    counts = read(*(reference_data / "samples" / "more").glob("*.gz"))
    rows = counts.select(sex="female", years=2022).to_frame()
    assert rows[["deaths", "exposure"]].iloc[0].tolist() == [84, 29680]
    assert (rows.age.iloc[-1], rows.exposure.iloc[-1]) == (95, 5890)
