"""What a table's title, sheet name and file name say about it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath

from modalage.readers import cells
from modalage.readers.headers import SEX_OF, words
from modalage.readers.populations import NAMES, code_of

LIFE_TABLE = "life table"
REFUSALS = {
    "stock": "a population stock (people alive on 1 January), which is not exposure. Use person-years, "
    "such as HMD's Exposures file",
    "rates": "death rates, which are neither deaths nor exposure. Use the Deaths and Exposures files, or a "
    "life table",
    "cohort": "cohort data, but M is computed here for periods. Use the period files",
    "other": "neither deaths by age, nor exposures, nor a life table",
}

# The first that matches wins. Each covers HMD's titles and its file names, as lower-case words.
_QUANTITIES = {
    "cohort": r"^(?!.*period).*\b(cohorts?|cexposures|cmx|[fmb]ltcoh|e0coh)\b",
    "other": r"\b(lexis|births|e0per|life expectancy at birth)\b",
    LIFE_TABLE: r"\b(life ?tables?|[fmb]ltper)\b",
    "rates": r"\b(rates?|mx)\b",
    "stock": r"\bpopulation size\b",
    "exposure": r"\b(exposures?|person years|mid ?year population)\b",
    "deaths": r"\bdeaths?\b",
}
_HMD_TITLE = re.compile(
    r"(?P<name>.*?)[\s,]*\b(?P<what>(?:Deaths?|Exposures?|Life|Population size|Births)\b.*?)"
    r"(?=\((?:period|cohort|lexis)|Last modified)",
    re.I,
)
_HMD_NAME = re.compile(
    r"(?:(?P<name>.*?)[._ -])?(?:(?:c?Exposures|Deaths|c?Mx|[fmb]lt(?:per|coh))_(?:\d+x\d+|lexis)\b.*"
    r"|(?-i:Population5?|Births|E0(?:per|coh).*))\.txt",
    re.I,
)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


@dataclass(frozen=True)
class About:
    """What is known of a table apart from its cells. Unknown is ""."""

    hmd: bool = False
    quantity: str = ""  # "deaths", "exposure", LIFE_TABLE or a key of REFUSALS
    population: str = ""
    sex: str = ""
    period: str = ""
    grouping: tuple[int, ...] = ()  # HMD's widths of age groups and periods
    date: str = ""


def _quantity(text: str) -> str:
    plain = " ".join(words(text))
    found = [quantity for quantity, pattern in _QUANTITIES.items() if re.search(pattern, plain)]
    if found == ["exposure", "deaths"]:
        return ""
    return found[0] if found else "stock" if re.search(r"\bpopulation5?$", plain) else ""


def _sex(text: str) -> str:
    plain = " ".join(words(text)).replace("both sexes", "bothsexes").split()
    named = {
        SEX_OF[word] for word in plain if word in SEX_OF and len(word) > 2 and word not in ("all", "man")
    }
    sexes = named - {"total"} or named
    return sexes.pop() if len(sexes) == 1 else ""


def _date(title: str) -> str:
    with suppress(ValueError):
        if found := re.search(r"Last modified: *(\d+)[ -]([a-z]{3})[a-z]*[ -](\d{4})", title, re.I):
            return date(int(found[3]), _MONTHS.index(found[2].lower()) + 1, int(found[1])).isoformat()
    return ""


def describe(title: str, path: PurePath, sheet: str = "") -> About:
    """Read a title, and where it is silent the names of the sheet and the file.

    Examples
    --------
    >>> title = "France, Civilian Population, Deaths (period 1x1), Last modified: 16-Aug-2011, MPv5"
    >>> about = describe(title, PurePath("download.txt"))
    >>> about.population, about.quantity, about.date
    ('FRACNP', 'deaths', '2011-08-16')
    """
    title = title[:2000]
    first_line = title.partition("\n")[0]
    titled, named = _HMD_TITLE.match(first_line), _HMD_NAME.fullmatch(path.name)
    if titled and not re.search(r"\d+x\d+|Last modified|lexis", first_line, re.I):
        titled = None
    if titled or named:
        said = (
            first_line[titled.start("what") :]
            if titled
            else path.stem[named.end("name") + 1 :]
            if named
            else ""
        )
        grouping = re.search(r"(\d+)x(\d+)", said)
        letter = re.match(r"([fmb])lt", said, re.I)
        return About(
            hmd=True,
            quantity=_quantity(said) or "other",
            population=_hmd_population(
                titled["name"] if titled else "", named["name"] if named else "", path
            ),
            sex=SEX_OF[letter[1].lower()] if letter else _sex(said),
            grouping=tuple(map(int, grouping.groups())) if grouping else (),
            date=_date(title),
        )
    national = re.match(r"National Life Tables, ([^,\n]+)|(United States) life table", title, re.I)
    years = re.search(r"for the years? (\d{4}(?: ?[-–] ?\d{4})?)", title)
    return About(
        quantity=_quantity(sheet) or _quantity(title) or _quantity(path.stem),
        population=(national[1] or national[2]).strip() if national else "",
        sex=_sex(sheet) or _sex(title),
        period=_sheet_period(sheet) or (years[1] if years else ""),
    )


def _sheet_period(sheet: str) -> str:
    found = re.search(r"(?<!\d)(1[5-9]|2[01])\d\d( ?[-–] ?(\d{4}|\d\d))?(?!\d)", sheet)
    with suppress(ValueError):
        if found and cells.period(found[0]):
            return found[0]
    return ""


def _hmd_population(title: str, prefix: str | None, path: PurePath) -> str:
    folders = [part for part in path.parts[-3:-1] if part != "STATS"]
    folder = folders[-1] if folders and folders[-1] in NAMES else ""
    prefix = prefix or ""
    if title := title.strip(' ,"'):
        return code_of(title) or (prefix if prefix in NAMES else title)
    return prefix.upper() if prefix.upper() in NAMES else prefix or folder


def without_keywords(name: str) -> str:
    """What is left of a file's or sheet's name without the words for quantity: perhaps a population."""
    keywords = r"deaths?|exposures?|person.?years|[fmb]ltper|\d+x\d+"
    return re.sub(rf"(?<![^\W_])({keywords})(?![^\W_])", "", name, flags=re.I).strip(" ._-")


def sheet_population(name: str) -> str:
    """What is left of a sheet's name without quantity, sex and period."""
    rest = without_keywords(name.replace(_sheet_period(name), "")).split()
    return " ".join(word for word in rest if not _sex(word)).strip(" ._-,")
