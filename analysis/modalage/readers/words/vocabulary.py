"""Look words up in vocabulary.toml, and say what a column's name means."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.resources import files

from modalage.data.life_table_identities import COLUMNS

LIFE_TABLE = "life table"
COUNTS = ("deaths", "exposure")
# Dx, Ex and Lx are told from dx, ex and lx by their numbers too, once those are read.
MEASURES = (*COUNTS, *COLUMNS, "share", "people", "rate", "px", "sx", "Dx", "Ex")
PERIOD = r"(?<![\d.,/-])(?:1[5-9]|2[01])\d\d(?: ?(?:[-/_]|to|a|bis|tot) ?(?:\d{4}|\d\d))?(?![\d/-]|[.,]\d)"

_SECTIONS = tomllib.loads(
    files(__package__).joinpath("vocabulary.toml").read_text("utf-8")
)
_PLAIN = str.maketrans(
    {"ø": "o", "æ": "ae", "ð": "d", "’": "'", "ω": "w"} | dict.fromkeys("‐–—−", "-")
)


def fold(text: str) -> str:
    """A text without case, accents or odd spaces."""
    if not text.isascii():
        text = "".join(
            c
            for c in unicodedata.normalize("NFKD", text)
            if not unicodedata.combining(c)
        )
    return " ".join(text.casefold().translate(_PLAIN).split())


def words(text: object) -> list[str]:
    """The words and numbers of a text, as in "DeathsFemale" or "deaths_female"."""
    return re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(text))))


def squashed(text: object) -> str:
    """A name as it is compared: its letters and digits alone."""
    return "".join(words(text))


@cache
def entries(section: str, name: str) -> list[str]:
    return [
        entry.strip()
        for entry in re.split("[,\n]", _SECTIONS[section][name])
        if entry.strip()
    ]


@cache
def any_of(section: str, name: str) -> str:
    """A pattern for the entries of a list, in a folded text."""
    return "(?:" + "|".join(sorted(entries(section, name), key=len, reverse=True)) + ")"


@cache
def _squashed(name: str) -> set[str]:
    return {entry.replace(" ", "") for entry in entries("words", name)}


def is_a(name: str, text: object) -> bool:
    """Whether a text is one of a list of words, such as those for "unknown"."""
    return squashed(text) in _squashed(name)


def mentions(name: str, text: str, section: str = "words") -> bool:
    """Whether a text holds one of a list of words."""
    return bool(re.search(rf"\b{any_of(section, name)}\b", " ".join(words(text))))


SEX_OF = {word: sex for sex in ["female", "male", "total"] for word in _squashed(sex)}
_NAMES = {
    name.replace(" ", ""): (role, rank)
    for role in _SECTIONS["columns"]
    for rank, name in enumerate(entries("columns", role))
}


@dataclass(frozen=True)
class Meaning:
    """What a name says of the cells under it. Unknown is ""."""

    role: str = ""  # a key of [columns] or [phrases], or Dx or Ex
    # The lowest is the surest: a name's place in its list, plus 100 with filler. A symbol in a long name has
    # 150, and a phrase 200.
    rank: int = 0
    sex: str = ""
    period: str = ""
    scale: float = 1  # what a cell must be multiplied by


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    """Read a column's name.

    Examples
    --------
    >>> found = meaning("Sterbefälle weiblich 2019")
    >>> found.role, found.sex, found.period
    ('deaths', 'female', '2019')
    >>> found = meaning("Quotient de mortalité Q(x, x+1) pour 100 000 survivants")
    >>> found.role, found.scale
    ('qx', 1e-05)
    """
    if not re.search(rf"[^\W\d]|[%‰]|{PERIOD}", fold(name)):
        return Meaning()
    scale, text = scale_in(_words_apart(name[:300]))
    text = _TURN_OF_YEAR.sub(" ", text)
    if period := next(iter(re.findall(PERIOD, text)), ""):
        text = re.sub(rf"(\b[xy])?{period}", " ", text)
    # A remark in brackets is dropped, unless it may make another quantity of the column.
    bare = re.sub(
        r"\s*[(\[](?![^)\]]*(\w\d|rate)).*[)\]]|(?<=[a-z)]) \d\s*$", " ", text
    )
    found = (
        _named(words(text))
        or _described(name, text)
        or _named(words(bare))
        or Meaning()
    )
    if found.role in ("lx", "dx", "ex") and re.search(
        rf"(?<![A-Z]){found.role[0].upper()}\W*_?[xX]", name
    ):
        found = replace(found, role=found.role.title())
    if found.role == "deaths" and scale < 1:
        found = replace(found, role="ignored" if "%" in name else "rate", rank=50)
    known = found.role or found.sex or _squashed("filler").issuperset(words(bare))
    return replace(found, period=period.replace("_", "-") if known else "", scale=scale)


def _words_apart(name: str) -> str:
    """A folded name with spaces between its words, and with its punctuation."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)_|_(?=\D)", " ", name))


def _named(parts: list[str]) -> Meaning | None:
    """Find the words among [columns], if need be without a sex and without filler."""
    for rank, kept in [
        (0, parts),
        (100, [word for word in parts if word not in _squashed("filler")]),
    ]:
        if sex := SEX_OF.get("".join(kept)):
            return Meaning(sex=sex)
        spans = [(at, at + size) for size in (1, 2) for at in range(len(kept))]
        for first, end in [(0, 0), *spans]:
            sex = SEX_OF.get("".join(kept[first:end]), "")
            found = _NAMES.get("".join(kept[:first] + kept[end:]))
            if found and (not end or (sex and found[0] in (*MEASURES, "value"))):
                return Meaning(found[0], rank + found[1], sex)
    return None


def _described(name: str, text: str) -> Meaning | None:
    """Find a symbol, such as [q(x)], or a telling phrase in a long name."""
    if mentions("ignored", text, "phrases"):
        return Meaning("ignored")
    plain = " ".join(words(text))
    phrase, rank = measure_in(plain, titles=False), 200
    symbol = r"(?<![^\W\d_])n?([mqaldtepsMQALDTEPS])(?:x\b|\s?[(\[_]\s?[xX]\b)"
    found = re.search(symbol, unicodedata.normalize("NFKC", name))
    # "dx_cancer" is not dx, but a symbol in brackets or beside its description is.
    if found and (phrase or re.search(r"[(\[]|\s", name)):
        phrase, rank = _NAMES[found[1].lower() + "x"][0], 150
    if phrase:
        return Meaning(phrase, rank, sex_in(plain, total=False))
    first = _NAMES.get(plain.partition(" ")[0], ("", 0))[0]
    is_key = first in ("age", "cause") and not plain.startswith(("x ", "cod "))
    return Meaning(first, rank) if is_key else None


def measure_in(text: str, titles: bool = True) -> str:
    """The measure that a text names first. A title may name counts too."""
    plain = " ".join(words(text))
    lists = [("phrases", role) for role in _SECTIONS["phrases"] if role != "ignored"]
    lists += [
        ("columns", role) for role in [*COUNTS, "people", "mx", "qx", "lx"] if titles
    ]
    found = [
        (match.start(), -len(match[0]), role)
        for section, role in lists
        for match in re.finditer(rf"\b{any_of(section, role)}\b", plain)
        if len(match[0]) > 2 or match[0].endswith("x")
    ]
    return min(found)[2] if found else ""


def sex_in(text: str, total: bool = True) -> str:
    """The one sex that a text names in full."""
    parts = words(text)
    said = [*parts, *map("".join, zip(parts, parts[1:], strict=False))]
    named = {
        SEX_OF[word]
        for word in said
        if word in SEX_OF and len(word) > 2 and word not in ("all", "man")
    }
    sexes = named - {"total"} or (named if total else set())
    return SEX_OF.get("".join(parts), "") if len(sexes) != 1 else sexes.pop()


def scale_in(text: str) -> tuple[float, str]:
    """The factor that a folded text states, as in "per 1,000" or "in thousands", and the rest of the text."""
    power, thousand = r"1(?:[ .,']?0){2,6}(?!\d)", any_of("words", "thousand")
    per = (
        rf"(?:\b{any_of('words', 'per')}\.? ?|/ ?)(?:({power})|(million)|{thousand}\b)"
    )
    if found := re.search(
        rf"{per}(?: [a-z]+)*|‰|%|^({power}) ?(?=\*? ?n?[qm]\W?x)", text
    ):
        zeros = (found[1] or found[3] or "").count("0") or (
            6 if found[2] else 2 if found[0] == "%" else 3
        )
        return 10.0**-zeros, text.replace(found[0], " ")
    in_thousands = (
        rf"(?:\b(?:in|en|em|i) )?\b{thousand}\b|(?:\b(?:in|x) ?1[ .,]?|\(1?'?|')000s?\b"
    )
    if found := re.search(in_thousands, text):
        return 1000, text.replace(found[0], " ")
    return 1, text


_JANUARY, _DECEMBER = any_of("words", "january"), any_of("words", "december")
_TURN_OF_YEAR = re.compile(
    rf"(\b0?1(?:st|er|o)?\W*(?:de )?{_JANUARY}\b|\b{_JANUARY}\W*1(?:st)?\b|\b0?1[./]0?1[./]\b|-01-01\b"
    r"|(?<=\d{4}) ?[kq]1\b)"  # the first quarter
    rf"|\b31(?:st)?\W*(?:de )?{_DECEMBER}\b|\b{_DECEMBER}\W*31(?:st)?\b|\b31[./]12\b[./]?|-12-31\b"
)


def stock_in(text: str) -> str:
    """Whether a text dates a population to 1 "january" or to 31 "december"."""
    found = _TURN_OF_YEAR.search(_words_apart(text))
    return (
        ""
        if not found or mentions("mean", text)
        else "january"
        if found[1]
        else "december"
    )
