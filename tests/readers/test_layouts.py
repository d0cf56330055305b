"""The ideas that agencies' layouts are made of, each in several languages. The numbers come from a law."""

import warnings
import zipfile
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reader_fixtures import (
    ABRIDGED,
    MODES,
    assert_counts,
    assert_life_tables,
    gompertz,
    gompertz_life_table,
    grid_text,
    write,
    write_workbook,
)

from modalage import DataWarning, InputError, read

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.filterwarnings("ignore:.*(the open group has no mx|taken as per 1,000)"),
]
YEARS = (2018, 2019)
COUNTS = {
    (sex, year): gompertz(ABRIDGED, mode + year - 2018).round(1)
    for sex, mode in MODES.items()
    for year in YEARS
}
LIFE = {(sex, 2019): gompertz_life_table(ABRIDGED, mode=mode) for sex, mode in MODES.items()}


def ages(under_one, between, and_over):
    closed = [between.format(first, end - 1) for first, end in zip(ABRIDGED[1:], ABRIDGED[2:], strict=False)]
    return [under_one, *closed, and_over.format(ABRIDGED[-1])]


# The words for age, sex, year, female, male, deaths and population, and the ages.
LANGUAGES = {
    "en": (
        "Age group,Gender,Year,Women,Men,Number of deaths,Mean population",
        ages("Under 1 year", "{} to {} years", "{} years and over"),
    ),
    "fr": (
        "Âge,Sexe,Année,Femmes,Hommes,Nombre de décès,Population moyenne",
        ages("Moins de 1 an", "De {} à {} ans", "{} ans ou plus"),
    ),
    "de": (
        "Altersgruppe,Geschlecht,Jahr,weiblich,männlich,Gestorbene,Durchschnittsbevölkerung",
        ages("unter 1 Jahr", "{} bis {} Jahre", "{} Jahre und mehr"),
    ),
    "es": (
        "Edad,Sexo,Periodo,Mujeres,Hombres,Defunciones,Población residente",
        ages("Menos de 1 año", "De {} a {} años", "{} y más años"),
    ),
    "it": (
        "Età,Sesso,Anno,Femmine,Maschi,Decessi,Popolazione media",
        ages("0 anni", "{}-{} anni", "{} anni e più"),
    ),
    "pt": (
        "Grupo etário,Sexo,Ano,Mulheres,Homens,Óbitos,População residente",
        ages("Menos de 1 ano", "{} - {} anos", "{} e mais anos"),
    ),
    "nl": (
        "Leeftijd,Geslacht,Perioden,Vrouwen,Mannen,Overledenen,Gemiddelde bevolking",
        ages("0 jaar", "{} tot en met {} jaar", "{} jaar of ouder"),
    ),
    "sv": ("ålder,kön,år,kvinnor,män,Döda,Medelfolkmängd", ages("0 år", "{}-{} år", "{}+ år")),
    "da": ("ALDER,KØN,TID,Kvinder,Mænd,Døde,Middelfolketal", ages("0 år", "{}-{} år", "{} år og derover")),
    "fi": ("Ikä,Sukupuoli,Vuosi,Naiset,Miehet,Kuolleet,Keskiväkiluku", ages("0", "{} - {}", "{} -")),
}


def long_table(language):
    """A row for each age, sex, year and measure, in the words of a language."""
    words, labels = LANGUAGES[language]
    age, sex, year, female, male, deaths, people = words.split(",")
    rows = [
        (label, {"female": female, "male": male}[own], when, name, value)
        for (own, when), table in COUNTS.items()
        for name, column in [(deaths, "deaths"), (people, "exposure")]
        for label, value in zip(labels, table[column], strict=True)
    ]
    return pd.DataFrame(rows, columns=[age, sex, year, "what", "value"])


def pivoted(table, across, blank_repeats=False):
    """The cells of a table with some of its dimensions in a header of merged cells."""
    down = [name for name in table.columns[:-1] if name not in across]
    columns = table[list(across)].drop_duplicates().to_numpy().tolist() if across else [["value"]]
    stubs = table[down].drop_duplicates().to_numpy().tolist()
    values = table.set_index([*down, *across])["value"].to_dict()

    def merged(keys):
        return [
            [
                cell if not at or keys[at - 1][: level + 1] != key[: level + 1] else ""
                for level, cell in enumerate(key)
            ]
            for at, key in enumerate(keys)
        ]

    columns.sort(
        key=lambda key: [
            table[name].unique().tolist().index(cell) for name, cell in zip(across, key, strict=False)
        ]
    )
    stubs.sort(
        key=lambda key: [
            table[name].unique().tolist().index(cell) for name, cell in zip(down, key, strict=True)
        ]
    )
    header = [[""] * len(down) + list(row) for row in zip(*merged(columns), strict=True)]
    header[-1][: len(down)] = down
    shown = merged(stubs) if blank_repeats else stubs
    body = [
        [*stub, *(values[(*key, *column[: len(across)])] for column in columns)]
        for stub, key in zip(shown, stubs, strict=True)
    ]
    return header + body


@pytest.mark.parametrize("language", LANGUAGES)
def test_counts_in_each_language(tmp_path, language):
    path = write(tmp_path / "a.csv", grid_text(pivoted(long_table(language), ["what"]), ";", ","))
    with pytest.warns(DataWarning, match="as person-years"):
        assert_counts(read(path), COUNTS)


@settings(max_examples=20, deadline=None)
@given(
    st.sampled_from(list(LANGUAGES)),
    st.permutations(range(4)),
    st.integers(0, 3),
    st.booleans(),
    st.booleans(),
)
def test_any_dimensions_down_and_across_give_the_same_counts(
    tmp_path_factory, language, order, across, merged, titled
):
    table = long_table(language)
    table = table.iloc[:, [*order, 4]]
    rows = pivoted(table, list(table.columns[:across]), merged)
    rows = [["Table 12"], [], *rows, [], ["Source: the office"], ["1", "Provisional"]] if titled else rows
    path = write(tmp_path_factory.mktemp("grid") / "a.csv", grid_text(rows))
    assert_counts(read(path, exposure="mid-year"), COUNTS)


@cache
def english_grid(order, across):
    table = long_table("en").iloc[:, [*order, 4]]
    return pivoted(table, list(table.columns[:across]))


CELLS = [
    "",
    "age",
    "deaths",
    "exposure",
    "Males",
    "Females",
    "Total",
    "qx",
    "lx",
    "2019",
    "0",
    "1",
    "5",
    "85+",
    "0.5",
    "1.234",
    "-",
    ":",
    "x",
    "cause",
    "é",
]


@settings(max_examples=50, deadline=None)
@given(
    st.permutations(range(4)),
    st.integers(0, 3),
    st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8), st.sampled_from(CELLS)), min_size=1, max_size=5),
)
def test_a_damaged_grid_is_read_or_refused_but_never_crashes(tmp_path_factory, order, across, changes):
    rows = [list(row) for row in english_grid(tuple(order), across)]
    for row, column, cell in changes:
        rows[row % len(rows)][column % len(rows[0])] = cell
    path = write(tmp_path_factory.mktemp("damaged") / "a.csv", grid_text(rows))
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            assert len(read(path).labels)
    except InputError as error:
        assert "a.csv" in str(error)


# Each column's name, and what the table's numbers are multiplied by.
LIFE_TABLES = {
    "ABS": {"lx": ("lx", 1), "qx": ("qx", 1), "Lx": ("Lx", 1), "ex": ("ex", 1)},
    "Destatis": {
        "qx": ("Sterbewahrscheinlichkeit [q(x)]", 1),
        "lx": ("Überlebende [l(x)]", 1),
        "dx": ("Gestorbene [d(x)]", 1),
        "Tx": ("Insgesamt noch zu durchlebende Jahre [T(x)]", 1),
    },
    "INSEE": {
        "lx": ("Survivants S(x) à l'âge x", 1),
        "qx": ("Quotient de mortalité Q(x, x+1) pour 100 000 survivants", 1e5),
        "ex": ("Espérance de vie E(x)", 1),
    },
    "NCHS": {
        "qx": ("Probability of dying between ages x and x + 1", 1),
        "dx": ("Number dying between ages x and x + 1", 1),
        "Lx": ("Person-years lived between ages x and x + 1", 1),
    },
    "Istat": {
        "lx": ("Sopravviventi", 1),
        "dx": ("Decessi", 1),
        "qx": ("Probabilità di morte (per mille)", 1e3),
        "Lx": ("Anni vissuti", 1),
    },
    "INE": {
        "mx": ("Tasa de mortalidad", 1e3),
        "qx": ("Riesgo de muerte", 1e3),
        "lx": ("Supervivientes", 1),
        "dx": ("Defunciones teóricas", 1),
        "Lx": ("Población estacionaria", 1),
    },
    "IBGE": {
        "qx": ("Probabilidades de Morte entre Duas Idades Exatas Q (X, N) (Por Mil)", 1e3),
        "dx": ("Óbitos D (X, N)", 1),
        "lx": ("l ( X )", 1),
        "Lx": ("L (X, N)", 1),
        "ex": ("Expectativa de Vida à Idade X E(X)", 1),
    },
    "CBS": {
        "qx": ("Sterftekans (kans)", 1),
        "lx": ("Levenden (tafelbevolking) (aantal)", 1),
        "dx": ("Overledenen (tafelbevolking) (aantal)", 1),
    },
    "SCB": {"qx": ("Dödsrisker (promille)", 1e3), "ex": ("Återstående medellivslängd", 1)},
    "Statistics Canada": {
        "qx": ("Death probability between age x and x+1 (qx)", 1),
        "mx": ("Margin of error of the death probability (m.e.(qx))", 0.01),
        "ex": ("Life expectancy (in years) at age x (ex) 7", 1),
    },
    "WHO": {
        "mx": ("nMx - age-specific death rate between ages x and x+n", 1),
        "lx": ("lx - number of people left alive at age x", 1),
        "Lx": ("nLx - person-years lived between ages x and x+n", 1),
    },
    "a teacher's": {"lx": ("Survivors", 1), "dx": ("Deaths", 1), "Lx": ("Person-years", 1)},
}


@pytest.mark.parametrize("across", [["sex", "what"], ["year"]], ids=["side by side", "in a column"])
@pytest.mark.parametrize("agency", LIFE_TABLES)
def test_life_tables_as_agencies_name_their_columns(tmp_path, agency, across):
    rows = [
        (sex, 2019, name, age, value * factor)
        for (sex, _), table in LIFE.items()
        for column, (name, factor) in LIFE_TABLES[agency].items()
        for age, value in zip(table.age, table[column], strict=True)
    ]
    grid = pivoted(pd.DataFrame(rows, columns=["sex", "year", "what", "age", "value"]), across)
    assert_life_tables(read(write(tmp_path / "a.csv", grid_text(grid))), LIFE)


def test_units_status_letters_and_sections(tmp_path):
    rows = [["Sterbetafel: Bayern, Jahre"], ["", "Geschlecht"], ["", "q(x)", "", "l(x)", "", "e(x)", ""]]
    rows += [["", "Ziffer", "Ziffer", "Anzahl", "Anzahl", "Jahre", "Jahre"], ["2019"]]
    for (sex, _), table in LIFE.items():
        rows += [[{"female": "weiblich", "male": "männlich"}[sex]]]
        rows += [
            [f"{row.age} Jahre", row.qx, "e", f"{row.lx:.4f} p".replace(".", ","), "", row.ex, "e"]
            for row in table.itertuples()
        ]
    tables = read(write(tmp_path / "a.csv", grid_text([*rows, ["____"], ["Stand: 09.12.2025"]], ";", ",")))
    assert_life_tables(tables, LIFE)
    assert set(tables.labels.population) == {"Bayern"}


def test_tables_under_one_another_each_with_its_title(tmp_path):
    rows = []
    for (sex, year), table in COUNTS.items():
        rows += [[f"Deaths of {sex}s, {year}"], list(table.columns), *table.to_numpy().tolist(), []]
    assert_counts(read(write(tmp_path / "a.csv", grid_text(rows))), COUNTS)
    rows[-len(ABRIDGED) - 2] = ["age", "exposure", "deaths"]
    with pytest.raises(InputError, match="a header that differs"):
        read(write(tmp_path / "a.csv", grid_text(rows)))


def test_tables_side_by_side_each_with_its_ages(tmp_path):
    female, male = (table[["age", "qx", "lx"]] for table in LIFE.values())
    rows = [
        ["Life table 2019"],
        [],
        ["Females", "", "", "Males"],
        [*female, *male],
        *np.hstack([female, male]).tolist(),
    ]
    assert_life_tables(read(write(tmp_path / "a.csv", grid_text(rows))), LIFE)


def test_names_over_the_middle_of_their_columns(tmp_path):
    numbers = np.hstack(
        [LIFE["male", 2019][["age"]], *(table[["qx", "lx", "ex"]] for table in LIFE.values())]
    )
    rows = [
        ["2019"],
        [],
        ["", "", "Females", "", "", "Males"],
        ["Age", *["qx", "lx", "ex"] * 2],
        *numbers.tolist(),
    ]
    assert_life_tables(read(write(tmp_path / "a.csv", grid_text(rows))), LIFE)


def test_a_sheet_for_each_place_whose_title_names_it(tmp_path):
    def sheet(place):
        header = [
            ["", "Females", "", "Males", ""],
            ["", "lx", "qx", "lx", "qx"],
            ["Age", "no.", "rate", "no.", "rate"],
        ]
        numbers = np.hstack([table[["lx", "qx"]] for table in LIFE.values()]).tolist()
        title = [
            ["Life Tables, States and Territories, 2019"],
            ["Released 6 Nov 2021"],
            [f"Table 1 Life Tables, {place}, 2019"],
        ]
        return [
            *title,
            *header,
            *([age, *row] for age, row in zip(LIFE["male", 2019].age, numbers, strict=True)),
        ]

    sheets = {
        "Contents": [["1.1", "Victoria"]],
        "Table_1.1": sheet("Victoria"),
        "Table_1.2": sheet("Tasmania"),
    }
    tables = read(write_workbook(tmp_path / "a.xlsx", sheets))
    assert list(tables.labels.population.unique()) == ["Victoria", "Tasmania"]
    assert_life_tables(tables.select("Tasmania"), LIFE)


def test_a_title_that_gives_the_measure_its_scale_and_the_sex(tmp_path):
    sheets = {
        f"T{at}": [
            [f"Quotients de mortalité pour 100 000 survivants - Sexe {word}"],
            [],
            ["", "Âge"],
            ["Année", *LANGUAGES["fr"][1]],
            [2019, *(1e5 * table.qx)],
        ]
        for at, (word, table) in enumerate(zip(["féminin", "masculin"], LIFE.values(), strict=True))
    }
    tables = read(write_workbook(tmp_path / "a.xlsx", sheets))
    assert_life_tables(tables, LIFE)
    assert set(tables.labels.population) == {"a"}


@pytest.mark.parametrize(
    ("title", "period"),
    [
        ("Table de mortalité des années 2017 - 2019, données arrêtées fin 2020", "2017-2019"),
        ("Life table for males: United States, 2011", "2011"),
        ("Life tables, 1980-1982 to 2017-2019", "no year"),
        ("Life table of the 2023 Trustees Report", "no year"),
    ],
)
def test_the_year_in_a_title(tmp_path, title, period):
    text = f'"{title}"\n' + LIFE["male", 2019].to_csv(index=False)
    assert f"; {period}; " in repr(read(write(tmp_path / "a.csv", text)))


def test_places_across_the_columns(tmp_path):
    rates = pd.DataFrame(
        {"age": LIFE["male", 2019].age, "Skåne": LIFE["female", 2019].mx, "Örebro": LIFE["male", 2019].mx}
    )
    path = write(tmp_path / "a.csv", rates.to_csv(index=False))
    with pytest.raises(InputError, match=r"--columns 'mx=\*'"):
        read(path)
    rows = read(path, columns={"mx": "*"}).to_frame()
    np.testing.assert_allclose(rows.mx[rows.population == "Örebro"], rates["Örebro"])


def test_px_webs_workbook_has_codes_and_no_names_over_its_labels(tmp_path):
    for title, measure in [("Döde, etter alder, kjønn og år", "deaths"), ("Middelfolkemengde", "exposure")]:
        rows = [[title], [], ["", "", "", "", *map(str, YEARS)]]
        for at, age in enumerate(LANGUAGES["sv"][1]):
            for code, sex, word in [("1", "male", "Menn"), ("2", "female", "Kvinner")]:
                stub = [f"{ABRIDGED[at]:03}", age] if code == "1" else ["", ""]
                rows.append([*stub, code, word, *(COUNTS[sex, year][measure][at] for year in YEARS)])
        write_workbook(
            tmp_path / f"{len(title)}.xlsx", {"Ark": [*rows, [], ["Sist endret:"], ["20210311 08:00"]]}
        )
    with pytest.warns(DataWarning, match="same population"):
        assert_counts(read(tmp_path, exposure="mid-year"), COUNTS)


def test_totals_over_ages_among_the_rows():
    table = COUNTS["male", 2018]
    totals = [
        ("Total, all ages", 9e9),
        ("0-4", 7),
        ("85+", 7),
        ("65-79", 7),
        ("Age unknown", 7),
        ("Not specified", 7),
    ]
    extra = pd.DataFrame([(age, value, value) for age, value in totals], columns=table.columns)
    with pytest.warns(DataWarning, match="2 row.s. of unknown age"):
        assert_counts(read(pd.concat([extra, table]).assign(sex="male", year=2018)), {("male", 2018): table})


@pytest.mark.parametrize(
    ("written", "starts"),
    [
        (["85-89", "90-94", "over 95"], [85, 90, 95]),
        (["94", "95", "over 95"], [94, 95, 96]),
        (["[80,85)", "[85,90)", "[90,Inf)"], [80, 85, 90]),
        (["80 tot 85 jaar", "85 tot 90 jaar", "90 jaar of ouder"], [80, 85, 90]),
        (["80 bis unter 85 Jahre", "85 bis unter 90", "90 und älter"], [80, 85, 90]),
        (["Y98", "Y99", "Y_OPEN"], [98, 99, 100]),
        (["75-79", "80-84", "85-120"], [75, 80, 85]),
        (["0", "1", "20", "30", "35", "40+"], [0, 1, 20, 30, 35, 40]),
    ],
)
def test_more_ways_to_write_ages(written, starts):
    rows = read(pd.DataFrame({"age": written, "deaths": 1, "exposure": 100})).to_frame()
    assert (rows.age.tolist(), rows.n.tolist()) == (starts, [*np.diff(starts), np.inf])


@pytest.mark.parametrize(
    ("written", "years"),
    [
        ("1999/00", (1999, 2000)),
        ("1998-02", (1998, 2002)),
        ("2019*", (2019, 2019)),
        ("2019 (provisional)", (2019, 2019)),
        ("2016 to 2018", (2016, 2018)),
        ("2019JJ00", (2019, 2019)),
    ],
)
def test_ways_to_write_years(written, years):
    labels = read(COUNTS["male", 2018].assign(year=written)).labels
    assert (labels.year[0], labels.last_year[0]) == years


@pytest.mark.parametrize(
    ("name", "female", "male"),
    [
        ("sexe", "F", "H"),
        ("sexo", "M", "H"),
        ("sexo", "M", "V"),
        ("geslacht", "V", "M"),
        ("Dim1", "SEX_FMLE", "SEX_MLE"),
        ("kön", "2 kvinnor", "1 män"),
    ],
)
def test_ways_to_write_the_sexes(name, female, male):
    words = {"female": female, "male": male}
    assert_counts(
        read(pd.concat(t.assign(**{name: words[sex]}, year=year) for (sex, year), t in COUNTS.items())),
        COUNTS,
    )


@pytest.mark.parametrize("word", ["All persons", "All sexes", "Ambos sexos", "Insgesamt"])
def test_words_for_both_sexes(word):
    assert read(COUNTS["male", 2018].assign(sex=word)).labels.sex[0] == "total"


def test_counts_in_thousands_and_a_dash_for_zero(tmp_path):
    table = gompertz(ABRIDGED).round().astype({"deaths": int})
    table.loc[2, "deaths"] = 0
    shown = table.assign(deaths=table.deaths.replace(0, "-"), exposure=table.exposure / 1000)
    rows = read(shown.rename(columns={"exposure": "Exposure (thousands)"})).to_frame()
    np.testing.assert_allclose(rows[["deaths", "exposure"]], table[["deaths", "exposure"]])
    with pytest.raises(InputError, match="a dash, which may mean zero or missing"):
        read(shown[15:].assign(deaths=["-", *shown.deaths[16:]]))


def test_an_error_in_a_workbooks_cell_is_named(tmp_path):
    rows = [["age", "deaths", "exposure"], *COUNTS["male", 2018].to_numpy().tolist()]
    rows[9][1] = "#REF!"
    with pytest.raises(InputError, match="row 10: deaths '#REF!' is not a number"):
        read(write_workbook(tmp_path / "a.xlsx", {"Data": rows}))


def test_a_workbook_that_hides_its_errors_says_so(tmp_path):
    def cell(value):
        if value == "#REF!":
            kind = 'office:value-type="string" office:string-value="" table:formula="of:=#REF!"'
        else:
            kind = f'office:value-type="string" office:string-value="{value}"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    rows = [["age", "deaths", "exposure"], *COUNTS["male", 2018].to_numpy().tolist()]
    rows[9][1] = "#REF!"
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="Data">{table}</table:table>')
    with pytest.warns(DataWarning) as notes:
        read(tmp_path / "a.ods")
    assert "row 10: took empty cells in 1 row(s)" in str(notes[0].message)
    assert "#REF! reads as empty" in str(notes[0].message)


def test_a_last_group_such_as_95_to_120_is_open_where_ages_run_across():
    table = COUNTS["male", 2018].assign(age=[*ABRIDGED[:-1], "95-120"])
    across = table.set_index("age").T.rename_axis(index="measure")
    assert read(across).to_frame().n.iloc[-1] == np.inf
