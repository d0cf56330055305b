"""HMD's populations: their codes, the titles of their files, and their short names."""

import re

NAMES = {
    "AUS": "Australia",
    "AUT": "Austria",
    "BEL": "Belgium",
    "BGR": "Bulgaria",
    "BLR": "Belarus",
    "CAN": "Canada",
    "CHE": "Switzerland",
    "CHL": "Chile",
    "CZE": "Czechia",
    "DEUTE": "East Germany",
    "DEUTNP": "Germany",
    "DEUTW": "West Germany",
    "DNK": "Denmark",
    "ESP": "Spain",
    "EST": "Estonia",
    "FIN": "Finland",
    "FRACNP": "France (civilians)",
    "FRATNP": "France",
    "GBRCENW": "England and Wales (civilians)",
    "GBRTENW": "England and Wales",
    "GBR_NIR": "Northern Ireland",
    "GBR_NP": "United Kingdom",
    "GBR_SCO": "Scotland",
    "GRC": "Greece",
    "HKG": "Hong Kong",
    "HRV": "Croatia",
    "HUN": "Hungary",
    "IRL": "Ireland",
    "ISL": "Iceland",
    "ISR": "Israel",
    "ITA": "Italy",
    "JPN": "Japan",
    "KOR": "South Korea",
    "LTU": "Lithuania",
    "LUX": "Luxembourg",
    "LVA": "Latvia",
    "NLD": "Netherlands",
    "NOR": "Norway",
    "NZL_MA": "New Zealand (Maori)",
    "NZL_NM": "New Zealand (non-Maori)",
    "NZL_NP": "New Zealand",
    "POL": "Poland",
    "PRT": "Portugal",
    "RUS": "Russia",
    "SVK": "Slovakia",
    "SVN": "Slovenia",
    "SWE": "Sweden",
    "TWN": "Taiwan",
    "UKR": "Ukraine",
    "USA": "United States",
}

# Titles, present and past, that differ from the short name.
_TITLES = {
    "Czech Republic": "CZE",
    "England and Wales, Civilian National Population": "GBRCENW",
    "England and Wales, Civilian Population": "GBRCENW",
    "France, Civilian Population": "FRACNP",
    "Republic of Korea": "KOR",
    "The United States of America": "USA",
    "U.S.A.": "USA",
    "U.K.": "GBR_NP",
}


def _letters(title: str) -> str:
    letters = re.sub(r"\W", "", title.lower().replace("&", "and"))
    return letters.removesuffix("totalpopulation")


_CODES = {_letters(name): code for code, name in NAMES.items()}
_CODES |= {_letters(title): code for title, code in _TITLES.items()}


def code_of(title: str) -> str | None:
    """The code of the population that an HMD title names, if it is one of HMD's.

    Examples
    --------
    >>> code_of("France, Civilian Population"), code_of("Quebec")
    ('FRACNP', None)
    """
    return _CODES.get(_letters(title))
